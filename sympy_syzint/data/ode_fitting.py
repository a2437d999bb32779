"""The fit of a system of ODEs on an interval."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator, Sequence
from functools import partial

import sympy as sp

from ..budget import Budget
from ..certificate.fitted import witness_of_fit
from ..certificate.second_opinion import consult
from ..certificate.witness.verdict import QUICK
from ..line.breaks import criticals
from ..line.data_values import relations_of, with_sides
from ..line.jumps import has_jumps
from ..line.order import CannotTell
from ..line.zeros import Line
from ..reading.data import Datum
from ..reading.domain import Domain
from ..reading.problem import Problem
from ..solution import Fit, PDESolution
from .constants import Solve
from .fitting import Fitting
from .integrals import from_the_data
from .odes import Odes
from .region import Region
from .relations import Contradiction, Fitter
from .smooth import as_odes
from .validity import require_real_arguments
from .writing import tidied_on


class OdeFitting(Fitting):
    def __init__(
        self, problem: Problem, given: Sequence[sp.Expr], asked: Domain, budget: Budget, solve: Solve
    ) -> None:
        super().__init__(problem, given, asked, budget, solve)
        self.line = Line(problem.variables[0], self.order)
        self._outward: list[Datum] = []  # the data with a limit from beyond a singular end

    def _general(self, solve: Solve) -> PDESolution:
        self._locate()
        x, odes = self.line.x, Odes(self.problem, as_odes(self.problem) or [], solve, self.solver)
        sides = {term.approach.side for datum in self.data for term in datum.terms if term.approach}
        general, ends = odes.solution_on(
            self.domain[x], self.places[x], sides.pop() if len(sides) == 1 else None
        )
        if general.conditions:
            region = Region({x: ends}, self.places, self.data, self.order)
            region.avoid_breaks(general.values.values())
            ends = region.box[x]
        self.domain[x] = ends
        if odes.jumps:  # Another order of the points would put the jumps elsewhere.
            self._settled = 0
        self.data = with_sides(self.data, ends, {place for place, _ in odes.jumps}, self.order)
        beyond = [
            (end, side)
            for end, side in zip(ends, (-1, 1), strict=True)
            if not end.is_infinite and any(self.line.vanishes(g, end) for g in odes.singular)
        ]
        self._outward = [
            d for d in self.data if any(t.approach and t.approach[1:3] in beyond for t in d.terms)
        ]
        self.record = Fit(odes.general or general, (), (), equations=odes.written_equations())
        general = from_the_data(general, self.data, {})
        # A fit that leaves no solution, or only zero, would hide a formula that is on the wrong branch.
        if self.data and general.status == "solved" and criticals(sp.Tuple(*general.values.values()), [x]):
            claim = dataclasses.replace(
                general,
                equations=self.problem.equations,
                _domain=((x, ends),),
                inequalities=tuple(self.order.inequalities()),
            )
            check = partial(witness_of_fit, claim, (), 0, self.order, thorough=False)
            if consult(check, QUICK, self.budget).holds is False:
                raise CannotTell
        return general

    def _may_hide_a_solution(self, general: PDESolution, fitter: Fitter, found: Contradiction) -> bool:
        return bool(self._outward)

    def _forms(
        self, fitter: Fitter, *, is_whole: bool
    ) -> Iterator[tuple[Sequence[sp.Expr], Sequence[sp.Basic]]]:
        x, values = self.line.x, list(fitter.values.values())
        # Such a limit was fitted from inside. It must hold from outside too, and cannot at a kink.
        for datum in self._outward:
            left = relations_of(datum, fitter.values, [], {x: (-sp.oo, sp.oo)}, self.order)
            if has_jumps(self.problem.equations, [x], kinks=True) or not all(
                map(self.order.algebra.is_zero, left)
            ):
                raise CannotTell
        require_real_arguments(sp.Tuple(*values), sp.Tuple(*self.problem.equations), self.order)
        yield [tidied_on(value, fitter, self.line, self.domain[x]) for value in values], ()
        yield values, ()
