"""Signs that are proved come before those that are presumed."""

import pytest
import sympy as sp
from support import is_zero, x

from sympy_syzint import pdsolve_system

y = sp.Function("y")
n = sp.Symbol("n", integer=True, positive=True)
L, p = sp.symbols("L p", positive=True)


@pytest.mark.parametrize("square", [2 * n - 1, -sp.cos(2)])
def test_a_positive_discriminant_gives_exponentials(square):
    solution = pdsolve_system(y(x).diff(x, 2) - square * y(x), ics={y(0): 1, y(sp.oo): 0})
    assert is_zero(solution[y(x)] - sp.exp(-sp.sqrt(square) * x))


@pytest.mark.parametrize(("start", "end"), [(L, L * (1 + p)), (L, p)])
def test_a_load_at_the_tip_of_a_beam_is_never_lost(start, end):
    data = {y(x).diff(x, k).subs(x, start if k < 2 else end): 0 for k in range(4)}
    solution = pdsolve_system(y(x).diff(x, 4) - sp.DiracDelta(x - end), y(x), ics=data)
    assert solution.domain[x] == (start, end)  # That is assumed openly if their order is not known.
    assert solution[y(x)].subs({L: 1, p: 1 + (end == p), x: sp.Rational(3, 2)}) == sp.Rational(5, 48)


def test_a_root_under_an_integral_has_no_fixed_sign():
    s = sp.Symbol("s")
    source = sp.Integral(sp.sqrt(sp.sin(s) ** 2), (s, x, x + 2 * sp.pi))
    solution = pdsolve_system(y(x).diff(x) - source, y(x))
    assert solution.status != "solved" or solution[y(x)].has(x)
