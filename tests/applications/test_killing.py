"""Each Killing field is checked by its Poisson bracket with the Hamiltonian, at rational points."""

import pickle
import random

import pytest
import sympy as sp
from problem_files import NAMES, load
from support import a, assert_proved, b, c, functions, is_zero, t, x, y, z
from sympy import Matrix, cos, cosh, diag, exp, eye, sin, sinh
from sympy.diffgeom import CoordSystem, Manifold, Patch, TensorProduct

from sympy_syzint import InputError, killing_tensors, killing_vectors

r, th, ph, ps, M, L, Q = sp.symbols("r theta phi psi M L Q")
FLAT, POLAR = [t, x, y, z], [t, r, th, ph]
A = functions("A", t)
slow = pytest.mark.slow


def squares(*pairs):
    return sum((weight * Matrix(form) * Matrix(form).T for weight, form in pairs), sp.zeros(len(pairs[0][1])))


def static(h):
    return diag(-h, 1 / h, r**2, r**2 * sin(th) ** 2)


def kerr(delta):
    sigma = r**2 + a**2 * cos(th) ** 2
    rotating = squares(
        (-delta / sigma, [1, 0, 0, -a * sin(th) ** 2]), (sin(th) ** 2 / sigma, [a, 0, 0, -(r**2) - a**2])
    )
    return rotating + diag(0, sigma / delta, sigma, 0)


MINKOWSKI, KERR = diag(-1, 1, 1, 1), kerr(r**2 - 2 * M * r + a**2)
PROBLEMS = {
    "de_sitter_static": (static(1 - r**2 / L**2), POLAR, {}),
    "flat3_rank2": (eye(3), [x, y, z], {"rank": 2}),
    "flat4_rank3": (MINKOWSKI, FLAT, {"rank": 3}),
    "flrw_flat": (diag(-1, A**2, A**2, A**2), FLAT, {}),
    "goedel": (squares((-1, [1, 0, exp(x), 0])) + diag(0, 1, exp(2 * x) / 2, 1), FLAT, {}),
    "kerr": (KERR, POLAR, {}),
    "kerr_rank2": (KERR, POLAR, {"rank": 2}),
    "minkowski": (MINKOWSKI, FLAT, {}),
    "minkowski_conformal": (MINKOWSKI, FLAT, {"conformal": True}),
    "plane_polar": (diag(1, r**2), [r, ph], {}),
    "schwarzschild": (static(1 - 2 * M / r), POLAR, {}),
    "schwarzschild_rank2": (static(1 - 2 * M / r), POLAR, {"rank": 2}),
    "space_spherical": (diag(1, r**2, r**2 * sin(th) ** 2), [r, th, ph], {}),
    "sphere": (diag(1, sin(th) ** 2), [th, ph], {}),
}


def assert_killing(result, metric, coordinates):
    """{K, H} = -w H, with the metric's derivatives taken before it is inverted."""
    momenta = getattr(result, "momenta", sp.symbols(f"p:{len(coordinates)}"))
    symbols = sorted(metric.free_symbols | {*coordinates, *momenta}, key=str)
    point = {s: sp.Rational(3 + 2 * i, 17 + i * i) for i, s in enumerate(symbols)}

    def number(expr):
        return expr.subs(A, 1 + t**3).doit().subs(point).evalf(40)

    p = Matrix([point[s] for s in momenta])
    velocity = number(metric).inv() * p
    force = [(velocity.T * number(metric.diff(q)) * velocity)[0] / 2 for q in coordinates]
    for i, generator in enumerate(result):
        if hasattr(result, "momenta"):
            integral, factor = result.first_integral(generator), 0
        else:
            integral, factor = (
                sum(k * s for k, s in zip(generator.components, momenta, strict=True)),
                result.factors[i],
            )
        rate = sum(number(integral.diff(q)) * w for q, w in zip(coordinates, velocity, strict=True))
        rate += sum(number(integral.diff(s)) * w for s, w in zip(momenta, force, strict=True))
        assert abs(sp.N(rate - number(sp.S(factor)) * (p.T * velocity)[0] / 2, 40)) < 1e-25


def test_every_problem_has_its_metric():
    assert {f"killing/{name}" for name in PROBLEMS} == {name for name in NAMES if name.startswith("killing/")}


@pytest.mark.parametrize(
    "name", [pytest.param(n, marks=[slow] * (n in ("kerr_rank2", "flat4_rank3"))) for n in PROBLEMS]
)
def test_known_counts_and_the_defining_identity(name):
    metric, coordinates, options = PROBLEMS[name]
    result = (killing_tensors if "rank" in options else killing_vectors)(metric, coordinates, **options)
    assert result.dimension == len(result.generators) == load(f"killing/{name}").expect["free"]["0"]
    assert_proved(result)
    assert_killing(result, metric, coordinates)
    if "rank" in options:
        assert len(result.new) == (name == "kerr_rank2")


