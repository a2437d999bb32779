"""What the parts of one evaluation share."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import sympy as sp

from ..budget import Budget
from .scaled import Array, Scaled

Points = Mapping[sp.Symbol, Array]
_BLOCK = 150_000  # values that are computed at once


@dataclass
class Task:
    value: Callable[[sp.Expr, Points], Scaled]
    tolerance: float
    budget: Budget
    work: float  # how many more values of terms and integrands may be computed
    floor: float = 0.0  # a size of the series beside which smaller values are only noise

    def blocks(self, rows: int, columns: int) -> Iterator[slice]:
        """The rows in portions that fit the processor's cache."""
        step = max(1, _BLOCK // max(1, columns))
        for start in range(0, rows, step):
            self.budget.check_time()
            self.work -= min(step, rows - start) * columns
            yield slice(start, start + step)


def chosen(points: Points, columns: Array) -> dict[sp.Symbol, Array]:
    """Some of the points, as one row."""
    return {s: own[np.newaxis, columns] for s, own in points.items()}
