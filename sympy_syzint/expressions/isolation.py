"""Solves equations for symbols. It is the only caller of `sympy.solve`."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import sympy as sp

from ..budget import Budget, allowances
from .algebra import Algebra

Solution = dict[sp.Symbol, sp.Expr]


def solutions(
    equations: Sequence[sp.Expr],
    symbols: Sequence[sp.Symbol],
    budget: Budget,
    *tests: Callable[[Solution], object],
    calls: int = allowances.SOLVE_CALLS,
    simplify: bool = False,
) -> Iterator[Solution]:
    """The solutions that pass the first test of their branch, then those that pass the second, and so on.

    SymPy's own check is left out, since it is slow and knows nothing of the branch that is wanted.
    With fewer `calls` than by default, it shares the allowance of the last resorts.
    """
    options = dict.fromkeys(("check", "cubics", "quartics"), False) | {"simplify": simplify}
    solve = partial(sp.solve, equations if equations[1:] else equations[0], symbols, dict=True, **options)
    found = budget.call_sympy(solve, calls, afresh=calls >= allowances.SOLVE_CALLS) or []
    return (own for test in tests for own in found if own.keys() == set(symbols) and test(own))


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
    return [algebra.shortest(own[symbol]) for own in solutions([relation], [symbol], algebra.budget, bool)]
