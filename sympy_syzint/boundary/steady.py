"""The amplitudes across a domain: an ODE of second order with a condition at each end.

An end is *open* if it is singular or infinite. The condition there is that the solution is bounded.
"""

from __future__ import annotations

from collections.abc import Sequence

import sympy as sp

from ..expressions.restriction import Singular
from ..field.undefined_functions import with_meanings
from ..line.breaks import criticals
from ..line.limits import Limit, limit_of
from ..line.zeros import Line
from .box import Box, Row, Unsolved
from .factoring import short
from .fundamental import fundamental_system
from .integrals import integral
from .laplace import Resolvent
from .linear_algebra import general
from .pieces import POLYNOMIAL, growth_of, jumps_of
from .terms import collected
from .work import Proviso, Work

_RADIATING = "the solutions oscillate towards infinity, and a condition of radiation is out of scope"


class TwoPoint:
    """The problem y'' + drift*y' - potential*y = source."""

    def __init__(self, work: Work, box: Box) -> None:
        self.work, self.box = work, box
        ((self.x, self.ends),) = box.ranges.items()
        x, (row,) = self.x, box.on(None)
        lead = row.coefficient(x, x)
        work.divide(sp.factor_terms(lead).as_independent(x, as_Add=False)[0])
        self.drift, self.potential = short(row.coefficient(x) / lead), short(-row.coefficient() / lead)
        self.source, self.lead = row.value / lead, lead
        self.is_constant = not sp.Tuple(self.drift, self.potential).has(x)
        singular, line = criticals(sp.Tuple(self.drift, self.potential), [x]), Line(x, work.order)
        if not work.has_no_zero([*singular, *[lead] * lead.has(x)], x):
            raise Unsolved(f"the equation is singular inside the range of {x}")
        self.open = [e for e in self.ends if e.is_infinite or any(line.vanishes(g, e) for g in singular)]
        self.rows = {end: [row for row in box.on(x) if row.places == {end}] for end in self.ends}
        closed = [end for end in self.ends if end not in self.open]
        if any(len(row.places) > 1 for row in box.on(x)) or any(len(self.rows[end]) != 1 for end in closed):
            raise Unsolved(f"each end of {x} needs one condition of its own")
        if any(len(key.by) > 1 for row in box.on(x) for key in row.terms):
            raise Unsolved("a condition has the order of the equation")
        work.notes += [f"are bounded at {x} = {end}" for end in self.open if not end.is_infinite]
        work.notes += [f"are bounded in {x}"] * any(end.is_infinite for end in self.open)

    def solution(self) -> sp.Expr:
        work, x, (low, high) = self.work, self.x, self.ends
        enough = self._maximum_principle()
        is_sure = bool(enough) and all(work.sign(e) == 1 for e in enough)
        if is_sure and self.box.is_zero():
            return sp.S.Zero
        (left, spare), (right, _) = map(self._adapted, self.ends)
        divisor = short(self._wronskian(left, right) if len(self.open) == 2 else self._left_by(left, right))
        if not is_sure and not work.indices_in(divisor) and work.is_zero(divisor):
            return self._resonant(left, spare)
        if work.indices_in(divisor) and not is_sure:
            work.provisos.append(Proviso(divisor, enough, is_removable=False))
        elif not is_sure:
            work.divide(divisor)
        steady, rest = self._steady()
        total = steady + self._by_green(rest, left, right)
        for end, shape in ((high, left), (low, right)):
            if end not in self.open:
                (row,) = self.rows[end]
                total += (row.value - row.applied([steady])) * shape / short(row.applied([shape]))
        for end in self.open:
            if not all(work.is_zero(self._at(row, total, end) - row.value) for row in self.rows[end]):
                raise Unsolved(f"the bounded solution does not meet the condition at {x} = {end}")
        return total

    def _maximum_principle(self) -> tuple[sp.Expr, ...]:
        """Expressions whose being positive shows that there is just one solution. There may be none."""
        work, x, gains = self.work, self.x, []
        if sp.Tuple(self.drift, self.potential).has(sp.I):
            return ()
        for end, side in zip(self.ends, (-1, 1), strict=True):
            for row in self.rows[end] if end not in self.open else ():
                if (slope := row.coefficient(x)) != 0 and work.sign(
                    loss := side * row.coefficient() / slope
                ) not in (0, 1):
                    gains.append(loss)
        if gains:  # An end that feeds the solution is outweighed by a large potential.
            if not self.is_constant or self.drift != 0 or self.open or work.indices_in(*gains):
                return ()
            gain = sp.Add(*(sp.Abs(g) for g in gains))
            return (self.potential - gain * (gain + 1 / (self.ends[1] - self.ends[0])),)
        parts = collected(sp.expand(self.potential) if self.potential.has(x) else self.potential, [x])
        if (
            len(parts) == 2
            and 1 in parts
            and work.sign(parts[sp.S.One]) != 1
            and not self.ends[1].is_infinite
        ):
            # A centrifugal term is least at the outer end, and may outweigh a negative constant there.
            ((part, c),) = ((part, c) for part, c in parts.items() if part != 1)
            if work.sign(c * part.diff(x)) == -1 and self.ends[1] not in self.open:
                return (self.potential.xreplace({x: self.ends[1]}),)
        signs = {part: work.sign(part) for part in parts}
        return () if None in signs.values() else tuple(signs[part] * c for part, c in parts.items())

    def _pair(self, anchor: sp.Expr) -> Sequence[sp.Expr]:
        if not self.is_constant:
            return fundamental_system(self.work, self.x, self.drift, self.potential)
        work, distance = self.work, self.x - anchor
        size, square = sp.exp(-self.drift * distance / 2), short(self.potential + self.drift**2 / 4)
        if work.is_zero(square):
            return size * distance, size
        work.divide(square)
        is_wave = not square.has(sp.I) and work.sign(square) == -1
        angle = work.root(-square if is_wave else square, any_sign=True) * distance
        return [size * f(angle) for f in ((sp.sin, sp.cos) if is_wave else (sp.sinh, sp.cosh))]

    def _adapted(self, end: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        """The solution that meets the condition at one end, and another one."""
        work, x = self.work, self.x
        if end.is_infinite and self.is_constant:
            return self._decaying(end), x
        first, second = self._pair(end)
        if end not in self.open:
            a, b = (short(self.rows[end][0].applied([f])) for f in (first, second))
        else:
            c, d = sp.Dummy(), sp.Dummy()
            needed = self._limit(c * first + d * second, end, [c, d]).needed
            if not needed:  # Both are bounded, and only a condition there can choose.
                needed = [
                    c * self._at(row, first, end) + d * self._at(row, second, end) for row in self.rows[end]
                ]
                needed = [e for e in needed if e != 0]
            if len(needed) > 1 or (not needed and end.is_infinite and self.potential != 0):
                raise Unsolved(_RADIATING if end.is_infinite else f"no solution is bounded at {x} = {end}")
            if not needed:
                raise Unsolved(f"being bounded at {x} = {end} leaves a choice; give a condition there")
            a, b = (short(needed[0].diff(s)) for s in (c, d))
            if end.is_infinite and work.indices_in(self.potential):
                for e in self._maximum_principle() or [-sp.S.One]:
                    work.require_positive(e, _RADIATING)
        return (first, second) if a == 0 else (second, first) if b == 0 else (b * first - a * second, first)

    def _decaying(self, end: sp.Expr) -> sp.Expr:
        work, side = self.work, sp.sign(end)
        anchor = next((e for e in self.ends if not e.is_infinite), sp.S.Zero)
        if work.is_zero(self.potential) and (self.drift == 0 or work.sign(side * self.drift) == -1):
            return sp.S.One
        if self.drift.has(sp.I) or self.potential.has(sp.I):
            raise Unsolved("it is not known which complex solution decays")
        work.require_positive(self.potential, _RADIATING)
        return sp.exp(
            -(self.drift / 2 + side * work.root(self.potential + self.drift**2 / 4)) * (self.x - anchor)
        )

    def _limit(self, expr: sp.Expr, end: sp.Expr, constants: Sequence[sp.Symbol] = ()) -> Limit:
        try:
            return limit_of(expr, self.x, end, 1 if end == self.ends[0] else -1, constants, self.work.order)
        except Singular:
            raise Unsolved(f"the behaviour at {self.x} = {end} is not known") from None

    def _at(self, row: Row, y: sp.Expr, end: sp.Expr) -> sp.Expr:
        if end not in self.open:
            return row.applied([y])
        whole = sp.Add(*(c * y.diff(self.x, len(key.by)) for key, c in row.terms.items()))
        limits = [(c, self._limit(part, end)) for part, c in collected(whole, [self.x]).items()]
        if any(limit.needed for _, limit in limits):
            raise Unsolved(f"the behaviour at {self.x} = {end} is not known")
        return sp.Add(*(c * limit.value for c, limit in limits))

    def _left_by(self, left: sp.Expr, right: sp.Expr) -> sp.Expr:
        """What the condition at a closed end leaves of the solution for the other end."""
        low, high = self.ends
        return self.rows[low][0].applied([right]) if high in self.open else self.rows[high][0].applied([left])

    def _wronskian(self, a: sp.Expr, b: sp.Expr) -> sp.Expr:
        x, whole = self.x, a * b.diff(self.x) - b * a.diff(self.x)
        if not self.is_constant:
            return self.work.algebra.shortest(whole)
        place = next((e for e in self.ends if not e.is_infinite), sp.S.Zero)
        return short(whole.xreplace({x: place})) * sp.exp(-self.drift * (x - place))

    def _steady(self) -> tuple[sp.Expr, sp.Expr]:
        """A particular solution for the waves in the source, and the rest of the source."""
        work, x = self.work, self.x
        if any(end.is_infinite for end in self.ends) and growth_of(work, self.source, x) > POLYNOMIAL:
            raise Unsolved("the source grows too fast")
        if not self.is_constant or self.source == 0 or self.lead.has(x) or jumps_of(work, self.source, x)[1]:
            return sp.S.Zero, self.source
        if self.potential == 0 and self.open:
            return sp.S.Zero, self.source
        resolvent = Resolvent(work, self.box)
        waves, rest = resolvent.responses(self.source * self.lead, x)
        top = resolvent.numerators[0]
        found = (c * resolvent.inverse(top * own, x, factors, is_steady=True) for c, own, factors in waves)
        return sp.Add(*found), rest / self.lead

    def _by_green(self, source: sp.Expr, left: sp.Expr, right: sp.Expr) -> sp.Expr:
        if source == 0:
            return source
        work, x, (low, high) = self.work, self.x, self.ends
        s, wronskian = work.bound(x, source), self._wronskian(left, right)
        data = with_meanings(source, {x: s})
        found = sp.Add(
            *(
                integral(work, data, outer * (inner / wronskian).xreplace({x: s}), s, ends, is_joined=True)
                for inner, outer, ends in ((left, right, (low, x)), (right, left, (x, high)))
            )
        )
        is_doubtful = any(i.has(sp.oo, -sp.oo) for i in found.atoms(sp.Integral) - source.atoms(sp.Integral))
        if is_doubtful and not (self.is_constant and self.potential != 0):
            raise Unsolved("it is not known whether the integral of the source converges")
        for end in self.open if not self.is_constant or self.potential == 0 else ():
            if not found.has(sp.Integral) and self._limit(found, end).needed:
                raise Unsolved(f"no solution is bounded at {x} = {end}")
        return found

    def _resonant(self, left: sp.Expr, spare: sp.Expr) -> sp.Expr:
        """The problem without data has a solution, so the data must meet a condition."""
        work, (low, high) = self.work, self.ends
        if high in self.open and self.source != 0:
            raise Unsolved("a source on an unbounded domain is in resonance")
        steady, rest = self._steady()
        total = steady + self._by_green(rest, left, spare)
        basis = [left] if self.open else [left, spare]
        if low not in self.open and high in self.open:
            basis = [self._adapted(high)[0]]
        rows = [
            [*(short(self._at(row, f, end)) for f in basis), row.value - self._at(row, total, end)]
            for end in self.ends
            for row in self.rows[end]
        ]
        return total + sp.Add(*map(sp.Mul, general(work, rows, len(basis)), basis))
