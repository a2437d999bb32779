"""Other formulas for the same general solution, which are real at a point and break less often.

Each rule is an identity near that point, or passes to another branch: a logarithm or an arctangent changes by
a constant, and a Bessel function of the second kind by one of the first. That only changes the free
constants, as long as the equations themselves hold no such function.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress

import sympy as sp

from ..expressions.restriction import Singular, at_point
from ..field.undefined_functions import outermost, substituted
from ..line.breaks import BESSEL, criticals
from ..line.order import CannotTell, factored
from ..line.special_functions import IDENTITIES, bessel_as_series, reflected
from ..line.zeros import Line, Zero
from ..reading.domain import Range
from ..shortcuts import CANONICAL

_WAVES = (sp.sin, sp.cos, sp.tan, sp.cot)
_INVERSES = (sp.log, sp.atan, sp.acot, sp.asin, sp.acos, sp.atanh, sp.asinh, sp.acosh)
_MAX_FACTORED = 80  # operations


class Rewriting:
    def __init__(
        self, line: Line, ends: Range, equations: Sequence[sp.Expr], singular: Sequence[sp.Expr]
    ) -> None:
        """The equations are regular between the `ends`, and at an end where none of `singular` vanishes."""
        self.line, self.x, self.ends, self.algebra = line, line.x, ends, line.algebra
        self._regular_ends = [
            e for e in ends if not e.is_infinite and not any(line.vanishes(g, e) for g in singular)
        ]
        branched = (
            n for n in sp.Tuple(*equations).atoms(sp.Pow, sp.Ci, sp.Chi, *BESSEL, *_INVERSES) if n.has(self.x)
        )
        self._may_shift = not any(not node.is_Pow or not node.exp.is_Rational for node in branched)

    def at(self, expr: sp.Expr, point: sp.Expr) -> sp.Expr:
        """`expr` has no break at `point`, and its integrals are indefinite ones in the variable."""

        def visit(node: sp.Expr) -> sp.Expr:
            if not node.args or isinstance(node, sp.RootSum | sp.CRootOf | sp.Derivative | sp.Subs):
                return node
            if not node.has(self.x):
                return node.replace(
                    self._is_imaginary, lambda root: (-1) ** root.exp * (-root.base) ** root.exp
                )
            if isinstance(node, sp.Integral):
                return (
                    self._integral(visit(outermost(node)[0]), point) if node.limits[-1] == (self.x,) else node
                )
            if (args := tuple(map(visit, node.args))) != node.args:
                kind, node = node.func, node.func(*args)
                if node.func is not kind and kind not in (
                    sp.Add,
                    sp.Mul,
                    sp.Pow,
                ):  # SymPy has taken a factor out.
                    return visit(node)
            if isinstance(node, BESSEL) and not node.args[0].is_integer:
                # SymPy takes a minus sign out of the first kind, and leaves complex powers.
                is_signed = isinstance(node, sp.besselj | sp.besseli) and self._has_a_sign(
                    node.args[1], point
                )
                if is_signed or self._meets_zero(node.args[1], point):
                    series = bessel_as_series(node)
                    lowers = sorted((b for h in series.atoms(sp.hyper) for b in h.bq), key=CANONICAL)
                    order = self.line.order
                    order.nonzero += [1 / sp.gamma(b) for b in lowers if order.known(b) != 1]
                    return visit(series)
            if isinstance(node, _INVERSES) and self._may_shift:
                node = self._continuous(node, point)
            return self._real(node, point)

        found = visit(expr)
        if found != expr and expr.has(*BESSEL, sp.Integral):
            found = found.replace(lambda e: e.is_Mul, lambda e: sp.expand_mul(e, deep=False))
        return self._without_poles(found, point)

    def _is_imaginary(self, node: sp.Basic) -> bool:
        is_root = node.is_Pow and node.exp.is_Rational and node.exp.q == 2
        return bool(is_root and not node.is_number and self.line.order.known(node.base) == -1)

    def _first_zero(self, functions: Sequence[sp.Expr], point: sp.Expr) -> Zero | None:
        return next((z for end in self.ends if (z := self.line.next_zero(functions, point, end))), None)

    def _meets_zero(self, g: sp.Expr, point: sp.Expr) -> bool:
        return self._at_an_end([g]) or bool(self._first_zero([g], point))

    def _has_a_sign(self, z: sp.Expr, point: sp.Expr) -> bool:
        return self._sign(z, point) == -1 and (-z).could_extract_minus_sign()

    def _at_an_end(self, functions: Sequence[sp.Expr]) -> bool:
        return any(self.line.vanishes(g, end) for g in functions for end in self._regular_ends)

    def _is_smooth(self, expr: sp.Expr, point: sp.Expr) -> bool:
        """Whether `expr` has no break, with nothing assumed unless that is so."""
        with self.line.order.tentatively():
            found = criticals(expr, [self.x])
            if (
                any(self.line.vanishes(g, point) for g in found)
                or self._at_an_end(found)
                or self._first_zero(found, point)
            ):
                raise CannotTell
            return True
        return False

    def _sign(self, expr: sp.Expr, point: sp.Expr) -> int | None:
        with suppress(Singular):
            return self.line.order.known(sp.expand(at_point(expr, {self.x: point})))
        return None

    def _real(self, node: sp.Expr, point: sp.Expr) -> sp.Expr:
        """Roots and logarithms of factors that are positive at the point, and Bessel functions likewise."""
        if isinstance(node, (*BESSEL, sp.Ci, sp.Chi)) and self._sign(node.args[-1], point) == -1:
            whole = reflected(node, -node.args[-1])
            own = [term for term in sp.Add.make_args(whole) if term.has(node.func)]
            return sp.Add(*own) if self._may_shift else whole
        if isinstance(node, sp.erf | sp.erfi) and node.has(sp.I) and not (w := node.args[0] / sp.I).has(sp.I):
            return sp.I * (sp.erfi if isinstance(node, sp.erf) else sp.erf)(w)
        if isinstance(node, sp.Abs | sp.sign) and (sign := self._sign(node.args[0], point)):
            return sign * (node.args[0] if isinstance(node, sp.Abs) else sp.S.One)
        if not (
            isinstance(node, sp.log) or (node.is_Pow and not node.exp.is_integer and node.base.has(self.x))
        ):
            return node
        base = node.args[0]
        product = factored(base) if sp.count_ops(base) <= _MAX_FACTORED else base
        constant, moving = product.as_independent(self.x, as_Add=False)
        powers = [
            f.args if f.is_Pow and f.exp.is_Rational else (f, sp.S.One) for f in sp.Mul.make_args(moving)
        ]
        whole, signs = self._sign(base, point), [self._sign(f, point) for f, _ in powers]
        if not whole or (whole == 1 and all(abs(k) == 1 for _, k in powers)):
            return node
        if all(s == 1 or (s and k.is_Integer) for s, (_, k) in zip(signs, powers, strict=True)):
            flips = sp.Mul(*(s**k for s, (_, k) in zip(signs, powers, strict=True)))
            parts = [
                (constant * whole * flips, sp.S.One),
                *((s * f, k) for s, (f, k) in zip(signs, powers, strict=True)),
            ]
        else:
            parts = [(whole * base, sp.S.One)]
        if isinstance(node, sp.log):
            return sp.Add(
                *(k * sp.log(f) for f, k in parts), sp.I * sp.pi * int(whole < 0 and not self._may_shift)
            )
        turn = node.exp.as_coeff_Add()[0] if self._may_shift else node.exp
        return sp.Mul(sp.Integer(whole) ** turn, *(f ** (k * node.exp) for f, k in parts))

    def _continuous(self, node: sp.Expr, point: sp.Expr) -> sp.Expr:
        """An antiderivative that jumps, as atan(2*tan(x)) does, is replaced by one that does not."""
        found = criticals(node, [self.x])
        if (zero := self._first_zero(found, point)) is None and not self._at_an_end(found):
            return node
        for other in self._arctangents(node.args[0]) if isinstance(node, sp.atan) else ():
            if self._is_smooth(other, point):
                return other
        is_endless = zero is not None and (not zero.is_exact or sp.Tuple(*found).has(*_WAVES))
        if is_endless and self._is_smooth(slope := self.algebra.shortest(node.diff(self.x)), point):
            return sp.Integral(slope, self.x)
        return node

    def _arctangents(self, z: sp.Expr) -> Iterator[sp.Expr]:
        yield -sp.atan(self.algebra.shortest(1 / z))
        angles = sorted({wave.args[0] for wave in z.atoms(*_WAVES) if wave.has(self.x)}, key=CANONICAL)
        for angle in (a * k for a in angles for k in (1, -1, sp.S.Half, -sp.S.Half)):
            whole = (
                angle
                if z.has(*(f(angle) for f in _WAVES)) or z.has(*(f(-angle) for f in _WAVES))
                else 2 * angle
            )
            tangent = sp.tan(angle) if whole == angle else sp.sin(whole) / (1 + sp.cos(whole))
            for turned in (z, -1 / z):
                rest = _in_sines((turned - tangent) / (1 + turned * tangent))
                yield angle + sp.atan(self.algebra.shortest(sp.cancel(sp.together(rest))))

    def _integral(self, integrand: sp.Expr, point: sp.Expr) -> sp.Expr:
        if integrand.has(sp.Integral):
            integrand = sp.expand_mul(integrand) if not self._is_smooth(integrand, point) else integrand
        elif not self._is_smooth(integrand, point):
            outside, lower = self._by_parts(integrand, point)
            if outside != 0 and self._is_smooth(lower, point):
                return outside + (sp.Integral(lower, self.x) if lower != 0 else 0)
        return sp.Integral(integrand, self.x)

    def _without_poles(self, expr: sp.Expr, point: sp.Expr) -> sp.Expr:
        """Reduction of order divides by the square of a solution. That pole is integrated by parts."""
        if all(self._is_smooth(i, point) for i in expr.atoms(sp.Integral) if len(i.limits[-1]) == 1):
            return expr
        x, merged = self.x, list[list[sp.Expr]]()
        terms = self.algebra.collected(expr, lambda node: isinstance(node, sp.Integral) and node.has(x))
        rest = sp.S.Zero
        for carrier, c in terms.items():
            if not isinstance(carrier, sp.Integral) or len(carrier.limits[-1]) > 1:
                rest += c * carrier
            elif entry := next((e for e in merged if self.algebra.is_zero((c / e[0]).diff(x))), None):
                entry[1] += self.algebra.shortest(c / entry[0]) * outermost(carrier)[0]
            else:
                merged.append([c, outermost(carrier)[0]])
        found = sp.S.Zero
        for c, integrand in merged:
            outside, integrand = self._by_parts(integrand, point)
            rest, found = rest + c * outside, found + (c * sp.Integral(integrand, x) if integrand != 0 else 0)
        return self.algebra.shortest(rest) + found

    def _by_parts(self, integrand: sp.Expr, point: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        x, shortest = self.x, self.algebra.shortest
        integrand = _in_sines(integrand)
        for factor in sp.Mul.make_args(product := factored(integrand)):
            p, k = factor.as_base_exp()
            if k.is_Integer and k < -1 and p.has(x) and self._meets_zero(p, point):
                slope, top = p.diff(x), product / factor
                if p.is_polynomial(x):
                    s, t, _ = sp.gcdex(slope, p, x)
                else:
                    s, t = (own / shortest(slope**2 + p**2) for own in (slope, p))
                # With s*p' + t*p = 1, the part with p' is a derivative up to a lower pole.
                lower = ((top * s).diff(x) / (-k - 1) + top * t) * p ** (k + 1)
                outside, lower = (
                    self._by_parts(shortest(lower), point)
                    if k < -2 or p.is_polynomial(x)
                    else (0, shortest(lower))
                )
                return outside + top * s * p ** (k + 1) / (k + 1), lower
        return sp.S.Zero, integrand


def _in_sines(expr: sp.Expr) -> sp.Expr:
    return expr.replace(
        lambda e: isinstance(e, sp.tan | sp.cot | sp.sec | sp.csc), lambda e: IDENTITIES[e.func](*e.args)
    )


def with_plain_integrals(expr: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """An integral up to a function of x becomes an indefinite one in x."""

    def plain(integral: sp.Integral) -> sp.Expr:
        integrand, bound, (upper,) = outermost(integral)
        return sp.Integral(with_plain_integrals(substituted(integrand, bound, upper), x) * upper.diff(x), x)

    return expr.xreplace(
        {
            i: plain(i)
            for i in expr.atoms(sp.Integral)
            if len(i.limits[-1]) == 2 and x in i.limits[-1][1].free_symbols
        }
    )
