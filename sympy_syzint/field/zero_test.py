"""Decides whether a polynomial in doubtful generators vanishes, although its normal form does not.

"Non-zero" must hold on every branch and for every constant of integration, since an answer is meant for
any region of the variables. A value at one point does not show that: atan(x) + atan(1/x) + pi/2 is pi for
positive x, and zero for negative x.
"""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from math import prod

import sympy as sp

from ..budget import Exhausted, Undecided, allowances
from .ball import POINTS, excludes_zero
from .differential import Field, Frac, Generator
from .ring import Poly
from .traits import DOUBTFUL, Kind, bits

# Functions with one branch. Between these, an identity that holds near one point holds everywhere.
_SINGLE_VALUED = (
    *(sp.exp, sp.sin, sp.cos, sp.tan, sp.sinh, sp.cosh, sp.tanh, sp.gamma, sp.Si, sp.Shi),
    *(sp.erf, sp.erfc, sp.erfi, sp.airyai, sp.airybi, sp.airyaiprime, sp.airybiprime),
    sp.core.function.AppliedUndef,
)
# Functions whose branches differ by a constant or a sign, and whose derivatives are algebraic.
_INVERSES = (
    *(sp.log, sp.asin, sp.acos, sp.atan, sp.acot, sp.asec, sp.acsc, sp.atan2),
    *(sp.asinh, sp.acosh, sp.atanh, sp.acoth, sp.asech, sp.acsch),
)
_MAX_DEPTH = 12
_MAX_SHOWN = 12  # terms in a message


class ZeroTest:
    def __init__(self, field: Field) -> None:
        self.field = field
        self._decided: dict[str, bool | None] = {}
        self._depth = 0
        self._is_rewriting = False

    def is_nonzero(self, poly: Poly) -> bool:
        key = str(poly)
        if key not in self._decided:
            self._decided[key] = self._decide(poly)
        verdict = self._decided[key]
        if verdict is None:
            raise Undecided(partial(self.field.poly_expr, poly) if len(poly) <= _MAX_SHOWN else None)
        return verdict

    def _excludes_zero(self, poly: Poly, point: int = 0) -> bool | None:
        self.field.budget.spend(3000 + 200 * len(poly))
        return excludes_zero(poly, self.field.exprs, point, self.field.budget)

    def _decide(self, poly: Poly) -> bool | None:
        field = self.field
        if units := [g for g in field.support(poly.term_content()) if g.kind == Kind.EXP or g.never_zero]:
            degrees = poly.term_content().degrees()
            return field.is_nonzero(poly / prod((g.poly ** degrees[g.index] for g in units), start=field.one))
        others = [g for g in field.support(poly) if g.kind not in (Kind.VARIABLE, Kind.PARAMETER)]
        if [g.kind for g in others] == [Kind.POLYNOMIAL_ROOT]:
            return True  # The normal form has a lower degree than the root's irreducible polynomial.
        if not self._excludes_zero(poly):
            if (verdict := self._by_identities(poly)) is not None:
                return verdict
            return False if field.budget.call_sympy(lambda: _simplifies_away(field.poly_expr(poly))) else None
        return self._holds_on_all_branches(poly) or self._by_identities(poly)

    def _by_identities(self, poly: Poly) -> bool | None:
        """The verdict on `poly` if an identity, such as a Wronskian's, makes it much shorter."""
        field = self.field
        if len(poly) == 1 or self._is_rewriting or not any(g.identity for g in field.support(poly)):
            return None
        self._is_rewriting = True  # An identity is solved for a generator, which takes zero tests too.
        try:
            simpler = field.by_identities(poly).num
        except Undecided:
            return None
        finally:
            self._is_rewriting = False
        return field.is_nonzero(simpler) if len(simpler) <= len(poly) // 2 else None

    def _holds_on_all_branches(self, poly: Poly) -> bool | None:
        """Whether `poly`, not zero on the principal branch, is not on any other; None if in doubt."""
        field = self.field
        doubtful = [g for g in field.support(poly) if g.traits & DOUBTFUL]
        if any(g.order and not g.expr.is_number for g in doubtful):
            # sqrt(x**2) + x vanishes on another branch: require every conjugate to be non-zero.
            try:
                with field.budget.allowance(allowances.ZERO_TEST):
                    cofactor = field.conjugate(poly)
                    field.budget.spend(10 * len(poly) * len(cofactor))
            except Undecided:
                return None
            if not self._excludes_zero(field.reduce(poly * cofactor)):
                return None
        if any(map(_has_branches, doubtful)) and any(
            self._excludes_zero(poly, point) is False for point in range(1, POINTS)
        ):
            return None
        primitives = [g for g in doubtful if g.variables and _is_primitive(g)]
        return True if not primitives or self._varies(poly, primitives[-1]) else None

    def _varies(self, poly: Poly, primitive: Generator) -> bool:
        """Whether `poly` over its leading coefficient in `primitive` has a derivative that is not zero.

        Then `poly` is not zero, whatever constant is added to `primitive`. That derivative has a lower
        degree in `primitive`, so the recursion ends unless differentiating brings further integrals.
        """
        field = self.field
        if self._depth >= _MAX_DEPTH:
            return False
        self._depth += 1
        try:
            with field.budget.allowance(allowances.ZERO_TEST):
                factors = [p for p, _ in field.factors(poly)[1]]
                if len(factors) > 1:
                    return all(map(field.is_nonzero, factors))
                parts = field.powers(factors[0], primitive.index)
                top, whole = field.lift(parts[max(parts)]), field.lift(factors[0])
                for direction in _directions(primitive):
                    slopes = ((whole.diff(v) * top - whole * top.diff(v)) * c for v, c in direction.items())
                    with suppress(Undecided):
                        if not sum(slopes, field.ZERO).is_zero():
                            return True
                    if self._depth > 1:
                        break  # trying every direction at every depth would take exponential time
        except Undecided:
            pass
        except Exhausted:
            field.budget.spend(0)
        finally:
            self._depth -= 1
        return False


