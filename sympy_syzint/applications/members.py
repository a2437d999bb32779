"""Simple explicit members of the families that stay under conditions."""

from __future__ import annotations

from collections.abc import Sequence
from math import comb

from ..budget import allowances
from ..field.plan import Plan, with_restarts
from ..integration.ansatz import Ansatz
from ..reading.input_system import InputSystem
from ..reading.problem import parse_derived
from ..writing.textbook import Textbook
from .determining import Determining, Values
from .span import read_vector, tidy_basis, write_vector
from .task import Task

_MAX_CANDIDATES = 150


def polynomial_members(system: Determining, basis: Sequence[Values], task: Task) -> list[Values]:
    """The polynomial solutions of a low degree, modulo the span of `basis`."""
    sizes = {d: sum(comb(len(u.args) + d, d) for u in system.unknowns) for d in (0, 1, 2)}
    degree = max((d for d, size in sizes.items() if size <= _MAX_CANDIDATES), default=0)

    def compute(plan: Plan) -> list[Values]:
        problem = parse_derived(system)
        read = InputSystem(problem, plan, task.budget, extra_room=len(basis))
        field, solutions = (
            read.field,
            Ansatz(read.space, list(filter(None, read.forms)), read.unknowns).polynomials(degree),
        )
        vectors = [{read.unknowns.index(u): value for u, value in own.items()} for own in solutions]
        found = (
            tidy_basis(field, vectors, [read_vector(field, values) for values in basis]) if vectors else []
        )
        return [write_vector(Textbook(field), vector, len(system.unknowns)) for vector in found]

    def bounded() -> list[Values]:
        with task.budget.allowance(allowances.MEMBERS):
            return with_restarts(compute, generic=True)

    return task.attempt("looking for simple members", bounded, [])
