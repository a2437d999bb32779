"""Changes of variables, tried on a system before they are made."""

from __future__ import annotations

from ..elimination.completion.equation import Equation
from ..forms.calculus import unknowns_of
from ..integration.characteristics.coordinates import Change
from .system import System


class Trial:
    def __init__(self, system: System, centre: Equation) -> None:
        """The changes apply to `centre`, an equation or a consequence, and to all that share its unknowns."""
        self.system, self.centre = system, centre
        self.forms = {equation: equation.form for equation in (*system.equations, centre)}
        self.changes: list[Change] = []

    def _reach(self, old: int) -> tuple[list[Equation], set[int]]:
        """The equations and the unknowns that must change along with the centre if `old` is replaced."""
        masks = self.system.space.masks
        moving = {e: {u for u in unknowns_of(form) if masks[u] >> old & 1} for e, form in self.forms.items()}
        unknowns = set(moving[self.centre])
        while more := [own for own in moving.values() if own & unknowns and not own <= unknowns]:
            unknowns.update(*more)
        return [e for e, own in moving.items() if own & unknowns], unknowns

    def allows(self, old: int, variables: int) -> bool:
        """Whether a function of the mask `variables` can replace `old` and give no unknown a new one."""
        return not any(variables & ~self.system.space.masks[u] for u in self._reach(old)[1])

    def apply(self, change: Change) -> None:
        self.forms = self.forms | {e: change.equation(self.forms[e]) for e in self._reach(change.old)[0]}
        self.changes.append(change)

    def commit(self) -> dict[Equation, Equation | None]:
        """Change the system; returns what has become of its equations."""
        system = self.system
        values = dict(system.values)
        for change in self.changes:
            values = {
                u: change.chain_rule(f) if change.renamed.keys() & unknowns_of(f) else f
                for u, f in values.items()
            }
        moved = [e for e in system.equations if self.forms[e] is not e.form]
        added = system.change(moved, [self.forms[e] for e in moved], values=values, coordinates=self.changes)
        return dict(zip(moved, added, strict=True))

    def __str__(self) -> str:
        notation = self.system.notation
        name = notation.variable
        return ", ".join(
            f"{name(c.new)} = {notation.terms({0: c.invariant})} for {name(c.old)}" for c in self.changes
        )
