"""Seeded problems on intervals and rectangles, and their solution by finite differences.

The differences use NumPy and SciPy alone. They work on cell centres with a ghost cell beyond each face,
and step in time by the rule of Crank and Nicolson. Two grids give an extrapolated value and its error.
"""

import random
import warnings
from typing import NamedTuple

import numpy as np
import sympy as sp
from scipy import sparse
from scipy.interpolate import RectBivariateSpline, make_interp_spline
from scipy.sparse.linalg import splu

from sympy_syzint import AccuracyWarning, pdsolve_system

x, y, t = sp.symbols("x y t")
U = sp.Function("u")
R = sp.Rational


class Face(NamedTuple):
    """value*u + slope*du/dx = given"""

    value: sp.Expr
    slope: sp.Expr
    given: sp.Expr


class Axis(NamedTuple):
    """The operator second*u'' + first*u' on an interval. A face that is None is the centre of a disk."""

    symbol: sp.Symbol
    low: sp.Expr
    high: sp.Expr
    second: sp.Expr
    first: sp.Expr
    faces: tuple


class Problem(NamedTuple):
    """inertia*u_tt + damping*u_t = the operators + reaction*u + source"""

    axes: list
    inertia: int
    damping: sp.Expr
    reaction: sp.Expr
    source: sp.Expr
    start: list

    @property
    def unknown(self):
        return U(*(axis.symbol for axis in self.axes), *[t] * bool(self.start))

    def posed(self):
        u = self.unknown
        operators = (a.second * u.diff(a.symbol, 2) + a.first * u.diff(a.symbol) for a in self.axes)
        left = self.inertia * u.diff(t, 2) + self.damping * u.diff(t)
        data = [sp.Eq(u.diff(t, k).subs(t, 0), value) for k, value in enumerate(self.start)]
        for axis in self.axes:
            for end, face in zip((axis.low, axis.high), axis.faces, strict=True):
                if face is not None:
                    whole = face.value * u + face.slope * u.diff(axis.symbol)
                    data.append(sp.Eq(whole.subs(axis.symbol, end), face.given))
        return sp.Eq(left, sum(operators) + self.reaction * u + self.source), data


def _profile(rng, axis, *, may_jump):
    s = (axis.symbol - axis.low) / (axis.high - axis.low)
    smooth = [1, s, s**2, s * (1 - s), sp.sin(sp.pi * s * rng.randint(1, 3)), sp.cos(sp.pi * s), sp.exp(-s)]
    smooth += [sp.cos(2 * s), s * sp.sin(sp.pi * s / 2), 1 / (1 + s**2), abs(2 * s - 1)]
    rough = [sp.Heaviside(s - R(1, 4)), sp.Piecewise((s, s < R(1, 2)), (-1, True))]
    return rng.choice([1, 2, -1, R(1, 2)]) * rng.choice(smooth + rough * may_jump)


def _history(rng):
    return rng.choice(
        [1, t, t**2, sp.sin(2 * t), sp.cos(sp.pi * t), sp.exp(-t), t * sp.exp(t / 2), 1 / (1 + t)]
    )


def _axis(rng, symbol, *, is_plain):
    low = rng.choice([0, 0, 1, -1])
    length, k = rng.choice([1, 1, 2, sp.pi]), rng.choice([1, 1, R(1, 2), 2])
    kind = "plain" if is_plain else rng.choice(["plain", "plain", "drift", "euler", "round", "round"])
    second, first = sp.S(k), k * rng.choice([1, -2]) * int(kind == "drift")
    if kind == "euler":
        low, second, first = 1, k * symbol**2, k * symbol * rng.choice([0, 1, 2])
    if kind == "round":
        low, first = rng.choice([0, 0, 1]), k * rng.choice([1, 2]) / symbol

    def face(side):
        loss = rng.choice([1, 2, R(1, 3), R(-1, 2), -1])
        return Face(*rng.choice([(1, 0), (1, 0), (0, 1), (side * loss, 1)]), sp.S.Zero)

    faces = (None if kind == "round" and low == 0 else face(-1), face(1))
    return Axis(symbol, sp.S(low), low + sp.S(length), second, sp.S(first), faces)


def random_problem(seed):
    rng = random.Random(seed)
    kind = ("heat", "wave", "steady", "heat", "wave", "steady", "plate")[seed % 7]
    axes = [_axis(rng, x, is_plain=kind == "plate")]
    axes += [_axis(rng, y, is_plain=True)] * (kind in ("steady", "plate"))

    def shape(own, may_jump=False):
        return sp.Mul(*(_profile(rng, axis, may_jump=may_jump) for axis in own))

    for number, axis in enumerate(axes):
        others, faces = axes[:number] + axes[number + 1 :], list(axis.faces)
        for side, face in enumerate(faces):
            if face is not None and rng.random() < (0.15 if kind == "plate" else 0.4):
                # A wave would carry a mismatch at the corner inside, as a jump.
                history = {"steady": 1, "wave": rng.choice([t**2, t * sp.sin(2 * t), 1 - sp.cos(sp.pi * t)])}
                faces[side] = face._replace(given=history.get(kind) or _history(rng))
                faces[side] = face._replace(given=faces[side].given * shape(others, kind == "steady"))
        axes[number] = axis._replace(faces=tuple(faces))
    source = shape(axes, True) * (1 if kind == "steady" else _history(rng)) * int(rng.random() < 0.5)
    reaction = sp.S(rng.choice([0, 0, 0, -1, R(7, 10), R(23, 10)]))
    if kind == "steady":
        is_floating = reaction == 0 and all(face is None or face.value == 0 for a in axes for face in a.faces)
        return Problem(
            axes, 0, sp.S.Zero, reaction - int(is_floating), source if source != 0 else shape(axes), []
        )
    if kind != "wave":
        return Problem(axes, 0, sp.S.One, reaction, source, [shape(axes, True)])
    s = (x - axes[0].low) / (axes[0].high - axes[0].low)
    start = [16 * (s * (1 - s)) ** 2 * rng.choice([0, 1, s]), shape(axes) * s * (1 - s)]
    return Problem(axes, 1, sp.S(rng.choice([0, 0, 1, 2, 2 * sp.pi])), reaction, source, start)


