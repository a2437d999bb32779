"""First integrals that are combinations of given terms, found by linear algebra."""

from __future__ import annotations

from collections.abc import Iterator
from math import comb

from ...field.differential import Frac
from ...field.elementary import cos_sin
from ...field.traits import WAVES, Kind
from ...forms.linalg import cleared, content, dependencies
from .vectors import Vector, along, factors_in, field_of, functions_in, mask_of, monomials_in

_MAX_TERMS = 150  # The linear algebra is exact, and is tried for every vector field.
_MAX_TERMS_WITH_FUNCTIONS = 400  # This search comes late, and so may cost more.


def polynomial_integrals(vector: Vector, degree: int) -> Iterator[Frac]:
    if comb(len(vector) + degree, degree) <= _MAX_TERMS + 1:
        yield from _combinations(vector, monomials_in(vector, degree))


def integrals_with_functions(vector: Vector) -> Iterator[Frac]:
    """Polynomials, plus terms such as a potential energy is made of, with polynomials of a lower degree."""
    field = field_of(vector)
    denominators = factors_in(vector, *(c.den for c in vector.values()))
    functions = [field.lift(p) ** -k for p in denominators for k in (1, 2)]
    for generator in functions_in(vector):
        functions.append(generator.value)
        if generator.kind in (Kind.ROOT, Kind.EXP):
            functions.append(generator.value.inverse())
        elif generator.kind in WAVES and generator.argument is not None:
            functions += cos_sin(generator.argument)
    functions = [f for i, f in enumerate(functions) if f not in functions[:i]]
    for degree in (2, 3, 4) if functions else ():
        lower = comb(len(vector) + degree - 2, degree - 2)
        if comb(len(vector) + degree, degree) + lower * len(functions) <= _MAX_TERMS_WITH_FUNCTIONS:
            weights = [field.ONE, *monomials_in(vector, degree - 2)]
            terms = [*monomials_in(vector, degree), *(m * f for m in weights for f in functions)]
            yield from _combinations(vector, terms)


def _combinations(vector: Vector, terms: list[Frac]) -> Iterator[Frac]:
    field = field_of(vector)
    relations = dependencies(field, [along(vector, m) for m in terms], constant_in=mask_of(vector))
    for relation in sorted(relations, key=len):
        form = cleared(field, relation)[0]
        common = content(field, form.values())
        found = sum((terms[i] * field.lift(c / common) for i, c in form.items()), field.ZERO)
        yield found if form[min(form)].leading_coefficient() > 0 else -found
