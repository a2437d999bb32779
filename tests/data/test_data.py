"""Answers meet their data, lose no solution, and never call a failure of the method a contradiction."""

import dataclasses
import pickle
import random

import pytest
import sympy as sp
from sympy import Eq, Heaviside, cos, exp, pi, sin
from sympy.core.function import AppliedUndef
from sympy.vector import CoordSys3D
from textbook import PROBLEMS, L, P, U, Y, f, g, h, k, s, speed, t, u, unit_wave, x, y, y0, y1, y2

from sympy_syzint import InputError, InputTypeError, NonlinearError, UnsupportedError, pdsolve_system

transport = U.diff(t) + U.diff(x)


def proved(*args, status="solved", **options):
    solution = pdsolve_system(*args, **options)
    assert solution.status == status, solution
    certificate = solution.verify()
    assert certificate, certificate
    return solution


def assert_equal(left, right):
    """At points of both sizes, with concrete functions for the given ones, by SymPy alone."""
    difference = (left - right).replace(
        lambda e: isinstance(e, AppliedUndef), lambda e: exp(sum(e.args) / 3) + e.args[0] ** 2
    )
    for size in (sp.Rational(1, 5), sp.Rational(7, 5)):
        symbols = sorted(difference.free_symbols, key=str)
        point = {
            v: size * sp.Rational(7 + i, 6) * (-1 if v.is_negative else 1) for i, v in enumerate(symbols)
        }
        assert abs(difference.xreplace(point).evalf(20)) < 1e-12, (left, right)


@pytest.mark.parametrize("name", PROBLEMS)
def test_textbook_problems(name):
    problem = PROBLEMS[name]
    solution = proved(problem.equations, problem.unknowns, ics=problem.ics)
    assert solution.free == ()
    assert solution.verify().numerical.startswith("agreed")
    for unknown, expected in zip(problem.unknowns, problem.solution, strict=True):
        assert_equal(solution[unknown], expected)


def random_problem(rng):
    """An equation, its unknown, and the points at which derivatives in the last variable are read off."""
    p, q = (rng.choice([1, 2, -1, -3, sp.S.Half]) for _ in range(2))
    if rng.random() < 0.4:
        order = rng.randint(1, 3)
        left, weight = y0, rng.choice([1, t + 1])
        for _ in range(order):
            left = left.diff(t) * weight - rng.randint(-2, 2) * left
        return left - rng.choice([0, 1, t]), y0, [((rng.choice([0, 1]),), order)]
    curve = rng.choice([(x, 0), (x, 1), (x, x / 7)])
    source = rng.choice([0, 1, x * t, x**2])
    if rng.random() < 0.5:
        return (
            U.diff(t) + p * U.diff(x) * rng.choice([1, t] if curve[1] in (0, 1) else [1]) + q * U - source,
            U,
            [(curve, 1)],
        )
    once = U.diff(t) + p * U.diff(x)
    return once.diff(t) + q * once.diff(x) - source, U, [(curve, 2)]


@pytest.mark.parametrize("seed", range(60))
def test_data_read_off_a_solution_gives_it_back(seed):
    rng = random.Random(seed)
    equation, unknown, ((point, orders),) = random_problem(rng)
    general = pdsolve_system(equation, unknown)
    assert general.status == "solved"
    chosen = general[unknown]
    for item in general.free:
        z = sp.Dummy()
        body = rng.choice([z**3, sin(z), exp(z), 1 / (z + 9)])
        chosen = (
            chosen.replace(item.func, sp.Lambda(z, body))
            if item.args
            else chosen.subs(item, rng.randint(-3, 3))
        )
    place = dict(zip(unknown.args, point, strict=True))
    ics = [
        sp.Subs(unknown.diff(t, n), t, place[t]) - chosen.diff(t, n).subs(t, place[t]) for n in range(orders)
    ]
    fitted = pdsolve_system(equation, unknown, ics=ics)
    assert (fitted.status, fitted.free) == ("solved", ())
    assert_equal(fitted[unknown], chosen)


