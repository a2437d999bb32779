"""Solves ODEs whose sources jump, by integrating the unit steps in the answer of the solver."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable

import sympy as sp

from ..budget import Budget
from ..errors import UnsupportedError
from ..expressions.assumptions import assumptions, distinct
from ..expressions.jumps import JUMPING, Steps
from ..field.differential import Frac
from ..field.undefined_functions import outermost, substituted
from ..integration.quadrature.antiderivative import antiderivative
from ..linear.assemble import unsolved
from ..reading.inventory import shortened
from ..reading.problem import Problem, parse
from ..solution import PDESolution
from ..writing.names import head_of
from ..writing.tidy import tidy
from .integrals import definite


def solve_with_jumps(
    problem: Problem, budget: Budget, solve: Callable[[Problem], PDESolution]
) -> PDESolution:
    (x,) = problem.variables
    steps, equations = Steps(x, problem.names, budget), []
    for equation in problem.equations:
        try:
            smooth, parts = steps.parts(steps.hidden(equation))
            if any(c.has(*(head_of(u) for u in problem.unknowns)) for c in parts.values()):
                jump = next(node for node in equation.atoms(*JUMPING) if node.has(x))
                raise UnsupportedError(f"{jump} is not supported as a coefficient; only a source may jump")
        except UnsupportedError as error:
            raise UnsupportedError(f"in the equation {shortened(equation)} = 0: {error}") from None
        equations.append(sp.Add(smooth, *(c * steps.step(*part) for part, c in parts.items())))
    hidden = parse(equations, problem.unknowns)
    solution = hidden.stand_ins.restored(
        solve(dataclasses.replace(hidden, names=hidden.names | problem.names))
    )
    if not solution.steps and solution.conditions:
        return unsolved(problem, solution.status)
    assumed = list(solution.nonzero)
    brackets = any(equation.has(sp.SingularityFunction) for equation in problem.equations)

    def shown(expr: sp.Expr) -> sp.Expr:
        return steps.shown(_integrated(expr, steps, assumed), brackets=brackets)

    obstruction = None if solution.obstruction is None else shown(solution.obstruction)
    if obstruction == 0:  # It was one only for arbitrary functions in the place of the steps.
        return unsolved(problem, "partial")
    return dataclasses.replace(
        solution,
        _values=tuple((unknown, shown(value)) for unknown, value in solution.values.items()),
        conditions=tuple(map(shown, solution.conditions)),
        nonzero=tuple(distinct(factor for factor in assumed if not factor.has(*steps.places))),
        obstruction=obstruction,
        equations=problem.equations,
    )


def _antiderivative(integrand: Frac) -> tuple[sp.Expr, list[sp.Expr]]:
    return tidy(antiderivative(integrand, 0)), assumptions(integrand.field)


def _integrated(expr: sp.Expr, steps: Steps, assumed: list[sp.Expr]) -> sp.Expr:
    """`expr` with each integral of a step carried out, such that it is zero before the step."""
    x = steps.x

    def primitive(integral: sp.Expr) -> sp.Expr:
        integrand, bound, ends = outermost(integral)
        smooth, parts = steps.parts(substituted(_integrated(integrand, steps, assumed), bound, x))
        terms = [antiderivative_of(smooth)]
        for (place, order), c in parts.items():
            weight = c if order else from_step(c, place)
            terms.append(weight * steps.step(place, max(order - 1, 0)))
        return substituted(sp.Add(*terms), x, ends[0]) if ends else sp.Add(*terms)

    def antiderivative_of(integrand: sp.Expr) -> sp.Expr:
        if not integrand.has(x):
            return integrand * x
        found, nonzero = steps.algebra.compute(integrand, _antiderivative) or (sp.Integral(integrand, x), [])
        assumed.extend(nonzero)
        return found

    def from_step(integrand: sp.Expr, place: sp.Expr) -> sp.Expr:
        found = definite(antiderivative_of(integrand), lambda upper, integrand: place)
        return found - steps.value_at(found, place)

    return expr.replace(lambda e: isinstance(e, sp.Integral) and e.has(*steps.places), primitive)
