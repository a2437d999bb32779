"""`checkpdesol_system`: is an answer a solution, and is it all of them?"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef, UndefinedFunction

from ..budget import Budget, GaveUp, OutOfTime, allowances, check_timeout
from ..door import public
from ..errors import InputError, InputTypeError
from ..field.plan import Plan, with_restarts
from ..line.jumps import has_jumps, with_jumps_hidden
from ..reading.containers import expression, expressions, items
from ..reading.floats import exact
from ..reading.inventory import inventory_of
from ..reading.problem import Problem, parse
from ..reading.stand_ins import is_coordinate, is_dynamic, stand_ins_for
from .claim import Claim, Unreadable
from .generality import freedom, has_dimension_at_most, is_finite, lost_relation
from .jumps import without_jumps
from .results import Certificate
from .second_opinion import consult, reconciled, witness_timeout
from .witness.answers import check_answer
from .witness.verdict import THOROUGH, Finding

_OPAQUE = "a part of the answer or the equations was taken for an independent parameter"


@public
def checkpdesol_system(
    eqs: Any,
    values: Any,
    free: Any,
    conditions: Any = (),
    *,
    variables: Any = None,
    timeout: float | None = 120,
) -> Certificate:
    """Check anyone's answer to a linear system: whether it is a solution, and whether it is all of them.

    :param eqs: the system, as for :func:`pdsolve_system`.
    :param values: a mapping from each unknown to its value, or a list of ``Eq(unknown, value)``.
    :param free: the free constants and functions, in which the values are linear. Functions may have
        expressions as arguments, as in ``F(x - t)``.
    :param conditions: equations that the free items satisfy.
    :param variables: further symbols in which the equations hold identically.
    :param timeout: seconds after which what is still open is reported as ``None``.

    >>> from sympy import Function, symbols
    >>> from sympy_syzint import checkpdesol_system
    >>> x, t = symbols("x t")
    >>> u, F = Function("u")(x, t), Function("F")(x - t)
    >>> certificate = checkpdesol_system(u.diff(t, 2) - u.diff(x, 2), {u: F}, [F])
    >>> certificate.sound, certificate.general, certificate.witness
    (True, False, Derivative(u(x, t), t) + Derivative(u(x, t), x))
    """
    budget = Budget(check_timeout(timeout))
    pairs = _pairs(values)
    problem = parse(eqs, [unknown for unknown, _ in pairs], variables)
    if len(problem.unknowns) != len(pairs):
        raise InputError("an unknown has more than one value")
    given = [expression(value, "values") for _, value in pairs], list(expressions(conditions, "conditions"))
    free = list(items(free, "free items"))
    stand_ins = problem.stand_ins
    if inventory_of([*given[0], *given[1]]).has_foreign:
        known = [stand_ins.restored(v) for v in problem.variables]
        constants = [item for item in free if is_coordinate(item)]
        stand_ins = stand_ins_for([*given[0], *given[1]], known, constants, stand_ins)
    answer = {u: stand_ins.plain(exact(value)) for u, value in zip(problem.unknowns, given[0], strict=True)}
    constraints = [stand_ins.plain(exact(condition)) for condition in given[1]]
    free_items = _free_items(map(stand_ins.plain, free), [*answer.values(), *constraints], problem)
    for unknown, value in answer.items():
        if foreign := [u for u in problem.unknowns if u not in free_items and value.has(u)]:
            raise InputError(
                f"the value of {unknown} holds the unknown {foreign[0]}, which is not a free item"
            )

    equations = problem.equations
    jumps_hold: bool | None = True
    is_hidden = False
    is_opaque = any(
        not is_coordinate(item) for _, item in set(stand_ins.pairs) - set(problem.stand_ins.pairs)
    )
    shown = dict(answer), list(constraints)
    if len(problem.variables) == 1 and has_jumps([*equations, *answer.values()], problem.variables):
        problem, answer, constraints, jumps_hold = without_jumps(problem, answer, constraints, budget)
    elif is_hidden := has_jumps(equations, problem.variables):
        hide = partial(with_jumps_hidden, variables=problem.variables)
        problem = replace(problem, equations=tuple(map(hide, equations)), room=problem.room + 20)
        answer, constraints = {u: hide(value) for u, value in answer.items()}, list(map(hide, constraints))

    def check(plan: Plan) -> Certificate:
        verdict = Certificate()
        try:
            claim = Claim(problem, answer, free_items, constraints, plan, budget)
            witness = claim.residual()
            verdict = replace(verdict, sound=witness is None, witness=witness)
            if is_finite(claim):
                verdict = _with_freedom(verdict, claim)
            verdict = _with_generality(verdict, claim)
            if verdict.redundant is None:
                verdict = _with_freedom(verdict, claim)
        except (Unreadable, OutOfTime, GaveUp) as reason:
            if verdict.general is None:
                return replace(verdict, method=f"undecided: {reason}")
        return verdict

    verdict = with_restarts(check, generic=True)
    if False in (verdict.sound, verdict.general) and (is_hidden or has_jumps(shown[1], problem.variables)):
        # A step was read as an arbitrary function, which can prove an answer but not refute it.
        verdict = Certificate(method="undecided: a source that jumps was taken for an arbitrary function")
    if verdict.sound and not jumps_hold:
        verdict = Certificate(
            jumps_hold, method="undecided: the part of the answer that jumps is not proved right"
        )
    # An object of the equations such as a Sum has a value, which the proof does not know.
    valued = [s for s, item in stand_ins.pairs if item.args and not (is_coordinate(item) or is_dynamic(item))]
    is_blind = is_opaque or any(e.has(*valued) for e in equations)
    if verdict.sound is False and (
        is_opaque or (verdict.witness is not None and verdict.witness.has(*valued))
    ):
        verdict = Certificate(method=f"undecided: {_OPAQUE}")
    elif is_opaque and (verdict.general or verdict.redundant is False):  # That part may be zero.
        verdict = Certificate(verdict.sound, method=f"undecided: {_OPAQUE}")
    claim = equations, shown[0], free_items, shown[1], problem.variables
    is_basis, own = verdict.redundant is False, Budget(witness_timeout(timeout))
    finding = consult(lambda graph: check_answer(graph, *claim, independent=is_basis), THOROUGH, own)
    if finding.holds is False and (is_opaque or (is_blind and verdict.sound is None)):
        finding = Finding(None, _OPAQUE)
    if finding.position is not None and verdict.sound is None:
        verdict = replace(verdict, witness=equations[finding.position].xreplace(shown[0]))
    # The witness looks at single points, and so cannot see whether a jump has the right height.
    return stand_ins.restored(reconciled(verdict, finding if jumps_hold else finding._replace(whole=False)))


def _with_freedom(verdict: Certificate, claim: Claim) -> Certificate:
    found = freedom(claim)
    if found and claim.is_empty():
        found = ()
    return replace(verdict, redundant=bool(found), freedom=found)


def _with_generality(verdict: Certificate, claim: Claim) -> Certificate:
    if verdict.sound and is_finite(claim):
        rank = len(claim.free) - sum(count for _, count in verdict.freedom)
        if has_dimension_at_most(claim, rank):
            return replace(
                verdict, general=True, method=f"the solution space has dimension {rank}, as the answer has"
            )
    relation = lost_relation(claim)
    witness = claim.writer.equation(relation) if verdict.sound and relation is not None else verdict.witness
    return replace(verdict, general=relation is None, witness=witness, method="elimination of the free items")


def is_sound(
    problem: Problem,
    values: Mapping[sp.Expr, sp.Expr],
    free: Sequence[sp.Expr],
    conditions: Sequence[sp.Expr],
    budget: Budget,
) -> bool:
    """Whether soundness can be proved with moderate work."""

    def holds(plan: Plan) -> bool:
        return Claim(problem, values, free, conditions, plan, budget).residual() is None

    try:
        with budget.allowance(allowances.SOUNDNESS):
            return with_restarts(holds, generic=True)
    except (GaveUp, Unreadable, InputError):
        budget.check_time()
        return False


def _pairs(values: Any) -> list[tuple[Any, Any]]:
    if isinstance(values, Mapping):
        return list(values.items())
    equalities = list(items(values, "values"))
    if not all(isinstance(entry, sp.Equality) for entry in equalities):
        raise InputTypeError("values must be a mapping from unknowns to expressions, or a list of Eq")
    return [entry.args for entry in equalities]


def _free_items(free: Any, exprs: Sequence[sp.Expr], problem: Problem) -> list[sp.Expr]:
    found = []
    for item in items(free, "free items"):
        if isinstance(item, UndefinedFunction):
            calls = [
                c for e in exprs for c in e.atoms(AppliedUndef) if c.func == item and not c.has(sp.Dummy)
            ]
            if not calls:
                raise InputError(f"give the free function {item} with its arguments")
            item = min(calls, key=sp.default_sort_key)
        if not isinstance(item, AppliedUndef | sp.Symbol):
            raise InputTypeError(
                f"a free item must be a symbol or an undefined function, and {item} is neither"
            )
        if item not in problem.unknowns and (
            item in problem.variables
            or any(e.has(item) for e in problem.equations if item.name in problem.names)
        ):
            raise InputError(f"the free item {item} occurs in the equations")
        found.append(exact(item))
    return list(dict.fromkeys(found))
