"""Different things never print alike."""

import pytest
import sympy as sp

from sympy_syzint import pdsolve_system

x, t = sp.symbols("x t")


def last_terms(text):
    return text.splitlines()[-1].removesuffix(" = 0").strip(" -").replace(" - ", " + ").split(" + ")


@pytest.mark.parametrize("rival", [sp.Symbol("u_x"), sp.Function("u_x")(x, t)])
def test_a_derivative_does_not_print_as_an_item_of_the_user(rival):
    u = sp.Function("u")(x, t)
    text = str(pdsolve_system(u.diff(t) - u.diff(x, 2) - u.diff(x) + sp.sin(x * t) * rival * u, u))
    assert text.startswith("not integrated")
    assert "u_x" not in last_terms(text)


def test_the_eleventh_position_is_not_twice_the_first():
    p = sp.IndexedBase("p")
    u = sp.Function("u")(*(p[k] for k in range(12)))
    solution = pdsolve_system(u.diff(p[0], 2) - u.diff(p[10]))
    assert len(set(last_terms(str(solution)))) == 2
    assert "_{1,1}" in sp.latex(solution)
