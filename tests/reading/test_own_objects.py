"""Variables and parameters that are no symbols come back as the user's own objects."""

import pytest
import sympy as sp
from support import a, functions, is_zero, solved, t, x, y
from sympy.diffgeom.rn import R2
from sympy.physics import units
from sympy.physics.quantum.constants import hbar
from sympy.physics.vector import ReferenceFrame, dynamicsymbols, gradient
from sympy.vector import CoordSys3D, Curl, Gradient, Laplacian, divergence

from sympy_syzint import (
    InputError,
    UnsupportedError,
    checkpdesol_system,
    classify_pde_system,
    conservation_laws,
    divergence_form,
    divint,
    groebner_basis,
    integrate_exact,
    killing_tensors,
    killing_vectors,
    lie_symmetries,
    pdsolve_system,
    syzygies,
    syzygy_integrate,
)

N, X = CoordSys3D("N"), sp.IndexedBase("X")
q1, q2 = dynamicsymbols("q1 q2")
VARIABLES = {
    "CoordSys3D": (N.x, N.y),
    "Indexed": (X[0], X[1]),
    "dynamicsymbols": (q1, q2),
    "velocity": (q1, q1.diff()),
    "ReferenceFrame": tuple(ReferenceFrame("A").varlist[:2]),
}
each_kind = pytest.mark.parametrize(("p", "q"), VARIABLES.values(), ids=VARIABLES)


@each_kind
def test_solving_and_checking(p, q):
    u, source = functions("u", p, q), sp.Function("h")(p)
    equation = u.diff(p) + p * u.diff(q) - source
    solution = solved(equation, u)
    assert (solution.unknowns, solution.variables) == ((u,), (p, q))
    (free,) = solution.free
    assert (solution[u] - free).replace(source.func, sp.cos).doit() == sp.sin(p)
    assert free.args == (p**2 - 2 * q,)
    assert classify_pde_system([u.diff(p, 2), u.diff(q)]).dimension == 2
    constant = sp.Symbol("C")
    assert checkpdesol_system([u.diff(p, 2), u.diff(q)], {u: constant * p}, [constant]).general is False
    assert sp.pdsolve(u.diff(p, 2) - q).rhs.diff(p, 2) == q


@each_kind
def test_the_applications(p, q):
    u = functions("u", p, q)
    kdv = u.diff(p) + u * u.diff(q) + u.diff(q, 3)
    symmetries = lie_symmetries(kdv, u)
    assert symmetries.generators[2][q] == p
    assert symmetries.commutator_table()[0][2] == sp.Symbol("X2")
    laws = conservation_laws(kdv, u)
    assert laws.generators[2].multipliers == (p * u - q,)
    vectors = killing_vectors(sp.diag(1, sp.sin(p) ** 2), [p, q])
    assert vectors.generators[0][q] == 1
    tensors = killing_tensors(sp.diag(1, p**2), [p, q])
    for found, dimension in ((symmetries, 4), (laws, 3), (vectors, 3), (tensors, 6)):
        assert found.dimension == dimension
        assert found.verify().numerical == "agreed"
        assert sp.latex(found)


@each_kind
def test_the_building_blocks(p, q):
    u = functions("u", p, q)
    assert groebner_basis([u.diff(p) - q * u, u.diff(q)]) == [u]
    assert integrate_exact(q * u.diff(p), p) == q * u
    assert divergence_form(u.diff(p) + p * u.diff(q)) == {p: u, q: p * u}
    assert divint({p: u.diff(q), q: -u.diff(p)}).potentials == {(p, q): u}
    (syzygy,) = syzygies([u.diff(p), u.diff(q)])
    assert syzygy_integrate([u.diff(p), u.diff(q)], syzygy=syzygy).redundant


def test_coordinates_of_diffgeom():
    u = functions("u", R2.x, R2.y)
    solution = solved([R2.e_x(R2.e_x(u)), R2.e_y(u) - R2.x], u)
    assert is_zero(R2.e_y(solution[u]) - R2.x)
    assert killing_vectors(sp.eye(2) / R2.y**2, [R2.x, R2.y]).generators[1][R2.y] == R2.y


