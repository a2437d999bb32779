"""Results that are right only in part must say so, and negative verdicts need evidence."""

import pytest
import sympy as sp
from support import a, b, functions, is_zero, t, x

from sympy_syzint import (
    InputError,
    InputTypeError,
    UnsupportedError,
    VectorField,
    conservation_laws,
    first_integrals,
    killing_tensors,
    killing_vectors,
    lie_symmetries,
)

u, w = functions("u w", t, x)
y, (p, q) = functions("y", x), functions("p q", t)
Y, v, e = sp.symbols("y v e")
K = sp.Function("K")


def test_a_finite_family_is_not_left_out_of_the_algebra():
    pinney = lie_symmetries(y.diff(x, 2) + K(x) * y - y**-3, y)
    assert pinney.dimension == 3
    with pytest.raises(UnsupportedError, match="families"):
        pinney.algebra()
    assert "left out" in str(lie_symmetries(u.diff(t) - u.diff(x, 2)).algebra())


@pytest.mark.parametrize(
    "rest",
    [
        -x * y,
        y.diff(x) / x + y,
        2 * x * y.diff(x),
        sp.Symbol("X1") * y.diff(x) + y,
        sp.IndexedBase("k")[0] * y,
    ],
    ids=str,
)
def test_linear_equations_of_second_order_have_a_simple_algebra(rest):
    algebra = lie_symmetries(y.diff(x, 2) + rest).algebra()
    assert algebra.is_semisimple and algebra.killing_form.shape == (8, 8)


def test_labels_avoid_the_users_names():
    metric = (x**2 + sp.Symbol("K1") * Y**4) * sp.eye(2)
    assert "KK1 = " in str(killing_tensors(metric, [x, Y]))
    assert "XX1 = " in str(killing_vectors(sp.eye(2), sp.symbols("X1 X2")))
    assert "II1 = " in str(first_integrals(p.diff(t, 2) + sp.Symbol("I1") * p**3))


@pytest.mark.parametrize(
    ("equation", "dimension"),
    [
        (y.diff(x, 2) - sp.Abs(x * y.diff(x)), 2),
        (y.diff(x, 2) - sp.Abs(y.diff(x) ** 2 - 1), 2),
        (sp.sqrt(y.diff(x, 2) + 2) - y.diff(x, 2), 8),
        (sp.sqrt(y.diff(x, 2) + 1) - y.diff(x, 2), 8),
        (y.diff(x, 2) + sp.Abs(y.diff(x, 2)) / 2 - 1, 8),
        (u.diff(t) - (u ** (-4 / 3) * u.diff(x)).diff(x), 5),
        (u.diff(t) - (x**4 * (u.diff(x) + u ** (4 / 3))).diff(x) / x**2, 3),
    ],
    ids=str,
)
def test_dimensions_with_roots_and_floats(equation, dimension):
    found = lie_symmetries(equation)
    assert (found.dimension, found.branch) == (dimension, None)


def test_a_constant_source_keeps_six_generators():
    assert len(lie_symmetries(u.diff(t) - u.diff(x, 2) - 1).generators) == 6


def test_a_chosen_branch_is_named():
    for found in (
        lie_symmetries(u.diff(t) * u.diff(x)),
        first_integrals(y.diff(x) ** 2 + y**2 - 1),
        first_integrals(p.diff(t, 2) + sp.sign(p)),
    ):
        assert found.branch and found.branch in str(found)


def test_an_ansatz_with_a_kernel_does_not_inflate_the_dimension():
    ansatz = {y: sp.Function("f")(x) + K(x, Y)}
    assert lie_symmetries(y.diff(x, 2) - y, ansatz=ansatz).dimension == 3


def test_a_nonlinear_leader_loses_no_laws():
    assert conservation_laws(u.diff(t) ** 2 - u.diff(x) ** 2 - 1, order=2).dimension == sp.oo


def test_an_identity_between_equations_is_no_law():
    system = [w.diff(x) - u, w.diff(t) + u**2 / 2 + u.diff(x, 2), u.diff(t) + u * u.diff(x) + u.diff(x, 3)]
    laws = conservation_laws(system)
    assert laws.dimension == 2 and len(laws.trivial) == 1


