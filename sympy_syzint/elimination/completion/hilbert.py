"""The size of the solution space, read off the leading derivatives of a Groebner basis."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

from ...field.traits import bits
from ...forms.space import Space
from .basis import Basis

Cones = Counter[tuple[int, int]]


def cones(basis: Basis, unknowns: Iterable[int]) -> Cones:
    """The free Taylor coefficients as disjoint cones, counted by (order of the apex, dimension).

    A cone of dimension k is a free function of k variables (Janet's decomposition).
    """
    total: Cones = Counter()
    for unknown in unknowns:
        leads = [equation.lead for equation in basis.members.get(unknown, ())]
        variables = list(bits(basis.space.masks[unknown]))
        indices = {tuple(basis.space.count(key, v) for v in variables) for key in leads}
        total += _cones(basis.space, indices, len(variables))
    return total


def _cones(space: Space, leads: set[tuple[int, ...]], variables: int) -> Cones:
    space.field.budget.spend(100)
    if not leads:
        return Counter({(0, variables): 1})
    total: Cones = Counter()
    if all(map(any, leads)):
        top = max(lead[0] for lead in leads)
        for k in range(top + 1):
            layer = _cones(space, {lead[1:] for lead in leads if lead[0] <= k}, variables - 1)
            for (order, dimension), count in layer.items():
                total[order + k, dimension + (k == top)] += count
    return total


def dimension(found: Cones) -> int | None:
    """The dimension of the solution space, or None if it is infinite."""
    return None if any(size for _, size in found) else found.total()
