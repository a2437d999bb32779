"""Puts the user's numbers and functions into an answer, and brings it to a form that can be evaluated."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef, UndefinedFunction

from ..budget import Budget
from ..errors import InputError, InputTypeError
from ..expressions.algebra import Algebra
from ..expressions.restriction import Singular, at_point
from ..field.undefined_functions import outermost, with_meanings
from ..line.breaks import criticals
from ..line.jumps import has_jumps, with_heavisides, with_impulses, without_kinks
from ..line.order import CannotTell, Order
from ..line.zeros import Line
from ..reading.containers import expression
from ..reading.data import calls_in
from ..reading.domain import Range
from ..reading.floats import exact


class Values(NamedTuple):
    numbers: dict[sp.Expr, sp.Expr]
    functions: dict[UndefinedFunction, sp.Lambda]

    @classmethod
    def of(cls, given: Any) -> Values:
        if given is not None and not isinstance(given, Mapping):
            raise InputTypeError(
                f"values must be a mapping such as {{k: 1, f: Lambda(x, x**2)}}, not {given!r}"
            )
        found = cls({}, {})
        for key, value in (given or {}).items():
            if not isinstance(key, sp.Expr | UndefinedFunction):
                raise InputTypeError(f"the keys of values must be symbols or functions, and {key!r} is not")
            value = value if isinstance(value, sp.Lambda) else expression(value, "the values")
            if (
                isinstance(key, AppliedUndef)
                and not isinstance(value, sp.Lambda)
                and all(a.is_Symbol for a in key.args)
            ):
                value = sp.Lambda(key.args, value)
            if isinstance(key, UndefinedFunction | AppliedUndef) != isinstance(value, sp.Lambda):
                raise InputTypeError(
                    f"the value of {key} must be a {'number' if key.is_Atom is True else 'Lambda'}"
                )
            if isinstance(value, sp.Lambda):
                found.functions[key.func if isinstance(key, AppliedUndef) else key] = sp.Lambda(
                    value.signature, exact(value.expr)
                )
            else:
                found.numbers[key] = exact(value)
        for symbol, value in found.numbers.items():
            facts = ("positive", "negative", "nonnegative", "nonpositive", "real", "integer", "nonzero")
            for fact in (
                f for f in facts if getattr(symbol, f"is_{f}") and getattr(value, f"is_{f}") is False
            ):
                raise InputError(f"{symbol} is declared {fact}, and {value} is not")
        return found

    def on(self, domain: Mapping[sp.Symbol, Range], given: sp.Basic, answer: sp.Basic) -> Values:
        """The values as the `answer` takes them: with unit steps for their jumps, and none on an edge."""
        functions = {}
        for function, meaning in self.functions.items():
            calls = {call.args for call in given.atoms(AppliedUndef) if call.func == function}
            args = calls.pop() if len(calls) == 1 else ()
            is_plain = len(args) == len(meaning.variables) and set(args) <= domain.keys()
            ends = [domain[v] for v in args] if is_plain else [(-sp.oo, sp.oo)] * len(meaning.variables)
            ranges = dict(zip(meaning.variables, sp.Tuple(*ends).xreplace(self.numbers), strict=True))
            own = _within(meaning.expr.xreplace(self.numbers), ranges)
            if any(node.has(function) for node in answer.atoms(sp.Derivative)):
                places = (
                    call.args for call in calls_in(answer.xreplace(self._free(answer)), [function]).values()
                )
                _require_derivative(function, own, ranges, places)
            functions[function] = sp.Lambda(meaning.variables, own)
        return self._replace(functions=functions)

    def _free(self, expr: sp.Basic) -> dict[sp.Expr, sp.Expr]:
        """The numbers, but for one that has the name of an index."""
        bound = {n for node in expr.atoms(sp.Sum, sp.Integral) for n in node.variables} - expr.free_symbols
        return {symbol: value for symbol, value in self.numbers.items() if symbol not in bound}

    def put_in(self, expr: sp.Basic) -> sp.Basic:
        for function, meaning in self.functions.items():
            for call in expr.atoms(AppliedUndef):
                if call.func == function and len(call.args) != len(meaning.variables):
                    raise InputError(f"{call} has not as many arguments as its value {meaning}")
            expr = expr.replace(function, meaning)
        if self.functions:
            expr = with_impulses(expr, ())
            expr = expr.replace(
                lambda e: isinstance(e, sp.Derivative), lambda e: e.expr.diff(*e.variable_count)
            )
            expr = expr.replace(lambda e: isinstance(e, sp.Subs), lambda e: e.doit(deep=False))
        return expr.xreplace(self._free(expr))


def _within(expr: sp.Expr, ranges: Mapping[sp.Symbol, Range]) -> sp.Expr:
    """SymPy would pull a Piecewise out of the sums and the derivatives around it."""
    variables = list(ranges)
    if not has_jumps([expr], variables, kinks=True):
        return expr
    plain, rule = without_kinks(with_heavisides(expr, variables), variables), {}
    for step, (v, ends) in product(plain.atoms(sp.Heaviside), ranges.items()):
        if step.free_symbols == {v} and (slope := step.args[0].diff(v)).is_number:
            for end, side in zip(ends, (1, -1), strict=True):
                if sp.expand(step.args[0].xreplace({v: end})) == 0:
                    rule[step] = sp.Heaviside(side * slope)
    return plain.xreplace(rule)


def _require_derivative(
    function: UndefinedFunction,
    expr: sp.Expr,
    ranges: Mapping[sp.Symbol, Range],
    places: Iterable[Sequence[sp.Expr]],
) -> None:
    """The answer holds a derivative of the function, and its values at the `places`."""
    steps, order = expr.atoms(sp.Heaviside, sp.DiracDelta), Order(Algebra(ranges, Budget()))
    real = {v: sp.Dummy(real=True) for v in ranges}
    is_smooth = False
    with order.tentatively():
        breaks = criticals(expr.xreplace({step: sp.Dummy() for step in steps}), list(ranges))
        for g in (g for g in breaks if not order.known(g.xreplace(real))):
            v, *others = g.free_symbols
            if others or Line(v, order).zeros([g], *ranges[v], 0):
                raise CannotTell
        is_smooth = True
    if not is_smooth:
        raise InputError(
            f"the answer needs the derivative of {function}; write its jumps and kinks with Piecewise"
        )
    for place, step in product(list(places), steps):
        if sp.expand(step.args[0].xreplace(dict(zip(ranges, place, strict=True)))) == 0:
            raise InputError(
                f"{function} jumps just where the answer takes its value; put it into the problem"
            )


def evaluable(expr: sp.Expr) -> sp.Expr:
    """`expr` with only definite integrals, none of which holds a delta function."""
    expr = expr.replace(
        sp.SingularityFunction, lambda *args: sp.SingularityFunction(*args).rewrite(sp.Heaviside)
    )
    return expr.replace(lambda e: isinstance(e, sp.Integral), _definite)


def _definite(node: sp.Integral) -> sp.Expr:
    integrand, s, ends = outermost(node)
    if len(node.limits) > 1:
        integrand = _definite(integrand)
    if len(ends) < 2:  # Any antiderivative serves, since another only changes the free constants.
        bound = sp.Dummy(s.name)
        start = next((k for k in range(3) if _has_value(integrand, s, k)), 3)
        integrand, s, ends = with_meanings(integrand, {s: bound}), bound, [sp.Integer(start), *(ends or [s])]
    total = sp.S.Zero
    for delta in sorted((d for d in integrand.atoms(sp.DiracDelta) if d.has(s)), key=sp.default_sort_key):
        slope, order, mark = delta.args[0].diff(s), (delta.args[1] if delta.args[1:] else 0), sp.Dummy()
        weight = integrand.xreplace({delta: mark}).diff(mark)
        if slope.has(s) or weight.has(mark):
            raise InputError(f"{delta} must have a linear argument, and be a factor of the data")
        place = sp.expand(s - delta.args[0] / slope)
        inside = sp.Heaviside(ends[1] - place, 1) - sp.Heaviside(ends[0] - place, 0)
        total += with_meanings(weight.diff(s, order), {s: place}) * inside / (abs(slope) * (-slope) ** order)
        integrand = integrand.xreplace({delta: sp.S.Zero})
    return total + (sp.Integral(integrand, (s, *ends)) if integrand != 0 else 0)


def _has_value(expr: sp.Expr, s: sp.Symbol, place: int) -> bool:
    try:
        at_point(expr, {s: sp.Integer(place)})
    except Singular:
        return False
    return True


def has_kernel(expr: sp.Basic, variables: Iterable[sp.Symbol]) -> bool:
    """Whether it is no series, and an integrand in it depends on the variables."""
    own = list(variables)
    return not expr.has(sp.Sum) and any(i.function.has(*own) for i in expr.atoms(sp.Integral))
