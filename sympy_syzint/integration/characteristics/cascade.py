"""Laplace's cascade for u_xy + a*u_x + b*u_y + c*u = 0.

With v = u_y + a*u the equation reads v_x + b*v = h*u, where h = a_x + a*b - c is a Laplace invariant. If h
vanishes, it is a pair of ODEs. Otherwise it gives u in terms of v, and v satisfies an equation of the same
kind, for which the question is asked again.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from ...field.differential import Frac
from ...forms.calculus import diff
from ...forms.linalg import Linear, add_into, scaled
from ...forms.space import Space
from ..quadrature.antiderivative import exp_integral

MAX_LENGTH = 10
_MAX_TERMS = 400  # An invariant that has grown so far is not going to vanish.


@dataclass(frozen=True)
class Hyperbolic:
    x: int
    y: int
    a: Frac
    b: Frac
    c: Frac

    @cached_property
    def invariant(self) -> Frac:
        return self.a.diff(self.x) + self.a * self.b - self.c

    def mirrored(self) -> Hyperbolic:
        return Hyperbolic(self.y, self.x, self.b, self.a, self.c)

    def following(self) -> Hyperbolic:
        """The equation for v."""
        h = self.invariant
        a = self.a - h.diff(self.y) / h
        return Hyperbolic(self.x, self.y, a, self.b, self.b.diff(self.y) + a * self.b - h)

    def cascade(self) -> list[Hyperbolic] | None:
        """The equations from this one to the first whose invariant vanishes, if that comes in time."""
        chain = [self]
        while not chain[-1].invariant.is_zero():
            if len(chain) > MAX_LENGTH or chain[-1].invariant.size > _MAX_TERMS:
                return None
            chain.append(chain[-1].following())
        return chain

    def previous_unknown(self, space: Space, v: Linear, source: Linear) -> Linear:
        """u in terms of v, if the left side of the equation has the further terms `source`."""
        inverse = self.invariant.inverse()
        space.field.assume(inverse.den)  # With a root in the invariant, this holds its conjugate too.
        return scaled(_shifted(space, v, self.x, self.b, source), inverse)

    def following_source(self, space: Space, source: Linear) -> Linear:
        return _shifted(space, source, self.y, self.following().a, {})

    def applied(self, space: Space, u: Linear, source: Linear) -> Linear:
        total = _shifted(space, _shifted(space, u, self.y, self.a, {}), self.x, self.b, source)
        add_into(total, u, -self.invariant)
        return total


def _shifted(space: Space, terms: Linear, variable: int, shift: Frac, source: Linear) -> Linear:
    total = diff(space, terms, variable)
    add_into(total, terms, shift)
    add_into(total, source)
    return total


def family(space: Space, chain: list[Hyperbolic], mask: int) -> Linear:
    """The solutions that a cascade gives without an integral. They hold one free function, of x."""
    last = chain[-1]
    value = {space.new_key(mask & ~(1 << last.y)): exp_integral(-last.a, last.y)}
    for equation in reversed(chain[:-1]):
        value = equation.previous_unknown(space, value, {})
    return value


def descent(space: Space, chain: list[Hyperbolic], mask: int, source: Linear) -> tuple[Linear, Linear]:
    """u in terms of the last unknown of the cascade, and the equation for that unknown."""
    sources = [source]
    for equation in chain[:-1]:
        sources.append(equation.following_source(space, sources[-1]))
    value = {space.new_key(mask): space.field.ONE}
    last = chain[-1].applied(space, value, sources[-1])
    for equation, own in reversed(list(zip(chain[:-1], sources, strict=False))):
        value = equation.previous_unknown(space, value, own)
    return value, last
