"""Coupled first-order ODEs, through the exponential of their matrix.

Elimination would give one ODE of high order, in which it no longer shows that the matrix is special.
"""

from __future__ import annotations

from ...elimination.completion.equation import Equation
from ...field.traits import PARAMETRIC
from ...forms.calculus import unknowns_of
from ...forms.linalg import Echelon, add_into, cleared, inverted, lifted, solved_for, without_zeros
from ...integration.odes.matrices import (
    Matrix,
    added,
    commuting_parts,
    derived,
    identity,
    matrix_exponentials,
    modes,
    multiplied,
    rotation,
    without_trace,
)
from ...integration.quadrature.antiderivative import antiderivative, exp_integral
from ...integration.single_equation import top_keys
from ..system import System

_MAX_SIZE = 8  # A larger system is left to elimination, since dense matrices swell.


def solve_matrix_system(system: System) -> str | None:
    if not 2 <= len(system.equations) <= _MAX_SIZE or not system.is_new(
        solve_matrix_system, *system.equations
    ):
        return None
    space, equations = system.space, system.usable()
    keys = {key for e in equations for key in top_keys(e)}
    unknowns, orders = unknowns_of(keys), {space.counts(key) for key in keys} - {()}
    if len(unknowns) != len(equations) or len(orders) != 1 or len({e.variables for e in equations}) != 1:
        return None
    (variable, count), *others = orders.pop()
    if count != 1 or others:
        return None
    return system.first_success([variable], lambda v: _attempt(system, equations, sorted(unknowns), v))


def _attempt(system: System, equations: list[Equation], unknowns: list[int], variable: int) -> str | None:
    space, field = system.space, system.field
    leads = [space.keys[u] + space.step[variable] for u in unknowns]
    rows = Echelon(field, [e.form for e in equations], record=True).reduced_rows()
    if rows.keys() != set(leads):
        return None
    sides = [solved_for(lifted(field, rows[lead]), lead) for lead in leads]
    matrix = [[side.pop(space.keys[u], field.ZERO) for u in unknowns] for side in sides]
    found = _frame(matrix, variable, has_source=any(sides))
    if found is None:
        return None
    frame, inverse = found
    mask = space.masks[unknowns[0]] & ~(0 if inverse else 1 << variable)
    new = [space.new_key(mask) for _ in unknowns]
    values = {
        u: without_zeros(dict(zip(new, row, strict=True))) for u, row in zip(unknowns, frame, strict=True)
    }
    forms = []
    if inverse:
        rest = multiplied(inverse, added(multiplied(matrix, frame), derived(frame, variable), -1))
        for key, row, weights in zip(new, rest, inverse, strict=True):
            terms = {
                key + space.step[variable]: -field.ONE,
                **without_zeros(dict(zip(new, row, strict=True))),
            }
            for side, weight in zip(sides, weights, strict=True):
                add_into(terms, side, weight)
            forms.append(cleared(field, terms)[0])
    system.change(equations, forms, values)
    return f"the matrix of the system gives {system.assignments(values)}"


def _frame(matrix: Matrix, variable: int, *, has_source: bool) -> tuple[Matrix, Matrix | None] | None:
    """A matrix P such that Y = P*Z simplifies the system, and its inverse. It has none if Z is constant."""
    field = matrix[0][0].field
    x, entries = field.variables[variable].value, [c for row in matrix for c in row]
    if not any(c.variables >> variable & 1 for c in entries):
        # Elimination does as well unless it swells, which takes symbols and a certain size.
        if has_source or len(matrix) < 3 or not any(c.traits & PARAMETRIC for c in entries):
            return None
        return (found, None) if (found := modes(matrix, x, variable)) else None
    traceless, mean = without_trace(matrix)
    parts = commuting_parts(traceless, variable)
    if parts == [] or _is_triangular(matrix):
        return None
    if parts is None and (generator := rotation(traceless, variable)) is None:
        return None
    growth = exp_integral(mean, variable)
    exponents = [(m, antiderivative(f, variable)) for f, m in parts] if parts else [(generator or [], x)]
    if parts and len(parts) == 1 and (found := modes(*exponents[0], variable)):
        frame = [[c * growth for c in row] for row in found]
        return frame, inverted(frame) if has_source else None
    frame, inverse = (
        [[c * g for c in row] for row in identity(field, len(matrix))] for g in (growth, growth.inverse())
    )
    for constant, time in exponents:
        forward, backward = matrix_exponentials(constant, time, variable)
        frame, inverse = multiplied(frame, forward), multiplied(backward, inverse)
    return frame, inverse


def _is_triangular(matrix: Matrix) -> bool:
    """Whether the equations can be solved one after another."""
    left = set(range(len(matrix)))
    while ready := {i for i in left if not any(matrix[i][j] for j in left - {i})}:
        left -= ready
    return not left
