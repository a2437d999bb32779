"""Problems of the size of a research paper, from the metric or the PDE. Names as arguments choose rows."""

import sys
import time
from functools import partial
from itertools import combinations_with_replacement

import sympy as sp

from benchmarks.measure import first_call

t, x, y, z, r, theta, phi = sp.symbols("t x y z r theta phi")
M, a, L, n = sp.symbols("M a L n")
SPHERICAL, CARTESIAN = [t, r, theta, phi], [t, x, y, z]


def from_squares(*terms):
    """The metric that is a sum of weights times squares of one-forms."""
    return sum((weight * sp.Matrix(form) * sp.Matrix(form).T for weight, form in terms), sp.zeros(4))


def kerr(mass=M, cosmological=0, nut=0):
    """The Kerr family in Boyer-Lindquist coordinates, with a cosmological constant or a NUT charge."""
    sin, cos = sp.sin(theta), sp.cos(theta)
    rho = r**2 + (nut + a * cos) ** 2
    radial = (r**2 + a**2) * (1 - cosmological * r**2 / 3) - 2 * mass * r - nut**2
    polar, xi = 1 + cosmological * a**2 * cos**2 / 3, 1 + cosmological * a**2 / sp.S(3)
    return from_squares(
        (-radial / (rho * xi**2), [1, 0, 0, 2 * nut * cos - a * sin**2]),
        (polar * sin**2 / (rho * xi**2), [a, 0, 0, -(r**2 + a**2 + nut**2)]),
        (rho / radial, [0, 1, 0, 0]),
        (rho / polar, [0, 0, 1, 0]),
    ), SPHERICAL


def zipoy_voorhees(delta=2):
    f = ((x - 1) / (x + 1)) ** delta
    h = (x**2 - y**2) * ((x**2 - 1) / (x**2 - y**2)) ** (delta**2)
    return sp.diag(-f, h / (f * (x**2 - 1)), h / (f * (1 - y**2)), (x**2 - 1) * (1 - y**2) / f), [
        t,
        x,
        y,
        phi,
    ]


def fubini_study():
    """The complex projective plane, in the real and imaginary parts of its affine coordinates."""
    s = 1 + t**2 + x**2 + y**2 + z**2
    return sp.eye(4) / s + from_squares((-1 / s**2, [t, x, y, z]), (-1 / s**2, [-x, t, -z, y])), CARTESIAN


def alcubierre():
    s, R, v = sp.symbols("s R v")
    distance = sp.sqrt((x - v * t) ** 2 + y**2 + z**2)
    f = (sp.tanh(s * (distance + R)) - sp.tanh(s * (distance - R))) / (2 * sp.tanh(s * R))
    return sp.diag(-1, 0, 1, 1) + from_squares((1, [-v * f, 1, 0, 0])), CARTESIAN


def yang_mills():
    signs, X = [-1, 1, 1, 1], CARTESIAN
    A = [sp.Matrix([sp.Function(f"A{i}{mu}")(*X) for i in range(3)]) for mu in range(4)]
    F = [[A[nu].diff(X[mu]) - A[mu].diff(X[nu]) + A[mu].cross(A[nu]) for nu in range(4)] for mu in range(4)]
    divergences = [
        sum((signs[mu] * (F[mu][nu].diff(X[mu]) + A[mu].cross(F[mu][nu])) for mu in range(4)), sp.zeros(3, 1))
        for nu in range(4)
    ]
    return [e for vector in divergences for e in vector], [f for vector in A for f in vector]


