"""Under-determined systems: their solutions in terms of free potentials."""

from __future__ import annotations

from collections.abc import Sequence

from ...elimination.completion.equation import Equation
from ...elimination.groebner import generating_subset, groebner, syzygies
from ...forms.calculus import Substitution, adjoint_term, unknowns_of
from ...forms.linalg import Form, Linear, add_into, lifted, solved_for
from ...forms.space import ONE, UNKNOWN, Space
from ...integration.exact.by_parts import Rewrite, by_parts
from ...integration.single_equation import algebraic_key, top_keys
from ..system import System
from .integrate import carry_out


def parametrize(system: System) -> str | None:
    several = [e for e in system.usable() if len(unknowns_of(top_keys(e))) > 1]
    return system.first_success(several, lambda e: _shorten_ode(system, e)) or system.first_success(
        several, lambda e: _by_potentials(system, e)
    )


def _family(system: System, equation: Equation) -> tuple[list[Equation], list[int]]:
    """The equations linked to `equation` through unknowns of all its variables, and those unknowns."""
    equations, unknowns = [equation], []
    for member in equations:
        for unknown in member.unknowns:
            if system.space.masks[unknown] == equation.variables and unknown not in unknowns:
                unknowns.append(unknown)
                equations += [e for e in system.containing(unknown) if e not in equations]
    return equations, unknowns


def _shorten_ode(system: System, equation: Equation) -> str | None:
    """One step of Euclid's algorithm: in D(A) + a*f + b*g = 0 name A, and solve for f.

    In the equation that names A, the orders of the old unknowns are lower, and f is gone.
    """
    space, field = system.space, system.field
    equations, unknowns = _family(system, equation)
    variables = {v for e in equations for key in top_keys(e) for v, _ in space.counts(key)}
    if (
        len(variables) != 1
        or len(equations) >= len(unknowns)
        or any(e.variables != equation.variables for e in equations)
    ):
        return None
    (variable,) = variables
    terms = lifted(field, equation.form)
    integral, rest = by_parts(space, {key: terms.pop(key) for key in top_keys(equation)}, variable)
    if not (rest and integral):
        return None
    orders = {u: max(space.order(k) for k in equation.form if k & UNKNOWN == u) for u in unknowns_of(rest)}
    lowest = {key: c for key, c in rest.items() if orders[key & UNKNOWN] == min(orders.values())}
    key, new = algebraic_key(space, lowest), space.new_key(equation.variables)
    assert key is not None
    rewrite = Rewrite(space, [{**integral, new: -field.ONE}])
    rewrite.substitute(
        {key & UNKNOWN: solved_for({**terms, **rest, new + space.step[variable]: field.ONE}, key)}
    )
    return carry_out(system, equation, rewrite)


def _adjoint(
    space: Space, rows: Sequence[Form], columns: Sequence[int], mask: int
) -> tuple[list[Linear], list[int]]:
    """The formal adjoint of a matrix of operators, one expression per column, and its new unknowns."""
    duals = [space.new(mask) for _ in rows]
    result: dict[int, Linear] = {u: {} for u in columns}
    for dual, row in zip(duals, rows, strict=True):
        for key, c in row.items():
            add_into(result[key & UNKNOWN], adjoint_term(space, key, space.field.lift(c), space.keys[dual]))
    return list(result.values()), duals


def _by_potentials(system: System, equation: Equation) -> str | None:
    """The adjoint of the syzygies of the adjoint gives solutions; all, if its syzygies are the system."""
    space, mask = system.space, equation.variables
    equations, unknowns = _family(system, equation)
    if any(e.undecided or e.variables != mask for e in equations) or not system.is_new(
        parametrize, *equations
    ):
        return None
    if all(u in system.completion.basis.members for u in unknowns):  # no function of all variables is free
        return None
    rows = generating_subset(space, [{key: e.form[key] for key in top_keys(e)} for e in equations])
    labels = [space.new(mask, "label") for _ in unknowns]
    relations = syzygies(space, _adjoint(space, rows, unknowns, mask)[0], labels)
    if not relations:
        return None
    values, potentials = _adjoint(space, relations, labels, mask)
    basis = groebner(space, rows)
    if any(basis.normal_form(form) for form in syzygies(space, values, unknowns)):
        return None
    if any(space.mask(key) != mask for e in equations for key in e.form):
        particular = _particular_solution(system, equations, unknowns)
        if particular is None:
            return None
        for unknown, value in zip(unknowns, values, strict=True):
            add_into(value, particular.get(unknown, {}))
    substitute = dict(zip(unknowns, values, strict=True))
    system.change(substitute=substitute)
    system.potentials.update(potentials)
    return system.assignments(substitute)


def _particular_solution(
    system: System, equations: list[Equation], unknowns: list[int]
) -> dict[int, Linear] | None:
    """Unknowns that lead no equation of the basis can be chosen freely; zero leaves a determined system."""
    space = system.space
    if system.solve_auxiliary is None or any(
        key != ONE and key & UNKNOWN not in unknowns for e in equations for key in e.form
    ):
        return None
    bound = [u for u in unknowns if u in system.completion.basis.members]
    gauge = Substitution(space, {u: {} for u in unknowns if u not in bound})
    solution = system.solve_auxiliary([gauge.form(e.form)[0] for e in equations], bound)
    return None if solution is None else {u: {ONE: v[ONE]} for u, v in solution.items() if ONE in v}
