"""Looks for a failure in the whole region where an answer should hold, after it has held at one point.

That region is all that the declared assumptions allow, with the other symbols positive. Left out of it are
the places where the user's own equations lie on a branch cut, as sqrt(1 - x**2) does at x = 2.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

import sympy as sp

from .functions import is_elementary, on_axis
from .graph import CannotEvaluate, Node, Op, parts
from .point import REGION, SIGNED_REGION, Point, has_both_signs, precision
from .reading import Expressions
from .verdict import BAD_POINT, failure_at

_BITS = 64


def may_branch(node: Node) -> bool:
    """Whether the outermost operation can change its formula from one place to another."""
    if not node.mask:
        return False
    if node.op is Op.POWER:
        return not isinstance(node.args[1].data, int) or node.args[1].op is not Op.CONSTANT
    return node.op is Op.CONJUGATE or (
        node.op is Op.FUNCTION and (node.data is sp.log or not is_elementary(node.data))
    )


def symbols_in(nodes: Sequence[Node]) -> list[sp.Symbol]:
    return [n.data for n in parts(*nodes) if n.op is Op.VARIABLE and isinstance(n.data, sp.Symbol)]


def failure_in_region(
    expressions: Expressions, residuals: Sequence[Node], given: Sequence[Node]
) -> tuple[int, bool] | None:
    """The position of a residual that does not vanish somewhere, and whether none was seen to hold.

    `given` are the user's equations alone.
    """
    if not any(map(may_branch, parts(*residuals))):
        return None
    trials = REGION + (SIGNED_REGION if any(map(has_both_signs, symbols_in(residuals))) else ())
    functions, cuts = list(filter(may_branch, parts(*given))), {}
    failures, has_held = list[int](), False
    with suppress(CannotEvaluate):  # The work is used up, and what was seen so far has held.
        for trial in trials:
            with suppress(*BAD_POINT), precision(_BITS) as mp:
                point = Point(expressions, mp, trial)
                cuts[trial] = {node for node in functions if is_on_cut(point, node)}
        for trial, own in cuts.items():
            if not any(other < own for other in cuts.values()):
                with suppress(*BAD_POINT):
                    position = failure_at(expressions, residuals, lambda p: p, trial)
                    failures += [] if position is None else [position]
                    has_held |= position is None
            if failures and has_held:
                break
    is_cut = len(set(map(frozenset, cuts.values()))) > 1
    return (failures[0], is_cut and not has_held and len(failures) > 1) if failures else None


def is_on_cut(point: Point, node: Node) -> bool:
    """Whether a function has left the real axis although its arguments have not."""
    *arguments, value = (point.mp.im(on_axis(point.mp, point(own))) for own in (*node.args, node))
    return bool(value) and not any(arguments)
