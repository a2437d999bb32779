"""Reduces differential equations by point symmetries. The result class is pickled, so it stays plain and
stays here.

The invariants become the new variables. The equations are written in those and in the old variables, and then
restricted to a *section*: a set that each orbit crosses, on which some old variables are numbers.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import combinations, product
from types import MappingProxyType
from typing import cast

import sympy as sp

from ...errors import InputError, UnsupportedError
from ...field.budget import Budget, GaveUp
from ...field.differential import Field, Frac
from ...field.undefined_functions import Call, with_meanings
from ...forms.linalg import Echelon, cleared, combination, content
from ...frontend.flows import integrals_of, invariants_of
from ...frontend.solve import pdsolve_system
from ...translation.coefficients import carried_out, coefficient
from ...translation.display import Displayed, Section
from ...translation.expressions import Algebra
from ...translation.isolation import roots_for
from ...translation.problem import parse
from ...translation.restriction import Singular, at_point
from ..jets.phase_space import transport_equation
from ..jets.space import Jet
from ..span import read_vector, with_field
from ..vector_field import VectorField
from .commutators import commutator_table

Components = dict[sp.Symbol, sp.Expr]


@dataclass(frozen=True, repr=False)
class Reduction(Displayed):
    """The result of :meth:`Symmetries.reduce`."""

    equations: tuple[sp.Expr, ...]
    """The reduced equations, each equal to zero."""
    unknowns: tuple[sp.Expr, ...]
    """The new dependent variables, as functions of the new independent ones."""
    _ansatz: tuple[tuple[sp.Expr, sp.Expr], ...]
    _variables: tuple[tuple[sp.Symbol, sp.Expr], ...]

    @property
    def ansatz(self) -> Mapping[sp.Expr, sp.Expr]:
        """Each old dependent variable in terms of the new ones, at the invariants. For ODEs, its
        derivative.
        """
        return MappingProxyType(dict(self._ansatz))

    @property
    def variables(self) -> Mapping[sp.Symbol, sp.Expr]:
        """The invariant that each new independent variable stands for."""
        return MappingProxyType(dict(self._variables))

    def _sections(self) -> list[Section]:
        return [
            ("", [sp.Eq(*pair, evaluate=False) for pair in self._ansatz]),
            ("with", [sp.Eq(*pair, evaluate=False) for pair in self._variables if pair[0] != pair[1]]),
            ("where", [sp.Eq(equation, 0, evaluate=False) for equation in self.equations]),
        ]


def reduction_of(
    equations: Sequence[sp.Expr], functions: Sequence[sp.Expr], fields: Sequence[Components], budget: Budget
) -> Reduction:
    """`fields` are symmetries, along the independent variables and then the symbols for the dependent
    ones.
    """
    problem, coordinates = parse(equations, functions), list(fields[0])
    xs, us = coordinates[: -len(functions)], coordinates[-len(functions) :]
    algebra = Algebra(coordinates, budget)
    if len(xs) == 1:
        base, fibre = _canonical_coordinates(fields, algebra)
    else:
        _check_subalgebra(fields, xs, budget)
        base, fibre = _split(_joint_invariants(fields, xs, budget), us, algebra)
    taken = {*problem.names, *(x.name for field in fields for c in field.values() for x in c.free_symbols)}

    def fresh(name: str) -> str:
        while name in taken:
            name += "_"
        taken.add(name)
        return name

    new = [sp.Symbol(fresh("s" if len(base) == 1 else f"s{k + 1}")) for k in range(len(base))]
    variables = [b if b in xs else s for b, s in zip(base, new, strict=True)]
    names = (
        [fresh(u.name.upper()) for u in us]
        if len(xs) > 1
        else [fresh("V" + str(k or "")) for k in range(len(us))]
    )
    change = _Change(xs, us, base, fibre, algebra)
    pulled = [change.pulled_back(equation, functions) for equation in problem.equations]
    reduced = _on_a_section(change, pulled, variables)

    def call(jet: Jet, arguments: Sequence[sp.Expr]) -> sp.Expr:
        """For ODEs the last new unknown occurs only differentiated, and its derivative takes its place."""
        counts = jet.shifted(0, -1).counts if len(xs) == 1 and jet.function == len(us) - 1 else jet.counts
        name = names[jet.function]
        return Call(sp.Function(name), tuple(arguments), counts).expr() if arguments else sp.Symbol(name)

    meaning = dict(zip(us, functions, strict=True))
    lowest = [Jet(a, (int(len(xs) == 1 and a == len(us) - 1),) * len(base)) for a in range(len(us))]
    values = [change.slopes[u, xs[0]] for u in us] if len(xs) == 1 else change.solved_for_the_old()
    invariants = [with_meanings(b, meaning) for b in base]
    at_invariants = {
        symbol: call(jet, invariants)
        for jet, symbol in change.jets.items()
        if len(xs) > 1 or jet != Jet(len(us) - 1, (0,))
    }
    keys = [f.diff(xs[0]) for f in functions] if len(xs) == 1 else functions
    ansatz = [
        (key, with_meanings(value, meaning).xreplace(at_invariants))
        for key, value in zip(keys, values, strict=True)
    ]
    if len(xs) == 1:
        ansatz += [
            (call(lowest[a], invariants), with_meanings(fibre[a], meaning)) for a in range(len(us) - 1)
        ]
    at_variables = {
        symbol: call(jet, variables) for jet, symbol in change.jets.items() if symbol in at_invariants
    }
    return Reduction(
        tuple(with_meanings(equation, at_variables) for equation in reduced),
        tuple(call(jet, variables) for jet in lowest),
        tuple(ansatz),
        tuple(zip(variables, invariants, strict=True)),
    )


def _check_subalgebra(fields: Sequence[Components], xs: Sequence[sp.Symbol], budget: Budget) -> None:
    coordinates = tuple(fields[0])
    vectors = [VectorField(coordinates, tuple(field.values())) for field in fields]
    if any(isinstance(entry, VectorField) for row in commutator_table(vectors) for entry in row):
        raise InputError("the generators form no subalgebra: a bracket of two is no combination of them")

    def ranks(field: Field) -> list[int]:
        rows = (
            [cleared(field, read_vector(field, v.components[:n]))[0] for v in vectors]
            for n in (len(xs), None)
        )
        return [len(Echelon(field, own).rows) for own in rows]

    shifts, whole = with_field(coordinates, [c for v in vectors for c in v.components], ranks, budget)
    if not whole:
        raise InputError("the generator is zero, and gives no reduction")
    if shifts < whole:
        raise InputError(
            "there is no invariant solution to look for, since a generator "
            "or a combination of them moves only the dependent variables"
        )


def _joint_invariants(
    fields: Sequence[Components], xs: Sequence[sp.Symbol], budget: Budget
) -> Sequence[sp.Expr]:
    if len(fields) == 1:
        moving = [x for x in xs if fields[0][x] != 0]
        return invariants_of(
            fields[0],
            budget,
            min(moving, key=lambda x: (fields[0][x].has(*(fields[0].keys() - {x})), x.name != "t")),
        )
    w = sp.Function("w", dummy=True)(*fields[0])
    solution = pdsolve_system(
        [transport_equation(field, w) for field in fields], [w], timeout=budget.remaining()
    )
    if solution.status != "solved" or solution.free != (solution[w],):
        raise UnsupportedError("the common invariants of the generators were not found")
    return cast(Sequence[sp.Expr], solution[w].args)


def _split(
    invariants: Sequence[sp.Expr], us: Sequence[sp.Symbol], algebra: Algebra
) -> tuple[list[sp.Expr], list[sp.Expr]]:
    """The new independent variables, and the invariants that can be solved for the dependent ones."""
    choices = sorted(
        combinations(invariants, len(us)),
        key=lambda own: sum(sp.count_ops(i.diff(u)) for i in own for u in us),
    )
    for fibre in choices:
        if algebra.is_zero(sp.Matrix(fibre).jacobian(us).det(method="berkowitz")) is False:
            return [i for i in invariants if i not in fibre], sorted(
                fibre, key=lambda i: [not i.has(u) for u in us]
            )
    raise UnsupportedError("the invariants cannot be solved for the dependent variables")


def _canonical_coordinates(
    fields: Sequence[Components], algebra: Algebra
) -> tuple[list[sp.Expr], list[sp.Expr]]:
    """For ODEs: an invariant as the new variable, and as new unknowns the others and a function that X
    translates.
    """
    if len(fields) > 1:
        raise UnsupportedError("the order of an ODE is lowered by one generator at a time")
    if not (moving := [x for x, c in fields[0].items() if c != 0]):
        raise InputError("the generator is zero, and gives no reduction")
    invariants, time = invariants_of(fields[0], algebra.budget), sp.Dummy()
    for integral in integrals_of({time: sp.S.One, **fields[0]}, algebra.budget, along=moving[0]).independent:
        if (slope := algebra.shortest(integral.diff(time))).is_number and slope != 0:
            return [invariants[0]], [*invariants[1:], algebra.shortest(time - integral / slope)]
    raise UnsupportedError("no function was found that the generator translates")


class _Change:
    """The derivatives of the old unknowns, in the old variables and symbols for the new unknowns'
    derivatives.
    """

    def __init__(
        self,
        xs: Sequence[sp.Symbol],
        us: Sequence[sp.Symbol],
        base: list[sp.Expr],
        fibre: list[sp.Expr],
        algebra: Algebra,
    ) -> None:
        self.xs, self.us, self.base, self.fibre, self.budget = xs, us, base, fibre, algebra.budget
        self.jets: dict[Jet, sp.Symbol] = {}
        self.unknowns = [self.symbol(Jet(a, (0,) * len(base))) for a in range(len(us))]
        # Each new unknown, as a function of the new variables, equals its invariant. That is differentiated.
        self.slopes: dict[tuple[sp.Symbol, sp.Symbol], sp.Expr] = {}
        matrix = sp.Matrix(
            [[self._partial(f - own, u) for u in us] for f, own in zip(fibre, self.unknowns, strict=True)]
        )
        adjugate, determinant = matrix.adjugate(), matrix.det(method="berkowitz")
        for x in xs:
            rests = adjugate * sp.Matrix(
                [self._partial(f - own, x) for f, own in zip(fibre, self.unknowns, strict=True)]
            )
            self.slopes |= {
                (u, x): self.shortest(-rest / determinant) for u, rest in zip(us, rests, strict=True)
            }

    def symbol(self, jet: Jet) -> sp.Symbol:
        return self.jets.setdefault(jet, sp.Dummy())

    @property
    def coordinates(self) -> list[sp.Symbol]:
        return [*self.xs, *self.us, *self.jets.values()]

    def shortest(self, expr: sp.Expr) -> sp.Expr:
        return Algebra(self.coordinates, self.budget).shortest(expr)

    def _partial(self, expr: sp.Expr, x: sp.Symbol) -> sp.Expr:
        """The derivative in an old variable, on which the new unknowns depend through the new variables."""
        present = [(jet, symbol) for jet, symbol in self.jets.items() if expr.has(symbol)]
        inner = (
            expr.diff(symbol) * self.symbol(jet.shifted(k)) * b.diff(x)
            for jet, symbol in present
            for k, b in enumerate(self.base)
        )
        return sp.Add(expr.diff(x), *inner)

    def total(self, expr: sp.Expr, x: sp.Symbol) -> sp.Expr:
        self.budget.check_time()
        return self.shortest(
            sp.Add(self._partial(expr, x), *(self._partial(expr, u) * self.slopes[u, x] for u in self.us))
        )

    def pulled_back(self, equation: sp.Expr, functions: Sequence[sp.Expr]) -> sp.Expr:
        symbols = dict(zip(functions, self.us, strict=True))
        equation = equation.replace(lambda e: e.is_Derivative and e.expr not in symbols, carried_out)
        derivatives = (d for d in equation.atoms(sp.Derivative) if d.expr in symbols)
        return equation.xreplace(
            symbols | {d: reduce(self.total, d.variables, symbols[d.expr]) for d in derivatives}
        )

    def solved_for_the_old(self) -> list[sp.Expr]:
        found = _solved(
            list(zip(self.fibre, self.unknowns, strict=True)),
            list(self.us),
            Algebra(self.coordinates, self.budget),
        )
        if found is None:
            raise UnsupportedError("the invariants cannot be solved for the dependent variables")
        return [found[u] for u in self.us]


def _solved(
    pairs: list[tuple[sp.Expr, sp.Expr]], symbols: list[sp.Symbol], algebra: Algebra
) -> Components | None:
    """One solution of as many equations as symbols, found by one substitution after another."""
    if not symbols:
        return {}
    options = [(i, s) for i, (left, _) in enumerate(pairs) for s in symbols if left.has(s)]
    for i, s in sorted(
        options, key=lambda o: (pairs[o[0]][0].diff(o[1]).has(o[1]), len(pairs[o[0]][0].free_symbols))
    ):
        left, right = pairs[i]
        if (slope := left.diff(s)).has(s):
            scale, power = left.as_independent(s, as_Add=False)
            is_power = power.is_Pow and power.base == s and not power.exp.has(s)
            roots = [(right / scale) ** (1 / power.exp)] if is_power else roots_for(left - right, s, algebra)
        else:
            roots = [algebra.shortest((right - left.subs(s, 0)) / slope)]
        for root in roots[-1:]:
            rest = [(algebra.shortest(a.subs(s, root)), b) for k, (a, b) in enumerate(pairs) if k != i]
            if (found := _solved(rest, [other for other in symbols if other != s], algebra)) is not None:
                return {s: algebra.shortest(root.subs(found, simultaneous=True)), **found}
    return None


def _on_a_section(change: _Change, pulled: list[sp.Expr], variables: list[sp.Symbol]) -> list[sp.Expr]:
    """The equations on the first section that passes the check by substitution."""
    is_ode, olds = len(change.xs) == 1, [*change.xs, *change.us]
    levels = [sp.Dummy() for _ in variables]
    pairs = list(zip([*change.base, *change.fibre], [*levels, *change.unknowns], strict=True))[
        : -1 if is_ode else None
    ]
    algebra = Algebra([*change.coordinates, *levels], change.budget)
    meaning = {level: invariant for invariant, level in pairs}
    choices = sorted(
        combinations(olds, len(olds) - len(pairs)), key=lambda own: not any(x.name == "t" for x in own)
    )
    sections = [
        dict(zip(fixed, map(sp.Integer, numbers), strict=True))
        for fixed in choices
        for numbers in product((1, 0), repeat=len(fixed))
    ]
    for section in sections:
        try:
            restricted = [(algebra.shortest(at_point(left, section)), right) for left, right in pairs]
            if (rest := _solved(restricted, [x for x in olds if x not in section], algebra)) is None:
                continue
            reduced = [
                _without_factors(at_point(e, section).subs(rest, simultaneous=True), change, algebra)
                for e in pulled
            ]
        except Singular:
            continue
        reduced = [equation for equation in dict.fromkeys(reduced) if equation != 0]
        if _imply([equation.xreplace(meaning) for equation in reduced], pulled, change):
            return [equation.xreplace(dict(zip(levels, variables, strict=True))) for equation in reduced]
    raise UnsupportedError("the equations could not be written in the invariants alone")


def _without_factors(equation: sp.Expr, change: _Change, algebra: Algebra) -> sp.Expr:
    """The numerator, without the factors that hold no unknown."""
    symbols = list(change.jets.values())

    def stripped(value: Frac) -> sp.Expr:
        field = value.field
        indices = [g.index for g in field.generators if g.expr.has(*symbols)]
        if not value or not (parts := field.split(value.num, indices)) or not any(map(any, parts)):
            return field.poly_expr(value.num)
        poly = value.num / content(field, parts.values())
        return field.poly_expr(poly if poly.leading_coefficient() > 0 else -poly)

    if equation.has(sp.nan, sp.zoo) or (found := algebra.compute(equation, stripped)) is None:
        raise Singular
    return found


def _imply(reduced: list[sp.Expr], pulled: list[sp.Expr], change: _Change) -> bool:
    """Whether each old equation is a combination of the reduced ones, with weights free of the highest
    derivatives.
    """
    present = [jet for jet, symbol in change.jets.items() if sp.Tuple(*pulled).has(symbol)]
    order = max((jet.order for jet in present), default=0)

    def compute(field: Field) -> bool:
        own = [coefficient(field, e) for e in reduced]
        for equation in pulled:
            value = coefficient(field, equation)
            highest = max(
                (
                    jet.order
                    for jet in present
                    if value.variables >> field.variable_number[change.jets[jet]] & 1
                ),
                default=order,
            )
            mask = sum(
                1 << field.variable_number[change.jets[jet]] for jet in present if jet.order == highest
            )
            numerators = [field.lift(v.num) for v in (value, *own)]
            mask = mask or sum(1 << field.variable_number[u] for u in change.us)
            if (
                not value.is_zero()
                and combination(field, numerators[0], numerators[1:], constant_in=mask) is None
            ):
                return False
        return True

    try:
        return with_field(change.coordinates, [*reduced, *pulled], compute, change.budget)
    except GaveUp:
        return False
