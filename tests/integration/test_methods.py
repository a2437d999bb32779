"""ODEs, characteristics, factors and potentials: each answer is proved, and has the expected size."""

import pytest
import sympy as sp
from support import a, assert_proved, c, census, functions, is_zero, n, solved, t, x, y, z
from sympy import cos, cot, exp, sin, sqrt, tan

from sympy_syzint import pdsolve_system

f, g, h = functions("f g h", x)
u, v, w = functions("u v w", x, y)
U, V, W = functions("U V W", x, y, z)
A = sp.Function("A")
f1, f2, f3, f4 = (f.diff(x, k) for k in (1, 2, 3, 4))


@pytest.mark.parametrize(
    "ode",
    [
        *(f4 + f, f3 - 2 * f, f3 + f1 + f, f4 + 2 * f2 + f - sin(x), f2 + f - tan(x), f2 + f - A(x)),
        *(x**2 * f2 + x * f1 + f, x**3 * f3 + x * f1 - f - x**2, (1 - x**2) * f2 - 2 * x * f1 + 6 * f),
        *(f2 + cot(x) * f1 + 2 * f, (1 - x**2) * f2 - x * f1 + n**2 * f, f2 + x * f1 + f, x**4 * f2 - f),
        *(f2 + A(x) * f1 + A(x).diff(x) * f, f2 - x * f, x**2 * f2 + x * f1 + (x**2 - n**2) * f),
        x**2 * f2 + 2 * x * f1 + (x**2 - 2) * f,
    ],
    ids=str,
)
def test_linear_odes(ode):
    solution = solved(ode, f)
    assert census(solution) == {0: sp.ode_order(ode, f)}
    assert not solution[f].has(sp.I, sp.Piecewise)


def test_an_ode_for_a_derivative_with_passive_variables():
    assert census(solved(U.diff(x, 2, y) + z**2 * U.diff(y), U)) == {2: 3}


@pytest.mark.parametrize(
    ("system", "dimension"),
    [
        ([f1 - g, g.diff(x) + f - x], 2),
        ([f1 - g + h, g.diff(x) - h + f, h.diff(x) - f + g], 3),
        ([f2 - g.diff(x) + f, g.diff(x, 2) + f1 + g], 4),
        ([x * f1 - g, x * g.diff(x) + f], 2),
    ],
    ids=str,
)
def test_coupled_odes(system, dimension):
    assert census(solved(system)) == {0: dimension}


@pytest.mark.parametrize(
    ("equations", "unknown", "expected"),
    [
        (u.diff(y) + c * u.diff(x) - A(x, y), u, {1: 1}),
        (u.diff(y) + A(x) * u.diff(x), u, {1: 1}),
        (x * u.diff(x) + y * u.diff(y) - n * u, u, {1: 1}),
        (y * u.diff(x) - x * u.diff(y) - 1, u, {1: 1}),
        ((x + y) * u.diff(x) + (y - x) * u.diff(y), u, {1: 1}),
        (u.diff(x) + (x * y + y**3) * u.diff(y), u, {1: 1}),
        (sqrt(x) * u.diff(x) + cos(y) * u.diff(y), u, {1: 1}),
        (U.diff(z) + y * U.diff(x) - x * U.diff(y), U, {2: 1}),
        (U.diff(z) + (x + 2 * y) * U.diff(x) + (3 * x + 2 * y) * U.diff(y), U, {2: 1}),
        (x * (y - z) * U.diff(x) + y * (z - x) * U.diff(y) + z * (x - y) * U.diff(z), U, {2: 1}),
        ([U.diff(x) + y * U.diff(z), U.diff(y) + x * U.diff(z) - 1], U, {1: 1}),
        ([u.diff(x) - y * A(x * y), u.diff(y) - x * A(x * y)], u, {0: 1}),
        (u.diff(y, 2) - c**2 * u.diff(x, 2) - A(x, y), u, {1: 2}),
        (u.diff(y, 2) - u.diff(x, 2) - 2 * u.diff(x) / x, u, {1: 2}),
        (u.diff(y, 2) + 2 * u.diff(y) + u - u.diff(x, 2), u, {1: 2}),
        (u.diff(x, 4) + 2 * u.diff(x, 2, y, 2) + u.diff(y, 4), u, {1: 4}),
        (u.diff(x, 3) + 2 * u.diff(x, x, y) - u.diff(x, y, y) - 2 * u.diff(y, 3), u, {1: 3}),
        (x**2 * u.diff(x, 2) - y**2 * u.diff(y, 2), u, {1: 2}),
        ([u.diff(x) - v.diff(y), u.diff(y) + v.diff(x)], [u, v], {1: 2}),
    ],
    ids=str,
)
def test_characteristics(equations, unknown, expected):
    assert census(solved(equations, unknown)) == expected


