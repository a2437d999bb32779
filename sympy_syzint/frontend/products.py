"""`separated_solutions`: the solutions that are products of functions of one variable each."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NoReturn

import sympy as sp

from ..boundary.box import Key, Row, summed
from ..boundary.reading import NoBox, equation_rows
from ..boundary.separation import separation_of
from ..boundary.work import Work
from ..budget import Budget, OutOfTime, check_timeout
from ..certificate.check import checkpdesol_system
from ..certificate.results import Certificate
from ..data.constants import Constants
from ..door import public
from ..errors import InputError, UnsupportedError
from ..expressions.algebra import Algebra
from ..expressions.assumptions import distinct
from ..line.order import Order
from ..reading.problem import Problem, parse
from ..solution import PDESolution
from ..writing.names import fresh_names, named, renamed
from .solve import pdsolve_system

_MAX_FORMULAS = 24
Odes = dict[sp.Symbol, Row]  # the equation for the factor of each variable


@dataclass(frozen=True, repr=False)
class ProductSolution(PDESolution):
    """A formula of :func:`separated_solutions`. It reads as a :class:`PDESolution`, but is not general."""

    @public
    def verify(self, *, timeout: float | None = 120) -> Certificate:
        """Prove that the product solves the equation. The certificate's ``sound`` says so."""
        functions = [item for item in self.free if item.args]
        if len(functions) > 1:
            return Certificate(method="undecided: more than one factor is not solved")
        claim = self.equations, self.values, functions, self.conditions
        return checkpdesol_system(*claim, variables=self.variables, timeout=timeout)

    def _refuse(self, *args: Any, **options: Any) -> NoReturn:
        raise UnsupportedError("this needs the general solution; call pdsolve_system for that")

    basis = series = cases = _refuse


@public
def separated_solutions(
    eq: Any, func: Any = None, *, timeout: float | None = None
) -> tuple[ProductSolution, ...]:
    """The solutions of a homogeneous linear PDE that are products of functions of one variable each.

    The first formula has generic separation constants ``lambda1, lambda2, ...``, and the others have the
    values at which it degenerates. A factor that cannot be solved for is a free function under its ODE.

    :raises UnsupportedError: if the variables do not separate, or time runs out.

    >>> from sympy import Function, symbols
    >>> from sympy_syzint import separated_solutions
    >>> x, t = symbols("x t")
    >>> u = Function("u")(x, t)
    >>> [formula[u] for formula in separated_solutions(u.diff(t) - u.diff(x, 2), u)]
    [(C1*cos(sqrt(lambda1)*x) + C2*sin(sqrt(lambda1)*x))*exp(-lambda1*t), C1 + C2*x]
    """
    budget, problem = Budget(check_timeout(timeout)), parse(eq, func)
    if len(problem.equations) != 1 or len(problem.unknowns) != 1 or len(problem.unknowns[0].args) < 2:
        raise InputError("give one equation for one function of several variables")
    try:
        (row,) = equation_rows(problem)
    except NoBox:
        raise UnsupportedError("the equation must be linear, with coefficients that do not jump") from None
    if row.value != 0:
        raise UnsupportedError("the equation has a source; take a particular solution away first")
    if not (found := tuple(_Separator(problem, budget).formulas(row))):
        raise UnsupportedError("no product was found, since the separation constants could not be solved for")
    return problem.stand_ins.restored(found)


