"""Runs a routine of SymPy or mpmath under a limit on its Python calls, and under a deadline.

A trace function stops the routine, because that works in every thread and signals do not. The count must
not depend on what SymPy has cached, or the same problem would get different answers. So a memoised function
counts as one call, whether it finds its result or computes it.
"""

from __future__ import annotations

import inspect
import sys
import time
from collections.abc import Callable
from math import inf
from types import FrameType
from typing import Any, TypeVar

from sympy.core.cache import clear_cache

from ..shortcuts import MEMOISED, knows_memoised

T = TypeVar("T")

# The functions that remember their results: SymPy's own, and those for hashes, dispatch and imports.
_MEMOISED = frozenset(
    (
        *(name for names in MEMOISED.values() for name in names),
        *(
            "__hash__",
            "__eq__",
            "__subclasscheck__",
            "dispatch_iter",
            "_create_table",
            "_find_and_load",
            "getmro",
        ),
    )
)
# A memoised function could itself run for ever. It is stopped after this many times the limit, which is
# so far above the usual that the cache hardly matters there.
_HIDDEN_SHARE = 15


class PastDeadline(BaseException):
    pass


class TooManyCalls(BaseException):
    pass


class CallCounter:
    def __init__(self, limit: float, deadline: float | None) -> None:
        self.limit, self.deadline = limit, deadline
        self.calls = self._all_calls = 0
        self._inside = False  # a memoised function

    def run(self, function: Callable[[], T]) -> T:
        if self.limit < inf and not knows_memoised():
            clear_cache()  # That is slow, but it too keeps the count from depending on the cache.
        outer = sys.gettrace()
        sys.settrace(self._on_call)
        try:
            return function()
        finally:
            sys.settrace(outer)

    def _on_call(self, frame: FrameType, event: str, arg: object) -> Any:
        self._all_calls += 1
        if self._all_calls % 64 == 0:
            if self.deadline is not None and time.monotonic() > self.deadline and _may_unwind(frame):
                raise PastDeadline
            if self._all_calls > _HIDDEN_SHARE * self.limit and _may_unwind(frame):
                raise TooManyCalls
        if self._inside:
            return None
        self.calls += 1
        if self.calls > self.limit and _may_unwind(frame):
            raise TooManyCalls
        code = frame.f_code
        if code.co_name in _MEMOISED and (code.co_name != "wrapper" or code.co_filename.endswith("cache.py")):
            self._inside, frame.f_trace_lines = True, False
            return self._on_return
        return None

    def _on_return(self, frame: FrameType, event: str, arg: object) -> Any:
        self._inside = event != "return"
        return self._on_return


def _may_unwind(frame: FrameType) -> bool:
    """Whether it is safe to raise. A finaliser would lose it, and an import or table be left half done."""
    current: FrameType | None = frame
    if frame.f_code.co_flags & inspect.CO_GENERATOR:
        return False
    while current is not None and current.f_code is not CallCounter.run.__code__:
        if current.f_code.co_name in ("__del__", "_find_and_load", "_create_table", "_create_lookup_table"):
            return False
        current = current.f_back
    return True
