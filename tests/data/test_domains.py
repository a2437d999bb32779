"""An answer with data holds on all of its domain, and the numerical witness notices if it does not."""

import dataclasses
import pickle

import pytest
import sympy as sp
from data_problems import verdict
from mpmath import mp
from sympy import DiracDelta, Eq, Heaviside, Limit, Rational, SingularityFunction, cos, exp, oo, pi, sin, sqrt

from sympy_syzint import InputError, InputTypeError, checkpdesol_system, pdsolve_system

x, t, s, a, b = sp.symbols("x t s a b")
L = sp.Symbol("L", positive=True)
Y, W, f = (sp.Function(name) for name in "yuf")
y, u = Y(x), W(x, t)
y1, y2, y4 = (y.diff(x, k) for k in (1, 2, 4))


def slope(k, point):
    return y.diff(x, k).subs(x, point)


def solved(equation, ics=None, status="solved", **options):
    solution = pdsolve_system(equation, ics=ics, **options)
    assert solution.status == status, solution
    certificate = solution.verify()
    assert certificate.sound and not certificate.numerical.startswith("refuted"), certificate
    return solution


def assert_close(value, expected):
    assert abs(complex(sp.N(value - expected))) < 1e-9, (value, expected)


@pytest.mark.parametrize(
    "seed", [0, 1, 2, 3, 4, 5, *(pytest.param(k, marks=pytest.mark.slow) for k in range(220, 260))]
)
def test_random_problems_agree_with_mpmaths_integrator(seed):
    found = verdict(seed)
    assert found.outcome == "right" or (found.outcome == "open" and not found.counts), found


@pytest.mark.parametrize(
    ("equation", "ics", "ends"),
    [
        (y1 - y, {Y(0): 1}, (-oo, oo)),
        (y2, {Y(L): 1, Y(0): 0}, (0, L)),
        (y2 - y, {Y(-oo): 0, Y(1): 1}, (-oo, 1)),
        (x * y1 - 1, {Y(-1): 0}, (-oo, 0)),
        (cos(x) * y1 - y, {Y(3): 1}, (pi / 2, 3 * pi / 2)),
        (cos(L * x) * y1 - y, {Y(0): 1}, (-pi / (2 * L), pi / (2 * L))),
        ((exp(x) - 2) * y1 - 1, {Y(0): 1}, (-oo, sp.log(2))),
        (x**2 * y1 - 1, {Y(oo): 0}, (0, oo)),
        (y1 - abs(x) * y, {Y(1): 1}, (0, oo)),
    ],
    ids=str,
)
def test_the_domain_is_inferred_and_ends_at_singular_points(equation, ics, ends):
    solution = solved(equation, ics)
    assert solution.domain == {x: ends}
    assert f"for {ends[0]} < x < {ends[1]}" in str(solution)
    assert pickle.loads(pickle.dumps(solution)).domain == solution.domain
    assert "<" in sp.latex(solution) and "<" in sp.pretty(solution)


def test_a_singular_point_without_a_closed_form_is_not_passed():
    low = pdsolve_system((x + exp(x)) * y1 - 1, ics={Y(0): 1}).domain[x][0]
    assert 0 < low + sp.LambertW(1) < 1e-3


def test_a_domain_without_data_gives_real_solutions():
    solution = solved(x**2 * y2 + y, domain={x: (-oo, 0)})
    assert all(sp.N(member[y].subs(x, -2)).is_real for member in solution.basis())
    with pytest.warns(UserWarning, match="holds only for 0 < x < 2"):
        sp.pdsolve(x * y1 - 1, ics={Y(1): 0}, domain={x: (-2, 2)})


@pytest.mark.parametrize(
    ("domain", "error", "message"),
    [
        ((0, 1), InputTypeError, "mapping"),
        ({x: 1}, InputTypeError, "pair"),
        ({t: (0, 1)}, InputError, "not one of the variables"),
        ({x: (1, 0)}, InputError, "empty"),
        ({x: (0, x)}, InputError, "constant"),
        ({x: (0, sp.I)}, InputError, "real"),
        ({x: (1, 2)}, InputError, "outside the domain"),
    ],
    ids=str,
)
def test_bad_domains(domain, error, message):
    with pytest.raises(error, match=message):
        pdsolve_system(y1 - y, ics={Y(0): 1}, domain=domain)


