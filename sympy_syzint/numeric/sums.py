"""Infinite series, summed to a tolerance at each point.

The terms are taken in shells that double. A point is done when a shell is negligible. Otherwise the series
is summed with a smooth taper, which converges quickly wherever the sum is smooth, however slowly the terms
fall. At a kink its error goes with the inverse powers of the number of terms, and is extrapolated away.
"""

from __future__ import annotations

import numpy as np
import sympy as sp
from scipy.special import erfc

from ..eigenvalues import nth_root
from ..errors import UnsupportedError
from .scaled import Array, Scaled
from .task import Points, Task, chosen

_FIRST = 8  # terms in each index, in the first shell
_MAX_TERMS = (2**16, 2**9, 2**6)  # in each index, by the number of infinite ones
_SAMPLES = 200  # points at which the speed of an oscillation in the data is measured
_STEEP = 64  # A shell that is so much larger than the last one is still on the way to a peak.
_AHEAD = (256, 32, 16)  # terms in each index that are looked at first, by the number of infinite ones
_STEEPNESS = 12  # of the taper, which is then 1 at its start and 0 at its end to the last digit
_NOISE = 1e-5  # of the terms without their oscillation, below which no accuracy is sought


def summed(task: Task, node: sp.Sum, points: Points, count: int) -> Scaled:
    if sp.Tuple(*(limit[1:] for limit in node.limits)).free_symbols or any(
        a.is_infinite for _, a, _ in node.limits
    ):
        raise UnsupportedError(f"the range of {node} must start at a number, and end at one or at oo")
    endless = [n for n, _, last in node.limits if last.is_infinite]
    most = _MAX_TERMS[min(len(endless), 3) - 1] if endless else _FIRST
    sizes = _FIRST * 2 ** np.arange(int(np.log2(most // _FIRST)) + 1)
    least = 4 * max((_last_feature(task, node, n) for n in endless), default=0)
    least = max(least, _last_rise(task, node, points, count) if endless else 0)
    tapered, plain = np.zeros((len(sizes), count), complex), np.zeros(count, complex)
    value, error, noise = np.zeros(count, complex), np.full(count, np.inf), np.zeros(count)
    active, scale, before = np.arange(count), 0.0, np.zeros(count)
    for level, size in enumerate(sizes):
        indices, offsets = _shell(node, int(size) // 2 if level else 0, int(size))
        if level and (not active.size or (level > 1 and task.work < offsets.shape[1] * active.size)):
            break
        shell, own = np.zeros(active.size), chosen(points, active)
        for block in task.blocks(offsets.shape[1], active.size):
            at = own | {n: k[block, np.newaxis] for n, k in indices.items()}
            shape = (offsets[:, block].shape[1], active.size)
            terms, errors = (np.broadcast_to(e, shape) for e in task.value(node.function, at).plain())
            weights = np.prod(
                erfc(_STEEPNESS * (offsets[:, None, block] / sizes[level:, None] - 0.5)) / 2, axis=0
            )
            tapered[level:, active] += weights @ terms
            plain[active] += terms.sum(axis=0)
            shell += np.abs(terms).sum(axis=0)
            noise[active] += np.sqrt((errors**2).sum(axis=0))
        if not endless:
            return Scaled(_real_if_it_is(plain), None, noise)
        is_rising, before[active] = shell > _STEEP * before[active], shell
        if not level:
            task.floor = max(
                task.floor,
                _NOISE * _envelope(task, node, chosen(points, active[:: 1 + count // 50]), indices),
            )
            continue
        found, gap = _best(plain[active], shell, tapered[: level + 1, active])
        # A later shell may be worse, if its own integrals are beyond the work that is left.
        gap = np.where((size < least) | (is_rising & (shell > 1e-6 * np.abs(found))), np.inf, gap)
        is_better = ~(gap + noise[active] > 4 * error[active]) | ~(noise[active] > gap)
        value[active[is_better]] = found[is_better]
        error[active[is_better]] = (gap + noise[active])[is_better]
        scale = max(task.floor, np.max(np.abs(value[np.isfinite(value)]), initial=0))
        active = active[(gap > np.maximum(task.tolerance * scale / 4, noise[active])) & np.isfinite(found)]
    return Scaled(_real_if_it_is(value), None, error)


def _real_if_it_is(value: Array) -> Array:
    return value if np.any(value.imag) else value.real


def _best(plain: Array, shell: Array, tapered: Array) -> tuple[Array, Array]:
    """Of the plain sum, the tapered one and its extrapolations, the one that has changed least."""
    values, gaps, last = [plain], [shell], np.abs(tapered[-1] - tapered[-2])
    if len(tapered) > 2:
        # Changes that double with the terms come from a jump nearby, which is not resolved yet.
        is_near = (last > 1.7 * np.abs(tapered[-2] - tapered[-3])) & (
            last > 1e-13 * np.maximum(np.abs(plain), shell)
        )
    for order in range(1, 6):
        if len(tapered) < 3:
            break
        # One small change may be an accident, so the one before counts a little too.
        gap = np.abs(tapered[-1] - tapered[-2]) + (0.005 if order == 1 else 0.05) * np.abs(
            tapered[-2] - tapered[-3]
        )
        # Extrapolation gives the value on a kink. The distance from that shows only as this mean.
        gaps.append(
            np.where(is_near, np.inf, gap if order == 1 else np.maximum(gap, 2 * np.sqrt(gap * last)))
        )
        values.append(tapered[-1])
        tapered = (2**order * tapered[1:] - tapered[:-1])[-7:] / (2**order - 1)
    best, columns = np.argmin(np.nan_to_num(gaps, nan=np.inf), axis=0), np.arange(len(plain))
    return np.array(values)[best, columns], np.array(gaps)[best, columns]


def _shell(node: sp.Sum, inner: int, outer: int) -> tuple[dict[sp.Symbol, Array], Array]:
    """The indices of which some infinite one is at least `inner` beyond its start, and none `outer`.

    The second array has the distance from the start, for each infinite index.
    """
    axes = [np.arange(outer if last.is_infinite else int(last - first) + 1) for _, first, last in node.limits]
    grid = np.array([axis.ravel() for axis in np.meshgrid(*axes, indexing="ij")], float)
    endless = np.array([bool(last.is_infinite) for _, _, last in node.limits])
    grid = grid[:, grid[endless].max(axis=0, initial=0) >= inner]
    return {n: row + int(first) for (n, first, _), row in zip(node.limits, grid, strict=True)}, grid[endless]


def _envelope(task: Task, node: sp.Sum, points: Points, indices: Points) -> float:
    """The size of the first terms, without the factors that vanish at some points."""
    waves = (f for f in node.function.atoms(sp.sin, sp.cos, sp.besselj) if f.has(*points))
    outside = {f: sp.S.One for f in waves if not f.free_symbols - {*points, *indices}}
    at = {**points, **{n: k[:, np.newaxis] for n, k in indices.items()}}
    sizes = np.abs(task.value(node.function.xreplace(outside), at).value)
    return float(np.max(sizes[np.isfinite(sizes)], initial=0))


def _last_rise(task: Task, node: sp.Sum, points: Points, count: int) -> int:
    """How many terms it takes to get past a gap in the first ones, as seen at a few points."""
    extremes = [pick(own) for own in points.values() for pick in (np.argmin, np.argmax)]
    own = chosen(points, np.unique([*extremes, count // 3, count // 2]))
    most = _AHEAD[min(sum(bool(last.is_infinite) for _, _, last in node.limits), 3) - 1]
    indices, offsets = _shell(node, 0, max(most // (4 if node.has(sp.Integral) else 1), 2 * _FIRST))
    found = task.value(node.function, own | {n: k[:, np.newaxis] for n, k in indices.items()}).plain()
    terms, errors = (
        np.nan_to_num(
            np.abs(np.broadcast_to(e, (offsets.shape[1], np.shape(found[0])[-1] if np.ndim(found[0]) else 1)))
        )
        for e in found
    )
    levels = np.ceil(np.log2(np.maximum(offsets.max(axis=0) + 1, _FIRST) / _FIRST))
    shells = np.array([np.maximum(terms - 3 * errors, 0)[levels == k].sum(axis=0) for k in np.unique(levels)])
    rises = (shells[1:] > 8 * shells[:-1]) & (shells[1:] > task.tolerance * shells.max() / 4)
    return int(2 * _FIRST * 2 ** (np.max(np.nonzero(rises)[0]) + 1)) if np.any(rises) else 0


def _last_feature(task: Task, node: sp.Sum, n: sp.Symbol) -> float:
    """An index up to which the terms may rise, as they do at a resonance or for data that oscillates."""
    rough = node.function.replace(nth_root, lambda k, _: sp.pi * k)
    others, found = {k: sp.S.One for k in node.variables if k != n}, [0.0]
    for base in (
        p.base.xreplace(others) for p in rough.atoms(sp.Pow) if not (p.exp.is_Integer and p.exp > 0)
    ):
        if base.is_Add and base.free_symbols == {n} and base.is_polynomial(n):
            roots = np.roots([complex(c) for c in sp.Poly(base, n).all_coeffs()])
            found += [abs(root) for root in roots if abs(root.imag) < abs(root.real) / 2]
    for integral in node.function.atoms(sp.Integral):
        ranges = {s: ends for s, *ends in integral.limits if all(e.is_number and e.is_finite for e in ends)}
        for wave in integral.function.atoms(sp.sin, sp.cos, sp.exp):
            if len(wave.free_symbols) == 1 and (s := next(iter(wave.free_symbols))) in ranges:
                places = np.linspace(float(ranges[s][0]), float(ranges[s][1]), _SAMPLES)
                angle = task.value(wave.args[0], {s: places}).value
                turns = np.abs(np.diff(np.imag(angle) if isinstance(wave, sp.exp) else np.real(angle)))
                found.append(_SAMPLES * np.max(turns[np.isfinite(turns)], initial=0) / np.pi)
    return max(found)
