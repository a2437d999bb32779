"""Every system with a known answer is solved, proved, and as lean as expected."""

import random

import pytest
import sympy as sp
from problem_files import NAMES, load
from support import assert_proved, census, is_zero, solved

from sympy_syzint import checkpdesol_system, classify_pde_system

SLOW = {"killing/kerr_rank2", "multipliers/su2_order0", "multipliers/su2_order1", "multipliers/su2_order2"}
CASES = [pytest.param(name, marks=[pytest.mark.slow] * (name in SLOW)) for name in NAMES]


def at_least(counts, arity):
    return sum(count for size, count in counts.items() if int(size) >= arity)


@pytest.mark.parametrize("name", CASES)
def test_answer_is_general_and_lean(name):
    case = load(name)
    solution = case.solve()
    assert_proved(solution)
    assert (solution.status == "inconsistent") == case.expect.get("inconsistent", False)
    if solution.status != "inconsistent":
        assert len(solution.conditions) <= case.expect["conditions"]
        for arity in census(solution):
            assert at_least(census(solution), arity) <= at_least(case.expect["free"], arity)
    expressions = (*solution.values.values(), *solution.conditions)
    assert all(e == e.func(*e.args) for e in expressions if e.args), "not in SymPy's canonical form"
    assert all(any(e.has(item.func if item.args else item) for e in expressions) for item in solution.free)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 9])
def test_the_largest_system_is_solved_in_any_order(seed):
    case, rng = load("multipliers/su2_order2"), random.Random(seed)
    arguments = rng.sample(case.variables, len(case.variables))
    moved = {u: u.func(*arguments) for u in case.unknowns}
    equations = [e.xreplace(moved) for e in rng.sample(case.equations, len(case.equations))]
    assert census(solved(equations, rng.sample(list(moved.values()), 6))) == {0: case.expect["free"]["0"]}


@pytest.mark.slow
def test_a_law_that_is_missing_from_the_largest_answer_is_noticed():
    case = load("multipliers/su2_order2")
    solution = case.solve()
    *kept, dropped = solution.free
    values = {u: value.subs(dropped, 0) for u, value in solution.values.items()}
    certificate = checkpdesol_system(case.equations, values, kept)
    assert (certificate.sound, certificate.general) == (True, False)
    assert is_zero(certificate.witness.subs(values))
    assert not is_zero(certificate.witness.subs(dict(solution.values)))


@pytest.mark.parametrize("name", [case for case in CASES if "kerr" not in case.values[0]])
def test_classification_counts_the_known_taylor_coefficients(name):
    case = load(name)
    if case.expect.get("inconsistent"):
        assert (
            classify_pde_system(case.equations, case.unknowns, variables=case.variables).consistent is False
        )
        return
    # The known counts leave out variables that only ride along.
    used = {v for e in case.equations for v in case.variables if any(_uses(e, v, case.unknowns))}
    idle = {v for v in case.variables if v not in used and all(v in u.args for u in case.unknowns)}
    smaller = {u: u.func(*(v for v in u.args if v not in idle)) for u in case.unknowns if u.args and idle}
    smaller = {u: new if new.args else sp.Symbol(u.name) for u, new in smaller.items()}
    equations = [e.xreplace(smaller) for e in case.equations]
    active = [v for v in case.variables if v not in idle]
    found = classify_pde_system(equations, [smaller.get(u, u) for u in case.unknowns], variables=active)
    assert found.consistent
    assert found.hilbert_function(case.expect["order"]) == case.expect["jets"]


def _uses(expr, variable, unknowns):
    if expr == variable or (expr.is_Derivative and variable in expr.variables):
        yield True
    elif expr not in unknowns:
        for arg in expr.args:
            yield from _uses(arg, variable, unknowns)
