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
from ..forms.linalg import Linear
from ..forms.space import ONE, UNKNOWN
from ..integration.ansatz import Ansatz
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
    # The first columns become the pivots, and so the simplest candidates go there.
    columns = [*columns[len(constants) :], *columns[: len(constants)]]
    forms = [{key: c for key, c in form.items() if key != ONE} for form in answer.conditions]
    shifts: dict[int, Linear] = {}
    for solution in Ansatz(space, forms, tied).solutions(columns):
        if (own := max(solution.keys() & constants, default=None)) is not None:
            for unknown in solution.keys() - {own}:
                shift = shifts.setdefault(unknown, {space.keys[unknown]: field.ONE})
                shift[space.keys[own]] = solution[unknown] / solution[own]
    if shifts:
        answer.substitute(shifts)


def _functions_in(field: Field, sources: list[Poly]) -> list[Frac]:
    """The products of functions in the sources, and those in their derivatives."""
    slopes = [field.derive(c, v).num for c in sources for v in bits(field.variables_of(c))]
    moving = [g.index for g in field.generators if g.variables and g.kind != Kind.VARIABLE]
    found = {e for c in (*sources, *slopes) for e in field.split(c, moving)}
    powers = sorted(found | {(0,) * len(moving)})
    return [field.lift(field.monomial(moving, e)) for e in powers]


def _candidates(field: Field, mask: int, degree: int, factors: list[Frac]) -> Iterator[Frac]:
    for choice in combinations_with_replacement(list(bits(mask)), degree):
        monomial = prod((field.variables[v].value for v in choice), start=field.ONE)
        yield from (monomial * factor for factor in factors if not factor.variables & ~mask)
