"""Given functions of several derivatives, whose total derivatives SymPy itself gets wrong."""

import sympy as sp

from sympy_syzint import VectorField, conservation_laws, first_integrals

t, x, a, b = sp.symbols("t x a b")
q, u, F = sp.Function("q")(t), sp.Function("u")(t, x), sp.Function("F")


def with_formula(expr, formula, function):
    jets = {function.diff(function.args[-1], k): sp.Symbol(f"jet{k}") for k in range(4)}
    plain = expr.xreplace(jets).replace(F, sp.Lambda((a, b), formula)).doit()
    return plain.xreplace({symbol: jet for jet, symbol in jets.items()})


def test_a_field_is_prolonged_by_the_chain_rule():
    formula = a**2 * b**3
    for first in (q, q - t * q.diff(t)):
        image = VectorField((q,), (F(first, q.diff(t)),))(q.diff(t, 2))
        right = formula.subs({a: first, b: q.diff(t)}).diff(t, 2)
        assert sp.expand(with_formula(image, formula, q) - right) == 0


def test_an_arbitrary_lagrangian_conserves_only_its_energy():
    lagrangian = F(q, q.diff(t))
    equation = sp.Derivative(lagrangian.diff(q.diff(t)), t) - lagrangian.diff(q)
    for integral in first_integrals(equation, q):
        own = with_formula(integral, b**2 / 2 - a**2 / 2, q)
        assert sp.expand(own.diff(t).subs(q.diff(t, 2), -q)) == 0


def test_an_unevaluated_divergence_is_conserved():
    laws = conservation_laws(u.diff(t) - sp.Derivative(F(u, u.diff(x)), x, 2), u)
    assert {(1,), (x,)} <= {law.multipliers for law in laws}
