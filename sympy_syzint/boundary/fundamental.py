"""Two solutions of an ODE with varying coefficients, from the linear solver."""

from __future__ import annotations

import sympy as sp

from ..line.breaks import criticals
from .box import Unsolved
from .work import Work


def fundamental_system(work: Work, x: sp.Symbol, drift: sp.Expr, potential: sp.Expr) -> list[sp.Expr]:
    """Those of y'' + drift*y' = potential*y, as formulas that hold on the whole range."""
    y = work.solver.new([x])
    found = work.solver.solved([y.diff(x, 2) + drift * y.diff(x) - potential * y], [y])
    basis = [] if found is None or found.status != "solved" else [own[y] for own in found.basis()]
    if found is None or len(basis) != 2 or sp.Tuple(*basis).has(sp.Integral):
        raise Unsolved(f"the ODE in {x} has no solutions in a closed form that we find")
    if not all(work.sign(g) or work.has_no_zero([g], x) for g in criticals(sp.Tuple(*basis), [x])):
        raise Unsolved(f"the solutions of the ODE in {x} have formulas that break inside the domain")
    for divisor in found.nonzero:
        work.divide(divisor)
    return basis
