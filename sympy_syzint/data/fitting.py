"""From the general solution and the data to the result."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from ..budget import Budget, OutOfTime
from ..certificate.fitted import relations_of, witness_of_fit
from ..certificate.second_opinion import consult
from ..certificate.witness.verdict import QUICK
from ..expressions.algebra import Algebra
from ..expressions.assumptions import distinct
from ..expressions.jumps import JUMPING, with_jumps_shown
from ..expressions.restriction import Singular, at_point
from ..field.undefined_functions import Call, as_call, placeholder
from ..linear.assemble import unsolved
from ..reading.containers import natural_key
from ..reading.data import Datum, calls_in, read_datum
from ..reading.problem import Problem
from ..solution import Derivation, Fit, PDESolution, Step
from ..writing.names import fresh_names, named, renamed
from .arguments import on_both_sides
from .integrals import joined, with_lower_limits
from .relations import Contradiction, Fitter, Group, Solve
from .validity import is_continuous_between, is_regular_on


def solve_with_data(
    problem: Problem, given: Sequence[sp.Expr], budget: Budget, solve: Solve, solve_part: Solve
) -> PDESolution:
    """`solve` finds the general solution, and `solve_part` solves the systems for its free items."""
    for expr in given:
        read_datum(expr, problem, has_free_functions=False)  # Bad data is refused before any work is done.
    general = solve(problem)
    has_functions = any(item.args for item in general.free)
    data = [read_datum(expr, problem, has_free_functions=has_functions) for expr in given]
    record = Fit(general, (), tuple(datum.running for datum in data))
    if general.status == "inconsistent":
        return dataclasses.replace(general, data=tuple(given), _fit=record)
    try:
        if general.status != "interrupted" and is_continuous_between(general, data, budget):
            fitted = _fitted(problem, record, data, budget, solve_part)
            # The general solution may hold on another branch than the one on which the data lies.
            holds = consult(partial(witness_of_fit, fitted, data), QUICK, budget).holds
            if holds is None:
                budget.check_time()  # A fit that there was no time to check is not returned.
            if holds is not False:
                return fitted
    except OutOfTime:
        return restated(problem, given, "interrupted", has_functions)
    except Singular:
        pass
    return restated(problem, given, general.status.replace("solved", "partial"), has_functions)


def restated(problem: Problem, given: Sequence[sp.Expr], status: str, has_functions: bool) -> PDESolution:
    """The equations and the data themselves, as conditions."""
    data = [read_datum(expr, problem, has_free_functions=has_functions) for expr in given]
    plain = unsolved(problem, status)
    conditions = [renamed(datum.expr, plain.values) for datum in data]
    return dataclasses.replace(
        plain,
        conditions=(*plain.conditions, *conditions),
        data=tuple(datum.expr for datum in data),
        _fit=Fit(plain, (), tuple(datum.running for datum in data), len(data)),
    )


def _fitted(
    problem: Problem, record: Fit, data: Sequence[Datum], budget: Budget, solve: Solve
) -> PDESolution:
    general = _from_the_data(record.general, data)
    running = [s for datum in data for s in datum.running]
    algebra = Algebra(dict.fromkeys([*problem.variables, *running]), budget)
    groups: dict[Any, Group] = {}
    singular = []
    for datum in data:
        try:
            if not is_regular_on(general, datum, algebra):
                raise Singular
            exprs = relations_of(datum, general, data, budget)
        except Singular:
            singular.append(datum)
            continue
        # Data on the same curve is solved together, also if it names the running symbols differently.
        marks = {s: placeholder(f"running{k}") for k, s in enumerate(datum.running)}
        points = (
            frozenset(sp.Tuple(*point).xreplace(marks) for point in datum.points) if marks else frozenset()
        )
        direction = frozenset(sp.ImmutableMatrix(point).jacobian(list(marks.values())) for point in points)
        group = groups.setdefault((len(marks), points), Group([], datum.running, direction or None))
        group.exprs += [
            at_point(expr, dict(zip(datum.running, group.running, strict=True))) for expr in exprs
        ]
    names = problem.names | {s.name for s in running}
    fitter = Fitter(general, list(groups.values()), names, algebra, solve)
    outcome: dict[str, Any] = {}
    try:
        fitter.run()
    except Contradiction as found:
        # Initial and boundary values are meant for parts of their curves, and a solution is pieced together.
        if (
            found.group.direction
            and fitter.directions - {found.group.direction}
            and found.obstruction.has(*found.group.running)
        ):
            raise Singular from None
        if with_jumps_shown(found.obstruction) != found.obstruction:
            raise Singular from None  # It may be none, since the steps were taken for arbitrary functions.
        outcome = {"status": "inconsistent", "_values": (), "free": (), "conditions": ()}
        outcome["obstruction"] = found.obstruction
    unfitted = (
        []
        if outcome
        else [*(e for g in fitter.groups for e in g.exprs), *(_as_limits(d, fitter.values) for d in singular)]
    )
    outcome = outcome or _written(problem, fitter, unfitted, data)
    step = Step(
        "fit_data",
        f"{len(data)} data, of which {len(unfitted)} stay conditions",
        len(outcome["conditions"]),
        len(outcome["free"]),
    )
    return dataclasses.replace(
        general,
        **outcome,
        nonzero=tuple(distinct([*general.nonzero, *(e for e in fitter.nonzero if not e.has(*fitter.free))])),
        steps=Derivation((*general.steps, step)),
        data=tuple(datum.expr for datum in data),
        _fit=dataclasses.replace(record, systems=tuple(fitter.systems), unfitted=len(unfitted)),
    )


def _from_the_data(general: PDESolution, data: Sequence[Datum]) -> PDESolution:
    """The general solution with integrals that start at the data."""

    def start(upper: sp.Expr) -> Iterator[sp.Expr]:
        for datum in data:
            for term in datum.terms:
                with suppress(Singular):
                    value = at_point(upper, dict(zip(term.unknown.args, term.point, strict=True)))
                    if not value.has(*datum.running, *general.variables):
                        yield value

    count = len(general.values)
    exprs = with_lower_limits(
        [*general.values.values(), *general.free, *general.conditions], lambda upper: list(start(upper))
    )
    return dataclasses.replace(
        general,
        _values=tuple(zip(general.values, exprs, strict=False)),
        free=tuple(exprs[count : count + len(general.free)]),
        conditions=tuple(exprs[count + len(general.free) :]),
    )


def _as_limits(datum: Datum, values: Mapping[sp.Expr, sp.Expr]) -> sp.Expr:
    """A datum at a place where the values themselves are not defined."""
    total = datum.source
    for term in datum.terms:
        counts = [(v, k) for v, k in zip(term.unknown.args, term.counts, strict=True) if k]
        expr = values[term.unknown].diff(*counts) if counts else values[term.unknown]
        moved = {v: end for v, end in zip(term.unknown.args, term.point, strict=True) if v != end}
        spare = {v: sp.Dummy(v.name) if sp.Tuple(*moved.values()).has(v) else v for v in moved}
        expr = at_point(expr, spare)
        for variable, end in moved.items():
            expr = sp.Limit(expr, spare[variable], end)
        total += term.coefficient * expr
    return total


def _written(
    problem: Problem, fitter: Fitter, unfitted: list[sp.Expr], data: Sequence[Datum]
) -> dict[str, Any]:
    """The fields of the result, tidied and with the free items numbered anew."""
    algebra = fitter.algebra

    def is_carrier(node: sp.Expr) -> bool:
        return (
            node in fitter.free
            or isinstance(node, (sp.Integral, sp.Limit, *JUMPING))
            or (isinstance(node, AppliedUndef | sp.Derivative | sp.Subs) and as_call(node) is not None)
        )

    def tidied(expr: sp.Expr) -> sp.Expr:
        terms = joined(algebra.collected(_with_short_arguments(expr, algebra), is_carrier), algebra)
        return with_jumps_shown(sp.Add(*(c * carrier for carrier, c in terms.items())))

    values = [tidied(on_both_sides(value, fitter.roots, data, algebra)) for value in fitter.values.values()]
    conditions = [c for c in map(tidied, fitter.conditions) if c != 0] + list(map(tidied, unfitted))
    whole = sp.Tuple(*values, *conditions)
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
