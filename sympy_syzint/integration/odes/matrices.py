"""Linear systems Y' = A*Y whose matrix is constant, commutes with itself at all times, or rotates.

Let p be the minimal polynomial of a constant matrix M, and q(D) the quotient (p(D) - p(M))/(D - M). If y
solves p(D) y = 0, then q(D) y is a matrix of solutions for M. So no eigenvector is needed, and nothing is
divided.
"""

from __future__ import annotations

from functools import partial
from itertools import product

import sympy as sp

from ...budget import GaveUp
from ...expressions.substitution import composed
from ...field.differential import Field, Frac
from ...forms.linalg import Linear, combination, combined, determinant, minimal_polynomial, without_zeros
from .constant_coefficients import from_roots, in_root
from .operators import Operator

Matrix = list[list[Frac]]


def identity(field: Field, size: int) -> Matrix:
    return [[field.number(int(i == j)) for j in range(size)] for i in range(size)]


def multiplied(left: Matrix, right: Matrix) -> Matrix:
    zero = left[0][0].field.ZERO
    return [
        [
            sum((a * b for a, b in zip(row, column, strict=True) if a and b), zero)
            for column in zip(*right, strict=True)
        ]
        for row in left
    ]


def added(left: Matrix, right: Matrix, factor: Frac | int = 1) -> Matrix:
    return [[a + b * factor for a, b in zip(*rows, strict=True)] for rows in zip(left, right, strict=True)]


def derived(matrix: Matrix, variable: int) -> Matrix:
    return [[c.diff(variable) for c in row] for row in matrix]


def _flat(matrix: Matrix) -> Linear:
    return {k: c for k, c in enumerate(c for row in matrix for c in row) if c}


def _bracket(left: Matrix, right: Matrix) -> Linear:
    return _flat(added(multiplied(left, right), multiplied(right, left), -1))


def _annihilator(matrix: Matrix, start: Matrix) -> tuple[Operator, list[Matrix]]:
    """The least polynomial in `matrix` that annihilates `start`, and the coefficients of q(D)*start."""
    field = matrix[0][0].field
    polynomial = minimal_polynomial(field, start, partial(multiplied, matrix), _flat)[0]
    quotient = [start]
    for c in reversed(polynomial[1:-1]):
        field.assume(c.den)
        quotient.insert(0, added(multiplied(matrix, quotient[0]), start, c))
    return polynomial, quotient


def _applied(quotient: list[Matrix], y: Frac, time: Frac, variable: int) -> Matrix:
    total = [[c * y for c in row] for row in quotient[0]]
    for matrix in quotient[1:]:
        y = y.diff(variable) / time.diff(variable)
        total = added(total, matrix, y)
    return total


def modes(matrix: Matrix, time: Frac, variable: int) -> Matrix | None:
    """A fundamental matrix in the variable `time`, with a column for each scalar solution.

    That needs a cyclic vector: one whose images under the powers of the matrix span everything.
    """
    field = time.field

    def from_vector(unit: list[Frac]) -> Matrix | None:
        polynomial, quotient = _annihilator(matrix, [[c] for c in unit])
        if len(quotient) < len(matrix):
            return None
        field.assume(determinant([[row[0] for row in column] for column in quotient]).num)
        columns = [_applied(quotient, y, time, variable) for y in from_roots(in_root(polynomial), time)]
        return [[column[i][0] for column in columns] for i in range(len(matrix))]

    tried = (field.record.tentatively(partial(from_vector, unit)) for unit in identity(field, len(matrix)))
    return next(filter(None, tried), None)


def matrix_exponentials(matrix: Matrix, time: Frac, variable: int) -> tuple[Matrix, Matrix]:
    """exp(matrix*time) and its inverse."""
    field = time.field
    x = field.variables[variable].value
    polynomial, quotient = _annihilator(matrix, identity(field, len(matrix)))
    solutions = from_roots(in_root(polynomial), x)
    if any(field.expr(y).has(sp.RootSum) for y in solutions):
        raise GaveUp
    starts: list[Linear] = []
    for y in solutions:
        derivatives = [y]
        for _ in quotient[1:]:
            derivatives.append(derivatives[-1].diff(variable))
        starts.append(
            without_zeros({k: composed(d, variable, field.ZERO) for k, d in enumerate(derivatives)})
        )
    weights = combination(field, {len(quotient) - 1: field.ONE}, starts)
    if weights is None:
        raise GaveUp
    impulse = combined(solutions, weights)
    field.assume(impulse.den)
    forward, backward = (
        _applied(quotient, composed(impulse, variable, t), t, variable) for t in (time, -time)
    )
    return forward, backward


def commuting_parts(matrix: Matrix, variable: int) -> list[tuple[Frac, Matrix]] | None:
    """Functions f and constant matrices M whose products add up to `matrix`, if all the M commute."""
    field, size = matrix[0][0].field, len(matrix)
    functions: list[Frac] = []
    parts: list[Matrix] = []
    for i, j in sorted(product(range(size), repeat=2), key=lambda at: matrix[at[0]][at[1]].size):
        if entry := matrix[i][j]:
            weights = combination(field, entry, functions, constant_in=1 << variable) if functions else None
            if weights is None:
                functions.append(_without_constant_factor(entry, variable))
                parts.append([[field.ZERO] * size for _ in matrix])
                weights = {len(parts) - 1: entry / functions[-1]}
            for k, weight in weights.items():
                parts[k][i][j] = weight
    if any(not c.is_zero() for a, b in product(parts, repeat=2) for c in _bracket(a, b).values()):
        return None
    field.assume_defined(c for part in parts for row in part for c in row)
    return list(zip(functions, parts, strict=True))


def _without_constant_factor(value: Frac, variable: int) -> Frac:
    field, result = value.field, value.field.ONE
    for sign, poly in ((1, value.num), (-1, value.den)):
        for factor, k in field.factors(poly)[1]:
            if field.variables_of(factor) >> variable & 1:
                result *= field.lift(factor) ** (sign * k)
    return result


def rotation(matrix: Matrix, variable: int) -> Matrix | None:
    """A constant B with A' = B*A - A*B. In the frame that exp(B*t) carries along, the system is constant."""
    field, size = matrix[0][0].field, len(matrix)
    places = list(product(range(size), repeat=2))
    units = [[[field.number(int((i, j) == at)) for j in range(size)] for i in range(size)] for at in places]
    images = [_bracket(unit, matrix) for unit in units]
    weights = combination(field, _flat(derived(matrix, variable)), images, constant_in=1 << variable)
    if not weights:
        return None
    field.assume_defined(weights.values())
    found = [[weights.get(i * size + j, field.ZERO) for j in range(size)] for i in range(size)]
    return without_trace(found)[0]


def without_trace(matrix: Matrix) -> tuple[Matrix, Frac]:
    """The matrix less a multiple of the identity, and that multiple."""
    field = matrix[0][0].field
    mean = sum((row[i] for i, row in enumerate(matrix)), field.ZERO) / len(matrix)
    return added(matrix, identity(field, len(matrix)), -mean), mean
