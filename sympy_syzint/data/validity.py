"""Whether the general solution, which is local and generic, is valid where the data is."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations, product

import sympy as sp
from flint import acb
from sympy.core.function import AppliedUndef

from ..budget import Budget
from ..expressions.algebra import Algebra, jacobian
from ..expressions.restriction import Singular, at_point
from ..field.ball import value_at
from ..forms.linalg import determinant
from ..reading.data import Datum, calls_in
from ..solution import PDESolution
from .arguments import chart_of

_SAMPLES = 64


def is_regular_on(general: PDESolution, datum: Datum, algebra: Algebra) -> bool:
    """Whether a solution that is smooth at the data has free functions that are smooth there.

    That is in doubt only where the data runs along a level set of a function's arguments. For example
    x*F(x*y) is 1/y, which is not 0 at x = 0, if F(s) = 1/s.
    """
    for term, item in product(datum.terms, general.free):
        value = general[term.unknown]
        if not item.args or not value.has(item.func):
            continue
        place = dict(zip(term.unknown.args, term.point, strict=True))
        try:
            if chart_of([at_point(arg, place) for arg in item.args], datum.running, algebra) is not None:
                continue
            chosen = combinations(term.unknown.args, len(item.args))
            minors = [determinant(jacobian(item.args, own)) for own in chosen]
            nodes = [(v, node) for v in general.values.values() for node in calls_in(v, [item.func])]
            mark = sp.Dummy()
            weights = [v.xreplace({node: mark}).diff(mark) for v, node in nodes]
            for candidates in (minors, weights):
                if not any(algebra.is_zero(at_point(c, place)) is False for c in candidates):
                    return False
        except Singular:
            return False
    return True


def is_continuous_between(general: PDESolution, data: Sequence[Datum], budget: Budget) -> bool:
    """False if the solution of an ODE or the ODE itself is singular between two points of the data.

    Its constants then need not be the same on both sides. Only numbers are examined, not symbolic positions.
    """
    if len(general.variables) != 1:
        return True
    (x,) = general.variables
    ends = [float(p[0]) for datum in data for p in datum.points if p[0].is_number and p[0].is_real]
    if len(set(ends)) < 2:
        return True
    critical: set[sp.Expr] = set()
    for equation in general.equations:
        calls = calls_in(equation, [unknown.func for unknown in general.unknowns])
        if calls:
            top, mark = max(calls, key=lambda node: calls[node].counts), sp.Dummy()
            critical |= _factors(equation.xreplace({top: mark}).diff(mark))
    for node in sp.Tuple(*general.values.values(), *general.equations).atoms(sp.Pow, sp.Function):
        if node.is_Pow and not (node.exp.is_Integer and node.exp > 0):
            critical |= _factors(node.base)
        elif isinstance(node, sp.log | sp.bessely | sp.besselk | sp.Ei | sp.Ci):
            critical.add(node.args[-1])
        elif isinstance(node, sp.tan | sp.cot):
            critical.add((sp.cos if isinstance(node, sp.tan) else sp.sin)(node.args[0]))
    grid = [min(ends) + (max(ends) - min(ends)) * (k + 0.5) / _SAMPLES for k in range(_SAMPLES)]
    for expr in (e for e in critical if e.free_symbols == {x} and not e.has(AppliedUndef, sp.Integral)):
        budget.check_time()
        values = [value_at(expr, 0, budget, {x: acb(s)}) for s in grid]
        signs = [bool(v.real > 0) for v in values if v is not None and v.imag.contains(0)]
        if len(signs) == len(grid) and len(set(signs)) > 1:
            return False
    return True


def _factors(expr: sp.Expr) -> set[sp.Expr]:
    """The factors without their exponents, so that each changes its sign where it vanishes."""
    return {
        factor.as_base_exp()[0]
        for factor in sp.Mul.make_args(sp.factor(expr) if expr.is_polynomial() else expr)
    }
