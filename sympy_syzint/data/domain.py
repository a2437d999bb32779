"""The interval on which one variable ranges: what the data suggests, cut back to the singular points."""

from __future__ import annotations

from collections.abc import Sequence

import sympy as sp

from ..errors import InputError
from ..line.order import CannotTell, Order, gap
from ..line.zeros import Line
from ..reading.data import Datum
from ..reading.domain import Range

_MAX_ZEROS = 12


def fixed_places(v: sp.Symbol, data: Sequence[Datum], asked: Range | None, order: Order) -> list[sp.Expr]:
    """The values to which some datum fixes the variable, in their order."""
    places = [
        end
        for datum in data
        for term in datum.terms
        for own, end in term.place.items()
        if own == v and not end.has(*datum.running)
    ]
    if any(place.is_extended_real is False for place in places):
        raise CannotTell("a datum is not on the real line")
    if asked is not None:
        if not order.admits(gap(asked[1], asked[0])):
            raise InputError(f"the domain of {v} is empty")
        for place in places:
            if not (order.admits(gap(place, asked[0])) and order.admits(gap(asked[1], place))):
                raise InputError(
                    f"a datum is at {v} = {place}, outside the domain from {asked[0]} to {asked[1]}"
                )
    return order.sorted(places)


def suggested(v: sp.Symbol, places: Sequence[sp.Expr], order: Order) -> Range:
    """The interval between the outermost data, or all that the variable's assumptions allow."""
    if len(places) > 1:
        return places[0], places[-1]
    sign = order.known(places[0]) if places else 0
    low = sp.S.Zero if v.is_nonnegative and sign != -1 else -sp.oo
    return low, sp.S.Zero if v.is_nonpositive and sign != 1 else sp.oo


def regular_part(
    line: Line, singular: Sequence[sp.Expr], within: Range, places: Sequence[sp.Expr], side: int = 1
) -> Range:
    """The largest interval that reaches all `places`, and in which no function of `singular` vanishes.

    If the only place is itself singular, the interval lies on that `side` of it, where it can.
    """
    order, (low, high) = line.order, within
    if not singular:
        return within
    if len(places) == 1 and places[0].is_infinite:
        outward = int(sp.sign(places[0]))
        near = within[outward < 0]
        for start in (near, *([sp.S.Zero] if near.is_infinite else [])):
            with order.tentatively():
                zeros = line.zeros(singular, *((start, high) if outward > 0 else (low, start)), _MAX_ZEROS)
                return ([start, *zeros][-1], high) if outward > 0 else (low, [*zeros, start][0])
        raise CannotTell("the singular points do not end")
    seed = places[0] if len(places) == 1 else line.between(*((places[0], places[-1]) if places else within))
    if any(line.vanishes(g, seed) for g in singular):
        is_end = order.known(gap(seed, within[side > 0])) == 0
        low, high = (seed, high) if (side > 0) != is_end else (low, seed)
    below, above = (line.next_zero(singular, seed, end) for end in (low, high))
    return reaching((below.place if below else low, above.place if above else high), places, order)


def reaching(ends: Range, places: Sequence[sp.Expr], order: Order) -> Range:
    """`ends`, provided that the data lies between them."""
    if order.compare(*ends) >= 0:
        raise CannotTell("no interval is left")
    if places and (order.compare(ends[0], places[0]) > 0 or order.compare(places[-1], ends[1]) > 0):
        raise CannotTell("a singular point lies between the data")
    return ends
