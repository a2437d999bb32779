"""Hyperbolic equations in one variable of space, piece by piece along their characteristics."""

from __future__ import annotations

import sympy as sp

from ...expressions.restriction import at_point
from ...field.undefined_functions import with_meanings
from ..box import Box, Unsolved
from ..evolution import initial_values
from ..factoring import short
from ..integrals import integral
from ..pieces import jumps_in_time
from ..terms import tidied
from ..work import Work
from .infinity import without_far_conditions

_WHOLE = (-sp.oo, sp.oo)


def _axes(work: Work, box: Box, order: int) -> tuple[sp.Symbol, sp.Symbol] | None:
    """The time and the space, for one equation of this order in both with constant coefficients."""
    if box.size > 1 or len(box.ranges) != 2 or any(box.orders(v) != [order] for v in box.ranges):
        return None
    t, x = box.ranges
    t, x = (
        (t, x)
        if box.is_initial(t) and box.ranges[t][1].is_infinite and not (box.is_initial(x) and x.name == "t")
        else (x, t)
    )
    is_plain = not any(work.varies(c) or c.has(sp.I) for row in box.rows for c in row.terms.values())
    return (t, x) if box.is_initial(t) and is_plain and box.on(None)[0].coefficient(t, x) == 0 else None


def _joined(work: Work, ahead: sp.Expr, behind: sp.Expr, distance: sp.Expr) -> sp.Expr:
    """The answer is `ahead` where the `distance` from the characteristic through the corner is positive."""
    ahead, behind = (tidied(e, work.ranges) for e in (ahead, behind))
    return ahead if ahead == behind else sp.Piecewise((ahead, distance > 0), (behind, True))


def transported(work: Work, box: Box) -> list[sp.Expr] | None:
    """u_t + c*u_x + k*u = q, with values at the start and where the flow enters."""
    if (axes := _axes(work, box, 1)) is None:
        return None
    (t, x), (row,) = axes, box.on(None)
    lead = row.coefficient(t)
    speed, loss = short(row.coefficient(x) / lead), short(row.coefficient() / lead)
    if not box.is_initial(x) or any(key.by for key in box.on(x)[0].terms):
        return None
    if work.chosen(speed, 1) < 0:
        raise Unsolved(
            f"the flow leaves the domain at {x} = {box.ranges[x][0]}, so no value can be given there"
        )
    work.divide(lead)
    start, inflow = (initial_values(work, box, v)[0, 0] for v in (t, x))
    (first, _), (low, _) = box.ranges[t], box.ranges[x]

    def along(data: sp.Expr, age: sp.Expr) -> sp.Expr:
        since = work.bound(t, row.value, ends=(sp.S.Zero, sp.oo))

        def earlier(expr: sp.Expr, by: sp.Expr) -> sp.Expr:
            return with_meanings(expr, {t: sp.expand(t - by), x: sp.expand(x - speed * by)})

        added = integral(
            work, earlier(row.value / lead, since), sp.exp(-loss * since), since, (sp.S.Zero, age)
        )
        return earlier(data, age) * sp.exp(-loss * age) + added

    work.steps.append(("follow", "the characteristics from the start and from the boundary"))
    return [
        _joined(
            work, along(start, t - first), along(inflow, (x - low) / speed), x - low - speed * (t - first)
        )
    ]


def propagated(work: Work, box: Box) -> list[sp.Expr] | None:
    """u_tt + 2*b*u_t + k*u = c**2*u_xx + q on a line or a half line, by Riemann's function."""
    if (axes := _axes(work, box, 2)) is None or not box.ranges[axes[1]][1].is_infinite:
        return None
    (t, x), (row,) = axes, box.on(None)
    lead = row.coefficient(t, t)
    square = short(-row.coefficient(x, x) / lead)
    if row.coefficient(x) != 0 or work.chosen(square, 1) < 0:
        return None
    work.divide(lead)
    level, box = without_far_conditions(work, box)
    damping = short(row.coefficient(t) / (2 * lead))
    mass = short(row.coefficient() / lead - damping**2)
    start, first, (low, _) = initial_values(work, box, t), box.ranges[t][0], box.ranges[x]
    wave = _Wave(work, x, t, first, work.root(square), mass)
    # With the factor exp(b*t) the damping is gone.
    factor = sp.exp(damping * (t - first))
    data = start[0, 0], start[0, 1] + damping * start[0, 0], box.on(None)[0].value * factor / lead
    work.steps.append(
        ("follow", "the characteristics from the start" + " and their reflections" * bool(box.on(x)))
    )
    if low.is_infinite:
        return [level + wave.free(*data) / factor]
    if len(box.on(x)) != 1 or any(len(key.by) > 1 for key in box.on(x)[0].terms):
        raise Unsolved(f"{x} = {low} needs one condition of at most first order, and has {len(box.on(x))}")
    (face,) = box.on(x)
    value, slope, rate = (
        face.coefficient() - damping * face.coefficient(t),
        face.coefficient(x),
        face.coefficient(t),
    )
    if mass == 0:
        behind = wave.reflected(*data, low, (value, slope, rate), face.value * factor)
    elif face.value == 0 and len(face.terms) == 1 and rate == 0:
        behind = wave.with_image(*data, low, 1 if slope != 0 else -1)
    else:
        raise Unsolved("with dispersion, the end of a half line must be fixed or free")
    ahead = wave.free(*data)
    return [
        _joined(work, level + ahead / factor, level + behind / factor, x - low - wave.speed * (t - first))
    ]


