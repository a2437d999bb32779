"""Elements of the coefficient field.

Canonical form: numerator and denominator are coprime and reduced by the field's algebraic relations;
the denominator holds no algebraic generator and has a positive leading coefficient.
"""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING

from flint import fmpz_mpoly

if TYPE_CHECKING:
    from .field import Field

Poly = fmpz_mpoly


class Frac:
    __slots__ = ("den", "field", "num")

    def __init__(self, field: Field, num: Poly, den: Poly) -> None:
        self.field = field
        self.num = num
        self.den = den

    def __bool__(self) -> bool:
        return bool(self.num)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, int):
            return self.den.is_one() and self.num == self.field.ctx.constant(other)
        return isinstance(other, Frac) and self.num == other.num and self.den == other.den

    def __repr__(self) -> str:
        return str(self.field.expr(self))

    def __neg__(self) -> Frac:
        return Frac(self.field, -self.num, self.den)

    def __add__(self, other: Frac | Fraction | int) -> Frac:
        if not isinstance(other, Frac):
            other = self.field.number(other)
        if self.den == other.den:
            return self.field.cancel(self.num + other.num, self.den)
        common = self.den.gcd(other.den)
        left, right = self.den / common, other.den / common
        return self.field.cancel(self.num * right + other.num * left, left * other.den)

    def __sub__(self, other: Frac | Fraction | int) -> Frac:
        return self + -other

    def __mul__(self, other: Frac | Fraction | int) -> Frac:
        field = self.field
        if not isinstance(other, Frac):
            other = field.number(other)
        work = len(self.num) * len(other.num)
        if work > 100:
            field.budget.spend(4 * work)
        return field.cancel(field.reduce(self.num * other.num), self.den * other.den)

    def __truediv__(self, other: Frac | Fraction | int) -> Frac:
        if not isinstance(other, Frac):
            return self * (1 / Fraction(other))
        return self * other.inverse()

    def __pow__(self, exponent: int) -> Frac:
        if exponent < 0:
            return self.inverse() ** -exponent
        return self.field.cancel(self.field.reduce(self.num**exponent), self.den**exponent)

    def is_zero(self) -> bool:
        """The zero test, which may raise Undecided. `bool` only looks at the normal form."""
        return not self.field.is_nonzero(self.num)

    def inverse(self) -> Frac:
        return self.field.quotient(self.den, self.num)

    def diff(self, variable: int) -> Frac:
        """The derivative in the field's variable of that number."""
        top = self.field.derive(self.num, variable)
        if self.den.is_one():
            return top
        scale = Frac(self.field, self.field.one, self.den)
        bottom = self.field.derive(self.den, variable)
        return (top - self * bottom) * scale if bottom else top * scale

    @property
    def traits(self) -> int:
        return self.field.traits(self.num) | self.field.traits(self.den)

    @property
    def variables(self) -> int:
        """The bit mask of the variables that occur."""
        return self.field.variables_of(self.num) | self.field.variables_of(self.den)

    @property
    def size(self) -> int:
        return len(self.num) + len(self.den) - 1

    def rational(self) -> Fraction | None:
        """The value if it is a rational number."""
        if not (self.num.is_constant() and self.den.is_constant()):
            return None
        return Fraction(int(self.num.leading_coefficient()), int(self.den.leading_coefficient()))
