"""Antiderivatives that bring a new function."""

import pytest
import sympy as sp

from sympy_syzint import pdsolve_system

x, t = sp.symbols("x t")
u = sp.Function("u")(x, t)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("width", [4 * (t + 1), sp.sqrt(t + 2), 1 + sp.exp(t)])
@pytest.mark.parametrize("square", [(x - t) ** 2, x**2 + t])
def test_a_gaussian_whose_exponent_stays_whole(square, width):
    source = sp.exp(-square / width)
    solution = pdsolve_system(u.diff(x) - source)
    assert solution.status == "solved"
    assert not solution[u].has(sp.Integral)
    assert abs((solution[u].diff(x) - source).subs({x: 0.4, t: 0.9}).n()) < 1e-12
