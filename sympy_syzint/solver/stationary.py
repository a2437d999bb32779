"""The solutions that depend on no ignorable variable, found stage by stage (see `modular.stages`)."""

from __future__ import annotations

from ..budget import GaveUp
from ..elimination.modular.dimension_bound import DimensionBound
from ..elimination.modular.stages import Stage, stages
from ..forms.calculus import Substitution, unknowns_of
from ..forms.linalg import Linear, dependencies
from .system import System


def stationary_solutions(system: System, bound: DimensionBound) -> list[Linear]:
    """Independent solutions of the input, each a mapping from its unknowns to their values."""
    space, field = system.space, system.field
    kept = [u for u in system.values if not bound.looks_zero(u)]
    copies = {u: space.new(space.masks[u] & bound.essential) for u in kept}
    restriction = Substitution(
        space, {u: {space.keys[copies[u]]: field.ONE} if u in copies else {} for u in system.values}
    )
    forms = [own for form in system.initial if (own := restriction.form(form)[0])]
    values: dict[int, Linear] = {}
    with field.record.guessing(), field.budget.attempt():  # The bound holds only for generic parameters.
        values = _by_stages(system, stages(space, forms, list(copies.values()), bound.essential))

    found: dict[int, Linear] = {}
    for unknown, copy in copies.items() if values else ():
        for key, c in values[copy].items():
            found.setdefault(key, {})[unknown] = c
    solutions = list(found.values())
    redundant = {min(relation) for relation in dependencies(field, solutions, constant_in=-1)}
    return [solution for number, solution in enumerate(solutions) if number not in redundant]


def _by_stages(system: System, found: list[Stage]) -> dict[int, Linear]:
    """The unknowns in terms of constants. It gives up if a stage has no such solution."""
    space = system.space
    values: dict[int, Linear] = {}
    for stage in found:
        known = Substitution(space, values)
        forms = [own for form in stage.forms if (own := known.form(form)[0])]
        unknowns = sorted({*stage.unknowns, *(u for form in forms for u in unknowns_of(form))})
        solved = system.solve_auxiliary(forms, unknowns) if system.solve_auxiliary else None
        if not solved or any(space.mask(key) for value in solved.values() for key in value):
            raise GaveUp
        fixed = Substitution(space, solved)
        values = {u: fixed.linear(value) for u, value in values.items()} | {
            u: solved[u] for u in stage.unknowns
        }
    return values
