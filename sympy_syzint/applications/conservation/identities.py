"""Trivial laws, which only express an identity between the equations.

By Noether's second theorem, multipliers that hold a free function of all independent variables come from
such an identity. Their current is a curl on the solutions, so it conserves nothing.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

import sympy as sp

from ...field.plan import Restart
from ...forms.linalg import Echelon, cleared, without_zeros
from ...jets.space import JetSpace
from ..determining import Part, Values


def has_identities(jets: JetSpace) -> bool:
    """Whether there may be an identity. There is none if each equation has a function of its own to fix."""
    return len({jet.function for jet in (*jets.rules, *jets.constraints)}) < len(jets.equations)


def is_trivial(jets: JetSpace, family: Part) -> bool:
    """Whether the family is one free function, whose arguments can serve as coordinates on a solution."""
    if family.conditions or len(arguments := family.free[0].args) < jets.dimension:
        return False
    with suppress(Restart):  # This field cannot read the arguments, so the family is not shown to be trivial.
        values, directions = list(map(jets.read, arguments)), range(jets.dimension)
        rows = ({i: jets.total(value, i, on_shell=True) for i in directions} for value in values)
        echelon = Echelon(jets.field, (cleared(jets.field, without_zeros(row))[0] for row in rows))
        return len(echelon.rows) == jets.dimension
    return False


def dimension_beside_identities(
    jets: JetSpace,
    counted: int | sp.Expr,
    finite: Sequence[Values],
    families: Sequence[Part],
    *,
    is_restricted: bool,
) -> int | sp.Expr | None:
    """The dimension, where `counted` may include trivial laws and `families` are those not shown trivial."""
    if not families:
        # With more equations than functions, an ansatz may cut a trivial family down to a few laws.
        return None if is_restricted and finite else len(finite)
    # Within an order, an identity may also give free functions of fewer variables.
    if not has_identities(jets) and not all(family.conditions for family in families):
        return sp.oo
    return None if counted == sp.oo else counted
