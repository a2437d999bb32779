"""Conservation laws by their multipliers."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import sympy as sp

from ...budget import Budget, GaveUp, OutOfTime
from ...budget.limits import MAX_JET_ORDER
from ...certificate.check import is_sound
from ...door import public
from ...expressions.assumptions import assume_finite, assumptions, distinct
from ...field.differential import Frac
from ...field.plan import Plan, with_restarts
from ...jets.equations import DifferentialEquations, Reading, differential_equations
from ...jets.phase_space import multipliers_of, phase_flow, transport_equation
from ...jets.space import JetSpace
from ...nonlinear.flows import integrals_of
from ...reading.containers import natural
from ...reading.inventory import inventory_of
from ...reading.problem import Problem, parse
from ...solution import Step
from ...writing.textbook import textbook
from ..ansatz import Ansatz, Request, solved_within
from ..determining import Determining, Part, Values, in_jet_space
from ..members import polynomial_members
from ..results import ConservationLaw, ConservationLaws, Family, Origin
from ..span import real_values, tidy_values
from ..task import Task
from ..witnessing import for_the_user
from .currents import current_of
from .euler import determining_equations
from .identities import dimension_beside_identities, has_identities, is_trivial
from .solved_form import SolvedForm, restriction, solved_form


@public
def conservation_laws(
    eqs: Any,
    funcs: Any = None,
    *,
    order: int = 0,
    degree: int | None = None,
    ansatz: Any = None,
    leading: Any = None,
    timeout: float | None = None,
    progress: bool | Callable[[Step], object] | None = None,
) -> ConservationLaws:
    """The conservation laws whose multipliers depend on derivatives up to ``order``.

    The multipliers do not depend on the leading derivatives or their consequences. Each current is
    checked to satisfy its identity. An ``ansatz`` has one multiplier for each equation. The other arguments
    are those of :func:`lie_symmetries`.

    >>> from sympy import Function, symbols
    >>> from sympy_syzint import conservation_laws
    >>> t, x = symbols("t x")
    >>> u = Function("u")(t, x)
    >>> laws = conservation_laws(u.diff(t) + u * u.diff(x) + u.diff(x, 3), u)
    >>> [law.multipliers for law in laws]
    [(1,), (u(t, x),), (t*u(t, x) - x,)]
    """
    task = Task(timeout, progress)
    origin = Origin.of(
        "conservation_laws", eqs, funcs, order=order, degree=degree, ansatz=ansatz, leading=leading
    )
    return laws_of(origin, task)


def laws_of(origin: Origin, task: Task, reading: Reading | None = None) -> ConservationLaws:
    options = dict(origin.options)
    depth = natural(options["order"], "order", 0, MAX_JET_ORDER)
    pde = differential_equations(origin.given, origin.unknowns, reading)
    request = Request.of(options["degree"], options["ansatz"])
    depth = max(depth, request.order(pde.problem.unknowns))
    leaders = pde.leaders(options["leading"])
    return origin.marked(task.run(lambda: _laws(task, pde, depth, leaders, request), ConservationLaws))


def _laws(
    task: Task, pde: DifferentialEquations, depth: int, leading: Any, request: Request
) -> ConservationLaws:
    problem, as_written = pde.problem, request.given is not None
    derive = partial(determining_equations, order=depth, own=pde.own, as_written=as_written)
    jets, system = in_jet_space(problem, leading, task, derive)
    arguments = system.unknowns[0].args
    form = None if as_written else solved_form(jets)
    mirrored = partial(_mirrored, pde, jets, form)
    wanted = _ansatz(request, pde, jets, system, depth)
    flow = phase_flow(jets) if wanted is None and form is None else None
    by_integrals = _by_first_integrals(jets, flow) if flow and set(flow) == set(arguments) else None
    solution, finite, every, dimension = solved_within(system, wanted or by_integrals, task)
    # A multiplier of E_v = 0 alone, where E has no argument v, says nothing about the user's equations.
    finite = [values for values in finite if any(value != 0 for value in values[: pde.own])]
    every = [family for family in every if any(value != 0 for value in family.values[: pde.own])]
    trivial = [
        f for f in every if task.attempt("finding the trivial laws", partial(is_trivial, jets, f), False)
    ]
    families = [family for family in every if family not in trivial]
    if dimension is not None and (trivial or has_identities(jets) or pde.own < len(problem.equations)):
        is_restricted = wanted is not None and not trivial and pde.own > len(jets.functions)
        dimension = dimension_beside_identities(
            jets, dimension, finite, families, is_restricted=is_restricted
        )

    assumed: list[sp.Expr] = []  # what the currents divide by

    def law(part: Part) -> ConservationLaw:
        current = None
        if solution.status != "interrupted":
            task.report.stage("finding the currents")
            with suppress(OutOfTime, GaveUp):
                equations = None if form is None else form.equations
                current, divisors = with_restarts(
                    partial(_current, problem, jets, equations, part, budget=task.budget)
                ) or (None, [])
                assumed.extend(divisors)
        values = part.values if form is None else form.converted(part.values)
        return ConservationLaw(tuple(map(jets.in_functions, values)), current, problem.variables)

    def family(part: Part) -> Family:
        is_whole = by_integrals and len(every) == 1 and not finite
        own = law_of(solution[by_integrals.unknowns[0]]) if by_integrals and is_whole else law(part)
        return Family(own, *(tuple(map(jets.in_functions, p)) for p in (part.free, part.conditions)))

    def law_of(integral: sp.Expr) -> ConservationLaw:
        assert by_integrals is not None
        multipliers = tuple(map(jets.in_functions, by_integrals.at((integral,))))
        return ConservationLaw(multipliers, (jets.in_functions(integral),), problem.variables)

    def members() -> list[ConservationLaw]:
        if wanted is not None or solution.status == "interrupted":
            return []
        if flow and by_integrals:
            found = integrals_of(flow, task.budget, avoiding=problem.variables[0], formal=False)
            return list(map(law_of, (*found.independent, *found.dependent)))
        is_open = any(family.conditions for family in families)
        simple = polynomial_members(system, basis, task) if is_open and not trivial else []
        if pde.conjugation is not None:
            simple = real_values(task, arguments, simple, mirrored) or simple
        return [law(Part(values, (), ())) for values in simple if any(v != 0 for v in values[: pde.own])]

    basis = tidy_values(task, arguments, finite, solution.nonzero)
    real = basis if pde.conjugation is None else real_values(task, arguments, basis, mirrored, every)
    basis = real or basis
    found = ConservationLaws(
        tuple(law(Part(values, (), ())) for values in basis),
        tuple(map(family, families)),
        dimension,
        solution,
        tuple(map(jets.expr_of, jets.leading)),
        problem.equations,
        problem.unknowns,
        tuple((symbol, jet) for symbol, jet in jets.meaning().items() if symbol in arguments),
        members=tuple(members()),
        ansatz=wanted.description if wanted else restriction(jets, form),
        is_real=real is not None,
        branch=jets.branch(problem.stand_ins),
        trivial=tuple(map(family, trivial)),
        _arguments=arguments,
    )
    nonzero = tuple(distinct((*solution.nonzero, *assumed)))
    found = dataclasses.replace(found, solution=dataclasses.replace(solution, nonzero=nonzero))
    found = for_the_user(found, problem.equations, problem.stand_ins, task)
    return found if pde.own == len(problem.equations) else _without_extra_equations(found, pde.own)


def _ansatz(
    request: Request, pde: DifferentialEquations, jets: JetSpace, system: Determining, order: int
) -> Ansatz | None:
    """The request restricts the multipliers of the user's equations, and leaves those of ours free."""
    hidden = system.unknowns[pde.own :]
    if not hidden or len(request.expressions()) == len(system.unknowns):
        return request.ansatz(pde, jets, system, None)
    higher = {jets.field.variables[v].expr for v, jet in jets.jets.items() if jet.order > order}
    own = [m.func(*(x for x in m.args if x not in higher)) for m in system.unknowns[: pde.own]]
    found = request.ansatz(pde, jets, system._replace(unknowns=own), None)
    return found and found._replace(values=(*found.values, *hidden), unknowns=[*found.unknowns, *hidden])


