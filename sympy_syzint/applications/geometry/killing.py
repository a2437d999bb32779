"""Killing vectors and Killing tensors."""

from __future__ import annotations

import dataclasses
import time
from collections.abc import Callable
from itertools import product
from math import prod
from typing import Any

import sympy as sp

from ...errors import InputError
from ...field.budget import check_timeout
from ...field.differential import Field
from ...forms.linalg import Echelon, Linear, add_term
from ...solution import Step
from ..determining import Values, dimension_of, natural, parts_of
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
from ..tensors import monomials, multiplicity
from ..vector_field import VectorField
from ..witnessing import witnessed
from .metric import Metric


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
    :param timeout: passed to :func:`pdsolve_system`, as is ``progress``.

    >>> from sympy import diag, sin, symbols
    >>> from sympy_syzint import killing_vectors
    >>> theta, phi = symbols("theta phi")
    >>> killing_vectors(diag(1, sin(theta) ** 2), [theta, phi]).dimension
    3
    """
    if conformal and homothetic:
        raise InputError("choose conformal or homothetic; the conformal vectors include the homothetic ones")
    g = Metric.of(metric, coords)
    size = len(g.coordinates)
    system = g.killing_equations(1, size if conformal else 0 if homothetic else None)
    solution = system.solve({"timeout": timeout, "progress": progress})
    finite, families = parts_of(solution)
    basis = tidy_values(g.coordinates, finite, solution.nonzero, g.entries)
    found = KillingVectors(
        tuple(VectorField(g.coordinates, values[:size]) for values in basis),
        tuple(Family(VectorField(g.coordinates, f.values[:size]), f.free, f.conditions) for f in families),
        dimension_of(solution, finite, families),
        solution,
        tuple(sp.Add(*values[size:]) for values in basis),
        g.matrix,
        g.coordinates,
    )
    return witnessed(found, g.entries)


def killing_tensors(
    metric: Any,
    coords: Any = None,
    *,
    rank: int = 2,
    timeout: float | None = None,
    progress: bool | Callable[[Step], object] | None = None,
) -> KillingTensors:
    """The symmetric Killing tensors of one rank, those that are new told apart from products.

    The other arguments are those of :func:`killing_vectors`; ``timeout`` covers the lower ranks too.
    """
    g, top = Metric.of(metric, coords), natural(rank, "rank", 1)
    size, seconds, start = len(g.coordinates), check_timeout(timeout), time.monotonic()
    solutions = {}
    for n in range(top, 0, -1):
        left = None if seconds is None else max(0.0, seconds - (time.monotonic() - start))
        solutions[n] = g.killing_equations(n).solve({"timeout": left, "progress": progress})
    parts = {n: parts_of(solution) for n, solution in solutions.items()}
    finite, families = parts[top]
    nonzero = tuple(dict.fromkeys(factor for s in solutions.values() for factor in s.nonzero))
    generic = tuple(dict.fromkeys(item for s in solutions.values() for item in s.generic))
    positions = {monomial: i for i, monomial in enumerate(monomials(size, top))}

    def tensor(values: Values) -> Any:
        entries = [values[positions[tuple(sorted(index))]] for index in product(range(size), repeat=top)]
        return (
            sp.ImmutableMatrix(size, size, entries)
            if top == 2
            else sp.ImmutableDenseNDimArray(entries, (size,) * top)
        )

    reducible = new = None
    if any(families for _, families in parts.values()):
        generators = tuple(map(tensor, tidy_values(g.coordinates, finite, nonzero, g.entries)))
    else:
        ranks = {n: basis for n, (basis, _) in parts.items()}
        exprs = [*g.entries, *(value for basis in ranks.values() for values in basis for value in values)]
        reducible, new = (
            tuple(map(tensor, b))
            for b in with_field(g.coordinates, exprs, lambda f: _sorted_out(f, g, ranks))
        )
        generators = reducible + new
    found = KillingTensors(
        generators,
        tuple(Family(tensor(f.values), f.free, f.conditions) for f in families),
        dimension_of(solutions[top], finite, families),
        dataclasses.replace(solutions[top], nonzero=nonzero, generic=generic),
        reducible,
        new,
        tuple(sp.Symbol(g.fresh_name(f"p_{x.name}")) for x in g.coordinates),
        g.matrix,
        g.coordinates,
    )
    return witnessed(found, g.entries)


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
    return [write_vector(field, v, len(positions)) for v in reducible], [
        write_vector(field, v, len(positions)) for v in new
    ]
