"""`pdsolve_system`: from SymPy expressions through the solver and back."""

from __future__ import annotations

import dataclasses
import warnings
from collections.abc import Callable, Sequence
from typing import Any

from .algebra.budget import Budget, GaveUp, OutOfTime
from .algebra.field import Plan, Restart, with_restarts
from .algebra.generator import DOUBTFUL
from .algebra.linalg import cleared, size
from .algebra.notation import Notation
from .algebra.problem import Problem, parse
from .algebra.space import ONE
from .assemble import Census, assemble, census, inconsistent, unsolved
from .certificate.check import is_sound
from .certificate.witness.answers import check_answer
from .certificate.witness.verdict import QUICK, Finding, finding_of
from .cross_check import cross_checked, maxima_session
from .elimination.ranking import with_simple_leads
from .errors import RefutedWarning, SolveInterrupted
from .options import Options, options_of
from .progress import reporter
from .solution import Derivation, PDESolution, Step
from .solver.answer import Answer, MixedCoordinates
from .solver.loop import components, new_system, steps_taken
from .solver.polish import polish
from .solver.strategies import CHANGES_OF_VARIABLES
from .solver.system import System

_SECONDS_PER_TERM = 5e-5  # kept back from a timeout, for writing the result
_LARGE = 5000  # terms; writing out more would overrun a timeout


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
    :param timeout: seconds after which the result so far is returned, as ``"interrupted"``.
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
    with maxima_session(options.cross_check) as session, reporter(options.progress) as report:
        run = _Run(problem, options, budget, report)
        try:
            solution = with_restarts(run.solve)
        except MixedCoordinates:
            plain = tuple(name for name in options.strategy if name not in CHANGES_OF_VARIABLES)
            run = _Run(problem, dataclasses.replace(options, strategy=plain), budget, report)
            solution = with_restarts(run.solve)
        if run.ctrl_c:
            raise SolveInterrupted(solution)
        if session is not None:
            solution = cross_checked(solution, run.systems, session)
        if run.is_awkward and (finding := _witnessed(solution, budget)).holds is False:
            solution = _after_refutation(solution, finding, run)
        return solution


def _witnessed(solution: PDESolution, budget: Budget) -> Finding:
    if solution.status not in ("solved", "partial"):
        return Finding(None)
    return finding_of(
        lambda expressions: check_answer(
            expressions,
            solution.equations,
            solution.values,
            solution.free,
            solution.conditions,
            solution.variables,
        ),
        QUICK,
        budget.deadline,
    )


def _after_refutation(solution: PDESolution, finding: Finding, run: _Run) -> PDESolution:
    """An answer that is true: the untidied one if the witness agrees with that, or else the input."""
    run.tidies = False
    try:
        plain = with_restarts(run.solve)
    except MixedCoordinates:
        plain = solution
    holds = _witnessed(plain, run.budget).holds
    instead = "the untidied answer" if holds else "the input, as conditions,"
    warnings.warn(f"a numerical check {finding}; {instead} is returned instead", RefutedWarning, stacklevel=3)
    return plain if holds else unsolved(run.problem, "partial")


class _Run:
    def __init__(
        self, problem: Problem, options: Options, budget: Budget, report: Callable[[int, Step], None]
    ) -> None:
        self.problem, self.options, self.budget, self.report = problem, options, budget, report
        self.ctrl_c = False
        self.systems: list[System] = []
        self.unknowns: list[int] = []
        self.input_generators = 0
        self.tidies = True

    @property
    def is_awkward(self) -> bool:
        """Whether a coefficient that is not rational came up, so that the witness should see the answer."""
        return any(
            g.kind not in ("variable", "parameter") for s in self.systems[:1] for g in s.field.generators
        )

    def solve(self, plan: Plan) -> PDESolution:
        problem, deadline = self.problem, self.budget.deadline
        steps: list[Step] = []
        answers: list[Answer] = []
        before: Census | None = None
        ready = finished = timed_out = False
        try:
            self._read(plan)
            ready = True
            finished = self._work(steps)
            for system in self.systems:
                if system.obstruction is not None:
                    return inconsistent(problem, system, Derivation(steps))
            answers = [Answer.of(system) for system in self.systems]
            before = census(answers)
            for answer in answers if finished and self.tidies else ():
                polish(answer)
            for system, answer in zip(self.systems, answers, strict=True):
                # Without its redundant items, a condition that completion did not reach may read 1 = 0.
                for form in answer.conditions:
                    if form.keys() == {ONE} and not system.field.traits(form[ONE]) & DOUBTFUL:
                        system.obstruction = form[ONE]
                        return inconsistent(problem, system, Derivation(steps))
        except Restart:
            self.budget.deadline = deadline
            raise
        except GaveUp:  # only reading can give up
            return unsolved(problem, "partial")
        except (OutOfTime, KeyboardInterrupt) as reason:
            self.ctrl_c |= isinstance(reason, KeyboardInterrupt)
            finished, timed_out = False, True
        try:
            self.budget.deadline = None
            for system in self.systems:
                system.recover()
            terms = sum(
                size(f) for s in self.systems for f in (*(e.form for e in s.equations), *s.values.values())
            )
            if not ready or (
                timed_out and not self.ctrl_c and terms > max(_LARGE, sum(s.scale for s in self.systems))
            ):
                return unsolved(problem, "interrupted")
            answers = answers or [Answer.of(system) for system in self.systems]
            solution = assemble(
                problem, self.unknowns, answers, Derivation(steps), before, finished, self.input_generators
            )
        finally:
            self.budget.deadline = deadline
        # An inverse that is not rational may have left its branch on the way back.
        if any(c.has_branches for s in self.systems for c in s.changes) and not is_sound(
            problem, solution.values, solution.free, solution.conditions
        ):
            raise MixedCoordinates
        return solution

    def _read(self, plan: Plan) -> None:
        problem = self.problem
        reader = problem.reader(plan, self.budget)
        self.systems = []
        self.unknowns = [reader.declare(item) for item in problem.unknowns]
        forms = [cleared(reader.field, reader.read_equation(equation))[0] for equation in problem.equations]
        self.input_generators = len(reader.field.generators)
        space, moved = with_simple_leads(reader.space, forms)
        forms = list(map(moved, forms))
        # The answer should not depend on the order of the equations.
        forms.sort(key=lambda form: (size(form), sorted(form)))
        notation = Notation(space)
        if self.budget.deadline is not None:
            self.budget.deadline -= _SECONDS_PER_TERM * sum(map(size, forms))
        self.systems = [
            new_system(notation, *part, self.options.strategy) for part in components(forms, self.unknowns)
        ]

    def _work(self, steps: list[Step]) -> bool:
        """Run the loop on each subsystem; False if `max_steps` stopped it."""
        equations = sum(len(system.equations) for system in self.systems)
        unknowns = sum(system.unknown_count for system in self.systems)
        for system in self.systems:
            equations, unknowns = equations - len(system.equations), unknowns - system.unknown_count
            taken = steps_taken(system, self.options.strategy)
            while system.equations and system.obstruction is None:
                if len(steps) == self.options.max_steps:
                    return False
                if (step := next(taken, None)) is None:
                    break
                steps.append(Step(*step, equations + len(system.equations), unknowns + system.unknown_count))
                self.report(len(steps), steps[-1])
            if system.obstruction is not None:
                break
            equations, unknowns = equations + len(system.equations), unknowns + system.unknown_count
        return True
