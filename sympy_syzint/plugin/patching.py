"""The `syzygy_integrate` hint of `sympy.pdsolve`. All patching of SymPy is here.

SymPy has no registry of hints. But `pdsolve` looks up `_desolve` and `_helper_simplify` in its module at
each call, so replacing those reaches a `pdsolve` that was imported earlier. `classify_pde` looks up
nothing of use, so its code is swapped for a forwarder.
"""

from __future__ import annotations

import inspect
import threading
import warnings
from collections.abc import Callable, Mapping
from functools import partial
from types import FunctionType
from typing import Any, TypeVar

import sympy as sp
from sympy.solvers import pde

from ..budget import Budget, OutOfTime, check_timeout
from ..errors import InputError, UnsupportedError
from ..frontend.solve import pdsolve_system
from .method import (
    HINT,
    accepts,
    has_foreign_variables,
    is_refuted,
    is_system,
    match_of,
    order_of,
    pde_syzygy_integrate,
)

T = TypeVar("T")

_EXPECTED = {
    "_desolve": ["eq", "func", "hint"],
    "_helper_simplify": ["eq", "hint", "func", "order", "match", "solvefun"],
    "classify_pde": ["eq", "func", "dict", "prep"],
}
_ORIGINALS = "_syzint_originals"  # SymPy's module holds them while it is patched
_LOCK = threading.Lock()


def register() -> None:
    """Add the hint to SymPy. Importing the package does this; doing it again changes nothing."""
    with _LOCK:
        if hasattr(pde, _ORIGINALS):
            return
        if (problem := _surprise()) is not None:
            message = f"the {HINT} hint is not registered, since {problem}; pdsolve_system still works"
            warnings.warn(message, RuntimeWarning, stacklevel=2)
            return
        classify = pde.classify_pde
        copy = FunctionType(classify.__code__, classify.__globals__, classify.__name__, classify.__defaults__)
        copy.__kwdefaults__ = classify.__kwdefaults__
        originals = {name: getattr(pde, name) for name in ("_desolve", "_helper_simplify", "allhints")}
        vars(pde).update(_additions(), _desolve=_desolve, _helper_simplify=_helper_simplify)
        setattr(pde, _ORIGINALS, {**originals, "classify_pde": copy})
        pde.allhints = (*pde.allhints, HINT)
        classify.__code__ = _forwarder.__code__


def unregister() -> None:
    """Restore SymPy exactly; doing it again changes nothing."""
    with _LOCK:
        if hasattr(pde, _ORIGINALS):
            originals = vars(pde).pop(_ORIGINALS)
            pde.classify_pde.__code__ = originals.pop("classify_pde").__code__
            vars(pde).update(originals)
            for name in _additions():
                delattr(pde, name)


def _additions() -> dict[str, Any]:
    return {
        "pdsolve_system": pdsolve_system,
        f"pde_{HINT}": pde_syzygy_integrate,
        "_syzint_classify": _classify,
    }


def _surprise() -> str | None:
    """What this SymPy does differently from the versions that are known."""
    for name, expected in _EXPECTED.items():
        function = getattr(pde, name, None)
        if (
            not isinstance(function, FunctionType)
            or list(inspect.signature(function).parameters)[: len(expected)] != expected
        ):
            return f"sympy.solvers.pde.{name} is missing or has other parameters"
    if not {"_desolve", "_helper_simplify"} <= set(pde.pdsolve.__code__.co_names):
        return "sympy.pdsolve works in another way"
    if pde.classify_pde.__closure__ or not isinstance(getattr(pde, "allhints", None), tuple):
        return "SymPy classifies PDEs in another way"
    return None


def _original(name: str) -> Any:
    return getattr(pde, _ORIGINALS)[name]


def _forwarder(eq: Any, func: Any = None, dict: bool = False, *, prep: bool = True, **kwargs: Any) -> Any:
    return globals()["_syzint_classify"](eq, func, dict, prep=prep, **kwargs)  # runs in SymPy's module


