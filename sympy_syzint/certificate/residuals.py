"""Computes what an equation or a datum leaves of a series or an integral, at a few points of the domain."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import product
from math import comb

import numpy as np
import sympy as sp

from ..budget import Budget
from ..expressions.restriction import Singular
from ..numeric.evaluator import evaluated
from ..numeric.scaled import Array
from ..numeric.values import Values, evaluable, has_kernel
from ..shortcuts import differentiated
from .fitted import Answer
from .relations import Relation, Slope, left_of

_POINTS, _WORK = 9, 4e6
_TOLERANCE, _MARGIN = 1e-6, 2e-4  # of the evaluation, and of a residual beside the size of its terms
_DISTANCES = (1e-11, 1e-6, 1e-4)  # from a face, at which a kernel is tried
_STEPS = (0.012, 0.006)


class Residuals:
    def __init__(
        self,
        answer: Answer,
        model: Mapping[sp.Symbol, sp.Expr],
        functions: Mapping[type, sp.Lambda],
        budget: Budget,
    ) -> None:
        self.budget, self.given = budget, Values(dict(model), dict(functions))
        self.values = {u: self._plain(value) for u, value in answer.values.items()}
        self.ranges = {v: tuple(float(self._plain(end)) for end in ends) for v, ends in answer.domain.items()}
        chance = np.random.default_rng(0)
        shares = (
            0.07 + 0.86 * (chance.permutation(_POINTS) + chance.random(_POINTS)) / _POINTS
            for _ in self.ranges
        )
        self.points = {v: self._inside(v, own) for v, own in zip(self.ranges, shares, strict=True)}
        whole = sp.Tuple(*self.values.values())
        self.has_kernel = has_kernel(whole, self.ranges)

    def _plain(self, expr: sp.Expr) -> sp.Expr:
        return evaluable(self.given.put_in(expr))

    def _inside(self, v: sp.Symbol, shares: Array) -> Array:
        low, high = self.ranges[v]
        if np.isinf(low):
            return 4 * shares - 2 if np.isinf(high) else high - 2 * shares
        return low + shares * (2 if np.isinf(high) else high - low)

    def _at(
        self, expr: sp.Expr, points: Mapping[sp.Symbol, Array], tolerance: float = _TOLERANCE
    ) -> tuple[Array, Array]:
        return evaluated(expr, points, tolerance, self.budget, _WORK)[:2]

    def vanish(self, relation: Relation) -> bool | None:
        """False if the relation fails at a point with a stable value. None if too few points have one."""
        slopes = [
            s._replace(
                coefficient=self._plain(s.coefficient), place={v: self._plain(e) for v, e in s.place.items()}
            )
            for s in relation.slopes
        ]
        relation = Relation(relation.expr, slopes, self._plain(relation.source))
        source = self._at(relation.source, self.points)[0]
        try:
            if self.has_kernel or any(end.is_infinite for s in slopes for end in s.place.values()):
                raise Singular
            left = self.budget.watching(lambda: left_of(relation, self.values, list(self.ranges)))
            wrapped = (
                (sp.Sum if limits[0][0].is_integer else sp.Integral)(e, *limits) if limits else e
                for limits, e in left.items()
            )
            parts = [self._at(evaluable(e), self.points) for e in wrapped]
        except Singular:
            parts = [(source, np.zeros(_POINTS)), *map(self._slope, slopes)]
        sizes = [source, *(value for value, _ in parts)]
        if not np.any(np.nan_to_num(source)):  # Then nothing but the solution gives a scale.
            sizes += [self._at(s.coefficient * self.values[s.unknown], self.points, 1e-2)[0] for s in slopes]
        scale = np.max(np.abs(np.nan_to_num(sizes, posinf=0, neginf=0)))
        residual, error = np.abs(sum(value for value, _ in parts)), sum(own for _, own in parts)
        is_stable = np.isfinite(residual) & (error <= 5 * _MARGIN * scale)
        if np.any(is_stable & (residual > _MARGIN * scale + 20 * error)):
            return False
        return True if np.count_nonzero(is_stable) > _POINTS / 2 else None

    def _slope(self, slope: Slope) -> tuple[Array, Array]:
        """One term by itself, extrapolated from two distances to the face or two steps of a difference."""
        value, weight = self.values[slope.unknown], self._at(slope.coefficient, self.points)[0]
        if not slope.place:
            (rough, _), (fine, error) = (
                self._differences(value, slope.by, step, self.points) for step in _STEPS
            )
            return weight * (4 * fine - rough) / 3, np.abs(weight) * (np.abs(fine - rough) / 50 + error)
        own, found = evaluable(differentiated(value, slope.by)), []
        for distance in _DISTANCES:
            (rough, _), (fine, error) = (
                self._at(own, self.points | self._near(slope.place, k * distance)) for k in (2, 1)
            )
            found.append(
                (weight * (2 * fine - rough), np.abs(weight) * (2 * np.abs(fine - rough) + 3 * error))
            )
            if np.median(found[-1][1]) < 1e-5 * np.max(np.abs(found[-1][0])):
                break
        else:  # The derivative of an integrand may have no value at the end of its range.
            places = (self.points | self._near(slope.place, k * _STEPS[1] / 10) for k in (2, 1))
            (rough, _), (fine, error) = (
                self._differences(value, slope.by, _STEPS[1] / 10, own) for own in places
            )
            found.append(
                (weight * (2 * fine - rough), np.abs(weight) * (np.abs(fine - rough) / 20 + 3 * error))
            )
        return min(found, key=lambda pair: np.median(np.nan_to_num(pair[1], nan=np.inf)))

    def _near(self, place: Mapping[sp.Symbol, sp.Expr], distance: float) -> dict[sp.Symbol, Array]:
        found = {}
        for v, end in place.items():
            side = 1 if float(end) == self.ranges[v][0] else -1
            own = (
                -side / distance
                if end.is_infinite
                else float(end) + side * distance * max(1, abs(float(end)))
            )
            found[v] = np.full(_POINTS, own)
        return found

    def _differences(
        self, value: sp.Expr, by: tuple[sp.Symbol, ...], step: float, points: Mapping[sp.Symbol, Array]
    ) -> tuple[Array, Array]:
        """A central difference, since the derivative of a singular integral is not that of its integrand."""
        orders = {v: by.count(v) for v in self.ranges}
        steps = {v: step * min(1, high - low) for v, (low, high) in self.ranges.items()}
        stencil = list(product(*(range(k + 1) for k in orders.values())))
        weights = np.array(
            [
                np.prod(
                    [
                        (-1) ** j * comb(k, j) / steps[v] ** k
                        for j, (v, k) in zip(js, orders.items(), strict=True)
                    ]
                )
                for js in stencil
            ]
        )
        moved = {
            v: points[v] + steps[v] * (orders[v] / 2 - np.array(column)[:, np.newaxis])
            for v, column in zip(orders, zip(*stencil, strict=True), strict=True)
        }
        found, errors = self._at(value, moved, 1e-10)
        return weights @ found, np.abs(weights) @ errors