def test_the_ways_to_give_data():
    expected = proved(transport, ics={u(x, 0): f(x)})
    assert expected.data == (u(x, 0) - f(x),)
    assert pdsolve_system(transport, ics=[Eq(u(x, 0), f(x))]) == expected
    assert pdsolve_system([transport, u(x, 0) - f(x)]) == expected
    assert pdsolve_system(transport, ics={u(s, 0): f(s)})[U] == expected[U]
    assert (
        sp.pdsolve(transport, ics={u(x, 0): f(x)})
        == sp.pdsolve([transport, u(x, 0) - f(x)])[0]
        == Eq(U, f(x - t))
    )
    assert pickle.loads(pickle.dumps(expected)).verify()


def test_data_in_the_users_own_objects():
    N, rate = CoordSys3D("N"), sp.IndexedBase("k")
    w = u(N.x, N.y)
    solution = proved(w.diff(N.x) + w.diff(N.y), ics={u(N.x, 0): rate[0] * N.x})
    assert sp.expand(solution[w] - rate[0] * (N.x - N.y)) == 0
    assert solution.series(1)[w] == sp.expand(solution[w])


@pytest.mark.parametrize(
    ("equation", "ics", "arguments"),
    [
        (y2 + y0, {Y(0): 0}, [0]),
        (y2 + y0, {Y(0): 0, Y(pi): 0}, [0]),
        (unit_wave, {u(x, 0): f(x)}, [1]),
        (unit_wave, {u(0, t): 0}, [1]),
        (transport, {u(0, 0): 1}, [1]),
        (transport, {u(s, s): 1}, [1]),
    ],
    ids=str,
)
def test_too_little_data_leaves_free_items(equation, ics, arguments):
    assert [len(item.args) for item in proved(equation, ics=ics).free] == arguments


@pytest.mark.parametrize(
    ("equation", "ics"),
    [
        (y2 + y0, {Y(0): 0, Y(pi): 1}),
        (transport, {u(s, s): s}),
        (transport, {u(x, 0): x, u(x, 1): x}),
        (P.diff(x, y), {u(x, 0): x + 1, u(0, y): y}),
        (t * y1 + y0, {Y(0): 1}),
    ],
    ids=str,
)
def test_contradictory_data(equation, ics):
    assert proved(equation, ics=ics, status="inconsistent").obstruction != 0


def test_an_eigenvalue_condition_is_an_assumption():
    solution = proved(y2 + k**2 * y0, ics={Y(0): 0, Y(L): 0})
    assert (solution[y0], solution.nonzero) == (0, (sin(k * L),))
    n = sp.Symbol("n", integer=True, positive=True)
    assert len(proved(y2 + (n * pi / L) ** 2 * y0, ics={Y(0): 0, Y(L): 0}).free) == 1


def test_given_functions_that_meet_at_a_corner_must_agree_there():
    solution = pdsolve_system(P.diff(x, y), ics={u(x, 0): f(x), u(0, y): g(y)})
    assert solution.conditions in ((f(0) - g(0),), (g(0) - f(0),))


@pytest.mark.parametrize(
    ("equation", "ics"),
    [
        (U.diff(t) - sp.exp(x * t) * U.diff(x, 2), {u(x, 0): sin(x)}),
        (transport, {u(s + sin(s), 0): s}),
        # Each of these has a solution that the general one does not show.
        (unit_wave, {u(x, 0): x * (pi - x), speed: 0, u(0, t): 0, u(pi + t / 2, t): 0}),
        (t * y1 - 3 * y0, {Y(-1): 1, Y(1): 1}),
        (y * P.diff(y) - x * P.diff(x) - P, {u(x, 0): 1 / x, u(0, y): 0}),
    ],
    ids=str,
)
def test_data_that_cannot_be_fitted_stays(equation, ics):
    solution = pdsolve_system(equation, ics=ics)
    assert solution.status == "partial"
    assert solution.conditions


