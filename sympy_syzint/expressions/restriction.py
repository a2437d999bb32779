"""The value of an expression at the point of a datum, or its limit if it has no value there."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache, partial
from math import factorial

import sympy as sp
from sympy.core.function import AppliedUndef

from ..budget import Budget, allowances
from ..field.undefined_functions import as_call, with_meanings
from ..reading.data import Term
from .algebra import Algebra

_MAX_POLE = 8
_BESSEL = (sp.besselj, sp.bessely, sp.besseli, sp.besselk)


class Singular(Exception):
    """The expression has no value at the point, and no limit that we can find."""


def at_point(expr: sp.Expr, values: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
    """`expr` with all the `values` put in at once. It raises Singular rather than let 0*oo pass for 0."""
    values = {symbol: value for symbol, value in values.items() if symbol != value}

    @cache
    def visit(node: sp.Expr) -> sp.Expr:
        if node in values:
            result = values[node]
        elif not node.free_symbols.intersection(values):
            return node
        elif isinstance(node, sp.Integral):
            result = _integral_at(node, values)
        elif (call := as_call(node)) is not None:
            result = call._replace(args=tuple(map(visit, call.args))).expr()
        elif isinstance(node, sp.Derivative | sp.Subs):
            result = sp.Subs(node, tuple(values), tuple(values.values()))
        else:
            result = node.func(*map(visit, node.args))
        if isinstance(result, sp.Expr) and not isinstance(result, sp.hyper) and _has_no_value(result):
            raise Singular
        return result

    return visit(expr)


def _has_no_value(expr: sp.Expr) -> bool:
    if expr.is_Pow or isinstance(expr, _BESSEL):
        return bool((expr.base if expr.is_Pow else expr.args[1]) == 0)
    return (
        expr in (sp.nan, sp.zoo, sp.oo, -sp.oo)
        or isinstance(expr, sp.AccumBounds)
        or expr.has(sp.zoo, sp.nan)
    )


def _integral_at(integral: sp.Integral, values: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
    integral = with_meanings(integral, values)
    if not isinstance(integral, sp.Integral):
        return integral
    if integral.function.has(sp.nan, sp.zoo):
        raise Singular
    *inner, (bound, *ends) = integral.limits
    for end in ends if not inner else ():
        if not end.is_infinite:
            at_point(integral.function, {bound: end})  # An integral up to a pole need not converge.
    is_empty = any(
        len(own) == 3 and Algebra((), Budget()).is_zero(own[1] - own[2]) for own in integral.limits
    )
    return sp.S.Zero if is_empty else integral


def restricted(
    value: sp.Expr, term: Term, constants: Sequence[sp.Symbol], budget: Budget
) -> tuple[sp.Expr, list[sp.Expr]]:
    """The derivative in `term` of its unknown's `value` at the point, and what must vanish for it to exist.

    `value` is linear in the `constants` and in its free functions.
    """
    variables = term.unknown.args
    counts = [(v, k) for v, k in zip(variables, term.counts, strict=True) if k]
    expr = budget.watching(lambda: value.diff(*counts)) if counts else value
    place = dict(zip(variables, term.point, strict=True))
    with suppress(Singular):
        return budget.watching(lambda: at_point(expr, place)), []
    for variable in sorted(variables, key=lambda v: not place[v].is_infinite):
        # The point is approached in one variable, from above unless the variable is declared negative.
        step, end = sp.Dummy("h", positive=True), place[variable]
        near = sp.sign(end) / step if end.is_infinite else end + (-step if variable.is_nonpositive else step)
        with suppress(Singular):
            moving = budget.watching(partial(at_point, expr, {**place, variable: near}))
            with suppress(Singular):
                return budget.watching(partial(_at_pole, moving, step))
            return _as_limit(moving, step, constants, budget)
    raise Singular


def _at_pole(expr: sp.Expr, step: sp.Symbol) -> tuple[sp.Expr, list[sp.Expr]]:
    """The constant term of a Laurent series, and the coefficients of its negative powers."""
    top, bottom = sp.together(expr).as_numer_denom()
    rest, order = sp.factor_terms(bottom).as_independent(step, as_Add=False), sp.S.Zero
    bottom = rest[0]
    for factor in sp.Mul.make_args(rest[1]):
        base, exponent = factor.as_base_exp()
        order, bottom = (order + exponent, bottom) if base == step else (order, bottom * factor)
    if not (order.is_Integer and 0 < order <= _MAX_POLE):
        raise Singular
    regular, found = top / bottom, []
    for k in range(int(order) + 1):
        found.append(at_point(regular, {step: sp.S.Zero}) / factorial(k))
        regular = regular.diff(step)
    return found[-1], found[:-1]


def _as_limit(
    expr: sp.Expr, step: sp.Symbol, constants: Sequence[sp.Symbol], budget: Budget
) -> tuple[sp.Expr, list[sp.Expr]]:
    """The terms that grow fastest must cancel, then those that grow fastest among the rest, and so on."""
    if any(node.has(step) for node in expr.atoms(AppliedUndef, sp.Integral)):
        raise Singular

    def limit(function: sp.Expr) -> sp.Expr:
        found = budget.call_sympy(
            lambda: sp.limit(function, step, 0, "+"), allowances.LIMIT_CALLS, afresh=True
        )
        if found is None or found.has(sp.Limit, sp.AccumBounds, sp.nan, step):
            raise Singular
        if found.has(sp.oo, -sp.oo, sp.zoo) and not any(
            f.is_infinite for f in sp.Mul.make_args(found) if f.is_number
        ):
            raise Singular
        return found

    def diverges(function: sp.Expr) -> bool:
        return bool(limit(function).has(sp.oo, -sp.oo, sp.zoo))

    parts = {c: expr.diff(c) for c in constants} | {
        sp.S.One: expr.xreplace(dict.fromkeys(constants, sp.S.Zero))
    }
    needed: list[sp.Expr] = []
    for _ in range(_MAX_POLE + len(constants)):
        growing = [weight for weight, part in parts.items() if diverges(part)]
        if not growing:
            return sp.Add(*(weight * limit(part) for weight, part in parts.items())), needed
        fastest = parts[growing[0]]
        for weight in growing[1:]:
            fastest = parts[weight] if diverges(parts[weight] / fastest) else fastest
        ratios = {weight: limit(parts[weight] / fastest) for weight in growing}
        needed.append(sp.Add(*(weight * ratio for weight, ratio in ratios.items())))
        parts |= {weight: sp.expand(parts[weight] - ratio * fastest) for weight, ratio in ratios.items()}
    raise Singular
