"""Equations of first order in time whose kernel is a Gaussian, or Airy's function.

In each variable the equation is u_t = a*u_xx + (b0 + b1*x)*u_x + (c0 + c1*x)*u, with coefficients that may
depend on time. It takes exp(k*x) to the exponential of a quadratic in k, which gives the kernel.
"""

from __future__ import annotations

from functools import reduce

import sympy as sp

from ...field.undefined_functions import with_meanings
from ...line.breaks import criticals, real_and_imaginary
from ...line.zeros import Line
from ...reading.domain import Range
from ..box import Box, Row, Unsolved
from ..evolution import ILL_POSED, initial_values, primitive_between
from ..factoring import short
from ..integrals import gaussian_mean, integral
from ..lifting import without
from ..pieces import EXPONENTIAL, INTEGRABLE, POLYNOMIAL, growth_of, jumps_in_time, unit_step
from ..terms import as_powers, collected, joined, tidied, waves_of
from ..work import Work
from .infinity import without_far_conditions


def diffused(work: Work, box: Box) -> list[sp.Expr] | None:
    t = next((t for t in box.ranges if box.is_initial(t) and box.orders(t) == [1]), None)
    if t is None or box.size > 1 or any(not box.ranges[x][1].is_infinite for x in box.ranges if x != t):
        return None
    (row,), space = box.on(None), [x for x in box.ranges if x != t]
    lead = row.coefficient(t)
    rates = {key.by: short(-c / lead) for key, c in row.terms.items() if key.by != (t,)} if lead != 0 else {}
    if not rates or any(len(set(by)) > 1 or t in by for by in rates):
        return None
    parts = collected(sp.expand(rates.get((), sp.S.Zero)), space)
    if not parts.keys() <= {sp.S.One, *space} or not all(_is_kernel(work, rates, x, t) for x in space):
        return None
    singular = criticals(sp.Tuple(*rates.values(), 1 / lead), [t])
    if (
        lead.has(*space)
        or not work.has_no_zero(singular, t)
        or any(Line(t, work.order).vanishes(g, box.ranges[t][0]) for g in singular)
    ):
        return None
    work.divide(lead.as_independent(t, as_Add=False)[0])
    if any(p.is_infinite for x in parts.keys() & space for own in box.on(x) for p in own.places):
        raise Unsolved("with a potential that grows, a limit at infinity need not last")
    level, box = without_far_conditions(work, box)
    if not parts and not work.varies(start := initial_values(work, box, t)[0, 0]):
        level, box = level + start, without(work, box, [start])  # A constant needs no kernel.
    axes = [_Axis(work, box, x, t, rates, parts.get(x, sp.S.Zero)) for x in space]
    work.steps.append(("convolve", f"with the kernel in {', '.join(map(str, space))}"))
    work.notes += [
        f"grow no faster than {'a power of' if a.is_dispersive else 'an exponential in'} {a.x}" for a in axes
    ]
    first, decay = box.ranges[t][0], parts.get(sp.S.One, sp.S.Zero)

    is_alone = len(axes) == 1 and decay == 0

    def carried(data: sp.Expr, begin: sp.Expr, skipped: _Axis | None = None) -> sp.Expr:
        if data == 0:
            return data
        own = (axis for axis in axes if axis is not skipped)
        found = reduce(lambda value, axis: axis.carried(value, begin), own, data)
        return found * as_powers(sp.exp(primitive_between(work, decay, t, begin, work.bound(t, begin, data))))

    def accumulated(source: sp.Expr, face: _Axis | None = None) -> sp.Expr:
        """Duhamel's principle. The integral is in the time since the source acted."""

        def response(data: sp.Expr, begin: sp.Expr) -> sp.Expr:
            return carried(data, begin, face) * (1 if face is None else face.from_the_face(t - begin))

        smooth, jumps = jumps_in_time(work, source, t)
        total, since = sp.S.Zero, work.bound(t, source, ends=(sp.S.Zero, sp.oo))
        for (place, order), c in {(first, -1): smooth, **jumps}.items():
            if order > 1:
                raise Unsolved("the derivative of an impulse is not supported here")
            step = unit_step(work, t - place)
            if order == 1:
                total += response(c, place) * step
            elif face and is_alone and (steady := face.of_a_constant(c, t - place)) is not None:
                total += steady * step
            elif c != 0:
                whole = response(with_meanings(c, {t: t - since}), t - since)
                total += integral(work, whole, sp.S.One, since, (sp.S.Zero, t - place)) * step
        return total

    total = carried(initial_values(work, box, t)[0, 0], first) + accumulated(box.on(None)[0].value / lead)
    return [level + total + sp.Add(*(accumulated(axis.given, axis) for axis in axes if axis.given != 0))]


