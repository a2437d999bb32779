"""Answers are short, real where they can be, and in the user's own functions."""

import math

import pytest
import sympy as sp
from support import solved

from sympy_syzint import conservation_laws, killing_tensors, killing_vectors, pdsolve_system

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


a, b, r, phi = sp.symbols("a b r phi")
u, f = sp.Function("u")(x, y), sp.Function("f")


def arguments(solution):
    return {argument for item in solution.free for argument in item.args}


def test_free_functions_take_the_simplest_arguments():
    w = sp.Function("w")(r, phi)
    polar = solved(w.diff(r, 2) + w.diff(r) / r + w.diff(phi, 2) / r**2)
    assert arguments(polar) == {r * sp.exp(sp.I * phi), r * sp.exp(-sp.I * phi)}
    assert not any(
        own.has(sp.sqrt(x * y)) for own in arguments(solved(x**2 * u.diff(x, 2) - y**2 * u.diff(y, 2)))
    )


def test_the_biharmonic_equation_has_no_derivative_of_a_free_function():
    solution = solved(u.diff(x, 4) + 2 * u.diff(x, 2, y, 2) + u.diff(y, 4))
    assert len(solution.free) == 4 and not solution[u].has(sp.Derivative)


def test_the_triharmonic_equation_has_six_free_functions():
    laplacian = sum(sp.binomial(3, k) * u.diff(x, 2 * k, y, 6 - 2 * k) for k in range(4))
    assert len(solved(laplacian).free) == 6


def test_an_equation_that_is_not_integrated_prints_in_its_own_unknown():
    solution = pdsolve_system(u.diff(y) - u.diff(x, 2))
    assert "u_xx" in str(solution) and "F1" not in str(solution) + sp.latex(solution)
    assert solution[u] == solution.free[0]


def test_float_input_prints_floats_and_stays_exact():
    for solution in (
        pdsolve_system(p.diff(t, 2) + 0.3 * p.diff(t) + 2.5 * p),
        pdsolve_system(p.diff(t) + p, ics={p.subs(t, 0): 0.15}),
    ):
        assert "0.15" in str(solution) and "0.15" in sp.latex(solution) and "sqrt" not in str(solution)
        assert not solution[p].has(sp.Float) and solution.verify()


@pytest.mark.parametrize("source", [(t + a) * sp.exp(t**3) / (t + 1), (t + 1) * f(t) + f(t) ** 2 / (t + 2)])
def test_integrals_stay_whole(source):
    assert len(solved(p.diff(t) + p - source, [p])[p].atoms(sp.Integral)) == 1


@pytest.mark.parametrize(
    ("source", "function"),
    [(sp.exp(b * t - t**2), sp.erf), (sp.sin(t) ** 2 / t**2, sp.Si), (1 / (1 + sp.sin(t)), sp.cos)],
)
def test_known_integrals_are_recognised(source, function):
    value = solved(p.diff(t) - source)[p]
    assert value.has(function) and not value.has(sp.Integral)


@pytest.mark.parametrize("variable", [x, y])
def test_a_characteristic_is_followed_along_the_variable_of_the_source(variable):
    value = solved(u.diff(x) + u.diff(y) - sp.exp(variable**3))[u]
    assert value.atoms(sp.Integral) == {sp.Integral(sp.exp(variable**3), variable)}


def test_functions_of_sums_and_complex_exponentials_come_back():
    assert {
        w.args[0] for w in solved(u.diff(x) + u.diff(y) - sp.cos(x - y) * u)[u].atoms(sp.sin, sp.cos)
    } == {x - y}
    found = killing_vectors(sp.Matrix([[1, sp.cos(x - y)], [sp.cos(x - y), 1]]), [x, y])
    assert all(sp.denom(c) in (1, sp.sin(x - y)) for X in found for c in X.components) and found.verify()
    assert solved(u.diff(x) + 2 * u.diff(y) - sp.cosh(x + y) * u)[u].has(sp.sinh(x + y))
    forced = solved(p.diff(t) + a * p - sp.exp(sp.I * b * t))
    assert not forced[p].has(sp.sin, sp.cos) and sp.count_ops(forced[p]) < 15


def test_a_root_goes_back_into_the_denominator():
    solution = solved(u.diff(x) - (a * y**2 - b * x**v) * u.diff(y))
    assert all(solution[u].count(call) == 1 for call in solution[u].atoms(sp.besselk) if call.args[0].is_Add)
    assert len(str(solution[u])) < 700


def test_long_answers_print_with_names_for_what_they_repeat():
    w, c = sp.Function("w")(t), sp.Symbol("c")
    solution = solved([p.diff(t) + b * w - c * q, q.diff(t) - a * w + c * p, w.diff(t) - a * q - b * p])
    assert "\nwith\n" in str(solution) and len(str(solution)) < len(str(list(solution))) / 2
    assert "w_{1}" in sp.latex(solution) and sp.pretty(solution) and not solution[p].has(sp.Symbol("w1"))


def test_assumptions_that_others_imply_are_dropped():
    nonzero = pdsolve_system([f(t) * p, f(t).diff(t) * q], [p, q]).nonzero
    assert f(t).diff(t) in nonzero and f(t) not in nonzero


def test_carters_tensor_is_short_beside_the_metric():
    m, e, sin = *sp.symbols("m e"), sp.sin(y)
    rho, delta = r**2 + a**2 * sp.cos(y) ** 2, r**2 - 2 * m * r + a**2 + e**2
    time, angle = sp.Matrix([1, 0, 0, -a * sin**2]), sp.Matrix([a, 0, 0, -(r**2 + a**2)])
    metric = (sin**2 * angle * angle.T - delta * time * time.T) / rho + sp.diag(0, rho / delta, rho, 0)
    found = killing_tensors(metric, [t, r, y, phi])
    p_t, _, p_y, p_phi = found.momenta
    carter = p_y**2 + p_phi**2 / sin**2 + (a * sin) ** 2 * (p_t**2 + found.first_integral(found.reducible[0]))
    point = {s: sp.Rational(k + 2, 7) for k, s in enumerate(sorted(carter.free_symbols, key=str))}
    assert abs((found.first_integral(found.new[0]) - carter).subs(point).evalf()) < 1e-12
    assert len(next(line for line in str(found).splitlines() if "K5" in line)) < 100


@pytest.mark.slow
def test_coupled_oscillators_with_twelve_parameters_fit_on_a_screen():
    A, B, C = (sp.Matrix(2, 2, sp.symbols(f"{name}1:3(1:3)")) for name in "abc")
    z = sp.Matrix([p, q])
    assert len(str(solved(A * z.diff(t, 2) + B * z.diff(t) + C * z))) < 2000
