"""No symbol and no exception of our own reaches the user."""

import pytest
import sympy as sp
from support import a, functions, n, x, y, z

from sympy_syzint import DegenerateError, InternalError, UnsupportedError, pdsolve_system
from sympy_syzint.budget import DivisionByZero, GaveUp, OutOfTime
from sympy_syzint.door import public

w = functions("w", x, y)


@pytest.mark.parametrize(
    ("raised", "seen"),
    [
        (StopIteration, InternalError),
        (GaveUp, UnsupportedError),
        (OutOfTime, UnsupportedError),
        (DivisionByZero, DegenerateError),
    ],
)
def test_our_exceptions_are_translated(raised, seen):
    @public
    def failing():
        raise raised

    with pytest.raises(seen):
        failing()


def test_a_symbol_of_our_own_is_stopped_and_the_users_passes():
    with pytest.raises(InternalError, match="own symbol"):
        public(lambda: (x + sp.Dummy(),))()
    own = sp.Dummy()
    assert public(lambda given: given + x)(own) == own + x


def test_an_error_in_the_users_callback_stays_theirs():
    with pytest.raises(KeyError):
        pdsolve_system(w.diff(x, y), progress=lambda step: {}[step.name])


@pytest.mark.parametrize(
    "equation",
    [
        w.diff(x) + w.diff(y) - sp.Function("f")(a * x + y),
        w.diff(x) + sp.acos(x) ** a * w.diff(y) - sp.acos(y) ** n,
    ],
    ids=str,
)
def test_answers_and_assumptions_hold_only_the_users_symbols(equation):
    solution = pdsolve_system(equation, w)
    assert solution.status == "solved"
    assert sp.Tuple(solution[w], *solution.nonzero).free_symbols <= equation.free_symbols


def test_two_riccati_equations_side_by_side():
    v = functions("v", x, y, z)
    speeds = y**2 - sp.exp(x) + sp.exp(-x), z**2 + sp.exp(x) - sp.exp(2 * x)
    assert pdsolve_system(v.diff(x) + speeds[0] * v.diff(y) + speeds[1] * v.diff(z)).status == "solved"


def test_a_new_variable_does_not_come_back_through_an_integral():
    v = functions("v", x, y, z)
    equation = v.diff(x) + n * v.diff(y) + a * sp.tanh(x) * v.diff(z) - sp.tanh(n * y) - sp.tanh(z)
    solution = pdsolve_system(equation)
    assert solution.status == "solved" and solution[v].free_symbols <= equation.free_symbols
