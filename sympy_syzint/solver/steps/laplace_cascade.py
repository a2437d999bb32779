"""Second-order equations in two variables, by Laplace's cascade in characteristic coordinates."""

from __future__ import annotations

from ...elimination.completion.equation import Equation
from ...forms.calculus import unknowns_of
from ...forms.linalg import cleared
from ...forms.space import UNKNOWN
from ...integration.characteristics.cascade import Hyperbolic, descent, family
from ...integration.characteristics.symbol import characteristic_directions
from ...integration.single_equation import top_keys
from ..system import System
from ..trial import Trial
from .characteristics import straighten


def laplace_cascade(system: System) -> str | None:
    fresh = (e for e in system.usable() if _has_the_shape(e) and system.is_new(laplace_cascade, e))
    return system.field.record.tentatively(lambda: system.first_success(fresh, lambda e: _attempt(system, e)))


def _has_the_shape(equation: Equation) -> bool:
    space, keys = equation.space, top_keys(equation)
    return (
        len(unknowns_of(keys)) == 1
        and max(map(space.order, keys)) == 2
        and len({v for key in keys for v, _ in space.counts(key)}) == 2
    )


def _attempt(system: System, equation: Equation) -> str | None:
    space, field, trial = system.space, system.field, Trial(system, equation)
    changed = equation
    while (hyperbolic := _in_characteristic_coordinates(changed)) is None:
        directions = list(characteristic_directions(space, {k: changed.form[k] for k in top_keys(changed)}))
        oblique = [d for d in directions if len(d) > 1]
        # Where one direction is that of a coordinate already, it stays so only if that one is replaced.
        straight = {v for d in directions if len(d) == 1 for v in d}
        if len(directions) != 2 or len(trial.changes) == 2 or not straighten(trial, oblique[0], straight):
            return None
        changed = Equation(space, trial.forms[equation])
    keys, mask = top_keys(changed), changed.variables
    scale = field.lift(changed.form[max(keys, key=space.order)])
    source = {k: field.lift(c) / scale for k, c in changed.form.items() if k not in keys}
    chains = [chain for start in (hyperbolic, hyperbolic.mirrored()) if (chain := start.cascade())]
    if len(chains) == 2 and not source:
        value, left = family(space, chains[0], mask) | family(space, chains[1], mask), []
    elif chains and len(shortest := min(chains, key=len)) > 1:
        value, last = descent(space, shortest, mask, source)
        left = [cleared(field, last)[0]]
    else:
        return None
    field.assume(scale.num)
    values = {keys[0] & UNKNOWN: value}
    system.change([trial.commit().get(equation) or equation], left, values)
    return f"{f'with {trial}, ' if trial.changes else ''}Laplace's cascade gives {system.assignments(values)}"


def _in_characteristic_coordinates(equation: Equation) -> Hyperbolic | None:
    space, keys = equation.space, top_keys(equation)
    lead, *others = [key for key in keys if space.order(key) == 2]
    if others or len(space.counts(lead)) != 2:
        return None
    (x, _), (y, _) = space.counts(lead)
    a, b, c = (
        space.field.quotient(equation.form.get(lead - lower, space.field.zero), equation.form[lead])
        for lower in (space.step[y], space.step[x], space.step[x] + space.step[y])
    )
    return Hyperbolic(x, y, a, b, c)
