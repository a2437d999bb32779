"""An ODE with rational coefficients in a new variable z, and its singular points.

The scratch variable of the field stands for z. The operator is always in normal form, which is the same for
all equations that differ by a factor of the unknown.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from ...field.differential import Field, Frac
from ...field.ring import SCRATCH_ROOT, SCRATCH_VARIABLE, Poly
from .constant_coefficients import roots_by_radicals
from .operators import Operator, composed, monic, normal_form

Place = Frac | None  # a point of the z-plane, or infinity


def z_of(field: Field) -> Frac:
    return field.lift(field.ctx.gen(SCRATCH_VARIABLE))


def derive_in_z(value: Frac) -> Frac:
    num, den = value.num, value.den
    top = num.derivative(SCRATCH_VARIABLE) * den - num * den.derivative(SCRATCH_VARIABLE)
    return value.field.cancel(top, den * den)


def value_in_x(value: Frac, point: Frac, index: int = SCRATCH_VARIABLE) -> Frac:
    """`value` with `point` in the place of z, or of another generator."""
    return value.field.evaluate(value.num, index, point) / value.field.evaluate(value.den, index, point)


def degree_in_z(poly: Poly) -> int:
    return int(poly.degrees()[SCRATCH_VARIABLE])


def in_new_variable(operator: Operator, old: Frac) -> Operator:
    """The operator after the substitution of the rational function `old` for z."""
    moved = [value_in_x(c, old) for c in operator]
    return monic(composed(moved, old.field.ZERO, derive_in_z(old).inverse(), derive_in_z))


def poles(operator: Operator) -> list[tuple[Poly, bool]]:
    """The irreducible factors of a monic operator's denominators, and whether each is an irregular point."""
    field, order = operator[0].field, len(operator) - 1
    found: dict[str, tuple[Poly, bool]] = {}
    for k, c in enumerate(operator):
        for factor, multiplicity in field.factors(c.den)[1]:
            if degree_in_z(factor):
                found[str(factor)] = (
                    factor,
                    multiplicity > order - k or found.get(str(factor), (factor, False))[1],
                )
    return sorted(found.values(), key=lambda pair: (degree_in_z(pair[0]), len(pair[0])))


def zeros_of(field: Field, factor: Poly) -> list[Frac]:
    """The zeros of a linear or quadratic factor."""
    renamed = field.evaluate(factor, SCRATCH_VARIABLE, field.lift(field.ctx.gen(SCRATCH_ROOT)))
    return roots_by_radicals(field, renamed.num) or []


def centre_of(field: Field, poly: Poly) -> Frac:
    """The mean of the zeros."""
    parts = field.powers(poly, SCRATCH_VARIABLE)
    return field.quotient(-parts.get(max(parts) - 1, field.zero), parts[max(parts)] * max(parts))


@dataclass(eq=False)
class RationalForm:
    operator: Operator
    variable: Frac  # z as a function of the original variables

    def moved(self, old: Frac, new: Frac) -> RationalForm:
        """The form in the variable `new`, a function of z. `old` is z as a function of that."""
        return RationalForm(
            normal_form(in_new_variable(self.operator, old), derive_in_z), value_in_x(new, self.variable)
        )

    def with_infinity_at(self, place: Place) -> RationalForm:
        z = z_of(self.variable.field)
        return self if place is None else self.moved(z.inverse() + place, (z - place).inverse())

    def with_origin_at(self, place: Frac) -> RationalForm:
        z = z_of(place.field)
        return (
            self
            if not place
            else RationalForm([value_in_x(c, z + place) for c in self.operator], self.variable - place)
        )

    @cached_property
    def poles(self) -> list[tuple[Poly, bool]]:
        return poles(self.operator)

    @cached_property
    def growth(self) -> Fraction | None:
        """The top slope of the Newton polygon at infinity: positive if irregular there, None if regular."""
        order = len(self.operator) - 1
        slopes = [
            Fraction(degree_in_z(c.num) - degree_in_z(c.den), order - k) + 1
            for k, c in enumerate(self.operator[:-1])
            if c
        ]
        # At a regular point the coefficients of a normal form fall off twice as fast as at a singular one.
        if all(slope <= -1 for slope in slopes):
            return None
        return (
            max(slopes)
            if max(slopes) >= 0 or order == 2
            else (Fraction(0) if self._has_pole_at_infinity() else None)
        )

    def _has_pole_at_infinity(self) -> bool:
        z = z_of(self.variable.field)
        return any(factor == z.num for factor, _ in self.with_infinity_at(z * 0).poles)

    @property
    def is_fuchsian(self) -> bool:
        return not any(irregular for _, irregular in self.poles) and (self.growth is None or self.growth <= 0)

    def singular_places(self) -> tuple[list[Place], list[Place]]:
        """The irregular and the regular singular points that need no radical. Infinity comes first."""
        field = self.variable.field
        found: list[tuple[Place, bool]] = [] if self.growth is None else [(None, self.growth > 0)]
        found += [
            (centre_of(field, factor), irregular)
            for factor, irregular in self.poles
            if degree_in_z(factor) == 1
        ]
        return [p for p, irregular in found if irregular], [p for p, irregular in found if not irregular]
