"""Replaces floats by the rational numbers that they stand for."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import TypeVar, cast

import sympy as sp
from mpmath import libmp, mp

from ..budget.limits import MAX_DIGITS
from ..errors import InputError, warn
from ..shortcuts import precision

E = TypeVar("E", bound=sp.Basic)

_DOUBLE = 53  # bits
# A fraction is simple if its denominator and the product with its numerator are at most these. A double
# then lies nearest to such a fraction by chance less than once in a million times.
_MAX_DENOMINATOR, _MAX_PRODUCT = 10**6, 10**9
_NOISE = 2e-14  # the relative error that a few sums and products of doubles leave


def exact(expr: E, *, denoised: bool = False) -> E:
    """If `denoised`, a float that misses a simple fraction only by rounding is that fraction too.

    It always is beside a float exponent, since differentiating u**(4/3) leaves such noise.
    """
    if not (numbers := expr.atoms(sp.Float)):
        return expr
    denoised = denoised or any(power.exp.has(sp.Float) for power in expr.atoms(sp.Pow))
    return cast(E, expr.xreplace({number: _rational(number, denoised) for number in numbers}))


def _rational(number: sp.Float, denoised: bool) -> sp.Rational:
    """The simple fraction whose nearest double this is, or else the shortest decimal that gives it."""
    bits, raw = precision(number), mp.convert(number)._mpf_
    _, _, exponent, length = raw
    if abs(exponent + length) * math.log10(2) > MAX_DIGITS:
        raise InputError(f"the number {number} has more digits than the limit of {MAX_DIGITS}")
    if bits == _DOUBLE and abs(exponent + length) < 40:
        value = float(number)
        simple = Fraction(value).limit_denominator(min(_MAX_DENOMINATOR, _largest_denominator(value)))
        error = abs(float(simple) - value)
        if error <= denoised * _NOISE * abs(value):
            return sp.Rational(simple.numerator, simple.denominator)
        if error <= 2 * math.ulp(value):
            warn(f"{value!r} is taken with all its digits; write a Rational if {simple} was meant")
    for digits in range(1, libmp.repr_dps(bits) + 1):
        text = libmp.to_str(raw, digits)
        if libmp.from_str(text, bits, libmp.round_nearest) == raw:
            break
    return sp.Rational(text)


def _largest_denominator(value: float) -> int:
    return max(1, math.isqrt(int(_MAX_PRODUCT / abs(value)))) if value else 1
