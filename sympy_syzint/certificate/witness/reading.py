"""Turns SymPy trees into nodes of the graph, without letting SymPy rewrite them."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from math import inf
from typing import Any, NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef, ArgumentIndexError

from .graph import CannotEvaluate, Graph, Node, Op

Watch = Callable[[Callable[[], Any]], Any]

_LOCALLY_CONSTANT = (sp.Heaviside, sp.DiracDelta, sp.floor, sp.ceiling, sp.KroneckerDelta)


class Hypergeometric(NamedTuple):
    """The function pFq, whose parameters and argument are all arguments of its node."""

    p: int
    q: int


class MeijerG(NamedTuple):
    """Meijer's function, with the sizes of its four groups of parameters."""

    sizes: tuple[int, ...]


class Rule(NamedTuple):
    """A condition on a free function, solved for the derivative `counts` at the plain `arguments`."""

    arguments: tuple[Node, ...]
    counts: tuple[int, ...]
    value: Node


class Expressions:
    """A graph, together with what the undefined functions and symbols in it stand for."""

    def __init__(self, work: float, deadline: float | None, watching: Watch) -> None:
        self.watching = watching
        self.graph = Graph(self._slope, work, deadline)
        self.accuracy = inf  # how many bits of the terms must cancel, if the expressions are rounded
        self.rules: dict[sp.FunctionClass, Rule] = {}
        self._definitions: dict[sp.FunctionClass, tuple[list[Node], Node]] = {}
        self._read: dict[sp.Basic, Node] = {}
        self._templates: dict[tuple[Any, int, int], tuple[list[Node], Node]] = {}

    def define(self, items: Sequence[sp.Expr], values: Sequence[Node]) -> None:
        """From now on, read each applied function or symbol in `items` as its value."""
        arguments = [[self.read(arg) for arg in item.args] for item in items]
        self._read = {expr: node for expr, node in self._read.items() if expr.is_Atom}
        for item, own, value in zip(items, arguments, values, strict=True):
            self._read[item] = value
            if item.args:
                self._definitions[item.func] = own, value

    def with_values(self, exprs: Sequence[sp.Expr], values: Mapping[sp.Expr, Node]) -> list[Node]:
        """`exprs` as they read if the items are defined so. Later expressions are read as before."""
        saved = self._read, dict(self._definitions)
        self.define(list(values), list(values.values()))
        try:
            return list(map(self.read, exprs))
        finally:
            self._read, self._definitions = saved

    def read(self, expr: sp.Basic) -> Node:
        found = self._read.get(expr)
        if found is None:
            self._read[expr] = found = self._convert(expr)
        return found

    def call(self, function: Any, *args: Node) -> Node:
        return self.graph.node(Op.FUNCTION, function, args)

    def _convert(self, expr: sp.Basic) -> Node:
        graph, read = self.graph, self.read
        if expr.is_Add:
            return graph.sum(map(read, expr.args))
        if expr.is_Mul:
            return graph.product(*map(read, expr.args))
        if expr.is_Pow:
            return graph.power(*map(read, expr.args))
        if expr.is_Integer:
            return graph.constant(expr.p)
        if isinstance(expr, sp.Symbol):
            return graph.node(Op.VARIABLE, expr)
        if expr.is_Number or expr.is_NumberSymbol or expr is sp.I or isinstance(expr, sp.CRootOf):
            return graph.constant(expr)
        if isinstance(expr, AppliedUndef):
            return self._undefined(expr)
        if isinstance(expr, sp.Derivative):
            variables, counts = zip(*expr.variable_count, strict=True)
            return graph.diff_by(read(expr.expr), list(map(read, variables)), map(int, counts))
        if isinstance(expr, sp.Subs):
            point = {read(v): read(value) for v, value in zip(expr.variables, expr.point, strict=True)}
            return graph.substituted(read(expr.expr), point)
        if isinstance(expr, sp.Integral):
            return self._integral(expr)
        if isinstance(expr, sp.Piecewise):
            return self._piecewise(expr)
        if isinstance(expr, sp.Abs | sp.sign | sp.re | sp.im | sp.conjugate):
            return self._by_conjugation(expr.func, read(expr.args[0]))
        if isinstance(expr, sp.SingularityFunction):
            distance, exponent = read(expr.args[0] - expr.args[1]), expr.args[2]
            if exponent.is_negative and exponent.is_integer:
                return self.call(sp.DiracDelta, distance, read(-exponent - 1))
            return graph.product(self.call(sp.Heaviside, distance), graph.power(distance, read(exponent)))
        if isinstance(expr, sp.hyper):
            args = (*expr.ap, *expr.bq, expr.argument)
            return self.call(Hypergeometric(len(expr.ap), len(expr.bq)), *map(read, args))
        if isinstance(expr, sp.meijerg):
            groups = (expr.an, expr.aother, expr.bm, expr.bother)
            return self.call(
                MeijerG(tuple(map(len, groups))), *map(read, (*expr.ap, *expr.bq, expr.argument))
            )
        if isinstance(expr, sp.RootSum):
            coefficients, bound = tuple(map(read, expr.poly.all_coeffs())), read(expr.fun.variables[0])
            roots = (
                self.call(sp.RootSum, graph.constant(k), *coefficients) for k in range(len(coefficients) - 1)
            )
            return graph.sum(graph.substituted(read(expr.fun.expr), {bound: root}) for root in roots)
        if isinstance(expr, sp.Function | sp.Max | sp.Min):
            return self.call(expr.func, *map(read, expr.args))
        raise CannotEvaluate(f"{type(expr).__name__} has no numerical value")

    def _undefined(self, expr: AppliedUndef) -> Node:
        args = tuple(map(self.read, expr.args))
        if expr.func in self._definitions:
            arguments, value = self._definitions[expr.func]
            if value is self.graph.zero:
                return value
            return self.graph.substituted(value, dict(zip(arguments, args, strict=True)))
        return self.graph.node(Op.JET, (expr.func, (0,) * len(args)), args)

    def _integral(self, expr: sp.Integral) -> Node:
        graph, node = self.graph, self.read(expr.function)
        for variable, *ends in expr.limits:
            bound = graph.fresh_variable()
            integrand = graph.substituted(node, {self.read(variable): bound})
            node = graph.integral(integrand, bound, [self.read(end) for end in ends or [variable]])
        return node

    def _by_conjugation(self, function: sp.FunctionClass, z: Node) -> Node:
        """These are not holomorphic, but conjugation commutes with derivatives in real variables."""
        graph = self.graph
        mirrored = graph.node(Op.CONJUGATE, None, (z,))
        if function is sp.conjugate:
            return mirrored
        if function is sp.re:
            return graph.product(self.read(sp.S.Half), graph.sum([z, mirrored]))
        if function is sp.im:
            return graph.product(self.read(sp.I / 2), graph.difference(mirrored, z))
        if function is sp.Abs:
            return graph.power(graph.product(z, mirrored), self.read(sp.S.Half))
        return graph.product(z, graph.power(graph.product(z, mirrored), self.read(-sp.S.Half)))

    def _piecewise(self, expr: sp.Piecewise) -> Node:
        """A sum in which each piece is multiplied by 1 where it applies, and by 0 elsewhere."""
        graph, terms, undecided = self.graph, [], self.graph.one
        for value, condition in expr.args:
            holds = self._indicator(condition)
            terms.append(graph.product(undecided, holds, self.read(value)))
            undecided = graph.product(undecided, graph.difference(graph.one, holds))
        return graph.sum(terms)

    def _indicator(self, condition: sp.Basic) -> Node:
        graph = self.graph
        if condition is sp.true:
            return graph.one
        if condition.is_Relational:
            return self.call(condition.rel_op, *map(self.read, condition.args))
        if isinstance(condition, sp.Not):
            return graph.difference(graph.one, self._indicator(condition.args[0]))
        if isinstance(condition, sp.And):
            return graph.product(*map(self._indicator, condition.args))
        if isinstance(condition, sp.Or):
            return self.call(">", graph.sum(map(self._indicator, condition.args)), graph.zero)
        raise CannotEvaluate(f"the condition {condition} has no numerical value")

    def _slope(self, node: Node, slot: int) -> Node:
        graph, function, args = self.graph, node.data, node.args
        if node.op is Op.POWER:
            base, exponent = args
            if slot:
                return graph.product(node, self.call(sp.log, base))
            if isinstance(exponent.data, int) and exponent.op is Op.CONSTANT:
                return graph.product(exponent, graph.power(base, graph.constant(exponent.data - 1)))
            return graph.product(exponent, graph.power(base, graph.difference(exponent, graph.one)))
        if function is sp.exp:
            return node
        if function is sp.log and len(args) == 1:
            return graph.power(args[0], graph.minus_one)
        if function is sp.sin:
            return self.call(sp.cos, *args)
        if function is sp.cos:
            return graph.product(graph.minus_one, self.call(sp.sin, *args))
        if isinstance(function, str) or function in _LOCALLY_CONSTANT:
            return graph.zero
        if isinstance(function, Hypergeometric) and slot == len(args) - 1:
            below = [graph.power(b, graph.minus_one) for b in args[function.p : -1]]
            raised = [graph.sum([a, graph.one]) for a in args[:-1]]
            return graph.product(*args[: function.p], *below, self.call(function, *raised, args[-1]))
        if isinstance(function, MeijerG) and slot == len(args) - 1:
            # Moving the first parameter by one gives z*d/dz of the function, up to a multiple of it.
            i, step = (0, graph.minus_one) if function.sizes[0] else (function.sizes[1], graph.one)
            moved = graph.sum([args[i], step])
            other = self.call(function, *args[:i], moved, *args[i + 1 :])
            own = graph.product(moved if function.sizes[0] else args[i], node)
            return graph.product(
                graph.difference(own, graph.product(step, other)), graph.power(args[-1], graph.minus_one)
            )
        slots, template = self._template(function, len(args), slot)
        return graph.substituted(template, dict(zip(slots, args, strict=True)))

    def _template(self, function: Any, arity: int, slot: int) -> tuple[list[Node], Node]:
        """SymPy's rule for the derivative, at arguments about which it knows nothing."""
        if (function, arity, slot) not in self._templates:
            symbols = [sp.Dummy(f"z{i}", dummy_index=0) for i in range(arity)]
            try:
                rule = function(*symbols).diff(symbols[slot])
            except (ArgumentIndexError, TypeError, ValueError, NotImplementedError):
                rule = None
            if rule is None or rule.has(sp.Derivative, sp.Subs):
                raise CannotEvaluate(f"the derivative of {function} in argument {slot + 1} is not known")
            self._templates[function, arity, slot] = list(map(self.read, symbols)), self.read(rule)
        return self._templates[function, arity, slot]
