"""Finds points of jet space at which differential equations and their consequences hold."""

from __future__ import annotations

from collections.abc import Sequence

import sympy as sp

from .graph import CannotEvaluate, Node, Op, parts
from .point import Point
from .reading import Expressions
from .verdict import Echelon

_MAX_UNKNOWNS = 400
_MAX_ITERATIONS = 60


class Shell:
    """The equations that fix the principal derivatives, the leading ones and theirs, in some expressions."""

    def __init__(
        self,
        expressions: Expressions,
        equations: Sequence[Node],
        leading: Sequence[sp.Expr],
        needed: Sequence[Node],
    ) -> None:
        graph = self.graph = expressions.graph
        leaders = [expressions.read(leader) for leader in leading]
        holders = {leader: [e for e in equations if leader in parts(e)] for leader in leaders}
        # With one leader for each function and equation, there are no integrability conditions to miss.
        self.is_complete = len({leader.data[0] for leader in leaders}) == len(equations) and all(
            holders.values()
        )
        self.unknowns: list[Node] = []
        self.equations = dict.fromkeys(equations)
        waiting = [*needed, *equations]
        while waiting:
            jets, waiting = [n for n in parts(*waiting) if n.op is Op.JET and n not in self.unknowns], []
            for jet in jets:
                sources = [
                    (leader, extra) for leader in leaders if (extra := _beyond(jet, leader)) is not None
                ]
                self.unknowns += [jet] if sources else []
                for leader, extra in sources:
                    waiting += [graph.diff_by(e, leader.args, extra) for e in holders[leader]]
            self.equations.update(dict.fromkeys(waiting))
            if len(self.unknowns) > _MAX_UNKNOWNS:
                raise CannotEvaluate("too many derivatives of the equations are needed")
        columns = {jet: column for column, jet in enumerate(self.unknowns)}
        self._rows = [
            {columns[n]: graph.diff(e, n) for n in parts(e) if n in columns} | {-1: e} for e in self.equations
        ]

    def settle(self, point: Point) -> Point:
        """A point on the shell, by Newton's method. Complex values are allowed if no real ones are found."""
        mp = point.mp
        for iteration in range(_MAX_ITERATIONS):
            echelon = Echelon(point)
            for row in self._rows:
                echelon.add({column: point(node) for column, node in row.items()})
            steps = {self.unknowns[column]: step for column, step in echelon.solution().items()}
            if all(
                mp.mag(step) < max(0, mp.mag(point(jet))) - mp.prec * 2 // 3 for jet, step in steps.items()
            ):
                point = point.moved({jet: point(jet) + step for jet, step in steps.items()})
                if all(self._holds(point, equation) for equation in self.equations):
                    return point
                break
            turn = mp.mpc(1, 0.5) if iteration == _MAX_ITERATIONS // 3 else 1
            point = point.moved({jet: point(jet) + step * turn for jet, step in steps.items()})
        raise ArithmeticError

    @staticmethod
    def _holds(point: Point, equation: Node) -> bool:
        mp = point.mp
        scale = max(0, *(mp.mag(point(term)) for term in equation.args or [equation]))
        return bool(mp.mag(point(equation)) < scale - mp.prec // 2)


def _beyond(jet: Node, leader: Node) -> list[int] | None:
    """The differentiations that turn `leader` into `jet`, if there are such."""
    if jet.data[0] != leader.data[0] or jet.args != leader.args:
        return None
    extra = [a - b for a, b in zip(jet.data[1], leader.data[1], strict=True)]
    return extra if min(extra) >= 0 else None