def test_vectors_as_equations():
    space = (N.x, N.y, N.z)
    phi, *A = functions("phi A1 A2 A3", *space)
    field = N.y * N.i + N.x * N.j + N.k
    for equation in (Gradient(phi).doit() - field, sp.Eq(Gradient(phi), field, evaluate=False)):
        assert is_zero(solved(equation)[phi] - N.x * N.y - N.z - sp.Symbol("C1"))
    assert solved(Curl(A[0] * N.i + A[1] * N.j + A[2] * N.k)).free[0].args == space
    frame = ReferenceFrame("E")
    psi = functions("psi", *frame.varlist)
    assert solved(gradient(psi - frame[0] * frame[1], frame))[psi] == frame[0] * frame[1] + sp.Symbol("C1")


def test_curvilinear_coordinates():
    S = CoordSys3D("S", transformation="spherical")
    radial = functions("E", S.r)
    assert solved(divergence(radial * S.i)).basis() == [{radial: S.r**-2}]
    assert len(solved(Laplacian(radial)).free) == 2


def test_coordinates_that_depend_on_each_other_are_refused():
    turned = N.orient_new_axis("M", a, N.k)
    with pytest.raises(InputError, match="different systems"):
        pdsolve_system(functions("u", N.x, N.y).diff(N.x) - turned.x)
    f, g = functions("f", q1), functions("g", *q1.args)
    with pytest.raises(InputError, match="cannot be a variable"):
        pdsolve_system(f - g, [f, g])


def test_a_total_time_derivative_of_a_function_of_a_dynamic_symbol():
    (time,) = q1.args
    L = functions("L", q1, time)
    solution = solved(sp.Derivative(L, time), L, variables=[q1.diff()])
    assert solution[L] == sp.Symbol("C1")


n, k = sp.symbols("n k", integer=True)


@pytest.mark.parametrize(
    "rate",
    [
        *(
            X[0],
            X[n],
            sp.MatrixSymbol("M", 2, 2)[0, 1],
            hbar,
            units.meter / units.second,
            sp.floor(a),
            sp.re(a),
        ),
        *(
            sp.Max(a, 1),
            sp.Piecewise((1, a > 0), (2, True)),
            sp.Sum(a**k, (k, 0, n)),
            sp.KroneckerDelta(n, k),
        ),
        *(sp.Integral(sp.exp(-a * y**3), (y, 0, sp.oo)), sp.Trace(sp.MatrixSymbol("M", 2, 2))),
    ],
    ids=str,
)
def test_anything_free_of_the_variables_is_a_parameter(rate):
    u = functions("u", t)
    assert solved(u.diff(t) - rate * u).basis() == [{u: sp.exp(rate * t)}]


def test_what_is_known_to_be_positive_is_used_and_not_listed():
    u = functions("u", x)
    solution = solved(hbar**2 * u.diff(x, 2) + u)
    assert solution[u].has(sp.cos(x / hbar))
    assert solution.nonzero == ()


def test_indexed_unknown_constants():
    assert solved(X[0] * x + X[1] - 2 * x, [X[0], X[1]], variables=[x]).values == {X[0]: 2, X[1]: 0}


def test_what_varies_and_is_not_analytic_is_still_refused():
    u = functions("u", x)
    with pytest.raises(UnsupportedError, match="floor"):
        pdsolve_system(u.diff(x) - sp.floor(x) * u)


def test_an_expression_that_hides_a_variable_is_no_parameter():
    z, j, m = sp.IndexedBase("z"), sp.Symbol("j", integer=True), sp.MatrixSymbol("M", 2, 2)
    for first, second, source in (
        (z[0], z[1], sp.Sum(z[j] ** 2, (j, 0, 1))),
        (m[0, 0], m[1, 1], sp.Trace(m)),
    ):
        u = sp.Function("u")(first, second)
        with pytest.raises(UnsupportedError, match="may depend on the variables"):
            pdsolve_system(u.diff(first) - source, u)
    u = sp.Function("u")(z[0], z[1])
    assert solved(u.diff(z[0]) - z[2], u)[u].diff(z[0]) == z[2]


def test_a_velocity_is_no_parameter_beside_a_derivative_in_time():
    q = sp.Function("q")(t)
    u = sp.Function("u")(q, t)
    with pytest.raises(InputError, match="neither a variable nor constant"):
        pdsolve_system(u.diff(t), u)
    assert pdsolve_system(u.diff(q) - q.diff(t), u)[u].diff(q) == q.diff(t)
