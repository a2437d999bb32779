"""The witness for the answer to a linear system."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import sympy as sp

from .conditions import impose
from .reading import Expressions
from .region import failure_in_region, symbols_in
from .verdict import DEPENDENT, Finding, are_independent, first_failure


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
    if (failure := failure_in_region(expressions, residuals[: len(equations)], given)) is not None:
        position, is_everywhere = failure
        if is_everywhere:
            reason = f"equation {position + 1} holds only where it is not real"
            return Finding(False, reason, position, is_local=True)
        if any(symbol.is_real for symbol in symbols_in(given)):
            reason = f"equation {position + 1} holds only in a part of what the assumptions allow"
            return Finding(False, reason, position, is_local=True)
        return Finding(True, "but only in a part of the positive values", whole=False, is_local=True)
    return Finding(True, "" if whole else "free items under conditions were left out", whole=whole)
