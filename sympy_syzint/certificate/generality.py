"""Decides whether an answer loses solutions, and how redundant it is."""

from __future__ import annotations

from collections import Counter
from contextlib import suppress

from ..budget import GaveUp, allowances
from ..elimination.completion.basis import Basis
from ..elimination.completion.equation import Equation
from ..elimination.completion.hilbert import cones
from ..elimination.groebner import eliminated, groebner
from ..elimination.modular.dimension_bound import Bounds
from ..field.traits import DOUBTFUL
from ..forms.linalg import Form, Linear, cleared, dependencies, size
from ..forms.space import ONE, UNKNOWN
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
        relations = len(dependencies(field, list(vectors.values()), constant_in=-1))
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
    """Whether the dimension is at most `rank`. Any consequences bound it, so completion can stop early."""
    bounds = Bounds(claim.space, claim.equations, claim.unknowns, patient=True)

    def small_enough() -> bool:
        found = claim.system.dimension_bound()
        return (found is not None and found <= rank) or bounds.improve(rank) <= rank

    return bounds.improve(rank) <= rank or claim.system.run(until=small_enough)


def lost_relation(claim: Claim) -> Form | None:
    """A relation among the unknowns that the answer obeys and the system does not imply."""
    space, field = claim.space, claim.field
    graph = [cleared(field, {**value, space.keys[u]: -field.ONE})[0] for u, value in claim.values.items()]
    relations = eliminated(space, [*graph, *claim.conditions], claim.values)
    relations.sort(key=lambda form: (max(form), size(form)))
    position = claim.system.not_implied(relations)
    if position is None:
        return None
    # The relations before it are implied, so the remainder modulo them is a witness too.
    witness, implied = relations[position], Basis(space)
    with suppress(GaveUp), field.budget.allowance(allowances.SIDE_REMARK):
        for form in relations[:position]:
            if form := implied.normal_form(form):
                implied.insert(Equation(space, form))
        witness = min(implied.normal_form(witness), witness, key=size)
    return witness
