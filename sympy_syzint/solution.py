"""The result of `pdsolve_system`. These classes are pickled, so they stay plain and stay here."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from types import MappingProxyType
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from . import numeric
from .budget import Budget, check_timeout
from .budget.limits import MAX_ORDER, MAX_TERMS
from .certificate.check import checkpdesol_system
from .certificate.expansions import check_expansion
from .certificate.fitted import check_fit
from .certificate.results import Certificate
from .door import public
from .errors import InputError
from .printing.display import Ranges, Remark, Section, abridged, assumed_section, undifferentiated
from .printing.jet_notation import JetNotation
from .reading.containers import natural
from .reading.data import Datum, read_datum, with_data
from .reading.problem import Problem, parse
from .series.expansion import series_of
from .series.truncation import first_terms
from .tables import Splittable
from .writing.names import renamed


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


@dataclass(frozen=True)
class Fit:
    """How an answer was fitted to data, as far as its proof needs to know."""

    general: PDESolution
    systems: tuple[PDESolution, ...]  # the answers to the systems for the free items
    running: tuple[tuple[sp.Symbol, ...], ...]  # for each datum, the symbols that run along it
    unfitted: int = 0  # how many of the conditions come from the data
    asked: tuple[tuple[sp.Symbol, tuple[sp.Expr, sp.Expr]], ...] = ()  # the domain that the user gave
    facts: tuple[sp.Expr, ...] = ()  # what was taken to be positive
    equations: tuple[sp.Expr, ...] = ()  # as ODEs read on the domain, with unit steps for all that jumps
    is_expansion: bool = False  # whether the answer comes from modes and kernels, and not from `general`


@dataclass(frozen=True, repr=False)
class PDESolution(Splittable):
    """The solution of a linear system, for generic parameters.

    Without data it is the general local solution, at generic points. With data it holds on ``domain``.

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
    unless a step relied on a determinant that it proved non-zero without computing it, or an
    assumption was too long to write."""
    data: tuple[sp.Expr, ...] = ()
    """The initial and boundary data, each expression equal to zero."""
    _fit: Fit | None = field(default=None, compare=False)
    _presumed: tuple[sp.Expr, ...] = field(default=(), compare=False)  # what `equations` rest on
    _has_floats: bool = field(default=False, compare=False)  # whether the input had
    _domain: tuple[tuple[sp.Symbol, tuple[sp.Expr, sp.Expr]], ...] = ()
    inequalities: tuple[sp.Basic, ...] = ()
    """What was assumed of the signs of parameters and of the order of points. An inequality that holds a
    variable narrows ``domain``: the answer reaches from the data for as far as it is true."""
    cut_short: str | None = field(default=None, compare=False)
    """The allowance of work on which the solver stopped, if it did. The conditions are then still equivalent
    to the input, but may have further consequences or contradict each other."""
    notes: tuple[str, ...] = field(default=(), compare=False)
    """For a boundary problem, in words: what is asked of the solution beside the data, such as being
    bounded, or why the problem stays open."""
    _is_exact: bool = field(default=True, compare=False)  # It is not if its series were truncated.

    @property
    def domain(self) -> Mapping[sp.Symbol, tuple[sp.Expr, sp.Expr]]:
        """The ends of each variable's range. It is empty if there is no data and none was given."""
        return MappingProxyType(dict(self._domain))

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

    @public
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
                for c in term.free_symbols.intersection(terms):
                    # Dividing is much faster, but a constant may also stand in a bracket or a Piecewise.
                    terms[c][unknown].append(term / c if c in sp.Mul.make_args(term) else term.diff(c))
        return [{unknown: sp.Add(*parts) for unknown, parts in terms[c].items()} for c in constants]

    @public
    def verify(self, *, timeout: float | None = 120) -> Certificate:
        """Prove that the answer solves the input and loses no solution; see :func:`checkpdesol_system`."""
        if self._fit is not None:
            problem, data = self._plain_input()
            plain = problem.stand_ins.plain_result(dataclasses.replace(self, _fit=None))
            if self._fit.is_expansion:
                facts = problem.stand_ins.plain_result(self._fit.facts)
                return problem.stand_ins.restored(check_expansion(plain, data, facts, timeout))
            parts = (self._fit.general, *self._fit.systems)
            how = problem.stand_ins.plain_result((self._fit.unfitted, self._fit.facts, self._fit.equations))
            return problem.stand_ins.restored(check_fit(plain, data, parts, *how, timeout))
        values, conditions = self.values, self.conditions
        if self.status == "inconsistent":
            values, conditions = dict.fromkeys(self.unknowns, sp.S.Zero), (sp.S.One,)
        return checkpdesol_system(
            self.equations, values, self.free, conditions, variables=self.variables, timeout=timeout
        )

    @public
    def series(self, order: int, at: Any = None, *, timeout: float | None = None) -> dict[sp.Expr, sp.Expr]:
        """Each unknown's Taylor polynomial of total degree ``order``. It needs no closed form.

        Derivatives at the point that neither the equations nor the data fix are the constants ``C1, C2,
        ...``, lowest first. They are not the constants in ``free``.

        :param at: a mapping from variables to values. By default the point is on the data, and otherwise 0.
        :param timeout: seconds after which an :class:`UnsupportedError` is raised.
        :raises InputError: if the point is singular, or there is no solution.
        """
        degree, budget = natural(order, "order", 0, MAX_ORDER), Budget(check_timeout(timeout))
        if self.status == "inconsistent":
            raise InputError("the system has no solution, and so no series")
        problem, data = self._plain_input()
        is_explicit = self.status == "solved" and not any(item.args for item in self.free)
        if self._fit and self._fit.is_expansion:  # A series of modes has no Taylor coefficients of its own.
            is_explicit &= not sp.Tuple(*self.values.values()).has(sp.Sum, sp.Integral, sp.Piecewise)
        closed_form = problem.stand_ins.plain_result(dict(self._values)) if is_explicit else None
        region = problem.stand_ins.plain_result((dict(self._domain), self.inequalities))
        return problem.stand_ins.restored(series_of(problem, data, closed_form, degree, at, budget, *region))

    @public
    def truncated(self, terms: int) -> PDESolution:
        """The same result with so many terms of each series, in each of its indices, written out."""
        count = natural(terms, "terms", 0, MAX_TERMS)
        values = tuple((u, first_terms(value, count)) for u, value in self._values)
        if values == self._values:
            return self
        note = f"only an approximation, with {count} terms of each series"
        return dataclasses.replace(self, _values=values, notes=(*self.notes, note), _is_exact=False)

    @public
    def numeric(self, values: Any = None, *, tolerance: float = 1e-8) -> dict[sp.Expr, Callable[..., Any]]:
        """Each unknown as a function of NumPy arrays, in the order of its arguments.

        :param values: a number for each parameter and free constant, and a ``Lambda`` for each given or free
            function.
        :param tolerance: the error that is allowed, relative to the largest value that one call returns.
            Where it is not met there is an :class:`AccuracyWarning`.
        :raises InputError: if the answer is not solved, or a value is missing or breaks an assumption.
        """
        numeric.require("numpy", "scipy")
        from .numeric.answers import functions_of
        from .numeric.values import Values

        if isinstance(tolerance, bool) or not isinstance(tolerance, Real) or not 0 < float(tolerance) < 1:
            raise InputError(f"tolerance must be a number between 0 and 1, not {tolerance!r}")
        self._require_explicit()
        return dict(functions_of(self, Values.of(values), float(tolerance), is_exact=self._is_exact))

    @public
    def plot(self, values: Any = None) -> Any:
        """A Matplotlib figure: curves for one variable, and a map beside some profiles for two.

        :param values: as for :meth:`numeric`. A variable may be in it too, with a number that fixes it or
            with the pair ``(low, high)`` to show.
        """
        numeric.require("numpy", "scipy", "matplotlib")
        from .numeric.plots import figure_of

        self._require_explicit()
        times = [v for v in self.variables if str(v) in ("t", "tau")]
        return figure_of(self, values, times, is_exact=self._is_exact)

    def _require_explicit(self) -> None:
        if self.status != "solved":
            raise InputError(f"only a solved result has numerical values, and this one is {self.status}")

    _TABLE_HEADING = "solution"

    def _table_dimension(self) -> int | sp.Expr | None:
        if self.status != "solved":
            return None
        return sp.oo if any(item.args for item in self.free) else len(self.free)

    def _table_entries(self, added: Sequence[Any]) -> list[Any]:
        conditions = [sp.Eq(c, 0, evaluate=False) for c in self.conditions]
        ranges = [*[Ranges(self._domain)] * bool(self._domain), *self._remarks()]
        return ["no solution", *ranges] if self.status == "inconsistent" else [*self, *conditions, *ranges]

    def _plain_input(self) -> tuple[Problem, list[Datum]]:
        problem = with_data(
            parse(self.equations, self.unknowns, self.variables),
            [*self.data, *(end for _, ends in self._domain for end in ends)],
        )
        running = problem.stand_ins.plain_result(self._fit.running) if self._fit else ()
        data = [read_datum(problem.stand_ins.plain(e), problem, has_free_functions=False) for e in self.data]
        return problem, [datum._replace(running=own) for datum, own in zip(data, running, strict=True)]

    def _notation(self) -> JetNotation:
        is_cut = self.status == "interrupted"  # Then not all values are shown.
        shown = self.unknowns if self._own_names() else () if is_cut else self.values.values()
        given = sp.Tuple(*self.equations, *self.data, *self.unknowns, *self.variables, *self.domain.values())
        return JetNotation(
            frozenset(), undifferentiated(shown), frozenset(given.atoms(sp.Symbol, AppliedUndef))
        )

    def _is_rounded(self) -> bool:
        return self._has_floats

    def _own_names(self) -> dict[sp.Expr, sp.Expr]:
        """The unknown for each free function, if the answer only renames them."""
        names = {value: unknown for unknown, value in self._values}
        is_renamed = all(value in self.free and value.args == u.args != () for value, u in names.items())
        return (
            names
            if self.status == "partial" and is_renamed and len(names) == len(self.free) == len(self)
            else {}
        )

    def _assumed(self) -> list[Section]:
        moving, fixed = sp.sift(self.inequalities, lambda i: bool(i.has(*self.variables)), binary=True)
        heading, lines = assumed_section(self.nonzero)
        return [
            ("", [Ranges(self._domain)] if self._domain else []),
            ("as far as", moving),
            (heading, [*fixed, *lines]),
            ("for generic", [sp.Tuple(*self.generic)] if len(self.generic) > 1 else self.generic),
        ]

    def _remarks(self) -> list[Remark]:
        cut = f"cut short: {self.cut_short}, so the conditions may simplify further"
        return [Remark(f"({words})") for words in (*[cut] * bool(self.cut_short), *self.notes)]

    def _sections(self) -> list[Section]:
        assumed = [*self._assumed(), ("", self._remarks())]
        if self.status == "inconsistent":
            return [
                ("no solution, since it would need", [sp.Eq(self.obstruction, 0, evaluate=False)]),
                *assumed,
            ]
        conditions = [sp.Eq(condition, 0, evaluate=False) for condition in self.conditions]
        if self.status == "interrupted":
            state = [
                ("interrupted at", abridged(list(self), "values")),
                ("where", abridged(conditions, "conditions")),
            ]
            return [*state, *assumed]
        if names := self._own_names():
            own = (renamed(c, names) for c in self.conditions)
            return [
                ("not integrated", list(self.unknowns)),
                ("where", [sp.Eq(condition, 0, evaluate=False) for condition in own]),
                *assumed,
            ]
        return [("", list(self)), ("where", conditions), *assumed]
