"""Writes a fitted answer: tidy values, the conditions that remain, and free items with new numbers."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from ..expressions.algebra import Algebra
from ..expressions.restriction import at_point
from ..field.undefined_functions import Call, as_call
from ..line.breaks import criticals
from ..line.jumps import JUMPING, with_jumps_shown
from ..line.order import CannotTell
from ..line.zeros import Line
from ..reading.containers import natural_key
from ..reading.data import Datum, calls_in
from ..reading.domain import Range
from ..reading.problem import Problem
from ..shortcuts import CANONICAL
from ..writing.names import fresh_names, named, renamed
from ..writing.tidy import tidy
from .integrals import joined
from .relations import Fitter


def as_limits(datum: Datum, values: Mapping[sp.Expr, sp.Expr]) -> sp.Expr:
    """A datum at a place where the values themselves are not defined."""
    total, limits = datum.source, dict[Any, sp.Expr]()
    for term in datum.terms:
        counts = [(v, k) for v, k in zip(term.unknown.args, term.counts, strict=True) if k]
        expr = values[term.unknown].diff(*counts) if counts else values[term.unknown]
        if term.approach is not None:
            expr = term.coefficient * at_point(expr, dict(zip(term.unknown.args, term.path, strict=True)))
            limits[term.approach] = limits.get(term.approach, term.approach.source) + expr
            continue
        moved = {v: end for v, end in term.place.items() if v != end}
        spare = {v: sp.Dummy(v.name) if sp.Tuple(*moved.values()).has(v) else v for v in moved}
        expr = at_point(expr, spare)
        for variable, end in moved.items():
            expr = sp.Limit(expr, spare[variable], end)
        total += term.coefficient * expr
    return sp.Add(
        total, *(sp.Limit(e, a.symbol, a.end, "+" if a.side > 0 else "-") for a, e in limits.items())
    )


def tidied(expr: sp.Expr, fitter: Fitter) -> sp.Expr:
    algebra = fitter.algebra

    def is_carrier(node: sp.Expr) -> bool:
        is_call = isinstance(node, AppliedUndef | sp.Derivative | sp.Subs) and as_call(node) is not None
        return node in fitter.free or is_call or isinstance(node, (sp.Integral, sp.Limit, *JUMPING))

    def inside(node: sp.Expr) -> sp.Expr:
        if isinstance(node, sp.Piecewise):
            return sp.Piecewise(*((tidied(piece, fitter), condition) for piece, condition in node.args))
        if isinstance(node, sp.Integral) and node.function.has(sp.Integral):
            integrand = tidied(node.function, fitter)
            return sp.Integral(integrand, *node.limits) if integrand != 0 else integrand
        return node

    plain = _with_short_arguments(with_jumps_shown(expr), algebra)
    plain = plain.replace(
        lambda e: (
            isinstance(e, sp.Integral) and any(own[1:2] == own[2:] != () for own in map(tuple, e.limits))
        ),
        lambda e: 0,
    )
    plain = plain.replace(lambda e: isinstance(e, sp.Integral) and e.function == 0, lambda e: 0)
    if any(wave.args[0].has(sp.I) for wave in plain.atoms(sp.sin, sp.cos)):  # These come in conjugate pairs.
        real = algebra.budget.call_sympy(lambda: sp.expand(plain, trig=True), afresh=True)
        plain = plain if real is None or real.has(sp.I) else real
    constant = [
        i
        for i in plain.atoms(sp.Integral)
        if not any(s.is_Dummy or s in algebra.variables for s in i.free_symbols)
    ]
    below = sp.Tuple(*(power.base for power in plain.atoms(sp.Pow) if power.exp.is_negative))
    # Integrals that divide are mere numbers, whose integrands should stay as they are.
    marks = {
        i: sp.Dummy()
        for i in sorted(constant, key=CANONICAL)
        if below.has(*constant) and not i.has(*fitter.free)
    }
    terms = joined(algebra.collected(plain.xreplace(marks), is_carrier), algebra)
    whole = sp.Add(*(_real(c, algebra) * inside(carrier) for carrier, c in terms.items()))
    return whole.xreplace({mark: i for i, mark in marks.items()})


def _real(expr: sp.Expr, algebra: Algebra) -> sp.Expr:
    """The form without I, if there is one, even if it is longer."""
    other = algebra.compute(expr, tidy) if expr.has(sp.I) else None
    return expr if other is None or other.has(sp.I) else other


def tidied_on(expr: sp.Expr, fitter: Fitter, line: Line, ends: Range) -> sp.Expr:
    """The tidy form of an ODE's solution, unless it breaks in the interval where `expr` does not."""
    short = tidied(expr, fitter)
    with line.order.tentatively():
        assumed, old = len(line.order.inequalities()), criticals(expr, [line.x])
        new = [g for g in criticals(short, [line.x]) if g not in old]
        if new and not expr.has(sp.Piecewise):
            for place in line.zeros(new, *ends, most=4):
                if not any(line.vanishes(g, place) for g in old):
                    raise CannotTell
        if len(line.order.inequalities()) > assumed:
            raise CannotTell
        return short
    return expr


def renumbered(
    problem: Problem, fitter: Fitter, values: Sequence[sp.Expr], unfitted: Sequence[sp.Expr]
) -> dict[str, Any]:
    """The fields of the result, with the free items numbered anew."""
    conditions = [c for own in fitter.conditions if (c := tidied(own, fitter)) != 0]
    conditions += [tidied(expr, fitter) for expr in unfitted]
    if any(condition.is_Number for condition in conditions):  # Data that meet at a jump have no value there.
        raise CannotTell
    whole = sp.Tuple(*map(with_jumps_shown, values), *conditions)
    old = sorted(whole.free_symbols & fitter.free, key=natural_key)
    items = dict(zip(old, map(sp.Symbol, fresh_names("C", problem.names)), strict=False))
    widest: dict[Any, Call] = {}
    for call in sorted(
        calls_in(whole, fitter.free).values(),
        key=lambda c: -len(sp.Tuple(*c.args).free_symbols & set(problem.variables)),
    ):
        widest.setdefault(call.function, call)
    for call, name in zip(widest.values(), fresh_names("F", problem.names), strict=False):
        items[call.function(*call.args)] = named(name, call.args)
    whole = renamed(whole, items)
    return {
        "status": "partial" if conditions else "solved",
        "_values": tuple(zip(fitter.values, whole, strict=False)),
        "free": tuple(items.values()),
        "conditions": tuple(whole[len(values) :]),
    }


def _with_short_arguments(expr: sp.Expr, algebra: Algebra) -> sp.Expr:
    """Inverting an argument leaves terms such as f((2*x + 2*t)/2), and equal values must look alike."""
    calls = calls_in(expr, {call.func for call in expr.atoms(AppliedUndef)})
    return expr.xreplace(
        {
            node: call._replace(args=tuple(map(algebra.shortest, call.args))).expr()
            for node, call in calls.items()
        }
    )
