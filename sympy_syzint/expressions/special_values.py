"""Puts special values for parameters and given functions into expressions."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import sympy as sp
from sympy.matrices.expressions.matexpr import MatrixElement

from ..errors import InputError
from ..field.undefined_functions import as_call, with_meanings
from .algebra import Algebra
from .reality import is_declared_complex

Rule = Mapping[Any, sp.Expr]  # a value for each of some symbols, and a Lambda for each of some functions


def specialised(expr: Any, rule: Rule) -> Any:
    """`expr` with the values in it."""
    functions = {key: value for key, value in rule.items() if isinstance(value, sp.Lambda)}
    symbols = {key: value for key, value in rule.items() if key not in functions}

    def visit(node: sp.Basic) -> sp.Basic:
        if node in symbols:
            return symbols[node]
        if not node.args or isinstance(node, sp.CRootOf):
            return node
        binds = isinstance(node, sp.Derivative | sp.Integral | sp.Sum | sp.Product)
        if binds and (bound := {s: symbols[s] for s in node.variables if s in symbols}):
            rest = {key: value for key, value in rule.items() if key not in bound}
            return with_meanings(specialised(node, rest), bound)
        if (call := as_call(node)) is not None and call.function in functions:
            value = functions[call.function]
            if value.expr.is_number:
                return sp.S.Zero if any(call.counts) else value.expr
            if len(value.variables) != len(call.args):
                raise InputError(f"{call.function} takes {len(call.args)} arguments, and {value} does not")
            slope = value.expr.diff(*zip(value.variables, call.counts, strict=True))
            return with_meanings(slope, dict(zip(value.variables, map(visit, call.args), strict=True)))
        return node.func(*map(visit, node.args))

    return visit(expr)


def parameters_in(expr: sp.Basic) -> set[sp.Expr]:
    """The free symbols. An entry such as a[0] counts as one, and its base does not."""
    entries = expr.atoms(sp.Indexed, MatrixElement)
    return {*entries, *(expr.xreplace({e: sp.Dummy() for e in entries}).free_symbols & expr.free_symbols)}


def is_zero_at(expr: sp.Expr, rule: Rule, algebra: Algebra) -> bool | None:
    """Whether `expr` is identically zero for those values; None if that cannot be decided."""
    algebra.budget.check_time()
    value = specialised(expr, rule)
    return None if value.has(sp.nan, sp.zoo) else algebra.is_zero(value)


def is_possible(symbol: Any, value: sp.Expr, reals: Sequence[Any] = ()) -> bool:
    """Whether nothing that is declared of a parameter or a function rules the value out.

    The `reals` count as real, although they are not declared so.
    """
    facts = {"real": True} if symbol in reals else {}
    if isinstance(value, sp.Lambda):
        facts, value = facts | dict(symbol.default_assumptions), value.expr
    else:
        facts |= getattr(symbol, "assumptions0", {})
    value = value.xreplace(
        {s: sp.Dummy(real=True) for s in reals if isinstance(s, sp.Basic) and not s.is_real}
    )
    return not any(getattr(value, f"is_{fact}", None) is (not holds) for fact, holds in facts.items())


def imaginary_part(value: sp.Expr) -> sp.Expr:
    """Of a rational function with I in it, for real symbols. For anything else it is zero."""
    if not (value.has(sp.I) and value.is_rational_function()):
        return sp.S.Zero
    real = {s: sp.Dummy(real=True) for s in parameters_in(value) if not is_declared_complex(s)}
    return sp.factor(sp.im(value.xreplace(real))).xreplace({dummy: s for s, dummy in real.items()})
