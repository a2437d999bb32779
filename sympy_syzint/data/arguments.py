"""The arguments of a free function on a curve or a surface, as new coordinates there."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import combinations
from typing import NamedTuple

import sympy as sp

from ..expressions.algebra import Algebra, jacobian
from ..expressions.isolation import Solution, solutions
from ..expressions.restriction import Singular, at_point
from ..field.ball import POSITIVE_POINTS, is_zero_at_sample
from ..forms.linalg import adjugate, determinant
from ..reading.data import Datum
from ..shortcuts import CANONICAL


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


def other_branches(values: sp.Tuple, roots: Collection[sp.Expr], data: Sequence[Datum]) -> Iterator[sp.Tuple]:
    """`values` with the square `roots` of an inverse continued otherwise to negative variables.

    If E is x**2 on the data, then sqrt(E) may have been meant to be x there, which x*sqrt(E/x**2) is for both
    signs. Or the square is better taken out of sqrt(E/x**2), to give sqrt(E)/x.
    """
    bases = [
        p.base for p in sorted(values.atoms(sp.Pow), key=CANONICAL) if p.exp.is_Rational and p.exp.q == 2
    ]
    into, out_of = values, values
    for base in [b for b in bases if any(sp.cancel(b / r).is_number for r in roots)] or bases:
        if (inside := _square_part(1 / sp.together(base))) != 1:
            out_of = _with_root(out_of, base, sp.sqrt(sp.expand(sp.cancel(base * inside**2))) / inside)
        for term in (datum.terms[0] for datum in data):
            with suppress(Singular):
                outside = _square_part(at_point(base, term.place))
                if outside != 1 and outside.free_symbols <= values.free_symbols:
                    into = _with_root(into, base, outside * sp.sqrt(sp.expand(base / outside**2)))
    return (other for other in (into, out_of) if other != values)


def _square_part(expr: sp.Expr) -> sp.Expr:
    """The product of the factors whose squares divide `expr`."""
    powers = (f.as_base_exp() for f in sp.Mul.make_args(sp.factor(expr)))
    return sp.Mul(*(f ** (k // 2) for f, k in powers if k.is_Integer and k > 1 and not f.is_number))


def _with_root(expr: sp.Expr, base: sp.Expr, root: sp.Expr) -> sp.Expr:
    return expr.replace(
        lambda e: e.is_Pow and e.base == base and e.exp.is_Rational and e.exp.q == 2, lambda e: root**e.exp.p
    )
