"""Systems of finite type whose integrability conditions swell.

A computation modulo a prime bounds the dimension from above, and an ansatz finds solutions. When their
number meets the bound they are all. Both work on the input, whose coefficients have not swollen.
"""

from __future__ import annotations

from collections.abc import Iterator

from ...elimination.full_rank import assume_generic, dimension_bounds
from ...forms.linalg import Linear, add_into, dependencies, scaled
from ...forms.space import ONE
from ...integration.ansatz import Ansatz
from ..system import StepState, System

_PATIENCE = 4  # orders of prolongation without progress


class _Search(StepState):
    def __init__(self, system: System) -> None:
        super().__init__(system)
        self.pieces = _search(system)
        self.work = 0  # how much it has had


def solve_finite_type(system: System) -> str | None:
    """This search takes turns with the hard tasks of completion, since either may be far quicker."""
    if system.completion.next_price() is None or any(e.undecided for e in system.equations):
        return None
    if system.awaits_exact_work():
        return None
    budget = system.field.budget
    search, start = system.state(_Search), budget.spent
    try:
        with budget.allowance(system.effort.per_attempt - search.work):
            while search.work + budget.spent - start < system.effort.for_finite_type:
                solutions = next(search.pieces, False)
                if solutions is False:
                    break
                if isinstance(solutions, list):
                    return _take(system, solutions)
    finally:
        search.work += budget.spent - start
    return None


def _search(system: System) -> Iterator[list[Linear] | None]:
    """Yields None after each piece of work, and the solutions if they are all."""
    space, field, forms, unknowns = system.space, system.field, system.initial, list(system.values)
    bounds = dimension_bounds(space, forms, unknowns)
    for _ in range(max(space.order(key) for form in forms for key in form) + _PATIENCE + 1):
        if (bound := next(bounds)) is not None:
            break
        yield None
    else:
        return
    wanted = any(ONE in form for form in forms)  # a particular solution
    rounds = Ansatz(space, forms, unknowns).rounds()
    solutions: list[Linear] = []
    work, stagnant, exhausted = [0, 0], 0, False
    while len(solutions) < bound + wanted:
        yield None
        # Whichever side has cost less so far goes on.
        start, prolong = field.budget.spent, stagnant < _PATIENCE and (exhausted or work[0] <= work[1])
        if prolong:
            better = min(bound, b if (b := next(bounds)) is not None else bound)
            bound, stagnant = better, stagnant + 1 if better == bound else 0
        elif exhausted:
            return
        elif (found := next(rounds, None)) is None:
            exhausted = True
        else:
            for solution in found:
                if not dependencies(field, [*solutions, solution], constant_in=-1):
                    solutions.append(solution)
        work[not prolong] += field.budget.spent - start
    yield solutions


def _take(system: System, solutions: list[Linear]) -> str:
    space, unknowns = system.space, list(system.values)
    values: dict[int, Linear] = {u: {} for u in unknowns}
    particular = next((s for s in solutions if ONE in s), None)
    for solution in solutions:
        if solution is particular:
            key, solution = ONE, scaled(solution, solution[ONE].inverse())
        else:
            key, solution = space.new_key(0), dict(solution)
            if particular is not None and ONE in solution:
                add_into(solution, particular, -solution[ONE] / particular[ONE])
        for unknown, value in solution.items():
            if unknown != ONE:
                values[unknown][key] = value
    assume_generic(space, system.initial)
    system.change(list(system.equations), values={u: system.value_form(value) for u, value in values.items()})
    bound = len(solutions) - (particular is not None)
    return f"the dimension is at most {bound}, and an ansatz gives that many solutions"
