"""Taylor series of coefficients at one point modulo a prime.

Differentiating a coefficient exactly makes it longer each time. A truncated series has a fixed size.
"""

from __future__ import annotations

from collections.abc import Sequence

from flint import nmod_mpoly, nmod_mpoly_ctx

from ...budget import GaveUp
from ...field.differential import Frac, Generator
from ...field.ring import Poly
from ...field.traits import Kind
from .modular import Point

Monomial = tuple[tuple[Generator, int], ...]


class Expansion:
    """Series in some `variables`, in which the first indeterminate counts the total degree."""

    def __init__(self, point: Point, variables: Sequence[int]) -> None:
        self.point, self.field, self.variables = point, point.field, variables
        self._mask = sum(1 << v for v in variables)
        self._ring = nmod_mpoly_ctx.get(("z", len(variables) + 1), modulus=point.prime, ordering="lex")
        self._degree, *offsets = self._ring.gens()
        self._offsets = [self._degree * z for z in offsets]
        self._known: dict[tuple[Monomial, int], nmod_mpoly] = {}

    def of(self, poly: Poly, order: int) -> nmod_mpoly:
        """The series of `poly` with the terms up to the degree `order`."""
        if poly.is_constant() or not order:
            return self._ring.constant(self.point.poly(poly))
        support = self.field.support(poly)
        moving = [g for g in support if g.variables & self._mask]
        self.field.budget.spend(200 + 5 * len(poly))
        if fixed := {g.index: self.point.value(g) for g in support if not g.variables & self._mask}:
            poly = poly.subs(fixed)  # type: ignore[arg-type]
        total = self._ring.constant(0)
        for exponents, c in poly.terms():
            monomial = tuple((g, int(exponents[g.index])) for g in moving if exponents[g.index])
            total += self._monomial(monomial, order) * int(c % self.point.prime)
        self.field.budget.spend(len(poly) * (60 + len(total) // 4))
        return total

    def _product(self, left: nmod_mpoly, right: nmod_mpoly, order: int) -> nmod_mpoly:
        self.field.budget.spend(50 + len(left) * len(right) // 4)
        return left * right % self._degree ** (order + 1)

    def _monomial(self, monomial: Monomial, order: int) -> nmod_mpoly:
        if not monomial:
            return self._ring.constant(1)
        if (monomial, order) not in self._known:
            generator, k = monomial[-1]
            if len(monomial) == k == 1:
                series = self._generator(generator, order)
            else:
                halves = ((generator, k // 2),), ((generator, k - k // 2),)
                left, right = (monomial[:-1], monomial[-1:]) if len(monomial) > 1 else halves
                series = self._product(self._monomial(left, order), self._monomial(right, order), order)
            self._known[monomial, order] = series
        return self._known[monomial, order]

    def _generator(self, generator: Generator, order: int) -> nmod_mpoly:
        """By Euler's identity, the terms of degree k are the sum of z times the derivative in z, over k."""
        pairs = [
            (v, z) for v, z in zip(self.variables, self._offsets, strict=True) if generator.variables >> v & 1
        ]
        start = self._ring.constant(self.point.value(generator))
        if generator.kind == Kind.VARIABLE:
            return start + pairs[0][1]
        weighted = self._ring.constant(0)
        for v, z in pairs:
            weighted += z * self._quotient(generator.diff(v), order - 1)
        terms = {e: int(c) * pow(int(e[0]), -1, self.point.prime) for e, c in weighted.terms()}
        return start + self._ring.from_dict({e: c % self.point.prime for e, c in terms.items()})

    def _quotient(self, value: Frac, order: int) -> nmod_mpoly:
        if not (start := self.point.poly(value.den)):
            raise GaveUp
        den, inverse = self.of(value.den, order), self._ring.constant(pow(start, -1, self.point.prime))
        for _ in range(order.bit_length()):  # Each step of Newton's doubles the number of right terms.
            inverse = self._product(inverse, 2 - self._product(den, inverse, order), order)
        return self._product(self.of(value.num, order), inverse, order)
