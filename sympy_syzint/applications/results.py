"""What the applications return. These classes are pickled, so they stay plain and stay here."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any, TypeVar, cast

import sympy as sp
from sympy.core.function import AppliedUndef

from ..budget import Budget, check_timeout
from ..certificate.classify import classify_pde_system
from ..certificate.results import Certificate
from ..certificate.second_opinion import consult, reconciled, witness_timeout
from ..certificate.witness.applications import (
    Freedom,
    check_basis,
    check_geodesic_integrals,
    check_laws,
    check_symmetries,
    check_yano_tensors,
)
from ..certificate.witness.reading import Expressions
from ..certificate.witness.verdict import THOROUGH, Finding
from ..door import public
from ..errors import InputError, UnsupportedError
from ..jets.equations import DifferentialEquations, Reading, differential_equations
from ..printing.display import Labelled, Remark, Section, abridged, undifferentiated
from ..printing.jet_notation import JetNotation
from ..reading.containers import expressions, items
from ..reading.stand_ins import StandIns
from ..solution import PDESolution
from ..tables import Splittable
from ..writing.names import names_in, unused_prefix
from .lie_algebra.commutators import Table, commutator_table
from .lie_algebra.membership import (
    given_components,
    killing_residual,
    point_components,
    symmetry_residual,
    verdict,
)
from .lie_algebra.reduction import Reduction, in_symbols, reduction_of
from .lie_algebra.structure import LieAlgebra, algebra_of
from .tensors import Wedge, monomials, multiplicity
from .vector_field import VectorField

G = TypeVar("G", bound="Generators")

_TOO_OLD = Finding(None, "this result was stored by release 0.1, without its PDE or metric")


@dataclass(frozen=True)
class Origin:
    """The call that gave a result."""

    function: str
    given: tuple[sp.Expr, ...]  # the equations, or the entries of the metric
    unknowns: tuple[Any, ...] | None  # or the coordinates
    options: tuple[tuple[str, Any], ...] = ()

    @classmethod
    def of(cls, function: str, eqs: Any, funcs: Any, *, leading: Any, **options: Any) -> Origin:
        """A call for differential equations. What was given as an iterator is kept as a tuple."""
        options["leading"] = None if leading is None else tuple(items(leading, "leading derivatives"))
        unknowns = None if funcs is None else tuple(items(funcs, "unknowns"))
        return cls(function, tuple(expressions(eqs)), unknowns, tuple(options.items()))

    def marked(self, result: G) -> G:
        return dataclasses.replace(result, _origin=self) if result.solution.unknowns else result


@dataclass(frozen=True)
class Family:
    """Infinitely many generators at once, or finitely many that have no closed form."""

    generator: Any
    """A generator that holds the free items."""
    free: tuple[sp.Expr, ...]
    """Its free functions."""
    conditions: tuple[sp.Expr, ...]
    """Expressions that the free functions must make zero."""


def _is_infinite(family: Family) -> bool:
    """Whether the family is shown to be infinite, and has no constants or ODEs for a finite part."""
    if not family.conditions:
        return True
    if any(len(item.args) < 2 for item in family.free):
        return False
    if len(family.conditions) <= len(family.free):
        return True
    is_plain = all(arg.is_Symbol for item in family.free for arg in item.args)
    return is_plain and classify_pde_system(family.conditions, family.free).dimension == sp.oo


@dataclass(frozen=True, repr=False)
class Generators(Splittable):
    """What all results of the applications have. Iterating gives the ``generators``."""

    generators: tuple[Any, ...]
    """A basis, simplest first, of what the ``families`` leave."""
    families: tuple[Family, ...]
    """The parts with free functions."""
    dimension: int | sp.Expr | None
    """An integer or ``oo``; ``None`` if time ran out before it was known, or if it is undecided."""
    solution: PDESolution
    """The solution of the determining equations."""
    members: tuple[Any, ...] = field(default=(), kw_only=True)
    """Simple explicit generators beyond the basis, if ``families`` stay under conditions. Each is a sum of
    members of those and of a combination of the ``generators``.
    """
    ansatz: str | None = field(default=None, kw_only=True)
    """The ansatz in words, if there was one. The result is then complete within it only."""
    branch: str | None = field(default=None, kw_only=True)
    """If the equations have several branches and one was taken, which one, in words."""
    is_real: bool = field(default=True, kw_only=True)
    """False if there are complex dependent variables, and no real basis was found."""
    _arguments: tuple[sp.Symbol, ...] = field(default=(), kw_only=True, compare=False)  # of the generators
    _origin: Origin | None = field(default=None, kw_only=True, compare=False)
    # If the user's variables are not all symbols: the same result in symbols, on which the methods work.
    _plain: Any = field(default=None, kw_only=True, compare=False)
    _stand_ins: StandIns = field(default=StandIns(), kw_only=True, compare=False)

    @property
    def determining_equations(self) -> tuple[sp.Expr, ...]:
        """The linear system that was solved."""
        return self.solution.equations

    @property
    def nonzero(self) -> tuple[sp.Expr, ...]:
        """What was assumed not to vanish; there may be more generators where it does."""
        return self.solution.nonzero

    @public
    def verify(self, *, timeout: float | None = 120) -> Certificate:
        """Prove the list complete, by :meth:`PDESolution.verify`.

        The numerical witness also checks the generators against the PDE or the metric itself.
        """
        if self._plain is not None:
            return self._stand_ins.restored(cast(Certificate, self._plain.verify(timeout=timeout)))
        if not self.solution.unknowns:
            return Certificate(method="undecided: time ran out before the determining equations were set up")
        verdict = self.solution.verify(timeout=timeout)
        if verdict.numerical.startswith("refuted"):
            return verdict
        if not getattr(self, "functions", None) and getattr(self, "metric", None) is None:
            return reconciled(verdict, _TOO_OLD)
        budget = Budget(witness_timeout(timeout))
        finding = consult(self._check, THOROUGH, budget)
        if finding.holds and self.generators:
            basis = consult(self._check_basis, THOROUGH, budget)
            finding = basis if basis.holds is False else finding
        return reconciled(verdict, finding._replace(whole=False))

    _TABLE_HEADING = "generators added"

    def _table_dimension(self) -> int | sp.Expr | None:
        return self.dimension

    def _table_entries(self, added: Sequence[Any]) -> list[Any]:
        shown = [self._lines(g, "")[0].value for g in (*added, *(f.generator for f in self.families))]
        conditions = [sp.Eq(c, 0, evaluate=False) for family in self.families for c in family.conditions]
        limits = {"within the ansatz": self.ansatz, "on the branch": self.branch}
        return [*shown, *conditions, *(f"(only {words} {limit})" for words, limit in limits.items() if limit)]

    def _check(self, expressions: Expressions) -> Finding:
        """The witness's check of the generators and the families."""
        raise NotImplementedError

    def _check_basis(self, expressions: Expressions) -> Finding:
        raise NotImplementedError

    def _members(self) -> list[Any]:
        return [*self.generators, *(family.generator for family in self.families), *self.members]

    def _freedom(self) -> Freedom:
        solution = self.solution
        return Freedom(solution.free, solution.conditions, solution.variables)

    def __iter__(self) -> Any:
        return iter(self.generators)

    def _lines(self, generator: Any, label: str) -> Sequence[Any]:
        return [Labelled(self._prefix("X") + label, generator)]

    def _prefix(self, letter: str) -> str:
        """The start of the generators' names, which are none of the user's."""
        return unused_prefix(letter, names_in(*self._taken()))

    def _notation(self) -> JetNotation:
        shown = [line.value for family in self.families for line in self._lines(family.generator, "")]
        exprs = [part for value in shown for part in getattr(value, "components", (value,))]
        return JetNotation(frozenset(getattr(self, "functions", ())), undifferentiated(exprs), self._taken())

    def _taken(self) -> frozenset[sp.Expr]:
        """The user's symbols and functions."""
        given = (*self._origin.given, *getattr(self, "coordinates", ())) if self._origin else ()
        return frozenset(sp.Tuple(*given).atoms(sp.Symbol, AppliedUndef))

    def _is_rounded(self) -> bool:
        return self._origin is not None and any(expr.has(sp.Float) for expr in self._origin.given)

    def _finite_sections(self) -> list[Section]:
        return [("", [line for n, g in enumerate(self.generators, 1) for line in self._lines(g, str(n))])]

    def _sections(self) -> list[Section]:
        state = "interrupted" if self.solution.status == "interrupted" else "undecided"
        sections: list[Section] = [
            ("", [Labelled("dimension", sp.Symbol(state) if self.dimension is None else self.dimension)])
        ]
        if self.solution.status == "interrupted" and self.dimension is not None:
            sections.append(("", [Labelled("status", sp.Symbol("interrupted"))]))
        sections.append(("complete only within the ansatz", [Remark(self.ansatz)] if self.ansatz else []))
        sections.append(("only on the branch", [Remark(self.branch)] if self.branch else []))
        sections += self._finite_sections()
        remark = Remark("(no real basis was found; each of these plus its conjugate is real)")
        sections.append(("", [] if self.is_real else [remark]))
        for number, family in enumerate(self.families, len(self.generators) + 1):
            sections.append(("", self._lines(family.generator, str(number))))
            conditions = [sp.Eq(c, 0, evaluate=False) for c in family.conditions]
            sections.append(
                ("where", abridged(conditions, "families") if state == "interrupted" else conditions)
            )
        if self.families and any(isinstance(f, sp.conjugate) for f in getattr(self, "functions", ())):
            remark = Remark("(the free functions are complex; a member plus its conjugate is real)")
            sections.append(("", [remark]))
        numbered = enumerate(self.members, len(self.generators) + len(self.families) + 1)
        sections.append(("for example", [line for n, g in numbered for line in self._lines(g, str(n))]))
        return [*sections, *self.solution._assumed()]


