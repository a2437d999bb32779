"""Problems on boxes: each answer is compared with a value that was found in another way."""

import pickle
import warnings

import mpmath
import numpy as np
import pytest
import sympy as sp
from boundary_problems import verdict
from scipy import special
from sympy import DiracDelta, Eq, Heaviside, I, Lambda, cos, exp, oo, pi, sin

from sympy_syzint import nth_root, pdsolve_system

x, y, t, r, theta, phi = sp.symbols("x y t r theta phi")
k, L, h, omega = sp.symbols("k L h omega", positive=True)
u, v, f = sp.symbols("u v f", cls=sp.Function)
U, V, P, R, D = u(x, t), v(x, t), u(x, y), u(r, t), u(r, theta)
HEAT, WAVE = U.diff(t) - U.diff(x, 2), U.diff(t, 2) - U.diff(x, 2)
LAPLACE = P.diff(x, 2) + P.diff(y, 2)
POLAR = D.diff(r, 2) + D.diff(r) / r + D.diff(theta, 2) / r**2


def slope(unknown, variable, place, order=1):
    return unknown.diff(variable, order).subs(variable, place)


def periodic(unknown, variable):
    return [Eq(slope(unknown, variable, -pi, k), slope(unknown, variable, pi, k)) for k in (0, 1)]


def data(mapping, *more):
    return [*(Eq(key, value) for key, value in mapping.items()), *more]


AT_REST = {u(x, 0): 0, slope(U, t, 0): 0}


def solved(equation, ics, **options):
    solution = pdsolve_system(equation, ics=ics, **options)
    assert solution.status == "solved", solution
    return solution


def value(solution, *point, values=None):
    return solution.numeric(values, tolerance=1e-6)[solution.unknowns[0]](*point)


@pytest.mark.parametrize("seed", [1, 2, 3, 4, 5, 7, 8, 9, 10, 11, 12, 13, 25, 46])
def test_random_problems_agree_with_finite_differences(seed):
    assert verdict(seed) == "agreed"


def test_the_rod_agrees_with_its_images():
    rod = solved(U.diff(t) - k * U.diff(x, 2), {u(x, 0): 1, u(0, t): 0, u(L, t): 0})
    images = sum(
        (-1) ** n * (special.erfc((0.3 + 2 * n) / 0.8) + special.erfc((1.7 + 2 * n) / 0.8)) for n in range(9)
    )
    assert value(rod, 0.3, 0.32, values={k: 0.5, L: 2}) == pytest.approx(1 - images, abs=1e-7)
    assert dict(rod.domain) == {x: (0, L), t: (0, oo)}


# Each function solves its equation. The solver gets only its values on the faces, and must find it again.
KNOWN = [
    (HEAT, exp(x + t), [(t, 0, 0), (x, 0, 0), (x, 1, 1)]),
    (HEAT + 3 * U.diff(x), exp(x - 2 * t), [(t, 0, 0), (x, 0, 1), (x, 2, 1)]),
    (U.diff(t) - (1 + t) * U.diff(x, 2), cos(x) * exp(-t - t**2 / 2), [(t, 0, 0), (x, 0, 1), (x, 1, 0)]),
    (U.diff(t) - x**2 * U.diff(x, 2), x**2 * exp(2 * t), [(t, 0, 0), (x, 1, 0), (x, 2, 0)]),
    (HEAT + x * U, sp.airyai(x), [(t, 0, 0), (x, 0, 0), (x, 1, 0)]),
    (WAVE + 2 * U.diff(t), exp(-t) * (1 + t) * cos(x), [(t, 0, 0), (t, 0, 1), (x, 0, 1), (x, 2, 0)]),
    (
        U.diff(t, 2) + U.diff(x, 4),
        cos(t) * exp(x),
        [(t, 0, 0), (t, 0, 1), (x, 0, 0), (x, 0, 1), (x, 1, 2), (x, 1, 3)],
    ),
    (LAPLACE, exp(x) * cos(y), [(x, 0, 0), (x, 1, 1), (y, 0, 1), (y, 1, 0)]),
    (LAPLACE + 25 * P, sin(3 * x + 4 * y), [(x, 0, 0), (x, 1, 0), (y, 0, 0), (y, 1, 0)]),
    (R.diff(t) - R.diff(r, 2) - R.diff(r) / r, sp.besseli(0, r) * exp(t), [(t, 0, 0), (r, 1, 0)]),
    (
        R.diff(t) - R.diff(r, 2) - R.diff(r) / r,
        sp.log(r) + r**2 + 4 * t,
        [(t, 0, 0), (r, sp.S.Half, 1), (r, 1, 0)],
    ),
    (POLAR, r**2 * sin(2 * theta) + r * cos(theta), [(r, 1, 0), (theta, 0, 0), (theta, 1, 0)]),
]