def _on_grid(expr, grids):
    function = sp.lambdify([*(x, y)[: len(grids)], t], expr, "numpy")
    mesh = np.meshgrid(*grids, indexing="ij")
    return lambda time: np.broadcast_to(np.asarray(function(*mesh, time), float), mesh[0].shape)


def _discretised(problem, cells):
    """The cell centres, the matrix of the operator, and the rest of the right side as a function of time."""
    steps = [float(a.high - a.low) / cells for a in problem.axes]
    grids = [float(a.low) + h * (np.arange(cells) + 0.5) for a, h in zip(problem.axes, steps, strict=True)]
    matrix, loads = float(problem.reaction) * sparse.identity(cells ** len(grids)), []
    for k, (axis, h, grid) in enumerate(zip(problem.axes, steps, grids, strict=True)):
        a, b = (np.broadcast_to(sp.lambdify(axis.symbol, c)(grid), cells) for c in (axis.second, axis.first))
        below, middle, above = a / h**2 - b / (2 * h), -2 * a / h**2, a / h**2 + b / (2 * h)
        for side, cell, weight, face in ((-1, 0, below[0], axis.faces[0]), (1, -1, above[-1], axis.faces[1])):
            value, slope, given = face or Face(0, 1, sp.S.Zero)
            ghost, inner = (
                float(value) / 2 + side * float(slope) / h,
                float(value) / 2 - side * float(slope) / h,
            )
            middle[cell] -= weight * inner / ghost
            share = np.zeros([cells if j == k else 1 for j in range(len(grids))])
            share.flat[cell] = weight / ghost
            loads.append((share, _on_grid(given, grids)))
        own = sparse.diags([below[1:], middle, above[:-1]], [-1, 0, 1])
        unit = sparse.identity(cells ** (len(grids) - 1))
        matrix = matrix + (sparse.kron(own, unit) if k == 0 else sparse.kron(unit, own))
    loads.append((1.0, _on_grid(problem.source, grids)))
    return grids, matrix.tocsc(), lambda time: sum(share * given(time) for share, given in loads).ravel()


def by_differences(problem, cells, points, end):
    grids, matrix, load = _discretised(problem, cells)
    size, unit = matrix.shape[0], sparse.identity(matrix.shape[0])
    if not problem.start:
        state = splu(matrix).solve(-load(0.0))
    else:
        state = np.concatenate([_on_grid(value, grids)(0.0).ravel() for value in problem.start])
        if problem.inertia:
            matrix = sparse.bmat([[None, unit], [matrix, -float(problem.damping) * unit]])
        step = end / cells
        solve = splu((sparse.identity(len(state)) - step / 2 * matrix).tocsc()).solve

        def forcing(time):
            return np.concatenate([np.zeros(len(state) - size), load(time)])

        # The first steps are implicit half steps, which damp what rough data excites.
        for k in range(1, 5):
            state = solve(state + step / 2 * forcing(k * step / 2))
        for k in range(2, cells):
            state = solve(state + step / 2 * (matrix @ state) + step * forcing((k + 0.5) * step))
    if len(grids) == 1:
        return make_interp_spline(grids[0], state[:size])(points[0])
    return RectBivariateSpline(*grids, state.reshape(cells, cells)).ev(*points)


def verdict(seed):
    """ "agreed", "WRONG", "open", or "unchecked" if one of the two sides is too inaccurate to tell."""
    problem, rng = random_problem(seed), np.random.default_rng(seed)
    equation, data = problem.posed()
    domain = {a.symbol: (a.low, a.high) for a in problem.axes} if seed % 2 else None
    solution = pdsolve_system(equation, problem.unknown, ics=data, domain=domain, timeout=30)
    points = [float(a.low) + float(a.high - a.low) * rng.uniform(0.12, 0.88, 5) for a in problem.axes]
    end, cells = rng.uniform(0.1, 1.0) * (1 + problem.inertia), 256 if len(points) == 1 else 48
    try:
        coarse, fine = (by_differences(problem, k * cells, points, end) for k in (1, 2))
    except RuntimeError:  # The matrix is singular.
        coarse, fine = np.zeros(5), np.ones(5)
    scale, gap = np.max(np.abs(fine)) or 1.0, np.max(np.abs(fine - coarse))
    if gap > 0.02 * scale:
        return "unchecked"
    if solution.status != "solved" or solution.free:
        return "open" if solution.status in ("partial", "interrupted") else "WRONG"
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", AccuracyWarning)
        found = solution.numeric(tolerance=1e-4)[problem.unknown](*points, *[end] * bool(problem.start))
    if np.max(np.abs(found - (4 * fine - coarse) / 3)) <= gap + 3e-4 * scale:
        return "agreed"
    return "unchecked" if caught else "WRONG"
