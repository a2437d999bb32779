"""Chooses the order of the variables in the ranking."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

from .linalg import Form
from .space import UNKNOWN, Space


def with_simple_leads(
    space: Space, forms: Sequence[Form]
) -> tuple[Space, Callable[[dict[int, Any]], dict[int, Any]]]:
    """A space that ranks first the variables whose derivatives have simple coefficients, and the way there.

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
        return space, lambda terms: terms
    ranked = Space(space.field, priority=priority)
    for unknown in range(1, len(space.masks)):
        ranked.new(space.masks[unknown], space.names[unknown], block=space.block(unknown))
    moved = cache(lambda key: ranked.keys[key & UNKNOWN] + ranked.pack(space.counts(key)))
    return ranked, lambda terms: {moved(key): c for key, c in terms.items()}