def _by_first_integrals(jets: JetSpace, flow: dict[sp.Symbol, sp.Expr]) -> Ansatz | None:
    """The laws of ODEs are their first integrals, whose one PDE is simpler than the multipliers' system."""
    integral = sp.Function(jets.fresh_name("H"))(*flow)
    multipliers = multipliers_of(jets, integral)
    return (
        None
        if multipliers is None
        else Ansatz(multipliers, [integral], None, [transport_equation(flow, integral)])
    )


def _mirrored(
    pde: DifferentialEquations, jets: JetSpace, form: SolvedForm | None, multipliers: Values
) -> Values:
    """The multipliers of the conjugate law. The conjugate of each equation is a multiple of one of them."""
    equations = jets.equations if form is None else list(map(jets.read, form.equations))
    result, field = list(multipliers), jets.field
    for equation, multiplier in zip(equations, multipliers, strict=True):
        other = jets.read(pde.mirrored(jets.in_functions(field.expr(equation))))
        for position, candidate in enumerate(equations):
            if candidate and not jets.jets_in(ratio := other / candidate):
                image = jets.in_symbols(pde.mirrored(jets.in_functions(multiplier)))
                result[position] = image * field.expr(ratio)
    return tuple(result)


def _without_extra_equations(found: ConservationLaws, own: int) -> ConservationLaws:
    def shortened(law: ConservationLaw) -> ConservationLaw:
        return dataclasses.replace(law, multipliers=law.multipliers[:own])

    return dataclasses.replace(
        found,
        generators=tuple(map(shortened, found.generators)),
        families=tuple(dataclasses.replace(f, generator=shortened(f.generator)) for f in found.families),
        trivial=tuple(dataclasses.replace(f, generator=shortened(f.generator)) for f in found.trivial),
        members=tuple(map(shortened, found.members)),
        equations=found.equations[:own],
    )


