"""Unbounded domains. Each known solution is found again from its data alone."""

import numpy as np
import pytest
import sympy as sp
from scipy import integrate, special, stats
from sympy import DiracDelta, Eq, I, Lambda, cos, exp, oo, sin, sqrt

from sympy_syzint import InputError, UnsupportedError, pdsolve_system, separated_solutions

x, y, t = sp.symbols("x y t")
u, f, g = sp.symbols("u f g", cls=sp.Function)
U, P = u(x, t), u(x, y)
HEAT, WAVE = U.diff(t) - U.diff(x, 2), U.diff(t, 2) - U.diff(x, 2)
LAPLACE = P.diff(x, 2) + P.diff(y, 2)
GAUSS = exp(-((x - 1) ** 2) / (4 * t + 4)) / sqrt(t + 1)
PULSES = exp(-((x - t + 1) ** 2)) + sin(x + t)
START, RATE = (t, lambda w: w), (t, lambda w: w.diff(t))
VALUE, FLUX, EXCHANGE = (x, lambda w: w), (x, lambda w: w.diff(x)), (x, lambda w: w.diff(x) - 2 * w)


@pytest.mark.parametrize(
    ("equation", "known", "faces"),
    [
        (HEAT, GAUSS, [START]),
        *((HEAT, GAUSS, [START, face]) for face in (VALUE, FLUX, EXCHANGE)),
        *((HEAT + U.diff(x) + U, exp(-t) * GAUSS.subs(x, x - t), [START, face]) for face in (VALUE, FLUX)),
        (HEAT - x * U, exp(x * t + t**3 / 3), [START]),
        (HEAT - x * U.diff(x), x**2 * exp(2 * t) + exp(2 * t) - 1, [START]),
        (HEAT - (1 + t) * cos(x), t * cos(x) + GAUSS, [START]),
        (I * U.diff(t) + U.diff(x, 2), GAUSS.subs(t, I * t), [START]),
        *((WAVE, PULSES, [START, RATE, face]) for face in (VALUE, FLUX, EXCHANGE)),
        (WAVE - 2 * x, PULSES + x * t**2, [START, RATE, FLUX]),
        (WAVE + 3 * U, sin(x) * cos(2 * t), [START, RATE, VALUE]),
        (WAVE + 2 * U.diff(t), exp(-t) * (1 + t) * cos(x), [START, RATE, FLUX]),
        (U.diff(t) + 2 * U.diff(x) + U - x, x - 2 + exp(-t) * sin(x - 2 * t), [START, VALUE]),
    ],
    ids=lambda item: str(item) if isinstance(item, sp.Basic) else str(len(item)),
)
def test_a_known_solution_is_found_from_its_data(equation, known, faces):
    assert abs(equation.subs(U, known).doit().subs({x: 0.3, t: 0.7}).evalf()) < 1e-12
    ics = [Eq(face(U).subs(v, 0), face(known).subs(v, 0)) for v, face in faces]
    domain = {x: (0 if faces[-1][0] == x else -oo, oo), t: (0, oo)}
    found = pdsolve_system(equation, ics=ics, domain=domain).numeric(tolerance=1e-6)[U]
    xs, ts = np.array([0.4, 2.0]), np.array([1.1, 0.3])
    assert found(xs, ts) == pytest.approx(sp.lambdify((x, t), known)(xs, ts), rel=1e-5)


def test_each_side_of_the_characteristic_has_its_own_data():
    inflow = pdsolve_system(U.diff(t) + U.diff(x), U, ics={u(x, 0): f(x), u(0, t): g(t)})[u]
    assert (inflow.subs({x: 3, t: 1}), inflow.subs({x: 1, t: 3})) == (f(2), g(2))


def test_black_and_scholes():
    K, T, rate, sigma = sp.symbols("K T r sigma", positive=True)
    equation = U.diff(t) + sigma**2 * x**2 * U.diff(x, 2) / 2 + rate * x * U.diff(x) - rate * U
    call = pdsolve_system(equation, ics={u(x, T): sp.Max(x - K, 0)})
    d = (np.log(1.1) + 0.07 * 0.5) / (0.2 * 0.5**0.5)
    right = 110 * stats.norm.cdf(d) - 100 * np.exp(-0.025) * stats.norm.cdf(d - 0.2 * 0.5**0.5)
    assert call.numeric({K: 100, T: 1, rate: 0.05, sigma: 0.2})[U](110, 0.5) == pytest.approx(right)


@pytest.mark.parametrize(
    ("equation", "density"),
    [
        (HEAT - (x * U).diff(x), stats.norm(np.exp(-0.7), np.sqrt(1 - np.exp(-1.4)))),
        (
            U.diff(t) + (x * U).diff(x) - (x**2 * U / 2).diff(x, 2),
            stats.lognorm(0.7**0.5, scale=np.exp(0.35)),
        ),
    ],
    ids=["Ornstein-Uhlenbeck", "lognormal"],
)
def test_a_point_source_gives_the_density_of_the_process(equation, density):
    found = pdsolve_system(equation, ics={u(x, 0): DiracDelta(x - 1)}).numeric()[U]
    assert found(1.3, 0.7) == pytest.approx(density.pdf(1.3))


