"""Fundamental systems of linear ODEs in one variable, the other variables being passive."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from ...budget import GaveUp, allowances
from ...field.differential import Frac
from ...field.traits import INTEGRAL
from ..quadrature.antiderivative import antiderivative, exp_integral, exponential
from .constant_coefficients import euler_solutions, from_roots, in_root
from .factors import by_ansatz_in_the_field, right_factors
from .hyperexponential import by_rational_hyperexponentials, hyperexponential_solutions
from .hypergeometric import by_hypergeometric_form
from .invariants import Invariants
from .mathieu import mathieu_pair
from .operators import Operator, composed, monic, right_quotient, symmetric_power
from .second_order import elementary_pair, imprimitive_pair
from .variation import variation_weights

_MAX_TERMS = 250  # for each order; beyond that, an ODE with variable coefficients comes from swell


def fundamental_system(operator: Operator, variable: int, *, quick: bool = False) -> list[Frac]:
    """A basis of the solutions; raises GaveUp if none is found. With `quick`, only the cheap methods."""
    field = operator[0].field
    operator = monic(operator)
    order = len(operator) - 1
    if order == 0:
        return []
    if order == 1:
        return [exp_integral(-operator[0], variable, quick=quick)]
    if not any(c.diff(variable) for c in operator):
        return from_roots(in_root(operator), field.variables[variable].value)
    if solutions := euler_solutions(operator, variable):
        return solutions
    if not operator[0]:
        lower = fundamental_system(operator[1:], variable, quick=quick)
        return [field.ONE, *(antiderivative(y, variable, quick=quick) for y in lower)]
    if quick or sum(c.size for c in operator) > _MAX_TERMS * order:
        raise GaveUp
    equation = Invariants(operator, variable)
    for method in _METHODS:
        if known := _attempted(method, equation):
            if len(known) == order:
                return known
            # Reduction of order may leave integrals that a factor of a higher order avoids.
            other = _attempted(_explicitly_by_factors, equation) if order > 2 else []
            return other or _completed(operator, known, variable)
    raise GaveUp


def _attempted(method: Callable[[Invariants], list[Frac]], equation: Invariants) -> list[Frac]:
    """What a method finds within its allowance. If that is nothing, what it assumed is forgotten."""
    field = equation.field

    def attempt() -> list[Frac] | None:
        with field.budget.attempt(allowances.ODE_METHOD):
            return method(equation) or None
        return None

    return field.record.tentatively(attempt) or []


def _explicitly_by_factors(equation: Invariants) -> list[Frac]:
    found = _by_factors(equation)
    return found if len(found) == equation.order and not any(y.traits & INTEGRAL for y in found) else []


def _completed(operator: Operator, known: list[Frac], variable: int) -> list[Frac]:
    """All solutions from some, by reduction of order."""
    first = known[0]
    shifted = composed(operator, first.diff(variable) / first, first.field.ONE, lambda c: c.diff(variable))
    return [first, *(first * antiderivative(y, variable) for y in fundamental_system(shifted[1:], variable))]


def _by_symmetric_power(equation: Invariants) -> list[Frac]:
    """The products of the solutions of w'' + I*w = 0, if they solve an equation of order 3 or 4."""
    field, normal, derive = equation.field, equation.normal, equation.derive
    if len(normal) not in (4, 5) or normal != symmetric_power(equation.projective, len(normal) - 2, derive):
        return []
    first, second = fundamental_system([equation.projective, field.ZERO, field.ONE], equation.variable)
    factor = exponential(equation.gauge())
    return [factor * first ** (len(normal) - 2 - k) * second**k for k in range(len(normal) - 1)]


def _by_factors(equation: Invariants) -> list[Frac]:
    """The solutions of a right factor, and those that it maps to the solutions of the left one."""
    variable, zero = equation.variable, equation.field.ZERO
    for right in right_factors(equation):
        left, _ = right_quotient(equation.operator, right, equation.derive)
        solutions = fundamental_system(right, variable)
        if len(right) == 2:
            return solutions
        pairs = list(zip(solutions, variation_weights(solutions, variable), strict=True))
        images = fundamental_system(left, variable)
        return [
            *solutions,
            *(sum((y * antiderivative(w * z, variable) for y, w in pairs), zero) for z in images),
        ]
    return []


# Elementary solutions go before special functions, and those before solutions that hold integrals.
_METHODS: tuple[Callable[[Invariants], list[Frac]], ...] = (
    lambda equation: hyperexponential_solutions(equation.operator, equation.variable),
    elementary_pair,
    by_rational_hyperexponentials,
    partial(imprimitive_pair, closed=True),
    _by_symmetric_power,
    by_hypergeometric_form,
    mathieu_pair,
    by_ansatz_in_the_field,
    partial(imprimitive_pair, closed=False),
    _by_factors,
)
