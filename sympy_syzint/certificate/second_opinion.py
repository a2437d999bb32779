"""Asks the numerical witness under our budget, and weighs its finding against the exact verdict."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from ..budget import Budget, OutOfTime
from .results import Certificate
from .witness.reading import Expressions
from .witness.verdict import DEPENDENT, NEARLY_SINGULAR, Finding, finding_of

_LEAST_SECONDS, _SHARE = 0.15, 1 / 15


def witness_timeout(timeout: float | None) -> float | None:
    """The proof may have used up the time, so the witness gets a small share of its own."""
    return None if timeout is None else _LEAST_SECONDS + _SHARE * float(timeout)


def consult(check: Callable[[Expressions], Finding], work: float, budget: Budget) -> Finding:
    try:
        return finding_of(check, work, budget.deadline, budget.watching)
    except OutOfTime as reason:
        return Finding(None, str(reason))


def reconciled(verdict: Certificate, finding: Finding) -> Certificate:
    """Where the exact proof and the witness contradict each other, neither is believed."""
    verdict = replace(verdict, numerical=str(finding))
    conflict = "undecided: the numerical witness contradicts the exact computation"
    if finding.reason in (DEPENDENT, NEARLY_SINGULAR):
        return replace(verdict, general=None, redundant=None, method=conflict)
    if finding.holds is False and verdict.sound is None:
        return replace(verdict, sound=False)
    if (finding.holds is False and verdict.sound) or (
        finding.holds and finding.whole and verdict.sound is False
    ):
        return Certificate(method=conflict, numerical=verdict.numerical)
    return verdict
