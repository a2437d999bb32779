"""Modules 7 and 10, and ODEs: the conventional integration of one equation."""

from __future__ import annotations

from ...elimination.completion.equation import Equation
from ...forms.space import UNKNOWN
from ...integration.exact.by_parts import Rewrite
from ...integration.single_equation import (
    exact_path,
    ode_variable,
    plan_exact,
    plan_ode,
    plan_partial,
    top_keys,
)
from ..system import System


def integrate_exact(system: System) -> str | None:
    """Integrate an exact equation, but only if the result can be solved for an unknown."""

    def priority(equation: Equation) -> tuple[int, ...] | None:
        path, solvable = exact_path(equation)
        return (*_rank(equation, path), len(path)) if path and solvable else None

    equations = system.unseen("exact", priority)
    text = system.first_success(equations, lambda e: carry_out(system, e, plan_exact(e, exact_path(e)[0])))
    system.is_integrated_conventionally |= text is not None
    return text


def integrate_partially(system: System) -> str | None:
    equations = system.unseen("partial", lambda e: _rank(e, []) if top_keys(e) else None)
    return system.first_success(equations, lambda e: carry_out(system, e, plan_partial(e)))


def solve_ode(system: System) -> str | None:
    def priority(equation: Equation) -> tuple[int, ...] | None:
        variable = ode_variable(equation)
        return None if variable is None else (equation.order, *_rank(equation, [variable]))

    return system.first_success(
        system.unseen("ode", priority), lambda e: carry_out(system, e, plan_in_one_variable(e))
    )


def integrate_directly(system: System) -> str | None:
    """Do a quadrature or an easy ODE, if it brings no redundant function and no unevaluated integral."""

    def priority(equation: Equation) -> int | None:
        space = equation.space
        counts = space.counts(equation.lead)
        if len(counts) != 1 or space.mask(equation.lead) != equation.arguments:
            return None
        variable, order = counts[0]
        if len(equation.unknowns) == len(equation.form) > 1 and all(
            space.counts(key) == ((variable, 1),) and c.is_constant() for key, c in equation.form.items()
        ):
            return equation.size
        first, step = space.keys[equation.lead & UNKNOWN], space.step[variable]
        own = range(first, first + step * (order + 1), step)
        if any(key not in own and space.mask(key) >> variable & 1 for key in equation.form):
            return None
        return equation.size + 4 * order if equation.variables == equation.arguments else None

    equations = system.unseen("direct", priority)
    return system.first_success(
        equations, lambda e: carry_out(system, e, plan_in_one_variable(e, quick=True))
    )


def plan_in_one_variable(equation: Equation, *, quick: bool = False) -> Rewrite | None:
    variable = ode_variable(equation)
    if variable is not None:
        return plan_ode(equation, variable, quick=quick)
    path, solvable = exact_path(equation)
    return plan_exact(equation, path, quick=quick) if solvable else None


def carry_out(system: System, equation: Equation, rewrite: Rewrite | None) -> str | None:
    """Apply a plan for `equation`, which is in the system or a consequence of it."""
    if rewrite is None:
        return None
    system.apply(rewrite, equation if equation in system.equations else None)
    return f"0 = {system.notation.terms(equation.form)} gives {system.describe(rewrite)}"


def _rank(equation: Equation, path: list[int]) -> tuple[int, ...]:
    """Integrations in several variables, and of inexact terms, bring redundant functions: they come last."""
    space, top, mask = equation.space, top_keys(equation), sum(1 << v for v in set(path))
    inexact = any(key not in top and space.mask(key) & mask for key in equation.form)
    return inexact, len(set(path)), equation.variables.bit_count(), equation.size