@pytest.mark.parametrize(
    ("lower", "source"),
    [
        ((x**2, 0), 0),
        ((-(x**4), 0), 0),
        ((0, -sin(x) / (2 + cos(x))), 0),
        ((-x, x**2), 0),
        ((0, 0), 1 / (1 + x**4)),
    ],
    ids=str,
)
def test_a_formula_is_continued_through_its_breaks(lower, source):
    solution = solved(y2 + lower[1] * y1 + lower[0] * y - source, {Y(0): 1, slope(1, 0): 2})
    assert solution.domain[x] == (-oo, oo)
    second = sp.lambdify((x, a, b), source - lower[0] * a - lower[1] * b, "mpmath")
    for side, end in ((1, 2), (-1, Rational(7, 4))):
        path = mp.odefun(lambda r, v, side=side: [side * v[1], side * second(side * r, *v)], 0, [1, 2])
        assert_close(solution[y].subs(x, side * end), path(end)[0])


@pytest.mark.parametrize(
    ("equation", "ics", "expected"),
    [
        (y4 + 4 * y, {Y(0): 1, slope(1, 0): 0, Y(oo): 0}, exp(-x) * (cos(x) + sin(x))),
        (y2 - x * y, {Y(0): 1, Y(oo): 0}, sp.airyai(x) / sp.airyai(0)),
        (y2 - x**2 * y, {Y(-oo): 0, Y(oo): 0}, 0),
        (y2 + 2 * x * y1, {Y(-oo): -1, Y(oo): 1}, sp.erf(x)),
        (y2 + y1 / x, [Eq(Limit(x * y1, x, 0), 3), Y(1)], 3 * sp.log(x)),
        (y2 - y + x, [Limit(y - x, x, oo), Y(0) - 1], x + exp(-x)),
        (y1 + y / (1 - x) ** 2, {Y(0): 1, Y(1): 0}, exp(1 - 1 / (1 - x))),
        (
            (1 - x**2) * y2 - 2 * x * y1 + 4 * y / 9,
            {Y(1): 1},
            sp.hyper([-Rational(1, 3), Rational(4, 3)], [1], (1 - x) / 2),
        ),
        (y1 + y - DiracDelta(x), [Limit(y, x, 0, "+") - 1], exp(-x)),
        (y1 + y - DiracDelta(x), [Limit(y, x, 0, "-") - 1], 2 * exp(-x)),
        (
            y2 - exp(x**2 / sp.Symbol("q", negative=True)),
            {Y(oo): 0},
            exp(-(x**2)) / 2 - sqrt(pi) * x * sp.erfc(x) / 2,
        ),
    ],
    ids=str,
)
def test_singular_points_infinity_and_limits(equation, ics, expected):
    solution = solved(equation, ics)
    at = {x: Rational(3, 5), sp.Symbol("q", negative=True): -1}
    assert_close(solution[y].subs(at), sp.S(expected).subs(at))


def test_an_improper_integral_must_converge_and_may_have_any_value():
    assert pdsolve_system(y2 - 3 * x**2 * y1, ics={Y(0): 0, Y(oo): 1}).status == "inconsistent"
    consistent = pdsolve_system(y1 - exp(-(x**4)), ics={Y(0): 0, Y(oo): sp.gamma(Rational(5, 4))})
    assert consistent.status != "inconsistent"


def test_eigenvalues_on_the_line_reach_nonzero():
    nonzero = pdsolve_system(y2 + (a - x**2) * y, ics={Y(-oo): 0, Y(oo): 0}).nonzero
    assert [k for k in range(-1, 9) if any(e.subs(a, k) == 0 for e in nonzero)] == [1, 3, 5, 7]


def test_signs_and_orders_are_assumed_openly():
    assert pdsolve_system(y2 - a**2 * y, ics={Y(0): 1, Y(oo): 0}).inequalities == (a > 0,)
    assert pdsolve_system(y1 - (a - 1) * y, ics={Y(0): 1, Y(oo): 0}).status == "partial"
    bar = solved(y2 + DiracDelta(x - L), {Y(1): 0, slope(1, L): 0})
    assert bar.domain[x] == (1, L) and bar[y].subs({L: 3, x: 2}) == 1


