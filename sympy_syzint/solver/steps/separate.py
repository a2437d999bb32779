"""Module 1: direct separation in variables that occur only explicitly."""

from __future__ import annotations

from ...elimination.completion.equation import Equation
from ...field.coincidences import coincidences, is_understood
from ...field.traits import DOUBTFUL, GIVEN, PARAMETRIC, bits
from ...forms.calculus import diff_form
from ...forms.linalg import Echelon, Form, split_form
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
        parts = _by_differentiation(system, equation.form, explicit)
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


def _by_differentiation(system: System, form: Form, explicit: int) -> list[Form]:
    """Where independence is not known, the derivatives of the equation span the separated ones."""
    echelon = Echelon(system.field, record=True)
    waiting = [form]
    while waiting:
        if row := echelon.add(waiting.pop()):
            waiting += [diff_form(system.space, row, v)[0] for v in bits(explicit)]
    return list(echelon.reduced_rows().values())
