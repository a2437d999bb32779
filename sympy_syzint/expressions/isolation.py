"""Solves one equation for one symbol, where that is simple enough to find all solutions."""

from __future__ import annotations

import sympy as sp

from .algebra import Algebra


def roots_for(relation: sp.Expr, symbol: sp.Symbol, algebra: Algebra) -> list[sp.Expr]:
    """All solutions, where the symbol occurs rationally or in one exponential or logarithm; else none."""
    holders = [node for node in relation.atoms(sp.Function, sp.Integral) if node.has(symbol)]
    if not relation.is_rational_function(symbol):
        if len(holders) != 1 or not isinstance(holders[0], sp.exp | sp.log):
            return []
        if relation.xreplace({holders[0]: sp.Dummy()}).has(symbol):
            return []
    elif sp.degree(sp.together(relation).as_numer_denom()[0], symbol) > 2:
        return []
    roots = algebra.budget.call_sympy(
        lambda: sp.solve(relation, symbol, check=False, simplify=False), afresh=True
    )
    return [algebra.shortest(root) for root in roots or ()]
