"""Writes coefficients and forms as the SymPy expressions that a person would write."""

from __future__ import annotations

from collections.abc import Mapping

import sympy as sp

from . import build
from .calls import Call, derivative
from .field import ALGEBRAIC, GIVEN, PARAMETRIC, SCRATCH_ROOT, SCRATCH_VARIABLE, TRANSCENDENTAL, Field
from .frac import Frac, Poly
from .linalg import Form, Linear, lifted, size, times
from .space import ONE, UNKNOWN, Space

_MAX_FACTORED_TERMS = 300
_MAX_ASSUMED_TERMS = 100


class Writer:
    def __init__(
        self,
        space: Space,
        items: Mapping[int, sp.Expr],
        *,
        slots: Mapping[int, list[int]] | None = None,
    ) -> None:
        """`items` names each unknown. For functions of new variables, `slots` says which variable each
        argument stands for."""
        self.space = space
        self.field = space.field
        self.items = items
        self.slots = slots or {}
        self._derivatives: dict[int, sp.Expr] = {ONE: sp.S.One}
        self._coefficients: dict[tuple[str, str], sp.Expr] = {}

    def derivative(self, key: int) -> sp.Expr:
        if key not in self._derivatives:
            unknown, counts = key & UNKNOWN, self.space.counts(key)
            item = self.items[unknown]
            if unknown in self.slots:
                by_slot = tuple(self.space.count(key, v) for v in self.slots[unknown])
                self._derivatives[key] = Call(item.func, item.args, by_slot).expr()
            else:
                self._derivatives[key] = derivative(
                    item, [(self.field.variables[v].expr, k) for v, k in counts]
                )
        return self._derivatives[key]

    def linear(self, terms: Linear) -> sp.Expr:
        products = []
        for key, c in terms.items():
            name = (str(c.num), str(c.den))
            if name not in self._coefficients:
                self._coefficients[name] = tidy(c)
            factor = self._coefficients[name]
            if key == ONE:
                products += sp.Add.make_args(factor) if factor != 0 else ()
            elif factor != 0:
                products.append(build.times(factor, self.derivative(key)))
        return build.total(products)

    def equation(self, form: Form) -> sp.Expr:
        """`form`, after undoing the rationalisation of its leading coefficient if that shortens it."""
        field = self.field
        for generator in field.algebraic:
            if not field.doubtful and any(c.degrees()[generator.index] for c in form.values()):
                other = times(field, form, generator.poly)
                common = field.zero
                for c in other.values():
                    common = common.gcd(c)
                form = min(form, {key: c / common for key, c in other.items()}, key=size)
        return self.linear(lifted(field, form))


def tidy(value: Frac) -> sp.Expr:
    field = value.field
    if value.den.is_constant() and len(value.num) <= 1:
        return field.expr(value)
    if value.den.is_one() and field.is_polynomial(value.num):
        monomial = value.num.term_content()
        rest = field.poly_expr(value.num / monomial)
        return rest if monomial.is_one() else build.times(field.poly_expr(monomial), rest)
    plain = _factored(field, value.num, value.den)
    if sp.cosh in field.styles and (other := _hyperbolic(value)) is not None:
        plain = min(other, plain, key=sp.count_ops)
    return _with_tangents(plain, field.styles) if field.styles & {sp.tan, sp.cot} else plain


def _factored(field: Field, num: Poly, den: Poly) -> sp.Expr:
    factors = []
    polys = {1: num, -1: den}
    for generator in field.algebraic:
        # A radicand goes back under its root, and 1 - sin**2 to cos**2.
        radicand = generator.radicand
        if (
            radicand is not None
            and len(radicand) > 1
            and (generator.kind == "cos" or (generator.kind == "root" and num.degrees()[generator.index]))
        ):
            for sign in polys:
                while not polys[sign] % radicand:
                    polys[sign] /= radicand
                    factors.append(generator.expr ** (sign * generator.order))
    for sign, poly in polys.items():
        if 1 < len(poly) <= _MAX_FACTORED_TERMS and len(den) > 1:
            content, parts = field.factors(poly)
            factors.append(sp.Integer(content) ** sign)
        else:
            monomial = poly.term_content()
            parts = [(monomial, 1), (poly / monomial, 1)]
        factors += [sp.Pow(_polynomial(field, part), sign * k) for part, k in parts if not part.is_one()]
    number, rest = sp.S.One, []
    for factor in factors:
        if factor.is_Rational:
            number *= factor
        else:
            rest.append(factor)
    return sp.Mul(*rest) * number


