"""First integrals of a vector field, which give the characteristics of a first-order PDE."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations_with_replacement, permutations
from math import gcd, lcm, prod

from ...field.budget import GaveUp
from ...field.differential import Frac
from ...field.traits import INTEGRAL
from ...forms.linalg import Linear, cleared, combination, content, dependencies
from ..odes.fundamental_system import fundamental_system
from ..odes.variation import wronskian_column
from ..quadrature.antiderivative import antiderivative, exp_integral, primitive_of

Vector = Linear  # variable -> component

_MAX_MONOMIALS = 150


def along(vector: Vector, value: Frac) -> Frac:
    return sum((c * value.diff(v) for v, c in vector.items()), value.field.ZERO)


def first_integrals(vector: Vector) -> Iterator[Frac]:
    """Non-constant functions that the vector field annihilates, those easiest to invert first."""
    field = next(iter(vector.values())).field
    yield from _polynomial(vector, 1)
    for method in (
        _linear_pairs,
        # The constants of a linear flow are valid everywhere, unlike a radius and an angle.
        lambda v: _linear_flows(v) if _is_linear_flow(v) else iter(()),
        lambda v: _polynomial(v, 2),
        _nonlinear_pairs,
        _linear_flows,
        lambda v: _polynomial(v, 3),
    ):
        try:
            yield from (found for found in method(vector) if not field.is_nonzero(along(vector, found).num))
        except GaveUp:
            field.budget.spend(0)


def _is_linear_flow(vector: Vector) -> bool:
    """Whether one component is constant, and at least two others are linear with constant coefficients."""
    slopes = (c.diff(v) for c in vector.values() for v in vector)
    has_time = any(not c.variables & _mask(vector) for c in vector.values())
    return len(vector) > 2 and has_time and not any(slope.variables for slope in slopes)


def _mask(vector: Vector) -> int:
    return sum(1 << v for v in vector)


def _polynomial(vector: Vector, degree: int) -> Iterator[Frac]:
    field = next(iter(vector.values())).field
    coordinates = [field.variables[v].value for v in sorted(vector, reverse=True)]
    monomials = [
        prod(choice, start=field.ONE)
        for d in range(degree, 0, -1)
        for choice in combinations_with_replacement(coordinates, d)
    ][::-1]
    if len(monomials) <= _MAX_MONOMIALS:
        images = [along(vector, m) for m in monomials]
        for relation in dependencies(field, images, constant_in=_mask(vector)):
            form = cleared(field, relation)[0]
            common = content(field, form.values())
            found = sum((monomials[i] * field.lift(c / common) for i, c in form.items()), field.ZERO)
            yield found if form[min(form)].leading_coefficient() > 0 else -found


def _slopes(vector: Vector) -> Iterator[tuple[Frac, int, int]]:
    """dy/dx, x and y, wherever the characteristic equations hold a closed ODE."""
    for y, x in permutations(sorted(vector), 2):
        slope = vector[y] / vector[x]
        if not slope.variables & _mask(vector) & ~(1 << x | 1 << y):
            yield slope, x, y


def _linear_pairs(vector: Vector) -> Iterator[Frac]:
    for quick in (True, False):
        for slope, x, y in _slopes(vector):
            rate, value = slope.diff(y), slope.field.variables[y].value
            if not rate.variables >> y & 1:
                try:
                    factor = exp_integral(-rate, x, quick=quick)
                    yield factor * value - antiderivative(factor * (slope - rate * value), x, quick=quick)
                except GaveUp:
                    slope.field.budget.spend(0)


def _is_separable(slope: Frac, x: int, y: int) -> bool:
    return not (slope.diff(y) / slope).diff(x)


def _nonlinear_pairs(vector: Vector) -> Iterator[Frac]:
    formal = []
    for slope, x, y in _slopes(vector):
        for factor in _integrating_factors(slope, x, y):
            if factor.diff(x) + (factor * slope).diff(y):
                continue
            found = _potential(-factor * slope, factor, x, y)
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


def _potential(p: Frac, q: Frac, x: int, y: int) -> Frac:
    """A function of the potential of the closed form p dx + q dy; its exponential if that is algebraic."""
    found = primitive_of(q, y)
    if found.logs and not found.plain:
        ratios = [(c / found.logs[0][0]).rational() or Fraction(1) for c, _ in found.logs]
        unit = Fraction(gcd(*(r.numerator for r in ratios)), lcm(*(r.denominator for r in ratios)))
        scale = (found.logs[0][0] * unit).inverse()
        if not scale.variables & (1 << x | 1 << y):
            product = exp_integral(q * scale, y)
            return product * exp_integral(p * scale - product.diff(x) / product, x)
    value = found.value()
    return value + antiderivative(p - value.diff(x), x)


def _linear_flows(vector: Vector) -> Iterator[Frac]:
    """The constants of integration, if the flow is a linear system with one of the variables as time."""
    field = next(iter(vector.values())).field
    for time, first in permutations(sorted(vector), 2):
        flow = {v: c / vector[time] for v, c in vector.items()}
        chain = [field.variables[first].value]
        for _ in vector:
            following = along(flow, chain[-1])
            relation = combination(field, following, chain, constant_in=_mask(vector) & ~(1 << time))
            if relation is not None:
                operator = [*(-relation.get(k, field.ZERO) for k in range(len(chain))), field.ONE]
                constants = wronskian_column(fundamental_system(operator, time), time, chain)
                yield from (c for c in constants if c.variables & _mask(vector))
                break
            if following.size > 50:
                break
            chain.append(following)
