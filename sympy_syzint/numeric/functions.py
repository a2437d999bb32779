"""SymPy's functions on arrays. Those that are not listed are computed point by point."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial, reduce

import numpy as np
import sympy as sp
from flint import acb
from scipy import special
from sympy.functions.special.mathieu_functions import MathieuBase

from ..budget import Budget
from ..errors import UnsupportedError
from ..field.ball import value_at
from .scaled import Array, Scaled, exponential, product


def _beyond(function: Callable[..., Array]) -> Callable[..., Array]:
    """The function with a complex last argument, where a real one has no real value."""

    def continued(*args: Array) -> Array:
        found = function(*args)
        if np.iscomplexobj(args[-1]) or not np.any(np.isnan(found) & np.isfinite(args[-1])):
            return found
        return function(*args[:-1], args[-1] + 0j)

    return continued


_PLAIN: dict[type, Callable[..., Array]] = {
    **{getattr(sp, name): getattr(np, name) for name in ("sin", "cos", "tan", "tanh", "floor", "conjugate")},
    **{getattr(sp, name): getattr(special, name) for name in ("erf", "erfi")},
    sp.atan: np.arctan,
    sp.asinh: np.arcsinh,
    sp.atan2: np.arctan2,
    sp.Abs: np.abs,
    sp.re: np.real,
    sp.im: np.imag,
    sp.arg: np.angle,
    sp.ceiling: np.ceil,
    sp.sign: lambda z: np.where(z == 0, 0, z / np.abs(z)),
    sp.cot: lambda z: 1 / np.tan(z),
    sp.sec: lambda z: 1 / np.cos(z),
    sp.csc: lambda z: 1 / np.sin(z),
    sp.coth: lambda z: 1 / np.tanh(z),
    sp.sech: lambda z: 1 / np.cosh(z),
    sp.sinc: lambda z: np.sinc(z / np.pi),
    sp.Max: lambda *args: reduce(np.maximum, args),
    sp.Min: lambda *args: reduce(np.minimum, args),
    sp.Heaviside: lambda z, middle: np.heaviside(np.real(z), middle),
    sp.DiracDelta: lambda z, order=0: np.where(z == 0, np.nan, 0.0),
    sp.besselj: _beyond(special.jv),
    sp.bessely: _beyond(special.yv),
    sp.airyai: lambda z: np.where(np.real(z) > 200, 0, special.airy(z)[0]),
    sp.airyaiprime: lambda z: np.where(np.real(z) > 200, 0, special.airy(z)[1]),
    sp.airybi: lambda z: special.airy(z)[2],
    sp.airybiprime: lambda z: special.airy(z)[3],
}
_POLYNOMIALS = {
    sp.legendre: special.eval_legendre,
    sp.gegenbauer: special.eval_gegenbauer,
    sp.jacobi: special.eval_jacobi,
}


def _hyperbolic(sign: int, z: Array) -> Scaled:
    if np.max(np.abs(np.real(z)), initial=0) < 60:
        return Scaled(np.cosh(z) if sign > 0 else np.sinh(z))
    side = np.where(np.real(z) < 0, -1, 1)
    rest = np.expm1(-2 * side * z)
    return product([exponential(side * z), Scaled(1 + rest / 2 if sign > 0 else -side * rest / 2)])


def _gamma(z: Array) -> Scaled:
    if np.iscomplexobj(z):
        return exponential(special.loggamma(z))
    is_pole = (z <= 0) & (z % 1 == 0)
    return Scaled(np.where(is_pole, np.inf, special.gammasgn(z)), np.where(is_pole, 0, special.gammaln(z)))


def _erfc(z: Array) -> Scaled:
    is_far = np.real(z) > 5
    return product(
        [
            Scaled(np.where(is_far, special.erfcx(z), special.erfc(z))),
            exponential(np.where(is_far, -z * z, 0)),
        ]
    )


def _besseli(order: Array, z: Array) -> Scaled:
    size = _beyond(special.ive)(order, z)
    is_lost = (np.abs(size) < 1e-280) & (np.real(z) > 0) & (np.imag(z) == 0)
    if not np.any(is_lost):
        return Scaled(size, np.abs(np.real(z)))
    series = np.real(order * np.log(z / 2) - special.gammaln(order + 1))
    return Scaled(
        np.where(is_lost, special.hyp0f1(order + 1, z * z / 4), size),
        np.where(is_lost, series, np.abs(np.real(z))),
    )


def _besselk(order: Array, z: Array) -> Scaled:
    is_far = np.abs(z) > 1e8  # SciPy gives up there.
    return product(
        [
            Scaled(np.where(is_far, np.sqrt(np.pi / (2 * np.abs(z))), _beyond(special.kve)(order, z))),
            exponential(-z),
        ]
    )


def _hermite(n: Array, z: Array) -> Scaled:
    """By the recurrence, which is rescaled at each step."""
    degrees, z = np.broadcast_arrays(n, z)
    before, now, exponent = np.zeros_like(z), np.ones_like(z), np.zeros(z.shape)
    size, scale = now, exponent
    for k in range(int(degrees.max(initial=0))):
        before, now = now, 2 * z * now - 2 * k * before
        norm = np.abs(before) + np.abs(now)
        before, now, exponent = before / norm, now / norm, exponent + np.log(norm)
        size, scale = np.where(degrees == k + 1, now, size), np.where(degrees == k + 1, exponent, scale)
    return Scaled(size, scale)


_SCALED: dict[type, Callable[..., Scaled]] = {
    sp.exp: exponential,
    sp.sinh: partial(_hyperbolic, -1),
    sp.cosh: partial(_hyperbolic, 1),
    sp.gamma: _gamma,
    sp.factorial: lambda n: _gamma(n + 1),
    sp.erfc: _erfc,
    sp.besseli: _besseli,
    sp.besselk: _besselk,
    sp.hermite: _hermite,
}


def applied(function: type, args: list[Array]) -> Scaled | None:
    """The value of a function that NumPy or SciPy has."""
    if function in _SCALED:
        return _SCALED[function](*args)
    if function in _POLYNOMIALS and np.all(args[0] % 1 == 0) and not any(map(np.iscomplexobj, args)):
        return Scaled(_POLYNOMIALS[function](np.asarray(args[0]).astype(int), *args[1:]))
    return Scaled(_PLAIN[function](*args)) if function in _PLAIN else None


def pointwise(expr: sp.Expr, values: dict[sp.Symbol, Array], digits: int = 17) -> Array:
    """In ball arithmetic, or else by SymPy's `evalf`, which raises its precision where terms cancel."""

    def value(*point: complex) -> complex:
        if not np.all(np.isfinite(point)):
            return np.nan
        if not expr.has(MathieuBase):  # Their balls are those of stand-ins.
            ball = value_at(
                expr, 0, Budget(), dict(zip(values, (acb(complex(z)) for z in point), strict=True))
            )
            if ball is not None and ball.rad() <= 1e-17 * abs(ball.mid()):
                return complex(ball)
        exact = (sp.Rational(z.real) + sp.I * sp.Rational(z.imag) for z in map(complex, point))
        found = expr.xreplace(dict(zip(values, exact, strict=True))).evalf(digits, maxn=1000)
        try:
            return complex(found) if found.is_finite is not False and found is not sp.nan else np.nan
        except TypeError:
            raise UnsupportedError(f"{expr} has no numerical value") from None

    found = np.vectorize(value, otypes=[complex])(*values.values()) if values else np.asarray(value())
    return found if np.any(np.imag(found)) else np.real(found)
