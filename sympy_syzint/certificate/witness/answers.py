"""The witness for the answer to a linear system."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import sympy as sp

from .conditions import impose
from .graph import SMALL, CannotEvaluate, Node
from .reading import Expressions
from .region import failure_in_region, symbols_in
from .verdict import DEPENDENT, Finding, are_independent, first_failure

# A coefficient, an unknown, the orders of its derivative, a point, and the side from which that is
# approached.
DataTerm = tuple[sp.Expr, sp.Expr, tuple[int, ...], tuple[sp.Expr, ...], int]


def check_answer(
    expressions: Expressions,
    equations: Sequence[sp.Expr],
    values: Mapping[sp.Expr, sp.Expr],
    free: Sequence[sp.Expr],
    conditions: Sequence[sp.Expr],
    variables: Sequence[sp.Symbol],
    *,
    independent: bool = False,
) -> Finding:
    """Whether the values satisfy the equations. With `independent`, a finite family must be a basis too."""
    graph, read = expressions.graph, expressions.read
    whole = not conditions or impose(expressions, conditions, free, variables)
    nodes = [read(value) for value in values.values()]
    constants, coordinates = [read(item) for item in free if not item.args], list(map(read, variables))
    foreign = [
        graph.diff(node, coordinate)
        for unknown, node in zip(values, nodes, strict=True)
        for variable, coordinate in zip(variables, coordinates, strict=True)
        if node.mask & coordinate.mask and variable not in unknown.args
    ]
    given = list(map(read, equations))
    expressions.define(list(values), nodes)
    residuals = [*map(read, equations), *foreign]
    position = first_failure(expressions, residuals)
    if position is not None:
        if position >= len(equations):
            return Finding(False, "a value depends on a variable that its unknown does not have")
        return Finding(False, f"equation {position + 1} does not hold", position)
    if independent and not conditions and len(constants) == len(free):
        vectors = [[graph.diff(node, constant) for node in nodes] for constant in constants]
        if not are_independent(expressions, vectors, coordinates):
            return Finding(False, DEPENDENT)
    if (position := failure_in_region(expressions, residuals[: len(equations)], given)) is not None:
        if any(symbol.is_real for symbol in symbols_in(given)):
            reason = f"equation {position + 1} holds only in a part of what the assumptions allow"
            return Finding(False, reason, position, is_local=True)
        return Finding(True, "but only in a part of the positive values", whole=False, is_local=True)
    return Finding(True, "" if whole else "free items under conditions were left out", whole=whole)


def check_data(
    expressions: Expressions,
    equations: Sequence[sp.Expr],
    values: Mapping[sp.Expr, sp.Expr],
    relations: Sequence[tuple[sp.Expr, Sequence[DataTerm]]],
) -> Finding:
    """Whether the values meet the data, and satisfy the equations close to it.

    A relation is a source and its terms. Where the values are not defined at the data, their limit is taken.
    """
    graph, read = expressions.graph, expressions.read
    nodes = {unknown: read(value) for unknown, value in values.items()}
    small = graph.constant(SMALL)

    def residual(source: sp.Expr, terms: Sequence[DataTerm], offset: int) -> Node:
        parts = [read(source)]
        for coefficient, unknown, counts, point, side in terms:
            variables = list(map(read, unknown.args))
            ends = [
                graph.product(read(sp.sign(end)), graph.power(small, graph.minus_one))
                if end.is_infinite
                else graph.sum(
                    [
                        read(end),
                        graph.product(
                            graph.constant(side or (-offset if v.is_nonpositive else offset)), small
                        ),
                    ]
                )
                for v, end in zip(unknown.args, point, strict=True)
            ]
            value = graph.diff_by(nodes[unknown], variables, counts)
            parts.append(
                graph.product(
                    read(coefficient), graph.substituted(value, dict(zip(variables, ends, strict=True)))
                )
            )
        return graph.sum(parts)

    for number, (source, terms) in enumerate(relations, 1):
        try:
            position = first_failure(expressions, [residual(source, terms, 0)])
        except CannotEvaluate:
            position = first_failure(expressions, [residual(source, terms, 1)])
        if position is not None:
            return Finding(False, f"datum {number} is not met")
    expressions.define(list(nodes), list(nodes.values()))
    system, share = list(map(read, equations)), read(sp.Rational(1, 20))
    for unknown, point in dict.fromkeys((term[1], term[3]) for _, terms in relations for term in terms):
        pairs = zip(unknown.args, point, strict=True)
        near = {
            read(v): graph.sum([read(end), graph.product(share, read(v))])
            for v, end in pairs
            if not end.is_infinite
        }
        if (position := first_failure(expressions, [graph.substituted(e, near) for e in system])) is not None:
            return Finding(False, f"equation {position + 1} does not hold near the data", position)
    return Finding(True)
