"""Whether a variable separates: all that acts on it must be a combination of two operators."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import sympy as sp

from .box import Key, Row, summed
from .factoring import short
from .terms import collected
from .work import Work

Operator = Mapping[int, sp.Expr]  # the coefficient of each derivative in the one variable


class Separation(NamedTuple):
    """If `operator` gives s*`weight`*X on X, each equation is X times one in the other variables."""

    operator: Operator  # Its highest coefficient is 1.
    weight: sp.Expr
    shares: Sequence[
        tuple[Mapping[Key, sp.Expr], Mapping[Key, sp.Expr]]
    ]  # the terms beside weight and operator
    factors: Sequence[sp.Expr]  # by which the equations are multiplied for that

    def equations(self, s: sp.Expr, sources: Sequence[sp.Expr]) -> list[Row]:
        return [
            Row(summed((*plain.items(), *((key, s * c) for key, c in acted.items()))), source)
            for (plain, acted), source in zip(self.shares, sources, strict=True)
        ]


def separation_of(work: Work, equations: Sequence[Row], x: sp.Symbol) -> Separation | None:
    others = [v for v in work.ranges if v != x]
    groups: list[dict[tuple[Key, sp.Expr], dict[int, sp.Expr]]] = []
    divisors = [_divisor(row, x) for row in equations]
    for row, divisor in zip(equations, divisors, strict=True):
        own: dict[tuple[Key, sp.Expr], dict[int, sp.Expr]] = {}
        groups.append(own)
        for key, c in row.terms.items():
            for factor, function in collected(short(c / divisor), others).items():
                if factor.has(x):
                    return None
                operator, k = own.setdefault((key.without(x), factor), {}), key.by.count(x)
                operator[k] = operator.get(k, sp.S.Zero) + function
    operators = [operator for own in groups for operator in own.values()]
    top = max(operators, key=max)
    if not (order := max(top)):
        return None
    main = {k: short(c / top[order]) for k, c in top.items()}
    multiples = [work.constant(operator.get(order, sp.S.Zero) / top[order], x) for operator in operators]
    if None in multiples or top[order].has(x):
        return None
    rests = [
        {
            k: short(operator.get(k, sp.S.Zero) - operator.get(order, 0) * main.get(k, 0))
            for k in {0, *operator, *main}
        }
        for operator in operators
    ]
    if not all(work.is_zero(c) for rest in rests for k, c in rest.items() if k):
        return None
    first = next((rest[0] for rest in rests if not work.is_zero(rest[0])), None)
    if first is None:
        return None
    weight = sp.factor_terms(first).as_independent(x, as_Add=False)[1]
    ratios = iter(constants := [work.constant(rest[0] / weight, x) for rest in rests])
    if None in constants:
        return None
    work.divide(top[order])
    shares = [
        (
            summed([(key, factor * next(ratios)) for key, factor in own]),
            summed((key, factor * operator.get(order, 0)) for (key, factor), operator in own.items()),
        )
        for own in groups
    ]
    return Separation(main, weight, shares, [1 / d for d in divisors])


def _divisor(row: Row, x: sp.Symbol) -> sp.Expr:
    """What depends on `x` in the coefficient of the highest derivative in it."""
    highest = max(row.terms, key=lambda key: (key.by.count(x), -len(key.by)))
    return short(row.terms[highest], always=True).as_independent(x, as_Add=False)[1]
