"""Derivatives that vanish, found modulo a prime where exact elimination would swell.

This search and the dear integrability conditions take turns with equal allowances: those bring the
cancellations that a rank cannot prove, and this finishes the linear algebra.
"""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from functools import reduce
from itertools import islice
from operator import or_

from ..budget import GaveUp, allowances
from ..forms.linalg import size
from ..forms.space import UNKNOWN
from .completion.completion import Completion
from .completion.equation import Equation
from .modular.full_rank import assume_generic, vanishing_derivatives

_MAX_ORDER = 10


def _first_allowance(equations: Iterable[Equation]) -> float:
    return allowances.VANISHING + allowances.VANISHING_PER_TERM * sum(e.size for e in equations)


class VanishingSearch:
    def __init__(self, completion: Completion, *, patient: bool = False) -> None:
        """A `patient` search lets completion work for a while before it takes its first turn."""
        self.completion = completion
        self._allowance = 0.0
        self._next_turn = (
            completion.space.field.budget.spent + _first_allowance(completion.log) if patient else 0.0
        )
        self._found: set[int] = set()

    def attempt(self, most: float = float("inf")) -> list[int]:
        """Derivatives not yet known to vanish; none also if it is not this search's turn."""
        completion, space = self.completion, self.completion.space
        budget = space.field.budget
        if budget.spent < self._next_turn or completion.next_price() is None:
            return []
        alive = [e for e in completion.log if e.alive]
        live = {0, *(u for e in alive for u in e.unknowns)}
        # Earlier forms of the equations, and results that were put off, are consequences too.
        forms = [e.form for e in completion.log if live.issuperset(e.unknowns)]
        forms += [form for form in completion.put_off.values() if all(key & UNKNOWN in live for key in form)]
        forms.sort(key=size)
        masks = [reduce(or_, map(space.mask, form)) for form in forms]
        known = [e.lead for e in alive if len(e.form) == 1]

        def is_new(key: int) -> bool:
            return key not in self._found and not any(
                key & UNKNOWN == k & UNKNOWN and space.divides(k, key) for k in known
            )

        self._allowance = max(2 * self._allowance, _first_allowance(alive))
        # Subsystems in fewer variables are far smaller, so they go first.
        for mask in sorted({e.arguments for e in alive}, key=lambda m: (m.bit_count(), m)):
            own = [form for form, arguments in zip(forms, masks, strict=True) if not arguments & ~mask]
            with suppress(GaveUp), budget.allowance(min(self._allowance, most)):
                for keys in islice(vanishing_derivatives(space, own), _MAX_ORDER):
                    if new := list(filter(is_new, keys)):
                        assume_generic(space, own)
                        self._found.update(new)
                        self._allowance = 0
                        return new
        self._next_turn = budget.spent + self._allowance
        return []
