"""First integrals of one ODE dy/dx = slope, wherever the characteristic equations hold such a closed one."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import permutations

from ...budget import allowances
from ...expressions.substitution import composed
from ...field.differential import Frac
from ...field.radicals import common_unit
from ...field.traits import INTEGRAL, PARAMETRIC
from ...forms.linalg import combined, dependencies
from ..quadrature.antiderivative import antiderivative, exp_integral, primitive_of
from .darboux import darboux_multipliers
from .riccati_abel import chini_integrals, riccati_integrals
from .vectors import Vector, functions_in, mask_of, monomials_in


def _slopes(vector: Vector) -> Iterator[tuple[Frac, int, int]]:
    """dy/dx, x and y, wherever the characteristic equations hold a closed ODE."""
    for y, x in permutations(sorted(vector), 2):
        slope = vector[y] / vector[x]
        if not slope.variables & mask_of(vector) & ~(1 << x | 1 << y):
            yield slope, x, y


def linear_pairs(vector: Vector, time: int | None = None) -> Iterator[Frac]:
    """The integrals of linear ODEs, if wanted only of those in the variable `time`."""
    for quick in (True, False):
        for slope, x, y in _slopes(vector):
            rate, value = slope.diff(y), slope.field.variables[y].value
            if time in (None, x) and not rate.variables >> y & 1:
                with slope.field.budget.attempt():
                    factor = exp_integral(-rate, x, quick=quick)
                    yield factor * value - antiderivative(factor * (slope - rate * value), x, quick=quick)


def _is_separable(slope: Frac, x: int, y: int) -> bool:
    return not (slope.diff(y) / slope).diff(x)


def nonlinear_pairs(vector: Vector) -> Iterator[Frac]:
    formal = []
    for slope, x, y in _slopes(vector):
        for factor in _integrating_factors(slope, x, y):
            if factor.diff(x) + (factor * slope).diff(y):
                continue
            found = potential(-factor * slope, factor, x, y)
            if found.traits & INTEGRAL:
                formal.append(found)
            else:
                yield found
    yield from formal


def _integrating_factors(slope: Frac, x: int, y: int) -> Iterator[Frac]:
    """Candidates for a factor that makes dy - slope*dx exact."""
    field = slope.field
    u, v = field.variables[x].value, field.variables[y].value
    if _is_separable(slope, x, y):
        yield exp_integral(-slope.diff(y) / slope, y)
    den = field.lift(slope.den)
    rate = -(den.diff(x) + field.lift(slope.num).diff(y)) / den
    if not rate.variables >> y & 1:
        yield den * exp_integral(rate, x)
    if v != u * slope:  # homogeneous
        yield (v - u * slope).inverse()
    if bend := (slope / v).diff(y):  # Bernoulli: slope = a(x)*y + b(x)*y**n
        n = bend.diff(y) * v / bend + 2
        if not n.variables and n != 1 and not (a := slope / v - bend * v / (n - 1)).variables >> y & 1:
            yield exp_integral(-n / v, y) * exp_integral(a * (n - 1), x)


def potential(p: Frac, q: Frac, x: int, y: int) -> Frac:
    """A function of the potential of the closed form p dx + q dy; its exponential if that is algebraic."""
    found = primitive_of(q, y)
    if found.logs and not found.plain:
        ratios = [(c / found.logs[0][0]).rational() or Fraction(1) for c, _ in found.logs]
        scale = (found.logs[0][0] * common_unit(ratios)).inverse()
        if not scale.variables & (1 << x | 1 << y):
            product = exp_integral(q * scale, y)
            return product * exp_integral(p * scale - product.diff(x) / product, x)
    value = found.value()
    return value + antiderivative(p - value.diff(x), x)


def harder_pairs(vector: Vector) -> Iterator[Frac]:
    """Integrals without a quadrature that stays unevaluated come first."""
    formal = []
    for method in (
        riccati_integrals,
        _by_exact_form,
        _by_symmetry,
        _by_darboux,
        chini_integrals,
        _by_new_unknown,
    ):
        for slope, x, y in _slopes(vector):
            found = None
            with slope.field.budget.attempt(allowances.PLANAR_METHOD):
                found = next(method(slope, x, y), None)
            if found is not None and found.traits & INTEGRAL:
                formal.append(found)
            elif found is not None:
                yield found
    yield from sorted(formal, key=lambda found: found.size)


def _by_exact_form(slope: Frac, x: int, y: int) -> Iterator[Frac]:
    """The denominator with a root or a sine in it, as it was before the field cleared it of those."""
    field = slope.field
    functions = [g.value for g in functions_in({x: field.ONE, y: slope})]
    if x < y and 0 < len(functions) <= 4:
        coordinates = monomials_in({x: field.ONE, y: slope}, 2)
        terms = [m * f for m in (field.ONE, *coordinates) for f in (field.ONE, *functions)]
        terms += [f * g for i, f in enumerate(functions) for g in functions[: i + 1]]
        images = [term.diff(x) + (term * slope).diff(y) for term in terms]
        for relation in dependencies(field, images, constant_in=1 << x | 1 << y):
            if factor := combined(terms, relation):
                field.assume(factor.num * factor.den)
                yield potential(-factor * slope, factor, x, y)


def _by_symmetry(slope: Frac, x: int, y: int) -> Iterator[Frac]:
    """A symmetry with the characteristic Q gives the integrating factor 1/Q (Lie).

    Those with linear components cover affine, homogeneous and quasi-homogeneous equations, and functions of
    a*x + b*y or of x**2 + y**2.
    """
    field = slope.field
    for degree in (0, 1, 2, 3) if x < y else ():
        terms = [field.ONE, *monomials_in({x: field.ONE, y: slope}, degree)]
        terms += [-slope * term for term in terms]
        images = [q.diff(x) + slope * q.diff(y) - slope.diff(y) * q for q in terms]
        relations = dependencies(field, images, constant_in=1 << x | 1 << y)
        found = [q for r in relations if (q := combined(terms, r))]
        for q in sorted(found, key=lambda q: q.size):
            field.assume(q.num * q.den)
            yield from (ratio for other in found if (ratio := other / q).variables & (1 << x | 1 << y))
        if found and (functions_in({x: field.ONE, y: slope}) or slope.traits & PARAMETRIC):
            half = len(terms) // 2
            for r in relations:
                eta, xi = (
                    sum((terms[i] * r[i + k] for i in range(half) if i + k in r), field.ZERO)
                    for k in (0, half)
                )
                yield from _in_canonical_coordinates(slope, x, y, xi, eta)
        for q in sorted(found, key=lambda q: q.size):
            yield potential(-slope / q, q.inverse(), x, y)


def _in_canonical_coordinates(slope: Frac, x: int, y: int, xi: Frac, eta: Frac) -> Iterator[Frac]:
    """With an invariant r of the symmetry, and an s that it translates, ds/dr is a function of r alone."""
    value = slope.field.variables[y].value
    if xi and not xi.diff(y) and not eta.diff(y).diff(y) and eta != xi * slope:
        slope.field.assume(xi.num)
        factor = exp_integral(-eta.diff(y) / xi, x)
        shift = antiderivative(factor * (eta - eta.diff(y) * value) / xi, x)
        rate = composed((factor * (xi * slope - eta)).inverse(), y, (value + shift) / factor)
        if not rate.variables >> x & 1:
            yield antiderivative(xi.inverse(), x) - composed(
                antiderivative(rate, y), y, factor * value - shift
            )


def _by_darboux(slope: Frac, x: int, y: int) -> Iterator[Frac]:
    p, q = slope.field.lift(slope.num), slope.field.lift(slope.den)
    for factor in darboux_multipliers({x: q, y: p}) if x < y else ():
        yield potential(-factor * p, factor * q, x, y)


def _by_new_unknown(slope: Frac, x: int, y: int) -> Iterator[Frac]:
    """Equations that are linear in a function v of y: v' = a(x)*v + b(x)."""
    field = slope.field
    values = [g.value for g in functions_in({x: field.ONE, y: slope}) if g.variables == 1 << y]
    values.append(field.variables[y].value)
    for v in (*(f**k for f in values for k in (1, -1, 2, -2)), *(f / g for f, g in permutations(values, 2))):
        speed = slope * v.diff(y)
        if v.diff(y) and not (rate := speed.diff(y) / v.diff(y)).variables >> y & 1:
            field.assume(v.diff(y).num)
            factor = exp_integral(-rate, x)
            yield factor * v - antiderivative(factor * (speed - rate * v), x)
