"""A coefficient with an expression in place of a variable."""

from __future__ import annotations

import sympy as sp

from ..budget import GaveUp
from ..errors import InputError, UnsupportedError
from ..field.differential import Field, Frac
from ..field.undefined_functions import substituted
from ..reading.coefficients import coefficient


def checked(field: Field, expr: sp.Expr) -> Frac | None:
    """A result of SymPy's as a coefficient, if it is one."""
    try:
        return coefficient(field, expr)
    except (UnsupportedError, InputError, ZeroDivisionError):
        return None


def composed(value: Frac, variable: int, point: Frac) -> Frac:
    """A coefficient with `point` in place of a variable."""
    field, x = value.field, value.field.variables[variable]
    parts: list[Frac | None]
    if polynomial_degree(value, variable) is not None:
        parts = [field.evaluate(p, x.index, point) for p in (value.num, value.den)]
    else:
        expr = field.expr(point)
        parts = [
            checked(field, substituted(field.poly_expr(p), x.expr, expr)) for p in (value.num, value.den)
        ]
    if parts[0] is None or not parts[1]:
        raise GaveUp
    return parts[0] / parts[1]


def polynomial_degree(value: Frac, variable: int) -> int | None:
    """The degree of a quotient of polynomials in the variable; None if it occurs in another way."""
    x = value.field.variables[variable]
    if any(g is not x and g.variables >> variable & 1 for g in value.field.support(value.num, value.den)):
        return None
    return int(max(value.num.degrees()[x.index], value.den.degrees()[x.index]))
