"""The known syzygies, kept in terms of the current equations."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass

from ..budget import GaveUp
from ..elimination.completion.equation import Equation
from ..forms.calculus import Substitution, unknowns_of
from ..forms.linalg import Linear, cleared, lifted, primitive
from ..forms.space import Space

_MAX_SIZE = 40  # dropping a syzygy is always safe


@dataclass(eq=False)
class Syzygy:
    terms: Linear
    integrated: frozenset[int] = frozenset()  # the labels that an integration may have made redundant
    alive: bool = True


class Ledger:
    def __init__(self, space: Space) -> None:
        self.space = space
        self.equations: dict[int, Equation] = {}  # by label
        self.log: list[Syzygy] = []  # every syzygy so far, also those that were removed
        self.from_integration: deque[Syzygy] = deque()
        self._users: dict[int, dict[Syzygy, None]] = {}

    def all(self) -> list[Syzygy]:
        return list({syzygy: None for users in self._users.values() for syzygy in users})

    def mentions(self, equation: Equation) -> bool:
        return equation.has_label and bool(self._users.get(equation.label))

    def name(self, equation: Equation) -> int:
        """The key that stands for `equation` in syzygies."""
        self.equations[equation.label] = equation
        return self.space.keys[equation.label]

    def add(self, terms: Linear, integrated: frozenset[int] = frozenset()) -> None:
        field = self.space.field
        if sum(c.size for c in terms.values()) > _MAX_SIZE:
            return
        try:
            terms = lifted(field, primitive(field, cleared(field, terms)[0], record=False))
        except GaveUp:
            return
        labels = unknowns_of(terms)
        if labels and all(self.equations[label].alive for label in labels):
            syzygy = Syzygy(terms, integrated)
            for label in labels:
                self._users.setdefault(label, {})[syzygy] = None
            self.log.append(syzygy)
            if integrated:
                self.from_integration.append(syzygy)

    def remove(self, syzygy: Syzygy) -> None:
        syzygy.alive = False
        for label in unknowns_of(syzygy.terms):
            self._users[label].pop(syzygy, None)

    def replace(self, values: dict[int, Linear | None]) -> None:
        """Put its value for each label in the syzygies. If the value is None, they are dropped."""
        affected = {syzygy: None for label in values for syzygy in self._users.get(label, ())}
        substitution = Substitution(self.space, {k: v for k, v in values.items() if v is not None})
        for syzygy in affected:
            self.remove(syzygy)
        for syzygy in affected:
            if all(values.get(label, {}) is not None for label in unknowns_of(syzygy.terms)):
                self.add(substitution.linear(syzygy.terms), syzygy.integrated)
