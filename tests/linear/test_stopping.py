"""Limits are stated, nothing internal escapes, and SymPy's cache does not change an answer."""

from functools import reduce

import pytest
import sympy as sp
from support import a, functions, is_zero, solved, t, x, y
from sympy.core.cache import clear_cache

from sympy_syzint import (
    InputError,
    UnsupportedError,
    conservation_laws,
    killing_tensors,
    killing_vectors,
    lie_symmetries,
    pdsolve_system,
)
from sympy_syzint.budget import Budget

f, u = functions("f", x), functions("u", t, x)
KDV = u.diff(t) + u * u.diff(x) + u.diff(x, 3)
APPLICATIONS = [
    lambda **options: lie_symmetries(KDV, **options),
    lambda **options: conservation_laws(KDV, **options),
    lambda **options: killing_vectors(sp.diag(1, sp.sin(x) ** 2), [x, y], **options),
    lambda **options: killing_tensors(sp.diag(1, sp.sin(x) ** 2), [x, y], **options),
]


@pytest.mark.parametrize("call", APPLICATIONS)
def test_a_timeout_in_the_set_up_claims_nothing(call):
    found = call(timeout=0)
    assert (found.dimension, found.generators, found.solution.status) == (None, (), "interrupted")
    assert "interrupted" in str(found)
    assert not found.verify()


@pytest.mark.parametrize("call", APPLICATIONS)
def test_the_live_line_shows_the_set_up(call, capsys):
    call(progress=True)
    assert "setting up" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("equation", "generator"),
    [
        ((x + 1) * f.diff(x) - 10**6 * f, (x + 1) ** 10**6),
        (x * f.diff(x) - 0.333333 * f, x ** sp.Rational(333333, 10**6)),
        (x * f.diff(x) - 1 / 3 * f, sp.cbrt(x)),
        (f.diff(x) - x**9999 * f, sp.exp(x**10000 / 10000)),
    ],
    ids=range(4),
)
def test_large_exponents_stay_symbolic(equation, generator):
    assert solved(equation).basis() == [{f: generator}]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: killing_tensors(sp.eye(2), [x, y], rank=30), "limit of 20"),
        (lambda: killing_tensors(sp.eye(4), [x, y, t, a], rank=11), "more components than the limit"),
        (lambda: conservation_laws(KDV, order=1000), "limit of 30"),
        (lambda: pdsolve_system(f.diff(x) - sp.Integer(10) ** 5000 * f), "more digits than the limit"),
        (lambda: pdsolve_system(f.diff(x) - sp.Float("1e4000") * f), "more digits than the limit"),
        (lambda: pdsolve_system(f - reduce(lambda e, _: 1 + x * e, range(300), x)), "nested more deeply"),
        (lambda: killing_vectors(sp.diag(1, 1 / (sp.sin(x) ** 2 + sp.cos(x) ** 2 - 1)), [x, y]), "zero"),
    ],
)
def test_input_that_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_a_coefficient_that_cannot_be_decided_is_named():
    with pytest.raises(UnsupportedError, match=r"sqrt\(x\*\*2\).*neither zero nor non-zero"):
        killing_vectors(sp.diag(1, sp.sqrt(x**2) + x), [x, y])


def test_a_derivative_for_which_sympy_has_no_formula():
    assert killing_vectors(sp.diag(1, sp.besselj(x, 1)), [x, y]).dimension == 1


def test_solutions_of_very_different_sizes_are_independent():
    assert len(solved(x**2 * f.diff(x, 2) - 10**6 * (10**6 - 1) * f).free) == 2


def test_an_improper_integral_that_varies():
    source = sp.Integral(sp.exp(-x * t**3), (t, 0, sp.oo))
    value = pdsolve_system(f - sp.Derivative(source, x))[f]
    assert abs((value - source.diff(x)).subs(x, 2).evalf()) < 1e-12
    with pytest.raises(InputError, match="under an integral"):
        lie_symmetries(u.diff(t) - sp.Integral(u, (x, -sp.oo, sp.oo)))


def test_bessel_functions_of_distant_orders():
    source = sp.besselj(0, x) + sp.besselj(2000, x)
    assert pdsolve_system(f - source)[f] == source


@pytest.mark.parametrize(
    "integrand",
    [
        *(1 / (x**3 + 2), x / (x**3 - a) ** 2, 1 / (x**4 + 2), 1 / (x**4 - 2), x**2 / (x**4 - 10 * x**2 + 1)),
        *(1 / (x**5 - 1), 1 / (x**6 + 2), 1 / (x**6 - 2), (x**5 + 1) / (x**4 + a**4), 1 / (x**3 + x + 1)),
    ],
    ids=str,
)
def test_rational_functions_need_no_routine_of_sympy(integrand, monkeypatch):
    monkeypatch.setattr(sp, "integrate", None)
    value = solved(f.diff(x) - integrand)[f]
    assert value.has(sp.Integral) == (integrand == 1 / (x**3 + x + 1))
    assert abs((value.diff(x) - integrand).subs({x: sp.Rational(7, 3), a: 3}).evalf(30)) < 1e-20


def test_the_count_of_calls_does_not_depend_on_the_cache():
    counts = []
    clear_cache()
    for _ in range(2):
        budget = Budget()
        assert is_zero(budget.call_sympy(lambda: sp.integrate(x * sp.atan(x), x)).diff(x) - x * sp.atan(x))
        counts.append(budget.sympy_calls)
    assert abs(counts[0] - counts[1]) <= counts[0] / 100
