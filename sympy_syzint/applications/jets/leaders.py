"""Solves a PDE system for leading derivatives, and adds its integrability conditions."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from itertools import combinations
from typing import Any

from ...errors import InputError, UnsupportedError
from ...field.budget import GaveUp
from ...field.differential import Frac
from ...translation.problem import items
from ...translation.substitution import polynomial_degree
from .space import Jet, JetSpace

Ranking = Callable[[Jet], tuple[Any, ...]]

_WORK = 2e7
_MAX_RULES = 60


def solve_for_leaders(jets: JetSpace, leading: Any = None) -> None:
    """Set the rules of `jets`. An evolution form is preferred, since it has no integrability conditions."""
    wanted = (
        None if leading is None else {_jet(jets, entry) for entry in items(leading, "leading derivatives")}
    )
    field, options = jets.field, []
    for number, ranking in enumerate(_rankings(jets, wanted or set())):
        assumed = len(field.assumed)
        try:
            with field.budget.allowance(_WORK):
                leaders = _solve(jets, ranking, complete=False)
        except GaveUp:
            continue
        finally:
            del field.assumed[assumed:]
        if wanted is None or wanted == set(leaders):
            options.append((_awkwardness(jets, leaders), number, leaders, ranking))
    for *_, jets.leading, ranking in sorted(options)[:6]:
        try:
            with field.budget.allowance(_WORK):
                _solve(jets, ranking, complete=True)
            return
        except GaveUp:
            continue
    if options:
        raise UnsupportedError(
            "cannot solve the integrability conditions of the equations for leading derivatives"
        )
    if wanted is not None:
        names = ", ".join(str(jets.expr_of(jet)) for jet in sorted(wanted))
        raise InputError(
            f"cannot solve for {names}: give one per equation, linear there and not differentiated further"
        )
    raise UnsupportedError(
        "cannot solve the equations for leading derivatives: each must be linear in a highest derivative. "
        "Rewrite them in solved form"
    )


def _jet(jets: JetSpace, entry: Any) -> Jet:
    jet = jets.jet_of(entry)
    if jet is None or not jet.order:
        raise InputError(f"{entry} is not a derivative of a dependent variable")
    return jet


def _awkwardness(jets: JetSpace, leaders: list[Jet]) -> tuple[int, ...]:
    directions = {i for jet in leaders for i in jet.directions}
    overlaps = len(leaders) - len({jet.function for jet in leaders})
    divisions = sum(bool(jets.field.variables_of(rule.den) >> jets.dimension) for rule in jets.rules.values())
    evolution = len(directions) == 1 and not overlaps
    return not evolution, divisions, overlaps, sum(jet.order for jet in leaders) if evolution else 0


def _rankings(jets: JetSpace, wanted: set[Jet]) -> Iterator[Ranking]:
    """Rankings by total order, by the order in one variable, and by function. Wanted leaders rank first."""
    variables = sorted(range(jets.dimension), key=lambda i: jets.field.variables[i].expr.name != "t")

    def key(kind: int, order: list[int], jet: Jet) -> tuple[Any, ...]:
        counts = [jet.counts[i] for i in order]
        return jet in wanted, (jet.order, counts[0], -jet.function)[kind], jet.order, counts, -jet.function

    return (
        partial(key, kind, [i, *(j for j in variables if j != i)]) for kind in range(3) for i in variables
    )


def _solve(jets: JetSpace, ranking: Ranking, *, complete: bool) -> list[Jet]:
    field = jets.field
    jets.set_rules({})
    waiting = [e for e in jets.equations if e]
    checked: set[tuple[Jet, Jet]] = set()
    while waiting:
        field.budget.spend(1000)
        waiting = [e for e in map(jets.on_shell, waiting) if field.is_nonzero(e.num)]
        if waiting:
            if not all(jets.jets_in(field.lift(e.num)) for e in waiting):
                raise InputError("the equations are inconsistent")
            waiting.sort(key=lambda e: max(map(ranking, jets.jets_in(field.lift(e.num)))), reverse=True)
            leader, value = _isolate(jets, field.lift(waiting.pop().num), ranking)
            covered = [other for other in jets.rules if leader.divides(other)]
            waiting += [jets.coordinate(other) - jets.rules[other] for other in covered]
            jets.set_rules({k: v for k, v in jets.rules.items() if k not in covered} | {leader: value})
            jets.value(leader)  # gives up if the rules lead in a circle
            if len(jets.rules) > _MAX_RULES:
                raise GaveUp
        for left, right in combinations(jets.rules, 2) if complete and not waiting else ():
            if left.function == right.function and (left, right) not in checked:
                checked.add((left, right))
                common = Jet(left.function, tuple(map(max, left.counts, right.counts)))
                waiting.append(jets.consequence(left, common) - jets.consequence(right, common))
    return list(jets.rules)


def _isolate(jets: JetSpace, equation: Frac, ranking: Ranking) -> tuple[Jet, Frac]:
    leader = max(jets.jets_in(equation), key=ranking)
    variable = jets.variable(leader)
    if not leader.order or polynomial_degree(equation, variable) != 1:
        raise GaveUp
    slope = equation.diff(variable)
    jets.field.assume(slope.num)
    return leader, jets.coordinate(leader) - equation / slope
