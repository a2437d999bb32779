"""ODEs with constant coefficients, and Euler's equations."""

from __future__ import annotations

from collections.abc import Sequence

import sympy as sp

from ...budget import GaveUp
from ...expressions.substitution import checked
from ...field.differential import Field, Frac
from ...field.elementary import cos_sin, exp, log_up_to_constant
from ...field.radicals import any_root, power, roots_in_field
from ...field.ring import SCRATCH_ROOT, Poly
from ...field.signs import presumed_sign
from ...forms.linalg import cleared
from ...reading.coefficients import coefficient
from ...reading.holonomic import root_sums
from .operators import Operator, falling, monic


def in_root(coefficients: Sequence[Frac]) -> Poly:
    """The polynomial in the scratch root with these coefficients, without their denominators."""
    field = coefficients[0].field
    root = field.lift(field.ctx.gen(SCRATCH_ROOT))
    return sum((c * root**k for k, c in enumerate(coefficients)), field.ZERO).num


def coefficients_of(field: Field, poly: Poly) -> list[Frac]:
    """The reverse of `in_root`, made monic."""
    return monic(field.coefficients(poly, SCRATCH_ROOT))


def roots_by_radicals(field: Field, poly: Poly) -> list[Frac] | None:
    """All roots, with repetitions, of a polynomial in the scratch root that splits into quadratics."""
    roots = []
    for factor, multiplicity in field.factors(poly)[1]:
        if factor.degrees()[SCRATCH_ROOT]:
            a = coefficients_of(field, factor)
            if len(a) > 3:
                return None
            gap = any_root(a[1] * a[1] / 4 - a[0], 2) if len(a) == 3 else None
            roots += ([-a[0]] if gap is None else [gap - a[1] / 2, -gap - a[1] / 2]) * multiplicity
    return roots


def from_roots(characteristic: Poly, t: Frac) -> list[Frac]:
    """The solutions for a characteristic polynomial, with `t` as the independent variable."""
    field = t.field
    factors = [(p, k) for p, k in field.factors(characteristic)[1] if p.degrees()[SCRATCH_ROOT]]
    solutions = []
    for i, (factor, multiplicity) in enumerate(factors):
        for other, _ in factors[:i]:
            resultant = field.resultant(factor, other, SCRATCH_ROOT)
            if not field.is_nonzero(resultant):
                raise GaveUp
            field.assume(resultant)
        a = coefficients_of(field, factor)
        if len(a) == 2:
            simple = [exp(-a[0] * t)]
        elif len(a) == 3:
            if multiplicity > 1 and not field.is_nonzero((a[1] * a[1] - a[0] * 4).num):
                raise GaveUp
            simple = quadratic_pair(a[1], a[0], t)
        else:
            discriminant = field.reduce(factor.discriminant(SCRATCH_ROOT))
            if not field.is_nonzero(discriminant):
                raise GaveUp
            field.assume(discriminant)
            simple = _from_radicals(a, t) or _from_implicit_roots(a, t)
        solutions += [y * t**k for y in simple for k in range(multiplicity)]
    return solutions


def _from_radicals(a: Operator, t: Frac) -> list[Frac]:
    """The solutions for a binomial, a biquadratic, or numbers that need no formula of Cardano's."""
    field, degree = t.field, len(a) - 1
    if not all(c.rational() is not None for c in a):
        if not any(a[1:-1]):
            return _from_binomial(a[0], degree, t)
        if degree == 4 and not (a[1] or a[3]):
            return _from_biquadratic(a[2], a[0], t)
        return []
    z = sp.Dummy("z")
    poly = sp.Add(*(field.expr(c) * z**k for k, c in enumerate(a)))

    def parts() -> list[tuple[sp.Expr, sp.Expr]]:
        roots = sorted(sp.roots(poly, z, cubics=False, quartics=False), key=sp.default_sort_key)
        return [r.as_real_imag() for r in roots]

    roots, solutions = field.budget.call_sympy(parts) or [], []
    for real, imaginary in roots:
        rate, frequency = checked(field, real), checked(field, imaginary)
        if rate is None or frequency is None or (frequency and (real, -imaginary) not in roots):
            return []
        if not frequency:
            solutions.append(exp(rate * t))
        elif imaginary.is_positive:
            solutions += [exp(rate * t) * wave for wave in cos_sin(frequency * t)]
    return solutions if len(solutions) == degree else []


