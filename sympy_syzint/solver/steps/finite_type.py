"""Systems of finite type whose integrability conditions swell.

A computation modulo a prime bounds the dimension from above, and an ansatz finds solutions. When their
number meets the bound they are all. Both work on the input, whose coefficients have not swollen.
"""

from __future__ import annotations

from collections.abc import Iterator

from ...elimination.modular.dimension_bound import DimensionBound, is_prone_to_swell
from ...elimination.modular.full_rank import assume_generic
from ...forms.linalg import Linear, add_into, dependencies, scaled
from ...forms.space import ONE
from ...integration.ansatz import Ansatz
from ..stationary import stationary_solutions
from ..system import System


class _Search:
    def __init__(self, system: System) -> None:
        self.is_finite = False  # whether there is a bound
        self.goes_first = is_prone_to_swell(system.space, system.initial)
        self.pieces = _search(system, self)
        self.work = 0  # how much it has had


def solve_finite_type(system: System) -> str | None:
    """This search takes turns with the hard tasks of completion, since either may be far quicker."""
    if system.completion.next_price() is None or any(e.undecided for e in system.equations):
        return None
    if system.awaits_exact_work():
        return None
    budget = system.field.budget
    search, start = system.state(_Search), budget.spent
    if not (search.goes_first or system.effort.has_done_hard_work):
        return None
    try:
        with budget.allowance(system.effort.per_attempt - search.work):
            while search.work + budget.spent - start < system.effort.for_finite_type(search.is_finite):
                solutions = next(search.pieces, False)
                if solutions is False:
                    break
                if isinstance(solutions, list):
                    return _take(system, solutions)
    finally:
        search.work += budget.spent - start
    return None


def _search(system: System, state: _Search) -> Iterator[list[Linear] | None]:
    """Yields None after each piece of work, and the solutions if they are all."""
    space, field, forms, unknowns = system.space, system.field, system.initial, list(system.values)
    bound = DimensionBound(space, forms, unknowns)
    bounds, work = bound.bounds(), [0, 0]
    while bound.best is None:
        start = field.budget.spent
        if next(bounds, False) is False:
            return
        state.is_finite = bound.is_finite
        work[1] += 2 * (field.budget.spent - start)  # The first bound is seldom the last.
        yield None
    wanted = any(ONE in form for form in forms)  # a particular solution
    rounds = Ansatz(space, forms, unknowns).rounds()
    solutions: list[Linear] = []
    can_prolong = can_search = True
    may_be_stationary = bool(bound.ignorable and bound.essential and not wanted)
    while len(solutions) < bound.best + wanted:
        yield None
        # Whichever side has cost less so far goes on.
        start, is_in_reach = field.budget.spent, can_search and bound.looks_annihilated(Ansatz.REACH)
        prolong = can_prolong and (not is_in_reach or work[0] <= work[1])
        found: list[Linear] | None = []
        if may_be_stationary and bound.looks_annihilated({1: 1}):
            may_be_stationary, prolong = False, False
            found = stationary_solutions(system, bound)
        elif prolong:
            can_prolong = next(bounds, False) is not False
        elif not is_in_reach:
            system.effort.may_vanish = bound.suggests_vanishing()
            return
        else:
            can_search = (found := next(rounds, None)) is not None
        if not solutions:
            solutions = found or []
        else:
            for solution in found or ():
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
    system.forget_other_groups()
    bound = len(solutions) - (particular is not None)
    return f"the dimension is at most {bound}, and an ansatz gives that many solutions"
