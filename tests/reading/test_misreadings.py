"""Input that SymPy evaluates, or that is easy to misread, gives answers that hold at numerical points."""

import pytest
import sympy as sp
from support import a, b, functions, solved, t, x
from sympy import Integral, atan, cos, exp, log, pi, sin, sqrt

from sympy_syzint import InputError, InputTypeError, UnsupportedError, lie_symmetries, pdsolve_system

f, h, s = functions("f", x), sp.Function("h"), sp.Symbol("s")
n, odd = sp.Symbol("n", integer=True), sp.Symbol("m", odd=True)


def assert_holds(equation, unknown, *points):
    """By SymPy's own differentiation and evaluation."""
    solution = pdsolve_system(equation, unknown)
    assert solution.status == "solved"
    assert solution.verify().sound is not False
    value = solution[unknown].subs({c: k + 2 for k, c in enumerate(solution.free)})
    residual = equation.subs(unknown, value).doit()
    for point in points:
        assert abs(residual.subs(point).evalf(30)) < 1e-20, (value, point)


@pytest.mark.parametrize(
    "phase", [pi / 5, 3 * pi / 8, pi / 7, atan(2), 2 * atan(a), sp.asin(a), sp.acos(a) / 2], ids=str
)
@pytest.mark.parametrize("power", [2, 3])
def test_phases(phase, power):
    assert_holds(f.diff(x) - sin(x + phase) ** power, f, {x: sp.Rational(3, 10), a: sp.Rational(2, 7)})


@pytest.mark.parametrize(
    "source",
    [sin(n * pi * (x + 1)) ** 2, (-1) ** n * cos(x), cos(x + n * pi / 3) ** 2, sin(x + odd * pi / 2) ** 2],
    ids=str,
)
def test_integer_symbols(source):
    points = ({x: sp.Rational(3, 10), n: k, odd: 2 * k + 1} for k in (1, 2, 3))
    assert_holds(f.diff(x) - source, f, *points)


def test_the_square_of_a_sign_is_one():
    assert solved([f.diff(x) - (-1) ** n * f, f.diff(x, 2) - f]).basis() == [{f: exp((-1) ** n * x)}]


@pytest.mark.parametrize(
    "zero",
    [
        x ** (a / (a + 1)) * x ** (1 / (a + 1)) - x,
        sin(pi * a / (a + 1)) - sin(pi / (a + 1)),
        Integral(exp(s), (s, 0, a)) - exp(a) + 1,
        Integral(h(s).diff(s), (s, 0, x)) - h(x) + h(0),
        Integral(exp(s**2), (s, 0, t), (t, 0, x)).diff(x) - Integral(exp(t**2), (t, 0, x)),
        h(sp.erf(x) + sp.erfc(x)) - h(1),
        sp.Symbol("z", zero=True),
        sin(n * pi / 2) * cos(n * pi / 2),
        # These vanish on some interval, or for some constant of integration.
        atan(x) + atan(1 / x) + pi / 2,
        atan(x - 50) + atan(1 / (x - 50)) - pi / 2,
        sp.asin(sin(x)) + x - 9 * pi,
        sin(sqrt(x**2)) + sin(x),
        Integral(2 * x * exp(x**4), x) - Integral(exp(s**2), (s, x**2)),
    ],
    ids=str,
)
def test_what_vanishes_is_never_divided_by(zero):
    assert pdsolve_system(zero * f, f)[f] != 0


@pytest.mark.parametrize(
    "factor", [atan(x) + x, log(1 + exp(x)) - 1, Integral(x**x, x) + Integral(h(x), x)], ids=str
)
def test_what_vanishes_on_no_branch_is_divided_by(factor):
    assert solved(factor * f, f)[f] == 0


def test_a_hidden_double_root():
    solution = solved(f.diff(x, 2) + 2 * f.diff(x) + sp.gamma(a + 1) / (a * sp.gamma(a)) * f)
    assert {generator[f] for generator in solution.basis()} == {exp(-x), x * exp(-x)}


def test_nested_definite_integrals():
    nested = Integral(exp(s**2), (s, 0, t), (t, 0, x))
    assert solved([f - nested, f.diff(x) - Integral(exp(s**2), (s, 0, x))]).free == ()


@pytest.mark.parametrize(
    "left", [f.diff(x, 4) + 4 * f, f.diff(x, 4) - f.diff(x, 2), f.diff(x, 5) + f.diff(x, 3)], ids=str
)
def test_a_given_source_at_high_order(left):
    assert solved(left - h(x), f).verify().numerical == "agreed"


def test_a_logarithm_with_a_base():
    assert_holds(f.diff(x) - log(x, a, evaluate=False), f, {x: 8, a: 3})


