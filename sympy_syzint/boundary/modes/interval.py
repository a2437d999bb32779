"""Sturm-Liouville problems whose normal form has a constant potential, or that plus an inverse square.

Their eigenfunctions are h(x)*Z(mu*xi), where Z is a circular or a cylinder function. At least one end is
regular, with any one condition of first order.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import sympy as sp

from ...budget import GaveUp
from ...eigenvalues import nth_root
from ...errors import UnsupportedError
from ...expressions.restriction import at_point
from ...line.order import is_number
from ...writing.names import unused_name
from ..box import Unsolved
from ..factoring import short
from ..integrals import integral
from ..separation import Separation
from ..terms import collected
from .expansion import Family, Series
from .normal_form import Conditions, NormalForm
from .spectrum import Eigenfunction, by_parts, modes_by, singles_of

_BESSEL = (sp.besselj, sp.bessely, sp.besseli, sp.besselk)
Robin = tuple[sp.Expr, sp.Expr]  # A and B in A*Z + B*Z' = 0, where B is 0 or 1


def interval_family(form: NormalForm, separation: Separation, conditions: Conditions) -> Family | None:
    work, x = form.work, form.x
    if all(map(form.is_singular, form.ends)):
        return None
    if (shift := work.constant(form.Q, x)) is not None:
        return _Interval(form, work.primitive(form.speed, x), shift, None, conditions).family(separation)
    first = form.slope(form.Q)
    if work.is_zero(second := form.slope(first)):
        return None
    distance = short(-3 * first / second)  # from the pole of the potential
    shift = work.constant(form.Q + distance * first / 2, x)
    if shift is None or not work.is_zero(form.slope(distance) - 1) or not (sign := work.sign(distance)):
        return None
    square = work.constant((form.Q - shift) * distance**2 + sp.Rational(1, 4), x)
    if square is None or (square != 0 and work.chosen(square, 1) < 0):
        return None
    order = work.root(square) if square != 0 else square
    return _Interval(form, sign * distance, shift, order, conditions, sign).family(separation)


class _Interval:
    def __init__(
        self,
        form: NormalForm,
        xi: sp.Expr,
        shift: sp.Expr,
        order: sp.Expr | None,
        conditions: Conditions,
        sign: int = 1,
    ) -> None:
        """`order` is Bessel's, and None for circular functions. `xi` rises with x if `sign` is 1."""
        self.form, self.work, self.x, self.shift, self.order = form, form.work, form.x, shift, order
        if order is None and form.is_singular(form.ends[1]):
            xi, sign = -xi, -1
        self.ends = inner, outer = form.ends[::sign]  # in the order of xi
        start, stop = (form.limit(xi, end) for end in self.ends)
        if start is None or stop is None or form.is_singular(outer):
            raise GaveUp  # The spectrum is continuous, and a kernel may serve.
        self.is_singular = form.is_singular(inner)
        if order is None:
            xi, start, stop = short(xi - start), sp.S.Zero, short(stop - start)
        self.xi, self.start, self.stop, self.speed = xi, start, stop, sign * form.speed
        self.rate = form.rate if order is None else short(form.rate + self.speed / (2 * xi))
        self.h = self.work.with_rate(self.rate, self.x)
        self.s = sp.Dummy("xi", positive=True)
        self.area = sp.S.One if order is None else self.s  # the weight in xi
        self.has_green = True  # whether Green's identity has terms only at the regular ends
        if self.is_singular:
            if start != 0:
                raise Unsolved(f"the behaviour at {self.x} = {inner} is not known")
            kept, other = (self._in_x(z) for z in self._kernel())
            self.has_green = form.require_choice(inner, kept * (1 + xi**2), other, conditions)
        self.inner = (sp.S.One, sp.S.Zero) if self.is_singular else self._robin(inner, conditions)
        self.outer = self._robin(outer, conditions)

    def _robin(self, end: sp.Expr, conditions: Conditions) -> Robin:
        own = conditions[end]
        if len(own) != 1 or max(own[0]) > 1:
            raise Unsolved(f"{self.x} = {end} needs one condition of at most first order, and has {len(own)}")
        if 1 not in own[0]:
            return sp.S.One, sp.S.Zero
        return short(at_point((own[0].get(0, 0) + self.rate) / self.speed, {self.x: end})), sp.S.One

    def _in_x(self, z: sp.Expr) -> sp.Expr:
        return self.h * z.xreplace({self.s: self.xi})

    def _kernel(self) -> tuple[sp.Expr, sp.Expr]:
        """The solutions for mu = 0. The first is the smaller one at xi = 0."""
        s, order = self.s, self.order
        return (
            (s, sp.S.One) if order is None else (sp.S.One, sp.log(s)) if order == 0 else (s**order, s**-order)
        )

    def _slope(self, z: sp.Expr) -> sp.Expr:
        """The derivative in xi, with cylinder functions of the own order and the next one only."""

        order = self.order or sp.S.Zero

        def lowered(f: sp.Expr) -> sp.Expr:
            step, (_, w) = sp.expand(f.order - order), f.args
            sign, side = (1 if f.func in _BESSEL[:2] else -1), (-1 if f.func is sp.besselk else 1)
            own, higher = f.func(order, w), f.func(order + 1, w)
            if step == -1:
                return side * 2 * order / w * own - sign * higher
            return sign * (side * 2 * (order + 1) / w * higher - own) if step == 2 else f

        return z.diff(self.s).replace(lambda f: isinstance(f, _BESSEL), lowered)

    def _left(self, robin: Robin, z: sp.Expr, place: sp.Expr) -> sp.Expr:
        """What a condition leaves of a function."""
        return short((robin[0] * z + robin[1] * self._slope(z)).xreplace({self.s: place}))

    def _inner_solution(self, mu: sp.Expr, *, is_negative: bool = False) -> sp.Expr:
        """The one that meets the inner condition, for the eigenvalue mu**2 or its negative."""
        w, order = mu * self.s, self.order
        if mu == 0:
            first, second = self._kernel()
        elif order is None:
            first, second = (sp.sinh(w), sp.cosh(w)) if is_negative else (sp.sin(w), sp.cos(w))
        else:
            first, second = (f(order, w) for f in (_BESSEL[2:] if is_negative else _BESSEL[:2]))
        if self.is_singular:
            return first
        a, b = (self._left(self.inner, z, self.start) for z in (first, second))
        return first if a == 0 else second if b == 0 else a * second - b * first

    def _lowest_modes(self) -> tuple[int, sp.Expr | None]:
        """How many eigenvalues are negative, and the function for the eigenvalue 0 if there is one."""
        work, (inner, outer) = self.work, (self.inner, self.outer)
        order = self.order or sp.S.Zero
        # A positive function xi**k that no condition pulls below zero shows that there is no negative one.
        powers = [0] if self.order is None else [0, order, -outer[0] * self.stop, -inner[0] * self.start]
        for k in map(sp.sympify, powers):
            margins = [order**2 - k**2]
            margins += [k + outer[0] * self.stop if outer[1] else sp.S.One]
            if self.is_singular:
                margins += [sp.S.One if self.order is None else order - k]
            else:
                margins += [-inner[0] * (self.start or 1) - k if inner[1] else sp.S.One]
            signs = [work.sign(short(margin)) for margin in margins]
            if all(sign in (0, 1) for sign in signs):
                return 0, None if any(signs) else self.s**k
        # Otherwise Sturm's theorem counts them, by the zeros of the solution for mu = 0.
        z = self._inner_solution(sp.S.Zero)
        if not self.is_singular:
            z *= work.chosen(short((z if inner[1] else self._slope(z)).xreplace({self.s: self.start})), 1)
        value = work.chosen(short(z.xreplace({self.s: self.stop})), 1)
        left = work.chosen(self._left(outer, z, self.stop), value or 1)
        count = (value < 0) + (bool(outer[1]) and (value * left < 0 or value == 0))
        return count, z if left == 0 else None

    def _eigenfunction(self, z: sp.Expr, square: sp.Expr, frequency: sp.Expr = sp.S.Zero) -> Eigenfunction:
        """`square` is the eigenvalue without the shift, and `frequency` vanishes for it."""
        work, x, s, slope = self.work, self.x, self.s, self._slope(z)
        weight = short(self.form.speed * self.area.xreplace({s: self.xi}) / self.h)
        dual = weight * z.xreplace({s: self.xi})

        def simplified(expr: sp.Expr) -> sp.Expr:
            return expr.xreplace({frequency: sp.S.Zero}) if isinstance(frequency, _BESSEL) else expr

        def at(expr: sp.Expr, place: sp.Expr) -> sp.Expr:
            found = expr.xreplace({s: place})
            kinds = (sp.sin, sp.cos, *_BESSEL)
            return found.replace(
                lambda f: isinstance(f, kinds), lambda f: f.func(*f.args[:-1], sp.expand(short(f.args[-1])))
            )

        def edge(f: sp.Expr, end: sp.Expr) -> sp.Expr:
            if self.is_singular and end == self.ends[0]:
                return sp.S.Zero
            place, own = at_point(self.xi, {x: end}), f / self.h
            value, rate = (at_point(e, {x: end}) for e in (own, own.diff(x) / self.speed))
            own_value, own_slope = self._on_the_edge(z, slope, place)
            return (1 if self.ends == self.form.ends else -1) * at(
                self.area * (rate * own_value - value * own_slope), place
            )

        exact = None
        if square != 0 and self.order is not None and self.has_green:
            exact = partial(by_parts, work, x, partial(self.form.applied, shift=self.shift), square, edge)
        if square == 0:
            norm = integral(work, self.area, z**2, s, (self.start, self.stop))
        else:  # Lommel's integral, and its like for circular functions
            ends = [(1, self.stop), *[(-1, self.start)] * (not self.is_singular)]
            norm = sp.Add(
                *(k * at(self._primitive(*self._on_the_edge(z, slope, p), square), p) for k, p in ends)
            )
        norm = short(sp.expand_mul(simplified(norm)), always=True)
        return Eigenfunction(
            -self.form.sign * (square + self.shift), self._in_x(z), dual, norm, exact, simplified
        )

    def _on_the_edge(self, z: sp.Expr, slope: sp.Expr, place: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        """The value and the slope, with one written by the other where a condition joins them."""
        for (a, b), end in ((self.inner, self.start), (self.outer, self.stop)):
            if short(place - end) == 0:
                return (z, -a * z) if b else (sp.S.Zero, slope)
        return z, slope

    def _primitive(self, z: sp.Expr, slope: sp.Expr, square: sp.Expr) -> sp.Expr:
        s = self.s
        if self.order is None:
            return s * (z**2 + slope**2 / square) / 2 - z * slope / (2 * square)
        return (s**2 * slope**2 + (square * s**2 - self.order**2) * z**2) / (2 * square)

    def _series(self, separation: Separation, count: sp.Expr) -> Series:
        """The positive eigenvalues, or the negative ones if the `count` is finite."""
        work, is_negative, length = self.work, count != sp.oo, short(self.stop - self.start)
        root = sp.Dummy(unused_name("z", work.names), positive=True, dummy_index=1)
        left = self._left(self.outer, self._inner_solution(root / length, is_negative=is_negative), self.stop)
        factors = sp.Mul.make_args(short(left, always=True))
        frequency = sp.Mul(*(f for f in factors if f.has(root) and not work.order.known(f)))

        def make(w: sp.Expr) -> Eigenfunction:
            mu = short(w / length, always=True)
            z = self._inner_solution(mu, is_negative=is_negative)
            return self._eigenfunction(z, -(mu**2) if is_negative else mu**2, frequency.xreplace({root: w}))

        if frequency in (sp.sin(root), sp.cos(root)):
            shift = sp.S.Half if frequency.func is sp.cos else 0
            return Series(modes_by(work, self.x, separation, lambda n: make(sp.pi * (n - shift))))
        if count == 1 and not (slope := frequency.diff(root)).has(root):
            only = short(root - frequency / slope)
            return Series(modes_by(work, self.x, separation, lambda _: make(only)), count)
        curve = sp.Lambda(root, frequency)
        if is_negative and is_number(nth_root(count, curve)):
            try:
                nth_root(count, curve).evalf()
            except UnsupportedError:
                raise Unsolved("two negative eigenvalues are too close to be told apart") from None
        return Series(modes_by(work, self.x, separation, make), count, lambda n: nth_root(n, curve))

    def _lifts(self) -> Iterator[sp.Expr]:
        kept, other = self._kernel()
        if self.is_singular:
            yield from (kept, kept * self.s**2)
        elif self.order is None or self.work.indices_in(self.order):
            yield from (self.s**k for k in range(4))
        else:
            yield from (kept, other, kept * self.s**2)

    def family(self, separation: Separation) -> Family:
        negatives, steady = self._lowest_modes()
        if steady is not None and len(collected(steady, [self.s])) > 1:
            steady = sp.factor_terms(steady).as_independent(self.s, as_Add=False)[1]
        zero = [] if steady is None else [self._eigenfunction(steady, sp.S.Zero)]
        counts = [*[sp.Integer(negatives)] * bool(negatives), sp.oo]
        return Family(
            self.x,
            "the circular eigenfunctions" if self.order is None else "the cylinder functions",
            singles_of(self.work, self.x, separation, zero),
            [self._series(separation, count) for count in counts],
            [self._in_x(z) for z in self._lifts()],
            self.ends[: self.is_singular],
            f"are bounded at {self.x} = {self.ends[0]}" if self.is_singular else None,
        )
