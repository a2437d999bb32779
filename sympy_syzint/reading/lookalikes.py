"""Refuses objects that would be taken for constants, although the user must mean them to vary."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence

import sympy as sp
from sympy.core.function import AppliedUndef

from ..errors import InputError
from .stand_ins import coordinate_system, is_coordinate, name_of


def items_in(node: sp.Basic) -> Iterator[sp.Basic]:
    """The symbols, entries, coordinates and calls. What defines a coordinate system is not looked into."""
    is_whole = is_coordinate(node)
    if is_whole or isinstance(node, AppliedUndef):
        yield node
    for arg in () if is_whole else node.args:
        yield from items_in(arg)


def refuse_namesakes(items: Collection[sp.Basic], coordinates: Sequence[sp.Expr]) -> None:
    """An item with the name of a coordinate must be that coordinate."""
    named = {name_of(x): x for x in coordinates}
    for item in items:
        if item not in coordinates and (other := named.get(name_of(item))) is not None:
            raise InputError(
                f"{item} is not the same object as the coordinate {other}, though it has its name; "
                "use one object for both"
            )


def refuse_other_charts(items: Collection[sp.Basic], known: Sequence[sp.Basic]) -> None:
    """A coordinate of a system that does not occur in `known` may depend on the coordinates that do."""
    systems = {None, *(coordinate_system(item) for own in known for item in items_in(own))}
    for item in (item for item in items if coordinate_system(item) not in systems):
        raise InputError(
            f"{item} belongs to another coordinate system; express it in the field's coordinates"
        )
