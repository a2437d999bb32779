"""Right factors of a linear ODE, and solutions that are simple in the functions of its coefficients."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations
from math import comb

from ...field.differential import Frac, Generator
from ...field.radicals import roots_in_field
from ...field.ring import SCRATCH_ROOT
from ...field.traits import Kind
from ...forms.linalg import (
    Linear,
    add_term,
    cleared,
    combination,
    combined,
    content,
    dependencies,
    minimal_polynomial,
    split_form,
)
from ..quadrature.antiderivative import exp_integral
from .hyperexponential import hyperexponential_solutions
from .invariants import Invariants
from .operators import Operator, adjoint, applied, composed, monic, right_quotient

_MAX_EXTERIOR = 10  # the order of an exterior power
_MAX_GENERATORS = 4  # The ansatz has eight terms for each function.


def _functions(equation: Invariants) -> list[Generator]:
    support = equation.field.support(*(p for c in equation.operator for p in (c.num, c.den)))
    return [g for g in support if g.variables >> equation.variable & 1 and g.kind != Kind.VARIABLE]


def by_ansatz_in_the_field(equation: Invariants) -> list[Frac]:
    """Solutions that are short polynomials in the functions, or have one as logarithmic derivative."""
    field, variable, functions = equation.field, equation.variable, _functions(equation)
    if not functions or len(functions) > _MAX_GENERATORS:
        return []
    x = field.variables[variable].value
    values = [g.value**k for g in functions for k in ((1, -1) if g.kind in (Kind.EXP, Kind.GIVEN) else (1,))]
    candidates = [value * x**k for value in (*values, field.ONE) for k in (2, 1, 0, -1)]
    images = [applied(equation.operator, y, equation.derive) for y in candidates]
    for relation in reversed(dependencies(field, images, constant_in=1 << variable)):
        field.assume_defined(relation.values())
        if not (y := combined(candidates, relation)).is_zero():
            return [y]
    c = field.lift(field.ctx.gen(SCRATCH_ROOT))
    for rate in (value * factor for value in values for factor in (field.ONE, x, x.inverse())):
        riccati = composed(equation.operator, rate * c, field.ONE, equation.derive)[0].num
        common = content(field, field.split(riccati, field.depending_on(1 << variable)).values())
        for root in roots_in_field(field, common):
            return [exp_integral(rate * root, variable)]
    return []


def right_factors(equation: Invariants) -> Iterator[Operator]:
    """Monic right factors of a lower order."""
    operator, derive, variable = equation.operator, equation.derive, equation.variable
    if (common := _common_factor(equation)) is not None:
        yield common
    # A solution of the adjoint makes the operator a derivative.
    dual = monic(adjoint(operator, derive))
    den = equation.field.lift(cleared(equation.field, dict(enumerate(operator)))[1])
    factors = [m for m in (equation.field.ONE, den) if not applied(dual, m, derive)]
    for factor in (
        factors
        or hyperexponential_solutions(dual, variable)
        or by_ansatz_in_the_field(Invariants(dual, variable))
    ):
        integrated = [factor]
        for c in reversed(operator[1:-1]):
            integrated.insert(0, c * factor - derive(integrated[0]))
        yield monic(integrated)
    for order in range(2, equation.order - 1):
        if comb(equation.order, order) <= _MAX_EXTERIOR and not _functions(equation):
            yield from _by_exterior_power(equation, order)


def _common_factor(equation: Invariants) -> Operator | None:
    """The greatest common right divisor of the operators that multiply the different functions."""
    field, indices = equation.field, [g.index for g in _functions(equation)]
    parts = split_form(
        field, cleared(field, {k: c for k, c in enumerate(equation.operator) if c})[0], indices
    )
    common: Operator = []
    for part in parts.values():
        other = [field.lift(part.get(k, field.zero)) for k in range(max(part) + 1)]
        while common:
            other, common = common, right_quotient(other, common, equation.derive)[1]
        common = monic(other)
    return common if 1 < len(common) < len(equation.operator) else None


def _by_exterior_power(equation: Invariants, order: int) -> Iterator[Operator]:
    """Beke's method: the Wronskian of a factor's solutions is hyperexponential, and gives the factor."""
    field, n = equation.field, equation.order
    minors = {rows: i for i, rows in enumerate(combinations(range(n), order))}

    def derivative(vector: Linear) -> Linear:
        result: Linear = {}
        for rows, i in minors.items():
            if i in vector:
                add_term(result, i, equation.derive(vector[i]))
                for j, row in enumerate(rows):
                    raised = (
                        [(row + 1, field.ONE)]
                        if row + 1 < n
                        else [(k, -c) for k, c in enumerate(equation.operator[:-1])]
                    )
                    for k, c in raised:
                        new = (*rows[:j], k, *rows[j + 1 :])
                        if len(set(new)) == order:
                            sign = (-1) ** sum(a > b for a, b in combinations(new, 2))
                            add_term(result, minors[tuple(sorted(new))], vector[i] * c * sign)
        return result

    exterior, derivatives = minimal_polynomial(field, {0: field.ONE}, derivative, lambda vector: vector)
    wanted = [
        combination(field, {minors[tuple(r for r in range(order + 1) if r != k)]: field.ONE}, derivatives)
        for k in range(order)
    ]
    for wronskian in hyperexponential_solutions(exterior, equation.variable) if None not in wanted else ():
        values = [
            applied(
                [(w or {}).get(j, field.ZERO) for j in range(len(derivatives))], wronskian, equation.derive
            )
            for w in wanted
        ]
        factor = [*(value / wronskian * (-1) ** (order - k) for k, value in enumerate(values)), field.ONE]
        if not right_quotient(equation.operator, factor, equation.derive)[1]:
            yield factor
