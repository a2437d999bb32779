"""Upper bounds on the dimension of a solution space, by linear algebra modulo a prime.

The bounds are proofs, not estimates. A minor that is non-zero at one point modulo a prime is
non-zero, so its columns are combinations of the others. Once it covers all derivatives of the
highest order, the remaining derivatives determine the solution.
"""

from __future__ import annotations

import random
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations_with_replacement
from math import comb, prod

from flint import fmpz, nmod_poly

from ..algebra.budget import Exhausted, GaveUp
from ..algebra.field import DOUBTFUL, Field, bits
from ..algebra.frac import Frac, Poly
from ..algebra.linalg import Form
from ..algebra.space import Space

Row = dict[int, int]

_MAX_COLUMNS = 30_000


class Point:
    """Values of the generators modulo a prime that respect their relations."""

    def __init__(self, field: Field) -> None:
        self.field = field
        for seed in range(500):
            self._random = random.Random(seed)
            self.prime = self._random.randrange(2**29, 2**30) | 1
            while not fmpz(self.prime).is_prime():
                self.prime += 2
            self._values = [0] * len(field.exprs)
            self._assigned = 0
            if self._assign():
                return
        raise GaveUp

    def move(self) -> None:
        """Go to another point; the prime and the parameters stay."""
        for _ in range(500):
            if self._assign(again=True):
                return
        raise GaveUp

    def _assign(self, *, again: bool = False) -> bool:
        p = self.prime
        for number, generator in enumerate(self.field.generators):
            if number < self._assigned and not (again and generator.variables):
                continue
            value = self._random.randrange(1, p)
            if generator.kind == "sin":  # on the unit circle, so that the cosine exists
                value = 2 * value * pow(1 + value * value, p - 2, p) % p
            elif generator.radicand is not None:
                constant = int(-generator.radicand(*self._values) % p)
                roots = nmod_poly([constant, *[0] * (generator.order - 1), 1], p).roots()
                if not roots:
                    return False
                value = min(int(root) for root, _ in roots)
            self._values[generator.index] = value
        self._assigned = len(self.field.generators)
        return True

    def poly(self, poly: Poly) -> int:
        if poly.is_constant():
            return int(poly.leading_coefficient() % self.prime)
        if self._assigned < len(self.field.generators) and not self._assign():
            raise GaveUp
        self.field.budget.spend(50 * len(poly))
        return int(poly(*self._values) % self.prime)

    def frac(self, value: Frac) -> int:
        den = self.poly(value.den)
        if not den:
            raise GaveUp
        return self.poly(value.num) * pow(den, -1, self.prime) % self.prime


def multi_indices(space: Space, mask: int, order: int) -> list[int]:
    """The packed multi-indices of one order in the variables `mask`."""
    return [sum(steps) for steps in combinations_with_replacement([space.step[v] for v in bits(mask)], order)]


class _Jets:
    """The derivatives of one equation at the point, by Leibniz's rule."""

    def __init__(self, space: Space, point: Point, form: Form, mask: int) -> None:
        self.space, self.point, self.mask = space, point, mask
        self.order = max(map(space.order, form))
        self._last = {0: {key: space.field.lift(c) for key, c in form.items() if key}}
        self._layers: list[dict[int, Row]] = []

    def _extend(self) -> None:
        space = self.space
        if self._layers:
            following: dict[int, dict[int, Frac]] = {}
            for index, terms in self._last.items():
                for v in bits(self.mask):
                    if index + space.step[v] not in following:
                        following[index + space.step[v]] = {
                            k: d for k, c in terms.items() if (d := c.diff(v))
                        }
            self._last = {index: terms for index, terms in following.items() if terms}
        self._layers.append({i: {k: self.point.frac(c) for k, c in t.items()} for i, t in self._last.items()})

    def rows(self, depth: int, top: int) -> Iterable[Row]:
        """The derivatives of order `depth`; a column is a key with its order above the bit `top`."""
        space = self.space
        while len(self._layers) <= depth:
            self._extend()
        rows: dict[int, Row] = {}
        for n, layer in enumerate(self._layers[: depth + 1]):
            shifts = multi_indices(space, self.mask, depth - n) if layer else []
            for index, terms in layer.items():
                space.field.budget.spend(10 * len(terms) * len(shifts))
                columns = [
                    (
                        key + (space.order(key) + depth - n << top),
                        c,
                        space.index_bits(self.mask & ~space.mask(key)),
                    )
                    for key, c in terms.items()
                ]
                for shift in shifts:
                    weight = prod(comb(space.count(shift, v) + k, k) for v, k in space.counts(index))
                    row = rows.setdefault(index + shift, {})
                    for column, c, absent in columns:
                        if not shift & absent:
                            row[column + shift] = row.get(column + shift, 0) + weight * c
        return rows.values()


class _Echelon:
    """Each pivot as a combination of smaller columns, brought up to date when it is used."""

    def __init__(self, field: Field, prime: int) -> None:
        self.budget, self.prime = field.budget, prime
        self.pivots: dict[int, Row] = {}

    def _reduced(self, row: Row) -> Row:
        pivots, prime = self.pivots, self.prime
        result: Row = {}
        work = 0
        for column, c in row.items():
            tail = pivots.get(column)
            if tail is None:
                result[column] = result.get(column, 0) + c
                continue
            if not pivots.keys().isdisjoint(tail.keys()):
                tail = self._refreshed(column)
            c %= prime
            work += len(tail) + 5
            for other, entry in tail.items():
                result[other] = result.get(other, 0) + c * entry
        self.budget.spend(4 * work)
        return {column: rest for column, c in result.items() if (rest := c % prime)}

    def _refreshed(self, column: int) -> Row:
        pivots, stack = self.pivots, [column]
        while stack:
            current = stack[-1]
            stale = [
                c for c in pivots[current] if c in pivots and not pivots.keys().isdisjoint(pivots[c].keys())
            ]
            if stale:
                stack += stale
            else:
                pivots[current] = self._reduced(pivots[stack.pop()])
        return pivots[column]

    def add(self, row: Row) -> None:
        if row := self._reduced(row):
            lead = max(row)
            scale = self.prime - pow(row.pop(lead), -1, self.prime)
            self.pivots[lead] = {column: c * scale % self.prime for column, c in row.items()}


def dimension_bounds(space: Space, forms: Sequence[Form], unknowns: Sequence[int]) -> Iterator[int | None]:
    """For each order of prolongation, a bound on the dimension of the homogeneous system, if there is one."""
    field = space.field
    mask = 0
    for form in forms:
        for key, c in form.items():
            if field.traits(c) & DOUBTFUL:
                raise GaveUp
            mask |= space.mask(key) | field.variables_of(c)
    point = Point(field)
    jets = [_Jets(space, point, form, mask) for form in forms]
    echelon = _Echelon(field, point.prime)
    top = max(space.keys[u] for u in unknowns).bit_length() + max(space.step).bit_length()
    columns, order = 0, 0
    arities = [space.masks[u].bit_count() for u in unknowns]
    while True:
        highest = sum(comb(n + order - 1, order) if n else order == 0 for n in arities)
        columns += highest
        if columns > _MAX_COLUMNS:
            raise Exhausted
        rows = [row for jet in jets if jet.order <= order for row in jet.rows(order - jet.order, top)]
        for row in sorted(filter(None, rows), key=max):
            echelon.add(row)
        closed = sum(pivot >> top == order for pivot in echelon.pivots) == highest
        yield columns - len(echelon.pivots) if closed else None
        order += 1
