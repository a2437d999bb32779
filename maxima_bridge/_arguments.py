"""Checks on the arguments of the public functions. Text is refused, never parsed."""

from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef


def as_expression(value: Any) -> sp.Expr:
    if isinstance(value, int) and not isinstance(value, bool):
        return sp.Integer(value)
    if not isinstance(value, sp.Expr):
        raise TypeError(f"expected a SymPy expression, not {type(value).__name__}")
    return value


def as_equations(equations: Any) -> list[sp.Expr]:
    """Expressions equal to zero, from one equation or several."""
    if isinstance(equations, (sp.Expr, sp.Eq)):
        equations = [equations]
    return [_left_minus_right(equation) for equation in equations]


def _left_minus_right(equation: Any) -> sp.Expr:
    if equation is sp.true or equation is sp.false:  # Eq decides trivial equations by itself
        return sp.Integer(0 if equation else 1)
    return equation.lhs - equation.rhs if isinstance(equation, sp.Eq) else as_expression(equation)


def as_variable(value: Any) -> sp.Symbol:
    if not isinstance(value, sp.Symbol):
        raise TypeError(f"a variable must be a symbol, not {value!r}")
    return value


def as_unknowns(funcs: Any) -> list[sp.Expr]:
    unknowns = [funcs] if isinstance(funcs, sp.Expr) else list(funcs)
    for unknown in unknowns:
        if not isinstance(unknown, (sp.Symbol, AppliedUndef)):
            raise TypeError(f"an unknown must be an applied function or a symbol, not {unknown!r}")
    return unknowns
