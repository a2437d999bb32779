"""Arrays of numbers that may lie far outside the range of floats, each with an estimate of its error.

A quotient such as sinh(n*y)/sinh(n) is harmless, although both of its parts overflow.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

Array = Any  # a NumPy array, or a Python number
_ROUNDING = 2e-16
_PLAIN = 60  # An exponential with no larger exponent is computed at once.


class Scaled(NamedTuple):
    """`size` times exp(`exponent`). The `error` has the scale of the size. None stands for zero."""

    size: Array
    exponent: Array | None = None
    error: Array | None = None

    def plain(self, shift: Array = 0.0) -> tuple[Array, Array]:
        """The value and its error, divided by exp(`shift`)."""
        error = 0.0 if self.error is None else self.error
        if self.exponent is None and np.isscalar(shift) and not shift:
            return self.size, error
        factor = np.exp(np.minimum((0.0 if self.exponent is None else self.exponent) - shift, 709.0))
        beyond = np.where(factor > 8e307, np.inf, factor) if np.max(factor, initial=0) > 8e307 else factor
        value = self.size * beyond
        return value if beyond is factor else np.where(self.size == 0, 0, value), error * factor

    @property
    def value(self) -> Array:
        return self.plain()[0]


def exponential(z: Array) -> Scaled:
    if np.max(np.abs(np.real(z)), initial=0) < _PLAIN:
        return Scaled(np.exp(z))
    return Scaled(np.exp(1j * z.imag), z.real) if np.iscomplexobj(z) else Scaled(1.0, z)


def product(factors: Sequence[Scaled]) -> Scaled:
    return reduce(_times, sorted(factors, key=lambda factor: np.size(factor.size)))


def _times(a: Scaled, b: Scaled) -> Scaled:
    errors = [own.error * np.abs(other.size) for own, other in ((a, b), (b, a)) if own.error is not None]
    exponents = [own.exponent for own in (a, b) if own.exponent is not None]
    return Scaled(a.size * b.size, sum(exponents) if exponents else None, sum(errors) if errors else None)


def total(terms: Sequence[Scaled]) -> Scaled:
    shift: Array = 0.0
    if is_scaled := any(term.exponent is not None for term in terms):
        own = (np.where(t.size == 0, -np.inf, 0.0 if t.exponent is None else t.exponent) for t in terms)
        shift = np.nan_to_num(reduce(np.maximum, own), neginf=0.0)
    values, errors = zip(*(term.plain(shift) for term in terms), strict=True)
    return Scaled(
        sum(values), shift if is_scaled else None, sum(errors) + _ROUNDING * sum(map(np.abs, values))
    )


def power(base: Scaled, exponent: Array) -> Scaled:
    size, is_whole = base.size, np.all(np.imag(exponent) == 0) and np.all(np.real(exponent) % 1 == 0)
    if not is_whole and not np.iscomplexobj(size) and np.any(size < 0):
        size = size + 0j
    if np.max(np.abs(exponent), initial=0) <= 8:
        found = Scaled(np.power(size * 1.0, exponent))
    else:
        turn = np.power(
            np.sign(size) if is_whole and not np.iscomplexobj(size) else np.exp(1j * np.angle(size)), exponent
        )
        turn = 1.0 if not np.iscomplexobj(size) and np.all(size >= 0) else turn
        found = product(
            [exponential(np.where(exponent == 0, 0, exponent * np.log(np.abs(size)))), Scaled(turn)]
        )
    if base.exponent is not None:
        found = product([found, exponential(base.exponent * exponent)])
    if base.error is None:
        return found
    relative = np.where(size == 0, 0, np.abs(exponent) * base.error / np.abs(size))
    return found._replace(error=relative * np.abs(found.size))
