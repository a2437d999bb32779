"""Second-order ODEs that a change of variables brings to constant coefficients."""

from __future__ import annotations

from collections.abc import Iterator
from math import prod

from ...field.differential import Frac
from ...field.radicals import any_root
from ...field.signs import presumed_sign
from ...field.traits import GIVEN, INTEGRAL, Kind
from ...field.undefined_functions import Call
from ...reading.coefficients import coefficient
from ..quadrature.antiderivative import antiderivative, exponential, primitive_of
from .constant_coefficients import quadratic_pair
from .hyperexponential import rational_hyperexponentials
from .invariants import Invariants
from .operators import symmetric_power
from .rational_form import derive_in_z, value_in_x

_MAX_TERMS = 120


def elementary_pair(equation: Invariants) -> list[Frac]:
    """The solutions if a factor, or the variable t with dt = sqrt(q) dx, gives constant coefficients."""
    if len(equation.operator) != 3:
        return []
    (q, p, _), field, variable = equation.operator, equation.field, equation.variable
    if equation.projective.diff(variable).is_zero():
        factor = exponential(equation.gauge())
        return [
            factor * w
            for w in quadratic_pair(field.ZERO, equation.projective, field.variables[variable].value)
        ]
    if q.size + p.size < _MAX_TERMS and (drift := q.diff(variable) / (q * 2) + p).diff(
        variable
    ) * 2 == drift * (q.diff(variable) / q):
        field.assume(q.num)
        sign = presumed_sign(q)
        speed = any_root(q * sign, 2)
        return quadratic_pair(drift / speed, field.number(sign), antiderivative(speed, variable))
    # With a factor as well, the speed dt/dx shows only in the given functions that occur.
    for speed in _speeds(equation):
        if not (constant := equation.projective_along(speed)).diff(variable):
            field.assume(speed.num * speed.den)
            factor = exponential(equation.gauge_along(speed))
            return [factor * w for w in quadratic_pair(field.ZERO, constant, antiderivative(speed, variable))]
    return []


def _speeds(equation: Invariants) -> Iterator[Frac]:
    """Powers of the given functions, also times the derivatives of their arguments."""
    field, variable = equation.field, equation.variable
    calls = {
        g.key._replace(counts=(0,) * len(g.key.counts)): None
        for g in equation.moving
        if isinstance(g.key, Call)
    }
    for call in list(calls)[:3]:
        function = coefficient(field, call.expr())
        slopes = [s for arg in call.args if (s := coefficient(field, arg).diff(variable)).variables]
        powers = [g.value for g in equation.moving if g.kind == Kind.EXP and g.traits & GIVEN]
        for value in (*(function**k for k in (1, -1, 2, -2)), *powers, *(any_root(v, 2) for v in powers)):
            yield from (value * slope for slope in (*slopes[:1], field.ONE))


def imprimitive_pair(equation: Invariants, *, closed: bool) -> list[Frac]:
    """Case 2 of Kovacic's algorithm, and case 1 where it needs a square root.

    The product z of two suitable solutions is then the square root of a rational function, and satisfies the
    symmetric square of the equation. The solutions are sqrt(z)*exp(c*T) and sqrt(z)*exp(-c*T), where dT =
    dx/z. With `closed`, only equations without irregular points are tried, and T must have a closed form.
    """
    field, variable = equation.field, equation.variable
    for form in equation.rational_forms() if len(equation.operator) == 3 else ():
        if closed and not form.is_fuchsian:
            continue
        square = symmetric_power(form.operator[0], 2, derive_in_z)
        for exponent, polynomials in rational_hyperexponentials(field, square, half_integers=True):
            product = polynomials[-1] ** 2 * prod(
                (field.lift(p) ** int((e * 2).rational() or 0) for e, p in exponent.logs), start=field.ONE
            )
            rate = derive_in_z(product) / (product * 2)
            constant = product * (rate * rate + derive_in_z(rate) * 2 + form.operator[0] * 4) / 4
            if presumed_sign(product) < 0:
                product, constant = -product, -constant
            product = value_in_x(product, form.variable)
            field.assume(product.num)
            speed = form.variable.diff(variable) / any_root(product, 2)
            time = primitive_of(speed, variable, by_sympy=False).value()
            if closed and time.traits & INTEGRAL:
                return []
            factor = exponential(equation.gauge_along(speed))
            return [factor * w for w in quadratic_pair(field.ZERO, constant, time)]
    return []
