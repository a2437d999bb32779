"""Ball arithmetic at sample points, to prove that a coefficient is not zero."""

from __future__ import annotations

import random
import threading
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from math import comb
from typing import Any, cast

import flint
import sympy as sp
from flint import acb, acb_poly, arb, fmpz_mpoly, fmpz_poly

from ..budget import Budget, allowances
from ..shortcuts import precision
from .undefined_functions import Call, as_call, outermost

_PRECISIONS = (256, 2048)  # bits; the second is for sums that cancel, such as 1 - erf(x) at a large x
# FLINT's working precision belongs to the process, so threads take turns with it.
_PRECISION_LOCK = threading.RLock()

# For each sample point, the range of the symbols' sizes and the chance that one is negative.
_POINTS = ((0.3, 0.7, 0), (0.3, 0.7, 1), (2, 9, 0), (2, 9, 1), (0.1, 3, 0.5), (0.1, 3, 0.5))
POINTS, POSITIVE_POINTS = len(_POINTS), (0, 2)
_TINY = 1e-10  # A wider ball around zero comes from a branch cut, and shows nothing.
_OPEN_RULE = ((0.0, 0.618), (0.0625, 0.414))  # offsets from the upper limit, and their weights
_LARGEST_ARGUMENT = 10_000  # SymPy cannot be interrupted while it evaluates at a huge one.
_TRUSTED_BITS = 90
_NODES = (12, 20)  # of the two rules for a definite integral
_EXPONENTIALS = 12  # how many make up the concrete function that stands for a given one

_UNARY = {
    **{name: name for name in ("exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh", "gamma")},
    **{name: name for name in ("sinc", "sec", "csc", "sech", "csch", "coth")},
    **{name: name for name in ("asin", "acos", "atan", "asinh", "acosh", "atanh", "erf", "erfc", "erfi")},
    **{name: name.lower() for name in ("Ei", "Si", "Ci", "Shi", "Chi", "LambertW")},
    "airyai": "airy_ai",
    "airybi": "airy_bi",
}


def excludes_zero(
    poly: fmpz_mpoly, generators: Sequence[sp.Expr | None], point: int, budget: Budget
) -> bool | None:
    """Whether `poly`, with `generators` as its indeterminates, is certainly non-zero at a sample point.

    The result is None if it has no finite value there.
    """
    for bits in _PRECISIONS if point else _PRECISIONS[:1]:
        with _PRECISION_LOCK, flint.ctx.workprec(bits):
            sample = _Sample(point, {}, budget)
            values = {i: sample(generators[i]) for i, degree in enumerate(poly.degrees()) if degree}
            total = acb(0)
            for exponents, coefficient in poly.terms():
                term = acb(coefficient)
                for i, value in values.items():
                    term *= value ** int(exponents[i])
                total += term
            if not total.is_finite():
                return None
            if not total.contains(acb(0)):
                return True
    return False


def value_at(
    expr: sp.Expr, point: int, budget: Budget, fixed: Mapping[sp.Symbol, acb] | None = None
) -> acb | None:
    """The value at a sample point, or None if it is not finite there.

    At point 0 the symbols lie between 0.3 and 0.7, and at point 2 between 2 and 9, unless they are declared
    otherwise. The `fixed` ones have the values given.
    """
    with _PRECISION_LOCK, flint.ctx.workprec(_PRECISIONS[0]):
        value = _Sample(point, fixed or {}, budget)(expr)
    return value if value.is_finite() else None


def is_zero_at_sample(
    expr: sp.Expr, point: int, budget: Budget, fixed: Mapping[sp.Symbol, acb] | None = None
) -> bool:
    """Whether the value is zero as far as balls can tell. That is no proof, but tells branches apart."""
    value = value_at(expr, point, budget, fixed)
    return value is not None and bool(value.contains(0) and value.rad() < _TINY)


def roots_at(coefficients: Sequence[sp.Expr], point: int, budget: Budget) -> list[acb]:
    """The roots of a polynomial at a sample point, lowest coefficient first; none if they are too close."""
    with _PRECISION_LOCK, flint.ctx.workprec(_PRECISIONS[0]):
        roots = _Sample(point, {}, budget).roots(coefficients)
    return [acb(root.real) if root.imag.contains(0) else root for root in roots]


