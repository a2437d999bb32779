"""Integrands whose antiderivatives need a new function, as candidates for the ansatz."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial

import sympy as sp

from ...field.differential import Field, Frac, Generator
from ...field.elementary import constant, cos_sin, exp, log
from ...field.radicals import any_root
from ...field.ring import Poly
from ...field.signs import lowest_term_sign
from ...field.traits import Kind
from ...reading.coefficients import coefficient

Known = Iterator[tuple[Frac, Callable[[], Frac]]]  # an integrand, and how to get its integral

_MAX_MULTIPLE = 4  # of the angle in a sine integral


def known_integrals(
    integrand: Frac, factors: list[Poly], generators: list[Generator], variable: int
) -> Known:
    """`factors` are those of the denominator."""
    for generator in generators:
        if generator.kind == Kind.EXP:
            yield from _exponential(integrand, generator, variable)
        elif generator.kind == Kind.SIN:
            yield from _trigonometric(integrand, generator, factors, variable)
    yield from _shifted_gaussians(integrand, [g for g in generators if g.kind == Kind.EXP], variable)
    yield from _arcs(integrand.field, factors, generators, variable)


def _exponential(integrand: Frac, generator: Generator, variable: int) -> Known:
    """The exponential integral and the error function."""
    field, i = integrand.field, generator.index
    assert generator.argument is not None
    for power in field.powers(integrand.num, i):
        if k := power - int(integrand.den.term_content().degrees()[i]):
            u, value = generator.argument * k, generator.value**k
            slope = u.diff(variable)
            yield value * slope / u, partial(_applied, sp.Ei, u)
            if (bend := slope.diff(variable)) and not bend.diff(variable):
                yield value, partial(_completed, u, slope / bend, bend / 2)


def _shifted_gaussians(integrand: Frac, exponentials: list[Generator], variable: int) -> Known:
    """A product of exponentials may be that of a quadratic, whose square can be completed."""
    field, indices = integrand.field, [g.index for g in exponentials]
    below, x = integrand.den.term_content().degrees(), field.variables[variable].value
    for powers in field.split(integrand.num, indices) if len(exponentials) > 1 else ():
        u, value = field.ZERO, field.ONE
        for generator, power in zip(exponentials, powers, strict=True):
            assert generator.argument is not None
            k = power - int(below[generator.index])
            u, value = u + generator.argument * k, value * generator.value**k
        slope = u.diff(variable)
        if (bend := slope.diff(variable)) and not bend.diff(variable) and slope != bend * x:
            yield value, partial(_completed, u, slope / bend, bend / 2)


def _completed(u: Frac, shifted: Frac, a: Frac) -> Frac:
    return exp(u - a * shifted * shifted) * _gaussian(a, shifted)


def _gaussian(a: Frac, x: Frac) -> Frac:
    field, falls = a.field, lowest_term_sign(a.field, a.num) < 0
    field.assume(a.num)
    root = any_root(-a if falls else a, 2)
    return _applied(sp.erf if falls else sp.erfi, root * x) * any_root(constant(field, sp.pi), 2) / (root * 2)


def _trigonometric(integrand: Frac, sine: Generator, factors: list[Poly], variable: int) -> Known:
    """The sine and cosine integrals, and the integrals of 1 and sin over a + b*sin**2."""
    field, angle = sine.value.field, sine.argument
    assert angle is not None
    s, c, speed = sine.value, field.cosine(sine).value, angle.diff(variable)
    degree = max(map(sum, field.split(integrand.num, [sine.index, field.cosine(sine).index])))
    has_pole = any(not angle.num % factor for factor in factors)
    for k in range(1, 1 + (min(degree, _MAX_MULTIPLE) if has_pole and degree else 1)):
        cos, sin = cos_sin(angle * k) if k > 1 else (c, s)
        yield sin * speed / angle, partial(_applied, sp.Si, angle * k)
        yield cos * speed / angle, partial(_applied, sp.Ci, angle * k)
    for factor in factors:
        parts = field.powers(factor, sine.index)
        if parts.keys() == {0, 2} and not any(field.variables_of(p) >> variable & 1 for p in parts.values()):
            a, b = field.lift(parts[0]), field.lift(parts[2])
            yield speed / field.lift(factor), partial(over_quadratic, (a + b) * s / c * 2, -a * (a + b) * 4)
            yield -s * speed / field.lift(factor), partial(over_quadratic, -b * c * 2, b * (a + b) * 4)


def _arcs(field: Field, factors: list[Poly], generators: list[Generator], variable: int) -> Known:
    """Integrands of the form t'/quadratic(t) and t'/sqrt(quadratic(t)), each with its integral."""
    roots = [g for g in generators if g.kind == Kind.ROOT and g.order == 2]
    for poly, root in [*((p, None) for p in factors), *((g.radicand, g) for g in roots)]:
        assert poly is not None
        moving = [g for g in field.support(poly) if g.variables >> variable & 1]
        if len(moving) == 1 and max(parts := field.powers(poly, moving[0].index)) == 2:
            t = moving[0].value
            a, b, c = (field.lift(parts.get(k, field.zero)) for k in (2, 1, 0))
            slope, discriminant = a * t * 2 + b, b * b - a * c * 4
            if root is None:
                yield t.diff(variable) / field.lift(poly), partial(over_quadratic, slope, discriminant)
            elif not discriminant.is_zero():
                yield t.diff(variable) / root.value, partial(_over_root, a, slope, discriminant, root.value)


def _applied(function: sp.FunctionClass, argument: Frac) -> Frac:
    return coefficient(argument.field, function(argument.field.expr(argument)))


def over_quadratic(slope: Frac, discriminant: Frac) -> Frac:
    slope.field.assume(discriminant.num)
    if lowest_term_sign(slope.field, discriminant.num) < 0:
        root = any_root(-discriminant, 2)
        return _applied(sp.atan, slope / root) * 2 / root
    root = any_root(discriminant, 2)
    return (log(slope - root) - log(slope + root)) / root


def _over_root(a: Frac, slope: Frac, discriminant: Frac, radical: Frac) -> Frac:
    a.field.assume(a.num * discriminant.num)
    if lowest_term_sign(a.field, a.num) > 0:
        root = any_root(a, 2)
        return log(radical + slope / (root * 2)) / root
    root = any_root(-a, 2)
    if (
        (discriminant.rational() or Fraction(0)) > 0
        and a.rational() is not None
        and a.field.expr(radical).is_Pow
    ):
        return -_applied(sp.asin, slope / any_root(discriminant, 2)) / root
    # Unlike the arc sine, this form holds on both branches of the radical. That of a quotient is a root times
    # the denominator, and may be negative.
    return -_applied(sp.atan, slope / (root * radical * 2)) / root
