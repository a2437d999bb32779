"""From the equations and the data to a problem on a box, whose ranges are inferred where none are given."""

from __future__ import annotations

from collections.abc import Sequence

import sympy as sp

from ..data.domain import fixed_places, regular_part
from ..field.undefined_functions import with_derivatives_done, with_meanings
from ..line.breaks import criticals, real_and_imaginary
from ..line.jumps import has_jumps
from ..line.order import Order, gap
from ..line.zeros import Line
from ..reading.data import Datum, Term, calls_in
from ..reading.domain import Domain, Range
from ..reading.problem import Problem
from .box import Box, Key, Row, Unsolved, summed

_NOT_ON_A_FACE = "each datum must lie on a face where one variable is constant"


class NoBox(Unsolved):
    """The problem is of another kind, so the reason is of no use to its user."""


def equation_rows(problem: Problem) -> list[Row]:
    unknowns = problem.unknowns
    if len(problem.variables) < 2 or any(set(u.args) != set(problem.variables) for u in unknowns):
        raise NoBox
    rows, heads = [], [u.func for u in unknowns]
    for equation in problem.equations:
        equation = with_derivatives_done(equation)
        calls = calls_in(equation, heads)
        marks = {node: sp.Dummy() for node in calls}
        marked = equation.xreplace(marks)
        terms = summed(
            (_key(problem, heads.index(call.function), call.counts), marked.diff(marks[node]))
            for node, call in calls.items()
        )
        coefficients = sp.Tuple(*terms.values())
        if marked.has(*heads) or coefficients.has(*marks.values(), sp.Integral) or not terms:
            raise NoBox
        if has_jumps(coefficients, problem.variables, kinks=True):
            raise NoBox
        rows.append(Row(terms, -marked.xreplace(dict.fromkeys(marks.values(), sp.S.Zero))))
    return rows


def _key(problem: Problem, unknown: int, counts: Sequence[int], place: sp.Expr | None = None) -> Key:
    by = (v for v, k in zip(problem.unknowns[unknown].args, counts, strict=True) for _ in range(k))
    return Key(unknown, tuple(sorted(by, key=str)), place)


def condition_row(problem: Problem, datum: Datum) -> Row:
    faces = {v for term in datum.terms for v, end in term.place.items() if end != v}
    if len(faces) != 1 or set(datum.running) - set(problem.variables):
        raise NoBox(_NOT_ON_A_FACE)
    (x,) = faces
    limits = dict.fromkeys(term.approach for term in datum.terms if term.approach)
    whole = sp.Tuple(datum.source, *(a.source for a in limits), *(term.coefficient for term in datum.terms))
    if whole.has(x, *(a.symbol for a in limits)) or any(
        t.place[x].has(*problem.variables) for t in datum.terms
    ):
        raise NoBox(_NOT_ON_A_FACE)

    def key(term: Term) -> Key:
        return _key(problem, problem.unknowns.index(term.unknown), term.counts, term.place[x])

    if not (terms := summed((key(term), term.coefficient) for term in datum.terms)):
        raise NoBox(_NOT_ON_A_FACE)
    value = with_meanings(-datum.source - sp.Add(*(a.source for a in limits)), {})
    if len(terms) == 1 and not next(iter(terms.values())).free_symbols:
        return Row(dict.fromkeys(terms, sp.S.One), value / next(iter(terms.values())), x)
    return Row(terms, value, x)


def box_of(problem: Problem, data: Sequence[Datum], asked: Domain, order: Order) -> Box:
    rows = [*equation_rows(problem), *(condition_row(problem, datum) for datum in data if datum.expr != 0)]
    box = Box(len(problem.unknowns), tuple(row for k, row in enumerate(rows) if row not in rows[:k]), {})
    ranges = {
        x: _range(box, x, fixed_places(x, data, asked.get(x), order), asked.get(x), order)
        for x in problem.variables
    }

    def at_the_ends(row: Row) -> Row:
        if row.variable is None:
            return row
        ends = {
            p: next((e for e in ranges[row.variable] if order.known(gap(p, e)) == 0), None)
            for p in row.places
        }
        if None in ends.values():
            raise Unsolved(f"a condition lies inside the range of {row.variable}, and not at an end")
        return row._replace(
            terms=summed((key._replace(place=ends[key.place]), c) for key, c in row.terms.items())
        )

    return Box(box.size, tuple(map(at_the_ends, box.rows)), ranges)


def _range(box: Box, x: sp.Symbol, places: Sequence[sp.Expr], asked: Range | None, order: Order) -> Range:
    is_start = len(places) == 1 and not places[0].is_infinite and len(box.on(x)) == sum(box.orders(x))
    if asked is not None:
        is_inside = is_start and all(order.known(gap(places[0], end)) != 0 for end in asked)
        if not is_inside:
            return asked
        return (asked[0], places[0]) if _runs_backwards(box, x, order) else (places[0], asked[1])
    if len(places) > 1:
        return places[0], places[-1]
    if is_start:
        return (
            (sp.S.Zero if x.is_nonnegative else -sp.oo, places[0])
            if _runs_backwards(box, x, order)
            else (places[0], sp.oo)
        )
    whole = (sp.S.Zero if x.is_nonnegative else -sp.oo, sp.S.Zero if x.is_nonpositive else sp.oo)
    leads = ((max(row.terms, key=lambda key: key.by.count(x)), row) for row in box.on(None))
    ratios = sp.Tuple(*(sp.cancel(c / row.terms[lead]) for lead, row in leads for c in row.terms.values()))
    singular = [
        g
        for g in criticals(ratios, [x])
        if not g.has(*(v for row in box.rows for k in row.terms for v in k.by if v != x))
    ]
    finite = [place for place in places if not place.is_infinite]
    low, high = regular_part(Line(x, order), singular, whole, finite)
    if not finite:
        return low, high
    # One face bounds the region within, as the rim of a disk does, or else the half line above it.
    is_within = singular and not low.is_infinite and order.known(gap(finite[0], low)) != 0
    return (low, finite[0]) if is_within or order.known(gap(finite[0], high)) == 0 else (finite[0], high)


def _runs_backwards(box: Box, t: sp.Symbol, order: Order) -> bool:
    """Whether the equation diffuses towards earlier times, as that of Black and Scholes does."""
    row = box.on(None)[0]
    if box.orders(t) != [1] or row.coefficient(t) == 0:
        return False
    key = max(row.terms, key=lambda key: len(key.by))
    if len(key.by) % 2 or t in key.by:
        return False
    rate = real_and_imaginary(sp.expand((-1) ** (len(key.by) // 2) * row.terms[key] / row.coefficient(t)))[0]
    positive = {s: sp.Dummy(positive=True) for s in rate.free_symbols if not s.is_nonpositive}
    return order.known(rate.xreplace(positive)) == -1
