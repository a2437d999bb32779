"""Checks an answer that was fitted to data.

It is sound if it satisfies the equations and the data. It is general if the general solution was, and so was
the answer to each system for the free items, since the fit does nothing but substitute those answers.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Protocol

import sympy as sp

from ..budget import Budget, GaveUp, OutOfTime, Undecided, check_timeout
from ..expressions.algebra import Algebra
from ..expressions.jumps import has_jumps, off_the_jumps, side_of, with_jumps_hidden, with_jumps_shown
from ..expressions.restriction import Singular, restricted
from ..reading.data import Datum, Term
from .check import checkpdesol_system
from .results import Certificate
from .second_opinion import consult, reconciled, witness_timeout
from .witness.answers import check_data
from .witness.reading import Expressions
from .witness.verdict import THOROUGH, Finding


class Answer(Protocol):
    """What is needed of a `PDESolution`, which lies in a higher layer."""

    @property
    def values(self) -> Mapping[sp.Expr, sp.Expr]: ...
    @property
    def free(self) -> tuple[sp.Expr, ...]: ...
    @property
    def conditions(self) -> tuple[sp.Expr, ...]: ...
    @property
    def equations(self) -> tuple[sp.Expr, ...]: ...
    @property
    def variables(self) -> tuple[sp.Symbol, ...]: ...
    def verify(self, *, timeout: float | None) -> Certificate: ...


def relations_of(datum: Datum, answer: Answer, data: Sequence[Datum], budget: Budget) -> list[sp.Expr]:
    """What must vanish for the answer to meet `datum`, which is one of `data`. May raise Singular."""
    constants = [item for item in answer.free if not item.args]
    total, needed = datum.source, []
    for term in datum.terms:
        value = answer.values[term.unknown]
        if len(term.point) == 1 == len(answer.variables):
            value = off_the_jumps(value, answer.variables[0], term.point[0], _side(term, data))
        else:
            value = with_jumps_hidden(value, answer.variables)
        found, others = restricted(value, term, constants, budget)
        total += term.coefficient * found
        needed += others
    # SymPy knows that Abs(-x) is Abs(x), which is lost while these functions are hidden.
    return [*needed, with_jumps_hidden(with_jumps_shown(total), datum.running) if datum.running else total]


def _side(term: Term, data: Sequence[Datum]) -> int:
    return side_of(term.point[0], [point[0] for datum in data for point in datum.points])


def witness_of_fit(answer: Answer, data: Sequence[Datum], expressions: Expressions) -> Finding:
    """The witness's check of the data, and of the equations close to the data."""
    if not answer.values or answer.conditions:
        return Finding(None, "conditions remain" if answer.conditions else "there is no solution")
    jumps = len(answer.variables) == 1 and has_jumps(answer.values.values(), answer.variables)
    relations = [
        (datum.source, [(*term, _side(term, data) if jumps and term.point else 0) for term in datum.terms])
        for datum in data
    ]
    return check_data(expressions, answer.equations, answer.values, relations)


def check_fit(
    answer: Answer, data: Sequence[Datum], parts: Sequence[Answer], unfitted: int, timeout: float | None
) -> Certificate:
    """`parts` are the general solution and its items' systems. The last `unfitted` conditions are data."""
    budget = Budget(check_timeout(timeout))
    verdicts = [part.verify(timeout=budget.remaining()) for part in parts]
    general = True if all(verdicts) else None
    method = "the general solution, and the answer to each system for its free items, are proved general"
    if not general:
        method = "undecided: " + next(
            v.method.removeprefix("undecided: ") or "a part is not proved" for v in verdicts if not v
        )
    try:
        # Conditions that hold data are that data, so the parts cover an unfinished answer.
        residual = None if not answer.values or unfitted else _residual(answer, data, budget)
        sound = residual is None if answer.values and not unfitted else general
    except (OutOfTime, GaveUp, Singular) as reason:
        residual = sound = None
        method = f"undecided: {str(reason) or 'the answer has no value at the data'}"
    verdict = Certificate(sound, general, None if answer.free else False, residual, (), method)
    finding = consult(partial(witness_of_fit, answer, data), THOROUGH, Budget(witness_timeout(timeout)))
    return reconciled(verdict, finding)


def _residual(answer: Answer, data: Sequence[Datum], budget: Budget) -> sp.Expr | None:
    """What an equation or a datum leaves. Free items without conditions are as arbitrary as given ones."""
    values = dict(answer.values)
    if len(answer.variables) > 1:
        values = {u: with_jumps_hidden(value, answer.variables) for u, value in values.items()}
    free = answer.free if answer.conditions else ()
    claim, verdict = (answer.equations, values, free, answer.conditions), None
    if free or has_jumps(answer.equations, answer.variables):
        verdict = checkpdesol_system(*claim, variables=answer.variables, timeout=budget.remaining())
    if verdict is not None and verdict.sound is None:
        raise GaveUp(verdict.method.removeprefix("undecided: "))
    if verdict is not None and not verdict.sound:
        return verdict.witness
    running = [s for datum in data for s in datum.running]
    algebra = Algebra(dict.fromkeys([*answer.variables, *running]), budget)
    equations = [] if verdict is not None else [equation.xreplace(values) for equation in answer.equations]
    for expr in (*equations, *(e for datum in data for e in relations_of(datum, answer, data, budget))):
        if (is_zero := algebra.is_zero(expr)) is None or (not is_zero and with_jumps_shown(expr) != expr):
            raise Undecided
        if not is_zero:
            return expr
    return None
