"""The structure of a finite Lie algebra. The class is pickled, so it stays plain and stays here."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, product
from typing import Any

import sympy as sp

from ...budget import Budget
from ...errors import UnsupportedError
from ...expressions.algebra import with_field
from ...field.differential import Field
from ...forms.linalg import Echelon, Form, Linear, add_into, cleared, dependencies, lifted, without_zeros
from ...printing.display import Displayed, Labelled, Remark, Section
from ...writing.tidy import tidy
from ..span import read_vector
from ..vector_field import VectorField
from .commutators import Table


@dataclass(frozen=True, repr=False)
class LieAlgebra(Displayed):
    """A Lie algebra in the basis ``X1, X2, ...`` of a result's generators, for generic parameters."""

    structure_constants: Any
    """An array whose entry ``[i, j, k]`` is the coefficient of generator k in the bracket of i and j."""
    killing_form: Any
    """The matrix of the traces of ``ad(Xi)*ad(Xj)``."""
    centre: tuple[sp.Expr, ...]
    """A basis of the elements that commute with all."""
    derived_series: tuple[tuple[sp.Expr, ...], ...]
    """Bases of the algebra, of its brackets, of their brackets, and so on until nothing changes."""
    is_semisimple: bool
    """Whether the Killing form is not degenerate."""
    is_partial: bool = False
    """Whether the symmetries have infinite families too, which are left out here."""

    @property
    def is_solvable(self) -> bool:
        """Whether the derived series ends in zero."""
        return not self.derived_series[-1]

    def _sections(self) -> list[Section]:
        kind = (
            "solvable"
            if self.is_solvable
            else "semisimple"
            if self.is_semisimple
            else "neither solvable nor semisimple"
        )
        lines = [
            Labelled("kind", Remark(kind)),
            Labelled("dimensions of the derived series", sp.Tuple(*map(len, self.derived_series))),
            Labelled("centre", sp.Tuple(*self.centre)),
        ]
        remark = Remark("(of the generators alone; the infinite families are left out)")
        is_generic = bool(self.structure_constants.free_symbols)
        return [
            ("", [*lines, *[remark] * self.is_partial, *[Remark("(for generic parameters)")] * is_generic])
        ]


def algebra_of(table: Table, names: Sequence[sp.Symbol], *, is_partial: bool) -> LieAlgebra:
    size = len(table)
    if any(isinstance(entry, VectorField) for row in table for entry in row):
        raise UnsupportedError(
            "the generators span no algebra: a bracket of two lies in a family or is of a higher order"
        )
    span = range(size)
    constants = [[[sp.diff(entry, name) for name in names] for entry in row] for row in table]

    def compute(field: Field) -> LieAlgebra:
        c = [[read_vector(field, tuple(entry)) for entry in row] for row in constants]

        def written(vectors: Sequence[Linear]) -> tuple[sp.Expr, ...]:
            return tuple(
                sp.Add(*(tidy(weight) * names[k] for k, weight in vector.items())) for vector in vectors
            )

        def bracket(left: Linear, right: Linear) -> Form:
            total: Linear = {}
            for (i, a), (j, b) in product(left.items(), right.items()):
                add_into(total, c[i][j], a * b)
            return cleared(field, total)[0]

        series = [[{k: field.ONE} for k in span]]
        while series[-1]:
            rows = Echelon(field, (bracket(a, b) for a, b in combinations(series[-1], 2))).reduced_rows()
            if len(rows) == len(series[-1]):
                break
            series.append([lifted(field, rows[k]) for k in sorted(rows)])
        adjoints = [{j * size + k: w for j in span for k, w in c[i][j].items()} for i in span]
        form = [
            [
                sum(
                    (w * c[j][key % size].get(key // size, field.ZERO) for key, w in adjoints[i].items()),
                    field.ZERO,
                )
                for j in span
            ]
            for i in span
        ]
        return LieAlgebra(
            sp.ImmutableDenseNDimArray(sp.flatten(constants), (size,) * 3),
            sp.ImmutableMatrix(size, size, [tidy(entry) for row in form for entry in row]),
            written(dependencies(field, adjoints)),
            tuple(map(written, series)),
            bool(size) and not dependencies(field, [without_zeros(dict(enumerate(row))) for row in form]),
            is_partial,
        )

    return with_field((), sp.flatten(constants), compute, Budget())
