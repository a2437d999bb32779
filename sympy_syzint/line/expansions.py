"""The asymptotic expansion of a SymPy expression, as its variable approaches a point from one side."""

from __future__ import annotations

from functools import partial
from math import prod

import sympy as sp
from sympy.core.function import AppliedUndef

from ..expressions.restriction import Singular, at_point
from ..field.undefined_functions import as_call, outermost, substituted
from . import special_functions as special
from .breaks import own_criticals, real_and_imaginary
from .order import CannotTell, Order
from .transseries import ONE, Series, T, TooShort, Transseries, added, scaled, times


class Expansions(Transseries):
    """The variable is end + side/t, or t with the sign of an infinite end."""

    def __init__(self, x: sp.Symbol, end: sp.Expr, side: int, order: Order, length: int) -> None:
        super().__init__(order, length)
        self.x, self.end = x, end
        self._starts: dict[tuple[sp.Expr, sp.Expr], sp.Expr] = {}
        step = {T: sp.sign(end)} if end.is_infinite else {times(ONE, T, -1): sp.Integer(side)}
        self._known: dict[sp.Expr, Series] = {x: added(step, {} if end.is_infinite else {ONE: end})}

    def of(self, node: sp.Expr) -> Series:
        if node not in self._known:
            if node.has(sp.nan, sp.zoo):
                raise CannotTell("a coefficient of an expansion has no value")
            self._known[node] = self._expand(node) if self.x in node.free_symbols else added({ONE: node})
        return self._known[node]

    def _expand(self, node: sp.Expr) -> Series:
        if node.is_Add:
            return added(*map(self.of, node.args))
        if node.is_Mul:
            total = self.of(node.args[0])
            for factor in node.args[1:]:
                total = self.product(total, self.of(factor))
            return total
        if node.is_Pow and not node.exp.has(self.x):
            return self.power(self.of(node.base), node.exp)
        if node.is_Pow or isinstance(node, sp.exp):
            return self.exp(self.of(node.exp * sp.log(node.base)))
        if isinstance(node, sp.log) and len(node.args) == 1:
            return self.log(self.of(node.args[0]))
        if isinstance(node, sp.Integral):
            return self._integral(node)
        if as_call(node) is not None:
            return self._given(node)
        if node.func in special.IDENTITIES:
            return self.of(special.IDENTITIES[node.func](*node.args))
        if not isinstance(node, sp.Function) or sp.Tuple(*node.args[:-1]).has(self.x):
            raise CannotTell(f"{node} has no expansion")
        if isinstance(node, sp.Abs | sp.sign):
            if not (side := self.direction(self.of(node.args[0]))):
                raise CannotTell(f"{node} has no expansion")
            return self.of(side * node.args[0] if isinstance(node, sp.Abs) else sp.Integer(side))
        return self._function(node)

    def direction(self, series: Series) -> int:
        """The sign of a real function, and 0 for one whose leading term is not real."""
        c, monomial, _ = self.split(series)
        if self.size(monomial) != monomial or not self.is_exact(c):
            raise CannotTell("an argument oscillates")
        return 0 if real_and_imaginary(c)[1] != 0 or c.is_real is False else self.order.sign(c)

    def _function(self, node: sp.Expr) -> Series:
        z = node.args[-1]
        if isinstance(node, sp.hyper) and (ends := [-a for a in node.ap if a.is_Integer and a <= 0]):
            return self.of(sp.Add(*(_hypergeometric(node, k) * z**k for k in range(min(ends) + 1))))
        series, top = self.without_hidden_zeros(self.of(z))
        growth = self.growth(top[0]) if top else -1
        if growth == 1 or (growth == 0 and (top != [ONE] or not self.is_exact(series[ONE]))):
            if node.func in special.ELEMENTARY:
                return self.of(special.ELEMENTARY[node.func](z))
            if growth == 0:
                raise TooShort
            if isinstance(node, sp.hyper) and len(node.ap) == len(node.bq) + 1:
                return self.of(special.gauss_far_out(node, self.length, self.tail))
            return self.of(special.at_infinity(node, self.direction(series)))
        centre, u = series.get(ONE, sp.S.Zero), {m: c for m, c in series.items() if m != ONE}
        if isinstance(node, sp.hyper) and centre == 0:
            return self.taylor(partial(_hypergeometric, node), u, (frozenset(node.ap), node.bq, len(node.ap)))
        slot = sp.Dummy("z")
        function = node.func(*node.args[:-1], slot)
        if any(self.order.algebra.is_zero(g.subs(slot, centre)) for g in own_criticals(function, [slot])):
            if node.func in special.ELEMENTARY:
                return self.of(special.ELEMENTARY[node.func](z))
            if isinstance(node, sp.hyper):
                return self.of(special.gauss_at_one(node, self.length, self.tail))
        elif centre != 0 or not isinstance(node, sp.besselj | sp.besseli):
            if z.has(sp.I) and not centre.has(sp.I) and own_criticals(function, [slot]):
                raise CannotTell(f"the branch of {node} is not known")
            return self._by_derivatives(function, slot, centre, u, (node.func, node.args[:-1], centre))
        found = special.at_zero(node, self.direction(u), self.length, self.tail) if centre == 0 else None
        if found is None:
            raise CannotTell(f"{node} has no expansion")
        return self.of(found)

    def _by_derivatives(self, f: sp.Expr, slot: sp.Symbol, centre: sp.Expr, u: Series, key: object) -> Series:
        try:
            slopes = [at_point(f.diff(slot, k), {slot: centre}) / sp.factorial(k) for k in range(self.length)]
        except Singular:
            raise CannotTell(f"{f} has no Taylor series at {centre}") from None
        return self.taylor(slopes.__getitem__, u, key)

    def _given(self, node: sp.Expr) -> Series:
        """A given or free function is smooth at every finite argument. Nothing is known of it at infinity."""
        if self.end.is_infinite:
            raise CannotTell(f"the behaviour of {node} at infinity is not known")
        return self._by_derivatives(node, self.x, self.end, added(self.of(self.x), {ONE: -self.end}), node)

    def _integral(self, node: sp.Integral) -> Series:
        """The caller knows that the integrand is continuous from the lower limit up to the end."""
        integrand, bound, ends = outermost(node)
        if len(ends) != 2 or self.x in integrand.free_symbols - {bound} or ends[0].has(self.x):
            if integrand.has(AppliedUndef):
                return self._given(node)
            raise CannotTell(f"{node} has no expansion")
        # Integrals that differ only in their lower limits share one expansion, so that they can cancel.
        first = self._starts.setdefault((substituted(integrand, bound, self.x), ends[1]), ends[0])
        if first != ends[0]:
            return self.of(
                sp.Integral(integrand, (bound, ends[0], first))
                + sp.Integral(integrand, (bound, first, ends[1]))
            )
        upper = self.of(ends[1])
        speed = added(*(scaled(self.derivative(m), c) for m, c in self.of(self.x).items()))
        slope = self.of(key := substituted(integrand, bound, ends[1]) * ends[1].diff(self.x))
        found, top = self.without_hidden_zeros(self.primitive(self.product(slope, speed), key))
        if top and self.growth(top[0]) != -1:  # It diverges, and its constant term is not known.
            return added(found, {ONE: self.tail(key)})
        is_far = any(self.growth(m) == 1 for m in upper)
        limit = self.direction(upper) * sp.oo if is_far else upper.get(ONE, sp.S.Zero)
        if limit.has(sp.nan) or not self.is_exact(limit):
            raise CannotTell(f"{node} has no expansion")
        is_empty = limit == ends[0]
        return added(found, {} if is_empty else {ONE: sp.Integral(integrand, (bound, ends[0], limit))})


def _hypergeometric(node: sp.hyper, k: int) -> sp.Expr:
    above, below = (prod(a + j for a in row for j in range(k)) for row in (node.ap, node.bq))
    return above / (below * sp.factorial(k))
