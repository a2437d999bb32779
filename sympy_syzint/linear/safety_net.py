"""Shows the solver's answer to the numerical witness before the user gets it."""

from __future__ import annotations

from ..budget import Budget
from ..certificate.second_opinion import consult
from ..certificate.witness.answers import check_answer
from ..certificate.witness.verdict import QUICK, Finding
from ..errors import RefutedWarning, warn
from ..field.traits import Kind
from ..solution import PDESolution
from .assemble import unsolved
from .run import Run


def witnessed_solution(solution: PDESolution, run: Run) -> PDESolution:
    """`solution`, or something that is true if the witness refutes it.

    With rational coefficients alone there is no function to misread, so the witness is not asked.
    An answer that holds only in a part of its region is sought again, without splitting logarithms.
    """
    generators = run.systems[0].field.generators if run.systems else []
    if all(g.kind in (Kind.VARIABLE, Kind.PARAMETER) for g in generators):
        return solution
    finding = _finding(solution, run.budget)
    if finding.is_local and not run.ctrl_c:
        careful = run.solution(whole_logs=True)
        second = _finding(careful, run.budget)
        if second.holds and not second.is_local and (careful.status == solution.status or not finding.holds):
            return careful
        if not finding.holds:
            return unsolved(run.problem, "interrupted" if careful.status == "interrupted" else "partial")
    if finding.holds is not False:
        return solution
    untidied = run.solution(tidy=False)
    holds = _finding(untidied, run.budget).holds
    instead = "the untidied answer" if holds else "the input, as conditions,"
    warn(f"a numerical check {finding}; {instead} is returned instead", RefutedWarning)
    return untidied if holds else unsolved(run.problem, "partial")


def _finding(solution: PDESolution, budget: Budget) -> Finding:
    if solution.status == "inconsistent" or not solution.steps:
        return Finding(None)
    answer = solution.equations, solution.values, solution.free, solution.conditions, solution.variables
    with budget.grace():
        return consult(lambda expressions: check_answer(expressions, *answer), QUICK, budget)