@pytest.mark.parametrize(
    "source",
    [
        sp.sign(x - 1),
        abs(x - 1),
        sp.Max(x, 1, 3 - x),
        sp.Piecewise((x, abs(x - 1) < 0.5), (0, True)),
        exp(abs(x - 1)),
        Heaviside(x**2 - 1),
    ],
    ids=str,
)
def test_sources_with_jumps_and_kinks(source):
    value = solved(y2 - source, {Y(0): 0, slope(1, 0): 0})[y].subs(x, 3)
    assert_close(value, mp.quad(sp.lambdify(x, (3 - x) * source, "mpmath"), [0, 0.5, 1, 1.5, 3]))


def test_a_beam_with_many_loads_and_an_unknown_reaction():
    load = sum(SingularityFunction(x, p, -1) for p in (1, 2, 3, 5)) + a * SingularityFunction(x, 4, -1)
    ics = {Y(0): 0, slope(2, 0): 0, Y(4): 0, slope(2, 6): 0, slope(3, 6): 0}
    assert solved(y4 - load, ics, funcs=[y, a])[a] == -Rational(
        1 + 2 + 3 + 5, 4
    )  # The moments about 0 balance.


def test_the_witness_integrates_across_the_domain():
    solution = pdsolve_system((2 + cos(x)) * y1 - 1, ics={Y(0): 0})
    local = 2 * sp.atan(sp.tan(x / 2) / sqrt(3)) / sqrt(3)  # It solves the equation and meets the datum.
    certificate = dataclasses.replace(solution, _values=((y, local),)).verify()
    assert not certificate and certificate.numerical.startswith("refuted: numerical integration")


def test_the_witness_shoots_at_a_negative_verdict_and_at_a_lost_solution():
    assert solved(y2 + y, {Y(0): 0, Y(pi): 1}, "inconsistent").verify().numerical == "agreed"
    for ics in ({Y(0): 0, Y(1): 1}, {Y(0): 1, Y(oo): 0}):
        solution = pdsolve_system(y2 - y, ics=ics)
        false = dataclasses.replace(
            solution, status="inconsistent", _values=(), obstruction=sp.S.One
        ).verify()
        assert not false and false.numerical == "refuted: shooting finds a solution"
    eigen = pdsolve_system(y2 + y, ics={Y(0): 0, Y(pi): 0})
    lost = dataclasses.replace(eigen, _values=((y, sp.S.Zero),), free=()).verify()
    assert not lost and "there are more solutions" in lost.numerical


def test_the_data_of_a_pde_is_met_on_both_sides():
    value = solved(t * u.diff(x) - 4 * x * u.diff(t), {W(x, 0): x})[u]
    assert [value.subs({x: end, t: 0}) for end in (-1, 2)] == [-1, 2]
    assert solved(x * u.diff(x) + t * u.diff(t) - u, {W(cos(s), sin(s)): 1})[u] == sqrt(x**2 + t**2)


def test_the_region_of_a_pde_ends_where_characteristics_escape():
    assert solved(u.diff(t) + x**2 * u.diff(x), {W(x, 0): f(x)}).inequalities == (t * x + 1 > 0,)


def test_a_box_source_and_a_hat_travel():
    box = sp.Piecewise((1, abs(x) <= 1), (0, True))
    value = solved(u.diff(t) + u.diff(x) - box, {W(x, 0): sp.Max(0, 1 - abs(x))})[u]
    assert value.subs({x: Rational(5, 2), t: 2}) == 1


@pytest.mark.parametrize(
    ("equation", "ics"),
    [
        (u.diff(t) + u.diff(x), {W(x, 0): 0, W(-t, t): 1}),
        (u.diff(x, 2) + u.diff(t, 2), {W(x, 0): Heaviside(x), u.diff(t).subs(t, 0): 0}),
        (x * f(x).diff(x) - y, {Y(0): 1}),
        (u.diff(t) + x * u.diff(x), {W(1, t): 0, W(-1, 0): 1}),  # Its characteristics do not cross x = 0.
        (u.diff(t) + u.diff(x), {W(exp(s), 0): s, W(0, 1): 1}),
    ],
    ids=str,
)
def test_where_nothing_can_be_told_the_data_stays(equation, ics):
    assert pdsolve_system(equation, ics=ics).status == "partial"


def test_quasilinear_data():
    assert sp.pdsolve(u * u.diff(t) + u * u.diff(x) - 1, ics={W(x, 0): -1}).rhs.subs(t, 4) == -3
    assert sp.pdsolve(u.diff(t) + u.diff(x) - u * (1 - u), ics={W(x, 0): 1}) == Eq(u, 1)
    assert sp.pdsolve(u.diff(t) + u * u.diff(x), ics={W(x, 0): x + t}).rhs.subs({x: 6, t: 1}) == 3


