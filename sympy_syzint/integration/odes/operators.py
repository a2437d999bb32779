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


def falling(value: Poly, count: int) -> Poly:
    result = value.context().constant(1)
    for k in range(count):
        result *= value - k
    return result
