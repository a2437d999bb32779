"""Killing vectors and Killing tensors."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import product
from math import prod
from typing import Any

import sympy as sp

from ...errors import InputError
from ...field.budget import GaveUp, OutOfTime
from ...field.differential import Field
from ...field.limits import MAX_COMPONENTS, MAX_RANK
from ...forms.linalg import Echelon, Linear, add_term
from ...solution import Step
from ...translation.containers import natural
from ..determining import Values, dimension_of, parts_of
from ..results import Family, KillingTensors, KillingVectors
from ..span import (
    Coordinates,
    normalised,
    read_vector,
    tidy_basis,
    tidy_values,
    weight,
    with_field,
    write_vector,
)
from ..task import Task
from ..tensors import as_array, monomials, multiplicity
from ..vector_field import VectorField
from ..witnessing import for_the_user
from .metric import Metric

_SECONDS_PER_COMPONENT = 3e-6


def killing_vectors(
    metric: Any,
    coords: Any = None,
    *,
    conformal: bool = False,
    homothetic: bool = False,
    timeout: float | None = None,
    progress: bool | Callable[[Step], object] | None = None,
) -> KillingVectors:
    """The vector fields X with ``L_X g = 0``.

    :param metric: the components with lower indices as a matrix, or a two-form of ``sympy.diffgeom``.
    :param coords: the coordinates; optional for a two-form.
    :param conformal: allow ``L_X g = w g`` with a function w.
    :param homothetic: allow it with a constant w.
    :param timeout: seconds for the whole call. ``progress`` is as for :func:`pdsolve_system`.

    >>> from sympy import diag, sin, symbols
    >>> from sympy_syzint import killing_vectors
    >>> theta, phi = symbols("theta phi")
    >>> killing_vectors(diag(1, sin(theta) ** 2), [theta, phi]).dimension
    3
    """
    if conformal and homothetic:
        raise InputError("choose conformal or homothetic; the conformal vectors include the homothetic ones")
    task, g = Task(timeout, progress), Metric.of(metric, coords)
    factor_variables = len(g.coordinates) if conformal else 0 if homothetic else None
    origin = g.origin("killing_vectors", conformal=conformal, homothetic=homothetic)
    return origin.marked(task.run(lambda: _vectors(task, g, factor_variables), KillingVectors))


def _vectors(task: Task, g: Metric, factor_variables: int | None) -> KillingVectors:
    size = len(g.coordinates)
    solution = g.killing_equations(task, 1, factor_variables).solve(task)
    finite, families = parts_of(solution)
    basis = tidy_values(task, g.coordinates, finite, solution.nonzero, g.entries)
    found = KillingVectors(
        tuple(VectorField(g.coordinates, values[:size]) for values in basis),
        tuple(Family(VectorField(g.coordinates, f.values[:size]), f.free, f.conditions) for f in families),
        dimension_of(solution, finite, families, task),
        solution,
        tuple(sp.Add(*values[size:]) for values in basis),
        g.matrix,
        g.coordinates,
    )
    return for_the_user(found, g.entries, g.stand_ins, task)


def killing_tensors(
    metric: Any,
    coords: Any = None,
    *,
    rank: int = 2,
    conformal: bool = False,
    timeout: float | None = None,
    progress: bool | Callable[[Step], object] | None = None,
) -> KillingTensors:
    """The symmetric Killing tensors of one rank, those that are new told apart from products.

    With ``conformal`` it finds the trace-free tensors whose integrals are constant on null geodesics, and
    does not sort out products. The other arguments are those of :func:`killing_vectors`; ``timeout`` covers
    the lower ranks too.
    """
    task, g = Task(timeout, progress), Metric.of(metric, coords)
    top = natural(rank, "rank", 1, MAX_RANK)
    if len(g.coordinates) ** top > MAX_COMPONENTS:
        raise InputError(f"a tensor of rank {top} has more components than the limit of {MAX_COMPONENTS}")
    compute = _conformal_tensors if conformal else _tensors
    origin = g.origin("killing_tensors", rank=rank, conformal=conformal)
    return origin.marked(task.run(lambda: compute(task, g, top), KillingTensors))


def _tensor(task: Task, size: int, rank: int, values: Values) -> Any:
    with task.budget.grace():
        task.budget.check_time(_SECONDS_PER_COMPONENT * size**rank)
    positions = {monomial: i for i, monomial in enumerate(monomials(size, rank))}
    return as_array(
        [values[positions[tuple(sorted(index))]] for index in product(range(size), repeat=rank)], size, rank
    )


def _conformal_tensors(task: Task, g: Metric, rank: int) -> KillingTensors:
    size = len(g.coordinates)
    solution = g.killing_equations(task, rank, size).solve(task)
    finite, families = parts_of(solution)
    basis = tidy_values(task, g.coordinates, finite, solution.nonzero, g.entries)
    momenta, tensor = _momenta(g), partial(_tensor, task, size, rank)
    powers = [sp.Mul(*(momenta[i] for i in monomial)) for monomial in monomials(size, rank - 1)]
    found = KillingTensors(
        tuple(map(tensor, basis)),
        tuple(Family(tensor(f.values), f.free, f.conditions) for f in families),
        dimension_of(solution, finite, families, task),
        solution,
        momenta=momenta,
        metric=g.matrix,
        coordinates=g.coordinates,
        _factors=tuple(
            sp.Add(*map(sp.Mul, own[-len(powers) :], powers))
            for own in (*basis, *(f.values for f in families))
        ),
    )
    return for_the_user(found, g.entries, g.stand_ins, task)


def _momenta(g: Metric) -> tuple[sp.Symbol, ...]:
    return tuple(sp.Symbol(g.fresh_name(f"p_{x.name}")) for x in g.coordinates)


def _tensors(task: Task, g: Metric, top: int) -> KillingTensors:
    size = len(g.coordinates)
    solutions = {top: g.killing_equations(task, top).solve(task)}
    with suppress(OutOfTime):
        for n in range(top - 1, 0, -1):
            solutions[n] = g.killing_equations(task, n).solve(task)
    parts = {n: parts_of(solution) for n, solution in solutions.items()}
    finite, families = parts[top]
    nonzero = tuple(dict.fromkeys(factor for s in solutions.values() for factor in s.nonzero))
    generic = tuple(dict.fromkeys(item for s in solutions.values() for item in s.generic))
    tensor = partial(_tensor, task, size, top)
    ranks = {n: basis for n, (basis, others) in parts.items() if not others}
    reducible = new = sorted_out = None
    if len(ranks) == top:
        exprs = [*g.entries, *(value for basis in ranks.values() for values in basis for value in values)]
        compute = partial(with_field, g.coordinates, exprs, lambda f: _sorted_out(f, g, ranks), task.budget)
        sorted_out = task.attempt("telling products from new tensors", compute, None)
    if sorted_out is None:
        generators = tuple(map(tensor, tidy_values(task, g.coordinates, finite, nonzero, g.entries)))
    else:
        reducible, new = (tuple(map(tensor, basis)) for basis in sorted_out)
        generators = reducible + new
    found = KillingTensors(
        generators,
        tuple(Family(tensor(f.values), f.free, f.conditions) for f in families),
        dimension_of(solutions[top], finite, families, task),
        dataclasses.replace(solutions[top], nonzero=nonzero, generic=generic),
        reducible,
        new,
        _momenta(g),
        g.matrix,
        g.coordinates,
    )
    return for_the_user(found, g.entries, g.stand_ins, task)


def _sorted_out(field: Field, g: Metric, ranks: dict[int, list[Values]]) -> tuple[list[Values], list[Values]]:
    """Bases of the products among the tensors of the highest rank, and of the rest."""
    size, top = len(g.coordinates), max(ranks)
    indices = {n: monomials(size, n) for n in ranks}
    positions = {monomial: i for i, monomial in enumerate(indices[top])}
    tensors = {
        n: tidy_basis(field, [read_vector(field, values) for values in found]) for n, found in ranks.items()
    }
    products: list[Linear] = []
    for n in range(1, top // 2 + 1):
        for left, right in product(tensors[n], tensors[top - n]):
            total: Linear = {}
            for (i, a), (j, b) in product(left.items(), right.items()):
                own = indices[n][i], indices[top - n][j]
                monomial = tuple(sorted(own[0] + own[1]))
                add_term(
                    total, positions[monomial], a * b * prod(map(multiplicity, own)) / multiplicity(monomial)
                )
            products.append(normalised(field, total))
    products.sort(key=weight)
    if top == 2:
        products.insert(
            0, {positions[pair]: h / multiplicity(pair) for pair, h in g.hamiltonian(field).items()}
        )
    echelon = Echelon(field)
    reducible = [
        p for p, row in zip(products, Coordinates(field, products).rows(), strict=True) if echelon.add(row)
    ]
    new = tidy_basis(field, tensors[top], reducible)
    if len(reducible) + len(new) != len(tensors[top]):
        raise GaveUp  # A product is in the span only by a hidden identity.
    return [write_vector(field, v, len(positions)) for v in reducible], [
        write_vector(field, v, len(positions)) for v in new
    ]
