"""Formulas that are right on one branch or for one sign only, and the verdicts that would rest on them."""

import pytest
import sympy as sp
from mpmath import mp
from sympy import DiracDelta, Eq, Heaviside, log, pi, sqrt

from sympy_syzint import InputError, checkpdesol_system, pdsolve_system

x, t, a, b = sp.symbols("x t a b")
L = sp.Symbol("L", positive=True)
Y, W = sp.Function("y"), sp.Function("u")
y, u = Y(x), W(x, t)


@pytest.mark.parametrize("source", [sqrt(1 / (1 - x**2)), sqrt(x / (1 - x)), sqrt((1 + x) / (1 - x))])
def test_the_root_of_a_quotient_is_integrated_on_its_own_branch(source):
    value = pdsolve_system(y.diff(x) - source)[y]
    assert abs(sp.N((value.diff(x) - source).subs(x, sp.Rational(1, 3)))) < 1e-12


def test_an_answer_that_holds_only_where_the_equation_is_complex_is_refuted():
    certificate = checkpdesol_system(y.diff(x) - sqrt(1 / (1 - x**2)), {y: a - sp.asin(x)}, [a])
    assert not certificate.numerical.startswith("agreed")


@pytest.mark.parametrize(
    ("equation", "ics"),
    [
        (y.diff(x) - sqrt(x / (1 - x)), {Y(0): 0, Y(1): pi / 2}),
        (y.diff(x) - log(x**2 - 1), {Y(-2): 0, Y(-3): 2 + 3 * log(3) - 10 * log(2)}),
        (y.diff(x) - log(x**2) + 2 * log(-x), {Y(-1): 0, Y(-2): 0}),
        (y.diff(x, 2) - DiracDelta(x - a), {Y(0): 0, Y(1): 0, Y(a): -a * (1 - a)}),
        (x * u.diff(x) - 4 * u, {W(1, t): 1, W(-1, t): 0}),
        (u.diff(t) + u.diff(x), {W(x, 0): sqrt(x), W(1, 5): 0}),
    ],
)
def test_data_that_can_be_met_is_not_called_inconsistent(equation, ics):
    assert pdsolve_system(equation, ics=ics).status != "inconsistent"


def test_a_coefficient_of_mean_zero_leaves_periodic_solutions():
    solution = pdsolve_system(y.diff(x) - (sqrt(x / (1 - x)) - pi / 2) * y, ics=[Eq(Y(0), Y(1))])
    assert solution.free


def test_parameters_in_logarithms_may_be_negative():
    solution = pdsolve_system(y.diff(x) - log(a * x) - log(b * x), ics={Y(-1): 0})
    assert not solution.inequalities
    assert abs(sp.N(solution[y].subs({a: -1, b: -1, x: -2}).doit() - 2 + 4 * log(2))) < 1e-9


def test_the_poles_of_a_rewritten_bessel_function_are_excluded():
    ics = {Y(-1): 1, y.diff(x).subs(x, -1): 0}
    solution = pdsolve_system(y.diff(x, 2) + L * y.diff(x) / x + y, ics=ics)
    assert all(any(e.subs(L, n) == 0 for e in solution.nonzero) for n in (3, 5))
    right = mp.odefun(lambda r, v: [v[1], -2.5 * v[1] / r - v[0]], 1, [1, 0])(2)[0]
    assert abs(sp.N(solution[y].subs({L: sp.Rational(5, 2), x: -2})) - right) < 1e-8


def test_an_impulse_at_the_start_acts_in_full():
    impulse = DiracDelta(x) * DiracDelta(t)
    carried = pdsolve_system(u.diff(t) + u.diff(x) - impulse, ics={W(x, 0): 0})[u]
    assert sp.simplify(carried - DiracDelta(x - t) * Heaviside(t)) == 0
    ics = {W(x, 0): 0, u.diff(t).subs(t, 0): 0}
    wave = pdsolve_system(u.diff(t, 2) - u.diff(x, 2) - impulse, ics=ics)
    assert wave.status == "partial" or wave[u].subs({x: 0, t: 1}).doit() == sp.S.Half


