"""DivInt (appendix B of the paper), for antisymmetric tensors of any rank.

Given P with D_j P^{Ij} = 0 it finds Q with P^I = D_j Q^{Ij}. Unlike the printed algorithm, every
change of Q is taken from all the components of P that it enters.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations

from ...budget import GaveUp
from ...forms.calculus import diff, variables_of
from ...forms.linalg import Linear, add_into, scaled, without_zeros
from ...forms.space import ONE, Space
from ..quadrature.antiderivative import antiderivative
from .by_parts import by_parts

Index = tuple[int, ...]
Tensor = dict[Index, Linear]  # antisymmetric, stored by increasing indices

_MAX_SWEEPS = 4


@dataclass
class Potentials:
    """`P^I == D_j tensor^{Ij} + sum(equation for I, equation in equations)`.

    Each equation defines a new function of fewer variables.
    """

    tensor: Tensor = field(default_factory=dict)
    equations: list[tuple[Index, Linear]] = field(default_factory=list)


def sign_of_last(index: Index, variable: int) -> int:
    """The sign of the permutation that sorts `index` followed by `variable`."""
    return -1 if sum(i > variable for i in index) % 2 else 1


def divergence(space: Space, tensor: Tensor) -> Tensor:
    """D_j T^{Ij}"""
    result: Tensor = {}
    for index, terms in tensor.items():
        for variable in index:
            rest = tuple(i for i in index if i != variable)
            add_into(result.setdefault(rest, {}), diff(space, terms, variable), sign_of_last(rest, variable))
    return {index: terms for index, terms in result.items() if terms}


def divint(space: Space, tensor: Tensor, variables: Sequence[int]) -> Potentials:
    """`variables`, in increasing order, are those in which to integrate; the others are passive."""
    run = _Run(space, {index: dict(terms) for index, terms in tensor.items()})
    rank = len(next(iter(tensor), ()))
    for _ in range(_MAX_SWEEPS):
        for index in combinations(variables, rank):
            if run.rest.get(index):
                run.clear(index, [v for v in variables if v not in index])
        if not any(run.rest.values()):
            run.result.tensor = {index: terms for index, terms in run.result.tensor.items() if terms}
            return run.result
    raise GaveUp


class _Run:
    def __init__(self, space: Space, rest: Tensor) -> None:
        self.space, self.rest = space, rest
        self.result = Potentials()

    def move(self, index: Index, variable: int, terms: Linear) -> None:
        """Add `terms` to Q^{index, variable}, and keep `input == rest + divergence(Q)` true."""
        if not terms:
            return
        whole = tuple(sorted((*index, variable)))
        terms = scaled(terms, sign_of_last(index, variable))
        add_into(self.result.tensor.setdefault(whole, {}), terms)
        for other, change in divergence(self.space, {whole: terms}).items():
            add_into(self.rest.setdefault(other, {}), change, -1)

    def clear(self, index: Index, others: list[int]) -> None:
        # Integrating in a later variable changes only later components. What then remains is free of
        # the component's own variable, so integrating it in an earlier one changes no other.
        later, earlier = [v for v in others if v > index[-1]], [v for v in others if v < index[-1]]
        for variables in (later, earlier):
            for variable in variables:
                self.move(index, variable, by_parts(self.space, self.rest[index], variable)[0])
            for key in list(self.rest[index]):
                absent = [v for v in variables if not self.space.mask(key) >> v & 1]
                if absent:
                    # The last variable first: explicit terms then need the fewest further integrations.
                    variable = absent[-1] if key == ONE else absent[0]
                    self.move(
                        index,
                        variable,
                        {key: antiderivative(self.rest[index][key], variable)},
                    )
        groups: dict[int, Linear] = {}
        self.rest[index] = without_zeros(self.rest[index])
        for key, c in self.rest[index].items():
            groups.setdefault(variables_of(self.space, {key: c}), {})[key] = c
        for mask, terms in groups.items():
            if not others or mask >> index[-1] & 1:
                raise GaveUp
            variable = (later or others)[0]
            new = self.space.new_key(mask)
            equation = {**terms, new + self.space.step[variable]: -self.space.field.ONE}
            self.result.equations.append((index, equation))
            add_into(self.rest[index], equation, -1)
            self.move(index, variable, {new: self.space.field.ONE})
