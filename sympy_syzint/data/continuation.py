"""Makes the general solution of an ODE, which is local, hold on a whole interval.

Where the ODE is regular its solutions are analytic, even if their formula breaks. The formula is first
rewritten. At each break that is left, the limits of the values and their derivatives from both sides give the
constants of the next piece.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress

import sympy as sp

from ..expressions.restriction import Singular
from ..line.breaks import criticals
from ..line.limits import limit_of
from ..line.order import CannotTell
from ..reading.domain import Range
from .constants import Constants
from .integrals import with_lower_limits
from .rewriting import Rewriting, with_plain_integrals

Values = dict[sp.Expr, sp.Expr]
_MAX_BREAKS = 8  # on each side


class Continuation:
    def __init__(
        self,
        values: Mapping[sp.Expr, sp.Expr],
        constants: Sequence[sp.Symbol],
        orders: Mapping[sp.Expr, int],
        rewriting: Rewriting,
        solver: Constants,
    ) -> None:
        """`orders` says how many derivatives of each unknown it takes to fix a solution."""
        self.rewriting, self.line, self.x, self.solver = rewriting, rewriting.line, rewriting.x, solver
        self.values = {u: with_plain_integrals(value, self.x) for u, value in values.items()}
        self.constants, self.orders = constants, orders

    def around(self, anchor: sp.Expr) -> tuple[Values, Range]:
        """The values, and the part of the interval around `anchor` on which they hold."""
        ends, order = self.rewriting.ends, self.line.order
        first, point = self._local(anchor, ends[0] if order.compare(anchor, ends[1]) == 0 else ends[1])
        (below, low), (above, high) = (self._walk(first, point, end) for end in ends)
        if not below and not above:
            return first, (low, high)
        formulas = [*(values for _, _, values in reversed(below)), first, *(values for _, _, values in above)]
        joints = [*reversed(below), *above]

        def pieced(u: sp.Expr) -> sp.Expr:
            pieces = []
            for formula, (place, there, _) in zip(formulas, joints, strict=False):
                pieces += [(formula[u], self.x < place), (there[u], sp.Eq(self.x, place))]
            return sp.Piecewise(*pieces, (formulas[-1][u], True)) if u.args else first[u]

        return {u: pieced(u) for u in first}, (low, high)

    def _criticals(self, values: Values) -> list[sp.Expr]:
        return criticals(sp.Tuple(*values.values()), [self.x])

    def _local(self, start: sp.Expr, end: sp.Expr) -> tuple[Values, sp.Expr]:
        """The formula for the first stretch from `start` towards `end`, and a point in it."""
        line, order = self.line, self.line.order
        # What is assumed of the formula as it stands is needless if it gets rewritten.
        count = len(order.provisos)
        zero = line.next_zero(self._criticals(self.values), start, end)
        point = line.between(start, zero.place if zero else end)
        del order.provisos[count:]
        values = self._rewritten(point)
        exprs = with_lower_limits(list(values.values()), lambda upper: [start, point], strictly=True)
        return dict(zip(values, exprs, strict=True)), point

    def _rewritten(self, point: sp.Expr) -> Values:
        nothing = dict.fromkeys(self.constants, sp.S.Zero)
        old = [
            {u: value.diff(c) if c != 1 else value.xreplace(nothing) for u, value in self.values.items()}
            for c in (*self.constants, sp.S.One)
        ]
        *basis, particular = new = [{u: self.rewriting.at(e, point) for u, e in own.items()} for own in old]
        if new == old:
            return self.values
        if len(self.values) == 1:
            # Constant factors go, and if there are only as many terms as constants, those are a basis.
            ((u, _),) = self.values.items()
            terms = [t for own in basis for t in sp.Add.make_args(sp.expand_mul(own[u]))]
            shapes = list(dict.fromkeys(t.as_independent(self.x, as_Add=False)[1] for t in terms))
            if len(shapes) != len(basis):
                shapes = [sp.factor_terms(own[u]).as_independent(self.x, as_Add=False)[1] for own in basis]
            basis = [{u: shape} for shape in shapes]
        return {
            u: sp.Add(particular[u], *(c * own[u] for c, own in zip(self.constants, basis, strict=True)))
            for u in self.values
        }

    def _walk(
        self, values: Values, here: sp.Expr, end: sp.Expr
    ) -> tuple[list[tuple[sp.Expr, Values, Values]], sp.Expr]:
        """Each joint with the values at it and the formula beyond it, and how far that leads."""
        order, joints = self.line.order, list[tuple[sp.Expr, Values, Values]]()
        side = order.compare(end, here, 1)
        for count in range(_MAX_BREAKS + 1):
            if (zero := self.line.next_zero(self._criticals(values), here, end)) is None:
                return joints, end
            here, is_crossed = zero.place, False
            with suppress(Singular), order.tentatively():
                if not zero.is_exact or count == _MAX_BREAKS:
                    break
                before = self._jets(values, here, -side)
                if not self._goes_on(values, here, side, before):
                    values = self._matched(here, end, side, before)
                    joints.append((here, {u: before[u, 0] for u in values}, values))
                is_crossed = True
            if not is_crossed:
                break
        return joints, here

    def _jets(self, values: Values, place: sp.Expr, side: int) -> dict[tuple[sp.Expr, int], sp.Expr]:
        keys = [(u, k) for u in values for k in range(max(self.orders.get(u, 0), 1))]
        return {(u, k): self._limit(values[u].diff(self.x, k), place, side) for u, k in keys}

    def _limit(self, expr: sp.Expr, place: sp.Expr, side: int) -> sp.Expr:
        found = limit_of(expr, self.x, place, side, self.constants, self.line.order)
        if found.needed:
            raise Singular
        return found.value

    def _goes_on(
        self, values: Values, place: sp.Expr, side: int, before: Mapping[tuple[sp.Expr, int], sp.Expr]
    ) -> bool:
        """Whether the break is only apparent, as that of sin(x)/x is."""
        with suppress(Singular):
            for integral in sp.Tuple(*values.values()).atoms(sp.Integral):
                for own in (-1, 1):
                    self._limit(integral, place, own)
            after = self._jets(values, place, side)
            return all(self.line.algebra.is_zero(after[key] - value) for key, value in before.items())
        return False

    def _matched(
        self, place: sp.Expr, end: sp.Expr, side: int, before: Mapping[tuple[sp.Expr, int], sp.Expr]
    ) -> Values:
        values, _ = self._local(place, end)
        new = {c: self.solver.new() for c in self.constants}
        after = self._jets(values, place, side)
        found = self.solver.values(
            [after[key].xreplace(new) - e for key, e in before.items()], list(new.values())
        )
        if found is None:
            raise CannotTell
        return {u: value.xreplace({c: found[own] for c, own in new.items()}) for u, value in values.items()}
