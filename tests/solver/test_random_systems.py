"""Seeded random systems: no wrong answer, no exception, no hang."""

import random

import pytest
from problem_files import NAMES, load
from support import assert_proved, random_system

from sympy_syzint import pdsolve_system
from sympy_syzint.budget import Budget
from sympy_syzint.field.plan import with_restarts
from sympy_syzint.forms.calculus import Substitution, unknowns_of
from sympy_syzint.forms.linalg import cleared, lifted
from sympy_syzint.forms.notation import Notation
from sympy_syzint.reading.problem import parse
from sympy_syzint.solver.loop import new_system, steps_taken
from sympy_syzint.solver.strategies import HINTS

SEEDS = [pytest.param(s, marks=[pytest.mark.slow] * (s >= 150)) for s in range(600)]


@pytest.mark.parametrize("seed", SEEDS)
def test_the_answer_is_sound_and_general(seed):
    equations, unknowns, variables = random_system(random.Random(seed), transcendental=True)
    assert_proved(pdsolve_system(equations, unknowns, variables=variables))


@pytest.mark.parametrize("hint", ["groebner_first", "conventional", "syzygy_integrate"])
@pytest.mark.parametrize("seed", range(30))
def test_under_every_hint(seed, hint):
    equations, unknowns, variables = random_system(random.Random(seed))
    assert_proved(pdsolve_system(equations, unknowns, variables=variables, hint=hint))


@pytest.mark.parametrize("seed", range(40))
def test_every_intermediate_system_is_equivalent(seed):
    equations, unknowns, variables = random_system(random.Random(seed), transcendental=True)
    assert_proved(pdsolve_system(equations, unknowns, variables=variables, max_steps=1 + seed % 5))


def checked_syzygies(problem, plan):
    reader = problem.reader(plan, Budget())
    unknowns = [reader.declare(item) for item in problem.unknowns]
    forms = [cleared(reader.field, reader.read(e))[0] for e in problem.equations]
    system = new_system(Notation(reader.space), forms, unknowns, HINTS["syzygy_integrate"])
    count = 0
    for _ in steps_taken(system, HINTS["syzygy_integrate"]):
        for syzygy in system.ledger.all():
            equations = {label: system.ledger.equations[label] for label in unknowns_of(syzygy.terms)}
            assert all(equation in system.equations for equation in equations.values())
            values = {label: lifted(system.field, e.form) for label, e in equations.items()}
            assert not Substitution(system.space, values).linear(syzygy.terms)
            count += 1
    return count


@pytest.mark.slow
def test_every_recorded_syzygy_vanishes_after_every_step():
    problems = [parse(*random_system(random.Random(seed))) for seed in range(150)]
    problems += [parse(*load(name)[:3]) for name in NAMES if name.startswith("paper/")]
    assert sum(with_restarts(lambda plan, p=problem: checked_syzygies(p, plan)) for problem in problems) > 100
