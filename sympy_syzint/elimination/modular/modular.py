"""Linear algebra on the derivatives of equations, at one point modulo a prime."""

from __future__ import annotations

import random
from collections.abc import Iterable
from fractions import Fraction
from itertools import combinations_with_replacement
from math import comb, prod

from flint import fmpz, nmod_poly

from ...budget import GaveUp
from ...field.differential import Field, Frac, Generator
from ...field.ring import Poly
from ...field.traits import PARAMETRIC, TRAIT_BITS, Kind, bits
from ...forms.linalg import Form
from ...forms.space import Space

Row = dict[int, int]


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

    def move(self, *, parameters: bool = False, variables: int = -1) -> None:
        """Change the `variables`, a mask. The prime stays, and the `parameters` change only on request."""
        for _ in range(500):
            if self._assign(again=variables << TRAIT_BITS | (PARAMETRIC if parameters else 0)):
                return
        raise GaveUp

    def _assign(self, *, again: int = 0) -> bool:
        """Give values to the new generators, and to those with one of the traits `again`."""
        p = self.prime
        for number, generator in enumerate(self.field.generators):
            if number < self._assigned and not generator.traits & again:
                continue
            value = self._random.randrange(1, p)
            if generator.kind == Kind.SIN:  # on the unit circle, so that the cosine exists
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
        self.field.budget.spend(100 + 3 * len(poly))
        return int(poly(*self._values) % self.prime)

    def value(self, generator: Generator) -> int:
        if self._assigned < len(self.field.generators) and not self._assign():
            raise GaveUp
        return self._values[generator.index]

    def frac(self, value: Frac) -> int:
        den = self.poly(value.den)
        if not den:
            raise GaveUp
        return self.poly(value.num) * pow(den, -1, self.prime) % self.prime


def rational(residue: int, prime: int) -> Fraction:
    """The fraction with a small numerator that is congruent to `residue` (Wang's reconstruction)."""
    previous, current = (prime, 0), (residue % prime, 1)
    while 2 * current[0] ** 2 > prime:
        q = previous[0] // current[0]
        previous, current = current, (previous[0] - q * current[0], previous[1] - q * current[1])
    return Fraction(*current)


def multi_indices(space: Space, mask: int, order: int) -> list[int]:
    """The packed multi-indices of one order in the variables `mask`."""
    return [sum(steps) for steps in combinations_with_replacement([space.step[v] for v in bits(mask)], order)]


class Jets:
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
                        space.field.budget.spend(10 * sum(c.size for c in terms.values()))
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
                space.field.budget.spend(3 * len(terms) * len(shifts))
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


class ModularEchelon:
    """Each pivot as a combination of smaller columns, brought up to date when it is used."""

    WORK_PER_ENTRY = 1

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
        self.budget.spend(self.WORK_PER_ENTRY * work)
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

    def forced_to_zero(self) -> set[int]:
        return {column for column in sorted(self.pivots) if not self._refreshed(column)}

    def kernel(self, columns: Iterable[int]) -> list[Row]:
        """One vector per column without a pivot; it is 1 there, and that is its smallest key."""
        vectors = {column: {column: 1} for column in columns if column not in self.pivots}
        for pivot in sorted(self.pivots):
            for column, c in self._refreshed(pivot).items():
                vectors[column][pivot] = c
        return list(vectors.values())

    def add(self, row: Row) -> bool:
        """Whether `row` was independent of the others."""
        if not (row := self._reduced(row)):
            return False
        lead = max(row)
        scale = self.prime - pow(row.pop(lead), -1, self.prime)
        self.pivots[lead] = {column: c * scale % self.prime for column, c in row.items()}
        return True
