"""Linear ordinary differential operators, as lists of coefficients from order 0 upward."""

from __future__ import annotations

from collections.abc import Callable

from ...field.differential import Frac
from ...field.ring import Poly

Operator = list[Frac]
Derivation = Callable[[Frac], Frac]


def monic(operator: Operator) -> Operator:
    scale = operator[-1].inverse()
    return [c * scale for c in operator]


def applied(operator: Operator, value: Frac, derive: Derivation) -> Frac:
    total = operator[0] * value
    for c in operator[1:]:
        value = derive(value)
        total += c * value
    return total


def composed(operator: Operator, shift: Frac, scale: Frac, derive: Derivation) -> Operator:
    """The operator with `scale*D + shift` in place of D."""
    zero = shift.field.ZERO
    result, power = [zero] * len(operator), [shift.field.ONE]
    for n, c in enumerate(operator):
        if n:
            pairs = zip([*power, zero], [zero, *power], strict=True)
            power = [scale * (derive(own) + lower) + shift * own for own, lower in pairs]
        for k, entry in enumerate(power):
            result[k] += c * entry
    return result


def adjoint(operator: Operator, derive: Derivation) -> Operator:
    zero = operator[0].field.ZERO
    result = [operator[-1]]
    for c in reversed(operator[:-1]):
        result = [-derive(own) - lower for own, lower in zip([*result, zero], [zero, *result], strict=True)]
        result[0] += c
    return result


def normal_form(operator: Operator, derive: Derivation) -> Operator:
    """The monic operator without a second highest term, after a multiplicative change of the unknown."""
    operator = monic(operator)
    return (
        composed(operator, -operator[-2] / (len(operator) - 1), operator[-1], derive)
        if operator[-2]
        else operator
    )


def right_quotient(operator: Operator, divisor: Operator, derive: Derivation) -> tuple[Operator, Operator]:
    """Q and R with operator = Q*divisor + R. The remainder has no leading zero."""
    zero = operator[0].field.ZERO
    multiples = [divisor]
    while len(multiples[-1]) < len(operator):
        last = multiples[-1]
        multiples.append(
            [derive(own) + lower for own, lower in zip([*last, zero], [zero, *last], strict=True)]
        )
    rest = list(operator)
    quotient: Operator = []
    for multiple in reversed(multiples) if len(operator) >= len(divisor) else ():
        quotient.insert(0, rest[-1] / multiple[-1])
        rest = [a - quotient[0] * b for a, b in zip(rest[:-1], multiple, strict=False)]
    while rest and rest[-1].is_zero():
        rest.pop()
    return quotient, rest


def symmetric_power(invariant: Frac, degree: int, derive: Derivation) -> Operator:
    """The operator for the products of `degree` solutions of w'' + invariant*w = 0."""
    zero, one = invariant.field.ZERO, invariant.field.ONE
    previous, current = [one], [zero, one]
    for k in range(1, degree + 1):
        raised = [derive(own) + lower for own, lower in zip([*current, zero], [zero, *current], strict=True)]
        weight = invariant * (k * (degree - k + 1))
        previous, current = (
            current,
            [a + weight * b for a, b in zip(raised, [*previous, zero, zero], strict=True)],
        )
    return current


def falling(value: Poly, count: int) -> Poly:
    result = value.context().constant(1)
    for k in range(count):
        result *= value - k
    return result