def test_kdv_as_a_system_keeps_its_energy():
    laws = conservation_laws([u.diff(t) + u * u.diff(x) + w.diff(x), w - u.diff(x, 2)], order=1)
    assert any(sp.cancel(law.multipliers[0] / (u**2 + 2 * w)).is_number for law in laws)


def test_a_function_of_fewer_variables_loses_no_laws():
    A = functions("A", t)
    laws = conservation_laws([u.diff(t) + A * u * u.diff(x) + u.diff(x, 3), A.diff(t)], [u, A])
    assert len([f for f in laws.families if f.generator.multipliers[0].has(A)]) >= 3


def test_the_families_of_liouvilles_equation_are_admitted():
    found = lie_symmetries(u.diff(t, x) - sp.exp(u), order=1)
    assert [found.admits(family.generator) for family in found.families] == [True, True]
    with pytest.raises(UnsupportedError, match="generalised"):
        found.families[0].generator.flow(e)


def test_a_symbol_stands_for_the_coordinate_of_its_name():
    plane = killing_vectors(sp.eye(2), [x, Y])
    twins = sp.symbols("x y", real=True)
    assert plane.admits({x: twins[0], Y: twins[1]}) is False and plane.admits({x: -twins[1], Y: twins[0]})


def test_fields_in_indexed_coordinates_and_with_fewer_arguments():
    X = sp.IndexedBase("X")
    assert VectorField((X[0], X[1]), (X[1], 1))(X[0] ** 2) == 2 * X[0] * X[1]
    f, E = sp.Function("f")(t, x, v), sp.Function("E")(t, x)
    assert VectorField((t, x, v, *sp.symbols("f E")), (0, t, 1, 0, 0))(v * E) == E
    assert lie_symmetries(f.diff(t) + v * f.diff(x) + E * f.diff(v), [f, E]).admits({t: t, x: x, E: -E})


def test_a_flow_keeps_its_sign_and_direction():
    image = VectorField((x, Y), (1 + x**2, x * Y)).flow(e)[Y]
    assert is_zero(image - Y / (sp.cos(e) - x * sp.sin(e)))
    r = sp.sqrt(x**2 + Y**2)
    with pytest.warns(UserWarning, match="part of the orbits"):  # The formula goes on through the origin.
        assert VectorField((x, Y), (x / r, Y / r)).flow(5)[x].subs({x: 3, Y: 4}) == 6


def test_reductions_have_no_false_and_no_lost_solutions():
    reduction = lie_symmetries(u.diff(t) - u.diff(x, 2) / (1 + u.diff(x) ** 2)).reduce({x: -u, u: x})
    assert sp.cancel(reduction.equations[0] / (reduction.unknowns[0].diff(t) + 2)).is_number
    reduction = lie_symmetries(u.diff(t) - u.diff(x, 2) - u**2).reduce([{t: 1}, {t: 2 * t, x: x, u: -2 * u}])
    roots = sp.solve(reduction.equations[0], reduction.unknowns[0])
    assert {reduction.ansatz[u].subs(reduction.unknowns[0], root) for root in roots} == {0, -6 / x**2}


def test_a_first_integral_is_not_made_the_new_variable():
    assert list(lie_symmetries([p.diff(t), q.diff(t) - p]).reduce({t: 1}).variables.values()) == [q]
    with pytest.raises(InputError, match="along itself"):
        lie_symmetries(y.diff(x) - y / x).reduce({x: x, y: y})


def test_the_poles_of_an_arctangent_are_assumed_away():
    assert b in first_integrals(y.diff(x, 2) + a * y.diff(x) + b * y).nonzero
    assert first_integrals([p.diff(t) + p * q, q.diff(t) - p**2]).verify().sound


def test_misused_fields_get_clear_errors():
    X = VectorField((x, Y), (1, x))
    with pytest.raises(InputError, match="different coordinates"):
        X.bracket(VectorField((x, t), (1, x)))
    with pytest.raises(InputTypeError, match="mapping"):
        X.transform([x], e)
    with pytest.raises(InputError, match="one component"):
        VectorField((x, Y), (1,))


def test_a_nonlinear_integrability_condition_is_kept():
    found = lie_symmetries([u.diff(t) - u.diff(x, 2), u.diff(t) - u * u.diff(x)])  # Only constants solve it.
    assert found.admits({u: u**2}) and found.admits({u: t * u + x}) is False


