"""The indices of tensors. A symmetric one is a polynomial in the momenta."""

from __future__ import annotations

from itertools import combinations, combinations_with_replacement
from math import factorial, prod
from typing import Any

import sympy as sp

Monomial = tuple[int, ...]  # the indices of the momenta, in increasing order


def monomials(size: int, rank: int) -> list[Monomial]:
    return list(combinations_with_replacement(range(size), rank))


def multiplicity(monomial: Monomial) -> int:
    """How many components of a symmetric tensor share these indices."""
    return factorial(len(monomial)) // prod(factorial(monomial.count(i)) for i in set(monomial))


def as_array(entries: list[sp.Expr], size: int, rank: int) -> Any:
    """All components of a tensor, as a matrix if its rank is 2."""
    return (
        sp.ImmutableMatrix(size, size, entries)
        if rank == 2
        else sp.ImmutableDenseNDimArray(entries, (size,) * rank)
    )


def sorted_with_sign(indices: tuple[int, ...]) -> tuple[tuple[int, ...], int]:
    """Where an antisymmetric tensor keeps a component, and with which sign. That is 0 if an index repeats."""
    inversions = sum(a > b for a, b in combinations(indices, 2))
    return tuple(sorted(indices)), (-1) ** inversions if len(set(indices)) == len(indices) else 0


class Wedge(sp.Symbol):  # type: ignore[misc]
    """A product of differentials for printing, with a name such as dx^dy."""

    def _latex(self, printer: Any) -> str:
        names = (printer._print(sp.Symbol(name[1:])) for name in self.name.split("^"))
        return r" \wedge ".join(f"d{name}" for name in names)
