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
_SHORT = 9  # digits, as the speed of light has
_NOISE = 2e-14  # the relative error that a few sums and products of doubles leave


def exact(expr: E, *, denoised: bool = False) -> E:
    """If `denoised`, a float that misses a simple fraction only by rounding is that fraction too.

    It always is beside a float exponent, since differentiating u**(4/3) leaves such noise.
    """
    if not (numbers := expr.atoms(sp.Float)):
        return expr
    exponents = [power.exp for power in expr.atoms(sp.Pow) if power.exp.has(sp.Float)]
    # Differentiating subtracts 1 from an exponent, so its noise does not shrink with it.
    shifted = {
        n for e in exponents for n in sp.Add.make_args(e) if n.is_Float and abs(n) > 1 / _MAX_DENOMINATOR
    }
    sizes = {n: abs(n) + int(n in shifted) if denoised or exponents else 0 for n in numbers}
    return cast(E, expr.xreplace({number: _rational(number, _NOISE * sizes[number]) for number in numbers}))


def _rational(number: sp.Float, noise: float) -> sp.Rational:
    """The simple fraction whose nearest double this is, or else the shortest decimal that gives it."""
    bits, raw = precision(number), mp.convert(number)._mpf_
    _, _, exponent, length = raw
    if abs(exponent + length) * math.log10(2) > MAX_DIGITS:
        raise InputError(f"the number {number} has more digits than the limit of {MAX_DIGITS}")
    if bits == _DOUBLE and abs(exponent + length) < 40:
        value = float(number)
        simple = Fraction(value).limit_denominator(min(_MAX_DENOMINATOR, _largest_denominator(value)))
        error = abs(float(simple) - value)
        if error <= noise:
            return sp.Rational(simple.numerator, simple.denominator)
        if not noise and error <= 2 * math.ulp(value):
            warn(f"{value!r} is taken with all its digits; write a Rational if {simple} was meant")
    for power in (1, -1) if noise and bits == _DOUBLE and abs(exponent + length) < 900 else ():
        short = sp.Rational(f"{float(number) ** power:.{_SHORT - 1}e}") ** power  # x/3e8 holds a reciprocal.
        if abs(short - number) <= noise:
            return short
    for digits in range(1, libmp.repr_dps(bits) + 1):
        text = libmp.to_str(raw, digits)
        if libmp.from_str(text, bits, libmp.round_nearest) == raw:
            break
    if noise and digits > _SHORT:
        warn(
            f"{text} keeps all its digits, and so may lose a relation to another; use a symbol or a Rational"
        )
    return sp.Rational(text)


def _largest_denominator(value: float) -> int:
    return max(1, math.isqrt(int(_MAX_PRODUCT / abs(value)))) if value else 1
