"""Answers as functions of arrays, as finite sums and as pictures."""

import matplotlib
import mpmath
import numpy as np
import pytest
import sympy as sp
from sympy import Lambda, exp, pi, sin

from sympy_syzint import AccuracyWarning, InputError, InputTypeError, numeric, pdsolve_system

matplotlib.use("Agg")
pytestmark = pytest.mark.filterwarnings("error::sympy_syzint.AccuracyWarning")

x, y, t, a = sp.symbols("x y t a")
u, f = sp.symbols("u f", cls=sp.Function)
U, Y = u(x, t), u(x)
HEAT, WAVE = U.diff(t) - U.diff(x, 2), U.diff(t, 2) - U.diff(x, 2)


def rod(start):
    return pdsolve_system(HEAT, U, ics={u(x, 0): start, u(0, t): 0, u(1, t): 0})


def string(start):
    return pdsolve_system(WAVE, U, ics={u(x, 0): start, U.diff(t).subs(t, 0): 0, u(0, t): 0, u(1, t): 0})


def test_a_grid_agrees_with_many_terms():
    xs, ts = np.meshgrid(np.linspace(0, 1, 30), np.linspace(0.001, 0.3, 30))
    n = np.arange(1, 400, 2)[:, None, None] * np.pi
    right = (4 / n * np.sin(n * xs) * np.exp(-(n**2) * ts)).sum(axis=0)
    assert np.max(np.abs(rod(1).numeric()[U](xs, ts) - right)) < 1e-8


def test_a_slow_series_is_right_beside_a_kink_and_on_it():
    found = string(1 - abs(2 * x - 1)).numeric()[U]
    assert found(np.array([0.1, 0.29, 0.3, 0.5]), 0.2) == pytest.approx([0.2, 0.58, 0.6, 0.6], abs=1e-8)


def test_it_warns_near_a_jump_and_outside_the_domain():
    found = string(sp.Heaviside(x - sp.S.Half)).numeric()[U]
    with pytest.warns(AccuracyWarning, match="tolerance"):
        found(0.3 + 1e-6, 0.2)
    with pytest.warns(AccuracyWarning, match="outside"):
        assert np.isnan(found(2, 0.2))


@pytest.mark.parametrize("is_given", [False, True])
def test_fast_data_is_not_taken_for_zero(is_given):
    start = sin(201 * pi * x / 2)
    found = (
        string(f(x)).numeric({f: Lambda(x, start)}, tolerance=1e-4) if is_given else string(start).numeric()
    )
    assert found[U](0.4, 0.1) == pytest.approx(np.sin(40.2 * np.pi) * np.cos(10.05 * np.pi), abs=1e-4)


def test_quotients_of_huge_numbers():
    P = u(x, y)
    faces = {u(0, y): 0, u(1, y): 0, u(x, 0): 0, u(x, 300): 1}
    found = pdsolve_system(P.diff(x, 2) + P.diff(y, 2), ics=faces).numeric()[P]
    assert found(0.5, 299.9) == pytest.approx(2 / np.pi * np.arctan(1 / np.sinh(0.1 * np.pi)))


def test_a_formula_that_cancels_is_computed_again():
    found = pdsolve_system(Y.diff(x) - x**12 * exp(x), ics={u(0): 0}).numeric()[Y]
    assert found(0.1) == pytest.approx(float(mpmath.quad(lambda s: s**12 * mpmath.exp(s), [0, 0.1])))


@pytest.mark.parametrize(
    ("equation", "rates"),
    [
        (Y.diff(x, 3) + Y.diff(x) + 3 * Y, lambda s, w: [w[1], w[2], -w[1] - 3 * w[0]]),
        (Y.diff(x, 2) + x**2 * Y, lambda s, w: [w[1], -(s**2) * w[0]]),
        (Y.diff(x) - exp(sin(x)) * Y, lambda s, w: [mpmath.exp(mpmath.sin(s)) * w[0]]),
    ],
    ids=["roots", "series", "integral"],
)
def test_roots_special_functions_and_integrals(equation, rates):
    order = sp.ode_order(equation, Y)
    found = pdsolve_system(equation, ics={Y.diff(x, k).subs(x, 0): 1 for k in range(order)}).numeric()[Y]
    assert found(1.5) == pytest.approx(float(mpmath.odefun(rates, 0, [1] * order)(1.5)[0]))


def test_free_items_take_values_too():
    general = pdsolve_system(U.diff(t) + U.diff(x))
    assert general.numeric({general.free[0].func: Lambda(x, x**2)})[U](3, 1) == 4


