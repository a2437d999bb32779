"""Expands a problem in a family of modes, and sums the answers for their amplitudes."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import sympy as sp

from ..box import Box, Unsolved
from ..factoring import short
from ..terms import collected, joined
from ..work import Index, Work
from .indices import special_indices

Solver = Callable[[Box], list[sp.Expr]]
_MAX_APART, _MAX_CARRIED = 60, 25  # modes, and operations


class Mode(NamedTuple):
    box: Box  # the problem for the amplitudes
    shapes: Sequence[tuple[int, sp.Expr]]  # for each amplitude, its unknown and its function of the variable


class Series(NamedTuple):
    """Modes that are numbered from 1, or that have a wave number if it `is_integral`.

    `mode` gets the problem and the number. If there is a `root`, it gets a symbol for that in its place.
    """

    mode: Callable[[Box, sp.Expr], Mode]
    last: sp.Expr = sp.oo
    root: Callable[[sp.Expr], sp.Expr] | None = None
    is_integral: bool = False


class Family(NamedTuple):
    x: sp.Symbol
    words: str  # what the modes are, for the derivation
    singles: Sequence[Callable[[Box], Mode]]
    series: Sequence[Series]
    lifts: Sequence[sp.Expr] = ()  # functions, simplest first, from which any boundary values can be built
    idle: Sequence[sp.Expr] = ()  # singular ends, at which every mode meets the conditions by itself
    note: str | None = None  # what is asked of the solution beside the data
    weight: sp.Expr = sp.S.One  # On the whole line, data times this may grow only like a power.


def expanded(work: Work, box: Box, family: Family, solve: Solver) -> list[sp.Expr]:
    """The conditions on the faces of the family's variable must be homogeneous."""
    work.steps.append(("expand", f"in {family.words} of {family.x}"))
    work.notes += [family.note] if family.note else []
    count = len(work.free)
    parts = [_terms(work, box, single(box), solve) for single in family.singles]
    for series in family.series:
        parts.append(_series(work, box, series, solve))
        if series.is_integral and len(work.free) > count and any(value != 0 for value in parts[-1]):
            raise Unsolved("the longest waves are in resonance, so the solution need not be bounded")
    return added(box.size, parts)


def added(size: int, parts: Iterable[Sequence[sp.Expr]]) -> list[sp.Expr]:
    return [sp.Add(*column) for column in zip([sp.S.Zero] * size, *parts, strict=True)]


def _terms(work: Work, box: Box, mode: Mode, solve: Solver) -> list[sp.Expr]:
    hidden: dict[sp.Expr, sp.Symbol] = {}

    def carried(c: sp.Expr) -> sp.Expr:
        """A long coefficient of a general mode is only carried along, and so goes as one symbol."""
        is_long = work.active and sp.count_ops(c := short(c)) > _MAX_CARRIED
        return hidden.setdefault(c, sp.Dummy()) if is_long else short(c)

    rows = [
        row._replace(
            value=sp.Add(*(carried(c) * part for part, c in collected(row.value, work.ranges).items()))
        )
        for row in mode.box.rows
    ]
    values, meanings = [sp.S.Zero] * box.size, {symbol: c for c, symbol in hidden.items()}
    amplitudes = solve(mode.box.with_rows(rows)) if mode.shapes else []
    for (unknown, shape), amplitude in zip(mode.shapes, amplitudes, strict=True):
        for limits, summand in _by_limits(amplitude).items():
            term = joined(sp.factor_terms(summand, fraction=False) * shape).xreplace(meanings)
            values[unknown] += sp.Sum(term, *limits) if limits else term
    return values


def _by_limits(expr: sp.Expr) -> dict[tuple[sp.Tuple, ...], sp.Expr]:
    """The summand for each range of summation."""
    found: dict[tuple[sp.Tuple, ...], sp.Expr] = {}
    for term in sp.Add.make_args(expr) if expr != 0 else ():
        limits, summand = (term.limits, term.function) if isinstance(term, sp.Sum) else ((), term)
        found[limits] = found.get(limits, sp.S.Zero) + summand
    return found


def _series(work: Work, box: Box, series: Series, solve: Solver) -> list[sp.Expr]:
    if series.is_integral:
        n = sp.Symbol(work.new_name("kpq"), positive=True)
    else:
        n = sp.Symbol(work.new_name("nmjl"), integer=True, positive=True)
    index = Index(n, series.last)
    if series.root is not None:
        index = index._replace(stand_in=sp.Dummy("mu", positive=True), root=series.root(n))
    since = len(work.provisos)
    work.indices.append(index)
    work.active.append(index)
    general = _terms(work, box, series.mode(box, index.stand_in or n), solve)
    work.active.pop()
    apart = special_indices(work, index, since)
    meaning = {} if index.stand_in is None else {index.stand_in: index.root}
    general = [value.xreplace(meaning) for value in general]
    work.for_all[:] = [e.xreplace(meaning) for e in work.for_all]
    if series.is_integral:
        return [sp.Integral(value, (n, 0, sp.oo)) if value != 0 else value for value in general]
    if len(apart) > _MAX_APART or (len(apart) > 1 and not all(k.is_Integer for k in apart)):
        raise Unsolved("too many modes must stand apart, or their order is not known")
    places = [sp.S.Zero, *sorted(apart), series.last + 1]
    ranges = [(a + 1, b - 1) for a, b in pairwise(places) if a + 1 != b]
    sums = [sp.Add(*(_summed(value, n, *ends) for ends in ranges)) for value in general]
    return added(box.size, [sums, *(_terms(work, box, series.mode(box, k), solve) for k in apart)])


def _summed(value: sp.Expr, n: sp.Symbol, first: sp.Expr, last: sp.Expr) -> sp.Expr:
    if first == last:
        return value.xreplace({n: first})
    return sp.Add(*(sp.Sum(term, *limits, (n, first, last)) for limits, term in _by_limits(value).items()))
