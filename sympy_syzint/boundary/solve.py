"""The way in: a problem whose data the general solution could not take, and the result that is written."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Sequence
from functools import cache

import sympy as sp
from sympy.core.function import AppliedUndef

from ..budget import Budget, GaveUp, OutOfTime, allowances
from ..data.constants import Constants, Solve
from ..data.solve import restated
from ..expressions.algebra import Algebra
from ..expressions.assumptions import distinct
from ..expressions.restriction import Singular
from ..field.plan import plan_for_both_signs
from ..line.jumps import JUMPING, KINKED
from ..line.order import Order, as_inequality, gap, is_number
from ..reading.data import Datum, read_datum
from ..reading.domain import Domain
from ..reading.problem import Problem
from ..solution import Derivation, PDESolution, Step
from .box import Box, Unsolved
from .lifting import polynomial_part, require_no_pole, without
from .linear_algebra import Incompatible
from .methods import solved
from .modes.expansion import added
from .pieces import BOUNDED, growth_of, on_the_domain
from .reading import NoBox, box_of
from .terms import tidied
from .work import Work

_ROUNDING = 1e-9  # An imbalance below this may come from the floats in the input.


def solve_on_a_box(
    problem: Problem,
    given: Sequence[sp.Expr],
    asked: Domain,
    budget: Budget,
    solve: Solve,
    fit: Callable[[], PDESolution],
) -> PDESolution:
    """The answer by modes and kernels, or the one that `fit` gets from the general solution.

    Between two faces modes come first. Elsewhere the fit does, and they serve where it leaves a choice.
    """
    if len(problem.variables) < 2:
        return fit()
    data = [read_datum(expr, problem, has_free_functions=False) for expr in given]
    order, fitted = Order(Algebra(problem.variables, budget, plan_for_both_signs())), cache(fit)
    try:
        box = box_of(problem, data, asked, order)
        is_closed = any(len({p for row in box.on(x) for p in row.places}) > 1 for x in box.ranges)
        is_closed &= all(any(box.orders(x)) for x in box.ranges)  # A passive variable needs no modes.
        if not is_closed and not _gives_way(fitted(), box, asked):
            return fitted()
        work = Work(box.ranges, problem.names, Constants(solve, problem.names, order))
        found = budget.watching(lambda: _result(problem, data, asked, box, work))
    except OutOfTime:
        return restated(problem, data, asked, "interrupted")
    except (GaveUp, Singular) as reason:
        is_telling = isinstance(reason, Unsolved) and not isinstance(reason, NoBox) and _is_open(fitted())
        words = "left open" if fitted().status == "partial" else "no single solution was chosen"
        return dataclasses.replace(fitted(), notes=(f"{words}: {reason}",)) if is_telling else fitted()
    if found.status == "solved" and _may_be_elementary(box, found):
        with budget.attempt(allowances.CLOSED_FORM):
            if fitted().status == "solved" and not fitted().free and not fitted().inequalities:
                return fitted()
    return found


def _is_open(fitted: PDESolution) -> bool:
    return fitted.status == "partial" or (fitted.status == "solved" and any(f.args for f in fitted.free))


def _gives_way(fitted: PDESolution, box: Box, asked: Domain) -> bool:
    """An answer with free functions gives way to the bounded one if the region is given, or has a centre."""
    is_meant = all(x in asked for x in box.ranges) or any(
        not (low.is_infinite or high.is_infinite) for low, high in box.ranges.values()
    )
    return _is_open(fitted) and (fitted.status == "partial" or is_meant)


def _may_be_elementary(box: Box, found: PDESolution) -> bool:
    """Whether the fit may have a formula, which then holds on more, for example at earlier times.

    In the place of a series it can only if the data are the values of one function on all the faces.
    """
    values = sp.Tuple(*(row.value for row in box.rows if row.variable is not None))
    is_plain = not values.has(AppliedUndef, *JUMPING, *KINKED) and all(row.value == 0 for row in box.on(None))
    is_constant = not any(c.has(*box.ranges) for row in box.on(None) for c in row.terms.values())
    is_spread = len({row.variable for row in box.rows if row.value.has(sp.Function)}) > 1
    has_series = sp.Tuple(*found.values.values()).has(sp.Sum)
    return is_plain and is_constant and len(box.ranges) == 2 and (is_spread or not has_series)


def _values(work: Work, box: Box) -> list[sp.Expr]:
    times = [t for t in box.ranges if box.is_initial(t)]
    box = box.with_rows(row._replace(value=on_the_domain(work, row.value, times)) for row in box.rows)
    require_no_pole(work, box)
    for (c,) in (row.terms.values() for row in box.rows if row.variable is not None and len(row.terms) == 1):
        if work.varies(c) and not work.sign(c):
            raise Unsolved(f"the factor {c} of a condition may vanish")
        work.divide(sp.factor_terms(c).as_independent(*box.ranges, as_Add=False)[0])
    if (polynomial := polynomial_part(work, box)) is None:
        return solved(work, box)
    work.steps.append(("lift", "a polynomial that meets the equations and the boundary values"))
    return added(box.size, [polynomial, solved(work, without(work, box, polynomial))])


def _shorter(value: sp.Expr, box: Box) -> sp.Expr:
    """What was lifted and what came back from a kernel often cancel in part."""
    return value if value.has(sp.Sum) else min(value, tidied(value, box.ranges), key=sp.count_ops)


def _result(problem: Problem, data: Sequence[Datum], asked: Domain, box: Box, work: Work) -> PDESolution:
    order, plain = work.order, restated(problem, data, asked, "partial")
    settled = len(order.facts)
    outcome: dict[str, object]
    try:
        values = [_shorter(value, box) for value in _values(work, box)]
        outcome = {
            "status": "partial" if work.conditions else "solved",
            "_values": tuple(zip(problem.unknowns, values, strict=True)),
            "free": tuple(work.free),
            "conditions": tuple(work.conditions),
        }
    except Incompatible as found:
        if problem.has_floats and is_number(found.obstruction) and abs(found.obstruction) < _ROUNDING:
            raise Unsolved("the data balances only within the rounding of its floats") from None
        work.divide(found.obstruction)
        outcome = {"status": "inconsistent", "_values": (), "free": (), "conditions": ()}
        outcome["obstruction"], values = found.obstruction, []
    for x in box.ranges:
        if f"are bounded in {x}" in work.notes and any(
            growth_of(work, r.value, x) > BOUNDED for r in box.rows
        ):
            if work.free or work.conditions or not values:
                raise Unsolved(f"the data grows in {x}, and so may the solutions without data")
            work.notes[:] = [
                n.replace(f"are bounded in {x}", f"grow no faster than the data in {x}") for n in work.notes
            ]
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
    notes = [f"among the solutions that {' and '.join(dict.fromkeys(work.notes))}"] * bool(work.notes)
    notes += ["the problem has a solution without data, with which the data does not balance"] * (not values)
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
