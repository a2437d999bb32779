"""Equations that a Moebius map, a power and a factor of the unknown turn into the hypergeometric equation.

With theta = u*d/du, that equation is P(theta) y = u*Q(theta) y. It has a regular singular point at 0, a
singular point at infinity, and at most one more. So two points are moved there, u is the highest power of z
in which the equation is rational, and the factor follows from the exponents at the third point or at
infinity.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain, islice
from math import gcd, prod

from ...field.differential import Frac
from ...field.radicals import roots_in_field
from ...field.ring import SCRATCH_ROOT, SCRATCH_VARIABLE, Poly
from ..quadrature.antiderivative import exponential
from ..quadrature.risch_norman import Primitive
from .constant_coefficients import from_roots, in_root, roots_by_radicals
from .invariants import Invariants, with_logarithm
from .operators import Operator, composed, falling, monic
from .rational_form import (
    RationalForm,
    centre_of,
    degree_in_z,
    derive_in_z,
    poles,
    value_in_x,
    z_of,
    zeros_of,
)
from .series_solutions import series_solutions

_MAX_CENTRES = 12  # Each placing of the singular points costs a change of variable.


def by_hypergeometric_form(equation: Invariants) -> list[Frac]:
    field = equation.field
    for form in (m for start in equation.rational_forms() for m in islice(centred(start), _MAX_CENTRES)):
        speed = equation.derive(form.variable)
        if not any(degree_in_z(p) > 0 for c in form.operator for p in (c.num, c.den)):
            solutions = from_roots(in_root(form.operator), form.variable)
        elif (found := theta_form(form))[1] == 0:  # It is Euler's equation.
            logs = with_logarithm(Primitive(field.ZERO, []), field.ONE, form.variable)
            solutions = from_roots(in_root(found[0]), logs.value())
        else:
            if solutions := _by_series(*found, form.variable, equation.gauge_along(speed)):
                field.assume(speed.num)
                return solutions
            continue
        field.assume(speed.num)
        factor = exponential(equation.gauge_along(speed))
        return [factor * y for y in solutions]
    return []


def _by_series(operator: Operator, power: int, z: Frac, gauge: Primitive) -> list[Frac]:
    """Of the factors that give the hypergeometric equation, take the one that is simplest in the end."""
    u, options = z**power, []
    for rate, place, sides in _two_term_forms(operator):
        factor = (
            Primitive(gauge.plain + rate * u, gauge.logs)
            if place is None
            else with_logarithm(gauge, rate, u - place)
        )
        options.append((factor, sides))
    for factor, sides in sorted(options, key=lambda option: _length(option[0])):
        if solutions := series_solutions(sides, z, power, factor):
            return solutions
    return []


def _length(exponent: Primitive) -> int:
    return (exponent.plain.size if exponent.plain else 0) + sum(1 + c.size for c, _ in exponent.logs)


def centred(form: RationalForm) -> Iterator[RationalForm]:
    """The form with a singular point at infinity, and at 0 another or the centre of the others."""
    field = form.variable.field
    irregular, regular = form.singular_places()
    for far in irregular or regular or [None]:
        moved = form.with_infinity_at(far)
        centres = [place for place in chain(*moved.singular_places()) if place is not None]
        # The origin may be a regular point, around which the singular ones lie, or the zeros of a
        # coefficient.
        others = prod((factor for factor, _ in moved.poles), start=field.one)
        polys = [others] if moved.poles else [c.num for c in moved.operator if c and degree_in_z(c.num)][:1]
        centres += [centre for poly in polys if (centre := centre_of(field, poly)) not in centres]
        yield from map(moved.with_origin_at, centres) if centres else [moved]
    # A pair of conjugate points goes to 0 and infinity, and a third point to 1, so that no pole holds a
    # radical.
    pairs = [factor for factor, _ in form.poles if degree_in_z(factor) == 2]
    if len(pairs) == 1 and len(regular) <= 1 and not irregular:
        (a, b), z = zeros_of(field, pairs[0]), z_of(field)
        scale = field.ONE if not regular or regular[0] is None else (regular[0] - b) / (regular[0] - a)
        yield form.moved((z * b - a * scale) / (z - scale), (z - a) * scale / (z - b))


def theta_form(form: RationalForm) -> tuple[Operator, int]:
    """The monic operator in theta, as a function of u = z**k, and k. It is 0 if z does not occur."""
    field, z = form.variable.field, z_of(form.variable.field)
    operator = monic(composed(form.operator, field.ZERO, z.inverse(), lambda c: derive_in_z(c) * z))
    power = gcd(*(k for c in operator for p in (c.num, c.den) for k in field.powers(p, SCRATCH_VARIABLE)))
    if not power:
        return operator, 0

    def deflated(poly: Poly) -> Frac:
        parts = field.powers(poly, SCRATCH_VARIABLE).items()
        return sum((field.lift(c) * z ** (k // power) for k, c in parts), field.ZERO)

    return monic([deflated(c.num) / deflated(c.den) * power**k for k, c in enumerate(operator)]), power


def _two_term_forms(operator: Operator) -> Iterator[tuple[Frac, Frac | None, tuple[Poly, Poly]]]:
    """The factors that leave P(theta) - u*Q(theta): (u - place)**rate, or without a place exp(rate*u)."""
    field, u, order = operator[0].field, z_of(operator[0].field), len(operator) - 1
    singular = poles(operator)
    if (
        any(degree_in_z(factor) > 1 or irregular or len(factor) == 1 for factor, irregular in singular)
        or singular[1:]
    ):
        return
    root, place = field.ctx.gen(SCRATCH_ROOT), centre_of(field, singular[0][0]) if singular else None
    if place is None:
        tops = [
            field.powers(c.num, SCRATCH_VARIABLE).get(order - k, field.zero) for k, c in enumerate(operator)
        ]
        indicial = in_root([field.cancel(top, c.den) for top, c in zip(tops, operator, strict=True)])
    else:
        heads = [value_in_x(c * (u / place - 1) ** (order - k), place) for k, c in enumerate(operator)]
        indicial = sum((c * field.lift(falling(root, k)) for k, c in enumerate(heads)), field.ZERO).num
    rates = roots_by_radicals(field, indicial) if order == 2 else roots_in_field(field, indicial)
    for rate in [rate for i, rate in enumerate(rates or ()) if rate not in (rates or [])[:i]]:
        shift = rate * u if place is None else rate * u / (u - place)
        parts = field.powers(
            in_root(composed(operator, shift, field.ONE, lambda c: derive_in_z(c) * u)), SCRATCH_VARIABLE
        )
        if parts.keys() == {0, 1} and parts[0].degrees()[SCRATCH_ROOT] == order:
            yield rate, place, (parts[0], -parts[1])
