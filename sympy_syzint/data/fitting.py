"""From a general solution and the data to the result."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import sympy as sp

from ..budget import Budget, OutOfTime
from ..certificate.fitted import witness_of_fit
from ..certificate.second_opinion import consult
from ..certificate.witness.verdict import QUICK
from ..expressions.algebra import Algebra
from ..expressions.restriction import Singular, at_point
from ..field.plan import plan_for_both_signs
from ..field.undefined_functions import placeholder
from ..line.data_values import relations_of
from ..line.jumps import JUMPING, with_jumps_shown
from ..line.order import CannotTell, Order, as_inequality, gap, is_number
from ..reading.data import Datum, read_datum
from ..reading.domain import Domain
from ..reading.problem import Problem
from ..shortcuts import CANONICAL
from ..solution import Derivation, Fit, PDESolution, Step
from .constants import Constants, Solve
from .domain import fixed_places, suggested
from .relations import Contradiction, Fitter, Group
from .validity import is_contradiction_sure, is_regular_on
from .writing import as_limits, renumbered


class Fitting:
    """What the fits of ODEs and of PDEs share. Each finds its general solution and its domain itself."""

    def __init__(
        self, problem: Problem, given: Sequence[sp.Expr], asked: Domain, budget: Budget, solve: Solve
    ) -> None:
        self.problem, self.asked, self.budget = problem, asked, budget
        self.data = [read_datum(expr, problem, has_free_functions=False) for expr in given]
        self.order = Order(Algebra(problem.variables, budget, plan_for_both_signs()))
        self.solver = Constants(solve, problem.names, self.order)
        self.domain: Domain = {}
        self.places: dict[sp.Symbol, list[sp.Expr]] = {}
        self.record: Fit | None = None
        self._settled = 0  # how many of the facts say where the domain and the data lie
        self._box: list[sp.Expr] = []  # the facts that only restate the domain

    def _general(self, solve: Solve) -> PDESolution:
        """The general solution, with definite integrals. It sets the domain and the record."""
        raise NotImplementedError

    def _forms(
        self, fitter: Fitter, *, is_whole: bool
    ) -> Iterator[tuple[Sequence[sp.Expr], Sequence[sp.Basic]]]:
        """Ways to write the values, the best first, each with its inequalities. It may narrow the domain.

        The fit `is_whole` if no conditions remain.
        """
        raise NotImplementedError

    def _may_hide_a_solution(self, general: PDESolution, fitter: Fitter, found: Contradiction) -> bool:
        raise NotImplementedError

    def run(self, solve: Solve) -> PDESolution:
        general = self._general(solve)
        if general.status == "interrupted":
            raise OutOfTime
        if general.status == "inconsistent":
            return self._result(general, {}, 0, ())
        groups, singular = self._groups(general, self.data)
        fitter = Fitter(general, groups, self.solver)
        try:
            fitter.run()
            if singular and all(isinstance(item, sp.Symbol) for item in fitter.free):
                # What is left of the formula may have the limits that the general one lacked.
                rest = dataclasses.replace(
                    general, _values=tuple(fitter.values.items()), free=tuple(sorted(fitter.free, key=str))
                )
                groups, singular = self._groups(rest, singular)
                fitter.groups += groups
                fitter.run()
        except Contradiction as found:
            return self._inconsistent(general, fitter, found)
        unfitted = [
            *(e for g in fitter.groups for e in g.exprs),
            *(as_limits(d, fitter.values) for d in singular),
        ]
        for values, inequalities in self._forms(fitter, is_whole=not unfitted and not fitter.conditions):
            outcome = renumbered(self.problem, fitter, values, unfitted)
            candidate = self._result(general, outcome, len(unfitted), inequalities)
            if self._witnessed(candidate) is not False:
                return candidate
        raise CannotTell

    def _locate(self) -> None:
        for v in self.problem.variables:
            self.places[v] = fixed_places(v, self.data, self.asked.get(v), self.order)
            self.domain[v] = self.asked.get(v) or suggested(v, self.places[v], self.order)
        self._settled = len(self.order.facts)

    def _groups(self, general: PDESolution, data: Sequence[Datum]) -> tuple[list[Group], list[Datum]]:
        """The relations that the data gives, and the data at which the formula has no known value."""
        groups: dict[Any, Group] = {}
        singular, constants = [], [item for item in general.free if not item.args]
        for datum in data:
            try:
                if not is_regular_on(general, datum, self.order.algebra):
                    raise Singular
                exprs = relations_of(datum, general.values, constants, self.domain, self.order)
            except Singular:
                singular.append(datum)
                continue
            # Data on the same curve is solved together, also if it names the running symbols differently.
            marks = {s: placeholder(f"running{k}") for k, s in enumerate(datum.running)}
            points = frozenset(sp.Tuple(*point).xreplace(marks) for point in datum.points if marks)
            direction = frozenset(
                sp.ImmutableMatrix(point).jacobian(list(marks.values())) for point in points
            )
            group = groups.setdefault((len(marks), points), Group([], datum.running, direction or None))
            group.exprs += [at_point(e, dict(zip(datum.running, group.running, strict=True))) for e in exprs]
        return list(groups.values()), singular

    def _inconsistent(self, general: PDESolution, fitter: Fitter, found: Contradiction) -> PDESolution:
        """The verdict is given only where nothing speaks against it."""
        # It may rest on an assumed sign, or on steps that were taken for arbitrary functions.
        is_doubtful = (
            self.order.facts[self._settled :] or with_jumps_shown(found.obstruction) != found.obstruction
        )
        if (
            is_doubtful
            or self._may_hide_a_solution(general, fitter, found)
            or not is_contradiction_sure(general, self.data, self.order.algebra)
        ):
            raise CannotTell
        outcome = {"status": "inconsistent", "_values": (), "free": (), "conditions": ()}
        result = self._result(general, outcome | {"obstruction": found.obstruction}, 0, ())
        if self._witnessed(result) is False:
            raise CannotTell
        return result

    def _witnessed(self, result: PDESolution) -> bool | None:
        assert result._fit is not None
        check = partial(witness_of_fit, result, self.data, result._fit.unfitted, self.order, thorough=False)
        holds = consult(check, QUICK, self.budget).holds
        if holds is None:
            self.budget.check_time()  # A fit that there was no time to check is not returned.
        return holds

    def _result(
        self, general: PDESolution, outcome: dict[str, Any], unfitted: int, inequalities: Sequence[sp.Basic]
    ) -> PDESolution:
        assert self.record is not None
        result = dataclasses.replace(general, **outcome)
        text = f"{len(self.data)} data, of which {unfitted} stay conditions"
        # The domain shows these.
        shown = set(map(as_inequality, (*self._box, *(gap(high, low) for low, high in self.domain.values()))))
        conditions = (
            with_jumps_shown(i) for i in (*self.order.inequalities(), *inequalities) if i not in shown
        )
        algebra, step = self.order.algebra, Step("fit_data", text, len(result.conditions), len(result.free))
        for power in sorted(sp.Tuple(*result.values.values()).atoms(sp.Pow), key=CANONICAL):
            is_constant = not power.base.has(*algebra.variables, sp.Dummy, sp.Integral, *JUMPING)
            if power.exp.is_negative and is_constant and not is_number(power.base):  # Tidying may bring one.
                self.order.nonzero += algebra.assumptions(power.base)
        given = sp.Tuple(*self.problem.equations, *(d.expr for d in self.data), *self.asked.values())
        return dataclasses.replace(
            result,
            equations=self.problem.equations,
            nonzero=self.solver.nonzero(general, given, self.problem.unknowns),
            steps=Derivation((*general.steps, *[step] * bool(self.data))),
            data=tuple(datum.expr for datum in self.data),
            _domain=tuple(self.domain.items()),
            inequalities=tuple(dict.fromkeys(conditions)),
            _fit=dataclasses.replace(
                self.record,
                systems=tuple(self.solver.systems),
                running=tuple(datum.running for datum in self.data),
                unfitted=unfitted,
                asked=tuple(self.asked.items()),
                facts=tuple(self.order.facts),
            ),
        )