def test_series_at_singular_points_and_jumps():
    assert pdsolve_system(x * y2 + y1 + x * y, ics={Y(0): 1}).series(2)[y] == 1 - x**2 / 4
    assert pdsolve_system(y2 - y, ics={Y(oo): 0, Y(0): 1}).series(1)[y] == 1 - x
    with pytest.raises(InputError, match="jumps"):
        pdsolve_system(y2 + y - Heaviside(x)).series(2)


def test_a_symbol_that_is_declared_anew_is_another():
    for r, z in (sp.symbols("r z"), sp.symbols("r z", real=True)):
        w = W(r, z)
        ics = {W(r, 0): sin(r), w.diff(z).subs(z, 0): cos(r)}
        assert sp.simplify(pdsolve_system(w.diff(z, 2) - w.diff(r, 2), ics=ics)[w] - sin(r + z)) == 0


def test_an_impulse_on_the_data_comes_after_it():
    assert solved(u.diff(t) + u.diff(x) - DiracDelta(t), {W(x, 0): 0})[u].subs(t, 1) == 1


@pytest.mark.parametrize(
    ("equation", "curve", "far"),
    [
        (t * u.diff(x) - (x + 10) * u.diff(t), (x, 0), -15),
        (u.diff(x) + u.diff(t), (x, x**2 / 100), 80),
    ],
    ids=str,
)
def test_the_data_is_met_wherever_the_domain_holds_it(equation, curve, far):
    solution = pdsolve_system(equation, ics={W(*curve): x})
    (low, high), there = solution.domain[x], dict(zip((x, t), sp.Tuple(*curve).subs(x, far), strict=True))
    assert solution.status == "solved" and (not low < far < high or solution[u].subs(there) == far)


def test_the_symbol_that_runs_is_told_from_a_length():
    assert (
        solved(x * u.diff(x) + t * u.diff(t) - u, {W(L * cos(s), L * sin(s)): 1})[u] == sqrt(x**2 + t**2) / L
    )
    with pytest.raises(InputError, match="not clear"):
        pdsolve_system(x * u.diff(x) + t * u.diff(t) - u, ics={W(a * cos(s), a * sin(s)): 1})


def test_signs_follow_the_given_domain():
    assert solved(x * y1 - 1, {Y(a): 0}, domain={x: (-oo, 0)})[y].subs({a: -1, x: -sp.E}) == 1
    solution = pdsolve_system(u.diff(x, 2) - t**2 * u, ics={W(0, t): 1, W(oo, t): 0}, domain={t: (-oo, 0)})
    assert solution[u] == exp(t * x) and not solution.inequalities


@pytest.mark.parametrize(
    ("equation", "ics", "value"),
    [
        (y1 - sp.I * a * y, {Y(oo): 1}, 0),
        (y1 - a * cos(x) * y, {Y(oo): 1}, 0),
        (y2 + y1 + a * y, {Y(0): 1, slope(1, 0): 1}, Rational(1, 4)),
        (y2 + y - Heaviside(x) * sin(a * x), {Y(0): 0, slope(1, 0): 0}, 1),
    ],
    ids=str,
)
def test_special_values_are_excluded(equation, ics, value):
    assert any(e.subs(a, value) == 0 for e in pdsolve_system(equation, ics=ics).nonzero)


def test_an_integral_of_a_given_function_is_no_number():
    assert pdsolve_system(y1 - f(x) * y, y, ics=[Y(0) - Y(1)]).nonzero
    assert pdsolve_system(y1 - sin(x**3) * y, ics=[Y(-1) - Y(1)]).free


def test_a_singular_point_that_only_elimination_shows():
    z = f(x)
    assert (
        pdsolve_system([y1 + z.diff(x) - 4 * y, z - (x - 1) * y], ics={Y(1): 1, Y(-1): 2}).status == "partial"
    )


def test_a_table_does_not_hide_an_inequality():
    assert pdsolve_system(y1 - a * y, ics={Y(oo): 0}).cases().at({a: -1}).status == "undecided"


def test_points_may_be_indexed():
    p = sp.IndexedBase("p")
    assert solved(y2, {Y(p[0]): 0, Y(p[1]): 1}).domain[x] == (p[0], p[1])


