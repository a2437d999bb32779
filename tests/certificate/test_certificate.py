import pytest
import sympy as sp
from problem_files import load
from support import c, functions, is_zero, t, x, y, z

from sympy_syzint import InputError, checkpdesol_system, classify_pde_system

MUTATED = [
    *("paper/introductory", "paper/separable", "basics/wave", "basics/janet", "basics/given_function"),
    *(
        "lie/heat",
        "lie/kp",
        "killing/sphere",
        "killing/schwarzschild",
        "reported/inhomogeneous_cauchy_riemann",
    ),
]


def check(case, values, free, conditions):
    return checkpdesol_system(case.equations, values, free, conditions, variables=case.variables)


def replaced(expr, item, value):
    return (
        expr.replace(item.func, lambda *args: value(*args)) if item.args else expr.subs(item, value())
    ).doit()


@pytest.mark.parametrize("name", MUTATED)
def test_dropping_a_free_item_loses_generality(name):
    case = load(name)
    solution = case.solve()
    for item in solution.free:
        values = {u: replaced(value, item, lambda *_: sp.S.Zero) for u, value in solution.values.items()}
        conditions = [replaced(e, item, lambda *_: sp.S.Zero) for e in solution.conditions]
        verdict = check(case, values, [other for other in solution.free if other != item], conditions)
        assert (verdict.sound, verdict.general) == (True, False)
        assert not verdict
        assert verdict.witness.has(*case.unknowns)


def test_the_witness_holds_for_the_answer_but_not_for_every_solution():
    f = functions("f", x, y)
    c1 = sp.Symbol("C1")
    witness = checkpdesol_system([f.diff(x, 2), f.diff(y)], {f: c1 * x}, [c1]).witness
    assert is_zero(witness.subs(f, c1 * x))
    assert not is_zero(witness.subs(f, 1))


@pytest.mark.parametrize("name", ["lie/heat", "lie/kp", "killing/sphere", "paper/gradient", "paper/curl_4d"])
def test_flipping_a_sign_is_not_sound(name):
    case = load(name)
    solution = case.solve()
    unknown = case.unknowns[1]
    values = {**solution.values, unknown: -solution[unknown]}
    verdict = check(case, values, solution.free, solution.conditions)
    assert verdict.sound is False
    assert not is_zero(verdict.witness)


@pytest.mark.parametrize("name", ["paper/introductory", "lie/heat", "paper/c4"])
def test_dropping_a_condition_is_general_but_not_sound(name):
    case = load(name)
    solution = case.solve()
    verdict = check(case, solution.values, solution.free, [])
    assert (verdict.sound, verdict.general) == (False, True)


@pytest.mark.parametrize("name", ["paper/separable", "basics/transport_3d", "lie/kp", "killing/sphere"])
def test_a_duplicate_is_redundant(name):
    case = load(name)
    solution = case.solve()
    assert solution.verify().redundant is False
    item = solution.free[-1]
    twin = sp.Function("G")(*item.args) if item.args else sp.Symbol("G")

    def doubled(*args):
        return item.func(*args) + twin.func(*args) if args else item + twin

    values = {u: replaced(value, item, doubled) for u, value in solution.values.items()}
    verdict = check(case, values, [*solution.free, twin], [])
    assert (verdict.sound, verdict.general, verdict.redundant) == (True, True, True)
    assert verdict.freedom == ((len(item.args), 1),)


def test_gauge_freedom_is_reported():
    verdict = load("basics/divergence_free").solve().verify()
    assert verdict
    assert verdict.freedom[0] == (3, 1)


def test_answers_as_others_write_them():
    u, F, G = functions("u", x, t), sp.Function("F"), sp.Function("G")
    wave = sp.Eq(u.diff(t, 2), c**2 * u.diff(x, 2))
    assert checkpdesol_system(
        wave, [sp.Eq(u, F(x - c * t) + G(x + c * t).diff(x))], [F(x - c * t), G(x + c * t)]
    )
    assert checkpdesol_system(wave, sp.Eq(u, F(x - c * t) + G(2 * x + 2 * c * t)), [F, G])
    assert checkpdesol_system(wave, {u: F(x - t) + G(x + t)}, [F, G]).sound is False
    assert checkpdesol_system(u.diff(x, t), {u: sp.Integral(F(x), x) + G(t)}, [F(x), G(t)])


def test_a_value_may_not_depend_on_other_variables():
    f, g, F = functions("f", x, y), functions("g", x), functions("F", x, y)
    assert checkpdesol_system(f - g, {f: F, g: F}, [F]).sound is False


def test_what_cannot_be_decided_is_none():
    f, c1 = functions("f", x), sp.Symbol("C1")
    nonlinear = checkpdesol_system(f.diff(x) - f, {f: sp.exp(x + c1)}, [c1])
    assert (nonlinear.sound, nonlinear.general, bool(nonlinear)) == (None, None, False)
    assert "not linear" in nonlinear.method
    late = load("killing/sphere").solve().verify(timeout=0)
    assert (late.general, bool(late)) == (None, False)


def test_an_answer_in_terms_of_an_unknown_is_refused():
    f, g = functions("f g", x)
    with pytest.raises(InputError, match="holds the unknown"):
        checkpdesol_system(f - g, {f: g, g: 0}, [])


def test_classification():
    f = functions("f", x, y, z)
    heat = classify_pde_system(f.diff(z) - f.diff(x, 2) - f.diff(y, 2))
    assert (heat.consistent, heat.dimension, heat.free_functions) == (True, sp.oo, {2: 2})
    assert [heat.hilbert_function(k) for k in range(4)] == [1, 4, 9, 16]
    assert classify_pde_system([f.diff(x, 2), f.diff(y), f.diff(z) - f]).dimension == 2
    assert classify_pde_system([f.diff(x) - y, f.diff(y)]).consistent is False
    assert classify_pde_system([f.diff(x) - y, f.diff(y)], timeout=0).consistent is None


def test_the_hilbert_function_of_c4():
    case = load("paper/c4")
    (c4,) = case.unknowns
    equations = [e.xreplace({c4: c4.func(*case.variables[2:])}) for e in case.equations]
    found = classify_pde_system(equations)
    assert [found.hilbert_function(k) for k in range(12)] == [
        1,
        7,
        28,
        84,
        209,
        451,
        871,
        1535,
        2520,
        3913,
        5811,
        8321,
    ]
