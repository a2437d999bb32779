"""`classify_pde_system`: how many solutions a system has, without solving it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from math import inf
from typing import Any

import sympy as sp

from ..budget import Budget, Exhausted, GaveUp, OutOfTime, allowances, check_timeout
from ..door import public
from ..elimination.completion.hilbert import Cones, cones, dimension
from ..elimination.descent import Descent
from ..elimination.groebner import groebner
from ..elimination.modular.dimension_bound import Bounds
from ..field.plan import Plan, with_restarts
from ..forms.linalg import Form
from ..forms.space import ONE, Space
from ..reading.input_system import InputSystem
from ..reading.problem import Problem, parse
from .results import Classification


@public
def classify_pde_system(
    eqs: Any, funcs: Any = None, *, variables: Any = None, timeout: float | None = 60
) -> Classification:
    """Whether a linear system is consistent, and how large its solution space is.

    The arguments are those of :func:`pdsolve_system`. After ``timeout`` seconds, what is still open is
    reported as ``None``.

    >>> from sympy import Function, symbols
    >>> from sympy_syzint import classify_pde_system
    >>> x, y, z = symbols("x y z")
    >>> f = Function("f")(x, y, z)
    >>> classify_pde_system([f.diff(z, 2) - y * f.diff(x, 2), f.diff(y, 2)], [f]).dimension
    12
    """
    budget = Budget(check_timeout(timeout))
    return classify_problem(parse(eqs, funcs, variables), budget)


def classify_problem(problem: Problem, budget: Budget) -> Classification:
    def classify(plan: Plan) -> Classification:
        known, bounds = Classification(), None
        with suppress(OutOfTime, GaveUp):
            system = InputSystem(problem, plan, budget, block=1)
            system.rerank()
            space, forms, unknowns = system.space, system.forms, system.unknowns
            known = Classification(None if any(ONE in form for form in forms) else True)
            with suppress(Exhausted), budget.allowance(allowances.PLAIN_COMPLETION):
                return _by_completion(space, forms, unknowns)
            # A descent gets much further, but loses the orders that an infinite family is counted by.
            bounds = running = Bounds(space, forms, unknowns)
            descent = Descent(space, forms, unknowns)
            descent.run(until=lambda: running.improve() < 0)
            if descent.is_inconsistent():
                return Classification(False)
            if descent.dimension_bound() is not None:
                return _counted(Counter((order, 0) for order in descent.free_orders()))
            known = Classification(True, sp.oo)
            return _by_completion(space, forms, unknowns)
        return known if bounds is None or bounds.best == inf else replace(known, upper_bound=int(bounds.best))

    return with_restarts(classify, generic=True)


def _by_completion(space: Space, forms: Sequence[Form], unknowns: Sequence[int]) -> Classification:
    basis = groebner(space, forms)
    return Classification(False) if basis.inconsistent else _counted(cones(basis, unknowns))


def _counted(found: Cones) -> Classification:
    size, listed = dimension(found), tuple((*cone, count) for cone, count in sorted(found.items()))
    return Classification(True, sp.oo if size is None else size, size, listed)
