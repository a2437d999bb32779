"""First integrals, quasilinear equations, and an ansatz for symmetries and laws."""

import pickle

import pytest
import sympy as sp
from awkward import Grammar
from sympy.core.function import AppliedUndef

from sympy_syzint import (
    InputError,
    NonlinearError,
    conservation_laws,
    first_integrals,
    lie_symmetries,
    pdsolve_system,
)

t, x, y, z, a, b, c, d, k, r, s = sp.symbols("t x y z a b c d k r s")
X, Y, Z = (sp.Function(name)(t) for name in "XYZ")
u, f = sp.Function("u")(x, t), sp.Function("f")
RADIUS = sp.sqrt(X**2 + Y**2)
KDV = u.diff(t) + u * u.diff(x) + u.diff(x, 3)

# The equations, and integrals that must be functions of those found.
SYSTEMS = {
    "pendulum": ([Y.diff(t, 2) + k * sp.sin(Y)], [Y.diff(t) ** 2 / 2 - k * sp.cos(Y)]),
    "lotka and volterra": (
        [X.diff(t) - X * (a - b * Y), Y.diff(t) - Y * (c * X - d)],
        [a * sp.log(Y) + d * sp.log(X) - b * Y - c * X],
    ),
    "sir": (
        [X.diff(t) + b * X * Y, Y.diff(t) - b * X * Y + d * Y, Z.diff(t) - d * Y],
        [X + Y + Z, b * (X + Y) - d * sp.log(X)],
    ),
    "euler's top": (
        [a * X.diff(t) - (b - c) * Y * Z, b * Y.diff(t) - (c - a) * X * Z, c * Z.diff(t) - (a - b) * X * Y],
        [a * X**2 + b * Y**2 + c * Z**2, (a * X) ** 2 + (b * Y) ** 2 + (c * Z) ** 2],
    ),
    "kepler": (
        [X.diff(t, 2) + k * X / RADIUS**3, Y.diff(t, 2) + k * Y / RADIUS**3],
        [
            (X.diff(t) ** 2 + Y.diff(t) ** 2) / 2 - k / RADIUS,
            X * Y.diff(t) - Y * X.diff(t),
            Y.diff(t) * (X * Y.diff(t) - Y * X.diff(t)) - k * X / RADIUS,
        ],
    ),
    "lorenz": (
        [X.diff(t) - s * (Y - X), Y.diff(t) - r * X + Y + X * Z, Z.diff(t) - X * Y + 2 * s * Z],
        [sp.exp(2 * s * t) * (X**2 - 2 * s * Z)],
    ),
}


def rank(exprs):
    """The number of functionally independent expressions, from their gradients at one point."""
    jets = [X.diff(t), Y.diff(t), X, Y, Z]
    symbols = sp.symbols("j:5")
    plain = sp.Matrix(exprs).xreplace(dict(zip(jets, symbols, strict=True)))
    point = {
        s: sp.Rational(sp.prime(n + 2), 7)
        for n, s in enumerate(sorted({*plain.free_symbols, *symbols, t}, key=str))
    }
    return plain.jacobian([t, *symbols]).subs(point).evalf(40).rank(iszerofunc=lambda e: abs(e) < 1e-25)


@pytest.mark.parametrize("name", SYSTEMS)
def test_the_known_integrals_are_functions_of_those_found(name):
    equations, known = SYSTEMS[name]
    found = first_integrals(equations)
    assert rank(found.generators) == len(found.generators) == rank([*found, *known]) == len(known)
    certificate = found.verify()
    assert certificate.sound and certificate.general is found.complete is False


@pytest.mark.parametrize("seed", range(30))
def test_integrals_with_awkward_forces_are_never_refuted(seed):
    grammar = Grammar(seed)
    force = grammar.coefficient([grammar.x], 0.3)
    if force.has(sp.Integral, sp.Derivative, sp.Subs):
        force = grammar.coefficient([grammar.x], 1)
    found = first_integrals(Y.diff(t, 2) - force.subs(grammar.x, Y), Y, timeout=2)
    certificate = found.verify(timeout=2)
    assert certificate.sound is not False and not certificate.numerical.startswith("refuted")


def test_a_full_set_says_so_and_starts_with_the_energy():
    found = first_integrals(Y.diff(t, 2) + Y)
    assert found.complete and found.verify() and not found.generators[0].xreplace({Y.diff(t): 1, Y: 1}).has(t)
    assert pickle.loads(pickle.dumps(found)) == found


def test_integrals_of_a_degree_have_any_coefficients():
    found = first_integrals(Y.diff(t, 2) + t * Y, degree=1)
    assert found.complete and found.verify()


def test_integrals_need_odes_and_obey_the_timeout():
    with pytest.raises(InputError, match="conservation_laws"):
        first_integrals(KDV)
    assert first_integrals(SYSTEMS["kepler"][0], timeout=0).interrupted


