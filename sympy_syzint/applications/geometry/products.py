"""Killing tensors that are products of those of lower ranks, and the proof that there are no others."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache, partial
from itertools import islice, product
from math import prod
from typing import NamedTuple, TypeVar

import sympy as sp

from ...elimination.dimension_bound import DimensionBound
from ...elimination.full_rank import assume_generic
from ...elimination.modular import ModularEchelon, Point, Row
from ...field.budget import GaveUp, OutOfTime
from ...field.differential import Field, Frac
from ...field.plan import Plan, with_restarts
from ...field.traits import DOUBTFUL
from ...forms.linalg import Echelon, Linear
from ...solution import Derivation, PDESolution, Statistics, Step
from ...translation.assumptions import assumptions, generic_items
from ...translation.input_system import InputSystem
from ...translation.inventory import inventory_of
from ...translation.problem import fresh_names, parse
from ...translation.tidy import tidy
from ..determining import Determining, Values
from ..span import Coordinates, normalised, read_vector, shortest_modulo, tidy_basis, weight, write_vector
from ..task import Task
from ..tensors import monomials, multiplicity
from .metric import Metric

T = TypeVar("T", Frac, sp.Expr)

_WORK = 4e9  # for the bound on the dimension
_MAX_TIDIED = 40  # terms; a longer component stays a sum of products


class Sorted(NamedTuple):
    """A basis of the Killing tensors of one rank."""

    reducible: list[Values]
    new: list[Values]


def _product(size: int, ranks: tuple[int, int], left: dict[int, T], right: dict[int, T]) -> dict[int, T]:
    """The symmetric product. A tensor maps the positions of its monomials to its components."""
    first, second = (monomials(size, rank) for rank in ranks)
    positions = {monomial: i for i, monomial in enumerate(monomials(size, sum(ranks)))}
    total: dict[int, T] = {}
    for (i, a), (j, b) in product(left.items(), right.items()):
        monomial = tuple(sorted(first[i] + second[j]))
        term = a * b * prod(map(multiplicity, (first[i], second[j]))) / multiplicity(monomial)
        position = positions[monomial]
        total[position] = total[position] + term if position in total else term
    return {position: c for position, c in total.items() if c != 0}


def _pairs(lower: dict[int, Sorted], rank: int) -> Iterator[tuple[int, Values, Values]]:
    """Factors for all products of one rank: one that is no product itself, with its rank, and any other."""
    for n in range(1, rank // 2 + 1):
        # The first reducible tensor of rank 2 is the metric.
        for left in [*lower[n].reducible[: n == 2], *lower[n].new]:
            yield from ((n, left, right) for right in (*lower[rank - n].reducible, *lower[rank - n].new))


def sorted_out(field: Field, g: Metric, rank: int, basis: list[Values], lower: dict[int, Sorted]) -> Sorted:
    """Bases of the products in the span of `basis`, and of the rest."""
    size = len(g.coordinates)
    positions = {monomial: i for i, monomial in enumerate(monomials(size, rank))}
    read = cache(partial(read_vector, field))
    products: list[Linear] = [
        normalised(field, _product(size, (n, rank - n), read(left), read(right)))
        for n, left, right in _pairs(lower, rank)
    ]
    products.sort(key=weight)
    if rank == 2:
        products.insert(
            0, {positions[pair]: h / multiplicity(pair) for pair, h in g.hamiltonian(field).items()}
        )
    echelon = Echelon(field)
    rows = Coordinates(field, products).rows()
    reducible = [p for p, row in zip(products, rows, strict=True) if echelon.add(row)]
    new = tidy_basis(field, list(map(read, basis)), reducible)
    if len(reducible) + len(new) != len(basis):
        raise GaveUp  # A product is in the span only by a hidden identity.
    new = [shortest_modulo(field, vector, reducible) for vector in new]
    return Sorted(*([write_vector(field, v, len(positions)) for v in own] for own in (reducible, new)))


def only_products(
    system: Determining, size: int, rank: int, lower: dict[int, Sorted], task: Task
) -> tuple[PDESolution, Sorted] | None:
    """The solution, if the products are as many as a bound on the dimension allows. It needs no solve."""
    problem = parse(system.equations, system.unknowns, system.variables, derived=True)
    factors = [c for own in lower.values() for values in own.new for c in values]
    room = inventory_of(factors).room(problem.variables, 0)

    def attempt(plan: Plan) -> tuple[PDESolution, Sorted] | None:
        given = InputSystem(problem, plan, task.budget, extra_room=room)
        bound = DimensionBound(given.space, given.forms, given.unknowns)
        found = _independent_products(given.field, size, rank, lower)
        if not any(best == len(found) for best in bound.bounds(patient=True)):
            return None
        assume_generic(given.space, given.forms)
        constants = [sp.Symbol(name) for name in islice(fresh_names("C", problem.names), len(found))]
        values = [
            sp.Add(*(c * own[i] for c, own in zip(constants, found, strict=True)))
            for i in range(len(given.unknowns))
        ]
        counts = ((0, len(found)),) if found else ()
        text = f"the dimension is at most {len(found)}, and products of lower ranks give that many solutions"
        task.report.step(1, step := Step("solve_finite_type", text, 0, 0))
        solution = PDESolution(
            "solved",
            tuple(zip(problem.unknowns, values, strict=True)),
            tuple(constants),
            nonzero=tuple(dict.fromkeys((*system.nonzero, *assumptions(given.field)))),
            equations=problem.equations,
            unknowns=problem.unknowns,
            variables=problem.variables,
            steps=Derivation([step]),
            statistics=Statistics(counts, counts),
            generic=tuple(generic_items(given.field)),
            _presumed=tuple(system.nonzero),
        )
        return solution, Sorted(found, [])

    task.report.stage("bounding the dimension")
    with suppress(GaveUp, OutOfTime), task.budget.allowance(_WORK):
        return with_restarts(attempt)
    return None


def _independent_products(field: Field, size: int, rank: int, lower: dict[int, Sorted]) -> list[Values]:
    read, pairs = cache(partial(read_vector, field)), list(_pairs(lower, rank))
    products = [_product(size, (n, rank - n), read(left), read(right)) for n, left, right in pairs]
    if any(c.traits & DOUBTFUL for vector in products for c in vector.values()):
        raise GaveUp
    order = sorted(range(len(products)), key=lambda k: weight(products[k]))
    found = []
    for k in (order[j] for j in _independent(field, [products[k] for k in order])):
        n, *factors = pairs[k]
        left, right = ({i: c for i, c in enumerate(values) if c != 0} for values in factors)
        is_short = all(c.size <= _MAX_TIDIED for c in products[k].values())
        written = (
            {i: tidy(c) for i, c in normalised(field, products[k]).items()}
            if is_short
            else _product(size, (n, rank - n), left, right)
        )
        found.append(
            tuple(written[i] if i in products[k] else sp.S.Zero for i in range(len(monomials(size, rank))))
        )
    return found


def _independent(field: Field, vectors: Sequence[Linear]) -> list[int]:
    """Positions of vectors that their values at some points modulo a prime prove independent.

    The pivot of a row is its largest column, so the earlier vectors get the larger ones.
    """
    point = Point(field)
    echelon, rank = ModularEchelon(field, point.prime), -1
    while rank < (rank := len(echelon.pivots)):
        rows: dict[int, Row] = {}
        for number, vector in enumerate(vectors):
            for i, c in vector.items():
                rows.setdefault(i, {})[-number] = point.frac(c)
        for row in rows.values():
            echelon.add(row)
        point.move()
    return sorted(-column for column in echelon.pivots)
