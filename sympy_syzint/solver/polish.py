"""Renames free items so that the answer reads as a person would write it."""

from __future__ import annotations

from contextlib import suppress

from ..algebra.budget import GaveUp
from ..algebra.forms import unknowns_of
from ..algebra.frac import Frac
from ..algebra.linalg import Linear, cleared, content
from ..algebra.space import UNKNOWN
from .answer import Answer
from .redundancy import remove_dependent_conditions, remove_redundant

_WORK = 4e7


def lower_derivatives(answer: Answer) -> None:
    """If F occurs only through F_x and its derivatives, call that F."""
    space = answer.space
    common: dict[int, dict[int, int]] = {}
    for terms in (*answer.values.values(), *answer.conditions):
        for key in terms:
            counts = dict(space.counts(key))
            known = common.setdefault(key & UNKNOWN, counts)
            common[key & UNKNOWN] = {v: min(k, counts[v]) for v, k in known.items() if v in counts}
    shifts = {unknown: space.pack(counts.items()) for unknown, counts in common.items() if counts}
    if shifts:
        values = {
            u: {k - shifts.get(k & UNKNOWN, 0): c for k, c in t.items()} for u, t in answer.values.items()
        }
        conditions = [
            {k - shifts.get(k & UNKNOWN, 0): c for k, c in form.items()} for form in answer.conditions
        ]
        answer.values, answer.conditions = values, conditions


def remove_common_factors(answer: Answer) -> None:
    """Let each item absorb the factor that its coefficients share."""
    space, field = answer.space, answer.space.field
    columns: dict[int, list[Frac]] = {}
    tied = {u for form in answer.conditions for u in unknowns_of(form)}
    for value in answer.values.values():
        for key in sorted(value):
            columns.setdefault(key & UNKNOWN, []).append(value[key])
            if space.index(key):
                tied.add(key & UNKNOWN)
    columns.pop(0, None)
    scales: dict[int, Linear] = {}
    for unknown, coefficients in columns.items():
        foreign = field.depending_on(-1 if unknown in tied else ~space.masks[unknown])
        numerators, den = cleared(field, dict(enumerate(coefficients)))
        top, bottom = content(field, numerators.values()), den
        top, bottom = (
            p if p.is_constant() else content(field, field.split(p, foreign).values()) for p in (top, bottom)
        )
        if coefficients[0].num.leading_coefficient() < 0:
            top = -top
        if top != bottom:
            scales[unknown] = {space.keys[unknown]: field.quotient(bottom, top)}
    if scales:
        answer.substitute(scales)


def polish(answer: Answer) -> None:
    """Each stage keeps the set of solutions, so one that is too dear can be skipped."""
    budget = answer.space.field.budget
    stages = (
        lower_derivatives,
        remove_redundant,
        remove_dependent_conditions,
        lower_derivatives,
        remove_common_factors,
    )
    for stage in stages:
        with suppress(GaveUp), budget.allowance(_WORK if stage is remove_redundant else _WORK / 20):
            stage(answer)
