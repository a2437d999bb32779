"""Solutions that are polynomials in the generators over a power of the singular factors.

The linear system for the coefficients is first solved modulo a prime. That shows which few monomials
each solution needs, and only those enter the exact computation.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations_with_replacement, product
from math import comb, prod
from types import MappingProxyType
from typing import Any, NamedTuple

from flint import nmod_mat

from ..elimination.modular.modular import Point
from ..field.differential import Frac, Generator
from ..field.elementary import cos_sin
from ..field.ring import Poly, pivots_of
from ..field.traits import WAVES, Kind, bits
from ..forms.calculus import diff_by
from ..forms.linalg import Form, Linear, add_term, content, dependencies
from ..forms.space import ONE, UNKNOWN, Space

_MAX_COLUMNS = 2500  # The matrix is dense, so a wider one takes seconds even modulo a prime.


class _Shape(NamedTuple):
    power: int  # of the denominator
    excess: int  # of the numerator's degrees over the denominator's
    hidden: int = 0  # the degree in variables that no coefficient holds
    periodic: bool = False  # whether those enter as sines and cosines
    degree: int = 0  # If this is set, the solutions are polynomials of this total degree in the variables.


_SHAPES = (
    *(_Shape(0, 0, degree=degree) for degree in (1, 2, 4)),
    *(_Shape(power, excess) for power, excess in ((0, 0), (0, 3), (1, 0), (1, 2), (2, 2), (2, 4))),
    *(_Shape(power, excess, hidden) for power, excess, hidden in ((0, 1, 1), (0, 2, 2), (1, 2, 1))),
    *(_Shape(power, excess, hidden, True) for power, excess, hidden in ((1, 1, 1), (1, 2, 2))),
)


class Ansatz:
    # In a variable that no coefficient holds, each function that is tried obeys D**5*(D**2 + 1)*(D**2 + 4).
    REACH: Mapping[int, int] = MappingProxyType({9: 1, 7: 5, 5: 4})

    def __init__(self, space: Space, forms: Sequence[Form], unknowns: Sequence[int]) -> None:
        self.space, self.field = space, space.field
        self.forms, self.unknowns = forms, unknowns
        field = self.field
        self.explicit = [
            g for g in field.support(*(c for form in forms for c in form.values())) if g.variables
        ]
        for generator in list(self.explicit):
            if generator.kind in WAVES:
                pair = [g for g in field.generators if g.kind in WAVES and g.argument == generator.argument]
                self.explicit += [g for g in pair if g not in self.explicit]
        self.factors: list[Poly] = []
        for form in forms:
            order = max(map(space.order, form))
            principal = content(field, [c for key, c in form.items() if key and space.order(key) == order])
            for factor, _ in field.factors(principal)[1]:
                if any(g.kind == Kind.SIN and g.poly == factor for g in self.explicit):
                    factor = factor**2  # as 1 - cos**2 it is a simple factor
                if field.variables_of(factor) and factor not in self.factors:
                    self.factors.append(factor)

    def rounds(self) -> Iterator[list[Linear]]:
        """Ever larger ansatzes. A solution maps the unknowns to values, and ONE to the source's weight."""
        masks = [self.space.masks[u] for u in self.unknowns]
        has_angles = any(g.kind == Kind.SIN for g in self.explicit)
        widths = {
            s: sum(self._count(mask, s) for mask in masks) for s in _SHAPES if has_angles or not s.periodic
        }
        for shape in sorted(widths, key=widths.__getitem__):
            if widths[shape] <= _MAX_COLUMNS:
                yield self._in_shape(shape)

    def polynomials(self, degree: int) -> list[Linear]:
        """The solutions that are polynomials in the variables, of at most this total degree."""
        return self._in_shape(_Shape(0, 0, degree=degree))

    def _in_shape(self, shape: _Shape) -> list[Linear]:
        masks = [self.space.masks[u] for u in self.unknowns]
        functions = {mask: self._functions(mask, shape) for mask in dict.fromkeys(masks)}
        columns = [(u, f) for u, mask in zip(self.unknowns, masks, strict=True) for f in functions[mask]]
        return self.solutions(columns + [(ONE, self.field.ONE)] * any(ONE in form for form in self.forms))

    def _box(self, mask: int, shape: _Shape) -> tuple[Poly, dict[Generator, int], list[Frac]]:
        """The denominator, each generator's highest power, and the variables that no coefficient holds."""
        field = self.field
        den = prod(
            (p**shape.power for p in self.factors if not field.variables_of(p) & ~mask), start=field.one
        )
        tops = {
            g: int(den.degrees()[g.index]) + shape.excess if not g.order else (g.order - 1) * any(shape)
            for g in self.explicit
            if not g.variables & ~mask
        }
        absent = [v for v in bits(mask) if not any(g.variables >> v & 1 for g in tops)]
        return den, tops, [field.variables[v].value for v in absent]

    def _count(self, mask: int, shape: _Shape) -> int:
        if shape.degree:
            return comb(mask.bit_count() + shape.degree, shape.degree)
        _, tops, absent = self._box(mask, shape)
        hidden = (
            1 + 2 * shape.hidden * len(absent)
            if shape.periodic
            else comb(len(absent) + shape.hidden, shape.hidden)
        )
        return hidden * prod(top + 1 for top in tops.values())

    def _functions(self, mask: int, shape: _Shape) -> list[Frac]:
        """The functions of the ansatz, the simplest last."""
        field = self.field
        if shape.degree:
            factors = [*(field.variables[v].value for v in bits(mask)), field.ONE]
            products = (
                prod(xs, start=field.ONE) for xs in combinations_with_replacement(factors, shape.degree)
            )
            return sorted(products, key=lambda f: -int(f.num.total_degree()))
        den, tops, absent = self._box(mask, shape)
        degrees = range(shape.hidden, 0, -1)
        if shape.periodic:
            waves = [[wave for k in reversed(degrees) for wave in cos_sin(x * k)] for x in absent]
            hidden = [wave for own in waves for wave in reversed(own)]
        else:
            hidden = [
                prod(xs, start=field.ONE) for k in degrees for xs in combinations_with_replacement(absent, k)
            ]
        exponents = sorted(product(*(range(top + 1) for top in tops.values())), key=sum, reverse=True)
        monomials = [field.monomial((g.index for g in tops), e) for e in exponents]
        return [
            factor * field.cancel(monomial, den) for factor in (*hidden, field.ONE) for monomial in monomials
        ]

    def solutions(self, columns: list[tuple[int, Frac]]) -> list[Linear]:
        """Those that are combinations of the `columns`, each of which is a function for one unknown."""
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
                        if weight := form.get(space.keys[unknown] + index):
                            add_term(images[-1], number, slope * field.lift(weight))
            for relation in dependencies(field, images, constant_in=-1):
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
        known: list[Any] = []
        while True:
            rows: list[int] = []
            for _ in range(1 + width // max(1, len(self.forms)) // (1 if rank < 0 else 3)):
                point.move()
                values = {f: {i: point.frac(d) for i, d in jet.items()} for f, jet in jets.items()}
                for form in self.forms:
                    row = [0] * width
                    for key, c in form.items():
                        weight, index = point.poly(c), space.index(key)
                        for i, name in own.get(key & UNKNOWN, ()):
                            row[i] += weight * values[name].get(index, 0)
                    rows += row
            self.field.budget.spend((len(rows) + len(known)) * (2 + width // 300))
            matrix, found = nmod_mat(
                (len(known) + len(rows)) // width, width, known + rows, point.prime
            ).rref()
            if found in (rank, width):
                break
            rank, known = found, matrix.entries()[: found * width]
        pivots = pivots_of(matrix, found)
        free = sorted(set(range(width)) - set(pivots), reverse=True)
        return [[j, *(p for r, p in enumerate(pivots) if matrix[r, j])] for j in free]
