"""The hint in `sympy.pdsolve`, which this file imports before the package."""

import subprocess
import sys

import pytest
import sympy as sp
from support import functions, is_zero, t, x, y, z
from sympy import classify_pde, pdsolve
from sympy.solvers import pde
from sympy.solvers.tests import test_pde

import sympy_syzint
from sympy_syzint import pdsolve_system, register, unregister

HINT = "syzygy_integrate"
u, v = functions("u v", x, y)
f = functions("f", x, y, z)
F = sp.Function("F")
TRANSPORT = u.diff(x) + 2 * u.diff(y)

# These assert the exact list of hints.
LISTING_HINTS = {
    "test_pde_classify",
    "test_pdsolve_all",
    "test_pde_1st_linear_constant_coeff_homogeneous",
    "test_pde_1st_linear_constant_coeff",
}


@pytest.fixture
def unregistered():
    unregister()
    yield
    register()


def test_it_works_for_a_pdsolve_imported_earlier():
    script = (
        "from sympy import *\nx, y, z = symbols('x y z'); f = Function('f')(x, y, z)\nimport sympy_syzint\n"
        f"print(pdsolve(f.diff(x), f, hint='{HINT}'), classify_pde(f.diff(x)))"
    )
    assert (
        subprocess.check_output([sys.executable, "-c", script], text=True)
        == f"Eq(f(x, y, z), F(y, z)) ('{HINT}',)\n"
    )


def test_it_is_listed():
    assert pde.allhints[-1] == HINT
    assert pde.pdsolve_system is pdsolve_system
    assert classify_pde(TRANSPORT) == ("1st_linear_constant_coeff_homogeneous", HINT)
    assert classify_pde([u.diff(x), v.diff(y)], [u, v]) == (HINT,)
    assert HINT not in classify_pde(u.diff(x) ** 2 + u.diff(y))
    for equation in (TRANSPORT, f.diff(x, y), [u.diff(x), u.diff(y)]):
        assert pdsolve(equation, hint="all")[HINT] == pdsolve(equation, hint=HINT)


def test_one_equation_gives_an_eq_and_honours_solvefun():
    assert pdsolve(TRANSPORT, u, hint=HINT) == sp.Eq(u, F(2 * x - y))
    assert pdsolve(TRANSPORT, u.func, hint=HINT, solvefun=sp.Function("G")) == sp.Eq(
        u, sp.Function("G")(2 * x - y)
    )
    wave = u.diff(x, 2) - u.diff(y, 2)
    answer = pdsolve(wave, solvefun=sp.Function("G"))
    assert {call.name for call in answer.rhs.atoms(sp.Function)} == {"G1", "G2"}
    assert is_zero(wave.subs(u, answer.rhs))


def test_a_system_gives_a_list_with_its_conditions():
    value, condition = pdsolve([f.diff(y, z, z), f.diff(x, 2) + f.diff(z)], [f], hint=HINT)
    assert (value.lhs, condition.rhs) == (f, 0)
    assert pdsolve((e for e in [u.diff(x) - y, u.diff(y)]), [u]) == []
    assert pdsolve(sp.Matrix([u - v, v.diff(x)]), [u, v]) == [sp.Eq(u, F(y)), sp.Eq(v, F(y))]
    assert len(pdsolve(u.diff(x, 3) - u.diff(x, y))) == 2


def test_a_given_function_is_no_unknown():
    assert pdsolve(f.diff(x) - F(x)).lhs == f


def test_no_gain_is_an_error_that_says_why():
    w = functions("w", x, t)
    with pytest.raises(NotImplementedError, match="would only restate the input"):
        pdsolve(w.diff(t) - w.diff(x, 2))
    with pytest.raises(NotImplementedError):
        pdsolve(w.diff(t) + w.diff(x) ** 2)


def test_what_sympy_solved_is_unchanged(unregistered):
    equations = [TRANSPORT, TRANSPORT + u - x, x * u.diff(x) - y * u.diff(y) + y**2 * u - y**2]
    before = list(map(pdsolve, equations))
    register()
    assert list(map(pdsolve, equations)) == before


def test_unregister_restores_sympy_exactly(unregistered):
    before, code = dict(vars(pde)), pde.classify_pde.__code__
    register()
    register()
    assert pde.allhints.count(HINT) == 1
    unregister()
    unregister()
    assert (dict(vars(pde)), pde.classify_pde.__code__) == (before, code)
    with pytest.raises(NotImplementedError):
        pdsolve(f.diff(x))


