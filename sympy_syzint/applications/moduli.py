"""Absolute values of derivatives in an identity on jet space."""

from __future__ import annotations

import random
from collections.abc import Sequence
from math import prod

from ..field.differential import Field, Generator
from ..field.ring import Poly
from ..field.traits import Kind

_LINES, _POINTS_ON_A_LINE = 20, 12  # at which the sign of a polynomial is sampled


def is_modulus(field: Field, generator: Generator) -> bool:
    """Whether the generator is the square root of a square."""
    if generator.kind != Kind.ROOT or generator.order != 2 or generator.radicand is None:
        return False
    return all(k % 2 == 0 for _, k in field.factors(generator.radicand)[1])


def independent_moduli(field: Field, generators: Sequence[Generator], mask: int) -> list[Generator]:
    """Absolute values such as |u_x|, whose arguments change sign with the variables `mask`.

    No unknown depends on those variables, so an identity must hold for both signs, and splits accordingly.
    """
    found, taken = [], 0
    for generator in generators:
        if is_modulus(field, generator) and generator.radicand is not None:
            factors = [
                p for p, k in field.factors(generator.radicand)[1] if field.variables_of(p) & mask and k % 4
            ]
            own, argument = generator.variables & mask, prod(factors, start=field.one)
            if not own & taken and _changes_sign(field, argument, mask):
                found.append(generator)
                taken |= own
    return found


def _changes_sign(field: Field, poly: Poly, mask: int) -> bool:
    """Whether two points are found that differ only in the variables `mask`, and give opposite signs."""
    support, rng = field.support(poly), random.Random(0)
    if any(g.variables & mask and g.kind != Kind.VARIABLE for g in support):
        return False

    def sample(generator: Generator) -> float:
        signs = [
            s
            for s in (1, -1)
            if generator.variables & mask or (s * generator.expr).is_nonpositive is not True
        ]
        is_free = generator.kind == Kind.VARIABLE or generator.variables & mask
        return float(rng.choice(signs if is_free else signs[:1]) * 10 ** rng.uniform(-2, 2))

    for _ in range(_LINES):
        point, signs = {g.index: sample(g) for g in support}, set()
        for _ in range(_POINTS_ON_A_LINE):
            point |= {g.index: sample(g) for g in support if g.variables & mask}
            terms = (int(c) * prod(v ** int(e[i]) for i, v in point.items()) for e, c in poly.terms())
            signs.add(sum(terms) > 0)
        if len(signs) == 2:
            return True
    return False
