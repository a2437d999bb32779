"""Ball arithmetic at one generic point, to prove that a coefficient is not zero."""

from __future__ import annotations

import random
import threading
from collections.abc import Sequence
from functools import lru_cache

import flint
import sympy as sp
from flint import acb, arb
from sympy.core.function import AppliedUndef

from .frac import Poly

_BITS = 256
# FLINT's working precision belongs to the process, so threads take turns with it.
_PRECISION_LOCK = threading.RLock()

_UNARY = {
    **{name: name for name in ("exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh", "gamma")},
    **{name: name for name in ("asin", "acos", "atan", "asinh", "acosh", "atanh", "erf", "erfc", "erfi")},
    **{name: name.lower() for name in ("Ei", "Si", "Ci", "Shi", "Chi", "LambertW")},
    "airyai": "airy_ai",
    "airybi": "airy_bi",
}


def excludes_zero(poly: Poly, generators: Sequence[sp.Expr | None]) -> bool:
    """Whether `poly`, with `generators` as its indeterminates, is certainly non-zero at the point."""
    with _PRECISION_LOCK, flint.ctx.workprec(_BITS):
        values = {i: _ball(generators[i]) for i, degree in enumerate(poly.degrees()) if degree}
        total = acb(0)
        for exponents, coefficient in poly.terms():
            term = acb(coefficient)
            for i, value in values.items():
                term *= value ** int(exponents[i])
            total += term
        return bool(total.is_finite() and not total.contains(acb(0)))


@lru_cache(maxsize=256)  # printing a large integral takes long
def _generic(expr: sp.Expr) -> acb:
    value = random.Random(str(expr)).uniform(0.3, 0.7)
    return acb(-value if expr.is_Symbol and expr.is_nonpositive else value)


def _ball(expr: sp.Expr) -> acb:
    if expr.is_Rational:
        return acb(expr.p) / acb(expr.q)
    if expr is sp.I:
        return acb(0, 1)
    if expr is sp.pi:
        return acb.pi()
    if expr.is_Symbol or isinstance(expr, AppliedUndef | sp.Derivative | sp.Subs):
        return _generic(expr)
    if isinstance(expr, sp.Integral):
        # An open limit leaves a constant of integration, and that constant is generic.
        is_open = any(len(limit) < 3 or any(end.free_symbols for end in limit[1:]) for limit in expr.limits)
        return _generic(expr) if is_open or expr.has(AppliedUndef) else _estimate(expr)
    if expr.is_Add or expr.is_Mul:
        total = _ball(expr.args[0])
        for arg in expr.args[1:]:
            total = total + _ball(arg) if expr.is_Add else total * _ball(arg)
        return total
    if expr.is_Pow:
        return _ball(expr.base) ** (int(expr.exp) if expr.exp.is_Integer else _ball(expr.exp))
    name = expr.func.__name__
    if name == "Abs":
        return acb(abs(_ball(expr.args[0])))
    if name in _UNARY and len(expr.args) == 1:
        return acb(getattr(_ball(expr.args[0]), _UNARY[name])())
    if name in ("airyaiprime", "airybiprime"):
        return acb(_ball(expr.args[0]).airy()[1 if name == "airyaiprime" else 3])
    if name in ("besselj", "bessely", "besseli", "besselk"):
        return acb(getattr(_ball(expr.args[1]), f"bessel_{name[-1]}")(_ball(expr.args[0])))
    return _estimate(expr)


def _estimate(expr: sp.Expr) -> acb:
    """A function that Arb lacks: SymPy's value to 60 digits, of which only 30 are trusted."""
    point = {s: sp.Rational(float(_generic(s).real)) for s in expr.free_symbols}
    real, imaginary = expr.xreplace(point).evalf(60).as_real_imag()
    if not all(part.is_Number and part.is_finite for part in (real, imaginary)):
        return acb("nan")
    value = acb(arb(str(real)), arb(str(imaginary)))
    error = arb(0, 1e-30) * (abs(value) + 1)
    return value + acb(error, error)
