"""What the applications return. These classes are pickled, so they stay plain and stay here."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp

from ..certificate.results import Certificate
from ..display import Displayed, Labelled, Section
from ..solution import PDESolution
from .commutators import commutator_table
from .metric import monomials, multiplicity
from .vector_field import VectorField


@dataclass(frozen=True)
class Family:
    """Infinitely many generators at once, or finitely many that have no closed form."""

    generator: Any
    """A generator that holds the free items."""
    free: tuple[sp.Expr, ...]
    """Its free functions."""
    conditions: tuple[sp.Expr, ...]
    """Expressions that the free functions must make zero."""


@dataclass(frozen=True, repr=False)
class Generators(Displayed):
    """What all results of the applications have. Iterating gives the ``generators``."""

    generators: tuple[Any, ...]
    """A basis, simplest first, of what the ``families`` leave."""
    families: tuple[Family, ...]
    """The parts with free functions."""
    dimension: int | sp.Expr | None
    """An integer or ``oo``; ``None`` if the solve was interrupted or the dimension is undecided."""
    solution: PDESolution
    """The solution of the determining equations."""

    @property
    def determining_equations(self) -> tuple[sp.Expr, ...]:
        """The linear system that was solved."""
        return self.solution.equations

    @property
    def nonzero(self) -> tuple[sp.Expr, ...]:
        """What was assumed not to vanish; there may be more generators where it does."""
        return self.solution.nonzero

    def verify(self, *, timeout: float | None = 120) -> Certificate:
        """Prove the list complete, by :meth:`PDESolution.verify`."""
        return self.solution.verify(timeout=timeout)

    def __iter__(self) -> Any:
        return iter(self.generators)

    def _lines(self, generator: Any, label: str) -> Sequence[Any]:
        return [Labelled(f"X{label}", generator)]

    def _finite_sections(self) -> list[Section]:
        return [("", [line for n, g in enumerate(self.generators, 1) for line in self._lines(g, str(n))])]

    def _sections(self) -> list[Section]:
        state = "interrupted" if self.solution.status == "interrupted" else "undecided"
        sections: list[Section] = [
            ("", [Labelled("dimension", sp.Symbol(state) if self.dimension is None else self.dimension)])
        ]
        sections += self._finite_sections()
        for number, family in enumerate(self.families, len(self.generators) + 1):
            sections.append(("", self._lines(family.generator, str(number))))
            sections.append(("where", [sp.Eq(c, 0, evaluate=False) for c in family.conditions]))
        return [*sections, ("assuming", [sp.Ne(factor, 0, evaluate=False) for factor in self.nonzero])]


@dataclass(frozen=True, repr=False)
class Symmetries(Generators):
    """The result of :func:`lie_symmetries`; the generators are of the class :class:`VectorField`."""

    equations: tuple[sp.Expr, ...] = ()
    """The differential equations."""
    leading: tuple[sp.Expr, ...] = ()
    """The derivatives for which they were solved."""

    def commutator_table(self) -> list[list[sp.Expr | VectorField]]:
        """Entry (i, j) is the bracket of generators i and j, in the symbols ``X1, X2, ...``.

        A bracket that is no combination of the generators stays a :class:`VectorField`.
        """
        return commutator_table(self.generators, self.equations, self.leading)


@dataclass(frozen=True, repr=False)
class KillingVectors(Generators):
    """The result of :func:`killing_vectors`; the generators are of the class :class:`VectorField`."""

    factors: tuple[sp.Expr, ...] = ()
    """For each generator X the factor w in ``L_X g = w g``."""

    def commutator_table(self) -> list[list[sp.Expr | VectorField]]:
        """As :meth:`Symmetries.commutator_table`."""
        return commutator_table(self.generators)


@dataclass(frozen=True, repr=False)
class KillingTensors(Generators):
    """The result of :func:`killing_tensors`; the generators are symmetric arrays with upper indices."""

    reducible: tuple[Any, ...] | None = None
    """A basis of the products of lower ranks and the metric; ``None`` if a solve left conditions."""
    new: tuple[Any, ...] | None = None
    """The generators that complete ``reducible`` to a basis; ``None`` if that is."""
    momenta: tuple[sp.Symbol, ...] = ()
    """The symbols for the momenta in :meth:`first_integral`."""

    def first_integral(self, tensor: Any) -> sp.Expr:
        """The constant of geodesic motion that a tensor gives: its contraction with the momenta."""
        return sp.Add(
            *(
                sp.Mul(multiplicity(index), tensor[index], *(self.momenta[i] for i in index))
                for index in monomials(len(self.momenta), len(tensor.shape))
            )
        )

    def _lines(self, generator: Any, label: str) -> Sequence[Any]:
        return [Labelled(f"K{label}", self.first_integral(generator))]

    def _finite_sections(self) -> list[Section]:
        ((_, lines),) = super()._finite_sections()
        if self.reducible is None:
            return [("", lines)]
        return [("reducible", lines[: len(self.reducible)]), ("new", lines[len(self.reducible) :])]


@dataclass(frozen=True)
class ConservationLaw:
    """The sum of ``multipliers`` times equations is the divergence of ``current``, for all functions."""

    multipliers: tuple[sp.Expr, ...]
    """One per equation."""
    current: tuple[sp.Expr, ...] | None
    """One component per independent variable; ``None`` if no closed form was found."""
    variables: tuple[sp.Symbol, ...]
    """The independent variables, in the order of the components."""


@dataclass(frozen=True, repr=False)
class ConservationLaws(Generators):
    """The result of :func:`conservation_laws`; the generators are of the class :class:`ConservationLaw`."""

    leading: tuple[sp.Expr, ...] = ()
    """The derivatives on which, with their consequences, the multipliers do not depend."""

    def _lines(self, generator: ConservationLaw, label: str) -> Sequence[Any]:
        multipliers = (
            generator.multipliers[0] if len(generator.multipliers) == 1 else sp.Tuple(*generator.multipliers)
        )
        current = sp.Symbol("unknown") if generator.current is None else sp.Tuple(*generator.current)
        return [Labelled(f"Lambda{label}", multipliers), Labelled(f"P{label}", current)]
