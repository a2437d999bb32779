"""Every answer must be explicit, proved, and confirmed by numbers, however the equation is disguised."""

import random

import pytest
import sympy as sp

from sympy_syzint import checkpdesol_system, pdsolve_system

x, t, a, b, c, n, w = sp.symbols("x t a b c n w")
y, h = sp.Function("y")(x), sp.Function("h")
R = sp.Rational

# The coefficients from order 0 upward.
EQUATIONS = {
    "gauss": [-a * b, c - (a + b + 1) * x, x * (1 - x)],
    "gauss with equal exponents": [-R(1, 4), 1 - 2 * x, x * (1 - x)],
    "kummer": [-a, c - x, x],
    "kummer with an integer": [-R(1, 3), 2 - x, x],
    "bessel": [x**2 - n**2, x, x**2],
    "weber": [a - x**2, 0, 1],
    "legendre": [n * (n + 1) - a**2 / (1 - x**2), -2 * x, 1 - x**2],
    "poeschl and teller": [a + n * (n + 1) / sp.cosh(x) ** 2, 0, 1],
    "morse": [a - b * (1 - sp.exp(-x)) ** 2, 0, 1],
    "symbolic power": [a * x**n, 0, 1],
    "mathieu": [a - 2 * b * sp.cos(2 * x), 0, 1],
    "kovacic's second case": [R(3, 16) / x**2 - 1 / x, 0, 1],
    "0F2": [-a * x, 0, 0, 1],
    "symmetric square": [-2, -4 * x, 0, 1],
    "biquadratic": [b, 0, a, 0, 1],
    "cubic": [b, a, 0, 1],
}


def disguised(coefficients, z=x, factor=1):
    value, total = factor * y, 0
    for coefficient in coefficients:
        total += sp.sympify(coefficient).subs(x, z) * value
        value = value.diff(x) / z.diff(x)
    return total


def assert_solved(equations, size, unknowns=None):
    solution = pdsolve_system(equations, unknowns)
    assert (solution.status, len(solution.free)) == ("solved", size)
    certificate = solution.verify()
    assert certificate.sound and certificate.general and certificate.numerical == "agreed"
    return solution


@pytest.mark.parametrize("name", EQUATIONS)
def test_the_classical_equations(name):
    assert_solved(disguised(EQUATIONS[name]), len(EQUATIONS[name]) - 1)


@pytest.mark.parametrize("seed", range(12))
def test_a_moebius_map_and_a_factor_do_not_hide_an_equation(seed):
    rng = random.Random(seed)
    coefficients = EQUATIONS[rng.choice(["gauss", "kummer", "bessel", "weber", "legendre", "0F2"])]
    z = (rng.randint(1, 3) * x + rng.randint(1, 3)) / (x - rng.randint(1, 3))
    assert_solved(disguised(coefficients, z, rng.choice([x, sp.exp(x), (x + 5) ** 2])), len(coefficients) - 1)


@pytest.mark.parametrize("z", [sp.exp(x), sp.cos(x), x**n, h(x)], ids=str)
def test_a_variable_that_makes_the_coefficients_rational_is_found(z):
    assert_solved(disguised(EQUATIONS["kummer"], z), 2, [y])


@pytest.mark.parametrize("value", [-1, 0, 1, 2])
def test_a_resonance_is_excluded_and_solved_on_its_own(value):
    equation = disguised(EQUATIONS["kummer"]).subs(a, R(1, 3))
    assert any(factor.subs(c, value) == 0 for factor in pdsolve_system(equation).nonzero)
    assert_solved(equation.subs(c, value), 2)


def test_the_solver_goes_on_with_the_new_functions():
    u = sp.Function("u")(x, t)
    assert_solved([disguised(EQUATIONS["kummer"]).subs(y, u), u.diff(t) - u], 2)


def test_roots_that_differ_only_in_large_numbers():
    solution = pdsolve_system(disguised([3**50 * 5**40 * a**2, -(3**50 + 5**40) * a, 1]))
    assert {sp.simplify(mode[y].diff(x) / mode[y]) for mode in solution.basis()} == {3**50 * a, 5**40 * a}


