"""Equations and data in one form, and what they leave of an answer that holds series and integrals."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import sympy as sp

from ..expressions.restriction import at_point
from ..field.undefined_functions import with_derivatives_done
from ..reading.data import Datum, calls_in
from ..shortcuts import differentiated
from .fitted import Answer


class Slope(NamedTuple):
    """A term of a relation: a coefficient times a derivative of an unknown, taken at a place."""

    coefficient: sp.Expr
    unknown: sp.Expr
    by: tuple[sp.Symbol, ...]
    place: Mapping[sp.Symbol, sp.Expr]


class Relation(NamedTuple):
    """The slopes and the source add up to zero."""

    expr: sp.Expr
    slopes: Sequence[Slope]
    source: sp.Expr


def equation_relation(equation: sp.Expr, answer: Answer) -> Relation:
    plain, unknowns = with_derivatives_done(equation), {u.func: u for u in answer.unknowns}
    calls = calls_in(plain, unknowns)
    marks = {node: sp.Dummy() for node in calls}
    marked = plain.xreplace(marks)
    slopes = [
        Slope(marked.diff(marks[n]), unknowns[c.function], _by(c.args, c.counts), {})
        for n, c in calls.items()
    ]
    return Relation(equation, slopes, marked.xreplace(dict.fromkeys(marks.values(), sp.S.Zero)))


def datum_relation(datum: Datum) -> Relation:
    slopes = [
        Slope(
            t.coefficient,
            t.unknown,
            _by(t.unknown.args, t.counts),
            {v: e for v, e in t.place.items() if v != e},
        )
        for t in datum.terms
    ]
    limits = dict.fromkeys(term.approach for term in datum.terms if term.approach)
    return Relation(datum.expr, slopes, sp.Add(datum.source, *(approach.source for approach in limits)))


def _by(variables: Sequence[sp.Symbol], counts: Sequence[int]) -> tuple[sp.Symbol, ...]:
    return tuple(v for v, k in zip(variables, counts, strict=True) for _ in range(k))


def _parts(value: sp.Expr, variables: Sequence[sp.Symbol]) -> Iterator[tuple[tuple[sp.Tuple, ...], sp.Expr]]:
    """The terms, each with the fixed limits of the sum or the integral around it."""
    for term in sp.Add.make_args(value):
        outer = [
            f for f in sp.Mul.make_args(term) if isinstance(f, sp.Sum | sp.Integral) and f.has(*variables)
        ]
        if len(outer) == 1 and not sp.Tuple(*outer[0].limits).has(*variables):
            yield outer[0].limits, outer[0].function * term.xreplace({outer[0]: sp.S.One})
        else:
            yield (), term


def left_of(
    relation: Relation, values: Mapping[sp.Expr, sp.Expr], variables: Sequence[sp.Symbol]
) -> dict[tuple[sp.Tuple, ...], sp.Expr]:
    """What the relation leaves under each sum or integral, and outside them. It may raise Singular."""
    found: dict[tuple[sp.Tuple, ...], sp.Expr] = {(): relation.source}
    for coefficient, unknown, by, place in relation.slopes:
        for limits, term in _parts(values[unknown], variables):
            slope = at_point(differentiated(term, by), place)
            found[limits] = found.get(limits, sp.S.Zero) + coefficient * slope
    return found
