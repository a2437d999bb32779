"""First integrals of Riccati's, Abel's and Chini's equations."""

from __future__ import annotations

from collections.abc import Iterator

from ...expressions.substitution import composed, polynomial_degree
from ...field.differential import Frac
from ...field.elementary import exp, log
from ...field.undefined_functions import placeholder
from ...reading.coefficients import formal_integral
from ..odes.fundamental_system import fundamental_system
from ..quadrature.antiderivative import antiderivative, exp_integral


def _coefficients(slope: Frac, y: int) -> dict[int, Frac]:
    """The coefficients of the powers of y; none unless `slope` is a polynomial in y."""
    field = slope.field
    if polynomial_degree(slope, y) is None or field.variables_of(slope.den) >> y & 1:
        return {}
    return {
        k: field.cancel(c, slope.den) for k, c in field.powers(slope.num, field.variables[y].index).items()
    }


def riccati_integrals(slope: Frac, x: int, y: int) -> Iterator[Frac]:
    """With y = -w'/(a*w) the equation y' = a*y**2 + b*y + c is linear in w."""
    field, parts = slope.field, _coefficients(slope, y)
    if max(parts, default=0) == 2:
        c, b, a = (parts.get(k, field.ZERO) for k in range(3))
        field.assume(a.num)
        solutions = fundamental_system([a * c, -b - a.diff(x) / a, field.ONE], x)
        first, second = (w.diff(x) + a * field.variables[y].value * w for w in solutions)
        yield second / first


def chini_integrals(slope: Frac, x: int, y: int) -> Iterator[Frac]:
    """u' = f*u**n + g*u + h separates in v = u/r, with r**n = h/f, if its invariant is constant.

    Abel's equation has that form after a shift of y.
    """
    field, parts = slope.field, _coefficients(slope, y)
    u = value = field.variables[y].value
    if max(parts, default=0) == 3 and 2 in parts:
        field.assume(parts[3].num)
        shift = parts[2] / (parts[3] * 3)
        u, slope = value + shift, composed(slope, y, value - shift) + shift.diff(x)
    if not (bend := slope.diff(y).diff(y)) or (n := bend.diff(y) * value / bend + 2).variables or n in (0, 1):
        return
    top = bend * value * value / (n * (n - 1))
    f, g = top / exp(n * log(value)), (slope - top).diff(y)
    h = slope - top - g * value
    if (f.variables | h.variables) >> y & 1:
        return
    field.assume((n * (n - 1) * f).num)
    if not h:  # It is Bernoulli's equation.
        factor = exp_integral(g * (n - 1), x)
        yield factor * exp((-n + 1) * log(u)) + antiderivative(factor * f * (n - 1), x)
        return
    field.assume(h.num)
    growth = (h.diff(x) / h - f.diff(x) / f) / n
    r = exp_integral(growth, x)
    scale, invariant = f * exp(n * log(r)) / h, (g - growth) * r / h
    if not (scale.diff(x) or invariant.diff(x)):
        bound = placeholder("tau")
        v = field.symbol(bound)
        speed = scale * exp(n * log(v)) + invariant * v + 1
        yield formal_integral(speed.inverse(), bound, (field.expr(u / r),)) - antiderivative(h / r, x)
