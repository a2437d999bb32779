"""The witness for ODEs on an interval. It integrates them numerically, and knows nothing of the fit.

An answer is compared leg by leg: from its own state at one point, the equations must lead to its state at the
next. That stays accurate where a single shot would not. "No solution", and the number of free constants, are
checked by shooting.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from itertools import islice, pairwise
from math import isinf
from typing import Any

import sympy as sp

from .data import Relation, Setting, check_data, stable_value
from .graph import CannotEvaluate, Node, Op, parts
from .point import Point, precision
from .reading import Expressions
from .transfer import Matrix, NotExplicit, Transfer, identity, product
from .verdict import BAD_POINT, NEARLY_SINGULAR, Finding

_REACH, _FAR = 4.3, 9.7  # how far an unbounded domain is followed beyond the data and the jumps
_WIDTH = 1e-10  # of a jump, as a share of the unit of length
_LEG_TOLERANCE, _SHOT_TOLERANCE, _AGREES = 1e-5, 1e-7, 1e-4
_MAX_LEGS = 5  # between two stops; the rest of a stretch on which solutions grow fast is left out
_LEG_GROWTH, _SHOT_GROWTH = 300, 4e4
# In shooting, a relative size below the first counts as zero, and one above the second does not.
_ZERO, _NOT_ZERO = 2e-7, 1e-4


def check_ode(
    expressions: Expressions,
    equations: Sequence[sp.Expr],
    unknowns: Sequence[sp.Expr],
    values: Mapping[sp.Expr, sp.Expr],
    relations: Sequence[Relation],
    setting: Setting,
    free: int | None,
) -> Finding:
    """Without `values`, the claim is that there is no solution. `free` may count the constants."""
    pointwise = check_data(expressions, equations, values, relations, setting) if values else Finding(True)
    if pointwise.holds is False:
        return pointwise
    try:
        with precision(64) as mp:
            point = setting.at(Point(expressions, mp, 0))
            path = _Path(point, equations, unknowns, relations, setting, free is not None)
            if not values:
                return path.shot(None)
            verdict = path.followed({u: expressions.read(value) for u, value in values.items()})
            if verdict.holds and free is not None:
                with suppress(CannotEvaluate, IndexError, *BAD_POINT):
                    verdict = shot if not (shot := path.shot(free)).holds else verdict
    except (IndexError, *BAD_POINT):
        verdict = Finding(None, "the equations cannot be integrated")
    except NotExplicit:
        verdict = (
            pointwise._replace(whole=False) if values else Finding(None, "the equations cannot be integrated")
        )
    return pointwise if verdict.holds and not pointwise.holds else verdict


class _Path:
    def __init__(
        self,
        point: Point,
        equations: Sequence[sp.Expr],
        unknowns: Sequence[sp.Expr],
        relations: Sequence[Relation],
        setting: Setting,
        is_thorough: bool,
    ) -> None:
        self.point, self.relations, self.setting = point, relations, setting
        ((x, ends),) = setting.domain.items()
        self.transfer = transfer = Transfer(point, equations, unknowns, x)
        if not transfer.keys:
            raise NotExplicit
        self.ends = low, high = [self._number(end) for end in ends]
        places = [self._number(t.limit[1]) for r in relations for t in r.terms if t.limit]
        self.places = [p for p in places if not isinf(p)]
        reach, known = (
            _FAR if is_thorough else _REACH,
            [p for p in (*self.places, low, high) if not isinf(p)] or [0],
        )
        transfer.unit = 1 if isinf(high - low) else high - low
        self.width = _WIDTH * max(transfer.unit, *map(abs, known))
        jumps = transfer.jumps(max(low, min(known) - 3 * reach), min(high, max(known) + 3 * reach))
        self.jumps = [
            p
            for k, p in enumerate(jumps)
            if low - self.width < p < high + self.width and (not k or p - jumps[k - 1] > 2 * self.width)
        ]
        known += self.jumps
        self.window = max(low, min(known) - reach), min(high, max(known) + reach)

    def _number(self, expr: sp.Expr) -> float:
        return float(self.point(self.point.expressions.read(expr)))

    def _stretches(self, stops: Sequence[float]) -> Iterator[tuple[float, float, float | None]]:
        """The pieces between the stops, with the place of the jump for a piece that only crosses one."""
        inner = (p for p in stops if all(abs(p - jump) > 2 * self.width for jump in self.jumps))
        every = sorted({*inner, *(jump + s * self.width for jump in self.jumps for s in (-1, 1))})
        for a, b in pairwise(every):
            yield a, b, next((jump for jump in self.jumps if a < jump < b), None)

    def followed(self, values: Mapping[sp.Expr, Node]) -> Finding:
        transfer, expressions = self.transfer, self.point.expressions
        if any(n.op is Op.FUNCTION and "mathieu" in str(n.data) for n in parts(*values.values())):
            raise CannotEvaluate("Mathieu's functions have no numerical values")
        nodes = [expressions.graph.diff(values[u], transfer.x, k) for u, k in transfer.keys]
        scales, states = [transfer.unit**k for _, k in transfer.keys], dict[float, list[complex]]()

        def state(place: float, *, surely: bool = False) -> list[complex]:
            settle = partial(self.setting.at, values={transfer.x: place})
            if surely or place not in states:
                with precision(128) as mp:
                    point = settle(Point(expressions, mp, 0))
                    found = [_value(expressions, n, settle) if surely else point(n) for n in nodes]
                states[place] = [*(complex(v) * s for v, s in zip(found, scales, strict=True)), 1]
            if not max(map(abs, states[place])) < 1e280:
                raise OverflowError
            return states[place]

        def differs(a: float, b: float, matrix: Matrix, *, surely: bool = False) -> bool:
            start, end = state(a, surely=surely), state(b, surely=surely)
            terms = [[c * s for c, s in zip(row, start, strict=True)] for row in matrix[:-1]]
            sizes = [sum(map(abs, row)) + abs(value) for row, value in zip(terms, end, strict=False)]
            floor = max(*sizes, *(abs(s) for s in start[:-1])) / 20 + 1e-25
            if b - a < 3 * self.width:  # The state moves a little even within the width of a jump.
                speeds = (
                    abs(c * s)
                    for p in (a, b)
                    for row in transfer.rates(p)
                    for c, s in zip(row, end, strict=True)
                )
                floor += 10 * self.width * sum(speeds) / _AGREES + self.width**2
            return any(
                not abs(sum(row) - v) <= _AGREES * (s + floor)
                for row, v, s in zip(terms, end, sizes, strict=False)
            )

        (low, high), count, is_whole = self.window, 0, True
        stops = [low + (high - low) * share for share in (0.0007, 0.031, 0.27, 0.513, 0.74, 0.971, 0.9993)]
        for a, b, jump in self._stretches(stops):
            try:
                crossing = None if jump is None else transfer.across(jump, self.width)
                legs = (
                    transfer.legs(a, b, _LEG_GROWTH, _LEG_TOLERANCE)
                    if jump is None
                    else [(b, crossing)]
                    if crossing
                    else []
                )
                for end, matrix in islice(legs, _MAX_LEGS):
                    if differs(a, end, matrix) and differs(a, end, matrix, surely=True):
                        return Finding(
                            False, f"numerical integration from {a:.4g} to {end:.4g} gives another value"
                        )
                    a, count = end, count + 1
            except BAD_POINT:
                pass
            except CannotEvaluate:
                if count < 4:
                    raise
                return Finding(True, "but only a part of the domain was followed", whole=False)
            is_whole &= a == b or a in (stops[0], stops[-2]) or b in (stops[1], stops[-1])
        if count < 2:
            return Finding(None, "the answer has no stable values")
        return Finding(True, "" if is_whole else "but a part of the domain was left out", whole=is_whole)

    def shot(self, free: int | None) -> Finding:
        """Whether the data admits no solution, or one with so many `free` constants."""
        mp, size = self.point.mp, len(self.transfer.keys)
        transfers, reached, growth = self._transfers()
        rows, is_exact = [], True
        for relation in self.relations:
            wanted = [self._number(t.limit[1]) for t in relation.terms if t.limit]
            is_there = all(
                reached[0][-1] - 2 * self.width <= p <= reached[1][-1] + 2 * self.width for p in wanted
            )
            is_exact &= is_there
            rows += [self._row(relation, transfers, reached, back) for back in range(1 if is_there else 4)]
        if not rows or (growth > 1e3 and free is not None) or (not is_exact and free is not None):
            raise CannotEvaluate("shooting is not accurate enough")
        source = max(magnitude for _, magnitude in rows) or 1
        table = [[*row[:-1], row[-1] / source] for row, _ in rows]
        left, singular, _ = mp.svd_c(mp.matrix([row[:-1] for row in table]))
        rest = mp.matrix([row[-1] for row in table])
        for k in (k for k, value in enumerate(singular) if value > _ZERO):
            rest -= left[:, k] * (left[:, k].H * rest)[0]
        if free is not None:
            is_lost = size - sum(value > _ZERO for value in singular) > free
            return Finding(None, NEARLY_SINGULAR) if is_lost else Finding(True)
        if mp.norm(rest) < _ZERO:
            return Finding(False, "shooting finds a solution")
        return (
            Finding(True) if mp.norm(rest) > _NOT_ZERO else Finding(None, "shooting is not accurate enough")
        )

    def _transfers(self) -> tuple[dict[float, Matrix], tuple[list[float], list[float]], float]:
        """The transfer from the middle to each point reached, those points on either side, and the growth."""
        (low, high), transfer, mp = self.window, self.transfer, self.point.mp
        is_open = [
            any(t.limit and t.limit[1] == s * sp.oo for r in self.relations for t in r.terms) for s in (-1, 1)
        ]
        first = low - 20 * is_open[0] if is_open[0] or not self.places else min(self.places)
        last = high + 20 * is_open[1] if is_open[1] or not self.places else max(self.places)
        if first == last:  # The only place may be singular.
            first, last = (
                (first, min(first + 1, (first + high) / 2))
                if first < high
                else (max(last - 1, (low + last) / 2), last)
            )
        middle = min(max(first, low), high) * 0.53 + min(last, high) * 0.47
        if any(is_open) and self.places:
            middle = (
                min(self.places) + 0.1
                if is_open[1] and not is_open[0]
                else max(self.places) - 0.1
                if not is_open[1]
                else middle
            )
        closed = [end for end, own in zip((first, last), is_open, strict=True) if not own]
        near = [end + (middle - end) / 8**k for end in closed for k in range(1, 9)]
        far = [
            middle + (end - middle) * k / 64
            for end, own in zip((first, last), is_open, strict=True)
            if own
            for k in range(64)
        ]
        pieces = list(self._stretches([first, last, middle, *self.places, *near, *far]))
        start = min((a for a, _, _ in pieces), key=lambda a: abs(a - middle))
        transfers, reached, growth = {start: identity(len(transfer.keys) + 1)}, ([start], [start]), 1.0
        for side, points in enumerate(reached):
            own = (
                [p for p in pieces if p[0] >= start]
                if side
                else [(b, a, j) for a, b, j in pieces[::-1] if b <= start]
            )
            with suppress(*BAD_POINT):
                for a, b, jump in own:
                    size = max(abs(c) for row in transfers[a] for c in row[:-1])
                    is_beyond = not any(
                        (p - a) * (2 * side - 1) > 0 and not self._is_singular(p) for p in self.places
                    )
                    if (
                        is_beyond and size > _SHOT_GROWTH
                    ) or not first - 2 * self.width <= b <= last + 2 * self.width:
                        break
                    growth = max(growth, size)
                    if jump is not None:
                        if (crossing := transfer.across(jump, self.width)) is None:
                            raise CannotEvaluate("a source holds the derivative of a delta function")
                        legs = [
                            (
                                b,
                                crossing
                                if side
                                else [
                                    list(map(complex, r)) for r in mp.inverse(mp.matrix(crossing)).tolist()
                                ],
                            )
                        ]
                    else:
                        legs = (
                            [] if self._is_singular(b) else list(transfer.legs(a, b, 1e300, _SHOT_TOLERANCE))
                        )
                    if not legs or legs[-1][0] != b:
                        break
                    transfers[b] = product(legs[-1][1], transfers[a])
                    points.append(b)
        if growth > 1e7:
            raise CannotEvaluate("shooting is not accurate enough")
        return transfers, reached, growth

    def _is_singular(self, place: float) -> bool:
        with suppress(*BAD_POINT):
            if place in self.ends and place not in self.jumps:
                sizes = [
                    max(abs(c) for u, k in self.transfer.tops for c in self.transfer.derivative(u, k, place))
                ]
                return not sizes[0] < 1e8
            return False
        return True

    def _row(
        self,
        relation: Relation,
        transfers: Mapping[float, Matrix],
        reached: Sequence[Sequence[float]],
        back: int,
    ) -> tuple[list[complex], float]:
        """A datum as an equation for the state in the middle, and the size of the terms of its source.

        A limit that was not reached is taken at one of the last points before it, counted by `back`.
        """
        read, size = self.point.expressions.read, len(self.transfer.keys) + 1
        rows = [[*[0j] * (size - 1), complex(self.point(read(relation.source)))]]
        scale = 0.0
        for coefficient, unknown, counts, _, limit in relation.terms:
            place = reached[0][0]
            if limit is not None:
                wanted = self._number(limit[1])
                place = min(transfers, key=lambda p: abs(p - wanted - limit[2] * self.width))
                if not abs(place - wanted) <= 2 * self.width:
                    place = reached[wanted > reached[0][0]][-1 - back]
            weight = complex(
                self.point.moved({read(limit[0]): self.point.mp.mpf(place)} if limit else {})(
                    read(coefficient)
                )
            )
            if unknown is None:
                rows.append([*[0j] * (size - 1), weight])
                continue
            own = self.transfer.derivative(unknown, sum(counts), place)
            weight /= self.transfer.unit ** sum(counts)
            rows += product([[c * weight for c in own]], transfers[place])
            scale += (
                abs(weight) * max(map(abs, own)) * max(abs(c) for row in transfers[place] for c in row[:-1])
            )
        scale = scale or 1
        return [sum(column) / scale for column in zip(*rows, strict=True)], sum(
            abs(row[-1]) for row in rows
        ) / scale


def _value(expressions: Expressions, node: Node, settle: Any) -> Any:
    """The stable value, which is zero if there is only rounding noise."""
    try:
        return stable_value(expressions, node, settle)
    except ArithmeticError:
        with precision(256) as mp:
            if abs(settle(Point(expressions, mp, 0))(node)) < 1e-60:
                return 0
        raise
