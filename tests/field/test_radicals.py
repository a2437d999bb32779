"""A root that the field already holds is not adjoined again, since that would give zero divisors."""

import random

import pytest
import sympy as sp
from support import functions, x

from sympy_syzint import pdsolve_system
from sympy_syzint.applications.span import with_field
from sympy_syzint.budget import Budget
from sympy_syzint.field.radicals import any_root
from sympy_syzint.reading.coefficients import coefficient

I, S = sp.I, sp.sqrt  # noqa: E741


@pytest.mark.parametrize("seed", range(24))
def test_the_principal_root_of_a_power_is_found_in_the_field(seed):
    rng = random.Random(seed)
    base = rng.randint(-3, 3) + sum(
        rng.choice([1, -1, 2]) * g for g in rng.sample([I, S(2), S(3)], 1 + seed % 2)
    )
    n = rng.choice([2, 2, 3])
    root = sp.Pow(sp.expand(base**n), sp.Rational(1, n), evaluate=False)

    def compute(field):
        own, value = coefficient(field, base), coefficient(field, root)
        # In a field, one of the factors of value**n - own**n is zero, and so has the normal form zero.
        factors = [value - own, sum((value**k * own ** (n - 1 - k) for k in range(n)), field.ZERO)]
        return field.expr(value), [bool(factor) for factor in factors]

    written, survive = with_field((), [base, root], compute, Budget())
    assert abs((written - root).n(30)) < 1e-20 and sorted(survive) == [False, True]


def test_a_root_with_variables_is_found_too():
    base = x + S(x**2 + 1)

    def compute(field):
        own = coefficient(field, base)
        return any_root(own * own, 2) in (own, -own)

    assert with_field((x,), [base], compute, Budget())


def test_the_lax_pair_on_a_soliton():
    X, T = sp.symbols("x t", real=True)
    v, w = sp.exp(I * T / 2) / sp.cosh(X), sp.exp(-I * T / 2) / sp.cosh(X)
    space = sp.Matrix([[-I, v], [-w, I]])
    time = sp.Matrix(
        [[-I + I * v * w / 2, v + I * v.diff(X) / 2], [-w + I * w.diff(X) / 2, I - I * v * w / 2]]
    )
    psi = sp.Matrix(functions("f g", X, T))
    solution = pdsolve_system([psi.diff(X) - space * psi, psi.diff(T) - time * psi])
    assert solution.status == "solved" and len(solution.basis()) == 2 and solution.verify().sound


def test_the_search_for_a_root_leaves_its_caller_enough_work():
    a, b, c, d = sp.symbols("a:d")
    p, q = functions("p q", x)
    assert pdsolve_system([p.diff(x, 2) - a * p - b * q, q.diff(x, 2) - c * p - d * q]).status == "solved"