def test_a_system_that_splits_is_not_called_inconsistent_or_answered_in_part():
    rigid = [u.diff(t) ** 2 + w.diff(t) ** 2 - 1, u.diff(x) ** 2 + w.diff(x) ** 2 - 1]
    with pytest.raises(UnsupportedError, match="branches"):
        lie_symmetries([*rigid, u.diff(t) * w.diff(x) - u.diff(x) * w.diff(t) - 1])
    with pytest.raises(UnsupportedError, match="branch"):
        lie_symmetries([(y.diff(x) - 1) * (y.diff(x, 2) - 1), y.diff(x, 3) + y.diff(x, 2)])
    with pytest.raises(InputError, match="unless one of these vanishes: a"):
        lie_symmetries([u.diff(t) - u.diff(x) ** 2, u.diff(x, 2) - a * x])


@pytest.mark.parametrize(
    "equation", [sp.sin(y.diff(x, 2)) - sp.S.Half, u.diff(t) - sp.Abs(u) * u.diff(x) - u.diff(x, 2)], ids=str
)
def test_one_inverse_and_one_sign_are_branches(equation):
    assert lie_symmetries(equation).branch


def test_admits_follows_the_branch_and_reads_jet_symbols():
    found = lie_symmetries(u.diff(t) * u.diff(x), leading=[u.diff(x)])
    assert all(found.admits(family.generator) for family in found.families)
    heat, (first, second) = lie_symmetries(u.diff(t) - u.diff(x, 2)), sp.symbols("u_x u_xx")
    assert heat.admits({u: 2 * t * second + x * first}) and heat.admits({u: first**2}) is False
    assert heat.admits(heat.families[0].generator) is not False


def test_typed_fields_prolong_and_conjugate():
    U = sp.Symbol("u")
    assert is_zero(VectorField((x, y), (-y, x))(y.diff(x)) - 1 - y.diff(x) ** 2)
    assert is_zero(VectorField((t, x, U), (0, 0, sp.I * U))(u * sp.conjugate(u)))
    with pytest.raises(UnsupportedError, match="integrand"):
        VectorField((t, x, U), (0, 0, U))(sp.Integral(u**2, (x, 0, 1)))
    with pytest.warns(UserWarning, match="keeps its sign"):
        VectorField((x, Y), (1, sp.Abs(x - 20))).flow(e)


def test_a_finite_part_beside_an_infinite_family_is_not_left_out():
    with pytest.raises(UnsupportedError, match="families"):
        lie_symmetries(u.diff(t) - u.diff(x, 2) - K(t) * x**2 * u, u).algebra()


def test_polynomial_integrals_include_the_variables_at_rest():
    assert first_integrals([p.diff(t, 2), q.diff(t, 2)], degree=1).complete


@pytest.mark.parametrize(
    "inner", [y.diff(x) ** 2 + sp.pi - 3, y.diff(x) ** 2 - a, y.diff(x) + sp.sqrt(2)], ids=str
)
def test_a_sign_that_is_not_shown_to_change_is_kept_and_named(inner):
    found = lie_symmetries(y.diff(x, 2) - sp.Abs(inner))
    assert found.dimension in (8, None) and found.branch


def test_a_flow_with_a_root_is_right_far_from_the_origin():
    image = VectorField((x, Y), (x, sp.sqrt(x**4 - 16 * x**2))).flow(e)[Y]
    assert abs(image.subs({x: -5, Y: 0, e: 0.1}).n() - 1.796) < 1e-3


def test_a_field_refuses_values_at_other_points():
    for expr in (u.diff(x).subs(x, 0), sp.Derivative(u, (x, a))):
        with pytest.raises(UnsupportedError):
            VectorField((t, x, sp.Symbol("u")), (0, 0, 1))(expr)


def test_an_energy_with_a_power_of_a_modulus_holds_for_both_signs():
    (energy,) = first_integrals(p.diff(t, 2) + sp.Abs(p) ** a * p).generators
    values = [energy.subs({p.diff(t): 1, a: 1}).subs(p, place) for place in (2, -2)]
    assert values[0] == values[1]


