"""One run of the solver: read the problem, take steps, tidy the answer, and write it."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass
from functools import partial

from ..budget import Budget, GaveUp, OutOfTime, allowances
from ..certificate.check import is_sound
from ..field.plan import Plan, with_restarts
from ..field.traits import DOUBTFUL
from ..forms.linalg import size
from ..forms.notation import Notation
from ..forms.space import ONE
from ..reading.input_system import InputSystem
from ..reading.problem import Problem
from ..solution import Derivation, PDESolution, Step
from ..solver.answer import Answer, MixedCoordinates
from ..solver.loop import components, new_system, steps_taken
from ..solver.polish import polish
from ..solver.strategies import CHANGES_OF_VARIABLES
from ..solver.system import System
from .assemble import Census, assemble, census, inconsistent, unsolved
from .options import Options
from .progress import Reporter

_LARGE = 5000  # Writing out more terms than these would overrun a timeout.


@dataclass
class _Progress:
    """How far a run has come. It is all that is needed to write a result after an interruption."""

    systems: list[System] = dataclasses.field(default_factory=list)  # the independent subsystems
    unknowns: list[int] = dataclasses.field(default_factory=list)
    input_generators: int = 0  # how many generators the field had after reading
    is_read: bool = False
    steps: list[Step] = dataclasses.field(default_factory=list)
    answers: list[Answer] = dataclasses.field(default_factory=list)
    before_removal: Census | None = None
    is_finished: bool = False
    otherwise: str = "partial"  # the status if no result can be written


class Run:
    def __init__(
        self, problem: Problem, options: Options, budget: Budget, report: Reporter, plan: Plan | None = None
    ) -> None:
        self._plan = plan or Plan()
        self.problem, self.options, self.budget, self.report = problem, options, budget, report
        self.ctrl_c = False
        self._strategy = options.strategy
        self._state = _Progress()
        report.start_run()

    @property
    def systems(self) -> list[System]:
        return self._state.systems

    def solution(self, *, tidy: bool = True, whole_logs: bool = False) -> PDESolution:
        """If the answer cannot be written in the user's variables, it solves again without changing them."""
        plan = dataclasses.replace(self._plan, whole_logs=True) if whole_logs else self._plan
        try:
            found = with_restarts(partial(self._attempt, tidy=tidy), plan)
        except MixedCoordinates:
            self._strategy = tuple(name for name in self._strategy if name not in CHANGES_OF_VARIABLES)
            found = with_restarts(partial(self._attempt, tidy=tidy), plan)
        return unsolved(self.problem, self._state.otherwise) if found is None else found

    def _attempt(self, plan: Plan, tidy: bool) -> PDESolution | None:
        """None if there is nothing better to return than the input."""
        self._state = _Progress()
        try:
            self._read(plan)
            with self.budget.keeping_back(
                allowances.SECONDS_PER_TERM * sum(s.effort.scale for s in self.systems)
            ):
                self._finish(self._take_steps(), tidy)
        except GaveUp:  # The steps catch this themselves, so it was the reading that gave up.
            return None
        except (OutOfTime, KeyboardInterrupt) as reason:
            self.ctrl_c |= isinstance(reason, KeyboardInterrupt)
            if not self._recover():
                self._state.otherwise = "interrupted"
                return None
        try:
            with self.budget.grace():
                solution = self._written()
                self._check_branches(solution)
        except OutOfTime:
            self._state.otherwise = "interrupted"
            return None
        except GaveUp:
            return None
        if solution.status == "interrupted" and self._holds_new_variables(solution):
            self._state.otherwise = "interrupted"
            return None
        return solution

    def _holds_new_variables(self, solution: PDESolution) -> bool:
        """A run that stops within a change of variables may have no form in the user's own."""
        variables = self.systems[0].field.variables if self.systems else ()
        new = {variable.expr for variable in variables}.difference(self.problem.variables)
        exprs = (*solution.values.values(), *solution.conditions, *solution.nonzero) if new else ()
        return any(not new.isdisjoint(expr.free_symbols) for expr in exprs)

    def _read(self, plan: Plan) -> None:
        state, given = self._state, InputSystem(self.problem, plan, self.budget)
        given.rerank()
        state.unknowns, state.input_generators = given.unknowns, len(given.field.generators)
        # The answer should not depend on the order of the equations.
        forms = sorted(given.forms, key=lambda form: (size(form), sorted(form)))
        notation = Notation(given.space)
        state.systems = [
            new_system(notation, *part, self._strategy) for part in components(forms, given.unknowns)
        ]
        state.is_read = True

    def _take_steps(self) -> bool:
        """Run the loop on each subsystem. The result is False if `max_steps` stopped it."""
        steps = self._state.steps
        equations = sum(system.equation_count for system in self.systems)
        unknowns = sum(system.unknown_count for system in self.systems)
        for system in self.systems:
            equations, unknowns = equations - system.equation_count, unknowns - system.unknown_count
            taken = steps_taken(system, self._strategy)
            while (system.equations or system.waiting) and system.obstruction is None:
                if len(steps) == self.options.max_steps:
                    return False
                if (step := next(taken, None)) is None:
                    break
                steps.append(Step(*step, equations + system.equation_count, unknowns + system.unknown_count))
                self.report.step(len(steps), steps[-1])
            if system.obstruction is not None:
                break
            equations, unknowns = equations + system.equation_count, unknowns + system.unknown_count
        return True

    def _finish(self, no_step_is_left: bool, tidy: bool) -> None:
        state = self._state
        if self._obstructed() is not None:
            return
        state.answers = [Answer.of(system) for system in self.systems]
        state.before_removal = census(state.answers)
        for system, answer in zip(self.systems, state.answers, strict=True):
            answer.is_inexact = self.problem.has_floats
            if no_step_is_left and tidy:
                polish(answer)
            # Without its redundant items, a condition that completion did not reach may read 1 = 0.
            for form in answer.conditions:
                if form.keys() == {ONE} and not system.field.traits(form[ONE]) & DOUBTFUL:
                    system.obstruction = form[ONE]
                    return
        state.is_finished = no_step_is_left

    def _obstructed(self) -> System | None:
        return next((system for system in self.systems if system.obstruction is not None), None)

    def _recover(self) -> bool:
        """Bring an interrupted run to a consistent state, and say whether that is worth writing out."""
        for system in self.systems:
            system.recover()
        forms = (f for s in self.systems for f in (*s.all_forms(), *s.values.values()))
        swollen = sum(map(size, forms)) > max(_LARGE, sum(s.effort.scale for s in self.systems))
        return self._state.is_read and (self.ctrl_c or not swollen)

    def _written(self) -> PDESolution:
        state, steps = self._state, Derivation(self._state.steps)
        if (system := self._obstructed()) is not None:
            return inconsistent(self.problem, system, steps)
        answers = state.answers or [Answer.of(system) for system in self.systems]
        found = assemble(
            self.problem,
            state.unknowns,
            answers,
            steps,
            state.before_removal,
            state.is_finished,
            state.input_generators,
        )
        reasons = (system.allowance_met for system in self.systems) if found.conditions else ()
        return dataclasses.replace(found, cut_short=next(filter(None, reasons), None))

    def _check_branches(self, solution: PDESolution) -> None:
        """An inverse that is not rational may have left its branch on the way back to the old variables."""
        has_branches = any(change.has_branches for system in self.systems for change in system.changes)
        if (
            has_branches
            and solution.status != "inconsistent"
            and not is_sound(self.problem, solution.values, solution.free, solution.conditions, self.budget)
        ):
            raise MixedCoordinates
