"""The region in which the answer to a PDE with data holds: a box, and inequalities among the variables."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import compress, pairwise

import sympy as sp
from flint import acb
from sympy.core.function import AppliedUndef

from ..certificate.jumps import in_steps, vanishes_with_jumps
from ..errors import UnsupportedError
from ..expressions.restriction import Singular, at_point
from ..field.ball import value_at
from ..field.undefined_functions import outermost, substituted, with_meanings
from ..line.breaks import criticals, real_and_imaginary
from ..line.data_values import relations_of
from ..line.jumps import with_jumps_hidden, with_jumps_shown
from ..line.order import CannotTell, Model, Order, as_inequality, balls, gap
from ..line.zeros import Line, Zero, period_of
from ..reading.data import Datum
from ..reading.domain import Domain, Range
from ..shortcuts import CANONICAL
from .domain import regular_part, suggested

_MAX_STRETCHES = 5  # on each side
_NOISE = 1e-20  # The value of an integral is no more accurate, compared with its size.


class Region:
    def __init__(
        self, box: Domain, places: dict[sp.Symbol, list[sp.Expr]], data: Sequence[Datum], order: Order
    ) -> None:
        """`places` are the values to which data fix each variable."""
        self.box, self.places, self.data, self.order = dict(box), places, data, order
        self.inequalities: list[sp.Basic] = []
        self._positive: list[sp.Expr] = []  # on the data, beside what the box says

    def keep_real(self, equations: Iterable[sp.Expr]) -> None:
        """What stands under a root or a logarithm of the input is positive, if the data allows."""
        for base in _radicands(sp.Tuple(*equations), list(self.box)):
            if self._sign_on_the_data(base) is None:
                self._keep_positive(base)
        for datum in self.data:
            self._positive += _radicands(datum.source, datum.running)

    def _keep_positive(self, g: sp.Expr) -> None:
        self._positive.append(g)
        own = [v for v in self.box if g.has(v)]
        if len(own) == 1 and (slope := g.diff(own[0])).is_number and (sign := self.order.known(slope)):
            (low, high), end = self.box[own[0]], sp.expand(own[0] - g / slope)
            if self.order.compare(low, end) < 0 and self.order.compare(end, high) < 0:
                self.box[own[0]] = (end, high) if sign > 0 else (low, end)
        elif own:
            self.inequalities.append(as_inequality(g))

    def keep_to_met_data(
        self, values: Mapping[sp.Expr, sp.Expr], constants: Sequence[sp.Symbol], may_narrow: bool
    ) -> None:
        """An inverse holds on one branch. So each datum is tried between any two breaks of what it
        leaves, and the box is narrowed to a stretch on which it is met. May raise CannotTell.
        """
        for datum in self.data:
            try:
                left = relations_of(datum, values, constants, self.box, self.order)[-1]
            except Singular:
                raise CannotTell from None
            shown = with_jumps_shown(left)
            has_roots = any(not p.exp.is_integer and not p.base.is_number for p in left.atoms(sp.Pow))
            if not datum.running or (shown == left and not has_roots and not criticals(left, datum.running)):
                continue
            if self.order.algebra.is_zero(left) or (shown != left and self._steps_cancel(shown)):
                continue
            # A step stays hidden as an arbitrary function, since a single point would not show it.
            found = criticals(left, datum.running)
            if any(len(g.free_symbols.intersection(datum.running)) > 1 for g in found):
                raise CannotTell("the branch changes along a curve within the data")
            for s in datum.running:
                own = [g for g in found if g.has(s)]
                pairs = (pair for t in datum.terms for pair in t.place.items())
                v = next((v for v, end in pairs if end == s), None)
                whole = suggested(s, [], self.order) if v is None else self.box[v]
                if (ends := self._met(left, own, Line(s, self.order), whole)) != whole:
                    if v is None or not may_narrow:
                        raise CannotTell
                    self.box[v] = ends

    def _steps_cancel(self, left: sp.Expr) -> bool:
        if self.order.algebra.is_zero(left):
            return True
        variables = list(self.order.algebra.variables)
        with suppress(UnsupportedError), self.order.tentatively():
            if not vanishes_with_jumps(in_steps(left, variables, self.order), variables, self.order):
                raise CannotTell
            return True
        return False

    def _met(self, left: sp.Expr, breaks: Sequence[sp.Expr], line: Line, whole: Range) -> Range:
        """The interval on which `left` vanishes, around the first stretch on which it does."""
        order, walks = self.order, []
        seed = line.between(*whole)
        if any(line.vanishes(g, seed) for g in breaks):
            seed = line.between(seed, (line.next_zero(breaks, seed, whole[1]) or Zero(whole[1])).place)
        for end in whole:
            walks.append(places := [seed])
            while len(places) <= _MAX_STRETCHES and (zero := line.next_zero(breaks, places[-1], end)):
                places.append(zero.place)
                if not zero.is_exact:
                    break
            else:
                places += [end] * (len(places) <= _MAX_STRETCHES)
        points = [*walks[0][:0:-1], *walks[1][1:]]
        model = order.model(symbols=sp.Tuple(left, *points).free_symbols - {line.x})
        if model is None:
            raise CannotTell
        middles = [line.between(a, b) for a, b in pairwise(points)]
        is_met = [self._vanishes(left, line.x, middle, model) for middle in middles]
        for symbol in sorted(model.keys() - {*self.box, *sp.Tuple(*points).free_symbols}, key=str):
            mirrored = {**model, symbol: -model[symbol]}
            if order.known(symbol) is None and not all(
                self._vanishes(left, line.x, middle, mirrored) for middle in compress(middles, is_met)
            ):
                order.chosen(symbol, 1)  # The branch is right for one sign only, so that is assumed openly.
        for symbol in sorted(sp.Tuple(*points).free_symbols - self.box.keys(), key=str):
            order.chosen(symbol, 1)
        reached = [own[-1] == end for own, end in zip(walks, whole, strict=True)]
        span = (points[-1] - points[0]).xreplace(model)
        if all(is_met) and (all(reached) or (span.is_number and period_of(left, line.x) < float(span))):
            return whole
        if not any(is_met):
            raise CannotTell
        first = last = min(
            (k for k, met in enumerate(is_met) if met), key=lambda k: abs(k + 1.9 - len(walks[0]))
        )
        while first and is_met[first - 1]:
            first -= 1
        while is_met[last + 1 : last + 2] == [True]:
            last += 1
        return points[first], points[last + 1]

    def _vanishes(self, left: sp.Expr, s: sp.Symbol, place: sp.Expr, model: Model) -> bool:
        """Whether `left` is zero at the place, and that does not hang on the values of the parameters."""

        def value(expr: sp.Expr) -> acb | None:
            return value_at(with_meanings(expr, {s: place}), 0, self.order.budget, balls(model))

        # The phase of a negative base depends on the exponent.
        for power in (p for p in left.atoms(sp.Pow) if p.base.has(s) and not p.exp.is_number):
            if (base := value(power.base)) is None or not (base.imag.contains(0) and base.real > 0):
                return False
        number, sizes = value(left), (value(term) for term in sp.Add.make_args(left))
        return number is not None and bool(
            number.contains(0) or any(size is not None and abs(number) < _NOISE * abs(size) for size in sizes)
        )

    def avoid_breaks(self, exprs: Iterable[sp.Expr]) -> None:
        """May raise CannotTell, as it does if a break lies between two parallel pieces of the data."""
        variables = list(self.box)
        whole = sp.Tuple(*(with_jumps_hidden(e, variables) for e in exprs))
        for integral in sorted(whole.atoms(sp.Integral), key=CANONICAL):
            self._keep_convergent(integral)
        found = criticals(whole.replace(self._is_real_on_the_data, self._off_the_cut), variables)
        for g in dict.fromkeys(map(sp.factor_terms, found)):
            own = [v for v in variables if g.has(v)]
            if len(own) == 1 and self.places[v := own[0]] and not self._runs_along(v):
                line = Line(v, self.order)
                self.box[v] = regular_part(line, [g], self.box[v], self.places[v])
            elif not self._signs(
                g, {v: self._inside(v, nonzero=sp.Ne(v, 0, evaluate=False) in self.inequalities) for v in own}
            ):
                sign = self._sign_on_the_data(g)
                self.inequalities.append(as_inequality(sign * g) if sign else sp.Ne(g, 0, evaluate=False))

    def _keep_convergent(self, integral: sp.Integral) -> None:
        """No break of the integrand may lie on the path. Those at its ends are found with all the others."""
        integrand, bound, ends = outermost(integral)
        if len(integral.limits) > 1:  # SymPy joins nested integrals.
            self._keep_convergent(integrand)
        anywhere = {v: self._inside(v, nonzero=False) for v in self.box}
        breaks = [
            g
            for g in criticals(integrand, [bound])
            if not (g.has(AppliedUndef) or self._signs(g, {**anywhere, bound: sp.Dummy(real=True)}))
        ]
        is_inner = any(s.is_Dummy and s not in self.box for s in sp.Tuple(*ends).free_symbols)
        # A zero of a linear function can enter the path only through an end.
        if any(is_inner or (g.has(*self.box) and g.diff(bound).has(bound)) for g in breaks):
            raise CannotTell(f"{integral} may diverge")
        moving, fixed = sp.sift(ends, lambda end: bool(end.has(*self.box)), binary=True)
        breaks, line = [g for g in breaks if not g.has(*self.box)], Line(bound, self.order)
        if (
            not (breaks and moving and fixed)
            or fixed[0].is_infinite
            or any(line.vanishes(g, fixed[0]) for g in breaks)
        ):
            return
        low, high = regular_part(line, breaks, (-sp.oo, sp.oo), fixed)
        self.order.provisos[:] = [substituted(g, bound, moving[0]) for g in self.order.provisos]
        for g in (g for g in (gap(moving[0], low), gap(high, moving[0])) if not g.is_infinite):
            if (sign := self._signs(g, anywhere)) in (-1, 0) or self._sign_on_the_data(g) == -1:
                raise CannotTell("an integral starts beyond a singular point")
            if sign is None:
                self._keep_positive(g)

    def _is_real_on_the_data(self, node: sp.Basic) -> bool:
        """Whether it is a complex root or logarithm whose cut may lie along the data."""
        if not (isinstance(node, sp.log) or (node.is_Pow and not node.exp.is_integer)) or not node.args[
            0
        ].has(sp.I):
            return False
        imaginary, terms = (
            real_and_imaginary(node.args[0])[1],
            (t for d in self.data for t in d.terms if t.point),
        )
        places = (term.place for term in terms)
        return imaginary.has(*self.box) and any(self._signs(imaginary, place) == 0 for place in places)

    def _off_the_cut(self, node: sp.Expr) -> sp.Expr:
        real = real_and_imaginary(node.args[0])[0]
        if self._signs(real, {v: self._inside(v, nonzero=False) for v in self.box}) in (-1, 0):
            raise CannotTell("the data lies on a branch cut")
        self._keep_positive(real)
        return node.args[0]

    def _runs_along(self, v: sp.Symbol) -> bool:
        terms = ((d, term) for d in self.data for term in d.terms if v in term.unknown.args)
        return any(term.point[term.unknown.args.index(v)].has(*d.running) for d, term in terms if d.running)

    def _inside(self, v: sp.Symbol, *, nonzero: bool) -> sp.Expr:
        """Any value of the variable, or more."""
        low, high = self.box.get(v, (-sp.oo, sp.oo))
        step = sp.Dummy(positive=True)
        if low.is_infinite or self.order.known(high) in (-1, 0):
            return sp.Dummy(real=True, nonzero=nonzero or None) if high.is_infinite else high - step
        return low + step

    def _signs(self, g: sp.Expr, values: dict[sp.Symbol, sp.Expr]) -> int | None:
        with suppress(Singular):
            return self.order.known(sp.expand(at_point(g, values)))
        return None

    def _sign_on_the_data(self, g: sp.Expr) -> int | None:
        """The sign, if it is the same on all data apart from single points."""
        signs = set()
        for datum in self.data:
            for term in (term for term in datum.terms if term.point):
                try:
                    there = self.order.algebra.shortest(at_point(g, term.place))
                except Singular:
                    continue
                if there != 0:
                    signs.add(self._running_sign(there, datum.running))
        return signs.pop() if len(signs) == 1 else None

    def _running_sign(self, g: sp.Expr, running: Sequence[sp.Symbol]) -> int | None:
        for positive in self._positive:
            if (ratio := sp.cancel(g / positive)).is_number:
                return self.order.known(ratio)
        values = {
            s: sp.Dummy(positive=True) if s in self._positive else self._inside(s, nonzero=True)
            for s in running
        }
        return self._signs(g, values)


def _radicands(expr: sp.Basic, variables: Sequence[sp.Symbol]) -> list[sp.Expr]:
    nodes = sorted(expr.atoms(sp.Pow, sp.log), key=CANONICAL)
    bases = (node.args[0] for node in nodes if not (node.is_Pow and node.exp.is_integer))
    real = {v: sp.Dummy(real=True) for v in variables}
    return [b for b in bases if b.has(*variables) and not b.has(sp.I) and not b.xreplace(real).is_nonnegative]
