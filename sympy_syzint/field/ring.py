"""Polynomials in the generators, and what can be done with them without knowing what those mean."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import compress
from math import comb, prod
from typing import Any

import sympy as sp
from flint import fmpq_mpoly_ctx, fmpz_mpoly, fmpz_mpoly_ctx

from ..budget import Budget
from .traits import ALGEBRAIC, GIVEN, TRAIT_BITS, TRANSCENDENTAL

Poly = fmpz_mpoly

# The first indeterminates have no meaning. Algorithms use them for auxiliary polynomials.
SCRATCH_CONJUGATE, SCRATCH_ROOT, SCRATCH_VARIABLE = 0, 1, 2
SCRATCH = 3


def factored(poly: Poly, *, squarefree: bool = False) -> tuple[int, list[tuple[Poly, int]]]:
    """The signed integer content, and the irreducible or square-free factors with their multiplicities."""
    try:
        content, found = poly.factor_squarefree() if squarefree else poly.factor()
    except OverflowError:
        # python-flint 0.9 cannot sort integer factors that differ only in large coefficients. Rational ones
        # it can.
        ctx = poly.context()
        rational = fmpq_mpoly_ctx.from_context(ctx).from_dict(poly.to_dict())
        number, parts = rational.factor_squarefree() if squarefree else rational.factor()
        return int(number), [
            (ctx.from_dict({e: c.p for e, c in p.to_dict().items()}), int(k)) for p, k in parts
        ]
    return int(content), [(factor, int(k)) for factor, k in found]


def pivots_of(echelon: Any, rank: int) -> list[int]:
    """The pivot column of each row, from what `rref` gives for one of FLINT's dense matrices."""
    columns = iter(range(echelon.ncols()))
    return [next(j for j in columns if echelon[row, j]) for row in range(rank)]


class Ring:
    def __init__(self, size: int, budget: Budget) -> None:
        self.budget = budget
        self.ctx = fmpz_mpoly_ctx.get(("v", size), "lex")
        self.zero, self.one = self.ctx.constant(0), self.ctx.constant(1)
        self.exprs: list[sp.Expr | None] = [None] * size  # what each indeterminate stands for
        self._traits = [0] * size
        self._gens = self.ctx.gens()
        self._relations: list[Poly] = []

    def reduce(self, poly: Poly) -> Poly:
        for relation in self._relations:
            poly %= relation
        return poly

    def traits(self, poly: Poly) -> int:
        total = 0
        if not poly.is_constant():
            for traits in compress(self._traits, poly.degrees()):
                total |= traits
        return total

    def is_polynomial(self, poly: Poly) -> bool:
        """Whether only variables and parameters occur."""
        return not self.traits(poly) & (GIVEN | ALGEBRAIC | TRANSCENDENTAL)

    def variables_of(self, poly: Poly) -> int:
        return self.traits(poly) >> TRAIT_BITS

    def joined(self, polys: Iterable[Poly]) -> Poly:
        """One polynomial with every generator of `polys`, since FLINT is slow to give the degrees of each."""
        level = [poly for poly in polys if not poly.is_constant()] or [self.one]
        shift = self._gens[0]  # Its powers keep the terms apart.
        while len(level) > 1:
            odd = level[-1:] if len(level) % 2 else []
            level = [a * shift + b for a, b in zip(level[::2], level[1::2], strict=False)] + odd
            shift *= shift
        return level[0]

    def powers(self, poly: Poly, index: int) -> dict[int, Poly]:
        """The coefficients of `poly` as a polynomial in one generator."""
        if poly.is_constant():
            return {0: poly} if poly else {}
        generator, parts, k = self._gens[index], {}, 0
        while poly:
            poly, rest = divmod(poly, generator)
            if rest:
                parts[k] = rest
            k += 1
        return parts

    def split(self, poly: Poly, indices: Sequence[int]) -> dict[tuple[int, ...], Poly]:
        """The coefficients of `poly` as a polynomial in several generators."""
        if poly.is_constant():
            return {(0,) * len(indices): poly} if poly else {}
        degrees = poly.degrees()
        parts: dict[tuple[int, ...], Poly] = {(): poly}
        for index in indices:
            if degrees[index]:
                parts = {(*e, k): c for e, part in parts.items() for k, c in self.powers(part, index).items()}
            else:
                parts = {(*e, 0): part for e, part in parts.items()}
        return parts

    def monomial(self, indices: Iterable[int], exponents: Iterable[int]) -> Poly:
        """The monomial that a key of `split` stands for."""
        return prod(
            (self._gens[i] ** k for i, k in zip(indices, exponents, strict=True) if k), start=self.one
        )

    def factors(self, poly: Poly) -> tuple[int, list[tuple[Poly, int]]]:
        """The integer content with its sign, and the irreducible factors with their multiplicities."""
        if poly.is_constant():
            return int(poly.leading_coefficient()), []
        if len(poly) == 1:  # FLINT takes as long over a monomial as over a short sum.
            powers = [(g, int(k)) for g, k in zip(self._gens, poly.degrees(), strict=True) if k]
            return int(poly.leading_coefficient()), powers
        self.budget.spend(len(poly) * (50 + len(poly)) + max(0, int(max(poly.degrees())) - 20) ** 3 // 4)
        return factored(poly)

    def power_size(self, poly: Poly, exponent: int) -> int:
        """A bound on the number of terms of a power."""
        if len(poly) <= 1:
            return 1
        used = sum(degree > 0 for degree in poly.degrees())
        return min(
            comb(exponent + len(poly) - 1, exponent), comb(exponent * int(poly.total_degree()) + used, used)
        )

    def resultant(self, left: Poly, right: Poly, index: int) -> Poly:
        m, n = (min(4, int(p.degrees()[index])) for p in (left, right))
        self.budget.spend(len(left) ** n * len(right) ** m // 10)
        return self.reduce(left.resultant(right, index))
