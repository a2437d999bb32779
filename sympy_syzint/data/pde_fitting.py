"""The fit of a system of PDEs, and the choice among the branches of its answer."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator, Sequence
from itertools import product

import sympy as sp

from ..line.breaks import criticals
from ..line.data_values import beside_jumps
from ..line.jumps import has_jumps, with_heavisides
from ..line.order import CannotTell, gap
from ..line.zeros import Line
from ..reading.data import read_datum
from ..solution import Fit, PDESolution
from .arguments import other_branches
from .constants import Solve
from .fitting import Fitting
from .integrals import from_the_data
from .region import Region
from .relations import Contradiction, Fitter
from .step_integrals import integrated_steps, with_jumping_sources
from .validity import require_real_arguments
from .writing import tidied


class PdeFitting(Fitting):
    def _general(self, solve: Solve) -> PDESolution:
        problem = self.problem
        if has_jumps(problem.equations, problem.variables, kinks=True):
            general, own = with_jumping_sources(problem, solve)
        else:
            general = own = solve(problem)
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
        impulses = sp.Tuple(*(with_heavisides(e, problem.variables) for e in problem.equations)).atoms(
            sp.DiracDelta
        )
        is_struck = beside_jumps(self.data, impulses, self.domain, self.order) != self.data
        self.data = beside_jumps(self.data, problem.equations, self.domain, self.order)
        self.record = Fit(own, (), ())
        lacking_zero = (
            v
            for v, (low, high) in self.domain.items()
            if 1 in map(self.order.known, (low, -high)) or high == 0
        )
        inside = {v: Line(v, self.order).between(*self.domain[v]) for v in lacking_zero}
        general = from_the_data(general, self.data, inside)
        values = [(u, integrated_steps(e, problem.variables, self.order)) for u, e in general.values.items()]
        integrals = (i for _, value in values for i in value.atoms(sp.Integral))
        if is_struck and any(i.has(sp.Heaviside, sp.DiracDelta) for i in integrals):
            raise CannotTell("the two sides of an impulse on the data cannot be told apart under an integral")
        return dataclasses.replace(general, _values=tuple(values))

    def _may_hide_a_solution(self, general: PDESolution, fitter: Fitter, found: Contradiction) -> bool:
        """Data fixes a free function only at the values that its argument takes there, and only as far as the
        level sets stay in the domain. Data on curves that cross is meant for parts of them.
        """
        if found.group.direction and fitter.directions - {found.group.direction}:
            return True
        if any(criticals(datum.source, datum.running) for datum in self.data):
            return True  # Such a datum is meant only for a part of its curve.
        variables, whole = list(self.domain), (-sp.oo, sp.oo)
        is_flat = all(_is_affine(arg, variables) for item in general.free for arg in item.args)
        if not fitter.directions:
            is_one_place = len({point for datum in self.data for point in datum.points}) == 1
            return not (is_flat or is_one_place or all(ends == whole for ends in self.domain.values()))
        return (
            not is_flat
            or not all(
                _is_affine(end, datum.running) and (self.domain[v] == whole or not end.has(*datum.running))
                for datum in self.data
                if datum.running
                for term in datum.terms
                for v, end in term.place.items()
            )
            or any(s.is_nonnegative or s.is_nonpositive for datum in self.data for s in datum.running)
        )

    def _forms(
        self, fitter: Fitter, *, is_whole: bool
    ) -> Iterator[tuple[Sequence[sp.Expr], Sequence[sp.Basic]]]:
        order, box = self.order, dict(self.domain)
        short = sp.Tuple(
            *(tidied(integrated_steps(e, list(box), order), fitter) for e in fitter.values.values())
        )
        require_real_arguments(
            short, sp.Tuple(*(datum.expr for datum in self.data)), order, criticals(short, list(box))
        )
        if not is_whole and (criticals(short, list(box)) or short.has(sp.Abs)):
            raise CannotTell("the branch cannot be checked against the data while conditions remain")
        # A step of a constant stands for a jump before or after the data. On the data another rule holds.
        order.nonzero += [h.args[0] for h in sorted(short.atoms(sp.Heaviside), key=str) if not h.has(*box)]
        forms = [short, *other_branches(short, fitter.roots, self.data)]
        constants = [item for item in fitter.free if isinstance(item, sp.Symbol)]
        # The last resort is a form that meets a part of the data, on a domain without the rest.
        for may_narrow, values in product((False, True), forms):
            with order.tentatively():
                region = Region(box, self.places, self.data, order)
                region.keep_real(self.problem.equations)
                if is_whole:
                    region.keep_to_met_data(
                        dict(zip(fitter.values, values, strict=True)), constants, may_narrow
                    )
                region.avoid_breaks([*values, *self.problem.equations])
                self.domain = region.box
                yield values, region.inequalities


def _is_affine(expr: sp.Expr, symbols: Sequence[sp.Symbol]) -> bool:
    return not any(expr.diff(s).has(*symbols) for s in symbols)
