"""The flow of a vector field: the solution of its ODEs for any initial point."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from functools import partial

import sympy as sp

from ..errors import UnsupportedError
from ..field.budget import Budget
from ..frontend.flows import integrals_of
from ..frontend.solve import pdsolve_system
from ..translation.expressions import Algebra
from ..translation.restriction import Singular, at_point

Components = Mapping[sp.Symbol, sp.Expr]


def flow_of(components: Components, eps: sp.Symbol, budget: Budget) -> dict[sp.Symbol, sp.Expr]:
    algebra = Algebra([eps, *components], budget)
    images = {x: x for x, c in components.items() if c == 0}
    while left := [x for x in components if x not in images]:
        block = min((_block(components, x, left) for x in left), key=len)
        found = _by_linear_odes({x: components[x] for x in block}, images, eps, budget)
        if found is None:
            found = _by_integrals(components, eps, algebra)
        images |= {x: algebra.shortest(image) for x, image in found.items()}
    return {x: images[x] for x in components}


def _block(components: Components, start: sp.Symbol, left: list[sp.Symbol]) -> list[sp.Symbol]:
    """The coordinates whose motion must be known together with that of `start`."""
    block = [start]
    for x in block:
        block += [y for y in left if y not in block and components[x].has(y)]
    return block


def _by_linear_odes(
    block: Components, known: Components, eps: sp.Symbol, budget: Budget
) -> Components | None:
    """Linear equations, or one equation of Riccati's."""
    functions = {x: sp.Function(x.name, dummy=True)(eps) for x in block}
    if not any(c.diff(x).has(*block) for c in block.values() for x in block):
        odes = [
            functions[x].diff(eps) - c.subs({**known, **functions}, simultaneous=True)
            for x, c in block.items()
        ]
        values = _solved(
            odes, {f.subs(eps, 0): x for x, f in functions.items()}, list(functions.values()), budget
        )
        return None if values is None else dict(zip(block, values, strict=True))
    (x, speed), *others = block.items()
    if others or (poly := speed.as_poly(x)) is None or poly.degree() != 2:
        return None
    # x = p/q solves Riccati's equation if p and q solve a linear system.
    a, b, c = (k.subs(known, simultaneous=True) for k in poly.all_coeffs())
    p, q = (sp.Function(name, dummy=True)(eps) for name in "pq")
    odes = [p.diff(eps) - b * p - c * q, q.diff(eps) + a * p]
    values = _solved(odes, {p.subs(eps, 0): x, q.subs(eps, 0): sp.S.One}, [p, q], budget)
    return None if values is None else {x: values[0] / values[1]}


def _solved(
    odes: list[sp.Expr], data: Components, unknowns: list[sp.Expr], budget: Budget
) -> list[sp.Expr] | None:
    solution = pdsolve_system(odes, unknowns, ics=data, timeout=budget.remaining())
    budget.check_time()
    return None if solution.status != "solved" or solution.free else [solution[f] for f in unknowns]


def _by_integrals(components: Components, eps: sp.Symbol, algebra: Algebra) -> Components:
    """Each first integral has the same value at a point and at its image."""
    found = integrals_of(
        {eps: sp.S.One, **components}, algebra.budget, avoiding=eps, formal=False
    ).independent
    images = {x: sp.Dummy(x.name) for x in components}
    if len(found) == len(components):
        equations = [i.xreplace(images) - i.subs(eps, 0) for i in found]
        solve = partial(sp.solve, equations, list(images.values()), dict=True, check=False, simplify=False)
        for solution in algebra.budget.call_sympy(solve, 2_000_000, afresh=True) or ():
            with suppress(Singular, KeyError):
                values = {x: algebra.shortest(solution[image]) for x, image in images.items()}
                # Of several branches, the flow is the one that starts at the point, at least where that is
                # positive.
                positive = {x: sp.Dummy(positive=True) for x in components}
                starts = (at_point(value, {eps: sp.S.Zero}) - x for x, value in values.items())
                if all(algebra.is_zero(e) or sp.simplify(e.xreplace(positive)) == 0 for e in starts):
                    return values
    raise UnsupportedError("the flow of this field was not found in closed form")
