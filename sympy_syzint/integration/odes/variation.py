"""Particular solutions, by variation of constants or by undetermined coefficients."""

from __future__ import annotations

from ...budget import GaveUp
from ...field.differential import Frac
from ...field.traits import DOUBTFUL
from ...forms.linalg import Linear, combination, combined, dependencies
from .operators import Operator, applied

_MAX_CANDIDATES = 60  # With more, variation of constants takes over.


def wronskian_column(solutions: list[Frac], variable: int, target: list[Frac]) -> list[Frac]:
    """The c_i for which the sums of c_i times the k-th derivative of solution i are `target[k]`."""
    field = solutions[0].field
    columns: list[Linear] = []
    for y in solutions:
        column = {}
        for k in range(len(solutions)):
            y = y.diff(variable) if k else y
            if y:
                column[k] = y
        columns.append(column)
    relations = dependencies(field, [{k: c for k, c in enumerate(target) if c}, *columns])
    if len(relations) != 1 or 0 not in relations[0]:
        raise GaveUp
    return [-relations[0].get(i + 1, field.ZERO) for i in range(len(solutions))]


def variation_weights(solutions: list[Frac], variable: int) -> list[Frac]:
    """The w_i for which the sum of y_i * integral(w_i * s) solves the monic equation with right side s."""
    field = solutions[0].field
    weights = wronskian_column(solutions, variable, [field.ZERO] * (len(solutions) - 1) + [field.ONE])
    # The denominators hold the Wronskian, for which Abel's formula has a closed form.
    return [field.lift(w.num) / field.by_identities(w.den) if w.traits & DOUBTFUL else w for w in weights]


def particular_by_ansatz(operator: Operator, source: Frac, variable: int) -> Frac | None:
    """A solution among the terms of the source and its derivatives, times small powers of the variable."""
    field, x = source.field, source.field.variables[variable]
    terms: dict[str, Frac] = {}
    value = source
    for _ in range(len(operator)):
        moving = field.depending_on(1 << variable)
        for exponents in field.split(value.num, moving):
            monomial = field.monomial(moving, exponents)
            for k in range(len(operator)):
                term = field.cancel(monomial * x.poly**k, source.den)
                terms.setdefault(str(term.num) + str(term.den), term)
        value = field.lift(value.num).diff(variable)
    candidates = sorted(terms.values(), key=lambda term: -term.num.total_degree())
    if len(candidates) > _MAX_CANDIDATES:
        return None
    images = [applied(operator, term, lambda c: c.diff(variable)) for term in candidates]
    found = combination(field, source, images, constant_in=1 << variable)
    field.assume_defined((found or {}).values())
    return None if found is None else combined(candidates, found)
