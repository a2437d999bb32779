"""Lie brackets of generators."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import combinations

import sympy as sp

from ...errors import UnsupportedError
from ...field.budget import Budget, GaveUp
from ...field.differential import Field, Frac
from ...field.plan import Plan, with_restarts
from ...forms.linalg import Linear, add_term, combination
from ...translation.problem import parse
from ...translation.textbook import Textbook
from ...translation.tidy import tidy
from ..jets.leaders import solve_for_leaders
from ..jets.space import JetSpace
from ..span import read_vector, with_field, write_vector
from ..vector_field import VectorField

Table = list[list[sp.Expr | VectorField]]


def commutator_table(
    fields: Sequence[VectorField], equations: Sequence[sp.Expr] = (), leading: Sequence[sp.Expr] = ()
) -> Table:
    """Fields along dependent variables act through their prolongation, on the solutions of `equations`."""
    if not fields:
        return []
    coordinates = fields[0].coordinates

    def of_points(field: Field) -> Table:
        def act(vector: Linear, value: Frac) -> Frac:
            return sum((c * value.diff(v) for v, c in vector.items()), field.ZERO)

        return _table(
            field, [read_vector(field, f.components) for f in fields], act, coordinates, lambda e: e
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
        return _table(jets.field, vectors, act, coordinates, jets.in_functions)

    try:
        if coordinates[0].is_Symbol:
            return with_field(coordinates, [c for f in fields for c in f.components], of_points, Budget())
        return with_restarts(of_characteristics)
    except GaveUp as reason:
        raise UnsupportedError(f"cannot compute the brackets: {reason}") from None


def _table(
    field: Field,
    vectors: list[Linear],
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
        if found is None:
            components = tuple(map(translate, write_vector(Textbook(field), bracket, len(coordinates))))
            table[i][j], table[j][i] = (
                VectorField(coordinates, tuple(s * c for c in components)) for s in (1, -1)
            )
        else:
            entry = sp.Add(*(tidy(c) * sp.Symbol(f"X{k + 1}") for k, c in found.items()))
            table[i][j], table[j][i] = entry, -entry
    return table
