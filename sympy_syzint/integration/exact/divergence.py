"""Writes a syzygy as a divergence (section 5.3), and several as a vanishing curl (section 4)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations

from ...field.traits import bits
from ...forms.calculus import diff
from ...forms.linalg import Linear, add_into, dependencies, without_zeros
from ...forms.space import Space
from .by_parts import by_parts
from .divint import Tensor, divint

_MAX_SUBSETS = 500  # Their number is exponential in that of the variables.


def differentiated_in(space: Space, terms: Linear) -> list[int]:
    return sorted({v for key in terms for v, _ in space.counts(key)})


def current_in(space: Space, terms: Linear, variables: Sequence[int]) -> Tensor | None:
    """P with `terms == D_i P^i`, where i runs over `variables`."""
    current: Tensor = {}
    for variable in variables:
        component, terms = by_parts(space, terms, variable)
        if component:
            current[variable,] = component
    return None if without_zeros(terms) else current


def currents(space: Space, terms: Linear, sizes: range) -> Iterator[Tensor]:
    """The ways to write `terms` as a divergence with a number of components in `sizes`, fewest first."""
    variables = differentiated_in(space, terms)
    if current_in(space, terms, variables) is None:
        return
    lead = {v for v, _ in space.counts(max(terms))}
    for size in sizes:
        if size > len(variables):
            return
        for tried, subset in enumerate(combinations(variables, size)):
            if tried > _MAX_SUBSETS:
                break
            current = None if lead.isdisjoint(subset) else current_in(space, terms, subset)
            if current is not None and len(current) == size:
                yield current


def curls(space: Space, syzygies: Sequence[Linear], mask: int) -> Iterator[Tensor]:
    """Antisymmetric P for which each D_j P^ij is a combination of `syzygies`.

    These combinations form a current whose divergence vanishes identically, so DivInt finds P.
    """
    columns = [(syzygy, v) for syzygy in syzygies for v in bits(mask)]
    slopes = [diff(space, syzygy, v) for syzygy, v in columns]
    found = []
    for relation in dependencies(space.field, slopes, constant_in=mask):
        current: Tensor = {}
        for column, c in relation.items():
            syzygy, variable = columns[column]
            add_into(current.setdefault((variable,), {}), syzygy, c)
        current = {index: terms for index, terms in current.items() if terms}
        if len(current) >= 3:
            found.append(current)
    for current in sorted(found, key=len, reverse=True):
        potentials = divint(space, current, sorted(v for (v,) in current))
        if not potentials.equations:
            yield potentials.tensor
