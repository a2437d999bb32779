"""Names the free items and builds the `PDESolution`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import sympy as sp

from ..expressions.assumptions import assume_finite, assumptions, generic_items
from ..field.differential import Field
from ..field.undefined_functions import substituted
from ..integration.characteristics.coordinates import Change
from ..reading.problem import Problem
from ..shortcuts import derivative
from ..solution import Derivation, PDESolution, Statistics
from ..solver.answer import Answer
from ..solver.system import System
from ..writing.names import fresh_names, named
from ..writing.textbook import Textbook
from ..writing.tidy import tidy

Census = tuple[tuple[int, int], ...]


def census(answers: Sequence[Answer]) -> Census:
    counts = Counter(answer.space.masks[u].bit_count() for answer in answers for u in answer.free())
    return tuple(sorted(counts.items(), reverse=True))


def assemble(
    problem: Problem,
    unknowns: Sequence[int],
    answers: Sequence[Answer],
    steps: Derivation,
    before: Census | None,
    finished: bool,
    input_generators: int,
) -> PDESolution:
    constants, functions = fresh_names("C", problem.names), fresh_names("F", problem.names)
    values: dict[int, sp.Expr] = {}
    conditions: list[sp.Expr] = []
    free: list[sp.Expr] = []
    for answer in answers:
        masks = answer.space.masks
        answer.scale_modes()
        writer = answer.writer(
            {u: next(functions if masks[u] else constants) for u in answer.simplest_first()},
            # The applications write their generators anew, so only their families are worth the effort.
            tidy
            if problem.is_derived and not any(masks[u] for u in answer.free())
            else Textbook(answer.space.field),
        )
        lone = answer.lone() if finished else set()
        free += writer.items.values()
        values |= {unknown: writer.linear(value, lone) for unknown, value in answer.values.items()}
        conditions += [writer.equation(form) for form in answer.conditions]
    after = census(answers)
    for answer in answers:
        coefficients = [c for value in answer.values.values() for c in value.values()]
        field = answer.space.field
        coefficients += [field.lift(c) for form in answer.conditions for c in form.values()]
        assume_finite(field, [*coefficients, *answer.arguments.values()], input_generators)
    changes = [change for answer in answers for change in answer.changes]
    return PDESolution(
        "interrupted" if not finished else "partial" if conditions else "solved",
        tuple((item, values[u]) for item, u in zip(problem.unknowns, unknowns, strict=True)),
        tuple(sorted(free, key=lambda item: not item.is_Symbol)),
        tuple(conditions),
        _nonzero(answers[0].space.field, changes) if answers else (),
        None,
        problem.equations,
        problem.unknowns,
        problem.variables,
        steps,
        Statistics(after if before is None else before, after),
        tuple(generic_items(answers[0].space.field)) if answers else (),
    )


def _nonzero(field: Field, changes: Sequence[Change]) -> tuple[sp.Expr, ...]:
    """The assumptions, in the user's variables."""
    listed = assumptions(field, abridged=True)
    for change in sorted(changes, key=lambda change: -change.new):
        new, invariant = field.variables[change.new].expr, field.expr(change.invariant)
        listed = [substituted(expr, new, invariant) for expr in listed]
    return tuple(dict.fromkeys(listed))


def inconsistent(problem: Problem, system: System, steps: Derivation) -> PDESolution:
    assert system.obstruction is not None
    field = system.field
    field.assume(system.obstruction)
    obstruction = tidy(
        Answer(system.space, {}, [], system.changes, set()).original(field.lift(system.obstruction))
    )
    return PDESolution(
        "inconsistent",
        nonzero=_nonzero(field, system.changes),
        generic=tuple(generic_items(field)),
        obstruction=obstruction,
        equations=problem.equations,
        unknowns=problem.unknowns,
        variables=problem.variables,
        steps=steps,
    )


def unsolved(problem: Problem, status: str) -> PDESolution:
    """The input itself, with its unknowns renamed."""
    constants, functions = fresh_names("C", problem.names), fresh_names("F", problem.names)
    items = {u: named(next(functions if u.args else constants), u.args) for u in problem.unknowns}
    renamed = dict(items)
    for equation in problem.equations:
        for d in equation.atoms(sp.Derivative):
            if d not in renamed and d.expr in items:
                renamed[d] = derivative(items[d.expr], d.variable_count)
    counts = tuple(sorted(Counter(len(u.args) for u in items).items(), reverse=True))
    return PDESolution(
        status,
        tuple(items.items()),
        tuple(sorted(items.values(), key=lambda item: not item.is_Symbol)),
        tuple(equation.xreplace(renamed) for equation in problem.equations if equation != 0),
        equations=problem.equations,
        unknowns=problem.unknowns,
        variables=problem.variables,
        statistics=Statistics(counts, counts),
    )
