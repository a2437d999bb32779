"""Derivatives that vanish, found modulo a prime where exact elimination would swell.

This step and the dear integrability conditions take turns with equal allowances: those bring the
cancellations that a rank cannot prove, and this one finishes the linear algebra.
"""

from __future__ import annotations

from contextlib import suppress
from functools import reduce
from itertools import islice
from operator import or_

from ...algebra.budget import Exhausted
from ...algebra.space import UNKNOWN
from ...elimination.full_rank import assume_generic, vanishing_derivatives
from ..system import System

_LEAST_WORK = 2e6
_WORK_PER_TERM = 3000
_MAX_ORDER = 10


def find_vanishing(system: System) -> str | None:
    budget = system.field.budget
    last, allowance = system.memory.get("vanishing", (None, 0))
    if system.completion.next_price() is None or (last is not None and budget.spent - last < allowance):
        return None
    allowance = max(2 * allowance, _LEAST_WORK + _WORK_PER_TERM * sum(e.size for e in system.equations))
    space, everything = system.space, system.known_consequences()
    masks = [reduce(or_, map(space.mask, form)) for form in everything]
    known = [e.lead for e in system.equations if len(e.form) == 1]
    new: list[int] = []
    # Subsystems in fewer variables are far smaller, so they go first.
    for mask in sorted({e.arguments for e in system.equations}, key=lambda m: (m.bit_count(), m)):
        forms = [form for form, own in zip(everything, masks, strict=True) if not own & ~mask]
        with suppress(Exhausted), budget.allowance(min(allowance, system.effort)):
            for keys in islice(vanishing_derivatives(space, forms), _MAX_ORDER):
                if new := [k for k in keys if not any(k & UNKNOWN == o & UNKNOWN and space.divides(o, k) for o in known) and system.first_time("vanishes", k)]:
                    break
        if new:
            break
    system.memory["vanishing"] = (None, 0) if new else (budget.spent, allowance)
    if not new:
        return None
    assume_generic(system.space, forms)
    system.change(add=[{key: system.field.one} for key in new])
    return f"a matrix of full rank modulo a prime shows 0 = {' = '.join(map(system.notation.derivative, new))}"
