"""Every system with a known answer is solved, proved, and as lean as expected."""

import pytest
import sympy as sp
from problem_files import NAMES, load
from support import assert_proved, census

from sympy_syzint import classify_pde_system

SLOW = {"killing/kerr_rank2", "multipliers/su2_order0", "multipliers/su2_order1", "multipliers/su2_order2"}
BEYOND_THE_CERTIFICATE = "multipliers/su2_order2"  # see docs/limits.md
CASES = [
    pytest.param(name, marks=[pytest.mark.slow] * (name in SLOW))
    for name in NAMES
    if name != BEYOND_THE_CERTIFICATE
]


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
def test_the_largest_answer_is_sound_and_has_the_known_dimension():
    case = load(BEYOND_THE_CERTIFICATE)
    solution = case.solve()
    assert solution.status == "solved"
    assert census(solution) == {0: case.expect["free"]["0"]}
    certificate = solution.verify(timeout=15)
    assert (certificate.sound, certificate.redundant) == (True, False)
    assert certificate.general is not False


@pytest.mark.parametrize("name", [name for name in NAMES if name not in SLOW and "kerr" not in name])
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
