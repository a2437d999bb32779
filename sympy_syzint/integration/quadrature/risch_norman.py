"""Antiderivatives by undetermined coefficients (the Risch-Norman method).

The ansatz is a quotient in the generators, plus logarithms and arc tangents of the denominator's
factors. What it finds is right by construction; it may miss an elementary integral.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from math import prod

from ...budget import Undecided
from ...field.differential import Field, Frac, Generator
from ...field.elementary import log_up_to_constant
from ...field.ring import Poly
from ...field.traits import Kind
from ...field.undefined_functions import Call
from ...forms.linalg import combination
from ...reading.coefficients import coefficient
from .known_integrals import known_integrals

_MAX_CANDIDATES = 600  # More would use up the allowance before the linear algebra starts.


@dataclass
class Primitive:
    """`plain + sum(c*log(p))`; the logarithms stay apart so that they can be exponentiated."""

    plain: Frac
    logs: list[tuple[Frac, Poly]]

    def value(self) -> Frac:
        return sum((c * log_up_to_constant(c.field, p) for c, p in self.logs), self.plain)


def risch_norman(integrand: Frac, variable: int, *, quick: bool = False) -> Primitive | None:
    """With `quick`, no new function but a logarithm is brought in."""
    field = integrand.field
    generators = _generators(integrand, variable)
    factors = [(p, k) for p, k in field.factors(integrand.den)[1] if field.variables_of(p) >> variable & 1]
    exponentials = [g.poly for g in generators if g.kind == Kind.EXP]
    # The derivative of cos/(1 + sin) has no higher pole, just as that of 1/exp has none.
    kept = [*exponentials, *(g.poly + k for g in generators if g.kind == Kind.SIN for k in (1, -1))]
    den = prod((p ** (k - (p not in kept)) for p, k in factors), start=field.one)
    slopes = [g.diff(variable) for g in generators if g.kind == Kind.SPECIAL]
    ranges = [_exponents(g, integrand, den, factors, slopes) for g in generators]
    if prod(map(len, ranges)) > _MAX_CANDIDATES:
        return None
    # Where candidates are dependent the later ones are used, so the simplest come last.
    quotients = [
        field.cancel(field.monomial((g.index for g in generators), e), den)
        for e in sorted(product(*ranges), key=sum, reverse=True)
    ]
    irreducible = [p for p, _ in factors if p not in exponentials]
    logs = _log_arguments(field, irreducible, generators)
    # Integration by parts brings the poles of an inverse function's derivative, as log(x**2 + 1) for atan(x).
    for generator in (g for g in generators if g.kind == Kind.SPECIAL):
        poles = (p for p, _ in field.factors(generator.diff(variable).den)[1])
        logs += [p for p in poles if field.variables_of(p) >> variable & 1 and p not in logs]
    arcs = [] if quick else list(known_integrals(integrand, irreducible, generators, variable))
    slopes = [slope for slope, _ in arcs] + [field.derive(p, variable) / field.lift(p) for p in logs]
    slopes += [q.diff(variable) for q in quotients]
    found = combination(field, integrand, slopes, constant_in=1 << variable)
    if found is None:
        return None
    result = Primitive(field.ZERO, [])
    for i, c in found.items():
        field.assume(c.den)
        if i < len(arcs):
            slope, integral = arcs[i][0], arcs[i][1]()
            with suppress(Undecided):  # Its new roots may be related to the old ones in a hidden way.
                if not (integral.diff(variable) - slope).is_zero():
                    return None
            result.plain += c * integral
        elif i < len(arcs) + len(logs):
            result.logs.append((c, logs[i - len(arcs)]))
        else:
            result.plain += c * quotients[i - len(arcs) - len(logs)]
    return result


def _generators(integrand: Frac, variable: int) -> list[Generator]:
    """The generators that may occur in the antiderivative."""
    field = integrand.field
    found = [field.variables[variable]]

    def include(*polys: Poly) -> None:
        found.extend(g for g in field.support(*polys) if g.variables >> variable & 1 and g not in found)

    include(integrand.num, integrand.den)
    for generator in list(found):
        if isinstance(call := generator.key, Call):
            for slot, count in enumerate(call.counts):
                if count:
                    lower = call._replace(counts=tuple(k - (i == slot) for i, k in enumerate(call.counts)))
                    include(coefficient(field, lower.expr()).num)
        elif generator.kind in (Kind.SIN, Kind.COS, Kind.SPECIAL, Kind.INTEGRAL):
            slope = generator.diff(variable)
            include(slope.num, slope.den)
    return found


def _exponents(
    generator: Generator, integrand: Frac, den: Poly, factors: list[tuple[Poly, int]], slopes: list[Frac]
) -> list[int]:
    field, i = integrand.field, generator.index
    if generator.order:
        return list(range(generator.order))
    top, bottom, kept = (int(p.degrees()[i]) for p in (integrand.num, integrand.den, den))
    inner = (g.argument for g in field.support(integrand.num, integrand.den) if g.argument is not None)
    is_outer = not any(argument.num.degrees()[i] or argument.den.degrees()[i] for argument in inner)
    if generator.kind == Kind.EXP and is_outer and all(len(p) == 1 or not p.degrees()[i] for p, _ in factors):
        # The power stays, unless it comes from one of the `slopes`, as exp(-x**2) comes from that of erf(x).
        shifts = {0, *(int(s.num.degrees()[i] - s.den.degrees()[i]) for s in slopes if s)}
        return sorted({k - shift for k in field.powers(integrand.num, i) for shift in shifts if k >= shift})
    return list(range(kept + max(0, top - bottom) + 2))


def _log_arguments(field: Field, factors: list[Poly], generators: list[Generator]) -> list[Poly]:
    """The factors, and those that only show when sin**2 is written as 1 - cos**2."""
    found = list(factors)
    for sine in generators:
        if sine.kind == Kind.SIN:
            cosine = field.cosine(sine).poly
            for factor in factors:
                parts = field.powers(factor, sine.index)
                if factor == sine.poly:
                    found.insert(0, 1 + cosine)
                elif factor == sine.poly - 1:
                    found.append(cosine)
                elif len(parts) > 1 and not any(k % 2 for k in parts):
                    other = sum((c * (1 - cosine**2) ** (k // 2) for k, c in parts.items()), field.zero)
                    found += [field.reduce(p) for p, _ in field.factors(other)[1]]
    return found
