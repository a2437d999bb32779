"""Absolute values of derivatives in an identity on jet space."""

from __future__ import annotations

from collections.abc import Sequence

from ..field.differential import Field, Generator
from ..field.ring import Poly
from ..field.traits import Kind


def is_modulus(field: Field, generator: Generator) -> bool:
    """Whether the generator is an even root, and a power that varies stands under it."""
    if generator.kind != Kind.ROOT or generator.order % 2 or generator.radicand is None:
        return False
    return any(k > 1 and field.variables_of(p) for p, k in field.factors(generator.radicand)[1])


def independent_moduli(field: Field, generators: Sequence[Generator], mask: int) -> list[Generator]:
    """Absolute values such as |u_x|, whose arguments change sign with the variables `mask`.

    No unknown depends on those variables, so an identity must hold for both signs, and splits accordingly.
    """
    found, taken = [], 0
    for generator in generators:
        if generator.order == 2 and is_modulus(field, generator) and generator.radicand is not None:
            squares = (p for p, k in field.factors(generator.radicand)[1] if k % 4 == 2)
            own = generator.variables & mask
            if not own & taken and any(_changes_sign(field, p, mask) for p in squares):
                found.append(generator)
                taken |= own
    return found


def _changes_sign(field: Field, poly: Poly, mask: int) -> bool:
    """Whether `poly` is shown to take both signs as the variables `mask` move, whatever the rest is."""
    moving = [g for g in field.support(poly) if g.variables & mask]
    if not moving or any(g.kind != Kind.VARIABLE for g in moving):
        return False
    return any(poly.degrees()[g.index] % 2 for g in moving)
