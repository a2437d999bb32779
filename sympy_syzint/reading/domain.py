"""The argument `domain`, as people write it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import sympy as sp

from ..errors import InputError, InputTypeError
from .containers import expression
from .floats import exact
from .problem import Problem

Range = tuple[sp.Expr, sp.Expr]
Domain = dict[sp.Symbol, Range]


def given_domain(domain: Any) -> dict[Any, Range]:
    """The ends of each range as exact expressions. The keys are still the user's own."""
    if domain is not None and not isinstance(domain, Mapping):
        raise InputTypeError(f"domain must be a mapping such as {{x: (0, 1)}}, not {domain!r}")
    found = {}
    for key, given in (domain or {}).items():
        ends = (
            (-sp.oo, sp.oo)
            if given is sp.S.Reals
            else given.args[:2]
            if isinstance(given, sp.Interval)
            else given
        )
        if not isinstance(ends, tuple | list | sp.Tuple) or len(ends) != 2:
            raise InputTypeError(
                f"the domain of {key} must be a pair (low, high) or an Interval, not {given!r}"
            )
        low, high = (exact(expression(end, "the ends of a domain")) for end in ends)
        if any(end.has(sp.nan, sp.zoo) or end.is_extended_real is False for end in (low, high)):
            raise InputError(f"the ends of the domain of {key} must be real")
        if low == high or low == sp.oo or high == -sp.oo or (high - low).is_nonpositive:
            raise InputError(f"the domain of {key} is empty, since {low} is not below {high}")
        found[key] = low, high
    return found


def plain_domain(given: Mapping[Any, Range], problem: Problem) -> Domain:
    plain, found = problem.stand_ins.plain, {}
    for key, (low, high) in given.items():
        if plain(key) not in problem.variables:
            names = ", ".join(str(problem.stand_ins.restored(v)) for v in problem.variables)
            raise InputError(
                f"{key} in domain is not one of the variables {names}; do its assumptions differ?"
            )
        if (ends := plain(sp.Tuple(low, high))).has(*problem.variables, *problem.unknowns):
            raise InputError(f"the ends of the domain of {key} must be constant")
        found[plain(key)] = ends[0], ends[1]
    return found
