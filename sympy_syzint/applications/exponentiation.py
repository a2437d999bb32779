"""The flow of a vector field: the solution of its ODEs for any initial point."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial

import sympy as sp

from ..budget import Budget, allowances
from ..certificate.second_opinion import consult
from ..certificate.witness.flows import check_flow
from ..certificate.witness.verdict import THOROUGH, Finding
from ..errors import UnsupportedError, warn
from ..expressions.algebra import Algebra
from ..expressions.isolation import solutions
from ..expressions.reality import moduli_in
from ..expressions.restriction import Singular, at_point
from ..field.differential import Frac
from ..field.plan import plan_for_both_signs
from ..field.radicals import any_root
from ..field.undefined_functions import bound_symbol, substituted, with_meanings
from ..frontend.solve import pdsolve_system
from ..nonlinear.flows import integrals_of
from ..writing.tidy import tidy

Components = Mapping[sp.Symbol, sp.Expr]


def flow_of(
    components: Components, eps: sp.Symbol, budget: Budget, conjugates: Mapping[sp.Symbol, sp.Symbol]
) -> dict[sp.Symbol, sp.Expr]:
    """The formulas that are found differ in their branches, and numerical integration chooses among them."""
    algebra = Algebra([eps, *components], budget)
    local, seen = None, []
    moving = [x for x, c in components.items() if c != 0]
    if any(node.has(*moving) for node in moduli_in(sp.Tuple(*components.values()))):
        warn("the formula for the flow holds for as long as each absolute value keeps its sign")
    is_analytic = not sp.Tuple(*components.values()).find(_varies_in_branch)
    for raw in _candidates(components, eps, algebra):
        for images in _forms(raw, eps, algebra, is_analytic=is_analytic):
            if images in seen or (everywhere := _starts_at_the_point(images, eps, algebra)) is False:
                continue
            seen.append(images)
            check = partial(check_flow, components=components, images=images, eps=eps, conjugates=conjugates)
            finding = consult(check, THOROUGH, budget)
            budget.check_time()
            if finding.holds is not False and not everywhere:
                finding = Finding(False, "it may fail where the base of a root is negative", is_local=True)
            if finding.holds is None and not is_analytic:
                finding = Finding(False, "its branch could not be checked numerically", is_local=True)
            if finding.holds is not False:
                return {x: images[x] for x in components}
            if finding.is_local and local is None:
                local = images, finding.reason
    if local is None:
        raise UnsupportedError("the flow of this field was not found in closed form")
    warn(f"the formula for the flow holds on only a part of the orbits: {local[1]}")
    return {x: local[0][x] for x in components}


def _candidates(components: Components, eps: sp.Symbol, algebra: Algebra) -> Iterator[Components]:
    if (images := _by_blocks(components, eps, algebra, is_formal=False)) is not None:
        yield images
    yield from _by_integrals(components, eps, algebra)
    # A closed form may be on the wrong branch where the integral itself cannot be.
    if images is not None and (formal := _by_blocks(components, eps, algebra, is_formal=True)) is not None:
        yield formal


def _by_blocks(
    components: Components, eps: sp.Symbol, algebra: Algebra, *, is_formal: bool
) -> Components | None:
    """One group of coupled coordinates after the other. If `is_formal`, quadratures with roots stay."""
    images = {x: x for x, c in components.items() if c == 0}
    while left := [x for x in components if x not in images]:
        x, *others = block = min((_block(components, x, left) for x in left), key=len)
        speed = components[x]
        is_quadrature = not others and not speed.has(x)
        stays = is_formal and is_quadrature and speed.find(_varies_in_branch)
        found = (
            None if stays else _by_linear_odes({x: components[x] for x in block}, images, eps, algebra.budget)
        )
        # The parts of an integral that is only half done may have poles which the whole has not.
        if stays or (is_quadrature and found is not None and found[x].has(sp.Integral)):
            bound = bound_symbol(len(images))
            images[x] = x + sp.Integral(
                substituted(with_meanings(speed, images), eps, bound), (bound, 0, eps)
            )
            continue
        if found is None:
            return None
        images |= {x: algebra.shortest(image) for x, image in found.items()}
    return images


def _forms(
    images: Components, eps: sp.Symbol, algebra: Algebra, *, is_analytic: bool
) -> Iterator[Components]:
    """The formula with its roots and logarithms continued from the start of the flow, and as it is.

    If the field is analytic, then so is the flow, and a formula for positive values may well hold for all.
    """
    with suppress(Singular):
        continued = {x: _continued(image, eps, algebra) for x, image in images.items()}
        for is_positive in (is_analytic, not is_analytic):
            yield {
                x: _short(_as_if_positive(e, eps) if is_positive else e, algebra)
                for x, e in continued.items()
            }
    yield images


def _short(image: sp.Expr, algebra: Algebra) -> sp.Expr:
    """The normal form clears cosines and roots from a denominator, so that of the inverse may be shorter."""
    own = algebra.shortest(image)
    if own == 0 or not any(power.exp.is_negative for power in own.atoms(sp.Pow)):
        return own
    return min(own, 1 / algebra.shortest(1 / own), sp.factor_terms(own), key=sp.count_ops)


def _is_branched(node: sp.Basic) -> bool:
    return isinstance(node, sp.log) or bool(node.is_Pow and not node.exp.is_Integer)


def _varies_in_branch(node: sp.Basic) -> bool:
    return _is_branched(node) and not node.args[0].is_number


def _continued(image: sp.Expr, eps: sp.Symbol, algebra: Algebra) -> sp.Expr:
    """The argument of a root over its first value starts at 1, and so stays clear of the branch cut."""

    def continued(node: sp.Expr) -> sp.Expr:
        start = algebra.shortest(at_point(node.args[0], {eps: sp.S.Zero}))
        if start == 0:
            raise Singular
        ratio = algebra.shortest(node.args[0] / start)
        if isinstance(node, sp.log):
            return sp.log(start) + sp.log(ratio)
        if node.exp.is_Rational:
            root = algebra.compute(ratio, partial(_exact_root, n=node.exp.q))
            if root is not None:
                unit = algebra.shortest(at_point(root, {eps: sp.S.Zero}))
                return start**node.exp * (root / unit) ** node.exp.p
        return start**node.exp * ratio**node.exp

    return image.replace(lambda node: _is_branched(node) and node.args[0].has(eps), continued)


def _exact_root(value: Frac, n: int) -> sp.Expr | None:
    known = len(value.field.algebraic)
    root = any_root(value, n)
    return tidy(root) if len(value.field.algebraic) == known else None


def _as_if_positive(image: sp.Expr, eps: sp.Symbol) -> sp.Expr:
    """A formula for positive values, such as x for sqrt(x**2), often holds for all."""

    def split(node: sp.Expr) -> sp.Expr:
        factored = node.func(sp.factor(node.args[0]), *node.args[1:])
        return sp.powdenest(sp.expand_power_base(sp.expand_log(factored, force=True), force=True), force=True)

    return image.replace(lambda node: _varies_in_branch(node) and not node.has(eps), split)


def _starts_at_the_point(images: Components, eps: sp.Symbol, algebra: Algebra) -> bool | None:
    """Whether the flow is the identity at first. None says that it is where the coordinates are positive."""
    positive = {x: sp.Dummy(positive=True) for x in images if not x.is_nonpositive}
    try:
        starts = [at_point(image, {eps: sp.S.Zero}) - x for x, image in images.items()]
    except Singular:
        return False
    if not all(algebra.is_zero(e) or algebra.is_zero(e.xreplace(positive)) for e in starts):
        return False
    # A root that the field does not have itself may change its branch anywhere, so no sample can clear it.
    anywhere = Algebra(images, algebra.budget, plan_for_both_signs())
    return all(not e.find(_varies_in_branch) or anywhere.is_zero(e) for e in starts) or None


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
        odes = [functions[x].diff(eps) - with_meanings(c, {**known, **functions}) for x, c in block.items()]
        values = _solved(
            odes, {f.subs(eps, 0): x for x, f in functions.items()}, list(functions.values()), budget
        )
        return None if values is None else dict(zip(block, values, strict=True))
    (x, speed), *others = block.items()
    if others or (poly := speed.as_poly(x)) is None or poly.degree() != 2:
        return None
    # x = p/q solves Riccati's equation if p and q solve a linear system.
    a, b, c = (with_meanings(k, known) for k in poly.all_coeffs())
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


def _by_integrals(components: Components, eps: sp.Symbol, algebra: Algebra) -> Iterator[Components]:
    """Each first integral has the same value at a point and at its image."""
    found = integrals_of(
        {eps: sp.S.One, **components}, algebra.budget, avoiding=eps, formal=False
    ).independent
    algebra.budget.check_time()
    images = {x: sp.Dummy(x.name) for x in components}
    if len(found) == len(components):
        equations = [with_meanings(i, images) - with_meanings(i, {eps: sp.S.Zero}) for i in found]
        # `flow_of` tests the branch, on each of several forms of the formula.
        for own in solutions(
            equations, list(images.values()), algebra.budget, bool, calls=allowances.FLOW_CALLS
        ):
            yield {x: algebra.shortest(own[image]) for x, image in images.items()}
