"""Substitution of solutions, with and without conditions."""

import random

import pytest
import sympy as sp
from sympy import Integral, Rational, cos, exp, log, sin, sqrt

from maxima_bridge import EquationCheck, check_solution

pytestmark = pytest.mark.maxima

x, y, z, t, s, c, C1, C2 = sp.symbols("x y z t s c C1 C2")
F, G, q = sp.symbols("F G q", cls=sp.Function)
u, v = sp.Function("u")(x, y, t), sp.Function("v")(x, y, t)
heat = F(x, t).diff(t) - F(x, t).diff(x, 2)


@pytest.fixture
def verdicts(maxima):
    return lambda *arguments: [check.holds for check in check_solution(*arguments, session=maxima)]


@pytest.mark.parametrize(
    ("equation", "value"),
    [
        (u.diff(t) + c * u.diff(x), F(x - c * t, y)),
        (u.diff(t) + c * u.diff(x), F(x - c * t, y).diff(x, 2, y)),
        (u.diff(t, 2) - u.diff(x, 2), F(x - t) + G(x + t).diff(t)),
        (u.diff(x, 2) + u.diff(y, 2), F(x + sp.I * y) + G(x - sp.I * y)),
        (x * u.diff(y) - y * u.diff(x), F(G(x**2 + y**2), t).diff(t)),
        (u.diff(t) * q(x).diff(x) - u.diff(x), F(q(x) + t)),
        (u - F(q(x)).diff(x, 2), sp.Derivative(F(q(x)), x, 2)),
        (u - F(x, x).diff(x), sp.Derivative(F(x, x), x)),
        (u.diff(x) - q(x) * u, C1 * exp(Integral(q(x), x))),
        (u.diff(x, y) - q(x, y), Integral(q(x, y), x, y)),
        (u.diff(y) - Integral(q(x, y).diff(y), x) - Integral(F(x), x), Integral(q(x, y) + y * F(x), x)),
        (u.diff(t) - u.diff(x) - 2 * q(t - x), Integral(q(s), (s, t - x))),
        (u.diff(x) - q(x * y) * y, sp.Subs(Integral(q(s), s), s, x * y)),
        (u.diff(t) + u.diff(x) - q(x, t), Integral(q(x - t + s, s), (s, 0, t))),
        (u.diff(x) + q(x), Integral(q(x), (x, x, sp.oo))),
        (u.diff(t) - u.diff(x, 2), sp.erf(x / (2 * sqrt(t)))),
        (u.diff(x, 2) - x * u, C1 * sp.airyai(x) + C2 * sp.airybi(x)),
        (x**2 * u.diff(x, 2) + x * u.diff(x) + (x**2 - c**2) * u, sp.besselj(c, x)),
        (x * u.diff(x, 2) + u.diff(x) - x * u, sp.besselk(0, x)),
        (x**2 * u.diff(x, 2) + x * u.diff(x) - (x**2 + c**2) * u, sp.besseli(c, x) + C1 * sp.besselk(c, x)),
        (9 * x**2 * u.diff(x, 2) + 9 * x * u.diff(x) + (9 * x**2 - 1) * u, sp.bessely(Rational(1, 3), x)),
        (x * u.diff(x) - c * u, x**c * F(y)),
        (sqrt(x**2 + y**2) * u.diff(x) - x * u, exp(sqrt(x**2 + y**2))),
        (sp.Eq(u.diff(x), 1 + u**2), sp.tan(x + C1)),
    ],
    ids=str,
)
def test_solutions_hold(maxima, equation, value):
    assert check_solution([equation], {u: value}, session=maxima) == (EquationCheck(True, 0),)


@pytest.mark.parametrize(
    "value",
    [F(x + c * t, y), x * F(x, t).diff(x), sin(x) * sqrt(t), sp.besselj(c, x), C1 * exp(Integral(q(x), x))],
    ids=str,
)
def test_a_wrong_solution_fails_with_its_residual(maxima, value):
    (check,) = check_solution([u.diff(t) + c * u.diff(x)], {u: value}, session=maxima)
    assert check.holds is False
    assert sp.simplify(check.residual - value.diff(t) - c * value.diff(x)) == 0


def test_sampling_copes_with_symbolic_powers(verdicts):
    assert verdicts([u], {u: x**c * y**t + (x + y) ** (c * t) * x ** (c / t)}) == [False]


def test_a_tiny_error_is_still_an_error(verdicts):
    assert verdicts([u.diff(x) - cos(x)], {u: sin(x) + x / 10**200}) == [False]


def test_substitution_is_simultaneous(verdicts):
    assert verdicts([u - 2 * v, u.diff(x) + v, C1 - 2 * C2], {u: 2 * u, v: u, C1: 2 * C1, C2: C1}) == [
        True,
        False,
        True,
    ]


def test_each_equation_has_its_own_verdict(maxima):
    equations = [v.diff(x), u.diff(x), u.diff(y), u.subs(x, 0), sp.Eq(x, x)]
    checks = check_solution(equations, {u: y, v: sp.floor(x)}, session=maxima)
    assert [(check.holds, check.residual) for check in checks] == [
        (None, None),
        (True, 0),
        (False, 1),
        (None, None),
        (True, 0),
    ]


n = sp.Symbol("n", integer=True)
ZERO = sp.gamma(x) * sp.gamma(x + Rational(1, 2)) - 2 ** (1 - 2 * x) * sqrt(sp.pi) * sp.gamma(2 * x)


