"""Takes equations and other arguments out of the containers in which people give them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from numbers import Integral
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from ..errors import InputError, InputTypeError
from .inventory import shortened

_SCALARS = (AppliedUndef, sp.Derivative, sp.Symbol, sp.Add, sp.Mul)


def items(given: Any, what: str) -> Iterator[Any]:
    """The entries of any nesting of containers; of a set in a fixed order."""
    # The tests for abstract classes further down are slow for each new class, and every function is one.
    if isinstance(given, _SCALARS) and not given.is_Matrix and not is_vector(given):
        yield given
        return
    if isinstance(given, list | tuple):
        for part in given:
            yield from items(part, what)
        return
    if isinstance(given, str | bytes):
        raise InputTypeError(f"{what} must be SymPy objects; the string {given!r} is never evaluated")
    if isinstance(given, Mapping):
        raise InputTypeError(f"{what} cannot be given as a mapping")
    if isinstance(given, set | frozenset | sp.FiniteSet):
        yield from sorted((entry for part in given for entry in items(part, what)), key=natural_key)
    elif is_vector(given):
        yield from _components(given)
    elif isinstance(given, sp.MatrixExpr) and not isinstance(given, sp.MatrixBase):
        yield from given.as_explicit()
    elif getattr(given, "ndim", None) == 0 and hasattr(given, "item"):  # a NumPy scalar
        yield from items(given.item(), what)
    elif isinstance(given, sp.MatrixBase) or (
        isinstance(given, Iterable) and not isinstance(given, sp.Expr | type)
    ):
        for part in given:
            yield from items(part, what)
    else:
        yield given


def is_vector(given: Any) -> bool:
    """Whether `given` is a vector or a dyadic of `sympy.vector` or `sympy.physics.vector`."""
    package = type(given).__module__ or ""
    if package.startswith("sympy.physics.vector"):
        return hasattr(given, "to_matrix")
    return package.startswith("sympy.vector") and (
        hasattr(given, "components") or type(given).__name__ in ("Gradient", "Curl")
    )


def _components(vector: Any) -> list[sp.Expr]:
    """The components in the frame of the first term."""
    if type(vector).__module__.startswith("sympy.physics"):
        if not vector.args:
            return []
        frame = vector.args[0][1]
        return list(vector.to_matrix(frame if hasattr(frame, "dcm") else frame.args[0][1]))
    vector = operators_done(vector)
    if not vector.components:
        return []
    first = min(vector.components, key=str)
    first = first if hasattr(first, "system") else first.args[0]  # The base of a dyadic is a pair.
    return list(vector.to_matrix(first.system))


def operators_done(expr: sp.Expr) -> sp.Expr:
    """`expr` with its unevaluated gradients, curls and products of vectors carried out."""
    names = ("Gradient", "Curl", "Divergence", "Laplacian", "Dot", "Cross")
    return expr.replace(
        lambda e: type(e).__name__ in names and type(e).__module__.startswith("sympy.vector"),
        lambda e: e.doit(),
    )


def expressions(eqs: Any, what: str = "equations") -> Iterator[sp.Expr]:
    """Each equation as an expression that equals zero."""
    for entry in items(eqs, what):
        if entry is True or entry is sp.true:
            yield sp.S.Zero
        elif entry is False or entry is sp.false:
            yield sp.S.One
        elif isinstance(entry, sp.Equality) and any(map(is_vector, entry.args)):
            left, right = (operators_done(side) for side in entry.args)
            yield from expressions(left if right == 0 else right if left == 0 else left - right, what)
        elif isinstance(entry, sp.Equality):
            left, right = (list(items(side, what)) for side in entry.args)
            if len(left) != len(right):
                raise InputError(f"the sides of {shortened(entry)} have different shapes")
            yield from (expression(a, what) - expression(b, what) for a, b in zip(left, right, strict=True))
        else:
            yield expression(entry, what)


def expression(entry: Any, what: str) -> sp.Expr:
    if isinstance(entry, str | bytes):
        raise InputTypeError(f"{what} must be SymPy objects; the string {entry!r} is never evaluated")
    try:
        expr = entry.as_expr() if isinstance(entry, sp.Poly) else sp.sympify(entry, strict=True)
    except sp.SympifyError:
        expr = None
    if isinstance(expr, sp.Equality):
        raise InputTypeError(f"{what} must be expressions; give the difference of the sides of {entry}")
    if not isinstance(expr, sp.Expr) or expr.is_Matrix:
        raise InputTypeError(f"{what} must be expressions or Eq, and {entry!r} is neither")
    return expr


def natural_key(entry: Any) -> list[tuple[int, str]]:
    return [(int(part), "") if part.isdecimal() else (-1, part) for part in re.split(r"(\d+)", str(entry))]


def natural(value: Any, name: str, least: int, most: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputTypeError(f"{name} must be an integer, not {value!r}")
    if int(value) < least:
        raise InputError(f"{name} must be at least {least}, and is {value}")
    if int(value) > most:
        raise InputError(f"the {name} {value} is above the limit of {most}")
    return int(value)
