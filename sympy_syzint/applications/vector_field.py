"""Vector fields as results. The class is pickled, so it stays plain and stays here."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from ..errors import InputError


def _name(coordinate: Any) -> str:
    """The same for a dependent variable and for the symbol that stands for it."""
    if isinstance(coordinate, sp.conjugate):
        return f"conjugate({_name(coordinate.args[0])})"
    return str(getattr(coordinate, "name", coordinate))


def components_along(coordinates: Sequence[sp.Expr], given: Mapping[Any, sp.Expr]) -> list[sp.Expr]:
    """The components in the order of `coordinates`, with zeros for those that are not given."""
    named = {_name(key): value for key, value in given.items()}
    if foreign := [name for name in named if name not in map(_name, coordinates)]:
        raise InputError(f"{foreign[0]} is none of the coordinates {', '.join(map(_name, coordinates))}")
    return [named.get(_name(x), sp.S.Zero) for x in coordinates]


@dataclass(frozen=True, repr=False)
class VectorField:
    """The sum of ``components[i]`` times the derivative in ``coordinates[i]``.

    ``X[x]`` is the component along ``x``. A generalised symmetry has the dependent variables as its
    coordinates and its characteristics as components.
    """

    coordinates: tuple[sp.Expr, ...]
    """The variables along which the field points."""
    components: tuple[sp.Expr, ...]
    """One expression per coordinate."""

    def __getitem__(self, coordinate: Any) -> sp.Expr:
        for own, component in zip(self.coordinates, self.components, strict=True):
            if coordinate == own or (getattr(coordinate, "args", ()) and _name(coordinate) == _name(own)):
                return component
        raise KeyError(coordinate)

    __iter__ = None  # a field is no sequence, though it has __getitem__

    def _written(
        self, render: Callable[[sp.Expr], str], direction: Callable[[sp.Expr], str], brackets: str
    ) -> str:
        terms = []
        for coordinate, c in zip(self.coordinates, self.components, strict=True):
            if c != 0:
                negative = c.could_extract_minus_sign() and not c.is_Add
                c = -c if negative else c
                factor = "" if c == 1 else (brackets % render(c) if c.is_Add else render(c)) + " "
                terms.append(("- " if negative else "+ ") + factor + direction(coordinate))
        text = " ".join(terms)
        return text[2:] if text.startswith("+") else "-" + text[2:] if text else "0"

    def __repr__(self) -> str:
        return self._written(str, lambda x: f"d/d{_name(x)}", "(%s)")

    def _sympystr(self, printer: Any) -> str:
        return repr(self)

    def _latex(self, printer: Any) -> str:
        return self._written(
            printer._print,
            lambda x: (
                rf"\partial_{{{printer._print(sp.Symbol(x.name) if isinstance(x, AppliedUndef) else x)}}}"
            ),
            r"\left(%s\right)",
        )

    def _repr_latex_(self) -> str:
        return f"${sp.latex(self)}$"
