"""`pdsolve_system`: from SymPy expressions through the solver and back."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import sympy as sp

from ..boundary.solve import solve_on_a_box
from ..budget import Budget, OutOfTime
from ..data.solve import restated, solve_with_data, solve_with_jumps
from ..door import public
from ..errors import NonlinearError, SolveInterrupted
from ..field.plan import Plan, plan_for_both_signs
from ..line.jumps import has_jumps, with_impulses
from ..linear.cross_check import cross_checked, maxima_session
from ..linear.options import Options, options_of
from ..linear.progress import Reporter
from ..linear.run import Run
from ..linear.safety_net import witnessed_solution
from ..nonlinear.quasilinear import as_quasilinear
from ..reading.data import parse_with_data, read_datum, with_data
from ..reading.domain import Domain, given_domain, plain_domain
from ..reading.problem import Problem
from ..solution import PDESolution, Step
from ..solver.strategies import HINTS


@public
def pdsolve_system(
    eqs: Any,
    funcs: Any = None,
    *,
    variables: Any = None,
    ics: Any = None,
    domain: Any = None,
    hint: str = "default",
    strategy: Sequence[str] | None = None,
    timeout: float | None = None,
    max_steps: int | None = None,
    progress: bool | Callable[[Step], object] | None = None,
    cross_check: Any = None,
) -> PDESolution:
    """The general local solution of a system of linear PDEs.

    Every step keeps the set of solutions. What cannot be integrated comes back as conditions.

    :param eqs: expressions that equal zero, or ``Eq``; one, or any container of them.
    :param funcs: the unknowns: functions, which may have different arguments, and symbols (unknown
        constants). By default every undefined function. Other functions are given and arbitrary.
    :param variables: further symbols in which the equations hold identically. Symbols that are neither
        these nor arguments of unknowns are generic parameters.
    :param ics: initial and boundary data, as a mapping such as ``{u(x, 0): sin(x)}`` or as a list of ``Eq``.
        An equation that holds the unknowns only at such arguments is data too.
    :param domain: the range of each variable, as in ``{x: (0, L), t: (0, oo)}``. By default it is
        inferred from the data. The result's ``domain`` says where the answer holds, which may be less.
    :param hint: ``"default"``, ``"groebner_first"``, ``"conventional"`` or ``"syzygy_integrate"``.
    :param strategy: a priority list of step names, in place of a hint.
    :param timeout: seconds for the whole call, after which the result so far is returned, as
        ``"interrupted"``.
    :param max_steps: the same, by number of steps.
    :param progress: ``True`` for a live line, or a callable that gets each :class:`Step`.
    :param cross_check: ``"maxima"`` or a ``MaximaSession``, to have Maxima repeat each conventional
        integration and substitute the answer.
    :raises InputError: if the input is malformed.
    :raises NonlinearError: if an equation is not linear in the unknowns.
    :raises SolveInterrupted: on Ctrl-C; it carries the result so far.

    >>> from sympy import Function, symbols
    >>> from sympy_syzint import pdsolve_system
    >>> x, y, z = symbols("x y z")
    >>> f = Function("f")(x, y, z)
    >>> pdsolve_system([f.diff(x, 2), x * f.diff(y) + f.diff(z)], [f])
    f(x, y, z) = C1 + C2*x + C3*(x*z - y)
    """
    options = options_of(hint, strategy, timeout, max_steps, progress, cross_check)
    budget = Budget(options.timeout)
    problem, data = parse_with_data(eqs, funcs, variables, ics)
    if ranges := given_domain(domain):
        problem = with_data(problem, [end for ends in ranges.values() for end in ends])
    asked = plain_domain(ranges, problem)
    if asked:
        problem = dataclasses.replace(problem, lengths=tuple(sp.Tuple(*asked.values()).free_symbols))
    with Reporter(options.progress) as report:
        try:
            solution = problem.stand_ins.restored(_solve(problem, data, asked, options, budget, report))
            return dataclasses.replace(solution, _has_floats=True) if problem.has_floats else solution
        except NonlinearError as error:
            if as_quasilinear(problem.equations, problem.unknowns) is None:
                raise
            raise NonlinearError(f"{error}; sympy.pdsolve solves such quasilinear equations") from None
        except SolveInterrupted as interrupt:
            if (
                data or asked or has_jumps(problem.equations, problem.variables)
            ):  # The result so far would not be equivalent to the input.
                given = [read_datum(expr, problem, has_free_functions=True) for expr in data]
                interrupt.partial = restated(problem, given, asked, "interrupted")
            interrupt.partial = problem.stand_ins.restored(interrupt.partial)
            raise


def _solve(
    problem: Problem, data: list[sp.Expr], asked: Domain, options: Options, budget: Budget, report: Reporter
) -> PDESolution:
    plan = plan_for_both_signs() if data or asked else None
    general = partial(solve_problem, options=options, budget=budget, report=report, plan=plan)

    def part(problem: Problem) -> PDESolution:
        plain = dataclasses.replace(options, strategy=HINTS["default"], max_steps=None, cross_check=None)
        solution = solve_problem(problem, plain, budget, Reporter(False), plan)
        if solution.status == "interrupted":
            raise OutOfTime
        return solution

    if data or asked or (problem.may_jump and has_jumps(problem.equations, problem.variables)):
        equations = tuple(with_impulses(e, problem.variables) for e in problem.equations)
        problem = dataclasses.replace(problem, equations=equations)
    if data or asked:
        data = [with_impulses(e, problem.variables) for e in data]
        fit = partial(solve_with_data, problem, data, asked, budget, general, part)
        return solve_on_a_box(problem, data, asked, budget, part, fit) if data else fit()
    # Without a domain, Abs and sign are analytic at generic points. The field cannot read Max and Min.
    extremes = (node for e in problem.equations for node in e.atoms(sp.Max, sp.Min))
    if problem.may_jump and (
        has_jumps(problem.equations, problem.variables) or sp.Tuple(*extremes).has(*problem.variables)
    ):
        return solve_with_jumps(problem, budget, general, part)
    return general(problem)


def solve_problem(
    problem: Problem, options: Options, budget: Budget, report: Reporter, plan: Plan | None = None
) -> PDESolution:
    with maxima_session(options.cross_check, options.timeout) as session:
        run = Run(problem, options, budget, report, plan)
        solution = run.solution()
        if run.ctrl_c:
            raise SolveInterrupted(solution)
        if session is not None:
            solution = cross_checked(solution, run.systems, session, budget)
    return witnessed_solution(solution, run)
