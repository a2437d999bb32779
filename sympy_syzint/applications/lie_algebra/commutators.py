"""Lie brackets of generators."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import combinations

import sympy as sp

from ...budget import Budget, GaveUp, allowances
from ...expressions.algebra import with_field
from ...expressions.restriction import Singular, at_point
from ...field.differential import Field, Frac
from ...field.plan import Plan, with_restarts
from ...field.traits import Kind, bits
from ...forms.linalg import Echelon, Linear, add_term, cleared, combination, without_zeros
from ...jets.leaders import solve_for_leaders
from ...jets.space import JetSpace
from ...reading.coefficients import coefficient
from ...reading.problem import parse
from ...writing.textbook import Textbook
from ...writing.tidy import tidy
from ..span import read_vector, write_vector
from ..vector_field import VectorField

Table = list[list[sp.Expr | VectorField]]


def commutator_table(
    fields: Sequence[VectorField],
    names: Sequence[sp.Symbol],
    equations: Sequence[sp.Expr] = (),
    leading: Sequence[sp.Expr] = (),
) -> Table:
    """The brackets as combinations of `names`, which stand for the fields.

    Fields along dependent variables act through their prolongation, on the solutions of `equations`.
    """
    if not fields:
        return []
    coordinates = fields[0].coordinates

    def of_points(field: Field) -> Table:
        def act(vector: Linear, value: Frac) -> Frac:
            return sum((c * value.diff(v) for v, c in vector.items()), field.ZERO)

        return _table(
            field, [read_vector(field, f.components) for f in fields], names, act, coordinates, lambda e: e
        )

    def of_characteristics(plan: Plan) -> Table:
        jets = JetSpace(parse(equations, coordinates), plan, Budget())
        solve_for_leaders(jets, leading)

        def act(vector: Linear, value: Frac) -> Frac:
            total = jets.field.ZERO
            for jet in jets.jets_in(value):
                moved = vector.get(jet.function, jets.field.ZERO)
                for i in jet.directions:
                    moved = jets.total(moved, i, on_shell=True)
                total += moved * value.diff(jets.variable(jet))
            return total

        vectors = [{i: c for i, e in enumerate(f.components) if (c := jets.read(e))} for f in fields]
        return _table(jets.field, vectors, names, act, coordinates, jets.in_functions)

    if coordinates[0].is_Symbol:
        return with_field(coordinates, [c for f in fields for c in f.components], of_points, Budget())
    return with_restarts(of_characteristics, generic=True)


def _table(
    field: Field,
    vectors: list[Linear],
    names: Sequence[sp.Symbol],
    act: Callable[[Linear, Frac], Frac],
    coordinates: tuple[sp.Expr, ...],
    translate: Callable[[sp.Expr], sp.Expr],
) -> Table:
    table: Table = [[sp.S.Zero] * len(vectors) for _ in vectors]
    for i, j in combinations(range(len(vectors)), 2):
        bracket: Linear = {}
        for a, b, sign in ((i, j, 1), (j, i, -1)):
            for component, value in vectors[b].items():
                add_term(bracket, component, act(vectors[a], value) * sign)
        found = combination(field, bracket, vectors, constant_in=-1)
        if found is None and field.doubtful:
            found = _by_derivatives(field, bracket, vectors)
        if found is None:
            components = tuple(map(translate, write_vector(Textbook(field), bracket, len(coordinates))))
            table[i][j], table[j][i] = (
                VectorField(coordinates, tuple(s * c for c in components)) for s in (1, -1)
            )
        else:
            entry = sp.Add(*(tidy(c) * names[k] for k, c in found.items()))
            table[i][j], table[j][i] = entry, -entry
    return table


def _by_derivatives(field: Field, target: Linear, vectors: Sequence[Linear]) -> Linear | None:
    """The constants that combine `vectors` into `target`, even by a hidden identity such as a Wronskian's.

    Such a relation holds for all derivatives of the components too, and those determine it. So None is
    a proof that there is no relation.
    """
    columns = [target, *vectors]
    keys = sorted({key for column in columns for key in column})
    rows = [{k: column[key] for k, column in enumerate(columns) if key in column} for key in keys]
    echelon = Echelon(field)
    with field.budget.allowance(allowances.COMMUTATOR):
        forms = (cleared(field, without_zeros(row))[0] for row in rows)
        if any(max(new) == 0 for new in echelon.add_with_derivatives(forms, (1 << len(field.variables)) - 1)):
            return None
        relation = echelon.nullspace(range(len(columns)))[0]
        return {k - 1: _constant(-c) for k, c in relation.items() if k}


def _constant(value: Frac) -> Frac:
    """A value whose derivatives vanish, written without the variables."""
    field = value.field
    if value.variables:
        value = field.by_identities(value.num) / field.by_identities(value.den)
    if not value.variables:
        return value
    if any(g.order and g.variables and g.kind == Kind.ROOT for g in field.support(value.num)):
        raise GaveUp(f"the factor {field.expr(value)} of a bracket may change its sign")
    for number in map(sp.Integer, (0, 1, 2)):
        point = {field.variables[v].expr: number for v in bits(value.variables)}
        with suppress(Singular):
            return coefficient(field, at_point(field.expr(value), point))
    raise GaveUp(f"the constant {field.expr(value)} has no value at a simple point")
