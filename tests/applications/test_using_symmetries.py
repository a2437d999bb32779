"""Vector fields, reductions, the structure of algebras, and further Killing fields."""

import pickle

import pytest
import sympy as sp

from sympy_syzint import (
    InputError,
    VectorField,
    killing_tensors,
    killing_vectors,
    killing_yano_tensors,
    lie_symmetries,
)

t, x, y, z, c, n, eps, r, theta, phi, M, a = sp.symbols("t x y z c n epsilon r theta phi M a")
u, psi, Y = sp.Function("u")(t, x), sp.Function("psi")(x, y), sp.Function("y")(x)
KDV, HEAT = u.diff(t) + u * u.diff(x) + u.diff(x, 3), u.diff(t) - u.diff(x, 2)


def reduced(equation, generator):
    """The one reduced equation, its unknown and its variable, after a check with a trial function."""
    reduction = lie_symmetries(equation).reduce(generator)
    (ode,), (unknown,), ((s, invariant),) = (
        reduction.equations,
        reduction.unknowns,
        reduction.variables.items(),
    )
    ((old, value),), ratios = reduction.ansatz.items(), set()
    for trial in (s**4 + 1, s**5 + s):
        left = equation.subs(old, value.replace(unknown.func, sp.Lambda(s, trial))).doit()
        right = ode.subs(unknown, trial).doit().subs(s, invariant)
        ratios.add(sp.N((left / right).subs({t: 2, x: 3, y: 5, c: 7}), 30).round(15))
    assert len(ratios) == 1
    assert pickle.loads(pickle.dumps(reduction)) == reduction
    return ode, unknown, s


def is_multiple(left, right):
    return sp.cancel(left / right).is_number


def test_travelling_waves():
    ode, U, s = reduced(KDV, {t: 1, x: c})
    assert is_multiple(ode, (U - c) * U.diff(s) + U.diff(s, 3))


def test_the_scaling_of_kdv_gives_an_ode_of_third_order():
    ode, U, _ = reduced(KDV, {t: 3 * t, x: x, u: -2 * u})
    assert sp.ode_order(ode, U) == 3


def test_blasius():
    layer = psi.diff(y) * psi.diff(x, y) - psi.diff(x) * psi.diff(y, 2) - psi.diff(y, 3)
    ode, F, s = reduced(layer, {x: 2 * x, y: y, psi: psi})
    assert is_multiple(ode, 2 * F.diff(s, 3) + F * F.diff(s, 2))


def test_barenblatt():
    ode, U, s = reduced(u.diff(t) - (u * u.diff(x)).diff(x), {t: 3 * t, x: x, u: -u})
    assert ode.subs(U, c - s**2 / 6).doit().expand() == 0


def test_a_subalgebra_takes_several_variables_away():
    w = sp.Function("w")(t, x, y)
    found = lie_symmetries(w.diff(t, 2) - w.diff(x, 2) - w.diff(y, 2) + w**3)
    reduction = found.reduce([{x: -y, y: x}, {t: x, x: t}, {t: y, y: t}])
    (invariant,) = reduction.variables.values()
    assert is_multiple(invariant, t**2 - x**2 - y**2)
    with pytest.raises(InputError, match="subalgebra"):
        found.reduce([{x: -y, y: x}, {t: x, x: t}])


def test_an_ode_gets_a_lower_order():
    reduction = lie_symmetries(Y.diff(x, 2) + Y**3).reduce({x: 1})
    (ode,), (V,), (s,) = reduction.equations, reduction.unknowns, reduction.variables
    assert sp.ode_order(ode, V) == 1 and reduction.ansatz[Y.diff(x)] == 1 / V.func(Y)
    assert sp.simplify(ode.subs(V, 1 / sp.sqrt(c - s**4 / 2)).doit()) == 0


@pytest.mark.parametrize(
    ("generator", "cause"),
    [({u: u}, "only the dependent"), ({x: x}, "symmetry"), ({u: u.diff(x)}, "derivatives")],
)
def test_a_generator_without_a_reduction_is_refused(generator, cause):
    with pytest.raises(InputError, match=cause):
        lie_symmetries(HEAT).reduce(generator)


def test_the_heat_kernel_is_the_image_of_a_constant():
    projective = max(lie_symmetries(HEAT), key=lambda X: sp.degree(X[t], t))
    image = (projective / sp.LC(projective[t], t)).transform({u: 1}, 1)[u]
    assert sp.simplify(image**2 * (t + 1) * sp.exp(x**2 / (2 * (t + 1)))) == 1


FIELDS = [(-y, x), (x**2, x * y), (x + y, y), (x**2 - y**2, 2 * x * y), (x**3, sp.exp(-y)), (1, x * y)]


@pytest.mark.parametrize("components", FIELDS, ids=str)
def test_flows_and_invariants(components):
    X = VectorField((x, y), tuple(map(sp.sympify, components)))
    images, (invariant,), point = X.flow(eps), X.invariants(), {x: sp.Rational(2, 3), y: sp.Rational(3, 4)}
    assert sp.simplify(X(invariant)) == 0 and invariant.free_symbols
    for v, image in images.items():
        assert abs((image - v).subs(eps, 0).subs(point).n()) < 1e-12
        rest = image.diff(eps) - X[v].subs(images, simultaneous=True)
        assert abs(rest.subs(point).subs(eps, sp.Rational(1, 9)).n()) < 1e-12


