"""New names that differ from all that the user has used."""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from itertools import count
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef


def unused_name(name: str, taken: Container[str]) -> str:
    """`name`, with as many underscores after it as make it new."""
    while name in taken:
        name += "_"
    return name


def fresh_names(prefix: str, taken: Container[str]) -> Iterator[str]:
    return (name for number in count(1) if (name := f"{prefix}{number}") not in taken)


def unused_prefix(prefix: str, taken: Iterable[str]) -> str:
    """`prefix`, with its first letter repeated until no name is the prefix followed by a number."""
    stems = {name.rstrip("0123456789") for name in taken if name[-1:].isdigit()}
    while prefix in stems:
        prefix = prefix[0] + prefix
    return prefix


def names_in(*exprs: sp.Basic) -> frozenset[str]:
    return frozenset(item.name for item in sp.Tuple(*exprs).atoms(sp.Symbol, sp.Indexed, AppliedUndef))


def named(name: str, args: Sequence[sp.Expr]) -> sp.Expr:
    """A function of these arguments, or a constant if there are none."""
    return sp.Function(name)(*args) if args else sp.Symbol(name)


def head_of(item: sp.Expr) -> Any:
    """A constant itself, or a function without its arguments."""
    return item.func if item.args else item


def renamed(expr: sp.Basic, items: Mapping[sp.Expr, sp.Expr]) -> sp.Basic:
    """`expr` with other constants and functions. A function keeps the arguments at which it occurs."""
    heads = {old.func: new.func for old, new in items.items() if old.args}
    constants = {old: new for old, new in items.items() if not old.args}
    return expr.replace(lambda e: e.func in heads, lambda e: heads[e.func](*e.args)).xreplace(constants)


def subscript_of(names: Sequence[str], variables: Container[str]) -> str:
    """The subscript of a derivative, such as xx, or x_x if one of the `variables` is called xx."""
    joined = "".join(names)
    return joined if len(joined) == len(names) and joined not in variables else "_".join(names)
