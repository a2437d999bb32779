"""Hands determining equations to the solver, and reads its answer as generators and families."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import sympy as sp

from ..certificate.classify import classify_problem
from ..field.budget import Budget
from ..field.differential import Field, Generator
from ..field.plan import Plan, with_restarts
from ..field.traits import DOUBTFUL, GIVEN, PARAMETRIC, Kind, bits
from ..forms.calculus import variables_of
from ..forms.linalg import Form, Linear, cleared, lifted, primitive, split_form
from ..forms.space import Space
from ..frontend.solve import solve_problem
from ..solution import PDESolution
from ..translation.assumptions import assumptions
from ..translation.problem import Problem, parse
from ..translation.writer import Writer
from .jets.leaders import solve_for_leaders
from .jets.space import JetSpace
from .task import Task

Values = tuple[sp.Expr, ...]  # one expression per unknown

_CLASSIFY_SECONDS = 20  # if there is no timeout
_SHARE_AFTER_SOLVING = 0.05  # of the time, for counting the dimension and tidying


class Determining(NamedTuple):
    equations: list[sp.Expr]
    unknowns: list[sp.Expr]
    variables: list[sp.Symbol]
    nonzero: list[sp.Expr]

    def solve(self, task: Task) -> PDESolution:
        problem = parse(self.equations, self.unknowns, self.variables, derived=True)
        with task.budget.keeping_back(_SHARE_AFTER_SOLVING * (task.budget.remaining() or 0)):
            solution = solve_problem(problem, task.options, task.budget, task.report)
        nonzero = tuple(dict.fromkeys((*self.nonzero, *solution.nonzero)))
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

    return with_restarts(generate)


def determining_system(
    space: Space,
    identities: Iterable[Linear],
    names: Mapping[int, str],
    rank: Callable[[int], tuple[int, ...]] | None = None,
) -> Determining:
    """Split identities in the variables that no unknown has, as far as that needs no assumption.

    The variables are listed by `rank`.
    """
    field = space.field
    arguments = 0
    items = {}
    for unknown, name in names.items():
        arguments |= space.masks[unknown]
        args = [field.variables[v].expr for v in sorted(bits(space.masks[unknown]), key=rank)]
        items[unknown] = sp.Function(name)(*args) if args else sp.Symbol(name)
    forms: dict[str, Form] = {}
    for identity in identities:
        field.budget.spend(100)
        whole = cleared(field, identity)[0]
        moving = [g for g in field.support(*whole.values()) if g.variables & ~arguments]
        moduli = _independent_moduli(field, moving, ~arguments)
        plain = not any(g.traits & (DOUBTFUL | GIVEN | PARAMETRIC) for g in moving if g not in moduli)
        for part in split_form(field, whole, [g.index for g in moving]).values() if plain else [whole]:
            if form := part if field.doubtful else primitive(field, part):
                forms.setdefault(str(sorted(form.items())), form)
    used = 0
    for form in forms.values():
        used |= variables_of(space, lifted(field, form))
    writer = Writer(space, items)
    equations = [writer.equation(form) for form in forms.values()]
    return Determining(
        equations,
        list(items.values()),
        [field.variables[v].expr for v in sorted(bits(used), key=rank)],
        assumptions(field),
    )


def _independent_moduli(field: Field, generators: Sequence[Generator], mask: int) -> list[Generator]:
    """Absolute values such as |u_x|, whose arguments change sign with the variables `mask`.

    No unknown depends on those variables, so an identity must hold for both signs, and splits accordingly.
    """
    found, taken = [], 0
    for generator in generators:
        if generator.kind == Kind.ROOT and generator.order == 2 and generator.radicand is not None:
            factors = field.factors(generator.radicand)[1]
            if [k for _, k in factors] == [2] and field.is_polynomial(factors[0][0]):
                degrees = factors[0][0].degrees()
                own = generator.variables & mask
                if not own & taken and any(degrees[field.variables[v].index] % 2 for v in bits(own)):
                    found.append(generator)
                    taken |= own
    return found


def parts_of(solution: PDESolution) -> tuple[list[Values], list[Part]]:
    """The generators of the unconstrained constants, and the rest in groups that conditions link."""
    heads = {item.func if item.args else item: item for item in solution.free}

    def items_in(expr: sp.Expr) -> Iterator[sp.Expr]:
        stack = [expr]
        while stack:
            node = stack.pop()
            if (head := node.func if node.args else node) in heads:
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
    task.report.stage("counting the dimension")
    with task.budget.grace():
        left = task.budget.remaining()
    problem = parse(solution.equations, solution.unknowns, solution.variables, derived=True)
    return classify_problem(problem, Budget(_CLASSIFY_SECONDS if left is None else left)).dimension
