"""Arithmetic of asymptotic expansions in a variable t that grows without bound.

A monomial is a product of powers of log(t), of t, and of exponentials of large monomials. The powers may be
complex, and then it oscillates. What a finite expansion leaves out is written exactly, as a monomial times a
tail: a symbol for a bounded function. Two expansions that use the same series have the same tail, and so a
combination in which that series cancels is known exactly, however fast the series grows.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from typing import Any

import sympy as sp

from ..expressions.reality import is_declared_complex
from .breaks import real_and_imaginary
from .order import CannotTell, Order

# The exponential of a sum of pairs (large real monomial, constant). None stands for log(log(t)).
Monomial = frozenset[tuple[Any, sp.Expr]]
Series = dict[Monomial, sp.Expr]
ONE: Monomial = frozenset()
LOG: Monomial = frozenset({(None, sp.S.One)})
T: Monomial = frozenset({(LOG, sp.S.One)})


class TooShort(CannotTell):
    """More terms might tell."""


def times(a: Monomial, b: Monomial, power: sp.Expr | int = 1) -> Monomial:
    """a * b**power"""
    sums = dict(a)
    for scale, c in b:
        total = sums.get(scale, 0) + c * power
        sums[scale] = total if total.is_Rational else sp.expand(total)
    return frozenset((scale, c) for scale, c in sums.items() if c != 0)


def added(*parts: Series) -> Series:
    terms: dict[Monomial, list[sp.Expr]] = {}
    for part in parts:
        for monomial, c in part.items():
            terms.setdefault(monomial, []).append(c)
    return {monomial: total for monomial, cs in terms.items() if (total := sp.Add(*cs)) != 0}


def scaled(series: Series, c: sp.Expr, by: Monomial = ONE) -> Series:
    if c == 0:
        return {}
    return {
        times(m, by): sp.Add(
            *(term * factor for term in sp.Add.make_args(own) for factor in sp.Add.make_args(c))
        )
        for m, own in series.items()
    }


class Transseries:
    """`length` is the number of terms that are taken of each infinite series."""

    def __init__(self, order: Order, length: int) -> None:
        self.order, self.length = order, length
        self._symbols: dict[Hashable, sp.Dummy] = {}
        self.tails: set[sp.Dummy] = set()
        self.swings: set[sp.Dummy] = set()  # the tails that keep away from zero, and have no limit

    def tail(self, key: Hashable, *, swings: bool = False) -> sp.Dummy:
        if key not in self._symbols:
            self._symbols[key] = symbol = sp.Dummy("tail")
            self.tails.add(symbol)
            self.swings |= {symbol} if swings else set()
        return self._symbols[key]

    def is_exact(self, c: sp.Expr) -> bool:
        return self.tails.isdisjoint(c.free_symbols)

    def product(self, a: Series, b: Series) -> Series:
        self.order.budget.spend(1500 * sum(len(sp.Add.make_args(c)) for c in a.values()) * len(b))
        return added(*(scaled(a, c, monomial) for monomial, c in b.items()))

    def growth(self, monomial: Monomial, *, presume: bool = True) -> int | None:
        """1 if it grows, -1 if it decays, and 0 if it keeps its size. Without `presume` it may be None."""
        rates = {scale: real for scale, c in monomial if (real := self._real_part(c)) != 0}
        while rates:
            largest = next(iter(rates))
            for scale in rates:
                if largest is None or (scale and self.growth(times(scale, largest, -1)) == 1):
                    largest = scale
            rate = rates.pop(largest)
            if (sign := self.order.sign(rate) if presume else self.order.known(rate)) != 0:
                return sign
        return 0

    def _real_part(self, c: sp.Expr) -> sp.Expr:
        if c.is_Rational:
            return c
        if c.is_number:
            return sp.re(c)
        if any(map(is_declared_complex, c.free_symbols)):
            raise CannotTell(f"the real part of {c} is not known")
        for root in (p for p in c.atoms(sp.Pow) if not p.exp.is_Integer):
            if root.exp.is_integer:  # (-1)**n is real if its base is.
                continue
            if root.is_number and not root.is_real and (plain := sp.expand_complex(root)) != root:
                return self._real_part(sp.expand(c.xreplace({root: plain})))
            if self.order.sign(root.base) < 0:
                real = (-root.base) ** root.exp * sp.exp(sp.I * sp.pi * root.exp).rewrite(sp.cos)
                return self._real_part(sp.expand(c.xreplace({root: real})))
        return real_and_imaginary(c)[0]

    def size(self, monomial: Monomial) -> Monomial:
        """The absolute value."""
        return frozenset((scale, real) for scale, c in monomial if (real := self._real_part(c)) != 0)

    def largest(self, monomials: Iterable[Monomial]) -> list[Monomial]:
        """Those that no other outgrows. Signs are presumed only where the known ones leave it open."""
        found = list(monomials)
        for presume in (False, True):
            kept: list[Monomial] = []
            for m in found:
                signs = [self.growth(times(m, other, -1), presume=presume) for other in kept]
                if -1 not in signs:
                    kept = [*(other for other, sign in zip(kept, signs, strict=True) if sign != 1), m]
            found = kept
        return found

    def without_hidden_zeros(self, series: Series) -> tuple[Series, list[Monomial]]:
        """The series without large terms that vanish, and the largest of those that are left."""
        series = dict(series)
        while top := self.largest(series):
            verdicts = {m: self.order.algebra.is_zero(series[m]) for m in top}
            if None in verdicts.values():
                raise CannotTell("a coefficient of an expansion could be proved neither zero nor non-zero")
            if not any(verdicts.values()):
                break
            series = {m: c for m, c in series.items() if not verdicts.get(m)}
        return series, top

    def split(self, series: Series) -> tuple[sp.Expr, Monomial, Series]:
        """The c, m and small u for which the series is c*m*(1 + u)."""
        series, top = self.without_hidden_zeros(series)
        if len(top) != 1:
            raise CannotTell("a function has no leading term")
        c = series.pop(top[0])
        if not self.is_exact(c) and not (c.free_symbols & self.tails <= self.swings and not c.is_Add):
            raise TooShort
        if not c.is_number and self.is_exact(c):
            self.order.nonzero.append(c := self.order.algebra.shortest(c))
        return c, top[0], scaled(series, 1 / c, times(ONE, top[0], -1))

    def taylor(self, coefficient: Callable[[int], sp.Expr], u: Series, key: Hashable) -> Series:
        """The sum of coefficient(k)*u**k for a small u. The `key` names that series."""
        total, power = scaled({ONE: sp.S.One}, coefficient(0)), {ONE: sp.S.One}
        if not u:
            return total
        cut = times(ONE, self.size(self.largest(u)[0]), self.length)
        for k in range(1, self.length):
            power = self.product(power, u)
            power = {
                m: c for m, c in power.items() if self.growth(times(m, cut, -1), presume=False) in (1, None)
            }
            total = added(total, scaled(power, coefficient(k)))
        return added(total, {cut: self.tail((key, frozenset(u.items())))})

    def power(self, series: Series, exponent: sp.Expr) -> Series:
        if exponent.is_Integer and exponent > 0:
            half = self.power(series, exponent // 2) if exponent > 1 else {ONE: sp.S.One}
            square = self.product(half, half)
            return self.product(square, series) if exponent % 2 else square
        c, monomial, u = self.split(series) if exponent.is_Integer else self._off_the_cut(series)
        rest = self.taylor(lambda k: sp.ff(exponent, k) / sp.factorial(k), u, (sp.Pow, exponent))
        return scaled(rest, c**exponent, times(ONE, monomial, exponent))

    def _off_the_cut(self, series: Series) -> tuple[sp.Expr, Monomial, Series]:
        """The same as `split`, for a function whose logarithm is the sum of those of the three factors."""
        c, monomial, u = self.split(series)
        real, imaginary = real_and_imaginary(c)
        is_near = imaginary == 0 and self.order.known(real) != 1 and any(own.has(sp.I) for own in u.values())
        if is_near or self.size(monomial) != monomial:
            raise CannotTell("the branch of a logarithm or a root is not known")
        return c, monomial, u

    def log(self, series: Series) -> Series:
        c, monomial, u = self._off_the_cut(series)
        if None in dict(monomial) or not self.is_exact(c):
            raise CannotTell("a logarithm has no expansion")
        rest = self.taylor(lambda k: sp.Rational(-((-1) ** k), k) if k else sp.log(c), u, (sp.log, c))
        return added(dict(monomial), rest)

    def exp(self, series: Series) -> Series:
        signs = {m: self.growth(m) for m in series}
        large = {m: c for m, c in series.items() if signs[m] == 1 and not self.order.algebra.is_zero(c)}
        bounded = {m: c for m, c in series.items() if signs[m] == 0}
        if any(self.size(m) != m for m in large):
            raise CannotTell("an exponent swings ever more widely")
        if not all(map(self.is_exact, large.values())):
            raise TooShort
        is_exact = all(map(self.is_exact, bounded.values()))
        factor = sp.exp(bounded.pop(ONE, sp.S.Zero)) if is_exact else sp.S.One
        if bounded:
            self.order.nonzero += bounded.values() if is_exact else ()  # Otherwise it would not swing.
            factor *= self.tail((sp.exp, frozenset(bounded.items())), swings=is_exact)
        small = {m: c for m, c in series.items() if signs[m] == -1}
        rest = self.taylor(lambda k: 1 / sp.factorial(k), small, sp.exp)
        return scaled(rest, factor, times(ONE, frozenset(large.items())))

    def derivative(self, monomial: Monomial) -> Series:
        slopes = (
            scaled(
                {times(times(ONE, T, -1), LOG, -1): sp.S.One} if scale is None else self.derivative(scale), c
            )
            for scale, c in monomial
        )
        return scaled(added(*slopes), sp.S.One, monomial)

    def primitive(self, series: Series, key: Hashable) -> Series:
        """An antiderivative without a constant term, by repeated integration by parts."""
        total: Series = {}
        for turn in range(self.length + 1):
            rest: Series = {}
            for monomial, c in series.items():
                if turn == self.length or not self.is_exact(c):
                    bound = self._leading_primitive(self.size(monomial))[1]
                    # A term whose factor is zero must leave no tail.
                    for term in sp.Add.make_args(c):
                        factor, unknown = term.as_independent(*self.tails, as_Add=False)
                        total = added(total, {bound: factor * self.tail((key, turn, monomial, unknown))})
                else:
                    weight, own = self._leading_primitive(monomial)
                    error = added({monomial: sp.S.One}, scaled(self.derivative(own), -weight))
                    error.pop(monomial, None)  # It cancels, though perhaps not at sight.
                    total, rest = added(total, {own: c * weight}), added(rest, scaled(error, c))
            series = rest
        return total

    def _leading_primitive(self, monomial: Monomial) -> tuple[sp.Expr, Monomial]:
        own = times(monomial, T)
        if dict(own).keys() <= {None}:
            own = times(own, LOG)
        if not own:
            raise CannotTell("an integral has no expansion")
        c, lead, _ = self.split(self.derivative(own))
        return 1 / c, times(own, times(monomial, lead, -1))
