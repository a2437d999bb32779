"""Evidence that an expression is not zero: accurate non-zero values at sample points.

A simplifier that fails to reach zero proves nothing, so every verdict of False rests on this module.
"""

import itertools
import random
from collections.abc import Mapping
from typing import Any

import sympy as sp
from mpmath.libmp import NoConvergence  # type: ignore[import-untyped, unused-ignore]

from ._names import Jet, Names

_DIGITS = 30
_DENOMINATOR = 1009
_LARGEST_ARGUMENT = 10**6  # beyond it, a tower of exponentials would exhaust the memory

# An identity between branches holds on part of the space only, so one point is not enough.
# Each region is a range of sizes and the signs to draw from.
_REGIONS = tuple(itertools.product([(0, 1), (1, 4)], [(1,), (-1,), (1, -1), (1, -1)]))


class _NoValueError(Exception):
    """The expression has no trustworthy value at this point."""


def is_nonzero(expr: sp.Expr, names: Names) -> bool:
    """True only if `expr` is not the zero function; False means that no evidence was found."""
    if expr.has(sp.Integral):
        return _has_nonzero_factors(expr, names)
    rng = random.Random(0)
    values = 0
    for sizes, signs in _REGIONS:
        try:
            number = _Point(names, rng, sizes, signs).substitute(expr)
            if _evaluate(number) == 0:
                return False
        except sp.PrecisionExhausted:  # total cancellation is what a disguised zero looks like
            return False
        except (_NoValueError, ArithmeticError, ValueError, NoConvergence):
            continue
        if expr.is_rational_function():  # no branches
            return True
        values += 1
    return values > 0


def _has_nonzero_factors(expr: sp.Expr, names: Names) -> bool:
    """An integral has no definite value, so accept only what is non-zero whatever that value is."""
    for factor in sp.Mul.make_args(sp.factor_terms(expr)):
        base = factor.base if factor.is_Pow else factor
        if isinstance(base, sp.exp):
            continue
        if isinstance(base, sp.Integral) and all(len(limit) == 1 for limit in base.limits):
            base = base.function
        if base.has(sp.Integral) or not is_nonzero(base, names):
            return False
    return True


def _evaluate(number: sp.Expr) -> sp.Expr:
    value, better = (number.evalf(digits, maxn=2 * digits, strict=True) for digits in (_DIGITS, 2 * _DIGITS))
    if not all(part.is_Number and part.is_finite for v in (value, better) for part in v.as_real_imag()):
        raise _NoValueError
    if abs(value - better) > abs(better) / 10 ** (_DIGITS - 5):
        raise sp.PrecisionExhausted
    return better


class _Point:
    """Exact values for symbols and jets, drawn as they are needed."""

    def __init__(
        self, names: Names, rng: random.Random, sizes: tuple[int, int], signs: tuple[int, ...]
    ) -> None:
        self._names, self._rng, self._signs = names, rng, signs
        # Drawn without replacement, or a difference such as x - y could vanish by accident.
        numerators = range(_DENOMINATOR * sizes[0] + 1, _DENOMINATOR * sizes[1])
        self._numerators = itertools.cycle(rng.sample(numerators, _DENOMINATOR - 1))
        self._integers = itertools.cycle(rng.sample(range(2, 22), 20))
        self._values: dict[sp.Basic, sp.Basic] = {}
        self._jets: list[tuple[Any, list[sp.Expr], sp.Expr]] = []

    def substitute(self, expr: sp.Basic) -> sp.Basic:
        if expr not in self._values:
            self._values[expr] = self._compute(expr)
        return self._values[expr]

    def _compute(self, expr: sp.Basic) -> sp.Basic:
        if expr.is_Symbol:
            return self._draw(expr.assumptions0)
        if isinstance(expr, Jet):
            return self._jet(expr)
        if not expr.args:
            return expr
        args = [self.substitute(arg) for arg in expr.args]
        # evalf takes a function's arguments on trust, so a disguised zero must be caught inside.
        inner = args if expr.is_Function else args[1:] if expr.is_Pow else []
        if any(isinstance(arg, sp.Expr) and abs(_evaluate(arg)) > _LARGEST_ARGUMENT for arg in inner):
            raise _NoValueError
        # Left to itself, SymPy would try to extract exact roots of very high degree.
        return expr.func(*args, evaluate=False) if isinstance(expr, sp.Expr) else sp.Tuple(*args)

    def _jet(self, jet: Jet) -> sp.Expr:
        """Jets are independent unless their points coincide, perhaps in disguise."""
        key = (jet.index, jet.orders)
        point = [_evaluate(self.substitute(argument)) for argument in jet.point]
        for other_key, other, value in self._jets:
            if key == other_key and all(
                abs(a - b) <= abs(a) / 10**_DIGITS for a, b in zip(point, other, strict=True)
            ):
                return value
        head = self._names.heads[jet.index]
        facts = head.assumptions0 if isinstance(head, sp.Symbol) else head.default_assumptions
        value = self._draw({} if any(jet.orders) else facts)
        self._jets.append((key, point, value))
        return value

    def _draw(self, facts: Mapping[str, bool | None]) -> sp.Expr:
        sign = self._rng.choice(self._signs)
        fraction = sp.Rational(next(self._numerators), _DENOMINATOR)
        whole = sp.Integer(next(self._integers))
        for size in (fraction, whole, whole + 1, sp.I * fraction):
            for value in (sign * size, -sign * size):
                if all(truth in (None, getattr(value, f"is_{fact}", None)) for fact, truth in facts.items()):
                    return value
        raise _NoValueError
