"""Solves a PDE system for leading derivatives, and adds its integrability conditions."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from itertools import combinations
from typing import Any, NamedTuple, NoReturn

import sympy as sp

from ..budget import Exhausted, GaveUp, allowances
from ..errors import DegenerateError, InputError, UnsupportedError
from ..expressions.assumptions import assumptions
from ..expressions.substitution import polynomial_degree
from ..field.differential import Frac
from ..field.ring import Poly
from ..forms.linalg import content
from ..reading.containers import items
from .nonlinear import as_polynomial, radical_root
from .space import Jet, JetSpace

Ranking = Callable[[Jet], tuple[Any, ...]]

_MAX_RULES = 60  # Nonlinear completion need not end, and this is where we take it not to.
_MANY_JETS = 80
_FEW_FUNCTIONS = 6


class _Means(NamedTuple):
    """What a search for leaders may use."""

    any_function_first: bool = False  # rankings in which another function than the first ranks highest
    nonlinear: bool = False  # equations that are not linear in their leaders
    constraints: bool = False


class _SeveralBranches(GaveUp):
    """The equations split into cases, of which we could follow none."""


def solve_for_leaders(jets: JetSpace, leading: Any = None, *, constraints: bool = False) -> None:
    """Set the rules of `jets`. An evolution form is preferred, since it has no integrability conditions.

    With `constraints`, an equation may stay a polynomial in its leader.
    """
    wanted = (
        None if leading is None else {_jet(jets, entry) for entry in items(leading, "leading derivatives")}
    )
    reasons: list[GaveUp] = []
    for means in (_Means(), _Means(True), _Means(True, True, constraints)):
        options = _options(jets, wanted, means, reasons)
        # Point symmetries are the same with any leaders. For the rest an evolution form is worth a search.
        is_small = 1 < len(jets.functions) == len(jets.equations) <= _FEW_FUNCTIONS
        if is_small and not (constraints or means.any_function_first) and options and min(options)[0][0]:
            options = [o for o in _options(jets, wanted, _Means(True), reasons) if not o[0][0]] or options
        for *_, jets.leading, ranking in sorted(options)[:6]:
            try:
                with jets.field.budget.allowance(allowances.LEADERS):
                    _solve(jets, ranking, means, complete=True)
                jets.is_quasilinear = not means.nonlinear
                return
            except GaveUp as error:
                reasons.append(error)
    if reasons:
        raise UnsupportedError(
            f"cannot complete the equations with their integrability conditions: {reasons[-1]}"
        )
    if wanted is not None:
        names = ", ".join(str(jets.expr_of(jet)) for jet in sorted(wanted))
        raise InputError(
            f"cannot solve for {names}: give one per equation, and not one that is differentiated further"
        )
    raise UnsupportedError(
        "cannot solve the equations for leading derivatives: each must be "
        f"{'polynomial' if constraints else 'linear, quadratic or binomial'} in a highest derivative, "
        "or in a function of it that has an elementary inverse"
    )


def _options(
    jets: JetSpace, wanted: set[Jet] | None, means: _Means, reasons: list[GaveUp]
) -> list[tuple[Any, int, list[Jet], Ranking]]:
    """The rankings under which the equations can be solved, each with its awkwardness and its leaders."""
    field, options = jets.field, []
    # In a large system each poor ranking is dear, and leaves many needless variables behind.
    is_large = len({jet for equation in jets.equations for jet in jets.jets_in(equation)}) > _MANY_JETS
    for number, ranking in enumerate(_rankings(jets, wanted or set(), means.any_function_first)):
        try:
            with field.record.guessing(), field.budget.allowance(allowances.LEADERS):
                leaders = _solve(jets, ranking, means, complete=False)
        except Exhausted:
            if is_large:
                raise UnsupportedError(
                    "cannot solve the equations for leading derivatives: they grow too large"
                ) from None
            continue
        except GaveUp as error:
            reasons += [error] * isinstance(error, _SeveralBranches)
            continue
        if wanted is None or wanted == set(leaders):
            options.append((_awkwardness(jets, leaders), number, leaders, ranking))
            if is_large:
                break
    return options


def _jet(jets: JetSpace, entry: Any) -> Jet:
    jet = jets.jet_of(entry)
    if jet is None or not jet.order:
        raise InputError(f"{entry} is not a derivative of a dependent variable")
    return jet


def _awkwardness(jets: JetSpace, leaders: list[Jet]) -> tuple[int, ...]:
    directions = {i for jet in leaders for i in jet.directions}
    overlaps = len(leaders) - len({jet.function for jet in leaders})
    divisions = sum(bool(jets.field.variables_of(rule.den) >> jets.dimension) for rule in jets.rules.values())
    evolution = len(directions) == 1 and not overlaps and jets.is_direct()
    return not evolution, divisions, overlaps, sum(jet.order for jet in leaders) if evolution else 0


def _rankings(jets: JetSpace, wanted: set[Jet], any_function_first: bool) -> Iterator[Ranking]:
    """Rankings by total order, by the order in one variable, and by function. Wanted leaders rank first."""
    variables = sorted(range(jets.dimension), key=lambda i: jets.field.variables[i].expr.name != "t")

    def key(kind: int, order: list[int], first: int, jet: Jet) -> tuple[Any, ...]:
        counts, function = [jet.counts[i] for i in order], (jet.function == first, -jet.function)
        return jet in wanted, (jet.order, counts[0], function)[kind], jet.order, counts, function

    return (
        partial(key, kind, [i, *(j for j in variables if j != i)], first)
        for first in range(len(jets.functions) if any_function_first else 1)
        for kind in range(3)
        for i in variables
    )


def _solve(jets: JetSpace, ranking: Ranking, means: _Means, *, complete: bool) -> list[Jet]:
    field = jets.field
    jets.set_rules({})
    jets.constraints, jets.is_branch, jets.divisors = {}, False, []
    waiting = [e for e in jets.equations if e]
    checked: set[tuple[Jet, Jet]] = set()
    while waiting:
        field.budget.spend(1000)
        rests = (jets.reduced({0: e.num}).get(0, field.zero) for e in map(jets.on_shell, waiting) if e)
        waiting = [field.lift(rest) for rest in rests if field.is_nonzero(rest)]
        if waiting:
            if not all(map(jets.jets_in, waiting)):
                _refuse_as_inconsistent(jets, next(e for e in waiting if not jets.jets_in(e)))
            waiting.sort(key=lambda e: max(map(ranking, jets.jets_in(e))), reverse=True)
            equation = waiting.pop()
            for leader, value in _rules(jets, equation, max(jets.jets_in(equation), key=ranking), means):
                covered = [other for other in jets.rules if leader.divides(other)]
                waiting += [jets.coordinate(other) - jets.rules[other] for other in covered]
                jets.set_rules({k: v for k, v in jets.rules.items() if k not in covered} | {leader: value})
                jets.value(leader)  # gives up if the rules lead in a circle
            if len(jets.rules) > _MAX_RULES:
                raise GaveUp(f"there are more than {_MAX_RULES} of them")
            if any(
                jets.is_principal(jet)
                for c in jets.constraints.values()
                for jet in jets.jets_in(field.lift(c))
            ):
                raise GaveUp("one of them fixes a derivative in an equation that is not linear in its leader")
        for left, right in combinations(jets.rules, 2) if complete and not waiting else ():
            if left.function == right.function and (left, right) not in checked:
                checked.add((left, right))
                common = Jet(left.function, tuple(map(max, left.counts, right.counts)))
                waiting.append(jets.consequence(left, common) - jets.consequence(right, common))
    if len(jets.equations) > 1:
        _check_divisors(jets, ranking)
    return [*jets.constraints, *jets.solved_leaders()]


def _refuse_as_inconsistent(jets: JetSpace, rest: Frac) -> NoReturn:
    """The equations imply `rest` = 0, which is false. That is a proof only if nothing was assumed."""
    if jets.is_branch or jets.divisors:
        raise _SeveralBranches(
            "the branch that was taken has no solutions; factor them, and give one branch at a time"
        )
    jets.field.assume(rest.num)
    if assumed := assumptions(jets.field):
        names = ", ".join(map(str, assumed))
        raise InputError(f"the equations are inconsistent, unless one of these vanishes: {names}")
    raise DegenerateError("the equations are inconsistent")


def _check_divisors(jets: JetSpace, ranking: Ranking) -> None:
    """Give up if a later equation makes something vanish that an earlier one was divided by.

    With constraints it must not vanish at any of their roots, which its resultant with them shows.
    """
    field = jets.field
    for divisor in jets.divisors:
        rest = jets.on_shell(field.lift(divisor)).num
        for leader in sorted(jets.constraints, key=ranking, reverse=True):
            index = field.variables[jets.variable(leader)].index
            if rest and rest.degrees()[index]:
                rest = field.resultant(rest, jets.constraints[leader], index)
        if not field.is_nonzero(rest):
            raise _SeveralBranches(
                "they split into several branches; factor them, and give one branch at a time"
            )


def _rules(jets: JetSpace, equation: Frac, leader: Jet, means: _Means) -> Iterator[tuple[Jet, Frac]]:
    """The derivatives that `equation` fixes, with their values. It may become a constraint on the way."""
    variable = jets.variable(leader)
    if leader in jets.constraints or not leader.order:
        raise GaveUp("one of them cannot be solved for its leading derivative")
    if polynomial_degree(equation, variable) != 1:
        if not means.nonlinear:
            raise GaveUp("one of them is not linear in its leading derivative")
        equation, dropped, is_one_root = as_polynomial(jets, equation, variable)
        jets.is_branch |= is_one_root
    else:
        parts = jets.field.powers(equation.num, jets.field.variables[variable].index)
        dropped = content(jets.field, parts.values())
    jets.is_branch |= _may_vanish(jets, dropped)
    if polynomial_degree(equation, variable) == 1:
        yield leader, _solved(jets, equation, leader)
    elif means.constraints:
        parts = jets.field.powers(equation.num, jets.field.variables[variable].index)
        jets.divide_by(parts[max(parts)])
        jets.constraints[leader] = equation.num
        for i in range(jets.dimension):
            yield leader.shifted(i), _solved(jets, jets.total(equation, i), leader.shifted(i))
    else:
        if len(jets.field.factors(equation.num)[1]) > 1:
            raise _SeveralBranches("one of them is a product; give one of its factors at a time")
        jets.is_branch = True
        yield leader, radical_root(equation, variable)


def _may_vanish(jets: JetSpace, factor: Poly) -> bool:
    """Whether a factor of an equation is an equation of its own for the dependent variables."""
    field = jets.field
    return bool(field.variables_of(factor) >> jets.dimension) and any(
        field.variables_of(part) >> jets.dimension and not isinstance(field.poly_expr(part), sp.exp)
        for part, _ in field.factors(factor)[1]
    )


def _solved(jets: JetSpace, equation: Frac, leader: Jet) -> Frac:
    slope = equation.diff(jets.variable(leader))
    jets.divide_by(slope.num)
    return jets.coordinate(leader) - equation / slope
