"""Brings an equation that is not linear in its leading derivative to a form that can be used."""

from __future__ import annotations

from math import prod
from typing import NamedTuple

import sympy as sp

from ...field.ball import POINTS, value_at
from ...field.budget import GaveUp
from ...field.differential import Field, Frac, Generator
from ...field.elementary import exp, log
from ...field.radicals import any_root
from ...field.ring import Poly
from ...field.traits import WAVES, Kind
from ...field.undefined_functions import substituted
from ...translation.coefficients import coefficient

_INVERSES = {sp.atan: sp.tan, sp.asin: sp.sin, sp.acos: sp.cos, sp.asinh: sp.sinh, sp.atanh: sp.tanh}
_MAX_LAYERS = 4


class Polynomial(NamedTuple):
    equation: Frac
    dropped: Poly  # the factors that were left out
    is_one_root: bool  # whether a function with several real inverses was undone


def as_polynomial(equation: Frac, variable: int) -> Polynomial:
    """An equation with the same solutions, on some branch, that is a polynomial in the variable.

    It has no repeated factor, and none without the variable.
    """
    field, x = equation.field, equation.field.variables[variable]
    given, dropped, has_radicals, is_one_root = equation, field.one, False, False
    for _ in range(_MAX_LAYERS):
        factors = [p for p, _ in field.factors(equation.num)[1] if field.variables_of(p) >> variable & 1]
        for factor in (p for p, _ in field.factors(equation.num)[1] if p not in factors):
            field.assume(factor)
            dropped *= field.one if has_radicals else factor
        equation = field.lift(prod((p for p in factors if not is_exponential(field, p)), start=field.one))
        moving = [g for g in field.support(equation.num) if g.variables >> variable & 1]
        if moving == [x] and has_radicals:
            equation, elsewhere = _true_roots(given, equation, x)
            dropped *= elsewhere
        if moving == [x]:
            return Polynomial(equation, dropped, is_one_root)
        if not moving:
            break
        has_radicals |= moving[-1].kind == Kind.ROOT
        is_even = moving[-1].kind != Kind.ROOT and not equation.num.degrees()[moving[-1].index] % 2
        is_one_root |= moving[-1].kind in WAVES or (is_even and moving[-1].kind != Kind.EXP)
        equation = _without(equation, moving)
    raise GaveUp("one of them cannot be solved for its leading derivative")


def _true_roots(given: Frac, polynomial: Frac, x: Generator) -> tuple[Frac, Poly]:
    """Clearing a radical adds the roots that belong to its other signs, and values at points tell them apart.

    The result is the factor that solves `given` at the first point where any does, and the factor that does
    so only elsewhere. A factor of a higher degree stays, since its roots continue into each other.
    """
    field = given.field
    found: list[tuple[Poly, set[int]]] = []
    for factor, _ in field.factors(polynomial.num)[1]:
        roots = _separate_roots(field.lift(factor), x)
        found += [] if roots else [(factor, set(range(POINTS)))]
        for root in roots:
            residual = substituted(field.poly_expr(given.num), x.expr, field.expr(root))
            values = {point: value_at(residual, point, field.budget) for point in range(POINTS)}
            found.append(((x.value - root).num, {k for k, v in values.items() if v is None or v.contains(0)}))
    if (first := min((k for _, points in found for k in points), default=None)) is None:
        raise GaveUp("one of them has no solution with the principal values of its roots")
    here = prod((p for p, points in found if first in points), start=field.one)
    elsewhere = prod((p for p, points in found if points and first not in points), start=field.one)
    return field.lift(field.reduce(here)), field.reduce(elsewhere)


def _separate_roots(factor: Frac, x: Generator) -> list[Frac]:
    """The roots of an irreducible polynomial in x, if they need no radical that varies."""
    field = factor.field
    parts = field.powers(factor.num, x.index)
    if max(parts) > 2:
        if not any(map(field.variables_of, parts.values())):
            raise GaveUp("one of them has too high a degree in its leading derivative")
        return []
    c, b, a = (field.lift(parts.get(k, field.zero)) for k in range(3))
    if not a:
        return [-c / b]
    square = b * b - a * c * 4
    if any(k % 2 and field.variables_of(p) for p, k in field.factors(square.num)[1]):
        return []
    return [(any_root(square, 2) * sign - b) / (a * 2) for sign in (1, -1)]


def is_exponential(field: Field, factor: Poly) -> bool:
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
