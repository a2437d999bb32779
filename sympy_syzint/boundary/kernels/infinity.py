"""Conditions at infinity, which a kernel meets if the data does."""

from __future__ import annotations

import sympy as sp
from sympy.core.function import AppliedUndef

from ...expressions.restriction import Singular
from ...line.limits import limit_of
from ..box import Box, Row, Unsolved
from ..terms import collected, tidied
from ..work import Work


def without_far_conditions(work: Work, box: Box) -> tuple[sp.Expr, Box]:
    """The constant to which the one unknown tends, and the problem for the rest without those conditions."""
    far = [row for row in box.rows if row.variable is not None and any(p.is_infinite for p in row.places)]
    if not far:
        return sp.S.Zero, box
    if any(len(row.terms) > 1 or work.varies(row.value) for row in far):
        raise Unsolved("a condition at infinity must give a constant value")
    level = next((row.value / row.coefficient() for row in far if row.coefficient() != 0), sp.S.Zero)

    def lowered(row: Row, by: sp.Expr) -> sp.Expr:
        return tidied(row.value - row.coefficient() * by, work.ranges)

    near = [row for row in box.rows if row not in far]
    for condition in far:
        ((key, c),), x = condition.terms.items(), condition.variable
        for row in (row for row in near if row.variable != x):
            gap = row.value.diff(*key.by) if key.by else lowered(row, condition.value / c)
            if (key.by and condition.value != 0) or not _vanishes(work, gap, x, key.place):
                raise Unsolved(f"the data does not agree with the condition at {x} = {key.place}")
    return level, box.with_rows(row._replace(value=lowered(row, level)) for row in near)


def _vanishes(work: Work, expr: sp.Expr, x: sp.Symbol, end: sp.Expr) -> bool:
    """Given functions are taken to fall off."""
    own = sp.Add(*(c * part for part, c in collected(expr, [x]).items() if not part.has(AppliedUndef)))
    try:
        limit = limit_of(own, x, end, -int(sp.sign(end)), (), work.order)
    except Singular:
        return False
    return not limit.needed and work.is_zero(limit.value)
