"""Gives the free functions of an answer their simplest arguments."""

from __future__ import annotations

from contextlib import suppress
from itertools import islice
from math import prod

from ..budget import GaveUp
from ..field.signs import lowest_term_sign
from ..field.traits import INTEGRAL, PARAMETRIC, TRANSCENDENTAL, Kind, bits
from ..forms.linalg import Linear, cleared, content, lifted, primitive
from ..forms.space import UNKNOWN
from ..integration.characteristics.first_integrals import easy_integrals
from ..writing.textbook import length, textbook
from .answer import Answer


def _differentiated(answer: Answer) -> set[int]:
    return {v for terms in answer.derivatives() for key in terms for v, _ in answer.space.counts(key)}


def replace_arguments(answer: Answer) -> None:
    """An argument that was found in changed variables may be a function of a much simpler one."""
    field, differentiated = answer.space.field, _differentiated(answer)
    if len(answer.changes) < 2 or answer.conditions:
        return
    for variable, argument in answer.arguments.items():
        plane = list(bits(argument.variables))
        is_plain = not argument.traits & TRANSCENDENTAL and all(
            g.kind != Kind.ROOT or not g.variables for g in field.support(argument.num)
        )
        is_used = any(answer.space.masks[u] >> variable & 1 for u in answer.free())
        if (
            is_plain
            or not is_used
            or len(plane) != 2
            or variable in differentiated
            or argument.traits & INTEGRAL
        ):
            continue
        direction = {plane[0]: argument.diff(plane[1]), plane[1]: -argument.diff(plane[0])}
        if not all(direction.values()):
            continue
        vector = lifted(field, primitive(field, cleared(field, direction)[0], record=False))
        with field.record.guessing(), suppress(GaveUp):  # Only an argument without parameters is taken.
            found = islice(easy_integrals(vector), 1)
            options = [argument, *(own for own in found if not own.traits & PARAMETRIC)]
            answer.arguments[variable] = min(options, key=lambda own: length(textbook(own)))


def absorb_terms(answer: Answer) -> None:
    """F(z) + c*G(z) + y*G'(z) becomes F(z) + y*G'(z), since F is arbitrary."""
    space, field = answer.space, answer.space.field
    tied = answer.in_conditions()
    columns: dict[int, Linear] = {}
    for owner, value in answer.values.items():
        for key, c in value.items():
            columns.setdefault(key, {})[owner] = c
    for key, column in columns.items():
        unknown = key & UNKNOWN
        if not any(space.mask(key) >> v & 1 for v in answer.arguments) or unknown in tied:
            continue
        if [k for k in columns if k & UNKNOWN == unknown] != [space.keys[unknown]]:
            continue
        for other, entries in columns.items():
            if (
                other & UNKNOWN != unknown
                and space.mask(other) == space.mask(key)
                and entries.keys() == column.keys()
            ):
                first = next(iter(column))
                if key not in answer.values[first] or other not in answer.values[first]:
                    continue
                ratio = entries[first] / column[first]
                if not ratio.variables and all(c == column[owner] * ratio for owner, c in entries.items()):
                    field.assume(column[first].num)
                    for owner in entries:
                        del answer.values[owner][other]


def scale_arguments(answer: Answer) -> None:
    """F(c*t - x) becomes F(x - c*t), F(2*x + 4*y + 1) becomes F(x + 2*y), and F(1/(x*y)) becomes F(x*y)."""
    space, field, differentiated = answer.space, answer.space.field, _differentiated(answer)
    moving, scales = field.depending_on(-1), {}
    answer.arguments = {
        v: argument if v in differentiated or field.variables_of(argument.num) else argument.inverse()
        for v, argument in answer.arguments.items()
    }
    for variable, argument in answer.arguments.items():
        if not field.variables_of(argument.den) and not answer.conditions:
            constant = field.split(argument.num, moving).get((0,) * len(moving), field.zero)
            answer.arguments[variable] = argument = argument - field.cancel(constant, argument.den)
        top, bottom = (content(field, field.split(p, moving).values()) for p in (argument.num, argument.den))
        scale, slopes = field.quotient(top, bottom), [argument.diff(v) for v in bits(argument.variables)]
        units = [slope for slope in slopes if slope and not slope.variables]
        usable = units if slopes[0].traits else slopes[:1]
        if whole := [slope for slope in usable if slope and (argument / slope).den.is_one()]:
            scale = whole[0]
        elif answer.is_inexact and units and not units[-1].traits:
            scale = units[-1]
        elif slopes[0] and lowest_term_sign(field, slopes[0].num) < 0:
            scale = -scale
        if scale != 1:
            scales[variable] = scale.inverse()

    def rescaled(terms: Linear) -> Linear:
        return {
            key: prod((s ** space.count(key, v) for v, s in scales.items()), start=c)
            for key, c in terms.items()
        }

    if scales:
        values = {u: rescaled(value) for u, value in answer.values.items()}
        conditions = [cleared(field, rescaled(lifted(field, form)))[0] for form in answer.conditions]
        arguments = {v: argument * scales.get(v, 1) for v, argument in answer.arguments.items()}
        answer.values, answer.conditions, answer.arguments = values, conditions, arguments
