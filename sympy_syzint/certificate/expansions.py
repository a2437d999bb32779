"""Checks an answer that is a series or an integral, from the input and the answer alone.

Each equation and each datum is first tried exactly, term by term and under the integral sign. What is left,
such as a series that must add up to the initial value, is computed at a few points.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from importlib.util import find_spec

import sympy as sp
from sympy.core.function import AppliedUndef

from ..budget import Budget, GaveUp, OutOfTime, check_timeout
from ..eigenvalues import nth_root
from ..errors import UnsupportedError
from ..expressions.algebra import Algebra
from ..expressions.restriction import Singular
from ..field.ball import value_at
from ..line.jumps import with_heavisides, without_kinks
from ..line.order import Order
from ..numeric.values import has_kernel
from ..reading.data import Datum
from ..reading.inventory import shortened
from .fitted import Answer
from .relations import Relation, datum_relation, equation_relation, left_of
from .results import Certificate


def check_expansion(
    answer: Answer, data: Sequence[Datum], facts: Sequence[sp.Expr], timeout: float | None
) -> Certificate:
    budget = Budget(check_timeout(timeout))
    if not answer.values:
        return Certificate(method="undecided: there is no independent check that the data is incompatible")
    relations = [
        *(equation_relation(e, answer) for e in answer.equations),
        *(datum_relation(d) for d in data if d.terms),
    ]
    proved, computed = list[Relation](), list[Relation]()
    try:
        for relation in relations:
            (proved if _holds_termwise(relation, answer, budget) else computed).append(relation)
        finding = _by_numbers(answer, computed, relations, facts, budget) if computed else (True, "", None)
    except OutOfTime:
        return Certificate(method="undecided: out of time")
    holds, reason, failed = finding
    numerical = (
        f"{'could not evaluate' if holds is None else 'agreed' if holds else 'refuted'}: {reason}".rstrip(
            ": "
        )
    )
    parts = [
        f"{words}: {_listed(own, len(answer.equations), relations)}"
        for words, own in (("proved term by term", proved), ("checked numerically", computed))
        if own
    ]
    if not holds:
        method = "undecided: " * (holds is None) + "; ".join(parts[: bool(proved)] or ["nothing is proved"])
        return Certificate(holds, None, None, failed and failed.expr, (), method, numerical)
    method = "; ".join(
        [*parts, "it is the only solution since the modes are complete, or by the theory of its kernel"]
    )
    return Certificate(
        True, True, None if answer.free else False, None, (), method, numerical if computed else ""
    )


def _listed(own: Sequence[Relation], equations: int, relations: Sequence[Relation]) -> str:
    places = [relations.index(relation) for relation in own]
    count = sum(k < equations for k in places)
    names = (
        []
        if not count
        else ["the equation" + "s" * (count > 1)]
        if count == equations
        else [f"{count} of the equations"]
    )
    faces = (
        f"{v} = {end}" for relation in own for slope in relation.slopes for v, end in slope.place.items()
    )
    shown = ", ".join(dict.fromkeys(faces))
    return " and ".join([*names, *[f"data at {shown}"] * bool(shown)])


def _holds_termwise(relation: Relation, answer: Answer, budget: Budget) -> bool:
    variables, is_datum = answer.variables, any(slope.place for slope in relation.slopes)
    whole = sp.Tuple(*answer.values.values())
    # On a face a kernel is singular, and what vanishes under the integral need not vanish.
    if whole.has(sp.Piecewise) or (has_kernel(whole, variables) and (is_datum or relation.source != 0)):
        return False
    algebra = Algebra(variables, budget)
    with suppress(Singular, GaveUp, UnsupportedError):
        left = budget.watching(lambda: left_of(relation, answer.values, variables))
        return all(
            _vanishes(without_kinks(with_heavisides(e, variables), variables), algebra) for e in left.values()
        )
    return False


def _vanishes(expr: sp.Expr, algebra: Algebra) -> bool:
    """Each root is a symbol, of which only its equation is known. So is each integral."""
    if not _may_vanish(expr, algebra.budget):
        return False
    roots = {root: sp.Dummy(positive=True) for root in sorted(expr.atoms(nth_root), key=str)}
    plain = expr.xreplace(roots)
    opaque = plain.atoms(sp.Integral, sp.Heaviside, sp.DiracDelta, sp.gamma, sp.factorial)
    plain = _with_expanded_arguments(plain.xreplace({node: sp.Dummy() for node in opaque}))
    if algebra.is_zero(plain):
        return True
    for root, symbol in roots.items():
        curve, mark = _with_expanded_arguments(root.args[1](symbol)), sp.Dummy()
        for node in sorted(curve.atoms(sp.Function), key=str):
            if not (slope := curve.xreplace({node: mark}).diff(mark)).has(mark):
                if algebra.is_zero(plain.xreplace({node: -curve.xreplace({node: sp.S.Zero}) / slope})):
                    return True
                break
    return False


def _may_vanish(expr: sp.Expr, budget: Budget) -> bool:
    """False if one value shows that it does not, which spares a long search for a proof."""
    plain = expr.xreplace({node: sp.Dummy() for node in expr.atoms(sp.Integral)})
    own = {s for root in plain.atoms(nth_root) for s in root.free_symbols}
    plain = plain.xreplace({s: sp.Integer(2 + k) for k, s in enumerate(sorted(own, key=str))})
    plain = plain.xreplace({root: root.evalf(50) for root in plain.atoms(nth_root)})
    value = value_at(plain.xreplace({f: sp.Rational(f) for f in plain.atoms(sp.Float)}), 0, budget)
    return value is None or not abs(value) > 1e-30


def _with_expanded_arguments(expr: sp.Expr) -> sp.Expr:
    kinds = (sp.sin, sp.cos, sp.exp, sp.sinh, sp.cosh, sp.besselj, sp.bessely, sp.besseli, sp.besselk)
    return expr.replace(
        lambda e: isinstance(e, kinds), lambda e: e.func(*e.args[:-1], sp.expand(sp.cancel(e.args[-1])))
    )


def _by_numbers(
    answer: Answer,
    relations: Sequence[Relation],
    every: Sequence[Relation],
    facts: Sequence[sp.Expr],
    budget: Budget,
) -> tuple[bool | None, str, Relation | None]:
    if find_spec("numpy") is None or find_spec("scipy") is None:
        return None, "it needs the extra `numeric`", None
    if struck := [r for r in relations if sp.Tuple(r.expr, *answer.values.values()).has(sp.DiracDelta)]:
        return None, f"single points cannot show a delta function in {shortened(struck[0].expr)} = 0", None
    if answer.conditions:
        return None, "conditions on given functions remain", None
    from .residuals import Residuals

    whole = sp.Tuple(*answer.values.values(), *(r.expr for r in every), *answer.domain.values())
    model = Order(Algebra((), budget), facts).model(symbols=whole.free_symbols - set(answer.variables))
    if model is None:
        return None, "no values of the parameters were found that meet the inequalities", None
    given = {call.func: len(call.args) for call in whole.atoms(AppliedUndef)}
    functions = {
        f: _some_function(k, given[f])
        for k, f in enumerate(sorted(given.keys() - {u.func for u in answer.unknowns}, key=str))
    }
    residuals, doubtful = Residuals(answer, model, functions, budget), []
    for relation in relations:
        try:
            holds = residuals.vanish(relation)
        except (Singular, GaveUp, UnsupportedError):
            holds = None
        if holds is False:
            return False, f"{shortened(relation.expr)} = 0 does not hold", relation
        doubtful += [relation] * (holds is None)
    return (
        (None, f"{shortened(doubtful[0].expr)} = 0 gave no stable values", None)
        if doubtful
        else (True, "", None)
    )


def _some_function(number: int, arity: int) -> sp.Lambda:
    """It has no symmetry, and falls off fast enough for any kernel."""
    xs = sp.symbols(f"x:{arity}", cls=sp.Dummy)
    bumps = (
        sp.exp(-((x - sp.Rational(2 + k + number, 7)) ** 2) / 2) * (1 + x / (3 + number))
        for k, x in enumerate(xs)
    )
    return sp.Lambda(xs, sp.Mul(*bumps))
