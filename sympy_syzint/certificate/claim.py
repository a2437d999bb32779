"""A system and a claimed answer, read into one space."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property, partial

import sympy as sp

from ..budget import Budget
from ..elimination.descent import Descent
from ..errors import UnsupportedError
from ..field.plan import Plan
from ..field.traits import bits
from ..forms.calculus import Substitution, diff, variables_of
from ..forms.linalg import Form, Linear, cleared
from ..forms.space import ONE
from ..reading.answer_reader import AnswerReader
from ..reading.input_system import InputSystem
from ..reading.inventory import inventory_of
from ..reading.problem import Problem
from ..writing.writer import Writer


class Unreadable(Exception):
    """The answer has a form that cannot be checked."""


class Claim:
    """The unknowns rank below the free items, so that a Groebner basis eliminates those."""

    def __init__(
        self,
        problem: Problem,
        values: Mapping[sp.Expr, sp.Expr],
        free: Sequence[sp.Expr],
        conditions: Sequence[sp.Expr],
        plan: Plan,
        budget: Budget,
    ) -> None:
        room = inventory_of([*values.values(), *conditions, *free]).room(
            [*problem.variables, *free], len(free)
        )
        system = InputSystem(problem, plan, budget, block=1, extra_room=room)
        self.problem, self.given_values, self.unknowns = problem, values, system.unknowns
        space, field = system.space, system.field
        answer = AnswerReader(space, integral_block=2 * len(problem.variables) + 3)
        try:
            first = len(space.masks)
            for item in free:
                answer.declare(item, 2 + len(item.args))
            read = {
                u: answer.read(values[item]) for u, item in zip(self.unknowns, problem.unknowns, strict=True)
            }
            constraints: list[Linear] = [
                answer.read(condition) for condition in conditions
            ] + answer.constraints
        except UnsupportedError as error:
            raise Unreadable(str(error)) from None
        self.free = list(range(first, len(space.masks)))
        self.field = field
        moved = system.rerank()
        self.space, self.equations = system.space, system.forms
        self.values: dict[int, Linear] = {u: moved(value) for u, value in read.items()}
        self.conditions: list[Form] = [moved(cleared(field, terms)[0]) for terms in constraints if terms]
        self.writer = Writer(self.space, dict(zip(self.unknowns, problem.unknowns, strict=True)))

    @cached_property
    def system(self) -> Descent:
        return Descent(self.space, self.equations, self.unknowns)

    @cached_property
    def _constraints(self) -> Descent:
        return Descent(self.space, self.conditions, self.free)

    def is_empty(self) -> bool:
        """Whether the conditions contradict each other."""
        inhomogeneous = any(ONE in form for form in self.conditions)
        return inhomogeneous and self._constraints.is_inconsistent()

    def _vanishes(self, form: Form) -> bool:
        return not form or self._constraints.not_implied([form]) is None

    def residual(self) -> sp.Expr | None:
        """What an equation leaves if the answer is not sound."""
        for (unknown, value), item in zip(self.values.items(), self.problem.unknowns, strict=True):
            for variable in bits(variables_of(self.space, value) & ~self.space.masks[unknown]):
                if not self._vanishes(cleared(self.field, diff(self.space, value, variable))[0]):
                    return self.given_values[item].diff(self.problem.variables[variable])
        substitution = Substitution(self.space, self.values)
        for form, equation in zip(self.equations, self.problem.equations, strict=True):
            if not self._vanishes(substitution.form(form)[0]):
                plain = equation.xreplace(dict(self.given_values))
                return self.field.budget.watching(partial(plain.doit, integrals=False))
        return None
