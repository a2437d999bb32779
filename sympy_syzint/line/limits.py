"""One-sided limits of expressions that are linear in free constants."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef

from ..budget import GaveUp, allowances
from ..expressions.reality import has_complex_part
from ..expressions.restriction import Singular, at_point
from .breaks import BESSEL, own_criticals, real_and_imaginary
from .expansions import Expansions
from .jumps import JUMPING, STAIRS, piece_at, without_kinks
from .order import CannotTell, Order
from .transseries import ONE, Series, TooShort, times
from .zeros import Line

_LENGTHS = (3, 6, 12)  # of the series; a longer one is taken only if a shorter one cannot tell


class Limit(NamedTuple):
    value: sp.Expr
    needed: list[sp.Expr]  # what must vanish for the limit to exist


def limit_of(
    expr: sp.Expr, x: sp.Symbol, end: sp.Expr, side: int, constants: Sequence[sp.Symbol], order: Order
) -> Limit:
    """`side` is 1 if a finite end is approached from above. It raises Singular if it cannot tell."""
    budget = order.budget
    if any(node.has(x) for node in expr.atoms(sp.sign, *JUMPING)):  # The value at a jump is no limit.
        expr = piece_at(without_kinks(expr, [x]), x, end, side, order)
    if any(node.has(x) and _may_jump(node, x, end, order) for node in expr.atoms(sp.Function, sp.Pow)):
        raise Singular
    with suppress(Singular):
        return Limit(budget.watching(lambda: at_point(expr, {x: end})), [])

    def attempt(length: int) -> Limit:
        expansions = Expansions(x, end, side, order, length)
        found = _of_series(expansions, expansions.of(expr), constants)
        # A coefficient with 1/gamma(a) vanishes where a is 0, -1, -2 and so on. Those are eigenvalues.
        for power in sp.Tuple(*found.needed).atoms(sp.Pow):
            if isinstance(power.base, sp.gamma) and power.exp.is_negative and not power.is_number:
                order.nonzero += [1 / power.base] * (order.known(power.base.args[0]) != 1)
        return found

    with suppress(GaveUp), budget.allowance(allowances.LIMIT):
        for length in _LENGTHS:
            with suppress(TooShort):
                return budget.watching(lambda length=length: attempt(length))  # type: ignore[misc]
    budget.spend(0)
    raise Singular


def _may_jump(node: sp.Expr, x: sp.Symbol, end: sp.Expr, order: Order) -> bool:
    """Whether the function may be at a step or on a cut there, so that its value need not be its limit."""
    if isinstance(node, STAIRS):
        return True
    if isinstance(node, sp.atan2):
        return not node.args[1].is_positive and node.args[0].subs(x, end) == 0
    z = node.base if node.is_Pow else node.args[-1]
    if end.is_infinite or not has_complex_part(z) or (node.is_Pow and node.exp.is_integer):
        return False
    try:
        real, imaginary = real_and_imaginary(z)
        if not any(g.has(x) and Line(x, order).vanishes(g, end) for g in own_criticals(node, [x])):
            return False
        size = at_point(imaginary if isinstance(node, sp.atan | sp.asinh) else real, {x: end})
    except (GaveUp, Singular):
        return not isinstance(node, sp.Abs)
    has_left_cut = node.is_Pow or isinstance(node, (sp.log, sp.Ei, sp.Ci, sp.Chi, sp.expint, *BESSEL))
    return order.known(size if has_left_cut else 1 - size**2) not in (0, 1)


def _of_series(expansions: Expansions, series: Series, constants: Sequence[sp.Symbol]) -> Limit:
    """The largest terms must vanish, then the largest of those that are left, down to the constant one."""
    algebra, needed, value = expansions.order.algebra, list[sp.Expr](), sp.S.Zero
    while True:
        series = {m: c for m, c in series.items() if expansions.growth(m, presume=False) != -1}
        series, top = expansions.without_hidden_zeros(series)
        if not top or expansions.growth(top[0]) == -1:
            return Limit(value, needed)
        for k, first in enumerate(top):  # Waves of equal size cannot cancel, if their frequencies differ.
            for second in {*top[:k], *[ONE] * (first != ONE and expansions.growth(first) == 0)}:
                rates = [c for _, c in times(first, second, -1)]
                if not any(algebra.is_zero(c) is False for c in rates):
                    raise CannotTell("two terms of an expansion may be the same")
                expansions.order.nonzero += rates if len(rates) == 1 else []
        rows = []
        for monomial in top:
            *swinging, steady = _parts(expansions, series.pop(monomial), is_alone=len(top) == 1)
            value += steady if monomial == ONE else 0
            rows += swinging if monomial == ONE else [*swinging, steady]
        while rows:
            if algebra.is_zero(row := rows.pop(0)):
                continue
            needed.append(row)
            pivot = next((c for c in constants if algebra.is_zero(row.diff(c)) is False), None)
            if pivot is not None:
                rule = {pivot: -row.xreplace({pivot: sp.S.Zero}) / row.diff(pivot)}
                series, rows = (
                    {m: c.xreplace(rule) for m, c in series.items()},
                    [r.xreplace(rule) for r in rows],
                )
            elif not row.has(AppliedUndef):
                return Limit(value, needed)  # There is no limit, whatever the constants are.


def _parts(expansions: Expansions, c: sp.Expr, *, is_alone: bool) -> list[sp.Expr]:
    """The factor of a tail that swings, if there is one, and the part without tails."""
    algebra, tails = expansions.order.algebra, c.free_symbols & expansions.tails
    if not tails:
        return [c]
    factors: dict[sp.Expr, sp.Expr] = {sp.S.One: sp.S.Zero}
    for term in sp.Add.make_args(sp.expand_mul(c)):
        factor, tail = term.as_independent(*tails, as_Add=False)
        factors[tail] = factors.get(tail, sp.S.Zero) + factor
    steady = factors.pop(sp.S.One)
    alive = {tail: factor for tail, factor in factors.items() if not algebra.is_zero(factor)}
    if alive and not (
        is_alone and len(alive) == 1 and next(iter(alive)).as_base_exp()[0] in expansions.swings
    ):
        raise TooShort
    return [*alive.values(), steady]
