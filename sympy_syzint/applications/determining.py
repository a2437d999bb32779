"""Hands determining equations to the solver, and reads its answer as generators and families."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import sympy as sp

from ..budget import Budget
from ..certificate.classify import classify_problem
from ..elimination.completion.equation import Equation
from ..expressions.assumptions import assumptions, distinct
from ..field.plan import Plan, with_restarts
from ..field.traits import bits
from ..forms.linalg import Linear
from ..forms.space import Space
from ..frontend.solve import solve_problem
from ..jets.leaders import solve_for_leaders
from ..jets.space import JetSpace
from ..reading.problem import Problem, parse_derived, plan_for
from ..solution import PDESolution
from ..writing.names import head_of, named
from ..writing.writer import Writer
from .splitting import Splitter
from .task import Task

Values = tuple[sp.Expr, ...]  # one expression per unknown

_CLASSIFY_SECONDS = 20  # if there is no timeout
_SHARE_AFTER_SOLVING = 0.05  # of the time, for counting the dimension and tidying


class Determining(NamedTuple):
    equations: list[sp.Expr]
    unknowns: list[sp.Expr]
    variables: list[sp.Symbol]
    nonzero: list[sp.Expr]

    def solve(self, task: Task, plan: Plan | None = None) -> PDESolution:
        problem = parse_derived(self)
        with task.budget.keeping_back(_SHARE_AFTER_SOLVING * (task.budget.remaining() or 0)):
            solution = solve_problem(problem, task.options, task.budget, task.report, plan)
        nonzero = tuple(distinct((*self.nonzero, *solution.nonzero)))
        return dataclasses.replace(solution, nonzero=nonzero, _presumed=tuple(self.nonzero))


class Part(NamedTuple):
    """The terms of an answer in some free items, and the conditions on those."""

    values: Values
    free: tuple[sp.Expr, ...]
    conditions: tuple[sp.Expr, ...]


def in_jet_space(
    problem: Problem,
    leading: Any,
    task: Task,
    derive: Callable[[JetSpace], Determining],
    *,
    constraints: bool = False,
) -> tuple[JetSpace, Determining]:
    """The jet space of a PDE solved for its leaders, and the system that `derive` sets up there."""

    def generate(plan: Plan) -> tuple[JetSpace, Determining]:
        task.report.stage("solving for the leading derivatives")
        jets = JetSpace(problem, plan, task.budget)
        solve_for_leaders(jets, leading, constraints=constraints)
        task.report.stage("setting up the determining equations")
        return jets, derive(jets)

    return with_restarts(generate, plan_for(problem.equations))


def named_unknowns(
    space: Space, names: Mapping[int, str], rank: Callable[[int], tuple[int, ...]] | None = None
) -> dict[int, sp.Expr]:
    items = {}
    for unknown, name in names.items():
        args = [space.field.variables[v].expr for v in sorted(bits(space.masks[unknown]), key=rank)]
        items[unknown] = named(name, args)
    return items


def tensor_system(space: Space, equations: Iterable[Linear], names: Mapping[int, str]) -> Determining:
    """Equations in coordinates alone. They keep their denominators, as a common one is far longer."""
    items = named_unknowns(space, names)
    writer = Writer(space, items)
    written = [writer.linear(terms) for terms in equations if terms]
    coordinates = [g.expr for g in space.field.variables]
    return Determining(written, list(items.values()), coordinates, assumptions(space.field))


def determining_system(
    splitter: Splitter, names: Mapping[int, str], rank: Callable[[int], tuple[int, ...]] | None = None
) -> Determining:
    """The equations that `splitter` has collected. The variables are listed by `rank`."""
    space, field = splitter.space, splitter.field
    items = named_unknowns(space, names, rank)
    forms = splitter.equations()
    used = 0
    for form in forms:
        used |= Equation(space, form).variables
    writer = Writer(space, items)
    equations = [writer.equation(form) for form in forms]
    variables = [field.variables[v].expr for v in sorted(bits(used), key=rank)]
    return Determining(equations, list(items.values()), variables, assumptions(field))


def parts_of(solution: PDESolution) -> tuple[list[Values], list[Part]]:
    """The generators of the unconstrained constants, and the rest in groups that conditions link."""
    heads = {head_of(item): item for item in solution.free}

    def items_in(expr: sp.Expr) -> Iterator[sp.Expr]:
        stack = [expr]
        while stack:
            node = stack.pop()
            if (head := head_of(node)) in heads:
                yield heads[head]
            else:
                stack += node.args[:1] if node.is_Derivative else node.args

    group = {item: frozenset([item]) for item in solution.free}
    held = [set(items_in(condition)) for condition in solution.conditions]
    for items in held:
        linked = frozenset().union(*(group[item] for item in items))
        group |= dict.fromkeys(linked, linked)
    terms: dict[frozenset[sp.Expr], list[list[sp.Expr]]] = {
        g: [[] for _ in solution.unknowns] for g in group.values()
    }
    for position, value in enumerate(solution.values.values()):
        for term in sp.Add.make_args(value) if value != 0 else ():
            terms[group[next(items_in(term))]][position].append(term)
    finite, families = [], []
    for members, parts in terms.items():
        free = tuple(item for item in solution.free if item in members)
        conditions = tuple(c for c, items in zip(solution.conditions, held, strict=True) if items & members)
        values = tuple(sp.Add(*part) for part in parts)
        if conditions or free[0].args:
            families.append(Part(values, free, conditions))
        else:
            finite.append(tuple(value.xreplace({free[0]: sp.S.One}) for value in values))
    return finite, families


def dimension_of(
    solution: PDESolution, finite: Sequence[Values], families: Sequence[Part], task: Task
) -> int | sp.Expr | None:
    """The dimension. Functions under conditions may span a finite one, which completion then counts.

    That is often far quicker than solving, so it is tried after an interruption too.
    """
    if not families:
        return len(finite)
    if solution.status != "interrupted" and not all(family.conditions for family in families):
        return sp.oo
    return counted(parse_derived(solution), task)


def counted(problem: Problem, task: Task) -> int | sp.Expr | None:
    """The dimension of the solutions of a linear system, if it is found in the time that is left."""
    task.report.stage("counting the dimension")
    with task.budget.grace():
        left = task.budget.remaining()
    return classify_problem(problem, Budget(_CLASSIFY_SECONDS if left is None else left)).dimension
