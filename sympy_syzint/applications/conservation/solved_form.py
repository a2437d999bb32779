"""Equations that are not linear in their leaders, rewritten as "leader minus its value".

The multipliers of such an equation must depend on its leader, and those of the solved form need not. So the
laws are found for the solved form, and their multipliers are converted afterwards.
"""

from __future__ import annotations

from typing import NamedTuple

import sympy as sp

from ...errors import UnsupportedError
from ...expressions.substitution import composed
from ...field.differential import Frac
from ...forms.linalg import inverted
from ...jets.space import JetSpace
from ...writing.tidy import tidy
from ..determining import Values


class SolvedForm(NamedTuple):
    equations: Values
    weights: list[Values]  # Row j combines the user's equations into solved equation j.

    def converted(self, multipliers: Values) -> Values:
        """The multipliers of the user's equations that give the same sum."""
        return tuple(sp.Add(*map(sp.Mul, multipliers, column)) for column in zip(*self.weights, strict=True))


def _is_affine(jets: JetSpace) -> bool:
    """Whether no leader has a leader in its coefficient."""
    slopes = (
        e.diff(jets.variable(jet)) for e in jets.equations for jet in jets.jets_in(e) if jet in jets.rules
    )
    return not any(jets.is_principal(jet) for slope in slopes for jet in jets.jets_in(slope))


def solved_form(jets: JetSpace) -> SolvedForm | None:
    """None if the equations are linear in their leaders, or if they do not give them directly."""
    leaders, field = jets.leading, jets.field
    is_square = len(leaders) == len(jets.equations) and all(jet in jets.rules for jet in leaders)
    if not is_square or not jets.is_direct() or _is_affine(jets):
        return None
    solved = [jets.coordinate(jet) - jets.value(jet) for jet in leaders]
    matrix: list[list[Frac]] = []
    for equation in jets.equations:
        # The leaders take their values one after another, and each difference is a multiple of one row.
        matrix.append(row := [])
        slopes = [jets.on_shell(equation.diff(jets.variable(jet))) for jet in leaders]
        if all(slope.is_zero() for slope in slopes):
            raise UnsupportedError("an equation has a repeated factor; give it with each factor once")
        for jet, difference in zip(leaders, solved, strict=True):
            following = composed(equation, jets.variable(jet), jets.value(jet))
            row.append((equation - following) / difference)
            equation = following
    return SolvedForm(
        tuple(jets.in_functions(field.expr(e)) for e in solved),
        [tuple(map(tidy, row)) for row in inverted(matrix)],
    )


def restriction(jets: JetSpace, form: SolvedForm | None) -> str | None:
    """What the multipliers are restricted to, in words, if the form of the equations makes that a loss."""
    overlaps = len({jet.function for jet in jets.leading}) < len(jets.leading)
    if not overlaps and (form is not None or (jets.is_direct() and _is_affine(jets))):
        return None
    names = (str(jets.field.variables[jets.variable(jet)].expr) for jet in jets.leading)
    return f"multipliers without {', '.join(names)} and their derivatives"