def test_an_unknown_sympy_gives_a_warning(unregistered, monkeypatch):
    monkeypatch.setattr(pde, "_helper_simplify", lambda problem: None)
    with pytest.warns(RuntimeWarning, match="pdsolve_system still works"):
        register()
    assert HINT not in pde.allhints
    assert sympy_syzint.pdsolve_system(f.diff(x)).status == "solved"
    monkeypatch.undo()


@pytest.mark.parametrize("name", [name for name in vars(test_pde) if name.startswith("test_")])
@pytest.mark.slow
@pytest.mark.unsampled
def test_sympys_own_tests(name, monkeypatch):
    if name in LISTING_HINTS:
        # They run in full, with our hint taken out of what they see.
        def without_hint(function):
            def call(*args, **kwargs):
                result = function(*args, **kwargs)
                if isinstance(result, dict):
                    return {key: value for key, value in result.items() if key != HINT}
                return tuple(h for h in result if h != HINT) if isinstance(result, tuple) else result

            return call

        monkeypatch.setattr(test_pde, "classify_pde", without_hint(classify_pde))
        monkeypatch.setattr(test_pde, "pdsolve", without_hint(pdsolve))
    getattr(test_pde, name)()


def test_an_unknown_keyword_is_an_error_on_our_path():
    with pytest.raises(TypeError, match="unknown keyword 'timeuot'"):
        pdsolve(f.diff(x), timeuot=1)


def test_a_wrong_answer_of_sympys_own_is_replaced():
    rate = sp.Function("m")
    equation = u.diff(x) + u.diff(y) + rate(x, y) * u
    value = pdsolve(equation, u).rhs.replace(rate, sp.Lambda((x, y), y)).doit()
    assert is_zero(value.diff(x) + value.diff(y) + y * value)


@pytest.mark.parametrize(
    "call",
    [
        lambda: classify_pde(sp.Eq(u.diff(x), -2 * u.diff(y)))[0],
        lambda: pdsolve(sp.Eq(u.diff(x), -2 * u.diff(y))),
        lambda: pdsolve(u.diff(x) + u.diff(y) - u.func(0, 0), u),
        lambda: pdsolve(u.diff(x) + sp.sqrt(2.0) * u.diff(y) + u, u),
    ],
)
def test_what_plain_sympy_answers_stays_the_same(call):
    after = call()
    unregister()
    try:
        assert after == call()
    finally:
        register()


@pytest.mark.parametrize("k", [3, 5])
def test_we_take_over_where_sympy_hangs_or_crashes(k):
    equation = (x**2 + y**2) * u.diff(x) + k * x * y * u.diff(y)
    answer = pdsolve(equation, timeout=4).rhs
    assert answer.has(x) and is_zero(equation.subs(u, answer))


def test_an_error_names_the_real_obstacle():
    with pytest.raises(NotImplementedError, match="the equation, not the data"):
        pdsolve(u.diff(y) - u.diff(x, 2), u, ics={u.subs(y, x**2): sp.Function("g")(x)})
    with pytest.raises(NotImplementedError, match="ill-posed"):
        pdsolve(u.diff(y) + u.diff(x, 2), u, ics={u.subs(y, 0): abs(x)}, domain={y: (0, 1)})


def test_a_solvefun_that_evaluates_and_a_derivative_that_is_not_evaluated():
    r, s = sp.symbols("r s")
    W = sp.Function("W")
    w = W(r, s)
    assert sp.pdsolve(w.diff(s) + w.diff(r), w, solvefun=sp.sin, hint="syzygy_integrate").rhs.has(sp.sin)
    found = sp.pdsolve(w.diff(s) + sp.Derivative(s**2, s) * w * w.diff(r), w, ics={W(r, 0): r})
    assert sp.simplify(found.rhs - r / (1 + s**2)) == 0


def test_complex_characteristics_on_which_sympy_divides_by_zero():
    r, s = sp.symbols("r s")
    w = sp.Function("w")(r, s)
    for equation in (w.diff(r) + sp.I * w.diff(s), w.diff(r) + sp.I * w.diff(s) - w):
        assert sp.simplify(equation.subs(w, sp.pdsolve(equation, w).rhs).doit()) == 0


def test_the_free_function_is_not_a_given_one():
    p, q = sp.symbols("p q")
    u, given = sp.Function("u")(p, q), sp.Function("F")
    answer = sp.pdsolve(u.diff(p) + u.diff(q) - given(p), u).rhs
    assert answer.replace(given, lambda _: 0).doit().has(p, q)
