"""Sines and cosines, for a variable in which the coefficients are constant.

They serve for any order and any number of unknowns: on a ring, on the whole line, and between ends at which
each unknown can be continued as an odd or an even function.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import product

import sympy as sp

from ..box import Box, Key, Row, Unsolved, summed
from ..factoring import short
from ..integrals import integral
from ..pieces import INTEGRABLE, growth_of, jumps_of, pieces_of
from ..terms import collected, waves_of
from ..work import Work
from .expansion import Family, Mode, Series

COSINE, SINE = 0, 1
_MAX_UNKNOWNS = 8
Kinds = Sequence[Sequence[int]]  # for each unknown, whether it has cosines, sines or both
Projection = Callable[[sp.Expr, int], sp.Expr]  # the coefficient of the cosine or of the sine in some data


def fourier_family(work: Work, box: Box, x: sp.Symbol) -> Family | None:
    (low, high), own = box.ranges[x], box.on(x)
    if low.is_infinite or high.is_infinite or not _is_constant(box, x):
        return None
    if any(set(key.by) - {x} for row in own for key in row.terms):
        return None
    length, orders = high - low, box.orders(x)
    wanted = {(j, k) for j, order in enumerate(orders) for k in range(order)}
    kinds: Kinds
    if len(own) == len(wanted) and {_periodic(row) for row in own} == wanted:
        kinds, start, unit, shift = [(COSINE, SINE)] * box.size, sp.S.Zero, 2 * sp.pi / length, sp.S.Zero
    elif (first := parities(box, x, low)) and (last := parities(box, x, high)):
        kinds, start, unit = [(kind,) for kind in first], low, sp.pi / length
        shift = sp.S.Zero if first == last else sp.S.Half
    else:
        return None

    def mode(box: Box, n: sp.Expr) -> Mode:
        k = short(unit * (n - shift), always=True)

        def project(value: sp.Expr, kind: int) -> sp.Expr:
            return (
                integral(work, value, _shape(kind, k * (x - start)), x, (low, high))
                * (2 if n else 1)
                / length
            )

        return _mode(box, x, k, x - start, kinds, project)

    singles = [] if shift else [partial(mode, n=sp.S.Zero)]
    lifts = [(x - low) ** k for k in range(2 * max(orders) + 1)]
    return Family(x, "the sines and cosines", singles, [Series(mode)], lifts)


def _is_constant(box: Box, x: sp.Symbol) -> bool:
    return not any(c.has(x) for row in box.across(x) for c in row.terms.values())


def _periodic(row: Row) -> tuple[int, int] | None:
    """The unknown and the order of the derivative, if the row compares that at the two ends."""
    kinds = {(key.unknown, len(key.by)) for key in row.terms}
    return kinds.pop() if len(kinds) == 1 and len(row.terms) == 2 and sum(row.terms.values()) == 0 else None


def parities(box: Box, x: sp.Symbol, end: sp.Expr) -> tuple[int, ...] | None:
    """For each unknown 1 if it is odd about the end and 0 if it is even, if the conditions say just that."""
    own = [row for row in box.on(x) if end in row.places]
    if box.size > _MAX_UNKNOWNS or not _is_constant(box, x) or any(len(row.terms) > 1 for row in own):
        return None
    given = sorted((key.unknown, key.by.count(x), len(key.by)) for row in own for key in row.terms)
    for kinds in product((COSINE, SINE), repeat=box.size):
        needed = [(j, k, k) for j, order in enumerate(box.orders(x)) for k in range(1 - kinds[j], order, 2)]
        if given == needed and all(
            len({(kinds[key.unknown] + key.by.count(x)) % 2 for key in row.terms}) == 1
            for row in box.across(x)
        ):
            return kinds
    return None


def _shape(kind: int, angle: sp.Expr) -> sp.Expr:
    return sp.sin(angle) if kind == SINE else sp.cos(angle)


def _mode(box: Box, x: sp.Symbol, k: sp.Expr, distance: sp.Expr, kinds: Kinds, project: Projection) -> Mode:
    slots = [(j, kind) for j, own in enumerate(kinds) for kind in own if k != 0 or kind == COSINE]
    rows = []
    for row, tested in product(box.across(x), (COSINE, SINE) if k != 0 else (COSINE,)):
        terms: list[tuple[Key, sp.Expr]] = []
        is_reached = False
        for key, c in row.terms.items():
            count = key.by.count(x)
            kind = (tested + count) % 2
            is_reached |= kind in kinds[key.unknown]
            if (key.unknown, kind) in slots:
                sign = -1 if (count - kind) % 4 in (1, 2) else 1
                terms.append(
                    (key.without(x)._replace(unknown=slots.index((key.unknown, kind))), sign * c * k**count)
                )
        if is_reached:
            rows.append(Row(summed(terms), project(row.value, tested), row.variable))
    if any(not row.terms for row in rows):
        raise Unsolved("a mode drops out of an equation or a condition")
    return Mode(box.reduced(x, len(slots), rows), [(j, _shape(kind, k * distance)) for j, kind in slots])


def line_family(work: Work, box: Box, x: sp.Symbol, *, is_finite: bool) -> Family | None:
    """On the whole line: finitely many waves and, unless it `is_finite`, an integral for the rest."""
    if box.ranges[x] != (-sp.oo, sp.oo) or box.on(x) or not _is_constant(box, x):
        return None
    parts = {row.value: _spectrum(work, row.value, x) for row in box.rows}
    if any(rest != 0 and (is_finite or growth_of(work, rest, x) > INTEGRABLE) for _, rest in parts.values()):
        return None
    kinds = [(COSINE, SINE)] * box.size

    def single(box: Box, k: sp.Expr) -> Mode:
        return _mode(box, x, k, x, kinds, lambda value, kind: parts[value][0].get((k, kind), sp.S.Zero))

    def continuous(box: Box, k: sp.Expr) -> Mode:
        def project(value: sp.Expr, kind: int) -> sp.Expr:
            return integral(work, parts[value][1], _shape(kind, k * x), x, (-sp.oo, sp.oo)) / sp.pi

        return _mode(box, x, k, x, kinds, project)

    numbers = dict.fromkeys([sp.S.Zero, *(k for lines, _ in parts.values() for k, _ in lines)])
    singles = [partial(single, k=k) for k in numbers]
    # Even without data the integral is needed, since it shows that no other wave fits.
    series = [Series(continuous, is_integral=True)]
    return Family(x, "the waves", singles, series, note=f"are bounded in {x}")


def _spectrum(
    work: Work, value: sp.Expr, x: sp.Symbol
) -> tuple[Mapping[tuple[sp.Expr, int], sp.Expr], sp.Expr]:
    """The coefficients of the cosine and the sine of each wave number in the data, and the rest of it."""
    smooth, jumps = jumps_of(work, value, x)
    steps = {place: c for (place, order), c in jumps.items() if not order}
    if any(map(work.varies, steps)) or (
        steps and short(list(pieces_of(work, sp.S.Zero, steps, work.ranges[x]))[-1][0])
    ):
        return {}, value
    lines: dict[tuple[sp.Expr, int], sp.Expr] = {}
    rest = value - smooth
    for part, c in collected(smooth, [x]).items():
        waves = waves_of(part.replace(sp.exp, lambda z: _as_wave(z, x)), x)
        if waves is None or any(w.power or w.exponent != 0 or work.varies(w.angle.diff(x)) for w in waves):
            rest += c * part
            continue
        for wave, d in waves.items():
            sign = 1 if wave.angle == 0 else work.chosen(wave.angle.diff(x), 1)
            k, phase = short(sign * wave.angle.diff(x)), wave.angle.xreplace({x: sp.S.Zero})
            own = (
                (sp.sin(phase), sign * sp.cos(phase))
                if wave.is_sine
                else (sp.cos(phase), -sign * sp.sin(phase))
            )
            for kind in (COSINE, SINE):
                lines[k, kind] = lines.get((k, kind), sp.S.Zero) + c * d * own[kind]
    return lines, sp.Add(*(short(c) * part for part, c in collected(rest, [x]).items()))


def _as_wave(exponent: sp.Expr, x: sp.Symbol) -> sp.Expr:
    k = sp.expand(exponent.diff(x) / sp.I)
    if k == 0 or k.has(x, sp.I):
        return sp.exp(exponent)
    return sp.exp(exponent.xreplace({x: sp.S.Zero})) * (sp.cos(k * x) + sp.I * sp.sin(k * x))
