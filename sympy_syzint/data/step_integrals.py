"""Sources of PDEs that jump. The solver takes a step for a given function, so we integrate it here."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from itertools import product

import sympy as sp

from ..errors import UnsupportedError
from ..expressions.assumptions import assumptions
from ..expressions.restriction import Singular
from ..field.differential import Frac
from ..field.undefined_functions import outermost, substituted
from ..integration.quadrature.antiderivative import antiderivative
from ..line.breaks import criticals
from ..line.jumps import JUMPING, KINKED, Steps, has_jumps, with_jumps_hidden, with_jumps_shown, written
from ..line.limits import limit_of
from ..line.order import CannotTell, Order
from ..line.zeros import Line
from ..linear.assemble import unsolved
from ..reading.data import calls_in
from ..reading.inventory import shortened
from ..reading.problem import Problem, parse
from ..reading.stand_ins import mapped
from ..shortcuts import CANONICAL
from ..solution import PDESolution
from ..writing.tidy import tidy
from .constants import Solve


def with_jumping_sources(problem: Problem, solve: Solve) -> tuple[PDESolution, PDESolution]:
    """The general solution, and the solver's own answer, which holds for any function as a step."""
    variables, functions, equations = problem.variables, [u.func for u in problem.unknowns if u.args], []
    for equation in problem.equations:
        marks = {node: sp.Dummy() for node in calls_in(equation, functions)}
        marked = equation.xreplace(marks)
        weights = [marked.diff(mark) for mark in marks.values()]
        for jump in (n for n in sp.Tuple(*weights).atoms(*JUMPING) if n.has(*variables)):
            raise UnsupportedError(
                f"in the equation {shortened(equation)} = 0: {jump} is not supported as a coefficient; "
                "only a source may jump"
            )
        source = marked.xreplace(dict.fromkeys(marks.values(), sp.S.Zero))
        if not has_jumps([source], variables, kinks=True) or sp.Tuple(*weights).has(*marks.values()):
            equations.append(equation)
        else:
            equations.append(sp.Add(with_jumps_hidden(source, variables), *map(sp.Mul, weights, marks)))
    if tuple(equations) == problem.equations:
        found = solve(problem)
        return found, found
    hidden = parse(equations, problem.unknowns, variables)
    found = hidden.stand_ins.restored(solve(dataclasses.replace(hidden, names=hidden.names | problem.names)))
    shown: PDESolution = mapped(found, with_jumps_shown)
    nodes = sp.Tuple(*shown.values.values()).atoms(sp.Integral, *JUMPING, *KINKED)
    nodes = {node for node in nodes if node.has(*JUMPING, *KINKED)}
    # A contradiction or a division may hold for arbitrary functions only, and a step has no complex argument.
    if found.status != "solved" or shown.nonzero != found.nonzero or any(n.has(sp.I) for n in nodes):
        plain = unsolved(problem, "interrupted" if found.status == "interrupted" else "partial")
        return plain, plain
    return dataclasses.replace(shown, equations=problem.equations), found


def integrated_steps(expr: sp.Expr, variables: Sequence[sp.Symbol], order: Order) -> sp.Expr:
    """`expr` with the definite integrals of steps carried out, where that has a closed form."""

    def integrated(integral: sp.Expr) -> sp.Expr:
        integrand, bound, ends = outermost(integral)
        if len(integral.limits) > 1 and integrand.has(sp.DiracDelta):  # SymPy joins nested integrals.
            integral = sp.Integral(integrand := integrated(integrand), (bound, *ends))
        if len(ends) == 2 and (found := _with_impulse(integrand, bound, ends, variables)) is not None:
            return found.replace(lambda e: isinstance(e, sp.Integral), integrated)
        if len(ends) == 2 and has_jumps([integrand], [bound], kinks=True) and not integrand.has(sp.Integral):
            count = len(order.facts)
            with order.tentatively():
                found = _primitive(integrand, bound, order)
                if any(fact.has(*variables) for fact in order.facts[count:]):
                    raise CannotTell
                return substituted(found, bound, ends[1]) - substituted(found, bound, ends[0])
        for delta, end in product(integrand.atoms(sp.DiracDelta), ends):
            if sp.expand(delta.args[0].xreplace({bound: end})) == 0:
                raise CannotTell("a delta function is at the limit of an integral")
        return integral

    return with_jumps_shown(expr).replace(lambda e: isinstance(e, sp.Integral), integrated)


