"""The door: the last check on whatever a public function returns or raises.

No exception of our own machinery and no symbol of our own may pass it.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import sympy as sp

from .budget import DivisionByZero, GaveUp, OutOfTime
from .errors import USER_ERRORS, DegenerateError, InternalError, UnsupportedError, is_from_callback
from .expressions.bound_symbols import named_parts, stray_symbols, without_captures
from .field.undefined_functions import is_placeholder

P = ParamSpec("P")
T = TypeVar("T")

_PLEASE_REPORT = "This is a fault in sympy-syzint; please report it with your input."


def public(function: Callable[P, T]) -> Callable[P, T]:
    """Marks a function or a method that users call."""
    name = function.__name__

    @wraps(function)
    def guarded(*args: P.args, **kwargs: P.kwargs) -> T:
        first = sp.Dummy().dummy_index
        try:
            result = function(*args, **kwargs)
        except OutOfTime:
            raise UnsupportedError(f"{name} ran out of time; give it a longer timeout") from None
        except DivisionByZero:
            raise DegenerateError("the input divides by an expression that is zero") from None
        except GaveUp as reason:
            raise UnsupportedError(
                f"{name} cannot go on, since {reason}; try a simpler form of the input"
            ) from None
        except Exception as error:
            if _is_for_the_user(error):
                raise
            raise InternalError(f"{name} failed with {error!r}. {_PLEASE_REPORT}") from error
        return _checked(result, name, first, (args, kwargs))

    return guarded


def _is_for_the_user(error: Exception) -> bool:
    is_wrong_call = error.__traceback__ is not None and error.__traceback__.tb_next is None
    return (
        is_wrong_call
        or isinstance(error, (*USER_ERRORS, Warning, ImportError, MemoryError, OSError))
        or type(error).__module__.startswith("maxima_bridge")
        or is_from_callback(error)
    )


def _checked(result: T, name: str, first: int, given: Any) -> T:
    """Our symbols are the placeholders, and the dummies made since the index `first`."""
    parts = named_parts(result)
    if not (dummies := [part for part in parts if part.is_Dummy]):
        return result
    last, known = sp.Dummy().dummy_index, named_parts(given)
    ours = {s for s in dummies if is_placeholder(s) or first < s.dummy_index < last}
    if stray := stray_symbols(result, (ours - known).__contains__):
        raise InternalError(
            f"the result of {name} holds our own symbol {min(stray, key=str)}. {_PLEASE_REPORT}"
        )
    return without_captures(result, ours - stray_symbols(result, ours.__contains__), (parts | known) - ours)
