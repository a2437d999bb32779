"""What is printed is an answer too: read back, it must have the value of the exact one."""

import random

import pytest
import sympy as sp
from support import functions, x

from sympy_syzint import pdsolve_system

y = functions("y", x)


def read_back(solution):
    lines = str(solution).splitlines()
    value = sp.sympify(lines[0].split(" = ")[1])
    for line in reversed(lines[lines.index("with") + 1 :] if "with" in lines else []):
        if " = " in line:
            value = value.subs(*map(sp.sympify, line.split(" = ")))
    return value


def assert_reads_back(solution, places):
    printed = read_back(solution)
    for chosen in (None, *solution.free):
        constants = {c: int(c == chosen) for c in solution.free}
        pairs = [
            [
                e.subs(constants).subs(x, sp.Rational(place)).evalf(60, maxn=600)
                for e in (printed, solution[y])
            ]
            for place in places
        ]
        for shown, held in pairs:
            assert abs(shown - held) <= 2e-3 * abs(held), (str(solution), shown, held)


@pytest.mark.filterwarnings("ignore:.*taken with all its digits")
@pytest.mark.parametrize("seed", range(36))
def test_printed_floats_have_the_exact_value(seed):
    rng = random.Random(seed)

    def number(low, high):
        return round(rng.uniform(1, 9), 2) * 10.0 ** rng.randint(low, high)

    rate = number(-2, 4)
    stiffness = rng.choice([number(-3, 1), rate**2 / 4 * (1 + rng.choice([1, -1]) * number(-8, -5))])
    source = number(-12, 0) * rng.choice(
        [0, 1, x, sp.exp(sp.I * rate * x), sp.exp(-number(-2, 0) * rate * x)]
    )
    data = rng.choice([None, {y.subs(x, 0): number(-6, 2), y.diff(x).subs(x, 0): 0}])
    solution = pdsolve_system(y.diff(x, 2) + rate * y.diff(x) + stiffness * y - source, y, ics=data)
    assert solution.status == "solved"
    slowest = min(abs(root) for root in sp.Poly([1, rate, stiffness], x).nroots(30, 500))
    fast = 0.7 / max(rate, stiffness**0.5)
    # A slow rate shows only after a long time, by which a fast oscillation has no phase left.
    assert_reads_back(solution, [fast] if sp.S(source).has(sp.I) or data is None else [fast, 0.7 / slowest])


def test_a_slow_rate_keeps_its_digits():
    solution = pdsolve_system(y.diff(x, 2) + 1000.0 * y.diff(x) + y)
    point = {x: 1000, **dict.fromkeys(solution.free, 1)}
    assert abs(read_back(solution).subs(point) / solution[y].subs(point).evalf(30) - 1) < 1e-4


def test_a_small_complex_term_is_printed():
    assert_reads_back(pdsolve_system(y.diff(x) + 1e3 * y - 1e-6 * sp.exp(5e3 * sp.I * x)), [1e-3])


def test_a_bound_variable_does_not_capture_the_users():
    tau, f = sp.Symbol("tau", positive=True), sp.Function("f")
    solution = pdsolve_system(y.diff(x) + y / tau - f(x), y, ics={y.subs(x, 0): 0})
    (integral,) = solution[y].atoms(sp.Integral)
    assert integral.has(tau) and sp.latex(integral.variables[0]) != sp.latex(tau)


def test_floats_print_beside_indexed_variables():
    X = sp.IndexedBase("X")
    g = sp.Function("g")(X[1], X[2])
    assert "X[1]" in str(pdsolve_system(g.diff(X[1]) - 0.5 * g.diff(X[2])))
