"""Solutions that are polynomials in the generators over a power of the singular factors.

The linear system for the coefficients is first solved modulo a prime. That shows which few monomials
each solution needs, and only those enter the exact computation.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product
from math import prod

from flint import nmod_mat

from ..algebra.field import Generator, bits
from ..algebra.forms import diff_by
from ..algebra.frac import Frac, Poly
from ..algebra.linalg import Form, Linear, add_term, content, dependencies
from ..algebra.space import ONE, UNKNOWN, Space
from ..elimination.modular import Point

_MAX_COLUMNS = 2500
# The power of the denominator, the excess degree of the numerator, and the degree in variables that
# no coefficient holds.
_ROUNDS = ((0, 0, 0), (0, 1, 1), (1, 0, 0), (1, 2, 0), (0, 2, 2), (2, 2, 0), (1, 2, 1), (2, 4, 0), (3, 4, 0))


class Ansatz:
    def __init__(self, space: Space, forms: Sequence[Form], unknowns: Sequence[int]) -> None:
        self.space, self.field = space, space.field
        self.forms, self.unknowns = forms, unknowns
        field = self.field
        self.explicit = [
            g for g in field.support(*(c for form in forms for c in form.values())) if g.variables
        ]
        for generator in list(self.explicit):
            if generator.kind in ("sin", "cos"):
                pair = [
                    g
                    for g in field.generators
                    if g.kind in ("sin", "cos") and g.argument == generator.argument
                ]
                self.explicit += [g for g in pair if g not in self.explicit]
        self.factors: list[Poly] = []
        for form in forms:
            order = max(map(space.order, form))
            principal = content(field, [c for key, c in form.items() if key and space.order(key) == order])
            for factor, _ in field.factors(principal)[1]:
                if field.variables_of(factor) and factor not in self.factors:
                    self.factors.append(factor)

    def rounds(self) -> Iterator[list[Linear]]:
        """Solutions from ever larger ansatzes. Each maps the unknowns to values, and ONE to the source's weight."""
        for power, excess, hidden in _ROUNDS:
            masks = {self.space.masks[u] for u in self.unknowns}
            functions = {mask: self._functions(mask, power, excess, hidden) for mask in masks}
            columns = [(u, f) for u in self.unknowns for f in functions[self.space.masks[u]] or ()]
            if all(functions.values()) and len(columns) <= _MAX_COLUMNS:
                if any(ONE in form for form in self.forms):
                    columns.append((ONE, self.field.ONE))
                yield self._solve(columns)

    def _functions(self, mask: int, power: int, excess: int, hidden: int) -> list[Frac]:
        field = self.field
        den = prod((p**power for p in self.factors if not field.variables_of(p) & ~mask), start=field.one)
        explicit = [g for g in self.explicit if not g.variables & ~mask]
        others = [field.variables[v] for v in bits(mask) if field.variables[v] not in explicit]

        def top(g: Generator) -> int:
            if g.order:
                return g.order - 1 if power or excess else 0
            return int(den.degrees()[g.index]) + excess

        if prod(top(g) + 1 for g in explicit) * (hidden + 1) ** len(others) > _MAX_COLUMNS:
            return []
        ranges = [range(top(g) + 1) for g in explicit] + [range(hidden + 1)] * len(others)
        exponents = [e for e in product(*ranges) if sum(e[len(explicit) :]) <= hidden]
        return [
            field.cancel(
                prod((g.poly**k for g, k in zip([*explicit, *others], e, strict=True)), start=field.one), den
            )
            for e in sorted(exponents, key=sum, reverse=True)
        ]

    def _solve(self, columns: list[tuple[int, Frac]]) -> list[Linear]:
        space, field = self.space, self.field
        indices = sorted({space.index(key) for form in self.forms for key in form})
        jets = {
            id(f): {i: d for i in indices if (d := diff_by(space, {ONE: f}, space.counts(i)).get(ONE))}
            for f in {id(f): f for _, f in columns}.values()
        }
        solutions = []
        for support in self._supports(columns, jets):
            images: list[Linear] = []
            for unknown, f in (columns[i] for i in support):
                images.append({})
                for number, form in enumerate(self.forms):
                    for index, slope in jets[id(f)].items():
                        if c := form.get(space.keys[unknown] + index):
                            add_term(images[-1], number, slope * field.lift(c))
            for relation in dependencies(field, images, field.depending_on(-1)):
                solution: Linear = {}
                for i, c in relation.items():
                    unknown, f = columns[support[i]]
                    add_term(solution, unknown, f * c)
                    field.assume(c.den)
                solutions.append(solution)
        return solutions

    def _supports(self, columns: list[tuple[int, Frac]], jets: dict[int, dict[int, Frac]]) -> list[list[int]]:
        """The columns that each solution modulo a prime needs."""
        space, point, width = self.space, Point(self.field), len(columns)
        own: dict[int, list[tuple[int, int]]] = {}
        for i, (unknown, f) in enumerate(columns):
            own.setdefault(unknown, []).append((i, id(f)))
        matrix, rank = nmod_mat(0, width, point.prime), -1
        known: list[int] = []
        while True:
            rows: list[int] = []
            for _ in range(1 + width // len(self.forms) // (1 if rank < 0 else 3)):
                point.move()
                values = {f: {i: point.frac(d) for i, d in jet.items()} for f, jet in jets.items()}
                for form in self.forms:
                    row = [0] * width
                    for key, c in form.items():
                        weight, index = point.poly(c), space.index(key)
                        for i, f in own[key & UNKNOWN]:
                            row[i] += weight * values[f].get(index, 0)
                    rows += row
            self.field.budget.spend((len(rows) + len(known)) * (4 + width // 100))
            matrix, found = nmod_mat(
                (len(known) + len(rows)) // width, width, known + rows, point.prime
            ).rref()
            if found in (rank, width):
                break
            rank, known = found, matrix.entries()[: found * width]
        pivots, column = [], 0
        for r in range(found):
            while not matrix[r, column]:
                column += 1
            pivots.append(column)
        free = sorted(set(range(width)) - set(pivots), reverse=True)
        return [[j, *(p for r, p in enumerate(pivots) if matrix[r, j])] for j in free]
