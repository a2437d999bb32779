"""Prints derivatives as people write them: u_xx, F1_t and F1'(x + t)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.printing.latex import LatexPrinter
from sympy.printing.str import StrPrinter

from ..field.undefined_functions import as_call
from ..shortcuts import latex_settings
from ..writing.names import subscript_of

_MAX_PRIMES = 3


@dataclass(frozen=True)
class JetNotation:
    dependent: frozenset[sp.Expr]  # functions that never need their arguments
    introduced: frozenset[sp.Expr]  # functions whose arguments a reader sees elsewhere
    taken: frozenset[sp.Expr] = (
        frozenset()
    )  # the user's symbols and functions, which no derivative may print as

    def parts(self, expr: sp.Expr) -> tuple[str, list[sp.Expr], int, tuple[sp.Expr, ...]] | None:
        """A derivative's name, its subscripts, its number of primes, and the arguments to show."""
        call = as_call(expr)
        if call is None or not (any(call.counts) or expr in self.dependent):
            return None
        name, bare = call.function.__name__, call.function(*call.args)
        if len(call.args) == 1:
            return name, [], call.counts[0], () if bare in self.dependent else call.args
        # An argument that has no name of its own goes by its position.
        is_named = all(arg.is_Symbol or arg in self.dependent for arg in call.args) and len(
            set(call.args)
        ) == len(call.args)
        slots = call.args if is_named else [sp.Integer(k + 1) for k in range(len(call.args))]
        subscripts = [slot for slot, k in zip(slots, call.counts, strict=True) for _ in range(k)]
        if subscripts and (rivals := [own for own in self.taken if own.name.startswith(f"{name}_")]):
            # Its arguments tell a derivative from a symbol such as u_x, but not from a function of that name.
            return None if any(own.args for own in rivals) else (name, subscripts, 0, call.args)
        return name, subscripts, 0, () if is_named and bare in self.dependent | self.introduced else call.args


def _has_long_positions(subscripts: Sequence[sp.Expr], arguments: Sequence[sp.Expr]) -> bool:
    """Whether the subscripts are positions that need a separator, lest 11 be read as twice 1."""
    return bool(subscripts[0].is_Integer) and len(arguments) > 9


class JetStrPrinter(StrPrinter):  # type: ignore[misc]
    def __init__(self, notation: JetNotation) -> None:
        super().__init__()
        self.notation = notation

    def _print(self, expr: Any, **options: Any) -> str:
        if not isinstance(expr, sp.Expr) or (parts := self.notation.parts(expr)) is None:
            return str(super()._print(expr, **options))
        name, subscripts, primes, arguments = parts
        names = list(map(self._print, subscripts))
        if names:
            rivals = [str(arg) for call in expr.atoms(AppliedUndef) for arg in call.args]
            name += "_" + (
                "_".join(names) if _has_long_positions(subscripts, arguments) else subscript_of(names, rivals)
            )
        name += "'" * primes if primes <= _MAX_PRIMES else f"^({primes})"
        return name + (f"({self.stringify(arguments, ', ')})" if arguments else "")


class JetLatexPrinter(LatexPrinter):  # type: ignore[misc]
    def __init__(self, notation: JetNotation, like: Any) -> None:
        super().__init__(latex_settings(like))
        self.notation = notation

    def _is_jet(self, expr: Any) -> bool:
        return isinstance(expr, sp.Expr) and self.notation.parts(expr) is not None

    def parenthesize(self, item: Any, *args: Any, **options: Any) -> str:
        return self._print(item) if self._is_jet(item) else str(super().parenthesize(item, *args, **options))

    def _print_Pow(self, expr: sp.Pow) -> str:
        if self._is_jet(expr.base) and expr.exp.is_Integer and expr.exp > 0:
            return f"{{{self._print(expr.base)}}}^{{{expr.exp}}}"
        return str(super()._print_Pow(expr))

    def _print(self, expr: Any, **options: Any) -> str:
        if not isinstance(expr, sp.Expr) or (parts := self.notation.parts(expr)) is None:
            return str(super()._print(expr, **options))
        name, subscripts, primes, arguments = parts
        text = self._print(sp.Symbol(name))
        text = f"{{{text}}}" if "_" in text else text
        if subscripts:
            separator = "," if _has_long_positions(subscripts, arguments) else " "
            text += f"_{{{separator.join(map(self._print, subscripts))}}}"
        text += "'" * primes if primes <= _MAX_PRIMES else f"^{{({primes})}}"
        if arguments:
            text += rf"\left({', '.join(map(self._print, arguments))}\right)"
        return f"{{{text}}}^{{{options['exp']}}}" if options.get("exp") else text
