"""Shorter modes for systems of ODEs with many parameters. A mode is the factor of one free constant.

Elimination makes the modes of one unknown simple at the cost of the others. An echelon form whose pivots
go round all unknowns treats them alike. With constant coefficients a short mode's derivative is one too.
"""

from __future__ import annotations

from collections.abc import Sequence

from ..field.differential import Field, Frac
from ..field.traits import ALGEBRAIC, PARAMETRIC
from ..forms.linalg import Echelon, Form, Linear, add_term, cleared
from .answer import Answer

_LONG, _MAX_MODES = 100, 6  # terms of all modes together, and their number


def _length(modes: Sequence[Linear]) -> int:
    return sum(c.size for mode in modes for c in mode.values())


def shorten_modes(answer: Answer) -> None:
    """Take other combinations of the free constants, if that halves a long answer."""
    space, field = answer.space, answer.space.field
    keys = [space.keys[u] for u in answer.free() if not space.masks[u]]
    if answer.conditions or len(answer.values) < 2 or len(field.variables) > 1 or len(keys) > _MAX_MODES:
        return
    modes = [{owner: value[key] for owner, value in answer.values.items() if key in value} for key in keys]
    entries = [c for mode in modes for c in mode.values()]
    if _length(modes) < _LONG or not any(c.traits & PARAMETRIC for c in entries):
        return
    if any(field.variables_of(c.den) or c.traits & ALGEBRAIC for c in entries):
        return
    if (found := field.record.tentatively(lambda: _shorter(field, modes))) is not None:
        answer.values = {
            owner: {k: c for k, c in value.items() if k not in keys}
            | {key: mode[owner] for key, mode in zip(keys, found, strict=True) if owner in mode}
            for owner, value in answer.values.items()
        }


def _shorter(field: Field, modes: Sequence[Linear]) -> list[Linear] | None:
    moving = [g for g in reversed(field.generators) if g.variables]

    def terms(mode: Linear) -> dict[tuple[tuple[int, ...], int], Frac]:
        split = ((owner, c.den, field.split(c.num, [g.index for g in moving])) for owner, c in mode.items())
        return {
            (e, owner): field.cancel(part, den) for owner, den, parts in split for e, part in parts.items()
        }

    columns = sorted({column for mode in modes for column in terms(mode)})

    def row_of(mode: Linear) -> Form | None:
        own = cleared(field, terms(mode))[0]
        return {columns.index(column): c for column, c in own.items()} if own.keys() <= set(columns) else None

    span, candidates = Echelon(field, [row_of(mode) or {} for mode in modes]), []
    for row in span.reduced_rows().values():
        candidates.append(mode := dict[int, Frac]())
        for number, part in row.items():
            exponents, owner = columns[number]
            add_term(mode, owner, field.lift(part * field.monomial((g.index for g in moving), exponents)))
    count = len(field.generators)
    slopes = [{owner: slope for owner, c in mode.items() if (slope := c.diff(0))} for mode in candidates]
    if len(field.generators) == count:
        candidates += [own for own in slopes if (entries := row_of(own)) and not span.reduce(entries)]
    # Independent solutions that are as many as the constants are a basis, wherever no pivot vanishes.
    chosen = Echelon(field, record=True)
    found = [
        own for own in sorted(candidates, key=lambda own: _length([own])) if chosen.add(row_of(own) or {})
    ]
    return found if len(found) == len(modes) and 2 * _length(found) < _length(modes) else None
