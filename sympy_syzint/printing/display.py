"""Text, pretty and LaTeX printing of results, from one description of their lines."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Iterable, Sequence
from functools import partial, reduce
from itertools import islice
from typing import Any, NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.printing.latex import latex_escape
from sympy.printing.pretty.stringpict import prettyForm

from .abbreviations import abbreviated
from .eigenvalues import with_named_roots
from .jet_notation import JetLatexPrinter, JetNotation, JetStrPrinter
from .rounding import rounded

Section = tuple[str, Sequence[Any]]  # a heading, which may be empty, and the lines under it


_MAX_LINES, _MAX_NODES = 8, 70


class Labelled(NamedTuple):
    """A line `name = value`."""

    name: str
    value: Any


def abridged(entries: Sequence[Any], member: str) -> list[Any]:
    """The first few short entries, and a line that counts the rest and names the `member` with all."""
    short = [e for e in entries if next(islice(sp.preorder_traversal(e), _MAX_NODES, None), None) is None]
    shown = short if len(short) == len(entries) <= _MAX_LINES else short[: _MAX_LINES - 1]
    rest = len(entries) - len(shown)
    return (
        [*shown, Remark(f"{'and ' if shown else ''}{rest} {'more' if shown else 'long'}: see .{member}")]
        if rest
        else shown
    )


def assumed_section(nonzero: Sequence[sp.Expr]) -> Section:
    return "assuming", abridged([sp.Ne(factor, 0, evaluate=False) for factor in nonzero], "nonzero")


class Remark(str):
    """A line of words."""

    __slots__ = ()

    def _latex(self, printer: Any) -> str:
        return rf"\text{{{latex_escape(self)}}}"


@dataclasses.dataclass(frozen=True)
class Ranges:
    """A line that gives the range of each variable."""

    ranges: tuple[tuple[sp.Expr, tuple[sp.Expr, sp.Expr]], ...]

    def _text(self, write: Callable[[Any], str], start: str, comma: str) -> str:
        return start + comma.join(" < ".join(map(write, (low, v, high))) for v, (low, high) in self.ranges)

    def _sympystr(self, printer: Any) -> str:
        return self._text(printer._print, "for ", ", ")

    def _latex(self, printer: Any) -> str:
        return self._text(printer._print, r"\text{for } ", r",\quad ")

    def _pretty(self, printer: Any) -> prettyForm:
        rows = (printer._print_seq((low, v, high), delimiter=" < ") for v, (low, high) in self.ranges)
        return prettyForm(*reduce(lambda a, b: prettyForm(*a.right(", ", b)), rows).left("for "))


class Printable:
    """Lets SymPy's printers and notebooks show what has a `__repr__` and a `_latex`."""

    def _sympystr(self, printer: Any) -> str:
        return repr(self)

    def _repr_latex_(self) -> str:
        return f"${sp.latex(self)}$"


class Displayed(Printable):
    def _sections(self) -> list[Section]:
        raise NotImplementedError

    def _notation(self) -> JetNotation:
        return JetNotation(frozenset(), frozenset())

    def _is_rounded(self) -> bool:
        """Whether the input had floats, so that numbers print as floats too."""
        return False

    def _shown(self) -> list[Section]:
        """The sections, with rounded numbers and with abbreviations where those apply."""
        sections, exprs = self._sections(), list[sp.Basic]()
        _mapped(sections, exprs.append)
        named, roots = with_named_roots(exprs)
        exact = [*named, *(root.lhs for root in roots)]
        inexact, digits = rounded(exact) if self._is_rounded() else (exact, 0)
        short, names = abbreviated(inexact)
        if short == exprs:
            return sections
        replacements = iter(short)
        return [
            *_mapped(sections, lambda expr: next(replacements)),
            (
                "with the positive roots, in their order, of",
                [sp.Eq(e, 0, evaluate=False) for e in short[len(exprs) :]],
            ),
            ("with", [sp.Eq(name, meaning, evaluate=False) for name, meaning in names]),
            ("", [Remark(f"(printed to {digits} digits; the values are exact)")] * (inexact != exact)),
        ]

    def _text(self, render: Callable[[Any], str], gap: str = "\n") -> str:
        lines = []
        for heading, entries in self._shown():
            if heading and entries:
                lines.append(heading)
            indent = "  " if heading else ""
            lines += ["\n".join(indent + row for row in render(entry).splitlines()) for entry in entries]
        return gap.join(lines)

    def __repr__(self) -> str:
        return self._text(partial(plain_text, write=JetStrPrinter(self._notation()).doprint))

    def _pretty(self, printer: Any) -> prettyForm:
        def render(entry: Any) -> str:
            if isinstance(entry, Labelled):
                form = prettyForm(*printer._print(entry.value).left(f"{entry.name} = "))
            else:
                form = printer._print(entry)
            return str(form.render(wrap_line=False))

        return prettyForm(self._text(render, "\n\n"))

    def _latex(self, printer: Any) -> str:
        lines, printer = [], JetLatexPrinter(self._notation(), printer)
        for heading, entries in self._shown():
            if heading and entries:
                lines.append(rf"\text{{{heading}}}")
            lines += [(r"\quad " if heading else "") + _latex_line(printer, entry) for entry in entries]
        return r"\begin{array}{l}" + r" \\ ".join(rf"\displaystyle {line}" for line in lines) + r"\end{array}"


def _mapped(sections: Sequence[Section], change: Callable[[sp.Basic], Any]) -> list[Section]:
    """The sections with `change` applied to each expression in their lines, in order."""

    def visit(entry: Any) -> Any:
        if isinstance(entry, Labelled):
            return Labelled(entry.name, visit(entry.value))
        if isinstance(entry, Ranges):
            ends = [(v, (change(low), change(high))) for v, (low, high) in entry.ranges]
            return Ranges(tuple(ends))
        if isinstance(entry, sp.Rel):
            changed = tuple(map(change, entry.args))
            return entry if None in changed else entry.func(*changed, evaluate=False)
        if dataclasses.is_dataclass(entry) and hasattr(entry, "components"):  # a vector field
            changed = tuple(map(change, entry.components))
            return entry if None in changed else dataclasses.replace(entry, components=changed)  # type: ignore[type-var]
        return change(entry) if isinstance(entry, sp.Basic) else entry

    return [(heading, list(map(visit, entries))) for heading, entries in sections]


def _latex_line(printer: Any, entry: Any) -> str:
    if not isinstance(entry, Labelled):
        return str(printer._print(entry))
    name = rf"\text{{{entry.name}}}" if entry.name.isalpha() else printer._print(sp.Symbol(entry.name))
    return f"{name} = {printer._print(entry.value)}"


def plain_text(entry: Any, write: Callable[[Any], str] = str) -> str:
    if isinstance(entry, Labelled):
        return f"{entry.name} = {write(entry.value)}"
    if isinstance(entry, sp.Equality | sp.Unequality):
        return f"{write(entry.lhs)} {'=' if isinstance(entry, sp.Equality) else '!='} {write(entry.rhs)}"
    return write(entry)


def undifferentiated(exprs: Iterable[sp.Basic]) -> frozenset[sp.Expr]:
    """The undefined functions that occur outside derivatives."""
    found, stack = set(), list(exprs)
    while stack:
        node = stack.pop()
        if isinstance(node, AppliedUndef):
            found.add(node)
        elif not isinstance(node, sp.Derivative):
            stack += node.args
    return frozenset(found)
