"""Solutions of a linear ODE whose logarithmic derivative is rational (Beke's method).

Such a solution is a polynomial times powers of the singular factors times an exponential. Coefficients
in one exponential, or in a sine and its cosine, are first made rational by a change of variable.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice, product

from ...field.differential import Field, Frac, Generator
from ...field.radicals import roots_in_field
from ...field.ring import SCRATCH_ROOT, SCRATCH_VARIABLE, Poly
from ...field.traits import WAVES, Kind
from ...forms.linalg import cleared, content, dependencies
from ..quadrature.antiderivative import exp_integral
from .operators import Operator, applied, composed, falling

_MAX_DEGREE = 60
_MAX_CHOICES = 200


def hyperexponential_solutions(operator: Operator, variable: int) -> list[Frac]:
    """Some independent solutions; none if the method finds none."""
    field = operator[0].field
    for rational, z in _rational_forms(operator, variable):
        for rate, polynomials in _solutions(field, rational):
            field.assume(z.diff(variable).num)
            factor = exp_integral(_at(rate, z) * z.diff(variable), variable)
            return [factor * _at(p, z) for p in polynomials]
    return []


def _derive(value: Frac) -> Frac:
    num, den = value.num, value.den
    top = num.derivative(SCRATCH_VARIABLE) * den - num * den.derivative(SCRATCH_VARIABLE)
    return value.field.cancel(top, den * den)


def _at(value: Frac, point: Frac, index: int = SCRATCH_VARIABLE) -> Frac:
    return value.field.evaluate(value.num, index, point) / value.field.evaluate(value.den, index, point)


def _rational_forms(operator: Operator, variable: int) -> Iterator[tuple[Operator, Frac]]:
    """The operator in the scratch variable z, and the function that z stands for."""
    field = operator[0].field
    polys = [p for c in operator for p in (c.num, c.den)]
    moving = [g for g in field.support(*polys) if g.variables >> variable & 1]
    z = field.lift(field.ctx.gen(SCRATCH_VARIABLE))
    if len(moving) == 1 and moving[0].kind == Kind.VARIABLE:
        yield [_at(c, z, moving[0].index) for c in operator], moving[0].value
        return
    argument = moving[0].argument if moving else None
    if argument is None or any(g.argument != argument for g in moving):
        return
    speed = argument.diff(variable)
    if speed.variables >> variable & 1:
        return
    if [g.kind for g in moving] == [Kind.EXP]:
        changed = [_at(c, z, moving[0].index) for c in operator]
        yield composed(changed, field.ZERO, z * speed, _derive), moving[0].value
    elif all(g.kind in WAVES for g in moving):
        sine = next(g for g in field.of_kind(Kind.SIN) if g.argument == argument)
        yield _half_angle(operator, sine, z, speed)


def _half_angle(operator: Operator, sine: Generator, z: Frac, speed: Frac) -> tuple[Operator, Frac]:
    field = z.field
    cosine, norm = field.cosine(sine), z * z + 1

    def changed(poly: Poly) -> Frac:
        parts = field.split(poly, [sine.index, cosine.index]).items()
        terms = (field.lift(c) * (z * 2 / norm) ** i * ((-z * z + 1) / norm) ** j for (i, j), c in parts)
        return sum(terms, field.ZERO)

    rational = [changed(c.num) / changed(c.den) for c in operator]
    return composed(rational, field.ZERO, norm * speed / 2, _derive), sine.value / (cosine.value + 1)


def _polynomials(field: Field, operator: Operator) -> dict[int, Poly]:
    form = cleared(field, {k: c for k, c in enumerate(operator) if c})[0]
    common = content(field, form.values())
    return {k: c / common for k, c in form.items()}


def _solutions(field: Field, operator: Operator) -> Iterator[tuple[Frac, list[Frac]]]:
    """Rates r, each with the polynomials p for which p*exp(integral of r) is a solution."""
    coefficients = _polynomials(field, operator)
    factors = [
        p for p, _ in field.factors(coefficients[max(coefficients)])[1] if p.degrees()[SCRATCH_VARIABLE]
    ]
    local = [_local_rates(field, coefficients, p) for p in factors]
    for growth in _rates_at_infinity(field, operator, _MAX_DEGREE):
        for choice in islice(product(*local), _MAX_CHOICES):
            rate = sum(choice, growth)
            if found := _polynomial_solutions(field, composed(operator, rate, field.ONE, _derive)):
                yield rate, found


def _local_rates(field: Field, coefficients: dict[int, Poly], factor: Poly) -> list[Frac]:
    """e*p'/p for the least exponent e at the factor p in each class modulo the integers."""
    root, slope = field.ctx.gen(SCRATCH_ROOT), factor.derivative(SCRATCH_VARIABLE)
    leading = {}
    for k, c in coefficients.items():
        valuation = 0
        while not c % factor:
            c, valuation = c / factor, valuation + 1
        leading[k] = valuation - k, c
    least = min(shift for shift, _ in leading.values())
    indicial = sum(
        (c * slope**k * falling(root, k) for k, (s, c) in leading.items() if s == least), field.zero
    )
    exponents = roots_in_field(field, field.resultant(indicial, factor, SCRATCH_VARIABLE))
    minimal = [e for e in exponents if not any(_natural(e - other) for other in exponents if other != e)]
    return [
        e * field.quotient(slope, factor) for e in sorted(minimal, key=lambda e: e.den.is_one(), reverse=True)
    ]


def _natural(value: Frac) -> bool:
    number = value.rational()
    return number is not None and number >= 0 and number.denominator == 1


def _tops(field: Field, operator: Operator) -> dict[int, tuple[int, Poly]]:
    """The degree and the leading coefficient in z, by order."""
    parts = {k: field.powers(c, SCRATCH_VARIABLE) for k, c in _polynomials(field, operator).items()}
    return {k: (max(p), p[max(p)]) for k, p in parts.items()}


def _rates_at_infinity(field: Field, operator: Operator, below: int) -> Iterator[Frac]:
    """The polynomial parts of degree under `below` that a rate can have, from the Newton polygon."""
    yield field.ZERO
    tops, root = _tops(field, operator), field.ctx.gen(SCRATCH_ROOT)
    for degree in range(min(below, 1 + max(d for d, _ in tops.values()))):
        height = max(d + k * degree for k, (d, _) in tops.items())
        edge = sum((c * root**k for k, (d, c) in tops.items() if d + k * degree == height), field.zero)
        for c in roots_in_field(field, edge):
            if c:
                term = c * field.lift(field.ctx.gen(SCRATCH_VARIABLE) ** degree)
                for rest in _rates_at_infinity(field, composed(operator, term, field.ONE, _derive), degree):
                    yield term + rest


def _polynomial_solutions(field: Field, operator: Operator) -> list[Frac]:
    tops, root = _tops(field, operator), field.ctx.gen(SCRATCH_ROOT)
    height = max(d - k for k, (d, _) in tops.items())
    indicial = sum((c * falling(root, k) for k, (d, c) in tops.items() if d - k == height), field.zero)
    degrees = [int(r.num.leading_coefficient()) for r in roots_in_field(field, indicial) if _natural(r)]
    top = max((d for d in degrees if d <= _MAX_DEGREE), default=-1)
    powers = [field.lift(field.ctx.gen(SCRATCH_VARIABLE) ** k) for k in range(top + 1)]
    relations = dependencies(field, [applied(operator, p, _derive) for p in powers], avoid=[SCRATCH_VARIABLE])
    return [sum((powers[k] * c for k, c in relation.items()), field.ZERO) for relation in relations]
