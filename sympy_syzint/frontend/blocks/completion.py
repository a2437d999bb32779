"""Groebner bases and syzygies (section 8), on SymPy expressions."""

from __future__ import annotations

from typing import Any

import sympy as sp

from ...door import public
from ...elimination import groebner as elimination
from ...errors import InputError
from ...forms.linalg import cleared
from ...reading.problem import parse
from .workspace import Workspace, labels_of, named_problem, run_in_workspace

RANKINGS = ("orderly", "lexicographic", "elimination")


@public
def groebner_basis(
    eqs: Any, funcs: Any = None, *, variables: Any = None, ranking: str = "orderly"
) -> list[sp.Expr]:
    """The reduced differential Groebner basis, lowest leading derivative first; ``[1]`` if inconsistent.

    :param ranking: ``"orderly"`` (total order first), ``"lexicographic"`` (derivatives in the first
        variable first) or ``"elimination"`` (the first unknown first, then orderly). Earlier entries of
        ``variables`` and of ``funcs`` rank higher.
    """
    if ranking not in RANKINGS:
        raise InputError(f"unknown ranking {ranking!r}; the rankings are {', '.join(RANKINGS)}")

    def task(work: Workspace) -> list[sp.Expr]:
        basis = elimination.groebner(
            work.space, [cleared(work.field, e)[0] for e in work.expressions], reduced=True
        )
        if basis.inconsistent:
            return [sp.S.One]
        return [work.writer.equation(e.form) for e in sorted(basis, key=lambda e: e.lead)]

    return run_in_workspace(parse(eqs, funcs, variables, variables_first=True), task, ranking)


@public
def syzygies(eqs: Any, funcs: Any = None, *, variables: Any = None) -> list[sp.Expr]:
    """Generators of the differential identities among the equations.

    They are written in functions ``e1, e2, ...`` of all variables, which stand for the equations. To
    choose these names, give ``eqs`` as a mapping from such functions to equations.
    """
    problem, names = named_problem(eqs, funcs, variables)

    def task(work: Workspace) -> list[sp.Expr]:
        found = elimination.syzygies(work.space, work.expressions, labels_of(work, names))
        return [work.writer.equation(form) for form in found]

    return run_in_workspace(problem, task)
