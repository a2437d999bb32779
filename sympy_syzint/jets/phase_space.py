"""A system of ODEs as a vector field on the space of the time and the derivatives that it leaves free."""

from __future__ import annotations

from collections.abc import Mapping

import sympy as sp

from ..forms.linalg import inverted
from ..writing.tidy import tidy
from .space import JetSpace


def phase_flow(jets: JetSpace) -> dict[sp.Symbol, sp.Expr] | None:
    """Each coordinate's total derivative; None unless the equations are ODEs that fix every function."""
    if (
        jets.dimension != 1
        or jets.constraints
        or {jet.function for jet in jets.rules} != set(range(len(jets.functions)))
    ):
        return None
    symbols = jets.field.variables
    flow = {symbols[0].expr: sp.S.One}
    for jet in jets.free_jets(max(jet.order for jet in jets.rules)):
        if not jets.is_principal(jet):
            number = jets.variable(jet)
            flow[symbols[number].expr] = tidy(jets.value(jet.shifted(0)))
    return flow


def transport_equation(flow: Mapping[sp.Symbol, sp.Expr], function: sp.Expr) -> sp.Expr:
    """The PDE that says that `function` is a first integral."""
    return sp.Add(*(speed * function.diff(x) for x, speed in flow.items()))


def multipliers_of(jets: JetSpace, integral: sp.Expr) -> tuple[sp.Expr, ...] | None:
    """The multipliers whose sum with the equations is the total derivative of a first integral.

    It is None unless the equations are linear in their leaders, and hold no derivative of those.
    """
    leaders = jets.leading
    if (
        len(leaders) != len(jets.equations)
        or len(leaders) != len(jets.functions)
        or not all(jet.order for jet in leaders)
    ):
        return None
    matrix = [[equation.diff(jets.variable(jet)) for jet in leaders] for equation in jets.equations]
    if any(
        jets.is_principal(jet) and jet not in leaders for e in jets.equations for jet in jets.jets_in(e)
    ) or any(jets.is_principal(jet) for row in matrix for c in row for jet in jets.jets_in(c)):
        return None
    slopes = [integral.diff(jets.field.variables[jets.variable(jet.shifted(0, -1))].expr) for jet in leaders]
    return tuple(
        sp.Add(*(tidy(c) * slope for c, slope in zip(column, slopes, strict=True)))
        for column in zip(*inverted(matrix), strict=True)
    )
