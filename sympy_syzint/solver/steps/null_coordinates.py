"""Integrability conditions along the null directions of a large hyperbolic system (as in section 9.1)."""

from __future__ import annotations

from ...elimination.brackets.brackets import BracketSearch
from ..system import StepState, System


class _Search(StepState):
    def __init__(self, system: System) -> None:
        super().__init__(system)
        self.search = BracketSearch(system.completion)


def null_coordinates(system: System) -> str | None:
    forms = system.state(_Search).search.attempt()
    if not forms:
        return None
    system.change(add=forms)
    return f"brackets along characteristics give 0 = {' = '.join(map(system.notation.terms, forms))}"
