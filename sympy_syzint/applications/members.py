"""Simple explicit members of the families that stay under conditions."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations_with_replacement
from math import comb, prod

from ..field.differential import Frac
from ..field.plan import Plan, with_restarts
from ..field.traits import bits
from ..forms.linalg import Linear, add_into, add_term, dependencies
from ..forms.space import UNKNOWN
from ..reading.input_system import InputSystem
from ..reading.problem import parse
from ..writing.textbook import Textbook
from .determining import Determining, Values
from .span import read_vector, tidy_basis, write_vector
from .task import Task

_MAX_CANDIDATES = 150
_WORK = 3e6


def polynomial_members(system: Determining, basis: Sequence[Values], task: Task) -> list[Values]:
    """The polynomial solutions of a low degree, modulo the span of `basis`."""
    sizes = {d: sum(comb(len(u.args) + d, d) for u in system.unknowns) for d in (0, 1, 2)}
    degree = max((d for d, size in sizes.items() if size <= _MAX_CANDIDATES), default=0)

    def compute(plan: Plan) -> list[Values]:
        problem = parse(system.equations, system.unknowns, system.variables, derived=True)
        read = InputSystem(problem, plan, task.budget, extra_room=len(basis))
        space, field = read.space, read.field
        candidates, images = [], []
        for position, unknown in enumerate(read.unknowns):
            terms = [
                (n, key, c)
                for n, form in enumerate(read.forms)
                for key, c in form.items()
                if key & UNKNOWN == unknown
            ]
            for d in range(degree + 1):
                for choice in combinations_with_replacement(list(bits(space.masks[unknown])), d):
                    monomial = prod((field.variables[v].value for v in choice), start=field.ONE)
                    image: Linear = {}
                    for n, key, c in terms:
                        if space.order(key) <= d:
                            value = monomial
                            for v in (v for v, k in space.counts(key) for _ in range(k)):
                                value = value.diff(v)
                            add_term(image, n, value * field.lift(c))
                    candidates.append({position: monomial})
                    images.append(image)
        vectors = []
        for relation in dependencies(field, images, constant_in=-1):
            vectors.append(vector := dict[int, Frac]())
            for i, weight in relation.items():
                add_into(vector, candidates[i], weight)
        found = (
            tidy_basis(field, vectors, [read_vector(field, values) for values in basis]) if vectors else []
        )
        return [write_vector(Textbook(field), vector, len(system.unknowns)) for vector in found]

    def bounded() -> list[Values]:
        with task.budget.allowance(_WORK):
            return with_restarts(compute)

    return task.attempt("looking for simple members", bounded, [])
