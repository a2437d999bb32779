"""Null coordinates for a hyperbolic subsystem with constant coefficients (as in section 9.1).

If the short equations imply f_xx = f_yy, then in x + y and x - y the unknowns split into functions of
fewer variables. Completion finds the same consequences in any coordinates, but only after much swell.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations
from math import isqrt

from ...algebra.field import bits
from ...algebra.linalg import Echelon, Form
from ...algebra.space import ONE
from ...elimination.basis import Basis
from ...elimination.groebner import groebner
from ...integration.coordinates import Change
from ..system import System
from ..trial import Trial


def null_coordinates(system: System) -> str | None:
    """Only if completion is unfinished and some task has proved dearer than it looked."""
    if not system.completion.setbacks or system.completion.next_price() is None:
        return None
    if system.memory.get("null coordinates") == system.integrations:
        return None
    system.memory["null coordinates"] = system.integrations
    return system.first_success([system], _change)


def _change(system: System) -> str | None:
    space, field = system.space, system.field
    short = [
        e
        for e in system.equations
        if ONE not in e.form and e.order == 1 and all(c.is_constant() and space.index(k) for k, c in e.form.items())
    ]
    basis = groebner(space, [e.form for e in short])
    trial = Trial(system, short)
    taken = sum(1 << change.new | 1 << change.old for change in system.changes)
    for x, y, (first, second) in _waves(basis):
        u, v = field.variables[x].value, field.variables[y].value
        if not taken & (1 << x | 1 << y) and trial.allows(x, u + v) and trial.allows(y, u + v):
            taken |= 1 << x | 1 << y
            one = Change.to(space, x, u + v * first)
            trial.apply(one)
            trial.apply(Change.to(space, y, field.variables[one.new].value + v * (second - first)))
    if not trial.changes:
        return None
    trial.commit()
    return f"new variables {trial}"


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
                a, b, c = (int(relations[0][t].leading_coefficient()) if t in relations[0] else 0 for t in tags)
                root = isqrt(max(0, b * b - 4 * a * c))
                if a and c and root and root * root == b * b - 4 * a * c:
                    yield x, y, (Fraction(-b + root, 2 * c), Fraction(-b - root, 2 * c))
