"""Complex fields, unnamed dependent variables, and equations that are not in solved form."""

import pytest
import sympy as sp
from support import a, functions, is_zero, n
from sympy import Abs, I, conjugate, exp, sqrt

from sympy_syzint import InputError, UnsupportedError, conservation_laws, lie_symmetries

t, x, y, z = sp.symbols("t x y z", real=True)
u, v = functions("u v", t, x)
w, Y = functions("w", x, y), functions("y", x)
K, V = sp.Function("K"), sp.Function("V")


def checked(found):
    certificate = found.verify()
    assert certificate, certificate
    assert certificate.numerical.startswith("agreed"), certificate
    return found


@pytest.mark.parametrize("density", [Abs(u) ** 2, u * conjugate(u), sp.re(u) ** 2 + sp.im(u) ** 2], ids=str)
def test_the_cubic_schroedinger_equation(density):
    nls = I * u.diff(t) + u.diff(x, 2) + density * u
    symmetries = checked(lie_symmetries(nls))
    assert symmetries.dimension == 5
    U = sp.Symbol("u")
    assert all(is_zero(conjugate(X[u]) - X[conjugate(u)]) for X in symmetries), "a generator is not real"
    assert any(X[u] in (I * U, -I * U) for X in symmetries)
    laws = checked(conservation_laws(nls, order=2))
    assert laws.dimension == 4
    assert any(is_zero(sp.diff(law.current[0] / (u * conjugate(u)), t)) for law in laws), (
        "the mass is missing"
    )
    for law in laws:
        assert is_zero(conjugate(law.multipliers[0]) - law.multipliers[1])


@pytest.mark.parametrize(
    ("equations", "dimension"),
    [
        (I * u.diff(t) + u.diff(x, 2) + a * Abs(u) ** 4 * u, 6),
        (I * u.diff(t) + u.diff(x, 2) + Abs(u) ** (2 * n) * u, 5),
        (I * u.diff(t) + u.diff(x, 2) + (V(x) + Abs(u) ** 2) * u, 2),
        (u.diff(t) - (1 + I * a) * u.diff(x, 2) - u + (1 + I * n) * Abs(u) ** 2 * u, 3),
        # In the first v is real, and in the second it is complex though it is never conjugated.
        ([I * u.diff(t) + u.diff(x, 2) - u * v, v.diff(t) - (u * conjugate(u)).diff(x) + v.diff(x, 3)], 4),
        ([I * u.diff(t) + u.diff(x, 2) + conjugate(u) * v, I * v.diff(t) + v.diff(x, 2) / 2 + u**2], 5),
    ],
    ids=["quintic", "power", "potential", "Ginzburg-Landau", "long waves", "second harmonic"],
)
def test_complex_systems(equations, dimension):
    assert checked(lie_symmetries(equations)).dimension == dimension


def test_without_an_imaginary_unit_the_absolute_value_is_of_a_real_number():
    drag = checked(lie_symmetries(Y.diff(x, 2) + Abs(Y.diff(x)) * Y.diff(x) + Y))
    assert (drag.dimension, drag.functions) == (1, (Y,))
    # For one sign of y' this equation is linearisable, but a symmetry must serve both.
    assert checked(lie_symmetries(Y.diff(x, 2) + Abs(Y.diff(x)) * Y.diff(x))).dimension == 3


def test_a_differentiated_absolute_value_is_real_too():
    found = checked(lie_symmetries(u.diff(t) - (Abs(u.diff(x)) ** n * u.diff(x)).diff(x)))
    assert (found.dimension, found.functions) == (5, (u,))


def test_given_functions_are_recognised():
    assert checked(lie_symmetries(u.diff(t) - (K(u) * u.diff(x)).diff(x))).dimension == 3
    assert checked(lie_symmetries(u.diff(t) - u.diff(x, 2) - V(x) * u**2)).dimension == 1
    assert checked(conservation_laws(u.diff(t) - (K(u) * u.diff(x)).diff(x))).dimension == 2


def test_an_open_guess_asks_for_funcs():
    equation = u.diff(t) - (V(x) * u * u.diff(x)).diff(x)
    with pytest.raises(InputError, match="pass funcs"):
        lie_symmetries(equation)
    assert lie_symmetries(equation, u).dimension == 2
    with pytest.warns(UserWarning, match="pass funcs"):
        lie_symmetries(Y.diff(x, 2) + V(x) * Y)


def test_dependent_variables_with_different_arguments():
    f, E = functions("f", t, x, z), functions("E", t, x)
    vlasov = f.diff(t) + z * f.diff(x) + E * f.diff(z)
    found = checked(lie_symmetries(vlasov, [f, E]))
    assert found.functions == (f, E)
    assert all(not X[E].has(z) for X in (*found, *(family.generator for family in found.families)))
    (law, *_) = (family.generator for family in checked(conservation_laws(vlasov, [f, E])).families)
    divergence = sum(p.diff(s) for p, s in zip(law.current, law.variables, strict=True))
    assert is_zero(law.multipliers[0] * vlasov - divergence)


p, pp = Y.diff(x), Y.diff(x, 2)


@pytest.mark.parametrize(
    ("equation", "dimension"),
    [
        (w.diff(x) ** 2 + w.diff(y) ** 2 - 1, 10),
        (pp**2 - Y, 2),
        (pp**2 - (1 + p**2) ** 3, 3),
        (pp**3 + x * pp - p, 2),
        (sqrt(pp**2 + 1) - Y, 1),
        (exp(pp) - p, 2),
        (sp.log(pp) - Y, 2),
        (pp**a - Y, 2),
        (sp.atan(pp) - Y, 1),
    ],
    ids=str,
)
def test_equations_that_are_not_linear_in_their_leader(equation, dimension):
    assert checked(lie_symmetries(equation)).dimension == dimension


def test_a_repeated_factor_changes_nothing():
    assert lie_symmetries(pp**2).dimension == 8


def test_generalised_symmetries_and_laws_of_a_quadratic_equation():
    equation = u.diff(t) ** 2 - u.diff(x, 3) ** 2 - 1
    assert checked(lie_symmetries(equation, order=1)).dimension >= 3
    assert checked(conservation_laws(equation)).dimension == 0


def test_an_equation_that_cannot_be_solved_for_any_derivative():
    with pytest.raises(UnsupportedError, match="elementary inverse"):
        lie_symmetries(pp + sp.sin(pp) - Y)


def test_an_underdetermined_equation():
    assert checked(lie_symmetries(functions("z", x).diff(x) - pp**2)).dimension == 6


def test_leaders_that_refer_to_each_other():
    maxwell = [u.diff(x, 2) - v.diff(t, x), v.diff(t, 2) - u.diff(t, x)]
    leading = [u.diff(x, 2), v.diff(t, 2)]
    assert lie_symmetries(maxwell, leading=leading).dimension == lie_symmetries(maxwell).dimension == sp.oo
    with pytest.raises(UnsupportedError, match="circle"):
        lie_symmetries(maxwell, order=1, leading=leading)
