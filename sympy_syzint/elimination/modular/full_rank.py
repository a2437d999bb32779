"""What a matrix of full rank modulo a prime proves about a system.

A minor that is non-zero at one point modulo a prime is non-zero. So these are proofs, not estimates,
and they involve no arithmetic on coefficients that could swell. The rank is bounded only from below:
where rows cancel at the point, they need not cancel elsewhere.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import count
from math import comb

from ...budget import Exhausted, GaveUp
from ...field.differential import Field
from ...field.traits import DOUBTFUL, GIVEN, PARAMETRIC, Kind
from ...forms.linalg import Echelon, Form, Linear, add_into, cleared, size
from ...forms.space import ONE, UNKNOWN, Space
from .modular import Jets, ModularEchelon, Point, Row, rational

_MAX_COLUMNS = 30_000


class _Prolongation:
    """The equations and their derivatives at a point, order by order."""

    def __init__(self, space: Space, forms: Sequence[Form], unknowns: Sequence[int]) -> None:
        field, mask = space.field, 0
        for form in forms:
            for key, c in form.items():
                if field.traits(c) & DOUBTFUL:
                    raise GaveUp
                mask |= space.mask(key) | field.variables_of(c)
        self.space, self.point = space, Point(field)
        self.echelon = ModularEchelon(field, self.point.prime)
        self.top = max(space.keys[u] for u in unknowns).bit_length() + max(space.step).bit_length()
        self.columns = self.highest = 0  # how many there are in all, and of the highest order
        self.free = 0  # the columns of the highest order that have no pivot
        self._quiet: list[int] = []  # that number at each order since the last new condition
        self.rows: list[Row] = []
        self._arities = [space.masks[u].bit_count() for u in unknowns]
        self._waiting = [Jets(space, self.point, form, mask) for form in forms]
        self._independent: list[Jets] = []

    def _looks_involutive(self, order: int) -> bool:
        """Whether prolonging is unlikely to help: two orders gave no condition, and the freedom grows."""
        if len(self._quiet) < 3 or any(jets.order >= order for jets in self._waiting):
            return False
        a, b, c = self._quiet[-3:]
        return c > 0 and 0 <= b - a <= c - b

    def extend(self, order: int) -> None:
        if self._looks_involutive(order):
            raise GaveUp
        lower = len(self.echelon.pivots)
        self.highest = sum(comb(n + order - 1, order) if n else order == 0 for n in self._arities)
        self.columns += self.highest
        if self.columns > _MAX_COLUMNS:
            raise Exhausted
        rows = [row for jets in self._independent for row in jets.rows(order - jets.order, self.top) if row]
        for row in sorted(rows, key=max):
            self.echelon.add(row)
        self.rows += rows
        for jets in self._waiting:
            for row in jets.rows(0, self.top) if jets.order == order else ():
                self.rows.append(row)
                if self.echelon.add(row):
                    self._independent.append(jets)
        at_top = sum(pivot >> self.top == order for pivot in self.echelon.pivots)
        self.free = self.highest - at_top
        if len(self.echelon.pivots) - at_top > lower or any(
            jets.order >= order for jets in self._independent
        ):
            self._quiet.clear()
        self._quiet.append(self.free)


def vanishing_derivatives(space: Space, forms: Sequence[Form]) -> Iterator[list[int]]:
    """For each order of prolongation, the lowest derivatives that are proved to vanish.

    They are the columns of a set of rows that has full column rank.
    """
    forms = [form for form in forms if ONE not in form]
    unknowns = sorted({key & UNKNOWN for form in forms for key in form})
    if not unknowns:
        return
    prolongation = _Prolongation(space, forms, unknowns)
    for order in count():
        prolongation.extend(order)
        rows, zero = prolongation.rows, prolongation.echelon.forced_to_zero()
        while len(rows) > len(rows := [row for row in rows if zero.issuperset(row)]):
            echelon = ModularEchelon(space.field, prolongation.point.prime)
            for row in rows:
                if len(echelon.pivots) < len(zero):
                    echelon.add(row)
            zero = echelon.forced_to_zero()
        keys = {column & (1 << prolongation.top) - 1 for column in zero}
        yield sorted(
            key for key in keys if not any(key - space.step[v] in keys for v, _ in space.counts(key))
        )


def constant_consequences(field: Field, rows: Sequence[Form]) -> list[dict[int, Fraction]]:
    """A basis of the combinations of `rows` whose entries are rational numbers; empty if not proved.

    The kernels at several points suggest a constant subspace that holds the kernel. The rank at one point
    bounds the kernel from above, so it does lie there if the rows, restricted exactly, leave as much.
    """
    point, columns = Point(field), sorted({column for row in rows for column in row})
    span = ModularEchelon(field, point.prime)
    coranks: list[int] = []
    while True:
        echelon = ModularEchelon(field, point.prime)
        for row in rows:
            echelon.add({column: point.poly(c) for column, c in row.items()})
        coranks.append(len(columns) - len(echelon.pivots))
        if not sum(map(span.add, echelon.kernel(columns))):
            break
        point.move(parameters=True)
    relations = [
        {column: rational(c, point.prime) for column, c in vector.items()} for vector in span.kernel(columns)
    ]
    if not relations:
        return []
    subspace: dict[int, Linear] = {pivot: {pivot: field.ONE} for pivot in span.pivots}
    for relation in relations:
        subspace[min(relation)] = {k: field.number(-c) for k, c in relation.items() if k in span.pivots}
    restricted = Echelon(field)
    for row in sorted(rows, key=size):
        terms: Linear = {}
        for column, c in row.items():
            add_into(terms, subspace[column], field.lift(c))
        restricted.add(cleared(field, terms)[0])
    return relations if len(span.pivots) - len(restricted.rows) == min(coranks) else []


def assume_generic(space: Space, forms: Iterable[Form]) -> None:
    """The minor is not computed, so its zeros are not known: the parameters are noted as generic."""
    field = space.field
    for generator in field.support(*(c for form in forms for c in form.values())):
        if generator.kind in (Kind.PARAMETER, Kind.GIVEN):
            field.assume(generator.poly)
        if generator.traits & (PARAMETRIC | GIVEN):
            field.record.hidden[generator.expr] = None
