"""Problems of the size of a research paper, against the answers in the literature."""

import random

import pytest
import sympy as sp

from sympy_syzint import conservation_laws, killing_tensors, killing_vectors, lie_symmetries, pdsolve_system

t, x, y, z, r, theta, phi, M, a, L = sp.symbols("t x y z r theta phi M a L")


def kerr(mass, cosmological):
    rho, sin = r**2 + a**2 * sp.cos(theta) ** 2, sp.sin(theta)
    radial = (r**2 + a**2) * (1 - cosmological * r**2) - 2 * mass * r
    polar = 1 + cosmological * a**2 * sp.cos(theta) ** 2
    time, angle = sp.Matrix([1, 0, 0, -a * sin**2]), sp.Matrix([a, 0, 0, -(r**2 + a**2)])
    planar = (polar * sin**2 * angle * angle.T - radial * time * time.T) / rho
    return planar + sp.diag(0, rho / radial, rho / polar, 0), [t, r, theta, phi]


def zipoy_voorhees():
    f, h = ((x - 1) / (x + 1)) ** 2, (x**2 - 1) ** 4 / (x**2 - y**2) ** 3
    return sp.diag(-f, h / (f * (x**2 - 1)), h / (f * (1 - y**2)), (x**2 - 1) * (1 - y**2) / f), [
        t,
        x,
        y,
        phi,
    ]


@pytest.mark.parametrize(
    ("metric", "rank", "dimension", "new"),
    [
        (kerr(M, 0), 3, 8, 0),
        pytest.param(kerr(M, L), 2, 5, 1, marks=pytest.mark.slow),
        pytest.param(zipoy_voorhees(), 4, 9, 0, marks=pytest.mark.slow),
    ],
)
def test_killing_tensors_of_black_holes(metric, rank, dimension, new):
    found = killing_tensors(*metric, rank=rank)
    assert (found.dimension, len(found.new)) == (dimension, new) and found.verify()


@pytest.mark.slow
def test_de_sitter_in_rotating_coordinates_has_ten_explicit_vectors():
    found = killing_vectors(*kerr(0, L))
    assert len(found.generators) == 10 and not found.families and found.verify()


def test_a_profile_with_a_root_inside_an_exponential():
    f = sp.tanh(a * (sp.sqrt((x - t) ** 2 + y**2 + z**2) + 1))
    metric = sp.diag(sp.Matrix([[f**2 - 1, -f], [-f, 1]]), 1, 1)
    found = killing_vectors(metric, [t, x, y, z])
    assert found.dimension == 2 and found.admits({t: 1, x: 1}) and found.verify()


def test_a_new_tensor_of_rank_three_is_not_taken_for_a_product():
    """An oscillator with the frequencies 1 and 3 has a cubic integral, and so its Eisenhart lift has too."""
    found = killing_tensors(sp.diag(1, 1, 1 / (9 * x**2 + y**2)), [x, y, t], rank=3)
    assert len(found.new) == 1 and found.verify()


@pytest.mark.parametrize("seed", range(4))
def test_products_are_as_many_as_a_direct_solve_finds(seed):
    rng = random.Random(seed)
    metric = sp.diag(1, rng.choice([x**3, 1 + x**2, sp.exp(x), 1]))
    found = killing_tensors(metric, [x, y], rank=rng.choice([3, 4]))
    assert found.dimension == len(pdsolve_system(found.determining_equations, found.solution.unknowns).free)
    assert found.verify()


def test_laws_of_high_order():
    u, v = sp.Function("u")(t, x), sp.Function("v")(t, x)
    bbm = conservation_laws(u.diff(t) + (1 + u) * u.diff(x) - u.diff(t, x, x), order=4)
    modulus = u**2 + v**2
    nls = conservation_laws(
        [u.diff(t) + v.diff(x, 2) + modulus * v, v.diff(t) - u.diff(x, 2) - modulus * u], order=4
    )
    assert (bbm.dimension, nls.dimension) == (3, 6) and bbm.verify() and nls.verify()


@pytest.mark.slow
def test_yang_mills_in_three_dimensions():
    """The motions and a scaling remain of the conformal group, and there are three gauge functions."""
    X = [x, y, z]
    A = [sp.Matrix([sp.Function(f"A{i}{m}")(*X) for i in range(3)]) for m in range(3)]
    F = [[A[n].diff(X[m]) - A[m].diff(X[n]) + A[m].cross(A[n]) for n in range(3)] for m in range(3)]
    equations = [
        sum((F[m][n].diff(X[m]) + A[m].cross(F[m][n]) for m in range(3)), sp.zeros(3, 1)) for n in range(3)
    ]
    found = lie_symmetries(equations)
    assert (len(found.generators), len(found.families)) == (7, 3) and found.verify()