@pytest.mark.parametrize(
    ("equation", "ics", "expected"),
    [
        (y1 + y - Heaviside(x - a), {Y(0): 0}, 1 - exp(-1)),
        (y2 - y + DiracDelta(x - a), {Y(-oo): 0, Y(oo): 0}, exp(-1) / 2),
        (y1 - 1 / sqrt(x**2 + L**2), {Y(0): 0}, sp.asinh(1)),
        (y2 - sp.I * L * y, {Y(0): 1, Y(oo): 0}, exp(-2 - 2 * sp.I)),
        (y2 + y1 - L * y, {Y(0): 1, Y(oo): 0}, exp(-4)),
    ],
    ids=str,
)
def test_textbook_problems_with_parameters(equation, ics, expected):
    solution = pdsolve_system(equation, ics=ics)
    assert_close(solution[y].subs({x: 2, a: 1, L: 2}), expected)


def test_the_levels_of_hydrogen_reach_nonzero():
    solution = pdsolve_system(y2 + (2 / x - L**2) * y, ics={Y(0): 0, Y(oo): 0})
    assert solution[y] == 0 and any(e.subs(L, sp.S.Half) == 0 for e in solution.nonzero)


def test_a_piece_of_a_source_may_be_singular_outside_its_range():
    solution = solved(y1 - sp.Piecewise((x, abs(x) < 1), (1 / x**2, True)), {Y(0): 0})
    assert solution.domain[x] == (-oo, oo)
    assert [solution[y].subs(x, p) for p in (-2, sp.S.Half, 2)] == [0, Rational(1, 8), 1]


def test_only_eigenvalues_are_excluded():
    clamped = {Y(0): 0, slope(1, 0): 0, slope(2, 1): 0, slope(3, 1): 0}
    first = mp.findroot(lambda k: mp.cos(k) * mp.cosh(k) + 1, 2)
    for equation, ics, value in (
        (y2 + L**2 * y, {slope(1, 0): 0, slope(1, 1): 0}, pi),
        (y4 - L**4 * y, clamped, first),
    ):
        product = sp.Mul(*pdsolve_system(equation, ics=ics).nonzero)
        assert abs(sp.N(product.subs(L, value))) < 1e-9 < abs(sp.N(product.subs(L, pi / 2)))
    solved(y2, {Y(0): 1, Y(oo): 0}, "inconsistent")


def test_a_quasilinear_answer_says_where_it_may_end():
    for right in (-sqrt(u), 1 + sin(u) ** 2, abs(x) * u**2):
        with pytest.warns(UserWarning, match="holds only until"):
            sp.pdsolve(u.diff(t) + u.diff(x) - right, u, ics={W(x, 0): 1})
    both = sp.pdsolve(u.diff(t) + u.diff(x) - 1 / u, u, ics={W(x, 0): 0})
    assert all(sp.expand((both.lhs - both.rhs).subs(u, sign * sqrt(2 * t))) == 0 for sign in (1, -1))


def test_a_branch_cut_along_the_data_is_left_out():
    laplace, ics = u.diff(x, 2) + u.diff(t, 2), {W(x, 0): 0, u.diff(t).subs(t, 0): 1 / x}
    assert pdsolve_system(laplace, ics=ics).domain[x] == (0, oo)
    assert pdsolve_system(laplace, ics=ics, domain={x: (-oo, 0)}).status == "partial"


@pytest.mark.parametrize(
    ("factor", "start", "pole"), [(sp.log(x), 10**5, 1), (sp.log(x) + 10, 1, exp(-10))], ids=str
)
def test_a_singular_point_near_another_is_found(factor, start, pole):
    assert pdsolve_system(x * factor * y1 + y, ics={Y(start): 1}).domain[x][0] >= pole


def test_a_complex_parameter_is_not_taken_for_real():
    z = sp.Symbol("z", imaginary=True)
    for source in (abs(x - z), 1 / (x - z)):
        solution = pdsolve_system(y1 - source, ics={Y(0): 0})
        assert not solution.inequalities and not solution[y].has(Heaviside)


def test_a_response_that_ends_states_its_domain_without_data():
    solution = pdsolve_system(y1 - Heaviside(x + 1) * sp.log(x**2))
    low, high = solution.domain[x]
    point = 2 if high > 2 else -sp.S.Half
    assert low < point < high
    assert_close(solution[y].diff(x).subs(x, point), sp.log(point**2))
    assert pdsolve_system(u.diff(x, 2) + u.diff(t, 2) - Heaviside(x)).status == "partial"


