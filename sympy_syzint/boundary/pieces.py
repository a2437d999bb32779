"""Data in pieces: where it jumps, whether it can be integrated, and how it grows."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from math import inf
from typing import NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef

from ..errors import UnsupportedError
from ..expressions.restriction import Singular
from ..field.undefined_functions import as_call
from ..line.breaks import criticals, real_and_imaginary
from ..line.jumps import JUMPING, KINKED, Part, Steps, has_jumps, with_heavisides, written
from ..line.limits import limit_of
from ..line.order import CannotTell, gap
from ..line.zeros import Line
from ..reading.domain import Range
from .box import Unsolved
from .terms import collected
from .work import Work

_MAX_POLES = 6
_POLES = {sp.tan: sp.cos, sp.sec: sp.cos, sp.cot: sp.sin, sp.csc: sp.sin, sp.coth: sp.sinh, sp.csch: sp.sinh}
_FINITE = (
    *(
        sp.exp,
        sp.log,
        sp.sin,
        sp.cos,
        sp.sinh,
        sp.cosh,
        sp.tanh,
        sp.sech,
        sp.sinc,
        sp.atan,
        sp.atan2,
        sp.asin,
    ),
    *(
        sp.acos,
        sp.asinh,
        sp.erf,
        sp.erfc,
        sp.besselj,
        sp.besseli,
        sp.airyai,
        sp.airybi,
        sp.legendre,
        sp.hermite,
    ),
    *(sp.chebyshevt, sp.chebyshevu, sp.assoc_legendre, sp.laguerre, sp.jn, AppliedUndef, *JUMPING, *KINKED),
)


def jumps_of(work: Work, expr: sp.Expr, x: sp.Symbol) -> tuple[sp.Expr, dict[Part, sp.Expr]]:
    """The smooth part, and the coefficient of each step and delta function in `x`.

    A jump along a curve, or inside a given function, stays in the smooth part.
    """
    if not has_jumps([expr], [x], kinks=True):
        return expr, {}
    plain = with_heavisides(expr, list(work.ranges))
    nodes = [node for node in plain.atoms(*JUMPING, *KINKED) if node.has(x)]
    is_straight = all(
        not n.has(AppliedUndef)
        and (n.free_symbols & work.ranges.keys() == {x} or not work.varies(n.args[0].diff(x)))
        for n in nodes
    )
    if is_straight and not any(i.has(*nodes) for i in plain.atoms(sp.Integral, AppliedUndef)):
        ends = work.ranges[x]
        steps = Steps(
            Line(x, work.order), work.names, (-sp.oo, sp.oo) if work.varies(sp.Tuple(*ends)) else ends
        )
        with work.order.tentatively():
            try:
                return steps.parts(steps.hidden(plain))
            except UnsupportedError:
                raise CannotTell from None
    if any(isinstance(node, sp.DiracDelta) for node in nodes):
        raise Unsolved("a delta function must have a linear argument, and be a factor of the data")
    return expr, {}


def jumps_in_time(work: Work, expr: sp.Expr, t: sp.Symbol) -> tuple[sp.Expr, dict[Part, sp.Expr]]:
    """The same, but a jump that moves stays in the smooth part. The integral over space meets it first."""
    smooth, parts = jumps_of(work, expr, t)
    moving = (written(c, t, part) for part, c in parts.items() if work.varies(part[0]))
    return smooth + sp.Add(*moving), {part: c for part, c in parts.items() if not work.varies(part[0])}


def require_no_hidden_jump(work: Work, expr: sp.Expr) -> None:
    """What is to be differentiated may jump only by unit steps. An arctangent of a pole jumps unseen."""
    plain = expr.xreplace({node: sp.Dummy() for node in expr.atoms(sp.Heaviside, sp.DiracDelta)})
    for g in criticals(plain, list(work.ranges)):
        own = sorted(g.free_symbols & work.ranges.keys(), key=str)
        if not work.sign(g) and (len(own) > 1 or not work.has_no_zero([g], own[0])):
            raise Unsolved(f"the boundary values may jump where {g} vanishes; write them with Piecewise")


def unit_step(work: Work, distance: sp.Expr) -> sp.Expr:
    """Heaviside's function. If only parameters leave the sign open, it is assumed to be positive."""
    if not work.varies(distance):
        return sp.Integer(work.chosen(distance, 1) > 0)
    sign = work.sign(distance)
    return sp.Heaviside(distance) if sign is None else sp.Integer(sign > 0)


