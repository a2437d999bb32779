"""Whether a given vector field is a symmetry of a PDE or of a metric."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import sympy as sp

from ...budget import Budget, GaveUp
from ...errors import InputError, InputTypeError
from ...expressions.algebra import Algebra
from ...field.differential import Frac
from ...field.plan import Plan, with_restarts
from ...field.undefined_functions import with_meanings
from ...jets.equations import DifferentialEquations
from ...jets.leaders import solve_for_leaders
from ...jets.space import Jet, JetSpace
from ...reading.containers import expression
from ...reading.floats import exact
from ...reading.lookalikes import items_in, refuse_namesakes, refuse_other_charts
from ...reading.problem import Problem, plan_for
from ...reading.stand_ins import StandIns, in_coordinates, stand_ins_for
from ...writing.names import names_in
from ...writing.tidy import tidy
from ..vector_field import VectorField, components_along

Residual = tuple[sp.Expr, ...]


def as_mapping(given: Any) -> dict[sp.Expr, sp.Expr]:
    """A user's field, given as a `VectorField` or as a mapping."""
    if isinstance(given, VectorField):
        jets = {symbol: jet for symbol, jet in given._meanings if jet.has(sp.Derivative)}
        given = {x: with_meanings(c, jets) for x, c in zip(given.coordinates, given.components, strict=True)}
    if not isinstance(given, Mapping):
        raise InputTypeError(
            f"a generator must be a VectorField or a mapping from variables to components, not {given!r}"
        )
    return {
        expression(x, "variables"): exact(expression(c, "components"), denoised=True)
        for x, c in given.items()
    }


def given_components(given: Any, coordinates: Sequence[sp.Expr], stand_ins: StandIns) -> list[sp.Expr]:
    """A user's field along the `coordinates` of a metric."""
    own, users = as_mapping(given), stand_ins.restored(tuple(coordinates))
    stand_ins_for(list(own.values()), users, ())  # This refuses a sum that hides a coordinate.
    plain = {stand_ins.plain(x): in_coordinates(stand_ins.plain(c), coordinates) for x, c in own.items()}
    items = [item for c in plain.values() for item in items_in(c) if not item.is_Dummy]
    refuse_namesakes(items, coordinates)
    refuse_other_charts(items, [meaning for _, meaning in stand_ins.pairs])
    return components_along(coordinates, plain)


def point_components(given: Any, pde: DifferentialEquations) -> dict[sp.Symbol, sp.Expr]:
    """A user's field along the variables of `pde`. The conjugate of a complex variable may be left out."""
    functions = pde.problem.unknowns
    coordinates = [*functions[0].args, *(sp.Symbol(f.name) for f in functions)]
    own = {pde.plain(x): c for x, c in as_mapping(given).items()}
    ours = {partner.name for partner in pde.conjugation.partners.values()} if pde.conjugation else set()
    for name in sorted(ours & names_in(*own.values())):
        raise InputError(
            f"the name {name} is used here for a conjugate; write conjugate(...), or choose another name"
        )
    own = {x: pde.with_named_jets(pde.plain(in_coordinates(c, coordinates))) for x, c in own.items()}
    items = [item for c in own.values() for item in items_in(c) if not item.is_Dummy]
    heads = {f.func for f in functions}
    refuse_namesakes(
        [item for item in items if not (item.is_Symbol or item.func in heads)],
        [*functions[0].args, *functions],
    )
    refuse_other_charts(items, [meaning for _, meaning in pde.problem.stand_ins.pairs])
    return dict(zip(coordinates, components_along(coordinates, pde.with_conjugates(own)), strict=True))


def is_first_integral(problem: Problem, expr: sp.Expr, budget: Budget) -> bool:
    """Whether a function of the points is constant on all solutions of some ODEs."""

    def compute(plan: Plan) -> bool:
        jets = JetSpace(problem, plan, budget)
        solve_for_leaders(jets, None, constraints=True)
        return jets.total(jets.read(expr), 0, on_shell=True).is_zero()

    return with_restarts(compute, generic=True)


def verdict(residual: Residual) -> bool | None:
    """Whether all of `residual` vanishes."""
    algebra = Algebra(sorted(sp.Tuple(*residual).atoms(sp.Symbol), key=str), Budget())
    verdicts = list(map(algebra.is_zero, residual))
    return False if False in verdicts else None if None in verdicts else True


def symmetry_residual(
    pde: DifferentialEquations, components: Mapping[sp.Symbol, sp.Expr], leading: Any, *, constraints: bool
) -> Residual:
    """The prolonged field applied to each equation, on the solutions. The independent variables come
    first. `leading` and `constraints` choose the branch, as they did when the symmetries were found.
    """
    problem = pde.problem

    def compute(leaders: Any, plan: Plan) -> Residual:
        jets = JetSpace(problem, plan, Budget())
        solve_for_leaders(jets, leaders, constraints=constraints)
        field = jets.field
        moves = [
            jets.on_shell(jets.read(in_coordinates(c, list(jets.meaning())))) for c in components.values()
        ]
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

    if leading is not None:
        # Leaders that refer to each other fit no ranking, and the solve chose others.
        with suppress(GaveUp):
            return with_restarts(partial(compute, leading), plan_for(problem.equations), generic=True)
    return with_restarts(partial(compute, None), plan_for(problem.equations), generic=True)


def killing_residual(
    metric: Any, coordinates: Sequence[sp.Symbol], components: Sequence[sp.Expr], factor: sp.Expr | None
) -> Residual:
    """The upper triangle of ``L_X g - w*g``. `factor` is the unknown for w, if there is one."""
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
