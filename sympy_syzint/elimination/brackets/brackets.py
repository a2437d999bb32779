"""Integrability conditions along characteristics, for systems in too many variables to prolong.

The commutator of two equations X(w) + B*w = 0 is another, and takes no division and no reduction, so
nothing swells. Whether it is new is decided modulo a prime, where their linear algebra is done as well.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from heapq import heappop, heappush
from itertools import count

from ...budget import GaveUp, allowances
from ...field.differential import Field, Frac
from ...field.traits import DOUBTFUL
from ...forms.calculus import diff, unknowns_of
from ...forms.linalg import Form, Linear, add_into, add_term, cleared
from ...forms.space import Space
from ..completion.completion import Completion
from ..modular.full_rank import assume_generic, constant_consequences
from ..modular.modular import ModularEchelon, Point
from .characteristic import Transport, blocks, transports
from .first_order import first_order_part

_MANY_VARIABLES = 6  # with fewer, a rank on the prolonged equations is cheap


class BracketSearch:
    """The search starts when completion begins to swell. Each time it finds nothing, it waits longer."""

    def __init__(self, completion: Completion) -> None:
        self.completion = completion
        self._next_turn = self._seen = 0
        self._pause = 1  # in units of its own last turn
        self._found: set[str] = set()

    def attempt(self) -> list[Form]:
        completion, space = self.completion, self.completion.space
        budget, start = space.field.budget, space.field.budget.spent
        if not completion.put_off or len(space.field.variables) < _MANY_VARIABLES or start < self._next_turn:
            return []
        fresh, self._seen = completion.log[self._seen :], len(completion.log)
        if not any(e.alive and e.arguments.bit_count() >= _MANY_VARIABLES and e.order <= 1 for e in fresh):
            return []
        found = []
        with suppress(GaveUp), budget.allowance(allowances.BRACKETS):
            found = bracket_consequences(space, [e.form for e in completion.log if e.alive])
        new = {text: form for form in found if (text := str(sorted(form.items()))) not in self._found}
        self._found.update(new)
        self._pause = 3 if new else 3 * self._pause
        self._next_turn = budget.spent + self._pause * (budget.spent - start)
        return list(new.values())


def bracket_consequences(space: Space, forms: Sequence[Form]) -> list[Form]:
    """New equations with constant coefficients that follow from the first-order ones among `forms`."""
    field = space.field
    forms = [f for f in forms if max(map(space.order, f)) <= 1]
    forms = [f for f in forms if not field.traits(field.joined(f.values())) & DOUBTFUL]
    solved = first_order_part(space, forms)
    by_arguments: dict[int, list[int]] = {}
    for unknown in unknowns_of(key for form in forms for key in form):
        if space.keys[unknown] not in solved.values:
            by_arguments.setdefault(space.masks[unknown], []).append(unknown)
    found: list[Form] = []
    for unknowns in by_arguments.values():
        for block in blocks(space, solved, unknowns):
            algebra = lie_closure(field, transports(space, solved, block))
            # The columns of a row: each member of the block, and each derivative of each member.
            columns = [*block, *(diff(space, w, v) for v in range(len(field.variables)) for w in block)]
            rows = [row for transport in algebra for row in _rows(field, transport, len(block))]
            for relation in constant_consequences(field, rows):
                terms: Linear = {}
                for column, c in relation.items():
                    add_into(terms, columns[column], field.number(c))
                if solved.reduce(terms):
                    found.append(cleared(field, terms)[0])
    if found:
        assume_generic(space, forms)
    return found


def _rows(field: Field, transport: Transport, members: int) -> Iterator[Form]:
    for i in range(members):
        row = {(v + 1) * members + i: c for v, c in transport.vector.items()}
        if row := row | {j: c for (k, j), c in transport.matrix.items() if k == i}:
            yield cleared(field, row)[0]


def lie_closure(field: Field, generators: Sequence[Transport]) -> list[Transport]:
    """A basis of what iterated commutators span, from the shortest ones."""
    point, numbers = Point(field), count()
    echelon = ModularEchelon(field, point.prime)
    columns: dict[Hashable, int] = {}
    basis: list[Transport] = []
    queue: list[tuple[int, int, Transport, Transport | None]] = []
    for generator in generators:
        heappush(queue, (_size(generator), next(numbers), generator, None))
    while queue:
        _, _, first, second = heappop(queue)
        if second is not None:
            new = commutator(first, second)
            heappush(queue, (_size(new), next(numbers), new, None))
        elif echelon.add(
            {
                columns.setdefault(place, len(columns)): point.frac(c)
                for place, c in (*first.vector.items(), *first.matrix.items())
            }
        ):
            for other in basis:
                heappush(queue, (_size(first) + _size(other), next(numbers), first, other))
            basis.append(first)
    return basis


def _size(transport: Transport) -> int:
    return sum(c.size for c in (*transport.vector.values(), *transport.matrix.values()))


def commutator(left: Transport, right: Transport) -> Transport:
    """[X + A, Y + B] = [X, Y] + X(B) - Y(A) + A*B - B*A"""
    vector: dict[int, Frac] = {}
    matrix: dict[tuple[int, int], Frac] = {}
    for first, second, sign in ((left, right, 1), (right, left, -1)):
        for v, c in second.vector.items():
            add_term(vector, v, _along(first, c) * sign)
        for (i, j), c in second.matrix.items():
            add_term(matrix, (i, j), _along(first, c) * sign)
            for (k, middle), a in first.matrix.items():
                if middle == i:
                    add_term(matrix, (k, j), a * c * sign)
    return Transport(vector, matrix)


def _along(transport: Transport, c: Frac) -> Frac:
    total, variables = c.field.ZERO, c.variables
    for v, component in transport.vector.items():
        if variables >> v & 1:
            c.field.budget.spend(100 + 10 * c.size)
            total += component * c.diff(v)
    return total
