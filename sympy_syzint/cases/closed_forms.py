"""The general solution of the ODE that a branch puts on a given function of one argument.

Such ODEs are nonlinear. But they inherit the scalings and shifts that leave the class of equations unchanged,
and those often make them linear in the logarithmic derivative or in its inverse.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import sympy as sp

from ..budget import Budget
from ..certificate.check import checkpdesol_system
from ..expressions.special_values import specialised
from ..frontend.solve import pdsolve_system
from ..solution import PDESolution

_MAX_ORDER = 5  # An ODE of a higher order leaves its row without a closed form.


class ClosedForm(NamedTuple):
    """One family of solutions. It has the general one for a function at which none of `excluded` vanishes."""

    value: sp.Expr
    zero: tuple[sp.Expr, ...]  # the ODEs that the family solves
    constants: dict[sp.Symbol, sp.Expr]  # each in terms of the function and its derivatives
    excluded: tuple[sp.Expr, ...] = ()


class Solver:
    def __init__(self, x: sp.Symbol, names: Iterator[str], budget: Budget) -> None:
        self.x, self.names, self.budget = x, names, budget

    def solve(self, ode: sp.Expr, f: sp.Expr) -> list[ClosedForm] | None:
        """Families that together hold all solutions of an irreducible `ode`, or None."""
        jets = [f.diff(self.x, k) for k in range(_MAX_ORDER + 1)]
        symbols = [sp.Dummy() for _ in jets]
        plain = ode.xreplace(dict(zip(jets, symbols, strict=True)))
        if plain.has(f.func) or (poly := plain.as_poly(*symbols)) is None:
            return None
        if poly.total_degree() == 1:
            return self._linear(ode, f)
        return self._by_rate(ode, f) if poly.is_homogeneous else None

    def _all_factors(self, ode: sp.Expr, f: sp.Expr) -> list[ClosedForm] | None:
        families = []
        for factor in sp.Mul.make_args(sp.factor(sp.together(ode).as_numer_denom()[0])):
            base = factor.as_base_exp()[0]
            if base.has(f.func):
                if (found := self.solve(base, f)) is None:
                    return None
                families += found
            elif base.free_symbols - {self.x} and not base.has(self.x):
                return None  # For some values of the parameters there is no equation at all.
        return families

    def _linear(self, ode: sp.Expr, f: sp.Expr) -> list[ClosedForm] | None:
        solution = pdsolve_system(ode, [f], timeout=self.budget.remaining())
        self.budget.check_time()
        if solution.status != "solved" or solution.generic or solution[f].has(sp.Integral):
            return None
        constants = [sp.Symbol(next(self.names)) for _ in solution.free]
        value = solution[f].xreplace(dict(zip(solution.free, constants, strict=True)))
        equations = [(value - f).diff(self.x, k) for k in range(len(constants))]
        meanings = sp.linear_eq_to_matrix(equations, constants) if constants else None
        found = (
            {} if meanings is None else dict(zip(constants, meanings[0].LUsolve(meanings[1]), strict=True))
        )
        return [
            ClosedForm(
                value, (ode,), found, tuple(e for e in solution.nonzero if self._fails_at(e, solution))
            )
        ]

    def _fails_at(self, assumed: sp.Expr, solution: PDESolution) -> bool:
        """Whether the solution may really stop being the general one where `assumed` vanishes."""
        if not assumed.is_Symbol:
            return True
        (f,), rule = solution.unknowns, {assumed: sp.S.Zero}
        ode, value = (specialised(e, rule) for e in (solution.equations[0], solution[f]))
        if sp.Tuple(ode, value).has(sp.nan, sp.zoo):
            return True
        return not checkpdesol_system([ode], {f: value}, solution.free, timeout=self.budget.remaining())

    def _by_rate(self, ode: sp.Expr, f: sp.Expr) -> list[ClosedForm] | None:
        """A homogeneous ODE is one of lower order for f/f' or for f'/f. Constant f is a branch of its own."""
        x, v = self.x, sp.Function("v", dummy=True)(self.x)
        for rate, meaning in ((1 / v, f / f.diff(x)), (v, f.diff(x) / f)):
            ratios = [sp.S.One]
            for _ in range(_MAX_ORDER):
                ratios.append(sp.expand(ratios[-1].diff(x) + rate * ratios[-1]))
            lower = ode.xreplace({f.diff(x, k): ratio for k, ratio in enumerate(ratios)})
            numerator = sp.together(lower).as_numer_denom()[0]
            if (families := self._all_factors(numerator, v)) is not None:
                return self._lifted(families, f, v, meaning, f.diff(x) - rate * f)
        return None

    def _lifted(
        self, families: list[ClosedForm], f: sp.Expr, v: sp.Expr, meaning: sp.Expr, link: sp.Expr
    ) -> list[ClosedForm] | None:
        """The families for f from those for v, which stands for `meaning`. `link` is f's linear equation."""
        rule, result = {v.func: sp.Lambda(self.x, meaning)}, []
        for family in families:
            if link.subs(v, family.value).has(sp.zoo, sp.nan):
                continue  # That is f = 0, which the constant f include.
            if (found := self._linear(link.subs(v, family.value), f)) is None:
                return None
            constants = {c: specialised(e, rule) for c, e in family.constants.items()}
            constants |= {c: e.xreplace(constants) for c, e in found[0].constants.items()}
            zero = tuple(
                sp.factor(sp.together(specialised(e, rule)).as_numer_denom()[0]) for e in family.zero
            )
            result.append(ClosedForm(found[0].value, zero, constants, (*family.excluded, *found[0].excluded)))
        return result
