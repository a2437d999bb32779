"""The equations of Laplace and Poisson, also with absorption, on products of lines and half lines.

Green's function is the fundamental solution with its images in the faces.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import product

import sympy as sp

from ...field.undefined_functions import with_meanings
from ...reading.domain import Range
from ..box import Box, Unsolved
from ..factoring import short
from ..integrals import integral
from ..pieces import BOUNDED, INTEGRABLE, POLYNOMIAL, VANISHING, Growth, growth_of
from ..work import Work
from .infinity import without_far_conditions

_FAST = Growth(0, -3.05)  # Data that falls off so can be integrated against any of the kernels.


def potential(work: Work, box: Box) -> list[sp.Expr] | None:
    (row, *others), space = box.on(None), list(box.ranges)
    if others or len(space) > 3 or any(not ends[1].is_infinite for ends in box.ranges.values()):
        return None
    if {key.by for key in row.terms} - {()} != {(x, x) for x in space} or any(
        work.varies(c) or c.has(sp.I) for c in row.terms.values()
    ):
        return None
    lead = row.coefficient(space[0], space[0])
    scales = {x: short(row.coefficient(x, x) / lead) for x in space}
    if any(work.sign(c) != 1 for c in scales.values()):
        return None
    work.divide(lead)
    absorption = short(-row.coefficient() / lead)
    if absorption != 0:
        work.require_positive(
            absorption, "the solutions are waves, and a condition of radiation is out of scope"
        )
    is_pinned = any(
        p.is_infinite for own in box.rows if own.variable and own.coefficient() != 0 for p in own.places
    )
    count = len(box.rows)
    level, box = without_far_conditions(work, box)
    if len(box.rows) < count and absorption == 0:  # Then all the data is felt in every direction.
        along = ((row.value, x) for row in box.rows for x in space if x != row.variable)
        if any(growth_of(work, value, x) > VANISHING for value, x in along):
            raise Unsolved("the data does not agree with the condition at infinity")
    signs = {x: _image_sign(box, x) for x in space if not box.ranges[x][0].is_infinite}
    is_floating = absorption == 0 and -1 not in signs.values()
    if is_floating and is_pinned and len(space) == 2:
        raise Unsolved("in the plane a potential need not have a limit at infinity")
    green = _Green(work, box, scales, absorption, signs)
    total = -green.against(box.on(None)[0].value / lead, None, POLYNOMIAL if absorption != 0 else _FAST)
    for x, sign in signs.items():
        (face,) = box.on(x)
        work.divide(c := next(iter(face.terms.values())))
        most = POLYNOMIAL if absorption != 0 else BOUNDED if sign < 0 else INTEGRABLE
        total -= sign * scales[x] * green.against(face.value / c, x, most)
    work.steps.append(("convolve", f"with Green's function in {', '.join(map(str, space))}"))
    work.notes.append("level off at infinity" if absorption == 0 else "grow no faster than a power")
    return [level + total + (work.new_constant() if is_floating and not is_pinned else 0)]


def _image_sign(box: Box, x: sp.Symbol) -> int:
    keys = [key.by for row in box.on(x) for key in row.terms]
    if keys not in ([()], [(x,)]):
        raise Unsolved(f"{x} = {box.ranges[x][0]} needs one condition, on the value or on the slope")
    return 1 if keys[0] else -1


class _Green:
    def __init__(
        self,
        work: Work,
        box: Box,
        scales: Mapping[sp.Symbol, sp.Expr],
        absorption: sp.Expr,
        signs: Mapping[sp.Symbol, int],
    ) -> None:
        self.work, self.box, self.scales, self.signs = work, box, scales, signs
        self.mass = work.root(absorption) if absorption != 0 else absorption
        self.volume = work.root(sp.Mul(*scales.values()))

    def _fundamental(self, square: sp.Expr) -> sp.Expr:
        if len(self.scales) == 3:
            return sp.exp(-self.mass * sp.sqrt(square)) / (4 * sp.pi * sp.sqrt(square))
        return (
            sp.besselk(0, self.mass * sp.sqrt(square)) / (2 * sp.pi)
            if self.mass != 0
            else -sp.log(square) / (4 * sp.pi)
        )

    def against(self, data: sp.Expr, face: sp.Symbol | None, most: Growth) -> sp.Expr:
        """The integral over the domain or a face. For given values it takes the normal slope."""
        work, ranges = self.work, self.box.ranges
        if data == 0:
            return data
        along = [x for x in ranges if x != face]
        if any(growth_of(work, data, x) > most for x in along):
            raise Unsolved("the data does not fall off fast enough at infinity")
        bound = {x: work.bound(x, data) for x in along}
        terms = []
        for flips in product(*((1, -1) if x in self.signs else (1,) for x in along)):
            pairs = list(zip(along, flips, strict=True))
            sign = sp.Mul(*(self.signs[x] for x, flip in pairs if flip < 0))
            centres = {x: x if flip > 0 else 2 * ranges[x][0] - x for x, flip in pairs}
            terms.append((sign, centres))
        data = with_meanings(data, bound)
        if len(along) == 1 and face is not None and self.signs[face] < 0 and self.mass == 0:
            return sp.Add(*(sign * self._by_poisson(data, face, bound, centres) for sign, centres in terms))
        kernel = sp.Add(*(sign * self._kernel(face, bound, centres) for sign, centres in terms))
        first, *others = along
        found = integral(work, data, kernel, bound[first], ranges[first])
        for x in others:
            found = integral(work, found, sp.S.One, bound[x], ranges[x])
        return found

    def _kernel(
        self,
        face: sp.Symbol | None,
        bound: Mapping[sp.Symbol, sp.Symbol],
        centres: Mapping[sp.Symbol, sp.Expr],
    ) -> sp.Expr:
        square = sp.Add(*((bound[x] - centre) ** 2 / self.scales[x] for x, centre in centres.items()))
        if face is None:
            return self._fundamental(square) / self.volume
        whole = (
            2
            * self._fundamental(square + (face - self.box.ranges[face][0]) ** 2 / self.scales[face])
            / self.volume
        )
        return whole if self.signs[face] > 0 else -whole.diff(face)

    def _by_poisson(
        self,
        data: sp.Expr,
        face: sp.Symbol,
        bound: Mapping[sp.Symbol, sp.Symbol],
        centres: Mapping[sp.Symbol, sp.Expr],
    ) -> sp.Expr:
        """In the plane the kernel is rational, so that data made of polynomials has a closed form."""
        ((x, s),), work = bound.items(), self.work
        height = (face - self.box.ranges[face][0]) * work.root(self.scales[x] / self.scales[face])
        kernel = height / (sp.pi * (height**2 + (s - centres[x]) ** 2))

        def exact(part: sp.Expr, ends: Range) -> sp.Expr | None:
            if not part.is_polynomial(s) or (part.has(s) and any(end.is_infinite for end in ends)):
                return None
            first, last = (_poisson_primitive(part, s, centres[x], height, end) for end in ends)
            return last - first

        return integral(work, data, kernel, s, self.box.ranges[x], exact) / self.scales[face]


def _poisson_primitive(
    polynomial: sp.Expr, s: sp.Symbol, centre: sp.Expr, height: sp.Expr, end: sp.Expr
) -> sp.Expr:
    if end.is_infinite:
        return polynomial * sp.sign(end) / 2
    distance = end - centre
    moments: Sequence[sp.Expr] = [sp.atan(distance / height), height * sp.log(distance**2 + height**2) / 2]
    for k in range(2, sp.degree(polynomial, s) + 1):
        moments = [*moments, height * distance ** (k - 1) / (k - 1) - height**2 * moments[k - 2]]
    weights = (polynomial.diff(s, k).xreplace({s: centre}) / sp.factorial(k) for k in range(len(moments)))
    return sp.Add(*map(sp.Mul, weights, moments)) / sp.pi
