"""Renames free items so that the answer reads as a person would write it."""

from __future__ import annotations

from contextlib import suppress

from ..budget import GaveUp, allowances
from ..field.differential import Frac
from ..field.signs import lowest_term_sign
from ..field.traits import PARAMETRIC, TRANSCENDENTAL
from ..forms.calculus import Substitution
from ..forms.linalg import Linear, add_term, cleared, combination, content
from ..forms.space import ONE, UNKNOWN
from .answer import Answer
from .arguments import absorb_terms, replace_arguments, scale_arguments
from .modes import shorten_modes
from .redundancy import remove_dependent_conditions, remove_redundant
from .tied_constants import release_constants

_MAX_TERMS = 60


def lower_derivatives(answer: Answer) -> None:
    """If F occurs only through F_x and its derivatives, call that F."""
    space = answer.space
    common: dict[int, dict[int, int]] = {}
    for terms in answer.derivatives():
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
    tied = answer.in_conditions()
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
        first = coefficients[0]
        if (first.num.leading_coefficient() < 0) != bool(
            field.traits(first.den) & TRANSCENDENTAL and lowest_term_sign(field, first.den) < 0
        ):
            top = -top
        if top != bottom:
            if any(g.order and g.traits & PARAMETRIC for g in field.support(*numerators.values())):
                field.assume(bottom)  # It may have come with a conjugate, which stays in the numerators.
            scales[unknown] = {space.keys[unknown]: field.quotient(bottom, top)}
    if scales:
        answer.substitute(scales)


def clear_denominators(answer: Answer) -> None:
    """Replace a free function F by d*F, where d is its denominator, if no denominator is left after that."""
    space, field = answer.space, answer.space.field
    constrained = answer.in_conditions()
    for unknown in answer.free():
        if space.masks[unknown] and unknown not in constrained and not answer.changes:
            parts = [
                {k: c for k, c in value.items() if k & UNKNOWN == unknown} for value in answer.values.values()
            ]
            den = cleared(field, dict(enumerate(c for part in parts for c in part.values())))[1]
            if (mask := field.variables_of(den)) and not mask & ~space.masks[unknown]:
                scaling = {unknown: {space.keys[unknown]: field.lift(den)}}
                new = [c for part in map(Substitution(space, scaling).linear, parts) for c in part.values()]
                old_size = sum(c.size for part in parts for c in part.values())
                if all(c.den.is_constant() for c in new) and sum(c.size for c in new) <= 2 * old_size:
                    answer.substitute(scaling)


def shorten_particular_solution(answer: Answer) -> None:
    """Any solution serves as the particular one, so take one that needs few of the present terms."""
    space, field = answer.space, answer.space.field
    moving = field.depending_on(-1)
    columns = [
        (owner, field.cancel(field.monomial(moving, e), value[ONE].den))
        for owner, value in answer.values.items()
        if ONE in value
        for e in sorted(field.split(value[ONE].num, moving), key=sum, reverse=True)
    ]
    if not 1 < len(columns) <= _MAX_TERMS or any(ONE in form for form in answer.conditions):
        return
    images: list[Linear] = []
    for owner, term in columns:
        substitution = Substitution(space, {u: {ONE: term} if u == owner else {} for u in answer.values})
        results = (substitution.form({k: c for k, c in form.items() if k != ONE}) for form in answer.initial)
        images.append({n: field.cancel(form[ONE], den) for n, (form, den) in enumerate(results) if form})
    source = {n: -field.lift(form[ONE]) for n, form in enumerate(answer.initial) if ONE in form}
    found = combination(field, source, images, constant_in=-1)
    if found is not None and len(found) < len(columns):
        values = {u: {key: c for key, c in value.items() if key != ONE} for u, value in answer.values.items()}
        for i, c in found.items():
            field.assume(c.den)
            add_term(values[columns[i][0]], ONE, columns[i][1] * c)
        answer.values = values


def polish(answer: Answer) -> None:
    """Run all stages. Each keeps the set of solutions, so one that takes too much work is skipped."""
    budget = answer.space.field.budget
    stages = (
        *(
            lower_derivatives,
            remove_redundant,
            remove_dependent_conditions,
            release_constants,
            lower_derivatives,
        ),
        *(absorb_terms, lower_derivatives) * (3 if answer.changes else 0),
        *(replace_arguments, scale_arguments),
        *(shorten_modes, clear_denominators, remove_common_factors, shorten_particular_solution),
    )
    for stage in stages:
        with (
            suppress(GaveUp),
            budget.allowance(allowances.REMOVAL if stage is remove_redundant else allowances.TIDYING),
        ):
            stage(answer)
