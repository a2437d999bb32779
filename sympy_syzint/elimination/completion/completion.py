"""Buchberger's algorithm for linear PDEs, one small task at a time.

Each task has a price, at first a guess at the size of its result, and the cheapest is taken. If the
result or the work proves larger, the task goes back with a higher price. So short consequences are found
before long ones can swell.
"""

from __future__ import annotations

from collections.abc import Iterable
from heapq import heappop, heappush
from itertools import count
from math import inf, sqrt
from typing import NamedTuple

from ...budget import Exhausted, GaveUp, allowances
from ...field.traits import bits
from ...forms.linalg import Form, cancel_term, primitive, size
from ...forms.space import UNKNOWN, Space
from .basis import Basis
from .equation import Equation
from .history import Move


class Task(NamedTuple):
    """Reduce `first` (no `target`), or cross-differentiate it with `second` at the derivative `target`.

    A `target` without `second` is a variable that the equation has and its leading function lacks;
    the derivative in it is then an integrability condition.
    """

    first: Equation
    second: Equation | None = None
    target: int | None = None

    @property
    def alive(self) -> bool:
        return self.first.alive and (self.second is None or self.second.alive)


class Outcome(NamedTuple):
    task: Task
    form: Form
    moves: list[Move]


def _price(form: Form) -> float:
    """The number of terms, raised if the leading coefficient varies, as that multiplies what it reduces."""
    lead = form[max(form)]
    return size(form) * (
        1 if lead.is_constant() else 1 + int(lead.total_degree()) / 4 + sqrt(len(lead) - 1) / 2
    )


def usual_price(forms: Iterable[Form]) -> float:
    """Above this price, the completion of `forms` has begun to swell."""
    return 40 + 1.5 * max(map(size, forms), default=0)