def test_a_characteristic_answer_holds_on_both_sides_of_a_branch():
    equation = y * u.diff(x) - x * u.diff(y) - x * u
    assert is_zero(equation.subs(u, solved(equation, u)[u]))


def test_transport_gives_a_function_of_the_usual_argument():
    q = functions("q", x, y, t)
    assert solved(q.diff(t) + c * q.diff(x), q)[q] == sp.Function("F1")(x - c * t, y)


@pytest.mark.parametrize(
    ("equations", "unknowns", "expected"),
    [
        (u.diff(x) + v.diff(y) - x * y, [u, v], {2: 1}),
        (U.diff(x) + V.diff(y) + W.diff(z) - A(x, y, z), [U, V, W], {3: 3}),
        ([u.diff(x) + v.diff(y), v.diff(x) + w.diff(y) + a], [u, v, w], {2: 1}),
        ([W.diff(y) - V.diff(z), U.diff(z) - W.diff(x), V.diff(x) - U.diff(y) - a], [U, V, W], {3: 1}),
        (u.diff(y, 2) + v.diff(x, 2) - 2 * w.diff(x, y), [u, v, w], {2: 2}),
        (f2 + x * g.diff(x) + h.diff(x, 3) + f, [f, g, h], {1: 2}),
        (f1 + sin(x) * g.diff(x), [f, g], {1: 1}),
    ],
    ids=str,
)
def test_underdetermined_systems_get_potentials(equations, unknowns, expected):
    assert census(solved(equations, unknowns)) == expected


def test_inexact_terms_in_functions_of_fewer_variables():
    assert census(solved(u.diff(x) + x**2 * y * f + exp(x) * g.diff(x) + sin(x * y) * a, [u, f, g, a])) == {
        1: 3,
        0: 1,
    }


def test_a_function_that_only_a_condition_holds_is_removed():
    solution = pdsolve_system(u.diff(x, 3) - u.diff(x, y), u)
    assert census(solution) == {2: 1, 1: 1}
    assert all(solution[u].has(item) for item in solution.free)
    assert_proved(solution)


def test_answers_are_tidy():
    c1, c2 = sp.symbols("C1 C2")
    assert solved(6 * x * f1 - 12 * f, f)[f] == c1 * x**2
    assert solved(f2 + f - cos(x), f)[f] == c1 * cos(x) + c2 * sin(x) + x * sin(x) / 2
    assert solved(f1 - sp.cosh(x), f)[f] == c1 + sp.sinh(x)
    assert solved(f1 - 1 - tan(x) ** 2, f)[f] == c1 + tan(x)
    assert solved((1 - x**2) * f1 + x * f, f)[f] == c1 * sqrt(1 - x**2)


def test_a_finite_system_without_closed_form_keeps_its_equation():
    solution = pdsolve_system(f2 + (x**2 + sin(x)) * f, f)
    assert (solution.status, len(solution.conditions)) == ("partial", 1)
    assert_proved(solution)


def test_an_underdetermined_ode_with_a_source_is_solved_by_euclids_algorithm():
    f, g = sp.Function("f")(x), sp.Function("g")(x)
    equation = f.diff(x, 3) + x**2 * f.diff(x) + f + g.diff(x, 3) + x**2 * g + 1
    solution = pdsolve_system(equation, [f, g])
    assert solution.status == "solved"
    assert any(step.name == "parametrize" for step in solution.steps)


def test_data_fits_a_free_function_whose_denominator_is_cleared():
    f, g = sp.Function("f")(x), sp.Function("g")(x)
    solution = pdsolve_system(x * f.diff(x) + (x - 1) * g + x**2 * g.diff(x), ics={f.subs(x, 0): 1})
    assert solution.status == "solved" and solution[f].subs(x, 0) == 1


def test_jacobis_last_multiplier_gives_the_second_invariant():
    v, w = sp.symbols("v w")
    f = sp.Function("f")(x, v, w)
    field = (x * w**2 - v, x - 3 * x**2 * w**2 - v * w**2, w * (3 * x**2 * v - x**2 + v**2))
    assert (
        pdsolve_system(sum(c * f.diff(s) for c, s in zip(field, f.args, strict=True)), f).status == "solved"
    )
