"""Adds the derivatives that a rank modulo a prime proves to vanish."""

from __future__ import annotations

from ...elimination.vanishing import VanishingSearch
from ..system import System


def find_vanishing(system: System) -> str | None:
    if system.awaits_exact_work():
        return None
    search = system.memory.setdefault("vanishing", VanishingSearch(system.completion))
    keys = search.attempt(system.effort)
    if not keys:
        return None
    system.change(add=[{key: system.field.one} for key in keys])
    return (
        f"a matrix of full rank modulo a prime shows 0 = {' = '.join(map(system.notation.derivative, keys))}"
    )
