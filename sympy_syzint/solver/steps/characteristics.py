"""First-order PDEs, and operators with a first-order factor, by a change of variables.

Each first integral of the characteristic direction replaces one variable, until the direction is that of
a coordinate. The change is made only if the equation can then be integrated, which lowers its order.
"""

from __future__ import annotations

from collections.abc import Iterator

from ...algebra.budget import GaveUp
from ...algebra.forms import unknowns_of
from ...algebra.frac import Frac
from ...algebra.linalg import Form, cleared, lifted, primitive
from ...elimination.equation import Equation
from ...integration.coordinates import Change, polynomial_degree
from ...integration.first_integrals import Vector, first_integrals
from ...integration.single_equation import plan_partial, top_keys
from ...integration.symbol import characteristic_directions
from ..system import System
from .integrate import carry_out, plan_in_one_variable


def characteristics(system: System) -> str | None:
    equations = sorted(system.usable(), key=lambda e: (e.order, e.arguments.bit_count(), len(e.form)))
    fresh = (e for e in equations if system.first_time("characteristics", e, _neighbours(system, e)))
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
    return system.first_success(
        (d for d in directions if len(d) > 1), lambda d: _attempt(system, equation, d)
    )


def _attempt(system: System, equation: Equation, direction: Vector) -> str | None:
    field = system.field
    trial = _Trial({e: e.form for e in system.equations} | {equation: equation.form}, equation)
    vector = primitive(field, cleared(field, direction)[0])
    while len(vector) > 1:
        for invariant, old in _candidates(system, trial, lifted(field, vector)):
            try:
                change = Change.to(system.space, old, invariant)
                straighter = change.proportional({v: c for v, c in vector.items() if v != old})
                trial.apply(change)
            except GaveUp:
                field.budget.spend(0)
                continue
            vector = straighter
            break
        else:
            return None
    changed = Equation(system.space, trial.forms[equation])
    rewrite = plan_in_one_variable(changed) or plan_partial(changed)
    if rewrite is None:
        return None
    values = dict(system.values)
    for change in trial.changes:
        values = {
            u: change.chain_rule(f) if change.renamed.keys() & unknowns_of(f) else f
            for u, f in values.items()
        }
    moved = [e for e in system.equations if trial.forms[e] is not e.form]
    added = system.change(moved, [trial.forms[e] for e in moved], values=values, coordinates=trial.changes)
    text = carry_out(system, dict(zip(moved, added, strict=True)).get(equation) or changed, rewrite)
    name = system.notation.variable
    news = ", ".join(
        f"{name(c.new)} = {system.notation.terms({0: c.invariant})} for {name(c.old)}" for c in trial.changes
    )
    return f"with {news}, {text}"


class _Trial:
    """The system's forms under changes of variables that are not yet committed."""

    def __init__(self, forms: dict[Equation, Form], centre: Equation) -> None:
        self.forms, self.centre = forms, centre
        self.changes: list[Change] = []

    def reach(self, old: int) -> tuple[list[Equation], set[int]]:
        """The equations and the unknowns that must change along with the centre if `old` is replaced."""
        masks = self.centre.space.masks
        moving = {e: {u for u in unknowns_of(form) if masks[u] >> old & 1} for e, form in self.forms.items()}
        unknowns = set(moving[self.centre])
        while more := [own for own in moving.values() if own & unknowns and not own <= unknowns]:
            unknowns.update(*more)
        return [e for e, own in moving.items() if own & unknowns], unknowns

    def apply(self, change: Change) -> None:
        self.forms = self.forms | {e: change.equation(self.forms[e]) for e in self.reach(change.old)[0]}
        self.changes.append(change)


def _candidates(system: System, trial: _Trial, vector: Vector) -> Iterator[tuple[Frac, int]]:
    """First integrals, each with a variable that it can replace."""
    masks = system.space.masks
    for invariant in first_integrals(vector):
        ranks = {}
        for v in vector:
            if (slope := invariant.diff(v)) and not any(
                invariant.variables & ~masks[u] for u in trial.reach(v)[1]
            ):
                degree = polynomial_degree(invariant, v)
                ranks[v] = (
                    degree or 3,
                    bool(slope.variables),
                    bool(slope.traits),
                    slope.size,
                    slope != 1 and slope != -1,
                )
        for v in sorted(ranks, key=ranks.__getitem__):
            yield invariant, v
