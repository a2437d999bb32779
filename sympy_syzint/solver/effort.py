"""The policy on effort: how the allowances of work are shared out among the steps on one system."""

from __future__ import annotations

from collections.abc import Sequence

from ..budget import allowances
from ..elimination.completion.completion import usual_price
from ..forms.linalg import Form, size

# Each step that brings new functions lowers a measure. This bound is for what they might do together.
_STEPS, _STEPS_PER_TERM = 2000, 200
# Exact completion goes first up to so many terms. On the Kerr metric, at 234 terms, it would be wasted.
_SMALL = 100
# After completion has swollen, an integration may make the system much simpler. A few times that earns
# another try, with this share of the allowance.
_RETRIES, _RETRY_SHARE = 3, 0.25
# Uncoupling runs one search for each unknown and variable, so each gets a small share.
_UNCOUPLING_SHARE = 1 / 20


class Effort:
    """The allowances for one system. A hard task is a task of completion above the usual price."""

    def __init__(self, initial: Sequence[Form]) -> None:
        self.scale = sum(map(size, initial))  # the terms of the input
        self.per_attempt = allowances.ATTEMPT + allowances.ATTEMPT_PER_TERM * self.scale
        self.per_uncoupling = self.per_attempt * _UNCOUPLING_SHARE
        self.max_steps = _STEPS + _STEPS_PER_TERM * self.scale
        self.usual_price = usual_price(initial)
        self._hard_work = 0.0  # All hard tasks together get as much as one attempt.
        self.may_vanish = True  # It is false if no derivative of the input's unknowns seems to vanish.
        self._swells = 0
        self._integrations_at_swell = 0

    @property
    def is_exact_turn(self) -> bool:
        """Whether exact completion still goes before ranks modulo a prime, if there are parameters."""
        return self.scale <= _SMALL and self._hard_work < allowances.EXACT_FIRST

    @property
    def is_worth_a_rank(self) -> bool:
        """Whether to look for vanishing derivatives. If there seem to be none, hard tasks go first."""
        return self.may_vanish or self._hard_work > allowances.HEAD_START

    @property
    def has_done_hard_work(self) -> bool:
        return self._hard_work > 0

    def for_finite_type(self, is_finite: bool) -> float:
        """Once a system is known to be of finite type, the head start grows with its size."""
        return (
            allowances.HEAD_START
            + is_finite * allowances.HEAD_START_PER_TERM * self.scale
            + 2 * self._hard_work
        )

    def for_hard_tasks(self, integrations: int, exact_turn: bool) -> float:
        """What is left for hard tasks, after the system has had so many `integrations`."""
        if self._hard_work >= self.per_attempt:
            if self._swells > _RETRIES or self._integrations_at_swell == integrations:
                return 0
            self._hard_work = (1 - _RETRY_SHARE) * self.per_attempt
        return (allowances.EXACT_FIRST if exact_turn else self.per_attempt) - self._hard_work

    def note_hard_work(self, work: float) -> None:
        self._hard_work = min(self._hard_work + work, self.per_attempt - 1)

    def note_swell(self, integrations: int, exact_turn: bool) -> None:
        """The hard tasks have used up their allowance."""
        self._hard_work = allowances.EXACT_FIRST if exact_turn else self.per_attempt
        if not exact_turn:
            self._swells, self._integrations_at_swell = self._swells + 1, integrations
