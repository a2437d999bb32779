"""Hidden zeros and hidden dependence never give a wrong pivot or a wrong separation."""

import random

import pytest
import sympy as sp
from support import a, b, census, functions, is_zero, solved, x, y
from sympy import acos, asin, cos, cosh, exp, gamma, log, sin, sinh, sqrt, tan, tanh

from sympy_syzint import UnsupportedError, integrate_exact, pdsolve_system
from sympy_syzint.budget import Budget
from sympy_syzint.field.construction import new_field
from sympy_syzint.field.plan import with_restarts
from sympy_syzint.field.ring import SCRATCH_VARIABLE
from sympy_syzint.reading.coefficients import coefficient
from sympy_syzint.writing.tidy import tidy

h = sp.Function("h")

ZEROS = [
    sin(x) ** 2 + cos(x) ** 2 - 1,
    tan(x / 2) - sin(x) / (1 + cos(x)),
    sin(3 * x) - 3 * sin(x) + 4 * sin(x) ** 3,
    sin(x + sp.pi / 3) - sin(x) / 2 - sqrt(3) * cos(x) / 2,
    cosh(x) + sinh(x) - exp(x),
    (exp(x / 2) + exp(x / 3)) ** 2 - exp(x) - 2 * exp(5 * x / 6) - exp(2 * x / 3),
    exp(sp.I * x) - cos(x) - sp.I * sin(x),
    log(x**2 + x) - log(x) - log(x + 1),
    log(6) - log(2) - log(3),
    (sqrt(x) + 1) * (sqrt(x) - 1) - x + 1,
    sqrt(3 + 2 * sqrt(2)) - 1 - sqrt(2),
    x ** (a + 1) - x * exp(a * log(x)),
    gamma(x + 1) - x * gamma(x),
    asin(x) + acos(x) - sp.pi / 2,
    sp.besselj(0, x) + sp.besselj(2, x) - 2 * sp.besselj(1, x) / x,
    sp.Integral(h(x) + x * h(x), x) - sp.Integral(h(x), x) - sp.Integral(x * h(x), x),
]


@pytest.mark.parametrize("zero", ZEROS, ids=str)
def test_a_hidden_zero_is_no_pivot(zero):
    f = functions("f", x)
    assert solved(zero * f.diff(x, 2) + f.diff(x), f).values == {f: sp.Symbol("C1")}


def test_a_coefficient_that_vanishes_on_one_branch_stays_in_a_condition():
    f = functions("f", x)
    solution = pdsolve_system((sqrt(x**2) - x) * f.diff(x) + f, f)
    assert solution.status == "partial"
    assert solution.conditions[0].has(sqrt(x**2))


@pytest.mark.parametrize(
    ("weights", "relations"),
    [
        ((exp(x / 2), exp(x / 3), exp(x / 6)), 0),
        ((exp(x + y), exp(x), 1), 1),
        ((log(x * y), log(x), 1), 1),
        ((sin(x / 2) ** 2, cos(x), 1), 1),
        ((sin(x + y), cos(x), sin(x)), 1),
        ((sin(x * y), sin(x), 1), 0),
        ((tanh(x), 1 / (exp(2 * x) + 1), 1), 1),
        ((x**a, x**2, x ** (a + 1)), 0),
        ((h(x), h(x).diff(x), x * h(x)), 0),
        ((sp.erf(x), sp.erfc(x), x), 0),
    ],
    ids=str,
)
def test_separation_finds_exactly_the_linear_relations(weights, relations):
    unknowns = functions("p q r", y)
    solution = solved(sum(w * u for w, u in zip(weights, unknowns, strict=True)), unknowns, variables=[x])
    assert census(solution) == ({1: relations} if relations else {})


def test_assumptions_are_listed():
    f, (p, q) = functions("f", x), functions("p q", y)
    assert pdsolve_system(a * f.diff(x), f).nonzero == (a,)
    assert pdsolve_system(f.diff(x) - x**a, f).nonzero == (a + 1,)
    assert pdsolve_system(f.diff(x, 2) + b**2 * f, f).nonzero == (b,)
    assert pdsolve_system(f.diff(x) - a * f, f).nonzero == ()
    (gap,) = pdsolve_system(p * exp(a * x) + q * exp(b * x), [p, q], variables=[x]).nonzero
    assert gap.subs(a, b) == 0
    assumed = pdsolve_system(p * h(x) + q * h(x).diff(x), [p, q], variables=[x]).nonzero
    assert any(is_zero(factor.subs(h(x), exp(2 * x))) for factor in assumed)


@pytest.mark.parametrize("seed", range(30))
def test_arithmetic_and_derivatives_agree_with_sympy_numerically(seed):
    rng = random.Random(seed)
    atoms = [
        x,
        y,
        a,
        sin(x),
        cos(2 * x),
        tan(y),
        exp(x / 2),
        cosh(y),
        log(x + y),
        sqrt(x + 2),
        x**a,
        sp.atan(x),
        sp.I,
    ]

    def poly():
        return sum(rng.randint(1, 3) * rng.choice(atoms) * rng.choice(atoms) for _ in range(2))

    expr = poly() / poly() + poly()
    value = with_restarts(lambda plan: tidy(coefficient(new_field([x, y], 8, plan, Budget()), expr).diff(0)))
    point = {x: sp.Rational(3, 7), y: sp.Rational(2, 5), a: sp.Rational(5, 9)}
    assert abs((value - expr.diff(x)).subs(point).evalf(30)) < 1e-20


@pytest.mark.parametrize(
    "integrand",
    [
        *(x**a, 1 / (x**3 + 1), 1 / (x**2 + a**2), x**2 * exp(a * x) * sin(b * x), log(x) ** 2, 1 / sin(x)),
        *(
            1 / (2 + cos(x)),
            tanh(x),
            sqrt(1 - x**2),
            1 / sqrt(x**2 + a**2),
            sp.atan(x),
            exp(-(x**2)),
            sin(x) / x,
        ),
        *(exp(x) / x**2, 1 / (x**4 + 1), sqrt(x) / (1 + x), y / (x**2 + y**2) ** sp.Rational(3, 2)),
    ],
    ids=str,
)
def test_antiderivatives_are_explicit(integrand):
    result = integrate_exact(integrand, x, [])
    assert not result.has(sp.Integral, sp.Piecewise)
    point = {x: sp.Rational(3, 7), y: sp.Rational(2, 5), a: sp.Rational(5, 9), b: 2}
    assert abs((result.diff(x) - integrand).subs(point).evalf(30)) < 1e-20


def test_what_has_no_antiderivative_stays_an_integral():
    assert integrate_exact(x**x + 1, x, []) == x + sp.Integral(x**x, x)


def test_a_coefficient_that_is_not_analytic_is_refused():
    f = functions("f", x)
    with pytest.raises(UnsupportedError, match="Heaviside"):
        pdsolve_system(f.diff(x) - sp.Heaviside(x) * f, f)


@pytest.mark.parametrize(("weight", "nonzero"), [(0, False), (1, True)])
def test_the_zero_test_takes_an_auxiliary_indeterminate(weight, nonzero):
    def decide(plan):
        field = new_field([x], 4, plan, Budget())
        hidden = coefficient(field, gamma(x + 1) - x * gamma(x)).num
        other = hidden + weight * coefficient(field, gamma(x)).num
        return field.is_nonzero(hidden + other * field.ctx.gen(SCRATCH_VARIABLE))

    assert with_restarts(decide) == nonzero
