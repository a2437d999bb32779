"""The characteristic directions of a differential operator: the linear factors of its principal symbol."""

from __future__ import annotations

from collections.abc import Iterator

from ...field.differential import Field
from ...field.radicals import any_root
from ...field.ring import Poly, factored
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
        elif len(slopes) == 2 and field.algebraic:
            yield from _of_a_power(field, factor, *slopes)


def _of_a_power(field: Field, symbol: Poly, x: int, y: int) -> Iterator[Vector]:
    """The direction if `symbol` is a power of a linear form, which factoring misses if that has a root."""
    degree = int(symbol.degrees()[symbol.context().variable_to_index(f"p{x}")])
    layer = [symbol]
    for _ in range(degree):
        layer = [layer[0].derivative(f"p{x}"), *(part.derivative(f"p{y}") for part in layer)]
    if not any(part.derivative(f"p{v}") for part in layer for v in (x, y)):
        # The highest derivatives of (a*p + b*q)**n form a geometric sequence.
        c = [field.lift(part.project_to_context(field.ctx)) for part in layer]
        if c[0] and all(c[k] * c[1] == c[k + 1] * c[0] for k in range(1, degree)):
            yield {x: c[0], y: c[1]}