def test_the_real_side_of_a_symbolic_singular_point():
    assert pdsolve_system(y.diff(x) - sqrt(x / (L - x)), ics={Y(L): 0}).domain[x] == (0, L)


def test_an_impulse_of_any_shape_gives_its_whole_velocity():
    shape = sp.Function("f")
    ics = {W(x, 0): 0, u.diff(t).subs(t, 0): 0}
    wave = pdsolve_system(u.diff(t, 2) - u.diff(x, 2) - DiracDelta(t) * shape(x), u, ics=ics)
    assert wave.status == "partial" or wave[u].replace(shape, lambda _: 1).subs({x: 0, t: 1}).doit() == 1


def test_data_that_is_tiny_far_out_is_met():
    ics = {W(x, 0): sp.exp(-(x**2)), u.diff(t).subs(t, 0): x**2}
    assert pdsolve_system(u.diff(t, 2) - u.diff(x, 2) - 1, ics=ics).status == "solved"


def is_claimed(solution, point):
    """Whether the result says that its formula holds at the point, which gives the parameters too."""
    return (
        solution.status == "solved"
        and all(low <= point[v] <= high for v, (low, high) in solution.domain.items())
        and all(i.subs(point) for i in solution.inequalities)
    )


N = sp.Symbol("n", positive=True, integer=True)
SHEARED = u.diff(t) + t * u.diff(x)


@pytest.mark.parametrize(
    ("equation", "place", "datum", "point"),
    [
        (x * u.diff(x) + L * t * u.diff(t), (1, t), t, {x: 1, t: -2, L: sp.S.Half}),
        (SHEARED, (0, t), t**N, {x: 0, t: -2, N: 3}),
        (SHEARED, (0, t), Heaviside(t - 10), {x: 0, t: -12}),
        (SHEARED, (0, t), sp.exp(-((t - 20) ** 2)), {x: 0, t: -20}),
        (u.diff(t) + sp.sin(x) * u.diff(x), (x, 0), Heaviside(x - 50), {x: 51, t: 0}),
        (u.diff(t) + t**2 * u.diff(x), (0, t), Heaviside(t - 1), {x: 0, t: -2}),
    ],
)
def test_an_inverse_is_claimed_only_on_its_own_branch(equation, place, datum, point):
    solution = pdsolve_system(equation, ics={W(*place): datum})
    assert not is_claimed(solution, point) or abs(sp.N((solution[u] - datum).subs(point))) < 1e-12


def test_an_impulse_in_the_data_is_not_lost_on_another_branch():
    solution = pdsolve_system(u.diff(t) + x**3 * u.diff(x), ics={W(x, 0): DiracDelta(x + 1)})
    assert not is_claimed(solution, {x: -1, t: 0}) or solution[u].subs({x: -1, t: 0}) != 0


def test_a_branch_that_changes_within_a_surface_of_data():
    w = W(x, a, t)
    solution = pdsolve_system(w.diff(t) + (t + a + 10) * w.diff(x), ics={W(0, a, t): t})
    point = {x: 0, a: 0, t: -15}
    assert not is_claimed(solution, point) or solution[w].subs(point) == -15


def test_an_integral_does_not_cross_a_pole_outside_the_domain():
    rate = sp.exp(sp.sin(x)) / (x - 1)
    solution = pdsolve_system(u.diff(t) + u.diff(x) + rate * u, ics={W(x, 0): 1}, domain={x: (2, sp.oo)})
    right = mp.exp(-mp.quad(sp.lambdify(x, rate, "mpmath"), [3, 4]))
    assert is_claimed(solution, {x: 4, t: 1})
    assert abs(solution[u].subs({x: 4, t: 1}).n() - right) < 1e-8