def test_a_limit_is_tried_again_on_the_fitted_answer():
    assert pdsolve_system(u.diff(t) + u.diff(x) + u, ics={W(x, 0): 1, W(x, oo): 0})[u] == exp(-t)


def test_a_factor_that_jumps_under_a_limit_is_taken_on_its_side():
    assert pdsolve_system(y1 - y, ics=[Limit(sp.sign(x) * y, x, 0, "-") - 1])[y] == -exp(x)


def test_a_convergent_integral_meets_data_at_infinity():
    value = pdsolve_system(y2 + 3 * x**2 * y1, ics={Y(0): 0, Y(oo): 1})[y].subs(x, 1)
    assert_close(value, sp.lowergamma(Rational(1, 3), 1) / sp.gamma(Rational(1, 3)))


def test_an_extreme_is_a_source_without_data_too():
    slope_of = solved(y1 - sp.Max(x, 1))[y].diff(x)
    assert [slope_of.subs(x, p) for p in (0, 2)] == [1, 2]


def test_a_basis_keeps_the_responses_to_steps():
    for member in pdsolve_system(y2 + y - (a + b * x) * Heaviside(x), [y, a, b]).basis():
        rest = member[y].diff(x, 2) + member[y] - member[a] - member[b] * x
        assert sp.simplify(rest.subs(x, 1)) == 0


def test_a_step_in_a_negative_variable_is_answered_there():
    r = sp.Symbol("r", negative=True)
    equation = Y(r).diff(r) + Y(r) / r - Heaviside(r + 1)
    rest = equation.subs(Y(r), pdsolve_system(equation)[Y(r)]).doit()
    assert [sp.simplify(rest.subs(r, p)) for p in (-2, -Rational(1, 2))] == [0, 0]


def test_an_answer_is_not_called_general_for_a_factor_that_may_be_zero():
    zero = sp.Integral(t * exp(-(t**2)), (t, -oo, oo))
    certificate = checkpdesol_system(y2, {y: a + b * x * zero}, [a, b])
    assert certificate.sound and not certificate.general


@pytest.mark.parametrize(
    ("equation", "particular"),
    [
        (y1 + y / x - Heaviside(x), x * Heaviside(x) / 2),
        (y2 + y1 / x - Heaviside(x), x**2 * Heaviside(x) / 4),
        (y1 + y / x - DiracDelta(x + 1), -Heaviside(x + 1) / x),
        (y1 + sp.tan(x) * y - DiracDelta(x - 2), cos(x) * Heaviside(x - 2) / cos(2)),
    ],
)
def test_a_local_answer_keeps_jumps_at_and_before_singular_points(equation, particular):
    solution = pdsolve_system(equation)
    assert solution.verify()
    assert sp.simplify(solution[y].subs(dict.fromkeys(solution.free, 0)) - particular) == 0


def test_an_underdetermined_ode_with_a_step():
    solution = pdsolve_system(y1 - f(x).diff(x) - f(x) - Heaviside(x))
    assert solution.status == "solved"
    assert solution.verify()


def test_a_series_beside_a_symbolic_jump():
    series = sp.expand(pdsolve_system(y2 + y - Heaviside(x - a)).series(2)[y].subs(a, 1))
    assert sp.simplify(2 * series.coeff(x, 2) + series.coeff(x, 0)) == 0


@pytest.mark.parametrize(("source", "expected"), [(sp.log(x * t), 0), ((x * t) ** a, 1)])
def test_a_series_at_a_negative_point_splits_no_logarithm(source, expected):
    series = pdsolve_system(u.diff(x) - source).series(1, at=[-1, -1])[u]
    assert sp.simplify(series.diff(x)) == expected


@pytest.mark.parametrize("one", [sp.Integral(exp(-t), (t, 0, oo)), sp.Sum(2**-t, (t, 1, oo))])
def test_a_number_without_a_known_value_refutes_nothing(one):
    assert checkpdesol_system(y1 - one * y, {y: a * exp(x)}, [a]).sound is not False


def test_a_definite_integral_is_its_value():
    third = sp.Integral(t**2, (t, 0, 1))
    assert checkpdesol_system(y1 - third * y, {y: a * exp(x / 3)}, [a])
