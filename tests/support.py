"""Symbols, seeded random input and assertions that several test files share."""

from collections import Counter

import sympy as sp

from sympy_syzint import pdsolve_system

x, y, z, t, a, b, c, n = sp.symbols("x y z t a b c n")


def functions(names, *args):
    made = [sp.Function(name)(*args) for name in names.split()]
    return made if len(made) > 1 else made[0]


def census(solution):
    return dict(Counter(len(item.args) for item in solution.free))


def step_names(solution):
    return [step.name for step in solution.steps]


def is_zero(expr):
    """By SymPy alone, so that it does not share a fault with the package."""
    expr = sp.expand(sp.sympify(expr).doit())
    return expr == 0 or sp.simplify(expr) == 0


def assert_proved(solution):
    certificate = solution.verify()
    assert (certificate.sound, certificate.general) == (True, True), certificate


def solved(eqs, funcs=None, **options):
    """A solution without conditions that the certificate proves sound and general."""
    solution = pdsolve_system(eqs, funcs, **options)
    assert solution.status == "solved", solution
    assert_proved(solution)
    return solution


def random_coefficient(rng, variables, *, transcendental=False):
    v, w = rng.choice(variables), rng.choice(variables)
    roll = rng.random()
    if roll < 0.55:
        return sp.Integer(rng.choice([1, 1, -1, 2, -3]))
    if roll < 0.8 or not transcendental:
        return rng.choice([v, v**2, v + 1, v * w])
    return rng.choice([sp.exp(v), sp.exp(-v), sp.sin(v), sp.cos(v)])


def random_unknowns(rng, variables, count):
    """The first depends on all variables, the others on some."""
    subsets = [
        sorted(rng.sample(variables, rng.randint(1, len(variables))), key=str) for _ in range(count - 1)
    ]
    return [sp.Function(name)(*args) for name, args in zip("fgh", [variables, *subsets], strict=False)]


def random_form(rng, unknowns, variables, terms, *, order=2, transcendental=False):
    total = sp.S.Zero
    for _ in range(terms):
        term = unknown = rng.choice(unknowns)
        for _ in range(rng.randint(0, order)):
            term = term.diff(rng.choice(unknown.args))
        total += random_coefficient(rng, variables, transcendental=transcendental) * term
    return total


def random_system(rng, *, transcendental=False):
    variables = [x, y, z, t][: rng.choice([2, 2, 3, 3, 4])]
    unknowns = random_unknowns(rng, variables, rng.randint(1, 3))
    equations = [
        random_form(rng, unknowns, variables, rng.randint(1, 3), transcendental=transcendental)
        + (random_coefficient(rng, variables) if rng.random() < 0.15 else 0)
        for _ in range(rng.randint(1, len(unknowns) + 1))
    ]
    return equations, unknowns, variables
