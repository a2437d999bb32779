"""Module 1: direct separation in variables that occur only explicitly."""

from __future__ import annotations

from ...elimination.completion.equation import Equation
from ...field.coincidences import coincidences, is_understood
from ...field.traits import DOUBTFUL, GIVEN, PARAMETRIC, bits
from ...forms.linalg import Echelon, split_form
from ..system import System


def separate(system: System) -> str | None:
    equations = system.unseen("separate", lambda e: e.size if e.variables != e.arguments else None)
    return system.first_success(equations, lambda equation: _separate(system, equation))


def _separate(system: System, equation: Equation) -> str | None:
    field = system.field
    explicit = equation.variables & ~equation.arguments
    moving = [g for g in field.support(field.joined(equation.form.values())) if g.variables & explicit]
    if any(g.traits & (DOUBTFUL | GIVEN) for g in moving) or (
        any(g.traits & PARAMETRIC for g in moving) and not is_understood(moving, explicit)
    ):
        # Where independence is not known, the derivatives of the equation span the separated ones.
        echelon = Echelon(field, record=True)
        list(echelon.add_with_derivatives([equation.form], explicit))
        parts = list(echelon.reduced_rows().values())
    else:
        pieces = split_form(field, equation.form, [g.index for g in moving])
        for poly in coincidences(field, moving, pieces, explicit):
            field.assume(poly)
        parts = list(pieces.values())
    if len(parts) == 1:
        return None
    system.change([equation], parts)
    names = ", ".join(map(system.notation.variable, bits(explicit)))
    return f"0 = {system.notation.terms(equation.form)} splits in {names} into {len(parts)} equations"
