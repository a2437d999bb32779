"""Each shortcut through SymPy's private parts gives what the public route gives."""

import random

import pytest
import sympy as sp
from sympy.printing.latex import LatexPrinter

from sympy_syzint import pdsolve_system, shortcuts
from sympy_syzint.budget import sympy_calls

x, y, r = sp.symbols("x y r")
f = sp.Function("f")(x, y)
PARTS = [x, y**2, sp.sin(x), sp.cos(y) ** 3, sp.log(x), f, f.diff(x), sp.sqrt(x + y)]


def test_the_private_names_still_exist():
    assert shortcuts._CAN_PRESORT and shortcuts.knows_memoised()
    assert not shortcuts._defines("sympy.core.assumptions", "a_name_that_is_gone")
    owners = {
        "_new": sp.RootSum,
        "_diff_wrt": f,
        "_prec": sp.Float(1),
        "_settings": LatexPrinter(),
        "_default_settings": LatexPrinter,
        "_kwargs": f.func,  # The witness reads this one and the next.
        "_as_mpf_val": sp.pi,
    }
    assert [name for name, owner in owners.items() if not hasattr(owner, name)] == []


@pytest.mark.parametrize("can_presort", [True, False])
def test_sums_products_and_derivatives_are_sympys_own(monkeypatch, can_presort):
    monkeypatch.setattr(shortcuts, "_CAN_PRESORT", can_presort)
    rng = random.Random(0)
    for _ in range(50):
        parts, number = (
            rng.sample(PARTS, rng.randint(1, 5)),
            sp.Rational(rng.randint(1, 3), rng.randint(1, 2)),
        )
        assert shortcuts.product(number, parts) == sp.Mul(number, *parts)
        assert shortcuts.total([*parts, number]) == sp.Add(number, *parts)
        counts = [(v, rng.randint(1, 3)) for v in rng.sample([x, y], rng.randint(1, 2))]
        assert shortcuts.derivative(f, counts) == f.diff(*counts)


def test_the_other_shortcuts_agree_with_the_public_routes():
    poly, term = sp.PurePoly(r**5 - y * r + 1, r), sp.Lambda(r, sp.exp(r * x))
    assert shortcuts.root_sum(poly, term) == sp.RootSum(poly, term)
    assert list(map(shortcuts.is_differentiable_in, (x, f, x + y))) == [True, True, False]
    for number in (sp.Float(0.1), sp.Float("0.1", 40)):
        assert f"precision={shortcuts.precision(number)})" in sp.srepr(number)
    assert shortcuts.latex_settings(LatexPrinter({"mul_symbol": "dot"}))["mul_symbol"] == "dot"
    assert shortcuts.latex_settings(object()) == {}


def test_a_solve_needs_none_of_the_shortcuts(monkeypatch):
    equation = sp.sin(x) * f.diff(x) + (sp.atan(x) + sp.atan(1 / x)) * f
    expected = pdsolve_system(equation, f)
    monkeypatch.setattr(shortcuts, "_CAN_PRESORT", False)
    monkeypatch.setattr(sympy_calls, "knows_memoised", lambda: False)
    assert pdsolve_system(equation, f) == expected
