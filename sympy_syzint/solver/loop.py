"""The priority loop: try the steps in order, and start again after each success (section 9.2)."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from ..budget import GaveUp
from ..forms.calculus import unknowns_of
from ..forms.linalg import Form, Linear
from ..forms.notation import Notation
from .strategies import AUXILIARY, RECORDED_AS, STEPS
from .system import System

SWELL = "completion swelled beyond its allowance of work"
STEP_LIMIT = "the allowance of steps was used up"


def new_system(
    notation: Notation, forms: Sequence[Form], unknowns: Sequence[int], strategy: Sequence[str]
) -> System:
    system = System(notation, forms, unknowns, solve_auxiliary=partial(_solve_auxiliary, notation))
    system.wants_syzygies = any(
        name in strategy for name in ("integrate_syzygy", "integrate_whole_syzygy", "integrate_combination")
    )
    # Histories cost time, so they are kept from the start only if syzygies go before reductions.
    if "integrate_syzygy" in strategy:
        system.completion.keep_moves = "reduce" in strategy[strategy.index("integrate_syzygy") :]
    return system


def steps_taken(system: System, strategy: Sequence[str]) -> Iterator[tuple[str, str]]:
    """Work on `system`, yielding the name and the description of each step, until none applies."""
    steps = [(RECORDED_AS.get(name, name), STEPS[name]) for name in strategy]
    if "reduce" in strategy and "reduce_further" not in strategy:
        steps.append(("reduce", STEPS["reduce_further"]))
    yield from _on_one_group(system, steps)
    while system.waiting and system.obstruction is None:
        system.turn_to_next()
        yield from _on_one_group(system, steps)


def _on_one_group(
    system: System, steps: Sequence[tuple[str, Callable[[System], str | None]]]
) -> Iterator[tuple[str, str]]:
    budget = system.field.budget
    for _ in range(system.effort.max_steps):
        if not system.equations or system.obstruction is not None:
            return
        budget.spend(100)
        for name, step in steps:
            try:
                text = step(system)
            except GaveUp:
                budget.spend(0)
                continue
            if text is not None:
                yield name, text
                break
        else:
            if any(name == "reduce" for name, _ in steps) and system.completion.next_price() is not None:
                system.allowance_met = system.allowance_met or SWELL
            return
    if system.equations and system.obstruction is None:
        system.allowance_met = STEP_LIMIT


def _solve_auxiliary(
    notation: Notation, forms: Sequence[Form], unknowns: Sequence[int]
) -> dict[int, Linear] | None:
    system = System(notation, forms, unknowns)
    for _ in steps_taken(system, AUXILIARY):
        pass
    return None if system.equations else {u: system.value(u) for u in unknowns}


def components(forms: Sequence[Form], unknowns: Sequence[int]) -> list[tuple[list[Form], list[int]]]:
    """The independent subsystems, which are solved one after the other."""
    parent = {u: u for u in (0, *unknowns)}

    def root(u: int) -> int:
        while parent[u] != u:
            parent[u] = parent[parent[u]]
            u = parent[u]
        return u

    members = [unknowns_of(form) or [0] for form in forms]
    for first, *others in members:
        for other in others:
            parent[root(other)] = root(first)
    parts: dict[int, tuple[list[Form], list[int]]] = {0: ([], [])}
    for unknown in unknowns:
        parts.setdefault(root(unknown), ([], []))[1].append(unknown)
    for form, (first, *_) in zip(forms, members, strict=True):
        parts[root(first)][0].append(form)
    return [part for part in parts.values() if part[0] or part[1]]
