"""An ansatz: the unknowns of a determining system in terms of other unknowns."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import combinations_with_replacement
from math import comb
from typing import Any, NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef

from ..budget.limits import MAX_JET_ORDER
from ..errors import InputError, NonlinearError
from ..expressions.algebra import Algebra
from ..expressions.assumptions import distinct
from ..field.plan import with_restarts
from ..forms.space import ONE
from ..jets.equations import DifferentialEquations
from ..jets.space import JetSpace
from ..reading.containers import expressions, natural, natural_key
from ..reading.floats import exact
from ..reading.input_system import InputSystem
from ..reading.problem import Problem, parse
from ..reading.stand_ins import in_coordinates
from ..solution import PDESolution
from .determining import Determining, Part, Values, counted, dimension_of, parts_of
from .span import independence_assumptions, tidy_values
from .task import Task
from .vector_field import VectorField, components_along

_MAX_COEFFICIENTS = 5000


class Ansatz(NamedTuple):
    values: Values
    unknowns: list[sp.Expr]
    description: str | None  # It has none if it loses no solution.
    equations: list[sp.Expr] | None = None  # for the new unknowns, if simpler ones are known
    is_injective: bool = True  # whether only zero for the new unknowns is known to give zero for the old

    def at(self, values: Values) -> Values:
        """The values of the old unknowns for those of the new ones."""
        return substituted_unknowns(self.values, dict(zip(self.unknowns, values, strict=True)))

    def imposed_on(self, system: Determining) -> Determining:
        equations = self.equations
        if equations is None:
            equations = list(
                substituted_unknowns(system.equations, dict(zip(system.unknowns, self.values, strict=True)))
            )
        variables = list(dict.fromkeys([*system.variables, *system.unknowns[0].args]))
        return Determining(equations, self.unknowns, variables, system.nonzero)


def substituted_unknowns(exprs: Sequence[sp.Expr], values: Mapping[sp.Expr, sp.Expr]) -> Values:
    derivatives = [d for d in sp.Tuple(*exprs).atoms(sp.Derivative) if d.expr in values]
    rule = {**values, **{d: values[d.expr].diff(*d.variable_count) for d in derivatives}}
    return tuple(expr.xreplace(rule) for expr in exprs)


class Request(NamedTuple):
    """The arguments `degree` and `ansatz` of a call."""

    degree: int | None = None
    given: Any = None

    @classmethod
    def of(cls, degree: Any, ansatz: Any) -> Request:
        if degree is not None and ansatz is not None:
            raise InputError("give degree or ansatz, not both")
        return cls(None if degree is None else natural(degree, "degree", 0, MAX_JET_ORDER), ansatz)

    def expressions(self) -> list[sp.Expr]:
        given = self.given
        if isinstance(given, VectorField):
            given = given.components
        return (
            []
            if given is None
            else list(expressions(list(given.values()) if isinstance(given, Mapping) else given))
        )

    def order(self, functions: Sequence[sp.Expr]) -> int:
        """The highest order of a derivative of a dependent variable in the ansatz."""
        heads = {f.func for f in functions}
        derivatives = sp.Tuple(*self.expressions()).atoms(sp.Derivative)
        return max((int(d.derivative_count) for d in derivatives if d.expr.func in heads), default=0)

    def ansatz(
        self, pde: DifferentialEquations, jets: JetSpace, system: Determining, keys: Sequence[sp.Expr] | None
    ) -> Ansatz | None:
        """`keys` are what a mapping may name the unknowns of `system` by."""
        if self.degree is not None:
            return polynomial_ansatz(jets, system.unknowns, self.degree)
        if self.given is None:
            return None
        typed = (in_coordinates(exact(e, denoised=True), system.unknowns[0].args) for e in self.expressions())
        exprs = [jets.in_symbols(pde.with_named_jets(pde.plain(e))) for e in typed]
        names = self.given.coordinates if isinstance(self.given, VectorField) else self.given
        if keys is not None and isinstance(self.given, Mapping | VectorField):
            own = dict(zip(map(pde.plain, names), map(jets.in_functions, exprs), strict=True))
            exprs = list(map(jets.in_symbols, components_along(keys, pde.with_conjugates(own))))
        if len(exprs) != len(system.unknowns):
            raise InputError(f"the ansatz must have {len(system.unknowns)} components, and has {len(exprs)}")
        return _given_ansatz(exprs, system.unknowns[0].args, pde.problem, jets)


def polynomial_ansatz(jets: JetSpace, unknowns: Sequence[sp.Expr], degree: int) -> Ansatz:
    """Polynomials in the derivatives, or if there are none, in the dependent variables."""
    meaning, arguments = jets.meaning(), unknowns[0].args
    derivatives = [x for x in arguments if x in meaning and meaning[x].is_Derivative]
    powers = derivatives or [x for x in arguments if x in meaning]
    if len(unknowns) * comb(len(powers) + degree, degree) > _MAX_COEFFICIENTS:
        raise InputError(f"the degree {degree} gives more coefficients than the limit of {_MAX_COEFFICIENTS}")
    rest = [x for x in arguments if x not in powers]
    monomials = [
        sp.Mul(*choice) for d in range(degree + 1) for choice in combinations_with_replacement(powers, d)
    ]
    rows = [
        [sp.Function(jets.fresh_name(f"{unknown.name}_{k}"))(*rest) for k in range(len(monomials))]
        for unknown in unknowns
    ]
    return Ansatz(
        tuple(sp.Add(*map(sp.Mul, row, monomials)) for row in rows),
        [c for row in rows for c in row],
        f"polynomials of degree {degree} in {', '.join(map(str, powers))}",
    )


def _given_ansatz(
    exprs: list[sp.Expr], arguments: Sequence[sp.Symbol], problem: Problem, jets: JetSpace
) -> Ansatz:
    """Its unknowns are the functions and the symbols that the equations do not have."""
    named = {x.name: x for x in arguments}
    values = sp.Tuple(*exprs)
    values = in_coordinates(values, arguments)
    if outside := values.free_symbols.intersection(jets.meaning()) - set(arguments):
        raise InputError(
            f"the ansatz may depend on {', '.join(named)}, and not on {min(outside, key=str)}; "
            "a derivative that the equations fix must be left out, and a higher one needs order="
        )
    items = [*values.atoms(AppliedUndef), *(values.free_symbols - set(arguments))]
    unknowns = sorted((item for item in items if item.name not in problem.names), key=natural_key)
    if not unknowns:
        raise InputError("the ansatz has no function or constant to solve for")
    try:
        linear = parse(list(values), unknowns, arguments)
        forms = with_restarts(lambda plan: InputSystem(linear, plan, jets.field.budget)).forms
    except NonlinearError:
        raise NonlinearError("the ansatz must be linear in its functions and constants") from None
    if any(ONE in form for form in forms):
        raise InputError("each term of the ansatz must hold one of its functions or constants")
    if foreign := set(linear.variables) - set(arguments):
        raise InputError(f"the functions in the ansatz cannot depend on {min(foreign, key=str)}")
    return Ansatz(
        tuple(values), unknowns, ", ".join(map(str, problem.stand_ins.restored(values))), is_injective=False
    )


class Solved(NamedTuple):
    """The solution of a determining system, and its parts in terms of the original unknowns."""

    solution: PDESolution
    finite: list[Values]
    families: list[Part]
    dimension: int | sp.Expr | None


def solved_within(system: Determining, ansatz: Ansatz | None, task: Task) -> Solved:
    imposed = system if ansatz is None else task.budget.watching(partial(ansatz.imposed_on, system))
    solution = imposed.solve(task)
    finite, families = parts_of(solution)
    if ansatz is None:
        return Solved(solution, finite, families, dimension_of(solution, finite, families, task))
    arguments = system.unknowns[0].args
    algebra = Algebra(arguments, task.budget)

    def mapped(values: Values) -> Values:
        with task.budget.grace():
            plain = task.budget.watching(partial(ansatz.at, values))
        return task.attempt("applying the ansatz", lambda: tuple(map(algebra.shortest, plain)), plain)

    # Different choices of the new unknowns may give the same generator, so the dimension is counted anew.
    images = [values for values in map(mapped, finite) if any(value != 0 for value in values)]
    finite = tidy_values(task, arguments, images, None)
    if not ansatz.is_injective:  # For special values of the parameters the ansatz may lose a constant.
        pivots: list[sp.Expr] = task.attempt(
            "applying the ansatz", partial(independence_assumptions, arguments, images, finite, task), []
        )
        nonzero = tuple(distinct((*solution.nonzero, *pivots)))
        solution = dataclasses.replace(solution, nonzero=nonzero, _presumed=(*solution._presumed, *pivots))
    families = [f._replace(values=mapped(f.values)) for f in families]
    families = [f for f in families if any(value != 0 for value in f.values)]
    dimension = dimension_of(solution, finite, families, task)
    if not ansatz.is_injective and families and all(family.conditions for family in families):
        dimension = _without_kernel(dimension, ansatz, imposed, task)
    return Solved(solution, finite, families, dimension)


def _without_kernel(
    dimension: int | sp.Expr | None, ansatz: Ansatz, system: Determining, task: Task
) -> int | sp.Expr | None:
    """The dimension without those choices of the new unknowns that give the generator zero."""
    kernel = counted(parse(ansatz.values, ansatz.unknowns, system.variables, derived=True), task)
    return None if dimension is None or kernel is None or kernel == sp.oo else dimension - kernel
