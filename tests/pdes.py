"""The PDEs behind the determining systems under `problems/`, each solved for leading derivatives."""

import sympy as sp
from support import functions, t, x, y, z

r, s = sp.symbols("r s")


def on_shell(expr, rules):
    """`expr` with the rules and their derivatives substituted."""

    def value(d):
        for leader, right in rules.items():
            extra = dict(d.variable_count)
            for v, k in leader.variable_count:
                extra[v] = extra.get(v, 0) - k
            if d.expr == leader.expr and min(extra.values()) >= 0:
                return right.diff(*extra.items())
        return None

    expr = expr.doit()
    while found := {d: new for d in expr.atoms(sp.Derivative) if (new := value(d)) is not None}:
        expr = sp.expand(expr.xreplace(found))
    return expr


def _fluids():
    space = (x, y, z)
    *velocity, d, p = functions("u v w d p", t, *space)

    def carried(f):
        return sum(a * f.diff(i) for a, i in zip(velocity, space, strict=True))

    expansion = sum(a.diff(i) for a, i in zip(velocity, space, strict=True))
    gas = {a.diff(t): -carried(a) - p.diff(i) / d for a, i in zip(velocity, space, strict=True)}
    gas |= {d.diff(t): -carried(d) - d * expansion, p.diff(t): -carried(p) - 5 * p * expansion / 3}
    # Solved for derivatives in z alone, Navier-Stokes has no integrability conditions.
    water = {velocity[2].diff(z): velocity[2].diff(z) - expansion}
    for a, i in zip(velocity, space, strict=True):
        force = a.diff(t) + carried(a) + p.diff(i) - sum(a.diff(j, 2) for j in space)
        water |= {p.diff(z): p.diff(z) - force} if i == z else {a.diff(z, 2): a.diff(z, 2) + force}
    return gas, water


u, v = functions("u v", t, x)
U, Y = functions("u", t, x, y), functions("y", x)
NLS = {u.diff(t): -v.diff(x, 2) - (u**2 + v**2) * v, v.diff(t): u.diff(x, 2) + (u**2 + v**2) * u}
GAS, WATER = _fluids()

LIE = {
    "black_scholes": {u.diff(t): -(s**2) * x**2 * u.diff(x, 2) / 2 - r * x * u.diff(x) + r * u},
    "blasius": {Y.diff(x, 3): -Y * Y.diff(x, 2)},
    "burgers": {u.diff(t): u.diff(x, 2) - u * u.diff(x)},
    "chazy": {Y.diff(x, 3): 2 * Y * Y.diff(x, 2) - 3 * Y.diff(x) ** 2},
    "free_particle": {Y.diff(x, 2): sp.S.Zero},
    "harmonic_oscillator": {Y.diff(x, 2): -Y},
    "heat": {u.diff(t): u.diff(x, 2)},
    "kdv": {u.diff(t): -u.diff(x, 3) - 6 * u * u.diff(x)},
    "kp": {U.diff(y, 2): -(U.diff(t) + 6 * U * U.diff(x) + U.diff(x, 3)).diff(x) / 3},
    "liouville": {u.diff(t, x): sp.exp(u)},
    "modified_emden": {Y.diff(x, 2): -3 * Y * Y.diff(x) - Y**3},
    "monatomic_gas": GAS,
    "navier_stokes": WATER,
    "nls": NLS,
    "wave_2d": {U.diff(t, 2): U.diff(x, 2) + U.diff(y, 2)},
}

J, K = (sp.Matrix(functions(names, t, r)) for names in ("j1 j2 j3", "k1 k2 k3"))
SU2 = [sp.Eq(J.diff(t), (r * K).diff(r) / r), sp.Eq(K.diff(t), J.diff(r) + J.cross(K))]
