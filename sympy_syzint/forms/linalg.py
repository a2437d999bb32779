"""Sparse fraction-free linear algebra over the coefficient field."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache
from math import isqrt
from typing import Any, TypeVar, cast

from flint.utils.flint_exceptions import DomainError

from ..budget import Undecided
from ..field.differential import Field, Frac
from ..field.ring import Poly
from ..field.traits import ALGEBRAIC, bits

_MAX_RATIONALISED = 200  # terms

K = TypeVar("K", bound=Hashable)
T = TypeVar("T")

Form = dict[int, Poly]  # This stands for an equation, so a common factor does not matter.
Linear = dict[int, Frac]  # This stands for an expression.


def add_term(total: dict[K, Frac], key: K, value: Frac) -> None:
    if key in total:
        value = total[key] + value
    if value:
        total[key] = value
    else:
        total.pop(key, None)


def add_into(total: Linear, terms: Linear, factor: Frac | int = 1) -> None:
    plain = factor == 1
    for key, value in terms.items():
        add_term(total, key, value if plain else value * factor)


def without_zeros(terms: Mapping[K, Frac]) -> dict[K, Frac]:
    """`terms` without the coefficients that are zero by a hidden identity. May raise Undecided."""
    return {key: c for key, c in terms.items() if not c.is_zero()}


def scaled(terms: Linear, factor: Frac | int) -> Linear:
    return {key: product for key, value in terms.items() if (product := value * factor)}


def solved_for(terms: Linear, key: int, *, record: bool = True) -> Linear:
    """What `terms == 0` gives for `key`. With `record`, its coefficient counts as an assumption."""
    c = terms[key]
    if record:
        c.field.assume(c.num)
    return scaled({k: v for k, v in terms.items() if k != key}, -c.inverse())


def lifted(field: Field, form: Form) -> Linear:
    return {key: Frac(field, c, field.one) for key, c in form.items()}


def cleared(field: Field, terms: Mapping[K, Frac]) -> tuple[dict[K, Poly], Poly]:
    """The numerators over the least common denominator, and that denominator."""
    den = field.one
    for value in terms.values():
        if not value.den.is_one() and value.den != den:
            den = den * (value.den / den.gcd(value.den))
    if den.is_one():
        return {key: c.num for key, c in terms.items()}, den
    return {key: c.num if c.den == den else c.num * (den / c.den) for key, c in terms.items()}, den


def times(field: Field, form: Form, factor: Poly) -> Form:
    if factor.is_one():
        return dict(form)
    if not field.algebraic:
        return {key: c * factor for key, c in form.items()}
    return {key: product for key, c in form.items() if (product := field.reduce(c * factor))}


def add_multiple(field: Field, total: Form, form: Form, factor: Poly) -> None:
    """total += factor * form"""
    reduce = field.reduce if field.algebraic and not factor.is_constant() else None
    is_scaled = not factor.is_one()
    for key, c in form.items():
        c = c * factor if is_scaled else c
        if reduce:
            c = reduce(c)
        if key in total:
            c = c + total[key]
        if c:
            total[key] = c
        else:
            total.pop(key, None)


def size(form: Form) -> int:
    return sum(map(len, form.values()))


def content(field: Field, polys: Iterable[Poly]) -> Poly:
    common = field.zero
    for poly in sorted(polys, key=len):
        if len(common) > 3:
            field.budget.spend(len(poly) * (5 + isqrt(len(common) * len(poly)) // 4))
        if len(common) > 1:
            with suppress(DomainError):  # a trial division costs a twentieth of a gcd
                poly / common
                continue
        common = common.gcd(poly)
        if common.is_one():
            break
    return common


def primitive(field: Field, form: Form, *, record: bool = True) -> Form:
    """The canonical multiple of `form`: hidden zeros dropped, content removed, leading sign positive.

    With `record`, what is divided out counts as an assumption on the parameters.
    """
    if field.doubtful:
        source, form = form.get(0), {key: c for key, c in form.items() if key and field.is_nonzero(c)}
        if source is not None and _may_matter(field, source, alone=not form):
            form[0] = source
    if not form:
        return form
    lead = max(form)
    if len(form) == 1:
        if record:
            field.assume(form[lead])
        return {lead: field.one}
    for _ in range(2):
        common = field.one if form[lead].is_one() else content(field, form.values())
        if form[lead].leading_coefficient() < 0:
            common = -common
        if not common.is_one():
            if record:
                field.assume(common)
            is_sign = (-common).is_one()
            form = {key: -c if is_sign else c / common for key, c in form.items()}
        if (
            not (field.algebraic and field.traits(form[lead]) & ALGEBRAIC)
            or len(form[lead]) > _MAX_RATIONALISED
        ):
            break
        # With radicals a gcd misses common factors, unless the leading coefficient is rational.
        cofactor = field.conjugate(form[lead])
        field.budget.spend(len(cofactor) * size(form) * len(field.algebraic))
        form = times(field, form, cofactor)
        if record:
            field.assume(cofactor)
    return form


def _may_matter(field: Field, source: Poly, *, alone: bool) -> bool:
    """Whether to keep the inhomogeneous part. Beside other terms it is no pivot, so it may stay undecided."""
    try:
        return field.is_nonzero(source)
    except Undecided:
        if alone:
            raise
        return True


def cancel_term(field: Field, form: Form, key: int, row: Form) -> tuple[Form, Poly, Poly]:
    """`a*form + b*row` without the term `key`, and a and b. May change `form` in place."""
    a, b = row[key], -form[key]
    if not a.is_one():
        common = a.gcd(b)
        a, b = a / common, b / common
        if not a.is_one():
            field.budget.spend((len(a) + 5) * size(form))
            form = times(field, form, a)
    field.budget.spend(len(b) * size(row) + 30 * len(row))
    add_multiple(field, form, row, b)
    return form, a, b


class Echelon:
    """A row echelon form; the pivot of a row is its largest key."""

    def __init__(self, field: Field, rows: Iterable[Form] = (), *, record: bool = False) -> None:
        self.field = field
        self.record = record
        self.rows: dict[int, Form] = {}
        for row in sorted(rows, key=size):
            self.add(row)

    def reduce(self, row: Form, keep: int | None = None) -> Form:
        row = dict(row)
        while pivots := [key for key in row if key in self.rows and key != keep]:
            key = max(pivots)
            row, factor, _ = cancel_term(self.field, row, key, self.rows[key])
            if not factor.is_constant():
                row = primitive(self.field, row, record=self.record)
        return primitive(self.field, row, record=self.record)

    def add(self, row: Form) -> Form:
        """Insert `row`; the result is its reduced form, empty if it depends on the others."""
        row = self.reduce(row)
        if row:
            self.rows[max(row)] = row
            if self.record:
                self.field.assume(row[max(row)])
        return row

    def add_with_derivatives(self, rows: Iterable[Form], variables: int) -> Iterator[Form]:
        """Insert `rows`, and their derivatives in a mask of variables until those add nothing. It yields
        each new row. The keys stand for constants, or for functions of other variables.
        """
        field, waiting = self.field, list(rows)
        for row in waiting:
            if new := self.add(row):
                yield new
                slopes = ({k: field.derive(c, v) for k, c in row.items()} for v in bits(variables))
                waiting += [cleared(field, {k: c for k, c in own.items() if c})[0] for own in slopes]

    def reduced_rows(self) -> dict[int, Form]:
        for pivot in sorted(self.rows):
            self.rows[pivot] = self.reduce(self.rows[pivot], keep=pivot)
        return self.rows

    def nullspace(self, columns: Iterable[int]) -> list[Linear]:
        """One vector per column without a pivot; it is 1 there, and that is its smallest key."""
        vectors = {column: {column: self.field.ONE} for column in columns if column not in self.rows}
        for pivot, row in self.reduced_rows().items():
            for column, c in row.items():
                if column != pivot:
                    vectors[column][pivot] = self.field.quotient(-c, row[pivot])
        return list(vectors.values())


def dependencies(
    field: Field, vectors: Sequence[Linear | Frac], *, constant_in: int = 0, avoid: Sequence[int] = ()
) -> list[Linear]:
    """The linear relations among `vectors` whose coefficients are constant in some variables.

    `constant_in` is a mask of variables, and `avoid` lists further generators that must not occur. The
    generators of those variables are looked up here, after the vectors were computed, so that none is missed.
    Every relation that is found is true, but one that rests on a hidden identity is not found.
    """
    indices = [*field.depending_on(constant_in), *avoid] if constant_in else avoid
    return dependency_conditions(field, vectors, indices).nullspace(range(len(vectors)))


def dependency_conditions(field: Field, vectors: Sequence[Linear | Frac], avoid: Sequence[int]) -> Echelon:
    """The equations for the coefficients of such a relation, with a column for each vector."""
    components: dict[int, Linear] = {}
    for column, vector in enumerate(vectors):
        for key, value in vector.items() if isinstance(vector, dict) else [(0, vector)]:
            if value:
                components.setdefault(key, {})[column] = value
    rows = [
        row
        for terms in components.values()
        for row in split_form(field, cleared(field, terms)[0], avoid).values()
    ]
    return Echelon(field, rows)


def combination(
    field: Field,
    target: Linear | Frac,
    candidates: Sequence[Linear | Frac],
    *,
    constant_in: int = 0,
    avoid: Sequence[int] = (),
) -> Linear | None:
    """Coefficients that combine `candidates` into `target`, restricted as for `dependencies`."""
    for relation in dependencies(field, [target, *candidates], constant_in=constant_in, avoid=avoid):
        if 0 in relation:
            return {column - 1: -c for column, c in relation.items() if column}
    return None


def combined(values: Sequence[Frac], weights: Linear) -> Frac:
    """The sum that a relation or a combination stands for."""
    return sum((values[i] * c for i, c in weights.items()), values[0].field.ZERO)


def minimal_polynomial(
    field: Field,
    start: T,
    step: Callable[[T], T],
    entries: Callable[[T], Linear | Frac],
    *,
    constant_in: int = 0,
) -> tuple[list[Frac], list[T]]:
    """The least monic polynomial in the operator `step` that annihilates `start`, by Krylov's method.

    It comes with `start` and its independent images. `entries` writes each of those as a vector.
    """
    images = [start]
    while True:
        following = step(images[-1])
        relation = combination(field, entries(following), list(map(entries, images)), constant_in=constant_in)
        if relation is not None:
            return [*(-relation.get(k, field.ZERO) for k in range(len(images))), field.ONE], images
        images.append(following)


def split_form(field: Field, form: Form, indices: Sequence[int]) -> dict[tuple[int, ...], Form]:
    """The coefficients of `form` as a polynomial in the generators `indices`."""
    parts: dict[tuple[int, ...], Form] = {}
    for key, c in form.items():
        field.budget.spend(30 + 5 * len(c))
        for exponents, part in field.split(c, indices).items():
            parts.setdefault(exponents, {})[key] = part
    return parts


def determinant(rows: Sequence[Sequence[T]]) -> T:
    """Of coefficients or of SymPy expressions. Expansion by minors divides by nothing, so assumes nothing."""

    @cache
    def minor(columns: tuple[int, ...]) -> Any:
        row: Any = rows[-len(columns)]
        if len(columns) == 1:
            return row[columns[0]]
        terms = (
            minor(columns[:k] + columns[k + 1 :]) * row[j] * (-1) ** k
            for k, j in enumerate(columns)
            if row[j] != 0
        )
        return sum(terms, row[0] * 0)

    return cast(T, minor(tuple(range(len(rows)))))


def adjugate(rows: Sequence[Sequence[Any]]) -> list[list[Any]]:
    """The inverse times the determinant."""
    if len(rows) == 1:
        return [[rows[0][0] ** 0]]

    def cofactor(i: int, j: int) -> Any:
        return determinant([[*row[:j], *row[j + 1 :]] for k, row in enumerate(rows) if k != i]) * (-1) ** (
            i + j
        )

    return [[cofactor(i, j) for i in range(len(rows))] for j in range(len(rows))]


def inverted(rows: Sequence[Sequence[Frac]]) -> list[list[Frac]]:
    field, vectors = rows[0][0].field, [{k: c for k, c in enumerate(row) if c} for row in rows]
    found = [combination(field, {i: field.ONE}, vectors) or {} for i in range(len(rows))]
    return [[weights.get(j, field.ZERO) for j in range(len(rows))] for weights in found]
