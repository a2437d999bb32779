"""Conservation laws by their multipliers."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

import sympy as sp

from ...certificate.check import is_sound
from ...field.budget import Budget, OutOfTime, check_timeout
from ...field.differential import Frac
from ...field.plan import Plan, with_restarts
from ...forms.linalg import Linear, add_into, add_term
from ...solution import Step
from ...translation.problem import Problem, parse
from ...translation.reader import inventory_of
from ...translation.tidy import tidy
from ..determining import Determining, Part, determining_system, dimension_of, in_jet_space, natural, parts_of
from ..jets.space import Jet, JetSpace
from ..results import ConservationLaw, ConservationLaws, Family
from ..span import tidy_values
from ..witnessing import witnessed
from .currents import current_of


def conservation_laws(
    eqs: Any,
    funcs: Any = None,
    *,
    order: int = 0,
    leading: Any = None,
    timeout: float | None = None,
    progress: bool | Callable[[Step], object] | None = None,
) -> ConservationLaws:
    """The conservation laws whose multipliers depend on derivatives up to ``order``.

    The multipliers do not depend on the leading derivatives or their consequences. Each current is
    checked to satisfy its identity. The other arguments are those of :func:`lie_symmetries`.

    >>> from sympy import Function, symbols
    >>> from sympy_syzint import conservation_laws
    >>> t, x = symbols("t x")
    >>> u = Function("u")(t, x)
    >>> laws = conservation_laws(u.diff(t) + u * u.diff(x) + u.diff(x, 3), u)
    >>> [law.multipliers for law in laws]
    [(1,), (u(t, x),), (t*u(t, x) - x,)]
    """
    problem = parse(eqs, funcs)
    depth = natural(order, "order", 0)
    jets, system = in_jet_space(problem, leading, lambda jets: _determining(jets, depth))
    deadline = Budget(check_timeout(timeout)).deadline
    solution = system.solve({"timeout": timeout, "progress": progress})
    finite, families = parts_of(solution)
    with_currents = solution.status != "interrupted"

    def law(part: Part) -> ConservationLaw:
        multipliers = tuple(map(jets.in_functions, part.values))
        current = None
        if with_currents:
            with suppress(OutOfTime):
                current = with_restarts(lambda plan: _current(problem, jets, part, plan, deadline))
        return ConservationLaw(multipliers, current, problem.variables)

    found = ConservationLaws(
        tuple(
            law(Part(values, (), ()))
            for values in tidy_values(system.unknowns[0].args, finite, solution.nonzero)
        ),
        tuple(
            Family(law(f), *(tuple(map(jets.in_functions, p)) for p in (f.free, f.conditions)))
            for f in families
        ),
        dimension_of(solution, finite, families),
        solution,
        tuple(map(jets.expr_of, jets.leading)),
        problem.equations,
        problem.unknowns,
        tuple((symbol, jet) for symbol, jet in jets.meaning().items() if symbol in system.unknowns[0].args),
    )
    return witnessed(found, problem.equations)


def _determining(jets: JetSpace, order: int) -> Determining:
    """The Euler operators annihilate the sum of multipliers times equations, on and off shell."""
    space = jets.space
    arguments = [jets.variable(jet) for jet in jets.free_jets(order)]
    mask = (1 << jets.dimension) - 1 | sum(1 << v for v in arguments)
    multipliers = [space.new(mask) for _ in jets.equations]
    partials: dict[Jet, Linear] = {}
    for multiplier, equation in zip(multipliers, jets.equations, strict=True):
        key = space.keys[multiplier]
        for jet in jets.jets_in(equation):
            add_term(partials.setdefault(jet, {}), key, equation.diff(jets.variable(jet)))
        for v in arguments:
            add_term(partials.setdefault(jets.jets[v], {}), key + space.step[v], equation)
    # Horner's scheme: each integration by parts is done once, on the sum of all that needs it.
    while (top := max(partials, key=lambda jet: (jet.order, jet))).order:
        i = top.directions[-1]
        moved = jets.total_terms(partials.pop(top), i)
        add_into(partials.setdefault(top.shifted(i, -1), {}), moved, -1)
    names = {m: jets.fresh_name(f"Lambda_{n}") for n, m in enumerate(multipliers, 1)}
    identities = [part for identity in partials.values() for part in _on_and_off_shell(jets, identity)]
    return determining_system(space, identities, names, jets.rank)


def _on_and_off_shell(jets: JetSpace, identity: Linear) -> Iterator[Linear]:
    """An identity holds if it does on shell and is constant across it. These parts are much the shorter."""
    yield {key: value for key, c in identity.items() if (value := jets.on_shell(c))}
    for jet in sorted({jet for c in identity.values() for jet in jets.jets_in(c) if jets.is_principal(jet)}):
        yield {key: slope for key, c in identity.items() if (slope := c.diff(jets.variable(jet)))}


def _current(
    problem: Problem, original: JetSpace, part: Part, plan: Plan, deadline: float | None
) -> tuple[sp.Expr, ...] | None:
    """The current of a law. It is found in a new jet space, where the free functions count as given ones."""
    room = inventory_of(part.values).room([g.expr for g in original.field.variables], 0)
    jets = JetSpace(dataclasses.replace(problem, room=problem.room + room), plan)
    jets.field.budget.deadline = deadline
    symbols = sp.Tuple(*part.values).free_symbols
    for argument in original.jets.values():
        if original.field.variables[original.variable(argument)].expr in symbols:
            jets.variable(argument)
    density = sum(
        (jets.read(m) * e for m, e in zip(part.values, jets.equations, strict=True)), jets.field.ZERO
    )

    def vanishes(residual: Frac) -> bool:
        if not residual or not part.conditions:
            return not jets.field.is_nonzero(residual.num)
        variables = [g.expr for g in jets.field.variables]
        rest = sp.Function("residual", dummy=True)(*variables)
        return is_sound(parse([rest], [rest]), {rest: jets.field.expr(residual)}, part.free, part.conditions)

    found = current_of(jets, density, vanishes)
    return None if found is None else tuple(jets.in_functions(tidy(component)) for component in found)
