"""Checks the part of an answer that jumps, and leaves the smooth part to the usual proof."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from functools import partial

import sympy as sp

from ..budget import Budget, OutOfTime
from ..errors import UnsupportedError
from ..expressions.algebra import Algebra
from ..line.jumps import Steps, has_jumps, with_heavisides, without_kinks, written
from ..line.order import Order
from ..line.zeros import Line
from ..reading.data import calls_in
from ..reading.problem import Problem


def without_jumps(
    problem: Problem, values: Mapping[sp.Expr, sp.Expr], conditions: Sequence[sp.Expr], budget: Budget
) -> tuple[Problem, dict[sp.Expr, sp.Expr], list[sp.Expr], bool | None]:
    """The problem, values and conditions before all steps, and whether the steps satisfy the equations."""
    line = Line(problem.variables[0], Order(Algebra(problem.variables, budget)))
    steps = Steps(line, problem.names)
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
            # Steps at symbolic places that only look different may cancel.
            is_sure = sum(not place.is_number for place in steps.places.values()) < 2
            verdict = False if False in zeros and is_sure else all(zeros) or None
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


def vanishes_with_jumps(expr: sp.Expr, variables: Sequence[sp.Symbol], order: Order) -> bool | None:
    """Whether an expression with steps and delta functions is zero as a distribution."""
    x = next((v for v in variables if has_jumps([expr], [v])), None)
    if x is None:
        return order.algebra.is_zero(expr)
    steps = Steps(Line(x, order), frozenset())
    try:
        smooth, parts = steps.parts(steps.hidden(expr))
    except UnsupportedError:
        return None
    others = [v for v in variables if v != x]
    verdicts = [vanishes_with_jumps(c, others, order) for c in (smooth, *parts.values())]
    # Steps at places that only look different may cancel, so a step that is left refutes nothing.
    return True if all(verdicts) else False if verdicts[0] is False and not others else None


def in_steps(expr: sp.Expr, variables: Sequence[sp.Symbol], order: Order) -> sp.Expr:
    """The form in which SymPy differentiates all jumps rightly: no step is in the argument of another."""

    def flat(node: sp.Expr) -> sp.Expr:
        x = next(v for v in variables if has_jumps(node.args, [v]))
        steps = Steps(Line(x, order), frozenset())
        smooth, parts = steps.parts(steps.hidden(node))
        return sp.Add(smooth, *(written(c, x, part) for part, c in parts.items()))

    plain = without_kinks(with_heavisides(expr, variables), variables)
    return plain.replace(lambda e: isinstance(e, sp.Heaviside) and has_jumps(e.args, variables), flat)