@pytest.mark.parametrize(
    ("value", "slope"), [(sp.acot(x), 0), (sp.atan2(1, x), 0), (0, sp.atan(x) * sp.exp(-(x**2)))]
)
def test_harmonic_functions_are_not_claimed_across_a_cut(value, slope):
    ics = {W(x, 0): value, u.diff(t).subs(t, 0): slope}
    assert not is_claimed(pdsolve_system(u.diff(x, 2) + u.diff(t, 2), ics=ics), {x: 0, t: 2})


def test_a_step_does_not_travel_at_a_complex_speed():
    speed = sp.Symbol("c", imaginary=True)
    assert pdsolve_system(u.diff(t) + speed * u.diff(x), ics={W(x, 0): Heaviside(x)}).status == "partial"


def test_a_series_where_the_data_touches_a_characteristic():
    assert pdsolve_system(SHEARED, ics={W(0, t): t**2}).series(1)[u] == -2 * x


def test_a_rate_of_either_sign():
    assert pdsolve_system(y.diff(x) + (-1) ** N * y, ics={Y(sp.oo): 0}).status == "partial"


def test_a_branch_for_one_sign_of_a_parameter_says_so():
    equation = t * u.diff(x) - a**2 * x * u.diff(t)
    solution = pdsolve_system(equation, ics={W(x, 0): x}, domain={x: (0, sp.oo)})
    assert is_claimed(solution, {x: 1, t: 0, a: 2})
    assert not is_claimed(solution, point := {x: 1, t: 0, a: -2}) or solution[u].subs(point) == 1


def test_no_region_holds_a_path_through_a_pole():
    hill = pdsolve_system(u.diff(t) - sp.exp(-(t**2)) / (x**2 + (t - 2) ** 2), ics={W(x, 0): 0})
    assert not is_claimed(hill, {x: 0, t: 3})
    ics = {W(x, 0): 0, u.diff(t).subs(t, 0): 0}
    wave = pdsolve_system(u.diff(t, 2) - u.diff(x, 2) - sp.Function("f")(x) / x, u, ics=ics)
    assert not (is_claimed(wave, {x: -3, t: 1}) and is_claimed(wave, {x: 3, t: 1}))


def test_an_integral_up_to_a_sum_starts_inside_the_domain():
    equation = u.diff(t) + u.diff(x) - u * sp.Function("f")(x + t) / (x + t - 2)
    assert is_claimed(pdsolve_system(equation, u, ics={W(x, 0): 1}, domain={x: (3, 10)}), {x: 5, t: 1})


def test_a_given_speed():
    equation = u.diff(t) + sp.Function("f")(x) * u.diff(x)
    assert pdsolve_system(equation, u, ics={W(0, t): t}).status == "solved"


def test_no_series_beyond_the_reach_of_the_data():
    solution = pdsolve_system(u.diff(t) + u.diff(x) - 1 / x, ics={W(x, 0): 0})
    with pytest.raises(InputError, match="on the way from the data"):
        solution.series(0, at={x: 1, t: 2})


def test_a_corner_of_the_domain_is_a_point():
    equation, box = u.diff(t) + 2 * u.diff(x), {x: (0, L), t: (0, L)}
    assert pdsolve_system(equation, ics={W(L, L): 1}, domain=box).free


@pytest.mark.parametrize("value", [sp.Sum(Y(a), (a, 1, 3)), sp.Max(Y(1), 0), sp.re(Y(1))])
def test_an_unknown_inside_another_function_is_no_parameter(value):
    with pytest.raises(NotImplementedError, match="an unknown"):
        pdsolve_system(y.diff(x) - 1, ics=[Eq(Y(0), value)])


@pytest.mark.parametrize("condition", [sp.Min(x, 2) < 2, Eq(sp.floor(x), 3), abs(x) > x, sp.Ne(a * x, 0)])
def test_a_condition_whose_sides_may_agree_on_an_interval_is_refused(condition):
    with pytest.raises(NotImplementedError, match="compare a variable"):
        pdsolve_system(y.diff(x) - sp.Piecewise((1, condition), (0, True)), ics={Y(0): 0})


