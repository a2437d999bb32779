"""Shows the result of an application to the numerical witness before the user gets it."""

from __future__ import annotations

import dataclasses
import warnings
from collections.abc import Sequence
from typing import TypeVar

import sympy as sp

from ..certificate.witness.verdict import QUICK, finding_of
from ..errors import RefutedWarning
from ..frontend.assemble import unsolved
from ..translation.problem import parse
from .results import Generators

G = TypeVar("G", bound=Generators)


def witnessed(found: G, given: Sequence[sp.Expr], deadline: float | None = None) -> G:
    """`found`, unless the witness refutes it. `given` is the PDE or the metric.

    Polynomial problems with polynomial answers are passed, since no misreading of a function can touch them.
    """
    exprs = [*given, *found.solution.values.values()]
    if not any(_is_awkward(node) for node in sp.Tuple(*exprs).atoms(sp.Function, sp.Pow, sp.Integral)):
        return found
    finding = finding_of(found._check, QUICK, deadline)
    if finding.holds is not False:
        return found
    message = f"a numerical check {finding}; only the determining equations are returned"
    warnings.warn(message, RefutedWarning, stacklevel=3)
    solution = found.solution
    problem = parse(solution.equations, solution.unknowns, solution.variables)
    emptied = {name: () for name in ("generators", "families", "factors") if hasattr(found, name)}
    unknown = {name: None for name in ("dimension", "reducible", "new") if hasattr(found, name)}
    return dataclasses.replace(found, solution=unsolved(problem, "partial"), **emptied, **unknown)  # type: ignore[arg-type]


def _is_awkward(node: sp.Expr) -> bool:
    if isinstance(node, sp.core.function.AppliedUndef):
        return not all(arg.is_Symbol for arg in node.args)
    return not (node.is_Pow and node.exp.is_Integer)
