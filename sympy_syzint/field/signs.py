"""The sign of a coefficient: the proved one, which may be unknown, and the presumed one.

A presumed sign only chooses between two forms that are both right, such as a sine and a hyperbolic sine.
"""

from __future__ import annotations

import sympy as sp

from .ball import value_at
from .differential import Field, Frac
from .ring import SCRATCH, Poly
from .traits import ALGEBRAIC, GIVEN, INTEGRAL, TRANSCENDENTAL

_MAX_TERMS = 10  # SymPy is not asked about longer expressions
_MAX_SAMPLED = 100  # terms


def is_against_presumption(expr: sp.Expr) -> bool:
    """Whether a symbol in `expr` is declared not to be positive, as a symbol is presumed to be otherwise."""
    return any(symbol.is_positive is False for symbol in expr.free_symbols)


def as_presumed(expr: sp.Expr, *, unsigned: bool = False) -> sp.Expr:
    """Symbols that are declared neither real nor complex become positive, or just real if `unsigned`."""
    fact = {"real" if unsigned else "positive": True}
    return expr.xreplace({s: sp.Dummy(**fact) for s in expr.free_symbols if s.is_real is None})


def proved_sign(expr: sp.Expr) -> int:
    """1 or -1 if the assumptions on the symbols fix the sign wherever `expr` is not zero, and else 0."""
    if len(sp.Add.make_args(expr)) > _MAX_TERMS or expr.is_zero:
        return 0
    return 1 if expr.is_extended_nonnegative else -1 if expr.is_extended_nonpositive else 0


def declared_sign(field: Field, poly: Poly) -> int:
    """The proved sign of a polynomial. SymPy is not asked unless something is declared."""
    is_declared = any(s.is_real for g in field.support(poly) for s in g.expr.free_symbols)
    return proved_sign(field.poly_expr(poly)) if is_declared and len(poly) <= _MAX_TERMS else 0


def presumed_sign(value: Frac) -> int:
    """The proved sign, or else that where the symbols are small, and positive unless declared otherwise."""
    field = value.field
    return _presumed(field, value.num) * _presumed(field, value.den) if value else 0


def _presumed(field: Field, poly: Poly) -> int:
    traits = field.traits(poly)
    if any(poly.degrees()[:SCRATCH]) or traits & (GIVEN | INTEGRAL) or len(poly) >= _MAX_SAMPLED:
        return lowest_term_sign(field, poly)
    if sign := declared_sign(field, poly):
        return sign
    if traits & (ALGEBRAIC | TRANSCENDENTAL) and (
        len(poly) > 1 or any(g.expr.is_number for g in field.support(poly))
    ):
        # The terms do not show the sign of 1 - exp(y), or that of a sum with a root.
        value = value_at(field.poly_expr(poly), 0, field.budget)
        if value is not None and value.imag.contains(0) and not value.real.contains(0):
            return -1 if value.real < 0 else 1
    return lowest_term_sign(field, poly)


def lowest_term_sign(field: Field, poly: Poly) -> int:
    """The sign of the term of lowest degree, which a tidy factor has positive."""
    negative = [g.index for g in field.generators if g.expr.is_Symbol and g.expr.is_nonpositive]
    e, c = min(poly.terms(), key=lambda term: (sum(term[0]), tuple(-k for k in term[0])))
    return -1 if bool(c < 0) != bool(sum(e[i] for i in negative) % 2) else 1