def test_the_value_on_a_cut_or_a_step_is_no_limit():
    found = pdsolve_system(y.diff(x) - sqrt(a + sp.I * x), ics={Y(0): 0}, domain={x: (-1, 0)})
    if found.status == "solved" and all(i.subs(a, -1) for i in found.inequalities):
        right = mp.quad(lambda z: mp.sqrt(-1 + 1j * z), [0, -0.5])
        assert abs(complex(found[y].subs({a: -1, x: -0.5})) - right) < 1e-9
    data = [Eq(sp.Limit(y - sp.floor(x), x, 0, "-"), 0), Eq(Y(-1), -1)]
    assert pdsolve_system(y.diff(x), ics=data).status != "inconsistent"


def test_a_free_function_may_be_singular_at_an_end():
    found = pdsolve_system(u.diff(t), ics=[Eq(sp.Limit(x * u, x, 0), 1)], domain={x: (0, 1)})
    assert found.status == "partial"  # 1/x solves it.


def test_no_datum_is_missed_while_other_conditions_remain():
    v = sp.Function("v")
    system = [t * u.diff(x) - x * u.diff(t), v(x, t).diff(t) - v(x, t).diff(x, 2) * sp.exp(x * t)]
    value = pdsolve_system(system, ics={W(x, 0): x, v(x, 0): x})[u].subs({x: -1, t: 0})
    assert not value.is_number or value == -1


def test_an_impulse_at_a_symbolic_time_is_taken_to_miss_the_data():
    assert a in pdsolve_system(u.diff(t) + u.diff(x) - DiracDelta(t - a), ics={W(x, 0): 0}).nonzero


def test_an_integer_does_not_run_along_the_data():
    n = sp.Symbol("n", integer=True)
    assert pdsolve_system(u.diff(t) + u.diff(x), ics={W(n, 0): n}).free


@pytest.mark.parametrize(
    ("source", "place", "right"),
    [
        (sp.Max(sp.sech(x), sp.S.Half), 5, 2.88871860),  # pi/3 + (5 - acosh(2))/2
        (sp.Sum(Heaviside(x - sp.Symbol("n")), (sp.Symbol("n"), 1, 3)), 4, 6),
        (sp.Derivative(sp.Piecewise((0, x < 1), (5, True)), x), 2, 5),
        (sp.Derivative(abs(x - 1), x, 2), 2, 2),
    ],
)
def test_no_jump_of_a_source_is_missed(source, place, right):
    try:
        found = pdsolve_system(y.diff(x) - source, ics={Y(0): 0})
    except NotImplementedError:
        assert source.has(sp.sech)  # Its kinks may have no closed form that we find.
    else:
        assert found.domain[x][1] < place or abs(found[y].subs(x, place).evalf() - right) < 1e-6


@pytest.mark.parametrize(
    ("source", "pole"),
    [
        (1 / sp.sinc(x), pi),
        (1 / sp.mathieuc(1, 1, x), 3),
        (sp.Integral(sp.exp(a * (x - 2)), (a, 0, sp.oo)), 2),
    ],
)
def test_no_domain_runs_across_a_pole(source, pole):
    found = pdsolve_system(y.diff(x) - source, ics={Y(1): 0})
    assert found.status == "partial" or found.domain[x][1] <= pole


def test_a_pole_between_two_data_leaves_the_verdict_open():
    found = pdsolve_system(u.diff(t) + u.diff(x) - 2 * u / t, ics={W(x, -1): 1, W(x, 1): 2})
    assert found.status != "inconsistent"


@pytest.mark.parametrize(
    ("equation", "ics"),
    [(y.diff(x, 2) - abs(x), {Y(0): 0, Y(a): 0}), (y.diff(x) - abs(sp.sin(x)), {Y(0): 0})],
)
def test_pdsolve_warns_of_a_domain_that_it_cannot_show(equation, ics):
    with pytest.warns(UserWarning, match="holds only for"):
        sp.pdsolve(equation, y, ics=ics)
