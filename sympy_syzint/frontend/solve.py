"""`pdsolve_system`: from SymPy expressions through the solver and back."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from ..errors import SolveInterrupted
from ..field.budget import Budget
from ..solution import PDESolution, Step
from ..translation.problem import Problem, parse
from .cross_check import cross_checked, maxima_session
from .options import Options, options_of
from .progress import Reporter
from .run import Run
from .safety_net import witnessed_solution


def pdsolve_system(
    eqs: Any,
    funcs: Any = None,
    *,
    variables: Any = None,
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
    problem = parse(eqs, funcs, variables)
    with Reporter(options.progress) as report:
        try:
            return problem.stand_ins.restored(solve_problem(problem, options, budget, report))
        except SolveInterrupted as interrupt:
            interrupt.partial = problem.stand_ins.restored(interrupt.partial)
            raise


def solve_problem(problem: Problem, options: Options, budget: Budget, report: Reporter) -> PDESolution:
    with maxima_session(options.cross_check, options.timeout) as session:
        run = Run(problem, options, budget, report)
        solution = run.solution()
        if run.ctrl_c:
            raise SolveInterrupted(solution)
        if session is not None:
            solution = cross_checked(solution, run.systems, session, budget)
    return witnessed_solution(solution, run)
