"""The value of an expression at a point."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache

import sympy as sp
from sympy.core.function import AppliedUndef

from ..budget import Budget
from ..field.ball import is_zero_at_sample
from ..field.undefined_functions import as_call, with_meanings
from .algebra import Algebra

# SymPy leaves these unevaluated at 0, where they may be infinite.
_SINGULAR_AT_ZERO = (sp.besselj, sp.bessely, sp.besseli, sp.besselk, sp.meijerg, sp.expint, sp.uppergamma)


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
            if isinstance(node, sp.acot) and visit(node.args[0]) == 0:
                raise Singular  # It jumps there.
            result = node.func(*map(visit, node.args))
            result = sp.S.One if isinstance(result, sp.hyper) and result.argument == 0 else result
        if isinstance(result, sp.Expr) and _has_no_value(result):
            raise Singular
        return result

    return visit(expr)


def _has_no_value(expr: sp.Expr) -> bool:
    if expr.is_Pow or isinstance(expr, _SINGULAR_AT_ZERO):
        return bool((expr.base if expr.is_Pow else expr.args[-1]) == 0)
    if isinstance(expr, sp.hyper):
        return len(expr.ap) > len(expr.bq) and sp.expand(expr.argument) == 1
    return (
        expr in (sp.nan, sp.zoo, sp.oo, -sp.oo)
        or isinstance(expr, sp.AccumBounds)
        or expr.has(sp.zoo, sp.nan)
    )


def _integral_at(integral: sp.Integral, values: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
    if any(value.is_infinite and integral.has(symbol) for symbol, value in values.items()):
        raise Singular  # It is a number only once it is shown to converge.
    integral = with_meanings(integral, values)
    if not isinstance(integral, sp.Integral):
        return integral
    if integral.function.has(sp.nan, sp.zoo):
        raise Singular
    *inner, (bound, *ends) = integral.limits
    for end in ends if not inner else ():
        if not end.is_infinite:
            at_point(integral.function, {bound: end})  # An integral up to a pole need not converge.
    widths = (own[2] - own[1] for own in integral.limits if len(own) == 3)
    is_empty = any(not (w.as_coeff_Add()[1].is_Symbol) and Algebra((), Budget()).is_zero(w) for w in widths)
    return sp.S.Zero if is_empty or (len(ends) == 2 and not inner and _is_odd(integral)) else integral


def _is_odd(integral: sp.Integral) -> bool:
    """Whether the halves of a number cancel. SymPy would seek the sign of such an integral for ever."""
    ((s, low, high),) = integral.limits
    if integral.free_symbols or (low + high).is_finite is not True or integral.has(AppliedUndef):
        return False
    both, budget = integral.function + with_meanings(integral.function, {s: low + high - s}), Budget()
    return is_zero_at_sample(both, 0, budget) and bool(Algebra((), budget).is_zero(both))
