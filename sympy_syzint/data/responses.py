"""The response of linear ODEs to the part of their sources that jumps at one place.

It is zero on one side of the place, and on the other solves the equations with that part alone as the source.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from contextlib import suppress

import sympy as sp
from sympy.core.function import AppliedUndef

from ..expressions.restriction import Singular
from ..field.undefined_functions import with_meanings
from ..line.breaks import criticals
from ..line.jumps import Steps, piece_at
from ..line.limits import limit_of
from ..line.order import CannotTell, gap
from ..solution import PDESolution
from .domain import regular_part
from .relations import with_function
from .smooth import Equation, Smooth

Factors = dict[tuple[sp.Expr, int], sp.Expr]  # of the step and of its derivatives, in each unknown


def response(
    smooth: Smooth,
    equations: Sequence[Equation],
    jumps: Mapping[int, Sequence[sp.Expr]],
    place: sp.Expr,
    far: sp.Expr,
    side: int,
) -> tuple[Factors, sp.Expr]:
    """The response on one `side`, and how far towards `far` it holds. May raise CannotTell.

    `jumps` has the factors in each equation, by how often the step is differentiated.
    """
    x, order, solver = smooth.x, smooth.order, smooth.solver
    sources = sp.Tuple(*jumps.get(0, [sp.S.Zero] * len(equations)))
    # With constant coefficients the place is moved to 0, so that all places share one solve.
    varies = any(c.has(x) for e in equations for c in e.terms.values())
    shift = sp.S.Zero if varies or criticals(sources, [x]) or sources.has(AppliedUndef) else place
    own = [
        Equation(e.terms, with_meanings(c, {x: x + shift})) for e, c in zip(equations, sources, strict=True)
    ]
    general = smooth.solved(tuple(e.expr() for e in own), tuple(smooth.orders))
    start = place - shift
    if general.status != "solved" or any(
        smooth.line.vanishes(g, start) for g in smooth.singular_without_sources(own)
    ):
        order.budget.check_time()
        raise CannotTell("a response is not found")
    order.nonzero += general.nonzero
    solver.systems.append(general)
    general, singular = _without_free_functions(general), smooth.singular(own)
    end = far - shift if not far.is_infinite and order.known(gap(far, place)) == side else side * sp.oo
    ends = regular_part(smooth.line, singular, (start, end) if side > 0 else (end, start), [start], side)
    values, ends = smooth.continued(general, singular, ends, start)
    new = {c: solver.new() for c in general.free}
    jets, relations = {}, list[sp.Expr]()
    for u, count in smooth.orders.items():
        near = piece_at(values[u], x, start, side, order).xreplace(new)
        for k in range(count):
            value, needed = limit_of(near.diff(x, k), x, start, side, list(new.values()), order)
            jets[u, k], relations = side * value, relations + needed
    more, deltas = _jump_conditions(smooth, equations, jumps, place, jets)
    if (found := solver.values([*relations, *more], [*new.values(), *deltas.values()])) is None:
        raise CannotTell("a response is not fixed by its jump")
    factors = {key: found[d] for key, d in deltas.items()}
    for u, value in values.items():
        value = value.xreplace(new).xreplace(found)
        is_plain = not criticals(value, [x]) and not value.has(sp.Piecewise)
        factors[u, 0] = with_meanings(order.algebra.shortest(value) if is_plain else value, {x: x - shift})
    return factors, far if ends[side > 0] == end else ends[side > 0] + shift


def _jump_conditions(
    smooth: Smooth,
    equations: Sequence[Equation],
    jumps: Mapping[int, Sequence[sp.Expr]],
    place: sp.Expr,
    jets: Factors,
) -> tuple[list[sp.Expr], Factors]:
    """The delta functions in the equations must cancel, and the unknowns may need some of their own.

    `jets` says by how much the derivatives of the unknowns jump.
    """
    steps, relations = Steps(smooth.line, smooth.problem.names), list[sp.Expr]()
    most = max(jumps) + sum(smooth.orders.values()) * (-1 if len(equations) == 1 else 1)
    deltas = {(u, k): smooth.solver.new() for u in smooth.orders for k in range(1, most + 1)}
    for number, equation in enumerate(equations):
        terms = [cs[number] * steps.step(place, k) for k, cs in jumps.items() if k]
        for (u, m), c in equation.terms.items():
            terms += [c * jets[u, k] * steps.step(place, m - k) for k in range(m)]
            terms += [c * d * steps.step(place, k + m) for (own, k), d in deltas.items() if own == u]
        relations += steps.parts(sp.Add(*terms))[1].values()
    return relations, deltas


def _without_free_functions(general: PDESolution) -> PDESolution:
    """Any one response will do, so the free functions are zero in it."""
    values = dict(general.values)
    for item in (item for item in general.free if item.args):
        with suppress(Singular):
            values = {
                u: with_function(value, item.func, [sp.Dummy()], sp.S.Zero) for u, value in values.items()
            }
    return dataclasses.replace(
        general, _values=tuple(values.items()), free=tuple(c for c in general.free if not c.args)
    )
