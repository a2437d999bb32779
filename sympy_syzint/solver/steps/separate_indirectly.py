"""Module 8: an equation in which no unknown depends on all variables.

Take the terms that depend on a variable y, and the variables that none of their functions has. The
y-derivative splits in those, so each coefficient is a new function free of y. Every resulting equation
has fewer variables than the old one. A reduction can put the parts together again, so no sum of the same
derivatives is split twice. Other cases are left to integrability conditions.
"""

from __future__ import annotations

from ...elimination.completion.equation import Equation
from ...field.traits import DOUBTFUL, GIVEN, PARAMETRIC, bits
from ...forms.linalg import Form, add_multiple, split_form
from ..system import System


def separate_indirectly(system: System) -> str | None:
    def priority(equation: Equation) -> int | None:
        indirect = equation.space.mask(equation.lead) != equation.arguments == equation.variables
        return equation.size if indirect else None

    return system.first_success(system.unseen("indirect", priority), lambda e: _separate(system, e))


def _separate(system: System, equation: Equation) -> str | None:
    space, field = system.space, system.field
    if not system.is_new(separate_indirectly, frozenset(equation.form)):
        return None
    best: tuple[int, Form, dict[tuple[int, ...], Form], list[int]] | None = None
    support = field.support(*equation.form.values())
    for variable in bits(equation.variables):
        group = {
            k: c for k, c in equation.form.items() if (space.mask(k) | field.variables_of(c)) >> variable & 1
        }
        own = 0
        for key in group:
            own |= space.mask(key)
        moving = [g for g in support if g.variables & ~own]
        if own == equation.variables or not own >> variable & 1:
            continue
        if any(g.traits & (DOUBTFUL | GIVEN | PARAMETRIC) or g.variables >> variable & 1 for g in moving):
            continue
        indices = [g.index for g in moving]
        pieces = split_form(field, group, indices)
        if best is None or len(pieces) < len(best[2]):
            best = variable, group, pieces, indices
    if best is None:
        return None
    variable, group, pieces, indices = best
    rest = {key: c for key, c in equation.form.items() if key not in group}
    parts = []
    for exponents, piece in pieces.items():
        mask = Equation(space, piece).variables
        monomial = field.monomial(indices, exponents)
        new = space.new_key(mask & ~(1 << variable))
        parts.append({**piece, new: -field.one})
        add_multiple(field, rest, {new: field.one}, monomial)
    system.change([equation], [*parts, rest])
    results = "; ".join(f"0 = {system.notation.terms(form)}" for form in (*parts, rest))
    return f"0 = {system.notation.terms(equation.form)} splits into {results}"
