"""Solutions of a linear ODE whose logarithmic derivative is rational (Beke's method).

Such a solution is a polynomial times powers of the singular factors times an exponential. For order 2
this is case 1 of Kovacic's algorithm.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice, product

from ...expressions.substitution import polynomial_degree
from ...field.differential import Field, Frac
from ...field.radicals import roots_in_field
from ...field.ring import SCRATCH_ROOT, SCRATCH_VARIABLE, Poly
from ...forms.linalg import cleared, content, dependencies
from ..quadrature.antiderivative import exponential
from ..quadrature.risch_norman import Primitive
from .invariants import Invariants, with_logarithm
from .operators import Operator, applied, composed, falling, monic
from .rational_form import centre_of, degree_in_z, derive_in_z, in_new_variable, poles, value_in_x, z_of

_MAX_DEGREE = 60  # of a polynomial factor, each of whose coefficients is an unknown
_MAX_CHOICES = 200  # of local exponents, whose number is exponential in the singular points


def hyperexponential_solutions(operator: Operator, variable: int) -> list[Frac]:
    """Some independent solutions of an operator whose coefficients are rational in the variable, or none."""
    field, x = operator[0].field, operator[0].field.variables[variable]
    if any(polynomial_degree(c, variable) is None for c in operator):
        return []
    rational = [value_in_x(c, z_of(field), x.index) for c in operator]
    for exponent, polynomials in rational_hyperexponentials(field, rational):
        factor = exponential(_in_x(exponent, x.value, Primitive(field.ZERO, [])))
        return [factor * value_in_x(p, x.value) for p in polynomials]
    return []


def by_rational_hyperexponentials(equation: Invariants) -> list[Frac]:
    """The same after a change of the unknown and of the variable that makes the coefficients rational."""
    if all(polynomial_degree(c, equation.variable) is not None for c in equation.operator):
        return []
    for form in equation.rational_forms():
        for exponent, polynomials in rational_hyperexponentials(equation.field, form.operator):
            speed = equation.derive(form.variable)
            equation.field.assume(speed.num)
            factor = exponential(_in_x(exponent, form.variable, equation.gauge_along(speed)))
            return [factor * value_in_x(p, form.variable) for p in polynomials]
    return []


def _in_x(exponent: Primitive, variable: Frac, start: Primitive) -> Primitive:
    total = Primitive(start.plain + value_in_x(exponent.plain, variable), start.logs)
    for weight, factor in exponent.logs:
        total = with_logarithm(total, weight, variable.field.evaluate(factor, SCRATCH_VARIABLE, variable))
    return total


def _polynomials(field: Field, operator: Operator) -> dict[int, Poly]:
    form = cleared(field, {k: c for k, c in enumerate(operator) if c})[0]
    common = content(field, form.values())
    return {k: c / common for k, c in form.items()}


def rational_hyperexponentials(
    field: Field, operator: Operator, *, half_integers: bool = False
) -> Iterator[tuple[Primitive, list[Frac]]]:
    """Exponents in z, each with the polynomials p for which p*exp(exponent) is a solution.

    With `half_integers`, only solutions are sought whose square is rational.
    """
    operator = monic(operator)
    local = [list(_local_exponents(operator, *pole, half_integers)) for pole in poles(operator)]
    growths = [field.ZERO] if half_integers else _rates_at_infinity(field, operator, _MAX_DEGREE)
    for growth in growths if all(local) else ():
        degrees = _degrees(field, composed(operator, growth, field.ONE, derive_in_z))
        for choice in islice(product(*local), _MAX_CHOICES):
            logs = [pair for part in choice for pair in part.logs]
            # The degree of p makes up the difference between the exponents at infinity and at the poles.
            total = sum((e * degree_in_z(p) for e, p in logs), field.ZERO)
            top = max(
                (int(n) for d in degrees if (n := _natural(d - total)) is not None and n <= _MAX_DEGREE),
                default=None,
            )
            if top is not None:
                exponent = Primitive(sum((part.plain for part in choice), _integrated(growth)), logs)
                rate = sum(
                    (e * derive_in_z(field.lift(p)) / field.lift(p) for e, p in logs),
                    derive_in_z(exponent.plain),
                )
                if found := _polynomial_solutions(
                    field, composed(operator, rate, field.ONE, derive_in_z), top
                ):
                    yield exponent, found


def _integrated(polynomial: Frac) -> Frac:
    field = polynomial.field
    parts = field.powers(polynomial.num, SCRATCH_VARIABLE).items()
    return sum(
        (field.cancel(c, polynomial.den) * z_of(field) ** (k + 1) / (k + 1) for k, c in parts), field.ZERO
    )


def _local_exponents(
    operator: Operator, factor: Poly, irregular: bool, half_integers: bool
) -> Iterator[Primitive]:
    """How a solution can behave at the zeros of `factor`."""
    field, z = operator[0].field, z_of(operator[0].field)
    parts = [field.ZERO]
    if irregular and degree_in_z(factor) == 1 and not half_integers:
        place = centre_of(field, factor)
        rates = _rates_at_infinity(field, in_new_variable(operator, z.inverse() + place), _MAX_DEGREE)
        parts = [value_in_x(_integrated(rate), (z - place).inverse()) for rate in rates]
    for part in parts:
        shifted = composed(operator, derive_in_z(part), field.ONE, derive_in_z) if part else operator
        for exponent in _indicial_roots(field, _polynomials(field, shifted), factor):
            if not half_integers or ((exponent * 2).den.is_one() and exponent.rational() is not None):
                yield Primitive(part, [(exponent, factor)] if exponent else [])


def _indicial_roots(field: Field, coefficients: dict[int, Poly], factor: Poly) -> list[Frac]:
    """The least exponent at the factor in each class modulo the integers."""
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
    # An exponent in the field is the same at all zeros of the factor, so it annuls each coefficient of the
    # remainder.
    lead, degree = field.powers(factor, SCRATCH_VARIABLE)[degree_in_z(factor)], degree_in_z(factor)
    while indicial and (top := degree_in_z(indicial)) >= degree:
        field.budget.spend(len(indicial) * len(factor))
        shift = field.powers(indicial, SCRATCH_VARIABLE)[top] * field.ctx.gen(SCRATCH_VARIABLE) ** (
            top - degree
        )
        indicial = field.reduce(indicial * lead - shift * factor)
    parts = list(field.powers(indicial, SCRATCH_VARIABLE).values())
    exponents = roots_in_field(field, min(parts, key=len) if field.algebraic else content(field, parts))
    minimal = [e for e in exponents if all(_natural(e - other) is None for other in exponents if other != e)]
    return sorted(minimal, key=lambda e: e.den.is_one(), reverse=True)


def _natural(value: Frac) -> int | None:
    number = value.rational()
    return int(number) if number is not None and number >= 0 and number.denominator == 1 else None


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
                for rest in _rates_at_infinity(
                    field, composed(operator, term, field.ONE, derive_in_z), degree
                ):
                    yield term + rest


def _degrees(field: Field, operator: Operator) -> list[Frac]:
    """The powers of z that a solution can behave like at infinity."""
    tops, root = _tops(field, operator), field.ctx.gen(SCRATCH_ROOT)
    height = max(d - k for k, (d, _) in tops.items())
    return roots_in_field(
        field, sum((c * falling(root, k) for k, (d, c) in tops.items() if d - k == height), field.zero)
    )


def _polynomial_solutions(field: Field, operator: Operator, top: int) -> list[Frac]:
    powers = [field.lift(field.ctx.gen(SCRATCH_VARIABLE) ** k) for k in range(top + 1)]
    relations = dependencies(
        field, [applied(operator, p, derive_in_z) for p in powers], avoid=[SCRATCH_VARIABLE]
    )
    field.assume_defined(c for relation in relations for c in relation.values())
    return [sum((powers[k] * c for k, c in relation.items()), field.ZERO) for relation in relations]
