"""The arguments of a free function on a curve or a surface, as new coordinates there."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from contextlib import suppress
from functools import partial
from itertools import combinations, product
from typing import NamedTuple

import sympy as sp

from ..expressions.algebra import Algebra, jacobian
from ..expressions.isolation import Solution, solutions
from ..expressions.restriction import Singular, at_point
from ..field.ball import POSITIVE_POINTS, is_zero_at_sample
from ..forms.linalg import adjugate, determinant
from ..reading.data import Datum


class Chart(NamedTuple):
    """`arguments` are independent functions of the running symbols, and can replace the `chosen` ones."""

    arguments: tuple[sp.Expr, ...]
    running: tuple[sp.Symbol, ...]  # those that occur
    chosen: tuple[sp.Symbol, ...]
    determinant: sp.Expr

    def derivative(self, expr: sp.Expr, counts: Sequence[int]) -> sp.Expr:
        """The derivative of a function of the running symbols, taken in the arguments."""
        if any(counts):
            inverse = sp.Matrix(adjugate(jacobian(self.arguments, self.chosen))) / self.determinant
            for slot, count in enumerate(counts):
                for _ in range(count):
                    expr = sp.Add(*(inverse[i, slot] * expr.diff(s) for i, s in enumerate(self.chosen)))
        return expr

    def constraints(self, function: sp.Expr) -> list[sp.Expr]:
        """The equations which say that `function` depends on the arguments alone."""
        slots = range(len(self.arguments))
        return [
            function.diff(s)
            - sp.Add(
                *(
                    a.diff(s) * self.derivative(function, [int(i == k) for i in slots])
                    for k, a in enumerate(self.arguments)
                )
            )
            for s in self.running
            if s not in self.chosen
        ]


def chart_of(arguments: Sequence[sp.Expr], running: Sequence[sp.Symbol], algebra: Algebra) -> Chart | None:
    """None unless the arguments are proved independent."""
    own = tuple(s for s in running if any(argument.has(s) for argument in arguments))
    for chosen in combinations(own, len(arguments)):
        if algebra.is_zero(minor := determinant(jacobian(arguments, chosen))) is False:
            return Chart(tuple(arguments), own, chosen, algebra.shortest(minor))
    return None


def inverse(chart: Chart, slots: Sequence[sp.Symbol], algebra: Algebra) -> dict[sp.Symbol, sp.Expr] | None:
    """The running symbols in terms of `slots`, which stand for the arguments, on the branch through the data.

    A running symbol without assumptions is taken to be positive if the branch depends on it.
    """
    unknowns = {s: sp.Dummy() for s in chart.chosen}
    fixed = {s: sp.Integer(-1 if s.is_nonpositive else 1) for s in chart.running if s not in unknowns}
    arguments = [algebra.shortest(argument).xreplace(fixed) for argument in chart.arguments]
    equations = [argument.xreplace(unknowns) - slot for argument, slot in zip(arguments, slots, strict=True)]
    slopes = jacobian(equations, list(unknowns.values()))
    if not sp.Matrix(slopes).has(*unknowns.values()):
        rests = sp.Matrix(equations).xreplace(dict.fromkeys(unknowns.values(), sp.S.Zero))
        return fixed | dict(
            zip(unknowns, -sp.Matrix(adjugate(slopes)) * rests / determinant(slopes), strict=True)
        )

    def returns(point: int, found: Solution) -> bool:
        """Whether going to the arguments and back leads to the same sample point."""
        back = dict(zip(slots, arguments, strict=True))
        errors = (found[own].xreplace(back) - s for s, own in unknowns.items())
        return all(is_zero_at_sample(error, point, algebra.budget) for error in errors)

    if sp.Tuple(*equations).has(sp.sin, sp.cos, sp.sinh, sp.cosh):
        equations = (
            algebra.budget.call_sympy(lambda: list(map(sp.trigsimp, equations)), afresh=True) or equations
        )
    tests = [partial(returns, point) for point in POSITIVE_POINTS]
    found = next(solutions(equations, list(unknowns.values()), algebra.budget, *tests), None)
    return found and fixed | {s: found[own] for s, own in unknowns.items()}


def on_both_sides(
    value: sp.Expr, roots: Collection[sp.Expr], data: Sequence[Datum], algebra: Algebra
) -> sp.Expr:
    """`value` with the square `roots` of an inverse on the right branch for negative variables too.

    If E is x**2 on the data, then sqrt(E) was meant to be x there, and so it becomes x*sqrt(E/x**2).
    """
    if any(p.base.has(*d.running) for d in data for p in d.expr.atoms(sp.Pow) if not p.exp.is_Integer):
        return value  # The data has roots of its own, which cannot be told from those of the inverse.
    for base, datum in product(sorted(roots, key=sp.default_sort_key), data):
        place = dict(zip(datum.terms[0].unknown.args, datum.terms[0].point, strict=True))
        for x in (s for s in datum.running if place.get(s) == s and s.is_positive is None and base.has(s)):
            with suppress(Singular):
                if algebra.is_zero(at_point(base, place) - x**2) and not algebra.is_zero(
                    value - _with_root(value, base, -sp.sqrt(base))
                ):
                    value = _with_root(value, base, x * sp.sqrt(sp.expand(base / x**2)))
    return value


def _with_root(expr: sp.Expr, base: sp.Expr, root: sp.Expr) -> sp.Expr:
    return expr.replace(
        lambda e: e.is_Pow and e.base == base and e.exp.is_Rational and e.exp.q == 2, lambda e: root**e.exp.p
    )
