"""Combinations of the unknowns that are transported along common characteristics.

In a hyperbolic system such as f_t = g_x + ..., g_t = f_x + ..., these are the Riemann invariants f + g and
f - g. On each block of them, part of the system reads X(w) + B*w = 0 with one vector field X.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

from flint import fmpq, fmpq_mat, fmpz_mat

from ...field.differential import Frac
from ...field.ring import pivots_of
from ...field.traits import bits
from ...forms.calculus import diff
from ...forms.linalg import Linear, add_into, dependency_conditions
from ...forms.space import Space
from .first_order import SolvedForm, complexity

Vector = tuple[Fraction, ...]


class Transport(NamedTuple):
    """The equations X(w) + B*w = 0 for a block w."""

    vector: dict[int, Frac]  # X, by variable
    matrix: dict[tuple[int, int], Frac]  # B


def blocks(space: Space, solved: SolvedForm, unknowns: Sequence[int]) -> Iterator[list[Linear]]:
    """All `unknowns`, which have the same arguments; then the combinations w with some w_x + c*w_y = 0."""
    field, n = space.field, len(unknowns)
    yield [{space.keys[u]: field.ONE} for u in unknowns]
    variables = list(bits(space.masks[unknowns[0]]))
    slopes = [solved.reduce({space.keys[u] + space.step[v]: field.ONE}) for v in variables for u in unknowns]
    conditions = dependency_conditions(field, slopes, [g.index for g in field.generators])
    touching: dict[int, dict[int, list[int]]] = {v: {} for v in variables}
    for number, row in enumerate(conditions.reduced_rows().values()):
        for column, entry in row.items():
            position, i = divmod(column, n)
            touching[variables[position]].setdefault(number, [0] * n)[i] = int(entry.leading_coefficient())
    seen: set[tuple[Vector, ...]] = set()
    for x, y in combinations(variables, 2):
        numbers = sorted(touching[x].keys() | touching[y].keys())
        if touching[x].keys() & touching[y].keys():
            field.budget.spend(20 * n * len(numbers))
            left, right = (fmpq_mat([touching[v].get(k, [0] * n) for k in numbers]) for v in (x, y))
            for basis in _eigenspaces(left, right):
                if len(basis) < n and basis not in seen:
                    seen.add(basis)
                    yield [
                        {space.keys[u]: field.number(c) for u, c in zip(unknowns, vector, strict=True) if c}
                        for vector in basis
                    ]


def _eigenspaces(left: fmpq_mat, right: fmpq_mat) -> Iterator[tuple[Vector, ...]]:
    """The kernels of `left + c*right` at those rational c where the rank drops."""
    generic = left + right * fmpq(1009, 997)  # should this be such a c, a block is missed and no more
    columns, rows = pivots_of(*generic.rref()), pivots_of(*generic.transpose().rref())
    minor, slope = (fmpq_mat([[m[i, j] for j in columns] for i in rows]) for m in (generic, right))
    for root, _ in minor.solve(slope).charpoly().roots():
        if root:
            kernel, nullity = fmpz_mat((generic - right / root).numer_denom()[0]).nullspace()
            if nullity > generic.ncols() - len(columns):
                basis = fmpq_mat(kernel.transpose()).rref()[0].tolist()[:nullity]
                yield tuple(tuple(Fraction(int(c.p), int(c.q)) for c in vector) for vector in basis)


def transports(space: Space, solved: SolvedForm, block: Sequence[Linear]) -> list[Transport]:
    """A basis of the equations X(w) + B*w = 0 that the `block` satisfies."""
    field = space.field
    names = SolvedForm()  # the column -1 - i stands for the member i of the block
    for i, member in enumerate(block):
        terms = names.reduce({**member, -1 - i: -field.ONE})
        names.solve(terms, max(terms))
    slopes = {
        v: [names.reduce(solved.reduce(diff(space, w, v))) for w in block]
        for v in range(len(field.variables))
    }
    foreign: dict[tuple[int, int], Linear] = {}
    for v, derivatives in slopes.items():
        for i, terms in enumerate(derivatives):
            for column, c in terms.items():
                if column >= 0:
                    foreign.setdefault((i, column), {})[v] = c
    components = SolvedForm()
    for row in sorted(foreign.values(), key=lambda terms: sum(c.size for c in terms.values())):
        if terms := components.reduce(row):
            components.solve(terms, min(terms, key=lambda v: complexity(terms[v])))
    found = []
    for free in sorted(slopes.keys() - components.values.keys()):
        vector = {
            free: field.ONE,
            **{v: value[free] for v, value in components.values.items() if free in value},
        }
        matrix: dict[tuple[int, int], Frac] = {}
        for i in range(len(block)):
            total: Linear = {}
            for v, c in vector.items():
                add_into(total, {column: entry for column, entry in slopes[v][i].items() if column < 0}, c)
            matrix |= {(i, -1 - column): -c for column, c in total.items()}
        found.append(Transport(vector, matrix))
    return found
