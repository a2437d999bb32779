"""Brings an equation that is not linear in its leading derivative to a form that can be used."""

from __future__ import annotations

from contextlib import suppress
from math import prod
from typing import NamedTuple

import sympy as sp
from flint import acb

from ..budget import GaveUp
from ..expressions.restriction import Singular, at_point
from ..field.ball import POINTS, is_zero_at_sample, roots_at, value_at
from ..field.differential import Field, Frac, Generator
from ..field.elementary import exp, log
from ..field.radicals import any_root, shares_factor
from ..field.ring import Poly
from ..field.traits import WAVES, Kind
from ..reading.coefficients import coefficient
from .space import JetSpace

_INVERSES = {sp.atan: sp.tan, sp.asin: sp.sin, sp.acos: sp.cos, sp.asinh: sp.sinh, sp.atanh: sp.tanh}
_MAX_LAYERS = 4


class Polynomial(NamedTuple):
    equation: Frac
    dropped: Poly  # the factors that were left out
    is_one_root: bool  # whether a function with several real inverses was undone


def as_polynomial(jets: JetSpace, equation: Frac, variable: int) -> Polynomial:
    """An equation with the same solutions, on some branch, that is a polynomial in the variable.

    It has no repeated factor, and none without the variable.
    """
    field, x = equation.field, equation.field.variables[variable]
    given, dropped, has_radicals, is_one_root = equation, field.one, False, False
    for _ in range(_MAX_LAYERS):
        every = [p for p, _ in field.factors(equation.num)[1]]
        factors = [p for p in every if field.variables_of(p) >> variable & 1]
        for factor in (p for p in every if p not in factors):
            field.assume(factor)
            dropped *= factor if not has_radicals or _solves(factor, given) else field.one
        dropped *= prod((p for p in factors if _is_exponential(field, p)), start=field.one)
        equation = field.lift(prod((p for p in factors if not _is_exponential(field, p)), start=field.one))
        moving = [g for g in field.support(equation.num) if g.variables >> variable & 1]
        if moving == [x] and has_radicals:
            derivatives = sum(1 << v for v, jet in jets.jets.items() if jet.order)
            real = any(g in jets.moduli and g.variables >> variable & 1 for g in field.support(given.num))
            poles = [e.den for e in jets.equations if field.variables_of(e.den) >> variable & 1]
            equation, varies = _true_roots(given, equation, x, derivatives, poles, real=real)
            is_one_root |= varies
        if moving == [x]:
            return Polynomial(equation, dropped, is_one_root)
        if not moving:
            break
        has_radicals |= moving[-1].kind == Kind.ROOT
        is_even = moving[-1].kind != Kind.ROOT and not equation.num.degrees()[moving[-1].index] % 2
        is_power = moving[-1].kind == Kind.EXP and moving[-1].expr.is_Pow
        is_one_root |= moving[-1].kind in WAVES or is_power or (is_even and moving[-1].kind != Kind.EXP)
        equation = _without(equation, moving)
    raise GaveUp("one of them cannot be solved for its leading derivative")


def _solves(factor: Poly, equation: Frac) -> bool:
    """Whether a linear factor is the equation's own, and did not only come with the clearing of a root."""
    field = equation.field
    for x in (g for g in field.support(factor) if g.kind == Kind.VARIABLE and factor.degrees()[g.index] == 1):
        place = field.expr(_explicit_roots(field.coefficients(factor, x.index))[0])
        with suppress(Singular):
            return is_zero_at_sample(at_point(field.expr(equation), {x.expr: place}), 0, field.budget)
    return False


