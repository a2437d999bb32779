"""Killing vectors and Killing tensors."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from itertools import product
from typing import Any

import sympy as sp

from ...budget import OutOfTime
from ...budget.limits import MAX_COMPONENTS, MAX_RANK
from ...door import public
from ...errors import InputError
from ...expressions.algebra import with_field
from ...expressions.assumptions import distinct
from ...reading.containers import natural
from ...reading.problem import plan_for
from ...solution import PDESolution, Step
from ..determining import Part, Values, parts_of
from ..results import KillingTensors, KillingVectors
from ..task import Task
from ..tensors import as_array, monomials
from ..vector_field import VectorField
from .metric import Metric
from .products import Sorted, only_products, sorted_out

_SECONDS_PER_COMPONENT = 3e-6


@public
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
    solution = g.killing_equations(task, 1, factor_variables).solve(task, plan_for(g.entries))

    def more(basis: list[Values], families: list[Part]) -> dict[str, Any]:
        return {"factors": tuple(sp.Add(*values[size:]) for values in basis)}

    return g.result(task, KillingVectors, solution, lambda own: VectorField(g.coordinates, own[:size]), more)


@public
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
    solution = g.killing_equations(task, rank, size).solve(task, plan_for(g.entries))
    momenta = _momenta(g)
    powers = [sp.Mul(*(momenta[i] for i in monomial)) for monomial in monomials(size, rank - 1)]

    def more(basis: list[Values], families: list[Part]) -> dict[str, Any]:
        tails = (own[-len(powers) :] for own in (*basis, *(f.values for f in families)))
        return {"momenta": momenta, "_factors": tuple(sp.Add(*map(sp.Mul, own, powers)) for own in tails)}

    return g.result(task, KillingTensors, solution, partial(_tensor, task, size, rank), more)


def _momenta(g: Metric) -> tuple[sp.Symbol, ...]:
    return tuple(sp.Symbol(g.fresh_name(f"p_{x.name}")) for x in g.coordinates)


def _tensors(task: Task, g: Metric, top: int) -> KillingTensors:
    size = len(g.coordinates)
    solutions: list[PDESolution] = []
    ranks: dict[int, Sorted] = {}
    # The lower ranks serve only to tell products, so the highest keeps half of the time.
    with suppress(OutOfTime), task.budget.keeping_back((task.budget.remaining() or 0) / 2):
        while len(ranks) == len(solutions) < top - 1:
            solutions.append(_of_rank(task, g, len(solutions) + 1, ranks))
    solutions.append(solution := _of_rank(task, g, top, ranks))
    sources: list[PDESolution | Sorted] = [*reversed(solutions), *([ranks[top]] if top in ranks else [])]
    nonzero = tuple(distinct(factor for source in sources for factor in source.nonzero))
    generic = tuple(dict.fromkeys(item for s in reversed(solutions) for item in s.generic))
    tensor = cache(partial(_tensor, task, size, top))
    more: dict[str, Any] = {"momenta": _momenta(g)}
    basis = None
    if top in ranks:
        reducible, new = (tuple(map(tensor, own)) for own in ranks[top][:2])
        basis, pairs = [*ranks[top][0], *ranks[top].new], zip(new, ranks[top].parts, strict=True)
        in_parts = tuple((k, tensor(own), own[-1]) for k, own in pairs if own[-1] != 0)
        more |= {"reducible": reducible, "new": new, "_in_parts": in_parts}
    solution = dataclasses.replace(solution, nonzero=nonzero, generic=generic)
    return g.result(task, KillingTensors, solution, tensor, lambda *parts: more, basis)


def _of_rank(task: Task, g: Metric, rank: int, ranks: dict[int, Sorted]) -> PDESolution:
    """Solve for one rank. If all lower ones are in `ranks`, its sorted basis is added there."""
    system, has_lower = g.killing_equations(task, rank), len(ranks) == rank - 1
    # At rank 2 a solve is quick and finds the special parameters, unless it has to integrate radicals.
    has_radicals = any(not p.exp.is_Integer for p in g.matrix.atoms(sp.Pow) if p.base.has(sp.Add))
    if has_lower and rank + has_radicals > 2 and (found := only_products(system, g, rank, ranks, task)):
        solution, ranks[rank] = found
        return solution
    solution = system.solve(task, plan_for(g.entries))
    finite, families = parts_of(solution)
    if has_lower and not families:
        exprs = [
            *g.entries,
            *(c for values in (*finite, *(v for own in ranks.values() for v in own.new)) for c in values),
        ]
        compute = partial(
            with_field, g.coordinates, exprs, lambda f: sorted_out(f, g, rank, finite, ranks), task.budget
        )
        if (basis := task.attempt("telling products from new tensors", compute, None)) is not None:
            ranks[rank] = basis
    return solution
