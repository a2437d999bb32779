"""A basis for the hypergeometric equation P(theta) y = u*Q(theta) y, in SymPy's functions.

Each zero of P is the exponent of a series pFq. Where exponents differ by an integer, only the largest has
one, and the others get solutions with logarithms.
"""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from itertools import combinations
from operator import itemgetter

import sympy as sp

from ...budget import GaveUp
from ...field.differential import Frac
from ...field.elementary import cos_sin, exp, square_root
from ...field.radicals import any_root
from ...field.ring import SCRATCH_ROOT, Poly
from ...field.signs import presumed_sign
from ...field.traits import DOUBTFUL, GIVEN, PARAMETRIC, bits
from ...reading.coefficients import coefficient
from ...writing.tidy import tidy
from ..quadrature.antiderivative import exponential
from ..quadrature.risch_norman import Primitive
from .constant_coefficients import roots_by_radicals
from .invariants import with_logarithm

_MAX_ELEMENTARY_ORDER = 20


def series_solutions(sides: tuple[Poly, Poly], z: Frac, power: int, gauge: Primitive) -> list[Frac]:
    """The solutions for u = z**power, each times the exponential of `gauge`."""
    field = z.field
    exponents, zeros = (roots_by_radicals(field, side) for side in sides)
    if exponents is None or zeros is None:
        return []
    leads = [field.powers(side, SCRATCH_ROOT)[side.degrees()[SCRATCH_ROOT]] for side in sides]
    scale, u = field.quotient(leads[1], leads[0]), z**power

    def factor(exponent: Frac) -> Frac:
        return exponential(with_logarithm(gauge, exponent * power, z))

    if len(exponents) == 2 and not zeros:
        solutions = _cylinder_functions(exponents, scale, z, power, factor)
    else:
        solutions = _series(exponents, [-zero for zero in zeros], scale * u, factor)
    for lead in leads if solutions else ():
        field.assume(lead)
    return solutions


def _integer(value: Frac) -> int | None:
    number = value.rational()
    return int(number) if number is not None and number.denominator == 1 else None


def _assume_no_integer(value: Frac) -> None:
    """Note a resonance. It gives up if a number is an integer in disguise."""
    field = value.field
    if value.traits & (PARAMETRIC | GIVEN) or value.variables:
        whole = value.num.to_dict().get((0,) * len(field.exprs), 0) if value.den.is_constant() else 0
        rest = tidy(value - int(whole) // int(value.den.leading_coefficient()))
        sine = sp.sin(sp.pi * (-rest if rest.could_extract_minus_sign() else rest))
        if sine == 0:
            raise GaveUp
        field.record.note(sine)
    elif value.traits & DOUBTFUL and coefficient(field, sp.sin(sp.pi * tidy(value))).is_zero():
        raise GaveUp


def _series(
    exponents: list[Frac], upper: list[Frac], argument: Frac, factor: Callable[[Frac], Frac]
) -> list[Frac]:
    field, written = argument.field, tidy(argument)
    classes: list[list[Frac]] = []
    for exponent in exponents:
        own = next((own for own in classes if _integer(own[0] - exponent) is not None), None)
        if own is None:
            classes.append(own := [])
        own.append(exponent)
    classes = [
        [e for _, e in sorted(((_integer(own[0] - e) or 0, e) for e in own), key=itemgetter(0))]
        for own in classes
    ]
    is_gauss = len(upper) == len(exponents)
    resonant = [own for own in classes if len(own) > 1]
    if any(_integer(a + own[0]) is not None for own in resonant for a in upper) or (
        is_gauss and resonant and len(upper) > 2
    ):
        return []  # The equation is reducible, or Meijer's function vanishes outside the unit circle.
    solutions = []
    for own in classes:
        top, others = own[0], [e for other in classes if other is not own for e in other]
        a, b, rest = (
            [tidy(value) for value in group]
            for group in ([a + top for a in upper], [e - top for e in own], [e - top for e in others])
        )
        functions = [sp.hyper(a, [1 - e for e in (*b[1:], *rest)], written)]
        if is_gauss and resonant:
            lower = sum(upper, own[0] + own[1])  # The solution at the point 1 is the second.
            if (n := _integer(lower)) is not None and n <= 0:
                return []
            _assume_no_integer(lower)
            functions.append(sp.hyper(a, [tidy(lower)], tidy(-argument + 1)))
        for m in range(len(functions) + 1, len(own) + 1):
            functions.append(
                sp.meijerg([1 - value for value in a], [], b[:m], [*b[m:], *rest], (-1) ** m * written)
            )
        for value in upper if len(own) > 1 else ():
            _assume_no_integer(value + top)
        solutions += [factor(top) * coefficient(field, function) for function in functions]
    for first, second in combinations(classes, 2):
        _assume_no_integer(first[0] - second[0])
    return solutions


def _cylinder_functions(
    exponents: list[Frac], scale: Frac, z: Frac, power: int, factor: Callable[[Frac], Frac]
) -> list[Frac]:
    """0F1 as Airy's or Bessel's functions, or as elementary ones if the order is half an odd number."""
    field, order = z.field, exponents[0] - exponents[1]
    if order and presumed_sign(order) < 0:
        order, exponents = -order, exponents[::-1]
    sign = presumed_sign(scale)
    if order.rational() == Fraction(1, 3) and power % 3 == 0:
        argument = tidy(any_root(scale * 9 * sign, 3) * z ** (power // 3) * sign)
        return [
            factor(exponents[1]) * coefficient(field, function(argument))
            for function in (sp.airyai, sp.airybi)
        ]
    w = any_root(scale * sign, 2) * z ** (power // 2) * (square_root(z) if power % 2 else field.ONE) * 2
    middle = (exponents[0] + exponents[1]) / 2
    if (n := _integer(order - Fraction(1, 2))) is not None and n <= _MAX_ELEMENTARY_ORDER:
        # These are sqrt(w) times the functions, whose order is raised from 1/2.
        pair, variable = list(cos_sin(w)) if sign < 0 else [exp(w), exp(-w)], next(bits(z.variables))
        for k in range(1, n + 1):
            pair = [y * k / w - y.diff(variable) / w.diff(variable) for y in pair]
        return [factor(middle - Fraction(1, 4)) * y for y in pair]
    functions = (sp.besselj, sp.bessely) if sign < 0 else (sp.besseli, sp.besselk)
    return [factor(middle) * coefficient(field, function(tidy(order), tidy(w))) for function in functions]
