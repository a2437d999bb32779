"""Forms as short text in the paper's subscript notation, such as `f,xx + x*c_1,y`."""

from __future__ import annotations

import re

from ..field.differential import Frac
from ..field.ring import Poly
from .linalg import Form, Linear
from .space import ONE, UNKNOWN, Space

_MAX_TERMS = 8
_GENERATOR = re.compile(r"v(\d+)")


class Notation:
    def __init__(self, space: Space) -> None:
        self.space = space
        self._generators: dict[str, str] = {}
        self._factors: dict[str, str] = {}
        self._derivatives: dict[int, str] = {}

    def variable(self, number: int) -> str:
        return str(self.space.field.variables[number].expr.name)

    def derivative(self, key: int) -> str:
        if key not in self._derivatives:
            names = [self.variable(v) for v, k in self.space.counts(key) for _ in range(k)]
            joined = ("" if all(len(name) == 1 for name in names) else " ").join(names)
            subscript = f",{{{joined}}}" if " " in joined else f",{joined}" if joined else ""
            self._derivatives[key] = self.space.names[key & UNKNOWN] + subscript
        return self._derivatives[key]

    def _generator(self, match: re.Match[str]) -> str:
        if match[1] not in self._generators:
            expr = self.space.field.exprs[int(match[1])]
            assert expr is not None
            self._generators[match[1]] = (
                expr.name if expr.is_Symbol else f"({expr})" if expr.is_Mul else str(expr)
            )
        return self._generators[match[1]]

    def _factor(self, poly: Poly) -> str:
        if poly.is_constant():
            return str(poly.leading_coefficient())
        if len(poly) > _MAX_TERMS:
            return f"({len(poly)} terms)"
        if (raw := str(poly)) not in self._factors:
            text = _GENERATOR.sub(self._generator, raw)
            self._factors[raw] = f"({text})" if len(poly) > 1 else text
        return self._factors[raw]

    def terms(self, terms: Form | Linear) -> str:
        parts = []
        for key in sorted(terms, reverse=True)[:_MAX_TERMS]:
            c = terms[key]
            text = self._factor(c.num if isinstance(c, Frac) else c)
            if key != ONE:
                text = {"1": "", "-1": "-"}.get(text, text + "*") + self.derivative(key)
            if isinstance(c, Frac) and not c.den.is_one():
                below = self._factor(c.den)
                text += f"/({below})" if len(c.den) == 1 and "*" in below else f"/{below}"
            parts.append(text)
        if len(terms) > _MAX_TERMS:
            parts.append(f"{len(terms) - _MAX_TERMS} more terms")
        return " + ".join(parts).replace("+ -", "- ") or "0"
