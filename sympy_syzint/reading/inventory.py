"""Lists what the user's expressions hold, and refuses what is beyond the limits."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import comb

import sympy as sp
from sympy.core.function import AppliedUndef

from ..budget.limits import MAX_DEGREE, MAX_DIGITS, MAX_NESTING, MAX_ORDER, MAX_TERMS
from ..errors import InputError, InputTypeError
from .stand_ins import is_foreign

_LARGEST_NUMBER = 10**MAX_DIGITS


@dataclass
class Inventory:
    """What some expressions hold, in order of appearance."""

    symbols: list[sp.Symbol] = dataclasses.field(default_factory=list)
    calls: list[sp.Expr] = dataclasses.field(default_factory=list)
    other_generators: int = 0
    has_floats: bool = False
    has_foreign: bool = False  # whether something occurs that needs a stand-in, or that cannot be read
    infinite: sp.Expr | None = None  # It is an error, unless it is part of a parameter.
    is_input: bool = False  # An answer may hold larger powers than an equation may.
    _seen: set[sp.Basic] = dataclasses.field(default_factory=set)

    def add(self, expr: sp.Basic) -> None:
        stack, seen = [(expr, 0)], self._seen
        while stack:
            node, depth = stack.pop()
            if node in seen:
                continue
            seen.add(node)
            if depth > MAX_NESTING:
                raise InputError(f"it is nested more deeply than the limit of {MAX_NESTING} levels")
            if node.is_Rational:
                if self.is_input and max(abs(node.p), node.q) > _LARGEST_NUMBER:
                    raise InputError(f"a number has more digits than the limit of {MAX_DIGITS}")
                continue
            if not (node.is_Add or node.is_Mul):
                self._note(node)
            if isinstance(node, sp.Derivative):
                inner = (node.args[0], *(pair.args[0] for pair in node.args[1:]))
                stack += [(arg, depth + 1) for arg in reversed(inner) if arg not in seen]
            elif isinstance(node, sp.Integral):
                ends = (end for limit in node.limits for end in limit if not end.is_infinite)
                stack += [(arg, depth + 1) for arg in (*ends, node.function)]
            elif not node.is_Atom:
                stack += [(arg, depth + 1) for arg in reversed(node.args)]

    def _note(self, node: sp.Basic) -> None:
        if isinstance(node, sp.Derivative):
            counts = [pair.args[1] for pair in node.args[1:]]
            if not all(count.is_Integer for count in counts):
                raise InputError(f"{node} has a symbolic order of differentiation")
            if sum(count.p for count in counts) > MAX_ORDER:
                raise InputError(f"{node} has an order above the limit of {MAX_ORDER}")
        elif isinstance(node, sp.Symbol | AppliedUndef):
            if not node.is_commutative:
                raise InputTypeError(f"{node} is not commutative")
            (self.symbols if node.is_Symbol else self.calls).append(node)
            self.has_foreign |= type(node).__name__.startswith("Coordinate")
        elif node.is_Float:
            self.has_floats = True
        elif node is sp.nan or node is sp.zoo or node is sp.oo or node is sp.S.NegativeInfinity:
            self.infinite = node
        elif node.is_Pow:
            self.other_generators += not node.exp.is_Integer
            if self.is_input and node.exp.is_Rational:
                _check_power(node)
        elif not isinstance(node, sp.Tuple):
            self.other_generators += node.is_Function or isinstance(node, sp.Integral)
            self.has_foreign |= is_foreign(node)

    def room(self, variables: Sequence[sp.Symbol], unknowns: int) -> int:
        """An estimate of the generators that a field needs beside the variables."""
        given = max(0, len(self.calls) - unknowns)
        return len(set(self.symbols) - set(variables)) + min(60, 3 * self.other_generators + 5 * given)


def _check_power(power: sp.Pow) -> None:
    n = abs(power.exp.p) // power.exp.q
    if n > MAX_DEGREE:
        raise InputError(f"{shortened(power)} has a degree above the limit of {MAX_DEGREE}")
    if n > 2 and power.base.is_Add:
        terms, used = len(power.base.args), len(power.base.free_symbols)
        if comb(n + min(terms - 1, used), n) > MAX_TERMS:
            raise InputError(f"{shortened(power)} expands to more terms than the limit of {MAX_TERMS}")


def inventory_of(exprs: Iterable[sp.Basic]) -> Inventory:
    inventory = Inventory()
    for expr in exprs:
        inventory.add(expr)
    return inventory


def shortened(expr: sp.Basic) -> str:
    try:
        text = str(expr)
    except (RecursionError, ValueError):  # It is too deep, or a number is too long for Python to print.
        return "..."
    return text if len(text) <= 200 else f"{text[:150]} ... {text[-40:]}"
