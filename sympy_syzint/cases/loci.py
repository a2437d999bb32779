"""Where several lists of assumptions all fail.

A list is enough for a dimension to hold, and it fails where one of its entries vanishes. Eliminations in
different orders give different lists. They all fail at the true special values, and seldom together anywhere
else. So most values that one list names need no solve, and not even the roots of their polynomial.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import sympy as sp

from ..budget import GaveUp
from ..errors import InputError, UnsupportedError
from ..expressions.algebra import Algebra, with_field
from ..expressions.special_values import is_zero_at, specialised
from ..field.differential import Field
from ..field.ring import Poly
from ..field.traits import Kind
from ..reading.coefficients import coefficient
from .branches import Branch, Lists

_ALGEBRAIC_NUMBERS = (Kind.ROOT, Kind.POLYNOMIAL_ROOT, Kind.IMAGINARY_UNIT)


class Locus(NamedTuple):
    lists: Lists  # those that hold at the generic points of a branch
    suspects: list[sp.Expr]  # One of these vanishes wherever they all fail.


def failing_locus(branch: Branch, algebra: Algebra) -> Locus:
    there = {e: specialised(e, branch.values) for own in branch.lists for e in own}
    try:
        return with_field(
            (), list(there.values()), lambda field: _in_field(field, branch.lists, there), algebra.budget
        )
    except (GaveUp, InputError, UnsupportedError):
        lists = tuple(
            own for own in branch.lists if not any(is_zero_at(e, branch.values, algebra) for e in own)
        )
        return Locus(lists, [there[e] for e in min(lists, key=len, default=())])


def _in_field(field: Field, lists: Lists, there: dict[sp.Expr, sp.Expr]) -> Locus:
    polys = {e: coefficient(field, value).num for e, value in there.items()}
    if not all(
        g.kind == Kind.PARAMETER or (g.kind in _ALGEBRAIC_NUMBERS and g.expr.is_number)
        for g in field.generators
    ):
        raise GaveUp
    indices = [g.index for g in field.generators if g.kind == Kind.PARAMETER]
    kept = tuple(own for own in lists if all(field.is_nonzero(polys[e]) for e in own))
    factored = [_factors(field, [polys[e] for e in own], indices) for own in kept]
    return Locus(kept, [field.poly_expr(p) for p in _suspects(field, factored, indices)] if kept else [])


def _factors(field: Field, polys: Sequence[Poly], indices: Sequence[int]) -> dict[str, Poly]:
    """The factors that hold one of the parameters `indices`, by their names."""
    found = (factor for poly in polys for factor, _ in field.factors(poly)[1])
    return {str(factor): factor for factor in found if any(factor.degrees()[i] for i in indices)}


def _suspects(field: Field, lists: Sequence[dict[str, Poly]], indices: Sequence[int]) -> list[Poly]:
    """The factors of the shortest list, or what is left of one of them where another list fails too."""
    found: dict[str, Poly] = {}
    for name, factor in min(lists, key=len).items():
        degree, index = min((int(factor.degrees()[i]), i) for i in indices if factor.degrees()[i])
        options = [{name: factor}]
        if degree > 1 or sum(bool(factor.degrees()[i]) for i in indices) <= 2:
            for other in (other for other in lists if name not in other):
                # A resultant vanishes wherever both polynomials do, and it has one parameter less.
                rests = [
                    field.resultant(factor, p, index) if p.degrees()[index] else p for p in other.values()
                ]
                if all(map(field.is_nonzero, rests)):
                    rest = _factors(field, rests, indices)
                    if degree > 1 or len(rest) <= 1:
                        options.append(rest)
        best = min(options[1:] or options, key=len)
        found |= best
    return list(found.values())
