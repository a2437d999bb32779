"""Equations that a change of variables turns into Mathieu's, y'' + (a - 2*q*cos(2*w))*y = 0.

It has two rational forms: in cos(2*w), with two regular singular points and an irregular one, and in
exp(2*I*w), with two irregular ones.
"""

from __future__ import annotations

from fractions import Fraction
from itertools import product
from math import prod

import sympy as sp

from ...field.differential import Frac
from ...field.elementary import constant, cos_sin, log
from ...field.radicals import any_root, imaginary_unit
from ...field.ring import SCRATCH_VARIABLE
from ...field.traits import WAVES, Kind
from ...reading.coefficients import coefficient
from ...writing.tidy import tidy
from ..quadrature.antiderivative import exponential
from .hypergeometric import centred
from .invariants import Invariants
from .rational_form import RationalForm, z_of


def mathieu_pair(equation: Invariants) -> list[Frac]:
    field = equation.field
    for form in equation.rational_forms() if equation.order == 2 else ():
        for moved in centred(form) if not form.is_fuchsian else ():
            found = _in_a_cosine(moved) or _in_an_exponential(moved)
            if found is not None:
                _, q, w = found
                speed = equation.derive(w)
                field.assume(q.num * speed.num)
                factor, args = exponential(equation.gauge_along(speed)), [tidy(value) for value in found]
                return [
                    factor * coefficient(field, function(*args)) for function in (sp.mathieuc, sp.mathieus)
                ]
    return []


def _laurent(value: Frac) -> dict[int, Frac] | None:
    """The coefficients of the powers of z, if there are no other poles than 0."""
    field = value.field
    below = field.powers(value.den, SCRATCH_VARIABLE)
    if len(below) > 1:
        return None
    ((shift, den),) = below.items()
    return {k - shift: field.cancel(c, den) for k, c in field.powers(value.num, SCRATCH_VARIABLE).items()}


def _in_a_cosine(form: RationalForm) -> tuple[Frac, Frac, Frac] | None:
    """The singular points are at z = -r and z = r, and z/r is the cosine of w or of 2*w."""
    field, z = form.variable.field, z_of(form.variable.field)
    others = prod((factor for factor, _ in form.poles), start=field.one)
    parts = field.powers(others, SCRATCH_VARIABLE)
    if parts.keys() != {0, 2}:
        return None
    square = field.quotient(-parts[0], parts[2])
    # This is the invariant in the angle phi, where z = r*cos(phi).
    terms = _laurent(
        (form.operator[0] - (z * z + square * 2) / ((z * z - square) ** 2 * 4)) * (square - z * z)
    )
    if terms is None or terms.keys() - {0} not in ({1}, {2}):
        return None
    radius, mean = any_root(square, 2), terms.get(0, field.ZERO)
    angle = _angle(form.variable / radius)
    if 1 in terms:
        return mean * 4, -terms[1] * radius * 2, angle / 2
    return mean + terms[2] * square / 2, -terms[2] * square / 4, angle


def _angle(cosine: Frac) -> Frac:
    """An angle with this cosine. It is simple if the coefficients were trigonometric or hyperbolic."""
    field = cosine.field
    for generator in field.support(cosine.num, cosine.den):
        if generator.kind in (Kind.EXP, *WAVES) and generator.argument is not None:
            own = generator.argument * (imaginary_unit(field) if generator.kind == Kind.EXP else 1)
            for multiple, quarters in product((1, 2), (0, 2, -1, 1)):
                angle = own * multiple + (constant(field, sp.pi) * Fraction(quarters, 2) if quarters else 0)
                if cos_sin(angle)[0] == cosine:
                    return angle
    return coefficient(field, sp.acos(tidy(cosine)))


def _in_an_exponential(form: RationalForm) -> tuple[Frac, Frac, Frac] | None:
    """The invariant in log(z) is a constant, a multiple of z**k and one of z**-k."""
    field, z = form.variable.field, z_of(form.variable.field)
    terms = _laurent(form.operator[0] * z * z - Fraction(1, 4))
    k = max(terms or [0])
    if terms is None or k <= 0 or terms.keys() - {0} != {k, -k}:
        return None
    ratio = any_root(terms[k] / terms[-k], 2)
    logarithm = log(ratio) + log(form.variable) * k
    scale = Fraction(4, k * k)
    return -terms.get(0, field.ZERO) * scale, terms[-k] * ratio * scale, imaginary_unit(field) * logarithm / 2