@pytest.mark.parametrize(("equation", "known", "faces"), KNOWN, ids=str)
def test_a_known_solution_is_found_from_its_data(equation, known, faces):
    unknown = next(iter(equation.atoms(sp.Derivative))).expr
    assert sp.simplify(equation.subs(unknown, known).doit()) == 0
    solution = solved(equation, {slope(unknown, *face): slope(known, *face) for face in faces})
    point = [float(low) + 0.6 for low, _ in solution.domain.values()]
    point = [
        min(p, 0.8) if high == 1 else p for p, (_, high) in zip(point, solution.domain.values(), strict=True)
    ]
    right = float(known.subs(dict(zip(solution.domain, point, strict=True))))
    found = solution.numeric(tolerance=1e-4)[unknown](*point)
    assert found == pytest.approx(right, rel=2e-4)


@pytest.mark.parametrize(
    ("equation", "ics", "right"),
    [
        (
            HEAT,
            {u(x, 0): sin(x) ** 3, u(0, t): 0, u(pi, t): 0},
            (3 * exp(-t) * sin(x) - exp(-9 * t) * sin(3 * x)) / 4,
        ),
        (WAVE - sin(x) * cos(t), {**AT_REST, u(0, t): 0, u(pi, t): 0}, t * sin(t) * sin(x) / 2),
        (
            WAVE + 2 * U.diff(t),
            {**AT_REST, u(x, 0): sin(x), u(0, t): 0, u(pi, t): 0},
            (1 + t) * exp(-t) * sin(x),
        ),
        (U.diff(t) + U.diff(x, 2), {u(x, 1): sin(x), u(0, t): 0, u(pi, t): 0}, exp(t - 1) * sin(x)),
        (HEAT + U.diff(x), data({u(x, 0): cos(x)}, *periodic(U, x)), exp(-t) * cos(x - t)),
        (POLAR - 4, data({u(1, theta): cos(theta)}, *periodic(D, theta)), r**2 - 1 + r * cos(theta)),
        (POLAR, {u(2, theta): sin(theta)}, r * sin(theta) / 2),
        (LAPLACE, {u(x, 0): 0, u(x, 1): cos(x)}, cos(x) * sp.sinh(y) / sp.sinh(1)),
        (
            U.diff(t) - ((1 - x**2) * U.diff(x)).diff(x),
            {u(x, 0): x**2},
            (1 + (3 * x**2 - 1) * exp(-6 * t)) / 3,
        ),
        (
            I * U.diff(t) + U.diff(x, 2) - x**2 * U,
            {u(x, 0): x * exp(-(x**2) / 2)},
            x * exp(-(x**2) / 2 - 3 * I * t),
        ),
    ],
    ids=str,
)
def test_finitely_many_modes_give_a_formula(equation, ics, right):
    solution = solved(equation, ics)
    assert sp.simplify(solution[u] - right) == 0


