"""The core of a determining system: what is left after all the steps that need no division by a parameter.

Every solution of the system comes from one of the core, for special values of the parameters too. The core is
much smaller, so its dimension is counted quickly, and that count assumes much less than a whole solve does.
"""

from __future__ import annotations

import random
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import sympy as sp

from ..applications.determining import named_unknowns
from ..budget import Budget, GaveUp, allowances
from ..elimination.completion.basis import Basis
from ..elimination.completion.equation import Equation
from ..elimination.completion.hilbert import cones, dimension
from ..elimination.groebner import groebner
from ..expressions.algebra import Algebra
from ..expressions.assumptions import assumptions, complete_assumptions
from ..expressions.special_values import Rule, is_zero_at, specialised
from ..field.plan import Plan, with_restarts
from ..field.traits import PARAMETRIC, Kind, bits
from ..forms.calculus import unknowns_of
from ..forms.linalg import Form, content, lifted, primitive, size, split_form
from ..forms.notation import Notation
from ..reading.input_system import InputSystem
from ..reading.problem import parse, parse_derived
from ..solution import PDESolution
from ..solver.loop import steps_taken
from ..solver.system import System
from ..writing.names import fresh_names
from ..writing.writer import Writer
from .branches import Lists

_STEPS = ("substitute_short", "integrate_monomial", "separate", "substitute_lower", "integrate_directly")
_ORDERS = 3  # in which the equations are taken, each for a list of its own


@dataclass(frozen=True)
class Core:
    equations: tuple[sp.Expr, ...]
    unknowns: tuple[sp.Expr, ...]
    variables: tuple[sp.Symbol, ...]
    presumed: tuple[sp.Expr, ...]  # It stands for the problem only where none of these vanishes.
    dimension: int  # that of the problem, on the branch where the core was made

    def lists_on(self, rule: Rule, algebra: Algebra) -> Lists:
        """Lists of assumptions under which the dimension is still the same; none if it may be larger."""
        if any(is_zero_at(e, rule, algebra) for e in self.presumed):
            return ()
        equations = [specialised(e, rule) for e in self.equations]
        problem = parse(equations, self.unknowns, self.variables, derived=True)

        def count(plan: Plan) -> Lists:
            given, lists = InputSystem(problem, plan, algebra.budget, block=1), []
            for seed in range(_ORDERS):
                rng = random.Random(seed)
                forms = sorted(filter(None, given.forms), key=lambda form: size(form) + seed * rng.random())
                with given.field.record.guessing():  # Each list is enough without the others.
                    if is_bounded := self._is_bounded(given, forms):
                        lists.append((*self.presumed, *complete_assumptions(given.field)))
                if not is_bounded:
                    break
            return tuple(lists)

        with suppress(GaveUp), algebra.budget.allowance(allowances.CORE):
            return with_restarts(count)
        return ()

    def _is_bounded(self, given: InputSystem, forms: Sequence[Form]) -> bool:
        """Any equations bound the dimension. So those that add nothing are left out, and assume nothing."""
        basis = Basis(given.space)
        for form in forms:
            if given.field.record.tentatively(partial(_remainder, basis, form)):
                basis = groebner(given.space, [*(e.form for e in basis), form])
                if dimension(cones(basis, given.unknowns)) == self.dimension:
                    basis.assume_leads()
                    return True
        return False


def _remainder(basis: Basis, form: Form) -> Form | None:
    return basis.reduce(form) or None


class _CautiousSystem(System):
    """It keeps from the steps each equation whose leading coefficient may vanish for special values."""

    def _equation(self, form: Form) -> Equation | None:
        if not form or not self.field.traits(form[max(form)]) & PARAMETRIC:
            return super()._equation(form)
        common = content(self.field, form.values())
        is_special = self.field.traits(common) & PARAMETRIC
        equation = Equation(self.space, form if is_special else primitive(self.field, form))
        equation.undecided = True
        return equation

    def separate_the_rest(self) -> bool:
        """Separate the equations that are kept from the steps. The result says whether one was split."""
        for equation in self.equations:
            explicit = equation.variables & ~equation.arguments if equation.undecided else 0
            indices = [self.field.variables[v].index for v in bits(explicit) if self.field.is_plain(v)]
            if indices and len(parts := split_form(self.field, equation.form, indices)) > 1:
                self.change([equation], parts.values())
                return True
        return False


def core_of(solution: PDESolution, dimension: int, budget: Budget) -> Core | None:
    """The core, if the coefficients are polynomials in the variables and the parameters."""
    problem = parse_derived(solution)

    def simplify(plan: Plan) -> Core | None:
        given = InputSystem(problem, plan, budget)
        if any(g.kind not in (Kind.VARIABLE, Kind.PARAMETER) for g in given.field.generators):
            return None
        system = _CautiousSystem(Notation(given.space), given.forms, given.unknowns)
        while sum(1 for _ in steps_taken(system, _STEPS)) + system.separate_the_rest():
            pass
        return _written(system, problem.names, solution._presumed, dimension)

    return with_restarts(simplify)


def _written(system: System, taken: frozenset[str], presumed: Sequence[sp.Expr], dimension: int) -> Core:
    space, field, names = system.space, system.field, fresh_names("f", taken)
    forms = list({str(sorted(e.form.items())): e.form for e in system.equations}.values())
    keys = [key for form in forms for key in form] + [key for u in system.values for key in system.value(u)]
    items = named_unknowns(space, {u: next(names) for u in unknowns_of(keys)})
    return Core(  # No common factor is divided out of an equation, since it may vanish on a branch.
        tuple(Writer(space, items).linear(lifted(field, form)) for form in forms),
        tuple(items.values()),
        tuple(g.expr for g in field.variables),
        (*presumed, *assumptions(field)),
        dimension,
    )
