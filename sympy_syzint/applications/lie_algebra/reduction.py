"""Reduces equations by point symmetries. The result class is pickled, so it stays plain and stays here.

The invariants become the new variables. For ODEs, a function that the generator translates joins them.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from types import MappingProxyType
from typing import cast

import sympy as sp

from ...budget import Budget
from ...errors import InputError, UnsupportedError
from ...expressions.algebra import Algebra, jacobian, with_field
from ...field.differential import Field
from ...field.undefined_functions import Call, with_meanings
from ...forms.linalg import Echelon, cleared, determinant
from ...frontend.solve import pdsolve_system
from ...jets.equations import DifferentialEquations
from ...jets.phase_space import transport_equation
from ...jets.space import Jet
from ...nonlinear.flows import integrals_of, invariants_of
from ...printing.display import Displayed, Remark, Section
from ...reading.problem import Problem
from ...writing.names import names_in, unused_name
from ..span import read_vector
from ..vector_field import VectorField
from .commutators import commutator_table
from .invariant_variables import Components, InvariantVariables, on_a_section
from .membership import is_first_integral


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
        """Each old dependent variable in the new ones, at the invariants. For ODEs, its derivative."""
        return MappingProxyType(dict(self._ansatz))

    @property
    def variables(self) -> Mapping[sp.Symbol, sp.Expr]:
        """The invariant that each new independent variable stands for."""
        return MappingProxyType(dict(self._variables))

    def _sections(self) -> list[Section]:
        old = list(self.ansatz)  # For ODEs these are derivatives, and the manual states the loss.
        is_partial = not old[0].is_Derivative and any(value.has(*old) for _, value in self._variables)
        remark = Remark("(without the solutions on which the new variables are constant or dependent)")
        heads = [unknown.func if unknown.args else unknown for unknown in self.unknowns]
        is_local = not old[0].is_Derivative and not all(_is_affine(e, heads) for e in self.ansatz.values())
        local = Remark(
            "(the ansatz is local, and misses the solutions at its poles or on its other branches)"
        )
        return [
            ("", [sp.Eq(*pair, evaluate=False) for pair in self._ansatz]),
            ("with", [sp.Eq(*pair, evaluate=False) for pair in self._variables if pair[0] != pair[1]]),
            ("where", [sp.Eq(equation, 0, evaluate=False) for equation in self.equations]),
            ("", [remark] * is_partial + [local] * is_local),
        ]


def _is_affine(expr: sp.Expr, heads: Sequence[sp.Basic]) -> bool:
    """Whether the functions and symbols `heads` occur only linearly."""
    if not expr.has(*heads) or expr in heads or expr.func in heads:
        return True
    holders = [arg for arg in expr.args if arg.has(*heads)]
    return (expr.is_Add or (expr.is_Mul and len(holders) == 1)) and all(_is_affine(e, heads) for e in holders)


def in_symbols(components: Components, functions: Sequence[sp.Expr]) -> Components:
    """A point field with plain symbols for the dependent variables."""
    symbols, values = {f: sp.Symbol(f.name) for f in functions}, sp.Tuple(*components.values())
    if any(d.expr in symbols for d in values.atoms(sp.Derivative)):
        raise InputError("the generator depends on derivatives, and a reduction needs a point symmetry")
    named = {symbol.name: symbol for symbol in symbols.values()}
    rule = symbols | {symbol: named[symbol.name] for symbol in values.free_symbols if symbol.name in named}
    return dict(zip(components, values.xreplace(rule), strict=True))


def reduction_of(pde: DifferentialEquations, fields: Sequence[Components], budget: Budget) -> Reduction:
    """`fields` are symmetries, along the independent variables and then the dependent ones' symbols."""
    problem = pde.problem
    functions, coordinates = problem.unknowns, list(fields[0])
    xs, us = coordinates[: -len(functions)], coordinates[-len(functions) :]
    algebra = Algebra(coordinates, budget)
    if len(xs) == 1:
        base, fibre = _canonical_coordinates(problem, fields, algebra)
    else:
        _check_subalgebra(fields, xs, budget)
        base, fibre = _split(_joint_invariants(fields, xs, budget), fields, us, algebra)
        shadows = [{x: field[x] for x in xs} for field in fields]
        if sp.Tuple(*base).has(*us) and not any(c.has(*us) for own in shadows for c in own.values()):
            # A new variable that holds an unknown would lose the solutions on which it is constant.
            base = list(_joint_invariants(shadows, xs, budget))
    taken = {*problem.names, *names_in(*(c for field in fields for c in field.values()))}

    def fresh(name: str) -> str:
        taken.add(name := unused_name(name, taken))
        return name

    new = [sp.Symbol(fresh("s" if len(base) == 1 else f"s{k + 1}")) for k in range(len(base))]
    variables = [b if b in xs else s for b, s in zip(base, new, strict=True)]
    names = (
        [fresh(u.name.upper()) for u in us]
        if len(xs) > 1
        else [fresh("V" + str(k or "")) for k in range(len(us))]
    )
    if pde.conjugation is not None and len(xs) > 1:
        own = dict(zip(us, fibre, strict=True))
        pairs = [*((own[u], own[pde.mirrored(u)]) for u in us), *((b, b) for b in base)]
        if not all(algebra.is_zero(pde.mirrored(left) - right) for left, right in pairs):
            # They are not conjugates, as U and UBAR are.
            names = [fresh(f"W{k + 1}") for k in range(len(us))]
    change = InvariantVariables(xs, us, base, fibre, algebra)
    pulled = [change.pulled_back(equation, functions) for equation in problem.equations]
    reduced = on_a_section(change, pulled, variables)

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
    table = commutator_table(vectors, [sp.Dummy() for _ in vectors])
    if any(isinstance(entry, VectorField) for row in table for entry in row):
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
            "a generator, or a combination of them at each point, moves only the dependent variables, so the "
            "invariants give no reduction. An invariant solution must make that motion vanish; put this "
            "condition into the equations first"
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
    invariants: Sequence[sp.Expr], fields: Sequence[Components], us: Sequence[sp.Symbol], algebra: Algebra
) -> tuple[list[sp.Expr], list[sp.Expr]]:
    """The new independent variables, and the invariants that can be solved for the dependent ones."""

    def simplest(invariant: sp.Expr) -> sp.Expr:
        """A weight or an exponent that is taken away must itself be an invariant."""
        other = _linear_in(invariant, us)
        rates = (transport_equation(field, other) for field in fields)
        return other if other == invariant or all(map(algebra.is_zero, rates)) else invariant

    choices = sorted(
        combinations(invariants, len(us)),
        key=lambda own: sum(sp.count_ops(i.diff(u)) for i in own for u in us),
    )
    for fibre in choices:
        if algebra.is_zero(determinant(jacobian(fibre, us))) is False:
            return [i for i in invariants if i not in fibre], sorted(
                map(simplest, fibre), key=lambda i: [not i.has(u) for u in us]
            )
    raise UnsupportedError("the invariants cannot be solved for the dependent variables")


