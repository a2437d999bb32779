"""First-order PDEs, and operators with a first-order factor, by a change of variables.

Each first integral of the characteristic direction replaces one variable, until the direction is that of
a coordinate. The change is made only if the equation can then be integrated, which lowers its order.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator

from ...elimination.completion.equation import Equation
from ...expressions.substitution import polynomial_degree
from ...field.differential import Frac
from ...field.traits import Kind
from ...forms.calculus import unknowns_of
from ...forms.linalg import cleared, lifted, primitive
from ...forms.space import ONE
from ...integration.characteristics.coordinates import Change
from ...integration.characteristics.reduction import integrals_after
from ...integration.characteristics.symbol import characteristic_directions
from ...integration.characteristics.vectors import Vector
from ...integration.single_equation import plan_partial, top_keys
from ..system import System
from ..trial import Trial
from .integrate import carry_out, plan_in_one_variable


def characteristics(system: System) -> str | None:
    equations = sorted(system.usable(), key=lambda e: (e.order, e.arguments.bit_count(), len(e.form)))
    fresh = (e for e in equations if system.is_new(characteristics, e, _neighbours(system, e)))
    return system.first_success(fresh, lambda e: integrate_along_characteristics(system, e))


def _neighbours(system: System, equation: Equation) -> frozenset[int]:
    """The variable sets of the unknowns nearby, on which it depends whether a change is possible."""
    return frozenset(
        system.space.masks[v] for u in equation.unknowns for e in system.containing(u) for v in e.unknowns
    )


def integrate_along_characteristics(system: System, equation: Equation) -> str | None:
    """`equation` is in the system or a consequence of it."""
    keys = top_keys(equation)
    if len(unknowns_of(keys)) != 1 or len(keys) < 2:
        return None
    directions = characteristic_directions(system.space, {key: equation.form[key] for key in keys})
    return system.field.record.tentatively(
        lambda: system.first_success(
            (d for d in directions if len(d) > 1), lambda d: _attempt(system, equation, d)
        )
    )


def straighten(trial: Trial, direction: Vector, replacing: Collection[int] = ()) -> bool:
    """Change variables until `direction` is that of a coordinate; only those in `replacing`, if any."""
    system, field = trial.system, trial.system.field
    vector = primitive(field, cleared(field, direction)[0])
    original, start = lifted(field, vector), len(trial.changes)
    while len(vector) > 1:
        if len(vector) == 2:
            # The slope of the characteristics is a quotient of derivatives of any first integral.
            needed = field.quotient(*vector.values()).variables | sum(1 << v for v in vector)
            if not any(trial.allows(v, needed) for v in replacing or vector):
                return False
        integrals = integrals_after(original, trial.changes[start:], lifted(field, vector))
        for invariant, old in _candidates(trial, integrals, replacing or list(vector)):
            with field.budget.attempt():
                change = Change.to(system.space, old, invariant)
                straighter = change.proportional({v: c for v, c in vector.items() if v != old})
                trial.apply(change)
                vector = straighter
                break
        else:
            return False
    return True


def _attempt(system: System, equation: Equation, direction: Vector) -> str | None:
    trial = Trial(system, equation)
    if not straighten(trial, direction):
        return None
    changed = Equation(system.space, trial.forms[equation])
    rewrite = plan_in_one_variable(changed) or plan_partial(changed)
    if rewrite is None:
        return None
    text = carry_out(system, trial.commit().get(equation) or changed, rewrite)
    return f"with {trial}, {text}"


def _candidates(
    trial: Trial, integrals: Iterator[Frac], replacing: Collection[int]
) -> Iterator[tuple[Frac, int]]:
    """First integrals, each with a variable that it can replace.

    The integration is along the variable that stays, which is best the one in the source's functions.
    """
    field, inside = trial.system.field, 0
    for generator in field.support(trial.forms[trial.centre].get(ONE, field.zero)):
        inside |= 0 if generator.kind == Kind.VARIABLE else generator.variables
    for invariant in integrals:
        ranks = {}
        for v in replacing:
            if (slope := invariant.diff(v)) and trial.allows(v, invariant.variables):
                degree = polynomial_degree(invariant, v)
                ranks[v] = (
                    degree or 3,
                    bool(inside >> v & 1),
                    bool(slope.variables),
                    bool(slope.traits),
                    slope.size,
                    slope != 1 and slope != -1,
                )
        for v in sorted(ranks, key=ranks.__getitem__):
            slope = invariant.diff(v)
            yield invariant / slope if slope.size == 1 and slope**4 == 1 else invariant, v
