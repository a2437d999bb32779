"""The way in: a problem whose data the general solution could not take, and the result that is written."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence

import sympy as sp

from ..budget import Budget, GaveUp, OutOfTime
from ..data.constants import Constants, Solve
from ..data.solve import restated
from ..expressions.algebra import Algebra
from ..expressions.assumptions import distinct
from ..expressions.restriction import Singular
from ..field.plan import plan_for_both_signs
from ..line.order import Order, as_inequality, gap, is_number
from ..reading.data import Datum, read_datum
from ..reading.domain import Domain
from ..reading.problem import Problem
from ..solution import Derivation, PDESolution, Step
from .box import Box, Unsolved
from .lifting import polynomial_part, without
from .linear_algebra import Incompatible
from .methods import solved
from .modes.expansion import added
from .pieces import on_the_domain, require_integrable
from .reading import NoBox, box_of
from .work import Work


def solve_on_a_box(
    problem: Problem,
    given: Sequence[sp.Expr],
    asked: Domain,
    budget: Budget,
    solve: Solve,
    fitted: PDESolution,
) -> PDESolution:
    """The answer by modes and kernels, or else what was `fitted`, with the reason if that is open."""
    data = [read_datum(expr, problem, has_free_functions=False) for expr in given]
    order = Order(Algebra(problem.variables, budget, plan_for_both_signs()))
    try:
        box = box_of(problem, data, asked, order)
        if fitted.status == "solved" and not _is_meant_bounded(box, asked):
            return fitted
        work = Work(box.ranges, problem.names, Constants(solve, problem.names, order))
        return budget.watching(lambda: _result(problem, data, asked, box, work))
    except OutOfTime:
        return fitted if fitted.status == "solved" else restated(problem, data, asked, "interrupted")
    except (GaveUp, Singular) as reason:
        is_telling = (
            isinstance(reason, Unsolved) and not isinstance(reason, NoBox) and fitted.status != "solved"
        )
        return dataclasses.replace(fitted, notes=(f"left open: {reason}",)) if is_telling else fitted


def _is_meant_bounded(box: Box, asked: Domain) -> bool:
    """Whether an answer with free functions should give way to the one that is bounded.

    That is so if each variable either has its conditions on a given range, or no range to infer.
    """
    return all(x in asked or len(box.on(x)) > 1 for x in box.ranges) or not any(
        end.is_infinite for ends in box.ranges.values() for end in ends
    )


def _values(work: Work, box: Box) -> list[sp.Expr]:
    times = [t for t in box.ranges if box.is_initial(t)]
    box = box.with_rows(row._replace(value=on_the_domain(work, row.value, times)) for row in box.rows)
    for row in box.rows:
        require_integrable(work, row.value)
    if (polynomial := polynomial_part(work, box)) is None:
        return solved(work, box)
    work.steps.append(("lift", "a polynomial that meets the equations and the boundary values"))
    return added(box.size, [polynomial, solved(work, without(work, box, polynomial))])


def _result(problem: Problem, data: Sequence[Datum], asked: Domain, box: Box, work: Work) -> PDESolution:
    order, plain = work.order, restated(problem, data, asked, "partial")
    settled = len(order.facts)
    outcome: dict[str, object]
    try:
        values = _values(work, box)
        outcome = {
            "status": "partial" if work.conditions else "solved",
            "_values": tuple(zip(problem.unknowns, values, strict=True)),
            "free": tuple(work.free),
            "conditions": tuple(work.conditions),
        }
    except Incompatible as found:
        work.divide(found.obstruction)
        outcome = {"status": "inconsistent", "_values": (), "free": (), "conditions": ()}
        outcome["obstruction"], values = found.obstruction, []
    ours = {*work.ranges, *(s for index in work.indices for s in (index.symbol, index.stand_in))}
    if order.provisos or any(fact.free_symbols & ours for fact in order.facts[settled:]):
        raise Unsolved("a sign changes within the domain, or from mode to mode")
    if sp.Tuple(*values).has(sp.nan, sp.zoo):
        raise Unsolved("a coefficient has no value")
    nonzero = [
        e for e in order.nonzero if not is_number(e) and not e.free_symbols & ours and not order.known(e)
    ]
    shown = {as_inequality(gap(high, low)) for low, high in box.ranges.values()}
    counters = sorted({s.name for e in work.for_all for s in e.free_symbols & ours})
    notes = [f"among the solutions that {' and '.join(dict.fromkeys(work.notes))}"] * bool(
        work.notes and values
    )
    notes += [f"what is assumed holds for all {', '.join(counters)} from 1 on"] * bool(counters)
    assert plain._fit is not None
    return dataclasses.replace(
        plain,
        **outcome,  # type: ignore[arg-type]
        nonzero=tuple(distinct([*nonzero, *work.for_all])),
        steps=Derivation(Step(*step, 0, 0) for step in dict.fromkeys(work.steps)),
        _domain=tuple(box.ranges.items()),
        inequalities=tuple(i for i in order.inequalities() if i not in shown),
        notes=tuple(notes),
        _fit=dataclasses.replace(plain._fit, unfitted=0, facts=tuple(order.facts), is_expansion=True),
    )
