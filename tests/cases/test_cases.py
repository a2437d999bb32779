"""The tables of group classification, and their agreement with direct solves."""

import pickle
import random

import pytest
import sympy as sp

from sympy_syzint import (
    InputError,
    checkpdesol_system,
    conservation_laws,
    killing_vectors,
    lie_symmetries,
    pdsolve_system,
)

t, x, y, z, r, theta, phi, a, b, n, M, L = sp.symbols("t x y z r theta phi a b n M L")
Y, u, K, A = sp.Function("y")(x), sp.Function("u")(t, x), sp.Function("K"), sp.Function("A")
R, oo = sp.Rational, sp.oo


def diffusion(n=n):
    return lie_symmetries(u.diff(t) - (u**n * u.diff(x)).diff(x))


def emden_fowler(n=n):
    return lie_symmetries(Y.diff(x, 2) - x**n * Y**2)


def laws_of_kdv(n=n):
    return conservation_laws(u.diff(t) + u**n * u.diff(x) + u.diff(x, 3), order=2)


TABLES = [
    (diffusion, {None: 4, R(-4, 3): 5, 0: oo}),
    (emden_fowler, {None: 1, 0: 2, -5: 2, R(-15, 7): 2, R(-20, 7): 2}),
    (laws_of_kdv, {None: 3, 1: 4, 2: 4, 0: oo}),
]


@pytest.mark.parametrize(("solve", "table"), TABLES)
def test_the_classical_tables(solve, table):
    cases = solve().cases()
    assert cases.complete and {case.values.get(n): case.dimension for case in cases} == table
    assert len(cases) == len(table) and all(case.result.verify() for case in cases)
    assert pickle.loads(pickle.dumps(cases)) == cases and "array" in sp.latex(cases)


def holds(case, values):
    return all(e.subs(values) == 0 for e in case.zero) and all(
        e.subs(values).doit() != 0 for e in case.nonzero
    )


@pytest.mark.parametrize("seed", range(6))
def test_a_case_has_the_dimension_of_a_direct_solve(seed):
    rng = random.Random(seed)
    solve, table = TABLES[seed % 3]
    cases = solve().cases()
    for value in rng.sample([*(v for v in table if v is not None), -1, -2, -3, 3, R(1, 2)], 4):
        assert [case for case in cases if holds(case, {n: value})] == [cases.at({n: value})]
        assert cases.at({n: value}).dimension == solve(value).dimension


ODES = [
    Y.diff(x, 2) + 2 * a * Y.diff(x) + b**2 * Y,
    Y.diff(x, 2) + a**2 * Y - sp.sin(b * x),
    a * Y.diff(x, 2) + b * Y.diff(x) + Y,
    x * Y.diff(x) - a * Y - x**b,
]


@pytest.mark.parametrize("equation", ODES, ids=str)
def test_the_answer_of_a_case_is_the_general_solution_at_its_points(equation):
    cases, rng = pdsolve_system(equation).cases(), random.Random(0)
    assert cases.complete
    for point in [(0, 0), (1, 1), (1, 2), *((rng.randint(-2, 2), rng.randint(-2, 2)) for _ in range(6))]:
        values = dict(zip((a, b), point, strict=True))
        (case,) = (case for case in cases if holds(case, values))
        assert case is cases.at(values)
        assert checkpdesol_system([equation.subs(values)], {Y: case.result[Y].subs(values)}, case.result.free)


def test_critical_damping_is_the_only_special_case():
    assert {tuple(case.values.items()) for case in pdsolve_system(ODES[0]).cases()} == {
        (),
        ((a, b),),
        ((a, -b),),
    }


def test_ovsiannikovs_table():
    cases, v = (
        lie_symmetries(u.diff(t) - (K(u) * u.diff(x)).diff(x), u).cases(nonzero=[K(sp.Symbol("u"))]),
        sp.Symbol("v"),
    )
    assert cases.complete and sorted(case.dimension for case in cases) == [3, 4, 4, 5, oo]
    table = {sp.sin(v): 3, sp.exp(2 * v): 4, (v + 1) ** 3: 4, (2 * v + 1) ** R(-4, 3): 5, 7: oo}
    assert {value: cases.at({K: sp.Lambda(v, value)}).dimension for value in table} == table


def test_schwarzschild_de_sitter():
    f = 1 - 2 * M / r - L * r**2 / 3
    cases = killing_vectors(sp.diag(-f, 1 / f, r**2, (r * sp.sin(theta)) ** 2), [t, r, theta, phi]).cases()
    assert [(dict(case.values), case.dimension) for case in cases] == [({}, 4), ({M: 0}, 10)]


def test_flat_cosmologies():
    cases = killing_vectors(sp.diag(-1, *[A(t) ** 2] * 3), [t, x, y, z]).cases()
    table = {t: 6, sp.cosh(t): 6, sp.exp(3 * t): 10, 2: 10, 0: None}
    assert {value: cases.at({A(t): value}).dimension for value in table} == table
    assert cases.complete and len(cases) == 4 and cases.at({A(t): 0}).status == "degenerate"