@pytest.mark.parametrize(("first", "second"), [(x, y), (y, x)])
def test_data_where_the_general_solution_may_fail_is_no_contradiction(first, second):
    on_axis = P.subs(first, 0)
    for equation, value in (
        (x * P.diff(x) + y * P.diff(y) - P, second),
        (first * P.diff(first) - second * P.diff(second) - P, 1 / second),
    ):
        assert pdsolve_system(equation, ics={on_axis: value}).status != "inconsistent"


def test_the_inverse_holds_on_both_sides():
    for data in (x, sp.Abs(x), x**2):
        value = pdsolve_system(y * P.diff(x) + x * P.diff(y), ics={u(x, 0): data})[P]
        assert [value.subs({x: end, y: 0}) for end in (-2, 3)] == [data.subs(x, end) for end in (-2, 3)]


def test_a_plucked_string():
    shape = sp.Piecewise((1 - sp.Abs(x), sp.Abs(x) < 1), (0, True))
    value = proved(unit_wave, ics={u(x, 0): shape, speed: 0})[U]
    assert [value.subs({x: end, t: 3}) for end in (-sp.Rational(7, 2), 0, 3)] == [sp.S(1) / 4, 0, sp.S.Half]


def test_the_wave_equation_with_a_given_source():
    solution = pdsolve_system(unit_wave - h(x, t), U, ics={u(x, 0): 0, speed: 0})
    assert solution.verify().sound
    assert sp.expand(solution[U].replace(h, sp.Lambda((x, t), x * t)).doit()) == x * t**3 / 6


def test_sources_that_jump_need_no_data():
    response = proved(y1 + y0 - f(t) * Heaviside(t - 1), y0)[y0]
    assert response.subs(t, 0) == sp.Symbol("C1")
    with pytest.raises(UnsupportedError, match="linear in t"):
        pdsolve_system(y1 - Heaviside(sin(t)))


def test_the_proof_notices_a_missed_datum_and_a_wrong_jump():
    solution = pdsolve_system(y2 + y0, ics={Y(0): 0, y1.subs(t, 0): 1})
    certificate = dataclasses.replace(solution, _values=((y0, cos(t)),)).verify()
    assert certificate.sound is False
    assert certificate.numerical.startswith("refuted: datum")
    kicked = pdsolve_system(y1 - sp.DiracDelta(t - 1))
    assert dataclasses.replace(kicked, _values=((y0, kicked[y0] + Heaviside(t - 1)),)).verify().sound is False


def test_a_timeout_keeps_the_data():
    solution = pdsolve_system(transport, ics={u(x, 0): x}, timeout=0)
    assert (solution.status, len(solution.conditions)) == ("interrupted", 2)


@pytest.mark.parametrize(
    ("ics", "error", "message"),
    [
        ({Y(0) ** 2: 1}, NonlinearError, "not linear"),
        ({f(0): 1}, InputError, "no unknown"),
        ({Y(t + 1): 1}, InputError, "on no point"),
        ({Y(0, 1): 1}, InputError, "as many arguments"),
        ({Y(0): sp.oo}, InputError, "finite"),
        ([sp.Integral(y0, (t, 0, 1)) - 1], UnsupportedError, "under an integral"),
        ("Y(0) = 1", InputTypeError, "never evaluated"),
    ],
    ids=str,
)
def test_bad_data(ics, error, message):
    with pytest.raises(error, match=message):
        pdsolve_system(y1 - y0, ics=ics)


def test_a_hint_of_sympys_own_refuses_data():
    with pytest.raises(InputError, match="would ignore ics"):
        sp.pdsolve(transport, hint="1st_linear_constant_coeff_homogeneous", ics={u(x, 0): x})


def test_an_impulse_in_an_open_equation_stays_as_it_is():
    s = sp.Symbol("s")
    w = sp.Function("w")(s)
    solution = pdsolve_system(w.diff(s, 2) + (sp.exp(s) + s) * w - sp.exp(-s) * sp.DiracDelta(s - 2))
    assert solution.status == "partial" and solution.verify()