def einstein(size=4):
    """The Ricci tensor, with the inverse metric as the adjugate over the determinant."""
    X, indices = CARTESIAN[:size], range(size)
    pairs = list(combinations_with_replacement(indices, 2))
    g = sp.Matrix(size, size, lambda i, j: sp.Function(f"g{min(i, j)}{max(i, j)}")(*X))
    inverse = g.adjugate(method="berkowitz").expand() / g.det(method="berkowitz").expand()

    def lower(k, i, j):
        return (g[k, i].diff(X[j]) + g[k, j].diff(X[i]) - g[i, j].diff(X[k])) / 2

    def riemann(i, k, j, m):
        quadratic = (
            inverse[p, q] * (lower(p, k, j) * lower(q, i, m) - lower(p, k, m) * lower(q, i, j))
            for p in indices
            for q in indices
        )
        return lower(i, k, m).diff(X[j]) - lower(i, k, j).diff(X[m]) + sp.Add(*quadratic)

    ricci = [
        sp.Add(*(inverse[i, j] * riemann(i, k, j, m) for i in indices for j in indices)) for k, m in pairs
    ]
    return ricci, [g[pair] for pair in pairs]


def bbm():
    u = sp.Function("u")(t, x)
    return [u.diff(t) + u.diff(x) + u * u.diff(x) - u.diff(t, x, x)], [u]


def nls():
    u, v = sp.Function("u")(t, x), sp.Function("v")(t, x)
    modulus = u**2 + v**2
    return [u.diff(t) + v.diff(x, 2) + modulus * v, v.diff(t) - u.diff(x, 2) - modulus * u], [u, v]


# The problem, the function with its options, and the target in seconds.
ROWS = {
    "kerr_3": (kerr, "killing_tensors", {"rank": 3}, 2),
    "kerr_4": (kerr, "killing_tensors", {"rank": 4}, 15),
    "zipoy_voorhees_4": (zipoy_voorhees, "killing_tensors", {"rank": 4}, 5),
    "zipoy_voorhees_6": (zipoy_voorhees, "killing_tensors", {"rank": 6}, 120),
    "kerr_nut_2": (partial(kerr, nut=n), "killing_tensors", {"rank": 2}, 2),
    "kerr_de_sitter_2": (partial(kerr, cosmological=L), "killing_tensors", {"rank": 2}, 2),
    "fubini_study": (fubini_study, "killing_vectors", {}, 2),
    "rotating_de_sitter": (partial(kerr, mass=0, cosmological=L), "killing_vectors", {}, 2),
    "alcubierre": (alcubierre, "killing_vectors", {}, 5),
    "yang_mills": (yang_mills, "lie_symmetries", {}, 30),
    "einstein": (einstein, "lie_symmetries", {}, 300),
    "bbm_4": (bbm, "conservation_laws", {"order": 4}, 2),
    "nls_4": (nls, "conservation_laws", {"order": 4}, 2),
}


def described(result):
    functions = sum(len(family.free) for family in result.families)
    words = [str(len(result.generators)), *([f"{functions} functions"] if functions else [])]
    if getattr(result, "new", None) is not None:
        words.append(f"{len(result.new)} new")
    return ", ".join(words if result.solution.status == "solved" else [*words, result.solution.status])


def prepare(name):
    import sympy_syzint

    problem, function, options, _ = ROWS[name]
    arguments = problem()

    def task():
        start = time.process_time()
        try:
            result = getattr(sympy_syzint, function)(*arguments, **options)
        except sympy_syzint.UnsupportedError:
            return "refused", time.process_time() - start, 0, False
        solved = time.process_time()
        is_proved = bool(result.verify(timeout=None))
        return described(result), solved - start, time.process_time() - solved, is_proved

    return task


if __name__ == "__main__":
    print("| problem | answer | seconds | target | proof, seconds | peak MB |")
    print("|---|---|---|---|---|---|")
    for name in sys.argv[1:] or ROWS:
        target = ROWS[name][-1]
        if (run := first_call(prepare, name, repeats=1, limit=30 + 4 * target)) is None:
            print(f"| {name} | out of time | | {target} | | |", flush=True)
            continue
        _, peak, (answer, seconds, proof, is_proved) = run
        verdict = f"{proof:.1f}" if is_proved else "not proved"
        print(f"| {name} | {answer} | {seconds:.1f} | {target} | {verdict} | {peak:.0f} |", flush=True)
