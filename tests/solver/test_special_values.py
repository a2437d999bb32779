"""`nonzero` covers every value of a parameter at which an answer is invalid or not general."""

import pytest
import sympy as sp
from awkward import faults
from problem_files import load
from support import a, b, functions, is_zero, x, y
from sympy import cos, exp, log, sin, sqrt

from sympy_syzint import killing_vectors, pdsolve_system

f, (p, q), h = functions("f", x), functions("p q", y), sp.Function("h")


def excludes(result, values):
    return any(is_zero(factor.subs(values)) for factor in result.nonzero)


@pytest.mark.parametrize(
    ("divisor", "values"),
    [
        (sin(a * x), {a: 0}),
        (cos(a * x) - 1, {a: 0}),
        (x**a - x, {a: 1}),
        ((x + 1) ** a - x**2 - 2 * x - 1, {a: 2}),
        (exp(a * x) - exp(x), {a: 1}),
        (exp(a * x) - cos(x) - sp.I * sin(x), {a: sp.I}),
        (sqrt(x**2 + a) - x, {a: 0, x: sp.Symbol("r", positive=True)}),
        (a * sp.gamma(x + 1) - x * sp.gamma(x), {a: 1}),
        ((a * x) ** b, {a: 0, b: 2}),
        (cos(a), {a: sp.pi / 2}),
        (h(x) - x, {h(x): x}),
    ],
    ids=str,
)
def test_divisors(divisor, values):
    assert excludes(pdsolve_system(divisor * f.diff(x), f), values)


@pytest.mark.parametrize("divisor", [exp(a * x), x**a, cos(a * x), x + a, sin(x) + a, exp(a)], ids=str)
def test_a_divisor_that_cannot_vanish_is_not_listed(divisor):
    assert pdsolve_system(divisor * f.diff(x), f).nonzero == ()


@pytest.mark.parametrize(
    ("left", "right", "value"),
    [
        (sin(a * x), sin(x) * cos(x), 2),
        (x**a, sqrt(x), sp.S.Half),
        (log(x + a), log(x), 0),
        ((x + 1) ** a, x + 1, 1),
        (sqrt(x + a), sqrt(x + 2), 2),
        (sp.erf(a * x), sp.erf(x), 1),
    ],
    ids=str,
)
def test_separated_functions(left, right, value):
    assert excludes(pdsolve_system(p * left + q * right, variables=[x]), {a: value})


@pytest.mark.parametrize(
    "equation",
    [f.diff(x) - exp(a * x) / x, f.diff(x) - cos(a * x) / x, f.diff(x, 2) - f.diff(x) / x + a * x**2 * f],
    ids=str,
)
def test_functions_that_the_solver_brings_in(equation):
    assert excludes(pdsolve_system(equation), {a: 0})


def test_a_parametrisation():
    u, v = functions("u v", x, y)
    assert excludes(pdsolve_system(a * u.diff(x) + b * v.diff(y)), {a: 0})


def test_a_metric():
    assert excludes(killing_vectors(sp.diag(1, 1 + cos(a) * x**2), [x, y]), {a: sp.pi / 2})
    assert excludes(killing_vectors(sp.Matrix([[1, a], [a, 1]]), [x, y]), {a: 1})


def test_a_result_says_where_its_list_may_be_incomplete():
    solution = load("killing/kerr").solve()
    assert [str(item) for item in solution.generic] == ["M", "a"]
    assert "for generic" in str(solution)


@pytest.mark.parametrize("seed", [pytest.param(s, marks=[pytest.mark.slow] * (s >= 20)) for s in range(200)])
def test_seeded_problems_with_awkward_coefficients(seed):
    assert faults(seed, timeout=0.5)[0] == []
