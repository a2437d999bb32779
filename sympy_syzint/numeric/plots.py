"""A picture of an explicit answer: curves in one variable, and a map with a few profiles in two."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import sympy as sp
from matplotlib import pyplot

from ..errors import AccuracyWarning, InputError, warn
from .answers import Answer, Function, functions_of
from .scaled import Array
from .values import Values

_TOLERANCE = 2e-3  # The eye sees no more.
_LOST = 0.1  # A value with a larger error is not drawn.
_CURVE, _MAP, _PROFILES = 400, 81, 5  # points, points on each side, curves
_WINDOW = 4  # how far an infinite range is shown, if nothing suggests another length


def figure_of(answer: Answer, given: Any, times: Sequence[sp.Symbol], *, is_exact: bool) -> Any:
    """A variable in `given` has a number, at which it is fixed, or a pair, which is the range to show."""
    chosen = {v: given[v] for v in answer.variables if isinstance(given, Mapping) and v in given}
    values = Values.of({key: value for key, value in given.items() if key not in chosen} if chosen else given)
    functions = {
        u: f for u, f in functions_of(answer, values, _TOLERANCE, is_exact=is_exact).items() if u.args
    }
    shown = [v for v in answer.variables if v not in chosen or isinstance(chosen[v], tuple | list)]
    if not 1 <= len(shown) <= 2 or not functions:
        names = ", ".join(map(str, answer.variables))
        raise InputError(
            f"a picture shows one or two variables; fix the others of {names} by numbers in values"
        )
    shown.sort(key=lambda v: v in times)
    windows = {v: _window(answer, functions, v, chosen.get(v), values, is_time=v in times) for v in shown}
    fixed = {v: _number(chosen[v], values) for v in chosen if v not in shown}
    figure, axes = pyplot.subplots(
        len(functions),
        len(shown),
        squeeze=False,
        layout="constrained",
        figsize=(4.8 * len(shown) + 0.8, 3.6 * len(functions)),
    )
    for (unknown, function), row in zip(functions.items(), axes, strict=True):

        def at(points: Mapping[sp.Symbol, Array], function: Function = function) -> Array:
            whole = {**fixed, **points}
            found, relative, outside = function.with_errors(*(whole[v] for v in function.unknown.args))
            if np.mean(is_lost := ~(relative < _LOST) & ~outside) > 0.05:
                warn(
                    f"parts of {function.unknown} could not be computed, and are left blank", AccuracyWarning
                )
            found = np.where(is_lost, np.nan, found)
            return np.broadcast_to(found, np.broadcast_shapes(*map(np.shape, points.values())))

        _draw(row, at, unknown, windows)
    return figure


def _number(value: Any, values: Values) -> float:
    own = Values.of({sp.Dummy(): value}).numbers.popitem()[1].xreplace(values.numbers)
    if not own.is_number or not own.is_real:
        raise InputError(f"a variable must be given finite real numbers, and {value} is none")
    return float(own)


def _window(
    answer: Answer,
    functions: Mapping[sp.Expr, Function],
    v: sp.Symbol,
    pair: Any,
    values: Values,
    *,
    is_time: bool,
) -> tuple[float, float]:
    if pair is not None:
        if len(pair) != 2 or (ends := [_number(end, values) for end in pair])[0] >= ends[1]:
            raise InputError(f"the range of {v} must be a pair (low, high)")
        return ends[0], ends[1]
    owner = next((f for f in functions.values() if v in f.unknown.args), None)
    low, high = owner.ranges[owner.unknown.args.index(v)] if owner else (-np.inf, np.inf)
    length = _natural_length(owner, v) if owner else None
    length = length or (_WINDOW / 2 if is_time else _WINDOW)
    start = low if np.isfinite(low) else min(high, length) - (length if np.isfinite(high) else 2 * length)
    if np.isinf(low) and np.isfinite(high):
        start = high - length
    return start, high if np.isfinite(high) else (low + length if np.isfinite(low) else length)


def _natural_length(function: Function, v: sp.Symbol) -> float | None:
    """Three times the slowest decay in a series, or else its longest period."""
    x = function.symbols[function.unknown.args.index(v)]
    first = {n: a for node in function.expr.atoms(sp.Sum) for n, a, _ in node.limits}
    for kinds, turns in (((sp.exp,), 3), ((sp.sin, sp.cos), 2 * np.pi)):
        rates = (node.args[0].diff(x).xreplace(first) for node in function.expr.atoms(*kinds))
        if sizes := [abs(complex(rate)) for rate in rates if rate != 0 and rate.is_number]:
            return float(turns / min(sizes))
    return None


def _draw(
    axes: Sequence[Any], at: Any, unknown: sp.Expr, windows: Mapping[sp.Symbol, tuple[float, float]]
) -> None:
    x, *others = windows
    xs, name = (
        np.linspace(*windows[x], _CURVE),
        sp.latex(sp.Symbol(unknown.name)),
    )
    if not others:
        found = at({x: xs})
        for label, part in (("Re", np.real), ("Im", np.imag)) if np.iscomplexobj(found) else (("", np.real),):
            axes[0].plot(xs, part(found), label=f"{label} ${name}$")
        if np.iscomplexobj(found):
            axes[0].legend()
        axes[0].set(xlabel=f"${sp.latex(x)}$", ylabel=f"${name}$")
        return
    (y,) = others
    coarse, ys = (np.linspace(*windows[v], _MAP) for v in (x, y))
    found = at({x: coarse[np.newaxis, :], y: ys[:, np.newaxis]})
    label = f"$|{name}|$" if np.iscomplexobj(found) else f"${name}$"
    shown: Any = np.abs if np.iscomplexobj(found) else np.real
    finite = shown(found)[np.isfinite(found)]
    # A point source must not take the whole scale of colours.
    limits = np.percentile(finite, (0.2, 99.8)) if finite.size else (0, 1)
    mesh = axes[1].pcolormesh(
        coarse, ys, shown(found), shading="gouraud", vmin=limits[0], vmax=limits[1], rasterized=True
    )
    axes[1].figure.colorbar(mesh, ax=axes[1], label=label)
    axes[1].set(xlabel=f"${sp.latex(x)}$", ylabel=f"${sp.latex(y)}$")
    levels = windows[y][0] + (windows[y][1] - windows[y][0]) * np.linspace(0, 1, _PROFILES) ** 2
    for level, profile in zip(levels, at({x: xs[np.newaxis, :], y: levels[:, np.newaxis]}), strict=True):
        axes[0].plot(xs, shown(profile), label=f"${sp.latex(y)} = {level:.3g}$")
    axes[0].legend(fontsize="small")
    axes[0].set(xlabel=f"${sp.latex(x)}$", ylabel=label)
