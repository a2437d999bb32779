"""The first integrals of a vector field that is given by SymPy expressions."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import prod
from typing import NamedTuple

import sympy as sp

from ..errors import UnsupportedError
from ..field.budget import Budget, GaveUp, OutOfTime
from ..field.differential import Frac
from ..field.plan import Plan, with_restarts
from ..field.traits import INTEGRAL, Kind
from ..forms.linalg import cleared, content, lifted, primitive
from ..integration.characteristics.first_integrals import checked_integrals
from ..integration.characteristics.reduction import Independent
from ..integration.characteristics.vectors import Vector
from ..translation.assumptions import assume_finite, assumptions
from ..translation.coefficients import coefficient
from ..translation.problem import parse
from ..translation.tidy import tidy


class Integrals(NamedTuple):
    independent: tuple[sp.Expr, ...] = ()
    dependent: tuple[sp.Expr, ...] = ()
    nonzero: tuple[sp.Expr, ...] = ()
    is_interrupted: bool = False


def integrals_of(
    components: Mapping[sp.Symbol, sp.Expr],
    budget: Budget,
    *,
    avoiding: sp.Symbol | None = None,
    formal: bool = True,
    given: Sequence[sp.Expr] | None = None,
) -> Integrals:
    """As many independent integrals as are found, which is at most one less than the variables.

    Those without the variable `avoiding` come first. If candidates are `given`, it only chooses among them.
    """
    variables = list(components)
    problem = parse([*components.values(), *(given or ())], [], variables, derived=True)

    def run(plan: Plan) -> Integrals:
        space = problem.reader(plan, budget).space
        field, numbers = space.field, range(len(variables))
        vector = {v: c for v in numbers if not (c := coefficient(field, problem.equations[v])).is_zero()}
        integrals, is_interrupted, known = (
            Independent(space, numbers, formal=formal),
            False,
            len(field.generators),
        )
        try:
            if given is not None:
                for value in checked_integrals(vector, lambda _: [coefficient(field, e) for e in given]):
                    integrals.offer(value)
            else:
                _search(integrals, vector, None if avoiding is None else variables.index(avoiding))
        except OutOfTime:
            is_interrupted = True
        with budget.grace():
            assume_finite(field, integrals.found, known)
            found, dependent = (tuple(map(_written, own)) for own in (integrals.found, integrals.dependent))
            return Integrals(found, dependent, tuple(assumptions(field)), is_interrupted)

    try:
        return with_restarts(run)
    except OutOfTime:
        return Integrals(is_interrupted=True)
    except GaveUp as reason:
        raise UnsupportedError(f"cannot work with the vector field: {reason}") from None


def _search(integrals: Independent, vector: Vector, avoiding: int | None) -> None:
    field, size = integrals.space.field, len(integrals.variables)
    for v in integrals.variables:
        if v not in vector:
            integrals.offer(field.variables[v].value)
    if avoiding in vector and len(vector) > 2:
        rest = {v: c for v, c in vector.items() if v != avoiding}
        if any(c.variables >> avoiding & 1 for c in rest.values()):
            rest = lifted(field, primitive(field, cleared(field, rest)[0]))
        if not any(c.variables >> avoiding & 1 for c in rest.values()):
            integrals.search(rest, size - 2)
            integrals.lacks_only_the_time = len(integrals.found) == size - 2 and not integrals.formal
    if vector:
        integrals.search(vector, size - 1)


def _written(value: Frac) -> sp.Expr:
    """A sum of terms with their own denominators is often the shorter, as for an energy."""
    field = value.field
    if not value.traits & INTEGRAL:
        value *= field.lift(content(field, field.split(value.den, field.depending_on(-1)).values()))
    whole = tidy(value)
    if value.den.is_constant() or len(value.num) > 30 or not field.support(value.num)[-1].variables:
        return whole
    functions = [g.index for g in field.support(value.num) if g.kind != Kind.VARIABLE and g.variables]
    parts = []
    for exponents, part in field.split(value.num, functions).items():
        monomial = prod(
            (field.ctx.gen(i) ** k for i, k in zip(functions, exponents, strict=True)), start=field.one
        )
        parts.append(tidy(field.cancel(part * monomial, value.den)))
    return min(whole, sp.Add(*parts), sp.expand_mul(whole, deep=False), key=sp.count_ops)