@pytest.mark.parametrize(
    ("equation", "ics", "low", "right"),
    [
        (LAPLACE, {u(x, 0): 1 / (1 + x**2)}, -oo, (1 + y) / (x**2 + (1 + y) ** 2)),
        (LAPLACE, {u(x, 0): 1, u(0, y): 0}, 0, 2 * sp.atan(x / y) / sp.pi),
        (
            LAPLACE + DiracDelta(x) * DiracDelta(y - 1),
            {u(x, 0): 0},
            -oo,
            sp.log((x**2 + (y + 1) ** 2) / (x**2 + (y - 1) ** 2)) / (4 * sp.pi),
        ),
        (LAPLACE - 4 * P, {u(x, 0): 1}, -oo, exp(-2 * y)),
    ],
    ids=str,
)
def test_potentials(equation, ics, low, right):
    found = pdsolve_system(equation, ics=ics, domain={x: (low, oo), y: (0, oo)}).numeric()[P]
    assert found(0.7, 0.4) == pytest.approx(float(right.subs({x: 0.7, y: 0.4})))


def test_a_strip_with_a_step_far_from_the_step():
    found = pdsolve_system(LAPLACE, ics={u(x, 0): 0, u(x, 1): sp.Heaviside(x)}).numeric()[P]
    xs = np.array([-30, -0.2, 0.5, 30])
    right = np.arctan2(np.sin(0.3 * np.pi), np.exp(-np.pi * xs) + np.cos(0.3 * np.pi)) / np.pi
    assert found(xs, 0.3) == pytest.approx(right, abs=1e-8)


@pytest.mark.parametrize(
    ("equation", "factor"), [(U.diff(t) + U.diff(x, 3), 1j), (U.diff(t) + U.diff(x, 4), -1)]
)
def test_higher_orders_agree_with_the_discrete_fourier_transform(equation, factor):
    found = pdsolve_system(equation, U, ics={u(x, 0): exp(-(x**2))}).numeric()[U]
    xs = np.linspace(-200, 200, 4096, endpoint=False)
    ks = 2 * np.pi * np.fft.fftfreq(4096, xs[1] - xs[0])
    right = np.fft.ifft(
        np.fft.fft(np.exp(-(xs**2))) * np.exp(0.2 * factor * ks ** (3 if factor == 1j else 4))
    )
    assert found(xs[2040:2060:5], 0.2) == pytest.approx(right.real[2040:2060:5], abs=1e-7)


def test_a_given_function_may_jump():
    rod = pdsolve_system(HEAT, U, ics={u(x, 0): 0, u(0, t): g(t), u(1, t): 0})
    direct = pdsolve_system(HEAT, ics={u(x, 0): 0, u(0, t): sp.Heaviside(t - 1), u(1, t): 0})
    found = rod.numeric({g: Lambda(t, sp.Heaviside(t - 1))})[U]
    assert found(0.3, 1.1) == pytest.approx(direct.numeric()[U](0.3, 1.1))


@pytest.mark.parametrize(
    ("equation", "count"),
    [
        (HEAT, 2),
        (U.diff(x, 2) + U, 2),
        (WAVE + 2 * U.diff(t), 3),
        (P.diff(x, 2) + P.diff(x) / x + P.diff(y, 2) / x**2, 2),
        (I * U.diff(t) + U.diff(x, 2) - f(x) * U, 1),
    ],
    ids=str,
)
def test_products_solve_the_equation_and_cover_the_special_constants(equation, count):
    formulas = separated_solutions(equation, next(iter(equation.atoms(sp.Derivative))).expr)
    assert len(formulas) == count and all(formula.verify().sound for formula in formulas)


def test_products_are_refused_with_the_reason():
    with pytest.raises(UnsupportedError, match="do not separate"):
        separated_solutions(HEAT + sin(x * t) * U)
    with pytest.raises(UnsupportedError, match="source"):
        separated_solutions(HEAT - 1)
    with pytest.raises(InputError, match="one equation"):
        separated_solutions([HEAT, WAVE])


def test_a_source_that_moves():
    found = pdsolve_system(HEAT - DiracDelta(x - t), ics={u(x, 0): 0}).numeric()[U]
    right = integrate.quad(lambda s: stats.norm(s, np.sqrt(2 * (1 - s))).pdf(0.3), 0, 1)[0]
    assert found(0.3, 1) == pytest.approx(right, rel=1e-6)
    struck = pdsolve_system(WAVE + U - DiracDelta(x - t / 2), ics={u(x, 0): 0, U.diff(t).subs(t, 0): 0})
    right = integrate.quad(lambda s: special.j0(np.sqrt((1 - s) ** 2 - s**2 / 4)) / 2, 0, 2 / 3)[0]
    assert struck.numeric()[U](0, 1) == pytest.approx(right, rel=1e-6)
