"""Seeded problems for the applications, each with a check that shares no code with them.

Each check takes a seed and returns what is wrong. Right values come from plain SymPy, from numerical
integration, or for a table from a direct solve at the special value.
"""

import random
import warnings
from functools import partial

import numpy as np
import sympy as sp

from sympy_syzint import (
    DegenerateError,
    InputError,
    InternalError,
    UnsupportedError,
    VectorField,
    conservation_laws,
    lie_symmetries,
)

t, x = sp.symbols("t x", real=True)
z, eps = sp.symbols("z epsilon")
u, y, U = sp.Function("u")(t, x), sp.Function("y")(x), sp.Symbol("u")
K, Q = sp.symbols("K Q", cls=sp.Function)
R = sp.Rational
TABLE_KINDS = ("indexed", "ansatz", "leading", "complex", "laws", "two functions", "cut short")


def table_problem(seed):
    """A solve that takes a substitution, and the special values to try for each parameter."""
    rng, kind = random.Random(seed), TABLE_KINDS[seed % len(TABLE_KINDS)]
    a, b = (sp.IndexedBase("a")[k] for k in (0, 1)) if kind == "indexed" else sp.symbols("a b")
    values, options, function = {a: [0, 0, 1, 2, -1], b: [0, 0, 1, 3]}, {}, lie_symmetries
    d = [u.diff(x, k) for k in range(4)]
    equation = u.diff(t) + a * rng.choice([u * d[1], u**2 * d[1], d[1] ** 2, u**3]) + b * d[3]
    equation += rng.choice([d[2], u * d[1], d[2] + u])
    if kind == "leading":
        options = {"leading": [d[3]]}
    elif kind == "laws":
        function, options = conservation_laws, {"order": rng.choice([0, 2])}
    elif kind == "ansatz":
        c = sp.symbols("c1:5")
        equation = y.diff(x, 2) - x**a * y ** rng.choice([2, 3]) - b * y / x**2
        options = {"ansatz": {x: c[0] * x + c[1], y: c[2] * y + c[3] * x ** (-a - 2)}}
        values[a] = [0, -5, -6, 1, -2]
    elif kind == "complex":
        equation = u.diff(t) - (1 + sp.I * b) * d[2] + a * sp.Abs(u) ** rng.choice([2, 4]) * u
    elif kind == "two functions":
        equation = u.diff(t) + K(u) * d[1] + Q(t) * d[rng.choice([2, 3])]
        shapes = [sp.Lambda(z, e) for e in (z, z**2, z**3, sp.exp(z), sp.S.One, sp.sin(z))]
        values = {K: shapes, Q: shapes}
    elif kind == "cut short":
        equation = y.diff(x, 2) - K(y.diff(x))
        values = {K: [sp.Lambda(z, e) for e in (sp.exp(z), z**5, z**3, sp.sin(z), z ** rng.randint(4, 9))]}

    def solve(rule):
        own = {"ansatz": {k: v.subs(rule) for k, v in options["ansatz"].items()}} if kind == "ansatz" else {}
        special = equation.subs(rule).doit()
        if kind == "complex" and rule:  # This keeps u complex where the equation no longer shows it.
            parts = [sp.Function(name, real=True)(t, x) for name in "vw"]
            return function(real_system(special, *parts), parts)
        unknown = u if equation.has(u) else y
        return function(special, unknown, **(options if kind != "leading" or not rule else {}) | own)

    return solve, values, {"cut short": rng.choice([0.05, 0.2, 0.5, 1]), "two functions": 3}.get(kind)


def real_system(equation, v, w):
    """The real and the imaginary part of an equation for u = v + I*w."""
    split = sp.expand(equation.subs(sp.Abs(u), sp.sqrt(v**2 + w**2)).subs(u, v + sp.I * w).doit())
    return [split.coeff(sp.I, 0), split.coeff(sp.I, 1)]


def table_faults(seed):
    solve, values, timeout = table_problem(seed)
    rng, cases, found = random.Random(seed), solve({}).cases(timeout=timeout), []
    if timeout is None and not cases.complete:
        found.append(f"the table is not complete: {cases}")
    for _ in range(5):
        rule = {key: rng.choice(own) for key, own in values.items()}
        if (case := cases.at(rule)).status != "undecided":
            try:
                right = solve(rule).dimension
            except DegenerateError:
                right = None
            if case.dimension != right:
                found.append(f"the dimension at {rule} is {right}, and the table says {case.dimension}")
    return found


