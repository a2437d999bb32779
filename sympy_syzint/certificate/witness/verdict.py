"""Decides whether residuals vanish, and whether functions are linearly independent.

Rounding noise shrinks as the precision grows, and a true residual stays what it is. So a residual counts
against an answer only if it is the same at two precisions, and if no sample point is found at which all
residuals vanish. Whether an answer that holds at one point does so at the others is asked in `region`.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import combinations_with_replacement
from typing import Any, NamedTuple

from mpmath.libmp import NoConvergence

from .functions import Number
from .graph import CannotEvaluate, Node, Op
from .point import TRIALS, Point, precision
from .reading import Expressions, Watch

# Bounds on the operations for a check that runs unasked, and for one that `verify()` runs.
QUICK, THOROUGH = 1e5, 3e6

_PRECISIONS = (128, 256, 512)  # bits
_GUARD_BITS = 38  # how many may be lost to rounding
_LEAST_FAILURES = 3  # points
# What mpmath raises at a pole, or for arguments that a function does not take.
BAD_POINT = (ArithmeticError, ValueError, TypeError, NotImplementedError, NoConvergence)

NEARLY_SINGULAR = "by shooting there are more solutions, unless the problem is very close to one that has"
DEPENDENT = "the solutions are linearly dependent"


class Finding(NamedTuple):
    """What the witness says of an answer."""

    holds: bool | None
    """True if it found nothing wrong, False if it refuted the answer, None if it could not evaluate."""
    reason: str = ""
    position: int | None = None
    """Which residual does not vanish."""
    whole: bool = True
    """False if some free items had to be left out."""
    is_local: bool = False
    """Whether the answer holds at some points of its region and fails at others."""

    def __str__(self) -> str:
        word = "could not evaluate" if self.holds is None else "agreed" if self.holds else "refuted"
        return f"{word}: {self.reason}" if self.reason else word


def finding_of(
    check: Callable[[Expressions], Finding],
    work: float,
    deadline: float | None,
    watching: Watch = lambda f: f(),
) -> Finding:
    """`watching` runs the routines of mpmath that may take long, and can stop them by raising."""
    try:
        return check(Expressions(work, deadline, watching))
    except CannotEvaluate as reason:
        return Finding(None, str(reason))
    except RecursionError:
        return Finding(None, "the expressions are nested too deeply")


def first_failure(
    expressions: Expressions,
    residuals: Sequence[Node],
    settle: Callable[[Point], Point] = lambda point: point,
) -> int | None:
    """The position of a residual that does not vanish. `settle` moves a sample point to where they should."""
    failures: list[int] = []
    for trial in range(TRIALS):
        try:
            position = failure_at(expressions, residuals, settle, trial, strict=bool(failures))
        except BAD_POINT:
            continue
        if position is None:
            return None
        failures.append(position)
    if len(failures) < _LEAST_FAILURES:
        raise CannotEvaluate("too few sample points gave stable values")
    return failures[0]


def vanishes_at_first_point(expressions: Expressions, node: Node) -> bool:
    try:
        return failure_at(expressions, [node], lambda point: point, 0) is None
    except BAD_POINT:
        return True


def failure_at(
    expressions: Expressions,
    residuals: Sequence[Node],
    settle: Callable[[Point], Point],
    trial: int,
    *,
    strict: bool = False,
) -> int | None:
    """If another point has failed, this one is `strict`, so that large terms cannot hide the residual."""
    suspects: dict[int, Number | None] = dict.fromkeys(range(len(residuals)))
    for bits in _PRECISIONS[strict:]:
        with precision(bits) as mp:
            point = settle(Point(expressions, mp, trial))
            for position, before in list(suspects.items()):
                node = residuals[position]
                suspects[position] = value = point(node)
                if not mp.isfinite(value):
                    raise ArithmeticError
                scale = (
                    max(mp.mag(point(term)) for term in node.args) if node.op is Op.SUM and value else None
                )
                if (
                    not value
                    or (
                        scale is not None
                        and mp.mag(value) < scale - min(bits - _GUARD_BITS, expressions.accuracy)
                    )
                    or (before is not None and mp.mag(value) < mp.mag(before) - (bits // 3 if strict else 30))
                ):
                    del suspects[position]
                elif before is not None and mp.mag(value - before) < mp.mag(value) - 25:
                    return position
        if not suspects:
            return None
    raise ArithmeticError


def are_independent(
    expressions: Expressions, vectors: Sequence[Sequence[Node]], variables: Sequence[Node]
) -> bool:
    """Whether vectors of functions are linearly independent over the constants, by their Taylor series."""
    failures = 0
    for trial in range(TRIALS):
        try:
            for bits in _PRECISIONS[1:]:
                with precision(bits) as mp:
                    if _has_full_rank(Point(expressions, mp, trial), vectors, variables):
                        return True
        except BAD_POINT:
            continue
        failures += 1
        if failures == _LEAST_FAILURES:
            return False
    raise CannotEvaluate("too few sample points gave stable values")


def _has_full_rank(point: Point, vectors: Sequence[Sequence[Node]], variables: Sequence[Node]) -> bool:
    """At a generic point, the rank is final once a whole order of derivatives has not raised it."""
    graph, echelon = point.expressions.graph, Echelon(point)
    coarse = Point(point.expressions, point.mp, point.trial)
    for order in range(len(vectors)):
        rank = len(echelon.rows)
        for directions in combinations_with_replacement(variables, order):
            for nodes in zip(*vectors, strict=True):
                row = {}
                for column, node in enumerate(nodes):
                    for variable in directions:
                        node = graph.diff(node, variable)
                    if node is not graph.zero:
                        row[column] = _denoised(point, coarse, node)
                echelon.add(row)
                if len(echelon.rows) == len(vectors):
                    return True
        if len(echelon.rows) == rank:
            break
    return not vectors


def _denoised(point: Point, coarse: Point, node: Node) -> Number:
    """The value, or zero if it is rounding noise, which is larger at the `coarse` precision."""
    mp, value = point.mp, point(node)
    if not mp.isfinite(value):
        raise ArithmeticError
    with mp.workprec(mp.prec // 2):
        rough = coarse(node)
    return value if value and mp.mag(rough - value) < mp.mag(value) - 8 else mp.zero


class Echelon:
    """Gaussian elimination on sparse rows of numbers. The column -1 is a right side, and never a pivot."""

    def __init__(self, point: Point) -> None:
        self.mp: Any = point.mp
        self.graph = point.expressions.graph
        self.rows: dict[int, dict[int, Number]] = {}  # by pivot, at which each row is 1

    def add(self, row: dict[int, Number]) -> None:
        mp = self.mp
        row = {column: value for column, value in row.items() if value}
        for pivot, other in self.rows.items():
            if (factor := row.pop(pivot, None)) is not None:
                self.graph.spend(len(other))
                for column, entry in other.items():
                    old = row.pop(column, mp.zero)
                    new = old - factor * entry
                    if new and (not old or mp.mag(new) > mp.mag(old) - mp.prec // 2):
                        row[column] = new
        if columns := [column for column in row if column >= 0]:
            pivot = max(columns, key=lambda column: mp.mag(row[column]))
            lead = row.pop(pivot)
            self.rows[pivot] = {column: value / lead for column, value in row.items()}

    def solution(self) -> dict[int, Number]:
        """Values that make every row zero, with 1 in the column -1 and 0 where there is a choice."""
        values = {-1: self.mp.one}
        for pivot, row in reversed(self.rows.items()):
            values[pivot] = -self.mp.fsum(entry * values.get(column, 0) for column, entry in row.items())
        del values[-1]
        return values
