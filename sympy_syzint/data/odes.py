"""The general solution of a system of ODEs on an interval, with the responses to sources that jump.

The equations are linear, so each place at which a source jumps has a response of its own. It is zero before
the place, and after it solves the equations with that part of the source alone.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache
from typing import NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef

from ..budget import allowances
from ..elimination.groebner import groebner
from ..errors import UnsupportedError
from ..expressions.restriction import Singular, at_point
from ..field.ball import value_at
from ..field.plan import Plan, with_restarts
from ..field.undefined_functions import as_call, with_meanings
from ..forms.linalg import determinant
from ..line.breaks import criticals
from ..line.jumps import JUMPING, KINKED, Part, Steps, has_jumps, piece_at, written
from ..line.limits import limit_of
from ..line.order import CannotTell, gap
from ..line.zeros import Line
from ..reading.coefficients import carried_out
from ..reading.data import calls_in
from ..reading.domain import Range
from ..reading.input_system import InputSystem
from ..reading.inventory import shortened
from ..reading.problem import Problem, parse
from ..solution import PDESolution
from .constants import Constants, Solve
from .continuation import Continuation, Values
from .domain import reaching, regular_part
from .relations import with_function
from .rewriting import Rewriting

_MAX_UNKNOWNS = 6  # The determinant of more would take long.


class Equation(NamedTuple):
    """The sum of the `terms`, each a coefficient by its unknown and order, and of the `source`."""

    terms: dict[tuple[sp.Expr, int], sp.Expr]
    source: sp.Expr

    def expr(self) -> sp.Expr:
        return sp.Add(self.source, *(c * u.diff(u.args[0], k) for (u, k), c in self.terms.items()))


def as_odes(problem: Problem) -> list[Equation] | None:
    """None unless the equations are linear ODEs. The unknown constants are part of the sources."""
    functions, found = {u.func: u for u in problem.unknowns if u.args}, []
    if len(problem.variables) != 1 or not functions:
        return None
    for equation in problem.equations:
        plain = equation.replace(
            lambda e: isinstance(e, sp.Derivative | sp.Subs) and as_call(e) is None, carried_out
        )
        calls = calls_in(plain, functions)
        marks = {node: sp.Dummy() for node in calls}
        marked = plain.xreplace(marks)
        terms = {(functions[c.function], c.counts[0]): marked.diff(marks[node]) for node, c in calls.items()}
        if (
            any(call.args != problem.variables for call in calls.values())
            or any(i.has(*functions) for i in plain.atoms(sp.Integral))
            or sp.Tuple(*terms.values()).has(*marks.values(), *problem.unknowns)
        ):
            return None
        found.append(Equation(terms, marked.xreplace(dict.fromkeys(marks.values(), sp.S.Zero))))
    return found


class Odes:
    def __init__(self, problem: Problem, equations: list[Equation], solve: Solve, solver: Constants) -> None:
        self.problem, self.equations, self.solver, self.order = problem, equations, solver, solver.order
        self.x = problem.variables[0]
        self.line, self._solve_problem, self._solve = Line(self.x, self.order), solve, cache(self._solved)
        self.orders: dict[sp.Expr, int] = {}
        for u, k in (key for equation in equations for key in equation.terms):
            self.orders[u] = max(k, self.orders.get(u, 0))
        self.jumps: dict[Part, list[sp.Expr]] = {}  # with the coefficient in each equation
        self.general: PDESolution | None = None  # the solver's answer to the equations without jumps
        self.singular: list[sp.Expr] = []
        self._has_brackets = any(e.has(sp.SingularityFunction) for e in problem.equations)

    def split_off_jumps(self, within: Range) -> None:
        x, steps = self.x, Steps(self.line, self.problem.names, within)
        for number, (equation, given) in enumerate(zip(self.equations, self.problem.equations, strict=True)):
            try:
                for jump in sp.Tuple(*equation.terms.values()).atoms(*JUMPING):
                    if jump.has(x):
                        raise UnsupportedError(
                            f"{jump} is not supported as a coefficient; only a source may jump"
                        )
                smooth, parts = steps.parts(steps.hidden(equation.source))
            except UnsupportedError as error:
                if not has_jumps([given], [x]):
                    continue  # Its kinks are too many, and the domain will end at the first.
                raise UnsupportedError(f"in the equation {shortened(given)} = 0: {error}") from None
            self.equations[number] = equation._replace(source=smooth)
            for part, c in parts.items():
                self.jumps.setdefault(part, [sp.S.Zero] * len(self.equations))[number] = c

    def written_equations(self) -> tuple[sp.Expr, ...]:
        """The equations as they read on the domain."""
        return tuple(
            sp.Add(e.expr(), *(written(cs[k], self.x, part) for part, cs in self.jumps.items()))
            for k, e in enumerate(self.equations)
        )

    def local_solution(self) -> PDESolution | None:
        """The general solution where no domain is asked for. Each response holds as far as it can."""
        self.split_off_jumps((-sp.oo, sp.oo))
        general = self._solve(tuple(e.expr() for e in self.equations), self.problem.unknowns)
        for place, _ in self.jumps:
            if any(
                self.line.vanishes(g, place)
                for g in self._singular([e._replace(source=sp.S.Zero) for e in self.equations])
            ):
                raise UnsupportedError(
                    f"the source jumps at {self.x} = {place}, where the solution is singular"
                )
        return (
            self._with_responses(general, dict(general.values), sp.oo)[0]
            if general.status == "solved"
            else None
        )

    def solution_on(
        self, within: Range, places: Sequence[sp.Expr], side: int | None
    ) -> tuple[PDESolution, Range]:
        """The general solution on the largest part of `within` that reaches the `places` of the data.

        If the only place is singular, the interval lies on that `side` of it. May raise CannotTell.
        """
        line, order = self.line, self.order
        self.split_off_jumps(within)
        singular = self._singular([e._replace(source=sp.S.Zero) for e in self.equations])
        if side is None:
            side = self._real_side(places, singular)
        ends = regular_part(line, singular, within, places, side)
        count = -1
        while count != len(self.jumps):  # A source that is switched on before the domain may narrow it.
            count = len(self.jumps)
            self._drop_jumps_outside(ends, singular)
            self.singular = self._singular(self.equations)
            ends = regular_part(line, self.singular, ends, places, side)
            self._drop_jumps_outside(ends, singular)
        regular = (
            p for p in places if not p.is_infinite and not any(line.vanishes(g, p) for g in self.singular)
        )
        self.equations = self._without_kinks(self.equations, next(regular, line.between(*ends)))
        self.general = general = self._solve(tuple(e.expr() for e in self.equations), self.problem.unknowns)
        if general.status != "solved":
            if self.jumps and general.status != "interrupted":
                raise CannotTell("the equations are not solved")
            return general, ends
        middle = line.between(*ends)  # The breaks are easier to find from a number.
        anchor = min(
            (p for p in (*places, *ends, middle) if not p.is_infinite), key=lambda p: not p.is_number
        )
        values, ends = self._continued(general, self.singular, ends, anchor)
        solution, high = self._with_responses(general, values, ends[1])
        return solution, reaching((ends[0], high), places, order)

    def _solved(self, equations: tuple[sp.Expr, ...], unknowns: tuple[sp.Expr, ...]) -> PDESolution:
        if (equations, unknowns) == (self.problem.equations, self.problem.unknowns):
            return self._solve_problem(self.problem)
        problem = parse(equations, unknowns, [self.x])
        problem = dataclasses.replace(
            problem, names=problem.names | self.problem.names, has_floats=self.problem.has_floats
        )
        return problem.stand_ins.restored(self._solve_problem(problem))

    def _singular(self, equations: Sequence[Equation]) -> list[sp.Expr]:
        """Functions of which one vanishes at each singular point."""
        algebra, rows = self.order.algebra, [e for e in equations if e.terms]
        entries = [c for e in equations for c in (*e.terms.values(), e.source)]
        tops = [[e.terms.get(key, sp.S.Zero) for key in self.orders.items()] for e in rows]
        if (
            len(rows) == len(self.orders) <= _MAX_UNKNOWNS
            and algebra.is_zero(lead := determinant(tops)) is False
        ):
            ratios = [c / lead for c in entries] if len(equations) == 1 else [*entries, 1 / lead]
            is_rational = all(c.is_rational_function(self.x) for c in ratios)
            return criticals(sp.Tuple(*map(sp.cancel if is_rational else sp.factor_terms, ratios)), [self.x])
        # Otherwise the leading coefficients are those of the completed system.
        problem = parse([e._replace(source=sp.S.Zero).expr() for e in rows], list(self.orders), [self.x])

        def leads(plan: Plan) -> list[sp.Expr]:
            system = InputSystem(problem, plan, algebra.budget, block=1)
            with algebra.budget.allowance(allowances.QUESTION):
                basis = groebner(system.space, system.forms, reduced=True)
            return [1 / system.field.poly_expr(e.form[e.lead]) for e in basis]

        # The parameters at which a coefficient vanishes are the solver's to list.
        found = problem.stand_ins.restored(with_restarts(leads, Plan(whole_logs=True), generic=True))
        own = [1 / c for e in rows for (_, k), c in e.terms.items() if k and c != 0]
        return criticals(sp.Tuple(*entries, *found, *own), [self.x])

    def _real_side(self, places: Sequence[sp.Expr], singular: Sequence[sp.Expr]) -> int:
        """Above a singular point, unless the equations or their solutions are real only below it."""
        if len(places) != 1 or not places[0].is_finite or not places[0].is_number:
            return 1
        exprs = sp.Tuple(*(e.expr() for e in self.equations))
        if places[0].is_positive and any(self.line.vanishes(g, places[0]) for g in singular):
            exprs += tuple(self._solve(tuple(exprs), self.problem.unknowns).values.values())
        nodes = [n for n in exprs.atoms(sp.Pow, sp.Function) if n.has(self.x) and not n.has(sp.Integral)]

        def complex_parts(side: int) -> int:
            near = {self.x: places[0] + sp.Rational(side, 1000)}
            values = (value_at(with_meanings(node, near), 0, self.order.budget) for node in nodes)
            return sum(value is not None and not value.imag.contains(0) for value in values)

        return min((1, -1), key=complex_parts)

    def _drop_jumps_outside(self, ends: Range, singular: Sequence[sp.Expr]) -> None:
        for (place, order), cs in list(self.jumps.items()):
            if not any(end.is_infinite for end in ends):  # A load is meant to be on its beam.
                self.order.compare(ends[0], place)
                self.order.compare(place, ends[1])
            above, below = (self.order.known(gap(place, end)) for end in ends)
            if 0 in (above, below) and any(self.line.vanishes(g, place) for g in singular):
                if order:
                    raise CannotTell("a delta function is at a singular point")
                above, below = (-1, -1) if above == 0 else (1, 1)
            if above == -1 and not order:
                self.equations = [
                    e._replace(source=e.source + c) for e, c in zip(self.equations, cs, strict=True)
                ]
            if above == -1 or below == 1:
                del self.jumps[place, order]
            elif singular and None in (above, below):  # The response needs a regular place.
                zeros = (self.line.next_zero(singular, self.line.between(*ends), s * sp.oo) for s in (-1, 1))
                reaching(
                    tuple(z.place if z else s * sp.oo for z, s in zip(zeros, (-1, 1), strict=True)),
                    [place],
                    self.order,
                )

    def _without_kinks(self, equations: Sequence[Equation], point: sp.Expr) -> list[Equation]:
        """The domain ends at the kinks that are left, so each function there has one formula."""

        def smooth(node: sp.Expr) -> sp.Expr:
            if isinstance(node, sp.Abs | sp.sign):
                sign = self.order.chosen(at_point(node.args[0], {self.x: point}), 1)
                return sign * (node.args[0] if isinstance(node, sp.Abs) else sp.S.One)
            values = {at_point(arg, {self.x: point}): arg for arg in node.args}
            return values[self.order.sorted(values)[-1 if isinstance(node, sp.Max) else 0]]

        def resolved(expr: sp.Expr) -> sp.Expr:
            return expr.replace(lambda e: isinstance(e, KINKED) and e.has(self.x) and not e.has(sp.I), smooth)

        return [Equation({k: resolved(c) for k, c in e.terms.items()}, resolved(e.source)) for e in equations]

    def _continued(
        self, general: PDESolution, singular: Sequence[sp.Expr], ends: Range, anchor: sp.Expr
    ) -> tuple[Values, Range]:
        if any(item.args for item in general.free):  # The formula is then taken only as far as it goes.
            breaks = criticals(sp.Tuple(*general.values.values()), [self.x])
            return dict(general.values), regular_part(self.line, breaks, ends, [anchor])
        rewriting = Rewriting(self.line, ends, general.equations, singular)
        return Continuation(general.values, general.free, self.orders, rewriting, self.solver).around(anchor)

    def _with_responses(
        self, general: PDESolution, values: Values, high: sp.Expr
    ) -> tuple[PDESolution, sp.Expr]:
        constants = {u: value for u, value in values.items() if not u.args}
        for place in dict.fromkeys(place for place, _ in self.jumps):
            parts, reach = self._response(place, high)
            high = reach if reach != high and self.order.compare(reach, high, 1) < 0 else high
            for (u, order), c in parts.items():
                values[u] += written(
                    c.xreplace(constants), self.x, (place, order), brackets=self._has_brackets
                )
        return dataclasses.replace(
            general, _values=tuple(values.items()), equations=self.problem.equations
        ), high

    def _response(self, place: sp.Expr, high: sp.Expr) -> tuple[dict[tuple[sp.Expr, int], sp.Expr], sp.Expr]:
        """The factors of the step and of its derivatives in each unknown, and how far they hold."""
        x, order = self.x, self.order
        sources = self.jumps.get((place, 0), [sp.S.Zero] * len(self.equations))
        # With constant coefficients the place is moved to 0, so that all places share one solve.
        is_plain = not criticals(sp.Tuple(*sources), [x]) and not sp.Tuple(*sources).has(AppliedUndef)
        shift = (
            place
            if is_plain and not any(c.has(x) for e in self.equations for c in e.terms.values())
            else sp.S.Zero
        )
        equations = [
            Equation(e.terms, with_meanings(c, {x: x + shift}))
            for e, c in zip(self.equations, sources, strict=True)
        ]
        general = self._solve(tuple(e.expr() for e in equations), tuple(self.orders))
        if general.status != "solved":
            order.budget.check_time()
            raise CannotTell("a response is not found")
        order.nonzero += general.nonzero
        self.solver.systems.append(general)
        general = _without_free_functions(general)
        start, singular = place - shift, self._singular(equations)
        end = high - shift if not high.is_infinite and order.known(gap(high, place)) == 1 else sp.oo
        if any(
            self.line.vanishes(g, start)
            for g in self._singular([e._replace(source=sp.S.Zero) for e in equations])
        ):
            raise CannotTell("a source jumps at a singular point")
        ends = regular_part(self.line, singular, (start, end), [start])
        values, (_, reach) = self._continued(general, singular, ends, start)
        new = {c: self.solver.new() for c in general.free}
        values = {u: value.xreplace(new) for u, value in values.items()}
        relations, deltas = self._jump_conditions(place, values, start, list(new.values()))
        found = self.solver.values(relations, [*new.values(), *deltas.values()])
        if found is None:
            raise CannotTell("a response is not fixed by its jump")
        parts = {(u, 0): self._short(value.xreplace(found)) for u, value in values.items()}
        parts = {key: with_meanings(value, {x: x - shift}) for key, value in parts.items()}
        return parts | {key: found[d] for key, d in deltas.items()}, high if reach == end else reach + shift

    def _short(self, expr: sp.Expr) -> sp.Expr:
        is_plain = not criticals(expr, [self.x]) and not expr.has(sp.Piecewise)
        return self.order.algebra.shortest(expr) if is_plain else expr

    def _jump_conditions(
        self,
        place: sp.Expr,
        values: Mapping[sp.Expr, sp.Expr],
        start: sp.Expr,
        constants: Sequence[sp.Symbol],
    ) -> tuple[list[sp.Expr], dict[tuple[sp.Expr, int], sp.Symbol]]:
        """The delta functions in the equations must cancel. The unknowns may need some of their own."""
        x, steps, relations = self.x, Steps(self.line, self.problem.names), list[sp.Expr]()
        top, total = max(k for own, k in self.jumps if own == place), sum(self.orders.values())
        most = top - total if len(self.equations) == 1 else top + total
        deltas = {(u, k): self.solver.new() for u in self.orders for k in range(1, most + 1)}
        jets = {}
        for u, count in self.orders.items():
            near = piece_at(values[u], x, start, 1, self.order)
            for k in range(count):
                jets[u, k], needed = limit_of(near.diff(x, k), x, start, 1, constants, self.order)
                relations += needed
        for number, equation in enumerate(self.equations):
            terms = [
                cs[number] * steps.step(*part)
                for part, cs in self.jumps.items()
                if part[0] == place and part[1]
            ]
            for (u, m), c in equation.terms.items():
                terms += [c * jets[u, k] * steps.step(place, m - k) for k in range(m)]
                terms += [c * d * steps.step(place, k + m) for (own, k), d in deltas.items() if own == u]
            relations += steps.parts(sp.Add(*terms))[1].values()
        return relations, deltas


def _without_free_functions(general: PDESolution) -> PDESolution:
    """Any one response will do, so the free functions are zero in it."""
    values = dict(general.values)
    for item in (item for item in general.free if item.args):
        with suppress(Singular):
            values = {
                u: with_function(value, item.func, [sp.Dummy()], sp.S.Zero) for u, value in values.items()
            }
    return dataclasses.replace(
        general, _values=tuple(values.items()), free=tuple(c for c in general.free if not c.args)
    )
