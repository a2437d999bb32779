"""`classify_pde_system`: how many solutions a system has, without solving it."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import sympy as sp

from ..algebra.budget import Budget, Exhausted, GaveUp, OutOfTime, check_timeout
from ..algebra.field import Plan, with_restarts
from ..algebra.linalg import cleared
from ..algebra.problem import parse
from ..algebra.space import ONE
from ..elimination.groebner import groebner
from ..elimination.hilbert import cones, dimension
from .generality import allowances, bounds_within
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
        consistent, bound = None, None
        with suppress(OutOfTime, GaveUp):
            reader = problem.reader(plan, budget)
            unknowns = [reader.declare(item, 1) for item in problem.unknowns]
            forms = [
                form for e in problem.equations if (form := cleared(reader.field, reader.read_equation(e))[0])
            ]
            consistent = None if any(ONE in form for form in forms) else True
            for allowance in allowances(forms):
                with suppress(Exhausted), budget.allowance(allowance):
                    basis = groebner(reader.space, forms)
                    if basis.inconsistent:
                        return Classification(False)
                    found = cones(basis, unknowns)
                    size = dimension(found)
                    listed = tuple((*cone, count) for cone, count in sorted(found.items()))
                    return Classification(True, sp.oo if size is None else size, size, listed)
                for better in bounds_within(reader.space, forms, unknowns, allowance):
                    bound = better if bound is None else min(bound, better)
        return Classification(consistent, None, bound)

    return with_restarts(classify)
