"""Polynomials in the generators as SymPy expressions, term by term."""

from __future__ import annotations

from itertools import compress

import sympy as sp

from . import presorted
from .ring import Poly, Ring

_SECONDS_PER_TERM = 5e-5


class Spelling:
    def __init__(self, ring: Ring) -> None:
        self.ring = ring
        self._powers: dict[tuple[int, int], sp.Expr] = {}

    def expr(self, poly: Poly) -> sp.Expr:
        if poly.is_constant():
            return sp.Integer(int(poly.leading_coefficient()))
        self.ring.budget.check_time(_SECONDS_PER_TERM * len(poly))
        used = list(compress(range(len(self.ring.exprs)), poly.degrees()))
        terms = [
            (sp.Integer(int(c)), [self._power(i, int(e[i])) for i in used if e[i]]) for e, c in poly.terms()
        ]
        if self.ring.is_polynomial(poly):
            return presorted.total(presorted.product(c, powers) for c, powers in terms)
        products = []
        for c, powers in terms:  # With functions in it, a product can take SymPy many times the usual time.
            self.ring.budget.check_time()
            products.append(sp.Mul(c, *powers))
        return sp.Add(*products)

    def _power(self, index: int, exponent: int) -> sp.Expr:
        if (index, exponent) not in self._powers:
            self._powers[index, exponent] = sp.Pow(self.ring.exprs[index], exponent)
        return self._powers[index, exponent]