SLOPES = {
    "riccati": y**2 + x,
    "affine": (2 * x - y + 3) / (x + y - 1),
    "a sum as argument": sp.sin(x + y),
    "a given function of a sum": f(a * x + b * y),
    "quasi-homogeneous": y * (1 + x * y) / (x * (x * y - 3)),
    "chini": a * y**3 + b * x ** sp.Rational(-3, 2),
    "darboux": y * (2 * x + y + 1) / (x * (x + 2 * y - 1)),
}


@pytest.mark.parametrize("name", SLOPES)
def test_characteristics_are_found(name):
    w = sp.Function("w")(x, y)
    solution = pdsolve_system(w.diff(x) + SLOPES[name] * w.diff(y), [w])
    assert solution.status == "solved" and solution.verify()


def test_an_integral_in_the_old_variables_serves_after_a_change():
    w = sp.Function("w")(x, y, z)
    solution = pdsolve_system(
        (x**2 - y * z) * w.diff(x) + (y**2 - x * z) * w.diff(y) + (z**2 - x * y) * w.diff(z)
    )
    assert solution.status == "solved" and solution.verify()


def satisfies(equation, relation):
    """Whether the function that `relation` defines implicitly solves the equation."""
    value = sp.Dummy()
    zero = (relation.lhs - relation.rhs).subs(u, value)
    slopes = {u.diff(v): -zero.diff(v) / zero.diff(value) for v in u.args}
    rest = equation.xreplace(slopes).subs(u, value)
    return (
        sp.simplify(rest.subs(value, relation.rhs) if not relation.rhs.has(u) and relation.lhs == u else rest)
        == 0
    )


QUASILINEAR = [
    u.diff(t) + u * u.diff(x),
    u.diff(t) + u.diff(x) - u**2,
    t * u * u.diff(x) - x * u * u.diff(t) - x * t,
    u.diff(t) + u * u.diff(x) + a * u,
]


@pytest.mark.parametrize("equation", QUASILINEAR, ids=str)
def test_quasilinear_equations_have_a_free_function(equation):
    relation = sp.pdsolve(equation, u)
    assert relation.atoms(AppliedUndef) - {u}
    assert satisfies(equation, relation.replace(sp.Function("F"), sp.Lambda(z, z**3 + z)))


@pytest.mark.parametrize("start", [x, x**2, sp.sin(x)], ids=str)
@pytest.mark.parametrize("equation", [QUASILINEAR[0], QUASILINEAR[1], QUASILINEAR[3]], ids=str)
def test_quasilinear_equations_take_data(equation, start):
    relation = sp.pdsolve(equation, u, ics={u.subs(t, 0): start})
    assert sp.simplify((relation.lhs - relation.rhs).subs(u, start).subs(t, 0)) == 0
    point = {x: sp.Rational(1, 3), t: sp.Rational(1, 10), a: 2}
    zero = (relation.lhs - relation.rhs).subs(u, z)
    value = sp.nsolve(zero.subs(point), z, start.subs(point).n())
    slopes = {u.diff(v): -zero.diff(v) / zero.diff(z) for v in u.args}
    assert abs(equation.xreplace(slopes).subs(u, z).subs(point).subs(z, value)) < 1e-10


def test_data_along_a_characteristic_are_refused():
    with pytest.raises(InputError, match="characteristics"):
        sp.pdsolve(QUASILINEAR[0], u, ics={u.func(s, s): 1})


def test_the_linear_solver_points_to_pdsolve():
    with pytest.raises(NonlinearError, match=r"sympy\.pdsolve"):
        pdsolve_system(QUASILINEAR[0])


def test_a_degree_makes_the_symmetries_of_a_first_order_ode_explicit():
    found = lie_symmetries(Y.diff(t) - t * Y**2, degree=2)
    assert (
        len(found.generators) == 3 and found.ansatz and "within the ansatz" in str(found) and found.verify()
    )


def test_a_redundant_ansatz_does_not_count_twice():
    found = lie_symmetries(KDV, ansatz={x: a * x + b + c, t: f(t), u: d * u})
    assert found.dimension == 3 and found.verify()


def test_an_ansatz_for_multipliers_sets_the_order():
    found = conservation_laws(KDV, ansatz=a * u.diff(x, 2) + f(u))
    assert found.dimension == 3 and found.verify()


@pytest.mark.parametrize(
    ("ansatz", "cause"),
    [({x: a * b}, "linear"), ({x: a + 1}, "each term"), ({y: a}, "none of the coordinates")],
)
def test_a_bad_ansatz_is_refused(ansatz, cause):
    with pytest.raises((InputError, NonlinearError), match=cause):
        lie_symmetries(KDV, ansatz=ansatz)


def test_open_families_show_members():
    found = lie_symmetries(Y.diff(t) - sp.sin(Y) - Y)
    assert (1, 0) in [member.components for member in found.members] and found.verify()
    laws = conservation_laws(SYSTEMS["pendulum"][0], order=1)
    assert rank([laws.members[0].current[0], *SYSTEMS["pendulum"][1]]) == 1 and laws.verify()


def test_the_root_of_a_square_is_an_absolute_value():
    time = sp.Symbol("t")
    place = sp.Function("x")(time)
    assert first_integrals(place.diff(time, 2) + place / sp.sqrt(place**2)).branch
