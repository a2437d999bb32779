"""Integrability conditions along the null directions of a large hyperbolic system (as in section 9.1)."""

from __future__ import annotations

from ...elimination.brackets.brackets import BracketSearch
from ..system import System


def _search(system: System) -> BracketSearch:
    return BracketSearch(system.completion)


def null_coordinates(system: System) -> str | None:
    forms = system.state(_search).attempt()
    if not forms:
        return None
    system.change(add=forms)
    return f"brackets along characteristics give 0 = {' = '.join(map(system.notation.terms, forms))}"