@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        ({}, {}, "give values for a, f"),
        ({a: 1, f: 2}, {}, "must be a Lambda"),
        ({a: "1"}, {}, "str"),
        ({a: 1, x: 1}, {}, "is a variable"),
        ([1], {}, "must be a mapping"),
        ({a: 1, f: Lambda(x, x)}, {"tolerance": 0}, "tolerance"),
    ],
)
def test_bad_values_are_named(values, options, message):
    with pytest.raises((InputError, InputTypeError), match=message):
        rod(a * f(x)).numeric(values, **options)


def test_an_unfinished_answer_has_no_values():
    with pytest.raises(InputError, match="partial"):
        pdsolve_system(HEAT).numeric()


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setattr(numeric, "find_spec", lambda name: None)
    with pytest.raises(ImportError, match=r"sympy-syzint\[numeric\]"):
        rod(1).numeric()


def test_a_truncated_series_is_a_formula_that_says_so():
    short = rod(x).truncated(2)
    assert (
        sp.expand(
            short[u] - (2 * exp(-(pi**2) * t) * sin(pi * x) - exp(-4 * pi**2 * t) * sin(2 * pi * x)) / pi
        )
        == 0
    )
    assert "approximation" in str(short) and short.numeric()[U](0.5, 0) == pytest.approx(2 / np.pi)


def test_a_picture_shows_the_values():
    figure = rod(x * (1 - x)).plot({t: (0, 0.5)})
    xs, found = figure.axes[0].lines[0].get_data()
    assert found == pytest.approx(xs * (1 - xs), abs=1e-3)
    xs, found = rod(sin(pi * x)).plot({t: 0.1}).axes[0].lines[0].get_data()
    assert found == pytest.approx(np.sin(np.pi * xs) * np.exp(-0.1 * np.pi**2))


@pytest.mark.parametrize("switch", [sp.Heaviside(t), sp.Piecewise((1, t > 0), (0, True))])
def test_a_boundary_value_may_be_switched_on_at_the_start(switch):
    given = pdsolve_system(HEAT, U, ics={u(x, 0): 0, u(0, t): f(t), u(1, t): 0})
    assert given.numeric({f: Lambda(t, switch)})[U](0.3, 0.05) == pytest.approx(0.3427816, abs=1e-6)


def test_a_gap_in_the_coefficients_does_not_end_a_series():
    start = sin(pi * x) + sum(
        (-1) ** k * sp.Heaviside(x - sp.Rational(k, 20)) * (2 if k else 1) for k in range(20)
    )
    assert string(start).numeric()[U](0.335, 0.01) == pytest.approx(
        1 + np.sin(0.335 * np.pi) * np.cos(0.01 * np.pi)
    )


def test_terms_that_rise_for_long_are_followed():
    packet = pdsolve_system(
        sp.I * U.diff(t) + U.diff(x, 2) / 2 - x**2 * U / 2, ics={u(x, 0): exp(-((x - 10) ** 2) / 2)}
    )
    assert abs(packet.numeric()[U](10 * np.cos(0.1), 0.1)) == pytest.approx(1)


def test_a_point_next_to_a_kink_is_not_taken_to_lie_on_it():
    with pytest.warns(AccuracyWarning):
        string(sp.Min(x, 1 - x)).numeric()[U](0.3, 0.200001)


def test_given_functions_in_pieces():
    heated = pdsolve_system(HEAT, U, ics={u(x, 0): 0, u(0, t): f(t), u(1, t): 0})
    pulse = sp.Piecewise((1, t < sp.S.Half), (0, True))
    direct = pdsolve_system(HEAT, ics={u(x, 0): 0, u(0, t): pulse, u(1, t): 0}).numeric()[U](0.3, 0.6)
    assert heated.numeric({f: Lambda(t, pulse)})[U](0.3, 0.6) == pytest.approx(direct)
    tent = sp.Piecewise((x, x < sp.S.Half), (1 - x, True))
    assert rod(f(x)).numeric({f: Lambda(x, tent)})[U](0.3, 0.1) == pytest.approx(
        rod(tent).numeric()[U](0.3, 0.1)
    )
    for hidden in (sp.floor(t), sp.atan(sp.tan(4 * t))):
        with pytest.raises(InputError, match="derivative of f"):
            heated.numeric({f: Lambda(t, hidden)})


def test_a_parameter_may_have_the_name_of_the_index():
    n = sp.Symbol("n", integer=True, positive=True)
    found = rod(f(x)).numeric({f: Lambda(x, sin(n * pi * x)), n: 2})[U]
    assert found(0.25, 0.01) == pytest.approx(np.exp(-0.04 * np.pi**2))


def test_it_warns_where_huge_terms_cancel():
    drifting = pdsolve_system(HEAT + 100 * U.diff(x), ics={u(x, 0): 1, u(0, t): 0, u(1, t): 0})
    with pytest.warns(AccuracyWarning):
        drifting.numeric()[U](0.9, 0.001)
