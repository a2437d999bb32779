"""Exact integration and the comparison of antiderivatives."""

import random

import pytest
import sympy as sp
from sympy import Integral, Rational, cos, exp, log, sin, sqrt

from maxima_bridge import (
    Comparison,
    MaximaQuestionError,
    MaximaUndecidedError,
    compare_antiderivative,
    integrate_exact,
)

pytestmark = pytest.mark.maxima

x, y, z, a, c = sp.symbols("x y z a c")
f, g, h, k = sp.Function("f")(x, y), sp.Function("g")(z, x, y), sp.Function("h")(x), sp.Function("k")(y, z)
given = sp.Function("q")(x, y)
FUNCS = [f, g, h, k, c]
COEFFICIENTS = [1, x, x**2 * y, a * z, 1 / (x + y), sin(x), exp(x * y), sqrt(x), given, x * given.diff(y)]


def random_term(rng, unknowns):
    unknown = rng.choice(unknowns)
    for variable in rng.choices(unknown.args, k=rng.randrange(4)):
        unknown = unknown.diff(variable)
    return rng.choice([-3, -1, 2, Rational(1, 2)]) * rng.choice(COEFFICIENTS) * unknown


def random_potential(rng):
    return sum(random_term(rng, [f, g, h]) for _ in range(4)) + c * x**2 + k.diff(y) * sin(x)


@pytest.mark.parametrize("seed", range(15))
def test_recovers_a_random_potential(maxima, seed):
    potential = random_potential(random.Random(seed))
    result = integrate_exact(potential.diff(x), x, FUNCS, maxima)
    assert sp.cancel(sp.expand(result - potential)) == 0
    assert compare_antiderivative(potential.diff(x), x, potential + k, FUNCS, maxima) == Comparison(
        True, result
    )


@pytest.mark.parametrize("seed", range(15))
def test_rejects_a_random_inexact_expression(maxima, seed):
    rng = random.Random(seed)
    potential = random_potential(rng)
    expr = potential.diff(x) + rng.choice(COEFFICIENTS) * rng.choice([f, f.diff(y), g.diff(y, z), h])
    assert integrate_exact(expr, x, FUNCS, maxima) is None
    assert compare_antiderivative(expr, x, potential, FUNCS, maxima) == Comparison(False, None)


@pytest.mark.parametrize("seed", range(10))
def test_catches_a_corrupted_antiderivative(maxima, seed):
    rng = random.Random(seed)
    potential = random_potential(rng)
    result = compare_antiderivative(
        potential.diff(x), x, potential + random_term(rng, [f, g, h]), FUNCS, maxima
    )
    assert result.agrees is False
    assert sp.cancel(sp.expand(result.theirs - potential)) == 0


@pytest.mark.parametrize(
    "potential",
    [
        sp.S.Zero,
        sin(x) * f.diff(y),
        x**a * f,
        Integral(given, x) * f.diff(x),
        exp(Integral(given, x)) * h,
        c * log(x) + k * x * exp(x**2),
        x * given + given.diff(x, y) / x,
        Integral(given**2, x),
        sp.besselj(a, x) * f,
    ],
    ids=str,
)
def test_special_potentials(maxima, potential):
    result = integrate_exact(potential.diff(x), x, FUNCS, maxima)
    assert sp.expand(result - potential) == 0
    assert compare_antiderivative(potential.diff(x), x, potential, FUNCS, maxima).agrees is True


@pytest.mark.parametrize(
    "potential", [x**2 * sp.atan(x) + exp(a * x) * sin(x), x * y * sin(x) ** 2 + a * x * cos(2 * x)], ids=str
)
def test_explicit_terms_that_mislead_maximas_integrate(maxima, potential):
    result = integrate_exact(potential.diff(x), x, [], maxima)
    assert not result.has(Integral)
    assert sp.simplify((result - potential).diff(x)) == 0


def test_only_unknowns_obstruct_exactness(maxima):
    assert integrate_exact(f, x, [f], maxima) is None
    assert integrate_exact(f, x, [h], maxima) == Integral(f, x)
    assert integrate_exact(f, z, [f], maxima) == z * f


def test_antiderivatives_may_differ_in_form(maxima):
    for expr, ours in [
        (sin(2 * x), sin(x) ** 2),
        (1 / (x - 1), log(1 - x)),
        (1 / (1 + x**2), -sp.atan(1 / x)),
    ]:
        assert compare_antiderivative(c * expr, x, c * ours, FUNCS, maxima).agrees is True


@pytest.mark.parametrize(
    "zero",
    [
        sin(x) ** 2 + cos(x) ** 2 - 1,
        sp.tanh(x) - (exp(2 * x) - 1) / (exp(2 * x) + 1),
        sin(x + y) - sin(x) * cos(y) - cos(x) * sin(y),
        sp.gamma(x + 1) - x * sp.gamma(x),
    ],
    ids=str,
)
def test_sees_through_a_disguised_zero(maxima, zero):
    assert integrate_exact(f.diff(x) + zero * h, x, FUNCS, maxima) == f
    assert compare_antiderivative(f.diff(x), x, f + zero * h, FUNCS, maxima).agrees is True


def test_a_zero_beyond_maxima_is_undecided(maxima):
    zero = sp.gamma(x) * sp.gamma(x + Rational(1, 2)) - 2 ** (1 - 2 * x) * sqrt(sp.pi) * sp.gamma(2 * x)
    with pytest.raises(MaximaUndecidedError):
        integrate_exact(f.diff(x) + zero * h, x, FUNCS, maxima)
    assert compare_antiderivative(f.diff(x), x, f + zero * h, FUNCS, maxima) == Comparison(None, f)


@pytest.mark.parametrize("expr", [f * f.diff(x), sin(f), Integral(f, y), f.subs(x, 2 * x)], ids=str)
def test_outside_the_linear_case_is_not_called_inexact(maxima, expr):
    with pytest.raises(MaximaUndecidedError):
        integrate_exact(expr, x, FUNCS, maxima)


def test_a_question_is_an_error_and_the_session_goes_on(maxima):
    with pytest.raises(MaximaQuestionError, match="Is a equal to -1"):
        integrate_exact(x**a, x, [], maxima)
    assert compare_antiderivative(x**a, x, x ** (a + 1) / (a + 1), [], maxima) == Comparison(None, None)
    assert integrate_exact(f.diff(x), x, [f], maxima) == f


def test_signs_answer_questions_for_one_call_only(maxima):
    p = sp.Symbol("p", positive=True)
    assert integrate_exact(x**p, x, [], maxima) == x ** (p + 1) / (p + 1)
    with pytest.raises(MaximaQuestionError):
        integrate_exact(x**a, x, [], maxima)


@pytest.mark.slow
def test_a_50_kb_expression(maxima):
    rng = random.Random(0)
    potential = sp.Add(*(rng.getrandbits(256) * x ** (i % 20) * y ** (i // 20) * f for i in range(300)))
    expr = potential.diff(x)
    assert len(str(expr)) > 50_000
    assert sp.expand(integrate_exact(expr, x, [f], maxima)) == potential


@pytest.mark.parametrize(
    ("arguments", "error"),
    [
        (("f(x)", x, [f]), TypeError),
        ((f, "x", [f]), TypeError),
        ((f, x, ["f"]), TypeError),
        ((f, x, [f + 1]), TypeError),
        ((f, x, [x]), ValueError),
        ((f, x, [f], "maxima"), TypeError),
    ],
)
def test_bad_arguments(arguments, error):
    with pytest.raises(error):
        integrate_exact(*arguments)
