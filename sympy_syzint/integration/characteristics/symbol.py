"""The characteristic directions of a differential operator: the linear factors of its principal symbol."""

from __future__ import annotations

from collections.abc import Iterator

from ...field.radicals import any_root
from ...field.ring import factored
from ...forms.linalg import Form
from ...forms.space import Space
from .vectors import Vector


def characteristic_directions(space: Space, operator: Form) -> Iterator[Vector]:
    """`operator` holds the terms of one unknown."""
    field = space.field
    order = max(map(space.order, operator))
    principal = {key: w for key, w in operator.items() if space.order(key) == order}
    variables = sorted({v for key in principal for v, _ in space.counts(key)})
    ctx = field.ctx.append_gens(*(f"p{v}" for v in variables))
    momenta = ctx.gens()[field.ctx.nvars() :]
    symbol = ctx.constant(0)
    for key, weight in principal.items():
        term = weight.project_to_context(ctx)
        for v, p in zip(variables, momenta, strict=True):
            term *= p ** space.count(key, v)
        symbol += term
    field.budget.spend(500 * len(symbol))
    for factor, _ in factored(symbol)[1]:
        slopes = {v: d for v in variables if (d := factor.derivative(f"p{v}"))}
        second = {(v, w): slopes[v].derivative(f"p{w}") for v in slopes for w in slopes}
        if slopes and not any(second.values()):
            yield {v: field.lift(d.project_to_context(field.ctx)) for v, d in slopes.items()}
        elif len(slopes) == 2 and not any(d.derivative(f"p{v}") for d in second.values() for v in slopes):
            x, y = slopes
            a, b, c = (
                field.lift(second[pair].project_to_context(field.ctx)) for pair in ((x, x), (x, y), (y, y))
            )
            root = any_root(b * b - a * c, 2)
            yield {x: a, y: b + root}
            yield {x: a, y: b - root}
