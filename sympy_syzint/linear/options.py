"""Checks the options of a solve."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from numbers import Integral
from typing import Any

from ..budget import check_timeout
from ..errors import InputError, InputTypeError
from ..solution import Step
from ..solver.strategies import HINTS, STEPS


@dataclass(frozen=True)
class Options:
    strategy: tuple[str, ...]
    timeout: float | None
    max_steps: int | None
    progress: bool | Callable[[Step], object]
    cross_check: Any


def options_of(
    hint: Any, strategy: Any, timeout: Any, max_steps: Any, progress: Any, cross_check: Any
) -> Options:
    if not isinstance(hint, str) or hint not in HINTS:
        raise InputError(f"unknown hint {hint!r}; the hints are {', '.join(HINTS)}")
    steps = HINTS[hint]
    if strategy is not None:
        if hint != "default":
            raise InputError("give either a hint or a strategy, not both")
        if isinstance(strategy, str | set | frozenset) or not isinstance(strategy, Iterable):
            raise InputTypeError(f"strategy must be a list of step names, not {strategy!r}")
        steps = tuple(strategy)
        for name in steps:
            if not isinstance(name, str) or name not in STEPS:
                raise InputError(f"unknown step {name!r}; the steps are {', '.join(STEPS)}")
    if max_steps is not None:
        if isinstance(max_steps, bool) or not isinstance(max_steps, Integral):
            raise InputTypeError(f"max_steps must be an integer, not {max_steps!r}")
        if int(max_steps) < 0:
            raise InputError(f"max_steps must not be negative, and is {max_steps}")
    if not (progress is None or isinstance(progress, bool) or callable(progress)):
        raise InputTypeError(f"progress must be True, False or a callable, not {progress!r}")
    limit = None if max_steps is None else int(max_steps)
    return Options(steps, check_timeout(timeout), limit, False if progress is None else progress, cross_check)
