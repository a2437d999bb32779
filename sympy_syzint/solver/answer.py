"""What a finished or interrupted system says about the original unknowns."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

import sympy as sp

from ..budget import GaveUp
from ..elimination.completion.equation import Equation
from ..field.differential import Frac
from ..field.traits import bits
from ..forms.calculus import Substitution, unknowns_of
from ..forms.linalg import Form, Linear, cleared, lifted, primitive
from ..forms.space import UNKNOWN, Space
from ..integration.characteristics.coordinates import Change
from ..writing.names import named
from ..writing.tidy import tidy
from ..writing.writer import Writer
from .system import System

_HUGE = 10**6


class MixedCoordinates(Exception):
    """The answer cannot be written in the original variables."""


@dataclass
class Answer:
    """Coefficients are in the original variables; free functions may have new ones as arguments."""

    space: Space
    values: dict[int, Linear]
    conditions: list[Form]
    changes: list[Change]
    potentials: set[int]
    initial: Sequence[Form] = ()  # the input
    arguments: dict[int, Frac] = field(default_factory=dict)  # what each new variable stands for
    is_basis: bool = False  # whether the free constants are those of one integration, and so independent
    is_inexact: bool = False  # whether the input had floats

    @classmethod
    def of(cls, system: System) -> Answer:
        values = {unknown: system.value(unknown) for unknown in system.values}
        conditions = system.all_forms()
        answer = cls(system.space, values, conditions, system.changes, system.potentials, system.initial)
        answer.is_basis = system.integrations <= 1
        if system.changes:
            for equation in (Equation(system.space, form) for form in conditions):
                if any(
                    equation.variables >> c.new & 1 and equation.variables & _replaced(c, system)
                    for c in system.changes
                ):
                    raise MixedCoordinates
            try:
                variables = system.field.variables
                answer.arguments = {c.new: answer.original(variables[c.new].value) for c in system.changes}
                answer.values = {u: answer._original(value) for u, value in values.items()}
                answer.conditions = [
                    cleared(system.field, answer._original(lifted(system.field, f)))[0] for f in conditions
                ]
            except GaveUp:
                raise MixedCoordinates from None
        return answer

    def original(self, value: Frac) -> Frac:
        for change in reversed(self.changes):
            value = change.backward(value)
        if any(value.variables >> change.new & 1 for change in self.changes):
            raise GaveUp
        return value

    def _original(self, terms: Linear) -> Linear:
        return {key: original for key, c in terms.items() if (original := self.original(c))}

    def derivatives(self) -> list[Iterable[int]]:
        """The derivatives in each value and each condition."""
        return [*self.values.values(), *self.conditions]

    def free(self) -> list[int]:
        """The free items, in the order in which they first occur."""
        return list({u: None for terms in self.derivatives() for u in unknowns_of(terms)})

    def in_conditions(self) -> set[int]:
        """The unknowns that occur in an equation which is left to solve."""
        return {u for form in self.conditions for u in unknowns_of(form)}

    def lone(self) -> set[int]:
        """The keys of the free items that occur only once."""
        counts = Counter(key & UNKNOWN for terms in self.derivatives() for key in terms)
        return {self.space.keys[u] for u, count in counts.items() if u and count == 1}

    def simplest_first(self) -> list[int]:
        """The free items in the order of their numbering."""
        weights = {u: [0, 0] for u in (0, *self.free())}
        for value in self.values.values():
            for key, c in value.items():
                weight = weights[key & UNKNOWN]
                weight[0] = max(weight[0], int(c.num.total_degree() + c.den.total_degree()))
                weight[1] += c.size
        return sorted(self.free(), key=lambda u: (-self.space.masks[u].bit_count(), weights[u]))

    def substitute(self, values: Mapping[int, Linear]) -> None:
        """Replace free items. A value for one that is differentiated must have constant coefficients."""
        field_, substitution = self.space.field, Substitution(self.space, values)
        new_values = {u: substitution.linear(value) for u, value in self.values.items()}
        forms = [substitution.form(form)[0] for form in self.conditions]
        conditions = [
            form if field_.doubtful else primitive(field_, form, record=False) for form in forms if form
        ]
        self.values, self.conditions = new_values, conditions

    def scale_modes(self) -> None:
        """Bring the factor of a free constant to the order of 1 if it is huge, or if the input had floats."""
        tied = self.in_conditions()
        sizes: dict[int, Fraction] = {}
        for value in self.values.values():
            for key, c in value.items():
                if key and not self.space.mask(key) and key & UNKNOWN not in tied:
                    top, bottom = (max(abs(int(k)) for k in p.coeffs()) for p in (c.num, c.den))
                    sizes[key] = max(sizes.get(key, Fraction(0)), Fraction(top, bottom))
        if huge := {key: size for key, size in sizes.items() if size > _HUGE or self.is_inexact}:
            self.values = {
                u: {key: c / huge[key] if key in huge else c for key, c in value.items()}
                for u, value in self.values.items()
            }

    def slots(self, unknown: int) -> list[int]:
        """The variables of an unknown; a new variable stands where the one that it replaced stood."""
        place: dict[int, int] = {}
        for change in self.changes:
            place[change.new] = place.get(change.old, change.old)
        return sorted(bits(self.space.masks[unknown]), key=lambda v: place.get(v, v))

    def writer(self, names: Mapping[int, str], spelling: Callable[[Frac], sp.Expr] = tidy) -> Writer:
        variables, new = self.space.field.variables, sum(1 << change.new for change in self.changes)
        arguments = {v: spelling(value) for v, value in self.arguments.items()}
        items, slots = {}, {}
        for unknown, name in names.items():
            own = self.slots(unknown)
            args = [arguments.get(v, variables[v].expr) for v in own]
            items[unknown] = named(name, args)
            if self.space.masks[unknown] & new:
                slots[unknown] = own
        return Writer(self.space, items, slots=slots, spelling=spelling)


def _replaced(change: Change, system: System) -> int:
    """The variables that cannot stand in one equation with the new variable of `change`.

    They are the ones that it replaced, directly or not, and any others that replaced those.
    """
    line, mask = change.new, 0
    for earlier in reversed(system.changes):
        if earlier.new == line:
            line = earlier.old
            mask |= 1 << line
    for other in system.changes:
        if mask >> other.old & 1 and other.new != change.new:
            mask |= 1 << other.new
    return mask & ~(1 << change.new)
