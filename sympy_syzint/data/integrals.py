"""Gives indefinite integrals a lower limit, and joins definite ones that share a limit."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import permutations

import sympy as sp

from ..expressions.algebra import Algebra
from ..expressions.restriction import Singular, at_point
from ..field.undefined_functions import as_call, bound_symbol, outermost, substituted
from ..reading.data import Datum
from ..solution import PDESolution


def definite(expr: sp.Expr, lower: Callable[[sp.Expr, sp.Expr], sp.Expr]) -> sp.Expr:
    """`expr` with a lower limit for each indefinite integral.

    `lower` gets the upper limit in terms of the free variables, and the integrand as a Lambda. It must give a
    constant. An inner integral then starts where it does when it occurs outside, as the answer needs.
    """

    def visit(node: sp.Expr, uppers: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
        if not node.has(sp.Integral):
            return node
        if (call := as_call(node)) is not None:
            return call._replace(args=tuple(visit(arg, uppers) for arg in call.args)).expr()
        if not isinstance(node, sp.Integral):
            return node.func(*(visit(arg, uppers) for arg in node.args))
        integrand, bound, ends = outermost(node)
        if not ends:
            taken = node.atoms(sp.Dummy) | set(uppers)
            fresh = next(s for k in range(len(taken) + 1) if (s := bound_symbol(k)) not in taken)
            integrand, bound, ends = substituted(integrand, bound, fresh), fresh, [bound]
        upper = ends[-1].xreplace(uppers)
        integrand = visit(integrand, {**uppers, bound: upper})
        return sp.Integral(
            integrand,
            (bound, *([lower(upper, sp.Lambda(bound, integrand))] if len(ends) == 1 else []), *ends),
        )

    return visit(expr, {})


def regular_start(integrands: Iterable[sp.Lambda], candidates: Iterable[sp.Expr]) -> sp.Expr:
    """The first candidate at which all integrands have a value."""
    functions = list(integrands)
    for candidate in candidates:
        with suppress(Singular):
            for function in functions:
                at_point(function.expr, {function.variables[0]: candidate})
            return candidate
    raise Singular


def with_lower_limits(
    exprs: Sequence[sp.Expr], start: Callable[[sp.Expr], Sequence[sp.Expr]], *, strictly: bool = False
) -> list[sp.Expr]:
    """`start` suggests lower limits for an upper one. Integrals with the same upper limit get the same.

    Unless `strictly`, simple numbers are tried after those.
    """
    integrands: dict[sp.Expr, list[sp.Lambda]] = {}

    def note(upper: sp.Expr, integrand: sp.Lambda) -> sp.Expr:
        integrands.setdefault(upper, []).append(integrand)
        return sp.Symbol("start")

    for expr in exprs:
        definite(expr, note)
    others = () if strictly else (sp.S.Zero, sp.S.One, sp.S.Half)
    chosen = {upper: regular_start(own, (*start(upper), *others)) for upper, own in integrands.items()}
    return [definite(expr, lambda upper, integrand: chosen[upper]) for expr in exprs]


def joined(terms: dict[sp.Expr, sp.Expr], algebra: Algebra) -> dict[sp.Expr, sp.Expr]:
    """The coefficients of a sum, with the difference of two integrals that share a limit joined into one."""
    common = sp.Dummy()
    for first, second in permutations([term for term in terms if isinstance(term, sp.Integral)], 2):
        (bound, low, high), (other, start, end) = (
            (*term.limits[-1], None, None)[:3] for term in (first, second)
        )
        if (
            (low != start and high != end)
            or high is None
            or end is None
            or terms[first].could_extract_minus_sign()
        ):
            continue
        left, right = (
            outermost(term)[0].xreplace({s: common}) for term, s in ((first, bound), (second, other))
        )
        if algebra.is_zero(terms[first] + terms[second]) and (left == right or algebra.is_zero(left - right)):
            rest = {term: c for term, c in terms.items() if term not in (first, second)}
            a, b = (end, high) if low == start else (low, start)
            whole = sp.Integral(outermost(first)[0], (bound, a, b))
            return joined(rest if a == b else {**rest, whole: terms[first] + rest.get(whole, 0)}, algebra)
    return terms


def from_the_data(
    general: PDESolution, data: Sequence[Datum], inside: Mapping[sp.Symbol, sp.Expr]
) -> PDESolution:
    """The general solution with integrals that start at the data, or else at a point `inside` the domain."""

    def start(upper: sp.Expr) -> Iterator[sp.Expr]:
        for datum in data:
            for term in datum.terms:
                with suppress(Singular):
                    value = at_point(upper, term.place)
                    if not value.has(*datum.running, *general.variables):
                        yield value
        if upper.has(*inside):
            with suppress(Singular):
                yield at_point(upper, {**dict.fromkeys(general.variables, sp.S.Zero), **inside})

    if not any(
        len(own) < 3
        for value in general.values.values()
        for i in value.atoms(sp.Integral)
        for own in i.limits
    ):
        return general
    count = len(general.values)
    exprs = with_lower_limits(
        [*general.values.values(), *general.free, *general.conditions], lambda upper: list(start(upper))
    )
    return dataclasses.replace(
        general,
        _values=tuple(zip(general.values, exprs, strict=False)),
        free=tuple(exprs[count : count + len(general.free)]),
        conditions=tuple(exprs[count + len(general.free) :]),
    )
