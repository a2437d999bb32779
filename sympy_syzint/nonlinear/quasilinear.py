"""Quasilinear PDEs of first order in one unknown, by Lagrange's method.

The graph of a solution of a.grad(u) = c consists of orbits of the vector field (a, c). So every solution is a
relation among the first integrals of that field.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef

from ..budget import Budget, OutOfTime
from ..errors import InputError, UnsupportedError, warn
from ..expressions.algebra import Algebra
from ..expressions.isolation import roots_for
from ..expressions.restriction import Singular, at_point
from ..field.undefined_functions import carried_out, with_meanings
from ..forms.linalg import determinant
from ..line.breaks import criticals
from ..line.jumps import JUMPING, KINKED
from ..line.order import CannotTell
from ..reading.data import parse_with_data
from ..reading.problem import Problem
from ..writing.names import fresh_names
from .flows import integrals_of

Surface = dict[sp.Symbol, sp.Expr]
Pair = tuple[sp.Expr, sp.Expr]  # the two sides of an equation


class Quasilinear(NamedTuple):
    problem: Problem
    data: list[sp.Expr]
    value: sp.Symbol  # stands for the unknown
    components: dict[sp.Symbol, sp.Expr]


def as_quasilinear(eq: Any, func: Any, ics: Any = None) -> Quasilinear | None:
    """The characteristic vector field, if the input is such an equation."""
    problem, data = parse_with_data(eq, func, None, ics)
    if len(problem.equations) != 1 or len(problem.unknowns) != 1 or len(problem.unknowns[0].args) < 2:
        return None
    (unknown,), value = problem.unknowns, sp.Dummy(problem.unknowns[0].name)
    slopes = {x: sp.Dummy() for x in unknown.args}
    equation = problem.equations[0].replace(lambda e: e.is_Derivative and e.has(unknown), carried_out)
    plain = equation.xreplace({unknown.diff(x): p for x, p in slopes.items()})
    if any(node.has(unknown) for node in plain.atoms(sp.Integral)) or any(
        d.expr == unknown for d in plain.atoms(sp.Derivative)
    ):
        return None
    plain = plain.xreplace({unknown: value})
    components = {x: plain.diff(p) for x, p in slopes.items()}
    if plain.has(unknown.func) or any(c.has(*slopes.values()) for c in components.values()):
        return None
    if all(c == 0 for c in components.values()):
        return None
    components[value] = -plain.xreplace(dict.fromkeys(slopes.values(), sp.S.Zero))
    return Quasilinear(problem, data, value, components)


def solve_quasilinear(pde: Quasilinear, function: Any, budget: Budget) -> sp.Equality:
    """An equation for the unknown, which is explicit where the unknown can be isolated."""
    problem, u = pde.problem, pde.value
    found = integrals_of(pde.components, budget, avoiding=u)
    if found.is_interrupted:
        raise OutOfTime
    if len(found.independent) < len(pde.components) - 1:
        raise UnsupportedError(
            f"pdsolve: found {len(found.independent)} of the {len(pde.components) - 1} first integrals of "
            "the characteristic equations, and the general solution needs them all"
        )
    algebra = Algebra(pde.components, budget)
    if pde.data:
        left, right = _through_the_data(pde, found.independent, algebra)
        _check_range(pde, left - right, found.independent)
    else:
        left = min((i for i in found.independent if i.has(u)), key=sp.count_ops)
        if function.__name__ in problem.names:
            function = sp.Function(next(fresh_names(function.__name__, problem.names)))
        right = function(*(i for i in found.independent if i is not left))
        if not right.has(u) and len(roots := roots_for(left - (level := sp.Dummy()), u, algebra)) == 1:
            left, right = u, roots[0].xreplace({level: right})
    relation = sp.Eq(*(side.xreplace({u: problem.unknowns[0]}) for side in (left, right)), evaluate=False)
    return problem.stand_ins.restored(relation)


def _check_range(pde: Quasilinear, relation: sp.Expr, integrals: Sequence[sp.Expr]) -> None:
    """A first integral may have no value on data that jumps, and the unknown may reach a root or a kink."""
    variables, u = list(pde.components), pde.value
    with suppress(CannotTell):
        if any(g.has(*JUMPING, sp.sign) and not g.has(u) for g in criticals(relation, variables)):
            raise UnsupportedError(
                "pdsolve: a first integral may be singular on data that jumps; solve for each piece of it"
            )
    roots = sp.Tuple(*pde.components.values()).atoms(sp.Pow)
    limits = [root.base for root in roots if root.base.has(u) and not root.exp.is_integer]
    for node in sp.Tuple(*integrals, *pde.components.values()).atoms(sp.atan, sp.acot, sp.log, *KINKED):
        with suppress(CannotTell):  # These may jump and stay finite, which nobody would notice.
            limits += criticals(node, variables) if node.has(sp.I) or not isinstance(node, sp.log) else []
    real = {v: sp.Dummy(real=True) for v in variables if v.is_real is None}
    if limits := [g for g in dict.fromkeys(limits) if not g.xreplace(real).is_nonzero]:
        shown = (pde.problem.stand_ins.restored(g.xreplace({u: pde.problem.unknowns[0]})) for g in limits)
        names = " or ".join(sorted(map(str, shown)))
        warn(f"along a characteristic, the answer holds only until {names} is zero")


def _through_the_data(
    pde: Quasilinear, integrals: Sequence[sp.Expr], algebra: Algebra
) -> tuple[sp.Expr, sp.Expr]:
    """The relation that the integrals have on the surface where the data are given."""
    u, variables = pde.value, pde.problem.unknowns[0].args
    surface, parameters = _surface(pde)
    algebra = Algebra([*pde.components, *parameters], algebra.budget)
    tangents = [[surface[x].diff(s) for x in variables] for s in parameters]
    speeds = [with_meanings(pde.components[x], surface) for x in variables]
    if algebra.is_zero(determinant([speeds, *tangents])):
        raise InputError("the data are given along characteristics, so they admit no solution or many")
    if sp.Tuple(*surface.values()).has(sp.oo, -sp.oo):
        raise UnsupportedError("pdsolve: a quasilinear equation takes no data at infinity")
    if not surface[u].has(*parameters) and algebra.is_zero(with_meanings(pde.components[u], {u: surface[u]})):
        return u, surface[u]  # It is an equilibrium, at which the first integrals may be singular.
    # The value of the unknown on the data is first kept as a parameter, since the data may be any function.
    start = sp.Dummy()
    for height in (start, surface[u]):
        try:
            levels = [at_point(integral, surface | {u: height}) for integral in integrals]
        except Singular:
            raise UnsupportedError("pdsolve: a first integral is singular where the data are given") from None
        pairs = [*zip(integrals, levels, strict=True), *([(start, surface[u])] if height is start else [])]
        targets = ({start: surface[u]} if height is start else {}) | {s: s for s in parameters}
        if (relation := _eliminated(pairs, targets, surface, algebra)) is not None:
            for own in (relation, _peeled(*relation, u)):
                roots = roots_for(own[0] - own[1], u, algebra)
                if len(met := [root for root in roots if _is_at(root, surface, surface[u], algebra)]) == 1:
                    return u, met[0]
            return relation
    raise UnsupportedError("pdsolve: cannot find the point of the data from which a characteristic starts")


def _peeled(left: sp.Expr, right: sp.Expr, u: sp.Symbol) -> Pair:
    """A consequence of the equation, without the outermost logarithm or root around the unknown."""
    rest, held = (left - right).as_independent(u, as_Add=True)
    factor, node = held.as_independent(u, as_Add=False)
    if isinstance(node, sp.log):
        return node.args[0], sp.exp(-rest / factor)
    return (
        (node.base, (-rest / factor) ** (1 / node.exp))
        if node.is_Pow and node.exp.is_Rational
        else (left, right)
    )


def _is_at(expr: sp.Expr, surface: Surface, value: sp.Expr, algebra: Algebra) -> bool:
    try:
        there = at_point(expr, surface)
    except Singular:
        return False
    return bool(there == value or algebra.is_zero(there - value))


def _eliminated(pairs: list[Pair], targets: Surface, surface: Surface, algebra: Algebra) -> Pair | None:
    """The one equation that is left without the keys of `targets`. On the data each must have its target."""
    if not targets:
        return pairs[0]
    for i, (left, right) in sorted(enumerate(pairs), key=lambda item: sp.count_ops(item[1][1])):
        for s in (s for s in targets if right.has(s) and not (left - right).has(*(targets.keys() - {s}))):
            for root in roots_for(right - left, s, algebra):
                # It does not matter which root is taken if everything is even in the parameter.
                if _is_at(root, surface, targets[s], algebra) or (
                    right.is_polynomial(s)
                    and all(algebra.is_zero((a - b) - with_meanings(a - b, {s: -s})) for a, b in pairs)
                ):
                    rest = [
                        tuple(with_meanings(sp.Tuple(*pair), {s: root}))
                        for k, pair in enumerate(pairs)
                        if k != i
                    ]
                    others = {key: value for key, value in targets.items() if key != s}
                    return _eliminated(rest, others, surface, algebra)
    return None


def _surface(pde: Quasilinear) -> tuple[dict[sp.Symbol, sp.Expr], list[sp.Symbol]]:
    """The variables and the unknown on the data, as functions of new parameters."""
    unknown = pde.problem.unknowns[0]
    calls = [call for datum in pde.data for call in datum.atoms(AppliedUndef) if call.func == unknown.func]
    if (
        len(pde.data) != 1
        or len(calls) != 1
        or any(d.has(unknown.func) for d in pde.data[0].atoms(sp.Derivative))
    ):
        raise InputError(
            "a first-order equation takes one datum: the value of the unknown on a curve or surface"
        )
    plain = pde.data[0].xreplace({calls[0]: pde.value})
    if plain.diff(pde.value).has(pde.value):
        raise InputError(f"the datum {pde.data[0]} = 0 must give the value of {calls[0]}")
    symbols = sp.Tuple(*calls[0].args).free_symbols
    running = symbols & set(unknown.args) or symbols - pde.problem.equations[0].free_symbols
    if len(running) != len(unknown.args) - 1:
        raise InputError(f"the data must be given on a set with {len(unknown.args) - 1} dimensions")
    renamed = {s: sp.Dummy(s.name, **s.assumptions0) for s in sorted(running, key=sp.default_sort_key)}
    value = -plain.subs(pde.value, 0) / plain.diff(pde.value)
    # In u(x, 0) = x + t, the t of the value is 0 too.
    fixed = {v: arg for v, arg in zip(unknown.args, calls[0].args, strict=True) if v not in running}
    points = (e.subs(renamed) for e in (*calls[0].args, with_meanings(value, fixed)))
    return dict(zip((*unknown.args, pde.value), points, strict=True)), list(renamed.values())
