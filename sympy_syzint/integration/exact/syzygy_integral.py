"""The integration step of section 3, for a divergence or (section 4) a curl of syzygies."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

from ...budget import GaveUp
from ...forms.calculus import Substitution, algebraic_keys, variables_of
from ...forms.linalg import Echelon, Linear, add_into, cleared, solved_for
from ...forms.space import UNKNOWN, Space
from .divint import Index, Potentials, Tensor, divergence, divint


@dataclass
class SyzygyIntegral:
    current: Tensor  # P, in terms of the equations' labels
    potentials: Potentials  # Q, in terms of the unknowns
    integrals: Tensor  # the new equations Q - R, or Q - div R
    functions: list[int]  # the keys of the functions of integration R

    @property
    def equations(self) -> list[Linear]:
        return [*self.integrals.values(), *(terms for _, terms in self.potentials.equations)]

    def syzygies(self, space: Space, names: Sequence[Linear]) -> list[Linear]:
        """P^I - D_j e^{Ij}, where `names` stand for `equations`."""
        result: Tensor = {index: dict(terms) for index, terms in self.current.items()}
        count = len(self.integrals)
        for index, terms in divergence(space, dict(zip(self.integrals, names[:count], strict=True))).items():
            add_into(result.setdefault(index, {}), terms, -1)
        for (index, _), name in zip(self.potentials.equations, names[count:], strict=True):
            add_into(result.setdefault(index, {}), name, -1)
        return [terms for terms in result.values() if terms]


def potentials_of(space: Space, current: Tensor, equations: Mapping[int, Linear]) -> Potentials:
    """DivInt of `current`, after `equations` have been put in for their labels."""
    substitution = Substitution(space, equations)
    explicit = {index: value for index, terms in current.items() if (value := substitution.linear(terms))}
    if not explicit:
        raise GaveUp
    return divint(space, explicit, _variables(current))


def integrate_potentials(space: Space, current: Tensor, potentials: Potentials) -> SyzygyIntegral:
    """The general solution of D_j Q^{Ij} = 0."""
    variables, rank = _variables(current), len(next(iter(current)))
    one = space.field.ONE
    own = sum(1 << v for v in variables)
    mask = 0
    for terms in potentials.tensor.values():
        mask |= variables_of(space, terms)
    indices: list[Index] = list(combinations(variables, rank + 1))
    if len(indices) == 1:
        functions = [space.new_key(mask & ~own)]
        closed = {indices[0]: {functions[0]: one}}
    else:
        keys = {index: space.new_key(mask | own) for index in combinations(variables, rank + 2)}
        functions = list(keys.values())
        closed = divergence(space, {index: {key: one} for index, key in keys.items()})
    integrals: Tensor = {}
    for index in indices:
        integrals[index] = dict(potentials.tensor.get(index, {}))
        add_into(integrals[index], closed[index], -1)
    return SyzygyIntegral(current, potentials, integrals, functions)


def solved_unknowns(space: Space, integral: SyzygyIntegral) -> dict[int, Linear]:
    """The old unknowns for which the integrals can be solved (section 7)."""
    field = space.field
    whole = space.mask(integral.functions[0])
    keys = {key for terms in integral.potentials.tensor.values() for key in terms}
    candidates = {key for key in algebraic_keys(space, keys) if space.mask(key) == whole}
    lift = 1 << max(key for terms in integral.equations for key in terms).bit_length()
    forms = [cleared(field, terms)[0] for terms in integral.integrals.values()]
    echelon = Echelon(field, [{k + lift * (k in candidates): c for k, c in form.items()} for form in forms])
    return {
        pivot & UNKNOWN: solved_for({k % lift: field.lift(c) for k, c in row.items()}, pivot - lift)
        for pivot, row in echelon.reduced_rows().items()
        if pivot >= lift
    }


def _variables(current: Tensor) -> list[int]:
    return sorted({v for index in current for v in index})
