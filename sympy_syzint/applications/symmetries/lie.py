"""Lie point symmetries, and generalised symmetries in evolutionary form."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import sympy as sp

from ...budget import GaveUp
from ...budget.limits import MAX_JET_ORDER
from ...door import public
from ...forms.linalg import Linear, add_into, add_term, cleared, lifted
from ...jets.equations import DifferentialEquations, Reading, differential_equations
from ...jets.phase_space import phase_flow
from ...jets.space import Jet, JetSpace
from ...reading.containers import natural
from ...solution import Step
from ..ansatz import Ansatz, Request, solved_within, substituted_unknowns
from ..determining import Determining, Values, determining_system, in_jet_space
from ..members import polynomial_members
from ..results import Family, Origin, Symmetries
from ..span import real_values, tidy_values
from ..splitting import Splitter
from ..task import Task
from ..vector_field import VectorField
from ..witnessing import for_the_user


@public
def lie_symmetries(
    eqs: Any,
    funcs: Any = None,
    *,
    order: int | None = None,
    degree: int | None = None,
    ansatz: Any = None,
    leading: Any = None,
    timeout: float | None = None,
    progress: bool | Callable[[Step], object] | None = None,
) -> Symmetries:
    """The point symmetries of an ODE, a PDE or a system, which may be nonlinear.

    :param eqs: the equations, as for :func:`pdsolve_system`.
    :param funcs: the dependent variables; other functions are arbitrary. By default they are the functions of
        variables that are differentiated, or that have all the variables.
    :param order: find instead the generalised symmetries whose characteristics depend on derivatives
        up to this order.
    :param degree: find only the generators that are polynomials of this degree in the derivatives, or in the
        dependent variables if no derivative occurs. The coefficients are functions of the rest.
    :param ansatz: find only the generators of this form: a mapping from variables to components, which are
        linear in functions and constants that the equations do not have.
    :param leading: the derivatives to solve the equations for, one per equation. By default an evolution
        form is taken if there is one.
    :param timeout: seconds for the whole call. ``progress`` is as for :func:`pdsolve_system`.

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
    task = Task(timeout, progress)
    origin = Origin.of(
        "lie_symmetries", eqs, funcs, order=order, degree=degree, ansatz=ansatz, leading=leading
    )
    return symmetries_of(origin, task)


def symmetries_of(origin: Origin, task: Task, reading: Reading | None = None) -> Symmetries:
    options = dict(origin.options)
    depth = None if options["order"] is None else natural(options["order"], "order", 0, MAX_JET_ORDER)
    pde = differential_equations(origin.given, origin.unknowns, reading)
    request = Request.of(options["degree"], options["ansatz"])
    if depth is None and (needed := request.order(pde.problem.unknowns)):
        depth = needed
    leaders = pde.leaders(options["leading"])
    return origin.marked(task.run(lambda: _symmetries(task, pde, depth, leaders, request), Symmetries))