def test_spherical_harmonics():
    W = u(r, theta, phi)
    angular = W.diff(theta, 2) + sp.cot(theta) * W.diff(theta) + W.diff(phi, 2) / sin(theta) ** 2
    harmonic = sin(theta) * cos(theta) * cos(phi)
    ball = solved(
        W.diff(r, 2) + 2 * W.diff(r) / r + angular / r**2,
        data({u(1, theta, phi): harmonic}, *periodic(W, phi)),
    )
    assert sp.simplify(ball[u] - r**2 * harmonic) == 0


def test_a_coupled_system():
    equations = [U.diff(t) + V.diff(x), V.diff(t) + U.diff(x)]
    line = solved(equations, {u(x, 0): x * (pi - x), v(x, 0): 0, u(0, t): 0, u(pi, t): 0})
    # The two waves are u + v and u - v.
    assert line.numeric()[V](1.0, 0.5) == pytest.approx((0.5 * (np.pi - 0.5) - 1.5 * (np.pi - 1.5)) / 2)


@pytest.mark.parametrize("gain", [sp.S.Half, 1, 3])
def test_an_end_that_feeds_the_rod_loses_no_mode(gain):
    rod = solved(HEAT, data({u(x, 0): x * (1 + x), u(0, t): 0}, Eq(slope(U, x, 1), gain * u(1, t))))
    assert value(rod, 0.4, 1e-4) == pytest.approx(0.56 + 2e-4, abs=1e-6)


def test_a_resonance_that_depends_on_parameters_is_assumed_away():
    string = solved(WAVE, {**AT_REST, u(0, t): 0, u(L, t): sin(omega * t)})
    assert value(string, 0.7, 0.8, values={L: 1, omega: 2}) == pytest.approx(np.sin(1.0), abs=1e-5)
    with pytest.raises(ValueError, match="assumes"):
        string.numeric({L: 1, omega: 3 * pi})


def test_fluxes_must_balance():
    walls = {slope(P, x, 0): 0, slope(P, x, 1): 1, slope(P, y, 0): 0}
    assert pdsolve_system(LAPLACE, ics={**walls, slope(P, y, 1): 1}).status == "inconsistent"
    (constant,) = (balanced := solved(LAPLACE, {**walls, slope(P, y, 1): -1})).free
    assert sp.expand(balanced[u] - constant) == (x**2 - y**2) / 2
    (condition,) = pdsolve_system(LAPLACE, P, ics={**walls, slope(P, y, 1): f(x)}).conditions
    assert condition.replace(f, Lambda(x, -2 * x)).doit() == 0 != condition.replace(f, Lambda(x, x)).doit()


@pytest.mark.parametrize(
    ("equation", "ics", "domain", "reason"),
    [
        (U.diff(t) + U.diff(x, 2), {u(x, 0): x, u(0, t): 0, u(1, t): 0}, {t: (0, 1)}, "ill-posed"),
        (WAVE, {u(x, 0): x, u(x, 1): 0, u(0, t): 0, u(pi, t): 0}, None, "ill-posed"),
        (HEAT, {u(x, 0): 1, u(0, t): 0}, {x: (0, 1)}, "needs one condition"),
        (HEAT, {u(x, 0): 1 / x**2, u(0, t): 0, u(1, t): 0}, None, "pole"),
        (HEAT, {u(x, 0): exp(x**2)}, None, "grows too fast"),
        (HEAT + x * t * U, {u(x, 0): 1, u(0, t): 0, u(1, t): 0}, None, "separates"),
        (LAPLACE + 20 * P, {u(0, y): 1, u(x, 0): 0, u(x, 1): 0}, None, "radiation"),
    ],
    ids=str,
)
def test_what_stays_open_says_why(equation, ics, domain, reason):
    solution = pdsolve_system(equation, ics=ics, domain=domain)
    assert solution.status == "partial" and reason in str(solution)