class _VectorFields(Generators):
    """What symmetries and Killing vectors have in common."""

    @public
    def commutator_table(self) -> list[list[sp.Expr | VectorField]]:
        """Entry (i, j) is the bracket of generators i and j, in the symbols ``X1, X2, ...``.

        A bracket that is no combination of the generators stays a :class:`VectorField`.
        """
        return self._stand_ins.restored(self._table())

    @public
    def algebra(self) -> LieAlgebra:
        """The structure of the algebra that the ``generators`` span. Infinite ``families`` are left out.

        :raises UnsupportedError: if a finite part of the algebra has no explicit generators.
        """
        families = (self._plain or self).families
        if self.dimension is None or (
            families
            and (self.dimension != sp.oo or not self.generators or not all(map(_is_infinite, families)))
        ):
            raise UnsupportedError(
                "the algebra is not known, since "
                + ("the dimension is not" if self.dimension is None else "a part of it lies in `families`")
                + "; explicit generators are needed, which an ansatz or special values may give"
            )
        return self._stand_ins.restored(
            algebra_of(self._table(), self._names(), is_partial=bool(self.families))
        )

    def _table(self) -> Table:
        own = self._plain or self
        return commutator_table(
            own.generators, self._names(), getattr(own, "equations", ()), getattr(own, "leading", ())
        )

    def _names(self) -> list[sp.Symbol]:
        return [sp.Symbol(f"{self._prefix('X')}{k + 1}") for k in range(len(self.generators))]

    def _residual(self, generator: Any) -> tuple[sp.Expr, ...]:
        raise NotImplementedError

    @public
    def admits(self, generator: Any) -> bool | None:
        """Whether the ``residual`` vanishes; ``None`` if that cannot be decided."""
        residual = self._residual(generator)
        # A residual with the free functions of a family may vanish under their conditions.
        bound = [item.func for f in self.families if f.conditions for item in f.free if item.args]
        found = verdict(residual)
        return None if found is False and sp.Tuple(*residual).has(*bound) else found


