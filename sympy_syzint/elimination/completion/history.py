"""Histories: how a form was computed from equations (section 8 of the paper).

A reduction only notes its moves; the history is built from them when someone wants it.
"""

from __future__ import annotations

from typing import NamedTuple

from ...field.differential import Frac
from ...field.ring import Poly
from ...forms.linalg import Form, Linear, add_term, scaled
from ...forms.space import Space
from .equation import Equation


class Move(NamedTuple):
    """form = (keep*form + add*D^index(equation)) / divisor"""

    keep: Poly
    add: Poly
    equation: Equation
    shift: int
    divisor: Poly


def history(space: Space, moves: list[Move]) -> Linear:
    """The form that `moves` built from zero, in terms of the equations' labels."""
    field = space.field
    result: Linear = {}
    for move in moves:
        if not move.keep.is_one():
            result = scaled(result, field.lift(move.keep))
        add_term(result, space.keys[move.equation.label] + move.shift, field.lift(move.add))
        if not move.divisor.is_one():
            result = scaled(result, field.lift(move.divisor).inverse())
    return result


def ratio(space: Space, form: Form, normalised: Form) -> Frac:
    """The factor with `form == factor * normalised`."""
    lead = max(normalised)
    return space.field.quotient(form[lead], normalised[lead])
