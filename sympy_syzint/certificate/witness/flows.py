"""The witness for flows: it integrates the vector field numerically, and follows the formula along."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from itertools import product
from math import inf

import sympy as sp

from .functions import Number
from .graph import CannotEvaluate, parts
from .point import TRIALS, Point, precision
from .reading import Expressions
from .region import may_branch
from .verdict import BAD_POINT, Finding

State = list[Number]
Speed = Callable[[State], State]

_BITS = 80
_SCALES = (1, 15, -15, 400, -400)  # of the starting points; a field with roots may change its branch far out
# Steps of the parameter, for a field that is not fast. They grow for as long as the field lets them.
_FIRST_STEP, _LONGEST_STEP, _SHORTEST_STEP, _MAX_STEPS = 0.02, 0.5, 2e-3, 50
# A step counts if halving it changes the result by less than the first share of the way. The formula must
# then agree with it to the second share.
_TRUSTED, _TOLERANCE = 1e-4, 1e-2
_NEAR = 0.2  # the parameter up to which each coordinate is judged by itself
_NOISE = 1e-9  # of the fastest coordinate's way


def check_flow(
    expressions: Expressions,
    components: Mapping[sp.Symbol, sp.Expr],
    images: Mapping[sp.Symbol, sp.Expr],
    eps: sp.Symbol,
    conjugates: Mapping[sp.Symbol, sp.Symbol],
) -> Finding:
    """The finding is local if the formula holds near a point with small positive coordinates only."""
    read = expressions.read
    xs, speeds = [read(x) for x in components], [read(c) for c in components.values()]
    formula, time = [read(images[x]) for x in components], read(eps)
    is_real = not conjugates and not any(
        c.has(sp.I) or any(s.is_real is False for s in c.free_symbols) for c in components.values()
    )
    # The witness evaluates integrals by a fixed rule, which serves on short intervals only.
    far = 0.7 if any(image.has(sp.Integral) for image in images.values()) else inf
    failure, holds_near = None, False
    with precision(_BITS) as mp:
        scales = _SCALES if any(map(may_branch, parts(*speeds))) else _SCALES[:1]
        starts = [(scale, trial) for scale in scales for trial in (range(TRIALS) if scale == 1 else (0, 3))]
        for (scale, trial), sign in product(starts, (1, -1)):
            point = Point(expressions, mp, trial)
            point = point.moved(
                {x: point(x) * scale for x, s in zip(xs, components, strict=True) if _may(s, scale)}
            )
            for x, partner in conjugates.items():
                z = mp.mpc(point(read(x)), point(read(partner)))
                point = point.moved({read(x): z, read(partner): z.conjugate()})

            def speed(state: State, point: Point = point) -> State:
                moved = point.moved(dict(zip(xs, state, strict=True)))
                values = [moved(node) for node in speeds]
                if not all(map(mp.isfinite, values)) or (is_real and any(map(_is_complex, values))):
                    raise ArithmeticError
                return values

            def image(value: float, point: Point = point) -> State:
                moved = point.moved({time: mp.mpf(value)})
                return [moved(node) for node in formula]

            with suppress(*BAD_POINT):
                start = [point(x) for x in xs]
                unit = 1 / max(1, float(max(map(abs, speed(start))) / (10 + 10 * max(map(abs, start)))))
                reached, fails = _follow(speed, image, start, sign * far, unit)
                holds_near |= abs(reached) > _FIRST_STEP * unit or (reached != 0 and not fails)
                if fails and failure is None:
                    place = (f"{x.name} = {mp.nstr(v, 3)}" for x, v in zip(components, start, strict=True))
                    failure = f"it fails at {', '.join(place)}, with the parameter {reached:.3g}"
            if failure and holds_near:
                break
    if failure is None and not holds_near:
        raise CannotEvaluate("too few sample points gave stable values")
    return Finding(True) if failure is None else Finding(False, failure, is_local=holds_near)


def _may(symbol: sp.Symbol, scale: int) -> bool:
    """Whether the symbol's assumptions allow a sample value to be scaled so."""
    return scale > 0 or not (symbol.is_nonnegative or symbol.is_nonpositive)


def _is_complex(value: Number) -> bool:
    return bool(abs(value.imag) > 1e-12 * abs(value))


def _follow(
    speed: Speed, image: Callable[[float], State], state: State, end: float, unit: float
) -> tuple[float, bool]:
    """How far the orbit was followed, and whether the formula left it there. It ends at a singularity.

    For a fast field the `unit` of the steps is less than 1.
    """
    value, step, sign = 0.0, _FIRST_STEP * unit, 1 if end > 0 else -1
    is_bounded = abs(end) < inf  # The formula then has an integral, whose rule fails near a singularity.
    for _ in range(_MAX_STEPS):
        if step < _SHORTEST_STEP * max(unit, abs(value) / 10) or abs(value) > abs(end):
            break
        try:
            rough = runge_kutta(speed, state, sign * step)
            fine = runge_kutta(speed, runge_kutta(speed, state, sign * step / 2), sign * step / 2)
        except BAD_POINT:
            if is_bounded:
                break
            step /= 4
            continue
        way = _distance(fine, state) + 1e-12 * (1 + max(map(abs, state)))
        noise = _NOISE * way + 1e-12 * (1 + max(map(abs, state)))
        if _distance(rough, fine) > _TRUSTED * way:
            if is_bounded and value:
                break
            step /= 2
            continue
        value += sign * step
        start, state, step = state, image(value), min(2 * step, max(_LONGEST_STEP, abs(value) / 2))
        # Each coordinate is judged by its own way, or a fast one would hide the sign of a slow one.
        # That is done for short steps only, since both values of a long one can be wrong alike.
        if _distance(state, fine) > _TOLERANCE * way or (
            abs(value) <= _NEAR * unit
            and any(
                abs(new - good) > _TOLERANCE * abs(good - old) + 10 * abs(good - poor) + noise
                for old, poor, good, new in zip(start, rough, fine, state, strict=True)
            )
        ):
            return value, True
    return value, False


def _distance(left: Sequence[Number], right: Sequence[Number]) -> Number:
    return max(abs(a - b) for a, b in zip(left, right, strict=True))


def runge_kutta(speed: Speed, state: State, step: float) -> State:
    slopes = [speed(state)]
    for share in (0.5, 0.5, 1):
        slopes.append(speed([x + share * step * k for x, k in zip(state, slopes[-1], strict=True)]))
    return [x + step * (a + 2 * b + 2 * c + d) / 6 for x, a, b, c, d in zip(state, *slopes, strict=True)]
