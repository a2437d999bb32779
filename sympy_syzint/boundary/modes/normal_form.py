"""Liouville's normal form of an operator of second order, which says what its eigenfunctions are.

With y = g(x)*v(xi), the problem y'' + P*y' - R*y = -lambda*W*y becomes -v'' + Q*v = lambda*v.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import sympy as sp

from ...expressions.restriction import Singular
from ...line.breaks import criticals
from ...line.limits import limit_of
from ...line.zeros import Line
from ..box import Unsolved
from ..factoring import short
from ..separation import Separation
from ..work import Work

Conditions = Mapping[sp.Expr, Sequence[Mapping[int, sp.Expr]]]


class NormalForm:
    def __init__(self, work: Work, x: sp.Symbol, separation: Separation) -> None:
        self.work, self.x, self.ends = work, x, work.ranges[x]
        self.P, self.R = separation.operator.get(1, sp.S.Zero), -separation.operator.get(0, sp.S.Zero)
        self.sign = work.chosen(separation.weight, 1)
        self.W = self.sign * separation.weight
        self._criticals = [*criticals(sp.Tuple(self.P, self.R, self.W), [x]), *[self.W] * self.W.has(x)]
        if not work.has_no_zero(self._criticals, x):
            raise Unsolved(f"the equation is singular inside the range of {x}")
        self.speed = work.root(self.W)  # the derivative of xi
        self.rate = short(-self.P / 2 - self.W.diff(x) / (4 * self.W))  # the derivative of log(g)
        potential = short((self.R - self.rate.diff(x) - self.rate**2 - self.P * self.rate) / self.W)
        self.Q = work.algebra.shortest(potential) if potential.has(sp.Function) else potential

    def slope(self, expr: sp.Expr) -> sp.Expr:
        """The derivative in xi."""
        return short(expr.diff(self.x) / self.speed)

    def applied(self, y: sp.Expr, shift: sp.Expr) -> sp.Expr:
        """The operator whose eigenvalues are lambda - `shift`."""
        return (self.R * y - y.diff(self.x, 2) - self.P * y.diff(self.x)) / self.W - shift * y

    def is_singular(self, end: sp.Expr) -> bool:
        return bool(end.is_infinite) or any(
            Line(self.x, self.work.order).vanishes(g, end) for g in self._criticals
        )

    def limit(self, expr: sp.Expr, end: sp.Expr) -> sp.Expr | None:
        """The limit from inside, or None if there is none."""
        try:
            found = limit_of(expr, self.x, end, 1 if end == self.ends[0] else -1, (), self.work.order)
        except Singular:
            raise Unsolved(f"the behaviour at {self.x} = {end} is not known") from None
        return None if found.needed else found.value

    def require_choice(self, end: sp.Expr, kept: sp.Expr, other: sp.Expr, conditions: Conditions) -> bool:
        """At a singular end, being bounded and the conditions there must leave just the solution `kept`.

        The two solutions are given by their leading terms, with a next term for `kept`. The result says
        whether being bounded is enough. Only then does the end drop out of Green's identity for bounded data.
        """
        size = self.limit(other, end)
        is_open = size is not None
        for operator in conditions[end]:
            own, others = (
                sp.Add(*(c * y.diff(self.x, k) for k, c in operator.items())) for y in (kept, other)
            )
            if self.limit(own, end) != 0:
                raise Unsolved(
                    f"the condition at the singular end {self.x} = {end} cannot be met by each mode"
                )
            is_open = is_open and self.limit(others, end) == 0
        if is_open or size == 0 or self.limit(kept, end) is None:
            raise Unsolved(f"being bounded at {self.x} = {end} does not single out one solution")
        return size is None
