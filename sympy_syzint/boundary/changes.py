"""Changes of one variable that bring a problem to a standard position."""

from __future__ import annotations

from collections.abc import Callable

import sympy as sp

from ..field.undefined_functions import with_meanings
from ..line.jumps import written
from .box import Box, Key, Row, Unsolved, summed
from .factoring import short
from .modes.expansion import Solver
from .pieces import jumps_of
from .terms import as_powers
from .work import Work

Map = Callable[[sp.Expr], sp.Expr]


def mirrored(work: Work, box: Box, x: sp.Symbol, solve: Solver) -> list[sp.Expr]:
    """The answer by way of the problem in -x."""
    return _in_new_variable(work, box, x, lambda w: -w, lambda e: -e, -1, solve)


def logarithmic(work: Work, box: Box, x: sp.Symbol, origin: sp.Expr, solve: Solver) -> list[sp.Expr]:
    """The answer by way of the problem in log(x - origin)."""

    def new(e: sp.Expr) -> sp.Expr:
        return -sp.oo if e == origin else sp.log(e - origin)

    return [as_powers(e) for e in _in_new_variable(work, box, x, lambda w: origin + sp.exp(w), new, 1, solve)]


def _in_new_variable(
    work: Work, box: Box, x: sp.Symbol, old: Map, new: Map, side: int, solve: Solver
) -> list[sp.Expr]:
    """`old` gives x from the new variable, and `new` is its inverse, which rises if `side` is 1."""
    low, high = tuple(map(new, box.ranges[x]))[::side]
    w = sp.Dummy(f"{x.name}_", real=True)
    work.ranges[w], speed = (low, high), old(w).diff(w)

    def data(value: sp.Expr) -> sp.Expr:
        smooth, parts = jumps_of(work, value, x)
        total = with_meanings(smooth, {x: old(w)})
        for (place, order), c in parts.items():
            if work.varies(place):
                raise Unsolved("the data jumps along a slanted line")
            jump = written(sp.S.One, w, (new(place), 0))
            jump = jump if side > 0 else 1 - jump
            for _ in range(order):
                jump = jump.diff(w) / speed
            total += with_meanings(c, {x: old(w)}) * jump
        return total

    def changed(row: Row) -> Row:
        terms: list[tuple[Key, sp.Expr]] = []
        for key, c in row.terms.items():
            place = new(key.place) if row.variable == x else key.place
            chain = [sp.S.One]  # the coefficients of the derivatives in w
            for _ in range(key.by.count(x)):
                chain = [
                    (a.diff(w) + b) / speed for a, b in zip([*chain, sp.S.Zero], [0, *chain], strict=True)
                ]
            for k, d in enumerate(chain):
                own = short(c.xreplace({x: old(w)}) * d)
                own = own.xreplace({w: place}) if row.variable == x else own
                terms.append((key.without(x).further(w, k)._replace(place=place), own))
        if any(c.has(sp.oo, sp.zoo, sp.nan) for _, c in terms) or not summed(terms):
            raise Unsolved(f"a condition on a derivative lies at a singular end of {x}")
        return Row(
            {key: short(c) for key, c in summed(terms).items()},
            data(row.value),
            w if row.variable == x else row.variable,
        )

    ranges = {w if v == x else v: work.ranges[w] if v == x else ends for v, ends in box.ranges.items()}
    count = len(work.notes), len(work.steps)
    try:
        values = solve(Box(box.size, tuple(map(changed, box.rows)), ranges))
    except Unsolved as reason:
        raise Unsolved(str(reason).replace(str(w), str(new(x)))) from None
    work.notes[count[0] :] = [note.replace(str(w), str(new(x))) for note in work.notes[count[0] :]]
    work.steps[count[1] :] = [
        (name, text.replace(str(w), str(new(x)))) for name, text in work.steps[count[1] :]
    ]
    return [with_meanings(value, {w: new(x)}) for value in values]
