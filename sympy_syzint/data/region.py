"""The region in which the answer to a PDE with data holds: a box, and inequalities among the variables."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress

import sympy as sp

from ..expressions.restriction import Singular, at_point
from ..line.breaks import criticals
from ..line.jumps import with_jumps_hidden
from ..line.order import Order, as_inequality
from ..line.zeros import Line
from ..reading.data import Datum
from ..reading.domain import Domain
from .domain import regular_part


class Region:
    def __init__(
        self, box: Domain, places: dict[sp.Symbol, list[sp.Expr]], data: Sequence[Datum], order: Order
    ) -> None:
        """`places` are the values to which data fix each variable."""
        self.box, self.places, self.data, self.order = dict(box), places, data, order
        self.inequalities: list[sp.Basic] = []
        self._positive: list[sp.Expr] = []  # on the data, beside what the box says

    def keep_real(self, equations: Iterable[sp.Expr]) -> None:
        """What stands under a root or a logarithm of the input is positive, unless the data says otherwise."""
        for base in _radicands(sp.Tuple(*equations), list(self.box)):
            if self._sign_on_the_data(base) is None:
                self.keep_positive(base)
        for datum in self.data:
            self._positive += _radicands(datum.source, datum.running)

    def keep_positive(self, g: sp.Expr) -> None:
        self._positive.append(g)
        own = [v for v in self.box if g.has(v)]
        if len(own) == 1 and (slope := g.diff(own[0])).is_number and (sign := self.order.known(slope)):
            (low, high), end = self.box[own[0]], sp.expand(own[0] - g / slope)
            if self.order.compare(low, end) < 0 and self.order.compare(end, high) < 0:
                self.box[own[0]] = (end, high) if sign > 0 else (low, end)
        elif own:
            self.inequalities.append(as_inequality(g))

    def avoid_breaks(self, exprs: Iterable[sp.Expr]) -> None:
        """May raise CannotTell, as it does if a break lies between two parallel pieces of the data."""
        variables = list(self.box)
        found = criticals(sp.Tuple(*(with_jumps_hidden(e, variables) for e in exprs)), variables)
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

    def _runs_along(self, v: sp.Symbol) -> bool:
        terms = ((d, term) for d in self.data for term in d.terms if v in term.unknown.args)
        return any(term.point[term.unknown.args.index(v)].has(*d.running) for d, term in terms if d.running)

    def _inside(self, v: sp.Symbol, *, nonzero: bool) -> sp.Expr:
        """Any value of the variable, or more."""
        low, high = self.box.get(v, (-sp.oo, sp.oo))
        step = sp.Dummy(positive=True)
        if low.is_infinite:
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
                    there = self.order.algebra.shortest(
                        at_point(g, dict(zip(term.unknown.args, term.point, strict=True)))
                    )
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
    nodes = sorted(expr.atoms(sp.Pow, sp.log), key=sp.default_sort_key)
    bases = (node.args[0] for node in nodes if not (node.is_Pow and node.exp.is_integer))
    real = {v: sp.Dummy(real=True) for v in variables}
    return [b for b in bases if b.has(*variables) and not b.has(sp.I) and not b.xreplace(real).is_nonnegative]
