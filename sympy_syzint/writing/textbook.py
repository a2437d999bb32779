"""Writes a coefficient of an answer in the shortest of several forms.

The field keeps everything multiplied out. This puts integrals, exponents and angles together again, and
collects terms. It is for final answers; `tidy` is quicker, and serves while a solve goes on.

SymPy is slow to build expressions. So each form is first a `_Draft` with an estimate of its length, and only
the shortest one is built.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache, partial
from itertools import combinations
from math import prod
from operator import attrgetter, sub
from typing import NamedTuple

import sympy as sp

from ..budget import GaveUp, Undecided, allowances
from ..field.differential import Field, Frac, Generator
from ..field.ring import Poly
from ..field.signs import lowest_term_sign
from ..field.traits import ALGEBRAIC, INTEGRAL, PARAMETRIC, TRANSCENDENTAL, WAVES, Kind
from ..forms.linalg import content
from .conjugates import with_roots_below
from .harmonics import Wave, cancelled, spectrum, waves
from .tidy import tidy, with_powers_joined

_MANY_TERMS = 5
_MAX_TERMS, _MAX_ANGLES, _MAX_CONJUGATED = 400, 4, 20
_LONG = (Kind.EXP, Kind.LOG, Kind.SPECIAL, Kind.INTEGRAL, Kind.GIVEN)  # better written only once


class _Draft(NamedTuple):
    length: int
    build: Callable[[], sp.Expr]
    is_plain: bool = False  # whether it is what `tidy` writes


def length(expr: sp.Basic) -> int:
    """The number of nodes."""
    count, waiting = 0, [expr]
    while waiting:
        count += 1
        waiting += waiting.pop().args
    return count


def textbook(value: Frac) -> sp.Expr:
    return Textbook(value.field)(value)


class Textbook:
    """Call it with a coefficient. It remembers the factors that several of them share."""

    def __init__(self, field: Field) -> None:
        self.field = field
        self._known: dict[tuple[str, str], _Draft] = {}
        self._weight = cache(lambda generator: length(generator.expr))

    def __call__(self, value: Frac) -> sp.Expr:
        if self._is_promising(value):
            with suppress(GaveUp), self.field.budget.allowance(allowances.SPELLING):
                draft = self._best(value)
                if not draft.is_plain and self._may_be_shorter(value):
                    return min(self._plain(value).build(), draft.build(), key=length)
                return draft.build()
        return tidy(value)

    def _is_promising(self, value: Frac) -> bool:
        """Whether another form is likely to be shorter. Most coefficients are too simple for that."""
        traits = value.traits
        if not traits & (ALGEBRAIC | TRANSCENDENTAL | PARAMETRIC):
            return False
        if value.size >= _MANY_TERMS or traits & INTEGRAL or (len(value.den) > 1 and len(value.num) > 1):
            return True
        support = self.field.support(value.num, value.den)
        kinds = Counter(g.kind for g in support)
        if value.size > 1 and (kinds[Kind.EXP] or kinds[Kind.IMAGINARY_UNIT] or kinds[Kind.SIN] > 1):
            return True
        return kinds[Kind.EXP] > 1 or any(g.kind != Kind.ROOT and _has_long_argument(g) for g in support)

    def _may_be_shorter(self, value: Frac) -> bool:
        """Whether `tidy` may know a form that the estimate does not see."""
        is_hyperbolic = sp.cosh in self.field.styles and value.size > 1 and not value.traits & INTEGRAL
        return is_hyperbolic or with_roots_below(value) is not None

    def _best(self, value: Frac) -> _Draft:
        if (name := (str(value.num), str(value.den))) not in self._known:
            self.field.budget.spend(1000 + 200 * value.size)
            draft = self._with_whole_integrals(value) if value.traits & INTEGRAL else None
            draft = draft or min(self._options(value), key=attrgetter("length"))
            self._known[name] = draft._replace(build=cache(draft.build))
        return self._known[name]

    def _options(self, value: Frac) -> Iterator[_Draft]:
        support, plain = self.field.support(value.num, value.den), self._plain(value)
        if value.size == 1:
            exponentials = [g for g in support if g.kind == Kind.EXP]
            is_long = len(exponentials) > 1 or any(map(_has_long_argument, exponentials))
            yield self._monomial(value, exponentials) if is_long else plain
            return
        products = list(self._as_products(value)) if value.size <= _MAX_TERMS else []
        # Under a sum in the denominator, `tidy` factors too.
        is_factored = products and products[0].is_plain and len(value.den) > 1
        yield plain._replace(length=products[0].length) if is_factored else plain
        yield from (draft._replace(is_plain=False) for draft in products)
        if value.size <= _MAX_TERMS:
            yield from self._in_waves(value, [g for g in support if g.kind in WAVES])
            if sp.cosh in self.field.styles:
                yield from self._in_hyperbolics(value, [g for g in support if g.kind == Kind.EXP])
            moving = [g for g in support if g.variables] if value.traits & PARAMETRIC else []
            for chosen in ([g for g in support if g.kind in _LONG], moving):
                if chosen and (collected := self._collected(value, chosen)) is not None:
                    yield collected

    def _plain(self, value: Frac) -> _Draft:
        """What `tidy` writes, with joined powers and with short arguments."""
        support = self.field.support(value.num, value.den)
        estimate = sum(
            1 + (abs(c) != 1) + sum(self._weight(g) + 2 * (e[g.index] > 1) for g in support if e[g.index])
            for poly in (value.num, value.den)
            if not poly.is_one()
            for e, c in poly.terms()
        )

        def build() -> sp.Expr:
            expr, rule = tidy(value), dict(filter(None, map(self._respelled, support)))
            if value.size > 1 and any(g.kind == Kind.EXP for g in support) and value.size <= _MAX_TERMS:
                expr = expr.replace(lambda e: e.is_Mul, with_powers_joined)
            return expr.xreplace(rule) if rule else expr

        return _Draft(estimate - (value.size == 1), build, is_plain=True)

    def _respelled(self, generator: Generator) -> tuple[sp.Expr, sp.Expr] | None:
        """An integral, a logarithm or a wave, and the same with its argument in the shortest form."""
        argument, expr = generator.argument, generator.expr
        if argument is None or not (argument.traits & TRANSCENDENTAL or len(argument.den) > 1):
            return None
        if generator.kind == Kind.INTEGRAL:
            return expr, _integral(generator, self(argument))
        function = {Kind.LOG: sp.log, Kind.SIN: sp.sin, Kind.COS: sp.cos}.get(generator.kind)
        return (expr, function(self(argument))) if function and isinstance(expr, function) else None

    def _monomial(self, value: Frac, exponentials: Sequence[Generator]) -> _Draft:
        """A single term, with one exponent for each base."""
        field, exponents = self.field, dict[Generator | None, Frac]()
        for g in exponentials:
            assert g.argument is not None
            k = int(value.num.degrees()[g.index] - value.den.degrees()[g.index])
            base = next((own for own in field.support(g.argument.num) if own.kind == Kind.LOG), None)
            exponents[base] = exponents.get(base, field.ZERO) + g.argument * k
            value /= g.value**k
        powers = [
            _applied(sp.exp, self._sum(total))
            if base is None or base.argument is None
            else _applied(partial(sp.Pow, field.expr(base.argument)), self._sum(total / base.value))
            for base, total in exponents.items()
        ]
        return _product([self._plain(value), *powers])

    def _sum(self, value: Frac) -> _Draft:
        """An exponent or an angle. Over a number it stays a plain sum."""
        if value.den.is_constant() and not value.traits & TRANSCENDENTAL and len(value.num) < 4:
            return self._plain(value)._replace(build=partial(self.field.expr, value))
        return self._best(value)

    def _as_products(self, value: Frac) -> Iterator[_Draft]:
        field = self.field
        outside = field.cancel(value.num.term_content(), value.den.term_content())
        pairs = []
        for sign, poly in ((1, value.num), (-1, value.den)):
            number, factors = field.factors(poly / poly.term_content())
            outside *= field.number(number) ** sign
            for factor, k in factors:
                flip = lowest_term_sign(field, factor)
                outside *= flip**k
                pairs.append((field.lift(factor * flip), sign * k))
        if len(pairs) == 1 and pairs[0][1] == 1 and not outside.traits:
            return
        parts = [self._best(outside), *(_power(self._best(factor), k) for factor, k in pairs)]
        yield _product(parts)._replace(is_plain=all(part.is_plain for part in parts))
        if outside.traits and len(pairs) > 1 and not outside.traits & ALGEBRAIC:
            yield _product([parts[0], self._best(value / outside)])
        # A factor with a root may be the conjugate by which the denominator was freed of that root.
        for top, k in pairs:
            if k > 0 and top.traits & ALGEBRAIC and len(value.den) > 1 and top.size < _MAX_CONJUGATED:
                with suppress(Undecided):
                    conjugate = field.lift(field.conjugate(top.num))
                    if (other := value * conjugate).size < value.size - 1 and not conjugate.is_zero():
                        yield _product([self._best(other), _power(self._best(conjugate), -1)])

    def _collected(self, value: Frac, generators: Sequence[Generator]) -> _Draft | None:
        """A sum over the monomials in some generators, of which the denominator holds at most a monomial."""
        field, indices = self.field, [g.index for g in generators]
        if len(below := field.split(value.den, indices)) > 1:
            return None
        ((lower, den),), above, terms = below.items(), field.split(value.num, indices), []
        if len(above) == 1 or (len(above) == len(value.num) and value.den.is_constant()):
            return None
        for exponents, part in above.items():
            powers = (g.value ** (k - n) for g, k, n in zip(generators, exponents, lower, strict=True))
            terms.append(
                _product([self._best(field.cancel(part, den)), self._best(prod(powers, start=field.ONE))])
            )
        return _total(terms)

    def _in_waves(self, value: Frac, support: Sequence[Generator]) -> Iterator[_Draft]:
        field = self.field
        inside = field.support(*(poly / poly.term_content() for poly in (value.num, value.den)))
        sines = [g for g in field.of_kind(Kind.SIN) if g in support or field.cosine(g) in support]
        if len(sines) > _MAX_ANGLES or len(value.num) == 1:
            return
        is_complex = any(g.kind == Kind.IMAGINARY_UNIT for g in inside)
        # The addition formula has the sine and the cosine of each angle in one sum.
        sines = [g for g in sines if g in inside and field.cosine(g) in inside]
        choices = [
            *combinations(sines, 2),
            *([sines] * (len(sines) > 2)),
            *([g] for g in sines if is_complex),
        ]
        for chosen in choices:
            below = [bool(value.den.degrees()[g.index]) for g in chosen]
            if not any(below):
                found = list(waves(field, spectrum(field, value.num, chosen), chosen))
                if sum(len(wave.factor.num) for wave in found) < len(value.num):
                    yield self._waves(found, field.lift(value.den))
            elif all(below) and len(value.den) > 1 and (pair := cancelled(value, chosen)) is not None:
                top, bottom = (self._waves(waves(field, own, chosen), field.ONE) for own in pair)
                yield _product([top, _power(bottom, -1)])

    def _in_hyperbolics(self, value: Frac, exponentials: Sequence[Generator]) -> Iterator[_Draft]:
        """Opposite exponentials of a sum as cosh and sinh. `tidy` does so for a single generator."""
        field, indices = self.field, [g.index for g in exponentials]
        if len(indices) < 2 or len(below := field.split(value.den, indices)) > 1:
            return
        ((lower, den),) = below.items()
        parts = {
            tuple(map(sub, exponents, lower)): field.cancel(part, den)
            for exponents, part in field.split(value.num, indices).items()
        }
        found = []
        for multiples, c in parts.items():
            opposite = tuple(-k for k in multiples)
            if (other := parts.get(opposite)) is None or other not in (c, -c):
                return
            if multiples >= opposite:
                rates = (g.argument * k for g, k in zip(exponentials, multiples, strict=True) if g.argument)
                weight = 2 if any(multiples) else 1
                found.append(Wave(c * weight, sp.cosh if other == c else sp.sinh, sum(rates, field.ZERO)))
        if all(isinstance(g.expr, sp.exp) for g in exponentials):
            yield self._waves(found, field.ONE)

    def _waves(self, found: Iterable[Wave], den: Frac) -> _Draft:
        terms = []
        for factor, function, angle in found:
            wave = _applied(
                (lambda z: sp.exp(sp.I * z)) if function is sp.exp else function, self._sum(angle)
            )
            terms.append(_product([self._best(factor / den), wave]))
        return _total(terms)

    def _with_whole_integrals(self, value: Frac) -> _Draft | None:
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
        rest = parts.pop((0,) * len(integrals), field.zero)
        groups: dict[Hashable, tuple[Generator, Poly, Frac]] = {}
        for exponents, part in parts.items():
            g = integrals[exponents.index(1)]
            assert g.argument is not None and isinstance(g.key, tuple)
            # Under an indefinite integral goes what is free of its variable, and under others the constants.
            variable = field.variable_number.get(g.key[0])
            weight = _free_part(field, part, field.depending_on(-1 if variable is None else 1 << variable))
            weight *= 1 if part.leading_coefficient() > 0 else -1
            total = groups[name][2] if (name := (g.key, str(part / weight))) in groups else field.ZERO
            groups[name] = g, part / weight, total + g.argument * field.lift(weight)
        if len(groups) == len(integrals):
            return None
        terms = [self._best(field.cancel(rest, value.den))] if rest else []
        for g, factor, total in groups.values():
            assert isinstance(g.key, tuple)
            moving = [own.index for own in field.generators if g.key[0] in own.expr.free_symbols]
            fixed = field.quotient(_free_part(field, total.num, moving), _free_part(field, total.den, moving))
            fixed *= lowest_term_sign(field, total.num)
            integrand = self._best(total / fixed)._replace(build=partial(self, total / fixed))
            outside = self._best(field.cancel(factor, value.den) * fixed)
            terms.append(_product([outside, _applied(partial(_integral, g), integrand)]))
        return _total(terms)


def _free_part(field: Field, poly: Poly, indices: Sequence[int]) -> Poly:
    """The greatest factor that is free of some generators."""
    return content(field, field.split(poly, indices).values())


def _has_long_argument(generator: Generator) -> bool:
    argument = generator.argument
    return argument is not None and (bool(argument.traits & INTEGRAL) or argument.size > 1)


def _integral(like: Generator, integrand: sp.Expr) -> sp.Expr:
    assert isinstance(like.key, tuple)
    bound, ends = like.key
    return sp.Integral(integrand, (bound, *ends))


def _applied(function: Callable[[sp.Expr], sp.Expr], argument: _Draft) -> _Draft:
    return _Draft(argument.length + 1, lambda: function(argument.build()))


def _power(base: _Draft, exponent: int) -> _Draft:
    return base._replace(length=base.length + 1 + (exponent != 1), build=lambda: base.build() ** exponent)


def _total(terms: Sequence[_Draft]) -> _Draft:
    return _Draft(sum(term.length for term in terms), lambda: sp.Add(*(term.build() for term in terms)))


def _product(factors: Sequence[_Draft]) -> _Draft:
    def build() -> sp.Expr:
        product = sp.Mul(*(factor.build() for factor in factors))
        return with_powers_joined(product) if product.is_Mul else product

    return _Draft(1 + sum(max(0, factor.length) for factor in factors), build)
