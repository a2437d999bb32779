"""Short cuts that only very large systems reach find true consequences, as completion shows on small ones."""

import random

import pytest
from support import functions, x, y, z

from sympy_syzint.algebra.budget import Budget
from sympy_syzint.algebra.field import Plan
from sympy_syzint.algebra.linalg import cleared
from sympy_syzint.algebra.notation import Notation
from sympy_syzint.algebra.problem import parse
from sympy_syzint.elimination.brackets import brackets
from sympy_syzint.elimination.groebner import groebner
from sympy_syzint.solver.steps.null_coordinates import _followed_up, _in_null_coordinates
from sympy_syzint.solver.system import System

f, g = functions("f g", x, y, z)


def read(equations):
    problem = parse(equations)
    reader = problem.reader(Plan(), Budget())
    unknowns = [reader.declare(item) for item in problem.unknowns]
    return reader.space, [cleared(reader.field, reader.read(e))[0] for e in problem.equations], unknowns


@pytest.mark.parametrize("seed", range(10))
def test_brackets_follow_from_the_equations(seed):
    rng = random.Random(seed)
    wave = rng.choice([x * z, x**2, x * y]) + rng.randint(1, 5)
    source = rng.randint(1, 5) * x * g
    space, forms, _ = read(
        [f.diff(x) + rng.randint(1, 5) * y * f.diff(z), f.diff(y) + wave * f.diff(z) + source]
    )
    found, basis = brackets(space, forms, 1e5), groebner(space, forms)
    assert len(found) > len(forms)
    assert not any(basis.normal_form(form) for form in found)


@pytest.mark.parametrize("speed", [1, 2, 3])
@pytest.mark.parametrize("decay", [0, 1])
def test_what_vanishes_in_null_coordinates_does_vanish(speed, decay):
    wave = [f.diff(x) - speed * g.diff(y), g.diff(x) - speed * f.diff(y)]
    space, forms, unknowns = read([*wave, (x**2 + y * z) * f.diff(x) + z * x * g.diff(x) + decay * y * f])
    system = System(Notation(space), forms, unknowns)
    derivatives = _in_null_coordinates(system)
    assert derivatives
    basis = groebner(space, forms)
    for key in (*derivatives, *_followed_up(system, derivatives)):
        assert not basis.normal_form({key: space.field.one})
