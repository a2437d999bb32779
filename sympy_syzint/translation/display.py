"""Text, pretty and LaTeX printing of results, from one description of their lines."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import sympy as sp
from sympy.printing.pretty.stringpict import prettyForm

Section = tuple[str, Sequence[Any]]  # a heading, which may be empty, and the lines under it


class Labelled(NamedTuple):
    """A line `name = value`."""

    name: str
    value: Any


class Displayed:
    def _sections(self) -> list[Section]:
        raise NotImplementedError

    def _text(self, render: Callable[[Any], str], gap: str = "\n") -> str:
        lines = []
        for heading, entries in self._sections():
            if heading and entries:
                lines.append(heading)
            indent = "  " if heading else ""
            lines += ["\n".join(indent + row for row in render(entry).splitlines()) for entry in entries]
        return gap.join(lines)

    def __repr__(self) -> str:
        return self._text(plain_text)

    def _sympystr(self, printer: Any) -> str:
        return repr(self)

    def _pretty(self, printer: Any) -> prettyForm:
        def render(entry: Any) -> str:
            if isinstance(entry, Labelled):
                form = prettyForm(*printer._print(entry.value).left(f"{entry.name} = "))
            else:
                form = printer._print(entry)
            return str(form.render(wrap_line=False))

        return prettyForm(self._text(render, "\n\n"))

    def _latex(self, printer: Any) -> str:
        lines = []
        for heading, entries in self._sections():
            if heading and entries:
                lines.append(rf"\text{{{heading}}}")
            lines += [(r"\quad " if heading else "") + _latex_line(printer, entry) for entry in entries]
        return r"\begin{array}{l}" + r" \\ ".join(rf"\displaystyle {line}" for line in lines) + r"\end{array}"

    def _repr_latex_(self) -> str:
        return f"${sp.latex(self)}$"


def _latex_line(printer: Any, entry: Any) -> str:
    if not isinstance(entry, Labelled):
        return str(printer._print(entry))
    name = rf"\text{{{entry.name}}}" if entry.name.isalpha() else printer._print(sp.Symbol(entry.name))
    return f"{name} = {printer._print(entry.value)}"


def plain_text(entry: Any) -> str:
    if isinstance(entry, Labelled):
        return f"{entry.name} = {entry.value}"
    if isinstance(entry, sp.Equality | sp.Unequality):
        return f"{entry.lhs} {'=' if isinstance(entry, sp.Equality) else '!='} {entry.rhs}"
    return str(entry)