def _classify(eq: Any, func: Any, as_dict: bool, **kwargs: Any) -> Any:
    # Given an Eq with a right side, SymPy would call the patched function again and drop `dict`.
    has_right_side = isinstance(eq, sp.Equality) and not is_system(eq, func) and eq.rhs != 0
    try:
        plain = eq.lhs - eq.rhs if has_right_side else eq
        hints = None if is_system(eq, func) else _original("classify_pde")(plain, func, dict=True, **kwargs)
    except Exception:
        if not accepts(eq, func):
            raise
        hints = None
    if hints is None:
        hints = {"order": order_of(eq, func), "default": None, "ordered_hints": ()}
    # On its way to one of its own hints, `pdsolve` has no need of ours.
    is_settled = hints["default"] and kwargs.get("hint", HINT) not in (HINT, "all", "all_Integral", "best")
    if not is_settled and accepts(eq, func):
        ordered = (*hints.get("ordered_hints", ()), HINT)
        hints |= {HINT: match_of(eq, func, kwargs), "default": ordered[0], "ordered_hints": ordered}
    return hints if as_dict else hints.get("ordered_hints", ())


class _Timed(dict[str, Any]):
    """A match for one hint, with the time that the whole call has."""

    def __init__(self, match: Mapping[str, Any], budget: Budget, fallback: _Timed | None = None) -> None:
        """`fallback` is our match, if SymPy has chosen the hint itself."""
        super().__init__(match)
        self.budget, self.fallback = budget, fallback

    def watching(self, attempt: Callable[[], T]) -> T:
        """Run a part of SymPy's attempt. If we may have to take over, half of the time is kept for that."""
        kept = (self.budget.remaining() or 0) / 2 if self.fallback else 0
        with self.budget.keeping_back(kept):
            return self.budget.watching(attempt)


def _desolve(eq: Any, func: Any = None, hint: str = "default", **kwargs: Any) -> Any:
    budget = Budget(check_timeout(kwargs.get("timeout")))
    match = _Timed(match_of(eq, func, kwargs), budget)
    eq, func, fallback = match["eq"], match["func"], match if hint == "default" else None
    ours = {"hint": HINT, "eq": eq, "func": func, "order": None, HINT: match}
    if hint == HINT or (
        fallback
        and (
            is_system(eq, func)
            or kwargs.get("ics")
            or kwargs.get("domain")
            or has_foreign_variables(eq, func)
        )
    ):
        return ours
    if ignored := next((name for name in ("ics", "domain") if kwargs.get(name)), None):
        raise InputError(f"the hint {hint!r} would ignore {ignored}; leave the hint out, or use {HINT!r}")
    if hint in ("all", "all_Integral") and is_system(eq, func):
        return {"all": True, "eq": match["eq"], HINT: ours}
    try:
        classify = partial(_original("_desolve"), eq, func=func, hint=hint, **kwargs)
        hints = _Timed({}, budget, fallback).watching(classify)
    except (Exception, OutOfTime) as error:
        if fallback:
            return ours
        raise _too_slow(hint) if isinstance(error, OutOfTime) else error from error.__cause__
    if hints.get("hint") == HINT:
        return ours
    for name, own in hints.items() if hints.get("all") else [(hints["hint"], hints)]:
        if name in pde.allhints:
            own[name] = match if name == HINT else _Timed(own[name], budget, fallback)
    return hints | {HINT: ours} if hints.get("all") and HINT in hints else hints


def _too_slow(hint: str) -> UnsupportedError:
    return UnsupportedError(f"pdsolve: SymPy's method {hint!r} ran out of time; try the hint {HINT!r}")


def _helper_simplify(eq: Any, hint: str, func: Any, order: Any, match: Any, solvefun: Any) -> Any:
    attempt = partial(_original("_helper_simplify"), eq, hint, func, order, match, solvefun)
    if not isinstance(match, _Timed):  # The caller has not come through `_desolve`.
        return attempt()
    # SymPy would give its free function the name of a given one.
    if hint != HINT and not (match.fallback and eq.has(solvefun)):
        try:
            answer = match.watching(attempt)
            if not (match.fallback and is_refuted(match.fallback["eq"], answer, match.budget)):
                return answer
        except (Exception, OutOfTime) as error:  # SymPy's solver fails with errors of every type.
            if not match.fallback:
                raise _too_slow(hint) if isinstance(error, OutOfTime) else error from error.__cause__
    ours = match.fallback or match
    left = {} if match.budget.deadline is None else {"timeout": match.budget.remaining()}
    return pde_syzygy_integrate(eq, func, order, {**ours, "options": ours["options"] | left}, solvefun)