@pytest.mark.parametrize(
    "zero",
    [
        ZERO,
        sp.sign(ZERO),
        exp(ZERO) - 1,
        F(x + ZERO) - F(x),
        F(ZERO) - F(0),
        sp.atan(x) + sp.atan(1 / x) - sp.pi / 2,
        sqrt(x**2) + x,
        sqrt((x - 100) ** 2) - (x - 100),
        sp.Abs(x - 100) - (x - 100),
        log(x * y) - log(x) - log(y),
        sp.tanh(1000 * x) - 1 + 2 / (exp(2000 * x) + 1),
        sin(sp.pi * n / 2) * cos(sp.pi * n / 2),
        sp.LambertW(x) * exp(sp.LambertW(x)) - x,
        sp.besselj(1, x) * sp.bessely(0, x) - sp.besselj(0, x) * sp.bessely(1, x) - 2 / (sp.pi * x),
        Integral(x * q(x).diff(x), x) + Integral(q(x), x) - x * q(x),
        Integral(2 * x, x) - x**2,
        Integral(sin(s), (s, -x, x)),
        cos(sp.pi / 7) - cos(2 * sp.pi / 7) + cos(3 * sp.pi / 7) - Rational(1, 2),
    ],
    ids=str,
)
def test_a_disguised_zero_is_never_false(verdicts, zero):
    assert verdicts([u], {u: zero}) != [False]


def test_a_tower_of_exponentials_does_not_stall_the_sampling(verdicts):
    assert verdicts([u], {u: exp(exp(exp(exp(exp(x**2 + 2))))) - x}) != [True]


def test_heat_condition(verdicts):
    equation = u.diff(t) - u.diff(x, 2)
    boost = 2 * t * F(x, t).diff(x) + x * F(x, t)
    assert verdicts([equation, equation.diff(x, t)], {u: boost}, [heat]) == [True, True]
    assert verdicts([equation], {u: boost}) == [False]
    assert verdicts([equation], {u: x * F(x, t)}, [heat]) == [False]


def test_a_condition_holds_at_other_arguments(verdicts):
    equation = u.diff(t) - u.diff(x, 2) - c * u.diff(x)
    assert verdicts([equation, u.diff(t)], {u: F(x + c * t, t)}, [heat]) == [True, None]


def test_a_condition_stated_at_composite_arguments(verdicts):
    w = F(x - c * t, y)
    equations = [(u.diff(y) - u.diff(x, 2)).diff(t, y), c * u.diff(y) + u.diff(x, t), u.diff(y)]
    assert verdicts(equations, {u: w}, [w.diff(y) - w.diff(x, 2)]) == [True, True, False]


def test_integrability_conditions_count(verdicts):
    w = F(x, y)
    assert verdicts([u], {u: w}, [w.diff(x) - y * w, w.diff(y)]) == [True]
    assert verdicts([u], {u: w}, [w.diff(x) - y * w, w.diff(y) - x * w]) == [False]
    assert verdicts([u, v], {u: F(x), v: G(y).diff(y)}, [F(x).diff(x) - G(y)]) == [False, True]


def test_conditions_on_constants_and_given_functions(verdicts):
    assert verdicts([u.diff(x) - 1, u.diff(x)], {u: (C1 + C2) * x}, [C1 + C2 - 1]) == [True, False]
    condition = q(x) * F(x).diff(x) - F(x)
    assert verdicts([(q(x) * u.diff(x) - u).diff(x), u.diff(x)], {u: F(x)}, [condition]) == [True, False]
    assert verdicts([u.diff(x, 2) - q(x).diff(x)], {u: x}, [q(x) - 1]) == [True]


def test_variables_beyond_the_arguments(maxima):
    problem = [F(y)], {F(y): G(y)}, [s * G(y) + G(y).diff(y)], maxima
    assert check_solution(*problem)[0].holds is False
    assert check_solution(*problem, variables=[s])[0].holds is True


def test_never_divides_by_a_disguised_zero(verdicts):
    w = F(x, y)
    assert verdicts([u.diff(x)], {u: w}, [(sin(x) ** 2 + cos(x) ** 2 - 1) * w.diff(x)]) == [False]
    assert verdicts([u.diff(x)], {u: w}, [ZERO * w.diff(x)]) == [None]


@pytest.mark.parametrize("condition", [F(x) ** 2, Integral(F(x), x), sp.floor(x) * F(x), c - 1], ids=str)
def test_an_unusable_condition_leaves_the_verdict_open(verdicts, condition):
    assert verdicts([(c - 1) * u, u.diff(y)], {u: F(x)}, [condition]) == [None, True]


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.slow
def test_high_derivatives_of_a_condition(verdicts, seed):
    rng = random.Random(seed)
    variables = x1, _, x3, y1, _, y3 = sp.symbols("x1:4 y1:4")
    unknown, free = sp.Function("u")(*variables), F(*variables)

    def operator(w):
        return x1 * w.diff(x3, y1) + y1 * w.diff(y1, y3) - w.diff(y3)

    consequence = sum(
        rng.choice(variables) * operator(unknown).diff(*rng.choices(variables, k=5)) for _ in range(3)
    )
    equations = [consequence, consequence + unknown.diff(x3, 2, y1, 3)]
    assert verdicts(equations, {unknown: free}, [operator(free)]) == [True, False]


@pytest.mark.parametrize("arguments", [(["u"], {u: x}), ([u], {u: "x"}), ([u], {"u": x}), ([u], [u])])
def test_bad_arguments(arguments):
    with pytest.raises(TypeError):
        check_solution(*arguments)
