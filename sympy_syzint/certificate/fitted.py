"""Checks an answer that was fitted to data.

It is sound if it satisfies the equations and the data. It is general if the general solution was, and so was
the answer to each system for the free items, since the fit does nothing but substitute those answers. The
witness does not repeat the fit: it integrates an ODE numerically, and evaluates the data of a PDE all over.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import product
from typing import Protocol

import sympy as sp

from ..budget import Budget, GaveUp, OutOfTime, Undecided, check_timeout
from ..errors import UnsupportedError
from ..expressions.algebra import Algebra
from ..expressions.restriction import Singular
from ..field.plan import plan_for_both_signs
from ..line.data_values import beside_jumps, relations_of, with_sides
from ..line.jumps import has_jumps, piece_at, places_of, with_jumps_hidden, with_jumps_shown
from ..line.limits import limit_of
from ..line.order import Order
from ..reading.data import Datum
from ..reading.domain import Domain, Range
from .check import checkpdesol_system
from .jumps import in_steps, vanishes_with_jumps
from .results import Certificate
from .second_opinion import consult, reconciled, witness_timeout
from .witness.data import DataTerm, Relation, Setting, check_data
from .witness.odes import check_ode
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
    @property
    def unknowns(self) -> tuple[sp.Expr, ...]: ...
    @property
    def domain(self) -> Mapping[sp.Symbol, Range]: ...
    @property
    def inequalities(self) -> tuple[sp.Basic, ...]: ...
    def verify(self, *, timeout: float | None) -> Certificate: ...


def witness_of_fit(
    answer: Answer,
    data: Sequence[Datum],
    unfitted: int,
    order: Order,
    expressions: Expressions,
    *,
    thorough: bool,
) -> Finding:
    """`data` has its sides. The `order` gives values of the parameters that meet what was assumed of them."""
    if (
        len(answer.conditions) > unfitted
        or (unfitted and not answer.domain)
        or any(f.args and unfitted for f in answer.free)
    ):
        return Finding(None, "conditions remain")
    ends = [end for own in answer.domain.values() for end in own]
    given = sp.Tuple(*answer.equations, *(datum.expr for datum in data), *ends)
    moving = {*answer.variables, *answer.unknowns, *(s for datum in data for s in datum.running)}
    model = order.model(symbols=(s for s in given.free_symbols - moving if s.is_real is not False))
    if model is None:
        return Finding(None, "no values of the parameters were found that meet the inequalities")
    relations = [] if unfitted else list(map(_relation, data))
    setting = Setting({s: v for s, v in model.items() if s not in moving}, answer.domain, answer.inequalities)
    if len(answer.variables) == 1 and answer.domain:
        free = (
            len(answer.free) if thorough and not unfitted and not any(f.args for f in answer.free) else None
        )
        return check_ode(
            expressions, answer.equations, answer.unknowns, answer.values, relations, setting, free
        )
    if not answer.values or unfitted:
        return Finding(None, "conditions remain" if unfitted else "there is no solution")
    return check_data(expressions, answer.equations, answer.values, relations, setting)


def _relation(datum: Datum) -> Relation:
    approaches = dict.fromkeys(term.approach for term in datum.terms if term.approach)
    terms = [DataTerm(a.source, None, (), (), a[:3]) for a in approaches]
    terms += [
        DataTerm(t.coefficient, t.unknown, t.counts, t.path or t.point, t.approach and t.approach[:3])
        for t in datum.terms
    ]
    return Relation(datum.source, terms, datum.running)


def check_fit(
    answer: Answer,
    data: Sequence[Datum],
    parts: Sequence[Answer],
    unfitted: int,
    facts: Sequence[sp.Expr],
    equations: Sequence[sp.Expr],
    timeout: float | None,
) -> Certificate:
    """`parts` are the general solution and its items' systems. The last `unfitted` conditions are data.

    The `facts` are positive, and with them the input reads as `equations` on the domain.
    """
    budget, equations = Budget(check_timeout(timeout)), equations or answer.equations
    variables = dict.fromkeys([*answer.variables, *(s for datum in data for s in datum.running)])
    order = Order(Algebra(variables, budget, plan_for_both_signs()), facts)
    verdicts = [part.verify(timeout=budget.remaining()) for part in parts]
    general = True if all(verdicts) else None
    method = "the general solution, and the answer to each system for its free items, are proved general"
    if not general:
        method = "undecided: " + next(
            v.method.removeprefix("undecided: ") or "a part is not proved" for v in verdicts if not v
        )
    domain = dict.fromkeys(answer.variables, (-sp.oo, sp.oo)) | dict(answer.domain)
    own = Budget(witness_timeout(timeout))
    plain = Order(Algebra(variables, own), facts)
    residual = sound = None
    try:
        if len(domain) == 1:
            (x,) = domain
            data = with_sides(data, domain[x], places_of(equations, x), plain)
        else:
            data = beside_jumps(data, equations, domain, plain)
        # Conditions that hold data are that data, so the parts cover an unfinished answer.
        residual = (
            None if not answer.values or unfitted else _residual(answer, equations, data, domain, order)
        )
        sound = residual is None if answer.values and not unfitted else general
    except (OutOfTime, GaveUp, Singular, UnsupportedError) as reason:
        method = f"undecided: {str(reason) or 'the answer has no value at the data'}"
    if not answer.domain and not answer.values:
        general, method = None, "undecided: this result was stored by release 0.2, without its domain"
    verdict = Certificate(sound, general, None if answer.free else False, residual, (), method)
    plain.budget = plain.algebra.budget = own = Budget(witness_timeout(timeout))
    finding = consult(partial(witness_of_fit, answer, data, unfitted, plain, thorough=True), THOROUGH, own)
    return reconciled(verdict, finding)


def _residual(
    answer: Answer, equations: Sequence[sp.Expr], data: Sequence[Datum], domain: Domain, order: Order
) -> sp.Expr | None:
    """What an equation or a datum leaves. Free items without conditions are as arbitrary as given ones."""
    variables, budget = answer.variables, order.budget
    constants = [item for item in answer.free if not item.args]
    if answer.conditions:
        values = {u: with_jumps_hidden(value, variables) for u, value in answer.values.items()}
        claim = equations, values, answer.free, answer.conditions
        verdict = checkpdesol_system(*claim, variables=variables, timeout=budget.remaining())
        if verdict.sound is None:
            raise GaveUp(verdict.method.removeprefix("undecided: "))
        exprs = [] if verdict.sound else [sp.S.One if verdict.witness is None else verdict.witness]
    else:
        exprs = list(_in_pieces(answer, equations, constants, order))
    for expr in (
        *exprs,
        *(e for d in data for e in relations_of(d, answer.values, constants, domain, order)),
    ):
        if not order.algebra.is_zero(with_jumps_hidden(expr, list(order.algebra.variables))):
            shown = in_steps(with_jumps_shown(expr), order.algebra.variables, order)
            is_zero = vanishes_with_jumps(shown, list(order.algebra.variables), order)
            if is_zero is None or (
                not is_zero and (is_doubtful(expr) or (len(variables) > 1 and shown != expr))
            ):
                raise Undecided
            if not is_zero:
                return expr
    return None


def is_doubtful(expr: sp.Expr) -> bool:
    """Whether the field takes something in `expr` for a parameter that is none."""
    return bool(expr.has(sp.oo, -sp.oo, sp.Max, sp.Min)) or any(
        not h.args[0].free_symbols for h in expr.atoms(sp.Heaviside)
    )


def _in_pieces(
    answer: Answer, equations: Sequence[sp.Expr], constants: Sequence[sp.Symbol], order: Order
) -> Iterator[sp.Expr]:
    """What the equations leave on each piece of a continued formula, and the jumps where two pieces meet."""
    variables, values = answer.variables, sp.Tuple(*answer.values.values())
    x, glued = variables[0], [node for node in values.atoms(sp.Piecewise) if len(variables) == 1]
    joints = sorted(places_of(glued, x), key=sp.default_sort_key)
    pieces = {
        (place, side): values.xreplace({node: piece_at(node, x, place, side, order) for node in glued})
        for place in joints
        for side in (-1, 1)
    }
    for piece in dict.fromkeys(pieces.values()) or [values]:
        rule = dict(zip(answer.values, piece, strict=True))
        if len(variables) > 1:  # Most such answers hold for any function in the place of a step.
            hidden = {u: with_jumps_hidden(value, variables) for u, value in rule.items()}
            if all(
                order.algebra.is_zero(with_jumps_hidden(e, variables).xreplace(hidden)) for e in equations
            ):
                continue
        for equation in equations:
            whole = in_steps(equation, variables, order).xreplace(
                {u: in_steps(e, variables, order) for u, e in rule.items()}
            )
            yield (
                order.budget.watching(partial(whole.doit, integrals=False))
                if has_jumps([whole], variables)
                else whole
            )
    highest = max((d.derivative_count for e in equations for d in e.atoms(sp.Derivative)), default=1)
    for place, slot, k in product(joints, range(len(values)), range(highest)):
        sides = ((s, piece_at(pieces[place, s][slot], x, place, 1, order).diff(x, k)) for s in (-1, 1))
        before, after = (limit_of(expr, x, place, side, constants, order) for side, expr in sides)
        yield from (*before.needed, *after.needed, after.value - before.value)
