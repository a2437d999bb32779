"""Writes a coefficient of an answer in the shortest of several forms.

The field keeps everything multiplied out. This puts integrals, exponents and angles together again, and
collects terms. It is for final answers; `tidy` is quicker, and serves while a solve goes on.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import combinations
from math import prod

import sympy as sp

from ..field.budget import GaveUp
from ..field.differential import Field, Frac, Generator
from ..field.signs import looks_negative
from ..field.traits import ALGEBRAIC, INTEGRAL, PARAMETRIC, TRANSCENDENTAL, WAVES, Kind
from ..forms.linalg import content
from .harmonics import Wave, cancelled, spectrum, waves
from .tidy import tidy, with_powers_joined

_WORK = 3e6  # for one coefficient
_MAX_TERMS, _MAX_ANGLES = 400, 4
_LONG = (Kind.EXP, Kind.LOG, Kind.SPECIAL, Kind.INTEGRAL, Kind.GIVEN)  # better written only once


def textbook(value: Frac) -> sp.Expr:
    traits, budget = value.traits, value.field.budget
    if traits & (ALGEBRAIC | TRANSCENDENTAL) or (traits & PARAMETRIC and len(value.num) > 2):
        with suppress(GaveUp), budget.allowance(_WORK):
            return _Writer(value.field).expr(value)
    return tidy(value)


def length(expr: sp.Basic) -> int:
    """The number of nodes."""
    count, waiting = 0, [expr]
    while waiting:
        count += 1
        waiting += waiting.pop().args
    return count


class _Writer:
    def __init__(self, field: Field) -> None:
        self.field = field
        self._known: dict[tuple[str, str], sp.Expr] = {}

    def expr(self, value: Frac) -> sp.Expr:
        if not value.traits:
            return self.field.expr(value)
        if (name := (str(value.num), str(value.den))) not in self._known:
            self.field.budget.spend(2000 + 500 * value.size)
            whole = self._with_whole_integrals(value) if value.traits & INTEGRAL else None
            if whole is None:
                options = list(self._options(value))
                whole = min(options, key=length) if len(options) > 1 else options[0]
            self._known[name] = whole
        return self._known[name]

    def _options(self, value: Frac) -> Iterator[sp.Expr]:
        field = self.field
        support = field.support(value.num, value.den)
        plain = self._respelled(tidy(value), support)
        is_mixed = any(g.kind == Kind.EXP for g in support) and value.size <= _MAX_TERMS
        yield plain.replace(lambda e: e.is_Mul, with_powers_joined) if is_mixed else plain
        if value.size > _MAX_TERMS:
            return
        if value.size == 1:
            if sum(g.kind == Kind.EXP for g in support) > 1 or any(map(_has_long_argument, support)):
                yield self._monomial(value, support)
            return
        yield from self._as_products(value)
        yield from self._in_waves(value, [g for g in support if g.kind in WAVES])
        moving = [g for g in support if g.variables]
        for chosen in ([g for g in support if g.kind in _LONG], moving if value.traits & PARAMETRIC else []):
            if (collected := self._collected(value, chosen)) is not None:
                yield collected

    def _respelled(self, expr: sp.Expr, support: Sequence[Generator]) -> sp.Expr:
        """`expr` with its integrands, angles and arguments of logarithms in their shortest forms."""
        rule = {}
        for g in support:
            if g.argument is not None and (g.argument.traits & TRANSCENDENTAL or len(g.argument.den) > 1):
                if g.kind == Kind.INTEGRAL:
                    rule[g.expr] = _integral(g, self.expr(g.argument))
                elif g.kind in (Kind.LOG, *WAVES) and isinstance(g.expr, sp.log | sp.sin | sp.cos):
                    other = sp.log if g.kind == Kind.LOG else sp.sin if g.kind == Kind.SIN else sp.cos
                    rule[g.expr] = other(self.expr(g.argument))
        return expr.xreplace(rule) if rule else expr

    def _monomial(self, value: Frac, support: Sequence[Generator]) -> sp.Expr:
        """A single term, with one exponent for each base."""
        field, exponents = self.field, dict[Generator | None, Frac]()
        for g in support:
            if g.kind == Kind.EXP and g.argument is not None:
                k = int(value.num.degrees()[g.index] - value.den.degrees()[g.index])
                base = next((own for own in field.support(g.argument.num) if own.kind == Kind.LOG), None)
                exponents[base] = exponents.get(base, field.ZERO) + g.argument * k
                value /= g.value**k
        powers = [
            sp.exp(self._sum(total))
            if base is None or base.argument is None
            else sp.Pow(field.expr(base.argument), self._sum(total / base.value))
            for base, total in exponents.items()
        ]
        return _product([self._respelled(tidy(value), support), *powers])

    def _sum(self, value: Frac) -> sp.Expr:
        """An exponent or an angle. Over a number it stays a plain sum."""
        if value.den.is_constant() and not value.traits & TRANSCENDENTAL and len(value.num) < 4:
            return self.field.expr(value)
        return self.expr(value)

    def _as_products(self, value: Frac) -> Iterator[sp.Expr]:
        field = self.field
        outside = field.cancel(value.num.term_content(), value.den.term_content())
        num, den = (p / p.term_content() for p in (value.num, value.den))
        pairs = []
        for sign, poly in ((1, num), (-1, den)):
            number, factors = field.factors(poly)
            outside *= field.number(number) ** sign
            for factor, k in factors:
                flip = -1 if looks_negative(field, factor) else 1
                outside *= flip**k
                pairs.append((field.lift(factor * flip), sign * k))
        if len(pairs) == 1 and pairs[0][1] == 1 and not outside.traits:
            return
        yield _product([self.expr(outside), *(sp.Pow(self.expr(factor), k) for factor, k in pairs)])
        if outside.traits and len(pairs) > 1 and not outside.traits & ALGEBRAIC:
            yield _product([self.expr(outside), self.expr(value / outside)])
        # A factor with a root may be the conjugate by which the denominator was freed of that root.
        for top, k in pairs:
            if k > 0 and top.traits & ALGEBRAIC and len(den) > 1 and top.size < 20:
                conjugate = field.lift(field.conjugate(top.num))
                if (other := value * conjugate).size < value.size - 1:
                    yield _product([self.expr(other), 1 / self.expr(conjugate)])

    def _collected(self, value: Frac, generators: Sequence[Generator]) -> sp.Expr | None:
        """A sum over the monomials in some generators, of which the denominator holds at most a monomial."""
        field, indices = self.field, [g.index for g in generators]
        above, below = (field.split(poly, indices) for poly in (value.num, value.den))
        if len(below) > 1 or len(above) == 1:
            return None
        ((lower, den),) = below.items()
        terms = []
        for exponents, part in above.items():
            powers = (g.value ** (k - n) for g, k, n in zip(generators, exponents, lower, strict=True))
            terms.append(
                _product([self.expr(field.cancel(part, den)), self.expr(prod(powers, start=field.ONE))])
            )
        return sp.Add(*terms)

    def _in_waves(self, value: Frac, support: Sequence[Generator]) -> Iterator[sp.Expr]:
        field = self.field
        sines = [g for g in field.of_kind(Kind.SIN) if g in support or field.cosine(g) in support]
        is_complex = any(g.kind == Kind.IMAGINARY_UNIT for g in field.support(value.num))
        if len(sines) > _MAX_ANGLES:
            return
        choices = [
            *combinations(sines, 2),
            *([sines] * (len(sines) > 2)),
            *([g] for g in sines if is_complex),
        ]
        for chosen in choices:
            if not any(value.den.degrees()[g.index] for g in chosen):
                found = list(waves(field, spectrum(field, value.num, chosen), chosen))
                if sum(len(wave.factor.num) for wave in found) < len(value.num):
                    yield self._waves(found, field.lift(value.den))
            elif len(value.den) > 1 and (pair := cancelled(value, chosen)) is not None:
                top, bottom = (list(waves(field, own, chosen)) for own in pair)
                yield self._waves(top, field.ONE) / self._waves(bottom, field.ONE)

    def _waves(self, found: Iterable[Wave], den: Frac) -> sp.Expr:
        terms = []
        for factor, function, angle in found:
            wave = function(self._sum(angle) * (sp.I if function is sp.exp else 1))
            terms.append(_product([self.expr(factor / den), wave]))
        return sp.Add(*terms)

    def _with_whole_integrals(self, value: Frac) -> sp.Expr | None:
        """A sum with one integral for each factor that cannot go under it. None if that joins nothing."""
        field = self.field
        integrals = [
            g for g in field.support(value.num) if g.kind == Kind.INTEGRAL and g.argument is not None
        ]
        parts = field.split(value.num, [g.index for g in integrals])
        if (
            len(integrals) < 2
            or max(map(sum, parts)) > 1
            or any(value.den.degrees()[g.index] for g in integrals)
        ):
            return None
        rest, groups = field.ZERO, dict[tuple[object, ...], tuple[Generator, Frac, Frac]]()
        for exponents, part in parts.items():
            if not any(exponents):
                rest = field.cancel(part, value.den)
                continue
            g = integrals[exponents.index(1)]
            assert g.argument is not None and isinstance(g.key, tuple)
            # Under an indefinite integral goes what is free of its variable, and under others the constants.
            variable = field.variable_number.get(g.key[0])
            moving = field.depending_on(-1 if variable is None else 1 << variable)
            weight = content(field, field.split(part, moving).values())
            weight *= 1 if part.leading_coefficient() > 0 else -1
            _, factor, total = groups.get(
                name := (g.key, str(part / weight)), (g, field.lift(part / weight), field.ZERO)
            )
            groups[name] = g, factor, total + g.argument * field.lift(weight)
        if len(groups) == len(integrals):
            return None
        terms = [self.expr(rest)]
        for g, factor, total in groups.values():
            assert isinstance(g.key, tuple)
            moving = [own.index for own in field.generators if g.key[0] in own.expr.free_symbols]
            fixed = field.quotient(
                *(content(field, field.split(p, moving).values()) for p in (total.num, total.den))
            )
            fixed *= -1 if looks_negative(field, total.num) else 1
            outside = factor * fixed / field.lift(value.den)
            terms.append(_product([self.expr(outside), _integral(g, self.expr(total / fixed))]))
        return sp.Add(*terms)


def _has_long_argument(generator: Generator) -> bool:
    return (
        generator.kind == Kind.EXP
        and generator.argument is not None
        and (bool(generator.argument.traits & INTEGRAL) or generator.argument.size > 1)
    )


def _integral(like: Generator, integrand: sp.Expr) -> sp.Expr:
    assert isinstance(like.key, tuple)
    bound, ends = like.key
    return sp.Integral(integrand, (bound, *ends))


def _product(factors: Sequence[sp.Expr]) -> sp.Expr:
    product = sp.Mul(*factors)
    return with_powers_joined(product) if product.is_Mul else product
