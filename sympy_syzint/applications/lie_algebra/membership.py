"""Whether a given vector field is a symmetry of a PDE or of a metric."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import sympy as sp

from ...errors import InputTypeError, UnsupportedError
from ...field.budget import Budget, GaveUp
from ...field.differential import Frac
from ...field.plan import Plan, with_restarts
from ...translation.containers import expression
from ...translation.expressions import Algebra
from ...translation.floats import exact
from ...translation.problem import parse
from ...translation.stand_ins import StandIns
from ...translation.tidy import tidy
from ..jets.leaders import solve_for_leaders
from ..jets.space import Jet, JetSpace
from ..vector_field import VectorField, components_along

Residual = tuple[sp.Expr, ...]


def given_components(given: Any, coordinates: Sequence[sp.Expr], stand_ins: StandIns) -> list[sp.Expr]:
    """A user's field, as a `VectorField` or as a mapping, along `coordinates`."""
    if isinstance(given, VectorField):
        given = dict(zip(given.coordinates, given.components, strict=True))
    if not isinstance(given, Mapping):
        raise InputTypeError(
            f"a generator must be a VectorField or a mapping from variables to components, not {given!r}"
        )
    plain = {
        stand_ins.plain(key): stand_ins.plain(exact(expression(c, "components"))) for key, c in given.items()
    }
    return components_along(coordinates, plain)


def verdict(residual: Residual) -> bool | None:
    """Whether all of `residual` vanishes."""
    jets = sp.Tuple(*residual).atoms(sp.Symbol)
    verdicts = [Algebra(sorted(jets, key=str), Budget()).is_zero(e) for e in residual]
    return False if False in verdicts else None if None in verdicts else True


def symmetry_residual(
    equations: Sequence[sp.Expr], functions: Sequence[sp.Expr], components: Sequence[sp.Expr]
) -> Residual:
    """The prolonged field applied to each equation, on the solutions. The independent variables come
    first.
    """
    problem = parse(equations, functions)

    def compute(plan: Plan) -> Residual:
        jets = JetSpace(problem, plan, Budget())
        solve_for_leaders(jets, None, constraints=True)
        field, named = jets.field, {symbol.name: symbol for symbol in jets.meaning()}
        # A symbol with the name of a dependent variable stands for it, whatever is declared of it.
        own = [c.xreplace({s: named[s.name] for s in c.free_symbols if s.name in named}) for c in components]
        moves = [jets.on_shell(jets.read(c)) for c in own]
        rates: dict[Jet, Frac] = {}

        def rate(jet: Jet) -> Frac:
            if jet not in rates and jet.order:
                i = jet.directions[-1]
                rates[jet] = jets.total(rate(jet.shifted(i, -1)), i, on_shell=True)
            elif jet not in rates:
                shifts = (moves[i] * jets.value(jet.shifted(i)) for i in range(jets.dimension))
                rates[jet] = moves[jets.dimension + jet.function] - sum(shifts, field.ZERO)
            return rates[jet]

        residual = []
        for equation in jets.defining_equations():
            terms = (
                rate(jet) * jets.on_shell(equation.diff(jets.variable(jet))) for jet in jets.jets_in(equation)
            )
            total = sum(terms, field.ZERO)
            if jets.constraints:
                total = field.cancel(
                    jets.reduced({0: total.num} if total else {}).get(0, field.zero), total.den
                )
            residual.append(jets.in_functions(tidy(total)))
        return tuple(residual)

    try:
        return with_restarts(compute)
    except GaveUp as reason:
        raise UnsupportedError(f"cannot apply the generator: {reason}") from None


def killing_residual(
    metric: Any, coordinates: Sequence[sp.Symbol], components: Sequence[sp.Expr], factor: sp.Expr | None
) -> Residual:
    """The entries of ``L_X g - w*g`` on and above the diagonal. `factor` is the unknown for w, if there
    is one.
    """
    algebra, size = Algebra(coordinates, Budget()), len(coordinates)
    jacobian = sp.Matrix(components).jacobian(coordinates)
    moved = sum(
        (c * metric.diff(x) for x, c in zip(coordinates, components, strict=True)),
        metric * jacobian + jacobian.T * metric,
    )
    pairs = [(i, j) for i in range(size) for j in range(i, size)]
    if factor is None:
        return tuple(algebra.shortest(moved[pair]) for pair in pairs)
    pivot = next(pair for pair in pairs if algebra.is_zero(metric[pair]) is False)
    w = algebra.shortest(moved[pivot] / metric[pivot])
    slopes = [] if factor.args else [w.diff(x) for x in coordinates]  # A homothety has a constant factor.
    return tuple(map(algebra.shortest, (*(moved[pair] - w * metric[pair] for pair in pairs), *slopes)))