def _polynomial(field: Field, poly: Poly) -> sp.Expr:
    """Even powers of a sine are written as cosines where that is shorter."""
    if len(poly) > 1 and field.traits(poly) & TRANSCENDENTAL:
        for sine in field.of_kind("sin"):
            cosine = field.named["cos", sine.index].poly
            other = field.zero
            for k, c in field.powers(poly, sine.index).items():
                other += c * sine.poly ** (k % 2) * (1 - cosine**2) ** (k // 2)
            poly = min(poly, other, key=len)
    return field.poly_expr(poly)


def _hyperbolic(value: Frac) -> sp.Expr | None:
    """`value` with one exponential written as cosh + sinh."""
    field = value.field
    for generator in field.support(value.num, value.den):
        if isinstance(generator.expr, sp.exp) and not value.traits & ALGEBRAIC:
            c, s = field.ctx.gen(SCRATCH_ROOT), field.ctx.gen(SCRATCH_VARIABLE)
            top, bottom = (field.powers(p, generator.index) for p in (value.num, value.den))
            middle = (max(bottom) + min(bottom)) // 2
            num, den = (
                sum(
                    (p * (c + s if k > middle else c - s) ** abs(k - middle) for k, p in parts.items()),
                    field.zero,
                )
                % (c**2 - s**2 - 1)
                for parts in (top, bottom)
            )
            angle = generator.expr.args[0]
            return sp.factor_terms(_in_hyperbolics(field, num, angle) / _in_hyperbolics(field, den, angle))
    return None


def _in_hyperbolics(field: Field, poly: Poly, angle: sp.Expr) -> sp.Expr:
    c, s = field.ctx.gen(SCRATCH_ROOT), field.ctx.gen(SCRATCH_VARIABLE)
    other = field.zero
    for k, part in field.powers(poly, SCRATCH_VARIABLE).items():
        other += part * s ** (k % 2) * (c**2 - 1) ** (k // 2)
    parts = field.split(min(poly, other, key=len), [SCRATCH_ROOT, SCRATCH_VARIABLE])
    return sp.Add(
        *(field.poly_expr(p) * sp.cosh(angle) ** i * sp.sinh(angle) ** j for (i, j), p in parts.items())
    )


def _with_tangents(expr: sp.Expr, styles: set[type]) -> sp.Expr:
    powers = expr.as_powers_dict()
    for base, k in list(powers.items()):
        if isinstance(base, sp.sin) and powers.get(sp.cos(base.args[0]), 0) == -k:
            ratio = sp.tan(base.args[0]) ** k if sp.tan in styles else sp.cot(base.args[0]) ** -k
            expr = expr * ratio * (sp.cos(base.args[0]) / base) ** k
    return expr


def assumptions(field: Field) -> list[sp.Expr]:
    """The factors of `Field.assumed` that special parameters or given functions could make vanish."""
    explicit = [g.index for g in field.generators if g.variables and not g.traits & GIVEN]

    def may_vanish(poly: Poly) -> bool:
        generators = field.support(poly)
        if len(poly) == 1 and all(g.kind in ("exp", "cos") for g in generators):
            return False
        return all(field.traits(part) & (PARAMETRIC | GIVEN) for part in field.split(poly, explicit).values())

    found: dict[str, Poly] = {}
    for poly in {str(p): p for p in field.assumed}.values():
        if may_vanish(poly):
            factors = poly.factor()[1] if len(poly) <= _MAX_ASSUMED_TERMS else [(poly, 1)]
            for factor, _ in factors:
                # A polynomial in the variables vanishes only if each coefficient does: name the simplest.
                if may_vanish(factor):
                    if not field.traits(factor) & GIVEN:
                        factor = min(
                            field.split(factor, explicit).values(), key=lambda p: (len(p), p.total_degree())
                        )
                    found |= {str(p): p for p, _ in factor.factor()[1] if may_vanish(p)}
    return [field.poly_expr(p) for _, p in sorted(found.items(), key=lambda item: (len(item[0]), item[0]))]
