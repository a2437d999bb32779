"""The table of generated names, which keeps the user's names away from Maxima.

A symbol becomes ``v1``, ``v2``, ... The derivative of orders (i, j) of the k-th undefined function,
taken at (a, b), becomes the *jet* ``jet2(k, i, j, a, b)``. Maxima is told that differentiating a
jet raises an order, so its chain rule covers functions of expressions too.
"""

import re
from typing import Any

import sympy as sp


class Jet(sp.Function):  # type: ignore[misc]
    """A jet in a reply, before `Names.restore` turns it into a derivative."""

    @property
    def index(self) -> int:
        return int(self.args[0])

    @property
    def orders(self) -> tuple[sp.Integer, ...]:
        return tuple(self.args[1 : 1 + len(self.args) // 2])

    @property
    def point(self) -> tuple[sp.Expr, ...]:
        return tuple(self.args[1 + len(self.args) // 2 :])


class Names:
    """The names used in one public call."""

    def __init__(self) -> None:
        self.symbols: dict[str, sp.Symbol] = {}
        self.heads: list[Any] = []  # by jet index: a function class, or a constant to be eliminated
        self._symbol_names: dict[sp.Symbol, str] = {}
        self._indices: dict[tuple[Any, int], int] = {}
        self._bound: list[sp.Dummy] = []
        # Stands for the missing lower limit of Integral(f, (s, upper)).
        self.base_point = sp.Dummy("base")

    def symbol(self, symbol: sp.Symbol) -> str:
        if symbol not in self._symbol_names:
            name = self._symbol_names[symbol] = f"v{len(self.symbols) + 1}"
            self.symbols[name] = symbol
        return self._symbol_names[symbol]

    def bound(self, depth: int) -> str:
        """The bound variable of a nesting depth; sharing it lets equal integrals cancel."""
        while len(self._bound) <= depth:
            self._bound.append(sp.Dummy("s"))
        return self.symbol(self._bound[depth])

    def index(self, head: Any, arity: int) -> int:
        if (head, arity) not in self._indices:
            self._indices[head, arity] = len(self.heads)
            self.heads.append(head)
        return self._indices[head, arity]

    def preamble(self) -> str:
        """The statement that tells Maxima about the jets and the signs of the symbols."""
        arities = sorted({arity for _, arity in self._indices})
        signs = [
            f"{name} {'>' if symbol.is_positive else '<'} 0"
            for name, symbol in self.symbols.items()
            if symbol.is_positive or symbol.is_negative
        ]
        return f"br_prepare({arities}, [{', '.join(signs)}])"

    def restore(self, expr: sp.Expr) -> sp.Expr:
        """Replace jets by the user's functions and their derivatives."""
        return expr.xreplace({jet: self._derivative(jet) for jet in expr.atoms(Jet)})

    def restore_text(self, message: str) -> str:
        """Put the user's names into a message from Maxima."""
        return re.sub(r"\bv\d+\b", lambda match: str(self.symbols.get(match[0], match[0])), message)

    def _derivative(self, jet: Jet) -> sp.Expr:
        head = self.heads[jet.index]
        if isinstance(head, sp.Symbol):
            return head
        point = [self.restore(argument) for argument in jet.point]
        slots, substituted = list(point), {}
        for i, (argument, order) in enumerate(zip(point, jet.orders, strict=True)):
            if order and not (argument.is_Symbol and sum(other.has(argument) for other in point) == 1):
                slots[i] = sp.Dummy("xi")
                substituted[slots[i]] = argument
        counts = [(slot, order) for slot, order in zip(slots, jet.orders, strict=True) if order]
        result = head(*slots).diff(*counts) if counts else head(*slots)
        return sp.Subs(result, tuple(substituted), tuple(substituted.values())) if substituted else result
