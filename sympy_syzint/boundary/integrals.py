"""Definite integrals of data against a mode or a kernel, in closed form where that is sure."""

from __future__ import annotations

from collections.abc import Callable

import sympy as sp

from ..expressions.restriction import at_point
from ..field.undefined_functions import with_meanings
from ..line.breaks import real_and_imaginary
from ..line.order import gap
from ..reading.domain import Range
from ..shortcuts import CANONICAL
from .box import Unsolved
from .factoring import short
from .pieces import jumps_of, pieces_of, unit_step
from .terms import Wave, Waves, as_exponentials, as_powers, collected, joined, swing, tidied, waves_of
from .work import Work

# The integral of one smooth term of the data against the kernel, if the caller knows it.
Exact = Callable[[sp.Expr, Range], sp.Expr | None]


def integral(
    work: Work,
    data: sp.Expr,
    kernel: sp.Expr,
    x: sp.Symbol,
    ends: Range,
    exact: Exact | None = None,
    *,
    is_joined: bool = False,
) -> sp.Expr:
    """The `data` may jump and hold delta functions, and the `kernel` is smooth.

    It `is_joined` if another integral goes on from its moving end, with a kernel of the same value there.
    """
    if data == 0:
        return sp.S.Zero
    (low, high), (smooth, parts) = ends, jumps_of(work, data, x)
    steps, total = {place: c for (place, order), c in parts.items() if not order}, sp.S.Zero

    def beyond(end: sp.Expr, place: sp.Expr) -> sp.Expr:
        return unit_step(work, gap(end, place))

    def of_smooth(piece: sp.Expr, own: Range) -> sp.Expr:
        return _of_smooth(work, piece, kernel, x, own, exact)

    for (place, order), c in parts.items():
        after = gap(place, low)  # An impulse at a fixed lower end comes just after it.
        if order and (work.varies(after) or work.chosen(after, 1) >= 0):
            inside = beyond(high, place) * (unit_step(work, after) if work.varies(after) else 1)
            if gap(high, place) == 0 or (order > 1 + is_joined and inside.has(sp.Heaviside)):
                raise Unsolved("an impulse, or its derivative, meets the end of an integral")
            if inside != 0:
                total += (-1) ** (order - 1) * c * at_point(kernel.diff(x, order - 1), {x: place}) * inside
    if not steps or not work.varies(sp.Tuple(low, high, *steps)):
        return total + sp.Add(*(of_smooth(*piece) for piece in pieces_of(work, smooth, steps, ends)))
    total += of_smooth(smooth, ends)
    for place, c in steps.items():
        if (early := beyond(low, place)) == 1:
            total += of_smooth(c, ends)
        elif (late := beyond(high, place)) != 0:
            # Each piece is written so that it holds no term that only another piece cancels.
            found = late * (1 if early == 0 else beyond(place, low)) * of_smooth(c, (place, high))
            found += 0 if early == 0 else early * of_smooth(c, ends)
            # Outside the ends the kernel may have no value.
            total += (
                _unevaluated(work, c * sp.Heaviside(x - place) * kernel, x, ends)
                if _is_open(found, c)
                else found
            )
    return total


def _is_open(found: sp.Expr, data: sp.Expr) -> bool:
    return bool(found.atoms(sp.Integral) - data.atoms(sp.Integral))


def _unevaluated(work: Work, integrand: sp.Expr, x: sp.Symbol, ends: Range) -> sp.Expr:
    s = x if x in work.bound_symbols else work.bound(x, integrand, *ends)
    factor, rest = with_meanings(joined(integrand), {x: s}).as_independent(s, as_Add=False)
    return factor * sp.Integral(rest, (s, *ends))


