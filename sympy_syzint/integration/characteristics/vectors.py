"""Vector fields over the coefficient field."""

from __future__ import annotations

from itertools import combinations_with_replacement
from math import prod

from ...field.differential import Field, Frac, Generator
from ...field.ring import Poly
from ...field.traits import Kind
from ...forms.linalg import Linear

Vector = Linear  # variable -> component


def along(vector: Vector, value: Frac) -> Frac:
    return sum((c * value.diff(v) for v, c in vector.items()), value.field.ZERO)


def field_of(vector: Vector) -> Field:
    return next(iter(vector.values())).field


def mask_of(vector: Vector) -> int:
    return sum(1 << v for v in vector)


def divergence(vector: Vector) -> Frac:
    return sum((c.diff(v) for v, c in vector.items()), field_of(vector).ZERO)


def monomials_in(vector: Vector, degree: int) -> list[Frac]:
    """The monomials of the degrees from 1 to `degree` in the variables that move, lowest first."""
    field = field_of(vector)
    coordinates = [field.variables[v].value for v in sorted(vector, reverse=True)]
    return [
        prod(choice, start=field.ONE)
        for d in range(degree, 0, -1)
        for choice in combinations_with_replacement(coordinates, d)
    ][::-1]


def factors_in(vector: Vector, *polys: Poly) -> list[Poly]:
    """The different irreducible factors that depend on a variable that moves."""
    field = field_of(vector)
    found = {str(p): p for poly in polys if poly for p, _ in field.factors(poly)[1]}
    return [p for p in found.values() if field.variables_of(p) & mask_of(vector)]


def functions_in(vector: Vector) -> list[Generator]:
    """The generators in the components that move and are no variables."""
    support = field_of(vector).support(*(p for c in vector.values() for p in (c.num, c.den)))
    return [g for g in support if g.variables & mask_of(vector) and g.kind != Kind.VARIABLE]
