"""What a computation assumes reaches the user, or the computation fails."""

import pytest
import sympy as sp
from support import a, b, functions, x

from sympy_syzint import InternalError, pdsolve_system
from sympy_syzint.budget import Budget
from sympy_syzint.expressions.algebra import Algebra, with_field
from sympy_syzint.expressions.assumptions import assumptions
from sympy_syzint.field.record import Record


def divided(value):
    value.field.assume(value.num)
    return value.inverse()


def test_an_assumption_cannot_be_dropped():
    with pytest.raises(InternalError, match="dropped"):
        Algebra([x], Budget()).compute(a * x, divided)
    with pytest.raises(InternalError, match="dropped"):
        with_field([x], [a], lambda field: divided(field.symbol(a)), Budget())
    assert Algebra([x], Budget()).compute(a * x, lambda value: assumptions(divided(value).field)) == [a]


def test_a_cached_value_notes_its_assumptions_again():
    record = Record()
    value = record.cached(lambda: record.note(a))
    record.tentatively(value)
    assert list(record) == []
    value()
    with record.guessing():
        record.note(b)
    assert list(record) == [a]


def test_the_response_to_a_step_lists_what_it_divides_by():
    y = functions("y", x)
    solution = pdsolve_system(y.diff(x) + a * y - sp.exp(b * x) * sp.Heaviside(x - 1), y)
    assert any(e.subs(b, -a) == 0 for e in solution.nonzero)


def test_earlier_questions_change_no_answer():
    z = sp.Symbol("z")
    questions = [
        sp.log(x * z) - sp.log(x),
        sp.log(x * z) * (x + 1) - x * sp.log(x * z),
        sp.sin(x / 2) ** 2 + (sp.cos(x) - 1) / 2,
        sp.sin(x) * (a + 1) - a * sp.sin(x),
        sp.sqrt(x) * sp.sqrt(z),
        sp.sqrt(x * z) * (z + 1) - sp.sqrt(x * z),
        (x**2 - a**2) / (x - a) - x - a,
    ]
    shared = Algebra([x, z], Budget())
    for expr in questions * 2:
        assert shared.is_zero(expr) == Algebra([x, z], Budget()).is_zero(expr)
        assert shared.shortest(expr) == Algebra([x, z], Budget()).shortest(expr)
