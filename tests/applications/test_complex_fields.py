"""A complex dependent variable, in every method of every result."""

import pytest
import sympy as sp
from support import is_zero
from sympy import Abs, I, conjugate

from sympy_syzint import (
    InputError,
    UnsupportedError,
    VectorField,
    conservation_laws,
    first_integrals,
    lie_symmetries,
)

t, x, e = sp.symbols("t x e", real=True)
u, v = (sp.Function(name)(t, x) for name in "uv")
CUBIC = I * u.diff(t) + u.diff(x, 2) + Abs(u) ** 2 * u


@pytest.fixture(scope="module")
def cubic():
    return lie_symmetries(CUBIC)


def test_the_linear_equation_conserves_probability():
    laws = conservation_laws(I * u.diff(t) + u.diff(x, 2) - sp.Function("V")(x) * u, u)
    assert any(sp.cancel(law.current[0] / (u * conjugate(u))).is_number for law in laws)


def test_a_complex_potential_absorbs_probability():
    laws = conservation_laws(CUBIC + sp.Function("V", complex=True)(x) * u, u)
    assert laws.dimension == 0


def test_what_stays_real():
    pair = [I * u.diff(t) + u.diff(x, 2) + u**2 * v, -I * v.diff(t) + v.diff(x, 2) + v**2 * u]
    assert lie_symmetries(pair).functions == (u, v)
    assert lie_symmetries((1 + I) * (u.diff(t) + u * u.diff(x) + u.diff(x, 3))).dimension == 4


def test_brackets_agree_with_the_table(cubic):
    fields, constants = cubic.generators, cubic.algebra().structure_constants
    for i, left in enumerate(fields):
        for j, right in enumerate(fields[:i]):
            rest = left.bracket(right) - sum(constants[i, j, k] * X for k, X in enumerate(fields))
            assert not any(rest.components)


def test_a_field_by_hand_may_leave_the_conjugate_out(cubic):
    assert cubic.admits({u: I * u}) and cubic.admits({u: I * u, conjugate(u): -I * conjugate(u)})
    assert cubic.admits({u: u}) is False and cubic.admits({u: I * u, conjugate(u): 0}) is False


def test_the_phase_leaves_the_density_alone(cubic):
    (phase,) = (X for X in cubic if X[t] == X[x] == 0)
    assert phase(Abs(u) ** 2) == 0 and is_zero(phase(Abs(u.diff(x)) ** 2))
    assert is_zero(phase(sp.re(u)) ** 2 + phase(sp.im(u)) ** 2 - u * conjugate(u))


@pytest.mark.parametrize("number", range(5))
def test_solitons_go_to_solutions(cubic, number):
    image = cubic.generators[number].transform({u: sp.sqrt(2) * sp.exp(I * t) / sp.cosh(x)}, e)[u]
    assert abs(CUBIC.subs(u, image).doit().subs({t: 0.3, x: -1.1, e: -0.7}).n()) < 1e-10


def test_standing_waves(cubic):
    reduction = cubic.reduce({t: 1, u: I * u})
    soliton = dict.fromkeys(reduction.unknowns, sp.sqrt(2) / sp.cosh(x))
    assert len(reduction.equations) == 2 and all(is_zero(q.subs(soliton)) for q in reduction.equations)


def test_the_modulus_of_a_rotating_amplitude_is_an_integral():
    a = sp.Function("a")(t)
    found = first_integrals(a.diff(t) - I * Abs(a) ** 2 * a)
    assert sp.cancel(found.generators[0] / (a * conjugate(a))).is_number


def test_a_table_keeps_the_field_complex_and_the_parameter_real():
    b = sp.Symbol("b")
    cases = lie_symmetries(u.diff(t) - (1 + I * b) * u.diff(x, 2) + Abs(u) ** 2 * u).cases()
    assert cases.complete and cases.at({b: 0}).dimension == 4
    with pytest.raises(InputError, match="real"):
        cases.at({b: I})


def test_an_ansatz_may_leave_the_conjugate_out():
    a, b = sp.symbols("a b")
    assert lie_symmetries(CUBIC, ansatz={x: 2 * b * t, u: I * (a + b * x) * u}).dimension == 2


def test_generators_are_real_beside_a_family():
    potential = sp.Function("v", real=True)(t, x)
    system = [I * u.diff(t) + u.diff(x, 2) - u * potential, potential.diff(x, 2) - Abs(u) ** 2]
    (scaling,) = (X for X in lie_symmetries(system) if X[t].has(t))
    images = scaling.transform({u: 6 / x**2, potential: 6 / x**2}, e)
    assert all(is_zero(equation.subs(images)) for equation in system)


def test_a_typed_field_keeps_the_modulus_apart_from_the_variable():
    z = sp.Symbol("z")
    X = VectorField((z,), (I * Abs(z) ** 2 * z,))
    bracket = VectorField((z,), (1,)).bracket(X)[z]
    assert is_zero(bracket - I * (z**2 + 2 * z * conjugate(z)))
    assert abs(X.flow(e)[z].subs({z: 1 + I, e: 0.3}).n() - ((1 + I) * sp.exp(0.6 * I)).n()) < 1e-9


