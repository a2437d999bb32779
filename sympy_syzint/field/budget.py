"""Bounds on time and work, and the signals that a computation gave up."""

from __future__ import annotations

import inspect
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from math import inf
from numbers import Real
from types import FrameType
from typing import Any, TypeVar

from ..errors import InputError, InputTypeError

T = TypeVar("T")

_MAX_AT_ONCE = 30_000_000  # FLINT cannot be interrupted, so no single operation may take long.
_MAX_SYMPY_CALLS = 1_000_000  # Python calls in all of one solve


class OutOfTime(BaseException):
    """The caller's timeout has passed. Not an Exception, so that SymPy cannot swallow it."""


class GaveUp(Exception):
    """An attempt cannot be finished safely or affordably; nothing was changed."""


class Undecided(GaveUp):
    """A coefficient could be proved neither zero nor non-zero."""


class DivisionByZero(GaveUp, ZeroDivisionError):
    """A divisor is zero, perhaps by an identity that only the zero test sees."""


class Exhausted(GaveUp):
    """An allowance of work is used up."""


class _TooManyCalls(BaseException):
    pass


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
        self.spent = self.sympy_calls = 0
        self.ceiling = float("inf")

    def spend(self, work: int = 1) -> None:
        """Count `work`, in units of about one product of two monomials."""
        self.spent += work
        if self.spent > self.ceiling or work > _MAX_AT_ONCE:
            raise Exhausted
        if self.deadline is not None and time.monotonic() > self.deadline:
            raise OutOfTime

    @contextmanager
    def allowance(self, work: float) -> Iterator[None]:
        outer = self.ceiling
        self.ceiling = min(outer, self.spent + work)
        try:
            yield
        finally:
            self.ceiling = outer

    @contextmanager
    def keeping_back(self, seconds: float) -> Iterator[None]:
        """Let the deadline come earlier, so that there is time for what follows."""
        deadline = self.deadline
        self.deadline = None if deadline is None else deadline - seconds
        try:
            yield
        finally:
            self.deadline = deadline

    def suspended(self) -> AbstractContextManager[None]:
        """Ignore the deadline, for work without which there would be no result."""
        return self.keeping_back(-inf)

    def call_sympy(self, function: Callable[[], T], calls: int = 300_000) -> T | None:
        """The result of a SymPy routine, or None if it fails or makes more than `calls` Python calls.

        A trace function stops it, because that works in every thread and signals do not.
        """
        if self.sympy_calls > _MAX_SYMPY_CALLS:
            return None
        left = calls

        def trace(frame: FrameType, event: str, arg: object) -> None:
            nonlocal left
            left -= 1
            if left % 256 == 0:
                late = self.deadline is not None and time.monotonic() > self.deadline
                if (late or left < 0) and _may_unwind(frame):
                    raise OutOfTime if late else _TooManyCalls

        outer = sys.gettrace()
        sys.settrace(trace)
        try:
            return function()
        except (_TooManyCalls, Exception):  # SymPy's heuristics fail with errors of every type.
            return None
        finally:
            sys.settrace(outer)
            self.sympy_calls += calls - left


def _may_unwind(frame: FrameType) -> bool:
    """Whether it is safe to raise here. In a finaliser it would be lost, and it would break an import."""
    current: FrameType | None = frame
    if frame.f_code.co_flags & inspect.CO_GENERATOR:
        return False
    while current is not None and current.f_code is not Budget.call_sympy.__code__:
        if current.f_code.co_name in ("__del__", "_find_and_load"):
            return False
        current = current.f_back
    return True