def _symmetries(
    task: Task, pde: DifferentialEquations, depth: int | None, leading: Any, request: Request
) -> Symmetries:
    problem = pde.problem
    set_up = partial(
        in_jet_space, problem, task=task, derive=partial(_determining, order=depth), constraints=depth is None
    )
    try:
        jets, system = set_up(leading)
    except GaveUp:
        if leading is None or depth is not None:
            raise
        # Leaders that refer to each other fit no ranking. Point symmetries are the same with any others.
        jets, system = set_up(None)
    arguments = system.unknowns[0].args
    coordinates = arguments if depth is None else problem.unknowns
    wanted = request.ansatz(pde, jets, system, coordinates)
    ansatz = wanted or (_along_the_flow(jets, system) if depth is None else None)
    solution, finite, families, dimension = solved_within(system, ansatz, task)

    meanings = tuple((symbol, jet) for symbol, jet in jets.meaning().items() if symbol in arguments)

    def vector_field(values: Values, *, in_symbols: bool = depth is None) -> VectorField:
        own = values if in_symbols else tuple(map(jets.in_functions, values))
        return VectorField(coordinates, own, _meanings=meanings)

    def mirrored(values: Values) -> Values:
        along = dict(zip(coordinates, values, strict=True))
        return tuple(
            jets.in_symbols(pde.mirrored(jets.in_functions(along[pde.mirrored(x)]))) for x in coordinates
        )

    basis = tidy_values(task, arguments, finite, solution.nonzero)
    real = basis if pde.conjugation is None else real_values(task, arguments, basis, mirrored, families)
    basis = real or basis
    is_open = any(family.conditions for family in families) or ansatz is not wanted
    has_members = is_open and wanted is None and solution.status != "interrupted"
    members = polynomial_members(system, basis, task) if has_members else []
    if pde.conjugation is not None:
        members = real_values(task, arguments, members, mirrored) or members
    found = Symmetries(
        tuple(map(vector_field, basis)),
        tuple(Family(vector_field(f.values, in_symbols=True), f.free, f.conditions) for f in families),
        dimension,
        solution,
        problem.equations,
        tuple(map(jets.expr_of, jets.leading)),
        problem.unknowns,
        meanings,
        is_real=real is not None,
        branch=jets.branch(problem.stand_ins),
        members=tuple(map(vector_field, members)),
        ansatz=wanted.description if wanted else None,
        _arguments=arguments,
    )
    return for_the_user(found, problem.equations, problem.stand_ins, task)


def _along_the_flow(jets: JetSpace, system: Determining) -> Ansatz | None:
    """For first-order ODEs any multiple of the flow is a symmetry, so only the characteristics are bound."""
    if any(jet.order != 1 for jet in jets.rules) or (flow := phase_flow(jets)) is None:
        return None
    xi, *etas = system.unknowns
    characteristics = [sp.Function(jets.fresh_name(f"Q_{f.name}"))(*xi.args) for f in jets.functions]
    values = [q + flow[x] * xi for q, x in zip(characteristics, xi.args[1:], strict=True)]
    equations = substituted_unknowns(
        system.equations, dict(zip([xi, *etas], [sp.S.Zero, *characteristics], strict=True))
    )
    return Ansatz((xi, *values), [xi, *characteristics], None, list(equations))


def _determining(jets: JetSpace, order: int | None) -> Determining:
    """On shell, the prolonged generator must annihilate the equations."""
    space, field = jets.space, jets.field
    mask = (1 << jets.dimension) - 1 | sum(1 << jets.variable(jet) for jet in jets.free_jets(order or 0))
    shifts = [space.new(mask) for _ in range(jets.dimension if order is None else 0)]
    names = {xi: jets.fresh_name(f"xi_{field.variables[i].expr.name}") for i, xi in enumerate(shifts)}
    rates: dict[Jet, Linear] = {}
    for number, function in enumerate(jets.functions):
        eta = space.new(mask)
        names[eta] = jets.fresh_name(f"{'eta' if order is None else 'Q'}_{function.name}")
        rates[jets.base(number)] = {space.keys[eta]: field.ONE}
    splitter = Splitter(space, mask, jets.rank)
    total = partial(jets.total_terms, vanishes=splitter.vanishes, on_shell=True)

    def rate(jet: Jet) -> Linear:
        if jet not in rates:
            i = jet.directions[-1]
            lower = jet.shifted(i, -1)
            rates[jet] = total(rate(lower), i)
            for k, xi in enumerate(shifts):
                add_into(rates[jet], total({space.keys[xi]: field.ONE}, i), -jets.value(lower.shifted(k)))
        return splitter.pruned(rates[jet])

    for equation in jets.defining_equations():
        identity: Linear = {}
        numerator = field.lift(equation.num)
        for jet in jets.jets_in(numerator):
            add_into(identity, rate(jet), jets.on_shell(numerator.diff(jets.variable(jet))))
        for i, xi in enumerate(shifts):
            add_term(identity, space.keys[xi], jets.on_shell(numerator.diff(i)))
        splitter.add(lifted(field, jets.reduced(cleared(field, identity)[0])))
        splitter.settle()
    jets.joins_signs = splitter.has_split_signs()
    jets.keeps_signs |= splitter.keeps_signs(jets.defining_equations(), jets.moduli)
    return determining_system(splitter, names)
