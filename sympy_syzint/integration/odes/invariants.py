"""What stays of an ODE under a change of the unknown by a factor, and the variables that make it rational.

If y = g*w removes the second highest term of an equation of order n, the next coefficient is a multiple of
the projective invariant I. In a new variable t it becomes (I - S/2)/t'**2, where S is the Schwarzian
derivative of t, and w takes the factor t'**((1 - n)/2).
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property, partial
from math import comb, prod

from flint import fmpz_mat, nmod_mat

from ...elimination.modular.modular import Point
from ...field.differential import Frac, Generator
from ...field.elementary import cos_sin, log
from ...field.ring import pivots_of
from ...field.traits import WAVES, Kind
from ...field.undefined_functions import Call
from ...forms.linalg import dependencies
from ...reading.coefficients import coefficient
from ..quadrature.antiderivative import primitive_of
from ..quadrature.risch_norman import Primitive
from .operators import Operator, composed, normal_form
from .rational_form import RationalForm, value_in_x, z_of

_MAX_DEGREE = 10  # of a coefficient as a rational function of the new variable
_MAX_FORMS = 3  # Every method for rational coefficients runs on each.
_SHIFTS = (0, 1, 2, 3, 4, 5, -1, -2, -3)  # t may be x**(a + k) where x**a occurs


def with_logarithm(total: Primitive, weight: Frac, value: Frac) -> Primitive:
    """`total + weight*log(value)` up to a constant, with the logarithms of equal factors joined."""
    field = weight.field
    result = Primitive(total.plain, list(total.logs))
    for sign, poly in ((1, value.num), (-1, value.den)) if weight else ():
        for factor, k in field.factors(poly)[1]:
            c, generator = weight * (sign * k), field.support(factor)[0]
            if len(factor) == 1 and generator.kind == Kind.EXP and generator.argument is not None:
                result.plain += c * generator.argument
            elif len(factor) == 1 and generator.kind == Kind.ROOT and generator.radicand is not None:
                result = with_logarithm(result, c / generator.order, field.lift(generator.radicand))
            elif field.variables_of(factor):
                c = sum((own for own, p in result.logs if p in (factor, -factor)), c)
                result.logs = [(own, p) for own, p in result.logs if p not in (factor, -factor)] + [
                    (c, factor)
                ] * bool(c)
    return result


class Invariants:
    def __init__(self, operator: Operator, variable: int) -> None:
        """`operator` is monic."""
        self.operator, self.variable, self.field = operator, variable, operator[0].field
        self.order = len(operator) - 1
        # Several methods share these, and the first that uses one may fail.
        self.gauge = self.field.record.cached(self._gauge)
        self.rational_forms = self.field.record.cached(self._rational_forms)

    def derive(self, value: Frac) -> Frac:
        return value.diff(self.variable)

    @cached_property
    def normal(self) -> Operator:
        return normal_form(self.operator, self.derive)

    @cached_property
    def projective(self) -> Frac:
        return self.normal[-3] / comb(self.order + 1, 3)

    def _gauge(self) -> Primitive:
        """The logarithm of g."""
        return primitive_of(-self.operator[-2] / self.order, self.variable)

    @cached_property
    def moving(self) -> list[Generator]:
        """The generators in the normal form that depend on the variable, without the variable itself."""
        support = self.field.support(*(p for c in self.normal for p in (c.num, c.den)))
        return [g for g in support if g.variables >> self.variable & 1 and g.kind != Kind.VARIABLE]

    def projective_along(self, speed: Frac) -> Frac:
        """The projective invariant in a variable whose derivative is `speed`."""
        bend = self.derive(speed) / speed
        return (self.projective - self.derive(bend) / 2 + bend * bend / 4) / (speed * speed)

    def gauge_along(self, speed: Frac) -> Primitive:
        """The logarithm of the quotient of y and the solution of the normal form in that variable."""
        return with_logarithm(self.gauge(), self.field.number(Fraction(1 - self.order, 2)), speed)

    def _rational_forms(self) -> list[RationalForm]:
        field, x = self.field, self.field.variables[self.variable]
        if not self.moving:
            return [RationalForm([value_in_x(c, z_of(field), x.index) for c in self.normal], x.value)]
        forms, point = [], Point(field)
        for t in self._candidates():
            speed = self.derive(t)
            if speed and self._in_terms_of(self.projective_along(speed), t, point) is not None:
                along = partial(self._along, speed.inverse())
                operator = normal_form(composed(self.normal, field.ZERO, speed, along), along)
                coefficients = [self._in_terms_of(c, t, point) for c in operator]
                if all(c is not None for c in coefficients):
                    forms.append(RationalForm([c for c in coefficients if c is not None], t))
            if len(forms) == _MAX_FORMS:
                break
        return forms

    def _along(self, slowness: Frac, value: Frac) -> Frac:
        return self.derive(value) * slowness

    def _candidates(self) -> Iterator[Frac]:
        """New variables that may make the coefficients rational, by their number of singular points."""
        field = self.field
        angles = [g.argument for g in self.moving if g.kind in WAVES and g.argument is not None]
        if angles and all(angle == angles[0] for angle in angles):
            cos, sin = cos_sin(angles[0])
            yield from (cos, sin, sin / cos, cos * cos, sin / (cos + 1))
        if (growth := self._common_exponential()) is not None:
            base = _base_of_power(growth, self.variable)
            if base is None:
                cosh, sinh = (growth + growth.inverse()) / 2, (growth - growth.inverse()) / 2
                yield from (growth, cosh, sinh)
            else:
                yield from (growth * base**k for k in _SHIFTS)
        for generator in self.moving:
            if generator.kind == Kind.ROOT and generator.argument is not None:
                yield generator.value / field.lift(generator.argument.den)
            elif generator.kind not in (Kind.EXP, *WAVES):
                yield generator.value
        for call in {
            g.key._replace(counts=(0,) * len(g.key.counts)): None
            for g in self.moving
            if isinstance(g.key, Call)
        }:
            if all(g.key != call for g in self.moving):
                yield coefficient(field, call.expr())

    def _common_exponential(self) -> Frac | None:
        """The exponential of which all those in the normal form are powers, if there is one."""
        generators = [g for g in self.moving if g.kind == Kind.EXP]
        indices, gaps = [g.index for g in generators], set()
        for c in self.normal:
            base = min(self.field.split(c.den, indices))
            gaps |= {
                tuple(a - b for a, b in zip(e, base, strict=True))
                for p in (c.num, c.den)
                for e in self.field.split(p, indices)
            }
        if not any(map(any, gaps)):
            return None
        rows = [row for row in fmpz_mat(sorted(gaps)).hnf().tolist() if any(row)]
        if len(rows) > 1:
            return None
        return prod(
            (g.value ** int(k) for g, k in zip(generators, rows[0], strict=True)), start=self.field.ONE
        )

    def _in_terms_of(self, value: Frac, t: Frac, point: Point) -> Frac | None:
        """`value` as a rational function of t. Values modulo a prime show first which powers it needs."""
        field = self.field
        if not value.variables >> self.variable & 1:
            return value
        rows = []
        for _ in range(2 * _MAX_DEGREE + 6):
            point.move(variables=1 << self.variable)
            s, v = point.frac(t), point.frac(value)
            rows.append([pow(s, k, point.prime) * w for k in range(_MAX_DEGREE + 1) for w in (1, v)])
        echelon, rank = nmod_mat(rows, point.prime).rref()
        last = min(set(range(len(rows[0]))).difference(pivots_of(echelon, rank)), default=None)
        if last is None:
            return None
        columns = [j for j in range(last) if echelon[j, last]] + [last]
        terms = [t ** (j // 2) * (value if j % 2 else field.ONE) for j in columns]
        for relation in dependencies(field, terms, constant_in=1 << self.variable):
            top, bottom = (
                sum(
                    (
                        z_of(field) ** (columns[i] // 2) * c
                        for i, c in relation.items()
                        if columns[i] % 2 == odd
                    ),
                    field.ZERO,
                )
                for odd in (0, 1)
            )
            return -top / bottom if bottom else None
        return None


def _base_of_power(growth: Frac, variable: int) -> Frac | None:
    """b, if `growth` is b**a for a constant a."""
    field, argument = growth.field, log(growth)
    logarithms = [
        g for g in field.support(argument.num) if g.kind == Kind.LOG and g.variables >> variable & 1
    ]
    weights = [field.cancel(argument.num.derivative(g.index), argument.den) for g in logarithms]
    base = field.ONE
    for generator, weight in zip(logarithms, weights, strict=True):
        ratio = (weight / weights[0]).rational()
        if generator.argument is None or ratio is None or ratio.denominator != 1:
            return None
        base *= generator.argument ** int(ratio)
    return base if logarithms else None
