"""Numerical integration of the user's linear ODEs, between two points and across the jumps of a source.

The state holds the derivatives below the highest, the unknown constants, and a last entry 1 for the source.
The transfer matrix takes the state at one point to that at another.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import combinations, pairwise
from math import inf

import sympy as sp

from .flows import runge_kutta
from .graph import CannotEvaluate, Node, Op, parts
from .point import Point
from .verdict import BAD_POINT

Matrix = list[list[complex]]
_MAX_STEPS = 400  # for one leg
_GRID = 300  # cells in which a function that is not linear may change its sign


class NotExplicit(Exception):
    """The equations do not give the highest derivatives in terms of the lower ones."""


def product(a: Matrix, b: Matrix) -> Matrix:
    columns = list(zip(*b, strict=True))
    return [[sum(p * q for p, q in zip(row, column, strict=True) if p) for column in columns] for row in a]


def identity(size: int) -> Matrix:
    return [[complex(i == j) for j in range(size)] for i in range(size)]


class Transfer:
    def __init__(
        self, point: Point, equations: Sequence[sp.Expr], unknowns: Sequence[sp.Expr], x: sp.Symbol
    ) -> None:
        self.point, self.graph, read = point, point.expressions.graph, point.expressions.read
        self.x, self.system = read(x), list(map(read, equations))
        nodes = list(parts(*self.system))
        orders = {
            u: max((n.data[1][0] for n in nodes if n.op is Op.JET and n.data[0] == u.func), default=0)
            for u in unknowns
            if u.args
        }
        self.tops = list(orders.items())
        self.keys = [(u, k) for u, n in self.tops for k in range(n)] + [
            (u, 0) for u in unknowns if not u.args
        ]
        self.unit = 1.0  # The derivative of order k is held times unit**k, so that all are of one size.
        self._jets = [self.graph.diff(read(u), self.x, k) for u, k in (*self.tops, *self.keys)]
        self._deltas = [n for n in nodes if n.op is Op.FUNCTION and n.data is sp.DiracDelta]
        self._rows = list(map(self._linear, self.system))
        self._known: dict[float, Matrix] = {}
        self._fixed = point.moved(dict.fromkeys([*self._jets, *self._deltas], point.mp.zero))

    def _linear(self, node: Node) -> list[Node]:
        """The coefficients of the highest derivatives and of the state. The jets are zero in the last."""
        return [*(self.graph.diff(node, jet) for jet in self._jets), node]

    def _solved(
        self, rows: Sequence[Sequence[Node]], place: float, sources: Sequence[Sequence[Node]] = ()
    ) -> Matrix:
        """Each highest derivative in terms of the state. Other `sources` may replace the lower terms."""
        there, count = self._fixed.moved({self.x: self.point.mp.mpf(place)}), len(self.tops)
        rows = [[*row[:count], *own[count:]] for row, own in zip(rows, sources or rows, strict=True)]
        scales = [*(self.unit**-k for _, k in (*self.tops, *self.keys)), 1]
        table = [
            [
                0j
                if n is self.graph.zero
                else complex(there(n) if n.mask & self.x.mask else self._fixed(n)) * s
                for n, s in zip(row, scales, strict=True)
            ]
            for row in rows
        ]
        for k in range(count):
            table[k:] = sorted(table[k:], key=lambda row: -abs(row[k]))
            if len(table) <= k:
                raise NotExplicit
            pivot = table[k] = [entry / table[k][k] for entry in table[k]]
            table = [
                row if row is pivot else [a - row[k] * b for a, b in zip(row, pivot, strict=True)]
                for row in table
            ]
        if any(abs(entry) > 1e-9 for row in table[count:] for entry in row):
            raise NotExplicit
        return [[-entry for entry in row[count:]] for row in table[:count]]

    def derivative(self, unknown: sp.Expr, order: int, place: float) -> list[complex]:
        """A derivative, times unit**order, as a combination of the state."""
        if (unknown, order) in self.keys:
            return identity(len(self.keys) + 1)[self.keys.index((unknown, order))]
        if (unknown, order) not in self.tops:
            raise CannotEvaluate("a datum has a higher order than the equations")
        return self._solved(self._rows, place)[self.tops.index((unknown, order))]

    def rates(self, place: float) -> Matrix:
        if place not in self._known:
            self._known[place] = self._as_rates(self._solved(self._rows, place), identity(len(self.keys) + 1))
        return self._known[place]

    def _as_rates(self, tops: Matrix, lower: Matrix) -> Matrix:
        rows = dict(zip(self.keys, lower, strict=False)) | dict(zip(self.tops, tops, strict=True))
        zero = [0j] * len(lower)
        return [*([c / self.unit for c in rows.get((u, k + 1), zero)] for u, k in self.keys), zero]

    def legs(
        self, start: float, end: float, growth: float, tolerance: float
    ) -> Iterator[tuple[float, Matrix]]:
        """Points on the way, each with the transfer from the one before. A leg ends at a `growth`.

        The `tolerance` is for one step, before extrapolation. It stops short of `end` if the steps become too
        many, as they do before a singular point.
        """
        size, step = len(self.keys) + 1, min(abs(end - start), self.unit / 8)

        def speed(state: list[complex]) -> list[complex]:
            rows = [state[1 + i * size : 1 + (i + 1) * size] for i in range(size)]
            return [1, *(entry for row in product(self.rates(state[0].real), rows) for entry in row)]

        state, side = [start, *(entry for row in identity(size) for entry in row)], 1 if end > start else -1
        for count in range(_MAX_STEPS + 1):
            self.graph.spend(150 + 3 * size**3)
            left = abs(end - state[0].real)
            h = side * min(step, left)
            try:
                rough = runge_kutta(speed, state, h)
                fine = runge_kutta(speed, runge_kutta(speed, state, h / 2), h / 2)
                columns = ((rough[1 + j :: size], fine[1 + j :: size]) for j in range(size))
                error = max(
                    max(abs(p - q) for p, q in zip(a[:-1], b[:-1], strict=True))
                    / (max(map(abs, b[:-1])) or 1)
                    for a, b in columns
                )
            except BAD_POINT:
                error = inf
            is_last = count == _MAX_STEPS or step < 1e-11 * max(abs(state[0]), abs(end - start))
            if error < tolerance:
                state = [fine[0], *(b + (b - a) / 15 for a, b in zip(rough[1:], fine[1:], strict=True))]
                is_last |= step >= left
            step = abs(h) * min(3, max(0.1, 0.8 * (tolerance / (error + 1e-30)) ** 0.2))
            matrix = [state[1 + i * size : 1 + (i + 1) * size] for i in range(size)]
            if is_last or max((abs(c) for row in matrix for c in row[:-1]), default=0) > growth:
                yield (
                    end
                    if abs(end - state[0].real) <= 1e-13 * abs(end - start) + 1e-15 * abs(end)
                    else state[0].real,
                    matrix,
                )
                if is_last:
                    return
                state = [state[0], *(entry for row in identity(size) for entry in row)]

    def across(self, place: float, width: float) -> Matrix | None:
        """The transfer across the place of a jump; None for the derivative of a delta function."""
        total, size = identity(len(self.keys) + 1), len(self.keys) + 1
        for delta in self._deltas:
            ends = [self._value(delta.args[0], place + s * width) for s in (-1, 1)]
            if ends[0] * ends[1] > 0:
                continue
            if delta.args[1:] and delta.args[1] is not self.graph.zero:
                return None
            weights = [self._linear(self.graph.diff(equation, delta)) for equation in self.system]
            impulses = self._solved(self._rows, place + width, weights)
            if any(any(row) and not k for row, (_, k) in zip(impulses, self.tops, strict=True)):
                return None
            rates, slope = (
                self._as_rates(impulses, [[0j] * size] * size),
                self._value(self.graph.diff(delta.args[0], self.x), place),
            )
            total = [
                [a + b / abs(slope) for a, b in zip(*rows, strict=True)]
                for rows in zip(total, rates, strict=True)
            ]
        return total

    def _value(self, node: Node, place: float) -> float:
        return float(self.point.mp.re(self._fixed.moved({self.x: self.point.mp.mpf(place)})(node)))

    def jumps(self, low: float, high: float) -> list[float]:
        """The places where a source jumps or has a kink. Those that take a search lie between the two."""
        found = set()
        for node in (n for n in parts(*self.system) if n.mask & self.x.mask):
            if node.op is Op.CONJUGATE or node.data in (sp.Heaviside, sp.DiracDelta):
                found |= set(self._sign_changes(node.args[0], low, high))
            elif node.op is Op.FUNCTION and (isinstance(node.data, str) or node.data in (sp.Max, sp.Min)):
                for pair in combinations(node.args, 2):
                    found |= set(self._sign_changes(self.graph.difference(*pair), low, high))
        return sorted(found)

    def _sign_changes(self, node: Node, low: float, high: float) -> Iterator[float]:
        with suppress(*BAD_POINT):
            if all(
                n.op in (Op.SUM, Op.PRODUCT) or not n.mask & self.x.mask or n is self.x for n in parts(node)
            ) and (not (slope := self.graph.diff(node, self.x)).mask & self.x.mask):
                yield -self._value(node, 0) / self._value(slope, 0)
                return
            grid = [low + (high - low) * (k + 0.37) / _GRID for k in range(_GRID)]
            for (a, before), (b, after) in pairwise((p, self._value(node, p) > 0) for p in grid):
                if before != after:
                    for _ in range(50):
                        middle = (a + b) / 2
                        a, b = (middle, b) if (self._value(node, middle) > 0) == before else (a, middle)
                    yield a
