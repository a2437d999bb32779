"""Chooses the order of the variables in the ranking."""

from __future__ import annotations

from ..algebra.linalg import Form
from ..algebra.space import UNKNOWN, Space


def with_simple_leads(space: Space, forms: list[Form]) -> tuple[Space, list[Form]]:
    """The same unknowns and forms, with the variables first whose derivatives have simple coefficients.

    Every reduction multiplies by a leading coefficient, so that is where swell starts.
    """
    count = len(space.field.variables)
    worst = [0] * count
    for form in forms:
        order = max(map(space.order, form), default=0)
        for key, c in form.items():
            if not c.is_constant() and space.order(key) == order:
                cost = len(c) * int(c.total_degree())
                for variable, _ in space.counts(key):
                    worst[variable] = max(worst[variable], cost)
    priority = sorted(range(count), key=worst.__getitem__)
    if priority == list(range(count)):
        return space, forms
    ranked = Space(space.field, priority=priority)
    for mask, name in zip(space.masks[1:], space.names[1:], strict=True):
        ranked.new(mask, name)
    keys = {key: ranked.keys[key & UNKNOWN] + ranked.pack(space.counts(key)) for key in {k for form in forms for k in form}}
    return ranked, [{keys[key]: c for key, c in form.items()} for form in forms]