@pytest.mark.slow
def test_the_integrable_equations_of_fifth_order_are_singled_out():
    c, d = sp.Symbol("c"), [u.diff(x, k) for k in range(6)]
    equation = u.diff(t) + d[5] + a * u * d[3] + b * d[1] * d[2] + c * u**2 * d[1]
    cases = lie_symmetries(equation, order=7).cases()
    lax, sawada_kotera, kaup_kupershmidt = (10, 20, 30), (5, 5, 5), (10, 25, 20)
    table = {lax: 6, sawada_kotera: 4, kaup_kupershmidt: 4, (0, 1, 0): 4, (0, 0, 0): oo, (1, 2, 3): 3}
    found = {point: cases.at(dict(zip((a, b, c), point, strict=True))).dimension for point in table}
    assert cases.complete and len(cases) == len(table) and found == table


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in (1, 2))])
def test_cases_in_several_parameters_agree_with_direct_solves(seed):
    c, d, rng = sp.Symbol("c"), [u.diff(x, k) for k in range(4)], random.Random(seed)
    equation = u.diff(t) + d[3] + a * u * d[2] + b * d[1] ** 2 + c * u**2 * d[1]
    cases = lie_symmetries(equation, order=5).cases()
    assert cases.complete
    special = [[case.values.get(s, s).subs({a: 3, b: 3, c: 3}) for s in (a, b, c)] for case in cases]
    for point in [*special, *([rng.randint(-1, 3) for _ in range(3)] for _ in range(3))]:
        values = dict(zip((a, b, c), point, strict=True))
        assert cases.at(values).dimension == lie_symmetries(equation.subs(values), order=5).dimension
    assert cases.at({a: 3, b: 3, c: 3}).dimension > cases[0].dimension  # the second Burgers equation


def test_a_complex_root_is_a_coefficient_like_any_other():
    root = sp.CRootOf(x**3 + x + 1, 1)
    assert lie_symmetries(u.diff(t) + root * u * u.diff(x) + u.diff(x, 3)).dimension == 4


def test_assumptions_prune_branches():
    assert len(diffusion(sp.Symbol("n", positive=True)).cases()) == 1
    assert len(diffusion().cases(nonzero=[n])) == 2
    assert all(b not in case.values for case in pdsolve_system(ODES[1]).cases(on=a))
    with pytest.raises(InputError, match="no parameter"):
        diffusion().cases(on=a)


def test_algebraic_values():
    cases = pdsolve_system((a**2 - 2) * Y.diff(x) + Y).cases()
    assert cases.complete and {case.values.get(a) for case in cases} == {None, sp.sqrt(2), -sp.sqrt(2)}


def test_infinitely_many_values_are_not_left_out():
    cases = pdsolve_system(Y.diff(x, 2) + a**2 * Y, ics={Y.subs(x, 0): 0, Y.subs(x, 1): 0}).cases()
    assert not cases.complete and cases.at({a: 3 * sp.pi}).status == "undecided"


def test_branches_without_time_are_undecided():
    assert not emden_fowler().cases(timeout=0).complete


def test_a_branch_keeps_its_dependent_variables():
    p, q = (sp.Function(name)(t) for name in "pq")
    cases = lie_symmetries([p.diff(t, 2) - p**2, a * (q.diff(t, 2) - q**2)]).cases()
    assert cases.at({a: 0}).result.functions == (p, q) and cases.at({a: 0}).dimension == oo


def test_the_constants_of_a_closed_form_are_not_those_of_the_ansatz():
    c = sp.symbols("c1:7")
    ansatz = {t: c[0] * t + c[1], x: c[2] * x + c[3], u: c[4] * u + c[5]}
    cases = lie_symmetries(u.diff(t) - (K(u) * u.diff(x)).diff(x), u, ansatz=ansatz).cases()
    assert cases.at({K(u): u**2}).dimension == 4 and cases.at({K: 1}).dimension == 5


def test_a_lookup_never_passes_for_generic_what_the_table_left_out():
    result = lie_symmetries(Y.diff(x, 2) - a * x**n * Y**2)
    assert result.cases(on=[n]).at({a: 0, n: 1}).status == "undecided"
    cases = result.cases(nonzero=sp.Ne(a, 0))
    assert cases.at({a: 0}).status == "undecided"
    assert cases.at({sp.Symbol("n", real=True): -5}).dimension == cases.at({n: a - 6, a: 1}).dimension == 2
    with pytest.raises(InputError, match="zero"):
        result.cases(nonzero=[0])
    positive = sp.Symbol("k", positive=True)
    with pytest.raises(InputError, match="declared"):
        emden_fowler(positive).cases().at({positive: -5})


def test_a_singular_solution_of_a_rows_ode_has_its_own_dimension():
    equation = u.diff(t, x) + K(u) * (u.diff(x) + u**2) + u
    assert conservation_laws(equation, u).cases().at({K: 1}).dimension == 0


def test_on_keeps_the_conditions_on_the_other_parameters():
    c, d = sp.Symbol("c"), [u.diff(x, k) for k in range(4)]
    laws = conservation_laws(u.diff(t) + a * d[1] * d[2] + b * u * d[3] + c * u**2, order=1)
    assert laws.cases(on=[b, c]).at({a: 0}).status == "undecided"