def _current(
    problem: Problem, original: JetSpace, equations: Values | None, part: Part, plan: Plan, budget: Budget
) -> tuple[Values, list[sp.Expr]] | None:
    """The current of a law, and the values of the parameters for which it has none.

    It is found in a new jet space, where the free functions count as given ones.
    """
    room = inventory_of(part.values).room([g.expr for g in original.field.variables], 0)
    jets = JetSpace(dataclasses.replace(problem, room=problem.room + room), plan, budget)
    symbols = sp.Tuple(*part.values).free_symbols
    for argument in original.jets.values():
        if original.field.variables[original.variable(argument)].expr in symbols:
            jets.variable(argument)
    own = jets.equations if equations is None else list(map(jets.read, equations))
    density = sum((jets.read(m) * e for m, e in zip(part.values, own, strict=True)), jets.field.ZERO)

    def vanishes(residual: Frac) -> bool:
        if not residual or not part.conditions:
            return residual.is_zero()
        variables = [g.expr for g in jets.field.variables]
        rest = sp.Function("residual", dummy=True)(*variables)
        return is_sound(
            parse([rest], [rest]), {rest: jets.field.expr(residual)}, part.free, part.conditions, budget
        )

    known = len(jets.field.generators)
    with jets.field.record.guessing():  # The current is checked against its identity.
        if (found := current_of(jets, density, vanishes)) is None:
            return None
    current = tuple(jets.in_functions(textbook(component)) for component in found)
    assume_finite(jets.field, found, known)
    functions = [item.func for item in part.free if item.args]
    return current, [e for e in assumptions(jets.field) if not e.has(*functions)]