@dataclass(frozen=True, repr=False)
class Symmetries(_VectorFields):
    """The :class:`Generators` that :func:`lie_symmetries` gives, of the class :class:`VectorField`."""

    equations: tuple[sp.Expr, ...] = ()
    """The differential equations."""
    leading: tuple[sp.Expr, ...] = ()
    """The derivatives for which they were solved."""
    functions: tuple[sp.Expr, ...] = ()
    """The dependent variables."""
    _jets: tuple[tuple[sp.Symbol, sp.Expr], ...] = ()  # the derivatives that symbols stand for

    def _check(self, expressions: Expressions) -> Finding:
        jets = dict(self._jets)
        fields = [
            {jets.get(x, x): c for x, c in zip(vector.coordinates, vector.components, strict=True)}
            for vector in self._members()
        ]
        found = check_symmetries(
            expressions, self.equations, self.functions, self.leading, fields, jets, self._freedom()
        )
        is_elsewhere = found.holds is False and "=" in (self.branch or "")
        return Finding(None, "it found only points on other branches") if is_elsewhere else found

    def _check_basis(self, expressions: Expressions) -> Finding:
        coordinates: Sequence[sp.Expr] = self._arguments or self.solution.unknowns[0].args
        if not self.generators[0].coordinates[0].is_Symbol:
            coordinates = [dict(self._jets).get(x, x) for x in coordinates]
        return check_basis(expressions, [vector.components for vector in self.generators], coordinates)

    def _pde(self) -> DifferentialEquations:
        if not self.functions or self._origin is None:
            raise UnsupportedError("this result does not know its equations; call lie_symmetries again")
        given = self._origin.given
        return differential_equations(given, None, Reading.of(self.functions, given))

    @public
    def residual(self, generator: Any) -> tuple[sp.Expr, ...]:
        """What is left of each equation's derivative along a field, on the solutions. It vanishes for a
        symmetry. If an equation is not linear in its leader, or a branch was taken, it is that of the solved
        equations, and is determined only up to a factor that does not vanish.

        :param generator: a :class:`VectorField`, or a mapping such as ``{x: t, u: 1}``. The component of
            a conjugate need not be given.
        """
        return self._pde().problem.stand_ins.restored(self._residual(generator))

    def _residual(self, generator: Any) -> tuple[sp.Expr, ...]:
        pde, options = self._pde(), dict(cast(Origin, self._origin).options)
        leading = pde.leaders(options["leading"])
        is_generalised = options["order"] is not None or any(jet.has(sp.Derivative) for _, jet in self._jets)
        return symmetry_residual(
            pde, point_components(generator, pde), leading, constraints=not is_generalised
        )

    @public
    def reduce(self, generators: Any, *, timeout: float | None = None) -> Reduction:
        """The equations for the invariant solutions, in fewer variables. ODEs get a lower order.

        :param generators: a point symmetry, as for :meth:`residual`, or a list that spans a subalgebra.
        :raises InputError: if they give no reduction.
        :raises UnsupportedError: if the invariants are not found, or cannot be solved for the old variables.
        """
        budget, pde = Budget(check_timeout(timeout)), self._pde()
        is_several = isinstance(generators, Iterable) and not isinstance(generators, Mapping | str)
        given = list(generators) if is_several else [generators]
        if not given:
            raise InputError("there must be a generator to reduce by")
        fields = [in_symbols(point_components(generator, pde), pde.problem.unknowns) for generator in given]
        if (
            other := next((generator for generator in given if not self.admits(generator)), None)
        ) is not None:
            raise InputError(f"{other} is not shown to be a symmetry; residual() gives what is left")
        return pde.problem.stand_ins.restored(reduction_of(pde, fields, budget))


