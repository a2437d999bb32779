"""Replaces floats by the rational numbers that they stand for, and rounds those again for print."""

from __future__ import annotations

import math
import warnings
from fractions import Fraction

import sympy as sp
from mpmath import libmp

from ..errors import InputError
from ..field.limits import MAX_DIGITS

_DOUBLE = 53  # bits
# A fraction is simple if its denominator and the product with its numerator are at most these. A double
# then lies nearest to such a fraction by chance less than once in a million times.
_MAX_DENOMINATOR, _MAX_PRODUCT = 10**6, 10**9
SHOWN_DIGITS = 6


def exact(expr: sp.Expr) -> sp.Expr:
    return expr.xreplace({number: _rational(number) for number in expr.atoms(sp.Float)})


def rounded(node: sp.Basic) -> sp.Basic:
    """`node` with floats for its numbers. Small integers stay, and so do the exponents of simple roots."""
    if isinstance(node, sp.Derivative | sp.RootSum):
        return node
    if isinstance(node, sp.Expr) and node.is_number and not isinstance(node, sp.Integral):
        is_plain = node in (sp.I, -sp.I, sp.pi) or (node.is_Integer and abs(node) < 10**SHOWN_DIGITS)
        return node if is_plain else node.evalf(SHOWN_DIGITS, chop=not node.is_real)
    if isinstance(node, sp.Heaviside):
        return sp.Heaviside(rounded(node.args[0]), *node.args[1:])
    if node.is_Pow and node.exp.is_Rational and node.exp.q <= 4:
        return rounded(node.base) ** node.exp
    args = node.args
    if (node.is_Add or node.is_Mul) and (numbers := [arg for arg in args if arg.is_number]):
        args = (node.func(*numbers), *(arg for arg in args if not arg.is_number))
    changed = tuple(map(rounded, args))
    return node if changed == args else node.func(*changed)


def _rational(number: sp.Float) -> sp.Rational:
    """The simple fraction whose nearest double this is, or else the shortest decimal that gives it."""
    _, _, exponent, length = number._mpf_
    if abs(exponent + length) * math.log10(2) > MAX_DIGITS:
        raise InputError(f"the number {number} has more digits than the limit of {MAX_DIGITS}")
    if number._prec == _DOUBLE and abs(exponent + length) < 40:
        value = float(number)
        simple = Fraction(value).limit_denominator(min(_MAX_DENOMINATOR, _largest_denominator(value)))
        if float(simple) == value:
            return sp.Rational(simple.numerator, simple.denominator)
        if abs(float(simple) - value) <= 2 * math.ulp(value):
            message = f"{value!r} is taken with all its digits; write a Rational if {simple} was meant"
            warnings.warn(message, UserWarning, stacklevel=2)
    for digits in range(1, libmp.repr_dps(number._prec) + 1):
        text = libmp.to_str(number._mpf_, digits)
        if libmp.from_str(text, number._prec, libmp.round_nearest) == number._mpf_:
            break
    return sp.Rational(text)


def _largest_denominator(value: float) -> int:
    return max(1, math.isqrt(int(_MAX_PRODUCT / abs(value)))) if value else 1
