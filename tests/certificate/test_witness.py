"""The numerical witness refutes what is false, agrees with what is true, and backs the solver as a net."""

import dataclasses

import pytest
import sympy as sp
from support import a, functions, is_zero, t, x, y
from sympy import Integral, cos, exp, log, sin, sqrt

from sympy_syzint import (
    RefutedWarning,
    VectorField,
    checkpdesol_system,
    conservation_laws,
    killing_tensors,
    killing_vectors,
    lie_symmetries,
    pdsolve_system,
)
from sympy_syzint.certificate.witness.answers import check_answer
from sympy_syzint.certificate.witness.verdict import THOROUGH, finding_of
from sympy_syzint.linear import run
from sympy_syzint.reading import coefficients

f, u = functions("f", x), functions("u", t, x)
F, h, s = sp.Function("F"), sp.Function("h"), sp.Symbol("s")
C1, C2 = sp.symbols("C1 C2")


def witness(equation, unknown, value, free=(), conditions=(), **options):
    def check(expressions):
        return check_answer(
            expressions, [equation], {unknown: value}, free, conditions, unknown.args, **options
        )

    return finding_of(check, THOROUGH, None)


TRUE = [
    (f.diff(x, 6) + f, f, sin(x)),
    (f.diff(x) - h(x), f, Integral(h(x), x)),
    (f.diff(x, 2) - h(x), f, Integral(h(s), (s, 0, t), (t, 0, x))),
    (f.diff(x, 2) + f - h(x), f, Integral(sin(x - s) * h(s), (s, 0, x))),
    (f - exp(x) + 1, f, Integral(exp(s), (s, 0, x))),
    (f - 1 / x, f, Integral(exp(-s * x), (s, 0, sp.oo))),
    (u.diff(t) + a * u.diff(x), u, sp.Subs(F(s).diff(s), s, x - a * t)),
    (u.diff(t) + u.diff(x) - h(x, t), u, Integral(h(x - t + s, s), (s, t))),
    (x**2 * f.diff(x, 2) + x * f.diff(x) + (x**2 - a**2) * f, f, sp.bessely(a, x)),
    (x * f.diff(x, 2) + (2 - x) * f.diff(x) - a * f, f, sp.hyper([a], [2], x)),
    (f.diff(x) - x / sqrt(x**2 + 1), f, sp.Abs(x + sp.I)),
    (f.diff(x) - 1 / (x * log(2)), f, log(x, 2, evaluate=False)),
    (f.diff(x, 3) - f.diff(x) - f, f, exp(sp.CRootOf(s**3 - s - 1, 1) * x)),
]


@pytest.mark.parametrize(("equation", "unknown", "value"), TRUE, ids=lambda e: str(e)[:30])
def test_it_agrees_with_a_solution_and_refutes_a_near_miss(equation, unknown, value):
    assert witness(equation, unknown, value).holds is True
    assert witness(equation, unknown, value + x**7 / 10**12).holds is False


def test_it_respects_declared_signs():
    for sign, facts in ((1, {"positive": True}), (-1, {"negative": True})):
        z = sp.Symbol("z", **facts)
        g = functions("g", z)
        root = sp.Pow(z**2, sp.S.Half, evaluate=False)
        assert witness(g - root, g, sign * z).holds is True
        assert witness(g - root, g, -sign * z).holds is False


def test_it_chooses_free_functions_that_satisfy_their_conditions():
    free = functions("F", t, x)
    heat, condition = u.diff(t) - u.diff(x, 2), free.diff(t) - free.diff(x, 2)
    boosted = 2 * t * free.diff(x) + x * free
    assert witness(heat, u, boosted, [free], [condition]).holds is True
    assert witness(heat, u, boosted + x * free, [free], [condition]).holds is False


def test_it_checks_that_a_finite_family_is_independent():
    equation = f.diff(x, 2) + f
    assert witness(equation, f, C1 * sin(x) + C2 * cos(x), [C1, C2], independent=True).holds is True
    twice = C1 * sin(x) + C2 * (sp.erf(x) + sp.erfc(x)) * sin(x)
    assert witness(equation, f, twice, [C1, C2], independent=True).holds is False


def test_the_certificate_says_what_the_witness_found():
    class Unknown(sp.Function):
        pass

    assert pdsolve_system(f.diff(x) - sin(x)).verify().numerical == "agreed"
    assert checkpdesol_system(f.diff(x) - sin(x), {f: C1 + cos(x)}, [C1]).numerical.startswith("refuted")
    certificate = checkpdesol_system(f - Unknown(x), {f: Unknown(x)}, [])
    assert certificate.sound
    assert certificate.numerical.startswith("could not evaluate")


