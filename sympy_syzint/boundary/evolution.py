"""The amplitudes in time: an ODE with all its data at the start, and its sources by Duhamel's principle."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import sympy as sp

from ..field.undefined_functions import with_meanings
from ..line.breaks import criticals, real_and_imaginary
from ..line.zeros import Line
from .box import Box, Key, Unsolved
from .factoring import short
from .fundamental import fundamental_system
from .integrals import integral
from .laplace import Resolvent, S
from .linear_algebra import reduced
from .modes.indices import is_bounded_below
from .pieces import jumps_of, unit_step
from .terms import as_powers, collected
from .work import Work

ILL_POSED = "the problem is ill-posed, since ever finer modes grow ever faster"
Start = dict[tuple[int, int], sp.Expr]  # for an unknown and the order of a derivative, the initial value


def evolved(work: Work, box: Box) -> list[sp.Expr]:
    (t,) = box.ranges
    start = initial_values(work, box, t)
    if any(c.has(t) for row in box.on(None) for c in row.terms.values()):
        return [_with_varying_coefficients(work, box, t, start)]
    if box.is_zero() and box.size == 1:
        work.divide(box.on(None)[0].coefficient(*[t] * len(start)))
        return [sp.S.Zero]
    resolvent = Resolvent(work, box)
    if not box.is_zero() and not resolvent.is_well_posed():
        raise Unsolved(ILL_POSED)
    return [_by_transform(work, box, t, start, resolvent, j) for j in range(box.size)]


def initial_values(work: Work, box: Box, t: sp.Symbol) -> Start:
    jets = [(j, k) for j, order in enumerate(box.orders(t)) for k in range(order)]
    keys, rows = [Key(j, (t,) * k, box.ranges[t][0]) for j, k in jets], box.on(t)
    if all(row.terms.keys() <= set(keys) and not any(map(work.varies, row.terms.values())) for row in rows):
        pivots, _ = reduced(
            work, [[*(row.terms.get(key, sp.S.Zero) for key in keys), row.value] for row in rows]
        )
        if len(pivots) == len(jets):
            return {jet: pivots[k][-1] for k, jet in enumerate(jets)}
    raise Unsolved(f"the data at {t} = {box.ranges[t][0]} does not give the initial values")


def _by_transform(work: Work, box: Box, t: sp.Symbol, start: Start, resolvent: Resolvent, j: int) -> sp.Expr:
    first, total = box.ranges[t][0], sp.S.Zero
    numerators = resolvent.numerators.row(j)
    for (unknown, order), value in start.items():
        if value != 0:
            shares = (sp.div(entry, S ** (order + 1), S)[0] for entry in resolvent.matrix.col(unknown))
            total += value * resolvent.inverse(sp.Add(*map(sp.Mul, numerators, shares)), t - first)
    for numerator, row in zip(numerators, box.on(None), strict=True):
        smooth, parts = jumps_of(work, row.value, t)
        for (place, order), c in {(None, 0): smooth, **parts}.items():
            begin, step = (first, 1) if place is None else (place, unit_step(work, t - place))
            if order:
                total += c * resolvent.inverse(numerator * S ** (order - 1), t - begin) * step
                continue
            waves, _ = resolvent.responses(with_meanings(c, {t: t + begin}), t)
            found = (d * resolvent.inverse(numerator * top, t - begin, factors) for d, top, factors in waves)
            total += sp.Add(*found) * step
            if (rest := resolvent.responses(c, t)[1]) != 0:
                s = work.bound(t, rest)
                data = with_meanings(rest * step, {t: s})
                total += integral(work, data, resolvent.inverse(numerator, t - s), s, (first, t))
    return total


def _with_varying_coefficients(work: Work, box: Box, t: sp.Symbol, start: Start) -> sp.Expr:
    (row, *others), order, first = box.on(None), len(start), box.ranges[t][0]
    if others or order > 2:
        raise Unsolved(f"the coefficients of a system or of a high order must not depend on {t}")
    lead = row.coefficient(*[t] * order)
    monic = [short(row.coefficient(*[t] * k) / lead) for k in range(order)]
    singular = criticals(sp.Tuple(*monic, 1 / lead), [t])
    if not work.has_no_zero(singular, t) or any(Line(t, work.order).vanishes(g, first) for g in singular):
        raise Unsolved(f"the equation is singular at some {t} in the domain")
    if box.is_zero():
        return sp.S.Zero
    if not all(_is_damping(work, c, t, is_real=order > 1) for c in monic):
        raise Unsolved(ILL_POSED)
    s = work.bound(t, row.value)
    responses = _responses(work, t, monic)
    free = (start[0, k] * response(first) for k, response in enumerate(responses))
    source = with_meanings(row.value / lead, {t: s})
    return sp.Add(*free) + (integral(work, source, responses[-1](s), s, (first, t)) if source != 0 else 0)


def _is_damping(work: Work, c: sp.Expr, t: sp.Symbol, *, is_real: bool) -> bool:
    """Whether a coefficient stays above some bound as the indices grow."""
    if is_real and c.has(sp.I):
        return False
    parts = collected(real_and_imaginary(sp.expand(c))[0], [t])
    growing = {part: own for part, own in parts.items() if any(i.last == sp.oo for i in work.indices_in(own))}
    if len(growing) > 1:
        return all(work.sign(part * own) == 1 for part, own in growing.items()) or work.sign(c) == 1
    return all(
        (sign := work.sign(part)) and is_bounded_below(work, sign * own) for part, own in growing.items()
    )


def _responses(work: Work, t: sp.Symbol, monic: Sequence[sp.Expr]) -> list[Callable[[sp.Expr], sp.Expr]]:
    """For each initial value, the solution in which only that is 1, as a function of the start."""
    if len(monic) == 1:

        def decay(begin: sp.Expr) -> sp.Expr:
            s = work.bound(t, begin)
            return as_powers(sp.exp(-short(primitive_between(work, monic[0], t, begin, s))))

        return [decay]
    a, b = fundamental_system(work, t, monic[1], -monic[0])
    wronskian = work.algebra.shortest(a * b.diff(t) - b * a.diff(t))

    def response(c: sp.Expr, d: sp.Expr) -> Callable[[sp.Expr], sp.Expr]:
        return lambda begin: sp.Add(*(f * (g / wronskian).xreplace({t: begin}) for f, g in ((a, c), (b, d))))

    return [response(b.diff(t), -a.diff(t)), response(-b, a)]


def primitive_between(work: Work, rate: sp.Expr, t: sp.Symbol, begin: sp.Expr, s: sp.Symbol) -> sp.Expr:
    """The integral of a coefficient from `begin` to `t`. It may use `s` as its variable."""
    total = sp.S.Zero
    for part, c in collected(rate, [t]).items():
        found = sp.Integral(with_meanings(part, {t: s}), (s, begin, t))
        with work.or_else([]):
            found = (primitive := work.primitive(part, t)) - primitive.xreplace({t: begin})
        total += c * found
    return total
