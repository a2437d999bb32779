"""Writes an expression on jet space as a total divergence."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

from ...budget import GaveUp, allowances
from ...expressions.substitution import composed, polynomial_degree
from ...field.differential import Frac
from ...field.traits import INTEGRAL
from ...integration.quadrature.antiderivative import antiderivative
from ...jets.space import Jet, JetSpace

Current = list[Frac]


def current_of(jets: JetSpace, density: Frac, vanishes: Callable[[Frac], bool]) -> Current | None:
    """A current whose divergence differs from `density` by something that `vanishes`."""
    with suppress(GaveUp), jets.field.budget.allowance(allowances.CURRENT):
        for current in _candidates(jets, density):
            if vanishes(_rest(jets, density, current)):
                return current
    return None


def _rest(jets: JetSpace, density: Frac, current: Current) -> Frac:
    return density - sum((jets.total(c, i) for i, c in enumerate(current)), jets.field.ZERO)


def _candidates(jets: JetSpace, density: Frac) -> Iterator[Current]:
    """Integration by parts gives the shortest currents; the homotopy formula finishes what it leaves."""
    attempts = []
    for first in reversed(range(jets.dimension)):
        attempts.append(_by_parts(jets, density, first))
        yield attempts[-1]
    field = jets.field
    # Unevaluated integrals along the path would be nested in those that are there.
    explicit = [a for a in attempts if not any(c.traits & INTEGRAL for c in a)]
    current = min(
        explicit or [[field.ZERO] * jets.dimension], key=lambda attempt: _rest(jets, density, attempt).size
    )
    rest = _rest(jets, density, current)
    slope = sum((field.variables[i].value * (i + 2) for i in range(jets.dimension)), field.ONE)
    for base in (field.ZERO, field.ONE, slope):
        with field.budget.attempt():
            yield [a + b for a, b in zip(current, _by_homotopy(jets, rest, base), strict=True)]


def _by_parts(jets: JetSpace, density: Frac, first: int) -> Current:
    """Remove the highest derivative wherever that brings only lower ones."""
    field = jets.field

    def rank(jet: Jet) -> tuple[Any, ...]:
        return jet.order, jet.counts[first], jet.counts, jet.function

    current = [field.ZERO] * jets.dimension
    while (top := max(jets.jets_in(density), key=rank, default=None)) is not None and top.order:
        field.budget.spend(1000)
        variable = jets.variable(top)
        index = field.variables[variable].index
        if polynomial_degree(density, variable) is None or density.den.degrees()[index]:
            return current
        parts, den = field.powers(density.num, index), density.den
        density = field.cancel(parts.get(0, field.zero), den)
        groups: dict[int, Frac] = {}
        for exponents, number in parts.get(1, field.zero).terms():
            term = field.cancel(field.ctx.term(number, exponents), den)
            highest = max(map(rank, jets.jets_in(term)), default=())
            usable = [i for i, k in enumerate(top.counts) if k and highest <= rank(top.shifted(i, -1))]
            if usable:
                groups[usable[-1]] = groups.get(usable[-1], field.ZERO) + term
        for i, factor in groups.items():
            integral = antiderivative(factor, jets.variable(top.shifted(i, -1)))
            current[i] += integral
            density += factor * jets.coordinate(top) - jets.total(integral, i)
    if density and not jets.jets_in(density):
        current[-1] += antiderivative(density, jets.dimension - 1)
    return current


def _by_homotopy(jets: JetSpace, density: Frac, base: Frac) -> Current:
    """Integrate the first variation along the straight path from the function `base`."""
    field = jets.field
    time = jets.parameter()

    def start(jet: Jet) -> Frac:
        value = base
        for i in jet.directions:
            value = value.diff(i)
        return value

    def on_path(value: Frac, at: Frac) -> Frac:
        for jet in jets.jets_in(value):
            value = composed(value, jets.variable(jet), start(jet) + (jets.coordinate(jet) - start(jet)) * at)
        return value

    partials = {jet: density.diff(jets.variable(jet)) for jet in jets.jets_in(density)}
    integrands = [field.ZERO] * jets.dimension
    while partials and (top := max(partials, key=lambda jet: (jet.order, jet))).order:
        i = top.directions[-1]
        factor, lower = partials.pop(top), top.shifted(i, -1)
        integrands[i] += on_path(factor, field.variables[time].value) * (
            jets.coordinate(lower) - start(lower)
        )
        partials[lower] = partials.get(lower, field.ZERO) - jets.total(factor, i)
    integrals = [antiderivative(integrand, time, quick=True) for integrand in integrands]
    current = [composed(p, time, field.ONE) - composed(p, time, field.ZERO) for p in integrals]
    current[-1] += antiderivative(on_path(density, field.ZERO), jets.dimension - 1)
    return current
