"""One equation, with what the algorithms keep asking of it."""

from __future__ import annotations

from ...forms.calculus import Prolongations
from ...forms.linalg import Form
from ...forms.space import UNKNOWN, Space

_SHORT = 12  # terms


class Equation:
    """`form == 0`. The form never changes: a changed equation is a new object."""

    __slots__ = (
        "_label",
        "_prolongations",
        "_variables",
        "alive",
        "arguments",
        "assumed_at",
        "form",
        "lead",
        "size",
        "space",
        "undecided",
        "unknowns",
    )

    def __init__(self, space: Space, form: Form) -> None:
        self.space = space
        self.form = form
        self.lead = max(form)
        self.size = sum(map(len, form.values()))
        self.unknowns: dict[int, int] = {}  # how many terms each has
        self.arguments = 0  # the variables of the unknowns
        self.alive = True
        self.undecided = False  # whether a coefficient may be a hidden zero
        self.assumed_at = -1  # `Record.withdrawals` when the leading coefficient was noted as non-zero
        self._variables: int | None = None
        self._label = 0
        self._prolongations: Prolongations | None = None
        unknowns, every = self.unknowns, 0
        for key in form:
            every |= key
            unknown = key & UNKNOWN
            unknowns[unknown] = unknowns.get(unknown, 0) + 1
        unknowns.pop(0, None)
        for unknown in unknowns:
            self.arguments |= space.masks[unknown]
        space.check_orders(every)

    @property
    def variables(self) -> int:
        """The variables that occur, explicitly or as arguments."""
        if self._variables is None:
            field, mask = self.space.field, self.arguments
            if mask != (1 << len(field.variables)) - 1:
                mask |= field.variables_of(field.joined(self.form.values()))
            self._variables = mask
        return self._variables

    @property
    def order(self) -> int:
        return max(map(self.space.order, self.form))

    @property
    def swells_if_substituted(self) -> bool:
        """Whether solving for the leading term gives many derivatives over a denominator that varies.

        Such a value raises the order of the other equations, and every derivative of it is longer.
        """
        field = self.space.field
        return self.size > _SHORT and self.order > 0 and bool(field.variables_of(self.form[self.lead]))

    @property
    def label(self) -> int:
        """The unknown that stands for this equation in histories and syzygies."""
        if not self._label:
            self._label = self.space.new(self.variables, prefix="e", block=1)
        return self._label

    @property
    def has_label(self) -> bool:
        return bool(self._label)

    @property
    def prolongations(self) -> Prolongations:
        if self._prolongations is None:
            self._prolongations = Prolongations(self.space, self.form, self.space.field.one)
        return self._prolongations