def _linear_in(invariant: sp.Expr, us: Sequence[sp.Symbol]) -> sp.Expr:
    """x**2*u for x*sqrt(u) and u*exp(x) for x + log(u), which keep the solutions of both signs."""
    rest, term = invariant.as_independent(*us, as_Add=True)
    weight, logarithm = term.as_independent(*us, as_Add=False)
    if isinstance(logarithm, sp.log) and logarithm.args[0] in us:
        return logarithm.args[0] * sp.exp(sp.expand_mul(rest / weight))
    scale, power = invariant.as_independent(*us, as_Add=False)
    base, exponent = power.as_base_exp()
    if base not in us or exponent.has(*us) or exponent == 1:
        return invariant
    factors = (f.as_base_exp() for f in sp.Mul.make_args(scale) if not f.is_number)
    return base * sp.Mul(*(b ** sp.cancel(e / exponent) for b, e in factors))


def _canonical_coordinates(
    problem: Problem, fields: Sequence[Components], algebra: Algebra
) -> tuple[list[sp.Expr], list[sp.Expr]]:
    """For ODEs: an invariant as the variable; the others and a function that X translates as unknowns."""
    if len(fields) > 1:
        raise UnsupportedError("the order of an ODE is lowered by one generator at a time")
    if not (moving := [x for x, c in fields[0].items() if c != 0]):
        raise InputError("the generator is zero, and gives no reduction")
    invariants, time = invariants_of(fields[0], algebra.budget), sp.Dummy()
    base = next((i for i in invariants if not is_first_integral(problem, i, algebra.budget)), None)
    if base is None:
        raise InputError(
            "the generator moves each solution along itself, so there is nothing to reduce; "
            f"its invariants {', '.join(map(str, invariants))} are constant on the solutions"
        )
    for integral in integrals_of({time: sp.S.One, **fields[0]}, algebra.budget, along=moving[0]).independent:
        if (slope := algebra.shortest(integral.diff(time))).is_number and slope != 0:
            return [base], [*(i for i in invariants if i != base), algebra.shortest(time - integral / slope)]
    raise UnsupportedError("no function was found that the generator translates")
