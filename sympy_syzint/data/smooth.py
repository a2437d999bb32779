"""Systems of ODEs with smooth sources: their singular points, and their general solutions on an interval."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import sympy as sp

from ..budget import allowances
from ..elimination.groebner import groebner
from ..field.plan import Plan, plan_for_both_signs, with_restarts
from ..field.undefined_functions import with_derivatives_done
from ..forms.linalg import determinant
from ..line.breaks import criticals
from ..line.zeros import Line
from ..reading.data import calls_in
from ..reading.domain import Range
from ..reading.input_system import InputSystem
from ..reading.problem import Problem, parse
from ..solution import PDESolution
from .constants import Constants, Solve
from .continuation import Continuation, Values
from .domain import regular_part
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
        plain = with_derivatives_done(equation)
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


class Smooth:
    """The left sides are those of one problem, and the sources differ."""

    def __init__(
        self, problem: Problem, equations: Sequence[Equation], solve: Solve, solver: Constants
    ) -> None:
        self.problem, self.solver, self.order = problem, solver, solver.order
        self.x = problem.variables[0]
        self.line, self._solve_problem, self.solved = Line(self.x, self.order), solve, cache(self._solved)
        self.orders: dict[sp.Expr, int] = {}
        for u, k in (key for equation in equations for key in equation.terms):
            self.orders[u] = max(k, self.orders.get(u, 0))

    def _solved(self, equations: tuple[sp.Expr, ...], unknowns: tuple[sp.Expr, ...]) -> PDESolution:
        if (equations, unknowns) == (self.problem.equations, self.problem.unknowns):
            return self._solve_problem(self.problem)
        problem = parse(equations, unknowns, [self.x])
        problem = dataclasses.replace(
            problem, names=problem.names | self.problem.names, has_floats=self.problem.has_floats
        )
        return problem.stand_ins.restored(self._solve_problem(problem))

    def singular(self, equations: Sequence[Equation]) -> list[sp.Expr]:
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
        found = problem.stand_ins.restored(with_restarts(leads, plan_for_both_signs(), generic=True))
        own = [1 / c for e in rows for (_, k), c in e.terms.items() if k and c != 0]
        return criticals(sp.Tuple(*entries, *found, *own), [self.x])

    def singular_without_sources(self, equations: Sequence[Equation]) -> list[sp.Expr]:
        return self.singular([e._replace(source=sp.S.Zero) for e in equations])

    def continued(
        self, general: PDESolution, singular: Sequence[sp.Expr], ends: Range, anchor: sp.Expr
    ) -> tuple[Values, Range]:
        if any(item.args for item in general.free):  # The formula is then taken only as far as it goes.
            breaks = criticals(sp.Tuple(*general.values.values()), [self.x])
            return dict(general.values), regular_part(self.line, breaks, ends, [anchor])
        rewriting = Rewriting(self.line, ends, general.equations, singular)
        return Continuation(general.values, general.free, self.orders, rewriting, self.solver).around(anchor)
