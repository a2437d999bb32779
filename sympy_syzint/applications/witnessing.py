"""Shows the result of an application to the numerical witness before the user gets it."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence

import sympy as sp

from ..certificate.second_opinion import consult
from ..certificate.witness.verdict import QUICK
from ..errors import RefutedWarning, warn
from ..linear.assemble import unsolved
from ..reading.problem import parse_derived
from ..reading.stand_ins import StandIns
from .results import G
from .task import Task


def for_the_user(found: G, given: Sequence[sp.Expr], stand_ins: StandIns, task: Task) -> G:
    """`found` as the witness leaves it, and in the user's own objects."""
    found = _witnessed(found, given, task)
    if not stand_ins:
        return found
    return dataclasses.replace(stand_ins.restored(found), _plain=found, _stand_ins=stand_ins)


def _witnessed(found: G, given: Sequence[sp.Expr], task: Task) -> G:
    """`found`, unless the witness refutes it. `given` is the PDE or the metric.

    Polynomial problems with polynomial answers are passed, since no misreading of a function can touch them.
    """
    if found.solution.status == "interrupted":
        return found
    exprs = [*given, *found.solution.values.values()]
    if not any(_is_awkward(node) for node in sp.Tuple(*exprs).atoms(sp.Function, sp.Pow, sp.Integral)):
        return found
    with task.budget.grace():
        finding = consult(found._check, QUICK, task.budget)
    if finding.holds is not False:
        return found
    message = f"a numerical check {finding}; only the determining equations are returned"
    warn(message, RefutedWarning)
    solution = found.solution
    problem = parse_derived(solution)
    emptied = {
        name: ()
        for name in ("generators", "families", "members", "factors", "_factors")
        if hasattr(found, name)
    }
    unknown = {name: None for name in ("dimension", "reducible", "new") if hasattr(found, name)}
    return dataclasses.replace(found, solution=unsolved(problem, "partial"), **emptied, **unknown)  # type: ignore[arg-type]


def _is_awkward(node: sp.Expr) -> bool:
    if isinstance(node, sp.core.function.AppliedUndef):
        return not all(arg.is_Symbol for arg in node.args)
    return not (node.is_Pow and node.exp.is_Integer)
