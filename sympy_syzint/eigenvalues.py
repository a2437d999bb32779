"""Eigenvalues without a closed form. The class is pickled, so it stays here."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import lru_cache
from math import isfinite, pi
from typing import Any

import mpmath
import sympy as sp
from flint import acb

from .budget import Budget
from .errors import UnsupportedError
from .field.ball import value_at

_SMALLEST = 1e-70  # No zero is sought below this.
_MAX_STEPS = 20_000  # from one zero to the next
_MAX_INDEX = 100_000
_FLOAT_BITS = 40  # that are sure in a zero which was found in floats
_LOCK = threading.RLock()

Curve = Callable[[float], float]


class nth_root(sp.Function):  # type: ignore[misc]
    """``nth_root(n, Lambda(z, f))`` is the n-th positive zero at which f changes its sign, from 1 on.

    ``evalf`` computes it. As in our answers, f should have no poles, and zeros that end up about pi apart.

    >>> from sympy import Lambda, besselj, symbols
    >>> from sympy_syzint import nth_root
    >>> z = symbols("z")
    >>> nth_root(2, Lambda(z, besselj(0, z))).evalf(10)
    5.520078110
    """

    nargs = 2
    is_commutative = is_positive = True

    @property
    def is_number(self) -> bool:
        return not self.free_symbols and not self.has(sp.core.function.AppliedUndef)

    def _eval_evalf(self, prec: int) -> sp.Expr | None:
        index, function = self.args
        if not self.is_number or not index.is_Number or index != int(index) or index < 1:
            return None
        return _to_precision(function, int(index), prec)


@lru_cache(maxsize=4096)
def _to_precision(function: sp.Lambda, index: int, bits: int) -> sp.Float:
    near = zeros_of(function, index)[-1]
    if bits > _FLOAT_BITS:
        with _LOCK, mpmath.workprec(bits + 60), suppress(ZeroDivisionError, ValueError):
            pair = mpmath.mpf(near) * (1 - 1e-13), mpmath.mpf(near) * (1 + 1e-13)
            exact = mpmath.findroot(_with_mpmath(function), pair, solver="secant", verify=False).real
            if abs(exact - near) < 1e-9 * near:
                return sp.Float(exact, precision=bits)
    return sp.Float(near, precision=min(bits, _FLOAT_BITS))


@lru_cache(maxsize=256)
def _with_mpmath(function: sp.Lambda) -> Any:
    return sp.lambdify(function.variables, function.expr, "mpmath")


def zeros_of(function: sp.Lambda, count: int, fast: Curve | None = None) -> list[float]:
    """The first positive zeros. `fast` is the function in floats, if there is such a form."""
    if count > _MAX_INDEX:
        raise UnsupportedError(f"only the first {_MAX_INDEX} zeros of {function.expr} can be computed")
    with _LOCK:
        return _known(function).first(count, fast)


@lru_cache(maxsize=1024)
def _known(function: sp.Lambda) -> _Zeros:
    return _Zeros(function)


class _Zeros:
    """Walks along the axis in steps far below the least gap of a Sturm-Liouville problem.

    A change of sign brackets a zero. Two zeros that are closer, as those of two distant wells are, show as
    a dip between three steps, and each dip is searched.
    """

    def __init__(self, function: sp.Lambda) -> None:
        self.function, self.found = function, list[float]()
        self.behind: list[tuple[float, float]] = []  # the last two places, each with its value
        self.place = _SMALLEST

    def first(self, count: int, fast: Curve | None) -> list[float]:
        def curve(z: float) -> float:
            # Near 0 the terms cancel, and floats would give any sign.
            if fast is not None and z > 1 and isfinite(value := fast(z)) and abs(value) > 1e-250:
                return value
            return self._value(z)

        idle = 0
        while len(self.found) < count:
            z, before = self.place, len(self.found)
            behind = [*self.behind, (z, value)] if (value := curve(z)) else self.behind
            new = list(_between(curve, behind)) if value else []
            step = (
                (1e4 if z < 1e-12 else 3) * z
                if z < 0.1
                else min(pi / 8, z / 2, 2 * (before + 1) / z + z / 1000)
            )
            self.found, self.behind, self.place = [*self.found, *new], behind[-2:], z + step
            if (idle := 0 if new else idle + 1) > _MAX_STEPS:
                raise UnsupportedError(f"only {before} positive zeros of {self.function.expr} were found")
        return self.found[:count]

    def _value(self, z: float) -> float:
        """The value within the range of floats, or 0 if its sign is not certain."""
        value = value_at(self.function.expr, 0, Budget(), {self.function.variables[0]: acb(z)})
        if value is None or value.real.contains(0):
            return 0.0
        if not value.imag.contains(0):
            raise UnsupportedError(f"{self.function.expr} is not real; check the signs of the parameters")
        return (1 if value.real > 0 else -1) * min(max(abs(float(value.real)), 1e-300), 1e300)


def _between(curve: Curve, points: list[tuple[float, float]]) -> Iterator[float]:
    """The zeros that the last of two or three points reveals."""
    if len(points) < 2:
        return
    (a, first), (_, middle), (c, last) = points[0], points[-2], points[-1]
    if (middle > 0) != (last > 0):
        z = _refined(curve, points[-2][0], c)
        yield from [z] * (
            abs(curve(z)) <= 1e-3 * max(abs(middle), abs(last))
        )  # At a pole the sign changes too.
    elif (first > 0) == (last > 0) and abs(middle) < 0.9 * min(abs(first), abs(last)):
        low, high, sign = a, c, 1 if last > 0 else -1
        while high - low > 1e-15 * high:
            inner = [(sign * curve(z), z) for z in (0.6 * low + 0.4 * high, 0.4 * low + 0.6 * high)]
            value, z = min(inner)
            if value < 0:
                yield from (_refined(curve, a, z), _refined(curve, z, c))
                return
            low, high = (low, inner[1][1]) if z == inner[0][1] else (inner[0][1], high)


def _refined(curve: Curve, a: float, b: float) -> float:
    """The zero in a bracket, by false position with the Illinois rule, and by halving if that is slow."""
    left, right = curve(a), curve(b)
    for step in range(200):
        z: Any = (a + b) / 2 if step > 12 or left == right else b - (b - a) * (right / (right - left))
        if abs(b - a) < 4e-16 * z or (step and abs(z - b) < 2e-16 * z and step > 3) or not (new := curve(z)):
            break
        a, left = (b, right) if (new > 0) != (right > 0) else (a, left / 2)
        b, right = z, new
    return float(z)
