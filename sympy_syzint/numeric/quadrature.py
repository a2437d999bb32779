"""Definite integrals at many points at once, by the double exponential rule.

The range is cut at each jump and at each peak, and the rule crowds its nodes towards the cuts. So it finds a
kernel however narrow that is, and takes integrable singularities.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
import sympy as sp

from ..field.undefined_functions import outermost
from .scaled import Array, Scaled
from .task import Points, Task, chosen

_REACH = 4  # of the rule's own variable; the outermost nodes lie within 1e-37 of a cut
# Nodes for each unit of that variable. With nested grids a fast oscillation would fool two rules alike.
_DENSITIES = (10, 17, 29, 47, 79, 131, 211, 347, 563, 919, 1487, 2411, 3907, 6323)
_EDGE = 2.9  # Beyond this the nodes meet a cut within rounding, and a value that is not finite counts as 0.
_BLIND = 1e-13


def integrated(task: Task, node: sp.Integral, points: Points, count: int) -> Scaled:
    integrand, s, ends = outermost(node)
    low, high = (np.broadcast_to(task.value(end, points).value, count) for end in ends)
    if np.iscomplexobj(low) or np.iscomplexobj(high):  # The path is the straight line.
        along = (ends[1] - ends[0]) * integrand.xreplace({s: ends[0] + s * (ends[1] - ends[0])})
        return integrated(task, sp.Integral(along, (s, 0, 1)), points, count)
    sign, low, high = np.where(high < low, -1, 1), np.minimum(low, high), np.maximum(low, high)
    cuts = [task.value(cut, points).value for cut in _cuts(integrand, s) if cut.free_symbols <= points.keys()]
    cuts = [np.real(np.where((np.imag(cut) == 0) & np.isfinite(cut), cut, 0)) for cut in cuts]
    cuts += [0.0] * bool(not cuts and np.any(np.isinf(low) & np.isinf(high)))
    edges = np.sort([low, *(np.clip(cut, low, high) for cut in cuts), high], axis=0)
    value, size, noise = np.zeros(count, complex), np.zeros(count), np.zeros(count)
    error, shift, active = np.full(count, np.inf), np.zeros(count), np.arange(count)
    for level, density in enumerate(_DENSITIES):
        steps = np.arange(-_REACH * density, _REACH * density + 1) / density
        if not active.size or (level > 2 and task.work < steps.size * (len(edges) - 1) * active.size):
            break
        for block in task.blocks(active.size, steps.size * (len(edges) - 1)):
            own = active[block]
            nodes, weights, is_edge = _rule(steps, edges[:, own])
            found = task.value(integrand, chosen(points, own) | {s: nodes})
            if not level and found.exponent is not None:
                exponents = np.broadcast_to(found.exponent, nodes.shape)
                is_felt = (weights > 0) & np.isfinite(exponents) & (found.size != 0) & np.isfinite(found.size)
                shift[own] = np.nan_to_num(np.where(is_felt, exponents, -np.inf).max(axis=0), neginf=0.0)
            terms, errors = (
                e * weights / density for e in found.plain(shift[own] if np.any(shift[own]) else 0.0)
            )
            is_idle = (weights == 0) | (is_edge & ~np.isfinite(terms))
            if found.exponent is not None:  # So small a factor outweighs one that SciPy cannot compute.
                is_idle |= found.exponent < shift[own] - 1000
            terms, errors = (
                np.where(is_idle, 0, terms),
                np.where(is_idle | ~np.isfinite(errors) & is_edge, 0, errors),
            )
            before, value[own] = value[own], terms.sum(axis=0)
            size[own], noise[own] = np.abs(terms).sum(axis=0), errors.sum(axis=0)
            # What the outermost nodes still feel is the measure of a tail that the rule has cut off.
            tails = np.abs(terms[np.tile(np.abs(steps) > _REACH - 0.2, len(edges) - 1)]).sum(axis=0)
            error[own] = np.abs(value[own] - before) + tails
        if level > 1:
            wanted = max(task.tolerance / 30, _BLIND) * size[active] + 3 * noise[active]
            active = active[(error[active] > wanted) & np.isfinite(value[active])]
    value = sign * (value if np.any(value.imag) else value.real)
    return Scaled(value, shift if np.any(shift) else None, error + noise)


def _rule(steps: Array, edges: Array) -> tuple[Array, ...]:
    """The nodes and weights between each two edges, a column for each point, and which are outermost."""
    t, low, high = steps[np.newaxis, :, np.newaxis], edges[:-1, np.newaxis], edges[1:, np.newaxis]
    u, slope = np.pi / 2 * np.sinh(t), np.pi / 2 * np.cosh(t)
    near = (high - low) / (1 + np.exp(2 * np.abs(u)))
    nodes, weights = np.where(t < 0, low + near, high - near), (high - low) * slope / (2 * np.cosh(u) ** 2)
    if np.any(np.isinf(edges)):
        is_open = np.isinf(low) | np.isinf(high)
        nodes = np.where(is_open, np.where(np.isinf(high), low + np.exp(u), high - np.exp(u)), nodes)
        weights = np.where(is_open, slope * np.exp(u), weights)
    is_edge = np.broadcast_to(np.abs(t) > _EDGE, nodes.shape) | (nodes == low) | (nodes == high)
    return tuple(
        np.reshape(own, (-1, edges.shape[1]))
        for own in (nodes, np.broadcast_to(weights, nodes.shape), is_edge)
    )


@lru_cache(maxsize=256)
def _cuts(integrand: sp.Expr, s: sp.Symbol) -> list[sp.Expr]:
    """Where the integrand may jump, have a kink or peak, as far as that is at a zero of something simple."""
    jumps = [node.args[0] for node in integrand.atoms(sp.Heaviside, sp.Abs, sp.sign)]
    jumps += [node.lhs - node.rhs for node in integrand.atoms(sp.Rel)]
    jumps += [a - b for node in integrand.atoms(sp.Max, sp.Min) for a in node.args for b in node.args]
    peaks = [node.args[0] for node in integrand.atoms(sp.exp, sp.log)]
    peaks += [node.base for node in integrand.atoms(sp.Pow) if not (node.exp.is_Integer and node.exp > 0)]
    slopes = [g.diff(s) for g in peaks if g.has(s) and g.is_polynomial(s) and not g.diff(s, 2).has(s)]
    centres = [
        node.args[0] for node in integrand.atoms(sp.airyai, sp.cosh, sp.sech, sp.tanh, sp.erf, sp.erfc)
    ]
    every = (zero for g in (*jumps, *slopes, *centres) for zero in _zeros(g, s))
    return sorted(set(every), key=sp.default_sort_key)


def _zeros(g: sp.Expr, s: sp.Symbol) -> Iterator[sp.Expr]:
    if moduli := sorted((node for node in g.atoms(sp.Abs) if node.has(s)), key=sp.default_sort_key):
        for sign in (1, -1):
            yield from _zeros(g.xreplace({moduli[0]: sign * moduli[0].args[0]}), s)
    elif g.has(s) and g.is_polynomial(s) and not g.diff(s, 2).has(s):
        c, b, a = (g.diff(s, k).xreplace({s: sp.S.Zero}) for k in range(3))
        yield from [-c / b] if a == 0 else ((sign * sp.sqrt(b * b - 2 * a * c) - b) / a for sign in (1, -1))
    elif isinstance(g, sp.Add) and len(inner := [f for f in g.atoms(sp.exp, sp.log) if f.has(s)]) == 1:
        mark = sp.Dummy()
        if not (plain := g.xreplace({inner[0]: mark})).has(s):
            for level in _zeros(plain, mark):
                yield from _zeros(inner[0].args[0] - inner[0].inverse()(level), s)
