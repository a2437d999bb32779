"""Whether the general solution, which is local and generic, is valid where the data is."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from contextlib import suppress
from itertools import combinations, product

import sympy as sp

from ..expressions.algebra import Algebra, jacobian
from ..expressions.reality import has_complex_part, is_declared_complex
from ..expressions.restriction import Singular, at_point
from ..field.undefined_functions import as_call
from ..forms.linalg import determinant
from ..line.breaks import criticals
from ..line.jumps import KINKED
from ..line.order import CannotTell, Order
from ..reading.data import Datum, calls_in
from ..shortcuts import CANONICAL
from ..solution import PDESolution
from .arguments import chart_of


def is_regular_on(general: PDESolution, datum: Datum, algebra: Algebra) -> bool:
    """Whether a solution that is smooth at the data has free functions that are smooth there.

    That is in doubt only where the data runs along a level set of a function's arguments. For example
    x*F(x*y) is 1/y, which is not 0 at x = 0, if F(s) = 1/s.
    """
    for term, item in product(datum.terms, general.free):
        value = general[term.unknown]
        if not item.args or not value.has(item.func):
            continue
        if term.approach is not None and term.coefficient.has(term.approach.symbol):
            return False  # Such a limit is asked of what is not smooth, as in x*u -> 1.
        place = term.place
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


def is_contradiction_sure(general: PDESolution, data: Sequence[Datum], algebra: Algebra) -> bool:
    """Whether every solution near the data has the form of `general`, with the same free functions all over.

    That is in doubt where a coefficient of a derivative vanishes on the data. Between separate data it is
    in doubt unless the arguments of the free functions have connected level sets, the formula no break,
    and each equation a highest derivative whose coefficient never vanishes.
    """
    functions = [u.func for u in general.unknowns if u.args]
    variables, items = general.variables, [item for item in general.free if item.args]
    if not items and len(variables) == 1:
        return True  # The solution of an ODE has been continued.
    is_one_place = len({point for datum in data for point in datum.points}) == 1
    real = {v: sp.Dummy(real=True) if v.is_real is None else v for v in variables}

    def is_unit(c: sp.Expr) -> bool:
        return bool(c.as_independent(*variables, as_Add=False)[1].xreplace(real).is_nonzero)

    for equation in general.equations:
        calls = calls_in(equation, functions)
        marks = {node: sp.Dummy() for node, call in calls.items() if any(call.counts)}
        leading = marks or {node: sp.Dummy() for node in calls}
        marked = equation.xreplace(leading)
        for c, term in product(map(marked.diff, leading.values()), (t for d in data for t in d.terms)):
            try:
                if items and algebra.is_zero(at_point(c, term.place)):
                    return False
            except Singular:
                return False
        if (
            not is_one_place
            and marks
            and not any(is_unit(marked.diff(marks[node])) for node in _highest(marks))
        ):
            return False
    if not items and is_one_place:
        return True
    with suppress(CannotTell):
        found = criticals(sp.Tuple(*general.values.values()), variables)
        rates = (e.xreplace(dict.fromkeys(calls_in(e, functions), sp.Dummy())) for e in general.equations)
        found += [] if is_one_place else criticals(sp.Tuple(*rates), variables)
        is_smooth = all(g.xreplace(real).is_nonzero for g in found)
        arguments = [arg for item in items for arg in item.args]
        return is_smooth and all(
            any(_is_monotonic(arg, v, variables) for v in variables) for arg in arguments
        )
    return False


def _highest(derivatives: Collection[sp.Expr]) -> list[sp.Expr]:
    orders = {node: sum(call.counts) for node in derivatives if (call := as_call(node))}
    return [node for node, order in orders.items() if order == max(orders.values())]


def _is_monotonic(argument: sp.Expr, v: sp.Symbol, variables: Sequence[sp.Symbol]) -> bool:
    """Whether the argument is linear in `v` with a slope that never vanishes. A level set is then a graph."""
    slope = argument.diff(v)
    factors = sp.Mul.make_args(slope)
    return (
        slope != 0
        and not slope.has(v)
        and all(isinstance(f, sp.exp) or not f.has(*variables) for f in factors)
    )


def require_real_arguments(
    answer: sp.Basic, given: sp.Basic, order: Order, more: Sequence[sp.Expr] = ()
) -> None:
    """What jumps has no continuation to complex arguments, such as Laplace's equation gives it. An arctangent
    has one, but it breaks. So the roots of parameters in such arguments, and in `more`, are assumed to be
    real.
    """
    for node in (*answer.atoms(sp.Heaviside, sp.DiracDelta, sp.atan, sp.asinh, *KINKED), *more):
        is_step = isinstance(node, (sp.Heaviside, sp.DiracDelta, *KINKED))
        is_complex = node.has(sp.I) or any(map(is_declared_complex, node.free_symbols))
        if is_step and is_complex and not (isinstance(node, sp.Abs) and has_complex_part(given)):
            raise CannotTell
        for root in sorted(node.atoms(sp.Pow), key=CANONICAL) if node.has(*order.algebra.variables) else ():
            is_constant = not root.exp.is_integer and not root.base.has(*order.algebra.variables, sp.Dummy)
            if is_constant and order.chosen(root.base, 1) < 0:
                raise CannotTell
