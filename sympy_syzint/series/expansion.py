"""Taylor polynomials of the solutions of a problem, as SymPy expressions."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from itertools import combinations_with_replacement
from math import factorial, prod
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from ..budget import Budget
from ..elimination.groebner import groebner
from ..elimination.modular.modular import multi_indices
from ..errors import InputError, UnsupportedError
from ..expressions.algebra import Algebra
from ..expressions.isolation import Solution, solutions
from ..expressions.restriction import Singular, at_point
from ..expressions.special_values import is_possible
from ..field.ball import is_zero_at_sample
from ..field.construction import new_field
from ..field.differential import Frac
from ..field.plan import Plan, plan_for_both_signs, with_restarts
from ..field.undefined_functions import placeholder, with_meanings
from ..forms.linalg import Echelon, Linear, add_into, add_term, cleared, lifted, solved_for
from ..forms.space import ONE, UNKNOWN, Space
from ..line.jumps import has_jumps, piece_at, with_jumps_hidden, with_jumps_shown
from ..line.limits import limit_of
from ..line.order import Order, gap
from ..reading.coefficients import coefficient
from ..reading.containers import expression, items
from ..reading.data import Datum
from ..reading.domain import Domain
from ..reading.floats import exact
from ..reading.inventory import inventory_of, shortened
from ..reading.problem import Problem
from ..reading.reader import Reader
from ..writing.names import fresh_names
from ..writing.tidy import tidy
from .taylor import SingularPoint, TaylorCoefficients, along_data, value_at

Polynomials = dict[sp.Expr, sp.Expr]


def series_point(problem: Problem, data: Sequence[Datum], at: Any) -> dict[sp.Symbol, sp.Expr]:
    """The point that the user gave. By default it is on the data, and has the coordinate 0 where it can."""
    point = dict.fromkeys(problem.variables, sp.S.Zero)
    for datum in reversed(data):
        for term in reversed(datum.terms):
            with suppress(Singular):
                ends = [at_point(end, dict.fromkeys(datum.running, sp.S.Zero)) for end in term.point]
                moved = zip(term.unknown.args, ends, term.point, strict=True)
                point |= {v: e for v, e, old in moved if old != v and not e.is_infinite}
    if at is not None and not isinstance(at, Mapping):
        values = list(items(at, "at"))
        if len(values) != len(problem.variables):
            raise InputError(f"at must give a value for each of the variables {problem.variables}")
        at = dict(zip(problem.variables, values, strict=True))
    for key, value in (at or {}).items():
        variable, end = problem.stand_ins.plain(key), exact(expression(value, "the values of at"))
        if variable not in point:
            raise InputError(f"{key} in at is not one of the variables {problem.variables}")
        if end.has(*problem.variables, sp.oo, -sp.oo, sp.zoo, sp.nan):
            raise InputError(f"the value of {key} in at must be finite and constant, and {value} is not")
        point[variable] = end
    return point


def parameters_at(
    datum: Datum, point: Mapping[sp.Symbol, sp.Expr], budget: Budget
) -> dict[sp.Symbol, sp.Expr] | None:
    """The values of the running symbols at which the datum is at `point`, or None if it never is."""
    if any(
        t.approach and (t.approach.source != 0 or t.coefficient.has(t.approach.symbol)) for t in datum.terms
    ):
        return None
    marks = {s: sp.Dummy(real=True) for s in datum.running}
    gaps = {sp.expand(end.xreplace(marks) - point[v]) for t in datum.terms for v, end in t.place.items()}
    gaps.discard(sp.S.Zero)
    if any(not gap.has(*marks.values()) for gap in gaps):
        return None
    algebra, moving = Algebra((), budget), [mark for mark in marks.values() if sp.Tuple(*gaps).has(mark)]

    def is_there(found: Solution) -> bool:
        is_real = all(value.is_real is not False for value in found.values())
        is_allowed = all(is_possible(s, found[mark]) for s, mark in marks.items() if mark in found)
        return (
            is_real
            and is_allowed
            and all(
                algebra.is_zero(e) or is_zero_at_sample(e, 0, budget) for e in sp.Tuple(*gaps).xreplace(found)
            )
        )

    found = next(solutions(list(gaps), moving, budget, is_there), None) if gaps else {}
    return (
        None if found is None else {s: found.get(mark, point.get(s, sp.S.Zero)) for s, mark in marks.items()}
    )


def series_of(
    problem: Problem,
    data: Sequence[Datum],
    closed_form: Polynomials | None,
    order: int,
    at: Any,
    budget: Budget,
    domain: Domain,
    inequalities: Sequence[sp.Basic],
) -> Polynomials:
    """`closed_form` is the solution, if explicit. It serves where the data is not all at the point."""
    point = series_point(problem, data, at)
    located = [(datum, parameters_at(datum, point, budget)) for datum in data]
    away = [datum for datum, values in located if values is None]
    facts = [i.gts - i.lts for i in inequalities if not isinstance(i, sp.Ne) and not i.has(*point)]
    order_of_points = Order(Algebra(problem.variables, budget, plan_for_both_signs()), facts)
    is_from_formula = closed_form is not None and (
        away or has_jumps(problem.equations, problem.variables, kinks=bool(domain))
    )
    for v, (low, high) in domain.items() if is_from_formula else ():
        if 1 in map(order_of_points.known, (gap(low, point[v]), gap(point[v], high))):
            raise InputError(
                f"{v} = {point[v]} is outside the domain from {low} to {high}; choose another with at="
            )
    if closed_form is not None and is_from_formula:
        for i in (i for i in inequalities if i.has(*point) and len(away) == len(data) > 0):
            # Only a half space is sure to be reached from the data.
            if isinstance(i, sp.Ne) or any((i.gts - i.lts).diff(v).has(*point) for v in point):
                raise InputError(f"it is not known whether {i} holds on the way from the data to this point")
        for i in (i for i in inequalities if not isinstance(i, sp.Ne)):
            if order_of_points.known(with_meanings(i.gts - i.lts, point)) == -1:
                raise InputError("the point is outside the region of the answer; choose another with at=")
        return expanded(closed_form, point, order, domain, order_of_points)
    if away:
        raise InputError(
            f"the datum {shortened(away[0].expr)} = 0 is not at the point, and there is no closed form"
        )
    try:
        found = taylor_polynomials(problem, [(d, own or {}) for d, own in located], point, order, budget)
    except InputError:  # A solution may be smooth where its equation is singular.
        if closed_form is None or not data:
            raise
        return expanded(closed_form, point, order, domain, order_of_points)
    # Where the data touches a characteristic, it fixes a coefficient only by its higher derivatives.
    if closed_form is not None and any(datum.running for datum in data):
        given = sp.Tuple(*problem.equations, *(d.expr for d in data), *point.values()).free_symbols
        is_open = [not sp.Tuple(*own.values()).free_symbols <= given for own in (found, closed_form)]
        if is_open == [True, False]:
            return expanded(closed_form, point, order, domain, order_of_points)
    return found


def _is_at_rest(datum: Datum, values: Mapping[sp.Symbol, sp.Expr]) -> bool:
    """Whether a running symbol moves the datum, but with the speed zero at these values."""
    ends = sp.Tuple(*(end for term in datum.terms for end in term.point))
    return any(
        ends.has(s) and all(with_meanings(end.diff(s), values) == 0 for end in ends) for s in datum.running
    )


def taylor_polynomials(
    problem: Problem,
    data: Sequence[tuple[Datum, Mapping[sp.Symbol, sp.Expr]]],
    point: Mapping[sp.Symbol, sp.Expr],
    order: int,
    budget: Budget,
) -> Polynomials:
    """Each datum comes with the values of its running symbols at the point."""
    count = len(problem.variables)
    # The field would take the value of acot or atan2 at a jump for a limit from both sides.
    places = [(sp.Tuple(*problem.equations), point), *((datum.source, own) for datum, own in data)]
    is_singular = any(
        with_meanings(n.args[0], own) == 0 for e, own in places for n in e.atoms(sp.acot, sp.atan2)
    )
    is_singular |= any(_is_at_rest(datum, own) for datum, own in data)
    # A leading coefficient may vanish at a regular point, and then another ranking does better.
    for first in range(0 if is_singular else count or 1):
        with suppress(SingularPoint):
            priority = [*range(first, count), *range(first)]
            return with_restarts(
                partial(_polynomials, problem, data, point, order, priority, budget),
                plan_for_both_signs(),
                generic=True,
            )
    where = ", ".join(f"{v} = {value}" for v, value in point.items())
    raise InputError(f"{where} is a singular point of the equations or the data; choose another with at=")


def _polynomials(
    problem: Problem,
    data: Sequence[tuple[Datum, Mapping[sp.Symbol, sp.Expr]]],
    point: Mapping[sp.Symbol, sp.Expr],
    order: int,
    priority: Sequence[int],
    budget: Budget,
    plan: Plan,
) -> Polynomials:
    count = len(problem.unknowns) if len(problem.variables) > 1 else 1
    room = inventory_of([*(datum.expr for datum, _ in data), *point.values()]).room(problem.variables, 0)
    field = new_field(problem.variables, problem.room + room + 2 * order, plan, budget)
    reader = Reader(space := Space(field, priority=priority))
    unknowns = {item: reader.declare(item, 1) for item in reversed(problem.unknowns)}
    forms = [cleared(field, reader.read_equation(equation))[0] for equation in problem.equations]
    basis = groebner(space, forms, reduced=True)
    if basis.inconsistent:
        raise InputError("the system has no solution, and so no series")
    place = {field.variable_number[v]: coefficient(field, value) for v, value in point.items()}
    jets = TaylorCoefficients(basis, place)
    # In u_t = u_xx, the derivative of order n in t is that of order 2*n of the data.
    highest = max([1, *(space.order(key) for equation in basis for key in equation.form)])
    # A chain of equations, as u_t = v_x and v = u_xx are, adds up its orders.
    highest = max(highest, sum(max(map(space.order, form)) for form in forms if form) if count > 1 else 0)
    echelon = Echelon(field)
    for datum, values in data:
        for row in _data_rows(reader, datum, values, order * highest + highest - 1):
            echelon.add(cleared(field, jets.of(row))[0])
    if ONE in echelon.rows:
        raise InputError(
            "at this point the data contradict the equations or each other, at least for generic "
            "parameters and given functions, so there is no series"
        )
    fixed = {pivot: solved_for(lifted(field, row), pivot) for pivot, row in echelon.reduced_rows().items()}
    terms: dict[sp.Expr, list[tuple[sp.Expr, Linear]]] = {}
    for item in problem.unknowns:
        unknown, terms[item] = unknowns[item], []
        for index in (i for k in range(order + 1) for i in multi_indices(space, space.masks[unknown], k)):
            total: Linear = {}
            for key, c in jets.derivative(space.keys[unknown] + index).items():
                add_into(total, fixed.get(key, {key: field.ONE}), c)
            counts = [(field.variables[v].expr, k) for v, k in space.counts(index)]
            monomial = sp.Mul(*((v - point[v]) ** k for v, k in counts))
            terms[item].append(
                (monomial, {key: c / prod(factorial(k) for _, k in counts) for key, c in total.items()})
            )
    keys = {key for own in terms.values() for _, total in own for key in total} - {ONE}
    ranked = sorted(keys, key=lambda key: (space.order(key), -(key & UNKNOWN), -key))
    names = {
        ONE: sp.S.One,
        **dict(zip(ranked, map(sp.Symbol, fresh_names("C", problem.names)), strict=False)),
    }
    return {
        item: sp.Add(
            *(tidy(c) * names[key] * monomial for monomial, total in own for key, c in total.items())
        )
        for item, own in terms.items()
    }


def _data_rows(
    reader: Reader, datum: Datum, values: Mapping[sp.Symbol, sp.Expr], order: int
) -> Iterator[Linear]:
    """The datum and its derivatives along its curve or surface, at the point."""
    field, space = reader.field, reader.space
    marks = {s: placeholder(f"running{k}") for k, s in enumerate(datum.running)}
    running = [
        field.variable_number[m] if m in field.variable_number else field.add_variable(m)
        for m in marks.values()
    ]

    def read(expr: sp.Expr) -> Frac:
        return coefficient(field, at_point(expr, marks))

    terms: Linear = {}
    add_term(terms, ONE, read(datum.source))
    paths: dict[int, list[tuple[int, Frac]]] = {}
    for term in datum.terms:
        unknown = reader.unknowns[term.unknown]
        variables = [field.variable_number[v] for v in term.unknown.args]
        path = list(zip(variables, map(read, term.point), strict=True))
        if paths.setdefault(unknown, path) != path:
            raise UnsupportedError(
                f"there is no series for the datum {shortened(datum.expr)} = 0, which ties two curves"
            )
        add_term(
            terms,
            space.keys[unknown] + space.pack(zip(variables, term.counts, strict=True)),
            read(term.coefficient),
        )
    place = {v: coefficient(field, values[s]) for v, s in zip(running, datum.running, strict=True)}
    for row in along_data(space, terms, paths, running, order if running else 0):
        yield {key: value for key, c in row.items() if (value := value_at(c, place))}


def expanded(
    values: Mapping[sp.Expr, sp.Expr],
    point: Mapping[sp.Symbol, sp.Expr],
    degree: int,
    domain: Domain,
    order: Order,
) -> Polynomials:
    """The Taylor polynomials of closed forms. For an ODE they are taken from both sides within the domain."""

    def value_of(expr: sp.Expr, index: Sequence[sp.Symbol]) -> sp.Expr:
        if len(point) > 1:
            there = at_point(
                with_jumps_hidden(expr, list(point)).diff(*index)
                if index
                else with_jumps_hidden(expr, list(point)),
                point,
            )
            if (shown := with_jumps_shown(there)).has(sp.DiracDelta) or any(
                c.args[0] == 0 for c in there.atoms(AppliedUndef) if shown != there
            ):
                raise Singular
            return shown
        ((x, place),) = point.items()
        ends = domain.get(x, (-sp.oo, sp.oo))
        sides = [s for s, end in zip((-1, 1), ends, strict=True) if order.known(gap(place, end)) != 0]
        first, *others = (
            limit_of(piece_at(expr, x, place, s, order).diff(x, len(index)), x, place, s, (), order)
            for s in sides
        )
        # A symbolic place of a jump is generic, and so is not the point itself.
        value, *rest = (
            own.value.replace(sp.Heaviside, lambda z, _: sp.Heaviside(z)) for own in (first, *others)
        )
        if any(own.needed for own in (first, *others)) or not all(
            order.algebra.is_zero(e - value) for e in rest
        ):
            raise Singular
        return value

    result = {}
    for unknown, value in values.items():
        terms = []
        for index in (i for k in range(degree + 1) for i in combinations_with_replacement(unknown.args, k)):
            try:
                c = order.algebra.shortest(
                    value_of(value, index) / prod(map(factorial, Counter(index).values()))
                )
            except Singular:
                raise InputError(
                    "the solution is singular or jumps at this point; choose another with at="
                ) from None
            terms.append(c * sp.Mul(*(v - point[v] for v in index)))
        result[unknown] = sp.Add(*terms)
    return result