def on_the_domain(work: Work, expr: sp.Expr, times: list[sp.Symbol]) -> sp.Expr:
    """`expr` with unit steps for all that jumps inside the domain, and without what jumps outside it.

    An impulse at the start of one of the `times` comes just after the data. No other face can have one.
    """
    for x in [x for x in work.ranges if has_jumps([expr], [x], kinks=True)]:
        (low, high), (expr, parts) = work.ranges[x], jumps_of(work, expr, x)
        for (place, order), c in parts.items():
            after, before = (
                (1, 1)
                if work.varies(place)
                else (work.chosen(gap(*p), 1) for p in ((place, low), (high, place)))
            )
            if order and 0 in (after, before) and x not in times:
                raise Unsolved("a delta function lies on the boundary")
            if before > 0 and (after > 0 or (order and after == 0)):
                expr += written(c, x, (place, order))
            elif before > 0 and not order:
                expr += c
    return expr


def pieces_of(
    work: Work, smooth: sp.Expr, steps: dict[sp.Expr, sp.Expr], ends: Range
) -> Iterator[tuple[sp.Expr, Range]]:
    """The formula between each two steps, whose places must be constant."""
    order, inside = work.order, []
    for place, c in steps.items():
        if order.compare(place, ends[0], 1) <= 0:
            smooth += c
        elif order.compare(place, ends[1]) < 0:
            inside.append(place)
    for low, high in pairwise([ends[0], *order.sorted(inside), ends[1]]):
        smooth += sp.Add(
            *(steps[place] for place in inside if place == low or order.known(gap(place, low)) == 0)
        )
        yield smooth, (low, high)


def _smooth_pieces(work: Work, expr: sp.Expr, x: sp.Symbol) -> list[tuple[sp.Expr, Range]]:
    smooth, parts = jumps_of(work, expr, x)
    steps = {place: c for (place, order), c in parts.items() if not order}
    if any(map(work.varies, steps)):
        return [(c, work.ranges[x]) for c in (smooth, *steps.values())]
    return list(pieces_of(work, smooth, steps, work.ranges[x]))


def require_integrable(work: Work, expr: sp.Expr) -> None:
    """The data may have no pole inside the domain or on its edge."""
    for node in expr.atoms(sp.Function):
        if work.varies(node) and not isinstance(node, (*_FINITE, *_POLES)):
            raise Unsolved(f"it is not known where {node} is finite")
    for x in sorted(expr.free_symbols & work.ranges.keys(), key=str):
        for piece, ends in _smooth_pieces(work, expr, x) if _denominators(expr, x) else ():
            for part in collected(piece, [x]):
                if not _is_integrable(work, part, x, ends):
                    raise Unsolved(f"{part} in the data may have a pole in the domain")


def _denominators(expr: sp.Expr, x: sp.Symbol) -> list[sp.Expr]:
    powers = (p.base for p in expr.atoms(sp.Pow) if not p.exp.is_nonnegative)
    others = (_POLES[f.func](f.args[0]) for f in expr.atoms(*_POLES))
    return sorted((g for g in (*powers, *others) if g.has(x)), key=str)


def _is_integrable(work: Work, part: sp.Expr, x: sp.Symbol, ends: Range) -> bool:
    line, real = Line(x, work.order), {v: sp.Dummy(real=True) for v in work.ranges}
    doubtful = [g for g in _denominators(part, x) if not work.order.known(g.xreplace(real))]
    if not doubtful:
        return True
    if any(len(g.free_symbols & work.ranges.keys()) > 1 or g.has(AppliedUndef) for g in doubtful):
        corner = {
            v: low + sp.Dummy(nonnegative=True) for v, (low, _) in work.ranges.items() if not low.is_infinite
        }
        return all(work.order.known(sp.expand(g.xreplace(real | corner))) for g in doubtful)
    count = len(work.order.provisos)
    places = [(p, side) for p in line.zeros(doubtful, *ends, _MAX_POLES) for side in (1, -1)]
    places += [
        (end, side)
        for end, side in zip(ends, (1, -1), strict=True)
        if not end.is_infinite and any(line.vanishes(g, end) for g in doubtful)
    ]
    try:
        scaled = ((part * (side * (x - p)) ** sp.Rational(9, 10), p, side) for p, side in places)
        limits = [limit_of(e, x, p, side, (), work.order) for e, p, side in scaled]
    except Singular:
        return False
    return len(work.order.provisos) == count and not any(limit.needed for limit in limits)


