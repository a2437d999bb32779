"""The exceptions that reach users."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_FROM_CALLBACK = "_syzint_from_callback"


class InputError(ValueError):
    """The input is malformed, or beyond a stated limit."""


class DegenerateError(InputError):
    """The problem has no meaning: it divides by zero, its metric is singular, or its equations conflict."""


class InputTypeError(TypeError):
    """An argument has the wrong type; strings, for one, are never evaluated."""


class UnsupportedError(NotImplementedError):
    """The input is meaningful but outside the scope of the package."""


class NonlinearError(UnsupportedError):
    """An equation is not linear in the unknowns."""


class InternalError(UnsupportedError):
    """A fault in the package kept it from answering. Please report it; ``__cause__`` shows where it lies."""


class CrossCheckError(RuntimeError):
    """Maxima disagrees with an integration or with the final answer."""


class RefutedWarning(RuntimeWarning):
    """The numerical witness refuted an answer, so a less finished one was returned. Please report it."""


class AccuracyWarning(RuntimeWarning):
    """Some values of a function from ``numeric`` miss the tolerance, or lie outside the domain."""


class SolveInterrupted(KeyboardInterrupt):
    """Ctrl-C during a solve. ``partial`` is the result so far, still equivalent to the input."""

    def __init__(self, partial: Any) -> None:
        super().__init__(partial)
        self.partial = partial

    def __str__(self) -> str:
        return "the result so far is in the attribute `partial` of this exception"


USER_ERRORS = (InputError, InputTypeError, UnsupportedError, CrossCheckError)


@contextmanager
def users_callback() -> Iterator[None]:
    """What the user's own function raises in here reaches the user unchanged."""
    try:
        yield
    except Exception as error:
        vars(error)[_FROM_CALLBACK] = True
        raise


def is_from_callback(error: Exception) -> bool:
    return _FROM_CALLBACK in vars(error)


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Issue a warning that points to the caller's line, however deep in the package it arises."""
    frame, level = sys._getframe(), 1
    while frame.f_back is not None and frame.f_globals.get("__name__", "").startswith(f"{__package__}."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