def test_polynomial_integrals_are_taken_from_families_too():
    assert len(first_integrals([p.diff(t, 2) + p**3, q.diff(t)], degree=2).generators) == 2


def test_currents_and_products_list_what_they_divide_by():
    assert a + 1 in conservation_laws(u.diff(t) + u**a * u.diff(x) - u.diff(x, 2)).nonzero
    assert a in killing_tensors(sp.Matrix([[a, b], [b, 1]]), [x, Y]).nonzero


def test_a_derivative_does_not_print_as_a_parameter_does():
    assert "u_x(t, x)" in str(conservation_laws(u.diff(t) + sp.Symbol("u_x") * u * u.diff(x) + u.diff(x, 3)))


@pytest.mark.parametrize(
    ("equation", "dimension"),
    [
        (1 / sp.sqrt(u.diff(t) ** 2 + u.diff(x) ** 2) - 1, 10),
        (1 / sp.sqrt(y.diff(x, 2)) - 1, 8),
        (y.diff(x, 2) - x * sp.sqrt(1 - y.diff(x, 2) ** 2), 8),
        (y.diff(x, 2) * sp.Abs(y.diff(x, 2)) - 1, 8),
        (u.diff(t) * sp.Abs(u.diff(t)) - u.diff(x, 2) * sp.Abs(u.diff(x, 2)), sp.oo),
    ],
    ids=str,
)
def test_poles_and_false_roots_of_a_cleared_radical_do_not_count(equation, dimension):
    assert lie_symmetries(equation).dimension == dimension


def test_a_reduction_keeps_true_factors_and_drops_those_of_the_section():
    system = lie_symmetries([u.diff(t) + u * u.diff(x), w.diff(t) + u * w.diff(x)])
    reduction = system.reduce({t: 1, w: u})
    profiles = sp.solve([reduction.ansatz[u] - 1, reduction.ansatz[w] - t + x], reduction.unknowns, dict=True)
    assert all(is_zero(equation.subs(profiles[0])) for equation in reduction.equations)
    ode = (y.diff(x, 2) + y) * sp.sin(x) ** 3 - (y.diff(x) * sp.sin(x) - y * sp.cos(x)) ** 3
    (equation,) = lie_symmetries(ode).reduce({x: y * sp.sin(x), y: y**2 * sp.cos(x)}).equations
    assert not equation.has(sp.sin, sp.cos)


def test_a_typed_field_may_leave_an_independent_variable_out():
    assert is_zero(VectorField((x, u), (t, 1))(u.diff(t) + u * u.diff(x)))


def test_a_real_solution_stays_real_under_a_flow():
    shift = VectorField((t, x, sp.Symbol("u")), (0, 1, 0))
    image = shift.transform({u: sp.log(x**2 / t) + sp.log(t)}, e)[u]
    assert abs(image.subs({t: 2, x: 3, e: 1}).n() - sp.log(4.0)) < 1e-12


@pytest.mark.parametrize(
    "equation",
    [y.diff(x, 2) + sp.Abs(y.diff(x, 2)) / 2 + y + 10, u.diff(x) ** a * (u.diff(t) - u.diff(x, 2))],
    ids=str,
)
def test_a_distant_kink_and_a_symbolic_power_are_branches(equation):
    assert lie_symmetries(equation).branch


def test_admits_keeps_the_leaders_of_the_solve():
    found = lie_symmetries(u.diff(x, 2) * (u.diff(t) - u.diff(x, 2)), leading=[u.diff(x, 2)])
    assert found.admits({u: 2 * t + x**2}) is False


def test_a_function_is_not_inverted_outside_its_range():
    with pytest.raises(UnsupportedError):
        lie_symmetries(sp.atan(y.diff(x, 2)) - 2)


def test_a_current_that_jumps_with_a_sign_is_said_to():
    assert conservation_laws(u.diff(t) - u.diff(x, 2) - sp.Abs(u.diff(x))).branch


def test_a_degree_restricts_only_the_multipliers_of_the_users_equations():
    system = [u.diff(t) + p * u.diff(x), p.diff(t)]
    assert conservation_laws(system, [u, p], degree=1).dimension == 4
    assert conservation_laws(system, [u, p], ansatz=[a + b * u, 0]).dimension == 2