@pytest.fixture
def misreading(monkeypatch):
    """A fault in the field, which solver and proof share."""
    monkeypatch.setitem(coefficients._RATIOS, "sec", lambda c, s: s.inverse())


def test_a_shared_misreading_is_not_called_proved(misreading):
    certificate = checkpdesol_system(f - sp.sec(x), {f: 1 / sin(x)}, [])
    assert certificate.sound is None
    assert certificate.numerical.startswith("refuted")


def test_a_misread_problem_comes_back_as_conditions(misreading):
    equation = f.diff(x) - sp.sec(x) ** 2
    with pytest.warns(RefutedWarning, match="the input"):
        solution = pdsolve_system(equation)
    assert solution.status == "partial"
    assert solution.conditions == (equation.subs(f, solution[f]),)


def test_a_fault_in_tidying_gives_the_untidied_answer(monkeypatch):
    def corrupt(answer):
        for value in answer.values.values():
            value[0] = answer.space.field.variables[0].value

    monkeypatch.setattr(run, "polish", corrupt)
    with pytest.warns(RefutedWarning, match="untidied"):
        solution = pdsolve_system(f.diff(x) - sin(x))
    assert is_zero(solution[f].diff(x) - sin(x))


def test_misread_determining_equations_give_no_generators(misreading):
    for call in (
        lambda: killing_vectors(sp.diag(1, sp.sec(x) ** -2), [x, y]),
        lambda: lie_symmetries(u.diff(t) - u * u.diff(x, 2) - sp.sec(t) ** 2 * u.diff(x)),
        lambda: conservation_laws(u.diff(t) - (u * u.diff(x)).diff(x) - sp.sec(x) ** 2),
    ):
        with pytest.warns(RefutedWarning):
            found = call()
        assert (found.generators, found.dimension) == ((), None)


KDV = u.diff(t) + u * u.diff(x) + u.diff(x, 3)
v = functions("v", t, x)
SPHERE = sp.diag(1, sin(x) ** 2)


def changed(generator):
    if isinstance(generator, VectorField):
        *others, last = generator.components
        return VectorField(generator.coordinates, (*others, last + x**3))
    if hasattr(generator, "current"):
        return dataclasses.replace(
            generator, multipliers=(generator.multipliers[0] + x**3, *generator.multipliers[1:])
        )
    return generator * (1 + x)


@pytest.mark.parametrize(
    "compute",
    [
        lambda: lie_symmetries(KDV),
        lambda: lie_symmetries(KDV, order=3),
        lambda: lie_symmetries(u.diff(t) - u.diff(x, 2)),
        lambda: lie_symmetries([u.diff(t) + v.diff(t) - u * v.diff(x), u.diff(t) - v.diff(t) - u.diff(x, 2)]),
        lambda: conservation_laws(KDV, order=2),
        lambda: killing_vectors(SPHERE, [x, y]),
        lambda: killing_vectors(sp.eye(3), [x, y, t], conformal=True),
        lambda: killing_tensors(SPHERE, [x, y]),
    ],
)
def test_generators_are_checked_against_the_problem_itself(compute):
    found = compute()
    certificate = found.verify()
    assert certificate
    assert certificate.numerical == "agreed"
    first, *others = found.generators
    for generators in ((changed(first), *others), (first, first, *others[1:])):
        certificate = dataclasses.replace(found, generators=generators).verify()
        assert not certificate
        assert certificate.numerical.startswith("refuted")


def test_an_answer_must_hold_wherever_the_assumptions_allow():
    s = sp.Symbol("s", positive=True)
    g = sp.Function("g")(s)
    equation, local = g.diff(s) - sp.Abs(s - 1), s - s**2 / 2
    assert checkpdesol_system([equation], {g: local}, []).numerical.startswith("refuted")


def test_a_power_of_sinh_stays_on_the_declared_branch():
    p, q, k = sp.symbols("p q k", positive=True)
    g = sp.Function("g")(p, q)
    equation = g.diff(p) + sp.sinh(q) * g.diff(q) - sp.sinh(p) ** k
    solution = pdsolve_system(equation, g)
    residual = equation.subs(g, solution[g].subs(solution.free[0], 0)).doit(integrals=False)
    residual = residual.replace(lambda e: isinstance(e, sp.Integral), lambda e: 0)
    assert abs(residual.subs({p: 0.7, q: 0.5, k: sp.Rational(1, 3)}).n()) < 1e-10
