"""The equations of first order as a linear algebra problem, with pivots chosen so that nothing swells."""

from __future__ import annotations

from collections.abc import Iterable

from ...field.differential import Frac
from ...field.traits import bits
from ...forms.calculus import diff, variables_of
from ...forms.linalg import Form, Linear, add_into, add_term, lifted, size, solved_for
from ...forms.space import ONE, Space


def complexity(c: Frac) -> tuple[int, int]:
    return c.size, int(c.num.total_degree() + c.den.total_degree())


class SolvedForm:
    """Linear equations, each solved for a column of the caller's choice that occurs in no other."""

    def __init__(self) -> None:
        self.values: dict[int, Linear] = {}

    def reduce(self, terms: Linear) -> Linear:
        result: Linear = {}
        for column, c in terms.items():
            if column in self.values:
                c.field.budget.spend(50 * len(self.values[column]))
                add_into(result, self.values[column], c)
            else:
                add_term(result, column, c)
        return result

    def solve(self, terms: Linear, pivot: int) -> None:
        """Add the reduced equation `terms`."""
        value = solved_for(terms, pivot, record=False)
        for other in self.values.values():
            if pivot in other:
                terms[pivot].field.budget.spend(50 * len(value))
                add_into(other, value, other.pop(pivot))
        self.values[pivot] = value


def first_order_part(space: Space, forms: Iterable[Form]) -> SolvedForm:
    """Those of `forms`, all of order 0 or 1, that can be solved by dividing by a monomial."""
    solved = SolvedForm()
    low = sorted(forms, key=lambda form: (max(map(space.order, form)), size(form)))
    waiting = [lifted(space.field, form) for form in reversed(low)]
    while waiting:
        terms = solved.reduce(waiting.pop())
        order = max(map(space.order, terms), default=0)
        pivots = [k for k, c in terms.items() if k != ONE and space.order(k) == order and c.size == 1]
        if pivots:
            solved.solve(terms, min(pivots, key=lambda k: (complexity(terms[k]), -k)))
            if not order:
                waiting += [d for v in bits(variables_of(space, terms)) if (d := diff(space, terms, v))]
    return solved
