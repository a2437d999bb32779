"""What the building blocks share: a problem read into a space, and names for its equations."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import chain
from typing import Any, TypeVar

import sympy as sp

from ...budget import Budget
from ...errors import InputError
from ...field.construction import new_field
from ...field.plan import Plan, with_restarts
from ...field.traits import bits
from ...forms.calculus import unknowns_of
from ...forms.linalg import Linear
from ...forms.space import Space
from ...integration.exact.divint import Tensor
from ...reading.problem import Problem, parse
from ...reading.reader import Reader
from ...writing.names import fresh_names, named
from ...writing.writer import Writer

T = TypeVar("T")


class Workspace:
    """A problem read into a space, with SymPy names for the unknowns that come up."""

    def __init__(self, problem: Problem, plan: Plan, ranking: str = "orderly") -> None:
        self.problem = problem
        self.field = new_field(problem.variables, problem.room, plan, Budget())
        self.space = Space(self.field, lexicographic=ranking == "lexicographic")
        self.reader = Reader(self.space)
        self.items: dict[int, sp.Expr] = {}
        self.writer = Writer(self.space, self.items)
        self._taken = set(problem.names)
        # Declared in reverse, so that earlier unknowns rank higher.
        for position, item in enumerate(reversed(problem.unknowns)):
            self.declare(item, 1 + position if ranking == "elimination" else 1)
        self.expressions = [self.reader.read(equation) for equation in problem.equations]

    def declare(self, item: sp.Expr, block: int = 1) -> int:
        unknown = self.reader.declare(item, block)
        self.items[unknown] = item
        self._taken.add(item.name)
        return unknown

    def new_label(self) -> int:
        name = f"e{1 + max((int(n[1:]) for n in self._taken if re.fullmatch('e[0-9]+', n)), default=0)}"
        return self.declare(sp.Function(name)(*self.problem.variables))

    def symbols(self, numbers: Iterable[int]) -> tuple[sp.Symbol, ...]:
        return tuple(self.problem.variables[v] for v in numbers)

    def tensor(self, tensor: Tensor) -> dict[Any, sp.Expr]:
        return {
            self.symbols(index) if len(index) > 1 else self.problem.variables[index[0]]: self.writer.linear(
                terms
            )
            for index, terms in sorted(tensor.items())
        }

    def name_new_functions(self, expressions: Iterable[Linear]) -> tuple[sp.Expr, ...]:
        new = [u for u in unknowns_of(chain.from_iterable(expressions)) if u not in self.items]
        for unknown, name in zip(new, fresh_names("c", frozenset(self._taken)), strict=False):
            args = self.symbols(bits(self.space.masks[unknown]))
            self.items[unknown] = named(name, args)
        return tuple(self.items[unknown] for unknown in new)


def run_in_workspace(problem: Problem, task: Callable[[Workspace], T], ranking: str = "orderly") -> T:
    found = with_restarts(lambda plan: task(Workspace(problem, plan, ranking)), generic=True)
    return problem.stand_ins.restored(found)


def named_problem(eqs: Any, funcs: Any, variables: Any) -> tuple[Problem, list[sp.Expr] | None]:
    if not isinstance(eqs, Mapping):
        return parse(eqs, funcs, variables, variables_first=True), None
    problem = parse(list(eqs.values()), funcs, variables, variables_first=True)
    names = parse([], list(map(problem.stand_ins.plain, eqs))).unknowns
    if len(names) != len(problem.equations):
        raise InputError("each name must stand for one equation")
    for name in names:
        if name.name in problem.names or set(name.args) != set(problem.variables):
            raise InputError(
                f"the name {name} must be a new function of all the variables {problem.variables}"
            )
    return problem, list(names)


def labels_of(work: Workspace, names: Sequence[sp.Expr] | None) -> list[int]:
    return (
        [work.new_label() for _ in work.expressions]
        if names is None
        else [work.declare(name) for name in names]
    )