def test_absolute_values_of_complex_numbers():
    assert_holds(f.diff(x) - sp.Abs(a + sp.I) * f, f, {x: 1, a: 1}, {x: 1, a: sp.I})
    assert solved(f - sp.Abs(x + sp.I) ** 2)[f] == x**2 + 1
    with pytest.raises(UnsupportedError, match="complex"):
        pdsolve_system(f - sp.Abs(a * x + sp.I))


@pytest.mark.parametrize("signs", [(-1, -1), (-1, 1), (1, -1)])
def test_products_are_split_as_their_signs_allow(signs):
    z, c = (
        sp.Symbol(name, **{"positive" if sign > 0 else "negative": True})
        for name, sign in zip("zc", signs, strict=True)
    )
    g, point = functions("g", z), {z: 2 * signs[0], c: 3 * signs[1], a: sp.Rational(1, 3), b: 2}
    assert_holds(z * g.diff(z) - b * g - (c * z) ** a, g, point)
    assert_holds(z * g.diff(z) - log(c / z), g, point)


def test_functions_that_do_not_commute_are_refused():
    A, B = (sp.Function(name, commutative=False)(x) for name in "AB")
    with pytest.raises(InputTypeError, match="not commutative"):
        pdsolve_system(f.diff(x) - A * B + B * A, f)


def test_a_parameter_with_the_name_of_a_dependent_variable_is_refused():
    u = functions("u", t, x)
    with pytest.raises(InputError, match="name of a dependent variable"):
        lie_symmetries(u.diff(t) - sp.Symbol("u") * u.diff(x, 2))


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        *((1 / 3, "1/3"), (-2 / 3, "-2/3"), (1 / 9, "1/9"), (355 / 113, "355/113"), (0.1, "1/10")),
        *((digits, repr(digits)) for digits in (1.000000000000001, 0.333333, 123456789.123, 6.62607015e-34)),
        *((sp.Float(text), text) for text in ("1.23456789012345e-400", "0.3333333333333333333333")),
    ],
)
def test_floats(typed, meant):
    assert pdsolve_system(f - typed * x)[f] == sp.Rational(meant) * x


def test_a_float_with_rounding_noise_is_kept_with_a_warning():
    with pytest.warns(UserWarning, match="3/10"):
        assert pdsolve_system(f - 0.1 * 3)[f] == sp.Rational("0.30000000000000004")


def related_pairs():
    """Pairs of functions whose quotient is free of x, although no factor shows it."""
    x, y, a = sp.symbols("x y a", positive=True)
    root, exp = sp.sqrt, sp.exp
    return (x, y), [
        (root(x * y + y), root(x + 1)),
        (root(a * x + a), root(x + 1)),
        (root(x**2 * y + 2 * x * y + y), x + 1),
        (exp(x * y / (x + 1)), exp(-y / (x + 1))),
        (exp(x**2 / (x + 1)), exp(x) * exp(1 / (x + 1))),
    ]


@pytest.mark.parametrize("pair", related_pairs()[1], ids=str)
@pytest.mark.parametrize("step", [1, -1])
def test_separation_keeps_functions_together_that_differ_by_a_factor_without_the_variable(pair, step):
    x, y = related_pairs()[0]
    f, g = sp.Function("f")(y), sp.Function("g")(y)
    first, second = pair[::step]
    solution = pdsolve_system(first * f + second * g, [f, g], variables=[x])
    assert solution.free


def test_small_floats_in_exponents_keep_their_digits():
    s = sp.Symbol("s")
    w = sp.Function("w")(s)
    with pytest.warns(UserWarning, match="all its digits"):
        assert pdsolve_system(w.diff(s) - 2 ** (1.2345678912e-10 * s) + 2 ** (1.2345678934e-10 * s))[w].has(s)


def test_a_kink_that_moves_under_an_integral_is_refused():
    r, s = sp.symbols("r s")
    with pytest.raises(NotImplementedError, match="kink"):
        pdsolve_system(sp.Function("w")(s).diff(s) - sp.Integral(abs(sp.sin(s - r)), (r, 0, 2 * sp.pi)))


def test_powers_that_become_dependent_polynomials_are_excluded():
    r, s, n = sp.symbols("r s n")
    p, q, w = (sp.Function(name)(s) for name in "pqw")
    found = pdsolve_system(p * (r + 1) ** n + q * (r - 1) ** n + w * r, [p, q, w], variables=[r, s])
    assert any(sp.simplify(e.subs(n, 2)) == 0 for e in found.nonzero)


def test_a_parameter_that_sympy_folds_refutes_nothing():
    s, n = sp.symbols("s n")
    w = sp.Function("w")(s)
    assert pdsolve_system(w.diff(s) - sp.Piecewise((1, n > 0), (2, True)) * w - 1).verify().sound is not False
