"""Polynomials in the generators as SymPy expressions, term by term."""

from __future__ import annotations

from itertools import compress

import sympy as sp
from sympy.core.function import AppliedUndef

from .. import shortcuts
from ..budget import allowances
from .ring import Poly, Ring

_INERT = (sp.Symbol, sp.sin, sp.cos, sp.log, AppliedUndef, sp.Derivative)


class Spelling:
    def __init__(self, ring: Ring) -> None:
        self.ring = ring
        self._powers: dict[tuple[int, int], sp.Expr] = {}

    def expr(self, poly: Poly) -> sp.Expr:
        if poly.is_constant():
            return sp.Integer(int(poly.leading_coefficient()))
        self.ring.budget.check_time(allowances.SECONDS_PER_TERM * len(poly))
        used = list(compress(range(len(self.ring.exprs)), poly.degrees()))
        terms = [
            (sp.Integer(int(c)), [self._power(i, int(e[i])) for i in used if e[i]]) for e, c in poly.terms()
        ]
        if self.ring.is_polynomial(poly) or self._stay_apart(used, poly):
            return shortcuts.total(shortcuts.product(c, powers) for c, powers in terms)
        products = []
        for c, powers in terms:  # With functions in it, a product can take SymPy many times the usual time.
            self.ring.budget.check_time()
            products.append(sp.Mul(c, *powers))
        return sp.Add(*products)

    def quotient(self, num: Poly, den: Poly) -> sp.Expr:
        if len(num) == len(den) == 1 and not den.is_constant():
            exponents = [int(a - b) for a, b in zip(num.degrees(), den.degrees(), strict=True)]
            used = list(compress(range(len(exponents)), exponents))
            if used and all(isinstance(self.ring.exprs[i], _INERT) for i in used):
                number = sp.Rational(int(num.leading_coefficient()), int(den.leading_coefficient()))
                return shortcuts.product(number, [self._power(i, exponents[i]) for i in used])
        return self.expr(num) if den.is_one() else self.expr(num) / self.expr(den)

    def _stay_apart(self, used: list[int], poly: Poly) -> bool:
        """Whether SymPy leaves all products of powers of these generators as they are."""
        bases, degrees = set(), poly.degrees()
        for index in used:
            expr = self._power(index, 1)
            is_root = (
                expr.is_Pow
                and expr.base.is_Add
                and expr.exp.is_Rational
                and 0 < expr.exp * int(degrees[index]) < 1
            )
            if not (is_root or isinstance(expr, _INERT)):
                return False
            bases.add(expr.base if is_root else expr)
        return len(bases) == len(used)

    def _power(self, index: int, exponent: int) -> sp.Expr:
        if (index, exponent) not in self._powers:
            self._powers[index, exponent] = sp.Pow(self.ring.exprs[index], exponent)
        return self._powers[index, exponent]