@slow
def test_the_new_tensor_of_kerr_is_carters():
    result = killing_tensors(KERR, POLAR)
    pt, _, pth, pph = result.momenta
    mass = (Matrix([result.momenta]) * KERR.inv("ADJ") * Matrix(result.momenta))[0]
    carter = pth**2 + (a * pt * sin(th) + pph / sin(th)) ** 2 - a**2 * cos(th) ** 2 * mass
    integrals = [carter, *map(result.first_integral, result.generators)]
    rng = random.Random(0)

    def values():
        point = {s: sp.Integer(rng.randint(2, 50)) for s in (r, *result.momenta)} | {M: 3, a: 2}
        u = sp.Rational(rng.randint(2, 50), 51)
        point |= {sin(th): 2 * u / (1 + u**2), cos(th): (1 - u**2) / (1 + u**2)}
        return [sp.expand_trig(f).xreplace(point) for f in integrals]

    table = Matrix([values() for _ in range(8)])
    assert (table.rank(), table[:, :-1].rank()) == (5, 5)


@pytest.mark.parametrize(
    ("metric", "coordinates", "dimension"),
    [
        (static(1 - 2 * M / r + Q**2 / r**2), POLAR, 4),
        (kerr(r**2 - 2 * M * r + a**2 + Q**2), POLAR, 2),
        (diag(-1, t ** (2 * a), t ** (2 * b), t ** (2 * c)), FLAT, 3),
        (diag(1, sinh(r) ** 2, sinh(r) ** 2 * sin(th) ** 2), [r, th, ph], 6),
        (diag(a**2, (b + a * cos(th)) ** 2), [th, ph], 1),
        (eye(2) * (cosh(x) ** 2 - cos(y) ** 2), [x, y], 3),
        (eye(3) / (1 + x**2 + y**2 + z**2) ** 2, [x, y, z], 6),
        (squares((1, [sp.sqrt(2 * M / r), 1, 0, 0])) + diag(-1, 0, r**2, r**2 * sin(th) ** 2), POLAR, 4),
    ],
    ids=[
        "Reissner-Nordstroem",
        "Kerr-Newman",
        "Kasner",
        "hyperbolic",
        "torus",
        "elliptic",
        "stereographic",
        "Painleve",
    ],
)
def test_further_metrics(metric, coordinates, dimension):
    result = killing_vectors(metric, coordinates)
    assert result.dimension == len(result.generators) == dimension
    assert_proved(result)
    assert_killing(result, metric, coordinates)


def test_homothetic_and_conformal_variants():
    homothetic = killing_vectors(eye(3), [x, y, z], homothetic=True)
    assert sorted(homothetic.factors) == [0] * 6 + [2]
    assert_killing(homothetic, eye(3), [x, y, z])
    assert killing_vectors(eye(2), [x, y], conformal=True).dimension == sp.oo


def test_a_liouville_metric_has_a_new_tensor():
    result = killing_tensors(eye(2) * (x**4 + y**3), [x, y])
    assert (len(result.reducible), len(result.new)) == (1, 1)
    assert pickle.loads(pickle.dumps(result)) == result
    assert "new" in str(result)


def test_a_finite_dimension_without_closed_form():
    wave = Matrix([[(x**2 - y**2) * A, 1, 0, 0], [1, 0, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]])
    result = killing_vectors(wave, [t, z, x, y])
    assert (result.dimension, len(result.generators), len(result.families)) == (5, 1, 2)


def test_a_two_form():
    chart = CoordSystem("polar", Patch("P", Manifold("S", 2)), sp.symbols("theta phi", real=True))
    (angle, _), (d1, d2) = chart.base_scalars(), chart.base_oneforms()
    result = killing_vectors(TensorProduct(d1, d1) + sin(angle) ** 2 * TensorProduct(d2, d2))
    assert result.dimension == 3
    table = result.commutator_table()
    assert all(
        is_zero(table[i][j] ** 2 - sp.Symbol(f"X{4 - i - j}") ** 2) for i in range(3) for j in range(i)
    )


@pytest.mark.parametrize(
    ("metric", "message"),
    [
        (eye(3), "square matrix"),
        (Matrix([[1, x], [0, 1]]), "not symmetric"),
        (Matrix([[1, x], [x, x**2]]), "degenerate"),
    ],
)
def test_bad_metrics(metric, message):
    with pytest.raises(InputError, match=message):
        killing_vectors(metric, [x, y])


def test_a_namesake_of_a_coordinate_is_refused():
    from sympy.diffgeom.rn import R2_p

    time, radius, angle = sp.symbols("t rho theta")
    moving = [sp.Function(name)(time) for name in ("rho", "theta")]
    scalars = R2_p.base_scalars()
    for entry, coords in ((radius, scalars), (scalars[0], [radius, angle]), (radius, moving)):
        with pytest.raises(InputError, match="one object for both"):
            killing_vectors(sp.diag(1, entry**2), coords)
    assert killing_vectors(sp.diag(1, R2_p.symbols[0] ** 2), R2_p.symbols).dimension == 3