class Growth(NamedTuple):
    """A bound at infinity: an exponential that grows (1), none (0), one that falls (-1) or a Gaussian (-2),
    and a power beside it.
    """

    kind: float
    power: float = 0


BOUNDED, POLYNOMIAL, EXPONENTIAL = Growth(0), Growth(0, inf), Growth(1, inf)
VANISHING, INTEGRABLE = Growth(0, -0.05), Growth(0, -1.05)
_NOTHING, _UNKNOWN = Growth(-2), Growth(inf)


def growth_of(work: Work, expr: sp.Expr, x: sp.Symbol) -> Growth:
    """The larger growth at the infinite ends of a variable. Given functions are taken to fall off."""
    pieces = _smooth_pieces(work, expr, x)
    found = [
        _growth(work, part, x, side)
        for piece, ends in pieces
        for end, side in zip(ends, (-1, 1), strict=True)
        if end.is_infinite
        for part in collected(piece, [x])
    ]
    return max(found, default=_NOTHING)


def _growth(work: Work, node: sp.Expr, x: sp.Symbol, side: int) -> Growth:
    if not node.has(x):
        return BOUNDED
    if node == x:
        return Growth(0, 1)
    if as_call(node) is not None or (isinstance(node, sp.Integral) and node.has(AppliedUndef)):
        return _NOTHING
    if node.is_Add or node.is_Mul:
        parts = [_growth(work, arg, x, side) for arg in node.args]
        kinds = {part.kind for part in parts} - {0}
        kind = inf if inf in kinds else -2 if -2 in kinds else max(kinds, default=0)
        return max(parts) if node.is_Add else Growth(kind, sum(part.power for part in parts))
    if isinstance(node, sp.Piecewise | sp.Max | sp.Min | sp.Abs):
        return max(_growth(work, a.expr if node.is_Piecewise else a, x, side) for a in node.args)
    if isinstance(node, sp.exp) or (node.is_Pow and not node.base.has(x)):
        return _of_exponential(work, node.exp * (sp.log(node.base) if node.is_Pow else 1), x, side)
    if node.is_Pow:
        return _of_power(work, node, x, side)
    z = node.args[-1] if isinstance(node, sp.besselj) else node.args[0]
    if isinstance(node, sp.sinh | sp.cosh | sp.sech):
        return Growth(-1 if isinstance(node, sp.sech) else 1) if not z.diff(x).has(x, sp.I) else _UNKNOWN
    if isinstance(node, sp.log):
        return Growth(0, 0.01) if z.is_rational_function(x) else _UNKNOWN
    bounded = (sp.sin, sp.cos, sp.tanh, sp.atan, sp.erf, sp.erfc, sp.besselj, sp.sinc, sp.Heaviside, sp.sign)
    return BOUNDED if isinstance(node, bounded) and not z.has(sp.I) else _UNKNOWN


def _of_exponential(work: Work, exponent: sp.Expr, x: sp.Symbol, side: int) -> Growth:
    real = sp.expand(real_and_imaginary(exponent)[0])
    if not real.has(x) or not real.is_polynomial(x):
        return BOUNDED if _growth(work, real, x, side) <= BOUNDED or work.sign(real) == -1 else _UNKNOWN
    (degree,), lead = sp.Poly(real, x).LT()
    sign = work.sign(lead * side**degree)
    return Growth(-min(degree, 2)) if sign == -1 else Growth(1) if degree == 1 else _UNKNOWN


def _of_power(work: Work, node: sp.Pow, x: sp.Symbol, side: int) -> Growth:
    base, exponent = node.args
    if not exponent.is_Rational:
        is_slow = not exponent.has(x) and base.is_polynomial(x)
        return POLYNOMIAL if is_slow else _UNKNOWN
    if base.is_polynomial(x):
        return Growth(0, float(sp.degree(base, x) * exponent))
    if exponent > 0:
        own = _growth(work, base, x, side)
        return Growth(own.kind, own.power * float(exponent))
    if isinstance(base, sp.cosh):
        return (
            Growth(-_growth(work, base, x, side).kind) if not base.args[0].diff(x).has(x, sp.I) else _UNKNOWN
        )
    least, rest = base.as_independent(x, as_Add=True)
    return BOUNDED if work.sign(least) == 1 and work.sign(rest) == 1 else _UNKNOWN