def _true_roots(
    given: Frac, polynomial: Frac, x: Generator, derivatives: int, poles: list[Poly], *, real: bool
) -> tuple[Frac, bool]:
    """Clearing a radical adds the roots that belong to its other signs, and its poles.

    Values at points tell them apart. The result is the factor that solves `given` at the first point where
    any does, and whether other factors may do so elsewhere. Under an absolute value only `real` roots count.
    """
    field = given.field
    equation, divisors = field.expr(given), [field.poly_expr(p) for p in poles]

    def solves(root: acb | None, point: int) -> bool:
        if root is None or (real and not root.imag.contains(0)):
            return False
        others = (value_at(e, point, field.budget, {x.expr: root}) for e in divisors)
        if any(other is None or other.contains(0) for other in others):
            return False
        return is_zero_at_sample(equation, point, field.budget, {x.expr: root})

    found: list[tuple[Frac, set[int]]] = []
    for factor, _ in field.factors(polynomial.num)[1]:
        coefficients = field.coefficients(factor, x.index)
        if len(coefficients) > 3:
            exprs = list(map(field.expr, coefficients))
            verdicts = {k: [solves(z, k) for z in roots_at(exprs, k, field.budget)] for k in range(POINTS)}
            points = {k for k, own in verdicts.items() if any(own)}
            # Roots that vary with other derivatives continue into each other, and so have one symmetry group.
            if (
                points
                and not all(verdicts[min(points)])
                and not any(c.variables & derivatives for c in coefficients)
            ):
                raise GaveUp("one of them has too high a degree in its leading derivative")
            found.append((field.lift(factor), points))
            continue
        valid = [
            (
                x.value - root,
                {k for k in range(POINTS) if solves(value_at(field.expr(root), k, field.budget), k)},
            )
            for root in _explicit_roots(coefficients)
        ]
        found += [(field.lift(factor), valid[0][1])] if valid[0][1] == valid[-1][1] else valid
    if (first := min((k for _, points in found for k in points), default=None)) is None:
        raise GaveUp("one of them has no solution with the principal values of its roots")
    kept = prod((factor for factor, points in found if first in points), start=field.ONE)
    # Samples cannot show that a root which varies is false everywhere.
    others = [
        f.num
        for f, points in found
        if first not in points and not any(shares_factor(f.num, p) for p in poles)
    ]
    may_hold = any(g is not x and not g.expr.is_number for g in field.support(*others))
    # If the leader stands beside the root too, a parameter beyond the samples may make a kept root false.
    is_mixed = given.num.degrees()[x.index] > 0 and kept.num.degrees()[x.index] > 1
    may_hold |= real and is_mixed and any(g.kind == Kind.PARAMETER for g in field.support(kept.num))
    return field.lift(kept.num), may_hold or len({frozenset(points) for _, points in found if points}) > 1


def _explicit_roots(coefficients: list[Frac]) -> list[Frac]:
    if len(coefficients) == 2:
        return [-coefficients[0] / coefficients[1]]
    c, b, a = coefficients
    root = any_root(b * b - a * c * 4, 2)
    return [(root * sign - b) / (a * 2) for sign in (1, -1)]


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
        inverse = _INVERSES[outer.expr.func](level := field.expr(value))
        error = outer.expr.func(inverse, evaluate=False) - level
        if (
            level.is_number
            and (size := value_at(error, 0, field.budget)) is not None
            and not size.contains(0)
        ):
            raise GaveUp(f"one of them has no solution, since {outer.expr.func} never has the value {level}")
        return coefficient(field, outer.expr.args[0] - inverse)
    raise GaveUp("one of them cannot be solved for its leading derivative")


def radical_root(equation: Frac, variable: int) -> Frac:
    """A root of an irreducible quadratic or binomial in the variable."""
    field = equation.field
    parts = field.powers(equation.num, field.variables[variable].index)
    degree = max(parts)
    field.assume(parts[degree])
    if parts.keys() == {0, degree}:
        return any_root(field.quotient(-parts[0], parts[degree]), degree)
    if degree == 2:
        c, b, a = (field.lift(parts[k]) for k in range(3))
        field.assume((b * b - a * c * 4).num)
        return _explicit_roots([c, b, a])[0]
    raise GaveUp("one of them is a product, or has too high a degree in its leading derivative")