def test_names_that_would_meet_are_kept_apart_or_refused():
    shift = VectorField((t, x, sp.Symbol("u")), (0, 1, 0))
    moved = shift.transform({u: sp.Sum(sp.sin(a * x), (a, 1, 2))}, a)[u]
    assert sp.expand(moved.doit() - sp.sin(x - a) - sp.sin(2 * x - 2 * a)) == 0
    with pytest.raises(InputError, match="removeO"):
        shift.transform({u: x + sp.O(x**3)}, e)
    twins = sp.Dummy("x"), sp.Dummy("x")
    with pytest.raises(UnsupportedError, match="same name"):
        killing_vectors(sp.diag(1, twins[0] ** 2), twins).admits({twins[1]: 1})


def test_a_new_variable_is_free_of_the_unknown_where_it_can_be():
    z = sp.Symbol("z")
    h = sp.Function("h")(t, x, z)
    heat = lie_symmetries(h.diff(t) - h.diff(x, 2) - h.diff(z, 2))
    for fields in ([{z: 1}, {t: 1, x: 1, h: 1}], [{t: 1, h: h}, {x: 1, z: 1, h: h}]):
        reduction = heat.reduce(fields)
        assert not sp.Tuple(*reduction.variables.values()).has(h)
        assert "without" not in str(reduction)
    assert "without the solutions" in str(lie_symmetries(u.diff(t) + u * u.diff(x)).reduce({t: 1, x: u}))


def test_a_reduction_to_constants_keeps_the_dispersion_relation():
    reduction = lie_symmetries(u.diff(t) - u.diff(x, 2)).reduce([{t: 1, u: a * u}, {x: 1, u: b * u}])
    (equation,) = reduction.equations
    assert equation != 0 and is_zero(equation.subs(a, b**2))


@pytest.mark.parametrize("speed", [sp.Rational(1, 10), sp.Rational(1, 1000), sp.Integer(500)])
def test_a_flow_is_checked_on_the_time_scale_of_its_field(speed):
    flow = VectorField((x, Y), (speed * (1 + x**2), speed * x)).flow(e)
    angle = -sp.Rational(17, 10)
    right = sp.log((1 + sp.tan(angle + sp.atan(4)) ** 2) / 17) / 2
    assert abs((flow[Y].subs({x: 4, Y: 0, e: angle / speed}) - right).n()) < 1e-9


def test_a_table_does_not_cover_values_that_make_a_real_root_complex():
    table = conservation_laws(sp.I * u.diff(t) + u.diff(x, 2) + sp.sqrt(a) * sp.Abs(u) ** 2 * u).cases()
    assert table.at({a: 4}).dimension == 1
    assert table.at({a: -1}).status == "undecided"


def test_fields_refuse_what_is_not_local_or_not_explicit():
    with pytest.raises(UnsupportedError, match="local"):
        VectorField((u,), (u.diff(x),))(u.subs(x, 0))
    boost = lie_symmetries(u.diff(t) + u * u.diff(x) + u.diff(x, 3)).generators[2]
    with pytest.raises(InputError, match="implicit"):
        boost.transform({u: K(x - t * u)}, e)
    with pytest.raises(InputTypeError, match="difference"):
        boost(sp.Eq(u.diff(t), u))


def test_a_metric_with_a_kink_names_its_branch():
    assert "sign" in killing_vectors(sp.diag(1, sp.exp(-2 * sp.Abs(x))), [x, Y]).branch


def test_a_derivative_at_another_point_is_refused():
    with pytest.raises(InputError, match="other arguments"):
        lie_symmetries(u.diff(t) - u.diff(x, 2) - u * u.diff(x).subs(x, 0))
    with pytest.raises(InputError, match="other arguments"):
        first_integrals(q.diff(t, 2) + q.diff(t).subs(t, t - 1))


@pytest.mark.parametrize("m", [2.01, 1.005, 1.999])
def test_the_noise_in_a_small_float_exponent_loses_no_symmetry(m):
    assert lie_symmetries(u.diff(t) - (u**m).diff(x, 2)).dimension == 4


