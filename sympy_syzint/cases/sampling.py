"""Shows by one value in floating point that a polynomial does not vanish on a branch, as most do not."""

from __future__ import annotations

import cmath
import random
from collections.abc import Mapping
from functools import lru_cache
from math import prod
from typing import Any

import sympy as sp

_CLEAR = 1e-7  # as a share of the sum of the terms' sizes, and so far above rounding errors


def is_clearly_nonzero(expr: sp.Expr, rule: Mapping[Any, sp.Expr]) -> bool:
    """Whether `expr` is far from zero at a sample point, with the values of `rule` in it."""
    try:
        value, size = _evaluated(expr, rule)
    except (TypeError, ArithmeticError):
        return False
    return abs(value) > _CLEAR * size


def _evaluated(expr: sp.Expr, rule: Mapping[Any, sp.Expr]) -> tuple[complex, float]:
    """The value, and what its size would be if no terms cancelled."""
    if expr.is_Symbol and expr in rule:
        return _evaluated(rule[expr], {})
    if expr.is_Symbol or expr.is_number:
        return (value := _sample(expr)), abs(value)
    if expr.is_Add or expr.is_Mul:
        values, sizes = zip(*(_evaluated(arg, rule) for arg in expr.args), strict=True)
        return (sum(values), sum(sizes)) if expr.is_Add else (prod(values), prod(sizes))
    if expr.is_Pow and expr.exp.is_Integer:
        (value, size), k = _evaluated(expr.base, rule), int(expr.exp)
        if k > 0 or abs(value) > size / 1000:
            return value**k, size**k if k > 0 else size * abs(value) ** (k - 1)
    raise TypeError


@lru_cache(maxsize=4096)
def _sample(atom: sp.Expr) -> complex:
    if atom.is_Symbol:
        return random.Random(atom.name).uniform(0.5, 1.5)
    value = complex(atom.evalf(30))
    if not cmath.isfinite(value) or (not atom.is_Rational and abs(value) < _CLEAR):
        raise ArithmeticError  # It may be zero in disguise.
    return value
