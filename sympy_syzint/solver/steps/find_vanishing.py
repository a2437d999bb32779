"""Adds the derivatives that a rank modulo a prime proves to vanish."""

from __future__ import annotations

from ...elimination.vanishing import VanishingSearch
from ..system import System


def _search(system: System) -> VanishingSearch:
    return VanishingSearch(system.completion)


def find_vanishing(system: System) -> str | None:
    if system.awaits_exact_work() or not system.effort.is_worth_a_rank:
        return None
    keys = system.state(_search).attempt(system.effort.per_attempt)
    if not keys:
        return None
    system.change(add=[{key: system.field.one} for key in keys])
    return (
        f"a matrix of full rank modulo a prime shows 0 = {' = '.join(map(system.notation.derivative, keys))}"
    )
