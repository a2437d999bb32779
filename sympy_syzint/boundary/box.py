"""A linear problem on a product of intervals, with its conditions on the faces."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import sympy as sp

from ..budget import GaveUp
from ..expressions.restriction import at_point
from ..reading.domain import Domain
from ..shortcuts import differentiated


class Unsolved(GaveUp):
    """The problem stays open. The message says why, in words for the user."""


class Key(NamedTuple):
    """A derivative of an unknown. In a condition it is taken at a `place` of the condition's variable."""

    unknown: int
    by: tuple[sp.Symbol, ...] = ()  # each variable as often as it is differentiated in, sorted by name
    place: sp.Expr | None = None

    def without(self, x: sp.Symbol) -> Key:
        return self._replace(by=tuple(v for v in self.by if v != x))

    def further(self, x: sp.Symbol, count: int = 1) -> Key:
        return self._replace(by=tuple(sorted((*self.by, *[x] * count), key=str)))


class Row(NamedTuple):
    """The terms add up to `value`. It is an equation, or a condition on the faces of a `variable`."""

    terms: Mapping[Key, sp.Expr]
    value: sp.Expr
    variable: sp.Symbol | None = None

    @property
    def places(self) -> set[sp.Expr]:
        return {key.place for key in self.terms}

    def applied(self, values: Sequence[sp.Expr]) -> sp.Expr:
        """The left side for these unknowns. It raises Singular if that has no value on the face."""
        slopes = ((key, c, differentiated(values[key.unknown], key.by)) for key, c in self.terms.items())
        return sp.Add(
            *(c * (e if k.place is None else at_point(e, {self.variable: k.place})) for k, c, e in slopes)
        )

    def coefficient(self, *by: sp.Symbol) -> sp.Expr:
        """That of one derivative, in a row with one unknown and one place."""
        return sp.Add(*(c for key, c in self.terms.items() if key.by == tuple(sorted(by, key=str))))


def summed(terms: Iterable[tuple[Key, sp.Expr]]) -> dict[Key, sp.Expr]:
    found: dict[Key, sp.Expr] = {}
    for key, c in terms:
        found[key] = found.get(key, sp.S.Zero) + c
    return {key: c for key, c in found.items() if c != 0 and sp.expand(c) != 0}


@dataclass(frozen=True)
class Box:
    size: int  # how many unknowns there are
    rows: tuple[Row, ...]
    ranges: Domain

    def on(self, x: sp.Symbol | None) -> list[Row]:
        """The conditions on the faces of a variable, or for None the equations."""
        return [row for row in self.rows if row.variable == x]

    def across(self, x: sp.Symbol) -> list[Row]:
        """The equations, and the conditions on the other faces."""
        return [row for row in self.rows if row.variable != x]

    def orders(self, x: sp.Symbol) -> list[int]:
        """For each unknown, how often the equations differentiate it in `x`."""
        keys = [key for row in self.on(None) for key in row.terms]
        return [max((k.by.count(x) for k in keys if k.unknown == j), default=0) for j in range(self.size)]

    def is_initial(self, x: sp.Symbol, end: int = 0) -> bool:
        """Whether all that the variable needs is given at one end, as for a time."""
        place, rows = self.ranges[x][end], self.on(x)
        is_there = all(row.places == {place} for row in rows)
        return bool(rows) and is_there and not place.is_infinite and len(rows) == sum(self.orders(x))

    def is_zero(self) -> bool:
        return all(row.value == 0 for row in self.rows)

    def with_rows(self, rows: Iterable[Row]) -> Box:
        return dataclasses.replace(self, rows=tuple(rows))

    def reduced(self, x: sp.Symbol, size: int, rows: Iterable[Row]) -> Box:
        """A problem in the other variables."""
        return Box(size, tuple(rows), {v: ends for v, ends in self.ranges.items() if v != x})

    def components(self) -> Iterator[tuple[list[int], Box]]:
        """The problems that share no unknown, each with the numbers that its unknowns have here."""
        groups = [{j} for j in range(self.size)]
        for row in self.rows:
            own = {key.unknown for key in row.terms}
            groups = [own.union(*(g for g in groups if g & own)), *(g for g in groups if not g & own)]
        for members in sorted(map(sorted, groups)):
            rows = (
                row._replace(
                    terms={k._replace(unknown=members.index(k.unknown)): c for k, c in row.terms.items()}
                )
                for row in self.rows
                if next(iter(row.terms)).unknown in members
            )
            yield members, Box(len(members), tuple(rows), self.ranges)
