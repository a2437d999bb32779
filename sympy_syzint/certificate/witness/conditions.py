"""Chooses free functions that satisfy the conditions of an unfinished answer."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import sympy as sp
from sympy.core.function import AppliedUndef

from .graph import CannotEvaluate, Node, Op, parts
from .reading import Expressions, Rule
from .verdict import first_failure, vanishes_at_first_point


def impose(
    expressions: Expressions,
    conditions: Sequence[sp.Expr],
    free: Sequence[sp.Expr],
    variables: Sequence[sp.Symbol],
) -> bool:
    """Make the conditions hold, and say whether that left every free item in play.

    A condition with a function of its own, of all its variables, has no integrability conditions and
    becomes a rule for the highest derivative. The items of any other condition are set to zero.
    """
    graph = expressions.graph
    items = {item.func if item.args else item: item for item in free}
    held: dict[sp.Expr, list[sp.Expr]] = {}
    for condition in conditions:
        graph.spend(len(items))
        names = {*condition.free_symbols, *(call.func for call in condition.atoms(AppliedUndef))}
        held[condition] = [item for name, item in items.items() if name in names]
    holders = Counter(item for own in held.values() for item in own)
    others, owners = [], {}
    for condition in held:
        own = [
            item
            for item in held[condition]
            if holders[item] == 1
            and _is_plain(item)
            and condition.free_symbols.intersection(variables) <= set(item.args)
            and not any(integral.has(item.func) for integral in condition.atoms(sp.Integral))
        ]
        if own:
            owners[condition] = own[0]
        else:
            others.append(condition)
    dropped = list(dict.fromkeys(item for condition in others for item in held[condition]))
    if dropped:
        expressions.define(dropped, [graph.zero] * len(dropped))
    if others and first_failure(expressions, list(map(expressions.read, others))) is not None:
        raise CannotEvaluate("no simple functions satisfy the conditions")
    for condition, item in owners.items():
        expressions.rules[item.func] = _solved(expressions, expressions.read(condition), item)
    return not dropped


def _is_plain(item: sp.Expr) -> bool:
    return bool(item.args) and all(arg.is_Symbol for arg in item.args)


def _solved(expressions: Expressions, condition: Node, item: sp.Expr) -> Rule:
    graph, arguments = expressions.graph, tuple(map(expressions.read, item.args))
    jets = [node for node in parts(condition) if node.op is Op.JET and node.data[0] == item.func]
    if not jets or any(jet.args != arguments for jet in jets):
        raise CannotEvaluate(f"a condition cannot be solved for {item}")
    lead = max(jets, key=lambda jet: (sum(jet.data[1]), jet.data[1]))
    slope, rest = graph.diff(condition, lead), graph.substituted(condition, {lead: graph.zero})
    if slope is graph.zero or (slope.op is not Op.CONSTANT and vanishes_at_first_point(expressions, slope)):
        raise CannotEvaluate(f"the leading coefficient in the condition on {item} may vanish")
    return Rule(
        arguments, lead.data[1], graph.product(graph.minus_one, rest, graph.power(slope, graph.minus_one))
    )
