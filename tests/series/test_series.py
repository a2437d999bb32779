"""Taylor polynomials satisfy the equations to their order, and have as many constants as there is freedom."""

import random

import pytest
import sympy as sp
from support import a, b, functions, random_system, t, x, y
from textbook import PROBLEMS

from sympy_syzint import InputError, classify_pde_system, pdsolve_system

f, u = functions("f", x), functions("u", x, t)
HEAT = u.diff(t) - u.diff(x, 2)


def truncated(expr, point, order):
    scale = sp.Dummy()
    scaled = expr.subs({v: end + scale * (v - end) for v, end in point.items()}, simultaneous=True)
    return sp.expand(sum(scaled.diff(scale, k).subs(scale, 0) / sp.factorial(k) for k in range(order + 1)))


@pytest.mark.parametrize("seed", range(40))
def test_random_systems(seed):
    equations, unknowns, variables = random_system(random.Random(seed))
    size = classify_pde_system(equations, unknowns, variables=variables)
    solution = pdsolve_system(equations, unknowns, variables=variables, max_steps=0)
    point = dict(zip(variables, (2, 3, 5, 7), strict=False))
    if not size.consistent:
        with pytest.raises(InputError, match="no solution"):
            solution.series(3, at=point)
        return
    polynomials = solution.series(3, at=point)
    assert all(truncated(e.subs(polynomials).doit(), point, 1) == 0 for e in equations)
    constants = sp.Tuple(*polynomials.values()).free_symbols - set(variables)
    assert len(constants) == size.hilbert_function(3)


@pytest.mark.parametrize(
    "name", ["resonance", "two points", "decay chain", "stretching", "forced wave", "Goursat"]
)
def test_the_series_with_data_is_that_of_the_solution(name):
    problem = PROBLEMS[name]
    solution = pdsolve_system(problem.equations, problem.unknowns, ics=problem.ics)
    point = dict.fromkeys(solution.variables, 0)
    for unknown, expected in zip(problem.unknowns, problem.solution, strict=True):
        assert sp.simplify(solution.series(4)[unknown] - truncated(expected, point, 4)) == 0


def test_heat_polynomials():
    polynomial = pdsolve_system(HEAT).series(4)[u]
    assert sp.expand(polynomial.coeff(sp.Symbol("C3")) - t - x**2 / 2) == 0


def test_the_heat_equation_with_analytic_data():
    polynomial = pdsolve_system(HEAT, ics={u.func(x, 0): sp.sin(x)}).series(6)[u]
    assert sp.expand(polynomial) == truncated(sp.exp(-t) * sp.sin(x), {x: 0, t: 0}, 6)


def test_mathieus_equation():
    equation = f.diff(x, 2) + (a - 2 * b * sp.cos(2 * x)) * f
    polynomial = pdsolve_system(equation, ics={f.func(0): 1, f.diff(x).subs(x, 0): 0}).series(6)[f]
    assert polynomial.free_symbols == {a, b, x}
    assert truncated(equation.subs(f, polynomial).doit(), {x: 0}, 4) == 0


def test_a_point_that_is_singular_only_for_one_ranking():
    w = functions("w", x, y)
    for point in ({x: 1, y: 0}, {x: 0, y: 1}):
        assert len(pdsolve_system(y * w.diff(x) + x * w.diff(y)).series(2, at=point)[w].free_symbols) == 5


@pytest.mark.parametrize(
    "equation",
    [x * f.diff(x, 2) + f.diff(x) + x * f, f.diff(x) - sp.sqrt(x) * f, f.diff(x) - sp.log(x)],
    ids=str,
)
def test_a_singular_point(equation):
    solution = pdsolve_system(equation)
    with pytest.raises(InputError, match="x = 0 is a singular point"):
        solution.series(3)
    assert solution.series(3, at={x: 1})[f].is_polynomial(x)


def test_bad_arguments():
    solution = pdsolve_system(HEAT, ics={u.func(x, 0): 1 / (1 + x**2)})  # Its answer is no formula.
    for options, message in (
        ({"order": -1}, "at least 0"),
        ({"order": 2, "at": {y: 0}}, "not one of the variables"),
        ({"order": 2, "at": {x: t}}, "finite and constant"),
        ({"order": 2, "at": {t: 1}}, "not at the point"),
    ):
        with pytest.raises(InputError, match=message):
            solution.series(**options)


def test_data_passes_through_a_point_at_a_transcendental_parameter():
    s = sp.Symbol("s")
    found = pdsolve_system(HEAT, ics={u.func(s * sp.exp(s), 0): s}).series(1, at=(1, 0))
    assert abs((found[u].subs({x: 1, t: 0}) - sp.LambertW(1)).evalf()) < 1e-12


def test_a_jump_has_no_series_and_a_kink_elsewhere_changes_no_constant():
    with pytest.raises(InputError, match="singular"):
        pdsolve_system(f.diff(x) - sp.acot(x) * f).series(2)
    assert pdsolve_system(f.diff(x) - abs(x) * f).series(1, at=[-1])[f].subs(x, -1).is_Symbol
