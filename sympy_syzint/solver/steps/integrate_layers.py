"""Integrates all equations of one unknown at once, in the variables in which they are graded.

Equations are *graded* in x if each is D_x^k(g f) = 0, where neither x nor D_x occurs in the operator g. Then

    f = h + F_0 + x*F_1 + ... + x^(n-1)*F_(n-1),

where n is the highest k. The function h obeys every g, and the *layer* F_j is free of x and obeys those g
whose k is at most j. This loses nothing: take for h the n-fold integral of D_x^n f from a fixed x.

Section 3 of the paper finds the same functions one syzygy at a time, but leaves each as a source in the
equations for f. Here the parts are independent, so nothing has to be separated afterwards.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...elimination.completion.basis import Basis
from ...elimination.completion.equation import Equation
from ...elimination.groebner import renaming
from ...field.differential import Frac
from ...field.traits import DOUBTFUL, bits
from ...forms.linalg import Form, Linear, size
from ...forms.space import ONE, UNKNOWN, Space
from ..system import System

# The one syzygy of two equations involves all of them, and then brings no redundancy either (section 6).
_LEAST_EQUATIONS = 3


class _Part(NamedTuple):
    """`factor` times a function of the variables `mask`, which obeys `forms`."""

    factor: Frac
    mask: int
    forms: Sequence[Form]
    covered: Sequence[Sequence[Form]]  # systems whose solutions other parts hold already


def integrate_layers(system: System) -> str | None:
    mixed = system.unseen("layers", lambda e: -e.lead if _is_mixed(e) else None)
    return system.first_success(mixed, lambda equation: _integrate(system, equation.lead & UNKNOWN))


def _is_mixed(equation: Equation) -> bool:
    """Whether it is a derivative of an equation that is itself differential. Others integrate well alone."""
    space, form = equation.space, equation.form
    return len(equation.unknowns) == 1 and any(
        all(space.count(key, v) == k for key in form) and space.order(equation.lead) > k
        for v, k in space.counts(equation.lead)
    )


def _integrate(system: System, unknown: int) -> str | None:
    space, equations = system.space, list(system.containing(unknown))
    mask, forms = space.masks[unknown], [e.form for e in equations]
    if (
        len(equations) < _LEAST_EQUATIONS
        or any(len(e.unknowns) > 1 or ONE in e.form or e.undecided or e.variables != mask for e in equations)
        or system.field.traits(system.field.joined(c for form in forms for c in form.values())) & DOUBTFUL
        or _graded_variable(space, forms) is None
    ):
        return None
    value: Linear = {}
    groups: list[list[Form]] = []
    for part in _parts(space, unknown, _Part(system.field.ONE, mask, forms, ())):
        new = space.new(part.mask)
        value[space.keys[new]] = part.factor
        groups.append([renaming(space, {unknown: new}).form(form)[0] for form in part.forms])
    system.change(equations, substitute={unknown: value}, waiting=[group for group in groups if group])
    return f"{len(equations)} equations together give {system.assignments({unknown: value})}"


def _parts(space: Space, unknown: int, part: _Part) -> Iterator[_Part]:
    """Parts that are graded in no variable, and whose sum is `part` as far as that is not covered."""
    space.field.budget.spend(300 * len(part.forms))
    basis, forms = Basis(space), []
    for form in sorted(part.forms, key=lambda form: (max(form), size(form))):
        if rest := basis.reduce(form):
            basis.insert(Equation(space, rest))
            forms.append(form)
    if any(
        not any(map(basis.reduce, other))
        for other in ([{space.keys[unknown]: space.field.one}], *part.covered)
    ):
        return
    if (v := _graded_variable(space, forms)) is None:
        yield part._replace(forms=forms)
        return
    x, top = space.field.variables[v].value, max(space.count(max(form), v) for form in forms)
    covered = [other for other in part.covered if not _explicit(space, other) >> v & 1]
    whole = _layer(space, forms, v)
    yield from _parts(
        space, unknown, part._replace(forms=whole, covered=[_layer(space, c, v) for c in covered])
    )
    for j in range(top):
        others = [whole, *(_layer(space, c, v, j) for c in covered)]
        layer = _Part(part.factor * x**j, part.mask & ~(1 << v), _layer(space, forms, v, j), others)
        yield from _parts(space, unknown, layer)


def _explicit(space: Space, forms: Sequence[Form]) -> int:
    """The variables in the coefficients."""
    mask = 0
    for c in (c for form in forms for c in form.values() if not c.is_constant()):
        mask |= space.field.variables_of(c)
    return mask


def _graded_variable(space: Space, forms: Sequence[Form]) -> int | None:
    """Of the variables in which the forms are graded, the one in which most of them are derivatives."""
    uses, spoilt = Counter[int](), set(bits(_explicit(space, forms)))
    for form in forms:
        first, *others = (set(space.counts(key)) for key in form)
        uses.update(v for v, _ in first)
        spoilt.update(v for other in others for v, _ in first ^ other)
    return min((v for v in uses if v not in spoilt), key=lambda v: (-uses[v], v), default=None)


def _layer(space: Space, forms: Sequence[Form], v: int, highest: int | None = None) -> list[Form]:
    """The operators beside the powers of D_v, up to the `highest` power if one is given."""
    found: dict[tuple[int, int], Form] = {}
    for number, form in enumerate(forms):
        for key, c in form.items():
            if (k := space.count(key, v)) <= (k if highest is None else highest):
                found.setdefault((number, k), {})[key - k * space.step[v]] = c
    return list(found.values())
