"""Module 3: an equation that is a single derivative in one variable."""

from __future__ import annotations

from ...elimination.completion.equation import Equation
from ...field.traits import bits
from ...forms.linalg import Linear
from ...forms.space import UNKNOWN
from ..system import System


def integrate_monomial(system: System) -> str | None:
    space, one = system.space, system.field.ONE
    values: dict[int, Linear] = {}
    # All first derivatives go at once: they only take variables away.
    lost: dict[int, int] = {}
    for equation in system.unseen("first derivative", lambda e: 0 if _order(e) == 1 else None):
        unknown = equation.lead & UNKNOWN
        lost[unknown] = lost.get(unknown, 0) | 1 << space.counts(equation.lead)[0][0]
    for unknown, mask in lost.items():
        values[unknown] = {space.new_key(space.masks[unknown] & ~mask): one}
        key = space.keys[unknown]
        system.integrals += [({key + space.step[v]: one}, v, {key: one}) for v in bits(mask)]
    if not values:
        higher = next(system.unseen("monomial", lambda e: _order(e) if _order(e) > 1 else None), None)
        if higher is None:
            return None
        ((variable, count),) = space.counts(higher.lead)
        x, mask = system.field.variables[variable].value, space.mask(higher.lead) & ~(1 << variable)
        values[higher.lead & UNKNOWN] = {space.new_key(mask): x**k for k in range(count)}
        system.is_integrated_conventionally |= any(
            e is not higher for e in system.containing(higher.lead & UNKNOWN)
        )
        system.integrals.append(({higher.lead: one}, variable, {higher.lead - space.step[variable]: one}))
    system.change(substitute=values)
    return system.assignments(values)


def _order(equation: Equation) -> int:
    """The order if the equation is of this kind, or else 0."""
    if len(equation.form) != 1 or len(counts := equation.space.counts(equation.lead)) != 1:
        return 0
    return counts[0][1]
