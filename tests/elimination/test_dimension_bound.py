"""The bound modulo a prime is never below the dimension that exact elimination gives, and mostly meets it."""

import random

import pytest
import sympy as sp
from support import random_coefficient, random_form

from sympy_syzint import classify_pde_system
from sympy_syzint.budget import Budget
from sympy_syzint.elimination.modular.dimension_bound import DimensionBound
from sympy_syzint.field.plan import with_restarts
from sympy_syzint.reading.input_system import InputSystem
from sympy_syzint.reading.problem import parse

t, x, y, a = sp.symbols("t x y a")


def bounds(equations, unknowns):
    def compute(plan):
        given = InputSystem(parse(equations, unknowns), plan, Budget())
        found = DimensionBound(given.space, given.forms, given.unknowns).bounds(patient=True)
        return [bound for bound in found if bound is not None]

    return with_restarts(compute)


@pytest.mark.parametrize("seed", range(12))
def test_it_meets_the_dimension_of_a_disguised_system(seed):
    """Constant coefficients give solutions, and a gauge factor in some variables hides them."""
    rng = random.Random(seed)
    variables = [t, x, y]
    u, v = (sp.Function(name)(*variables) for name in "uv")
    essential = rng.sample(variables, rng.randint(1, 2))
    p, q = u * random_coefficient(rng, essential, transcendental=True), v + u * rng.choice(essential) ** 2
    equations = [
        f.diff(s, 2) + rng.randint(-1, 1) * f.diff(s) + rng.choice([0, 1, a]) * f
        for f in (p, q)
        for s in variables
    ]
    equations += [p.diff(t) - rng.choice([0, 1]) * q.diff(x)] * rng.randint(0, 1)
    found = bounds(equations, [u, v])
    assert (
        found == sorted(found, reverse=True) and found[-1] == classify_pde_system(equations, [u, v]).dimension
    )


@pytest.mark.parametrize("seed", range(20))
def test_it_is_never_too_low(seed):
    rng = random.Random(seed)
    u, v = sp.Function("u")(t, x), sp.Function("v")(*rng.choice([[t, x], [t], [x]]))
    equations = [u.diff(t, 2) + random_form(rng, [u, v], [x], 1, order=1), u.diff(x, 2), v.diff(v.args[0], 2)]
    equations += [v.diff(x, 2) + rng.choice([0, x]) * u]
    assert all(
        bound >= classify_pde_system(equations, [u, v]).dimension for bound in bounds(equations, [u, v])
    )


def test_there_is_none_for_an_infinite_family():
    u = sp.Function("u")(t, x)
    assert not bounds([u.diff(t) - x * u.diff(x, 2)], [u])
