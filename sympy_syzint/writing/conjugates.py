"""Puts square roots and cosines back into denominators, where that lets a factor cancel.

The normal form has none there, so 1/(a + cos(x)) has become (a - cos(x))/(a**2 - 1 + sin(x)**2). Solving the
root's relation for another generator, and putting that in, shows the common factor.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..field.differential import Field, Frac, Generator
from ..field.ring import Poly

_MAX_TERMS = 3000


class _Solved(NamedTuple):
    """The relation of `root`, as `generator**step == top/bottom`."""

    root: Generator
    generator: Generator
    step: int
    top: Poly
    bottom: Poly


def with_roots_below(value: Frac) -> tuple[Poly, Poly] | None:
    """A shorter numerator and denominator, which need not be reduced by the relations."""
    field = value.field
    if len(value.den) == 1 or len(value.num) == 1 or not field.algebraic or value.size > _MAX_TERMS:
        return None
    outside = value.num.term_content(), value.den.term_content()
    num, den = value.num / outside[0], value.den / outside[1]
    roots = [g for g in reversed(field.support(num)) if g.order == 2 and g.radicand is not None]
    options = [own for root in roots if (own := list(_solved(field, root, den, roots)))]
    for chosen in [
        *[[own[0] for own in options]] * (len(options) > 1),
        *([way] for own in options for way in own),
    ]:
        (top, top_den), (bottom, bottom_den) = (_eliminated(field, poly, chosen) for poly in (num, den))
        common = top.gcd(bottom)
        if len(common) > 1 and all(common.degrees()[way.root.index] > 0 for way in chosen):
            top, bottom = top / common, bottom / common
            if sum(min(len(p), len(field.reduce(p))) for p in (top, bottom)) <= value.size + 1:
                return top * bottom_den * outside[0], bottom * top_den * outside[1]
    return None


def _solved(field: Field, root: Generator, den: Poly, roots: Sequence[Generator]) -> Iterator[_Solved]:
    """The ways to solve the relation of `root`, first for the generators that no other root holds."""
    assert root.radicand is not None
    shared = field.support(*(g.radicand for g in roots if g is not root and g.radicand is not None))
    for generator in sorted(field.support(root.radicand), key=shared.__contains__):
        parts = field.powers(root.radicand, generator.index)
        step = max(parts)
        if not generator.order and parts.keys() <= {0, step} and den.degrees()[generator.index] >= step:
            yield _Solved(root, generator, step, root.poly**2 - parts.get(0, field.zero), parts[step])


def _eliminated(field: Field, poly: Poly, chosen: Sequence[_Solved]) -> tuple[Poly, Poly]:
    """`poly` with the solved relations put in, as a numerator and a denominator."""
    den = field.one
    for _, generator, step, top, bottom in chosen:
        parts = field.powers(poly, generator.index)
        most = max(parts) // step
        field.budget.spend(len(poly) * field.power_size(top, most))
        terms = (
            c * generator.poly ** (k % step) * top ** (k // step) * bottom ** (most - k // step)
            for k, c in parts.items()
        )
        poly, den = sum(terms, field.zero), den * bottom**most
    return poly, den
