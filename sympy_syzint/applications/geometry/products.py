"""Killing tensors that are products of those of lower ranks, and the proof that there are no others."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache, partial
from itertools import islice, product
from math import prod
from typing import NamedTuple, TypeVar

import sympy as sp

from ...budget import GaveUp, OutOfTime, allowances
from ...elimination.modular.dimension_bound import DimensionBound
from ...elimination.modular.full_rank import assume_generic
from ...elimination.modular.modular import ModularEchelon, Point, Row
from ...expressions.assumptions import assumptions, generic_items
from ...field.differential import Field, Frac
from ...field.plan import Plan, with_restarts
from ...field.traits import DOUBTFUL
from ...forms.linalg import Echelon, Linear, add_into, scaled
from ...reading.input_system import InputSystem
from ...reading.inventory import inventory_of
from ...reading.problem import parse_derived
from ...solution import Derivation, PDESolution, Statistics, Step
from ...writing.names import fresh_names
from ...writing.textbook import Textbook
from ..determining import Determining, Values
from ..span import Coordinates, normalised, read_vector, shortest_modulo, tidy_basis, weight, write_vector
from ..task import Task
from ..tensors import monomials, multiplicity
from .metric import Metric

T = TypeVar("T", Frac, sp.Expr)

_MAX_TRIED = 2  # components that a multiple of the metric may cancel
_MAX_TIDIED = 40  # terms; a longer component stays a sum of products


class Sorted(NamedTuple):
    """A basis of the Killing tensors of one rank."""

    reducible: list[Values]
    new: list[Values]
    parts: tuple[Values, ...] = ()  # each new tensor as a rest, and a factor of the inverse metric
    nonzero: tuple[sp.Expr, ...] = ()  # what keeps the tensors independent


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


def _inverse_metric(field: Field, g: Metric) -> Linear:
    positions = {pair: i for i, pair in enumerate(monomials(len(g.coordinates), 2))}
    return {positions[pair]: h / multiplicity(pair) for pair, h in g.hamiltonian(field).items()}


def sorted_out(field: Field, g: Metric, rank: int, basis: list[Values], lower: dict[int, Sorted]) -> Sorted:
    """Bases of the products in the span of `basis`, and of the rest."""
    size, read, write = len(g.coordinates), cache(partial(read_vector, field)), Textbook(field)
    length = len(monomials(size, rank))
    products = [_product(size, (n, rank - n), read(a), read(b)) for n, a, b in _pairs(lower, rank)]
    products = sorted((normalised(field, vector) for vector in products), key=weight)
    if rank == 2:
        products.insert(0, _inverse_metric(field, g))
    echelon = Echelon(field)
    rows = Coordinates(field, products).rows()
    reducible = [p for p, row in zip(products, rows, strict=True) if echelon.add(row)]
    new = tidy_basis(field, list(map(read, basis)), reducible)
    if len(reducible) + len(new) != len(basis):
        raise GaveUp  # A product is in the span only by a hidden identity.
    shortest = [_shortest(field, vector, reducible, length, rank == 2) for vector in new]
    # This basis is made of other tensors than the solver's, and may be dependent for other values.
    Echelon(field, Coordinates(field, [*reducible, *(own for own, _ in shortest)]).rows(), record=True)
    return Sorted(
        [write_vector(write, vector, length) for vector in reducible],
        [write_vector(write, whole, length) for whole, _ in shortest],
        tuple(write_vector(write, parts, length + 1) for _, parts in shortest),
        tuple(assumptions(field, abridged=True)),
    )


def _shortest(
    field: Field, vector: Linear, reducible: list[Linear], length: int, has_metric: bool
) -> tuple[Linear, Linear]:
    """The shortest form of a tensor modulo products, whole and in parts.

    The parts are a rest, and at the position `length` a function that multiplies the inverse metric.
    That is how separation of variables gives such tensors, as Carter's.
    """
    options = [shortest_modulo(field, vector, reducible)]
    metric = reducible[0] if has_metric else {}
    for i in sorted(vector.keys() & metric.keys(), key=lambda i: metric[i].size)[:_MAX_TRIED]:
        add_into(parts := dict(vector), metric, -(factor := vector[i] / metric[i]))
        if parts and factor.size < _MAX_TIDIED:
            options.append(
                shortest_modulo(field, parts | {length: factor}, [{length: field.ONE}, *reducible[1:]])
            )
    parts = normalised(field, min(options, key=lambda own: sum(c.size for c in own.values())))
    if 2 * sum(c.num.leading_coefficient() < 0 for c in parts.values()) > len(parts):
        parts = scaled(parts, -1)
    add_into(whole := {i: c for i, c in parts.items() if i != length}, metric, parts.get(length, field.ZERO))
    return whole, parts


def only_products(
    system: Determining, g: Metric, rank: int, lower: dict[int, Sorted], task: Task
) -> tuple[PDESolution, Sorted] | None:
    """The solution, if the products are as many as a bound on the dimension allows. It needs no solve."""
    problem = parse_derived(system)
    factors = [c for own in lower.values() for values in own.new for c in values]
    room = g.room + inventory_of(factors).room(problem.variables, 0)

    def attempt(plan: Plan) -> tuple[PDESolution, Sorted] | None:
        given = InputSystem(problem, plan, task.budget, extra_room=room)
        bound = DimensionBound(given.space, given.forms, given.unknowns)
        found = _independent_products(given.field, g, rank, lower)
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
    with suppress(GaveUp, OutOfTime), task.budget.allowance(allowances.PRODUCTS_BOUND):
        return with_restarts(attempt)
    return None


def _independent_products(field: Field, g: Metric, rank: int, lower: dict[int, Sorted]) -> list[Values]:
    size, read, write = len(g.coordinates), cache(partial(read_vector, field)), Textbook(field)
    length = len(monomials(size, rank))
    pairs = [(_product(size, (n, rank - n), read(a), read(b)), n, a, b) for n, a, b in _pairs(lower, rank)]
    pairs.sort(key=lambda pair: weight(pair[0]))
    metric = [_inverse_metric(field, g)] if rank == 2 else []
    vectors = [*metric, *(pair[0] for pair in pairs)]
    if any(c.traits & DOUBTFUL for vector in vectors for c in vector.values()):
        raise GaveUp
    found = [write_vector(write, vector, length) for vector in metric]
    for vector, n, *factors in (pairs[k - len(metric)] for k in _independent(field, vectors)[len(metric) :]):
        if all(c.size <= _MAX_TIDIED for c in vector.values()):
            found.append(write_vector(write, normalised(field, vector), length))
        else:
            left, right = ({i: c for i, c in enumerate(values) if c != 0} for values in factors)
            written = _product(size, (n, rank - n), left, right)
            found.append(tuple(written[i] if i in vector else sp.S.Zero for i in range(length)))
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
