"""Module 1: direct separation in variables that occur only explicitly."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import combinations

from ...algebra.field import DOUBTFUL, GIVEN, PARAMETRIC, Generator, bits
from ...algebra.forms import diff_form
from ...algebra.linalg import Echelon, Form, split_form
from ...elimination.equation import Equation
from ..system import System


def separate(system: System) -> str | None:
    equations = system.unseen("separate", lambda e: e.size if e.variables != e.arguments else None)
    return system.first_success(equations, lambda equation: _separate(system, equation))


def _separate(system: System, equation: Equation) -> str | None:
    field = system.field
    explicit = equation.variables & ~equation.arguments
    moving = [g for g in field.support(field.joined(equation.form.values())) if g.variables & explicit]
    if any(g.traits & (DOUBTFUL | GIVEN) for g in moving):
        parts = _by_differentiation(system, equation.form, explicit)
    else:
        pieces = split_form(field, equation.form, [g.index for g in moving])
        _assume_distinct(system, moving, pieces, explicit)
        parts = list(pieces.values())
    if len(parts) == 1:
        return None
    system.change([equation], parts)
    names = ", ".join(map(system.notation.variable, bits(explicit)))
    return f"0 = {system.notation.terms(equation.form)} splits in {names} into {len(parts)} equations"


def _by_differentiation(system: System, form: Form, explicit: int) -> list[Form]:
    """Where independence is not known, the derivatives of the equation span the separated ones."""
    echelon = Echelon(system.field, record=True)
    waiting = [form]
    while waiting:
        if row := echelon.add(waiting.pop()):
            waiting += [diff_form(system.space, row, v)[0] for v in bits(explicit)]
    return list(echelon.reduced_rows().values())


def _assume_distinct(
    system: System, moving: list[Generator], monomials: Iterable[tuple[int, ...]], explicit: int
) -> None:
    """exp(a*x) and exp(b*x) are independent only if a != b: note such conditions."""
    field = system.field
    special = [(i, g) for i, g in enumerate(moving) if g.traits & PARAMETRIC]
    if not special:
        return
    for variable in bits(explicit):
        for _, generator in special:
            if generator.variables >> variable & 1 and generator.kind != "exp":
                field.assume(generator.diff(variable).num)
        rates = [
            (i, g.diff(variable) / g.value)
            for i, g in enumerate(moving)
            if g.kind == "exp" and g.variables >> variable & 1
        ]
        x = field.variables[variable]
        if x in moving and any(rate.den.degrees()[x.index] for _, rate in rates):  # x**a beside powers of x
            rates.append((moving.index(x), x.value.inverse()))
        for left, right in combinations(sorted({tuple(e[i] for i, _ in rates) for e in monomials})[:20], 2):
            gap = sum(
                (rate * (a - b) for (_, rate), a, b in zip(rates, left, right, strict=True)), field.ZERO
            )
            field.assume(gap.num)
        speeds = [
            g.argument.diff(variable) for g in moving if g.kind in ("sin", "cos") and g.argument is not None
        ]
        for a, b in combinations(speeds, 2):
            field.assume(((a - b) * (a + b)).num)