class Completion:
    def __init__(self, space: Space, *, keep_moves: bool = False) -> None:
        self.space = space
        self.basis = Basis(space)
        self.keep_moves = keep_moves
        self.abandoned = False  # whether a task met a coefficient that could not be decided
        self.log: list[Equation] = []  # every equation so far, also those that were discarded
        self.put_off: dict[Task, Form] = {}  # results that were too long to take
        self._queue: list[tuple[float, int, Task]] = []
        self._fresh: list[Equation] = []
        self._unpaired: list[Equation] = []
        self._numbers = count()
        self._done: dict[int, set[int]] = {}  # leading derivative -> the partners it was checked with

    def add(self, equation: Equation) -> None:
        self.log.append(equation)
        self._fresh.append(equation)

    def add_forms(self, forms: Iterable[Form]) -> None:
        for form in forms:
            if form := primitive(self.space.field, form):
                self.add(Equation(self.space, form))

    def discard(self, equation: Equation, *, reduced: bool = False) -> None:
        """Forget an equation. Checked pairs stay valid only if it was `reduced` modulo the basis."""
        equation.alive = False
        if equation in self.basis:
            self.basis.remove(equation)
        if not reduced:
            self._done.pop(equation.lead, None)

    def next_price(self) -> float | None:
        """The price of the cheapest task; None if the basis is complete."""
        for equation in self._fresh:
            if equation.alive:
                self._push(Task(equation), _price(equation.form))
        self._fresh.clear()
        while self._unpaired:
            self._queue_pairs(self._unpaired.pop())
        while self._queue:
            price, _, task = self._queue[0]
            if task.alive and (task.target is None or self._is_needed(task)):
                return price
            heappop(self._queue)
        return None

    def recheck(self) -> None:
        """Queue every pair again, as is needed for a proof once equations were taken away."""
        self._done.clear()
        self._unpaired += self.basis

    def reopen(self, equation: Equation) -> None:
        """Take a member out of the basis, to be reduced by the others."""
        self.basis.remove(equation)
        self._fresh.append(equation)

    def reopen_reducible(self) -> bool:
        """Reopen the members with a reducible term below the leading one."""
        reducer = self.basis.reducer
        found = [e for e in self.basis if any(key != e.lead and reducer(key) for key in e.form)]
        if found:
            self.reopen(min(found, key=lambda e: e.lead))
        return bool(found)

    def advance(self, limit: float = inf) -> Outcome | None:
        """Work on tasks up to the price `limit`, until a form is new or changed or a syzygy is found."""
        budget = self.space.field.budget
        while (price := self.next_price()) is not None and price <= limit:
            task = heappop(self._queue)[2]
            moves: list[Move] = []
            form: Form | None
            try:
                with budget.allowance(allowances.PER_PRICE * price):
                    form = self._run(task, moves if self.keep_moves else None)
                actual = _price(form) if form else 0
            except Exhausted:
                budget.spend(0)
                form, actual = None, 2 * price + 50
            except GaveUp:
                self.abandoned = True
                continue
            if task.target is None and form is task.first.form:
                self._admit(task.first)
                continue
            if form is None or actual > max(1.25 * price + 4, min(limit, self.next_price() or inf)):
                self._push(task, actual)
                if form is not None:
                    self.put_off[task] = form
                continue
            if task.target is not None:
                self._done.setdefault(task.first.lead, set()).add(self._partner(task))
                if task.second is not None:
                    self._done.setdefault(task.second.lead, set()).add(task.first.lead)
            if form or task.target is None or self.keep_moves:
                return Outcome(task, form, moves)
        return None

    def _push(self, task: Task, price: float) -> None:
        heappush(self._queue, (price, next(self._numbers), task))

    def _queue_pairs(self, equation: Equation) -> None:
        if equation in self.basis:
            space, own = self.space, _price(equation.form)
            for other in self.basis.members[equation.lead & UNKNOWN]:
                if other is not equation:
                    target = space.lcm(equation.lead, other.lead)
                    steps = 2 * space.order(target) - space.order(equation.lead) - space.order(other.lead)
                    self._push(
                        Task(equation, other, target), (own + other.size) * steps / 2 + space.order(target)
                    )
            for variable in bits(equation.variables & ~space.mask(equation.lead)):
                self._push(Task(equation, None, variable), own)

    def _admit(self, equation: Equation) -> None:
        for other in list(self.basis.members.get(equation.lead & UNKNOWN, ())):
            if self.space.divides(equation.lead, other.lead):
                self.reopen(other)
        self.basis.insert(equation)
        self._unpaired.append(equation)

    @staticmethod
    def _partner(task: Task) -> int:
        assert task.target is not None
        return -1 - task.target if task.second is None else task.second.lead

    def _checked(self, left: int, right: int) -> bool:
        return right in self._done.get(left, ()) and (right < 0 or left in self._done.get(right, ()))

    def _is_needed(self, task: Task) -> bool:
        first, second, target = task
        if first not in self.basis or self._checked(first.lead, self._partner(task)):
            return False
        if second is None or target is None:
            return True
        if second not in self.basis:
            return False
        space = self.space
        # Buchberger's chain criterion.
        return not any(
            third is not first
            and third is not second
            and space.divides(third.lead, target)
            and all(
                space.lcm(e.lead, third.lead) != target or self._checked(e.lead, third.lead)
                for e in (first, second)
            )
            for third in self.basis.members[target & UNKNOWN]
        )

    def _run(self, task: Task, moves: list[Move] | None) -> Form:
        first, second, target = task
        field = self.space.field
        shift = 0 if target is None else self.space.step[target] if second is None else target - first.lead
        form, scale = first.prolongations[shift] if shift else (first.form, field.one)
        if moves is not None:
            moves.append(Move(field.one, scale, first, shift, field.one))
        if second is not None and target is not None:
            row, scale = second.prolongations[target - second.lead]
            form, a, b = cancel_term(field, dict(form), target, row)
            if moves is not None:
                moves.append(Move(a, b * scale, second, target - second.lead, field.one))
        return self.basis.reduce(form, moves)