def test_the_flow_of_a_complex_field_turns_its_phase():
    found = lie_symmetries(sp.I * u.diff(t) + u.diff(x, 2) + u**2 * sp.conjugate(u))
    (phase,) = (X for X in found if X[t] == X[x] == 0)
    w = sp.Symbol("u")
    images = phase.flow(eps)
    assert sp.simplify(images[w] * images[sp.conjugate(w)]) == w * sp.conjugate(w) and images[w].has(eps)


def test_fields_add_scale_and_bracket():
    found = lie_symmetries(KDV)
    X, table = found.generators, found.commutator_table()
    for i, j in ((0, 2), (0, 3), (2, 3)):
        assert X[i].bracket(X[j]) == sum(table[i][j].coeff(sp.Symbol(f"X{k + 1}")) * X[k] for k in range(4))
    assert found.admits(c * X[0] - X[3] / 2) and sp.expand(X[3](KDV) + 5 * KDV) == 0


def test_a_generator_from_a_paper_is_checked():
    found = lie_symmetries(KDV)
    assert found.admits({x: t, u: 1}) and found.admits({u: u.diff(x)})
    assert found.admits({x: t}) is False and found.residual({x: t}) == (-u.diff(x),)
    for options, expected in (({}, False), ({"homothetic": True}, True)):
        plane = killing_vectors(sp.eye(2), [x, y], **options)
        assert (
            plane.admits({x: x, y: y}) is expected and plane.admits({x: x**2 - y**2, y: 2 * x * y}) is False
        )


def test_the_structure_of_algebras():
    burgers, kdv = lie_symmetries(HEAT + u * u.diff(x)).algebra(), lie_symmetries(KDV).algebra()
    assert not burgers.is_solvable and not burgers.is_semisimple
    assert kdv.is_solvable and [len(basis) for basis in kdv.derived_series] == [4, 3, 1, 0]
    sphere = killing_vectors(sp.diag(1, sp.sin(theta) ** 2), [theta, phi]).algebra()
    assert sphere.is_semisimple and sphere.killing_form == -2 * sp.eye(3) and not sphere.centre
    assert len(lie_symmetries(HEAT).algebra().centre) == 1


def test_killing_yano_tensors_of_flat_spacetime():
    for rank, dimension in ((1, 10), (2, 10), (3, 5)):
        found = killing_yano_tensors(sp.diag(-1, 1, 1, 1), [t, x, y, z], rank)
        assert found.dimension == dimension and found.verify().numerical == "agreed"


@pytest.mark.slow
def test_kerr_has_one_killing_yano_tensor():
    rho, s2 = r**2 + (a * sp.cos(theta)) ** 2, sp.sin(theta) ** 2
    g = sp.diag(
        2 * M * r / rho - 1,
        rho / (r**2 - 2 * M * r + a**2),
        rho,
        (r**2 + a**2 + 2 * M * a**2 * r * s2 / rho) * s2,
    )
    g[0, 3] = g[3, 0] = -2 * M * a * r * s2 / rho
    found = killing_yano_tensors(g, [t, r, theta, phi])
    assert found.dimension == 1 and found.verify()


def test_conformal_killing_tensors_have_no_trace():
    found = killing_tensors(sp.eye(3), [x, y, z], conformal=True)
    assert found.dimension == 35 and all(tensor.trace().expand() == 0 for tensor in found) and found.verify()


@pytest.mark.parametrize("sign", [1, -1])
def test_the_ansatz_is_invariant_where_the_generator_holds_a_logarithm(sign):
    time, place, z = sp.symbols("t x z")
    v = sp.Function("u")(time, place)
    generator = {time: 2 * time, place: place, v: sign * v * sp.log(v)}
    reduction = lie_symmetries(v.diff(time) - v.diff(place, 2) + v.diff(place) ** 2 / v).reduce(generator)
    form = reduction.ansatz[v].replace(reduction.unknowns[0].func, sp.Lambda(z, 2 + z**2))
    rest = generator[v].subs(v, form) - 2 * time * form.diff(time) - place * form.diff(place)
    assert abs(rest.subs({time: 0.7, place: 0.3})) < 1e-10
    assert "the ansatz is local" in str(reduction)


def test_a_slow_coordinate_of_a_flow_has_its_sign():
    p, q, eps = sp.symbols("x y epsilon")
    rate = 1 / (p * sp.sqrt(p**2 - 100))
    image = VectorField((p, q), (1, rate)).flow(eps)[q]
    right = (sp.acos(sp.Rational(10, 12)) - sp.acos(sp.Rational(10, 11))) / 10
    assert abs((image.subs({p: 11, q: 0, eps: 1}) - right).n()) < 1e-8


@pytest.mark.filterwarnings("error")
def test_an_exact_flow_with_a_fast_decay_gets_no_warning():
    p, q, r, eps = sp.symbols("t x u epsilon")
    image = VectorField((p, q, r), (0, 2 * p, -q * r)).flow(eps)[r]
    assert sp.simplify(image - r * sp.exp(-eps * q - eps**2 * p)) == 0
