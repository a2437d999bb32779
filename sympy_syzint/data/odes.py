"""The general solution of a system of ODEs on an interval, where sources may jump.

The equations are linear, so that is a solution for the smooth part plus one response for each jump.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from itertools import chain

import sympy as sp
from sympy.core.function import AppliedUndef

from ..certificate.jumps import without_jumps
from ..errors import UnsupportedError
from ..expressions.reality import has_complex_part
from ..expressions.restriction import at_point
from ..field.ball import value_at
from ..field.undefined_functions import with_meanings
from ..line.breaks import criticals
from ..line.jumps import JUMPING, KINKED, Part, Steps, has_jumps, written
from ..line.order import CannotTell, gap
from ..reading.domain import Range
from ..reading.inventory import shortened
from ..reading.problem import Problem
from ..solution import PDESolution
from .constants import Constants, Solve
from .continuation import Values
from .domain import reaching, regular_part, suggested
from .responses import response
from .smooth import Equation, Smooth
from .step_integrals import with_jumping_sources, with_primitives


class Odes:
    def __init__(self, problem: Problem, equations: list[Equation], solve: Solve, solver: Constants) -> None:
        self.problem, self.equations, self.solver, self.order = problem, equations, solver, solver.order
        self._solve = solve
        self.smooth = Smooth(problem, equations, solve, solver)
        self.x, self.line = self.smooth.x, self.smooth.line
        self.jumps: dict[Part, list[sp.Expr]] = {}  # with the coefficient in each equation
        self._before: dict[
            sp.Expr, list[sp.Expr]
        ] = {}  # sources that are on before a place, and off after it
        self.general: PDESolution | None = None  # the solver's answer to the equations without jumps
        self.singular: list[sp.Expr] = []
        self._has_brackets = any(e.has(sp.SingularityFunction) for e in problem.equations)

    def split_off_jumps(self, within: Range) -> None:
        x, steps = self.x, Steps(self.line, self.problem.names, within)
        for number, (equation, given) in enumerate(zip(self.equations, self.problem.equations, strict=True)):
            try:
                for jump in sp.Tuple(*equation.terms.values()).atoms(*JUMPING):
                    if jump.has(x):
                        raise UnsupportedError(
                            f"{jump} is not supported as a coefficient; only a source may jump"
                        )
                smooth, parts = steps.parts(steps.hidden(equation.source))
            except UnsupportedError as error:
                if not has_jumps([given], [x]):
                    continue  # Its kinks are too many, and the domain will end at the first.
                raise UnsupportedError(f"in the equation {shortened(given)} = 0: {error}") from None
            self.equations[number] = equation._replace(source=smooth)
            for part, c in parts.items():
                self.jumps.setdefault(part, [sp.S.Zero] * len(self.equations))[number] = c

    def written_equations(self) -> tuple[sp.Expr, ...]:
        """The equations as they read on the domain."""
        on = [(written(sp.S.One, self.x, part), cs) for part, cs in self.jumps.items()]
        on += [(sp.Heaviside(place - self.x), cs) for place, cs in self._before.items()]
        return tuple(
            sp.Add(e.expr(), *(step * cs[k] for step, cs in on)) for k, e in enumerate(self.equations)
        )

    def local_solution(self) -> PDESolution | None:
        """The general solution without a domain, or None if it needs one. May raise CannotTell."""
        self.split_off_jumps((-sp.oo, sp.oo))
        singular = self.smooth.singular_without_sources(self.equations)
        spoilt = [place for place, _ in self.jumps if any(self.line.vanishes(g, place) for g in singular)]
        with self.order.tentatively():
            general = self.smooth.solved(tuple(e.expr() for e in self.equations), self.problem.unknowns)
            if general.status != "solved" or spoilt:
                raise CannotTell
            found, (_, high) = self._with_responses(general, dict(general.values), (-sp.oo, sp.oo))
            if high == sp.oo and not self.order.provisos:
                return found
            given = sp.Tuple(*(e.expr() for e in self.equations), *chain(*self.jumps.values()))
            if not given.atoms(*KINKED) and not _has_branches(given, self.x):
                raise CannotTell
            return None
        # Where a response meets a singular point or is not unique, the answer for any source still serves.
        found, _ = with_jumping_sources(self.problem, self._solve)
        if found.status != "solved":
            self.order.budget.check_time()
            raise CannotTell("the equations are not solved")
        values = {u: self._collected(with_primitives(e, self.x, self.order)) for u, e in found.values.items()}
        if spoilt and not self._holds_across_jumps(values):
            raise UnsupportedError(
                f"the source jumps at {self.x} = {spoilt[0]}, where the solution is singular"
            )
        return dataclasses.replace(found, _values=tuple(values.items()))

    def around_the_first_jump(self) -> Range:
        first = self.order.sorted(place for place, _ in self.jumps)[:1]
        singular = self.smooth.singular_without_sources(self.equations)
        singular += criticals(sp.Tuple(*chain(*self.jumps.values())), [self.x])
        return regular_part(self.line, singular, suggested(self.x, (), self.order), first)

    def _collected(self, value: sp.Expr) -> sp.Expr:
        """`value` with one term for each step."""
        if any(has_jumps([integral], [self.x]) for integral in value.atoms(sp.Integral)):
            return value
        steps, shortest = Steps(self.line, self.problem.names), self.order.algebra.shortest
        smooth, parts = steps.parts(steps.hidden(value))
        terms = (written(shortest(c), self.x, p, brackets=self._has_brackets) for p, c in parts.items())
        return sp.Add(smooth, *terms)

    def _holds_across_jumps(self, values: Values) -> bool:
        """Whether the delta functions cancel in the equations."""
        if any(has_jumps([i], [self.x]) for value in values.values() for i in value.atoms(sp.Integral)):
            return False
        return without_jumps(self.problem, values, (), self.order.budget)[-1] is True

    def solution_on(
        self, within: Range, places: Sequence[sp.Expr], side: int | None
    ) -> tuple[PDESolution, Range]:
        """The general solution on the largest part of `within` that reaches the `places` of the data.

        If the only place is singular, the interval lies on that `side` of it. May raise CannotTell.
        """
        line, order = self.line, self.order
        self.split_off_jumps(within)
        singular = self.smooth.singular_without_sources(self.equations)
        if side is None:
            side = self._real_side(places, singular)
        ends = regular_part(line, singular, within, places, side)
        self._drop_jumps_outside(ends, singular)
        self._start_from(places)
        count = -1
        while count != len(self.jumps):  # A source that is switched on before the domain may narrow it.
            count = len(self.jumps)
            self.singular = self.smooth.singular(self.equations)
            ends = regular_part(line, self.singular, ends, places, side)
            self._drop_jumps_outside(ends, singular)
        regular = (
            p for p in places if not p.is_infinite and not any(line.vanishes(g, p) for g in self.singular)
        )
        self.equations = self._without_kinks(self.equations, next(regular, line.between(*ends)))
        self.general = general = self.smooth.solved(
            tuple(e.expr() for e in self.equations), self.problem.unknowns
        )
        if general.status != "solved":
            if self.jumps and general.status != "interrupted":
                raise CannotTell("the equations are not solved")
            return general, ends
        middle = line.between(*ends)  # The breaks are easier to find from a number.
        anchor = min(
            (p for p in (*places, *ends, middle) if not p.is_infinite), key=lambda p: not p.is_number
        )
        values, ends = self.smooth.continued(general, self.singular, ends, anchor)
        solution, ends = self._with_responses(general, values, ends)
        return solution, reaching(ends, places, order)

    def _start_from(self, places: Sequence[sp.Expr]) -> None:
        """The first piece of a source may break beyond its end, so the piece at the data comes first."""
        if not places or not criticals(sp.Tuple(*(e.source for e in self.equations)), [self.x]):
            return
        for (place, order), cs in list(self.jumps.items()):
            if not order and self.order.known(gap(place, places[0])) == -1:
                self._switch_on(self.jumps.pop((place, order)))
                self._before[place] = [-c for c in cs]

    def _switch_on(self, sources: Sequence[sp.Expr]) -> None:
        self.equations = [
            e._replace(source=e.source + c) for e, c in zip(self.equations, sources, strict=True)
        ]

    def _real_side(self, places: Sequence[sp.Expr], singular: Sequence[sp.Expr]) -> int:
        """Above a singular point, unless the equations or their solutions are real only below it."""
        if len(places) != 1 or places[0].is_infinite:
            return 1
        if (model := self.order.model(symbols=places[0].free_symbols)) is None:
            return 1
        exprs = sp.Tuple(*(e.expr() for e in self.equations))
        if places[0].is_positive and any(self.line.vanishes(g, places[0]) for g in singular):
            exprs += tuple(self.smooth.solved(tuple(exprs), self.problem.unknowns).values.values())
        nodes = [n for n in exprs.atoms(sp.Pow, sp.Function) if n.has(self.x) and not n.has(sp.Integral)]

        def complex_parts(side: int) -> int:
            near = {**model, self.x: places[0].xreplace(model) + sp.Rational(side, 1000)}
            values = (value_at(with_meanings(node, near), 0, self.order.budget) for node in nodes)
            return sum(value is not None and not value.imag.contains(0) for value in values)

        return min((1, -1), key=complex_parts)

    def _drop_jumps_outside(self, ends: Range, singular: Sequence[sp.Expr]) -> None:
        for (place, order), cs in list(self.jumps.items()):
            if not any(end.is_infinite for end in ends):  # A load is meant to be on its beam.
                self.order.compare(ends[0], place)
                self.order.compare(place, ends[1])
            above, below = (self.order.known(gap(place, end)) for end in ends)
            if 0 in (above, below) and any(self.line.vanishes(g, place) for g in singular):
                if order:
                    raise CannotTell("a delta function is at a singular point")
                above, below = (-1, -1) if above == 0 else (1, 1)
            if above == -1 and not order:
                self._switch_on(cs)
            if above == -1 or below == 1:
                del self.jumps[place, order]
            elif singular and None in (above, below):  # The response needs a regular place.
                zeros = (self.line.next_zero(singular, self.line.between(*ends), s * sp.oo) for s in (-1, 1))
                reaching(
                    tuple(z.place if z else s * sp.oo for z, s in zip(zeros, (-1, 1), strict=True)),
                    [place],
                    self.order,
                )

    def _without_kinks(self, equations: Sequence[Equation], point: sp.Expr) -> list[Equation]:
        """The domain ends at the kinks that are left, so each function there has one formula."""

        def smooth(node: sp.Expr) -> sp.Expr:
            if isinstance(node, sp.Abs | sp.sign):
                sign = self.order.chosen(at_point(node.args[0], {self.x: point}), 1)
                return sign * (node.args[0] if isinstance(node, sp.Abs) else sp.S.One)
            values = {at_point(arg, {self.x: point}): arg for arg in node.args}
            return values[self.order.sorted(values)[-1 if isinstance(node, sp.Max) else 0]]

        def resolved(expr: sp.Expr) -> sp.Expr:
            return expr.replace(
                lambda e: isinstance(e, KINKED) and e.has(self.x) and not has_complex_part(e), smooth
            )

        return [Equation({k: resolved(c) for k, c in e.terms.items()}, resolved(e.source)) for e in equations]

    def _with_responses(self, general: PDESolution, values: Values, ends: Range) -> tuple[PDESolution, Range]:
        constants, reach = {u: value for u, value in values.items() if not u.args}, list(ends)
        wanted = [
            (place, -1, {0: cs})
            for place, cs in self._before.items()
            if self.order.compare(ends[0], place) < 0
        ]
        for place in dict.fromkeys(place for place, _ in self.jumps):
            wanted.append((place, 1, {k: cs for (own, k), cs in self.jumps.items() if own == place}))
        for place, side, jumps in wanted:
            factors, end = response(self.smooth, self.equations, jumps, place, reach[side > 0], side)
            if self.order.compare(end, reach[side > 0], side) == -side:
                reach[side > 0] = end
            for (u, order), factor in factors.items():
                c, is_before = factor.xreplace(constants), side < 0 and not order
                after = written(c, self.x, (place, order), brackets=self._has_brackets)
                values[u] += c * sp.Heaviside(place - self.x) if is_before else after
        whole = dataclasses.replace(general, _values=tuple(values.items()), equations=self.problem.equations)
        return whole, (reach[0], reach[1])


def _has_branches(expr: sp.Basic, x: sp.Symbol) -> bool:
    """Whether a formula for one side of a singular point may fail on the other."""
    plain = (sp.exp, sp.sin, sp.cos, sp.tan, sp.cot, sp.sinh, sp.cosh, sp.tanh, AppliedUndef)
    return any(p.base.has(x) and not p.exp.is_integer for p in expr.atoms(sp.Pow)) or any(
        call.has(x) and not isinstance(call, plain) for call in expr.atoms(sp.Function)
    )
