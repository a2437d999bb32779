"""Rational powers in the coefficient field."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import product
from math import gcd, lcm

import sympy as sp
from flint import fmpz, nmod_mat

from ..budget import GaveUp
from ..budget.limits import MAX_DEGREE, MAX_DIGITS, MAX_ORDER
from .ball import value_at
from .differential import Field, Frac, Generator
from .perfect_powers import root_at_hand
from .ring import SCRATCH_ROOT, Poly, factored
from .signs import presumed_sign
from .traits import ALGEBRAIC, DOUBTFUL, GIVEN, INTEGRAL, PARAMETRIC, TRANSCENDENTAL, Kind, bits

# Beyond these sizes a power stays as it is written.
_MAX_EXPANDED_DEGREE, _MAX_EXPANDED_TERMS, _MAX_ROOT = 300, 20_000, 100
_MAX_FACTORED_TERMS = 100
_NOT_POLYNOMIAL = ALGEBRAIC | TRANSCENDENTAL | INTEGRAL


def imaginary_unit(field: Field) -> Frac:
    if sp.I not in field.named:
        field.relate(field.adjoin(Kind.IMAGINARY_UNIT, sp.I, sp.I, ALGEBRAIC), 2, -field.one)
    return field.named[sp.I].value


def is_whole(exponent: sp.Expr) -> bool:
    """Whether it is an integer. SymPy does not see that of n/2 - 1/2 for an odd n."""
    return bool(exponent.is_integer or (2 * exponent).is_even)


def parity(field: Field, exponent: sp.Expr) -> Frac:
    """(-1)**exponent for an integer exponent: a square root of 1, of which the sign is not known."""
    result = field.ONE
    terms = sp.Add.make_args(sp.expand(exponent))
    for term in terms if all(term.is_integer for term in terms) else [exponent]:
        number, rest = term.as_coeff_Mul()
        if rest.is_integer and number.is_Integer:
            term = rest * (number % 2)
        expr = sp.Pow(-1, term)
        if not expr.is_Number and ("parity", expr) not in field.named:
            traits = field.traits_of_symbols(term) | ALGEBRAIC | DOUBTFUL
            generator = field.adjoin(Kind.ROOT, ("parity", expr), expr, traits, lambda v: field.ZERO)
            field.relate(generator, 2, field.one)
        result *= field.number(int(expr)) if expr.is_Number else field.named["parity", expr].value
    return result


def polynomial_root(field: Field, root: sp.CRootOf) -> Frac:
    """The generator is the root times the leading coefficient, which makes its relation monic."""
    lead, *others = (int(c) for c in root.poly.all_coeffs())
    if ("algebraic", root) not in field.named:
        generator = field.adjoin(Kind.POLYNOMIAL_ROOT, ("algebraic", root), lead * root, ALGEBRAIC | DOUBTFUL)
        lower = (generator.poly ** (len(others) - 1 - k) * c * lead**k for k, c in enumerate(others))
        field.relate(generator, len(others), -sum(lower, field.zero))
    return field.named["algebraic", root].value / lead


def roots_in_field(field: Field, poly: Poly) -> list[Frac]:
    """The roots that need no extension, of a polynomial in the scratch root."""
    roots = []
    for factor, _ in field.factors(poly)[1]:
        parts = field.powers(factor, SCRATCH_ROOT)
        if max(parts) == 1:
            roots.append(field.quotient(-parts.get(0, field.zero), parts[1]))
    return roots


def split_content(value: Frac) -> tuple[Fraction, Frac]:
    """A positive rational number and the rest, which has no integer content."""
    top, bottom = (p.term_content().leading_coefficient() for p in (value.num, value.den))
    return Fraction(int(top), int(bottom)), Frac(value.field, value.num / top, value.den / bottom)


def common_unit(numbers: Sequence[Fraction]) -> Fraction:
    """The largest number of which all `numbers` are integer multiples."""
    return Fraction(gcd(*(n.numerator for n in numbers)), lcm(*(n.denominator for n in numbers)))


def prime_powers(number: Fraction) -> list[tuple[int, int]]:
    """The factors of a positive number; a huge cofactor is left whole."""
    parts = ((number.numerator, 1), (number.denominator, -1))
    return [(int(p), sign * int(k)) for n, sign in parts for p, k in fmpz(n).factor_smooth(20)]


def shares_factor(left: Poly, right: Poly) -> bool:
    return not left.gcd(right).is_constant()


def power(base: Frac, exponent: Fraction) -> Frac:
    """The principal value of `base**exponent`."""
    field = base.field
    if not base:
        return base**exponent.numerator
    if _is_large(base, exponent):
        return _large_power(base, exponent)
    if exponent.denominator == 1:
        return base**exponent.numerator
    content, rest = split_content(base)
    result = field.ONE
    for factor, k in [*((field.number(p), k) for p, k in prime_powers(content)), (rest, 1)]:
        whole, part = divmod(k * exponent, 1)
        if factor != 1:
            result *= factor**whole
            if part:
                result *= _root(factor, part.denominator) ** part.numerator
    return result


def _is_large(base: Frac, exponent: Fraction) -> bool:
    """Whether the power is better not expanded, since its degree, its terms or its numbers would be many."""
    n = abs(exponent.numerator) // exponent.denominator
    if exponent.denominator > _MAX_ROOT:
        return True
    if n <= 2:
        return False
    degree = max(int(base.num.total_degree()), int(base.den.total_degree()))
    terms = max(base.field.power_size(p, n) for p in (base.num, base.den))
    length = max(int(abs(c).bit_length()) - 1 for p in (base.num, base.den) for c in p.coeffs())
    return n * degree > _MAX_EXPANDED_DEGREE or terms > _MAX_EXPANDED_TERMS or n * length > 4 * MAX_DIGITS


def _large_power(base: Frac, exponent: Fraction) -> Frac:
    """A generator stands for the power. Those with nearly the same exponent, or a multiple, share it."""
    field = base.field
    for generator in field.of_kind(Kind.POWER):
        if generator.argument == base and isinstance(generator.key, Fraction):
            for k in (1, -1, 2, -2, 3, -3, 4, -4):
                rest = exponent - k * generator.key
                if abs(rest) <= MAX_ORDER and not _is_large(base, rest):
                    return generator.value**k * power(base, rest)
    number = sp.Rational(exponent.numerator, exponent.denominator)
    if base.rational() is not None and abs(exponent) > MAX_DEGREE:
        raise GaveUp(f"a power with the exponent {number} has too many digits")
    traits = base.traits & ~ALGEBRAIC | TRANSCENDENTAL | DOUBTFUL
    name, expr = ("power", str(base.num), str(base.den), exponent), sp.Pow(field.expr(base), number)
    new: Generator = field.adjoin(
        Kind.POWER, name, expr, traits, lambda v: new.value * base.diff(v) / base * exponent
    )
    new.argument, new.key = base, exponent
    return new.value


def _root(base: Frac, n: int) -> Frac:
    field = base.field
    if base == -1 and n == 2:
        return imaginary_unit(field)
    name = ("root", str(base.num), str(base.den))
    generator = field.named.get(name)
    if (generator is None or generator.order % n) and (known := _principal_root_at_hand(base, n)) is not None:
        return known
    generator = generator or _new_root(base, n, name)
    if generator.order % n:
        field.restart(units={**field.plan.units, generator.key: Fraction(1, lcm(n, generator.order))})
    return (generator.value / field.lift(base.den)) ** (generator.order // n)


def _principal_root_at_hand(base: Frac, n: int) -> Frac | None:
    """The principal root of a number that is a power in the field.

    A root of anything else has no such form, since its branch changes from place to place.
    """
    field = base.field
    if base.variables or base.traits & (PARAMETRIC | GIVEN):
        return None
    # Real roots of primes are independent of each other and of I.
    is_plain = not any(g.traits & DOUBTFUL and g.expr.is_number for g in field.algebraic)
    if is_plain and _is_independent(base, n):
        return None
    if base == -1 and n % 2 == 0:
        return power(imaginary_unit(field), Fraction(2, n))
    if base * base == -1 and n % 2 == 0:  # Otherwise sqrt(2) would later be written through sqrt(I).
        _root(field.number(2), 2)
    for p, _ in prime_powers(Fraction(n)):
        if (root := root_at_hand(base, p)) is not None:
            ratio = value_at(field.expr(base) ** sp.Rational(1, p) / field.expr(root), 0, field.budget)
            if ratio is not None and ratio.rad() < 1 / p**2:
                turns = round(cmath.phase(complex(ratio.mid())) * p / math.tau) % p
                root = root * _root_of_unity(field, p) ** turns if turns else root
                return power(root, Fraction(p, n))
    return None


def _root_of_unity(field: Field, p: int) -> Frac:
    """exp(2*pi*I/p) for a prime p."""
    if p == 2:
        return -field.ONE
    if p == 3:
        return (imaginary_unit(field) * _root(field.number(3), 2) - 1) / 2
    expr = sp.Pow(-1, sp.Rational(1, p))
    if expr not in field.named:
        generator = field.adjoin(Kind.POLYNOMIAL_ROOT, expr, expr, ALGEBRAIC | DOUBTFUL)
        field.relate(generator, p - 1, -sum(((-generator.poly) ** k for k in range(p - 1)), field.zero))
    return field.named[expr].value ** 2


def _is_independent(base: Frac, n: int) -> bool:
    """Whether the n-th root is proved to be new."""
    field, radicand = base.field, base.num * base.den ** (n - 1)
    if base.traits & GIVEN and any(base == g.value for g in field.of_kind(Kind.GIVEN)):
        others = (g.radicand for g in field.algebraic if g.radicand is not None)
        if not any(shares_factor(radicand, other) for other in others):
            return True
    # A sine counts as a variable here, since its cosine is the root of 1 - sin**2.
    return all(
        g.kind == Kind.SIN or not g.traits & _NOT_POLYNOMIAL for g in field.support(base.num, base.den)
    ) and _is_new_radical(field, radicand, n)


def _new_root(base: Frac, n: int, name: tuple[str, ...]) -> Generator:
    field = base.field
    plain = field.expr(base)
    n = lcm(n, field.plan.units.get(("root", plain), Fraction(1)).denominator)
    radicand = base.num * base.den ** (n - 1)
    expr = field.poly_expr(base.den) * sp.Pow(plain, sp.Rational(1, n))
    if expr == 0:  # SymPy 1.14 takes the root of -(-1)**(n/2 - 1/2) for zero.
        raise GaveUp
    whole = field.lift(radicand)
    traits = base.traits | ALGEBRAIC | (0 if _is_independent(base, n) else DOUBTFUL)
    generator = field.adjoin(
        Kind.ROOT, name, expr, traits, lambda v: generator.value * whole.diff(v) / (whole * n)
    )
    generator.argument, generator.key = base, ("root", plain)
    field.relate(generator, n, radicand)
    return generator


def _is_new_radical(field: Field, radicand: Poly, n: int) -> bool:
    """Whether the n-th root has the full degree n over the roots at hand and the functions that lack any one
    of its variables. Separation needs that, and it fails for sqrt(x*y) beside sqrt(x).

    By Kummer theory it has if, modulo each prime that divides n, the multiplicities of its factors in that
    variable are no combination of those of the other radicands.
    """
    others = [(g.radicand, g.order) for g in field.algebraic if g.radicand is not None]
    if radicand.is_constant():
        return bool(fmpz(radicand.leading_coefficient()).is_probable_prime())
    related = any(shares_factor(radicand, other) for other, _ in others)
    if not related and all(gcd(k, n) == 1 for _, k in factored(radicand, squarefree=True)[1]):
        return True
    mask = field.variables_of(radicand)
    if not mask or any(g.traits & DOUBTFUL for g in field.algebraic) or len(radicand) > _MAX_FACTORED_TERMS:
        return False
    for (prime, _), variable in product(prime_powers(Fraction(n)), bits(mask)):
        polys = [*(other for other, order in others if order % prime == 0), radicand]
        rows = [
            {str(p): k for p, k in field.factors(poly)[1] if field.variables_of(p) >> variable & 1}
            for poly in polys
        ]
        names = sorted({name for row in rows for name in row})
        table = [[row.get(name, 0) for name in names] for row in rows]
        before = nmod_mat(table[:-1], prime).rank() if table[:-1] else 0
        if nmod_mat(table, prime).rank() == before:
            return False
    return True


def any_root(base: Frac, n: int, *, up_to_constant: bool = False) -> Frac:
    """Some n-th root of `base`, built from the radicals at hand where it can be."""
    field = base.field
    if not base:
        return base
    content, factors = field.factors(field.reduce(base.num * base.den ** (n - 1)))
    outside, inside = field.lift(base.den).inverse(), field.one
    for factor, k in factors:
        outside *= field.lift(factor) ** (k // n)
        inside *= factor ** (k % n)
    for generator in reversed(field.algebraic):
        radicand = generator.radicand
        assert radicand is not None
        if (
            generator.kind != Kind.POLYNOMIAL_ROOT
            and generator.order % n == 0
            and not radicand.is_constant()
            and not inside % radicand
        ):
            inside /= radicand
            outside *= generator.value ** (generator.order // n)
    if up_to_constant:
        content = presumed_sign(field.lift(inside))
    elif n % 2 and content < 0:
        outside, content = -outside, -content
    rest = field.lift(field.reduce(inside * content))
    if not inside.is_constant() and not _is_independent(rest, n):
        for p, _ in prime_powers(Fraction(n)):
            if (root := root_at_hand(rest, p)) is not None:
                root = -root if p == 2 and presumed_sign(root) < 0 else root
                return outside * (root if n == p else any_root(root, n // p))
    return outside * power(rest, Fraction(1, n))