def test_moving_points_keeps_partial_derivatives_partial():
    moved = VectorField((t, x, v), (0, t, 0)).transform({v: K(t, x).diff(t)}, e)[v]
    assert is_zero(moved.replace(K, sp.Lambda((t, x), t**2 * x)).doit() - 2 * t * (x - e * t))
    image = VectorField((x, Y, v), (Y, 0, K(x, Y).diff(Y))).flow(e)[v]
    assert is_zero(image.replace(K, sp.Lambda((x, Y), x * Y)).doit() - (v + e * x + e**2 * Y / 2))
    wave = lie_symmetries(u.diff(t) - u.diff(x, 2) - (K(x - t) * u**2).diff(x), u).reduce({t: 1, x: 1})
    assert not sp.Tuple(*wave.equations).has(x, t)


@pytest.mark.parametrize("kind", [sp.Sum, sp.Integral])
def test_a_bound_variable_captures_no_parameter_of_a_field(kind):
    solution = kind(a * x**2, (a, 1, 3))
    moved = VectorField((x, v), (a, 0)).transform({v: solution}, e)[v]
    assert is_zero(moved.doit() - solution.doit().subs(x, x - a * e))


def test_a_closed_form_does_not_swallow_the_branch_where_it_fails():
    table = lie_symmetries(u.diff(t) - u * u.diff(x) - K(t) * u.diff(x, 2), u).cases()
    case = table.at({K: sp.Lambda(t, sp.exp(1 / t))})
    assert case.dimension == 3 and K not in case.values
    assert [table.at({K: sp.Lambda(t, value)}).dimension for value in (t, sp.exp(t), 1, t**2 + t)] == [
        3,
        3,
        5,
        2,
    ]


def test_two_derivatives_never_print_alike():
    xx = sp.Symbol("xx")
    h = sp.Function("h")(x, xx)
    text = str(conservation_laws(h.diff(xx) - h.diff(x, 3) - h * h.diff(x), order=2))
    assert "h_x_x" in text and "h_xx" in text


def test_the_reciprocal_of_a_large_float_is_exact():
    assert killing_vectors(sp.diag(1, 6.371e6**2 * sp.sin(x / 6.371e6) ** 2), [x, Y]).dimension == 3
    wave = lie_symmetries(u.diff(t, 2) - 3e8**2 * u.diff(x, 2))
    assert wave.admits({t: x / 3e8, x: 3e8 * t})


def test_an_algebra_with_parameters_says_that_they_are_generic():
    metric = sp.eye(2) / (1 + a * (x**2 + Y**2)) ** 2
    assert "generic" in str(killing_vectors(metric, [x, Y]).algebra())
    assert "generic" not in str(killing_vectors(metric.subs(a, 1), [x, Y]).algebra())


def test_a_derivative_does_not_print_as_another_unknown():
    speed = sp.Function("u_x")(t, x)
    equations = [u.diff(t) + speed * u.diff(x) - u.diff(x, 2), speed.diff(t) + u.diff(x) - speed.diff(x, 2)]
    assert "Derivative(u, x) d/du" in str(lie_symmetries(equations, order=1))


def test_a_long_float_warns_that_relations_are_lost():
    with pytest.warns(UserWarning, match="relation"):
        lie_symmetries(u.diff(t) - 0.12345678912345678 * (x**2 * u.diff(x)).diff(x) / x**2)


@pytest.mark.parametrize("potential", [sp.hankel1(0, x), sp.Ynm(1, 1, 1, x)])
def test_a_complex_special_function_absorbs_probability(potential):
    equation = sp.I * u.diff(t) + u.diff(x, 2) + potential * u + sp.Abs(u) ** 2 * u
    assert conservation_laws(equation, timeout=20).dimension == 0


def test_a_complex_number_in_disguise_is_not_taken_for_real():
    with pytest.raises(UnsupportedError, match="conjugate"):
        lie_symmetries(u.diff(t) - sp.acos(2) * (u.diff(x, 2) + sp.Abs(u) ** 2 * u))
    assert lie_symmetries(u.diff(t) - sp.besselj(0, 1) * u.diff(x, 2) - u**3).functions == (u,)


def test_an_implicit_solution_in_the_plain_symbol_is_refused():
    with pytest.raises(InputError, match="implicit"):
        VectorField((t, x, v), (0, t, 1)).transform({v: x - v * t}, e)


