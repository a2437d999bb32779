"""Each generator is checked by prolonging it with SymPy alone."""

import pickle

import pytest
import sympy as sp
from pdes import LIE, on_shell
from problem_files import NAMES, load
from support import assert_proved, census, functions, is_zero, n, t, x, y
from sympy.core.function import AppliedUndef

from sympy_syzint import InputError, UnsupportedError, VectorField, lie_symmetries

u, v = functions("u v", t, x)
KDV = u.diff(t) + u * u.diff(x) + u.diff(x, 3)


def characteristics(field, dependent):
    if not field.coordinates[0].is_Symbol:
        return dict(zip(dependent, field.components, strict=True))
    named = {sp.Symbol(f.name): f for f in dependent}
    return {
        f: field[f].subs(named) - sum(field[s].subs(named) * f.diff(s) for s in f.args) for f in dependent
    }


def assert_symmetry(field, rules, conditions=()):
    calls = {f.name: f for f in sp.Tuple(*rules, *rules.values()).atoms(AppliedUndef)}
    dependent = [calls[c.name] for c in field.coordinates if c.name in calls]
    epsilon = sp.Dummy()
    varied = {f: f + epsilon * q for f, q in characteristics(field, dependent).items()}
    for leader, value in rules.items():
        variation = (leader - value).subs(varied, simultaneous=True).doit().diff(epsilon).subs(epsilon, 0)
        solved = {
            max(c.atoms(sp.Derivative), key=lambda d: (d.derivative_count, str(d))): c for c in conditions
        }
        extra = {d: sp.solve(c, d)[0] for d, c in solved.items()}
        assert is_zero(sp.together(on_shell(variation, rules | extra)).as_numer_denom()[0])


def equations_of(rules):
    return [sp.Eq(leader, value) for leader, value in rules.items()]


def test_every_problem_has_its_pde():
    assert {f"lie/{name}" for name in LIE} == {name for name in NAMES if name.startswith("lie/")}


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=[pytest.mark.slow] * (name in ("navier_stokes", "monatomic_gas")))
        for name in LIE
    ],
)
def test_known_counts_and_the_defining_identity(name):
    rules, expect = LIE[name], load(f"lie/{name}").expect
    result = lie_symmetries(equations_of(rules))
    expected = {int(arity): count for arity, count in expect["free"].items()}
    assert census(result.solution) == expected
    assert len(result.generators) == expected.get(0, 0)
    assert result.dimension == (sp.oo if max(expected) else expected[0])
    assert_proved(result)
    for field in result:
        assert_symmetry(field, rules)
    for family in result.families:
        assert_symmetry(family.generator, rules, family.conditions)


@pytest.mark.slow
def test_navier_stokes_whichever_derivatives_lead():
    rules = LIE["navier_stokes"]
    equations = equations_of(rules)
    velocity = next(iter(rules)).expr
    evolution = [velocity.diff(velocity.args[-1]), *(f.diff(t) for f in functions("u v w", *velocity.args))]
    pressure = [evolution[0], *(functions("p", *velocity.args).diff(s) for s in velocity.args[1:])]
    for leading in (None, list(rules), evolution, pressure):
        result = lie_symmetries(equations, leading=leading)
        assert len(result.generators) == 5
        assert [family.free[0].args for family in result.families] == [(t,)] * 4


def test_integrability_conditions_are_used():
    # Cross-differentiating the second system gives u_x = 0, so it is the first in disguise.
    explicit = lie_symmetries([u.diff(t) - u, u.diff(x)], u)
    hidden = lie_symmetries([u.diff(t) - u, u.diff(x, 2) - t * u.diff(x)], u)
    assert hidden.solution.values == explicit.solution.values


@pytest.mark.parametrize(
    ("equation", "dimension"),
    [
        (u.diff(t) - (u**n * u.diff(x)).diff(x), 4),
        (u.diff(t) - (u ** sp.Rational(-4, 3) * u.diff(x)).diff(x), 5),
        (u.diff(t) - (sp.Function("k")(u) * u.diff(x)).diff(x), 3),
        (u.diff(t, x) - sp.sin(u), 3),
        (u.diff(t, 2) * u.diff(x, 2) - u.diff(t, x) ** 2, 15),
        (u.diff(t) - u**3 * u.diff(x, 3), 5),
        (functions("y", x).diff(x, 2) - x * functions("y", x), 8),
        (functions("y", x).diff(x, 2) - 6 * functions("y", x) ** 2 - x, 0),
    ],
    ids=str,
)
def test_further_equations(equation, dimension):
    result = lie_symmetries(equation, u if equation.has(u) else None)
    assert result.dimension == dimension
    assert_proved(result)


def test_the_exceptional_exponent_is_listed():
    result = lie_symmetries(u.diff(t) - (u**n * u.diff(x)).diff(x), u)
    assert any(factor.subs(n, sp.Rational(-4, 3)) == 0 for factor in result.nonzero)
    assert "assuming" in str(result)


def test_generalised_symmetries_of_kdv():
    result = lie_symmetries(KDV, u, order=5)
    assert result.dimension == 5
    assert any(field[u].has(u.diff(x, 5)) for field in result)
    for field in result:
        assert_symmetry(field, {u.diff(t): u.diff(t) - KDV})
    flows = [i for i, field in enumerate(result) if t not in field[u].xreplace({u: y}).free_symbols]
    table = result.commutator_table()
    assert all(table[i][j] == 0 for i in flows for j in flows)
    assert any(entry != 0 for row in table for entry in row)


def test_the_commutator_table():
    result = lie_symmetries(u.diff(t) - u.diff(x, 2), u)
    fields, table = result.generators, result.commutator_table()
    for i, a in enumerate(fields):
        for j, b in enumerate(fields):
            for s in a.coordinates:
                bracket = sum(a[r] * b[s].diff(r) - b[r] * a[s].diff(r) for r in a.coordinates)
                assert is_zero(
                    bracket - table[i][j].subs({sp.Symbol(f"X{k}"): f[s] for k, f in enumerate(fields, 1)})
                )


def test_errors_say_what_cannot_be_solved():
    with pytest.raises(UnsupportedError, match="polynomial in a highest derivative"):
        lie_symmetries(sp.erf(u.diff(t)) ** 2 + sp.erf(u.diff(x)) ** 2 - 1, u)
    with pytest.raises(InputError, match=r"cannot solve for Derivative\(u"):
        lie_symmetries(KDV, u, leading=[u.diff(x)])
    with pytest.raises(InputError, match="each must be a function"):
        lie_symmetries(u.diff(t) - y, [u, y])


def test_options_reach_the_solver():
    steps = []
    assert list(lie_symmetries(KDV, progress=steps.append).solution.steps) == steps != []
    late = lie_symmetries(KDV, timeout=0)
    assert (late.dimension, late.solution.status) == (None, "interrupted")


def test_printing_and_pickling():
    result = lie_symmetries(u.diff(t) - u.diff(x, 2), u)
    assert pickle.loads(pickle.dumps(result)) == result
    assert r"\partial_{t}" in sp.latex(result)
    assert "where" in sp.pretty(result)
    assert str(VectorField((t, x), (sp.S.NegativeOne, t + x))) == "-d/dt + (t + x) d/dx"
