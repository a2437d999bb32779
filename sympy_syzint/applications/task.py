"""One call of an application: its options, its time, and what it does when that runs out."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

from ..budget import Budget, DivisionByZero, GaveUp, OutOfTime
from ..errors import DegenerateError, UnsupportedError
from ..linear.options import options_of
from ..linear.progress import Reporter
from ..solution import PDESolution

G = TypeVar("G")


class Task:
    def __init__(self, timeout: Any, progress: Any) -> None:
        self.options = options_of("default", None, timeout, None, progress, None)
        self.budget = Budget(self.options.timeout)
        self.report = Reporter(self.options.progress)

    def run(self, compute: Callable[[], G], kind: Callable[..., G]) -> G:
        """The result of `compute`, or an empty one of its `kind` if time runs out before the solve."""
        with self.report:
            try:
                return compute()
            except OutOfTime:
                return kind((), (), None, PDESolution("interrupted"))
            except DivisionByZero:
                raise DegenerateError("the input divides by an expression that is zero") from None
            except GaveUp as reason:
                raise UnsupportedError(f"cannot set up the determining equations: {reason}") from None

    def attempt(self, stage: str, compute: Callable[[], G], fallback: G) -> G:
        """The result of a stage after the solve. Without time or means for it, `fallback` serves."""
        self.report.stage(stage)
        try:
            with self.budget.grace():
                return compute()
        except (OutOfTime, GaveUp):
            return fallback
