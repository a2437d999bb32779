"""Input as people write it gives the same answer; bad input gets an error that names the cause."""

import numpy as np
import pytest
import sympy as sp
from support import a, functions, solved, x, y

from sympy_syzint import InputError, InputTypeError, NonlinearError, pdsolve_system

f, g = functions("f g", x, y)
e1, e2, e3 = f.diff(x) - g, g.diff(x), f.diff(y) - f / 10
CLEAN = pdsolve_system([e1, e2, e3], [f, g])

FORMS = {
    "Eq": lambda: [sp.Eq(f.diff(x), g), sp.Eq(e2, 0), sp.Eq(f / 10, f.diff(y))],
    "tuple": lambda: (e3, e2, e1),
    "set": lambda: {e1, e2, e3},
    "generator": lambda: (e for e in (e1, e2, e3)),
    "Matrix": lambda: sp.Matrix([e1, e2, e3]),
    "Eq of matrices": lambda: sp.Eq(sp.Matrix([f.diff(x), e2, f.diff(y)]), sp.Matrix([g, 0, f / 10])),
    "NumPy": lambda: np.array([[e1, e2], [e3, 0]], dtype=object),
    "zero and True": lambda: [0, e1, True, e2, sp.true, sp.Eq(x, x), e3],
    "unevaluated": lambda: [sp.Derivative(x * f, x) - f - x * g, e2, e3],
    "floats": lambda: [1.0 * f.diff(x) - g, e2, f.diff(y) - 0.1 * f],
    "divided": lambda: [e1, e2, f.diff(y) / f - sp.Rational(1, 10)],
    "cancelling": lambda: [e1, e2 + (f + 1) ** 2 - f**2 - 2 * f - 1, e3],
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_of_the_equations(form):
    assert pdsolve_system(FORMS[form](), [f, g]) == CLEAN


@pytest.mark.parametrize("funcs", [None, [f.func, g.func], (f, g.func), {f, g}, sp.Matrix([f, g])])
def test_forms_of_the_unknowns(funcs):
    assert pdsolve_system([e1, e2, e3], funcs) == CLEAN


def test_one_equation_and_one_unknown_need_no_list():
    assert pdsolve_system(e3, f) == pdsolve_system(e3, f.func) == pdsolve_system([e3], [f], variables=[y, x])


def test_false_is_inconsistent():
    solution = pdsolve_system([e3, False], f)
    assert (solution.status, list(solution), solution.obstruction) == ("inconsistent", [], 1)


def test_an_unknown_without_equations_is_free():
    assert pdsolve_system([], [f, a]).free == (sp.Symbol("C1"), sp.Function("F1")(x, y))


@pytest.mark.parametrize(
    "variables",
    [
        sp.symbols("x y", positive=True),
        (sp.Dummy("x"), sp.Dummy("x")),
        sp.symbols("θ φ"),
        sp.symbols("xi eta"),
        sp.symbols("v3 s2"),
    ],
    ids=str,
)
def test_any_symbols(variables):
    p, q = variables
    u = sp.Function("ψ")(p, q)
    assert solved(u.diff(p) + 2 * u.diff(q), u)[u] == sp.Function("F1")(2 * p - q)


def test_the_names_of_free_items_avoid_the_users():
    c1, given = sp.Symbol("C1"), sp.Function("F1")(x)
    u = functions("u", x)
    solution = solved([f.diff(x) - c1, u.diff(x) - given], [f, u])
    assert [item.name for item in solution.free] == ["C2", "F2"]


def test_other_functions_are_given_and_other_symbols_are_generic():
    assert pdsolve_system(f.diff(x) - g.diff(x), f)[f] == g + sp.Function("F1")(y)
    u = functions("u", y)
    assert pdsolve_system(u - x, u).status == "solved"
    assert pdsolve_system(u - x, u, variables=[x]).status == "inconsistent"


@pytest.mark.parametrize(
    ("equation", "error", "message"),
    [
        (f * f.diff(x) + f, NonlinearError, r"in the equation .*the term f\(x, y\)\*Derivative"),
        (sp.sin(f) + f.diff(x), NonlinearError, r"the term sin\(f\(x, y\)\)"),
        (f.diff(x) - f.func(0, y), InputError, r"in the equation .*f\(0, y\)"),
        (f.diff(x) - f.func(y, x), InputError, r"f\(y, x\)"),
        (f - sp.Integral(f, x), InputError, "under an integral"),
        (
            f.diff(x) - sp.Symbol("x", positive=True),
            InputError,
            "two different symbols are named x, in the equation",
        ),
        (sp.Derivative(f, (x, a)), InputError, "symbolic order"),
        (f.diff(x) + sp.oo * f, InputError, "not a finite number"),
        (sp.nan, InputError, "not a finite number"),
        (
            f.diff(x) / (sp.sin(x) ** 2 + sp.cos(x) ** 2 - 1),
            InputError,
            "divides by an expression that is zero",
        ),
        ("__import__('os')", InputTypeError, "never evaluated"),
        ([f, "f"], InputTypeError, "never evaluated"),
        (f > 0, InputTypeError, "expressions or Eq"),
        (None, InputTypeError, "expressions or Eq"),
        (sp.Derivative(f, (x, 10**6)), InputError, "limit of 100"),
        (x**10**9 * f + f.diff(x), InputError, "limit of 10000"),
        ((x + y + a + 1) ** 5000 * f + f.diff(x), InputError, "more terms than the limit"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_bad_equations(equation, error, message):
    with pytest.raises(error, match=message):
        pdsolve_system(equation, [f])


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"funcs": "f"}, InputTypeError, "never evaluated"),
        ({"funcs": [f.diff(x)]}, InputTypeError, "undefined function or a symbol"),
        ({"funcs": [f.func(x, x)]}, InputError, "distinct symbols"),
        ({"funcs": [f, x]}, InputError, "both an unknown constant and a variable"),
        ({"funcs": [sp.Function("k")]}, InputError, "does not occur"),
        ({"variables": [x + 1]}, InputTypeError, "must be symbols"),
        ({"variables": sp.symbols("w:600")}, InputError, "limit of 500"),
        ({"hint": "best"}, InputError, "groebner_first, conventional, syzygy_integrate"),
        ({"strategy": ["separate", "guess"]}, InputError, "'guess'.*integrate_monomial"),
        ({"strategy": "separate"}, InputTypeError, "list of step names"),
        ({"strategy": ["separate"], "hint": "conventional"}, InputError, "not both"),
        ({"timeout": -1}, InputError, "negative"),
        ({"max_steps": 1.5}, InputTypeError, "integer"),
        ({"progress": "yes"}, InputTypeError, "callable"),
        ({"cross_check": "maple"}, InputError, "maxima"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_bad_options(options, error, message):
    with pytest.raises(error, match=message):
        pdsolve_system(e3, **options)


def test_the_errors_are_of_the_promised_kinds():
    assert issubclass(InputError, ValueError)
    assert issubclass(InputTypeError, TypeError)
    assert issubclass(NonlinearError, NotImplementedError)