def _of_smooth(
    work: Work, data: sp.Expr, kernel: sp.Expr, x: sp.Symbol, ends: Range, exact: Exact | None
) -> sp.Expr:
    if ends[0] == ends[1]:
        return sp.S.Zero
    total, left = sp.S.Zero, dict[sp.Expr, sp.Expr]()
    for part, c in collected(data, [x]).items():
        if (c := short(c)) == 0:
            continue
        found = exact(part, ends) if exact else None
        if found is None:
            found = _closed(work, part * kernel, x, ends)
        if found is not None:
            total += c * found
        else:
            number, factor = c.as_coeff_Mul()
            left[factor] = left.get(factor, sp.S.Zero) + number * part
    return total + sp.Add(
        *(c * _unevaluated(work, sp.factor_terms(own) * kernel, x, ends) for c, own in left.items())
    )


def _closed(work: Work, integrand: sp.Expr, x: sp.Symbol, ends: Range) -> sp.Expr | None:
    if (waves := waves_of(integrand, x)) is not None:
        return _of_waves(work, waves, x, ends)
    # Powers and logarithms of one linear function are waves in its logarithm.
    bases = {node.args[0] for node in integrand.atoms(sp.log)}
    bases |= {p.base for p in integrand.atoms(sp.Pow) if not (p.exp.is_Integer and p.exp > 0)}
    base = min((b for b in bases if b.has(x)), key=CANONICAL, default=None)
    if base is None or work.varies(slope := base.diff(x)):
        return None
    w = sp.Dummy(real=True)
    changed = integrand.xreplace({base: sp.exp(w)}).xreplace(
        {x: (sp.exp(w) - base.xreplace({x: sp.S.Zero})) / slope}
    )
    if (waves := waves_of(changed * sp.exp(w) / slope, w)) is None:
        return None
    sizes = [
        sp.oo * (work.sign(slope) or sp.nan) * sp.sign(e) if e.is_infinite else base.xreplace({x: e})
        for e in ends
    ]
    if any(size is sp.nan or work.sign(size) not in (0, 1) for size in sizes):
        return None
    low, high = (-sp.oo if work.sign(size) == 0 else sp.log(size) for size in sizes)
    found = _of_waves(work, waves, w, (low, high))
    return None if found is None else as_powers(found)


def _of_waves(work: Work, waves: Waves, x: sp.Symbol, ends: Range) -> sp.Expr | None:
    total = sp.S.Zero
    for wave, c in waves.items():
        rate, speed = short(wave.exponent.diff(x)), short(wave.angle.diff(x))
        if rate.has(x):
            spread = -1 / (2 * wave.exponent.diff(x, 2))
            if not all(end.is_infinite for end in ends) or work.varies(spread) or work.sign(spread) != 1:
                return None
            rest = wave._replace(exponent=sp.expand(wave.exponent + x**2 / (4 * spread)))
            mean = gaussian_mean(work, {rest: c}, x, sp.S.Zero, spread, ends)
            found = None if mean is None else 2 * sp.sqrt(sp.pi) * work.root(spread) * mean
        elif work.varies(sp.Tuple(rate, speed)):
            return None  # The formula would divide by zero somewhere in the domain.
        elif rate != 0 and speed != 0 and rate.has(sp.I) and work.is_zero(sp.expand(rate**2 + speed**2)):
            parts = (w._replace(exponent=sp.expand(w.exponent)) for w in as_exponentials(wave))
            own = zip(parts, as_exponentials(wave).values(), strict=True)
            found = _of_waves(work, {w: c * d for w, d in own}, x, ends)
        else:
            first, last = (_primitive_at(work, wave, rate, speed, x, end) for end in ends)
            found = c * (last - first)
        if found is None:
            return None
        total += found
    return total


