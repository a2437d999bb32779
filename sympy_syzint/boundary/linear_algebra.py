"""The small linear systems that fix constants, with what they leave open and what they demand of the data."""

from __future__ import annotations

from collections.abc import Sequence

import sympy as sp
from sympy.core.function import AppliedUndef

from ..line.order import is_number
from .box import Unsolved
from .factoring import short
from .work import Work


class Incompatible(Exception):
    """No solution meets the data, since the `obstruction` would have to vanish."""

    def __init__(self, obstruction: sp.Expr) -> None:
        self.obstruction = obstruction


def reduced(work: Work, rows: Sequence[Sequence[sp.Expr]]) -> tuple[dict[int, list[sp.Expr]], list[sp.Expr]]:
    """Gauss-Jordan elimination, with the right sides in the last column. Early columns are preferred.

    It gives the row of each pivot, and the right sides of the rows that vanish.
    """
    left, pivots = [list(row) for row in rows], dict[int, list[sp.Expr]]()
    for column in range(len(left[0]) - 1 if left else 0):
        candidates = sorted(
            (row for row in left if row[column] != 0), key=lambda row: sp.count_ops(row[column])
        )
        if (chosen := next((row for row in candidates if not work.is_zero(row[column])), None)) is None:
            continue
        work.divide(chosen[column])
        left = [row for row in left if row is not chosen]
        chosen = [short(c / chosen[column]) for c in chosen]
        for row in (*left, *pivots.values()):
            work.budget.spend(100)
            if (factor := row[column]) != 0:
                row[:] = [a if b == 0 else short(a - factor * b) for a, b in zip(row, chosen, strict=True)]
        pivots[column] = chosen
    return pivots, [row[-1] for row in left]


def particular(work: Work, rows: Sequence[Sequence[sp.Expr]]) -> list[sp.Expr] | None:
    """A solution in the earliest columns, if there is one."""
    pivots, rest = reduced(work, rows)
    if any(short(sp.expand(c)) != 0 for c in rest):
        return None
    return [pivots[k][-1] if k in pivots else sp.S.Zero for k in range(len(rows[0]) - 1)]


def general(work: Work, rows: Sequence[Sequence[sp.Expr]], size: int) -> list[sp.Expr]:
    """All solutions, with new free constants. A condition on given functions is recorded."""
    pivots, rest = reduced(work, rows)
    for c in rest:
        if c.has(AppliedUndef) and not work.active:
            work.conditions.append(sp.factor_terms(c).as_independent(AppliedUndef, as_Add=False)[1])
        elif not work.is_zero(c):
            if work.active or c.has(*work.free) or (c.has(sp.Integral) and not is_number(c)):
                raise Unsolved("the data may be incompatible")
            raise Incompatible(short(c))
    free = {k: work.new_constant() for k in range(size) if k not in pivots}
    return [
        free[k] if k in free else pivots[k][-1] - sp.Add(*(pivots[k][j] * c for j, c in free.items()))
        for k in range(size)
    ]
