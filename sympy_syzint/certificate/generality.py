"""Decides whether an answer loses solutions, and how redundant it is."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress

from ..algebra.budget import Exhausted, GaveUp
from ..algebra.field import DOUBTFUL
from ..algebra.linalg import Form, Linear, cleared, dependencies, size
from ..algebra.space import ONE, UNKNOWN, Space
from ..elimination.basis import Basis
from ..elimination.full_rank import dimension_bounds
from ..elimination.groebner import groebner
from ..elimination.hilbert import cones, dimension
from .claim import Claim

Freedom = tuple[tuple[int, int], ...]


def freedom(claim: Claim) -> Freedom:
    """The size of the kernel: the choices of the free items that change no value."""
    space, field = claim.space, claim.field
    if is_finite(claim) and not any(
        c.traits & DOUBTFUL for value in claim.values.values() for c in value.values()
    ):
        vectors: dict[int, Linear] = {u: {} for u in claim.free}
        for owner, value in claim.values.items():
            for key, c in value.items():
                if key:
                    vectors[key & UNKNOWN][owner] = c
        relations = len(dependencies(field, list(vectors.values()), field.depending_on(-1)))
        return ((0, relations),) if relations else ()
    forms = [*(cleared(field, value)[0] for value in claim.values.values()), *claim.conditions]
    kernel = groebner(space, [{key: c for key, c in form.items() if key != ONE} for form in forms])
    counts: Counter[int] = Counter()
    for (_, arguments), number in cones(kernel, claim.free).items():
        counts[arguments] += number
    return tuple(sorted(counts.items(), reverse=True))


def is_finite(claim: Claim) -> bool:
    return not claim.conditions and not any(claim.space.masks[u] for u in claim.free)


def has_dimension_at_most(claim: Claim, rank: int) -> bool:
    """Completion and prolongation modulo a prime take turns, with growing allowances."""
    space, budget = claim.space, claim.field.budget
    forms = [form for form in claim.equations if form]

    def small_enough(basis: Basis) -> bool:
        found = dimension(cones(basis, claim.unknowns))
        return found is not None and found <= rank

    for allowance in allowances(forms):
        with suppress(Exhausted), budget.allowance(allowance):
            return small_enough(groebner(space, forms, until=small_enough))
        if any(bound <= rank for bound in bounds_within(space, forms, claim.unknowns, allowance)):
            return True
    raise Exhausted


def allowances(forms: Sequence[Form]) -> Iterator[float]:
    return ((2e6 + 5e3 * sum(map(size, forms))) * 4**k for k in range(8))


def bounds_within(
    space: Space, forms: Sequence[Form], unknowns: Sequence[int], allowance: float
) -> Iterator[int]:
    """The modular bounds on the dimension that `allowance` pays for."""
    budget = space.field.budget
    bounds, limit = dimension_bounds(space, forms, unknowns), budget.spent + allowance
    with suppress(GaveUp):
        while True:
            with budget.allowance(limit - budget.spent):
                budget.spend(1000)
                bound = next(bounds)
            if bound is not None:
                yield bound


def lost_relation(claim: Claim) -> Form | None:
    """A relation among the unknowns that the answer obeys and the system does not imply."""
    space, field = claim.space, claim.field
    graph = [cleared(field, {**value, space.keys[u]: -field.ONE})[0] for u, value in claim.values.items()]
    image = groebner(space, [*graph, *claim.conditions])
    relations = [e.form for e in image if e.lead == ONE or e.lead & UNKNOWN in claim.values]
    relations.sort(key=lambda form: (max(form), size(form)), reverse=True)

    def implies_all(basis: Basis) -> bool:
        while relations and (basis.inconsistent or not basis.normal_form(relations[-1])):
            relations.pop()
        return not relations

    return (
        None
        if not relations or implies_all(groebner(space, claim.equations, until=implies_all))
        else relations[-1]
    )
