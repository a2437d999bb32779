"""A full set of first integrals. Each known one takes a variable away, which may show the next."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import chain

from ...budget import Undecided, allowances
from ...expressions.substitution import polynomial_degree
from ...field.differential import Frac
from ...field.traits import INTEGRAL
from ...forms.linalg import Echelon, Form, cleared, combination, lifted, primitive, scaled
from ...forms.space import Space
from .coordinates import Change
from .darboux import darboux_multipliers
from .first_integrals import checked_integrals, easy_integrals, first_integrals, hard_integrals
from .linear_ansatz import integrals_with_functions, polynomial_integrals
from .planar import potential
from .vectors import Vector, field_of


def integrals_after(original: Vector, changes: Sequence[Change], reduced: Vector) -> Iterator[Frac]:
    """First integrals of `reduced`, which is proportional to what the changes make of `original`."""
    yield from easy_integrals(reduced)
    if changes:
        yield from checked_integrals(
            reduced,
            lambda _: (_forward(changes, found) for found in first_integrals(original)),
            lambda _: _by_last_multiplier(original, changes) if len(reduced) == 2 else (),
        )
    yield from hard_integrals(reduced)


def _forward(changes: Sequence[Change], value: Frac) -> Frac:
    for change in changes:
        value = change.forward(value)
    return value


def _on_level_set(vector: Vector, change: Change) -> Vector:
    """The field in the other variables, scaled so that it stays free of divergence if it was."""
    slope = change.invariant.diff(change.old)
    return {v: moved for v, c in vector.items() if v != change.old and (moved := change.forward(c / slope))}


def _by_last_multiplier(vector: Vector, changes: Sequence[Change]) -> Iterator[Frac]:
    """Jacobi: with all integrals but one known, a multiplier becomes an integrating factor."""
    for multiplier in darboux_multipliers(vector):
        plane = scaled(vector, multiplier)
        for change in changes:
            plane = _on_level_set(plane, change)
        if len(plane) == 2:
            (x, p), (y, q) = sorted(plane.items())
            yield potential(-q, p, x, y)
        return


class Independent:
    """Collects first integrals. Those that are functions of the earlier ones are kept apart."""

    def __init__(self, space: Space, variables: Sequence[int], *, formal: bool) -> None:
        """With `formal`, an integral may hold an unevaluated quadrature, or an inverse with branches."""
        self.space, self.variables, self.formal = space, variables, formal
        self.found: list[Frac] = []
        self.dependent: list[Frac] = []
        self.lacks_only_the_time = False  # That takes a quadrature, which seldom has a closed form.
        self._gradients = Echelon(space.field, record=True)

    def offer(self, value: Frac) -> None:
        field = self.space.field

        def gradient() -> Form | None:
            slopes = {v: slope for v in self.variables if (slope := value.diff(v))}
            return self._gradients.add(cleared(field, slopes)[0]) or None

        if field.record.tentatively(gradient):
            self.found.append(value)
            return
        known = [field.ONE, *self.found, *self.dependent]
        products = [a * b for i, a in enumerate(known) for b in known[: i + 1]]
        is_short = 1 < value.size <= 1 + max(known_.size for known_ in known[: 1 + len(self.found)])
        if is_short and combination(field, value, products, constant_in=-1) is None:
            self.dependent.append(value)

    def search(self, vector: Vector, wanted: int) -> None:
        """Look for integrals of `vector` until there are `wanted` ones in all."""
        if len(vector) > 2 and not self.lacks_only_the_time:
            methods = (partial(polynomial_integrals, degree=d) for d in (1, 2, 3))
            self._take(
                checked_integrals(vector, *methods, integrals_with_functions), wanted, greedy=not self.formal
            )
        if len(vector) > 1:
            self._take(first_integrals(vector), wanted)
        while 0 < (count := len(self.found)) < wanted:
            self._take(checked_integrals(vector, self._on_level_sets), count + 1)
            if len(self.found) == count:
                break

    def _take(self, candidates: Iterator[Frac], wanted: int, *, greedy: bool = False) -> None:
        """If `greedy`, it takes all candidates, since those that depend on the others are of interest too."""
        budget = self.space.field.budget
        with budget.attempt(
            allowances.FIRST_INTEGRALS / 10 if self.lacks_only_the_time else allowances.FIRST_INTEGRALS
        ):
            while (greedy or len(self.found) < wanted) and (value := next(candidates, None)) is not None:
                if self.formal or not value.traits & INTEGRAL:
                    with suppress(Undecided):
                        self.offer(value)

    def _on_level_sets(self, vector: Vector) -> Iterator[Frac]:
        changes: list[Change] = []
        reduced = vector
        for known in self.found:
            value = _forward(changes, known)
            degrees = {v: d for v in reduced if (d := polynomial_degree(value, v)) and d <= 1 + self.formal}
            if degrees and len(reduced) > 2:
                old = min(degrees, key=lambda v: (degrees[v], value.diff(v).size))
                changes.append(Change.to(self.space, old, value))
                reduced = _on_level_set(reduced, changes[-1])
        if changes and len(reduced) > 1:
            field = field_of(reduced)
            reduced = lifted(field, primitive(field, cleared(field, reduced)[0]))
            last = checked_integrals(
                reduced, lambda v: _by_last_multiplier(vector, changes) if len(v) == 2 else ()
            )
            for value in chain(easy_integrals(reduced), last, hard_integrals(reduced)):
                for change in reversed(changes):
                    value = change.backward(value)
                yield value
