"""Exponentials, sines, cosines and logarithms in the coefficient field.

Arguments are split into terms, and each family keeps a basis of them over the rationals,
so that exp(x/2) and exp(x/3), or sin(x) and cos(2*x), become powers of common generators.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from fractions import Fraction

import sympy as sp
from flint import fmpq_mat

from ..budget import DivisionByZero
from .differential import Field, Frac, Generator
from .radicals import any_root, imaginary_unit, is_whole, power, prime_powers, split_content
from .ring import Poly, pivots_of
from .signs import as_presumed, declared_sign, is_against_presumption, presumed_sign, proved_sign
from .traits import ALGEBRAIC, DOUBTFUL, GIVEN, PARAMETRIC, TRANSCENDENTAL, Kind, bits

Read = Callable[[Field, sp.Expr], Frac]  # reads the closed form that SymPy has for a sine or cosine

# Beyond this multiple of a basic angle, expanding would cost more than a separate generator.
_MAX_MULTIPLE = {Kind.EXP: 10_000, Kind.SIN: 64}


def constant(field: Field, expr: sp.Expr) -> Frac:
    """A named number. Pi is transcendental, and any other is doubtful because it may be related to pi."""
    traits = TRANSCENDENTAL | (0 if expr is sp.pi else DOUBTFUL)
    return (field.named.get(expr) or field.adjoin(Kind.CONSTANT, expr, expr, traits)).value


def exp(argument: Frac, read: Read | None = None) -> Frac:
    field = argument.field
    result = field.ONE
    for ratio, term, imaginary in _terms(argument):
        logarithm = next((g for g in field.of_kind(Kind.LOG) if g.value == term), None)
        if imaginary:
            cos, sin = cos_sin(term * ratio, read)
            result *= cos + imaginary_unit(field) * sin
        elif logarithm is not None and logarithm.argument is not None:
            result *= power(logarithm.argument, ratio)
        else:
            multiples, rest = _multiples(Kind.EXP, ratio, term)
            for generator, multiple in multiples:
                result *= generator.value**multiple
            if rest:
                result *= exp(rest)
    return result


def rational_power(base: Frac, exponent: Fraction) -> Frac:
    """`base**exponent`, with exponential factors of `base` taken out of the radical."""
    rest, argument = _without_exponentials(base)
    return power(rest, exponent) * exp(argument * exponent)


def square_root(value: Frac) -> Frac:
    """Some square root, with squares and exponentials taken out of the radical."""
    rest, argument = _without_exponentials(value)
    return any_root(rest, 2) * exp(argument / 2)


def cos_sin(argument: Frac, read: Read | None = None) -> tuple[Frac, Frac]:
    field = argument.field
    turns: list[tuple[Frac, Frac]] = []
    whole = _whole_angle(argument) if field.keeps_angles and not field.plan.split_angles else None
    for ratio, term, imaginary in _terms(argument) if whole is None else [(*whole, False)]:
        if imaginary:
            up = exp(term * ratio)
            turns.append(((up + up.inverse()) / 2, imaginary_unit(field) * (up - up.inverse()) / 2))
        elif sp.pi in field.named and term == field.named[sp.pi].value and 12 % ratio.denominator == 0:
            turns += [_fifteen_degrees(field)] * int(ratio * 12 % 24)
        elif read is not None and (known := _evaluated_turns(ratio, term, read)) is not None:
            turns += known
        else:
            multiples, rest = _multiples(Kind.SIN, ratio, term)
            for sine, multiple in multiples:
                turns += _repeated(field.cosine(sine).value, sine.value, multiple)
            if rest:
                turns.append(cos_sin(rest, read))
    cos, sin = field.ONE, field.ZERO
    for c, s in turns:
        cos, sin = cos * c - sin * s, sin * c + cos * s
    return cos, sin


def _whole_angle(argument: Frac) -> tuple[Fraction, Frac] | None:
    """A linear sum of variables as a number times the angle of one generator, if it can stay whole.

    It cannot if another sine shares a variable with it, since separation would miss the addition formula.
    """
    field = argument.field
    sines = [
        g for g in field.of_kind(Kind.SIN) if g.argument is not None and g.variables & argument.variables
    ]
    sums = [g for g in sines if g.argument is not None and _is_sum_of_variables(g.argument)]
    if _is_sum_of_variables(argument):
        sign = -1 if argument.num.leading_coefficient() < 0 else 1
        ratio, term = split_content(argument * sign)
        if not sines or any(g.argument is not None and (term / g.argument).rational() for g in sums):
            return ratio * sign, term
        if len(sums) == len(sines) and any(
            field.variables[v].expr.is_Dummy for v in bits(argument.variables)
        ):
            # A change of variables has moved the angle. Nothing is presumed of how it relates to the old one.
            _adjoin(Kind.SIN, term * ratio, False).key = (Kind.SIN, field.expr(term))
            return ratio * sign, term
    if sums:
        field.restart(split_angles=True)
    return None


def _is_sum_of_variables(value: Frac) -> bool:
    terms = value.num.monoms()
    is_linear = value.den.is_constant() and len(terms) > 1 and all(sum(term) == 1 for term in terms)
    return is_linear and all(g.kind == Kind.VARIABLE for g in value.field.support(value.num))


def _repeated(cos: Frac, sin: Frac, multiple: int) -> list[tuple[Frac, Frac]]:
    return [(cos, sin if multiple > 0 else -sin)] * abs(multiple)


def _evaluated_turns(ratio: Fraction, term: Frac, read: Read) -> list[tuple[Frac, Frac]] | None:
    """The turns by `ratio*term` if SymPy evaluates their sines, as for pi/5, atan(2) or pi*n.

    Such a sine would not stay a generator when it is written, so its closed form is read instead.
    """
    field = term.field
    if not term.traits & TRANSCENDENTAL:
        return None
    whole = field.expr(term) * sp.Rational(ratio.numerator, ratio.denominator)
    if term.variables and (whole / sp.pi).is_rational:  # a variable that is declared an integer still varies
        return None
    for multiple in (1, ratio.numerator) if 1 < abs(ratio.numerator) <= _MAX_MULTIPLE[Kind.SIN] else (1,):
        angle = whole / multiple
        waves = sp.Tuple(sp.cos(angle), sp.sin(angle))
        if waves.atoms(sp.cos, sp.sin) <= angle.atoms(sp.cos, sp.sin) and all(
            is_whole(p.exp) for p in waves.atoms(sp.Pow) if p.base == -1
        ):
            return _repeated(read(field, waves[0]), read(field, waves[1]), multiple)
    return None


def _fifteen_degrees(field: Field) -> tuple[Frac, Frac]:
    two, six = (power(field.number(n), Fraction(1, 2)) for n in (2, 6))
    return (six + two) / 4, (six - two) / 4


def _terms(argument: Frac) -> Iterator[tuple[Fraction, Frac, bool]]:
    """Each term as a rational number, a monomial over a denominator, and whether it had a factor I."""
    field = argument.field
    unit = field.named.get(sp.I)
    # A quotient such as (x + 1)/(x + 2) stays whole, since its terms would be related anyway.
    groups: dict[Hashable, Poly] = {}
    variables = {g.index for g in field.variables} if _is_quotient(argument) else set()
    for exponents, coefficient in argument.num.terms():
        key = (
            tuple(k for i, k in enumerate(exponents) if i not in variables) if variables else tuple(exponents)
        )
        groups[key] = groups.get(key, field.zero) + field.ctx.term(coefficient, exponents)
    for part in groups.values():
        imaginary = unit is not None and bool(part.degrees()[unit.index])
        if unit is not None and imaginary:
            part /= unit.poly
        sign = -1 if part.leading_coefficient() < 0 else 1
        content, term = split_content(field.cancel(part * sign, argument.den))
        yield content * sign, term, imaginary


def _multiples(kind: Kind, ratio: Fraction, term: Frac) -> tuple[list[tuple[Generator, int]], Frac]:
    """`ratio*term` as an integer combination of the arguments of the generators of one family, and a rest.

    The rest holds a logarithm or pi, for which the family has no generator. For example, x**(a/(a + 1)) is
    x/x**(1/(a + 1)).
    """
    field = term.field
    family = [g for g in field.of_kind(kind) if g.key is not None]
    arguments = [g.argument for g in family if g.argument is not None]
    periods = [
        g.value
        for g in (field.support(term.num) if len(term.den) > 1 else ())
        if (g.kind == Kind.LOG if kind == Kind.EXP else g.expr is sp.pi)
    ]
    found = _rational_combination(term * ratio, [*arguments, *periods]) if family else None
    if found is None:
        key = (kind, field.expr(term))
        small = kind == Kind.EXP and abs(ratio.numerator) <= 12
        unit = field.plan.units.get(key, Fraction(1, ratio.denominator) if small else abs(ratio))
        _adjoin(kind, term * unit, _is_plain_argument(term) and _is_new_rate(term, arguments)).key = key
        return _multiples(kind, ratio, term)
    rest = sum((periods[i - len(family)] * c for i, c in found.items() if i >= len(family)), field.ZERO)
    multiples = [(family[i], c) for i, c in found.items() if i < len(family)]
    if any(max(abs(m.numerator), m.denominator) > _MAX_MULTIPLE[kind] for _, m in multiples):
        return [(_adjoin(kind, term * abs(ratio), False), 1 if ratio > 0 else -1)], field.ZERO
    for generator, multiple in multiples:
        if multiple.denominator != 1:
            assert generator.argument is not None
            unit = split_content(generator.argument)[0] / multiple.denominator
            field.restart(units={**field.plan.units, generator.key: unit})
    return [(generator, int(multiple)) for generator, multiple in multiples], rest


def _rational_combination(target: Frac, candidates: Sequence[Frac]) -> dict[int, Fraction] | None:
    """The rational numbers that combine `candidates` into `target`, if there are such."""
    values, den = [*candidates, target], target.field.one
    for value in values:
        den *= value.den / den.gcd(value.den)
    columns = [(value.num * (den / value.den)).to_dict() for value in values]
    monomials = sorted({monomial for column in columns for monomial in column})
    target.field.budget.spend(30 * len(monomials) * len(values))
    echelon, rank = fmpq_mat([[column.get(m, 0) for column in columns] for m in monomials]).rref()
    if len(candidates) in (pivots := pivots_of(echelon, rank)):
        return None
    weights = ((j, echelon[row, len(candidates)]) for row, j in enumerate(pivots))
    return {j: Fraction(int(c.p), int(c.q)) for j, c in weights if c}


def _is_plain_argument(term: Frac) -> bool:
    """Whether exp(term) is provably independent of the other generators (Ax's theorem, in easy cases)."""
    field = term.field
    if not (term.variables or term.traits & PARAMETRIC) or term.traits & (DOUBTFUL | GIVEN):
        return False
    support = field.support(term.num, term.den)
    moving = [g for g in support if g.variables]
    if not moving and any(g.expr.is_Symbol and g.expr.is_rational for g in support):
        return False  # sin(pi*n/3) takes few values, and so satisfies algebraic equations
    if [g.kind for g in moving] == [Kind.LOG]:
        return (
            not _is_quotient(term)
            and bool(term.traits & PARAMETRIC)
            and term.num.degrees()[moving[0].index] == 1
        )
    return all(g.kind == Kind.VARIABLE or _is_root_of_polynomial(g) for g in moving)


def _is_quotient(value: Frac) -> bool:
    return len(value.den) > 1 and bool(value.field.variables_of(value.den))


def _is_new_rate(term: Frac, arguments: Sequence[Frac]) -> bool:
    """Whether `term` minus any rational combination of `arguments` keeps all of its variables.

    Monomials always do, but x*y/(x + 1) is y - y/(x + 1), and separation in x takes y for a constant.
    """
    if not term.variables or not any(map(_is_quotient, (term, *arguments))):
        return True
    moving = [own for own in arguments if own.variables]
    return not any(own.traits & DOUBTFUL for own in moving) and all(
        (slope := term.diff(v)) and _rational_combination(slope, [own.diff(v) for own in moving]) is None
        for v in bits(term.variables)
    )


def _is_root_of_polynomial(generator: Generator) -> bool:
    radicand = generator.radicand
    return (
        generator.kind == Kind.ROOT and radicand is not None and generator.value.field.is_polynomial(radicand)
    )


def _adjoin(kind: Kind, argument: Frac, independent: bool) -> Generator:
    field = argument.field
    name = (kind, str(argument.num), str(argument.den))
    if name in field.named:
        return field.named[name]
    traits = argument.traits & ~ALGEBRAIC | TRANSCENDENTAL | (0 if independent else DOUBTFUL)
    if kind == Kind.EXP:
        new = field.adjoin(kind, name, _exp_expr(argument), traits, lambda v: new.value * argument.diff(v))
    else:
        angle = field.expr(argument)
        if not isinstance(sp.cos(angle), sp.cos):  # SymPy has evaluated it, so it is nothing new
            traits |= DOUBTFUL
        new = field.adjoin(kind, name, sp.sin(angle), traits, lambda v: cosine.value * argument.diff(v))
        cosine: Generator = field.adjoin(
            Kind.COS,
            ("cos", new.index),
            sp.cos(angle),
            traits | ALGEBRAIC,
            lambda v: -new.value * argument.diff(v),
        )
        cosine.argument = argument
        field.relate(cosine, 2, 1 - new.poly**2)
    new.argument = argument
    return new


def _exp_expr(argument: Frac) -> sp.Expr:
    field = argument.field
    for generator in field.support(argument.num):
        if generator.kind == Kind.LOG and generator.argument is not None:
            return sp.Pow(field.expr(generator.argument), field.expr(argument / generator.value))
    return sp.exp(field.expr(argument))


def _without_exponentials(value: Frac) -> tuple[Frac, Frac]:
    """`rest` and `argument` with `value == rest*exp(argument)`."""
    field = value.field
    argument = field.ZERO
    for generator in field.of_kind(Kind.EXP) if value else ():
        k = int(value.num.term_content().degrees()[generator.index])
        k -= int(value.den.term_content().degrees()[generator.index])
        if k and generator.argument is not None and _is_real_exponent(generator.argument):
            value, argument = value / generator.value**k, argument + generator.argument * k
    return value, argument


def _is_real_exponent(argument: Frac) -> bool:
    """Whether log(exp(argument)) is the argument itself, unless a symbol without assumptions is complex."""
    field = argument.field
    generators = field.support(argument.num, argument.den)
    if field.plan.whole_logs:
        return all(as_presumed(g.expr, unsigned=field.plan.unsigned).is_real for g in generators)
    return all(
        g.expr.is_real if is_against_presumption(g.expr) or g.expr.is_number else g.expr.is_real is not False
        for g in generators
    )


def log(argument: Frac) -> Frac:
    """The logarithm. A product stays whole until one of its factors turns up in another logarithm."""
    field = argument.field
    if not argument:
        raise DivisionByZero
    argument, total = _without_exponentials(argument)
    content, rest = split_content(argument)
    for prime, k in prime_powers(content):
        total += _logarithm(field.number(prime)) * k
    if rest == 1:
        return total
    if rest == -1:
        return total + imaginary_unit(field) * constant(field, sp.pi)
    if not field.plan.split_logs:
        return total + _logarithm(rest)
    sign, top = field.factors(rest.num)
    factors = top + [(p, -k) for p, k in field.factors(rest.den)[1]]
    if field.plan.whole_logs:
        for p, k in factors:
            # A square is there to serve for both signs, so only a declared sign counts for it.
            presumed = as_presumed(field.poly_expr(p), unsigned=field.plan.unsigned)
            if own := proved_sign(presumed) if k % 2 else declared_sign(field, p):
                total, rest = total + _logarithm(field.lift(p * own)) * k, rest / field.lift(p * own) ** k
        return total + (_logarithm(rest) if rest.traits else log(rest))
    oriented = [(_oriented(field, p), k) for p, k in factors]
    for (p, k), (q, _) in zip(factors, oriented, strict=True):
        sign *= -1 if k % 2 and p != q else 1
    if any(g.expr.is_real is False for g in field.support(rest.num, rest.den)) and len(oriented) > 1:
        return total + _logarithm(rest)  # the phases of complex factors may add up to more than pi
    fixed = [declared_sign(field, p) != 0 for p, _ in oriented]
    for i, (p, k) in enumerate(oriented):
        if sign < 0 and k % 2 and not fixed[i] and _log_name(field.lift(p)) not in field.named:
            sign, oriented[i] = 1, (-p, k)
    if sign < 0 and not all(fixed):
        return total + _logarithm(rest)
    if sign < 0:
        total += imaginary_unit(field) * constant(field, sp.pi)
    return sum((_logarithm(field.lift(p)) * k for p, k in oriented), total)


def log_up_to_constant(field: Field, factor: Poly) -> Frac:
    return log(field.lift(_oriented(field, factor)))


def _log_name(argument: Frac) -> tuple[str, ...]:
    return ("log", str(argument.num), str(argument.den))


def _oriented(field: Field, factor: Poly) -> Poly:
    if sign := declared_sign(field, factor):
        return factor * sign
    for candidate in (factor, -factor):
        if _log_name(field.lift(candidate)) in field.named:
            return candidate
    return -factor if presumed_sign(field.lift(factor)) < 0 else factor


def _are_related(field: Field, left: Poly, right: Poly) -> bool:
    """Whether their logarithms may be dependent. Those of a*x and a*y, with a constant a, are not."""

    def varies(poly: Poly) -> bool:
        return any(g.variables or g.expr.has(sp.Dummy) for g in field.support(poly))

    common = left.gcd(right)
    return not common.is_constant() and (varies(common) or not (varies(left) or varies(right)))


def _logarithm(argument: Frac) -> Frac:
    field = argument.field
    name = _log_name(argument)
    if name in field.named:
        return field.named[name].value
    product = argument.num * argument.den
    related = any(
        g.argument is not None and _are_related(field, product, g.argument.num * g.argument.den)
        for g in field.of_kind(Kind.LOG)
    )
    if related and not field.plan.split_logs:
        field.restart(split_logs=True)
    doubtful = related or product.is_constant() or argument.traits & (ALGEBRAIC | TRANSCENDENTAL)
    traits = argument.traits & ~ALGEBRAIC | TRANSCENDENTAL | (DOUBTFUL if doubtful else 0)
    generator = field.adjoin(
        Kind.LOG, name, sp.log(field.expr(argument)), traits, lambda v: argument.diff(v) / argument
    )
    generator.argument = argument
    return generator.value