class _Separator:
    def __init__(self, problem: Problem, budget: Budget) -> None:
        self.problem, self.budget = problem, budget
        self.order = Order(Algebra(problem.variables, budget))
        ranges = dict.fromkeys(problem.variables, (-sp.oo, sp.oo))
        self.work = Work(ranges, problem.names, Constants(NotImplemented, problem.names, self.order))
        self._names = fresh_names("lambda", problem.names)
        self.constants: list[sp.Symbol] = []
        self.notes: list[str] = []

    def formulas(self, row: Row) -> Iterator[ProductSolution]:
        odes = self._separated(row, list(self.problem.variables))
        rules: list[dict[sp.Symbol, sp.Expr]] = [{}]
        for rule in rules:
            formula, nonzero = self._formula(odes, rule)
            yield from [formula] if formula else []
            for special in (own for expr in nonzero for own in self._solved_for_a_constant(expr)):
                whole = {c: sp.expand(value.xreplace(special)) for c, value in rule.items()} | special
                rules += [whole] * (whole not in rules and len(rules) < _MAX_FORMULAS)

    def _solved_for_a_constant(self, expr: sp.Expr) -> list[dict[sp.Symbol, sp.Expr]]:
        for c in reversed(self.constants):
            poly = expr.as_poly(c) if expr.has(c) else None
            if poly is not None and poly.degree() <= 2 and not poly.LC().has(*self.constants):
                return [{c: sp.expand(root)} for root in sorted(sp.roots(poly), key=str)]
        return []

    def _separated(self, row: Row, variables: Sequence[sp.Symbol]) -> Odes:
        """Variables of a high order go first, so that the constant is the eigenvalue of their operator."""
        if len(variables) == 1:
            return {variables[0]: row}
        s = sp.Symbol(next(self._names))
        self.constants.append(s)
        coefficients = sp.Tuple(*row.terms.values())
        ordered = sorted(
            variables, key=lambda x: (-max(k.by.count(x) for k in row.terms), coefficients.has(x))
        )
        for x in ordered:
            if (found := separation_of(self.work, [row], x)) is not None:
                value = s if max(found.operator) % 4 < 2 else -s
                terms = {**found.operator, 0: found.operator.get(0, 0) - value * found.weight}
                (rest,) = found.equations(value, [sp.S.Zero])
                if any(key.by for key in found.shares[0][1]):
                    self.notes.append(f"products in which the factor in {x} is arbitrary are not sought")
                return self._with_factor(x, terms, rest, variables)
        for x in (x for x in ordered if not any(c.has(x) for c in row.terms.values())):
            self.notes.append(f"only exponentials in {x} are sought")
            rest = Row(
                summed((k.without(x), c * s ** k.by.count(x)) for k, c in row.terms.items()), sp.S.Zero
            )
            return self._with_factor(x, {1: sp.S.One, 0: -s}, rest, variables)
        raise UnsupportedError("the variables do not separate in these coordinates")

    def _with_factor(
        self, x: sp.Symbol, operator: Mapping[int, sp.Expr], rest: Row, variables: Sequence[sp.Symbol]
    ) -> Odes:
        own = Row({Key(0, (x,) * k): c for k, c in operator.items()}, sp.S.Zero)
        return {x: own} | self._separated(rest, [v for v in variables if v != x])

    def _formula(
        self, odes: Odes, rule: Mapping[sp.Symbol, sp.Expr]
    ) -> tuple[ProductSolution | None, list[sp.Expr]]:
        """The product for some values of the separation constants, unless it is zero, and what it assumes."""
        problem = self.problem
        constants, functions = (fresh_names(letter, problem.names) for letter in "CF")
        factors, free, conditions, nonzero = [], [], [], list(self.order.nonzero)
        nonzero += [d for value in rule.values() if not (d := sp.denom(sp.together(value))).is_number]
        found = [self._factor(x, row, rule) for x, row in odes.items()]
        has_scale = any(len(own.free) > 1 or own.free[0].args for own in found if own.free)
        for own in found:
            is_scale = len(own.free) == 1 and not own.free[0].args and not own.conditions
            names = {
                item: sp.S.One
                if is_scale and has_scale
                else named(next(functions if item.args else constants), item.args)
                for item in own.free
            }
            has_scale = True
            factors.append(renamed(own[own.unknowns[0]], names))
            free += [item for item in names.values() if item != 1]
            conditions += [renamed(c, names) for c in own.conditions]
            nonzero += own.nonzero
        value, nonzero = sp.Mul(*factors), distinct(nonzero)
        free += [c for c in self.constants if sp.Tuple(value, *conditions).has(c)]
        formula = ProductSolution(
            "partial" if conditions else "solved",
            ((problem.unknowns[0], value),),
            tuple(free),
            tuple(conditions),
            tuple(nonzero),
            equations=problem.equations,
            unknowns=problem.unknowns,
            variables=problem.variables,
            notes=tuple(self.notes),
            _has_floats=problem.has_floats,
        )
        return formula if value != 0 else None, nonzero

    def _factor(self, x: sp.Symbol, row: Row, rule: Mapping[sp.Symbol, sp.Expr]) -> PDESolution:
        y = named(next(fresh_names("X", self.problem.names)), [x])
        ode = sp.expand_mul(row.applied([y]).xreplace(rule))
        found = pdsolve_system([ode], [y], timeout=self.budget.remaining())
        if found.status == "interrupted":
            raise OutOfTime
        # The solver's own names must not meet those that the equation has beside this ODE.
        dummies = {item: named(f"{item.name} of {x}", item.args) for item in found.free}
        return dataclasses.replace(
            found,
            _values=((y, renamed(found[y], dummies)),),
            free=tuple(dummies.values()),
            conditions=tuple(renamed(c, dummies) for c in found.conditions),
        )
