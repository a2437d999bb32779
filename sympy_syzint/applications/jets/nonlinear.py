"""Brings an equation that is not linear in its leading derivative to a form that can be used."""

from __future__ import annotations

from math import prod

import sympy as sp

from ...field.budget import GaveUp
from ...field.differential import Field, Frac, Generator
from ...field.elementary import exp, log
from ...field.radicals import any_root
from ...field.ring import Poly
from ...field.traits import WAVES, Kind
from ...translation.coefficients import coefficient

_INVERSES = {sp.atan: sp.tan, sp.asin: sp.sin, sp.acos: sp.cos, sp.asinh: sp.sinh, sp.atanh: sp.tanh}
_MAX_LAYERS = 4


def as_polynomial(equation: Frac, variable: int) -> Frac:
    """An equation with the same solutions, on some branch, that is a polynomial in the variable.

    It has no repeated factor, and none without the variable.
    """
    field, x = equation.field, equation.field.variables[variable]
    for _ in range(_MAX_LAYERS):
        factors = [p for p, _ in field.factors(equation.num)[1] if field.variables_of(p) >> variable & 1]
        for factor, _ in field.factors(equation.num)[1]:
            field.assume(factor if factor not in factors else field.one)
        equation = field.lift(prod((p for p in factors if not _is_exponential(field, p)), start=field.one))
        moving = [g for g in field.support(equation.num) if g.variables >> variable & 1]
        if moving == [x]:
            return equation
        if not moving:
            break
        equation = _without(equation, moving)
    raise GaveUp("one of them cannot be solved for its leading derivative")


def _is_exponential(field: Field, factor: Poly) -> bool:
    return len(factor) == 1 and field.support(factor)[0].kind == Kind.EXP


def _without(equation: Frac, moving: list[Generator]) -> Frac:
    """The equation without the outermost of the functions `moving`, which hold the leader."""
    field, outer = equation.field, moving[-1]
    parts = field.powers(equation.num, outer.index)
    if outer.kind == Kind.ROOT and outer.radicand is not None:
        return field.lift(
            field.resultant(equation.num, outer.poly**outer.order - outer.radicand, outer.index)
        )
    if len(moving) > 1 or len(parts) != 2 or min(parts):
        raise GaveUp("one of them cannot be solved for its leading derivative")
    value = (
        any_root(field.quotient(-parts[0], parts[max(parts)]), max(parts))
        if max(parts) > 1
        else field.quotient(-parts[0], parts[1])
    )
    field.assume(parts[0] * parts[max(parts)])
    argument = outer.argument
    if outer.kind == Kind.EXP and argument is not None:
        logarithms = [
            g for g in field.support(argument.num) if g.kind == Kind.LOG and g.variables == outer.variables
        ]
        if logarithms and logarithms[0].argument is not None:  # It is a power with a symbolic exponent.
            return logarithms[0].argument - exp(log(value) * logarithms[0].value / argument)
        return argument - log(value)
    if outer.kind == Kind.LOG and argument is not None:
        return argument - exp(value)
    if outer.kind in WAVES and argument is not None:
        return argument - coefficient(
            field, (sp.asin if outer.kind == Kind.SIN else sp.acos)(field.expr(value))
        )
    if outer.expr.func in _INVERSES:
        return coefficient(field, outer.expr.args[0] - _INVERSES[outer.expr.func](field.expr(value)))
    raise GaveUp("one of them cannot be solved for its leading derivative")


def radical_root(equation: Frac, variable: int) -> Frac:
    """A root of a quadratic or a binomial in the variable."""
    field = equation.field
    parts = field.powers(equation.num, field.variables[variable].index)
    degree = max(parts)
    field.assume(parts[degree])
    if len([p for p, _ in field.factors(equation.num)[1]]) == 1:
        if parts.keys() == {0, degree}:
            return any_root(field.quotient(-parts[0], parts[degree]), degree)
        if degree == 2:
            c, b, a = (field.lift(parts[k]) for k in range(3))
            return (any_root(b * b - a * c * 4, 2) - b) / (a * 2)
    raise GaveUp("one of them is a product, or has too high a degree in its leading derivative")
