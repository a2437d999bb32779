"""Linear algebra over the constants, on tuples of functions."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import islice

import sympy as sp

from ..budget import Budget, GaveUp
from ..certificate.classify import classify_problem
from ..certificate.second_opinion import consult
from ..certificate.witness.applications import check_basis
from ..certificate.witness.verdict import THOROUGH
from ..errors import UnsupportedError
from ..expressions.algebra import with_field
from ..expressions.assumptions import assumptions
from ..field.differential import Field, Frac
from ..field.radicals import common_unit, imaginary_unit, split_content
from ..field.ring import Poly
from ..field.traits import DOUBTFUL, PARAMETRIC
from ..forms.linalg import Echelon, Form, Linear, add_into, cleared, content, scaled
from ..reading.coefficients import coefficient
from ..reading.problem import parse
from ..writing.textbook import Textbook
from .determining import Part, Values
from .task import Task


def read_vector(field: Field, values: Values) -> Linear:
    return {i: c for i, value in enumerate(values) if (c := coefficient(field, value))}


def write_vector(write: Textbook, vector: Linear, length: int) -> Values:
    return tuple(write(vector[i]) if i in vector else sp.S.Zero for i in range(length))


class Coordinates:
    """Writes vectors of functions as rows of constants, one column per component and monomial."""

    def __init__(self, field: Field, vectors: Sequence[Linear]) -> None:
        self.field = field
        self._moving = field.depending_on(-1)
        components = sorted({i for vector in vectors for i in vector})
        self._dens = {
            i: cleared(field, {n: v[i] for n, v in enumerate(vectors) if i in v})[1] for i in components
        }
        self._terms = [self._split(vector) for vector in vectors]
        # The most complicated columns become pivots, and so drop out of the other vectors.
        self._columns = sorted(
            {c for terms in self._terms for c in terms}, key=lambda c: (sum(c[1]), -c[0], c[1][::-1])
        )
        self._number = {column: n for n, column in enumerate(self._columns)}

    def _split(self, vector: Linear) -> dict[tuple[int, tuple[int, ...]], Poly]:
        scaled = {i: c.num * (self._dens[i] / c.den) for i, c in vector.items()}
        return {
            (i, e): part for i, p in scaled.items() for e, part in self.field.split(p, self._moving).items()
        }

    def rows(self) -> list[Form]:
        return [{self._number[column]: c for column, c in terms.items()} for terms in self._terms]

    def vector(self, row: Form) -> Linear:
        field = self.field
        sums: dict[int, Poly] = {}
        for number, c in row.items():
            i, exponents = self._columns[number]
            sums[i] = sums.get(i, field.zero) + c * field.monomial(self._moving, exponents)
        return normalised(field, {i: field.cancel(p, self._dens[i]) for i, p in sorted(sums.items())})


def normalised(field: Field, vector: Linear) -> Linear:
    """`vector` without a constant factor, and with a positive first term."""
    numerators, den = cleared(field, vector)
    moving = field.depending_on(-1)
    top, bottom = (
        content(field, field.split(p, moving).values()) for p in (content(field, numerators.values()), den)
    )
    scale = field.quotient(bottom, top if vector[min(vector)].num.leading_coefficient() > 0 else -top)
    return {i: c * scale for i, c in vector.items()}


def weight(vector: Linear) -> tuple[int, int, int]:
    degree = max(int(c.num.total_degree() + c.den.total_degree()) for c in vector.values())
    return degree, sum(c.size for c in vector.values()), min(vector)


def tidy_basis(
    field: Field,
    vectors: Sequence[Linear],
    known: Sequence[Linear] = (),
    nonzero: Sequence[sp.Expr] | None = None,
) -> list[Linear]:
    """A basis of the span of `vectors` modulo that of `known`, with few terms, simplest first.

    If `nonzero` is given, it stays a basis at all values of the parameters at which none of those vanishes.
    """
    coordinates = Coordinates(field, [*known, *vectors])
    rows = coordinates.rows()
    echelon = Echelon(field, rows[: len(known)])
    old = set(echelon.rows)
    kept = [
        normalised(field, v) for v, row in zip(vectors, rows[len(known) :], strict=True) if echelon.add(row)
    ]
    reduced = [coordinates.vector(row) for pivot, row in echelon.reduced_rows().items() if pivot not in old]
    best = min(reduced, kept, key=lambda basis: sum(weight(vector)[1] for vector in basis))
    if nonzero is not None:
        causes = assumptions(field, [row[pivot] for pivot, row in echelon.rows.items()])
        best = best if all(cause in nonzero or -cause in nonzero for cause in causes) else kept
    return sorted(best, key=weight)


def shortest_modulo(field: Field, vector: Linear, known: Sequence[Linear]) -> Linear:
    """`vector` plus constant multiples of the `known` ones, for as long as one of those shortens it.

    The multiples that are tried cancel the first or the last term that a component has in common with it.
    """

    def length(own: Linear) -> int:
        return sum(c.size for c in own.values())

    while True:
        options = [vector]
        for other in known:
            ratios = (
                r for i in vector.keys() & other.keys() for r in _cancelling(field, vector[i], other[i])
            )
            for ratio in {str((r.num, r.den)): r for r in ratios}.values():
                add_into(changed := dict(vector), other, -ratio)
                options.append(normalised(field, changed))
        if (best := min(options, key=length)) is vector:
            return vector
        vector = best


def _cancelling(field: Field, value: Frac, other: Frac) -> Iterator[Frac]:
    """The constants c for which `value - c*other` lacks the first or the last of their common terms."""
    moving, tops = field.depending_on(-1), cleared(field, {0: value, 1: other})[0]
    own, others = (field.split(p, moving) for p in tops.values())
    if shared := own.keys() & others.keys():
        yield from (field.quotient(own[key], others[key]) for key in (min(shared), max(shared)))


def tidy_values(
    task: Task,
    variables: Sequence[sp.Symbol],
    generators: Sequence[Values],
    nonzero: Sequence[sp.Expr] | None,
    like: Sequence[sp.Expr] = (),
) -> list[Values]:
    """A tidy basis, written with the functions that `like` uses; without time for that, the old one."""

    def compute(field: Field) -> list[Values]:
        basis = tidy_basis(field, [read_vector(field, values) for values in generators], nonzero=nonzero)
        write = Textbook(field)
        return [write_vector(write, vector, len(generators[0])) for vector in basis]

    exprs = [*like, *(value for values in generators for value in values)]
    return task.attempt(
        "tidying the basis", lambda: with_field(variables, exprs, compute, task.budget), list(generators)
    )


def seem_independent(
    vectors: Sequence[Values], variables: Sequence[sp.Symbol], budget: Budget
) -> bool | None:
    """The witness's opinion. It sees relations that the field does not, such as those between integrals."""
    return consult(lambda read: check_basis(read, vectors, variables), THOROUGH, budget).holds


