"""A vector field and some expressions, written in plain symbols so that they can be differentiated."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef

from ..budget import Budget
from ..expressions.algebra import Algebra
from ..expressions.reality import has_complex_part
from ..jets.complex_fields import Conjugation
from ..reading.stand_ins import (
    StandIns,
    in_coordinates,
    is_coordinate,
    name_of,
    stand_ins_for,
)


class Plain(NamedTuple):
    coordinates: list[sp.Expr]  # symbols, and the dependent variables that were given as functions
    exprs: list[sp.Expr]
    stand_ins: StandIns
    conjugation: Conjugation | None


def with_conjugates(
    components: Mapping[sp.Expr, sp.Expr], exprs: Sequence[sp.Expr]
) -> dict[sp.Expr, sp.Expr]:
    """A field with the conjugates that it leaves out, if it or `exprs` show a coordinate to be complex."""
    whole, names = sp.Tuple(*components.values(), *exprs), set(map(name_of, components))
    moduli = (sp.Abs, sp.sign) if has_complex_part(whole) else ()
    marks = sp.Tuple(*whole.atoms(sp.conjugate, sp.re, sp.im, sp.arg, *moduli))
    marked = set(map(name_of, marks.atoms(sp.Symbol, AppliedUndef)))
    arguments = {arg for call in whole.atoms(AppliedUndef) if call.name in names for arg in call.args}
    single = [x for x in components if not (x.is_real or x in arguments or isinstance(x, sp.conjugate))]
    if any(isinstance(x, sp.conjugate) for x in components):
        single = []  # The field says itself which coordinates are complex.
    found, images = [x for x in single if name_of(x) in marked], {}
    algebra = Algebra((), Budget())
    while found:
        plain = plain_form([*components, *map(sp.conjugate, found)], list(components.values()))
        assert plain.conjugation is not None
        own = dict(zip(components, plain.exprs, strict=True))
        mirrored = {x: plain.conjugation.mirrored(c) for x, c in own.items()}
        images = {sp.conjugate(x): plain.stand_ins.restored(mirrored[x]) for x in found}
        # A coordinate that moves off the real axis is complex too.
        if not (more := [x for x in single if x not in found and not algebra.is_zero(own[x] - mirrored[x])]):
            break
        found += more
    return {**components, **images}


def plain_form(coordinates: Sequence[sp.Expr], exprs: Sequence[sp.Expr]) -> Plain:
    whole = [*coordinates, *(in_coordinates(e, coordinates) for e in exprs)]
    pairs: list[tuple[sp.Expr, sp.Expr]] = []
    conjugation = None
    if marked := [x.args[0] for x in coordinates if isinstance(x, sp.conjugate)]:
        calls = sorted(sp.Tuple(*whole).atoms(AppliedUndef), key=str)
        marked += [call for call in calls if call not in marked and call.name in map(name_of, marked)]
        conjugation = Conjugation(whole, marked, calls)
        whole = list(map(conjugation.split, whole))
        partners = conjugation.symbols | conjugation.partners
        pairs = [(partner, sp.conjugate(f)) for f, partner in partners.items()]
    own = whole[: len(coordinates)]
    # A function is a dependent variable, unless it is the argument of one, as q(t) is in u(q(t)).
    names = set(map(name_of, own))
    arguments = [
        arg
        for f in sorted(sp.Tuple(*whole).atoms(AppliedUndef), key=str)
        if f.name in names
        for arg in f.args
    ]
    own = [x for x in own if not isinstance(x, AppliedUndef) or x in arguments]
    own = list(dict.fromkeys([*own, *(x for x in arguments if is_coordinate(x) and not x.is_Symbol)]))
    stand_ins = stand_ins_for(whole, own, ()) if not all(x.is_Symbol for x in own) else StandIns()
    whole = list(map(stand_ins.plain, whole))
    pairs = [(stand_ins.plain(partner), stand_ins.plain(f)) for partner, f in pairs]
    size = len(coordinates)
    return Plain(whole[:size], whole[size:], StandIns((*stand_ins.pairs, *pairs)), conjugation)
