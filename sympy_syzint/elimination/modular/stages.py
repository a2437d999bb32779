"""Ignorable variables, and the stages in which a system can be solved if nothing depends on them.

A variable is ignorable if no coefficient holds it. The others are essential. Without the derivatives in
ignorable variables a system is often triangular: a few unknowns have equations of their own, and are mere
sources for the next few. Killing tensors are so, by their degree in the conserved momenta.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from ...forms.calculus import unknowns_of
from ...forms.linalg import Form
from ...forms.space import Space


class Stage(NamedTuple):
    unknowns: list[int]
    forms: list[Form]  # in these unknowns and in those of earlier stages


class _Entry(NamedTuple):
    form: Form
    unknowns: set[int]
    differentiated: set[int]  # in an essential variable


def essential_variables(space: Space, forms: Sequence[Form]) -> int:
    """The mask of the variables that the coefficients hold."""
    mask = 0
    for form in forms:
        mask |= space.field.variables_of(space.field.joined(form.values()))
    return mask


def stages(space: Space, forms: Sequence[Form], unknowns: Sequence[int], essential: int) -> list[Stage]:
    """Each stage grows until it has more equations than unknowns, or as many in one essential variable."""
    bits, surplus = space.index_bits(essential), min(1, essential.bit_count() - 1)
    waiting = [_Entry(f, set(unknowns_of(f)), set(unknowns_of(k for k in f if k & bits))) for f in forms]
    found: list[Stage] = []
    done: set[int] = set()
    while waiting:
        stage, useful = Stage([], []), 0
        while waiting and (not stage.unknowns or useful < len(stage.unknowns) + surplus):
            chosen = min(waiting, key=partial(_distance, set(stage.unknowns), done))
            stage.unknowns.extend(sorted(chosen.unknowns - done))
            done |= chosen.unknowns
            closed = [entry for entry in waiting if entry.unknowns <= done]
            waiting = [entry for entry in waiting if not entry.unknowns <= done]
            stage.forms.extend(entry.form for entry in closed)
            useful += sum(not entry.differentiated.isdisjoint(stage.unknowns) for entry in closed)
        found.append(stage)
    if rest := [u for u in unknowns if u not in done]:
        found.append(Stage(rest, []))
    return found


def _distance(own: set[int], done: set[int], entry: _Entry) -> tuple[int, ...]:
    """An equation suits a stage if it differentiates the stage's `own` unknowns, and brings few others."""
    new = entry.unknowns - done
    return entry.differentiated.isdisjoint(own or new), len(new - entry.differentiated), len(new)
