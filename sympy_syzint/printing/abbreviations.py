"""Names for the long parts that a printed answer repeats, as a paper would give them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from ..reading.stand_ins import coordinate_system
from ..shortcuts import CANONICAL
from ..writing.names import fresh_names, named, names_in

_LONG = 300  # nodes, from which on an answer gets abbreviations
_MAX_NODES = 200_000
_LEAST_GAIN, _MAX_NAMES = 24, 16


class SumOverRoots(sp.Function):  # type: ignore[misc]
    """A `RootSum` for printing, which can hold a name in place of its polynomial."""

    @property
    def free_symbols(self) -> set[sp.Basic]:
        return {s for arg in self.args for s in arg.free_symbols} - set(self.args[1].variables)

    def _sympystr(self, printer: Any) -> str:
        return f"RootSum({printer.stringify(self.args, ', ')})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        text = (
            rf"\left(\sum_{{{printer._print(self.args[0])} = 0}} {printer._print(self.args[1].expr)}\right)"
        )
        return text if exp is None else f"{text}^{{{exp}}}"


def _parts(node: sp.Basic) -> Sequence[sp.Basic]:
    """The arguments in which a part may be replaced by its name."""
    if isinstance(node, sp.Subs):
        return tuple(node.args[2:])
    is_whole = isinstance(node, sp.Derivative | sp.CRootOf) or coordinate_system(node) is not None
    return () if is_whole else node.args


def _replaced(node: sp.Basic, old: sp.Basic | None, new: sp.Basic) -> sp.Basic:
    @cache
    def visit(own: sp.Basic) -> sp.Basic:
        if own == old:
            return new
        if isinstance(own, sp.RootSum):
            return SumOverRoots(own.expr.xreplace({own.poly.gen: own.fun.variables[0]}), own.fun)
        if old is not None and old.is_Pow and own.is_Pow and own.base == old.base and own.exp == -old.exp:
            return 1 / new
        parts = tuple(_parts(own))
        changed = tuple(map(visit, parts))
        return own if changed == parts else own.func(*own.args[: len(own.args) - len(parts)], *changed)

    return visit(node)


def abbreviated(exprs: Sequence[sp.Basic]) -> tuple[list[sp.Basic], list[tuple[sp.Expr, sp.Expr]]]:
    """The expressions with names in them, and each name with its meaning. Short ones stay as they are."""

    @cache
    def size(node: sp.Basic) -> int:
        return 15 if isinstance(node, sp.CRootOf) else 1 + sum(map(size, _parts(node)))

    if not _LONG * (not _slow_numbers(exprs)) < sum(map(size, exprs)) < _MAX_NODES:
        return list(exprs), []
    lines = [_replaced(expr, None, expr) for expr in exprs]
    names = fresh_names("w", names_in(*exprs))
    marks: list[sp.Expr] = []
    while slow := _slow_numbers(lines[: len(exprs)]):
        marks.append(sp.Symbol(next(names)))
        lines = [*(_replaced(line, slow[0], marks[-1]) for line in lines), slow[0]]
    while len(marks) < _MAX_NAMES:
        gains = {part: (n - 1) * (size(part) - 1) - 4 for part, n in _counts(lines).items() if size(part) > 7}
        if (part := max(gains, key=gains.__getitem__, default=None)) is None or gains[part] < _LEAST_GAIN:
            break
        name = next(names)
        # A bound variable shows as an argument.
        bound = sorted((s for s in part.free_symbols if s.is_Dummy), key=str)
        marks.append(named(name, bound))
        lines = [*(_replaced(line, part, marks[-1]) for line in lines), part]
    return lines[: len(exprs)], list(zip(marks, lines[len(exprs) :], strict=True))


def _slow_numbers(exprs: Sequence[sp.Basic]) -> list[sp.Expr]:
    """Nested integrals without symbols. SymPy would evaluate them for minutes, only to sort a sum."""
    integrals = (i for expr in exprs for i in expr.atoms(sp.Integral) if not i.free_symbols)
    return sorted((i for i in integrals if i.limits[1:] or i.function.has(sp.Integral)), key=CANONICAL)


def _counts(lines: Iterable[sp.Basic]) -> Counter[sp.Expr]:
    """How often each sum, root and known function occurs inside something else."""
    found: Counter[sp.Expr] = Counter()
    waiting = [part for line in lines for part in _parts(line)]
    while waiting:
        node = waiting.pop()
        waiting += _parts(node)
        if node.is_Pow and not node.exp.is_Integer:
            found[1 / node if node.exp.could_extract_minus_sign() else node] += 1
        elif isinstance(node, sp.Add | sp.Function | sp.Integral | sp.CRootOf) and not isinstance(
            node, AppliedUndef
        ):
            found[node] += 1
    return found
