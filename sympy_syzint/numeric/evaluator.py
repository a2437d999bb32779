"""The value of an expression on arrays, with its error."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cache

import numpy as np
import sympy as sp

from ..budget import Budget
from ..eigenvalues import nth_root, zeros_of
from .functions import applied, pointwise
from .quadrature import integrated
from .scaled import Array, Scaled, power, product, total
from .sums import summed
from .task import Points, Task

_DEAR = 500  # the work for a value that is computed by itself
_RELATIONS = {
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
    "==": np.equal,
    "!=": np.not_equal,
}


def evaluated(
    expr: sp.Expr, points: Points, tolerance: float, budget: Budget | None = None, work: float = 6e7
) -> tuple[Array, Array, float]:
    """The values, their errors, and a size below which a series is only noise. `work` bounds the terms."""
    evaluator = _Evaluator(tolerance, budget or Budget(), work)
    with np.errstate(all="ignore"):
        value, error = evaluator.value(expr, points).plain()
    shape = np.broadcast_shapes(*(np.shape(own) for own in points.values()))
    return (
        np.array(np.broadcast_to(value, shape)),
        np.array(np.broadcast_to(error, shape)),
        evaluator.task.floor,
    )


class _Evaluator:
    def __init__(self, tolerance: float, budget: Budget, work: float) -> None:
        self.task = Task(self.value, tolerance, budget, work)
        self._symbols = cache(lambda node: sorted(node.free_symbols, key=sp.default_sort_key))
        self._curve = cache(lambda f: sp.lambdify(f.variables, f.expr, ["scipy", "numpy"]))
        self._constants: dict[sp.Expr, Scaled] = {}

    def value(self, expr: sp.Expr, points: Points) -> Scaled:
        @cache
        def visit(node: sp.Expr) -> Scaled:
            if node in points:
                return Scaled(points[node])
            if self._symbols(node):
                return self._compute(node, visit, points)
            if node not in self._constants:
                is_slow = node.has(sp.Sum, sp.Integral, nth_root)
                self._constants[node] = self._compute(node, visit, {}) if is_slow else _number(node)
            return self._constants[node]

        return visit(expr)

    def _compute(self, node: sp.Expr, visit: Callable[[sp.Expr], Scaled], points: Points) -> Scaled:
        if node.is_Add:
            return total(list(map(visit, node.args)))
        if node.is_Mul:
            found = product(list(map(visit, node.args)))
            for step in (visit(arg).size for arg in node.args if isinstance(arg, sp.Heaviside)):
                # Before a step, its factor need have no value.
                found = Scaled(*(None if own is None else np.where(step == 0, 0, own) for own in found))
            return found
        if node.is_Pow:
            return power(visit(node.base), visit(node.exp).value)
        if isinstance(node, sp.Piecewise):
            masks = [_truth(condition, visit) for _, condition in node.args]
            values, errors = zip(*(visit(piece).plain() for piece, _ in node.args), strict=True)
            return Scaled(np.select(masks, values, np.nan), None, np.select(masks, errors))
        if isinstance(node, sp.Sum | sp.Integral | nth_root):
            return self._at_distinct_points(node, points)
        if isinstance(node, sp.log) and len(node.args) == 1:
            size, exponent, error = visit(node.args[0])
            found = Scaled(np.emath.log(size) + (0 if exponent is None else exponent))
            return found if error is None else found._replace(error=error / np.abs(size))
        if isinstance(node, sp.Function | sp.Max | sp.Min) and all(
            isinstance(arg, sp.Expr) for arg in node.args
        ):
            args = [visit(arg) for arg in node.args]
            if (own := applied(node.func, [arg.value for arg in args])) is not None:
                if not node.has(sp.Sum, sp.Integral):
                    return own
                return own._replace(error=sum(arg.plain()[1] for arg in args) * (1 + np.abs(own.size)))
        return self._at_distinct_points(node, points)

    def _at_distinct_points(self, node: sp.Expr, points: Points) -> Scaled:
        """What is dear is computed once for each distinct point, and its helpers see only flat arrays."""
        symbols = self._symbols(node)
        arrays = np.broadcast_arrays(*(points[s] for s in symbols))
        codes = np.zeros(arrays[0].size if arrays else 1, int)
        for s, array in zip(symbols, arrays, strict=True):
            kinds, own = np.unique(points[s], return_inverse=True)
            own = np.broadcast_to(own.reshape(np.shape(points[s])), array.shape).ravel()
            codes = np.unique(codes * len(kinds) + own, return_inverse=True)[1]
        _, first, back = np.unique(codes, return_index=True, return_inverse=True)
        flat = {s: array.ravel()[first] for s, array in zip(symbols, arrays, strict=True)}
        if isinstance(node, sp.Sum | sp.Integral):
            found = (summed if isinstance(node, sp.Sum) else integrated)(self.task, node, flat, len(first))
        elif isinstance(node, nth_root):
            found = Scaled(self._roots(node, flat, len(first)))
        else:
            self.task.work -= _DEAR * len(first)
            found = Scaled(self.task.budget.watching(lambda: pointwise(node, flat)))
        shape = arrays[0].shape if arrays else ()
        return Scaled(
            *(
                None if own is None else np.broadcast_to(own, first.shape)[back].reshape(shape)
                for own in found
            )
        )

    def _roots(self, node: nth_root, points: Mapping[sp.Symbol, Array], count: int) -> Array:
        numbers = np.broadcast_to(self.value(node.args[0], points).value, count).astype(int)
        symbols, found = self._symbols(node.args[1]), np.zeros(count)
        keys = np.array([points[s] for s in symbols]).reshape(len(symbols), count).T
        for key in {tuple(row) for row in keys}:
            self.task.budget.check_time()
            chosen = np.all(keys == key, axis=1)
            curve = node.args[1].xreplace({s: sp.Rational(k) for s, k in zip(symbols, key, strict=True)})
            fast = self._curve(curve)
            roots = zeros_of(curve, numbers[chosen].max(), lambda z, fast=fast: float(np.real(fast(z))))  # type: ignore[misc]
            found[chosen] = np.array(roots)[numbers[chosen] - 1]
            self.task.work -= _DEAR * np.count_nonzero(chosen)
        return found


def _number(node: sp.Expr) -> Scaled:
    if node.is_Number and (not node.is_finite or node == 0 or 1e-200 < abs(node) < 1e200):
        return Scaled(np.float64(float(node)))
    value = pointwise(node, {})
    if 1e-200 < abs(value) < 1e200 or np.isnan(value) or not (size := abs(node.evalf(17))).is_positive:
        return Scaled(value)
    return Scaled(pointwise(node / size, {}), float(sp.log(size)))


def _truth(condition: sp.Basic, visit: Callable[[sp.Expr], Scaled]) -> Array:
    if condition.is_Relational:
        return _RELATIONS[condition.rel_op](*(np.real(visit(side).value) for side in condition.args))
    if isinstance(condition, sp.And | sp.Or):
        own = np.broadcast_arrays(*(_truth(arg, visit) for arg in condition.args))
        return (np.all if isinstance(condition, sp.And) else np.any)(own, axis=0)
    if isinstance(condition, sp.Not):
        return ~_truth(condition.args[0], visit)
    return np.bool_(bool(condition)) if condition.is_Atom else _truth(condition.to_nnf(), visit)
