"""The witness for data. It evaluates each datum along its curve, and the equations all over the domain."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import sympy as sp

from .functions import on_axis
from .graph import SMALL, CannotEvaluate, Node, parts
from .point import TRIALS, Point, precision
from .reading import Expressions
from .region import is_on_cut, may_branch
from .verdict import BAD_POINT, Finding, failure_at

# The values that a symbol takes as it runs. Each symbol goes through them in an order of its own.
_VALUES = (
    0.43,
    -0.37,
    1.27,
    -1.19,
    2.31,
    -2.47,
    0.083,
    -0.071,
    3.7,
    -4.1,
    7.9,
    -8.3,
    0.81,
    -0.77,
    1.83,
    -1.69,
    23.3,
)
# A term below this size, such as exp(-x**2) far out, is lost beside others that then cancel.
_SWALLOWED = 2.0**-120
_SCALES = (4, 7, 10, 20, 40)  # the powers of 2 at which a limit is watched for growth


class DataTerm(NamedTuple):
    coefficient: sp.Expr
    unknown: sp.Expr | None  # Without one, the coefficient is a source under the limit.
    counts: tuple[int, ...]
    point: tuple[sp.Expr, ...]
    limit: tuple[sp.Symbol, sp.Expr, int] | None  # a symbol in the point, what it tends to, and the side


class Relation(NamedTuple):
    source: sp.Expr
    terms: Sequence[DataTerm]
    running: Sequence[sp.Symbol]


class Setting(NamedTuple):
    parameters: Mapping[sp.Symbol, sp.Rational]
    domain: Mapping[sp.Symbol, tuple[sp.Expr, sp.Expr]]
    inequalities: Sequence[sp.Basic]

    def at(self, point: Point, values: Mapping[Node, Any] | None = None) -> Point:
        """`point` with the values of the parameters, and further ones."""
        read = point.expressions.read
        fixed = {read(s): point(read(value)) for s, value in self.parameters.items()}
        return point.moved(
            fixed | {node: point.mp.mpmathify(value) for node, value in (values or {}).items()}
        )

    def admits(self, point: Point, place: Mapping[sp.Symbol, Node]) -> bool:
        """Whether a place is in the domain or on its edge. Inequalities with < and > narrow the domain."""
        read, mp = point.expressions.read, point.mp
        values = {v: on_axis(mp, point(node)) for v, node in place.items()}
        if any(mp.im(value) for value in values.values()):
            return False
        there = point.moved({read(v): value for v, value in values.items()})
        gaps = [
            on_axis(mp, there(read(i.gts - i.lts))) for i in self.inequalities if not isinstance(i, sp.Ne)
        ]
        ranges = ((values[v], ends) for v, ends in self.domain.items() if v in values)
        return all(not mp.im(g) and g >= 0 for g in gaps) and all(
            point(read(low)) <= value <= point(read(high)) for value, (low, high) in ranges
        )


def residual_of(
    expressions: Expressions,
    values: Mapping[sp.Expr, Node],
    relation: Relation,
    small: Node,
    *,
    aside: bool = False,
) -> Node:
    """A limit is taken at the distance `small`. With `aside`, each other point is moved by as much."""
    graph, read = expressions.graph, expressions.read

    def near(end: sp.Expr, side: int) -> Node:
        if end.is_infinite:
            return graph.product(read(sp.sign(end)), graph.power(small, graph.minus_one))
        return graph.sum([read(end), graph.product(graph.constant(side), small)])

    total = [read(relation.source)]
    for coefficient, unknown, counts, point, limit in relation.terms:
        node = graph.one
        if unknown is not None:
            variables, pairs = list(map(read, unknown.args)), zip(unknown.args, point, strict=True)
            ends = [near(end, (-1 if v.is_nonpositive else 1) * aside) for v, end in pairs]
            node = graph.substituted(
                graph.diff_by(values[unknown], variables, counts), dict(zip(variables, ends, strict=True))
            )
        node = graph.product(read(coefficient), node)
        total.append(graph.substituted(node, {read(limit[0]): near(*limit[1:])}) if limit else node)
    return graph.sum(total)


def misses(
    expressions: Expressions,
    values: Mapping[sp.Expr, Node],
    relation: Relation,
    settle: Callable[[Point], Point],
) -> bool | None:
    """Whether the values fail the datum at one place; None if they cannot be evaluated there."""
    graph = expressions.graph
    for aside in (False, True):
        with suppress(*BAD_POINT):
            node = residual_of(expressions, values, relation, graph.constant(SMALL), aside=aside)
            if failure_at(expressions, [node], settle, 0) is None:
                return False
            return bool(abs(stable_value(expressions, node, settle)) > _SWALLOWED)
    sizes = []
    with suppress(*BAD_POINT):
        for k in _SCALES:
            node = residual_of(
                expressions, values, relation, expressions.read(sp.Rational(1, 2**k)), aside=True
            )
            sizes.append(abs(stable_value(expressions, node, settle)))
        return all(1.2 * a < b for a, b in pairwise(sizes)) or None
    return None


def stable_value(expressions: Expressions, node: Node, settle: Callable[[Point], Point]) -> Any:
    """The value, if it is the same at two precisions."""
    found = []
    for bits in (128, 256):
        with precision(bits) as mp:
            found.append(settle(Point(expressions, mp, 0))(node))
    if not abs(found[0] - found[1]) <= 1e-9 * abs(found[1]):
        raise ArithmeticError
    return found[1]


def check_data(
    expressions: Expressions,
    equations: Sequence[sp.Expr],
    values: Mapping[sp.Expr, sp.Expr],
    relations: Sequence[Relation],
    setting: Setting,
) -> Finding:
    """Whether the values meet the data, and satisfy the equations, wherever the setting says that they do."""
    read = expressions.read
    nodes, skipped = {unknown: read(value) for unknown, value in values.items()}, []
    for number, relation in enumerate(relations, 1):
        places = [
            {
                v: read(end)
                for v, end in zip(t.unknown.args, t.point, strict=True)
                if not t.limit or not end.has(t.limit[0])
            }
            for t in relation.terms
            if t.unknown is not None
        ]
        given = [read(relation.source), *(read(t.coefficient) for t in relation.terms)]
        verdicts = set()
        for settle in _samples(expressions, setting, relation.running, places, given):
            verdicts.add(verdict := misses(expressions, nodes, relation, settle))
            if verdict:
                return Finding(False, f"datum {number} is not met")
        skipped += [number] * (False not in verdicts)
    given = list(map(read, equations))
    system, variables = (
        expressions.with_values(equations, nodes),
        list(dict.fromkeys(v for u in values for v in u.args)),
    )
    count = 0
    with suppress(CannotEvaluate):  # The work is used up, and what was seen so far has held.
        for settle in _samples(expressions, setting, variables, [{v: read(v) for v in variables}], given):
            with suppress(*BAD_POINT):
                if (position := failure_at(expressions, system, settle, 0)) is not None:
                    return Finding(
                        False, f"equation {position + 1} does not hold on the whole domain", position
                    )
                count += 1
            if count >= (TRIALS if variables[1:] and any(map(may_branch, parts(*system))) else 1):
                break
    if skipped or not count:
        return Finding(
            None, f"datum {skipped[0]} has no stable value" if skipped else "the equations have no value"
        )
    return Finding(True)


def _samples(
    expressions: Expressions,
    setting: Setting,
    symbols: Sequence[sp.Symbol],
    places: Sequence[Mapping[sp.Symbol, Node]],
    given: Sequence[Node],
) -> Iterator[Callable[[Point], Point]]:
    """Values of the symbols at which the places are in the domain, and the user's own input is on no cut."""
    read, functions = expressions.read, list(filter(may_branch, parts(*given)))
    for k in range(len(_VALUES) * min(len(symbols), 2) or 1):
        values, is_admitted = {}, False
        with suppress(*BAD_POINT), precision(64) as mp:
            point = setting.at(Point(expressions, mp, 0))
            for i, s in enumerate(symbols):
                value = _VALUES[(k + i * (5 + 2 * (k // len(_VALUES)) + k % 3)) % len(_VALUES)] * (1 + i / 17)
                low, high = (float(mp.re(point(read(e)))) for e in setting.domain.get(s, (-sp.oo, sp.oo)))
                low, high = (
                    max(low, 0) if s.is_nonnegative else low,
                    min(high, 0) if s.is_nonpositive else high,
                )
                inward = min(high - low, 8) * abs(value) / (abs(value) + 2)
                values[read(s)] = (
                    value if low < value < high else low + inward if mp.isfinite(low) else high - inward
                )
            point = setting.at(point, values)
            is_admitted = all(setting.admits(point, place) for place in places)
            is_admitted = is_admitted and not any(is_on_cut(point, f) for f in functions)
        if is_admitted:
            yield partial(setting.at, values=values)
