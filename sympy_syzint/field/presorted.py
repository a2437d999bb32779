"""Products and sums whose parts are known not to combine, built without SymPy's search for ways they might.

The results equal what `Mul` and `Add` give, at a fraction of the cost.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import cmp_to_key

import sympy as sp

_CANONICAL = cmp_to_key(sp.Basic.compare)


def product(number: sp.Rational, factors: Iterable[sp.Expr]) -> sp.Expr:
    """The product of `factors`, of which none is a number or a product, and no two have the same base."""
    args = sorted(factors, key=_CANONICAL)
    if len(args) == 1 and args[0].is_Add:
        return number * args[0]
    return sp.Mul._from_args(args if number is sp.S.One else [number, *args], is_commutative=True)


def times(expr: sp.Expr, factor: sp.Expr) -> sp.Expr:
    """`expr` times a `factor` that is no number, product or power, and that `expr` does not hold."""
    number, rest = expr.as_coeff_Mul()
    return product(number, [factor] if rest is sp.S.One else [*sp.Mul.make_args(rest), factor])


def total(terms: Iterable[sp.Expr]) -> sp.Expr:
    """The sum of `terms`, of which none is zero or a sum, and no two differ only by a number."""
    numbers: list[sp.Expr] = []
    others: list[sp.Expr] = []
    for term in terms:
        (numbers if term.is_Number else others).append(term)
    return sp.Add._from_args([*numbers, *sorted(others, key=_CANONICAL)], is_commutative=True)
