"""The first integrals of a vector field that is given by SymPy expressions."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

import sympy as sp

from ..budget import Budget, GaveUp, OutOfTime
from ..errors import UnsupportedError
from ..expressions.assumptions import assume_finite, assumptions
from ..field.differential import Frac
from ..field.plan import Plan, with_restarts
from ..field.traits import INTEGRAL, Kind
from ..forms.linalg import cleared, content, lifted, primitive
from ..integration.characteristics.first_integrals import checked_integrals
from ..integration.characteristics.planar import linear_pairs
from ..integration.characteristics.reduction import Independent
from ..integration.characteristics.vectors import Vector
from ..reading.coefficients import coefficient
from ..reading.problem import parse, plan_for
from ..writing.textbook import textbook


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
    along: sp.Symbol | None = None,
    formal: bool = True,
    given: Sequence[sp.Expr] | None = None,
) -> Integrals:
    """As many independent integrals as are found, which is at most one less than the variables.

    Those without the variable `avoiding` come first. With `along`, those do that are linear in one variable
    and have coefficients in `along`. If candidates are `given`, it only chooses among them.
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
                values = [coefficient(field, e) for e in given]
                moving = sum(1 << v for v in vector)
                at_rest = [value for value in values if value.variables and not value.variables & moving]
                for value in (*at_rest, *checked_integrals(vector, lambda _: values)):
                    integrals.offer(value)
            else:
                if along is not None:
                    for value in checked_integrals(
                        vector, partial(linear_pairs, time=variables.index(along))
                    ):
                        integrals.offer(value)
                _search(integrals, vector, None if avoiding is None else variables.index(avoiding))
        except OutOfTime:
            is_interrupted = True
        with budget.grace():
            assume_finite(field, integrals.found, known)
            found, dependent = (tuple(map(_written, own)) for own in (integrals.found, integrals.dependent))
            return Integrals(found, dependent, tuple(assumptions(field)), is_interrupted)

    try:
        return with_restarts(run, plan_for(components.values()))
    except OutOfTime:
        return Integrals(is_interrupted=True)
    except GaveUp as reason:
        raise UnsupportedError(f"cannot work with the vector field: {reason}") from None


def invariants_of(
    components: Mapping[sp.Symbol, sp.Expr], budget: Budget, along: sp.Symbol | None = None
) -> tuple[sp.Expr, ...]:
    """All integrals, or an error. By default they are linear in all but the first variable that moves."""
    moving = [x for x, c in components.items() if c != 0]
    found = integrals_of(
        components, budget, along=along or next(iter(moving), None), avoiding=list(components)[-1]
    )
    if len(found.independent) < len(components) - bool(moving):
        reason = "time ran out" if found.is_interrupted else "no method found the others"
        raise UnsupportedError(
            f"{len(found.independent)} of the {len(components) - 1} invariants were found, and {reason}"
        )
    return found.independent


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
    whole = textbook(value)
    if value.den.is_constant() or len(value.num) > 30 or not field.variables_of(value.num):
        return whole
    functions = [g.index for g in field.support(value.num) if g.kind != Kind.VARIABLE and g.variables]
    parts = []
    for exponents, part in field.split(value.num, functions).items():
        monomial = field.monomial(functions, exponents)
        parts.append(textbook(field.cancel(part * monomial, value.den)))
    return min(whole, sp.Add(*parts), sp.expand_mul(whole, deep=False), key=sp.count_ops)
