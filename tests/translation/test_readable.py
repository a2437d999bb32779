"""Answers are short, real where they can be, and in the user's own functions."""

import math

import sympy as sp

from sympy_syzint import killing_vectors, pdsolve_system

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
