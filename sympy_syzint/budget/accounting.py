"""Bounds on time and work, and the signals that a computation gave up."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from math import inf
from numbers import Real
from typing import Any, TypeVar

from ..errors import InputError, InputTypeError
from . import allowances
from .sympy_calls import CallCounter, PastDeadline, TooManyCalls

T = TypeVar("T")


# How far past the deadline a result may still be written and checked.
_GRACE_SECONDS, _GRACE_SHARE = 0.2, 0.1


class OutOfTime(BaseException):
    """The caller's timeout has passed. Not an Exception, so that SymPy cannot swallow it."""

    def __str__(self) -> str:
        return "out of time"


class GaveUp(Exception):
    """An attempt cannot be finished safely or affordably; nothing was changed."""

    def __str__(self) -> str:
        return super().__str__() or "a coefficient is beyond the algebra at hand"


class Undecided(GaveUp):
    """A coefficient could be proved neither zero nor non-zero."""

    def __init__(self, coefficient: Callable[[], object] | None = None) -> None:
        self._coefficient = coefficient  # It is written only if a message is wanted.

    def __str__(self) -> str:
        which = "a coefficient"
        if self._coefficient is not None:
            with suppress(OutOfTime):
                which = f"the expression {str(self._coefficient())[:200]}"
        return f"{which} could be proved neither zero nor non-zero"


class DivisionByZero(GaveUp, ZeroDivisionError):
    """A divisor is zero, perhaps by an identity that only the zero test sees."""


class Exhausted(GaveUp):
    """An allowance of work is used up."""

    def __str__(self) -> str:
        return Exception.__str__(self) or "the coefficients grow too large"


def check_timeout(timeout: Any) -> float | None:
    if timeout is None:
        return None
    if isinstance(timeout, bool) or not isinstance(timeout, Real):
        raise InputTypeError(f"timeout must be a number of seconds, not {timeout!r}")
    if not float(timeout) >= 0:
        raise InputError(f"timeout must not be negative, and is {timeout}")
    return float(timeout)


class Budget:
    """A deadline on the clock, and allowances counted in operations so that results are repeatable."""

    def __init__(self, timeout: float | None = None) -> None:
        self.deadline = None if timeout is None else time.monotonic() + timeout
        self._grace = 0.0 if timeout is None else _GRACE_SECONDS + _GRACE_SHARE * timeout
        self.spent = self.sympy_calls = 0
        self.ceiling = float("inf")

    def spend(self, work: int = 1) -> None:
        """Count `work`, in units of about one product of two monomials."""
        self.spent += work
        if self.spent > self.ceiling or work > allowances.AT_ONCE:
            raise Exhausted
        if self.deadline is not None and time.monotonic() > self.deadline:
            raise OutOfTime

    def check_time(self, needed: float = 0) -> None:
        """Stop now if something that takes about `needed` seconds would end after the deadline."""
        if self.deadline is not None and time.monotonic() + needed > self.deadline:
            raise OutOfTime

    def remaining(self) -> float | None:
        return None if self.deadline is None else max(0.0, self.deadline - time.monotonic())

    @contextmanager
    def allowance(self, work: float) -> Iterator[None]:
        outer = self.ceiling
        self.ceiling = min(outer, self.spent + work)
        try:
            yield
        finally:
            self.ceiling = outer

    @contextmanager
    def attempt(self, work: float | None = None) -> Iterator[None]:
        """For something that may give up. The caller goes on, unless its own work is used up."""
        try:
            with nullcontext() if work is None else self.allowance(work):
                yield
        except GaveUp:
            self.spend(0)

    @contextmanager
    def aside(self, work: float, charged: int) -> Iterator[None]:
        """An allowance of its own, for a check that must not use up its caller's.

        The caller is `charged` at most so much.
        """
        spent, ceiling = self.spent, self.ceiling
        self.ceiling = spent + work
        try:
            yield
        finally:
            self.spent, self.ceiling = min(self.spent, spent + charged), ceiling

    @contextmanager
    def keeping_back(self, seconds: float) -> Iterator[None]:
        """Let the deadline come earlier, so that there is time for what follows."""
        deadline = self.deadline
        self.deadline = None if deadline is None else deadline - seconds
        try:
            yield
        finally:
            self.deadline = deadline

    def grace(self) -> AbstractContextManager[None]:
        """Let the deadline come a little later, for the work without which there would be no result."""
        return self.keeping_back(-self._grace)

    def call_sympy(
        self, function: Callable[[], T], calls: int = allowances.SYMPY_CALLS, *, afresh: bool = False
    ) -> T | None:
        """The result of a SymPy routine, or None if it fails or makes more than `calls` counted calls.

        All such routines share one allowance too, which does not apply to one that is started `afresh`.
        """
        if self.sympy_calls > allowances.ALL_SYMPY_CALLS and not afresh:
            return None
        counter = CallCounter(calls, self.deadline)
        try:
            return counter.run(function)
        except PastDeadline:
            raise OutOfTime from None
        except (TooManyCalls, Exception):  # SymPy's heuristics fail with errors of every type.
            return None
        finally:
            self.sympy_calls += counter.calls

    def watching(self, function: Callable[[], T]) -> T:
        """The result of a routine that does not look at the deadline itself."""
        try:
            return function() if self.deadline is None else CallCounter(inf, self.deadline).run(function)
        except PastDeadline:
            raise OutOfTime from None
