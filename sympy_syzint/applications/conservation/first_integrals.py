"""First integrals of systems of ODEs. The result class is pickled, so it stays plain and stays here."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import sympy as sp

from ...certificate.check import checkpdesol_system
from ...certificate.results import Certificate
from ...door import public
from ...errors import InputError
from ...expressions.assumptions import assumptions, distinct
from ...field.plan import Plan, with_restarts
from ...jets.equations import differential_equations
from ...jets.leaders import solve_for_leaders
from ...jets.phase_space import phase_flow, transport_equation
from ...jets.space import JetSpace
from ...nonlinear.flows import Integrals, integrals_of
from ...printing.display import Displayed, Labelled, Remark, Section, assumed_section
from ...printing.jet_notation import JetNotation
from ...reading.problem import Problem, plan_for
from ...writing.names import names_in, unused_prefix
from ..ansatz import Request, polynomial_ansatz, solved_within
from ..determining import Determining, Part, Values
from ..task import Task

_MAX_QUADRATIC = 4  # the order up to which integrals that are quadratic in the velocities are sought unasked


@dataclass(frozen=True, repr=False)
class FirstIntegrals(Displayed):
    """The result of :func:`first_integrals`. Iterating gives the ``generators``."""

    generators: tuple[sp.Expr, ...]
    """Functionally independent integrals: first those without the time, and the simpler ones."""
    order: int | None
    """The order of the system, and so the number of independent integrals that it has."""
    dependent: tuple[sp.Expr, ...] = ()
    """Further integrals that were met. They are functions of the ``generators``."""
    nonzero: tuple[sp.Expr, ...] = ()
    """What was assumed not to vanish."""
    interrupted: bool = False
    """Whether time ran out."""
    functions: tuple[sp.Expr, ...] = ()
    """The dependent variables."""
    _flow: tuple[tuple[sp.Symbol, sp.Expr], ...] = ()
    _in_symbols: tuple[sp.Expr, ...] = ()
    branch: str | None = None
    """If the equations have several branches and one was taken, which one, in words."""

    @property
    def complete(self) -> bool:
        """Whether every first integral is a function of the ``generators``."""
        return len(self.generators) == self.order

    def __iter__(self) -> Iterator[sp.Expr]:
        return iter(self.generators)

    @public
    def verify(self, *, timeout: float | None = 120) -> Certificate:
        """Prove that the generators are conserved (``sound``), and whether they are all (``general``)."""
        if not self.generators:
            return Certificate(True if self._flow else None, method="undecided: no integral was found")
        flow = dict(self._flow)
        unknown = sp.Function("integral", dummy=True)(*flow)
        value = sp.Function("of_integrals", dummy=True)(*self._in_symbols)
        return checkpdesol_system(
            [transport_equation(flow, unknown)], {unknown: value}, [value], timeout=timeout
        )

    def _notation(self) -> JetNotation:
        return JetNotation(frozenset(self.functions), frozenset())

    def _sections(self) -> list[Section]:
        count = f"{len(self.generators)} of {'unknown' if self.order is None else self.order}"
        count += "" if self.complete else " found"
        prefix = unused_prefix("I", names_in(*self.generators, *self.dependent, *self.nonzero))
        lines = [Labelled(f"{prefix}{n}", i) for n, i in enumerate((*self.generators, *self.dependent), 1)]
        return [
            ("", [Labelled("independent", Remark(count + (", interrupted" if self.interrupted else "")))]),
            ("only on the branch", [Remark(self.branch)] if self.branch else []),
            ("", lines[: len(self.generators)]),
            ("and as functions of those", lines[len(self.generators) :]),
            assumed_section(self.nonzero),
        ]


@public
def first_integrals(
    odes: Any, funcs: Any = None, *, degree: int | None = None, timeout: float | None = None
) -> FirstIntegrals:
    """Functions of the time, the unknowns and their derivatives that are constant on all solutions.

    :param odes: the equations, which may be nonlinear, as for :func:`lie_symmetries`.
    :param degree: find the integrals that are polynomials of this degree in the derivatives, or for equations
        of first order in the dependent variables. By default all methods are tried.

    >>> from sympy import Function, sin, symbols
    >>> from sympy_syzint import first_integrals
    >>> t = symbols("t")
    >>> y = Function("y")(t)
    >>> first_integrals(y.diff(t, 2) + sin(y)).generators
    (-2*cos(y(t)) + Derivative(y(t), t)**2,)
    """
    task, request, pde = Task(timeout, None), Request.of(degree, None), differential_equations(odes, funcs)
    if len(pde.problem.variables) != 1:
        raise InputError("first_integrals takes ODEs; for PDEs use conservation_laws")
    found = task.run(
        lambda: _integrals(task, pde.problem, request.degree),
        lambda *_: FirstIntegrals((), None, interrupted=True),
    )
    return dataclasses.replace(
        pde.problem.stand_ins.restored(found), _flow=found._flow, _in_symbols=found._in_symbols
    )


def _integrals(task: Task, problem: Problem, degree: int | None) -> FirstIntegrals:
    def set_up(plan: Plan) -> tuple[JetSpace, dict[sp.Symbol, sp.Expr] | None, list[sp.Expr]]:
        jets = JetSpace(problem, plan, task.budget)
        solve_for_leaders(jets, None)
        # An integral may have a factor such as sign(x), and then jumps where the orbit does not.
        jets.keeps_signs |= any(g.variables for g in jets.moduli)
        return jets, phase_flow(jets), assumptions(jets.field)

    jets, flow, assumed = with_restarts(set_up, plan_for(problem.equations))
    if flow is None:
        raise InputError(
            "the equations must determine every dependent variable; pass funcs to say which those are"
        )
    time, order = problem.variables[0], len(flow) - 1
    found = integrals_of(flow, task.budget, avoiding=time, formal=False) if degree is None else Integrals()
    is_mechanical = len(jets.functions) < order <= _MAX_QUADRATIC
    if degree is not None or (is_mechanical and len(found.independent) < order and not found.is_interrupted):
        found = _with_polynomials(task, jets, flow, 2 if degree is None else degree, found)
    if found.dependent and plan_for(problem.equations).whole_logs:
        # A factor such as x**n/Abs(x)**n is constant on each side of zero, and a shorter integral lacks it.
        candidates = _simplest_first((*found.independent, *found.dependent), time)
        with task.budget.grace():
            shorter = integrals_of(flow, task.budget, given=candidates).independent
        if len(shorter) == len(found.independent):
            found = found._replace(independent=shorter, dependent=())
    ordered = _simplest_first(found.independent, time)
    return FirstIntegrals(
        tuple(map(jets.in_functions, ordered)),
        order,
        tuple(map(jets.in_functions, found.dependent)),
        tuple(distinct(map(jets.in_functions, (*assumed, *found.nonzero)))),
        found.is_interrupted,
        problem.unknowns,
        tuple(flow.items()),
        tuple(ordered),
        jets.branch(problem.stand_ins),
    )


def _simplest_first(integrals: Sequence[sp.Expr], time: sp.Symbol) -> list[sp.Expr]:
    return sorted(integrals, key=lambda i: (i.has(time), sp.count_ops(i)))


def _with_polynomials(
    task: Task, jets: JetSpace, flow: dict[sp.Symbol, sp.Expr], degree: int, known: Integrals
) -> Integrals:
    """Add the integrals that are polynomials in the velocities, with any functions as coefficients."""
    unknown = sp.Function(jets.fresh_name("H"))(*flow)
    system = Determining([transport_equation(flow, unknown)], [unknown], list(flow), [])
    solved = solved_within(system, polynomial_ansatz(jets, [unknown], degree), task)
    time = next(iter(flow))
    members = [values[0] for values in (*solved.finite, *_members(solved.families))]
    candidates = _simplest_first(members, time)
    with task.budget.grace():
        found = integrals_of(flow, task.budget, given=[*known.independent, *known.dependent, *candidates])
    is_interrupted = solved.solution.status == "interrupted" or task.budget.remaining() == 0
    if len(found.independent) <= len(known.independent):
        # For special values there may be polynomial integrals, which matters if only those were sought.
        nonzero = known.nonzero if known.independent else (*known.nonzero, *solved.solution.nonzero)
        return known._replace(nonzero=nonzero, is_interrupted=is_interrupted)
    nonzero = (*known.nonzero, *solved.solution.nonzero, *found.nonzero)
    return found._replace(nonzero=nonzero, is_interrupted=is_interrupted or found.is_interrupted)


def _members(families: Sequence[Part]) -> Iterator[Values]:
    """What the families give if their free function is 1 or one of its arguments. The rest follows."""
    for family in families:
        for free in family.free if not family.conditions else ():
            slots = [sp.Dummy() for _ in free.args]
            for value in (sp.S.One, *slots):
                rule = partial(sp.Expr.replace, query=free.func, value=sp.Lambda(tuple(slots), value))
                yield tuple(rule(own).doit(integrals=False) for own in family.values)
