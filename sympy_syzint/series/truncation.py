"""The first terms of the infinite sums in an answer."""

from __future__ import annotations

from itertools import product
from math import prod

import sympy as sp

from ..budget.limits import MAX_TERMS
from ..errors import InputError


def first_terms(expr: sp.Expr, count: int) -> sp.Expr:
    """`expr` with each infinite index running over `count` values. A finite one keeps its range."""

    def written_out(node: sp.Sum) -> sp.Expr:
        if not all(last.is_infinite or (last - first).is_Integer for _, first, last in node.limits):
            return node
        ranges = [[a + k for k in range(count if b.is_infinite else b - a + 1)] for _, a, b in node.limits]
        if prod(map(len, ranges)) > MAX_TERMS:
            raise InputError(f"that would be more than {MAX_TERMS} terms; use numeric for values")
        return sp.Add(
            *(node.function.xreplace(dict(zip(node.variables, ks, strict=True))) for ks in product(*ranges))
        )

    return expr.replace(lambda node: isinstance(node, sp.Sum), written_out)
