"""SymPy's ways of writing a derivative of an undefined function with respect to its arguments."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache
from itertools import count
from typing import NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef

from ..shortcuts import derivative, is_differentiable_in


class Call(NamedTuple):
    """`function(*args)`, differentiated `counts[i]` times in argument i."""

    function: sp.FunctionClass
    args: tuple[sp.Expr, ...]
    counts: tuple[int, ...]

    def differentiated(self, slot: int) -> Call:
        return self._replace(counts=tuple(k + (i == slot) for i, k in enumerate(self.counts)))

    def expr(self, *, direct: bool = False) -> sp.Expr:
        """With `direct`, a derivative in a coordinate such as N.x or q(t) is written without `Subs`."""
        args, point = list(self.args), {}
        for slot, order in enumerate(self.counts):
            if order and not _is_lone_symbol(self.args, slot, direct):
                args[slot] = placeholder(f"xi_{slot + 1}")
                point[args[slot]] = self.args[slot]
        result = derivative(
            self.function(*args), [(a, k) for a, k in zip(args, self.counts, strict=True) if k]
        )
        return sp.Subs(result, tuple(point), tuple(point.values())) if point else result


def placeholder(name: str) -> sp.Dummy:
    """A bound symbol that is the same in every run."""
    return sp.Dummy(name, dummy_index=1)


def bound_symbol(k: int) -> sp.Dummy:
    """The variable of an integral that has k others around it or in it. `lambdify` needs a plain name."""
    return placeholder(f"tau_{k}" if k else "tau")


def is_placeholder(symbol: sp.Expr) -> bool:
    return bool(symbol.is_Dummy and symbol.dummy_index == 1)


def _is_lone_symbol(args: Sequence[sp.Expr], slot: int, direct: bool = False) -> bool:
    symbol = args[slot]
    if direct and not symbol.is_Symbol:
        return is_differentiable_in(symbol) and args.count(symbol) == 1
    return bool(symbol.is_Symbol) and not any(
        i != slot and (arg == symbol if arg.is_Symbol else arg.has(symbol)) for i, arg in enumerate(args)
    )


def as_call(expr: sp.Expr) -> Call | None:
    if isinstance(expr, AppliedUndef):
        return Call(expr.func, expr.args, (0,) * len(expr.args))
    inner = as_call(expr.expr) if isinstance(expr, sp.Derivative | sp.Subs) else None
    if inner is None:
        return None
    if isinstance(expr, sp.Subs):
        point = dict(zip(expr.variables, expr.point, strict=True))
        return inner._replace(args=tuple(arg.xreplace(point) for arg in inner.args))
    counts = list(inner.counts)
    for variable, order in expr.variable_count:
        if variable not in inner.args:
            return None
        slot = inner.args.index(variable)
        if variable.is_Symbol and not _is_lone_symbol(inner.args, slot):
            return None
        counts[slot] += int(order)
    return inner._replace(counts=tuple(counts))


def outermost(integral: sp.Integral) -> tuple[sp.Expr, sp.Symbol, list[sp.Expr]]:
    """The integrand, the variable and the limits of the outermost integration."""
    *inner, (bound, *ends) = integral.limits
    return sp.Integral(integral.function, *inner) if inner else integral.function, bound, ends


def substituted(expr: sp.Expr, symbol: sp.Symbol, value: sp.Expr) -> sp.Expr:
    """`expr` at `symbol = value`, where integrals and derivatives keep their meaning."""
    if symbol not in expr.free_symbols:
        return expr
    if expr == symbol:
        return value
    if isinstance(expr, sp.Integral):
        integrand, bound, ends = outermost(expr)
        # The bound variable is another one than `symbol`, and must not capture anything in `value`.
        if bound == symbol or value.has(bound):
            taken = expr.atoms(sp.Dummy) | value.atoms(sp.Dummy) | {symbol}
            dummy = next(
                d for k in count(len(expr.atoms(sp.Dummy))) if (d := placeholder(f"tau_{k}")) not in taken
            )
            integrand, bound, ends = substituted(integrand, bound, dummy), dummy, ends or [bound]
        limit = (bound, *(substituted(end, symbol, value) for end in ends))
        return sp.Integral(substituted(integrand, symbol, value), limit)
    if (call := as_call(expr)) is not None:
        return call._replace(args=tuple(substituted(arg, symbol, value) for arg in call.args)).expr()
    if isinstance(expr, sp.Derivative) and symbol in expr.variables:
        return sp.Subs(expr, symbol, value)
    expr = _with_other_index(expr, {symbol, *value.free_symbols})
    return expr.func(*(substituted(arg, symbol, value) for arg in expr.args))


def _with_other_index(node: sp.Basic, symbols: set[sp.Symbol]) -> sp.Basic:
    """The same sum or product with indices that are none of the `symbols`. Other nodes stay."""
    for index in symbols.intersection(node.variables) if isinstance(node, sp.Sum | sp.Product) else ():
        taken = {s.name for s in (*node.atoms(sp.Symbol), *symbols)}
        name = next(name for k in count(1) if (name := f"{index.name}{k}") not in taken)
        rule, k = {index: sp.Symbol(name, **index.assumptions0)}, node.variables.index(index) + 1
        node = node.func(
            *sp.Tuple(*node.args[:k]).xreplace(rule), (rule[index], *node.args[k][1:]), *node.args[k + 1 :]
        )
    return node


def with_meanings(expr: sp.Basic, meanings: Mapping[sp.Symbol, sp.Expr], *, direct: bool = False) -> sp.Basic:
    """`expr` with other objects for symbols, all at once.

    Unlike `subs`, it keeps partial derivatives partial, and lets no bound variable capture a symbol.
    """
    if not expr.has(sp.Derivative, sp.Integral, sp.Subs, sp.Sum, sp.Product, sp.CRootOf, sp.RootSum):
        return expr.xreplace(meanings)

    @cache
    def rewritten(node: sp.Basic) -> sp.Basic:
        if isinstance(node, sp.CRootOf | sp.RootSum) and not node.free_symbols & meanings.keys():
            return node
        if isinstance(node, sp.RootSum):
            return node.xreplace(meanings)
        if isinstance(node, sp.Integral):
            present = {s: value for s, value in meanings.items() if node.has(s) and s != value}
            is_chained = sp.Tuple(*present.values()).has(*present)
            spare = {s: sp.Dummy(**s.assumptions0) for s in present if is_chained}
            for symbol, value in (*spare.items(), *((spare.get(s, s), e) for s, e in present.items())):
                is_atom = direct and value.is_symbol and is_differentiable_in(value)
                node = node.xreplace({symbol: value}) if is_atom else substituted(node, symbol, value)
            return node
        if isinstance(node, sp.Sum | sp.Product):
            node = _with_other_index(node, {*meanings, *sp.Tuple(*meanings.values()).free_symbols})
        if (call := as_call(node)) is not None:
            return call._replace(args=tuple(map(rewritten, call.args))).expr(direct=direct)
        if (
            node.is_Derivative
            and meanings.keys() & node.variables
            and (done := node.doit(deep=False)) != node
        ):
            return rewritten(done)
        return node.func(*map(rewritten, node.args)) if node.args else meanings.get(node, node)

    return rewritten(expr)


def differentiated(expr: sp.Expr, *variables: sp.Expr) -> sp.Expr:
    """The total derivative. That of SymPy 1.14 has a false term for a slope of F(q(t), q'(t))."""
    for x in variables:
        expr = _slope(expr, x) if x.is_Symbol else expr.diff(x)
    return expr


def _slope(expr: sp.Expr, x: sp.Symbol) -> sp.Expr:
    marks: dict[Call, sp.Expr] = {}

    def marked(node: sp.Basic) -> sp.Basic:
        if not node.has(AppliedUndef) or isinstance(node, sp.Integral | sp.Sum | sp.Product):
            return node
        if (call := as_call(node)) is None:
            if isinstance(node, sp.Derivative | sp.Subs):
                return node if (done := carried_out(node)) == node else marked(done)
            return node.func(*map(marked, node.args))
        if len(call.args) < 2 or not any(arg.has(AppliedUndef) for arg in call.args):
            return node
        return marks.setdefault(call, sp.Function(f"call {len(marks)}", real=node.is_real)(x))

    plain = marked(expr)
    if not marks:
        return plain.diff(x)
    rule = {mark: call.expr(direct=True) for call, mark in marks.items()}
    for call, mark in marks.items():
        slopes = (
            call.differentiated(k).expr(direct=True) * _slope(arg, x) for k, arg in enumerate(call.args)
        )
        rule[mark.diff(x)] = sp.Add(*slopes)
    return plain.diff(x).xreplace(rule)


def carried_out(expr: sp.Expr) -> sp.Expr:
    """An unevaluated derivative or substitution done, with integrals left alone."""
    if (call := as_call(expr)) is not None and len(call.args) > 1 and sp.Tuple(*call.args).has(AppliedUndef):
        return expr
    if not isinstance(expr, sp.Derivative):
        return expr.expr.subs(list(zip(expr.variables, expr.point, strict=True)), simultaneous=True)
    is_nested = any(len(c.args) > 1 and sp.Tuple(*c.args).has(AppliedUndef) for c in expr.atoms(AppliedUndef))
    if is_nested and all(k.is_Integer for _, k in expr.variable_count):
        return differentiated(expr.expr, *expr.variables)
    return expr.expr.diff(*expr.variable_count)


def with_derivatives_done(expr: sp.Expr) -> sp.Expr:
    """`expr`, in which only undefined functions themselves are differentiated."""
    return expr.replace(lambda e: isinstance(e, sp.Derivative | sp.Subs) and as_call(e) is None, carried_out)
