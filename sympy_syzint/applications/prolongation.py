"""How a vector field acts on expressions in the dependent variables and their derivatives."""

from __future__ import annotations

from collections.abc import Sequence

import sympy as sp
from sympy.core.function import AppliedUndef

from ..field.undefined_functions import with_meanings
from ..translation.coefficients import carried_out
from ..translation.containers import natural_key


def applied(coordinates: Sequence[sp.Expr], components: Sequence[sp.Expr], expr: sp.Expr) -> sp.Expr:
    """The derivative of `expr` along the prolonged field. A function stands for the coordinate of its
    name.
    """
    names = {str(getattr(x, "name", x)) for x in coordinates}
    calls = sorted((call for call in expr.atoms(AppliedUndef) if call.name in names), key=natural_key)
    if not calls and all(x.is_Symbol for x in coordinates):
        return sp.Add(*(c * expr.diff(x) for x, c in zip(coordinates, components, strict=True)))
    independent = [x for x in coordinates if x.is_Symbol and any(x in call.args for call in calls)]
    functions = {call.name: call for call in calls}
    meaning = {
        x: functions.get(x.name, sp.Function(x.name)(*independent))
        for x in coordinates
        if x.is_Symbol and x not in independent
    }
    moves = {
        meaning.get(x, x): with_meanings(c, meaning) for x, c in zip(coordinates, components, strict=True)
    }
    expr = with_meanings(expr, meaning).replace(
        lambda e: e.is_Derivative and e.expr not in moves, carried_out
    )
    jets = [
        *(f for f in moves if not f.is_Symbol),
        *(d for d in expr.atoms(sp.Derivative) if d.expr in moves),
    ]
    symbols = {jet: sp.Dummy() for jet in jets}
    plain = expr.xreplace(symbols)

    def rate(jet: sp.Expr) -> sp.Expr:
        if not jet.is_Derivative:
            return moves[jet]
        *lower, last = jet.variables
        previous = jet.expr.diff(*lower) if lower else jet.expr
        return rate(previous).diff(last) - sp.Add(
            *(previous.diff(x) * moves[x].diff(last) for x in independent)
        )

    total = sp.Add(*(moves[x] * plain.diff(x) for x in independent))
    total += sp.Add(*(rate(jet) * plain.diff(s) for jet, s in symbols.items() if plain.has(s)))
    return with_meanings(total, {s: jet for jet, s in symbols.items()})
