"""Removes the free constants and functions that others can absorb (section 6).

The choices of the free items that give the zero solution form a linear system, the kernel. An item that
is arbitrary in the kernel, as far as its own conditions allow, can be set to zero without loss.
"""

from __future__ import annotations

from functools import partial

from ..elimination.groebner import groebner, reranked
from ..field.traits import DOUBTFUL
from ..forms.calculus import unknowns_of
from ..forms.linalg import Form, Linear, cleared, dependencies, lifted, size
from ..forms.space import ONE, UNKNOWN
from ..reading.answer_reader import AnswerReader
from .answer import Answer


def remove_redundant(answer: Answer) -> None:
    space = answer.space
    free = answer.free()
    finite = not answer.conditions and not any(space.masks[u] for u in free)
    if finite and (redundant := _dependent_constants(answer, free)):
        answer.substitute({u: {} for u in redundant})
    # Comparing coefficients misses hidden identities, and the kernel does not.
    coefficients = (c for value in answer.values.values() for key, c in value.items() if key)
    may_hide = len(free) > 1 and not answer.is_basis and any(c.traits & DOUBTFUL for c in coefficients)
    in_kernel = partial(_arbitrary_in_kernel, answer, answer.free())
    if (may_hide or not finite) and (arbitrary := space.field.record.tentatively(in_kernel)):
        answer.substitute({u: {} for u in arbitrary})


def _weights(answer: Answer) -> dict[int, tuple[int, int]]:
    """For each item, its highest order and the size of its coefficients in the values."""
    weights = dict.fromkeys(answer.free(), (0, 0))
    for value in answer.values.values():
        for key, c in value.items():
            if key:
                order, total = weights[key & UNKNOWN]
                weights[key & UNKNOWN] = max(order, answer.space.order(key)), total + c.size
    return weights


def _dependent_constants(answer: Answer, free: list[int]) -> list[int]:
    field, weights = answer.space.field, _weights(answer)
    free = sorted(free, key=weights.__getitem__, reverse=True)
    vectors: dict[int, Linear] = {u: {} for u in free}
    for owner, value in answer.values.items():
        for key, c in value.items():
            if key:
                vectors[key & UNKNOWN][owner] = c
    relations = dependencies(field, list(vectors.values()), constant_in=-1)
    field.assume_defined(c for relation in relations for c in relation.values())
    return [free[min(relation)] for relation in relations]


def _arbitrary_in_kernel(answer: Answer, free: list[int]) -> list[int] | None:
    space = answer.space
    weights = _weights(answer)
    # Items that rank high absorb the others, so these are the ones to keep: functions of many variables,
    # with few derivatives and simple coefficients.
    ranking = sorted(free, key=lambda u: (space.masks[u].bit_count(), -weights[u][0], -weights[u][1], -u))
    blocks = {u: 1 + i for i, u in enumerate(ranking)}
    copies, values, conditions = _in_original_variables(answer, blocks)
    homogeneous = [{key: c for key, c in form.items() if key != ONE} for form in (*values, *conditions)]
    kernel = groebner(space, homogeneous)
    own = groebner(space, conditions)
    # A potential that only other potentials absorb is a gauge freedom, as in A + grad g, and stays.
    potentials = {copies[u] for u in answer.potentials if u in copies}
    gauge = {u for e in kernel if e.unknowns.keys() <= potentials and len(e.form) > 1 for u in e.unknowns}
    removable: set[int] = set()
    for unknown in ranking:
        limits = kernel.members.get(copies[unknown], [])
        alone = all(removable.issuperset(e.unknowns.keys() - {copies[unknown]}) for e in limits)
        if alone and copies[unknown] not in gauge and not any(own.normal_form(e.form) for e in limits):
            removable.add(copies[unknown])
    if not removable:
        return None
    kernel.assume_leads()
    return [u for u in free if copies[u] in removable]


def _in_original_variables(
    answer: Answer, blocks: dict[int, int]
) -> tuple[dict[int, int], list[Form], list[Form]]:
    """Copies of the free items in the ranking `blocks`, and the values and conditions in them."""
    space, field = answer.space, answer.space.field
    if not answer.changes:
        copies, renaming = reranked(space, blocks)
        values = [renaming.form(cleared(field, value)[0])[0] for value in answer.values.values()]
        return copies, values, [renaming.form(form)[0] for form in answer.conditions]
    writer, reader = answer.writer({u: f"free item {u}" for u in blocks}), AnswerReader(space)
    copies = {u: reader.declare(item, blocks[u]) for u, item in writer.items.items()}
    values = [cleared(field, reader.read(writer.linear(value)))[0] for value in answer.values.values()]
    conditions = [reader.read(writer.linear(lifted(field, form))) for form in answer.conditions]
    return copies, values, [cleared(field, terms)[0] for terms in (*conditions, *reader.constraints)]


def remove_dependent_conditions(answer: Answer) -> None:
    """Completion adds consequences to the conditions; keep only what is needed."""
    if answer.changes:
        return
    for form in sorted(
        answer.conditions, key=lambda f: (max(map(answer.space.order, f)), size(f)), reverse=True
    ):
        others = [other for other in answer.conditions if other is not form]
        linked = set(unknowns_of(form)) <= {u for other in others for u in unknowns_of(other)}
        if linked and not groebner(answer.space, others).normal_form(form):
            answer.conditions = others
