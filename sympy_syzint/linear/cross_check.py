"""Has Maxima repeat the conventional integrations of a solve, and substitute its answer."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

import sympy as sp

from ..budget import Budget, OutOfTime
from ..errors import CrossCheckError, InputError
from ..field.traits import bits
from ..forms.calculus import unknowns_of
from ..solution import PDESolution
from ..solver.system import System
from ..writing.names import named
from ..writing.writer import Writer


@contextmanager
def maxima_session(cross_check: Any, timeout: float | None) -> Iterator[Any]:
    if cross_check is None or cross_check is False:
        yield None
        return
    from maxima_bridge import MaximaSession

    if isinstance(cross_check, MaximaSession):
        yield cross_check
    elif cross_check == "maxima":
        # A request cannot be stopped from outside, so none may take longer than a timeout may be overrun.
        with MaximaSession(timeout=30 if timeout is None else min(30, 0.3 + timeout / 5)) as session:
            yield session
    else:
        raise InputError(f'cross_check must be "maxima" or a MaximaSession, not {cross_check!r}')


def cross_checked(
    solution: PDESolution, systems: Sequence[System], session: Any, budget: Budget
) -> PDESolution:
    """A check that there is no time left for counts as undecided."""
    verdicts: list[bool | None] = []
    try:
        budget.watching(partial(_check, solution, systems, session, verdicts))
    except OutOfTime:
        verdicts.append(None)
    statistics = dataclasses.replace(
        solution.statistics, checks_agreed=verdicts.count(True), checks_undecided=verdicts.count(None)
    )
    return dataclasses.replace(solution, statistics=statistics)


def _check(
    solution: PDESolution, systems: Sequence[System], session: Any, verdicts: list[bool | None]
) -> None:
    from maxima_bridge import check_solution, compare_antiderivative

    for integrand, x, ours, funcs in _integrals(systems):
        comparison = compare_antiderivative(integrand, x, ours, funcs, session)
        if comparison.agrees is False:
            theirs = "that it is not exact" if comparison.theirs is None else comparison.theirs
            raise CrossCheckError(f"integrating {integrand} in {x} gave {ours}, but Maxima finds {theirs}")
        verdicts.append(comparison.agrees)
    if solution.values:
        checks = check_solution(
            solution.equations,
            dict(solution.values),
            solution.conditions,
            session,
            variables=solution.variables,
        )
        for equation, check in zip(solution.equations, checks, strict=True):
            if check.holds is False:
                raise CrossCheckError(
                    f"{list(solution)} should make {equation} zero, but Maxima finds {check.residual}"
                )
            verdicts.append(check.holds)


def _integrals(systems: Sequence[System]) -> Iterator[tuple[sp.Expr, sp.Symbol, sp.Expr, list[sp.Expr]]]:
    for system in systems:
        space, variables = system.space, system.field.variables
        for integrand, variable, result in system.integrals:
            items = {}
            for unknown in unknowns_of([*integrand, *result]):
                name, args = (
                    f"[{unknown}]{space.names[unknown]}",
                    [variables[v].expr for v in bits(space.masks[unknown])],
                )
                items[unknown] = named(name, args)
            writer = Writer(space, items)
            yield (
                writer.linear(integrand),
                variables[variable].expr,
                writer.linear(result),
                list(items.values()),
            )
