"""Modules 2 and 4: substitution of an unknown that occurs without derivatives."""

from __future__ import annotations

from collections.abc import Iterable

from ...elimination.completion.equation import Equation
from ...forms.linalg import Linear, lifted, solved_for
from ...forms.space import UNKNOWN
from ...integration.single_equation import top_keys
from ..system import System


def substitute_short(system: System) -> str | None:
    """Replace an unknown by zero, or by at most two terms in functions of fewer variables."""
    zeros = list(
        system.unseen("zero", lambda e: 0 if len(e.form) == 1 and not e.space.index(e.lead) else None)
    )
    if zeros:
        values: dict[int, Linear] = {equation.lead & UNKNOWN: {} for equation in zeros}
        system.change(substitute=values)
        return system.assignments(values)
    return _first(
        system, system.unseen("short", lambda e: e.size if len(e.form) <= 3 and _is_lower(e) else None)
    )


def substitute_lower(system: System) -> str | None:
    """Replace an unknown by any number of terms in functions of fewer variables, unless that swells."""

    def priority(e: Equation) -> int | None:
        return e.size if not e.variables or (_is_lower(e) and not e.swells_if_substituted) else None

    return _first(system, system.unseen("lower", priority))


def eliminate(system: System) -> str | None:
    return _first(system, system.unseen("eliminate", lambda e: e.size if _candidates(e) else None))


def _is_lower(equation: Equation) -> bool:
    return not equation.space.index(equation.lead) and top_keys(equation) == [equation.lead]


def _candidates(equation: Equation) -> list[int]:
    space = equation.space
    keys = [space.keys[u] for u, terms in equation.unknowns.items() if terms == 1]
    return [key for key in keys if key in equation.form and space.mask(key) == equation.variables]


def _first(system: System, equations: Iterable[Equation]) -> str | None:
    def substitute(equation: Equation) -> str:
        form = equation.form
        key = min(_candidates(equation), key=lambda k: (len(form[k]), form[k].total_degree(), -k))
        values = {key & UNKNOWN: solved_for(lifted(system.field, form), key)}
        system.change(substitute=values)
        return system.assignments(values)

    return system.first_success(equations, substitute)
