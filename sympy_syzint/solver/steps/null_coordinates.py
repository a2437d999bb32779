"""A side computation in null coordinates, for large systems with a hyperbolic part (as in section 9.1).

If the short equations imply f_xx = f_yy, then in x + y and x - y the unknowns split into functions of far
fewer variables, and those are within reach of a rank modulo a prime. The equations swell on the way, so
all that is taken back is which variables the unknowns turn out not to depend on.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import combinations
from math import isqrt

from ...algebra.budget import GaveUp
from ...algebra.field import bits
from ...algebra.forms import variables_of
from ...algebra.linalg import Echelon, Form
from ...algebra.space import ONE, UNKNOWN
from ...elimination.basis import Basis
from ...elimination.equation import Equation
from ...elimination.groebner import groebner
from ...elimination.vanishing import VanishingSearch
from ...integration.coordinates import Change
from ..system import System
from ..trial import Trial
from .eliminate import substitute_lower, substitute_short
from .find_vanishing import find_vanishing
from .integrate import integrate_directly
from .integrate_monomial import integrate_monomial
from .reduce import reduce, reduce_further
from .separate import separate

_MANY_VARIABLES = 12  # with fewer, a rank modulo a prime works in any coordinates
_FOLLOW_UP_WORK = 1e9
_SPLITTING_STEPS = (substitute_short, integrate_monomial, separate)
_CHEAP_STEPS = (*_SPLITTING_STEPS, substitute_lower, integrate_directly)
_DEAR_STEPS = (reduce, find_vanishing, reduce_further)


def null_coordinates(system: System) -> str | None:
    """Tried once, when completion has begun to swell and a wave equation has shown itself."""
    if not system.completion.put_off or system.changes or "null coordinates" in system.memory:
        return None
    if not system.first_time("waves", system.integrations, len(system.completion.put_off)):
        return None
    if max((e.arguments.bit_count() for e in system.equations), default=0) < _MANY_VARIABLES:
        return None
    return system.first_success([system], _probe)


def _probe(system: System) -> str | None:
    space, one = system.space, system.field.one
    if next(_waves(groebner(space, [e.form for e in _short(system)])), None) is None:
        return None
    system.first_time("null coordinates")
    if not (derivatives := _in_null_coordinates(system)):
        return None
    keys = _followed_up(system, derivatives)
    system.change(add=[{key: one} for key in keys])
    return f"in null coordinates it follows that 0 = {' = '.join(map(system.notation.derivative, keys))}"


def _side(system: System, facts: list[int], price: float, interval: float) -> System:
    """A copy of `system`, in which the derivatives `facts` vanish."""
    forms = [e.form for e in system.usable()] + [{key: system.field.one} for key in facts]
    side = System(system.notation, forms, sorted({u for e in system.equations for u in e.unknowns}))
    side.usual_price = price
    side.memory["vanishing"] = VanishingSearch(side.completion, interval=interval)
    return side


def _in_null_coordinates(system: System) -> list[int]:
    """First derivatives that vanish, as soon as there are any."""
    side = _side(system, [], price=40, interval=1.5e7)
    seen = side.integrations
    while side.obstruction is None:
        if any(step(side) for step in _CHEAP_STEPS):
            continue
        if side.integrations != seen or not side.changes:
            if keys := _lost_variables(side):
                return keys
            _change(side)
            seen = side.integrations
        if not any(step(side) for step in _DEAR_STEPS):
            break
    return []


def _followed_up(system: System, derivatives: list[int]) -> list[int]:
    """`derivatives`, with their unknowns in their place where those vanish too.

    These unknowns now form a subsystem in fewer variables. Substitutions would mix it with the rest.
    """
    space = system.space
    side = _side(system, derivatives, price=60, interval=2e6)
    unknowns = sorted({key & UNKNOWN for key in derivatives})
    with suppress(GaveUp), system.field.budget.allowance(_FOLLOW_UP_WORK):
        while side.obstruction is None and any(map(side.value, unknowns)):
            if not any(step(side) for step in (*_SPLITTING_STEPS, *_DEAR_STEPS)):
                break
    zero = [u for u in unknowns if not side.value(u)]
    return [space.keys[u] for u in zero] + [key for key in derivatives if key & UNKNOWN not in zero]


def _lost_variables(side: System) -> list[int]:
    """The first derivatives, in the variables that were changed, of the values that are free of them."""
    space, keys = side.space, []
    changed = sum(1 << change.old for change in side.changes)
    related = changed | sum(1 << change.new for change in side.changes)
    for unknown in side.values if changed else ():
        if not variables_of(space, side.value(unknown)) & related:
            keys += [space.keys[unknown] + space.step[v] for v in bits(space.masks[unknown] & changed)]
    return keys


def _short(system: System) -> list[Equation]:
    """The first-order equations with constant coefficients and nothing but derivatives."""
    return [
        e
        for e in system.equations
        if ONE not in e.form
        and all(c.is_constant() and system.space.order(k) == 1 for k, c in e.form.items())
    ]


def _change(side: System) -> None:
    space, field, short = side.space, side.field, _short(side)
    trial = Trial(side, short)
    taken = sum(1 << change.new | 1 << change.old for change in side.changes)
    for x, y, (first, second) in _waves(groebner(space, [e.form for e in short])):
        u, v = field.variables[x].value, field.variables[y].value
        if not taken & (1 << x | 1 << y) and trial.allows(x, u + v) and trial.allows(y, u + v):
            taken |= 1 << x | 1 << y
            one = Change.to(space, x, u + v * first)
            trial.apply(one)
            trial.apply(Change.to(space, y, field.variables[one.new].value + v * (second - first)))
    if trial.changes:
        trial.commit()


def _waves(basis: Basis) -> Iterator[tuple[int, int, tuple[Fraction, Fraction]]]:
    """Pairs of variables in which an unknown is F(x + a*y) + G(x + b*y), with a and b."""
    space = basis.space
    one, step = space.field.one, space.step
    tags = [space.keys[space.new(0, "tag")] for _ in range(3)]
    for unknown in basis.members:
        key, variables = space.keys[unknown], list(bits(space.masks[unknown]))
        squares = {v: basis.reduce({key + 2 * step[v]: one}) for v in variables}
        for x, y in combinations(variables, 2):
            if not squares[x].keys() & squares[y].keys():
                continue
            keys = (key + 2 * step[x], key + step[x] + step[y], key + 2 * step[y])
            rows: list[Form] = [basis.reduce({k: one, tag: one}) for k, tag in zip(keys, tags, strict=True)]
            relations = [row for pivot, row in Echelon(space.field, rows).rows.items() if pivot in tags]
            if len(relations) == 1:
                a, b, c = (
                    int(relations[0][t].leading_coefficient()) if t in relations[0] else 0 for t in tags
                )
                root = isqrt(max(0, b * b - 4 * a * c))
                if a and c and root and root * root == b * b - 4 * a * c:
                    yield x, y, (Fraction(-b + root, 2 * c), Fraction(-b - root, 2 * c))