@lru_cache(maxsize=1024)
def _generic(expr: sp.Symbol, point: int) -> float:
    """A real number that the assumptions on a symbol allow; for an imaginary one, its size."""
    rng = random.Random(f"{expr} {point}")
    low, high, negative = _POINTS[point]
    if expr.is_integer:
        facts = expr.assumptions0.items()
        numbers = (sp.Integer(n) for k in range(2, 40) for n in (k, -k))
        allowed = [n for n in numbers if all(getattr(n, f"is_{fact}") == true for fact, true in facts)]
        # From one point to the next the value moves on by one, so that both parities occur.
        allowed = [n for n in allowed if n > 0] or allowed or [0]
        return float(allowed[(random.Random(expr.name).randrange(7) + point) % len(allowed)])
    sign = -1 if rng.random() < negative else 1
    if expr.is_nonnegative or expr.is_nonpositive:
        sign = -1 if expr.is_nonpositive else 1
    return sign * rng.uniform(low, high)


class _Sample:
    """The values of expressions at one point. `bound` has those of the variables of integration."""

    def __init__(self, point: int, bound: Mapping[sp.Symbol, acb], budget: Budget) -> None:
        self.point, self.bound, self.budget = point, bound, budget

    def __call__(self, expr: sp.Expr) -> acb:
        if expr.is_Rational:
            return acb(expr.p) / acb(expr.q)
        if expr is sp.I:
            return acb(0, 1)
        if expr is sp.pi:
            return acb.pi()
        if expr.is_Symbol:
            if expr in self.bound:
                return self.bound[expr]
            direction = acb(0 if expr.is_imaginary else 0.75, 1) if expr.is_real is False else 1
            return acb(_generic(expr, self.point)) * direction
        if expr.is_Add or expr.is_Mul:
            total = self(expr.args[0])
            for arg in expr.args[1:]:
                total = total + self(arg) if expr.is_Add else total * self(arg)
            return total
        if expr.is_Pow:
            return self(expr.base) ** (int(expr.exp) if expr.exp.is_Integer else self(expr.exp))
        if (call := as_call(expr)) is not None:
            return self._given(call)
        if isinstance(expr, sp.Integral):
            return self._integral(expr)
        if isinstance(expr, sp.Subs):
            return self._at(dict(zip(expr.variables, map(self, expr.point), strict=True)))(expr.expr)
        if isinstance(expr, sp.Derivative):
            return self._difference_quotient(expr)
        return self._function(expr)

    def _at(self, values: Mapping[sp.Symbol, acb]) -> _Sample:
        self.budget.spend(300)
        return _Sample(self.point, {**self.bound, **values}, self.budget)

    def _difference_quotient(self, expr: sp.Derivative) -> acb:
        """A derivative for which SymPy has no formula, such as that of a Bessel function in its order."""
        *others, (variable, order) = expr.variable_count
        inner, n = sp.Derivative(expr.expr, *others) if others else expr.expr, int(order)
        with flint.ctx.workprec(flint.ctx.prec + 80 * n):
            middle, step = self(variable), acb(2) ** -80
            values = (self._at({variable: middle + (n - 2 * k) * step})(inner) for k in range(n + 1))
            found = sum((v * (-1) ** k * comb(n, k) for k, v in enumerate(values)), acb(0)) / (2 * step) ** n
        return found + _error(found, 1e-40)

    def _given(self, call: Call) -> acb:
        """A sum of exponentials. It is a true function, so equal arguments give equal values."""
        rng, total = random.Random(call.function.__name__), acb(0)
        args = list(map(self, call.args))
        for _ in range(_EXPONENTIALS):
            term = acb(rng.uniform(0.02, 0.1))
            for arg, count in zip(args, call.counts, strict=True):
                rate = acb(rng.uniform(-1, 1.5))
                term *= (rate * arg).exp() * rate**count
            total += term
        return -total if call.function(*call.args).is_negative else total

    def _integral(self, expr: sp.Integral) -> acb:
        integrand, variable, ends = outermost(expr)
        if len(ends) < 2:
            # This is a constant of integration. It is the same however the integral is spelled, and the
            # zero test does not rely on it alone.
            end = self(ends[0] if ends else variable)
            return sum((self._at({variable: end + s})(integrand) * w for s, w in _OPEN_RULE), acb(0))
        if not all(end.is_finite is not False for end in ends):
            return self._estimate(expr)

        low, high = map(self, ends)
        half, middle = (high - low) / 2, (high + low) / 2
        coarse, fine = (
            half * sum((w * self._at({variable: middle + half * s})(integrand) for s, w in _gauss(n)), acb(0))
            for n in _NODES
        )
        # The error of the finer rule is estimated, generously, by its distance from the coarser one.
        return fine + _error(acb(0), 1e-30) + _error(acb(0), 100) * abs(fine - coarse)

    def _function(self, expr: sp.Expr) -> acb:
        name = expr.func.__name__
        if name == "Abs":
            return acb(abs(self(expr.args[0])))
        if name in _UNARY and len(expr.args) == 1:
            return acb(getattr(self(expr.args[0]), _UNARY[name])())
        if name == "hyper" and (len(expr.ap), len(expr.bq)) == (2, 1):
            # Balls cannot show that a difference is an integer, and Arb searches for seconds unless it is
            # told.
            (a, b), (c,) = expr.ap, expr.bq
            gaps = {"ab": a - b, "ac": a - c, "bc": b - c, "abc": a + b - c}
            integers = {name: bool(sp.expand(gap).is_Integer) for name, gap in gaps.items()}
            return acb(self(expr.argument).hypgeom_2f1(self(a), self(b), self(c), **integers))
        if name == "hyper":
            return acb(self(expr.argument).hypgeom(list(map(self, expr.ap)), list(map(self, expr.bq))))
        if name.startswith("mathieu"):
            # The two functions and their derivatives are related only by a constant, which is not fixed.
            return self._given(Call(sp.Function(name), expr.args, (0, 0, 0)))
        if name == "RootSum":
            (r,), roots = expr.fun.variables, self.roots(expr.poly.all_coeffs()[::-1])
            return sum((self._at({r: root})(expr.fun.expr) for root in roots), acb(0 if roots else "nan"))
        if isinstance(expr, sp.CRootOf):
            return self._polynomial_root(expr)
        if name == "meijerg":
            return self._estimate(expr, [*expr.ap, *expr.bq, expr.argument])
        if name == "polygamma":
            return acb(self(expr.args[1]).polygamma(self(expr.args[0])))
        if name in ("airyaiprime", "airybiprime"):
            return acb(self(expr.args[0]).airy()[1 if name == "airyaiprime" else 3])
        if name in ("besselj", "bessely", "besseli", "besselk"):
            return acb(getattr(self(expr.args[1]), f"bessel_{name[-1]}")(self(expr.args[0])))
        return self._estimate(expr)

    def roots(self, coefficients: Sequence[sp.Expr]) -> list[acb]:
        try:
            return list(acb_poly(list(map(self, coefficients))).roots(tol=2.0**-150))
        except ValueError:  # The roots are too close to be told apart.
            return []

    def _polynomial_root(self, expr: sp.CRootOf) -> acb:
        """SymPy is slow to give many digits, so its value only says which of FLINT's roots is meant."""
        roots = fmpz_poly([int(c) for c in reversed(expr.poly.all_coeffs())]).complex_roots()
        guess = acb(self.budget.watching(lambda: complex(expr.eval_approx(15))))
        near = [root for root, _ in cast(Any, roots) if abs(root - guess) < 1e-10 * abs(guess)]
        return near[0] if len(near) == 1 else self._estimate(expr)

    def _estimate(self, expr: sp.Expr, arguments: Iterable[sp.Expr] | None = None) -> acb:
        """A function that Arb lacks: SymPy's value to 40 digits, of which only 25 are trusted."""
        if expr in expr.free_symbols:  # a coordinate that is no symbol, such as X[1]
            return self(sp.Symbol(str(expr)))
        if arguments is None:
            is_plain = isinstance(expr, sp.Function) and all(isinstance(arg, sp.Expr) for arg in expr.args)
            arguments = expr.args if is_plain else expr.free_symbols
        values = {part: self(part) for part in arguments if not part.is_Rational}
        # One value says nothing about a wide ball.
        if not all(
            abs(z) < _LARGEST_ARGUMENT and z.rad() <= 1e-22 * (abs(z.mid()) + 1) for z in values.values()
        ):
            return acb("nan")
        point = {part: _as_float(z.real) + sp.I * _as_float(z.imag) for part, z in values.items()}
        self.budget.spend(100_000)
        parts = self.budget.call_sympy(
            lambda: expr.xreplace(point).evalf(40).as_real_imag(), allowances.ESTIMATE_CALLS, afresh=True
        )
        if parts is None:
            return acb("nan")
        real, imaginary = parts
        # SymPy marks what it could not compute, such as an integral that oscillates, by fewer digits.
        if not all(p.is_Rational or (p.is_Float and precision(p) >= _TRUSTED_BITS) for p in parts):
            return acb("nan")
        value = acb(arb(str(real)), arb(str(imaginary)))
        return value + _error(value, 1e-25)


@lru_cache
def _gauss(count: int) -> list[tuple[arb, arb]]:
    """The nodes and weights of the Gauss-Legendre rule."""
    with flint.ctx.workprec(_PRECISIONS[0]):
        return [arb.legendre_p_root(count, k, weight=True) for k in range(count)]


def _as_float(value: arb) -> sp.Expr:
    return sp.Float(value.mid().str(70, radius=False), 70) if value.mid() else sp.S.Zero


def _error(value: acb, size: float) -> acb:
    radius = arb(0, size) * (abs(value) + 1)
    return acb(radius, radius)
