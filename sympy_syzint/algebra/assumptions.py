"""Turns the divisors of a computation into a short list of what must not vanish."""

from __future__ import annotations

import sympy as sp

from .field import GIVEN, PARAMETRIC, Field
from .frac import Poly

_MAX_ASSUMED_TERMS = 100  # longer ones are listed unfactored


def assumptions(field: Field) -> list[sp.Expr]:
    """The factors of `Field.assumed` that special parameters or given functions could make vanish."""
    explicit = [g.index for g in field.generators if g.variables and not g.traits & GIVEN]

    def may_vanish(poly: Poly) -> bool:
        generators = field.support(poly)
        if len(poly) == 1 and all(g.kind in ("exp", "cos") for g in generators):
            return False
        return all(field.traits(part) & (PARAMETRIC | GIVEN) for part in field.split(poly, explicit).values())

    found: dict[str, Poly] = {}
    for poly in {str(p): p for p in field.assumed}.values():
        if may_vanish(poly):
            factors = poly.factor()[1] if len(poly) <= _MAX_ASSUMED_TERMS else [(poly, 1)]
            for factor, _ in factors:
                # A polynomial in the variables vanishes only if each coefficient does: name the simplest.
                if may_vanish(factor):
                    if not field.traits(factor) & GIVEN:
                        factor = min(
                            field.split(factor, explicit).values(), key=lambda p: (len(p), p.total_degree())
                        )
                    found |= {str(p): p for p, _ in factor.factor()[1] if may_vanish(p)}
    return [field.poly_expr(p) for _, p in sorted(found.items(), key=lambda item: (len(item[0]), item[0]))]