def _simplifies_away(expr: sp.Expr) -> bool:
    """The last resort. SymPy needs help with the names of bound variables, and with both signs of a root."""
    if expr.has(sp.Integral) and expr.as_dummy() == 0:
        return True
    inner = sp.Tuple(*expr.atoms(sp.Integral)).atoms(sp.Pow)  # There the sign may change on the way.
    for root in sorted(expr.atoms(sp.Pow) - inner, key=sp.default_sort_key):
        if root.exp.is_Rational and root.exp.q == 2 and root.base.is_Pow and root.base.exp == 2:
            values = (sign * root.base.base**root.exp.p for sign in (1, -1))
            return all(_simplifies_away(expr.xreplace({root: value})) for value in values)
    numbers = {integral: _closed_form(integral) for integral in expr.atoms(sp.Integral) if integral.is_number}
    return bool(sp.simplify(expr.xreplace(numbers)) == 0)


def _closed_form(number: sp.Integral) -> sp.Expr:
    """The value, or a symbol. SymPy would seek an integral's sign by a quadrature that cannot be stopped."""
    value = number if number.function.has(sp.Integral) else number.doit()
    return sp.Dummy() if value.has(sp.Integral, sp.nan, sp.zoo, sp.oo, -sp.oo) else value


def _directions(primitive: Generator) -> list[dict[int, Frac]]:
    """Vector fields along which `primitive` varies; for an integral, those that only move its limit."""
    field = primitive.value.field
    slopes = {v: slope for v in bits(primitive.variables) if (slope := primitive.diff(v))}
    found = [{v: field.ONE} for v in slopes]
    if primitive.kind != Kind.INTEGRAL:
        return found
    for other in field.support(*(slope.num for slope in slopes.values())):
        if other.kind == Kind.INTEGRAL and other.key == primitive.key:
            rates = {
                v: field.cancel(slope.num.derivative(other.index), slope.den) for v, slope in slopes.items()
            }
            pairs = [(d, sum((rates[v] * c for v, c in d.items()), field.ZERO)) for d in found]
            if pivot := next((pair for pair in pairs if pair[1]), None):
                found = [
                    {
                        v: c
                        for v in slopes
                        if (c := d.get(v, field.ZERO) * pivot[1] - pivot[0].get(v, field.ZERO) * rate)
                    }
                    for d, rate in pairs
                    if d is not pivot[0]
                ]
    return found or [{v: field.ONE} for v in slopes]


def _has_branches(generator: Generator) -> bool:
    """Whether the generator's relations with others can differ from one sample point to the next."""
    expr = generator.expr
    if any(symbol.is_integer for symbol in expr.free_symbols):
        return True
    radicals = [p for p in expr.atoms(sp.Pow) if not p.exp.is_Integer and p.base.free_symbols]
    # The conjugates of a root are tested exactly, but not those of a radical inside another generator.
    return len(radicals) > (generator.kind == Kind.ROOT) or any(
        call.free_symbols and not isinstance(call, _SINGLE_VALUED) for call in expr.atoms(sp.Function)
    )


def _is_primitive(generator: Generator) -> bool:
    """Whether the generator is fixed by its derivative only up to a constant."""
    expr = generator.expr
    if isinstance(expr, sp.Integral):
        return any(len(limit) < 3 for limit in expr.limits)
    return generator.kind == Kind.LOG or (generator.kind == Kind.SPECIAL and isinstance(expr, _INVERSES))
