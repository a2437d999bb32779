"""`classify_pde_system`: how many solutions a system has, without solving it."""

from __future__ import annotations

from contextlib import suppress
from math import inf
from typing import Any

import sympy as sp

from ..algebra.budget import Budget, GaveUp, OutOfTime, check_timeout
from ..algebra.field import Plan, with_restarts
from ..algebra.linalg import cleared
from ..algebra.problem import parse
from ..algebra.space import ONE
from ..elimination.full_rank import Bounds
from ..elimination.groebner import groebner
from ..elimination.hilbert import cones, dimension
from ..elimination.ranking import with_simple_leads
from .results import Classification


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
    problem = parse(eqs, funcs, variables)

    def classify(plan: Plan) -> Classification:
        consistent, bounds = None, None
        with suppress(OutOfTime, GaveUp):
            reader = problem.reader(plan, budget)
            unknowns = [reader.declare(item, 1) for item in problem.unknowns]
            forms = [cleared(reader.field, reader.read_equation(e))[0] for e in problem.equations]
            space, moved = with_simple_leads(reader.space, forms)
            forms = list(map(moved, forms))
            consistent = None if any(ONE in form for form in forms) else True
            bounds = running = Bounds(space, forms, unknowns)
            basis = groebner(space, forms, until=lambda _: running.improve() < 0)
            if basis.inconsistent:
                return Classification(False)
            found = cones(basis, unknowns)
            size = dimension(found)
            listed = tuple((*cone, count) for cone, count in sorted(found.items()))
            return Classification(True, sp.oo if size is None else size, size, listed)
        return Classification(
            consistent, None, None if bounds is None or bounds.best == inf else int(bounds.best)
        )

    return with_restarts(classify)
