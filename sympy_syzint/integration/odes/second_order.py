"""Second-order ODEs that a change of variables brings to constant coefficients, Airy's or Bessel's."""

from __future__ import annotations

from fractions import Fraction

import sympy as sp

from ...field.differential import Frac
from ...field.elementary import cos_sin, exp, rational_power
from ...field.radicals import any_root
from ...field.signs import looks_negative
from ...translation.coefficients import coefficient
from ...translation.tidy import tidy
from ..quadrature.antiderivative import antiderivative, exp_integral
from .operators import Operator

_MAX_ELEMENTARY_ORDER = 20


def quadratic_pair(b: Frac, c: Frac, t: Frac) -> list[Frac]:
    """The solutions of y'' + b y' + c y = 0 in the variable `t`; sines and cosines if they oscillate."""
    discriminant = b * b / 4 - c
    damping = exp(-b * t / 2)
    if discriminant.is_zero():
        return [damping, damping * t]
    t.field.assume(discriminant.num)
    if _oscillates(discriminant):
        return [damping * wave for wave in cos_sin(any_root(-discriminant, 2) * t)]
    growth = exp(any_root(discriminant, 2) * t)
    return [damping * growth, damping / growth]


def _oscillates(discriminant: Frac) -> bool:
    known = discriminant.field.expr(discriminant).is_negative if discriminant.size < 10 else None
    return (
        looks_negative(discriminant.field, discriminant.num * discriminant.den)
        if known is None
        else bool(known)
    )


def _invariant(operator: Operator, variable: int) -> Frac:
    """I, for which the equation is w'' + I w = 0 after a multiplicative change of the unknown."""
    q, p, _ = operator
    return q - p.diff(variable) / 2 - p * p / 4


def elementary_pair(operator: Operator, variable: int) -> list[Frac]:
    q, p, _ = operator
    field = q.field
    invariant = _invariant(operator, variable)
    if invariant.diff(variable).is_zero():
        factor = exp_integral(-p / 2, variable)
        return [factor * w for w in quadratic_pair(field.ZERO, invariant, field.variables[variable].value)]
    # With dt = sqrt(q) dx the coefficients are constant if this one is.
    drift = (q.diff(variable) + p * q * 2) / (q * 2)
    if (drift * drift / q).diff(variable):
        return []
    field.assume(q.num)
    sign = -1 if looks_negative(field, q.num * q.den) else 1
    speed = any_root(q * sign, 2)
    return quadratic_pair(drift / speed, field.number(sign), antiderivative(speed, variable))


def special_pair(operator: Operator, variable: int) -> list[Frac]:
    """Airy functions if the invariant is linear, Bessel functions if it is A*x**m + B/x**2."""
    invariant = _invariant(operator, variable)
    slope = invariant.diff(variable)
    pair = _bessel(invariant, variable) if slope.diff(variable) else _airy(invariant, slope)
    return [exp_integral(-operator[1] / 2, variable) * w for w in pair]


def _airy(invariant: Frac, slope: Frac) -> list[Frac]:
    field = invariant.field
    field.assume(slope.num)
    sign = -1 if looks_negative(field, slope.num) else 1
    argument = tidy(-invariant / any_root(slope * sign, 3) ** 2)
    return [coefficient(field, function(argument)) for function in (sp.airyai, sp.airybi)]


def _bessel(invariant: Frac, variable: int) -> list[Frac]:
    field = invariant.field
    x = field.variables[variable].value
    scaled = invariant * x * x
    slope = scaled.diff(variable) * x
    exponent = slope.diff(variable) * x / slope if slope else None
    if exponent is None or exponent.diff(variable) or (number := exponent.rational()) is None:
        return []
    power = slope / exponent  # A*x**(m + 2)
    size = power / rational_power(x, number)
    field.assume(size.num)
    sign = -1 if looks_negative(field, size.num) else 1
    z = any_root(size * sign, 2) * rational_power(x, number / 2) * 2 / abs(number)
    nu = any_root((power - scaled) * 4 + 1, 2) / abs(number)
    if (
        (n := (nu - Fraction(1, 2)).rational()) is not None
        and n.denominator == 1
        and 0 <= n <= _MAX_ELEMENTARY_ORDER
    ):
        # Half-integer orders are elementary: raise the order from 1/2.
        pair = list(cos_sin(z)) if sign > 0 else [exp(z), exp(-z)]
        for k in range(1, int(n) + 1):
            pair = [w * k / z - w.diff(variable) / z.diff(variable) for w in pair]
        return [w * rational_power(x, (2 - number) / 4) for w in pair]
    order, argument = tidy(nu), tidy(z)
    functions = (sp.besselj, sp.bessely) if sign > 0 else (sp.besseli, sp.besselk)
    return [any_root(x, 2) * coefficient(field, function(order, argument)) for function in functions]