@dataclass(frozen=True, repr=False)
class KillingVectors(_VectorFields):
    """The :class:`Generators` that :func:`killing_vectors` gives, of the class :class:`VectorField`."""

    factors: tuple[sp.Expr, ...] = ()
    """For each generator X the factor w in ``L_X g = w g``."""
    metric: Any = None
    """The components of the metric, as a matrix."""
    coordinates: tuple[sp.Symbol, ...] = ()
    """The coordinates."""

    def _check(self, expressions: Expressions) -> Finding:
        momenta = [sp.Dummy(f"p_{x.name}") for x in self.coordinates]
        has_factor = len(self.solution.unknowns) > len(momenta)
        factors = [*self.factors, *[None if has_factor else sp.S.Zero] * len(self.families)]
        integrals = [sp.Add(*map(sp.Mul, vector.components, momenta)) for vector in self._members()]
        pairs = list(zip(integrals, factors, strict=True))
        return check_geodesic_integrals(
            expressions, list(self.metric), self.coordinates, momenta, pairs, self._freedom()
        )

    def _check_basis(self, expressions: Expressions) -> Finding:
        return check_basis(expressions, [vector.components for vector in self.generators], self.coordinates)

    @public
    def residual(self, generator: Any) -> tuple[sp.Expr, ...]:
        """The upper triangle of ``L_X g - w g``, and for a homothety the derivatives of w."""
        return self._stand_ins.restored(self._residual(generator))

    def _residual(self, generator: Any) -> tuple[sp.Expr, ...]:
        own = self._plain or self
        if own.metric is None:
            raise UnsupportedError("this result does not know its metric; call killing_vectors again")
        factor = next(iter(own.solution.unknowns[len(own.coordinates) :]), None)
        components = given_components(generator, own.coordinates, self._stand_ins)
        return killing_residual(own.metric, own.coordinates, components, factor)


