"""Our integrator against the real Maxima."""

import random

import pytest
import sympy as sp
from problem_files import NAMES, load
from support import functions, is_zero, random_form, random_unknowns, x, y, z

import maxima_bridge
from sympy_syzint import CrossCheckError, integrate_exact, pdsolve_system
from sympy_syzint.integration.exact import by_parts
from sympy_syzint.linear import run

pytestmark = pytest.mark.maxima

LARGE = {"paper/c4", "lie/navier_stokes", "lie/monatomic_gas"}
CHECKED = [
    pytest.param(name, marks=[pytest.mark.slow] * (name in LARGE))
    for name in NAMES
    if name.startswith(("paper", "lie"))
]


@pytest.fixture(scope="module")
def session():
    with maxima_bridge.MaximaSession() as running:
        yield running


@pytest.mark.parametrize("seed", range(30))
def test_the_two_integrators_agree(seed, session):
    rng = random.Random(seed)
    unknowns = random_unknowns(rng, [x, y, z], 3)
    expr = random_form(rng, unknowns, [x, y, z], 3, transcendental=True).diff(x)
    if seed % 2:
        expr += random_form(rng, unknowns, [x, y, z], 1, transcendental=True)
    ours, theirs = (
        integrate_exact(expr, x, unknowns),
        maxima_bridge.integrate_exact(expr, x, unknowns, session),
    )
    assert (ours is None) == (theirs is None)
    assert ours is None or is_zero((ours - theirs).diff(x))


@pytest.mark.parametrize("name", CHECKED)
def test_no_disagreement(name, session):
    case = load(name)
    solution = case.solve(cross_check=session)
    assert solution == case.solve()
    assert solution.statistics.checks_agreed >= len(case.equations)
    assert solution.statistics.checks_undecided == 0


def test_a_corrupted_integration_is_caught(monkeypatch):
    honest = by_parts.antiderivative
    monkeypatch.setattr(by_parts, "antiderivative", lambda *args, **kwargs: honest(*args, **kwargs) * 2)
    f = functions("f", x, y)
    with pytest.raises(CrossCheckError, match=r"gave .*x\*\*3.*but Maxima finds .*x\*\*3"):
        pdsolve_system(f.diff(x) - x**2, f, cross_check="maxima")


def test_a_corrupted_answer_is_caught(monkeypatch, session):
    def corrupt(answer):
        for value in answer.values.values():
            value[0] = answer.space.field.variables[0].value

    monkeypatch.setattr(run, "polish", corrupt)
    f = functions("f", x, y)
    with pytest.raises(CrossCheckError, match="should make"):
        pdsolve_system(f.diff(x) - sp.sin(y) * f, f, cross_check=session)
