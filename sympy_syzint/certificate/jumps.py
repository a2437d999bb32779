"""Checks the part of an answer that jumps, and leaves the smooth part to the usual proof."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from functools import partial

import sympy as sp

from ..budget import Budget, OutOfTime
from ..expressions.jumps import Steps
from ..reading.data import calls_in
from ..reading.problem import Problem


def without_jumps(
    problem: Problem, values: Mapping[sp.Expr, sp.Expr], conditions: Sequence[sp.Expr], budget: Budget
) -> tuple[Problem, dict[sp.Expr, sp.Expr], list[sp.Expr], bool | None]:
    """The problem, values and conditions before all steps, and whether the steps satisfy the equations."""
    steps = Steps(problem.variables[0], problem.names, budget)
    equations = [steps.hidden(equation) for equation in problem.equations]
    hidden = {unknown: steps.hidden(value) for unknown, value in values.items()}
    constraints = [steps.hidden(condition) for condition in conditions]
    verdict: bool | None = True
    # Where the conditions still hold the steps, those can stay arbitrary functions.
    if not any(condition.has(*steps.places) for condition in constraints):
        try:
            residuals = [
                budget.watching(partial(equation.xreplace(hidden).doit, integrals=False))
                for equation in equations
            ]
            zeros = [
                steps.algebra.is_zero(c) for residual in residuals for c in steps.parts(residual)[1].values()
            ]
            verdict = False if False in zeros else None if None in zeros else True
        except OutOfTime:
            verdict = None

        def smooth(expr: sp.Expr) -> sp.Expr:
            return expr.xreplace(dict.fromkeys(calls_in(expr, steps.places), sp.S.Zero))

        equations, hidden = list(map(smooth, equations)), {u: smooth(value) for u, value in hidden.items()}
    return (
        dataclasses.replace(problem, equations=tuple(equations), room=problem.room + 5 * len(steps.places)),
        hidden,
        constraints,
        verdict,
    )