def test_a_factor_of_second_order_avoids_integrals():
    solution = assert_solved(disguised([-2 * x, x**2 + 2, -2 * x, x**2 + 2]), 3)
    assert not solution[y].has(sp.Integral)


def test_a_cascade_with_a_root_excludes_the_zero_of_its_conjugate():
    u = sp.Function("u")(x, t)
    solution = pdsolve_system(u.diff(x, t) + (sp.sqrt(a) * u.diff(x) - u.diff(t)) / (x - t))
    assert solution[u].subs(a, 1) != 0 or any(factor.subs(a, 1) == 0 for factor in solution.nonzero)


@pytest.mark.parametrize("value", [1, 3])
def test_a_sign_that_depends_on_an_odd_number(value):
    odd = sp.Symbol("odd", odd=True)
    equation = y.diff(x, 2) - sp.I * (-1) ** (odd / 2) * y
    solution = pdsolve_system(equation)
    answer, conditions = solution[y].subs(odd, value), [e.subs(odd, value) for e in solution.conditions]
    assert checkpdesol_system([equation.subs(odd, value)], {y: answer}, solution.free, conditions)


def test_heun_equation_stays_as_a_condition():
    solution = pdsolve_system(disguised([a * x - b, c * x**2 + n, x * (x - 1) * (x - 3)]))
    assert solution.status == "partial" and solution.verify()


MATRICES = {
    "electromagnetic": sp.Matrix([[0, a, b, 0], [a, 0, c, 0], [b, -c, 0, w], [0, 0, -w, 0]]),
    "commuting": sp.Matrix([[0, x, h(x)], [h(x), 0, x], [x, h(x), 0]]),
    "one factor": h(x) * sp.Matrix([[a, b], [c, 0]]),
    "rabi": sp.I * sp.Matrix([[a, b * sp.exp(-sp.I * w * x)], [b * sp.exp(sp.I * w * x), -a]]),
    "rotating": sp.Matrix([[sp.cos(2 * x), sp.sin(2 * x)], [sp.sin(2 * x), -sp.cos(2 * x)]]),
}


@pytest.mark.parametrize("name", MATRICES)
def test_systems_with_a_special_matrix(name):
    unknowns = sp.Matrix([sp.Function(f"u{i}")(x) for i in range(MATRICES[name].rows)])
    assert_solved(unknowns.diff(x) - MATRICES[name] * unknowns, len(unknowns), list(unknowns))


def test_a_commuting_system_with_a_source():
    unknowns = sp.Matrix([y, sp.Function("z")(x)])
    equations = unknowns.diff(x) - MATRICES["one factor"] * unknowns - sp.Matrix([1, x])
    assert_solved(equations, 2, list(unknowns))


@pytest.mark.parametrize("k", [-4, -2, 4, 6, 20])
def test_euler_poisson_darboux_with_an_even_coefficient(k):
    u = sp.Function("u")(x, t)
    assert_solved(u.diff(t, 2) + k / t * u.diff(t) - u.diff(x, 2), 2)


@pytest.mark.parametrize("k", [1, a, 40])
def test_a_cascade_that_does_not_end_in_time_changes_nothing(k):
    u = sp.Function("u")(x, t)
    solution = pdsolve_system(u.diff(t, 2) + k / t * u.diff(t) - u.diff(x, 2))
    assert (solution.status, solution.nonzero, len(solution.steps)) == ("partial", (), 0)


def test_a_cascade_carries_a_source_along():
    u = sp.Function("u")(x, t)
    assert_solved(u.diff(x, t) - 2 * u / (x + t) ** 2 - x, 2)


@pytest.mark.parametrize(("left", "right"), [(x**2, x), (x, 2 * x), (-1, x)])
def test_a_product_of_two_irreducible_operators_is_factored(left, right):
    f = sp.Function("f")(x)
    inner = f.diff(x, 2) - right * f
    solution = pdsolve_system(sp.expand(inner.diff(x, 2) - left * inner), f)
    assert solution.status == "solved" and len(solution.free) == 4
