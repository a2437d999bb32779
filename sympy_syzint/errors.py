"""The exceptions that reach users."""

from __future__ import annotations

from typing import Any


class InputError(ValueError):
    """The input is malformed, or beyond a stated limit."""


class InputTypeError(TypeError):
    """An argument has the wrong type; strings, for one, are never evaluated."""


class UnsupportedError(NotImplementedError):
    """The input is meaningful but outside the scope of the package."""


class NonlinearError(UnsupportedError):
    """An equation is not linear in the unknowns."""


class CrossCheckError(RuntimeError):
    """Maxima disagrees with an integration or with the final answer."""


class RefutedWarning(RuntimeWarning):
    """The numerical witness refuted an answer, so a less finished one was returned. Please report it."""


class SolveInterrupted(KeyboardInterrupt):
    """Ctrl-C during a solve. ``partial`` is the result so far, still equivalent to the input."""

    def __init__(self, partial: Any) -> None:
        super().__init__(partial)
        self.partial = partial

    def __str__(self) -> str:
        return "the result so far is in the attribute `partial` of this exception"
