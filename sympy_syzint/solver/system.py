"""The state of one solve: the equations left, and the original unknowns in terms of the current ones."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from heapq import heappop, heappush
from itertools import chain
from typing import Any, TypeVar, cast

from ..budget import GaveUp, Undecided
from ..elimination.completion.completion import Completion
from ..elimination.completion.equation import Equation
from ..elimination.completion.history import ratio
from ..field.ring import Poly
from ..field.traits import GIVEN, PARAMETRIC
from ..forms.calculus import Substitution, unknowns_of
from ..forms.linalg import Form, Linear, cleared, content, primitive
from ..forms.notation import Notation
from ..forms.space import ONE
from ..integration.characteristics.coordinates import Change
from ..integration.exact.by_parts import Rewrite
from .effort import Effort
from .ledger import Ledger

T = TypeVar("T")

S = TypeVar("S")

# Solves an auxiliary system; None unless it is solved without conditions.
AuxiliarySolver = Callable[[Sequence[Form], Sequence[int]], dict[int, Linear] | None]


class System:
    """Every change goes through `change`, and keeps the set of solutions."""

    def __init__(
        self,
        notation: Notation,
        forms: Sequence[Form],
        unknowns: Sequence[int],
        *,
        solve_auxiliary: AuxiliarySolver | None = None,
    ) -> None:
        self.notation = notation
        self.space = space = notation.space
        self.field = space.field
        self.solve_auxiliary = solve_auxiliary
        self.equations: dict[Equation, None] = {}
        # Groups of equations that share no unknown with any other. Steps work on one at a time, so that
        # its functions of integration are gone before the next one brings its own.
        self.waiting: list[list[Form]] = []
        self._finished: list[Form] = []
        self._resting = 0  # how many unknowns those two hold
        self.allowance_met: str | None = None  # the allowance on which the work has ended, if on one
        self.obstruction: Poly | None = None
        self.changes: list[Change] = []
        self.potentials: set[int] = set()  # unknowns whose gauge freedom is meant to stay
        self.integrals: list[tuple[Linear, int, Linear]] = []
        self.completion = Completion(space)
        self.wants_syzygies = False
        # Whether module 3 or 7 has put several functions of integration into the present group.
        self.is_integrated_conventionally = False
        self.integrations = 0  # how often unknowns were replaced
        self.ledger = Ledger(space)
        self._states: dict[Hashable, object] = {}
        self._tried: set[tuple[Hashable, ...]] = set()
        # A value is a form in which the key `_result` stands for the original unknown.
        self._result = space.keys[space.new(0, "result")]
        self.values = {u: {self._result: -self.field.one, space.keys[u]: self.field.one} for u in unknowns}
        self._value_users = {u: {u} for u in unknowns}
        self._occurrences: dict[int, dict[Equation, None]] = {}
        self._queues: dict[str, tuple[int, list[tuple[Any, int, Equation]]]] = {}
        self._unfinished: Callable[[], None] | None = None
        self.initial = [e.form for e in self.change(add=forms) if e is not None]
        self.effort = Effort(self.initial)

    def state(self, kind: Callable[[System], S]) -> S:
        """What one step remembers about this system between its calls. `kind` makes it at first."""
        if kind not in self._states:
            self._states[kind] = kind(self)
        return cast(S, self._states[kind])

    def is_new(self, step: Hashable, *candidate: Hashable) -> bool:
        """Whether the step meets `candidate` for the first time."""
        new = (step, *candidate) not in self._tried
        self._tried.add((step, *candidate))
        return new

    def awaits_exact_work(self) -> bool:
        """Whether the steps that work modulo a prime should wait, as they would hide special values."""
        if not self.effort.is_exact_turn or self.completion.next_price() is None:
            return False
        traits = self.field.traits(self.field.joined(c for e in self.equations for c in e.form.values()))
        return bool(traits & (PARAMETRIC | GIVEN))

    def containing(self, unknown: int) -> Iterable[Equation]:
        return self._occurrences.get(unknown, {})

    def groups(self) -> list[list[Equation]]:
        """The equations, sorted so that no two groups share an unknown. Those in few variables come first."""
        groups, seen = [], set()
        for first in sorted(self.equations, key=lambda e: e.arguments.bit_count()):
            if first not in seen:
                seen.add(first)
                groups.append(group := [first])
                for equation in group:
                    for other in (o for u in equation.unknowns for o in self.containing(u) if o not in seen):
                        seen.add(other)
                        group.append(other)
        return groups

    @property
    def unknown_count(self) -> int:
        return len(self._occurrences) + self._resting

    @property
    def equation_count(self) -> int:
        return len(self.equations) + len(self._finished) + sum(map(len, self.waiting))

    def all_forms(self) -> list[Form]:
        """All equations, also those on which no step works at present."""
        return [*self._finished, *(e.form for e in self.equations), *chain.from_iterable(self.waiting)]

    def turn_to_next(self) -> None:
        """Set the present equations aside as finished, and take up a waiting group."""
        done, group = list(self.equations), self.waiting[-1]
        come = [e for e in map(self._equation, group) if e]
        finished, waiting = [*self._finished, *(e.form for e in done)], self.waiting[:-1]

        def commit() -> None:
            self.equations, self._finished, self.waiting = dict.fromkeys(come), finished, waiting

        self._resting += len(self._occurrences) - len(unknowns_of(chain.from_iterable(group)))
        self._commit(commit)
        self._index(done, come, {}, False)
        self.ledger.replace({e.label: None for e in done if self.ledger.mentions(e)})
        self.integrations += 1
        self.is_integrated_conventionally = False

    def forget_other_groups(self) -> None:
        """For a step that has solved the whole input anew, so that no value holds their unknowns."""
        self.waiting, self._finished, self._resting = [], [], 0

    def _commit(self, action: Callable[[], None]) -> None:
        """`action` can be repeated, so that `recover` can finish it."""
        self._unfinished = action
        action()
        self._unfinished = None

    def value(self, unknown: int) -> Linear:
        form = self.values[unknown]
        den = -form[self._result]
        return {key: self.field.quotient(c, den) for key, c in form.items() if key != self._result}

    def value_form(self, value: Linear) -> Form:
        form, den = cleared(self.field, value)
        return {**form, self._result: -den}

    def change(
        self,
        remove: Iterable[Equation] = (),
        add: Iterable[Form] = (),
        substitute: Mapping[int, Linear] | None = None,
        *,
        values: Mapping[int, Form] | None = None,
        coordinates: Sequence[Change] = (),
        reduced: bool = False,
        waiting: Sequence[list[Form]] = (),
        carried: Callable[[list[Equation | None]], dict[int, Linear | None]] | None = None,
    ) -> list[Equation | None]:
        """Remove and add equations, and substitute in all others. Returns the added equations.

        `carried` gives the labels of removed equations in terms of the others, for the syzygies.
        `waiting` are further equations, in groups with unknowns of their own.
        """
        removed = dict.fromkeys(remove)
        added = [self._equation(form) for form in add]
        new_values = dict(values or {})
        replaced: dict[Equation, tuple[Equation | None, Form, Poly]] = {}
        self.integrations += bool(substitute or values)
        if substitute:
            substitution = Substitution(self.space, substitute)
            for equation in {e: None for u in substitute for e in self.containing(u) if e not in removed}:
                form, den = substitution.form(equation.form)
                replaced[equation] = self._equation(form), form, den
            for owner in sorted({owner for u in substitute for owner in self._value_users.get(u, ())}):
                form = substitution.form(self.values[owner])[0]
                self.space.refuse_overflow(form)
                common = content(self.field, form.values())
                new_values[owner] = form if common.is_one() else {key: c / common for key, c in form.items()}
        labels: dict[int, Linear | None] = {e.label: None for e in removed if self.ledger.mentions(e)}
        if labels and carried:
            labels |= carried(added)
        for old, (new, form, den) in replaced.items():
            if self.ledger.mentions(old):
                labels[old.label] = self.in_terms_of(new, form, den)
        gone, come = [*removed, *replaced], [e for e in (*added, *(r[0] for r in replaced.values())) if e]
        changes, groups = [*self.changes, *coordinates], [*self.waiting, *waiting]

        def commit() -> None:
            for equation in gone:
                self.equations.pop(equation, None)
            self.equations.update(dict.fromkeys(come))
            self.values.update(new_values)
            self.changes, self.waiting = changes, groups

        self._commit(commit)
        self._resting += sum(len(unknowns_of(chain.from_iterable(group))) for group in waiting)
        self._index(gone, come, new_values, reduced)
        if labels:
            with suppress(GaveUp):
                self.ledger.replace(labels)
        return added

    def recover(self) -> None:
        """Finish a change that Ctrl-C cut short."""
        if self._unfinished is not None:
            self._unfinished()

    def in_terms_of(self, equation: Equation | None, form: Form, den: Poly) -> Linear:
        """`form/den` as a multiple of the label of `equation`, which is its normalisation."""
        if equation is None:
            return {}
        return {self.ledger.name(equation): ratio(self.space, form, equation.form) / self.field.lift(den)}

    def _equation(self, form: Form) -> Equation | None:
        try:
            if form.keys() == {ONE}:
                return Equation(self.space, form) if self.field.is_nonzero(form[ONE]) else None
            form = primitive(self.field, form)
            return Equation(self.space, form) if form else None
        except Undecided:
            # No step may rely on a coefficient of this equation; it stays as a condition.
            equation = Equation(self.space, form)
            equation.undecided = True
            return equation

    def _index(
        self, gone: list[Equation], come: list[Equation], values: Mapping[int, Form], reduced: bool
    ) -> None:
        for equation in gone:
            self.completion.discard(equation, reduced=reduced)
            for unknown in equation.unknowns:
                del self._occurrences[unknown][equation]
                if not self._occurrences[unknown]:
                    del self._occurrences[unknown]
        for equation in come:
            for unknown in equation.unknowns:
                self._occurrences.setdefault(unknown, {})[equation] = None
            if equation.undecided:
                continue
            if equation.lead == ONE:
                self.obstruction = equation.form[ONE]
            self.completion.add(equation)
        for owner, form in values.items():
            for unknown in unknowns_of(form):
                self._value_users.setdefault(unknown, set()).add(owner)

    def apply(self, rewrite: Rewrite, replacing: Equation | None = None) -> None:
        forms = [cleared(self.field, terms)[0] for terms in rewrite.equations]
        self.change([replacing] if replacing is not None else [], forms, rewrite.values)
        self.integrals += rewrite.integrals

    def describe(self, rewrite: Rewrite) -> str:
        parts = [f"0 = {self.notation.terms(terms)}" for terms in rewrite.equations]
        return "; ".join([*parts, self.assignments(rewrite.values)] if rewrite.values else parts)

    def assignments(self, values: Mapping[int, Linear]) -> str:
        return "; ".join(
            f"{self.space.names[u]} = {self.notation.terms(value)}" for u, value in values.items()
        )

    def unseen(self, step: str, priority: Callable[[Equation], Any]) -> Iterator[Equation]:
        """The equations that `step` has not taken yet, by `priority`; None there passes one over."""
        start, queue = self._queues.get(step, (0, []))
        for number in range(start, len(self.completion.log)):
            equation = self.completion.log[number]
            if equation.alive and (rank := priority(equation)) is not None:
                heappush(queue, (rank, number, equation))
        self._queues[step] = len(self.completion.log), queue
        while queue:
            equation = heappop(queue)[2]
            if equation.alive:
                yield equation

    def usable(self) -> list[Equation]:
        """All equations that steps may work on, those with few variables and terms first."""
        return sorted(
            (e for e in self.equations if not e.undecided), key=lambda e: (e.arguments.bit_count(), e.size)
        )

    def first_success(self, candidates: Iterable[T], action: Callable[[T], str | None]) -> str | None:
        """Try `action` on each candidate, within the allowance for one attempt."""
        for candidate in candidates:
            with self.field.budget.attempt(self.effort.per_attempt):
                if (text := action(candidate)) is not None:
                    return text
        return None
