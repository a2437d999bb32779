"""The signs that coefficients have by the assumptions on their symbols, or presumably have without any."""

from __future__ import annotations

import sympy as sp

from .differential import Field
from .ring import Poly

_MAX_TERMS = 10  # SymPy is not asked about longer expressions


def is_against_presumption(expr: sp.Expr) -> bool:
    """Whether a symbol in `expr` is declared not to be positive, as a symbol is presumed to be otherwise."""
    return any(symbol.is_positive is False for symbol in expr.free_symbols)


def declared_sign(field: Field, poly: Poly) -> int:
    """1 or -1 if the assumptions on the symbols fix the sign, and else 0."""
    if len(poly) > _MAX_TERMS or not any(s.is_real for g in field.support(poly) for s in g.expr.free_symbols):
        return 0
    expr = field.poly_expr(poly)
    return 1 if expr.is_nonnegative else -1 if expr.is_nonpositive else 0


def looks_negative(field: Field, poly: Poly) -> bool:
    """Whether `poly` is negative where its generators are small and positive, parameters less small.

    A symbol that is declared negative is small and negative instead.
    """
    negative = [g.index for g in field.generators if g.expr.is_Symbol and g.expr.is_nonpositive]
    return min(
        (sum(e), tuple(-k for k in e), bool(c < 0) != bool(sum(e[i] for i in negative) % 2))
        for e, c in poly.terms()
    )[2]