def _is_kernel(work: Work, rates: dict[tuple[sp.Symbol, ...], sp.Expr], x: sp.Symbol, t: sp.Symbol) -> bool:
    own = {len(by): c for by, c in rates.items() if x in by}
    if max(own, default=0) == 3 and 2 not in own:
        return not any(work.varies(c) for c in (*own.values(), rates.get((), sp.S.Zero).diff(x)))
    drift = own.get(1, sp.S.Zero)
    fixed = (own.get(2, x), drift.diff(x), sp.expand(drift - x * drift.diff(x)))
    return max(own, default=0) == 2 and not any(work.varies(c.xreplace({t: sp.S.Pi})) for c in fixed)


class _Axis:
    """The part of the equation in one variable, which is on the whole line or on a half line."""

    def __init__(
        self,
        work: Work,
        box: Box,
        x: sp.Symbol,
        t: sp.Symbol,
        rates: dict[tuple[sp.Symbol, ...], sp.Expr],
        c1: sp.Expr,
    ) -> None:
        self.work, self.x, self.t, self.ends, self.c1 = work, x, t, box.ranges[x], c1
        drift, self.a, self.cubic = (rates.get((x,) * k, sp.S.Zero) for k in (1, 2, 3))
        self.b0, self.b1 = drift.xreplace({x: sp.S.Zero}), drift.diff(x)
        real, imaginary = real_and_imaginary(sp.expand(self.a or self.cubic))
        self.is_dispersive = real == 0 or self.a == 0
        if (imaginary != 0 and self.a == 0) or not (
            work.sign(imaginary or real) if self.is_dispersive else work.chosen(real, 1) > 0
        ):
            raise Unsolved(ILL_POSED)
        if imaginary != 0 and (self.b1.has(sp.I) or (self.is_dispersive and drift.has(sp.I))):
            raise Unsolved(ILL_POSED)
        if not self.is_dispersive and sp.Tuple(drift, c1).has(sp.I):
            raise Unsolved("a complex drift is not supported")
        self.given, self.loss, self.gauge = sp.S.Zero, None, sp.S.Zero
        if self.ends[0].is_infinite != (not box.on(x)) or len(box.on(x)) > 1:
            raise Unsolved(f"{x} = {self.ends[0]} needs one condition, and has {len(box.on(x))}")
        for row in box.on(x):
            self._read_face(row)

    def _read_face(self, row: Row) -> None:
        """The drift is removed by the factor exp(gauge*x). Then u_x = loss*u on the face, or u = 0."""
        work, x = self.work, self.x
        if (
            self.a == 0
            or self.b1 != 0
            or self.c1 != 0
            or any(map(work.varies, (self.a, self.b0, *row.terms.values())))
        ):
            raise Unsolved("on a half line the coefficients must be constant, and the order must be 2")
        if any(key.by not in ((), (x,)) for key in row.terms):
            raise Unsolved(f"the condition at {x} = {self.ends[0]} may hold only the value and the slope")
        self.gauge, slope = -self.b0 / (2 * self.a), row.coefficient(x)
        work.divide(slope or row.coefficient())
        self.given = row.value / (slope or row.coefficient())
        self.loss = None if slope == 0 else short(-row.coefficient() / slope - self.gauge)

    def carried(self, data: sp.Expr, begin: sp.Expr) -> sp.Expr:
        """The solution that is `data` at the time `begin`."""
        work, x, t = self.work, self.x, self.t
        self._require_tame(data)
        s = work.bound(x, data)
        data = with_meanings(data, {x: s})
        if self.cubic != 0:
            sign = work.chosen(-self.cubic, 1)
            width = (-3 * sign * self.cubic * (t - begin)) ** sp.Rational(1, 3)
            kernel = sp.airyai(sign * (x + self.b0 * (t - begin) - s) / width) / width
            return integral(work, data, kernel, s, self.ends)
        if self.ends[0].is_infinite:
            size, centre, spread = self._moments(begin)
            return size * self._mean(data, s, centre, spread)
        low, spread = self.ends[0], self.a * (t - begin)
        data = data * sp.exp(-self.gauge * (s - low))
        own, image = (self._mean(data, s, centre, spread) for centre in (x, 2 * low - x))
        found = own - image if self.loss is None else own + image
        if self.loss:
            found -= integral(work, data, self._leak(x + s - 2 * low, spread), s, self.ends)
        return found * sp.exp(self.gauge * (x - low) - self.gauge**2 * spread)

    def _require_tame(self, data: sp.Expr) -> None:
        work, x = self.work, self.x
        if self.is_dispersive and self.a != 0 and self.ends[0].is_infinite:
            # Plane waves have a closed form. A chirp that does not fall off would pass through a focus.
            own = ((part, waves_of(part, x)) for part in collected(data, [x]))
            plane = [p for p, waves in own if waves and not any(w.exponent.diff(x).has(x) for w in waves)]
            data = sp.Add(
                *(p for p in collected(data, [x]) if p not in plane or growth_of(work, p, x) > POLYNOMIAL)
            )
        if growth_of(work, data, x) > (INTEGRABLE if self.is_dispersive else EXPONENTIAL):
            raise Unsolved(f"the data grows too fast in {self.x}, or its growth is not known")

    def _moments(self, begin: sp.Expr) -> tuple[sp.Expr, sp.Expr, sp.Expr]:
        """The factor of the Gaussian, its centre and half its variance."""
        work, t = self.work, self.t

        def primitive(rate: sp.Expr) -> sp.Expr:
            rate = sp.Add(*(c * joined(part) for part, c in collected(sp.expand_mul(rate), [t]).items()))
            fixed = sp.Dummy()  # The start may itself hold t.
            found = primitive_between(work, rate, t, fixed, work.bound(t, rate, begin))
            return found.xreplace({fixed: start})

        start = sp.Dummy(real=True)
        stretch = as_powers(sp.exp(primitive(self.b1)))
        tilt = stretch * primitive(self.c1 / stretch)
        centre = stretch * self.x + primitive((2 * self.a * tilt + self.b0) * stretch)
        exponent = primitive((self.a * tilt + self.b0) * tilt) + tilt * self.x
        found = (exponent, centre, primitive(self.a * stretch**2))
        exponent, centre, spread = (
            tidied(_with_joined(e.xreplace({start: begin})), work.ranges) for e in found
        )
        return sp.exp(exponent), centre, short(spread)

    def _mean(self, data: sp.Expr, s: sp.Symbol, centre: sp.Expr, spread: sp.Expr) -> sp.Expr:
        def exact(part: sp.Expr, ends: Range) -> sp.Expr | None:
            waves = waves_of(part, s)
            return None if waves is None else gaussian_mean(self.work, waves, s, centre, spread, ends)

        return integral(self.work, data, _gaussian(s - centre, spread), s, self.ends, exact)

    def _leak(self, distance: sp.Expr, spread: sp.Expr) -> sp.Expr:
        """What a face that exchanges with its surroundings takes from the image."""
        h = self.loss or sp.S.Zero
        return (
            h
            * sp.exp(h * distance + h**2 * spread)
            * sp.erfc(distance / (2 * sp.sqrt(spread)) + h * sp.sqrt(spread))
        )

    def from_the_face(self, since: sp.Expr) -> sp.Expr:
        """The response to an impulse in the condition."""
        distance, spread = self.x - self.ends[0], self.a * since
        kernel = _gaussian(distance, spread)
        own = (
            distance * kernel / since
            if self.loss is None
            else self.a * (self._leak(distance, spread) - 2 * kernel)
        )
        return own * sp.exp(self.gauge * distance - self.gauge**2 * spread)

    def of_a_constant(self, value: sp.Expr, since: sp.Expr) -> sp.Expr | None:
        """The response to a constant on a face without drift, if there is nothing but this variable."""
        if self.work.varies(value) or self.gauge != 0:
            return None
        distance, spread = self.x - self.ends[0], self.a * since
        step = sp.erfc(distance / (2 * sp.sqrt(spread)))
        if self.loss is None:
            return value * step
        if self.loss == 0:
            return value * (distance * step - 4 * spread * _gaussian(distance, spread))
        self.work.divide(self.loss)
        return value * (self._leak(distance, spread) / self.loss - step) / self.loss


def _gaussian(distance: sp.Expr, spread: sp.Expr) -> sp.Expr:
    return sp.exp(-(distance**2) / (4 * spread)) / (2 * sp.sqrt(sp.pi) * sp.sqrt(spread))


def _with_joined(expr: sp.Expr) -> sp.Expr:
    return sp.Add(*map(joined, sp.Add.make_args(sp.expand_mul(expr))))
