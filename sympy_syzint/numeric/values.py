"""Puts the user's numbers and functions into an answer, and brings it to a form that can be evaluated."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import product
from typing import Any, NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef, UndefinedFunction

from ..errors import InputError, InputTypeError
from ..expressions.restriction import Singular, at_point
from ..field.undefined_functions import outermost, with_meanings
from ..line.jumps import STAIRS, has_jumps, with_heavisides, with_impulses, without_kinks
from ..reading.containers import expression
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

    def on(self, domain: Mapping[sp.Symbol, tuple[sp.Expr, sp.Expr]], given: sp.Basic) -> Values:
        """The values without the jumps on the edge of the domain, where the answer takes them as smooth."""
        functions = dict(self.functions)
        for function, meaning in self.functions.items():
            calls = {call.args for call in given.atoms(AppliedUndef) if call.func == function}
            if (
                len(calls) == 1
                and len(args := calls.pop()) == len(meaning.variables)
                and set(args) <= domain.keys()
            ):
                ends = sp.Tuple(*(domain[v] for v in args)).xreplace(self.numbers)
                functions[function] = sp.Lambda(meaning.variables, _within(meaning, ends, self.numbers))
        return self._replace(functions=functions)

    def put_in(self, expr: sp.Basic) -> sp.Basic:
        for function, meaning in self.functions.items():
            for call in expr.atoms(AppliedUndef):
                if call.func == function and len(call.args) != len(meaning.variables):
                    raise InputError(f"{call} has not as many arguments as its value {meaning}")
            expr = expr.replace(function, meaning)
        if self.functions:
            for stairs in (node for d in expr.atoms(sp.Derivative) for node in d.atoms(*STAIRS)):
                raise InputError(
                    f"the answer needs the derivative of {stairs}; write its steps with Heaviside"
                )
            expr = with_impulses(expr, ())
            expr = expr.replace(
                lambda e: isinstance(e, sp.Derivative), lambda e: e.expr.diff(*e.variable_count)
            )
            expr = expr.replace(lambda e: isinstance(e, sp.Subs), lambda e: e.doit(deep=False))
        return expr.xreplace(self.numbers)


def _within(meaning: sp.Lambda, ends: sp.Tuple, numbers: Mapping[sp.Expr, sp.Expr]) -> sp.Expr:
    variables, expr = meaning.variables, meaning.expr.xreplace(numbers)
    if not has_jumps([expr], variables, kinks=True) or expr.has(*STAIRS):
        return expr
    plain, rule = without_kinks(with_heavisides(expr, variables), variables), {}
    for step, (v, own) in product(plain.atoms(sp.Heaviside), zip(variables, ends, strict=True)):
        if step.free_symbols == {v} and (slope := step.args[0].diff(v)).is_number:
            for end, side in zip(own, (1, -1), strict=True):
                if sp.expand(step.args[0].xreplace({v: end})) == 0:
                    rule[step] = sp.Heaviside(side * slope)
    return plain.xreplace(rule) if rule else expr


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
