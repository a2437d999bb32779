"""Answers are short, real where they can be, and in the user's own functions."""

import math

import sympy as sp

from sympy_syzint import conservation_laws, killing_vectors, pdsolve_system

t, v, x, y = sp.symbols("t v x y")
p, q = sp.Function("p")(t), sp.Function("q")(t)


def test_long_assumptions_are_counted_and_kept():
    g = sp.diag(sp.Function("H")(t, x, y), 0, 1, 1)
    g[0, 1] = g[1, 0] = 1
    found = killing_vectors(g, [t, v, x, y])
    assert len(str(found)) < 2000 < len(str(found.nonzero)) and ".nonzero" in str(found)


def test_modes_with_float_rates_are_of_order_one():
    k, m = math.log(2) / 5.012, math.log(2) / 138.376
    solution = pdsolve_system([p.diff(t) + k * p, q.diff(t) - k * p + m * q])
    assert all(0.1 < max(abs(value.subs(t, 0)) for value in mode.values()) < 10 for mode in solution.basis())
    assert solution.verify()


def test_positive_masses_on_springs_have_real_modes():
    k, c, m, n = symbols = sp.symbols("k c m n", positive=True)
    solution = pdsolve_system([m * p.diff(t, 2) + k * p - c * (q - p), n * q.diff(t, 2) + c * (q - p)])
    point = dict(zip((*symbols, t), (1, 2, 3, 5, 1), strict=True))
    assert all(mode[p].subs(point).evalf().is_real for mode in solution.basis())


def test_hyperbolic_functions_come_back():
    found = killing_vectors(sp.diag(-1, sp.cos(t) ** 2, (sp.cos(t) * sp.sinh(x)) ** 2), [t, x, y])
    assert found.dimension == 6 and not any(c.has(sp.exp) for X in found for c in X.components)


def test_derivatives_print_in_jet_notation_and_stay_sympys():
    u = sp.Function("u")(t, x)
    laws = conservation_laws(u.diff(t) + u * u.diff(x) + u.diff(x, 3))
    wave = pdsolve_system(u.diff(t, 2) + 4 / t * u.diff(t) - u.diff(x, 2))
    for result in (laws, wave):
        assert not any(word in str(result) + sp.latex(result) for word in ("Derivative", "Subs", "partial"))
    assert "u_xx" in str(laws) and laws.generators[0].current[1].has(u.diff(x, 2))
    assert "F1'(" in str(wave) and wave[u].has(sp.Subs)


def test_the_tangent_of_a_sum_stays_whole():
    w = sp.Function("w")(x, y)
    solution = pdsolve_system(w.diff(x) + w.diff(y) - sp.tan(x + 2 * y))
    assert {wave.args[0] for wave in solution[w].atoms(sp.sin, sp.cos, sp.tan)} == {x + 2 * y}
    assert solution.verify()


def test_separation_still_sees_the_addition_formula():
    f, g, h = (sp.Function(name)(y) for name in "fgh")
    equation = f * sp.tan(x + y) * sp.cos(x + y) + g * sp.sin(x + 2 * y) + h * sp.cos(x + 3 * y)
    solution = pdsolve_system(equation, [f, g, h], variables=[x])
    assert len(solution.free) == 1 and solution.verify()


def test_powers_of_one_base_are_joined():
    n = sp.Symbol("n")
    assert pdsolve_system(t * p.diff(t) - (n + 1) * p).basis() == [{p: t ** (n + 1)}]
    assert pdsolve_system(p.diff(t) - (n + 2 * t) * p).basis() == [{p: sp.exp(n * t + t**2)}]
