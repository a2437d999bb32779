"""Expressions as a graph in which equal parts are one node, so that high derivatives stay small."""

from __future__ import annotations

import time
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from enum import Enum, auto
from typing import Any

SMALL = "small"  # a constant that shrinks as the precision grows, for limits


class CannotEvaluate(Exception):
    """The witness has no verdict, and the message says why."""


class Op(Enum):
    CONSTANT = auto()  # `data` is an integer or a SymPy number
    VARIABLE = auto()  # `data` is a symbol
    SUM = auto()
    PRODUCT = auto()
    POWER = auto()
    CONJUGATE = auto()
    FUNCTION = auto()  # `data` is a known function
    JET = auto()  # `data` is an undefined function, and how often it is differentiated in each argument
    INTEGRAL = auto()  # the arguments are the integrand, its bound variable, and one or two limits


class Node:
    __slots__ = ("args", "data", "mask", "op")

    def __init__(self, op: Op, data: Any, args: tuple[Node, ...], mask: int) -> None:
        self.op, self.data, self.args = op, data, args
        self.mask = mask  # a bit for each variable that occurs


# The derivative of a node of the kind FUNCTION or POWER in one of its arguments.
Slope = Callable[[Node, int], Node]


class Graph:
    def __init__(self, slope: Slope, work: float, deadline: float | None) -> None:
        """`work` bounds the number of operations, and `deadline` is a time on the monotonic clock."""
        self.slope = slope
        self._work, self._deadline = work, deadline
        self._nodes: dict[Hashable, Node] = {}
        self._variables = 0
        self._partials: dict[Node, Derivation] = {}
        self.zero, self.one, self.minus_one = map(self.constant, (0, 1, -1))

    def spend(self, work: int = 1) -> None:
        self._work -= work
        if self._work < 0:
            raise CannotEvaluate("the expressions are too large")
        if self._deadline is not None and time.monotonic() > self._deadline:
            raise CannotEvaluate("out of time")

    def node(self, op: Op, data: Any, args: tuple[Node, ...] = ()) -> Node:
        key = (op._value_, data, args)
        found = self._nodes.get(key)
        if found is None:
            self.spend()
            mask = 0
            for arg in args:
                mask |= arg.mask
            if op is Op.VARIABLE:
                mask, self._variables = 1 << self._variables, self._variables + 1
            self._nodes[key] = found = Node(op, data, args, mask)
        return found

    def constant(self, value: Any) -> Node:
        return self.node(Op.CONSTANT, value)

    def fresh_variable(self) -> Node:
        return self.node(Op.VARIABLE, self._variables)

    def sum(self, terms: Iterable[Node]) -> Node:
        kept = tuple([term for term in terms if term is not self.zero])
        return self.node(Op.SUM, None, kept) if len(kept) > 1 else kept[0] if kept else self.zero

    def product(self, *factors: Node) -> Node:
        if self.zero in factors:
            return self.zero
        kept = tuple([factor for factor in factors if factor is not self.one])
        return self.node(Op.PRODUCT, None, kept) if len(kept) > 1 else kept[0] if kept else self.one

    def difference(self, left: Node, right: Node) -> Node:
        return self.sum([left, self.product(self.minus_one, right)])

    def power(self, base: Node, exponent: Node) -> Node:
        if exponent is self.zero:
            return self.one
        return base if exponent is self.one else self.node(Op.POWER, None, (base, exponent))

    def integral(self, integrand: Node, bound: Node, ends: Sequence[Node]) -> Node:
        return (
            self.zero if integrand is self.zero else self.node(Op.INTEGRAL, None, (integrand, bound, *ends))
        )

    def diff(self, node: Node, by: Node, count: int = 1) -> Node:
        """The partial derivative in a variable, or in any node that is regarded as one."""
        if by not in self._partials:
            self._partials[by] = Derivation(self, {by: self.one})
        for _ in range(count):
            node = self._partials[by](node)
        return node

    def diff_by(self, node: Node, variables: Sequence[Node], counts: Iterable[int]) -> Node:
        for variable, count in zip(variables, counts, strict=True):
            node = self.diff(node, variable, count)
        return node

    def substituted(self, node: Node, values: Mapping[Node, Node]) -> Node:
        """Bound variables are fresh ones, so no value can be captured by an integral."""
        done = {old: new for old, new in values.items() if old is not new}
        mask = _mask(done)

        def visit(node: Node) -> Node:
            if node not in done:
                if not node.args or not (node.mask & mask or mask < 0):
                    return node
                args = tuple([visit(arg) for arg in node.args])
                if node.op is Op.SUM:
                    done[node] = self.sum(args)
                elif node.op is Op.PRODUCT:
                    done[node] = self.product(*args)
                else:
                    done[node] = self.node(node.op, node.data, args)
            return done[node]

        return visit(node)


def _mask(nodes: Iterable[Node]) -> int:
    """The variables that an expression must have in order to hold one of `nodes`; -1 if that is unknown."""
    mask = 0
    for node in nodes:
        mask |= node.mask or -1
    return mask


def parts(*roots: Node) -> Iterator[Node]:
    """Every node under `roots`, once."""
    stack, seen = list(roots), set()
    while stack:
        if (node := stack.pop()) not in seen:
            seen.add(node)
            stack += node.args
            yield node


class Derivation:
    """The derivative along a direction in which each of some nodes changes at a given rate."""

    def __init__(self, graph: Graph, rates: Mapping[Node, Node]) -> None:
        self.graph = graph
        self._known = dict(rates)
        self._mask = _mask(rates)

    def __call__(self, node: Node) -> Node:
        found = self._known.get(node)
        if found is None:
            if not node.args or not (node.mask & self._mask or self._mask < 0):
                return self.graph.zero
            self._known[node] = found = self._derive(node)
        return found

    def _derive(self, node: Node) -> Node:
        graph, op, args = self.graph, node.op, node.args
        if op is Op.SUM:
            return graph.sum(map(self, args))
        if op is Op.CONJUGATE:
            return graph.node(op, None, (self(args[0]),))
        if op is Op.INTEGRAL:
            return self._leibniz(*args)
        terms = []
        for i, arg in enumerate(args):
            if (rate := self(arg)) is graph.zero:
                continue
            if op is Op.PRODUCT:
                terms.append(graph.product(*args[:i], rate, *args[i + 1 :]))
            elif op is Op.JET:
                function, counts = node.data
                raised = (*counts[:i], counts[i] + 1, *counts[i + 1 :])
                terms.append(graph.product(graph.node(op, (function, raised), args), rate))
            else:
                terms.append(graph.product(graph.slope(node, i), rate))
        return graph.sum(terms)

    def _leibniz(self, integrand: Node, bound: Node, *ends: Node) -> Node:
        graph = self.graph
        terms = [graph.integral(self(integrand), bound, ends)]
        for end, sign in zip(reversed(ends), (graph.one, graph.minus_one), strict=False):
            if (rate := self(end)) is not graph.zero:
                terms.append(graph.product(sign, graph.substituted(integrand, {bound: end}), rate))
        return graph.sum(terms)