def random_field(rng):
    """A field in the plane whose first component can be integrated alone."""
    a, b = rng.choice([1, 2, -1, R(1, 2)]), rng.choice([1, -1, 2])
    xi = a * rng.choice([1, x, x**2, 1 + x**2, x**2 - 1, x**3, 1 / x, sp.exp(x), x + 2])
    eta = b * rng.choice([U, x * U, 1, x, U**2, U / x, x**2 * U, 1 + U**2])
    return VectorField((x, U), (xi, eta))


def orbit(field, start, length, steps=400):
    """The end of an orbit by the Runge-Kutta method; None if it comes near a singularity."""
    rates = sp.lambdify([field.coordinates], list(field.components), "math")
    state, h, norm = np.array(start), length / steps, np.linalg.norm
    for _ in range(steps):
        slopes = [np.array(rates(state))]
        for share in (0.5, 0.5, 1):
            if norm(slopes[-1]) * abs(h) > 0.03 * (1 + norm(state)):
                return None
            slopes.append(np.array(rates(state + share * h * slopes[-1])))
        if (abs(slopes[3] - slopes[0]) > 0.05 * (0.3 + abs(slopes[0]))).any():
            return None
        state = state + h * (slopes[0] + 2 * slopes[1] + 2 * slopes[2] + slopes[3]) / 6
    return [complex(value) for value in state]


def differs(value, right):
    return not abs(complex(sp.N(value, 20)) - right) < 1e-4 * (1 + abs(right))


def flow_faults(seed):
    """The flow is the end of the orbit, and `transform` moves each point of a graph along its orbit."""
    rng, found = random.Random(seed), []
    field, graph = random_field(rng), rng.choice([x**2, sp.S.One, 1 - x])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            images, moved = field.flow(eps), field.transform({U: graph}, eps)[U]
        except InternalError:
            raise
        except UnsupportedError:
            return []
    for length in (R(1, 5), R(-1, 2), 3, -5) if not caught else ():
        for place in (R(3, 10), R(-7, 10), 3, -2):
            start = [sp.S(place), graph.subs(x, place)]
            if (end := orbit(field, list(map(float, start)), float(length))) is not None:
                point = {x: start[0], U: start[1], eps: length}
                if any(differs(images[v].subs(point), e) for v, e in zip((x, U), end, strict=True)):
                    found.append(f"the flow of {field} is wrong at {point}")
                if differs(moved.subs({x: end[0].real, eps: length}), end[1]):
                    found.append(f"the image of {graph} under {field} is wrong at {point}")
    return found


def random_pde(rng):
    d = [u.diff(x, k) for k in range(4)]
    top = rng.choice(
        [d[2], d[3], (u * d[1]).diff(x), (u**2 * d[1]).diff(x), d[2] / (1 + d[1] ** 2), u * d[2]]
    )
    return u.diff(t) - top + rng.choice([0, 1, -2]) * rng.choice([u * d[1], u**2, d[1] ** 2, u**2 * d[1]])


def reduction_faults(seed):
    """The PDE on the ansatz and the reduced ODE must vanish together."""
    rng = random.Random(seed)
    pde = random_pde(rng)
    symmetries = lie_symmetries(pde)
    field = sum(rng.choice([1, 2, -1]) * X for X in rng.sample(symmetries.generators, 2))
    try:
        reduction = symmetries.reduce(field, timeout=10)
    except InternalError:
        raise
    except (InputError, UnsupportedError):
        return []
    (unknown,), ((s, invariant),) = reduction.unknowns, reduction.variables.items()
    if invariant.has(u):
        return []
    # A polynomial profile has any derivatives that we like at one point.
    point, c = {t: R(7, 10), x: R(2, 5)}, sp.symbols("c0:4")
    level = invariant.subs(point)
    profile = sp.Lambda(z, sum(c[k] * (z - level) ** k for k in range(4)))
    old = pde.subs(u, reduction.ansatz[u].replace(unknown.func, profile)).doit().subs(point)
    new = sp.Tuple(*reduction.equations).replace(unknown.func, profile).doit().subs(s, level)
    if len(new) != 1:
        return [] if not new and sp.simplify(old) == 0 else [f"{field} gives the equations {new}"]
    found = []
    for free in (k for k in c if new[0].has(k) or old.has(k)):
        rest = {k: R(rng.randint(11, 29), 10) for k in c if k != free}
        sides = [sp.together(e.subs(rest)).as_numer_denom()[0] for e in (old, new[0])]
        if all(side.is_polynomial(free) for side in sides):
            polys = [[complex(k) for k in sp.Poly(sp.expand(side), free).all_coeffs()] for side in sides]
            for own, other in (polys, polys[::-1]):
                sizes = (
                    abs(np.polyval(other, r)) / np.polyval(np.abs(other), 1 + abs(r)) for r in np.roots(own)
                )
                if any(size > 1e-5 for size in sizes):
                    found.append(f"{pde} reduced by {field} has other solutions than {reduction.equations}")
    return found


