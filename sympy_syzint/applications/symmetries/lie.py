"""Lie point symmetries, and generalised symmetries in evolutionary form."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ...forms.linalg import Linear, add_into, add_term
from ...solution import Step
from ...translation.problem import parse
from ..determining import (
    Determining,
    Values,
    determining_system,
    dimension_of,
    in_jet_space,
    natural,
    parts_of,
)
from ..jets.space import Jet, JetSpace
from ..results import Family, Symmetries
from ..span import tidy_values
from ..vector_field import VectorField
from ..witnessing import witnessed


def lie_symmetries(
    eqs: Any,
    funcs: Any = None,
    *,
    order: int | None = None,
    leading: Any = None,
    timeout: float | None = None,
    progress: bool | Callable[[Step], object] | None = None,
) -> Symmetries:
    """The point symmetries of an ODE, a PDE or a system, which may be nonlinear.

    :param eqs: the equations, as for :func:`pdsolve_system`.
    :param funcs: the dependent variables, all functions of the same variables. Other functions are arbitrary.
    :param order: find instead the generalised symmetries whose characteristics depend on derivatives
        up to this order.
    :param leading: the derivatives to solve the equations for, one per equation. By default an evolution
        form is taken if there is one.
    :param timeout: passed to :func:`pdsolve_system`, as is ``progress``.

    >>> from sympy import Function, symbols
    >>> from sympy_syzint import lie_symmetries
    >>> t, x = symbols("t x")
    >>> u = Function("u")(t, x)
    >>> lie_symmetries(u.diff(t) + u * u.diff(x) + u.diff(x, 3), u)
    dimension = 4
    X1 = d/dt
    X2 = d/dx
    X3 = t d/dx + d/du
    X4 = 3*t d/dt + x d/dx - 2*u d/du
    """
    problem = parse(eqs, funcs)
    depth = None if order is None else natural(order, "order", 0)
    jets, system = in_jet_space(problem, leading, lambda jets: _determining(jets, depth))
    solution = system.solve({"timeout": timeout, "progress": progress})
    finite, families = parts_of(solution)
    arguments = system.unknowns[0].args
    coordinates = arguments if depth is None else problem.unknowns

    def vector_field(values: Values) -> VectorField:
        return VectorField(coordinates, values if depth is None else tuple(map(jets.in_functions, values)))

    found = Symmetries(
        tuple(map(vector_field, tidy_values(arguments, finite, solution.nonzero))),
        tuple(Family(VectorField(coordinates, f.values), f.free, f.conditions) for f in families),
        dimension_of(solution, finite, families),
        solution,
        problem.equations,
        tuple(map(jets.expr_of, jets.leading)),
        problem.unknowns,
        tuple((symbol, jet) for symbol, jet in jets.meaning().items() if symbol in arguments),
    )
    return witnessed(found, problem.equations)


def _determining(jets: JetSpace, order: int | None) -> Determining:
    """On shell, the linearised equations must annihilate the characteristics."""
    space, field = jets.space, jets.field
    mask = (1 << jets.dimension) - 1 | sum(1 << jets.variable(jet) for jet in jets.free_jets(order or 0))
    shifts = [space.new(mask) for _ in range(jets.dimension if order is None else 0)]
    names = {xi: jets.fresh_name(f"xi_{field.variables[i].expr.name}") for i, xi in enumerate(shifts)}
    derivatives: dict[Jet, Linear] = {}
    for number, function in enumerate(jets.functions):
        eta = space.new(mask)
        names[eta] = jets.fresh_name(f"{'eta' if order is None else 'Q'}_{function.name}")
        derivatives[jets.base(number)] = characteristic = {space.keys[eta]: field.ONE}
        for i, xi in enumerate(shifts):
            add_term(characteristic, space.keys[xi], -jets.value(jets.base(number).shifted(i)))

    def derivative(jet: Jet) -> Linear:
        if jet not in derivatives:
            i = jet.directions[-1]
            derivatives[jet] = jets.total_terms(derivative(jet.shifted(i, -1)), i, on_shell=True)
        return derivatives[jet]

    identities = []
    for equation in jets.equations:
        identity: Linear = {}
        numerator = field.lift(equation.num)
        for jet in jets.jets_in(numerator):
            add_into(identity, derivative(jet), jets.on_shell(numerator.diff(jets.variable(jet))))
        identities.append(identity)
    return determining_system(space, identities, names)
