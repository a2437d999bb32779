"""First integrals and multipliers that are products of powers (Darboux's method).

A Darboux polynomial f of a vector field X divides X(f), and the quotient is its cofactor. A product of powers
of such polynomials and of an exponential is a first integral if the cofactors add up to zero. It is a
multiplier, which makes X free of divergence, if they add up to minus the divergence.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from math import comb

from ...budget import allowances
from ...field.differential import Frac
from ...field.radicals import common_unit, roots_in_field
from ...field.ring import Poly
from ...forms.linalg import (
    cleared,
    combination,
    combined,
    dependencies,
    lifted,
    minimal_polynomial,
    primitive,
)
from ..odes.constant_coefficients import in_root
from ..odes.invariants import with_logarithm
from ..quadrature.antiderivative import exponential
from ..quadrature.risch_norman import Primitive
from .vectors import Vector, along, divergence, factors_in, field_of, functions_in, mask_of, monomials_in

_MAX_EXTACTIC = 6  # rows of the determinant
_MAX_MONOMIALS = 60  # The exact linear algebra on them is repeated several times.


def darboux_integrals(vector: Vector) -> Iterator[Frac]:
    for factors in _candidates(vector):
        yield from map(function_of, _logarithms(vector, factors, None))


def darboux_multipliers(vector: Vector) -> Iterator[Frac]:
    target = -divergence(vector)
    if target.is_zero():
        yield target.field.ONE
        return
    for factors in _candidates(vector):
        yield from map(exponential, _logarithms(vector, factors, target))


def function_of(found: Primitive) -> Frac:
    """A sum with logarithms, or its exponential if that is simpler. Either is as good a first integral."""
    field = found.plain.field
    ratios = [(c / found.logs[0][0]).rational() for c, _ in found.logs]
    if not ratios or None in ratios or (found.plain and len(found.plain.num) > 1):
        field.assume_defined(c for c, _ in found.logs)
        return found.value()
    unit = common_unit([r for r in ratios if r is not None])
    scale = (found.logs[0][0] * unit).inverse()
    field.assume(scale.den * scale.num)
    return exponential(Primitive(found.plain * scale, [(c * scale, p) for c, p in found.logs]))


def _logarithms(vector: Vector, factors: list[Poly], target: Frac | None) -> Iterator[Primitive]:
    """Combinations of logarithms of the factors and of a polynomial, whose derivative is `target` or zero."""
    field, mask = field_of(vector), mask_of(vector)
    plain = [*monomials_in(vector, 2 if len(vector) < 5 else 1), *(g.value for g in functions_in(vector))]
    if len(vector) <= 3:
        plain += [
            field.lift(p).inverse() * m for p in factors[:5] for m in (field.ONE, *plain[: len(vector)])
        ]
    images = [
        *(along(vector, field.lift(p)) / field.lift(p) for p in factors),
        *(along(vector, p) for p in plain),
    ]
    if target is None:
        relations = dependencies(field, images, constant_in=mask)
        relations = [lifted(field, primitive(field, cleared(field, r)[0], record=False)) for r in relations]
    else:
        # The simplest terms go last, since those are the ones that linear algebra prefers.
        weights = combination(field, target, images[::-1], constant_in=mask)
        relations = [] if weights is None else [{len(images) - 1 - i: c for i, c in weights.items()}]
    for relation in sorted(relations, key=len):
        found = Primitive(field.ZERO, [])
        for i, c in relation.items():
            field.assume(c.den)
            if i < len(factors):
                found = with_logarithm(found, c, field.lift(factors[i]))
            else:
                found.plain += plain[i - len(factors)] * c
        yield found


def _candidates(vector: Vector) -> Iterator[list[Poly]]:
    """Ever longer lists of polynomials that are likely to be Darboux polynomials."""
    field, found = field_of(vector), dict[str, Poly]()
    whole = lifted(field, cleared(field, vector)[0])
    sources: list[Callable[[], Iterable[Poly]]] = [
        lambda: [p for c in (*vector.values(), divergence(vector)) for p in (c.num, c.den)],
        lambda: [_extactic(whole, 1)],
        lambda: _eigenpolynomials(whole),
        lambda: [_extactic(whole, 2)],
    ]
    for number, source in enumerate(sources):
        size = len(found)
        with field.budget.attempt(allowances.DARBOUX_SOURCE):
            for p in factors_in(vector, *source(), *(field.variables[v].poly for v in vector)):
                # Whatever stands in a denominator of the components may be needed too.
                if _is_darboux(whole, p) or any(not c.den % p for c in vector.values()):
                    found[str(p)] = p
        if len(found) > size or not number:
            yield list(found.values())


def _is_darboux(vector: Vector, poly: Poly) -> bool:
    return bool((along(vector, field_of(vector).lift(poly)).num % poly).is_zero()) or len(poly) == 1


def _extactic(vector: Vector, degree: int) -> Poly:
    """The Wronskian of the monomials along the field. Every Darboux polynomial of that degree divides it.

    If it vanishes there is a rational first integral, and the last pivot holds the factors of that.
    """
    field, row = field_of(vector), monomials_in(vector, degree)
    if len(row) >= _MAX_EXTACTIC or (degree > 1 and functions_in(vector)):
        return field.one
    rows = []
    for _ in range(len(row)):
        row = [along(vector, value) for value in row]
        form = cleared(field, dict(enumerate(row)))[0]
        rows.append([form[k] for k in range(len(row))])
    previous = field.one
    while rows and (live := [i for i, row_ in enumerate(rows) if row_[0]]):  # Bareiss's elimination
        pivot = rows.pop(min(live, key=lambda i: len(rows[i][0])))
        field.budget.spend(sum(len(c) for own in rows for c in own) * len(pivot[0]))
        rows = [
            [(a * pivot[0] - b * own[0]) / previous for a, b in zip(own[1:], pivot[1:], strict=True)]
            for own in rows
        ]
        previous = pivot[0]
    field.budget.spend(200 * len(previous))
    return field.reduce(previous)


def _eigenpolynomials(vector: Vector) -> Iterator[Poly]:
    """Darboux polynomials with constant cofactors. They lie in the largest space that the field preserves."""
    field, mask = field_of(vector), mask_of(vector)
    degree = max((d for d in (1, 2, 3, 4) if comb(len(vector) + d, d) <= _MAX_MONOMIALS), default=0)
    space = [
        field.ONE,
        *monomials_in(
            vector, degree if any(c.diff(v).variables & mask for c in vector.values() for v in vector) else 1
        ),
    ]
    while True:
        images = [along(vector, p) for p in space]
        relations = dependencies(field, [*images, *space], constant_in=mask)
        if len(relations) == len(space):
            break
        space = [sum((space[i] * c for i, c in r.items() if i < len(space)), field.ZERO) for r in relations]
    rates: list[Frac] = []
    for start in space:
        minimal = in_root(
            minimal_polynomial(field, start, partial(along, vector), lambda p: p, constant_in=mask)[0]
        )
        rates += [rate for rate in roots_in_field(field, minimal) if rate and rate not in rates]
    for rate in rates:
        shifted = [image - p * rate for image, p in zip(images, space, strict=True)]
        for relation in dependencies(field, shifted, constant_in=mask):
            yield combined(space, relation).num
