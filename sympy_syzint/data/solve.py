"""The ways in: with data or a domain, or with sources that jump. What cannot be done is restated."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence

import sympy as sp

from ..budget import Budget, GaveUp, OutOfTime
from ..expressions.algebra import Algebra
from ..expressions.restriction import Singular
from ..field.plan import plan_for_both_signs
from ..line.order import Order
from ..linear.assemble import unsolved
from ..reading.data import Datum
from ..reading.domain import Domain
from ..reading.problem import Problem
from ..solution import Fit, PDESolution
from ..writing.names import renamed
from .constants import Constants, Solve
from .ode_fitting import OdeFitting
from .odes import Odes
from .pde_fitting import PdeFitting
from .smooth import as_odes
from .step_integrals import with_jumping_sources


def solve_with_data(
    problem: Problem, given: Sequence[sp.Expr], asked: Domain, budget: Budget, solve: Solve, solve_part: Solve
) -> PDESolution:
    """`solve` finds a general solution, and `solve_part` solves the systems for its free items."""
    kind = PdeFitting if as_odes(problem) is None else OdeFitting
    fitting = kind(problem, given, asked, budget, solve_part)  # This refuses bad data before any work.
    try:
        return fitting.run(solve)
    except OutOfTime:
        status = "interrupted"
    except (Singular, GaveUp):
        status = "partial"
    return restated(problem, fitting.data, asked, status)


def restated(problem: Problem, data: Sequence[Datum], asked: Domain, status: str) -> PDESolution:
    """The equations and the data themselves, as conditions."""
    plain = unsolved(problem, status)
    conditions = [renamed(datum.expr, plain.values) for datum in data]
    return dataclasses.replace(
        plain,
        conditions=(*plain.conditions, *conditions),
        data=tuple(datum.expr for datum in data),
        _domain=tuple(asked.items()),
        _fit=Fit(plain, (), tuple(datum.running for datum in data), len(data), tuple(asked.items())),
    )


def solve_with_jumps(problem: Problem, budget: Budget, solve: Solve, solve_part: Solve) -> PDESolution:
    """The general solution, where sources jump and there is neither data nor a domain."""
    order = Order(Algebra(problem.variables, budget, plan_for_both_signs()))
    solver = Constants(solve_part, problem.names, order)
    try:
        if (equations := as_odes(problem)) is None:
            return with_jumping_sources(problem, solve)[0]
        odes = Odes(problem, equations, solve, solver)
        if (found := odes.local_solution()) is None:
            return solve_with_data(
                problem, (), {odes.x: odes.around_the_first_jump()}, budget, solve, solve_part
            )
        nonzero = solver.nonzero(found, sp.Tuple(*problem.equations), problem.unknowns)
        return dataclasses.replace(found, nonzero=nonzero, inequalities=tuple(order.inequalities()))
    except OutOfTime:
        return unsolved(problem, "interrupted")
    except (Singular, GaveUp):
        return unsolved(problem, "interrupted" if budget.remaining() == 0 else "partial")
