"""The Taylor coefficients of all solutions at a point, from the completed system.

At a regular point the Groebner basis gives each principal derivative in terms of lower ones, and the other,
parametric, derivatives are free (Riquier's theorem). Data adds linear equations for those.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from ..budget import GaveUp
from ..elimination.completion.basis import Basis
from ..expressions.substitution import composed
from ..field.differential import Frac
from ..field.traits import bits
from ..forms.linalg import Linear, add_into, add_term, solved_for
from ..forms.space import ONE, UNKNOWN, Space


class SingularPoint(Exception):
    """The basis gives no Taylor series at the point."""


def value_at(value: Frac, point: Mapping[int, Frac]) -> Frac:
    try:
        for variable in bits(value.variables):
            value = composed(value, variable, point[variable])
    except GaveUp:
        value.field.budget.spend(0)
        raise SingularPoint from None
    return value


class TaylorCoefficients:
    def __init__(self, basis: Basis, point: Mapping[int, Frac]) -> None:
        self.basis, self.space, self.point = basis, basis.space, point
        self._known: dict[int, Linear] = {ONE: {ONE: self.space.field.ONE}}
        for equation in basis:
            if value_at(self.space.field.lift(equation.form[equation.lead]), point).is_zero():
                raise SingularPoint
            for c in equation.form.values():
                for variable in bits(equation.variables):  # A root or a logarithm of zero shows in the slope.
                    value_at(self.space.field.lift(c).diff(variable), point)

    def derivative(self, key: int) -> Linear:
        """A derivative at the point, in terms of the parametric ones."""
        field, waiting = self.space.field, [key]
        rules: dict[int, Linear] = {}
        while waiting:
            top = waiting[-1]
            if top in self._known:
                waiting.pop()
            elif (equation := self.basis.reducer(top)) is None:
                self._known[top] = {top: field.ONE}
            elif top not in rules:
                row, den = equation.prolongations[top - equation.lead]
                terms = {k: v for k, c in row.items() if (v := value_at(field.cancel(c, den), self.point))}
                rules[top] = solved_for(terms, top)
                waiting += rules[top]
            else:
                self._known[top] = self.of(rules[top])
        return self._known[key]

    def of(self, terms: Linear) -> Linear:
        """An expression with constant coefficients, in terms of the parametric derivatives."""
        total: Linear = {}
        for key, c in terms.items():
            self.space.field.budget.spend(100)
            add_into(total, self.derivative(key), c)
        return total


def along_data(
    space: Space,
    terms: Linear,
    path: Mapping[int, Sequence[tuple[int, Frac]]],
    running: Sequence[int],
    order: int,
) -> Iterator[Linear]:
    """A datum and its derivatives in the `running` variables, up to `order`.

    `path` gives for each unknown its variables, with their values on the data.
    """
    layer: dict[tuple[int, ...], Linear] = {(): terms}
    for _ in range(order + 1):
        yield from layer.values()
        following: dict[tuple[int, ...], Linear] = {}
        for index, lower in layer.items():
            for s in (s for s in running if not index or s >= index[-1]):
                total = following.setdefault((*index, s), {})
                for key, c in lower.items():
                    add_term(total, key, c.diff(s))
                    for variable, value in path.get(key & UNKNOWN, ()):
                        add_term(total, key + space.step[variable], c * value.diff(s))
        layer = following