def test_tables_of_metrics_at_awkward_values():
    def table(entry):
        return killing_vectors(sp.diag(1, entry), [x, y]).cases()

    assert table(sp.log(a * x)).at({a: 0}).status == "degenerate"
    case = table(K(a) * x**3 + K(a).diff(a) * x + 1).at({K: sp.Lambda(z, z), a: 0})
    assert case.status == "undecided" or case.dimension == 1
    assert table(x**2 + a**3 - a - 1).at({a: sp.CRootOf(a**3 - a - 1, 0)}).dimension == 3
    with pytest.raises(InputError, match="analytic"):
        table(K(x)).at({K: sp.Lambda(z, sp.Piecewise((z**2, z > 0), (1, True)))})


def test_a_row_adds_as_many_generators_as_its_dimension_says():
    cases = conservation_laws(u.diff(t) + K(u) * u.diff(x) + u.diff(x, 3), u, order=2).cases()
    case = cases.at({K: sp.Lambda(z, z**2)})
    assert len(case.added) == case.dimension - cases[0].dimension == 1


def test_the_values_of_a_case_have_a_meaning_at_its_points():
    c = sp.Symbol("c")
    cases = killing_vectors(sp.diag(1, a * x**2 + 2 * c * x + b), [x, y], homothetic=True).cases()
    case = cases.at(point := {a: 1, b: 0, c: 0})
    assert case.dimension == 4 and all(v.subs(point) == point[key] for key, v in case.values.items())
    with pytest.raises(InputError, match="must not depend"):
        cases.at({a: 1 - x**2})


def test_a_root_does_not_claim_the_points_where_its_denominator_vanishes():
    product = (a**2 * b**2 + a + b) * (a - 1) * (a - 2) * (b - 1) * (b - 2) * (a + b)
    cases = killing_vectors(sp.diag(1, 1 + product * x**2), [x, y]).cases()
    assert cases.at({a: -1, b: 0}).dimension == 1


def test_the_constants_of_a_closed_form_are_no_coordinates():
    cases = killing_vectors(sp.diag(-1, A(t) ** 2, A(t) ** 2), [t, *sp.symbols("c1 c2")]).cases()
    assert cases.at({A(t): sp.exp(t)}).dimension == cases.at({A: 1}).dimension == 6


@pytest.mark.parametrize("seconds", [0.3, pytest.param(2, marks=pytest.mark.slow)])
def test_a_table_that_is_cut_short_has_no_wrong_row(seconds):
    cases = lie_symmetries(Y.diff(x, 2) - K(Y), Y).cases(timeout=seconds)
    for value, dimension in {1: 8, z: 8, z**2: 2}.items():
        assert cases.at({K: sp.Lambda(z, value)}).dimension in (dimension, None)


def test_a_power_of_zero_is_not_called_degenerate():
    case = killing_vectors(sp.diag(1, 1 + (a * x) ** n), [x, y]).cases().at({a: 0, n: 3})
    assert case.status == "undecided" or case.dimension == 3


def test_tables_of_laws_where_the_ansatz_shrinks_or_the_equation_vanishes():
    c = sp.Symbol("c")
    laws = conservation_laws(u.diff(t) + u * u.diff(x) + a * u.diff(x, 3), u, ansatz=[b + a * c * u])
    assert laws.cases().at({a: 0}).dimension == 1
    assert conservation_laws(a * (u.diff(t) - u.diff(x, 2))).cases().at({a: 1}).dimension == oo


def test_a_sum_is_evaluated_before_it_is_looked_up():
    assert emden_fowler().cases().at({n: sp.Sum(-1, (z, 1, 5))}).dimension == 2


def test_a_condition_with_a_square_root_is_split_by_its_norm():
    s, c = sp.symbols("s c")
    f = sp.Function("f")(x, s)
    table = pdsolve_system([f.diff(x) - (sp.sqrt(c) - 2) * s * f, f.diff(s)]).cases()
    assert table.complete and table.at({c: 4}).dimension == 1


@pytest.mark.parametrize(
    "ode, value", [(Y.diff(x, 3) + a * Y.diff(x) + b * Y, 0), (Y.diff(x, 3) - 4 * x * Y.diff(x) - b * Y, 2)]
)
def test_a_generic_generator_in_another_spelling_is_not_added(ode, value):
    generic = lie_symmetries(ode)
    case = generic.cases().at({b: value})
    assert len(case.added) == case.dimension - generic.dimension > 0


@pytest.mark.parametrize(
    ("factor", "value"), [(sp.binomial(sp.Symbol("k", integer=True), 3), 1), (sp.Sum(a**n, (n, 0, 1)), -1)]
)
def test_a_factor_that_may_vanish_is_not_taken_for_generic(factor, value):
    (parameter,) = factor.free_symbols
    case = lie_symmetries(Y.diff(x, 2) - Y**2 - factor * x).cases().at({parameter: value})
    assert case.status == "undecided" or case.dimension == 2
