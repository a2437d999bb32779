"""Finds a root that the field already holds, such as 1 + 2*I for the square root of -3 + 4*I.

If such a root were adjoined as a new generator g, then g - 1 - 2*I and g + 1 + 2*I would be two non-zero
normal forms with the product zero. The search is Trager's: the norm of z**p - radicand is factored over the
rational functions, and a greatest common divisor brings a factor back to the field.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from math import prod

from flint import fmpz_poly

from ..budget import allowances
from .differential import Field, Frac, Generator
from .ring import SCRATCH_ROOT, Poly

_MAX_DEGREE = 96  # of the norm that is factored
_SHIFTS = 3  # A shift fails only if it makes two conjugates of a root coincide.


def root_at_hand(base: Frac, p: int) -> Frac | None:
    """An element whose power `p`, a prime, is `base`. None if there is none, or if the search is too dear."""
    field = base.field
    root = None
    with (
        field.budget.attempt(),
        field.budget.aside(allowances.PERFECT_POWER, allowances.PERFECT_POWER_CHARGED),
    ):
        radicand = field.reduce(base.num * base.den ** (p - 1))
        tower = _tower_for(field, radicand, p)
        root = None if tower is None else _by_norm(field, radicand, p, tower)
    return None if root is None else root / field.lift(base.den)


def _tower(field: Field, polys: Iterable[Poly]) -> list[Generator]:
    """The algebraic generators in `polys` and in their relations, the newest first."""
    found = set(field.support(*polys))
    for generator in reversed(field.algebraic):
        if generator in found and generator.radicand is not None:
            found.update(field.support(generator.radicand))
    return [g for g in reversed(field.algebraic) if g in found]


def _norm(field: Field, poly: Poly, tower: Sequence[Generator]) -> Poly:
    for g in tower:
        assert g.radicand is not None
        field.budget.spend(len(poly) ** min(g.order, 3) * len(g.radicand))
        poly = field.reduce((g.poly**g.order - g.radicand).resultant(poly, g.index))
    return poly


def _tower_for(field: Field, radicand: Poly, p: int) -> list[Generator] | None:
    """The generators that a root may hold. None if a factor of the norm shows that there is no root."""
    own = _tower(field, [radicand])
    if not (norm := _norm(field, radicand, own)):
        return None
    others = {
        g: _norm(field, g.radicand, _tower(field, [g.radicand]))
        for g in field.algebraic
        if g.radicand is not None and g not in own and not g.expr.is_number
    }
    for factor, k in field.factors(norm)[1]:
        if k % p and all(other % factor for other in others.values()):
            return None
    linked = {g for g in field.algebraic if g.expr.is_number}
    for _ in others:
        known = [norm, *(other for g, other in others.items() if g in linked)]
        linked |= {g for g, other in others.items() if any(not other.gcd(k).is_constant() for k in known)}
    tower = _tower(field, [radicand, *(g.poly for g in linked)])
    return next((t for t in (tower, own) if p * prod(g.order for g in t) <= _MAX_DEGREE), None)


def _by_norm(field: Field, radicand: Poly, p: int, tower: Sequence[Generator]) -> Frac | None:
    z, degree = field.ctx.gen(SCRATCH_ROOT), prod(g.order for g in tower)
    binomial = [-field.lift(radicand), *[field.ZERO] * (p - 1), field.ONE]
    for attempt in range(1, _SHIFTS + 1):
        shift = sum((g.poly * (attempt + k) ** 2 for k, g in enumerate(tower)), field.zero)
        norm = _norm(field, field.reduce((z - shift) ** p - radicand), tower)
        if _least_degree(norm) > degree:
            return None
        # A norm has many factors modulo every prime, and FLINT tries their products.
        field.budget.spend(len(norm) * (p * degree) ** 2)
        factors = field.factors(norm)[1]
        factors = [(factor, k) for factor, k in factors if factor.degrees()[SCRATCH_ROOT]]
        for factor, _ in factors:
            if factor.degrees()[SCRATCH_ROOT] <= degree:
                moved = field.powers(
                    field.evaluate(factor, SCRATCH_ROOT, field.lift(z + shift)).num, SCRATCH_ROOT
                )
                common = _gcd([field.lift(moved.get(k, field.zero)) for k in range(max(moved) + 1)], binomial)
                if len(common) == 2 and (root := -common[0] / common[1]) ** p == field.lift(radicand):
                    return root
        if all(k == 1 for _, k in factors):
            break
    return None


def _least_degree(norm: Poly) -> int:
    """A lower bound on the degree of a factor, from numbers for the other generators. That is far quicker."""
    terms: dict[int, int] = {}
    for exponents, c in norm.terms():
        value = prod((2 * i + 37) ** int(k) for i, k in enumerate(exponents) if k and i != SCRATCH_ROOT)
        terms[exponents[SCRATCH_ROOT]] = terms.get(exponents[SCRATCH_ROOT], 0) + int(c) * value
    if not terms or not terms[max(terms)]:
        return 0
    factors = fmpz_poly([terms.get(k, 0) for k in range(max(terms) + 1)]).factor()[1]
    return min((factor.degree() for factor, _ in factors), default=0)


def _gcd(left: list[Frac], right: list[Frac]) -> list[Frac]:
    """Euclid's algorithm, for polynomials that are given by their coefficients from degree 0 upward."""
    while right:
        left, inverse = list(left), right[-1].inverse()
        while len(left) >= len(right):
            factor = left.pop() * inverse
            for k, c in enumerate(right[:-1], len(left) - len(right) + 1):
                left[k] -= c * factor
        while left and not left[-1]:
            left.pop()
        left, right = right, left
    return left
