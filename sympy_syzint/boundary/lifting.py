"""Simple functions that are taken from the unknowns, so that less data is left."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement
from math import comb

import sympy as sp

from .box import Box, Row, Unsolved
from .factoring import short
from .linear_algebra import particular
from .pieces import require_integrable, require_no_hidden_jump
from .terms import joined, tidied
from .work import Work

_MAX_COEFFICIENTS = 130


def without(work: Work, box: Box, values: Sequence[sp.Expr]) -> Box:
    """The problem for the unknowns minus the `values`."""
    rows = [row._replace(value=tidied(row.value - row.applied(values), work.ranges)) for row in box.rows]
    for row in rows:
        if any(not work.varies(node) for node in row.value.atoms(sp.DiracDelta)):
            raise Unsolved("an impulse lies on an edge of the domain")
    require_no_pole(work, box := box.with_rows(rows))
    return box


def require_no_pole(work: Work, box: Box) -> None:
    """At the centre of a disk or a ball a source counts with the radius, as it does in the volume."""
    for row in box.rows:
        value = row.value
        for x, (low, _) in box.ranges.items() if row.variable is None and box.size == 1 else ():
            if value.has(x) and row.coefficient(x, x) != 0 and not low.is_infinite:
                power = short((x - low) * row.coefficient(x) / row.coefficient(x, x))
                if power.is_Rational and power >= 1:
                    value = tidied(value * (x - low), [x])
        require_integrable(work, value)


def lifted(work: Work, box: Box, x: sp.Symbol, lifts: Sequence[sp.Expr]) -> tuple[list[sp.Expr], Box]:
    """Combinations of the `lifts` that meet the conditions on the faces of `x`, and what is left."""
    candidates = [[f * int(i == j) for i in range(box.size)] for f in lifts for j in range(box.size)]
    for row in box.on(x):
        require_no_hidden_jump(work, row.value)
    marks = [sp.Dummy() if row.value != 0 else sp.S.Zero for row in box.on(x)]
    rows = [[*map(row.applied, candidates), mark] for row, mark in zip(box.on(x), marks, strict=True)]
    weights = None if any(work.varies(c) for row in rows for c in row) else particular(work, rows)
    if weights is None:
        raise Unsolved(f"no simple function takes the values on the faces of {x}")
    values = []
    for j in range(box.size):
        whole = sp.Add(*(w * own[j] for w, own in zip(weights, candidates, strict=True)))
        pairs = ((row.value, mark) for row, mark in zip(box.on(x), marks, strict=True) if mark != 0)
        values.append(
            sp.Add(*(value * joined(sp.factor_terms(tidied(whole.diff(mark), [x]))) for value, mark in pairs))
        )
    rest = without(work, box.with_rows(box.across(x)), values)
    work.steps.append(("lift", f"the values on the faces of {x}"))
    return values, box.with_rows((*rest.rows, *(row._replace(value=sp.S.Zero) for row in box.on(x))))


def polynomial_part(work: Work, box: Box) -> list[sp.Expr] | None:
    """A polynomial that meets the equations and all conditions, or else all but the initial ones.

    What is left then has no source, so that its series is shorter and converges faster.
    """
    variables, times = list(box.ranges), [t for t in box.ranges if box.is_initial(t)]
    lasting = [row for row in box.rows if row.variable not in times]
    if all(row.value == 0 for row in lasting) or any(
        p.is_infinite for row in box.rows if row.variable for p in row.places
    ):
        return None
    if not times and any(end.is_infinite for ends in box.ranges.values() for end in ends):
        return None
    for rows in (list(box.rows), lasting)[: 1 + bool(times)]:
        given = [e for row in rows for e in (row.value, *row.terms.values())]
        if not all(e.is_rational_function(*variables) for e in given) or not all(
            row.value.is_polynomial(*variables) for row in rows
        ):
            continue
        least = max(sp.total_degree(row.value, *variables) for row in rows)
        order = max(len(key.by) for row in rows for key in row.terms)
        degree = (
            least
            + order
            + (order - 1) * max([0, *(sp.degree(r.value, t) for r in rows for t in times if r.value != 0)])
        )
        while box.size * comb(degree + len(variables), degree) > _MAX_COEFFICIENTS:
            degree -= 1
        if degree >= least and (found := _polynomial(work, rows, box.size, variables, degree)) is not None:
            return found
    return None


def _monomials(variables: Sequence[sp.Symbol], degree: int) -> Iterator[sp.Expr]:
    return (sp.Mul(*own) for d in range(degree + 1) for own in combinations_with_replacement(variables, d))


def _polynomial(
    work: Work, rows: Sequence[Row], size: int, variables: Sequence[sp.Symbol], degree: int
) -> list[sp.Expr] | None:
    candidates = [
        [m * int(i == j) for i in range(size)] for m in _monomials(variables, degree) for j in range(size)
    ]
    matrix: dict[tuple[int, sp.Expr], list[sp.Expr]] = {}
    for number, row in enumerate(rows):
        common = sp.Mul(
            *{
                sp.denom(sp.together(c)).as_independent(*variables, as_Add=False)[1]
                for c in row.terms.values()
            }
        )
        plain = row._replace(terms={key: sp.cancel(c * common) for key, c in row.terms.items()})
        for column, expr in enumerate((*map(plain.applied, candidates), row.value * common)):
            work.budget.spend(1000)
            for term in sp.Add.make_args(sp.expand(expr)):
                c, monomial = term.as_independent(*variables, as_Add=False)
                matrix.setdefault((number, monomial), [sp.S.Zero] * (len(candidates) + 1))[column] += c
    with work.or_else([]):
        if (weights := particular(work, list(matrix.values()))) is None:
            raise Unsolved
        return [
            sp.Add(*(w * own[j] for w, own in zip(weights, candidates, strict=True))) for j in range(size)
        ]
    return None
