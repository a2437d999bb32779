"""What a field must know before it starts, and how a computation starts again with a better plan."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeVar

from ..errors import InternalError
from .record import Record

T = TypeVar("T")


@dataclass(frozen=True)
class Plan:
    """What a field must know before it starts, since a FLINT context cannot grow."""

    spare_generators: int = 6
    spare_variables: int = 4
    units: Mapping[Hashable, Fraction] = dataclasses.field(default_factory=dict)
    split_logs: bool = False
    whole_logs: bool = False  # whether only factors that are positive everywhere may leave a logarithm
    unsigned: bool = False  # whether, with whole logarithms, a symbol without assumptions may be negative
    split_angles: bool = False  # whether the addition formula applies to every sum
    restarts: int = 0
    # Given functions of one variable that obey an ODE: each with a derivative, and the value of that.
    rules: Mapping[Any, tuple[Any, Any]] = dataclasses.field(default_factory=dict)
    record: Record = dataclasses.field(default_factory=Record)  # where the field notes what it assumes


def plan_for_both_signs() -> Plan:
    """For results that are claimed on a domain or at a point, where a symbol may well be negative."""
    return Plan(whole_logs=True, unsigned=True)


class Restart(Exception):
    """The field met something that its plan did not allow for, such as x/3 after exp(x/2)."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan


def with_restarts(task: Callable[[Plan], T], plan: Plan | None = None, *, generic: bool = False) -> T:
    """Run `task`, which builds its field from the plan, until the plan suffices.

    Every computation in a field passes here, so this is where no assumption can be dropped: a task with a
    result must have read the record, unless the manual states that result for `generic` parameters only.
    """
    plan = plan or Plan()
    while True:
        try:
            result = task(dataclasses.replace(plan, record=(record := Record())))
        except Restart as restart:
            plan = restart.plan
            continue
        if not (record.is_read or generic or result is None):
            raise InternalError("a computation has dropped what it assumed; please report it with your input")
        return result
