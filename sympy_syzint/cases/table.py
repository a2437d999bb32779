"""Merges the branches that change nothing, and makes disjoint cases of the others."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp
from sympy.core.function import AppliedUndef

from ..budget import OutOfTime
from ..expressions.algebra import Algebra
from ..expressions.special_values import is_zero_at, specialised
from ..solution import PDESolution
from ..tables import Case
from .branches import Branch, as_rule, function_of
from .problems import (
    Result,
    added_generators,
    is_same,
)


@dataclass
class Outcome:
    branch: Branch
    result: Result | None = None
    status: str = "decided"
    note: str = ""
    dimension: int | sp.Expr | None = None  # of the generators, which may be known without them

    def withdraw(self, reason: str) -> None:
        self.result, self.status, self.note, self.dimension = None, "undecided", reason, None


def table_of(outcomes: list[Outcome], algebra: Algebra) -> tuple[Case, ...]:
    """The cases, the wider first. A point belongs to the last one whose `zero` vanishes there."""
    inside = _inclusions(outcomes, algebra)
    owners = {id(o): _singular_for(o, outcomes, inside, algebra) for o in outcomes}
    kept: list[Outcome] = []
    for outcome in _ordered(outcomes, {key: inside[key] + owners[key] for key in inside}):
        around = next((other for other in reversed(kept) if _is_among(other, inside[id(outcome)])), None)
        rivals = (o for o in kept if _is_among(o, owners[id(outcome)]))
        if (
            around is None
            or any(rival.dimension != outcome.dimension for rival in rivals)
            or not _merges(outcome, around, algebra)
        ):
            kept.append(outcome)
    for number, outcome in enumerate(kept):
        # A row would take the points of an open one before it, unless that lies strictly around it.
        if outcome.status == "decided" and any(
            earlier.status == "undecided"
            and (not _is_among(earlier, inside[id(outcome)]) or _is_among(outcome, inside[id(earlier)]))
            for earlier in kept[:number]
        ):
            outcome.withdraw("some of its special cases are undecided")
    cases = []
    for number, outcome in enumerate(kept):
        branch, general = outcome.branch, kept[0].result
        added = tuple(getattr(outcome.result, "generators", ()))
        if number and general is not None and outcome.result is not None:
            with algebra.budget.grace():
                new = added_generators(general, outcome.result, branch.values, algebra.budget)
            if new is None:
                outcome.note = "all generators, as the added ones were not told apart"
            added = added if new is None else new
        nonzero = [
            e for later in kept[number + 1 :] if (e := _outside(later.branch, branch, algebra)) is not None
        ]
        cases.append(
            Case(
                branch.zero,
                tuple(dict.fromkeys(nonzero)),
                tuple(branch.values.items()),
                outcome.result,
                outcome.status,
                outcome.note,
                added,
                outcome.dimension,
                branch.zero[len(branch.zero) - len(branch.unsolved) :],
            )
        )
    return tuple(cases)


def _is_among(outcome: Outcome, others: list[Outcome]) -> bool:
    return any(outcome is other for other in others)


def _inclusions(outcomes: list[Outcome], algebra: Algebra) -> dict[int, list[Outcome]]:
    """For each outcome those whose branch holds its own. Without time, only the obvious ones."""
    inside = {}
    for own in outcomes:
        others = [other for other in outcomes if other is not own]
        try:
            with algebra.budget.grace():
                inside[id(own)] = [other for other in others if own.branch.lies_in(other.branch, algebra)]
        except OutOfTime:
            inside[id(own)] = [other for other in others if set(other.branch.zero) <= set(own.branch.zero)]
            if own.branch.zero:
                own.withdraw("out of time")
    return inside


def _singular_for(
    own: Outcome, outcomes: list[Outcome], inside: dict[int, list[Outcome]], algebra: Algebra
) -> list[Outcome]:
    """The outcomes with an ODE whose singular solutions `own` may hold.

    At those the coefficient of the highest derivative vanishes. They need not be limits of the other
    solutions, so the dimension can be lower there, and `own` has to come later to say so.
    """
    found = []
    for other in outcomes if own.status == "decided" else ():
        if other is own or other.status != "decided" or _is_among(own, inside[id(other)]):
            continue
        rules = (as_rule(e, f) for e in other.branch.zero if (f := function_of(e)) is not None)
        leads = [rule[1] for rule in rules if rule and rule[1].has(AppliedUndef)]
        try:
            with algebra.budget.grace():
                is_singular = any(own.branch.annuls(lead, algebra) for lead in leads)
        except OutOfTime:
            other.withdraw("out of time")
            continue
        found += [other] * is_singular
    return found


def _ordered(outcomes: list[Outcome], inside: dict[int, list[Outcome]]) -> Iterator[Outcome]:
    """Each outcome after those around it. Of two that overlap, the larger dimension comes later."""
    left = sorted(
        outcomes, key=lambda o: (o.status != "decided", float(o.dimension or 0), len(inside[id(o)]))
    )
    while left:
        waiting = set(map(id, left))
        ready = (k for k, o in enumerate(left) if waiting.isdisjoint(map(id, inside[id(o)])))
        yield left.pop(next(ready, min(range(len(left)), key=lambda k: len(inside[id(left[k])]))))


def _merges(outcome: Outcome, around: Outcome, algebra: Algebra) -> bool:
    if outcome.result is None or around.result is None:
        # A branch that was only counted may be just where the closed form around it fails.
        is_alike = (outcome.status, outcome.dimension) == (around.status, around.dimension)
        return is_alike and not (around.result is not None and around.branch.excluded)
    rule = outcome.branch.values
    if any(
        specialised(v, rule).has(sp.nan, sp.zoo)
        for v in around.branch.values.values()
        if not isinstance(v, sp.Lambda)
    ):
        # The values of the case around it divide by zero there, and so do not show these points.
        return False
    constants = {c: specialised(meaning, rule) for c, meaning in around.branch.constants.items()}
    if sp.Tuple(*constants.values()).has(sp.nan, sp.zoo):
        return False
    if around.branch.constants and isinstance(outcome.result, PDESolution):
        return False  # The constants of the two closed forms have nothing to do with each other.
    try:
        with algebra.budget.grace():
            # The closed form around it does not reach where one of these vanishes.
            if any(is_zero_at(e.xreplace(constants), rule, algebra) for e in around.branch.excluded):
                return False
            return is_same(around.result, outcome.result, rule, algebra.budget)
    except OutOfTime:
        return False


def _outside(other: Branch, branch: Branch, algebra: Algebra) -> sp.Expr | None:
    """An expression that vanishes on `branch` exactly where that meets `other`; None if they do not meet."""
    symbolic = {key: value for key, value in branch.values.items() if not isinstance(value, sp.Lambda)}
    rest = [e for e in other.zero if e not in branch.zero]
    try:
        rest = [e for e in rest if not is_zero_at(e, branch.values, algebra)]
    except OutOfTime:  # The conditions as they stand say the same, at greater length.
        return _not_all_zero(rest)
    there = [specialised(e, symbolic) for e in rest]
    if any(e.is_number and e.is_finite for e in there):
        return None
    rest = [
        e if own.has(sp.nan, sp.zoo) else sp.together(own).as_numer_denom()[0]
        for e, own in zip(rest, there, strict=True)
    ]
    return _not_all_zero(rest)


def _not_all_zero(exprs: list[sp.Expr]) -> sp.Expr:
    return (
        exprs[0] if len(exprs) == 1 else sp.Add(*(sp.Abs(e, evaluate=False) for e in exprs), evaluate=False)
    )