def test_no_case_comes_twice():
    table = lie_symmetries(sp.I * u.diff(t) + u.diff(x, 2) + K(t) * sp.Abs(u) ** 2 * u, u).cases()
    assert sum(K in case.values and case.values[K](t) == 0 for case in table) == 1
    assert table.at({K: sp.Lambda(t, 0)}).dimension == sp.oo


def test_a_modulus_inside_a_function_names_its_branch():
    assert lie_symmetries(y.diff(x, 2) - sp.exp(sp.Abs(y.diff(x)))).branch


@pytest.mark.parametrize("force", [sp.sqrt(a * y), sp.Abs(a * y.diff(x)) * y.diff(x)])
def test_a_root_vanishes_with_its_parameter(force):
    assert lie_symmetries(y.diff(x, 2) - force).cases().at({a: 0}).dimension == 8


def test_a_symbolic_power_may_meet_the_root_of_a_power():
    laws = conservation_laws(u.diff(t) - u.diff(x, 2) - (1 + u**2) ** a + sp.sqrt((1 + u**2) ** 7))
    assert any(own.subs(a, sp.Rational(7, 2)) == 0 for own in laws.nonzero)


def test_the_functions_of_an_ansatz_may_be_dependent():
    found = lie_symmetries(y.diff(x, 2) - a * y.diff(x), ansatz={y: b * sp.exp(a * x) + e})
    assert found.cases().at({a: 0}).dimension == 1
    with pytest.raises(UnsupportedError, match="dependent"):
        lie_symmetries(y.diff(x, 2), ansatz={y: a * sp.erf(x) + b * sp.erfc(x) + e})


def test_a_value_enters_a_derivative_in_its_parameter():
    table = lie_symmetries(y.diff(x, 2) - (a - 1) * K(a).diff(a) * y**2, y).cases(on=[a])
    assert table.at({a: 1}).dimension == 8


def test_a_common_factor_of_an_equation_keeps_its_row():
    d = [y.diff(x, k) for k in range(4)]
    table = lie_symmetries(d[3] + a * d[1] * d[2] / y + d[1] ** 3 / y**2 + b * d[2] ** 2 / d[1]).cases()
    assert [table.at({a: k, b: -3}).dimension for k in (0, 3)] == [5, 7]


def test_no_row_divides_by_a_hidden_zero():
    factor = a**2 - 2 * a - 1
    table = lie_symmetries(y.diff(x, 2) - (factor * b - 1) * y**2 - factor * x * y**3).cases()
    assert 8 not in [case.dimension for case in table]


def test_generators_that_move_a_jump_hold_on_a_branch_only():
    for friction in (sp.sign(p.diff(t)), p.diff(t) / abs(p.diff(t))):
        assert lie_symmetries(p.diff(t, 2) + friction).branch


def test_laws_that_may_be_curls_are_not_counted():
    for system in ([u.diff(t) - u.diff(x, 2), u.diff(x, 3)], [u.diff(t, 2) - u, u.diff(x) - u]):
        assert conservation_laws(system).dimension in (0, None)


def test_another_branch_refutes_no_symmetry():
    assert lie_symmetries(sp.cos(p.diff(t, 2)) - t).dimension == 8


def test_the_argument_of_a_coordinate_takes_no_value():
    q1, q2 = (sp.Function(name)(t) for name in ("q1", "q2"))
    table = killing_vectors(sp.diag(1, q1**2 + t), [q1, q2]).cases()
    assert [case.dimension for case in table] == [1]
    with pytest.raises(InputError, match="no value"):
        table.at({t: 0})


def test_a_flow_starts_at_the_point_for_negative_values_too():
    assert VectorField((x,), (sp.sqrt(a - x**2) / x,)).flow(e)[x].subs({a: 4, x: -1, e: 0}) == -1


@pytest.mark.parametrize(
    ("right", "value"), [((t * p) ** a, 1), (((1 + p) ** 3) ** a, sp.Rational(1, 3))], ids=str
)
def test_a_power_of_a_product_keeps_its_linear_case(right, value):
    assert lie_symmetries(p.diff(t, 2) - right).cases().at({a: value}).dimension == 8


