"""Systems of high order, which are integrated in layers and one group at a time."""

from itertools import pairwise

import pytest
import sympy as sp
from high_order import high_order_system
from problem_files import load
from support import assert_proved

from sympy_syzint import UnsupportedError, pdsolve_system
from sympy_syzint.solver import effort
from sympy_syzint.solver.strategies import HINTS

x, y, z, w, a = sp.symbols("x y z w a")
f = sp.Function("f")(x, y, z, w)


def peak(solution):
    return max(step.unknowns for step in solution.steps)


@pytest.mark.parametrize("hint", ["default", "syzygy_integrate"])
@pytest.mark.parametrize("seed", range(12))
def test_the_answer_is_sound_and_general(seed, hint):
    solution = pdsolve_system(*high_order_system(seed, 7), hint=hint)
    assert solution.cut_short is None
    assert_proved(solution)


@pytest.mark.parametrize("steps", [1, 2, 5, 9, 20])
def test_groups_that_wait_stay_among_the_conditions(steps):
    assert_proved(pdsolve_system(*high_order_system(2, 7), max_steps=steps))


def test_mixed_derivatives_bring_no_redundant_function():
    solution = pdsolve_system([f.diff(x, y, y), f.diff(y, z), f.diff(x, z, w), f.diff(w, w, x)])
    assert [step.name for step in solution.steps] == ["integrate_layers"]
    assert solution.statistics.free_before_removal == solution.statistics.free_after_removal
    assert_proved(solution)


def test_fewer_functions_are_held_than_by_conventional_integration():
    systems = [high_order_system(seed, 8) for seed in range(4)]
    ours, theirs = (
        sum(peak(pdsolve_system(*system, hint=hint)) for system in systems)
        for hint in ("syzygy_integrate", "conventional")
    )
    assert ours < 0.6 * theirs


def test_a_layer_that_a_parameter_would_bring_back_is_noted():
    equations = [(a * f.diff(x) + f).diff(z), (a * f.diff(x) + f).diff(w, 2), (f.diff(x) + f).diff(z, w)]
    solution = pdsolve_system(equations)
    assert_proved(solution)
    assert any(e.subs(a, 1) == 0 for e in solution.nonzero)


def test_separating_and_reducing_do_not_undo_each_other_for_ever():
    strategy = [
        name
        for name in HINTS["syzygy_integrate"]
        if name not in ("separate_indirectly", "seek_syzygies", "reduce")
    ]
    place = strategy.index("integrate_exact")
    strategy[place:place] = ["reduce", "separate_indirectly"]
    assert load("paper/c4").solve(strategy=strategy, max_steps=1500).status == "partial"


def test_a_run_that_ends_on_its_allowance_says_so(monkeypatch):
    monkeypatch.setattr(effort, "_STEPS", 2)
    monkeypatch.setattr(effort, "_STEPS_PER_TERM", 0)
    solution = pdsolve_system([f.diff(y, z, z), f.diff(x, 2) + f.diff(z)])
    assert "steps" in solution.cut_short
    assert "cut short" in str(solution)
    assert_proved(solution)


def test_orders_that_add_up_do_not_overflow():
    chain = [sp.Function(f"u{k}")(x, y) for k in range(33)]
    with pytest.raises(UnsupportedError, match="order above"):
        pdsolve_system([b - c.diff(y, 32) for c, b in pairwise(chain)])


@pytest.mark.parametrize("order", [1, 2])
def test_the_slope_of_an_euler_equation_is_assumed(order):
    g = sp.Function("g")(x)
    assert a in pdsolve_system(((a * x + 1) ** (2 * order - 1) * g.diff(x, order)).diff(x, order)).nonzero


def test_a_value_at_which_a_condition_is_singular_is_excluded():
    g = sp.Function("g")(x, y, z)
    heat = g.diff(y, 2) - g.diff(z)
    assert a in pdsolve_system(a**2 * heat.diff(x, 2) + 2 * a * heat.diff(x) + heat).nonzero