@pytest.mark.parametrize(
    ("curve", "right"),
    [
        (sp.besselj(0, x), [float(mpmath.besseljzero(0, n)) for n in (1, 2, 3)]),
        (sp.besselj(40, x), [float(mpmath.besseljzero(40, n)) for n in (1, 2, 3)]),
        (x * sin(x) - cos(x) / 10**12, [1e-6, np.pi, 2 * np.pi]),
        (cos(x) * sp.cosh(x) + 1, [1.875104068711961, 4.694091132974175, 7.854757438237613]),
        ((x - 5) ** 2 * (9 - x) - (9 - x) / 10**8, [4.9999, 5.0001, 9]),
    ],
    ids=str,
)
def test_no_root_is_missed(curve, right):
    assert [float(nth_root(n, Lambda(x, curve))) for n in (1, 2, 3)] == pytest.approx(right, rel=1e-9)


def test_a_root_has_any_precision():
    with mpmath.workdps(45):
        assert abs(nth_root(7, Lambda(x, sp.besselj(1, x))).evalf(40) - mpmath.besseljzero(1, 7)) < 1e-37


@pytest.mark.parametrize(
    ("equation", "ics"),
    [
        (HEAT, data({u(x, 0): f(x), u(0, t): 0}, Eq(slope(U, x, L), -h * u(L, t)))),
        (HEAT - x * exp(-t), {u(x, 0): abs(x - 1), u(0, t): Heaviside(t - 1), u(2, t): 0}),
        (LAPLACE + 1, {u(0, y): 0, u(1, y): 0, u(x, 0): 0, u(x, 2): f(x)}),
        (HEAT, {u(x, 0): 0, u(0, t): f(t)}),
    ],
    ids=str,
)
def test_the_check_accepts_an_answer_and_refutes_a_spoilt_one(equation, ics):
    solution = solved(equation, ics)
    certificate = solution.verify()
    assert certificate and "checked numerically" in certificate.method
    spoilt = solution[u].replace(lambda e: isinstance(e, sp.Sum | sp.Integral), lambda e: 101 * e / 100)
    wrong = type(solution)(**vars(solution) | {"_values": ((solution.unknowns[0], spoilt),)})
    assert wrong.verify().sound is False


def test_a_result_with_roots_pickles_and_prints():
    disk = solved(R.diff(t) - 0.5 * R.diff(r, 2) - 0.5 * R.diff(r) / r, {u(r, 0): 1, u(1.5, t): 0})
    assert pickle.loads(pickle.dumps(disk)) == disk
    assert "nth_root" not in str(disk) + sp.latex(disk) + sp.pretty(disk)


def test_pdsolve_gives_the_series():
    ics = {u(x, 0): x, u(0, t): 0, u(1, t): 0}
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert sp.pdsolve(HEAT, ics=ics).rhs == solved(HEAT, ics)[u]


def test_the_taylor_polynomial_still_comes_from_the_equation():
    found = solved(HEAT, {u(x, 0): 1 / (1 + x**2)}).series(2)[U]
    assert sp.expand(found) == 1 - 2 * t - x**2 + 12 * t**2


def test_a_timeout_leaves_the_problem_as_it_was():
    solution = pdsolve_system(HEAT, ics={u(x, 0): x, u(0, t): 0, u(1, t): 0}, timeout=0)
    assert solution.status == "interrupted" and len(solution.conditions) == 4


def test_a_singular_end_with_a_condition_counts_in_the_coefficients():
    # The right value is from finite differences.
    found = solved(U.diff(t) - x * U.diff(x, 2), {u(x, 0): 1, u(0, t): 0, u(1, t): 0})
    assert value(found, 0.3, 0.05) == pytest.approx(0.99434, abs=1e-4)


def test_helmholtz_in_a_disk_and_laplace_outside_a_sphere():
    disk = solved(POLAR + 9 * D, data({u(1, theta): cos(2 * theta)}, *periodic(D, theta)))
    assert value(disk, 0.5, 0) == pytest.approx(special.jv(2, 1.5) / special.jv(2, 3))
    ball = D.diff(r, 2) + 2 * D.diff(r) / r + (D.diff(theta, 2) + sp.cot(theta) * D.diff(theta)) / r**2
    outside = solved(ball, {u(1, theta): 1 + cos(theta), u(oo, theta): 0})
    assert sp.expand(outside[u]) == 1 / r + cos(theta) / r**2


