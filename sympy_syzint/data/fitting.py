"""From the general solution and the data to the result."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import product
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from ..budget import Budget, GaveUp, OutOfTime
from ..certificate.fitted import witness_of_fit
from ..certificate.second_opinion import consult
from ..certificate.witness.verdict import QUICK
from ..expressions.algebra import Algebra
from ..expressions.assumptions import distinct
from ..expressions.restriction import Singular, at_point
from ..field.plan import Plan
from ..field.undefined_functions import placeholder
from ..line.data_values import beside_jumps, relations_of, with_sides
from ..line.jumps import JUMPING, has_jumps, with_jumps_shown
from ..line.order import CannotTell, Order, as_inequality, gap, is_number
from ..line.zeros import Line
from ..linear.assemble import unsolved
from ..reading.data import Datum, read_datum
from ..reading.domain import Domain
from ..reading.problem import Problem
from ..shortcuts import CANONICAL
from ..solution import Derivation, Fit, PDESolution, Step
from ..writing.names import renamed
from .arguments import other_branches
from .constants import Constants, Solve
from .domain import fixed_places, suggested
from .integrals import with_lower_limits
from .odes import Equation, Odes, as_odes
from .region import Region
from .relations import Contradiction, Fitter, Group
from .step_integrals import integrated_steps, with_jumping_sources
from .validity import is_contradiction_sure, is_regular_on, require_real_arguments
from .writing import as_limits, renumbered, tidied, tidied_on


def solve_with_data(
    problem: Problem, given: Sequence[sp.Expr], asked: Domain, budget: Budget, solve: Solve, solve_part: Solve
) -> PDESolution:
    """`solve` finds a general solution, and `solve_part` solves the systems for its free items."""
    fitting = Fitting(
        problem, given, asked, budget, solve_part
    )  # Bad data is refused before any work is done.
    try:
        return fitting.run(solve)
    except OutOfTime:
        status = "interrupted"
    except (Singular, GaveUp):
        status = "partial"
    return restated(problem, fitting.data, asked, status)


def restated(problem: Problem, data: Sequence[Datum], asked: Domain, status: str) -> PDESolution:
    """The equations and the data themselves, as conditions."""
    plain = unsolved(problem, status)
    conditions = [renamed(datum.expr, plain.values) for datum in data]
    return dataclasses.replace(
        plain,
        conditions=(*plain.conditions, *conditions),
        data=tuple(datum.expr for datum in data),
        _domain=tuple(asked.items()),
        _fit=Fit(plain, (), tuple(datum.running for datum in data), len(data), tuple(asked.items())),
    )


def solve_with_jumps(problem: Problem, budget: Budget, solve: Solve, solve_part: Solve) -> PDESolution:
    """The general solution, where sources jump and there is neither data nor a domain."""
    fitting = Fitting(problem, (), {}, budget, solve_part)
    try:
        if (equations := as_odes(problem)) is None:
            return with_jumping_sources(problem, fitting.order, solve)
        found = Odes(problem, equations, solve, fitting.solver).local_solution()
        if found is not None:
            assumed = tuple(fitting.order.inequalities())
            return dataclasses.replace(found, nonzero=fitting.nonzero(found), inequalities=assumed)
    except OutOfTime:
        return unsolved(problem, "interrupted")
    except (Singular, GaveUp):
        pass
    return unsolved(problem, "interrupted" if budget.remaining() == 0 else "partial")


class Fitting:
    def __init__(
        self, problem: Problem, given: Sequence[sp.Expr], asked: Domain, budget: Budget, solve: Solve
    ) -> None:
        self.problem, self.asked, self.budget = problem, asked, budget
        self.data = [read_datum(expr, problem, has_free_functions=False) for expr in given]
        self.order = Order(Algebra(problem.variables, budget, Plan(whole_logs=True)))
        self.solver = Constants(solve, problem.names, self.order)
        self.domain: Domain = {}
        self.places: dict[sp.Symbol, list[sp.Expr]] = {}
        self.record: Fit | None = None
        self._settled = 0  # how many of the facts say where the domain and the data lie
        self._box: list[sp.Expr] = []  # the facts that only restate the domain
        self._singular_ends: list[sp.Expr] = []

    def run(self, solve: Solve) -> PDESolution:
        equations = as_odes(self.problem)
        general = self._of_pdes(solve) if equations is None else self._of_odes(equations, solve)
        if general.status == "interrupted":
            raise OutOfTime
        if general.status == "inconsistent":
            return self._result(general, {}, 0, ())
        general = _from_the_data(general, self.data)
        if equations is None:
            values = (
                (u, integrated_steps(e, self.problem.variables, self.order))
                for u, e in general.values.items()
            )
            general = dataclasses.replace(general, _values=tuple(values))
        fitter, singular = self._fitter(general)
        try:
            fitter.run()
        except Contradiction as found:
            return self._inconsistent(general, fitter, found)
        unfitted = [
            *(e for g in fitter.groups for e in g.exprs),
            *(as_limits(d, fitter.values) for d in singular),
        ]
        for candidate in self._candidates(general, fitter, unfitted, is_ode=equations is not None):
            if self._witnessed(candidate) is not False:
                return candidate
        raise CannotTell

    def _locate(self) -> None:
        for v in self.problem.variables:
            self.places[v] = fixed_places(v, self.data, self.asked.get(v), self.order)
            self.domain[v] = self.asked.get(v) or suggested(v, self.places[v], self.order)
        self._settled = len(self.order.facts)

    def _of_odes(self, equations: list[Equation], solve: Solve) -> PDESolution:
        self._locate()
        (x,), order = self.problem.variables, self.order
        odes = Odes(self.problem, equations, solve, self.solver)
        sides = {term.approach.side for datum in self.data for term in datum.terms if term.approach}
        general, ends = odes.solution_on(
            self.domain[x], self.places[x], sides.pop() if len(sides) == 1 else None
        )
        if general.conditions:
            region = Region({x: ends}, self.places, self.data, order)
            region.avoid_breaks(general.values.values())
            ends = region.box[x]
        self.domain[x] = ends
        self.data = with_sides(self.data, ends, {place for place, _ in odes.jumps}, order)
        self._singular_ends = [
            e
            for e in ends
            if e.is_finite is not False and any(odes.line.vanishes(g, e) for g in odes.singular)
        ]
        self.record = Fit(odes.general or general, (), (), equations=odes.written_equations())
        return general

    def _of_pdes(self, solve: Solve) -> PDESolution:
        problem = self.problem
        is_jumping = has_jumps(problem.equations, problem.variables, kinks=True)
        general = (
            with_jumping_sources(problem, self.order, solve, self.solver.systems)
            if is_jumping
            else solve(problem)
        )
        has_functions = any(item.args for item in general.free)
        self.data = [read_datum(datum.expr, problem, has_free_functions=has_functions) for datum in self.data]
        running = [s for datum in self.data for s in datum.running]
        self.order.algebra.variables += [s for s in dict.fromkeys(running) if s not in problem.variables]
        self._locate()
        if any(len(own) < 3 for d in self.data for i in d.expr.atoms(sp.Integral) for own in i.limits):
            raise CannotTell("an indefinite integral in the data has no definite value")
        for v, (low, high) in self.domain.items():  # Limits may ask for the sign of a variable.
            self._box += [gap(a, b) for a, b in ((v, low), (high, v)) if not (a.is_infinite or b.is_infinite)]
        self.order.facts += self._box
        self._settled = len(self.order.facts)
        self.data = beside_jumps(self.data, problem.equations, self.domain, self.order)
        self.record = Fit(
            self.solver.systems.pop() if is_jumping and self.solver.systems else general, (), ()
        )
        return general

    def _fitter(self, general: PDESolution) -> tuple[Fitter, list[Datum]]:
        """It holds the relations of all data but those that are returned beside it."""
        groups: dict[Any, Group] = {}
        singular, constants = [], [item for item in general.free if not item.args]
        for datum in self.data:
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
        return Fitter(general, list(groups.values()), self.solver), singular

    def _inconsistent(self, general: PDESolution, fitter: Fitter, found: Contradiction) -> PDESolution:
        """The verdict is given only where nothing speaks against it."""
        running = {s for datum in self.data for s in datum.running}
        if (
            # Initial and boundary values are meant for parts of their curves, and give a solution in pieces.
            (found.group.direction and fitter.directions - {found.group.direction})
            or running & self.asked.keys()
            or with_jumps_shown(found.obstruction)
            != found.obstruction  # The steps were taken for any functions.
            or self.order.facts[self._settled :]
            or self._outward_limits()
            or not is_contradiction_sure(general, self.data, self.order.algebra)
        ):
            raise CannotTell
        outcome = {"status": "inconsistent", "_values": (), "free": (), "conditions": ()}
        result = self._result(general, outcome | {"obstruction": found.obstruction}, 0, ())
        if self._witnessed(result) is False:
            raise CannotTell
        return result

    def _candidates(
        self, general: PDESolution, fitter: Fitter, unfitted: list[sp.Expr], *, is_ode: bool
    ) -> Iterator[PDESolution]:
        """Ways to write the answer, the best first. They differ in their branches or in their domains."""
        order, box = self.order, dict(self.domain)

        def result(values: Sequence[sp.Expr], inequalities: Sequence[sp.Basic] = ()) -> PDESolution:
            outcome = renumbered(self.problem, fitter, values, unfitted)
            return self._result(general, outcome, len(unfitted), inequalities)

        raw = sp.Tuple(*fitter.values.values())
        if is_ode:
            for datum in self._outward_limits():
                outside = dict.fromkeys(box, (-sp.oo, sp.oo))
                has_kinks = has_jumps(
                    self.problem.equations, box, kinks=True
                )  # The formula is for one side of them.
                if has_kinks or not all(
                    map(order.algebra.is_zero, relations_of(datum, fitter.values, [], outside, order))
                ):
                    raise CannotTell
            line = Line(self.problem.variables[0], order)
            require_real_arguments(raw, sp.Tuple(*self.problem.equations), order)
            yield result([tidied_on(value, fitter, line, box[line.x]) for value in raw])
            yield result(raw)
            return
        short = sp.Tuple(*(tidied(integrated_steps(value, list(box), order), fitter) for value in raw))
        require_real_arguments(short, sp.Tuple(*(datum.expr for datum in self.data)), order)
        forms = [short, *other_branches(short, fitter.roots, self.data)]
        constants = [item for item in fitter.free if isinstance(item, sp.Symbol)]
        # The last resort is a form that meets a part of the data, on a domain without the rest.
        for may_narrow, values in product((False, True), forms):
            with order.tentatively():
                region = Region(box, self.places, self.data, order)
                region.keep_real(self.problem.equations)
                if not unfitted and not fitter.conditions:
                    region.keep_to_met_data(
                        dict(zip(fitter.values, values, strict=True)), constants, may_narrow
                    )
                region.avoid_breaks([*values, *self.problem.equations])
                self.domain = region.box
                yield result(values, region.inequalities)

    def _outward_limits(self) -> list[Datum]:
        """The data with a limit that the user takes from beyond a singular end of the domain."""
        return [
            datum
            for datum in self.data
            for low, high in self.domain.values()
            if any(
                t.approach
                and t.approach.end in self._singular_ends
                and t.approach.end == (low, high)[t.approach.side > 0]
                for t in datum.terms
            )
        ]

    def _witnessed(self, result: PDESolution) -> bool | None:
        assert result._fit is not None
        check = partial(witness_of_fit, result, self.data, result._fit.unfitted, self.order, thorough=False)
        holds = consult(check, QUICK, self.budget).holds
        if holds is None:
            self.budget.check_time()  # A fit that there was no time to check is not returned.
        return holds

    def nonzero(self, general: PDESolution) -> tuple[sp.Expr, ...]:
        """Without the numbers, which were shown not to vanish, and without what holds a free item."""
        given = sp.Tuple(
            *self.problem.equations, *(d.expr for d in self.data), *self.asked.values()
        ).free_symbols
        ours = [*general.free, *(s for e in self.order.nonzero for s in e.free_symbols - given if s.is_Dummy)]
        ours += [
            item
            for e in self.order.nonzero
            for item in e.atoms(sp.Symbol, AppliedUndef)
            if item.name in self.solver.made
        ]
        unknown = [u for u in self.problem.unknowns if not u.args]
        more = (e for e in self.order.nonzero if not is_number(e) and not e.has(*ours, *unknown))
        more = (e.as_independent(*e.atoms(sp.Symbol, AppliedUndef), as_Add=False)[1] for e in more)
        found = tuple(e for e in distinct([*general.nonzero, *more]) if not isinstance(e, sp.gamma))
        if any(with_jumps_shown(e) != e for e in found):
            raise CannotTell("a step was taken for an arbitrary function")
        return found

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
        for power in sorted(sp.Tuple(*result.values.values()).atoms(sp.Pow), key=CANONICAL):
            is_constant = not power.base.has(*self.order.algebra.variables, sp.Dummy, sp.Integral, *JUMPING)
            if power.exp.is_negative and is_constant and not is_number(power.base):
                self.order.nonzero += self.order.algebra.assumptions(
                    power.base
                )  # Tidying may have brought it.
        return dataclasses.replace(
            result,
            equations=self.problem.equations,
            nonzero=self.nonzero(general),
            steps=Derivation(
                (
                    *general.steps,
                    *[Step("fit_data", text, len(result.conditions), len(result.free))] * bool(self.data),
                )
            ),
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


def _from_the_data(general: PDESolution, data: Sequence[Datum]) -> PDESolution:
    """The general solution with integrals that start at the data."""

    def start(upper: sp.Expr) -> Iterator[sp.Expr]:
        for datum in data:
            for term in datum.terms:
                with suppress(Singular):
                    value = at_point(upper, dict(zip(term.unknown.args, term.point, strict=True)))
                    if not value.has(*datum.running, *general.variables):
                        yield value

    if not any(
        len(own) < 3
        for value in general.values.values()
        for i in value.atoms(sp.Integral)
        for own in i.limits
    ):
        return general
    count = len(general.values)
    exprs = with_lower_limits(
        [*general.values.values(), *general.free, *general.conditions], lambda upper: list(start(upper))
    )
    return dataclasses.replace(
        general,
        _values=tuple(zip(general.values, exprs, strict=False)),
        free=tuple(exprs[count : count + len(general.free)]),
        conditions=tuple(exprs[count + len(general.free) :]),
    )
