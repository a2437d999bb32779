"""Conservation laws by their multipliers."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import sympy as sp

from ...certificate.check import is_sound
from ...field.budget import Budget, GaveUp, OutOfTime
from ...field.differential import Frac
from ...field.limits import MAX_JET_ORDER
from ...field.plan import Plan, with_restarts
from ...forms.linalg import Linear, add_into, add_term
from ...frontend.flows import integrals_of
from ...solution import Step
from ...translation.containers import expressions, items, natural
from ...translation.door import public
from ...translation.inventory import inventory_of
from ...translation.problem import Problem, parse
from ...translation.textbook import textbook
from ..ansatz import Ansatz, Request, solved_within
from ..determining import Determining, Part, Values, determining_system, in_jet_space
from ..jets.equations import DifferentialEquations, differential_equations
from ..jets.phase_space import multipliers_of, phase_flow, transport_equation
from ..jets.space import Jet, JetSpace
from ..members import polynomial_members
from ..results import ConservationLaw, ConservationLaws, Family, Origin
from ..span import real_values, tidy_values
from ..splitting import Splitter
from ..task import Task
from ..witnessing import for_the_user
from .currents import current_of

_FEW = 6  # derivatives in the multipliers, up to which the whole identity is quickly built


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
    depth = natural(order, "order", 0, MAX_JET_ORDER)
    eqs, funcs = tuple(expressions(eqs)), None if funcs is None else tuple(items(funcs, "unknowns"))
    leading = None if leading is None else tuple(items(leading, "leading derivatives"))
    pde = differential_equations(eqs, funcs)
    request = Request.of(degree, ansatz)
    depth = max(depth, request.order(pde.problem.unknowns))
    leaders = None if leading is None else list(map(pde.plain, leading))
    options = {"order": order, "degree": degree, "ansatz": ansatz, "leading": leading}
    origin = Origin("conservation_laws", eqs, funcs, tuple(options.items()))
    return origin.marked(task.run(lambda: _laws(task, pde, depth, leaders, request), ConservationLaws))


def _laws(
    task: Task, pde: DifferentialEquations, depth: int, leading: Any, request: Request
) -> ConservationLaws:
    problem = pde.problem
    jets, system = in_jet_space(problem, leading, task, partial(_determining, order=depth))
    arguments = system.unknowns[0].args
    wanted = request.ansatz(pde, jets, system, None)
    flow = phase_flow(jets) if wanted is None else None
    by_integrals = _by_first_integrals(jets, flow) if flow and set(flow) == set(arguments) else None
    solution, finite, families, dimension = solved_within(system, wanted or by_integrals, task)
    if pde.own < len(problem.equations):
        # A multiplier of E_v = 0 alone, where E has no argument v, says nothing about the user's equations.
        finite = [values for values in finite if any(value != 0 for value in values[: pde.own])]
        families = [family for family in families if any(value != 0 for value in family.values[: pde.own])]
        is_clear = dimension is not None and not any(family.conditions for family in families)
        dimension = None if not is_clear else sp.oo if families else len(finite)

    def law(part: Part) -> ConservationLaw:
        current = None
        if solution.status != "interrupted":
            task.report.stage("finding the currents")
            with suppress(OutOfTime, GaveUp):
                current = with_restarts(lambda plan: _current(problem, jets, part, plan, task.budget))
        return ConservationLaw(tuple(map(jets.in_functions, part.values)), current, problem.variables)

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
        return [
            law(Part(values, (), ()))
            for values in (polynomial_members(system, basis, task) if is_open else ())
        ]

    basis = tidy_values(task, arguments, finite, solution.nonzero)
    if pde.conjugation is not None:
        basis = real_values(task, arguments, basis, partial(_mirrored, pde, jets))
    found = ConservationLaws(
        tuple(law(Part(values, (), ())) for values in basis),
        tuple(
            Family(
                law_of(solution[by_integrals.unknowns[0]])
                if by_integrals and len(families) == 1 and not finite
                else law(f),
                *(tuple(map(jets.in_functions, p)) for p in (f.free, f.conditions)),
            )
            for f in families
        ),
        dimension,
        solution,
        tuple(map(jets.expr_of, jets.leading)),
        problem.equations,
        problem.unknowns,
        tuple((symbol, jet) for symbol, jet in jets.meaning().items() if symbol in arguments),
        members=tuple(members()),
        ansatz=wanted.description if wanted else None,
        _arguments=arguments,
    )
    found = for_the_user(found, problem.equations, problem.stand_ins, task)
    return found if pde.own == len(problem.equations) else _without_extra_equations(found, pde.own)


def _by_first_integrals(jets: JetSpace, flow: dict[sp.Symbol, sp.Expr]) -> Ansatz | None:
    """The laws of ODEs are their first integrals, and one PDE for those is simpler than the system for
    the multipliers.
    """
    integral = sp.Function(jets.fresh_name("H"))(*flow)
    multipliers = multipliers_of(jets, integral)
    return (
        None
        if multipliers is None
        else Ansatz(multipliers, [integral], None, [transport_equation(flow, integral)])
    )


def _mirrored(pde: DifferentialEquations, jets: JetSpace, multipliers: Values) -> Values:
    """The multipliers of the conjugate law. The conjugate of each equation is one of them, up to its sign."""
    result = list(multipliers)
    for equation, multiplier in zip(pde.problem.equations, multipliers, strict=True):
        other = jets.read(pde.mirrored(equation))
        for position, candidate in enumerate(jets.equations):
            if candidate in (other, -other):
                image = jets.in_symbols(pde.mirrored(jets.in_functions(multiplier)))
                result[position] = image if candidate == other else -image
    return tuple(result)


def _without_extra_equations(found: ConservationLaws, own: int) -> ConservationLaws:
    def shortened(law: ConservationLaw) -> ConservationLaw:
        return dataclasses.replace(law, multipliers=law.multipliers[:own])

    return dataclasses.replace(
        found,
        generators=tuple(map(shortened, found.generators)),
        families=tuple(dataclasses.replace(f, generator=shortened(f.generator)) for f in found.families),
        members=tuple(map(shortened, found.members)),
        equations=found.equations[:own],
    )


def _determining(jets: JetSpace, order: int) -> Determining:
    """The Euler operators annihilate the sum of multipliers times equations, on and off shell."""
    space = jets.space
    arguments = [jets.variable(jet) for jet in jets.free_jets(order)]
    mask = (1 << jets.dimension) - 1 | sum(1 << v for v in arguments)
    multipliers = [space.new(mask) for _ in jets.equations]
    splitter = Splitter(space, mask, jets.rank)
    partials: dict[Jet, Linear] = {}
    for multiplier, equation in zip(multipliers, jets.equations, strict=True):
        for jet in jets.jets_in(equation):
            add_term(partials.setdefault(jet, {}), space.keys[multiplier], equation.diff(jets.variable(jet)))
    # On shell only the adjoint of the linearised equations is left. It is short, and it prunes the rest.
    on_shell = {
        jet: {key: new for key, c in own.items() if (new := jets.on_shell(c))}
        for jet, own in partials.items()
    }
    for identity in _by_parts(jets, on_shell, splitter, on_shell=True):
        splitter.add(identity)
    if len(arguments) > _FEW:
        splitter.complete()
    splitter.settle()
    for multiplier, equation in zip(multipliers, jets.equations, strict=True):
        for v in arguments:
            add_term(partials.setdefault(jets.jets[v], {}), space.keys[multiplier] + space.step[v], equation)
    for identity in _by_parts(jets, partials, splitter, on_shell=False):
        # It vanishes on shell, so it remains to make it constant across the shell.
        principal = {jet for c in identity.values() for jet in jets.jets_in(c) if jets.is_principal(jet)}
        for jet in sorted(principal, key=lambda jet: (jet.order, jet), reverse=True):
            variable = jets.variable(jet)
            splitter.add(
                {key: slope for key, c in splitter.pruned(identity).items() if (slope := c.diff(variable))}
            )
            splitter.settle()
    names = {m: jets.fresh_name(f"Lambda_{n}") for n, m in enumerate(multipliers, 1)}
    return determining_system(splitter, names, jets.rank)


def _by_parts(
    jets: JetSpace, partials: dict[Jet, Linear], splitter: Splitter, *, on_shell: bool
) -> list[Linear]:
    """The Euler operators of a density with these partial derivatives, one for each dependent variable.

    By Horner's scheme each integration by parts is done once, on the sum of all that needs it.
    """
    partials = {jet: dict(terms) for jet, terms in partials.items()}
    while (top := max(partials, key=lambda jet: (jet.order, jet))).order:
        i = top.directions[-1]
        moved = jets.total_terms(partials.pop(top), i, splitter.vanishes, on_shell=on_shell)
        add_into(partials.setdefault(top.shifted(i, -1), {}), moved, -1)
    return list(partials.values())


def _current(
    problem: Problem, original: JetSpace, part: Part, plan: Plan, budget: Budget
) -> tuple[sp.Expr, ...] | None:
    """The current of a law. It is found in a new jet space, where the free functions count as given ones."""
    room = inventory_of(part.values).room([g.expr for g in original.field.variables], 0)
    jets = JetSpace(dataclasses.replace(problem, room=problem.room + room), plan, budget)
    symbols = sp.Tuple(*part.values).free_symbols
    for argument in original.jets.values():
        if original.field.variables[original.variable(argument)].expr in symbols:
            jets.variable(argument)
    density = sum(
        (jets.read(m) * e for m, e in zip(part.values, jets.equations, strict=True)), jets.field.ZERO
    )

    def vanishes(residual: Frac) -> bool:
        if not residual or not part.conditions:
            return residual.is_zero()
        variables = [g.expr for g in jets.field.variables]
        rest = sp.Function("residual", dummy=True)(*variables)
        return is_sound(
            parse([rest], [rest]), {rest: jets.field.expr(residual)}, part.free, part.conditions, budget
        )

    found = current_of(jets, density, vanishes)
    return None if found is None else tuple(jets.in_functions(textbook(component)) for component in found)