@pytest.mark.parametrize(
    ("equation", "ics", "domain"),
    [
        (WAVE, {slope(U, x, 0): 0, u(1, t): cos(t)}, None),  # cos(x)*cos(t)/cos(1) is one of many solutions.
        (LAPLACE, {slope(P, y, 0): 0, slope(P, y, 1): exp(-(x**2))}, None),  # The flux makes it grow.
        (LAPLACE, {u(x, 0): 1, u(x, oo): 0}, {x: (-oo, oo)}),
        (HEAT - x * U.diff(x) + x**2 * U, {u(x, 0): 1}, None),  # The series would diverge at first.
        (LAPLACE - 1 / (1 + y) ** 2, {slope(P, x, 0): 0, slope(P, x, 1): 0, u(x, 0): 0}, None),
        (U.diff(t) + I * U.diff(x, 2), {u(x, 0): exp(I * x**2)}, None),  # It has a focus at t = 1/4.
        (I * U.diff(t) + U.diff(x, 2), {u(0, t): 0, u(1, t): 0}, None),  # Every mode is bounded in t.
        (HEAT, {u(x, 0): 0, u(0, t): sp.atan(1 / (2 * t - 1)), u(1, t): 0}, None),
        (WAVE, {**AT_REST, u(0, t): sp.sqrt((2 * t - 1) ** 2) - 1, u(1, t): 0}, None),
        (HEAT - x * U, {u(x, 0): 1 / sp.cosh(x), u(oo, t): 0}, {x: (-oo, oo)}),
    ],
    ids=str,
)
def test_no_verdict_is_given_where_the_formula_would_not_hold(equation, ics, domain):
    solution = pdsolve_system(equation, ics=ics, domain=domain)
    assert solution.status == "partial" or any(item.args for item in solution.free)


def test_a_pole_is_no_root():
    assert float(nth_root(1, Lambda(x, sp.tan(x) - x))) == pytest.approx(4.493409457909064)


@pytest.mark.parametrize(
    ("equation", "ics"),
    [
        (WAVE - DiracDelta(x - 1, 1), {**AT_REST, u(0, t): 0}),
        (U.diff(t) + U.diff(x) - DiracDelta(t), {u(x, 0): 0, u(0, t): 0}),
        (LAPLACE, {slope(P, x, 0): y, slope(P, x, 1): y, slope(P, y, 0): 1}),  # x*y + y/2 + a series
        (HEAT, [Eq(u(x, 0), 1), Eq(u(0, t), 0), Eq(Heaviside(t - 1) * u(1, t), 0)]),
    ],
    ids=str,
)
def test_no_impulse_growth_or_factor_is_dropped(equation, ics):
    assert pdsolve_system(equation, ics=ics).status == "partial"


def test_a_delta_function_is_not_called_checked():
    assert solved(HEAT, {u(x, 0): DiracDelta(x - 1), u(0, t): 0, u(2, t): 0}).verify().sound is None


def test_a_frequency_with_many_digits():
    rod = solved(HEAT, {u(x, 0): sin(2**0.5 * x), u(0, t): 0, u(1, t): 0})
    assert value(rod, 0.4, 1e-4) == pytest.approx(np.sin(0.4 * 2**0.5) * np.exp(-2e-4))


def test_a_system_warns_on_a_face_that_its_series_cannot_show():
    equations = [U.diff(t) + V.diff(t) - U.diff(x, 2), V.diff(t) - U + V]
    found = solved(equations, {u(x, 0): 0, v(x, 0): 0, u(0, t): 1, u(1, t): 0}).numeric()[V]
    with pytest.warns(RuntimeWarning, match="not known"):
        found(0, 1)