def _from_biquadratic(p: Frac, q: Frac, t: Frac) -> list[Frac]:
    """The solutions for z**4 + p*z**2 + q.

    If q is the square of s, that is (z**2 + s)**2 - (2*s - p)*z**2, which splits without nested roots.
    """
    field = t.field
    for s in roots_in_field(field, in_root([-q, field.ZERO, field.ONE])):
        if presumed_sign(s * 2 - p) >= 0:
            damping = any_root(s * 2 - p, 2)
            return [y for b in (damping, -damping) for y in quadratic_pair(b, s, t)]
    gap = any_root(p * p / 4 - q, 2)
    return [y for root in (gap, -gap) for y in quadratic_pair(field.ZERO, p / 2 - root, t)]


def _from_binomial(constant: Frac, degree: int, t: Frac) -> list[Frac]:
    """The roots lie on a circle, at the even or at the odd multiples of pi/degree."""
    field = t.field
    is_negative = presumed_sign(constant) < 0
    radius, solutions = any_root(-constant if is_negative else constant, degree), []
    for k in range(not is_negative, degree + 1, 2):
        cos, sin = (coefficient(field, wave(sp.pi * k / degree)) for wave in (sp.cos, sp.sin))
        growth = exp(radius * cos * t)
        solutions += [growth * wave for wave in cos_sin(radius * sin * t)] if sin else [growth]
    return solutions


def _from_implicit_roots(a: Operator, t: Frac) -> list[Frac]:
    """Numbers give `CRootOf`. With symbols, the sums of r**k*exp(r*t) over all roots r are a basis."""
    if any(c.variables for c in a):
        raise GaveUp
    if not all(c.rational() is not None for c in a):
        return [root_sums(a, t).member(k) for k in range(len(a) - 1)]
    poly = sp.Poly([t.field.expr(c) for c in reversed(a)], sp.Dummy("z"))
    # A cubic has a real root, which leaves a quadratic.
    roots = [coefficient(t.field, sp.CRootOf(poly, k)) for k in range(1 if len(a) == 4 else len(a) - 1)]
    rest = quadratic_pair(a[2] + roots[0], a[1] + (a[2] + roots[0]) * roots[0], t) if len(a) == 4 else []
    return [*(exp(root * t) for root in roots), *rest]


def euler_solutions(operator: Operator, variable: int) -> list[Frac]:
    """The solutions if the coefficients are constant in the variable t = log(a*x + b)."""
    field, order = operator[0].field, len(operator) - 1
    den = cleared(field, dict(enumerate(operator)))[1]
    factors = [p for p, _ in field.factors(den)[1] if field.variables_of(p) >> variable & 1]
    if len(factors) != 1 or (slope := field.derive(factors[0], variable)).diff(variable):
        return []
    scaled = [c * (field.lift(factors[0]) / slope) ** (order - k) for k, c in enumerate(operator)]
    if any(c.diff(variable) for c in scaled):
        return []
    field.assume(slope.num)
    root = field.ctx.gen(SCRATCH_ROOT)
    indicial = sum((c * field.lift(falling(root, k)) for k, c in enumerate(scaled)), field.ZERO)
    exponents = [own.rational() for own in roots_in_field(field, indicial.num)]
    # Whole exponents give polynomials, and the field is quicker without a logarithm.
    if len(exponents) == order and all(k is not None and k.denominator == 1 for k in exponents):
        return [power(field.lift(factors[0]), k) for k in exponents if k is not None]
    return from_roots(indicial.num, log_up_to_constant(field, factors[0]))


def quadratic_pair(b: Frac, c: Frac, t: Frac) -> list[Frac]:
    """The solutions of y'' + b y' + c y = 0 in the variable `t`; sines and cosines if they oscillate."""
    discriminant = b * b / 4 - c
    damping = exp(-b * t / 2)
    if discriminant.is_zero():
        return [damping, damping * t]
    t.field.assume(discriminant.num)
    if presumed_sign(discriminant) < 0:
        return [damping * wave for wave in cos_sin(any_root(-discriminant, 2) * t)]
    growth = exp(any_root(discriminant, 2) * t)
    return [damping * growth, damping / growth]
