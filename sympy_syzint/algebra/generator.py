"""The generators of the coefficient field, and the traits that say what each depends on."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass

import sympy as sp

from .frac import Frac, Poly

# The traits of a generator. The bit mask of its variables stands above them.
PARAMETRIC, GIVEN, DOUBTFUL, ALGEBRAIC, TRANSCENDENTAL, INTEGRAL = 1, 2, 4, 8, 16, 32
TRAIT_BITS = 6


@dataclass(eq=False)
class Generator:
    index: int
    kind: str
    expr: sp.Expr
    traits: int
    value: Frac
    rule: Callable[[int], Frac] | None = None
    argument: Frac | None = None
    order: int = 0  # if not 0, generator**order == radicand, which may hold lower powers of the generator
    radicand: Poly | None = None
    key: Hashable = None
    derivatives: dict[int, Frac] = dataclasses.field(default_factory=dict)

    @property
    def poly(self) -> Poly:
        return self.value.num

    @property
    def variables(self) -> int:
        return self.traits >> TRAIT_BITS

    def diff(self, variable: int) -> Frac:
        if variable not in self.derivatives:
            assert self.rule is not None
            self.derivatives[variable] = self.rule(variable)
        return self.derivatives[variable]


def bits(mask: int) -> Iterator[int]:
    """The positions of the bits that are set."""
    while mask:
        low = mask & -mask
        yield low.bit_length() - 1
        mask ^= low