def _primitive_at(
    work: Work, wave: Wave, rate: sp.Expr, speed: sp.Expr, x: sp.Symbol, end: sp.Expr
) -> sp.Expr:
    if end.is_infinite:
        work.require_positive(-sp.sign(end) * real_and_imaginary(rate)[0], "an integral of the data diverges")
        return sp.S.Zero
    size = sp.exp(short(wave.exponent.xreplace({x: end})))
    if rate == 0 and speed == 0:
        return size * swing(wave, {x: end}) * end ** (wave.power + 1) / (wave.power + 1)
    norm = sp.expand(rate**2 + speed**2) if rate != 0 and speed != 0 else (rate + speed) ** 2
    work.divide(norm)
    cosine, sine = (swing(wave._replace(is_sine=own), {x: end}) for own in (False, True))
    a, b, total = sp.Integer(not wave.is_sine), sp.Integer(wave.is_sine), sp.S.Zero
    for k in range(wave.power + 1):  # by parts
        a, b = (rate * a - speed * b) / norm, (speed * a + rate * b) / norm
        total += (-1) ** k * sp.ff(wave.power, k) * end ** (wave.power - k) * (a * cosine + b * sine)
    return size * total


def gaussian_mean(
    work: Work, waves: Waves, x: sp.Symbol, centre: sp.Expr, spread: sp.Expr, ends: Range
) -> sp.Expr | None:
    """The integral of waves that do not grow like exp(x**2) against the heat kernel.

    That is exp(-(x - centre)**2/(4*spread))/sqrt(4*pi*spread), and `spread` has no negative real part.
    """
    total, is_whole = sp.S.Zero, all(end.is_infinite for end in ends)
    for wave, c in waves.items():
        if wave.angle != 0 and not is_whole:
            return None  # The error function would have a complex argument.
        found = sp.Add(
            *(d * _moment(work, w, x, centre, spread, ends) for w, d in as_exponentials(wave).items())
        )
        if wave.angle != 0 and not sp.Tuple(wave.exponent, wave.angle, centre, spread).has(sp.I):
            found = tidied(
                sp.expand_mul(found.replace(sp.exp, _by_euler)), [*work.ranges, *centre.free_symbols]
            )
        total += c * found
    return total


def _by_euler(exponent: sp.Expr) -> sp.Expr:
    real, imaginary = (short(part) for part in real_and_imaginary(sp.expand(exponent)))
    return sp.exp(real) * (sp.cos(imaginary) + sp.I * sp.sin(imaginary))


def _moment(work: Work, wave: Wave, x: sp.Symbol, centre: sp.Expr, spread: sp.Expr, ends: Range) -> sp.Expr:
    """The product with the kernel is another such kernel, whose moments follow from a recurrence."""
    constant, slope, curvature = (wave.exponent.diff(x, k).xreplace({x: sp.S.Zero}) for k in range(3))
    stretch = 1 - 2 * curvature * spread
    if not stretch.is_number or stretch.has(sp.I):
        stretch = sp.expand(stretch)
    mean, width = (centre + 2 * slope * spread) / stretch, spread / stretch
    exponent = (curvature * centre**2 / 2 + slope * centre + slope**2 * spread) / stretch + constant
    low, high = (None if end.is_infinite else (end - mean) / (2 * sp.sqrt(width)) for end in ends)
    if low is None and high is None:
        moments = [sp.S.One]
    elif low is None or high is None:
        gap = mean - ends[1] if low is None else ends[0] - mean
        z = gap / (2 * sp.sqrt(width))
        is_large = not gap.has(sp.I) and work.order.known(work.anywhere(gap)) == -1
        moments = [1 - sp.erfc(sp.factor_terms(-z)) / 2 if is_large else sp.erfc(sp.factor_terms(z)) / 2]
    else:
        moments = [(sp.erf(high) - sp.erf(low)) / 2]
    for k in range(1, wave.power + 1):
        edges = (
            sign * end ** (k - 1) * sp.exp(-(z**2))
            for sign, end, z in zip((1, -1), ends, (low, high), strict=True)
            if z is not None
        )
        lower = 2 * width * (k - 1) * moments[k - 2]
        moments.append(mean * moments[-1] + lower + sp.sqrt(width / sp.pi) * sp.Add(*edges))
    return sp.exp(short(exponent)) * moments[-1] / sp.sqrt(stretch)
