"""A vector field and some expressions, written in plain symbols so that they can be differentiated."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef

from ..translation.stand_ins import StandIns, coordinate_system, stand_ins_for
from .jets.complex_fields import Conjugation, has_complex_part


def name_of(coordinate: Any) -> str:
    """The same for a dependent variable and for the symbol that stands for it."""
    if isinstance(coordinate, sp.conjugate):
        return f"conjugate({name_of(coordinate.args[0])})"
    return str(getattr(coordinate, "name", coordinate))


def in_coordinates(expr: sp.Expr, coordinates: Sequence[sp.Expr]) -> sp.Expr:
    """A symbol with the name of a coordinate stands for it, whatever is declared of either."""
    named = {x.name: x for x in coordinates if x.is_Symbol and not x.is_Dummy}
    twins = (
        node
        for node in sp.preorder_traversal(expr)
        if (node.is_Symbol and not node.is_Dummy) or coordinate_system(node) is not None
    )
    return expr.xreplace({node: named[str(node)] for node in twins if str(node) in named})


class Plain(NamedTuple):
    coordinates: list[sp.Expr]  # symbols, and the dependent variables that were given as functions
    exprs: list[sp.Expr]
    stand_ins: StandIns
    conjugation: Conjugation | None

    @property
    def conjugates(self) -> dict[sp.Expr, sp.Expr]:
        """Each complex coordinate, and the one that stands for its conjugate."""
        pairs = self.conjugation.symbols | self.conjugation.partners if self.conjugation else {}
        return {x: pairs[x] for x in self.coordinates if x in pairs}


def missing_conjugates(
    coordinates: Sequence[sp.Expr], components: Sequence[sp.Expr], expr: sp.Expr
) -> list[sp.Expr]:
    """The coordinates that `expr` shows to be complex, and whose conjugates are no coordinates."""
    moduli = (sp.Abs, sp.sign) if any(map(has_complex_part, components)) else ()
    marks = sp.Tuple(*expr.atoms(sp.conjugate, sp.re, sp.im, sp.arg, *moduli))
    marked, names = set(map(name_of, marks.atoms(sp.Symbol, AppliedUndef))), set(map(name_of, coordinates))
    arguments = {arg for call in marks.atoms(AppliedUndef) if call.name in names for arg in call.args}
    return [
        x
        for x in coordinates
        if name_of(x) in marked
        and not x.is_real
        and x not in arguments
        and f"conjugate({name_of(x)})" not in names
    ]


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
    if all(isinstance(x, AppliedUndef) for x in own):
        own = list(dict.fromkeys(arg for x in own for arg in x.args))
    own = [x for x in own if not (isinstance(x, AppliedUndef) and set(x.args) <= set(own))]
    stand_ins = stand_ins_for(whole, own, ()) if not all(x.is_Symbol for x in own) else StandIns()
    whole = list(map(stand_ins.plain, whole))
    pairs = [(stand_ins.plain(partner), stand_ins.plain(f)) for partner, f in pairs]
    size = len(coordinates)
    return Plain(whole[:size], whole[size:], StandIns((*stand_ins.pairs, *pairs)), conjugation)
