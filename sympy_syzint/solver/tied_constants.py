"""Frees the constants that are sources in the conditions on free functions.

Under the condition F_t - F_xx = C, the function F - C*t solves the homogeneous condition, and C is free. That
gives the equation u_t = u_xx + 1 the same six symmetries that the heat equation has.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations_with_replacement, count
from math import prod

from ..field.differential import Field, Frac
from ..field.ring import Poly
from ..field.traits import Kind, bits
from ..forms.calculus import Substitution
from ..forms.linalg import Linear, add_term, dependencies, lifted
from ..forms.space import ONE, UNKNOWN
from .answer import Answer

_MAX_CANDIDATES = 400


def release_constants(answer: Answer) -> None:
    space, field = answer.space, answer.space.field
    tied = sorted(answer.in_conditions())
    constants, functions = ([u for u in tied if bool(space.masks[u]) is wanted] for wanted in (False, True))
    if not constants or not functions or answer.changes:
        return
    keys = [key for form in answer.conditions for key in form]
    sources = [c for form in answer.conditions for key, c in form.items() if key & UNKNOWN in constants]
    highest = max(map(space.order, keys)) + max(
        sum(e[g.index] for g in field.variables) for c in sources for e in c.monoms()
    )
    factors = _functions_in(field, sources)
    columns = [(u, field.ONE) for u in constants]
    for degree in count():
        more = [(u, m) for u in functions for m in _candidates(field, space.masks[u], degree, factors)]
        if degree > highest or len(columns) + len(more) > _MAX_CANDIDATES:
            break
        columns += more
    # The last columns become the pivots, and so the simplest candidates go there.
    columns[len(constants) :] = reversed(columns[len(constants) :])
    conditions = [lifted(field, form) for form in answer.conditions]
    images: list[Linear] = []
    for unknown, value in columns:
        substitution = Substitution(space, {unknown: {ONE: value}})
        parts = (
            substitution.linear({k: c for k, c in own.items() if k & UNKNOWN == unknown})
            for own in conditions
        )
        images.append({n: part[ONE] for n, part in enumerate(parts) if part})
    shifts: dict[int, Linear] = {}
    for relation in dependencies(field, images, constant_in=-1):
        if (own := min(relation)) < len(constants):
            for column, weight in relation.items():
                if column != own:
                    unknown, value = columns[column]
                    field.assume(weight.den)
                    shift = shifts.setdefault(unknown, {space.keys[unknown]: field.ONE})
                    add_term(shift, space.keys[constants[own]], value * weight)
    if shifts:
        answer.substitute(shifts)


def _functions_in(field: Field, sources: list[Poly]) -> list[Frac]:
    """The products of functions in the sources, and those in their derivatives."""
    slopes = [field.derive(c, v).num for c in sources for v in bits(field.variables_of(c))]
    moving = [g for g in field.generators if g.variables and g.kind != Kind.VARIABLE]
    found = {e for c in (*sources, *slopes) for e in field.split(c, [g.index for g in moving])}
    powers = sorted(found | {(0,) * len(moving)})
    return [prod((g.value**k for g, k in zip(moving, e, strict=True)), start=field.ONE) for e in powers]


def _candidates(field: Field, mask: int, degree: int, factors: list[Frac]) -> Iterator[Frac]:
    for choice in combinations_with_replacement(list(bits(mask)), degree):
        monomial = prod((field.variables[v].value for v in choice), start=field.ONE)
        yield from (monomial * factor for factor in factors if not factor.variables & ~mask)
