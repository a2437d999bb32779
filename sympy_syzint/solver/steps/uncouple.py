"""Finds an equation for a single unknown by linear algebra on normal forms, and integrates it.

This is how coupled ODEs, systems of finite type and hyperbolic systems are solved one variable at a time.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from ...elimination.completion.equation import Equation
from ...elimination.completion.hilbert import cones, dimension
from ...elimination.groebner import renaming
from ...elimination.modular.modular import multi_indices
from ...field.traits import bits
from ...forms.calculus import diff_form
from ...forms.linalg import Echelon, Form, primitive
from ...forms.space import UNKNOWN
from ..system import System
from .characteristics import integrate_along_characteristics
from .integrate import carry_out, plan_in_one_variable

_MAX_ODE_ORDER = 12  # The methods for ODEs seldom solve one of a higher order.
_MAX_PDE_ORDER = 4  # Without a finite dimension nothing else would end the search.


def uncouple(system: System) -> str | None:
    """Each group of coupled equations is searched once, for as long as it stays the same."""
    groups = (group for group in system.groups() if len(group) > 1 and system.is_new(uncouple, *group))
    return next(filter(None, (_uncouple(system, group) for group in groups)), None)


def _uncouple(system: System, group: list[Equation]) -> str | None:
    basis, own = system.completion.basis, {u for e in group for u in e.unknowns}
    unknowns = sorted(own & basis.members.keys(), key=lambda u: (system.space.masks[u].bit_count(), u))
    size = dimension(cones(basis, sorted(own)))
    searches = [_Search(system, u, 1 << v) for u in unknowns for v in bits(system.space.masks[u])]
    found = _lowest_first(system, searches, _MAX_PDE_ORDER if size is None else min(size, _MAX_ODE_ORDER))
    if text := system.first_success(found, lambda e: carry_out(system, e, plan_in_one_variable(e))):
        return text
    searches = [
        _Search(system, u, system.space.masks[u]) for u in unknowns if system.space.masks[u].bit_count() > 1
    ]
    found = _lowest_first(system, searches, _MAX_PDE_ORDER)
    return system.first_success(found, lambda e: _integrate_pde(system, e))


def _integrate_pde(system: System, equation: Equation) -> str | None:
    if any(equation.form == e.form for e in system.equations):
        return None
    rewrite = plan_in_one_variable(equation)
    return carry_out(system, equation, rewrite) or integrate_along_characteristics(system, equation)


def _lowest_first(system: System, searches: list[_Search], top: int) -> Iterator[Equation]:
    for _ in range(top):
        found: list[Equation] = []
        system.first_success(searches, partial(_Search.extend, found=found))
        yield from sorted(found, key=lambda e: e.size)


class _Search:
    """The normal forms of an unknown's derivatives in the variables `mask`, order by order.

    A tag keeps track of which derivative a row is. It ranks just below the unknowns with as many
    variables, so a row led by the tag is an equation for this unknown with functions of fewer variables.
    """

    def __init__(self, system: System, unknown: int, mask: int) -> None:
        space, one = system.space, system.field.one
        self.system, self.unknown, self.mask = system, unknown, mask
        own = space.masks[unknown]
        self.tag = space.new(own, "tag", block=2 * own.bit_count() - 1)
        self.echelon = Echelon(system.field, record=True)
        self.order = 0
        self.open = True
        self.layer: dict[int, Form] = {0: {space.keys[unknown]: one, space.keys[self.tag]: -one}}

    def extend(self, found: list[Equation]) -> None:
        system, space = self.system, self.system.space
        if not self.open:
            return
        self.open = False  # and so it stays if the work is too much
        with system.field.budget.allowance(system.effort.per_uncoupling):
            if not self.order:
                self.layer[0] = system.completion.basis.normal_form(self.layer[0], record=True)
                self.echelon.add(self.layer[0])
            self.order += 1
            previous, self.layer = self.layer, {}
            for index in sorted(multi_indices(space, self.mask, self.order)):
                v = space.counts(index)[0][0]
                form = diff_form(space, previous[index - space.step[v]], v)[0]
                self.layer[index] = system.completion.basis.normal_form(form, record=True)
                row = self.echelon.add(self.layer[index])
                if row and max(row) & UNKNOWN == self.tag:
                    row = renaming(space, {self.tag: self.unknown}).form(row)[0]
                    system.field.assume(row[max(row)])
                    found.append(Equation(space, primitive(system.field, row)))
                    return
        self.open = True