def _with_impulse(
    integrand: sp.Expr, s: sp.Symbol, ends: Sequence[sp.Expr], variables: Sequence[sp.Symbol]
) -> sp.Expr | None:
    """The integral with the part done that a delta function at a fixed limit brings."""
    mark = sp.Dummy()
    inner = [v for integral in integrand.atoms(sp.Integral) for v in integral.variables]
    for delta in sorted(integrand.atoms(sp.DiracDelta), key=CANONICAL):
        place = sp.expand(s - delta.args[0])
        marked = integrand.xreplace({delta: mark})
        weight = marked.diff(mark)
        others = (n.args[0] for n in weight.atoms(*JUMPING, *KINKED))
        if (
            place.has(s, *inner, *variables)
            or any(delta.args[1:])
            or not any(sp.expand(end - place) == 0 for end in ends)
            or weight.has(mark, sp.Piecewise)
            or any(sp.expand(g.xreplace({s: place})) == 0 for g in others)
        ):
            continue
        rest = marked.xreplace({mark: sp.S.Zero}).replace(
            lambda e: isinstance(e, sp.Integral) and e.function == 0, lambda e: sp.S.Zero
        )
        low, high = (sp.Heaviside(sp.expand(end - place)) for end in ends)
        return substituted(weight, s, place) * (high - low) + (
            sp.Integral(rest, (s, *ends)) if rest != 0 else 0
        )
    return None


def with_primitives(expr: sp.Expr, x: sp.Symbol, order: Order) -> sp.Expr:
    """`expr` with the indefinite integrals of steps carried out, where that has a closed form."""

    def integrated(integral: sp.Expr) -> sp.Expr:
        integrand, bound, ends = outermost(integral)
        if not ends and bound == x and has_jumps([integrand], [x]) and not integrand.has(sp.Integral):
            with order.tentatively():
                return _primitive(integrand, x, order, is_local=True)
        return integral

    return expr.replace(lambda e: isinstance(e, sp.Integral), integrated)


def _primitive(integrand: sp.Expr, s: sp.Symbol, order: Order, *, is_local: bool = False) -> sp.Expr:
    """An antiderivative that is continuous at the steps and, unless it `is_local`, everywhere else."""
    algebra = order.algebra
    algebra.variables += [s] * (s not in algebra.variables)

    def compute(value: Frac) -> tuple[sp.Expr, list[sp.Expr]]:
        return tidy(antiderivative(value, value.field.variable_number[s])), assumptions(value.field)

    def of_smooth(c: sp.Expr) -> sp.Expr:
        found, nonzero = (algebra.compute(c, compute) if c.has(s) else (c * s, [])) or (sp.Integral(c, s), [])
        if found.has(sp.Integral) or (not is_local and criticals(found, [s])):
            raise CannotTell
        order.nonzero += nonzero
        return found

    try:
        steps = Steps(Line(s, order), frozenset())
        smooth, parts = steps.parts(steps.hidden(integrand))
        terms = [of_smooth(smooth)]
        for (place, k), c in parts.items():
            weight = c if k else of_smooth(c)
            if not k:
                start = limit_of(weight, s, place, 1, (), order)
                if start.needed:
                    raise CannotTell
                weight -= start.value
            terms.append(written(weight, s, (place, max(k - 1, 0))))
    except (Singular, UnsupportedError):
        raise CannotTell from None
    return sp.Add(*terms)
