"""The result of `cases()`, and the way to it. These classes are pickled, so they stay plain and stay here."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial, singledispatch
from types import MappingProxyType
from typing import Any, cast

import sympy as sp
from sympy.core.logic import fuzzy_and
from sympy.printing.latex import latex_escape

from .budget import Budget
from .door import public
from .errors import UnsupportedError
from .expressions.algebra import Algebra
from .expressions.given_values import rule_of
from .expressions.reality import has_complex_part
from .expressions.special_values import is_zero_at, specialised
from .field.signs import as_presumed
from .printing.display import Displayed, Printable, plain_text
from .printing.jet_notation import JetLatexPrinter, JetNotation, JetStrPrinter

_MAX_WIDTH = 44  # of a column, though a longer entry is not cut


@singledispatch
def cases_of(result: Any, on: Any, nonzero: Any, timeout: float | None) -> Cases:
    """Splitting solves again, and so lies above the results. The package `cases` registers each kind here.

    For its rows, a result has `_TABLE_HEADING`, `_table_dimension` and `_table_entries`.
    """
    raise UnsupportedError(f"a result of the class {type(result).__name__} cannot be split into cases")


class Splittable(Displayed):
    """A result that can be split into cases."""

    @public
    def cases(self, on: Any = None, *, nonzero: Any = (), timeout: float | None = None) -> Cases:
        """Split into the cases of the parameters and the given functions.

        :param on: the parameters and functions to split on; by default all. The others stay generic.
        :param nonzero: expressions that are known not to vanish.
        :param timeout: seconds after which the branches that are left are listed as undecided.
        """
        return cases_of(self, on, nonzero, timeout)


@dataclass(frozen=True)
class Case:
    """The answer where all of ``zero`` vanish and none of ``nonzero`` does."""

    zero: tuple[sp.Expr, ...]
    """Expressions in the parameters and the given functions; empty for the generic case."""
    nonzero: tuple[sp.Expr, ...]
    """What keeps the other cases out. A sum of absolute values says that its terms do not all vanish."""
    _values: tuple[tuple[Any, sp.Expr], ...]
    result: Any
    """The result there; ``None`` if it is undecided or degenerate, or a function has no closed form."""
    status: str = "decided"
    """``"decided"``, ``"degenerate"`` if the problem has no meaning there, or ``"undecided"``."""
    note: str = ""
    """Why there is no result, or why ``added`` lists all generators."""
    added: tuple[Any, ...] = ()
    """The generators beyond those of the generic case."""
    _dimension: int | sp.Expr | None = None
    _unsolved: tuple[sp.Expr, ...] | None = None  # the part of `zero` without values; release 0.2 had none

    @property
    def values(self) -> Mapping[Any, sp.Expr]:
        """``zero`` solved for parameters, and for given functions as a ``Lambda`` with new constants."""
        return MappingProxyType(dict(self._values))

    @property
    def dimension(self) -> int | sp.Expr | None:
        """The dimension of the result, if that is known."""
        return self._dimension if self.result is None else self.result._table_dimension()

    def _conditions(self) -> list[sp.Equality]:
        solved = [
            sp.Eq(key(*value.variables), value.expr, evaluate=False)
            if isinstance(value, sp.Lambda)
            else sp.Eq(key, value, evaluate=False)
            for key, value in self._values
        ]
        rest = self._unsolved
        if rest is None:
            algebra = Algebra((), Budget())
            rest = tuple(
                e for e in self.zero if self.result is None and not is_zero_at(e, self.values, algebra)
            )
        return [*solved, *(sp.Eq(e, 0, evaluate=False) for e in rest)]

    def _contents(self) -> list[Any]:
        if self.result is None:
            return [self.note if self.status == "decided" else f"{self.status}: {self.note}"]
        return [*self.result._table_entries(self.added), *[f"({self.note})"] * bool(self.note)]


@dataclass(frozen=True)
class Gap:
    """Values that the table says nothing about, since the call left them out."""

    zero: tuple[sp.Expr, ...]
    note: str


@dataclass(frozen=True)
class Scope:
    """The values that a table covers."""

    parameters: tuple[Any, ...]  # and the given functions
    gaps: tuple[Gap, ...]
    reals: tuple[Any, ...]  # those of them that count as real without being declared so
    variables: frozenset[str]  # the names of the independent and the dependent variables
    real_parts: tuple[sp.Expr, ...] = ()  # roots and functions of the parameters that count as real


@dataclass(frozen=True, repr=False)
class Cases(Printable):
    """Disjoint cases that cover all values, the generic one first. It is a sequence of :class:`Case`."""

    cases: tuple[Case, ...]
    """The cases."""
    _scope: Scope | None = field(default=None, compare=False)  # A table of release 0.2 has none.

    @property
    def complete(self) -> bool:
        """Whether no case is undecided."""
        return all(case.status != "undecided" for case in self.cases)

    def __iter__(self) -> Iterator[Case]:
        return iter(self.cases)

    def __len__(self) -> int:
        return len(self.cases)

    def __getitem__(self, index: int) -> Case:
        return self.cases[index]

    @public
    def at(self, values: Mapping[Any, Any]) -> Case:
        """The case that holds for these values. A given function takes a ``Lambda``; what is left out
        is generic. The case is undecided if the values cannot be placed, or if the call left them out.
        """
        scope, algebra = self._scope, Algebra((), Budget())
        rule = rule_of(values, scope.parameters, scope.reals, scope.variables) if scope else rule_of(values)

        for part in scope.real_parts if scope else ():
            if (
                has_complex_part(value := as_presumed(specialised(part, rule)))
                or value.is_extended_real is False
            ):
                return Case((), (), (), None, "undecided", f"the table takes {part} for real")

        def holds(zero: tuple[sp.Expr, ...]) -> bool | None:
            return cast(bool | None, fuzzy_and(is_zero_at(e, rule, algebra) for e in zero))

        # A later case is left out of all earlier ones.
        gaps = [Case(gap.zero, (), (), None, "undecided", gap.note) for gap in (scope.gaps if scope else ())]
        for case in (*gaps, *reversed(self.cases)):
            if verdict := holds(case.zero):
                return case
            if verdict is None:
                return Case(case.zero, (), (), None, "undecided", "it is not known whether this holds there")
        return Case((), (), (), None, "undecided", "no case holds there")

    def _rows(self, render: Callable[[Any], str], word: Callable[[str], str]) -> list[list[str]]:
        heading = getattr(self[0].result, "_TABLE_HEADING", "generators added")
        rows = [[word("case"), word("dimension"), word(heading)]]
        for case in self.cases:
            heads = [
                ", ".join(map(render, case._conditions())) or word("generic"),
                "" if case.dimension is None else render(case.dimension),
            ]
            for number, entry in enumerate(case._contents() or [""]):
                rows.append(
                    [
                        *(heads if not number else ("", "")),
                        word(entry) if isinstance(entry, str) else render(entry),
                    ]
                )
        return rows

    def _notation(self) -> JetNotation:
        known = [case.result._notation() for case in self.cases if case.result is not None]
        return JetNotation(
            known[0].dependent if known else frozenset(),
            frozenset().union(*(own.introduced for own in known)),
            known[0].taken if known else frozenset(),
        )

    def __repr__(self) -> str:
        rows = self._rows(partial(plain_text, write=JetStrPrinter(self._notation()).doprint), str)
        left, middle = (min(max(len(row[k]) for row in rows), _MAX_WIDTH) for k in (0, 1))
        return "\n".join(f"{a:{left}}  {b:{middle}}  {c}".rstrip() for a, b, c in rows)

    def _latex(self, printer: Any) -> str:
        head, *rows = (
            " & ".join(row)
            for row in self._rows(JetLatexPrinter(self._notation(), printer)._print, _latex_text)
        )
        return rf"\begin{{array}}{{lll}}{head} \\ \hline " + r" \\ ".join(rows) + r"\end{array}"


def _latex_text(text: str) -> str:
    return rf"\text{{{latex_escape(text)}}}"
