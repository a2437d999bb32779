"""Our own dummy symbols in a result. They may only be bound, as a variable of integration is."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeVar, cast

import sympy as sp
from sympy.core.function import AppliedUndef

from ..reading.stand_ins import mapped
from ..writing.names import fresh_names

T = TypeVar("T")

_SPARE_NAMES = ("sigma", "zeta", "eta", "rho", "chi", "kappa")
# These members hold the input, or stand-ins that the user never sees.
_NOT_SHOWN = frozenset(
    ("equations", "steps", "_plain", "_stand_ins", "_origin", "_fit", "_flow", "_in_symbols", "_presumed")
)


def expressions_in(result: Any) -> Iterator[sp.Basic]:
    """The expressions that a result, or any container of results, shows."""
    if isinstance(result, sp.MatrixBase | sp.NDimArray):
        yield from sp.flatten(result)
    elif isinstance(result, sp.Basic):
        yield result
    elif dataclasses.is_dataclass(result) and not isinstance(result, type):
        for field in dataclasses.fields(result):
            if field.name not in _NOT_SHOWN:
                yield from expressions_in(getattr(result, field.name))
    elif isinstance(result, tuple | list | Mapping):
        for part in result.items() if isinstance(result, Mapping) else result:
            yield from expressions_in(part)


def named_parts(result: Any) -> set[sp.Expr]:
    """The symbols and the undefined functions in a result, whether bound or free."""
    waiting, seen = list(expressions_in(result)), set()
    while waiting:
        if (node := waiting.pop()) not in seen:
            seen.add(node)
            waiting += node.args
    return {node for node in seen if isinstance(node, sp.Symbol | AppliedUndef)}


def stray_symbols(result: Any, is_ours: Callable[[sp.Dummy], bool]) -> set[sp.Dummy]:
    """Our dummy symbols that are free in a result, and so mean nothing to its reader."""
    free = (symbol for expr in expressions_in(result) for symbol in expr.free_symbols)
    return {symbol for symbol in free if symbol.is_Dummy and is_ours(symbol)}


def without_captures(result: T, ours: set[sp.Dummy], others: set[sp.Expr]) -> T:
    """`result` with new names for those of our bound symbols that would print as one of the `others` does."""
    looks = {_look(item.name) for item in others}
    if not (clashing := sorted((s for s in ours if _look(s.name) in looks), key=sp.default_sort_key)):
        return result
    looks |= {_look(symbol.name) for symbol in ours}
    spare = (
        name for names in (_SPARE_NAMES, fresh_names("s", ())) for name in names if _look(name) not in looks
    )
    rule = {symbol: sp.Dummy(next(spare), dummy_index=1, **symbol.assumptions0) for symbol in clashing}
    return cast(T, mapped(result, lambda expr: expr.xreplace(rule)))


def _look(name: str) -> str:
    """Names such as tau0, tau_0 and _tau_0 print alike in one form or another."""
    return "".join(letter for letter in name if letter not in "_{}\\")
