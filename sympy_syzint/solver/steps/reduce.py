"""Module 9: a reduction or an integrability condition, with its history (section 8)."""

from __future__ import annotations

from math import inf

from ...budget import Exhausted, GaveUp
from ...elimination.completion.completion import Outcome
from ...elimination.completion.equation import Equation
from ...elimination.completion.history import history
from ...forms.linalg import Form, Linear, add_into, primitive, size, solved_for
from ..system import System

_MAX_MOVES = 12  # longer histories are not worth keeping


class _HardTasks:
    """The equations to go back to after a swell."""

    def __init__(self, system: System) -> None:
        self.saved: list[Form] = []
        self.saved_at: int | None = None  # the number of integrations at that time


def reduce(system: System) -> str | None:
    """Do a task of completion whose result is not much longer than the input's equations."""
    return _advance(system, system.effort.usual_price)


def seek_syzygies(system: System) -> str | None:
    """Reduce for the sake of the syzygies, until conventional integration has begun.

    That puts functions of fewer variables into all equations. For nearly every later syzygy DivInt would have
    to name their integrals, so completing the system again is not worth its cost.
    """
    return None if system.is_integrated_conventionally else reduce(system)


def reduce_further(system: System) -> str | None:
    """Do a hard task while the allowance for those lasts. When none is left, check all pairs once more."""
    completion, budget, state = system.completion, system.field.budget, system.state(_HardTasks)
    if completion.next_price() is None:
        if not system.is_new(reduce_further, *system.equations):
            return None
        completion.recheck()
    start, exact_turn = budget.spent, system.awaits_exact_work()
    if not (allowance := system.effort.for_hard_tasks(system.integrations, exact_turn)):
        return None
    if state.saved_at != system.integrations:
        state.saved_at, state.saved = system.integrations, [e.form for e in system.equations]
    try:
        with budget.allowance(allowance):
            text = _advance(system, inf)
    except Exhausted:
        budget.spend(0)
        system.effort.note_swell(system.integrations, exact_turn)
        # After the exact turn the equations always go back, which also queues the task that was cut off.
        if sum(map(size, state.saved)) >= sum(e.size for e in system.equations) and not exact_turn:
            return None
        system.change(list(system.equations), state.saved)
        return "completion swells, so the equations go back to what they were before"
    system.effort.note_hard_work(budget.spent - start)
    return text


def _advance(system: System, limit: float) -> str | None:
    completion = system.completion
    while (outcome := completion.advance(limit)) is not None or _find_more_work(system):
        if outcome is not None:
            try:
                text = _take(system, outcome)
            except GaveUp:
                system.field.budget.spend(0)
                completion.abandoned = True
                continue
            if text is not None:
                return text
    return None


def _find_more_work(system: System) -> bool:
    """When the basis is complete, queue its members for shortening, and then its pairs for their syzygies."""
    completion = system.completion
    if completion.next_price() is not None:
        return False
    if completion.reopen_reducible():
        return True
    if completion.keep_moves or not system.wants_syzygies:
        return False
    completion.keep_moves = True
    completion.recheck()
    return True


def _take(system: System, outcome: Outcome) -> str | None:
    (first, second, target), form, moves = outcome
    write, one = system.notation.terms, system.field.one
    if system.field.doubtful:
        primitive(system.field, form)  # gives up rather than add an equation that no step may use

    def origin() -> Linear | None:
        if not 0 < len(moves) <= _MAX_MOVES or any(
            len(m.keep) + len(m.add) + len(m.divisor) > 5 for m in moves
        ):
            return None
        for move in moves:
            system.ledger.name(move.equation)
        return history(system.space, moves)

    def identity(new: Equation | None) -> Linear | None:
        terms = origin()
        if terms is not None:
            add_into(terms, system.in_terms_of(new, form, one), -1)
        return terms

    def carried(added: list[Equation | None]) -> dict[int, Linear | None]:
        terms = identity(added[0])
        return {first.label: None if terms is None else solved_for(terms, system.ledger.name(first))}

    if target is None:
        (new,) = system.change([first], [form], reduced=True, carried=carried)
        return f"0 = {write(first.form)} " + (
            f"becomes 0 = {write(new.form)}" if new else "follows from the others"
        )
    (new,) = system.change(add=[form]) if form else (None,)
    if terms := identity(new):
        system.ledger.add(terms)
    if new is None:
        return f"syzygy 0 = {write(terms)}" if terms else None
    if second is None:
        variable = system.notation.variable(target)
        return f"the {variable}-derivative of 0 = {write(first.form)} gives 0 = {write(new.form)}"
    return f"cross-differentiation at {system.notation.derivative(target)} gives 0 = {write(new.form)}"
