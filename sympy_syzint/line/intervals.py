"""Finds the first place at which a function without parameters may vanish, by interval arithmetic."""

from __future__ import annotations

from math import inf, isinf
from typing import Any

import sympy as sp
from flint import acb, arb
from mpmath.ctx_iv import MPIntervalContext
from sympy.functions.special.mathieu_functions import MathieuBase

from ..budget import Budget
from ..field.ball import value_at

_IV = MPIntervalContext()  # Unlike a ball, an interval can be infinite, and stays sharp when it is wide.
_IV.prec = 80
_MAX_BOXES = 1000
_NARROW, _FAR = 1e-10, 1e100


def first_doubt(g: sp.Expr, x: sp.Symbol, start: float, end: float, budget: Budget) -> float | None:
    """How far from `start` towards `end` the function is shown not to vanish; None if all the way.

    Nothing is examined beyond 1e100. A function that is not real must also keep off the negative axis.
    """
    side = 1 if end > start else -1
    here, step = start, min(1.0, abs(end - start))
    for _ in range(_MAX_BOXES):
        if isinf(end) and (abs(here) > _FAR or (step >= 1 and _is_clear(g, x, here, side * inf, budget))):
            return None
        there = min(here + step, end) if side > 0 else max(here - step, end)
        if _is_clear(g, x, here, there, budget):
            if there == end:
                return None
            here, step = there, step * (2 if step < 1e6 else 1e3)
        elif (step := abs(there - here) / 4) < _NARROW * max(
            abs(here), _NARROW * min(1, abs(start) or 1, abs(end) or 1)
        ):
            break
    return here


def _is_clear(g: sp.Expr, x: sp.Symbol, a: float, b: float, budget: Budget) -> bool:
    budget.spend(2000)
    try:
        return 0 not in _enclosure(g, x, _IV.mpf(sorted((a, b))), budget)
    except (ArithmeticError, ValueError):
        if isinf(b) or (value := _ball(g, x, a, b, budget)) is None:
            return False
        return bool(value.real > 0 or not value.imag.contains(0) or (value.imag == 0 and value.real < 0))


def _ball(expr: sp.Expr, x: sp.Symbol, a: float, b: float, budget: Budget) -> acb | None:
    if expr.has(MathieuBase):  # Their balls are those of stand-ins, which serve only the zero test.
        return None
    return value_at(expr, 0, budget, {x: acb(arb(a).union(arb(b)))})


def _enclosure(node: sp.Expr, x: sp.Symbol, box: Any, budget: Budget) -> Any:
    """An interval that holds all values of `node` for x in `box`."""
    if node == x:
        return box
    if node.is_Rational:
        return _IV.mpf(node.p) / node.q
    if node.has(x):
        if isinstance(node, sp.cosh | sp.sinh | sp.tanh | sp.sech | sp.tan | sp.cot):
            return _enclosure(node.rewrite(sp.exp if "h" in node.func.__name__ else sp.sin), x, box, budget)
        if isinstance(node, sp.Add | sp.Mul | sp.Pow | sp.exp | sp.log | sp.sin | sp.cos | sp.Abs | sp.Min):
            return _combined(node, [_enclosure(arg, x, box, budget) for arg in node.args])
        if isinf(float(box.a)) or isinf(float(box.b)):
            raise ArithmeticError
    value = _ball(node, x, float(box.a), float(box.b), budget) if node.has(x) else value_at(node, 0, budget)
    if value is None or not value.imag.contains(0):
        raise ArithmeticError
    middle, radius = float(value.real.mid()), float(value.real.rad())
    return middle + _IV.mpf([-1, 1]) * (radius * 1.001 + abs(middle) * 2e-16)


def _combined(node: sp.Expr, args: list[Any]) -> Any:
    first = args[0]
    if node.is_Add or node.is_Mul:
        for arg in args[1:]:
            first = first + arg if node.is_Add else first * arg
        return first
    if node.is_Pow and node.exp.is_Integer:
        return first ** int(node.exp)
    if isinstance(node, sp.Min):
        return _IV.mpf([min(arg.a for arg in args), min(arg.b for arg in args)])
    if isinstance(node, sp.Abs):
        return abs(first)
    if isinstance(node, sp.sin | sp.cos):
        is_wide = not first.delta.b < 7
        return _IV.mpf([-1, 1]) if is_wide else getattr(_IV, node.func.__name__)(first)
    if not isinstance(node, sp.exp):
        if first.a < 0:
            raise ArithmeticError
        if isinstance(node, sp.log):
            return _IV.log(first)
        first = _IV.log(first) * args[1]
    # An exponent is cut off where its exponential would take long.
    return _IV.exp(
        _IV.mpf(
            [-inf if first.a < -1e30 else min(first.a, 1e30), inf if first.b > 1e30 else max(first.b, -1e30)]
        )
    )
