"""The `syzygy_integrate` hint of `sympy.pdsolve`. All patching of SymPy is here.

SymPy has no registry of hints. But `pdsolve` looks up `_desolve` and `_helper_simplify` in its module at
each call, so replacing those reaches a `pdsolve` that was imported earlier. `classify_pde` looks up
nothing of use, so its code is swapped for a forwarder.
"""

from __future__ import annotations

import inspect
import threading
import warnings
from types import FunctionType
from typing import Any

from sympy.solvers import pde

from ..errors import InputError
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
    try:
        hints = None if is_system(eq, func) else _original("classify_pde")(eq, func, dict=True, **kwargs)
    except (NotImplementedError, ValueError):
        if not accepts(eq, func):
            raise
        hints = None
    if hints is None:
        hints = {"order": order_of(eq, func), "default": None, "ordered_hints": ()}
    if accepts(eq, func):
        ordered = (*hints.get("ordered_hints", ()), HINT)
        hints |= {HINT: match_of(eq, func, kwargs), "default": ordered[0], "ordered_hints": ordered}
    return hints if as_dict else hints["ordered_hints"]


class _ByDefault(dict[str, Any]):
    """SymPy's match for a hint that the user did not ask for, and ours in case that one fails."""

    fallback: dict[str, Any]


def _desolve(eq: Any, func: Any = None, hint: str = "default", **kwargs: Any) -> Any:
    match = match_of(eq, func, kwargs)
    eq, func = match["eq"], match["func"]
    ours = {"hint": HINT, "eq": eq, "func": func, "order": None, HINT: match}
    if hint == HINT or (
        hint == "default" and (is_system(eq, func) or kwargs.get("ics") or has_foreign_variables(eq))
    ):
        return ours
    if kwargs.get("ics"):
        raise InputError(f"the hint {hint!r} would ignore ics; leave the hint out, or use {HINT!r}")
    if hint in ("all", "all_Integral") and is_system(eq, func):
        return {"all": True, "eq": match["eq"], HINT: ours}
    try:
        hints = _original("_desolve")(eq, func=func, hint=hint, **kwargs)
    except (NotImplementedError, ValueError):
        if hint != "default":
            raise
        return ours
    if hint == "default":
        if hints["hint"] == HINT:
            return ours
        hints[hints["hint"]] = wrapped = _ByDefault(hints[hints["hint"]])
        wrapped.fallback = match
    elif hints.get("all") and HINT in hints:
        hints[HINT] = ours
    return hints


def _helper_simplify(eq: Any, hint: str, func: Any, order: Any, match: Any, solvefun: Any) -> Any:
    if hint != HINT:
        try:
            answer = _original("_helper_simplify")(eq, hint, func, order, match, solvefun)
            if not (isinstance(match, _ByDefault) and is_refuted(match.fallback["eq"], answer)):
                return answer
        except NotImplementedError:
            if not isinstance(match, _ByDefault):
                raise
        match = match.fallback
    return pde_syzygy_integrate(eq, func, order, match, solvefun)
