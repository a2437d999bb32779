"""The zeros of real functions of one variable, one after another."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from fractions import Fraction
from functools import cache, partial
from math import ceil, floor, inf, isinf, lcm, log10, pi
from typing import NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef

from ..expressions.isolation import solutions
from ..expressions.reality import has_complex_part
from ..expressions.restriction import Singular, at_point
from ..shortcuts import CANONICAL
from .breaks import BESSEL
from .expansions import Expansions
from .intervals import first_doubt
from .order import CannotTell, Order, around_a_root, factored, gap

_CLOSE = 1e-4  # A closed form is tried for a zero if it is this near. Multiple zeros are found no better.
_ASIDES = (1e-7, 1e-13, 1e-30, 1e-90)  # The search keeps so far from a zero at one of its ends.
_SOLUTIONS = (*BESSEL, sp.airyai, sp.mathieuc, sp.hyper)
_SHORT_PERIOD = 0.5  # Faster waves are stretched first, so that their zeros are simple numbers.
_MAX_FACTORED = 150  # operations


class Zero(NamedTuple):
    place: sp.Expr
    is_exact: bool = True  # Otherwise the place is a simple number shortly before the zero, if there is one.


class Line:
    def __init__(self, x: sp.Symbol, order: Order) -> None:
        self.x, self.order, self.algebra = x, order, order.algebra
        self._doubt = cache(partial(first_doubt, budget=order.budget))
        self._factors = cache(lambda g: list(self._factors_of(g)))

    def vanishes(self, g: sp.Expr, point: sp.Expr) -> bool:
        """Whether `g` is zero at a finite point, or has no value there."""
        try:
            return bool(self.algebra.is_zero(at_point(g, {self.x: point})))
        except Singular:
            return True

    def next_zero(self, functions: Iterable[sp.Expr], start: sp.Expr, end: sp.Expr) -> Zero | None:
        """The first zero of any of the functions that lies strictly between `start` and `end`.

        If parameters leave it open whether a zero lies there, it is assumed to lie beyond a finite `end`.
        """
        side, best = self.order.compare(end, start, 1), None
        for factor in dict.fromkeys(f for g in functions for f in self._factors(g)) if side else ():
            if (found := self._first(factor, start, best.place if best else end, side)) is not None:
                best = found
        return best

    def zeros(self, functions: Iterable[sp.Expr], low: sp.Expr, high: sp.Expr, most: int) -> list[sp.Expr]:
        """All zeros in an open interval, in their order."""
        functions, middle = list(functions), self.between(low, high)
        found = [middle] if any(self.vanishes(g, middle) for g in functions) else []
        for end in (low, high):
            here = middle
            while (zero := self.next_zero(functions, here, end)) is not None:
                if not zero.is_exact or len(found) >= most:
                    raise CannotTell("the zeros are too many, or have no closed form")
                found.insert(0 if end == low else len(found), here := zero.place)
        return found

    def between(self, a: sp.Expr, b: sp.Expr) -> sp.Expr:
        """A simple point strictly between two others, as near to the first as is natural."""
        if a.is_infinite:
            return sp.S.Zero if b.is_infinite else self.between(b, a)
        if b.is_infinite:
            return (sp.Integer(round(float(a))) if a.is_number else a) + sp.sign(b)
        if a.is_number and b.is_number:
            low, high = sorted((float(a), float(b)))
            for denominator in (1, 2, 4, 10):
                simple = sp.Rational(round((low + high) / 2 * denominator), denominator)
                if abs(simple - (low + high) / 2) < (high - low) / 3:
                    return simple
        return (a + b) / 2

    def _factors_of(self, g: sp.Expr) -> Iterator[sp.Expr]:
        """Those that may vanish. The zeros of a denominator are left to its own critical function."""
        is_cheap = sp.count_ops(g) <= _MAX_FACTORED
        product = self.algebra.budget.call_sympy(lambda: factored(g), afresh=True) if is_cheap else None
        for factor in sp.Mul.make_args(g if product is None else product):
            base, exponent = factor.args if factor.is_Pow else (factor, sp.S.One)
            if isinstance(base, sp.Abs) or (base != factor and not exponent.is_Integer):
                yield from self._factors(base.args[0] if isinstance(base, sp.Abs) else base)
            elif base.has(self.x) and not isinstance(base, sp.exp) and not exponent.is_negative:
                is_wronskian = (
                    base.is_Add and base.has(*_SOLUTIONS) and self.algebra.is_zero(base.diff(self.x))
                )
                yield from () if is_wronskian else (base,)

    def _first(self, f: sp.Expr, start: sp.Expr, end: sp.Expr, side: int) -> Zero | None:
        x, order = self.x, self.order
        if (roots := self._roots(f)) is not None:
            return self._nearest(map(Zero, roots), start, end, side)
        if (
            (parts := around_a_root(f))
            and not (norm := sp.expand(parts[0] ** 2 - parts[1] ** 2)).has(x)
            and norm != 0
        ):
            order.nonzero.append(norm)  # So x + sqrt(x**2 + c**2) has no zero.
            return None
        is_plain = f.free_symbols == {x} and not f.has(AppliedUndef)
        if is_plain and not period_of(f, x) < _SHORT_PERIOD:
            return self._nearest(self._by_intervals(f, start, end, side), start, end, side)
        anywhere, onward = sp.Dummy(real=True), sp.Dummy(positive=True)
        if order.known(f.xreplace({x: anywhere})) or (
            not f.has(sp.Integral, sp.Derivative) and order.known(sp.expand(f.subs(x, start + side * onward)))
        ):
            return None
        for inner in (call.args[-1] for call in sorted(f.atoms(sp.Function), key=CANONICAL)):
            if inner.has(x) and not (slope := inner.diff(x)).has(x) and not f.has(AppliedUndef, sp.Integral):
                shift = inner.subs(x, 0)
                plain = sp.expand(f.xreplace({x: (x - shift) / slope}))
                if plain.free_symbols == {x}:
                    moved = side * order.chosen(slope, 1)
                    ends = (
                        moved * sp.oo if e.is_infinite else sp.expand(slope * e + shift) for e in (start, end)
                    )
                    found = self._first(plain, next(ends), next(ends), moved)
                    return found and found._replace(place=(found.place - shift) / slope)
        self._on_proviso(f, start, end, side)
        return None

    def _roots(self, f: sp.Expr) -> list[sp.Expr] | None:
        """All real roots of a polynomial, if they are simple to write."""
        if not f.is_polynomial(self.x):
            return None
        coefficients = (poly := sp.Poly(f, self.x)).all_coeffs()
        if poly.degree() > 2 or poly.degree() < 1:
            return poly.real_roots() if all(c.is_Rational for c in coefficients) else None
        if not coefficients[0].is_number:
            self.order.nonzero.append(coefficients[0])
        if poly.degree() == 1:
            return [sp.cancel(-coefficients[1] / coefficients[0])]
        a, b, c = coefficients
        if self.order.chosen(discriminant := sp.expand(b * b - 4 * a * c), -1) < 0:
            return []
        return [sp.expand((sign * sp.sqrt(sp.factor_terms(discriminant)) - b) / (2 * a)) for sign in (-1, 1)]

    def _nearest(self, zeros: Iterable[Zero], start: sp.Expr, end: sp.Expr, side: int) -> Zero | None:
        best = None
        for zero in zeros:
            if not end.is_infinite and self.order.known(gap(zero.place, end)) in (0, side):
                continue
            wish = -1 if zero.place.is_number and not start.is_number else 1
            if self.order.compare(zero.place, start, wish) == side:
                limit = best.place if best else end
                best = zero if self.order.compare(zero.place, limit, side) == -side else best
        return best

    def _by_intervals(self, f: sp.Expr, start: sp.Expr, end: sp.Expr, side: int) -> list[Zero]:
        """The next zero of a function without parameters, and for a symbolic start the last one too."""
        if not start.is_number:
            model = self.order.model(symbols=start.free_symbols)
            if model is None or not (near := start.xreplace(model)).is_number:
                raise CannotTell(f"the place of {start} is not known")
            if self.vanishes(f, start):
                raise CannotTell(f"the zeros of {f} near {start} are not known")
            around = [(s, z) for s in (-1, 1) for z in self._by_intervals(f, near, s * sp.oo, s)]
            if any(self.order.compare(zero.place, start, s) != s for s, zero in around):
                raise CannotTell(f"the place of {start} is not known")
            return [zero for s, zero in around if s == side]
        if has_complex_part(sp.Tuple(start, end)):
            raise CannotTell(f"{start} or {end} is not on the real line")
        a, b = float(start), float(end) if end.is_number else side * float("inf")
        length = min(1, abs(b - a))
        aside = self._aside(f, start, side, length) if self.vanishes(f, start) else 0
        is_at_end = not isinf(b) and self.vanishes(f, end)
        a, last = a + aside, b + self._aside(f, end, -side, length) if is_at_end else b
        period = 1.01 * period_of(f, self.x)
        doubt = self._doubt(f, self.x, a, last if abs(last - a) < period else a + side * period)
        if doubt is None:
            return []
        # Intervals cannot get close to a multiple zero. Another zero would change the sign.
        if is_at_end and abs(doubt - b) < _CLOSE * length and self._has_sign_of(f, doubt, end, -side):
            return []
        for place in self._closed_forms(f, doubt):
            value = complex(place)  # Rounding may leave an imaginary part.
            is_near = abs(value - doubt) <= _CLOSE * max(abs(doubt), 0.1)
            if is_near and place != end and (value.real - a) * side > 0 and self.vanishes(f, place):
                return [Zero(place)]
        if abs(doubt - a) < 100 * abs(aside) or doubt == a:
            raise CannotTell(f"the zeros of {f} near {start} are not known")
        scale = 10 ** (3 - floor(log10(min(abs(doubt - a), abs(b - doubt) or 1))))
        return [Zero((floor if side > 0 else ceil)(doubt * scale) / sp.Rational(str(scale)), is_exact=False)]

    def _aside(self, f: sp.Expr, point: sp.Expr, side: int, length: float) -> float:
        """A step from a zero or a singular point, within which the function keeps its sign."""
        for size in _ASIDES:
            step = side * size * length
            if float(point) + step != float(point) and self._has_sign_of(f, float(point) + step, point, side):
                return step
        raise CannotTell(f"the zeros of {f} near {point} are not known")

    def _has_sign_of(self, f: sp.Expr, place: float, point: sp.Expr, side: int) -> bool:
        """False if the function is shown to have another sign at `place` than it has next to `point`."""
        value = self.order.number(f, {self.x: sp.Rational(place)})
        with suppress(CannotTell):
            expansions = Expansions(self.x, point, side, self.order, 4)
            return not value or value * expansions.direction(expansions.of(f)) >= 0
        return True

    def _closed_forms(self, f: sp.Expr, value: float) -> Iterator[sp.Expr]:
        for unit, size in ((sp.S.One, 1), (sp.pi, pi)):
            yield unit * sp.Rational(Fraction(value / size).limit_denominator(60))
        if any(abs(e.args[0].as_coeff_Mul()[0].p) > 100 for e in f.atoms(sp.exp)):
            return  # SymPy would make a polynomial of that degree.
        for found in solutions([f], [self.x], self.algebra.budget, bool):
            with suppress(TypeError):  # It is not real.
                turns = Fraction((value - float(found[self.x])) / pi).limit_denominator(12)
                yield found[self.x] + sp.pi * sp.Rational(turns)

    def _on_proviso(self, f: sp.Expr, start: sp.Expr, end: sp.Expr, side: int) -> None:
        """The zeros depend on parameters or given functions. None is assumed, if that can be."""
        symbols = sp.Tuple(f, start, end).free_symbols - {self.x}
        if not f.has(AppliedUndef):
            wishes = [
                [],
                *([c * s - t] for s in symbols for t in symbols - {s} or [1] for c in (sp.Rational(1, 4),)),
            ]
            wishes += [[sp.Rational(1, 4) - s] for s in symbols]
            for wish in sorted(wishes, key=str)[::-1]:
                if (model := self.order.model(wish, symbols)) is not None:
                    own, a, b = sp.Tuple(f, start, end).xreplace(model)
                    with suppress(CannotTell):
                        if self._first(own, a, b, side) is None:
                            break
            else:
                raise CannotTell(f"the zeros of {f} are not known")
        self.order.provisos.append(f)


def period_of(f: sp.Expr, x: sp.Symbol) -> float:
    """A period, if x occurs only in waves whose frequencies have rational ratios. Else it is infinite."""
    waves = [w for w in f.atoms(sp.sin, sp.cos, sp.tan, sp.cot) if w.has(x) and w.args[0].diff(x).is_number]
    speeds = [w.args[0].diff(x) for w in waves]
    if f.xreplace({w: sp.Dummy() for w in waves}).has(x) or not all(
        s.is_real and (s / speeds[0]).is_Rational for s in speeds
    ):
        return inf
    return 2 * pi * lcm(*((s / speeds[0]).q for s in speeds)) / abs(float(speeds[0]))
