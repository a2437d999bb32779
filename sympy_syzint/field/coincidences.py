"""Finds the values of the parameters at which independent generators become dependent.

For generic a, the functions exp(a*x), exp(x) and 1 are linearly independent, and the field treats them so.
Whatever relies on that, such as a separation or a division by exp(a*x) - 1, fails at a = 0 or at a = 1.
The functions here name expressions without which it cannot fail.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from fractions import Fraction
from itertools import combinations, product
from math import gcd, lcm

from .differential import Field, Frac, Generator
from .ring import Poly
from .traits import DOUBTFUL, GIVEN, PARAMETRIC, WAVES, Kind, bits

Exponents = tuple[int, ...]


def is_understood(generators: Sequence[Generator], mask: int) -> bool:
    """Whether `coincidences` knows these generators as functions of the variables `mask`.

    It knows exponentials and waves of polynomials, and logarithms and powers of rational functions.
    """
    # Powers of different sums may become polynomials with a relation that no two of them show.
    powers = [g for g in generators if g.traits & PARAMETRIC and _logarithm_in(g, mask)]
    is_several = len({_logarithm_in(g, mask) for g in powers}) > 1
    if is_several and any(len(base) > 1 for base in _bases(powers[0].value.field, powers, mask)):
        return False
    for generator in generators:
        if generator.traits & (DOUBTFUL | GIVEN):
            return False
        if generator.kind != Kind.VARIABLE:
            assert generator.argument is not None
            inner, den = _moving(generator.argument, mask), generator.argument.den
            if (
                generator.kind in (Kind.EXP, *WAVES)
                and len(den) > 1
                and generator.value.field.variables_of(den)
            ):
                return False
            if _logarithm_in(generator, mask) is None and any(g.kind != Kind.VARIABLE for g in inner):
                return False
    return True


def _moving(value: Frac, mask: int) -> list[Generator]:
    return [g for g in value.field.support(value.num, value.den) if g.variables & mask]


def _logarithm_in(generator: Generator, mask: int) -> Generator | None:
    """The logarithm that makes an exponential or a wave a power, as in exp(a*log(x))."""
    if generator.kind not in (Kind.EXP, Kind.SIN, Kind.COS) or generator.argument is None:
        return None
    inner = _moving(generator.argument, mask)
    return inner[0] if [g.kind for g in inner] == [Kind.LOG] else None


def coincidences(
    field: Field,
    generators: Sequence[Generator],
    monomials: Collection[Exponents],
    mask: int,
    only: Exponents | None = None,
) -> Iterator[Poly]:
    """While none of these vanishes, the `monomials` in `generators` are linearly independent.

    With `only`, all that is promised is that this one monomial is no combination of the others.
    """
    if not any(g.traits & PARAMETRIC for g in generators):
        return
    for generator in generators:
        yield from zeros_of_power(generator)
        if generator.kind == Kind.ROOT and generator.argument is not None:
            yield generator.argument.num  # A root such as sqrt(a*x) vanishes with its parameter.
    bases = _bases(field, generators, mask)
    yield from _degenerate_bases(field, bases, mask)
    signatures = {m: set(_signatures(generators, m)) for m in monomials}
    everything = sorted({s for own in signatures.values() for s in own})
    has_waves = any(g.kind in WAVES for g in generators)
    pairs = (
        combinations(everything, 2) if only is None or has_waves else product(signatures[only], everything)
    )
    gaps = set()
    for left, right in pairs:
        field.budget.spend(len(left))
        gaps.add(tuple(a - b for a, b in zip(left, right, strict=True)))
    spread = max(
        sum(k for g, k in zip(generators, m, strict=True) if g.kind == Kind.VARIABLE) for m in monomials
    )
    found = (p for gap in sorted(gaps) for p in _closing(field, generators, gap, mask, bases, spread))
    yield from {str(p): p for p in found}.values()


def zeros_of_power(generator: Generator) -> list[Poly]:
    """An exponential never vanishes, but a power such as a**x or (a*x)**b does with its base."""
    if generator.kind != Kind.EXP or generator.argument is None:
        return []
    logarithms = (g for g in generator.value.field.support(generator.argument.num) if g.kind == Kind.LOG)
    return [g.argument.num for g in logarithms if g.argument is not None]


def _signatures(generators: Sequence[Generator], monomial: Exponents) -> Iterator[Exponents]:
    """The monomial as a sum of terms with exp(I*angle) for each wave: the exponents of those terms."""
    degrees: dict[str, int] = {}
    for g, k in zip(generators, monomial, strict=True):
        if g.kind in WAVES:
            degrees[_angle(g)] = degrees.get(_angle(g), 0) + k
    choices: list[Sequence[int]] = []
    for g, k in zip(generators, monomial, strict=True):
        degree = degrees.pop(_angle(g), 0) if g.kind in WAVES else None
        choices.append([k] if degree is None else range(-degree, degree + 1, 2))
    return product(*choices)


def _angle(wave: Generator) -> str:
    assert wave.argument is not None
    return f"{wave.argument.num}/{wave.argument.den}"


def _bases(field: Field, generators: Sequence[Generator], mask: int) -> list[Poly]:
    """The irreducible factors of whatever stands under a logarithm, a root or a symbolic power."""
    found: list[Poly] = []
    for generator in generators:
        owner = generator if generator.kind in (Kind.LOG, Kind.ROOT) else _logarithm_in(generator, mask)
        if owner is not None and owner.argument is not None:
            factors = field.factors(owner.argument.num * owner.argument.den)[1]
            found += [p for p, _ in factors if field.variables_of(p) & mask and p not in found]
    return found


def _degenerate_bases(field: Field, bases: list[Poly], mask: int) -> Iterator[Poly]:
    """The bases must keep their degrees, and their zeros must stay simple and apart."""
    for i, base in enumerate(bases):
        for variable in bits(field.variables_of(base) & mask):
            index = field.variables[variable].index
            if field.traits(base) & PARAMETRIC:
                parts = field.powers(base, index)
                yield parts[max(parts)]
                if max(parts) > 1:
                    yield field.resultant(base, base.derivative(index), index)
            for other in bases[:i]:
                if other.degrees()[index] and field.traits(base * other) & PARAMETRIC:
                    yield field.resultant(base, other, index)


def _closing(
    field: Field, generators: Sequence[Generator], gap: Exponents, mask: int, bases: list[Poly], spread: int
) -> Iterator[Poly]:
    """What must vanish if two terms, whose exponents differ by `gap`, are to be of one kind."""
    growth = turning = field.ZERO
    powers: dict[Generator, list[Frac]] = {}  # by logarithm: the real and the imaginary exponent
    for generator, k in zip(generators, gap, strict=True):
        if k and generator.kind in (Kind.EXP, Kind.SIN, Kind.COS) and generator.argument is not None:
            argument, is_wave = generator.argument * k, generator.kind != Kind.EXP
            if (logarithm := _logarithm_in(generator, mask)) is not None:
                powers.setdefault(logarithm, [field.ZERO] * 2)[is_wave] += argument / logarithm.value
            elif is_wave:
                turning += argument
            else:
                growth += argument
    for variable in bits((growth.variables | turning.variables) & mask):
        # An exponential of a polynomial that is not constant is never a power or a rational function.
        if size := _modulus(growth.diff(variable), turning.diff(variable)):
            yield size
            return
    for logarithm, (real, imaginary) in powers.items():
        if real or imaginary:
            shifts = _shifts(field, generators, gap, logarithm, bases, spread, mask)
            yield from (_modulus(real + shift, imaginary) for shift in shifts)
            return


def _modulus(real: Frac, imaginary: Frac) -> Poly:
    """A polynomial that vanishes where real + I*imaginary does."""
    return (real * real + imaginary * imaginary if real and imaginary else real + imaginary).num


def _shifts(
    field: Field,
    generators: Sequence[Generator],
    gap: Exponents,
    logarithm: Generator,
    bases: list[Poly],
    spread: int,
    mask: int,
) -> list[Fraction]:
    """The rational powers of a logarithm's argument that the other generators can make up."""
    if all(len(base) == 1 for base in bases):
        variable = next(bits(logarithm.variables & mask))
        rates = [
            (g.value.diff(variable) / g.value / logarithm.diff(variable)).rational() or Fraction(0)
            if k and g.kind in (Kind.VARIABLE, Kind.ROOT)
            else Fraction(0)
            for g, k in zip(generators, gap, strict=True)
        ]
        return [sum((rate * k for rate, k in zip(rates, gap, strict=True)), Fraction(0))]
    # Polynomials of a bounded degree can hold only so many factors of the argument.
    assert logarithm.argument is not None
    repeats = gcd(
        *(k for p, k in field.factors(logarithm.argument.num * logarithm.argument.den)[1] if p in bases)
    )
    steps = lcm(*(g.order for g in generators if g.kind == Kind.ROOT)) * (repeats or 1)
    radicands = (g.radicand for g in generators if g.kind == Kind.ROOT and g.radicand is not None)
    reach = (spread + sum(max((k for _, k in field.factors(p)[1]), default=0) for p in radicands)) * steps
    return [Fraction(k, steps) for k in range(-reach, reach + 1)]
