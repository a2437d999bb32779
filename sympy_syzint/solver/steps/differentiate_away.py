"""Indirect separation without new functions, for coefficients that are polynomials.

Enough derivatives in a variable remove the unknowns that lack it, with no division and so with no swell.
The consequence that remains holds fewer unknowns, and often separates directly.
"""

from __future__ import annotations

from ...algebra.field import bits
from ...algebra.forms import diff_form
from ...algebra.linalg import Form, size
from ...elimination.equation import Equation
from ..system import System

_MAX_DERIVATIVES = 4


def differentiate_away(system: System) -> str | None:
    def priority(equation: Equation) -> int | None:
        return equation.size if equation.space.mask(equation.lead) != equation.arguments else None

    return system.first_success(system.unseen("differentiate", priority), lambda e: _separable_consequences(system, e))


def _separable_consequences(system: System, equation: Equation) -> str | None:
    space = system.space
    masks = {space.masks[u] for u in equation.unknowns}
    found = []
    for mask in sorted(masks):
        if not any(mask != other and mask & other == mask for other in masks):
            for first in bits(mask):
                form = _isolated(system, equation.form, mask, first)
                if form and form not in found and Equation(space, form).variables != mask:
                    found.append(form)
    # What the basis already implies would only come back again and again.
    found = [form for form in found if system.first_time("isolated", *sorted(form), size(form))]
    if not found:
        return None
    system.change(add=found)
    return f"derivatives of 0 = {system.notation.terms(equation.form)} give {len(found)} separable equations"


def _isolated(system: System, form: Form, mask: int, variable: int | None) -> Form | None:
    """A derivative of `form` that holds only unknowns of the variables `mask`, starting with `variable`."""
    space, field = system.space, system.field
    spent = 0
    while others := [key for key in form if space.mask(key) != mask]:
        needed = {}
        for v in bits(mask) if variable is None else [variable]:
            lacking = [form[key] for key in others if not space.mask(key) >> v & 1]
            if lacking and field.is_plain(v):
                needed[v] = (1 + max(int(c.degrees()[field.variables[v].index]) for c in lacking), -len(lacking))
        if not needed:
            return None
        v = min(needed, key=needed.__getitem__)
        spent += needed[v][0]
        if spent > _MAX_DERIVATIVES:
            return None
        for _ in range(needed[v][0]):
            field.budget.spend(30 * len(form))
            form = diff_form(space, form, v)[0]
        variable = None
    return form
