"""The signs that coefficients have by the assumptions on their symbols, or presumably have without any."""

from __future__ import annotations

import sympy as sp

from .ball import value_at
from .differential import Field
from .ring import Poly
from .traits import GIVEN, INTEGRAL, TRANSCENDENTAL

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


def as_presumed(expr: sp.Expr) -> sp.Expr:
    """`expr` with the symbols positive that are declared neither real nor complex."""
    return expr.xreplace({s: sp.Dummy(positive=True) for s in expr.free_symbols if s.is_real is None})


def fixed_sign(field: Field, poly: Poly) -> int:
    """1 or -1 if that is the sign wherever the symbols are as declared or else positive, and otherwise 0."""
    expr = as_presumed(field.poly_expr(poly)) if len(poly) <= _MAX_TERMS else sp.S.Zero
    return 1 if expr.is_positive else -1 if expr.is_negative else 0


def is_presumed_negative(field: Field, poly: Poly) -> bool:
    """Whether `poly` is negative where its symbols are small, and positive unless declared otherwise.

    The terms do not show that for 1 - exp(y), so a value is taken where a function occurs.
    """
    if len(poly) > 1 and field.traits(poly) & TRANSCENDENTAL and not field.traits(poly) & (GIVEN | INTEGRAL):
        value = value_at(field.poly_expr(poly), 0, field.budget)
        if value is not None and value.imag.contains(0) and not value.real.contains(0):
            return bool(value.real < 0)
    return looks_negative(field, poly)


def looks_negative(field: Field, poly: Poly) -> bool:
    """Whether `poly` is negative where its generators are small and positive, parameters less small.

    A symbol that is declared negative is small and negative instead.
    """
    negative = [g.index for g in field.generators if g.expr.is_Symbol and g.expr.is_nonpositive]
    return min(
        (sum(e), tuple(-k for k in e), bool(c < 0) != bool(sum(e[i] for i in negative) % 2))
        for e, c in poly.terms()
    )[2]
