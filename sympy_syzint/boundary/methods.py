"""Chooses the variable to remove next, and the way to remove it."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import sympy as sp

from ..budget import GaveUp
from .box import Box, Unsolved
from .changes import logarithmic, mirrored
from .evolution import evolved
from .factoring import short
from .kernels.diffusion import diffused
from .kernels.potentials import potential
from .kernels.signals import propagated, transported
from .lifting import lifted
from .linear_algebra import Incompatible, general
from .modes.beams import beam_family
from .modes.expansion import Family, added, expanded
from .modes.fourier import fourier_family, line_family
from .modes.interval import interval_family
from .modes.normal_form import NormalForm
from .modes.polynomials import hermite_family, jacobi_family
from .modes.regular import regular_family
from .modes.spectrum import shared_conditions
from .pieces import POLYNOMIAL, growth_of
from .separation import separation_of
from .steady import TwoPoint
from .terms import tidied
from .work import Work


def solved(work: Work, box: Box) -> list[sp.Expr]:
    """The value of each unknown. It raises Unsolved with the reason, or Incompatible."""
    work.budget.spend(1000)
    values = [sp.S.Zero] * box.size
    for members, part in box.components():
        if len(part.on(None)) != part.size:
            raise Unsolved("there must be as many equations as unknowns")
        for j, value in zip(members, _coupled(work, part), strict=True):
            values[j] = value
    return values


def _coupled(work: Work, box: Box) -> list[sp.Expr]:
    solve = partial(solved, work)
    if not box.ranges:
        rows = [
            [*(sp.Add(*(c for k, c in r.terms.items() if k.unknown == j)) for j in range(box.size)), r.value]
            for r in box.rows
        ]
        since, values = len(work.provisos), general(work, rows, box.size)
        work.provisos[since:] = [proviso._replace(is_removable=False) for proviso in work.provisos[since:]]
        return values
    for x, (low, high) in box.ranges.items():
        if box.is_initial(x, 1) or (low.is_infinite and not high.is_infinite and len(box.ranges) > 1):
            return mirrored(work, box, x, solve)
    if len(box.ranges) == 1:
        (x,) = box.ranges
        if box.is_initial(x):
            return [tidied(value, work.ranges) for value in evolved(work, box)]
        if box.orders(x) == [2] and all(len(row.places) == 1 for row in box.on(x)):
            return [tidied(TwoPoint(work, box).solution(), work.ranges)]
    reasons: list[GaveUp] = []
    for attempt in (_by_modes, _by_kernel, _by_logarithm, _on_the_line):
        with work.or_else(reasons):
            if (found := attempt(work, box, reasons)) is not None:
                return found
    raise next((r for r in reasons if isinstance(r, Unsolved)), None) or Unsolved(_obstacle(box))


def _obstacle(box: Box) -> str:
    for x, ends in box.ranges.items():
        needed, given = sum(box.orders(x)), len(box.on(x))
        if needed != given and not any(end.is_infinite for end in ends):
            return f"the equations are of order {needed} in {x}, and {given} conditions are given in it"
    return "no variable separates with conditions that we can expand in, and no kernel is known"


def _families(work: Work, box: Box, reasons: list[GaveUp]) -> Iterator[Family]:
    """Those with explicit eigenvalues come first."""
    free = [x for x in box.ranges if not box.is_initial(x)]
    finders = (partial(line_family, is_finite=True), fourier_family, _self_adjoint_family)
    for finder, x in ((finder, x) for finder in finders for x in free):
        found = None
        with work.or_else(reasons):
            found = finder(work, box, x)
        if found is not None:
            yield found


def _self_adjoint_family(work: Work, box: Box, x: sp.Symbol, *, on_the_line: bool = False) -> Family | None:
    if all(end.is_infinite for end in box.ranges[x]) != on_the_line:
        return None
    if (conditions := shared_conditions(box, x, work)) is None or len(set(box.orders(x))) > 1:
        return None
    if (separation := separation_of(work, box.on(None), x)) is None:
        return None
    if max(separation.operator) != 2:
        return beam_family(work, x, separation, conditions) if max(separation.operator) == 4 else None
    if separation.weight.has(sp.I) or any(
        c.has(sp.I) for own in conditions.values() for row in own for c in row.values()
    ):
        return None
    form = NormalForm(work, x, separation)
    finders = (hermite_family,) if on_the_line else (interval_family, jacobi_family, regular_family)
    return next(filter(None, (finder(form, separation, conditions) for finder in finders)), None)


def _by_modes(work: Work, box: Box, reasons: list[GaveUp]) -> list[sp.Expr] | None:
    """A variable without boundary values is preferred, since nothing must be lifted for it."""
    loaded: list[Family] = []
    for family in _families(work, box, reasons):
        if all(row.value == 0 for row in box.on(family.x)):
            return _expanded(work, box, family)
        loaded += [family] * all(family.x != other.x for other in loaded)
        if len(loaded) == sum(not box.is_initial(x) for x in box.ranges):
            break
    if len(loaded) > 1 and not any(map(box.is_initial, box.ranges)):
        with work.or_else([]):
            return _face_by_face(work, box, loaded[0].x)
    return _expanded(work, box, loaded[0]) if loaded else None


def _face_by_face(work: Work, box: Box, x: sp.Symbol) -> list[sp.Expr]:
    """The sum of the problem with only the values on the faces of `x`, and the problem without them."""
    counts = len(work.free), len(work.conditions)
    halves = (
        box.with_rows(
            row if (row.variable == x) == own else row._replace(value=sp.S.Zero) for row in box.rows
        )
        for own in (False, True)
    )
    try:
        total = added(box.size, [solved(work, half) for half in halves])
    except Incompatible:
        raise Unsolved from None
    if counts != (len(work.free), len(work.conditions)):
        raise Unsolved  # Only the whole of the data need balance.
    return total


def _expanded(work: Work, box: Box, family: Family) -> list[sp.Expr]:
    x = family.x
    idle = [row for row in box.on(x) if row.places <= set(family.idle)]
    if any(row.value != 0 for row in idle):
        raise Unsolved(f"no value but zero can be given at a singular end of {x}")
    box, parts = box.with_rows(row for row in box.rows if row not in idle), []
    if any(row.value != 0 for row in box.on(x)):
        values, box = lifted(work, box, x, family.lifts)
        parts.append(values)
    return added(box.size, [*parts, expanded(work, box, family, partial(solved, work))])


def _by_kernel(work: Work, box: Box, reasons: list[GaveUp]) -> list[sp.Expr] | None:
    kernels = (diffused, potential, transported, propagated) if len(box.ranges) > 1 else ()
    return next(filter(None, (kernel(work, box) for kernel in kernels)), None)


def _by_logarithm(work: Work, box: Box, reasons: list[GaveUp]) -> list[sp.Expr] | None:
    """A coefficient (x - a)**2 of the second derivative becomes constant in the logarithm of x - a."""
    (row, *_), times = box.on(None), [t for t in box.ranges if box.is_initial(t)]
    for x in (x for x in box.ranges if x not in times and times and row.coefficient(x, x) != 0):
        ratio = short(row.coefficient(x, x) / (row.coefficient(times[0]) or 1))
        origin = work.constant(x - 2 * ratio / ratio.diff(x), x) if ratio.has(x) else None
        if origin is not None and not work.varies(origin) and work.sign(x - origin) == 1:
            return logarithmic(work, box, x, origin, partial(solved, work))
    return None


def _on_the_line(work: Work, box: Box, reasons: list[GaveUp]) -> list[sp.Expr] | None:
    for x in box.ranges:
        family = _self_adjoint_family(work, box, x, on_the_line=True) or line_family(
            work, box, x, is_finite=False
        )
        weighted = (tidied(row.value * family.weight, [x]) for row in box.rows) if family else ()
        if family is not None and all(growth_of(work, value, x) <= POLYNOMIAL for value in weighted):
            return _expanded(work, box, family)
    return None