def test_which_variables_are_complex():
    p, q = (sp.Function(name)(t) for name in "pq")
    assert conjugate(p) in lie_symmetries([p.diff(t, 2) + I * p, q.diff(t, 2) - p.diff(t)]).functions
    equation = u.diff(t) - u.diff(x, 2) - sp.re(u) * sp.sign(u) - sp.im(u)
    assert conjugate(u) in lie_symmetries(equation).functions


def test_the_real_point_of_a_complex_condition_is_a_case():
    a, b = sp.symbols("a b")
    cases = lie_symmetries(I * u.diff(t) + u.diff(x, 2) + (a + I * b) * u**2 * conjugate(u)).cases()
    assert cases.at({a: 0, b: 0}).dimension == sp.oo


def test_the_root_of_a_negative_parameter_is_imaginary():
    root = sp.sqrt(sp.Symbol("a", negative=True))
    assert lie_symmetries(u.diff(t) - root * u.diff(x, 2) - I * Abs(u) ** 2 * u).dimension == 5


def test_what_is_not_real_is_said_or_refused(cubic):
    w = sp.Function("w")(x)
    found = lie_symmetries(w.diff(x, 2) - I * sp.Symbol("a") * w)
    assert found.dimension == 7 and not found.is_real and "no real basis" in str(found)
    with pytest.raises(InputError, match="real parameter"):
        cubic.generators[2].transform({u: sp.exp(I * t)}, I)


def test_the_derivative_of_a_shifted_modulus_leaves_a_variable_real():
    found = lie_symmetries(u.diff(t) - (Abs(u - 1) * u.diff(x)).diff(x))
    assert (found.dimension, found.functions) == (4, (u,))  # the porous medium equation in u - 1


def test_each_variable_is_real_or_complex_in_all_equations():
    found = lie_symmetries([I * u.diff(t) + u.diff(x, 2) - u * v, v.diff(t) + (Abs(v) * v).diff(x)])
    assert (found.dimension, found.functions) == (5, (u, v, conjugate(u)))
    first = u.diff(t) - u.diff(x, 2) + u**2 * conjugate(u) + u * v
    found = lie_symmetries([first, v.diff(t) - v.diff(x, 2) - (Abs(u) ** 2).diff(x, 2)])
    assert (found.dimension, found.functions) == (4, (u, v, conjugate(u)))


def test_a_modulus_in_a_denominator_leaves_an_equation_real():
    saturated = Abs(u) ** 2 / (1 + Abs(u) ** 2)
    laws = conservation_laws(
        [I * u.diff(t) + u.diff(x, 2) - v * u, v.diff(t) - saturated.diff(x, 2)], order=0
    )
    assert (laws.dimension, laws.functions) == (3, (u, v, conjugate(u)))  # of |u|**2, v and x*v


@pytest.mark.parametrize("part", [sp.im(u), sp.im(u) ** 2, sp.re(u)], ids=str)
def test_a_part_beside_the_derivative_of_a_modulus_is_the_users_own(part):
    assert conjugate(u) in lie_symmetries(u.diff(t) - u.diff(x, 2) - part * (Abs(u) ** 2).diff(x)).functions


def test_a_change_of_phase_keeps_the_modulus_of_a_square():
    phase = VectorField((u, conjugate(u)), (I * u, -I * conjugate(u)))
    assert abs(sp.N(phase(Abs(u**2)).subs(u, 1 + 2 * I))) < 1e-12


def test_a_given_function_of_the_field_is_not_real_if_its_conjugate_occurs():
    with pytest.raises(UnsupportedError, match="complex function"):
        conservation_laws(I * u.diff(t) + u.diff(x, 2) + conjugate(sp.Function("K")(Abs(u) ** 2)) * u, u)


def test_the_root_of_what_is_always_negative_is_imaginary():
    t, x, a = sp.symbols("t x a")
    w = sp.Function("w")(t, x)
    assert (
        lie_symmetries(w.diff(t) - sp.sqrt(-(a**2) - 1) * w.diff(x, 2) - I * w * Abs(w) ** 2).dimension == 5
    )


def test_an_equation_in_a_complex_variable_has_no_conjugate():
    z = sp.Symbol("z", complex=True)
    w = sp.Function("w")(z)
    assert lie_symmetries(w.diff(z, 2) - w**2).dimension == 2


def test_a_given_function_is_complex_at_all_of_its_arguments():
    t, x = sp.symbols("t x")
    w, f = sp.Function("w")(t, x), sp.Function("f")
    equation = I * w.diff(t) + w.diff(x, 2) + f(x) * Abs(w) ** 2 * w + (f(t) + conjugate(f(t))) * w
    assert conservation_laws(equation, w).dimension == 0