def test_a_dependent_variable_keeps_its_declared_sign():
    n = sp.Function("n", negative=True)(t)
    assert lie_symmetries(n.diff(t, 2) - (sp.log(n**2) - 2 * sp.log(-n)) * n**2).dimension == 8


def test_a_division_by_zero_is_degenerate_beside_another_parameter():
    table = lie_symmetries(p.diff(t, 2) - (p.diff(t) / a) ** b).cases()
    assert table.at({a: 0, b: sp.S.Half}).status == "degenerate"


def test_a_solution_is_moved_as_a_whole_and_keeps_its_bound_symbols():
    shift = lie_symmetries(u.diff(t) - u.diff(x, 2)).generators[1]
    root = sp.CRootOf(x**5 - x - 1, 0)
    assert sp.expand(shift.transform({u: root * x}, e)[u] - root * (x - e)) == 0
    with pytest.raises(InputError, match="own variables"):
        shift.transform({u.subs(t, 0): x**2}, e)
    with pytest.raises(InputError, match="integral transform"):
        shift.transform({u: x * sp.LaplaceTransform(sp.exp(-t), t, 1)}, e)


def test_an_overlapping_ansatz_does_not_count_a_generator_twice():
    # The solutions of y' = exp(sin(x))*y span one dimension, however they are split into f(x) + a.
    with pytest.raises(UnsupportedError, match="linearly dependent"):
        lie_symmetries(y.diff(x) - sp.exp(sp.sin(x)) * y, ansatz={y: K(x) + a})
    assert lie_symmetries(y.diff(x) - x * y, ansatz={y: K(x) + a}).dimension == 1


def test_a_conjugate_pair_is_announced_and_can_be_undone():
    def spin(**declared):
        up, down = (sp.Function(name, **declared)(t) for name in "pq")
        return first_integrals([sp.I * up.diff(t) - a * up, sp.I * down.diff(t) + a * down])

    with pytest.warns(UserWarning, match="taken as the conjugate"):
        assert spin().order == 2
    assert spin(complex=True).order == 4


def test_a_flow_that_starts_on_another_branch_somewhere_warns():
    with pytest.warns(UserWarning, match="flow"):
        VectorField((x,), (sp.sqrt(441 - (x + 20) ** 2) / (10 * (x + 20)),)).flow(e)


@pytest.mark.parametrize(
    "ode", [abs(y.diff(x)) * y.diff(x, 2) + y.diff(x), y.diff(x) * y.diff(x, 2) + abs(y.diff(x))]
)
def test_a_sign_with_its_denominator_cleared_still_names_the_branch(ode):
    assert "keeps its sign" in lie_symmetries(ode).branch


def test_an_integral_in_a_flow_has_no_pole_that_the_field_lacks():
    speed = 1 / (3 + sp.sqrt(x + 1))
    moved = VectorField((x, v), (1, speed)).flow(e)[v].subs({x: 1, v: 0, e: 10})
    assert abs(moved.evalf() - sp.Integral(speed, (x, 1, 11)).evalf()) < 1e-9


def test_an_algebraic_constant_obeys_its_equation():
    found = lie_symmetries(y.diff(x, 3) - y.diff(x, 2) - y.diff(x) - y)
    assert found.admits({y: sp.exp(sp.TribonacciConstant * x)})


@pytest.mark.parametrize(
    "ode", [abs(y.diff(x) * y.diff(x, 2)) - abs(y.diff(x)), abs(y.diff(x, 2)) - 1 - a * y.diff(x, 2) / 10]
)
def test_what_clearing_a_root_leaves_out_or_keeps_is_named(ode):
    assert lie_symmetries(ode).branch


def test_a_family_that_the_field_cannot_read_again_does_not_crash():
    assert conservation_laws(u.diff(t) - (x * t) ** a * u.diff(x)).dimension == sp.oo


def test_killing_vectors_hold_on_both_sides_of_a_kink():
    size = abs(x - 1) ** a
    for X in killing_vectors(sp.diag(size, 1), [x, v]):
        mixed = size * X[x].diff(v) + X[v].diff(x)
        assert all(
            abs(mixed.subs({x: place, v: 1, a: sp.Rational(2, 3)}).evalf()) < 1e-12 for place in (0.5, 3)
        )
