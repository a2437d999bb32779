"""The result of `pdsolve_system`. These classes are pickled, so they stay plain and stay here."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any

import sympy as sp

from .certificate.check import checkpdesol_system
from .certificate.results import Certificate
from .errors import InputError
from .translation.display import Displayed, Section


@dataclass(frozen=True)
class Step:
    """One step of a solve."""

    name: str
    """The step's name, as in ``strategy=``."""
    description: str
    """What it did, in the paper's notation: ``f,xy`` is the derivative of f in x and y."""
    equations: int
    """How many equations were left."""
    unknowns: int
    """How many unknowns those equations held."""

    def __str__(self) -> str:
        return f"{self.name}: {self.description}"


class Derivation(tuple[Step, ...]):
    """A tuple of steps that prints as a numbered derivation."""

    __slots__ = ()

    def __str__(self) -> str:
        return "\n".join(f"{number}. {step}" for number, step in enumerate(self, 1))

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))


@dataclass(frozen=True)
class Statistics:
    """Figures on a solve. The counts of free items are pairs (number of arguments, how many)."""

    free_before_removal: tuple[tuple[int, int], ...] = ()
    """The free items before the redundant ones were removed, most arguments first."""
    free_after_removal: tuple[tuple[int, int], ...] = ()
    """The free items of the answer."""
    checks_agreed: int = 0
    """How many cross-checks Maxima confirmed."""
    checks_undecided: int = 0
    """How many cross-checks Maxima could not decide."""


@dataclass(frozen=True, repr=False)
class PDESolution(Displayed):
    """The general local solution of a linear system, at generic points and for generic parameters.

    ``sol[f]`` is the value of one unknown, and ``list(sol)`` has ``Eq(f, value)`` for each.
    Results come from :func:`pdsolve_system`; they are immutable and can be pickled.
    """

    status: str
    """``"solved"``, ``"partial"`` (conditions remain), ``"inconsistent"`` or ``"interrupted"``."""
    _values: tuple[tuple[sp.Expr, sp.Expr], ...] = ()
    free: tuple[sp.Expr, ...] = ()
    """The free constants and applied functions that occur in the values or the conditions."""
    conditions: tuple[sp.Expr, ...] = ()
    """Expressions that the free items must still make zero."""
    nonzero: tuple[sp.Expr, ...] = ()
    """Expressions in parameters or given functions that were assumed not to vanish."""
    obstruction: sp.Expr | None = None
    """If inconsistent, a non-zero expression that would have to vanish."""
    equations: tuple[sp.Expr, ...] = field(default=(), compare=False)
    """The input, each expression equal to zero."""
    unknowns: tuple[sp.Expr, ...] = ()
    """The unknowns of the input."""
    variables: tuple[sp.Symbol, ...] = ()
    """The independent variables."""
    steps: Derivation = field(default_factory=Derivation, compare=False)
    """A :class:`Step` for each step taken; ``print`` shows them as a derivation."""
    statistics: Statistics = field(default=Statistics(), compare=False)
    """See :class:`Statistics`."""
    generic: tuple[sp.Expr, ...] = ()
    """Parameters and given functions that may have special values beyond those in ``nonzero``. It is empty
    unless a step relied on a determinant that it proved non-zero without computing it."""

    @property
    def values(self) -> Mapping[sp.Expr, sp.Expr]:
        """Each unknown's expression in the free items; empty if inconsistent."""
        return MappingProxyType(dict(self._values))

    def __getitem__(self, unknown: Any) -> sp.Expr:
        for key, value in self._values:
            if unknown == key or unknown == key.func:
                return value
        raise KeyError("the system has no solution" if self.status == "inconsistent" else unknown)

    def __iter__(self) -> Iterator[sp.Equality]:
        return (sp.Eq(unknown, value, evaluate=False) for unknown, value in self._values)

    def __len__(self) -> int:
        return len(self._values)

    def basis(self) -> list[dict[sp.Expr, sp.Expr]]:
        """One mapping from the unknowns to expressions per free constant: the factors of that constant.

        They solve the homogeneous system. Free functions and the particular solution are left out.
        """
        constants = [item for item in self.free if item.is_Symbol]
        if any(condition.has(*constants) for condition in self.conditions):
            raise InputError("the remaining conditions tie the free constants, so they give no basis")
        terms: dict[sp.Expr, dict[sp.Expr, list[sp.Expr]]] = {
            c: {u: [] for u in self.unknowns} for c in constants
        }
        for unknown, value in self._values:
            for term in sp.Add.make_args(value):
                for factor in sp.Mul.make_args(term):
                    if factor in terms:
                        terms[factor][unknown].append(term / factor)
        return [{unknown: sp.Add(*parts) for unknown, parts in terms[c].items()} for c in constants]

    def verify(self, *, timeout: float | None = 120) -> Certificate:
        """Prove that the answer solves the input and loses no solution; see :func:`checkpdesol_system`."""
        values, conditions = self.values, self.conditions
        if self.status == "inconsistent":
            values, conditions = dict.fromkeys(self.unknowns, sp.S.Zero), (sp.S.One,)
        return checkpdesol_system(
            self.equations, values, self.free, conditions, variables=self.variables, timeout=timeout
        )

    def _assumed(self) -> list[Section]:
        return [
            ("assuming", [sp.Ne(factor, 0, evaluate=False) for factor in self.nonzero]),
            ("for generic", [sp.Tuple(*self.generic)] if len(self.generic) > 1 else self.generic),
        ]

    def _sections(self) -> list[Section]:
        assumed = self._assumed()
        if self.status == "inconsistent":
            return [
                ("no solution, since it would need", [sp.Eq(self.obstruction, 0, evaluate=False)]),
                *assumed,
            ]
        return [
            ("interrupted at" if self.status == "interrupted" else "", list(self)),
            ("where", [sp.Eq(condition, 0, evaluate=False) for condition in self.conditions]),
            *assumed,
        ]
