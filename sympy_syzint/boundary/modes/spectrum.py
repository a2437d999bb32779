"""What the families of one self-adjoint operator share: eigenfunctions, and the coefficients of data."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import sympy as sp

from ...expressions.restriction import Singular, at_point
from ...reading.domain import Range
from ..box import Box, Row
from ..factoring import short
from ..integrals import Exact, integral
from ..separation import Separation
from ..work import Work
from .expansion import Mode

_MAX_PARTS = 8  # integrations by parts


class Eigenfunction(NamedTuple):
    value: sp.Expr  # the factor by which the operator multiplies it, beside the weight
    shape: sp.Expr
    dual: sp.Expr  # The integral of data times this, divided by `norm`, is its coefficient.
    norm: sp.Expr
    exact: Exact | None = None
    simplified: Callable[[sp.Expr], sp.Expr] = lambda expr: expr  # by the equation for the eigenvalue


def mode_of(work: Work, x: sp.Symbol, separation: Separation, own: Eigenfunction, box: Box) -> Mode:
    """`box` has the operator of `separation`, and may have other data."""

    def project(value: sp.Expr) -> sp.Expr:
        return own.simplified(integral(work, value, own.dual, x, box.ranges[x], own.exact)) / own.norm

    pairs = zip(box.on(None), separation.factors, strict=True)
    sources = [project(row.value * factor / separation.weight) for row, factor in pairs]
    conditions = [row._replace(value=project(row.value)) for row in box.across(x) if row.variable is not None]
    rows = [*separation.equations(own.value, sources), *conditions]
    return Mode(box.reduced(x, box.size, rows), [(j, own.shape) for j in range(box.size)])


def modes_by(
    work: Work, x: sp.Symbol, separation: Separation, make: Callable[[sp.Expr], Eigenfunction]
) -> Callable[[Box, sp.Expr], Mode]:
    return lambda box, n: mode_of(work, x, separation, make(n), box)


def singles_of(
    work: Work, x: sp.Symbol, separation: Separation, found: Sequence[Eigenfunction]
) -> list[Callable[[Box], Mode]]:
    return [partial(mode_of, work, x, separation, own) for own in found]


def shared_conditions(box: Box, x: sp.Symbol, work: Work) -> dict[sp.Expr, list[dict[int, sp.Expr]]] | None:
    """For each end, the conditions as operators in `x`, if all unknowns have the same."""
    if any(x in key.by or c.has(x) for row in box.across(x) if row.variable for key, c in row.terms.items()):
        return None
    found: list[dict[sp.Expr, list[dict[int, sp.Expr]]]] = [
        {end: [] for end in box.ranges[x]} for _ in range(box.size)
    ]
    for row in box.on(x):
        if (operator := _as_operator(row, x, work)) is None:
            return None
        key = next(iter(row.terms))
        found[key.unknown][key.place].append(operator)
    return found[0] if all(own == found[0] for own in found) else None


def _as_operator(row: Row, x: sp.Symbol, work: Work) -> dict[int, sp.Expr] | None:
    if len({(key.unknown, key.place) for key in row.terms}) > 1 or any(
        key.without(x).by for key in row.terms
    ):
        return None
    lead = row.terms[max(row.terms, key=lambda key: len(key.by))]
    operator = {len(key.by): short(c / lead) for key, c in row.terms.items()}
    work.divide(lead)
    return None if any(map(work.varies, (lead, *operator.values()))) else operator


def by_parts(
    work: Work,
    x: sp.Symbol,
    operator: Callable[[sp.Expr], sp.Expr],
    eigenvalue: sp.Expr,
    edge: Callable[[sp.Expr, sp.Expr], sp.Expr],
    data: sp.Expr,
    ends: Range,
) -> sp.Expr | None:
    """Green's identity, for data that a power of the operator annihilates.

    The integral of f against an eigenfunction is that of `operator(f)` plus the difference of `edge(f, end)`,
    divided by the `eigenvalue`.
    """
    if data.atoms(sp.Function) - data.atoms(sp.sin, sp.cos, sp.log) or work.varies(
        data.xreplace({x: sp.S.Pi})
    ):
        return None
    chain = [data]
    while (further := short(sp.expand(operator(chain[-1])))) != 0:
        if len(chain) == _MAX_PARTS or sp.count_ops(further) > 60:
            return None
        chain.append(further)
    try:
        for f in chain:
            for end in ends:
                at_point(f, {x: end})
    except Singular:
        return None
    return sp.Add(*((edge(f, ends[1]) - edge(f, ends[0])) / eigenvalue**k for k, f in enumerate(chain, 1)))
