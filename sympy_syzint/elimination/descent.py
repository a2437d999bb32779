"""Completion that trades unknowns for their Taylor coefficients, which have fewer variables.

If a power of one derivative vanishes, the unknown is a polynomial in that variable. Its coefficients fix it
and are fixed by it, so the dimension of the solution space stays, and so does what the system implies.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from ..algebra.field import bits
from ..algebra.forms import Substitution
from ..algebra.linalg import Form, Linear, primitive, split_form
from ..algebra.space import UNKNOWN, Space
from .completion import Completion
from .equation import Equation
from .groebner import complete, throttled
from .hilbert import cones, dimension


class Descent:
    def __init__(self, space: Space, forms: Iterable[Form], unknowns: Sequence[int]) -> None:
        self.space = space
        self._completion = Completion(space)
        self._unknowns = dict.fromkeys(unknowns)
        self._substitutions: list[Substitution] = []
        self._seen = 0  # how much of the completion's log
        self._powers: list[Equation] = []
        for form in forms:
            self._add(form)
        self._expand()
        self._work = complete(self._completion)

    def run(self, until: Callable[[], bool]) -> bool:
        """Whether the test `until` holds, as soon as it does or else once the basis is complete."""
        test = throttled(self.space.field.budget, until)
        for _ in self._work:
            self._expand()
            if test():
                return True
        return until()

    def dimension_bound(self) -> int | None:
        """What the consequences so far leave of the dimension; None for no bound."""
        return dimension(cones(self._completion.basis, self._unknowns))

    def implies(self, form: Form) -> bool:
        """Whether the consequences so far reduce `form`, which is in the original unknowns, to zero."""
        basis = self._completion.basis
        for substitution in self._substitutions:
            form = substitution.form(form)[0]
        return basis.inconsistent or not basis.normal_form(form)

    def _expand(self) -> None:
        space, log = self.space, self._completion.log
        while True:
            orders: dict[int, dict[int, int]] = {}  # by unknown and variable: the lowest that vanishes
            for equation in log[self._seen :]:
                counts = space.counts(equation.lead) if len(equation.form) == 1 else ()
                if equation.alive and len(counts) == 1:
                    ((variable, count),) = counts
                    known = orders.setdefault(equation.lead & UNKNOWN, {})
                    known[variable] = min(count, known.get(variable, count))
            self._seen = len(log)
            if not orders:
                return
            substitution = Substitution(space, {u: self._polynomial(u, own) for u, own in orders.items()})
            self._substitutions.append(substitution)
            for equation in [e for e in log if e.alive and not orders.keys().isdisjoint(e.unknowns)]:
                self._completion.discard(equation)
                self._add(substitution.form(equation.form)[0])

    def _polynomial(self, unknown: int, orders: dict[int, int]) -> Linear:
        """`unknown` without the variables of order 1, or else as a polynomial in one variable."""
        space, field = self.space, self.space.field
        variable = min(orders, key=orders.__getitem__)
        lost = sum(1 << v for v, order in orders.items() if order == 1) | 1 << variable
        coefficients = [space.new(space.masks[unknown] & ~lost) for _ in range(orders[variable])]
        del self._unknowns[unknown]
        self._unknowns.update(dict.fromkeys(coefficients))
        return {space.keys[c]: field.variables[variable].value ** k for k, c in enumerate(coefficients)}

    def _add(self, form: Form) -> None:
        """Add `form`, split by the powers of the variables that none of its unknowns has."""
        space, field = self.space, self.space.field
        if form := primitive(field, form):
            equation = Equation(space, form)
            explicit = [
                field.variables[v].index for v in bits(equation.variables & ~equation.arguments) if field.is_plain(v)
            ]
            if not explicit:
                self._completion.add(equation)
                return
            for part in split_form(field, form, explicit).values():
                if part := primitive(field, part):
                    self._completion.add(Equation(space, part))