@dataclass(frozen=True, repr=False)
class KillingTensors(Generators):
    """The result of :func:`killing_tensors`; the generators are symmetric arrays with upper indices."""

    reducible: tuple[Any, ...] | None = None
    """A basis of the products of lower ranks and the metric; ``None`` if a solve left conditions."""
    new: tuple[Any, ...] | None = None
    """The generators that complete ``reducible`` to a basis; ``None`` if that is."""
    momenta: tuple[sp.Symbol, ...] = ()
    """The symbols for the momenta in :meth:`first_integral`."""
    metric: Any = None
    """The components of the metric, as a matrix."""
    coordinates: tuple[sp.Symbol, ...] = ()
    """The coordinates."""
    _factors: tuple[sp.Expr, ...] = ()  # of a conformal tensor: its integral's rate over the kinetic energy
    # New tensors that print as a rest plus a function times the inverse metric, each with those two.
    _in_parts: tuple[tuple[Any, Any, sp.Expr], ...] = field(default=(), kw_only=True, compare=False)

    def _check(self, expressions: Expressions) -> Finding:
        factors = self._factors or [sp.S.Zero] * len(self._members())
        pairs = list(zip(map(self.first_integral, self._members()), factors, strict=True))
        return check_geodesic_integrals(
            expressions, list(self.metric), self.coordinates, self.momenta, pairs, self._freedom()
        )

    def _check_basis(self, expressions: Expressions) -> Finding:
        indices = monomials(len(self.momenta), len(self.generators[0].shape))
        return check_basis(expressions, [[k[i] for i in indices] for k in self.generators], self.coordinates)

    def first_integral(self, tensor: Any) -> sp.Expr:
        """The constant of geodesic motion that a tensor gives: its contraction with the momenta."""
        return sp.Add(
            *(
                sp.Mul(multiplicity(index), tensor[index], *(self.momenta[i] for i in index))
                for index in monomials(len(self.momenta), len(tensor.shape))
            )
        )

    def _lines(self, generator: Any, label: str) -> Sequence[Any]:
        prefix = self._prefix("K")
        for tensor, rest, factor in self._in_parts:
            if tensor == generator and label:
                return [
                    Labelled(prefix + label, self.first_integral(rest) + factor * sp.Symbol(f"{prefix}1"))
                ]
        return [Labelled(prefix + label, self.first_integral(generator))]

    def _finite_sections(self) -> list[Section]:
        ((_, lines),) = super()._finite_sections()
        if self.reducible is None:
            return [("", lines)]
        return [("reducible", lines[: len(self.reducible)]), ("new", lines[len(self.reducible) :])]


@dataclass(frozen=True, repr=False)
class KillingYanoTensors(Generators):
    """The result of :func:`killing_yano_tensors`: antisymmetric arrays with lower indices."""

    metric: Any = None
    """The components of the metric, as a matrix."""
    coordinates: tuple[sp.Symbol, ...] = ()
    """The coordinates."""

    def _check(self, expressions: Expressions) -> Finding:
        return check_yano_tensors(
            expressions, list(self.metric), self.coordinates, self._members(), self._freedom()
        )

    def _check_basis(self, expressions: Expressions) -> Finding:
        return check_basis(expressions, [sp.flatten(tensor) for tensor in self.generators], self.coordinates)

    def _lines(self, generator: Any, label: str) -> Sequence[Any]:
        """A tensor prints as a differential form."""
        terms = (
            generator[index] * Wedge("^".join(f"d{self.coordinates[i]}" for i in index), commutative=False)
            for index in combinations(range(len(self.coordinates)), len(generator.shape))
        )
        return [Labelled(self._prefix("Y") + label, sp.Add(*terms))]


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
    equations: tuple[sp.Expr, ...] = ()
    """The differential equations."""
    functions: tuple[sp.Expr, ...] = ()
    """The dependent variables."""
    _jets: tuple[tuple[sp.Symbol, sp.Expr], ...] = ()  # the derivatives that symbols stand for
    trivial: tuple[Family, ...] = field(default=(), kw_only=True)
    """Families that only express an identity between the equations. Their currents are curls on the
    solutions, so they do not count towards the ``dimension``.
    """

    def _sections(self) -> list[Section]:
        remark = Remark("(identities between the equations give trivial laws too: see .trivial)")
        return [*super()._sections(), ("", [remark] if self.trivial else [])]

    def _check(self, expressions: Expressions) -> Finding:
        laws = [(law.multipliers, law.current) for law in self._members()]
        variables = self._members()[0].variables if laws else ()
        return check_laws(expressions, self.equations, self.functions, variables, laws, self._freedom())

    def _check_basis(self, expressions: Expressions) -> Finding:
        coordinates = [dict(self._jets).get(x, x) for x in self._arguments or self.solution.unknowns[0].args]
        return check_basis(expressions, [law.multipliers for law in self.generators], coordinates)

    def _lines(self, generator: ConservationLaw, label: str) -> Sequence[Any]:
        multipliers = (
            generator.multipliers[0] if len(generator.multipliers) == 1 else sp.Tuple(*generator.multipliers)
        )
        current = sp.Symbol("unknown") if generator.current is None else sp.Tuple(*generator.current)
        return [
            Labelled(self._prefix("Lambda") + label, multipliers),
            Labelled(self._prefix("P") + label, current),
        ]