def independence_assumptions(
    variables: Sequence[sp.Symbol], vectors: Sequence[Values], basis: Sequence[Values], task: Task
) -> list[sp.Expr]:
    """What must not vanish for the span of `vectors` to keep the dimension that its `basis` shows."""
    dimension = len(basis)
    dependent = UnsupportedError(
        "the terms of the ansatz are linearly dependent; leave out the needless ones"
    )
    if seem_independent(basis, variables, task.budget) is False:
        raise dependent

    def compute(field: Field) -> list[sp.Expr]:
        rows = Coordinates(field, [read_vector(field, values) for values in vectors]).rows()
        for own in rows:
            field.assume(content(field, own.values()))
        Echelon(field, rows, record=True)
        if any(g.variables and g.traits & (PARAMETRIC | DOUBTFUL) for g in field.generators):
            # Such functions may be dependent, which only their derivatives show.
            columns = (cleared(field, read_vector(field, own))[0] for own in zip(*vectors, strict=True))
            added = Echelon(field, record=True).add_with_derivatives(columns, (1 << len(variables)) - 1)
            if len(list(islice(added, dimension))) < dimension:
                raise dependent
        return assumptions(field)

    return with_field(variables, [c for values in vectors for c in values], compute, task.budget)


def real_values(
    task: Task,
    variables: Sequence[sp.Symbol],
    basis: Sequence[Values],
    mirrored: Callable[[Values], Values],
    families: Sequence[Part] = (),
) -> list[Values] | None:
    """A basis of the same span modulo the `families` whose members are their own conjugates, or None."""
    pairs = [(values, mirrored(values)) for values in basis]

    def compute(field: Field) -> list[Values]:
        candidates = []
        for own, other in pairs:
            for factor, sign in ((field.ONE, 1), (imaginary_unit(field), -1)):
                vector = scaled(read_vector(field, own), factor)
                add_into(vector, read_vector(field, other), factor * sign)
                if vector:
                    unit = common_unit([split_content(c)[0] for c in vector.values()])
                    candidates.append(scaled(vector, field.number(1 / unit)))
        echelon = Echelon(field)
        kept = [
            v
            for v, row in zip(candidates, Coordinates(field, candidates).rows(), strict=True)
            if echelon.add(row)
        ]
        return [write_vector(Textbook(field), v, len(basis[0])) for v in kept]

    exprs = [value for pair in pairs for values in pair for value in values]

    def real() -> list[Values] | None:
        found = with_field(variables, exprs, compute, task.budget)
        if len(found) > len(basis) and families:  # Conjugation leads into the families.
            found = _independent_modulo(families, sorted(found, key=sp.count_ops), variables, task)
        return found if len(found) == len(basis) else None

    return task.attempt("making the basis real", real, None)


def _independent_modulo(
    families: Sequence[Part], candidates: Sequence[Values], variables: Sequence[sp.Symbol], task: Task
) -> list[Values]:
    """The candidates that are no combination of earlier ones and of members of the families."""
    free = [item for family in families for item in family.free]
    conditions = [c for family in families for c in family.conditions]
    if not all(arg.is_Symbol for item in free for arg in item.args):
        raise GaveUp
    kept: list[Values] = []
    for candidate in candidates:
        weights = [sp.Dummy() for _ in kept]
        rows = [
            *(f.values for f in families),
            *([w * c for c in own] for w, own in zip(weights, kept, strict=True)),
        ]
        equations = [sp.Add(*column) - c for c, *column in zip(candidate, *rows, strict=True)]
        problem = parse([*equations, *conditions], [*free, *weights], variables, derived=True)
        if (is_member := classify_problem(problem, task.budget).consistent) is None:
            raise GaveUp
        kept += [] if is_member else [candidate]
    return kept
