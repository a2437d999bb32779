"""Module 9: a reduction or an integrability condition, with its history (section 8)."""

from __future__ import annotations

from math import inf

from ...algebra.budget import Exhausted, GaveUp
from ...algebra.linalg import Linear, add_into, primitive, size, solved_for
from ...elimination.completion import Outcome
from ...elimination.equation import Equation
from ...elimination.history import history
from ..system import EXACT_FIRST, System

_RETRIES = 3
_MAX_MOVES = 12  # longer histories are not worth keeping


def reduce(system: System) -> str | None:
    """Tasks whose results are not much longer than the input's equations."""
    return _advance(system, system.usual_price)


def reduce_further(system: System) -> str | None:
    """Dearer tasks while the allowance for them lasts, and a last check of all pairs."""
    completion, budget = system.completion, system.field.budget
    if completion.next_price() is None:
        if not system.first_time("recheck", *system.equations):
            return None
        completion.recheck()
    if system.hard_work >= system.effort:
        # An integration may have made the system much simpler; a few times that earns another try.
        tries, last = system.memory["swells"]
        if tries > _RETRIES or last == system.integrations:
            return None
        system.hard_work = 0.75 * system.effort
    if system.memory.get("before the swell", (None,))[0] != system.integrations:
        system.memory["before the swell"] = system.integrations, [e.form for e in system.equations]
    start, first_turn = budget.spent, system.awaits_exact_work()
    try:
        with budget.allowance((EXACT_FIRST if first_turn else system.effort) - system.hard_work):
            text = _advance(system, inf)
    except Exhausted:
        budget.spend(0)
        system.hard_work, forms = (
            EXACT_FIRST if first_turn else system.effort,
            system.memory["before the swell"][1],
        )
        if not first_turn:
            system.memory["swells"] = 1 + system.memory.get("swells", (0,))[0], system.integrations
        if sum(map(size, forms)) >= sum(e.size for e in system.equations):
            return "exact completion swells, so ranks modulo a prime come next" if first_turn else None
        system.change(list(system.equations), forms)
        return "completion swells, so the equations go back to what they were before"
    system.hard_work = min(system.hard_work + budget.spent - start, system.effort - 1)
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
    """Once the basis is complete: shorten its members, and then go through the pairs for their syzygies."""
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
