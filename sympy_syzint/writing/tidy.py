"""Writes a coefficient as a person would."""

from __future__ import annotations

import sympy as sp

from .. import shortcuts
from ..field.differential import Field, Frac
from ..field.ring import SCRATCH_ROOT, SCRATCH_VARIABLE, Poly
from ..field.traits import TRANSCENDENTAL, Kind
from ..forms.linalg import content
from .conjugates import with_roots_below
from .harmonics import spectrum, waves

_MAX_FACTORED_TERMS = 300
_QUOTIENTS = frozenset({sp.tan, sp.cot, sp.tanh})


def tidy(value: Frac) -> sp.Expr:
    expr = _shortened(value)
    return with_powers_joined(expr) if expr.is_Mul and value.traits & TRANSCENDENTAL else expr


def with_powers_joined(product: sp.Expr) -> sp.Expr:
    """x*x**n becomes x**(n + 1), and a product of exponentials becomes one."""
    exponents: dict[sp.Expr, list[sp.Expr]] = {}
    for factor in product.args:
        base, exponent = (factor, sp.S.One) if factor.is_Rational else factor.as_base_exp()
        exponents.setdefault(base, []).append(exponent)
    if len(exponents) == len(product.args) or any(
        base.is_Rational and len(own) > 1 for base, own in exponents.items()
    ):
        return product
    return sp.Mul(*(base ** sp.Add(*own) for base, own in exponents.items()))


def _shortened(value: Frac) -> sp.Expr:
    field = value.field
    if value and (fourier := _in_multiple_angles(value)) is not None:
        return fourier
    if value.den.is_constant() and len(value.num) <= 1:
        return field.expr(value)
    if (
        value.size == 1
        and not field.styles & _QUOTIENTS
        and not any(g.kind == Kind.ROOT for g in field.algebraic)
    ):
        return field.expr(value)
    if value.den.is_one() and field.is_polynomial(value.num):
        monomial = value.num.term_content()
        if not monomial.is_constant() and all(c < 0 for c in value.num.coeffs()):
            monomial = -monomial
        rest = field.poly_expr(value.num / monomial)
        return rest if monomial.is_one() else shortcuts.times(field.poly_expr(monomial), rest)
    pair = with_roots_below(value)
    plain = _factored(field, value.num, value.den) if pair is None else _quotient_of_factors(field, *pair)
    if sp.cosh in field.styles and (other := _hyperbolic(value)) is not None:
        plain = min(other, plain, key=sp.count_ops)
    return _with_tangents(plain, field.styles) if field.styles & _QUOTIENTS else plain


def _factored(field: Field, num: Poly, den: Poly) -> sp.Expr:
    factors = []
    polys = {1: num, -1: den}
    for generator in field.algebraic:
        # A radicand goes back under its root, and 1 - sin**2 to cos**2.
        radicand = generator.radicand
        if (
            radicand is not None
            and len(radicand) > 1
            and (
                generator.kind == Kind.COS or (generator.kind == Kind.ROOT and num.degrees()[generator.index])
            )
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
        for part, k in parts:
            base = _polynomial(field, part)
            if base.is_Add and all(term.as_coeff_Mul()[0] < 0 for term in base.args):
                base = -base
                factors.append(sp.Integer((-1) ** k))
            factors.append(sp.Pow(base, sign * k))
    number, rest = sp.S.One, []
    for factor in factors:
        if factor.is_Rational:
            number *= factor
        else:
            rest.append(factor)
    return sp.Mul(*rest) * number


def _quotient_of_factors(field: Field, num: Poly, den: Poly) -> sp.Expr:
    """The polynomials need not be reduced by the relations, and each factor is if that shortens it."""
    common, result = num.gcd(den), sp.S.One
    for sign, poly in ((1, num / common), (-1, den / common)):
        number, parts = field.factors(poly)
        result *= sp.Integer(number) ** sign
        for part, k in parts:
            reduced = field.reduce(part)
            keeps = len(part) < len(reduced) and all(g.kind != Kind.ROOT for g in field.support(part))
            result *= sp.Pow(field.poly_expr(part) if keeps else _polynomial(field, reduced), sign * k)
    return result


def _polynomial(field: Field, poly: Poly) -> sp.Expr:
    """Even powers of a sine are written as cosines where that is shorter."""
    if len(poly) > 1 and field.traits(poly) & TRANSCENDENTAL:
        for sine in field.of_kind(Kind.SIN):
            cosine = field.cosine(sine).poly
            other = field.zero
            for k, c in field.powers(poly, sine.index).items():
                other += c * sine.poly ** (k % 2) * (1 - cosine**2) ** (k // 2)
            poly = min(poly, other, key=len)
    return field.poly_expr(poly)


def _hyperbolic(value: Frac) -> sp.Expr | None:
    """`value` with one exponential written as cosh + sinh."""
    field = value.field
    sums = field.support(*(p / p.term_content() for p in (value.num, value.den)))
    for generator in sums:
        if (
            generator.kind == Kind.EXP
            and generator.argument is not None
            and isinstance(generator.expr, sp.exp)
        ):
            c, s = field.ctx.gen(SCRATCH_ROOT), field.ctx.gen(SCRATCH_VARIABLE)
            outer = [
                content(field, field.powers(p, generator.index).values()) for p in (value.num, value.den)
            ]
            top, bottom = (
                field.powers(p / own, generator.index)
                for p, own in zip((value.num, value.den), outer, strict=True)
            )
            middle = (max(bottom) + min(bottom)) // 2
            num, den = (
                sum(
                    (p * (c + s if k > middle else c - s) ** abs(k - middle) for k, p in parts.items()),
                    field.zero,
                )
                % (c**2 - s**2 - 1)
                for parts in (top, bottom)
            )
            angle = field.expr(generator.argument)
            inner = sp.factor_terms(_in_hyperbolics(field, num, angle) / _in_hyperbolics(field, den, angle))
            return inner * _factored(field, *outer)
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
        if (
            isinstance(base, sp.sin)
            and styles & {sp.tan, sp.cot}
            and powers.get(sp.cos(base.args[0]), 0) == -k
        ):
            ratio = sp.tan(base.args[0]) ** k if sp.tan in styles else sp.cot(base.args[0]) ** -k
            expr = expr * ratio * (sp.cos(base.args[0]) / base) ** k
        elif isinstance(base, sp.sinh) and sp.tanh in styles and powers.get(sp.cosh(*base.args), 0) == -k:
            expr = expr * (sp.tanh(*base.args) * sp.cosh(*base.args) / base) ** k
    return expr


def _in_multiple_angles(value: Frac) -> sp.Expr | None:
    """A Fourier sum, if that is shorter; or no longer, where the input had no sines to imitate."""
    field = value.field
    for sine in field.of_kind(Kind.SIN) if value.num.total_degree() > 1 else ():
        parts = field.split(value.num, [sine.index, field.cosine(sine).index])
        if max(map(sum, parts)) < 2 or value.den.degrees()[sine.index]:
            continue
        found = list(waves(field, spectrum(field, value.num, [sine]), [sine], exponentials=False))
        if sum(len(wave.factor.num) for wave in found) < len(value.num) + (sp.sin not in field.styles):
            return sp.Add(
                *(tidy(c / field.lift(value.den)) * wave(field.expr(angle)) for c, wave, angle in found)
            )
    return None
