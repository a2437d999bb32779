"""Conservation laws of combinations of syzygies (sections 5.1 and 5.2).

The sum of multipliers times syzygies is a divergence in some variables exactly if the Euler operators
in those variables annihilate it. These conditions are linear PDEs, which the solver itself solves.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations, islice

from ...budget import allowances
from ...forms.calculus import adjoint_term, unknowns_of
from ...forms.linalg import Linear, add_into, cleared
from ...forms.space import ONE
from ...integration.exact.divergence import current_in, differentiated_in
from ...integration.exact.divint import Tensor
from ..system import System
from .integrate_syzygy import integrate_current

_MAX_SYZYGIES = 8  # Each brings an unknown multiplier.
_MAX_SUBSETS = 30  # of the variables; each takes an auxiliary solve


def integrate_combination(system: System) -> str | None:
    syzygies = sorted(system.ledger.all(), key=lambda s: len(s.terms))[:_MAX_SYZYGIES]
    if not (syzygies and system.solve_auxiliary and system.is_new(integrate_combination, *syzygies)):
        return None
    terms = [syzygy.terms for syzygy in syzygies]
    variables = differentiated_in(system.space, {key: c for t in terms for key, c in t.items()})
    subsets = (subset for size in range(2, len(variables) + 1) for subset in combinations(variables, size))

    def attempt(subset: tuple[int, ...]) -> str | None:
        return system.first_success(
            _currents(system, terms, subset), lambda p: integrate_current(system, p, None)
        )

    return system.first_success(islice(subsets, _MAX_SUBSETS), attempt)


def _currents(system: System, syzygies: list[Linear], variables: tuple[int, ...]) -> Iterator[Tensor]:
    space, field = system.space, system.field
    assert system.solve_auxiliary is not None
    mask, whole = sum(1 << v for v in variables), 0
    for label in unknowns_of(key for terms in syzygies for key in terms):
        whole |= space.masks[label]
    multipliers = [space.new(whole, prefix="mu") for _ in syzygies]
    conditions: dict[int, Linear] = {}
    for multiplier, terms in zip(multipliers, syzygies, strict=True):
        for key, c in terms.items():
            passive = key - space.pack((v, k) for v, k in space.counts(key) if v in variables)
            add_into(
                conditions.setdefault(passive, {}), adjoint_term(space, key, c, space.keys[multiplier], mask)
            )
    with field.budget.allowance(allowances.MULTIPLIERS_OF_SYZYGIES):
        solution = system.solve_auxiliary([cleared(field, c)[0] for c in conditions.values()], multipliers)
    # One free item is set to 1 and the others to 0.
    for item in unknowns_of(key for value in (solution or {}).values() for key in value if key != ONE):
        total: Linear = {}
        for multiplier, terms in zip(multipliers, syzygies, strict=True):
            if solution and (factor := solution[multiplier].get(space.keys[item])):
                add_into(total, terms, factor)
        current = current_in(space, total, variables)
        if current is not None and len(current) == len(variables):
            yield current
