"""Killing-Yano tensors: differential forms whose covariant derivative is antisymmetric in all indices."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from itertools import combinations, product
from typing import Any

import sympy as sp

from ...budget import Budget
from ...budget.limits import MAX_COMPONENTS
from ...door import public
from ...errors import InputError
from ...field.differential import Frac
from ...field.plan import Plan, with_restarts
from ...forms.linalg import Linear, add_term
from ...reading.coefficients import coefficient
from ...reading.containers import natural
from ...reading.problem import plan_for
from ...reading.reader import new_space
from ...solution import Step
from ..determining import Determining, Values, tensor_system
from ..results import KillingYanoTensors
from ..task import Task
from ..tensors import as_array, monomials, multiplicity, sorted_with_sign
from .metric import Metric


@public
def killing_yano_tensors(
    metric: Any,
    coords: Any = None,
    rank: int = 2,
    *,
    timeout: float | None = None,
    progress: bool | Callable[[Step], object] | None = None,
) -> KillingYanoTensors:
    """The Killing-Yano tensors of one rank. The other arguments are those of :func:`killing_vectors`."""
    task, g = Task(timeout, progress), Metric.of(metric, coords)
    size = len(g.coordinates)
    top = natural(rank, "rank", 1, size)
    if size**top > MAX_COMPONENTS:
        raise InputError(f"a tensor of rank {top} has more components than the limit of {MAX_COMPONENTS}")
    found = task.run(lambda: _tensors(task, g, top), KillingYanoTensors)
    return g.origin("killing_yano_tensors", rank=rank).marked(found)


def _tensors(task: Task, g: Metric, rank: int) -> KillingYanoTensors:
    size = len(g.coordinates)
    system = with_restarts(lambda plan: _equations(g, rank, plan, task.budget), plan_for(g.entries))
    solution = system.solve(task, plan_for(g.entries))
    positions = {indices: i for i, indices in enumerate(combinations(range(size), rank))}

    def tensor(values: Values) -> Any:
        places = map(sorted_with_sign, product(range(size), repeat=rank))
        return as_array(
            [sign * values[positions[own]] if sign else sp.S.Zero for own, sign in places], size, rank
        )

    return g.result(task, KillingYanoTensors, solution, tensor)


def _equations(g: Metric, rank: int, plan: Plan, budget: Budget) -> Determining:
    space = new_space(g.coordinates, g.room, plan, budget)
    field, size = space.field, len(g.coordinates)
    inverse = {pair: h / multiplicity(pair) for pair, h in g.hamiltonian(field).items()}
    lower = {(i, j): coefficient(field, g.entries[i * size + j]) for i, j in product(range(size), repeat=2)}

    @cache
    def christoffel(k: int, i: int, j: int) -> Frac:
        terms = (
            inverse[pair] * (lower[m, i].diff(j) + lower[m, j].diff(i) - lower[i, j].diff(m))
            for m in range(size)
            if (pair := (min(k, m), max(k, m))) in inverse
        )
        return sum(terms, field.ZERO) / 2

    unknowns = {indices: space.new((1 << size) - 1) for indices in combinations(range(size), rank)}

    def add(total: Linear, indices: tuple[int, ...], shift: int, c: Frac) -> None:
        own, sign = sorted_with_sign(indices)
        if sign:
            add_term(total, space.keys[unknowns[own]] + shift, c * sign)

    identities = []
    for (a, b), rest in product(monomials(size, 2), combinations(range(size), rank - 1)):
        budget.spend(1000)
        identities.append(total := dict[int, Frac]())
        for direction, indices in ((a, (b, *rest)), (b, (a, *rest))):
            add(total, indices, space.step[direction], field.ONE)
            for (place, i), k in product(enumerate(indices), range(size)):
                add(total, (*indices[:place], k, *indices[place + 1 :]), 0, -christoffel(k, direction, i))
    names = {u: g.fresh_name("Y" + "_".join(map(str, indices))) for indices, u in unknowns.items()}
    return tensor_system(space, identities, names)._replace(variables=list(g.coordinates))
