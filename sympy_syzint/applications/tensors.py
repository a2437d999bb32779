"""Symmetric tensors as polynomials in the momenta."""

from __future__ import annotations

from itertools import combinations_with_replacement
from math import factorial, prod

Monomial = tuple[int, ...]  # the indices of the momenta, in increasing order


def monomials(size: int, rank: int) -> list[Monomial]:
    return list(combinations_with_replacement(range(size), rank))


def multiplicity(monomial: Monomial) -> int:
    """How many components of a symmetric tensor share these indices."""
    return factorial(len(monomial)) // prod(factorial(monomial.count(i)) for i in set(monomial))