class _Wave:
    """The equation v_tt + mass*v = speed**2*v_xx + source."""

    def __init__(
        self, work: Work, x: sp.Symbol, t: sp.Symbol, first: sp.Expr, speed: sp.Expr, mass: sp.Expr
    ) -> None:
        self.work, self.x, self.t, self.first, self.speed, self.mass = work, x, t, first, speed, mass

    def _riemann(self, distance: sp.Expr, since: sp.Expr, order: int = 0) -> sp.Expr:
        """Riemann's function, or with the `order` 1 its derivative in time."""
        if self.mass == 0:
            return sp.Integer(1 - order)
        sign = -1 if self.work.sign(self.mass) == -1 else 1
        own, interval = (
            self.work.root(sign * self.mass, any_sign=True),
            sp.sqrt(since**2 - distance**2 / self.speed**2),
        )
        function = (sp.besselj if sign > 0 else sp.besseli)(order, own * interval)
        return -sign * own * since * function / interval if order else function

    def _over(
        self, data: sp.Expr, centre: sp.Expr, since: sp.Expr, low: sp.Expr | None, order: int = 0
    ) -> sp.Expr:
        """The integral over the base of the characteristic triangle, from `low` on if that cuts it."""
        s = self.work.bound(self.x, data)
        kernel, reach = self._riemann(centre - s, since, order) / (2 * self.speed), self.speed * since
        ends = sp.expand(centre - reach) if low is None else low, sp.expand(centre + reach)
        return (
            integral(self.work, with_meanings(data, {self.x: s}), kernel, s, ends) if kernel != 0 else kernel
        )

    def _moved(self, data: sp.Expr, place: sp.Expr) -> sp.Expr:
        return with_meanings(data, {self.x: sp.expand(place)})

    def _sources(
        self, source: sp.Expr, centre: sp.Expr, low: sp.Expr | None, ages: tuple[sp.Expr, sp.Expr]
    ) -> sp.Expr:
        if source == 0:
            return source
        work, t = self.work, self.t
        smooth, jumps = jumps_in_time(work, source, t)
        impulses = {part: c for part, c in jumps.items() if part[1]}
        if (
            any(order > 1 for _, order in impulses)
            or (impulses and work.varies(ages[0]))
            or (impulses and ages[1].has(self.x))
        ):
            raise Unsolved("an impulse in time is not supported here")
        since = work.bound(t, source, ends=(sp.S.Zero, sp.oo))
        lasting = smooth + sp.Add(*(c * sp.Heaviside(t - p) for (p, order), c in jumps.items() if not order))
        inner = self._over(with_meanings(lasting, {t: t - since}), centre, since, low)
        kicks = (self._over(c, centre, t - p, low) * sp.Heaviside(t - p) for (p, _), c in impulses.items())
        return integral(work, inner, sp.S.One, since, ages) + sp.Add(*kicks)

    def _part(self, f: sp.Expr, g: sp.Expr, centre: sp.Expr, low: sp.Expr | None) -> sp.Expr:
        since = self.t - self.first
        right = self._moved(f, centre + self.speed * since) / 2
        return right + self._over(g, centre, since, low) + self._over(f, centre, since, low, 1)

    def free(self, f: sp.Expr, g: sp.Expr, source: sp.Expr) -> sp.Expr:
        """The solution where no boundary is felt, for the initial value `f` and the initial rate `g`."""
        x, since = self.x, self.t - self.first
        left = self._moved(f, x - self.speed * since) / 2
        return left + self._part(f, g, x, None) + self._sources(source, x, None, (sp.S.Zero, since))

    def _direct(self, f: sp.Expr, g: sp.Expr, source: sp.Expr, low: sp.Expr, centre: sp.Expr) -> sp.Expr:
        """What arrives at `centre` without a reflection, once the boundary is felt."""
        since, reach = self.t - self.first, (self.x - low) / self.speed
        near = self._sources(source, centre, None, (sp.S.Zero, reach)) if centre == self.x else 0
        return self._part(f, g, centre, low) + near + self._sources(source, centre, low, (reach, since))

    def with_image(self, f: sp.Expr, g: sp.Expr, source: sp.Expr, low: sp.Expr, sign: int) -> sp.Expr:
        return self._direct(f, g, source, low, self.x) + sign * self._direct(
            f, g, source, low, 2 * low - self.x
        )

    def reflected(
        self,
        f: sp.Expr,
        g: sp.Expr,
        source: sp.Expr,
        low: sp.Expr,
        face: tuple[sp.Expr, sp.Expr, sp.Expr],
        given: sp.Expr,
    ) -> sp.Expr:
        """Without dispersion the boundary sends out one wave, which an ODE in time fixes.

        `face` has the coefficients of v, v_x and v_t in the condition. The wave that arrives is a function
        of t + x/speed, so its slope follows from its rate.
        """
        work, x, t, first = self.work, self.x, self.t, self.first
        value, slope, rate = face
        direct = self._direct(f, g, source, low, x)
        arriving = at_point(direct, {x: low})
        inward, outward = short(rate + slope / self.speed), short(rate - slope / self.speed)
        if work.is_zero(outward):
            if inward != 0 or value == 0:
                raise Unsolved("the condition at the end does not fix the wave that leaves it")
            work.divide(value)
            leaving = given / value - arriving
        else:
            # outward*R' + value*R = given - inward*A' - value*A, and R starts where the initial value ends.
            work.divide(outward)
            corner = at_point(f, {x: low}) / 2
            s, loss, echo = work.bound(t, given, arriving), value / outward, inward / outward
            forcing = with_meanings(given / outward + short(loss * (echo - 1)) * arriving, {t: s})
            added = integral(work, forcing, sp.exp(-loss * (t - s)), s, (first, t))
            leaving = (1 + echo) * corner * sp.exp(-loss * (t - first)) - echo * arriving + added
        return direct + with_meanings(leaving, {t: sp.expand(t - (x - low) / self.speed)})
