"""A set of equations with distinct leading derivatives, and reduction modulo it."""

from __future__ import annotations

from collections.abc import Iterator
from heapq import heapify, heappop, heappush

from ...forms.linalg import Form, cancel_term, content, primitive
from ...forms.space import ONE, UNKNOWN, Space
from .equation import Equation
from .history import Move


class Basis:
    def __init__(self, space: Space) -> None:
        self.space = space
        self.members: dict[int, list[Equation]] = {}  # by leading unknown, shortest first
        self._reducers: dict[int, dict[int, Equation | None]] = {}

    def __iter__(self) -> Iterator[Equation]:
        return (equation for members in self.members.values() for equation in members)

    def __contains__(self, equation: Equation) -> bool:
        return equation in self.members.get(equation.lead & UNKNOWN, ())

    @property
    def inconsistent(self) -> bool:
        return ONE in self.members

    def insert(self, equation: Equation) -> None:
        unknown = equation.lead & UNKNOWN
        members = self.members.setdefault(unknown, [])
        members.append(equation)
        members.sort(key=lambda member: (not member.form[member.lead].is_constant(), member.size))
        self._reducers[unknown] = {}

    def remove(self, equation: Equation) -> None:
        unknown = equation.lead & UNKNOWN
        self.members[unknown].remove(equation)
        self._reducers[unknown] = {}
        if not self.members[unknown]:
            del self.members[unknown], self._reducers[unknown]

    def assume_leads(self) -> None:
        """Note that a result needs this to be a basis, as it is while no leading coefficient vanishes."""
        for equation in self:
            self.space.field.assume(equation.form[equation.lead])

    def reducer(self, key: int) -> Equation | None:
        """The shortest member whose leading derivative has `key` as a derivative."""
        known = self._reducers.get(key & UNKNOWN)
        if known is None:
            return None
        if key not in known:
            divides = self.space.divides
            known[key] = next((e for e in self.members[key & UNKNOWN] if divides(e.lead, key)), None)
        return known[key]

    def reduce(self, form: Form, moves: list[Move] | None = None) -> Form:
        """A multiple of the remainder of `form`; `form` itself if nothing applies."""
        field, members = self.space.field, self.members
        queue = [-key for key in form if key & UNKNOWN in members]
        heapify(queue)
        result = form
        while queue:
            key = -heappop(queue)
            if key not in result or (equation := self.reducer(key)) is None:
                continue
            if result is form:
                result = dict(form)
            row, scale = equation.prolongations[key - equation.lead]
            for other in row:
                if other not in result and other & UNKNOWN in members:
                    heappush(queue, -other)
            result, a, b = cancel_term(field, result, key, row)
            divisor = field.one
            if not a.is_constant():
                if equation.assumed_at != field.record.withdrawals:
                    equation.assumed_at = field.record.withdrawals
                    field.assume(equation.form[equation.lead])
                # In a doubtful field the content could be a hidden zero.
                if len(result) > 1 and not field.doubtful:
                    divisor = content(field, result.values())
                    if not divisor.is_one():
                        field.assume(divisor)
                        result = {k: c / divisor for k, c in result.items()}
            if moves is not None:
                moves.append(Move(a, b * scale, equation, key - equation.lead, divisor))
        return result

    def normal_form(self, form: Form, *, record: bool = False) -> Form:
        """With `record`, what is divided out counts as an assumption, as it must for a new equation."""
        return primitive(self.space.field, self.reduce(form), record=record)
