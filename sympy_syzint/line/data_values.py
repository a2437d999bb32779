"""What a formula must satisfy in order to meet a datum."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import partial

import sympy as sp

from ..expressions.restriction import Singular, at_point
from ..field.undefined_functions import placeholder
from ..reading.data import Approach, Datum, Term
from ..reading.domain import Domain, Range
from .jumps import piece_at, with_heavisides, with_jumps_hidden, with_jumps_shown
from .limits import Limit, limit_of
from .order import Order, gap


def with_sides(data: Sequence[Datum], ends: Range, jumps: Collection[sp.Expr], order: Order) -> list[Datum]:
    """The data of an ODE, with each value written as a limit from the side that is meant.

    That is the inside of the domain. But data at one of the `jumps` holds just before it, unless it is at
    the upper end, as at the loaded end of a beam.
    """
    symbol = sp.Dummy("x")

    def placed(term: Term) -> Term:
        if term.approach is not None or not term.point:
            return term
        (point,) = term.point
        is_at_jump = any(not order.known(gap(point, place)) for place in jumps)
        is_low, is_high = (order.known(gap(point, end)) == 0 for end in ends)
        side = 1 if (is_high if is_at_jump else is_low) else -1
        return term._replace(approach=Approach(symbol, point, side), path=(symbol,))

    return [datum._replace(terms=tuple(map(placed, datum.terms))) for datum in data]


def beside_jumps(
    data: Sequence[Datum], exprs: Iterable[sp.Expr], domain: Domain, order: Order
) -> list[Datum]:
    """The data of a PDE, by the same rule where a source in `exprs` jumps all along a coordinate surface."""
    jumps = {n for e in exprs for n in with_heavisides(e, list(domain)).atoms(sp.Heaviside, sp.DiracDelta)}

    def placed(term: Term) -> Term:
        place = term.place
        moved = [v for v, end in place.items() if end != v]
        if term.approach or len(moved) != 1 or not any(_lies_on(node, place) for node in jumps):
            return term
        (v,), symbol = moved, placeholder("side")
        approach = Approach(symbol, place[v], 1 if place[v] == domain[v][1] else -1)
        return term._replace(approach=approach, path=tuple((place | {v: symbol}).values()))

    return [datum._replace(terms=tuple(map(placed, datum.terms))) for datum in data]


def _lies_on(jump: sp.Expr, place: Mapping[sp.Symbol, sp.Expr]) -> bool:
    return bool(jump.has(*place) and sp.expand(jump.args[0].xreplace(place)) == 0)


def _off_the_surface(value: sp.Expr, term: Term, order: Order) -> sp.Expr:
    """`value` with the jumps that lie on the data as constants, as they are on the side of its limit."""
    place, rule = term.place, {}
    value = with_heavisides(value, list(place))
    for node in (n for n in value.atoms(sp.Heaviside, sp.DiracDelta) if _lies_on(n, place)):
        if term.approach is None:
            raise Singular
        symbol, end, side, _ = term.approach
        rule[node] = piece_at(
            node.xreplace(dict(zip(place, term.path, strict=True))), symbol, end, side, order
        )
    return value.xreplace(rule)


def relations_of(
    datum: Datum,
    values: Mapping[sp.Expr, sp.Expr],
    constants: Sequence[sp.Symbol],
    domain: Domain,
    order: Order,
) -> list[sp.Expr]:
    """What must vanish, for `values` that are linear in the `constants`. May raise Singular."""
    sums: dict[Approach | tuple[sp.Expr, ...], sp.Expr] = {}
    variables = list(dict.fromkeys(v for unknown in values for v in unknown.args))
    for term in datum.terms:
        value, args, approach = values[term.unknown], term.unknown.args, term.approach
        if len(domain) == 1 and approach is not None:
            value = piece_at(value, variables[0], approach.end, approach.side, order)
        else:
            value = with_jumps_hidden(_off_the_surface(value, term, order), variables)
        counts = [(v, k) for v, k in zip(args, term.counts, strict=True) if k]
        slope = order.budget.watching(partial(value.diff, *counts)) if counts else value
        if approach is not None:
            slope = at_point(slope, dict(zip(args, term.path, strict=True)))
        key = approach or (sp.Tuple(*args), *term.point)
        weight = term.coefficient if approach else at_point(term.coefficient, _marks(args))
        sums[key] = sums.get(key, approach.source if approach else 0) + weight * slope
    total, needed = datum.source, list[sp.Expr]()
    for key, expr in sums.items():
        if isinstance(key, Approach):
            side = (
                _inside(key.end, next(iter(domain.values())), key.side, order)
                if len(domain) == 1
                else key.side
            )
            found = limit_of(expr, key.symbol, key.end, side, constants, order)
        else:
            if (
                len(key) - 1 - len(datum.running) > 1
            ):  # At a singular point, a limit depends on the way there.
                at_point(expr, dict(zip(key[0], key[1:], strict=True)))
            found = _on_the_data(expr, dict(zip(key[0], key[1:], strict=True)), constants, domain, order)
        total, needed = total + found.value, needed + found.needed
    # SymPy knows that Abs(-x) is Abs(x), which is lost while these functions are hidden.
    return [*needed, with_jumps_hidden(with_jumps_shown(total), datum.running) if datum.running else total]


def _marks(variables: Sequence[sp.Symbol]) -> dict[sp.Symbol, sp.Symbol]:
    """In a datum's coefficient a variable runs along the data, and must not be moved to the point."""
    return {v: sp.Dummy(f"running {v.name}", dummy_index=2, **v.assumptions0) for v in variables}


def _inside(point: sp.Expr, ends: Range, otherwise: int, order: Order) -> int:
    return next(
        (s for end, s in zip(ends, (1, -1), strict=True) if order.known(gap(point, end)) == 0), otherwise
    )


def _on_the_data(
    expr: sp.Expr,
    place: Mapping[sp.Symbol, sp.Expr],
    constants: Sequence[sp.Symbol],
    domain: Domain,
    order: Order,
) -> Limit:
    """Where there is no value, the point is approached in one variable, from inside the domain."""
    back = {mark: v for v, mark in _marks(list(place)).items()}
    with suppress(Singular):
        return Limit(order.budget.watching(lambda: at_point(expr, {**place, **back})), [])
    for v in sorted((v for v in place if place[v] != v), key=lambda v: not place[v].is_infinite):
        with suppress(Singular):
            moving = at_point(expr, {**place, **back, v: (near := sp.Dummy(v.name))})
            return limit_of(moving, near, place[v], _inside(place[v], domain[v], 1, order), constants, order)
    raise Singular