def bracket_faults(seed):
    """The table and `bracket` agree with the commutator of two derivations."""
    rng, found = random.Random(seed), []
    coefficient = rng.choice([x, 1, -4, x**-2, sp.Symbol("X1")])
    linear = [
        y.diff(x, 2) + coefficient * y,
        y.diff(x, 2) + 2 * x * y.diff(x),
        y.diff(x, 2) + y.diff(x) / x + y,
    ]
    symmetries = lie_symmetries(rng.choice(linear) if seed % 2 else random_pde(rng))
    fields, constants = symmetries.generators, symmetries.algebra().structure_constants
    for _ in range(6):
        i, j = (rng.randrange(len(fields)) for _ in range(2))
        left, right, bracket = fields[i], fields[j], fields[i].bracket(fields[j])
        for v in left.coordinates:
            true = sum(left[w] * right[v].diff(w) - right[w] * left[v].diff(w) for w in left.coordinates)
            listed = sum(constants[i, j, k] * field[v] for k, field in enumerate(fields))
            point = {
                s: R(rng.randint(3, 9), 10)
                for s in sorted(sp.Tuple(true, listed, bracket[v]).free_symbols, key=str)
            }
            value = complex(sp.S(true).subs(point).n(20))
            if differs(listed.subs(point), value) or differs(bracket[v].subs(point), value):
                found.append(f"the bracket of {left} and {right} is wrong")
    return found


def current_faults(seed):
    """Multipliers times equations are the divergence of the current, for a function that solves nothing."""
    rng, trial = random.Random(seed), sp.exp(x / 2 + t / 3) + x**3 * t**2
    wave = sp.I * u.diff(t) + u.diff(x, 2) + rng.choice([x * u, sp.Abs(u) ** 2 * u, 0])
    pde = [
        random_pde(rng),
        wave,
        u.diff(t) ** 2 - rng.choice([u.diff(x) ** 2 + 1, u.diff(x) ** 2 - 4, u.diff(x)]),
    ][seed % 3]
    trial += sp.I * x**2 * sp.sin(t) if pde is wave else 0
    laws, found = conservation_laws(pde, order=1 if pde is wave else 2, timeout=20), []
    equations = [pde, sp.conjugate(pde).expand()][: len(laws.functions)]
    families = [f for f in laws.families if not f.conditions and f.generator.current]
    shapes = {
        F.func: sp.Lambda(own := sp.symbols(f"z:{len(F.args)}"), sum(own) ** 3)
        for f in families
        for F in f.free
    }
    put = partial(_on_trial, trial, shapes)
    for law in (*laws.generators, *laws.members, *(f.generator for f in families)):
        density = sum(put(m) * put(e) for m, e in zip(law.multipliers, equations, strict=True))
        flux = sum(put(p).diff(v) for p, v in zip(law.current, law.variables, strict=True))
        if differs((density - flux).subs({t: R(3, 5), x: R(4, 5)}), 0):
            found.append(f"the law {law.multipliers} of {pde} breaks its identity")
    return found


def _on_trial(trial, shapes, expr):
    for function, shape in shapes.items():
        expr = expr.replace(function, shape).doit()
    return expr.subs(sp.Abs(u), sp.sqrt(u * sp.conjugate(u))).subs(u, trial).doit()


CHECKS = (table_faults, flow_faults, reduction_faults, bracket_faults, current_faults)
