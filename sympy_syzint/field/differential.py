"""The differential field of coefficients: its generators, its elements and their derivatives.

An element is in normal form: numerator and denominator are coprime and reduced by the algebraic relations,
and the denominator holds no algebraic generator and has a positive leading coefficient.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import compress
from typing import Any, NoReturn

import sympy as sp
from sympy.core.function import AppliedUndef

from ..budget import Budget, DivisionByZero, Exhausted, Undecided
from .plan import Plan, Restart
from .ring import SCRATCH, SCRATCH_CONJUGATE, Poly, Ring
from .spelling import Spelling
from .traits import ALGEBRAIC, DOUBTFUL, GIVEN, PARAMETRIC, TRAIT_BITS, Kind, bits

_MAX_RESTARTS = 30
_MAX_GENERATORS = 1000
_DEAR_RESTART = 2e6  # work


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
        product = field.reduce(self.num * other.num) if field.algebraic else self.num * other.num
        if other.den.is_one():
            return Frac(field, product, self.den) if self.den.is_one() else field.cancel(product, self.den)
        return field.cancel(product, self.den * other.den)

    def __truediv__(self, other: Frac | Fraction | int) -> Frac:
        if not isinstance(other, Frac):
            return self * (1 / Fraction(other))
        return self * other.inverse()

    def __pow__(self, exponent: int) -> Frac:
        if exponent < 0:
            return self.inverse() ** -exponent
        if exponent == 1:
            return self
        if exponent > 1 and self.size > 1:
            self.field.budget.spend(
                exponent * sum(self.field.power_size(p, exponent) for p in (self.num, self.den))
            )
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
        traits = self.field.traits(self.num)
        return traits if self.den.is_one() else traits | self.field.traits(self.den)

    @property
    def variables(self) -> int:
        """The bit mask of the variables that occur."""
        return self.traits >> TRAIT_BITS

    @property
    def size(self) -> int:
        return len(self.num) + len(self.den) - 1

    def rational(self) -> Fraction | None:
        """The value if it is a rational number."""
        if not (self.num.is_constant() and self.den.is_constant()):
            return None
        return Fraction(int(self.num.leading_coefficient()), int(self.den.leading_coefficient()))


@dataclass(eq=False)
class Generator:
    index: int
    kind: Kind
    expr: sp.Expr
    traits: int
    value: Frac
    rule: Callable[[int], Frac] | None = None
    argument: Frac | None = None
    order: int = 0  # if not 0, generator**order == radicand, which may hold lower powers of the generator
    radicand: Poly | None = None
    key: Hashable = None
    never_zero: bool = False  # whether it is known not to be the zero function
    identity: Callable[[], Frac | None] | None = None  # gives an expression in it and its kin that is zero
    derivatives: dict[int, Frac] = dataclasses.field(default_factory=dict)

    @property
    def poly(self) -> Poly:
        return self.value.num

    @property
    def variables(self) -> int:
        return self.traits >> TRAIT_BITS

    def diff(self, variable: int) -> Frac:
        if variable not in self.derivatives:
            assert self.rule is not None
            self.derivatives[variable] = self.rule(variable)
        return self.derivatives[variable]


class Field(Ring):
    """Use `new_field` to make one, since that connects it with its zero test."""

    def __init__(
        self,
        variables: Sequence[sp.Symbol],
        room: int,
        plan: Plan,
        budget: Budget,
        zero_test: Callable[[Field], Callable[[Poly], bool]],
    ) -> None:
        """`room` is the expected number of parameters and other generators."""
        super().__init__(SCRATCH + len(variables) + room + plan.spare_generators, budget)
        self.plan = plan
        self.slots = len(variables) + plan.spare_variables
        self.ZERO, self.ONE = Frac(self, self.zero, self.one), Frac(self, self.one, self.one)
        self.generators: list[Generator] = []
        self.named: dict[Hashable, Generator] = {}
        self.variables: list[Generator] = []
        self.variable_number: dict[sp.Symbol, int] = {}
        self.algebraic: list[Generator] = []
        self.doubtful = False
        self.record = plan.record
        self.keeps_angles = False  # whether a sine of a sum stands in a denominator, and would swell
        self.styles: set[type] = set()  # functions as the user wrote them, such as tan or cosh
        self._at: dict[int, Generator] = {}
        self._moving: list[list[Generator]] = []  # by variable, the other generators that depend on it
        self._spelling = Spelling(self)
        self._proves_nonzero = zero_test(self)
        for symbol in variables:
            self.add_variable(symbol)

    def restart(self, **changes: Any) -> NoReturn:
        if self.plan.restarts >= _MAX_RESTARTS or len(self.generators) > _MAX_GENERATORS:
            raise Exhausted("the coefficients hold too many different functions")
        raise Restart(dataclasses.replace(self.plan, restarts=self.plan.restarts + 1, **changes))

    def _outgrown(self, *, variables: bool) -> NoReturn:
        """Start the computation again in a field with more room, for `variables` or for other generators.

        If much work has been done already, it adds plenty of both, so that the work is repeated only once.
        """
        plan = self.plan
        more, extra = plan.spare_variables + 8, plan.spare_generators + 12
        if self.budget.spent > _DEAR_RESTART:
            more *= 2
        elif variables:
            extra = 0
        else:
            more = 0
        # Each variable takes a generator too.
        self.restart(
            spare_variables=plan.spare_variables + more, spare_generators=plan.spare_generators + more + extra
        )

    def adjoin(
        self,
        kind: Kind,
        name: Hashable,
        expr: sp.Expr,
        traits: int,
        rule: Callable[[int], Frac] | None = None,
    ) -> Generator:
        # Later generators rank higher, so that g**n leads its relation.
        index = len(self.exprs) - 1 - len(self.generators)
        if index < SCRATCH:
            self._outgrown(variables=False)
        generator = Generator(index, kind, expr, traits, self.lift(self.ctx.gen(index)), rule)
        self.generators.append(generator)
        self.named[name] = self._at[index] = generator
        self.exprs[index], self._traits[index] = expr, traits
        self.doubtful |= bool(traits & DOUBTFUL)
        if rule is not None:
            for variable in bits(generator.variables):
                self._moving[variable].append(generator)
        return generator

    def relate(self, generator: Generator, order: int, radicand: Poly) -> None:
        generator.order, generator.radicand = order, radicand
        self.algebraic.append(generator)
        self._relations.insert(0, generator.poly**order - radicand)

    def add_variable(self, symbol: sp.Symbol) -> int:
        number = len(self.variables)
        if number == self.slots:
            self._outgrown(variables=True)
        self.variables.append(self.adjoin(Kind.VARIABLE, symbol, symbol, 1 << number + TRAIT_BITS))
        self.variable_number[symbol] = number
        self._moving.append([])
        return number

    def symbol(self, symbol: sp.Symbol) -> Frac:
        return (self.named.get(symbol) or self.adjoin(Kind.PARAMETER, symbol, symbol, PARAMETRIC)).value

    def of_kind(self, kind: Kind) -> list[Generator]:
        return [g for g in self.generators if g.kind == kind]

    def cosine(self, sine: Generator) -> Generator:
        return self.named["cos", sine.index]

    def number(self, value: Fraction | int) -> Frac:
        return Frac(self, self.ctx.constant(value.numerator), self.ctx.constant(value.denominator))

    def lift(self, poly: Poly) -> Frac:
        return Frac(self, poly, self.one)

    def cancel(self, num: Poly, den: Poly) -> Frac:
        """`num/den`, where `den` is already a canonical denominator."""
        if not den.is_one():
            if len(den) > 3:
                self.budget.spend(10 * (len(num) + len(den)))
            common = num.gcd(den)
            if not common.is_one():
                num, den = num / common, den / common
        return Frac(self, num, den)

    def quotient(self, num: Poly, den: Poly) -> Frac:
        if not self.is_nonzero(den):
            raise DivisionByZero("an expression that is zero is divided by")
        if self.algebraic and self.traits(den) & ALGEBRAIC:
            cofactor = self.conjugate(den)
            num, den = self.reduce(num * cofactor), self.reduce(den * cofactor)
        return self.cancel(num, den) if den.leading_coefficient() > 0 else self.cancel(-num, -den)

    def conjugate(self, poly: Poly) -> Poly:
        """A factor whose product with `poly` holds no algebraic generator, and is not zero.

        There is none if `poly` vanishes on one branch of a root, as sqrt(x**2) - x does. That is Undecided.
        """
        cofactor = self.one
        for generator in reversed(self.algebraic):
            g, n = generator.poly, generator.order
            parts = self.powers(poly, generator.index)
            pure = generator.kind != Kind.POLYNOMIAL_ROOT
            if parts.keys() == {0} or (pure and len(parts) == 1):
                factor = g ** (-next(iter(parts)) % n)
            elif pure and n == 2:
                factor = parts.get(0, self.zero) - g * parts.get(1, self.zero)
            else:
                self.budget.spend((n * len(poly)) ** 3)
                z = self.ctx.gen(SCRATCH_CONJUGATE)
                assert generator.radicand is not None
                relation = g**n - generator.radicand
                other, moved = (self.evaluate(p, generator.index, self.lift(z)).num for p in (relation, poly))
                factor = self.reduce(((other - relation) / (z - g)).resultant(moved, SCRATCH_CONJUGATE))
            self.budget.spend(len(poly) * len(factor) * (1 + len(generator.radicand or self.one)))
            poly, cofactor = self.reduce(poly * factor), self.reduce(cofactor * factor)
            if not poly:
                raise Undecided
        return cofactor

    def derive(self, poly: Poly, variable: int) -> Frac:
        total = Frac(self, poly.derivative(self.variables[variable].index), self.one)
        for generator in tuple(self._moving[variable]):
            if partial := poly.derivative(generator.index):
                total += generator.diff(variable) * self.lift(partial)
        return total

    def is_plain(self, variable: int) -> bool:
        """Whether no generator but the variable itself depends on it."""
        return not self._moving[variable]

    def traits_of_symbols(self, expr: sp.Expr) -> int:
        """The traits that a generator has from the symbols and undefined functions in it."""
        traits = GIVEN if expr.has(AppliedUndef) else 0
        for symbol in expr.free_symbols:
            number = self.variable_number.get(symbol)
            traits |= PARAMETRIC if number is None else 1 << number + TRAIT_BITS
        return traits

    def support(self, *polys: Poly) -> list[Generator]:
        """The generators that occur, oldest first."""
        found = {
            i for p in polys if not p.is_constant() for i in compress(range(len(self.exprs)), p.degrees())
        }
        return [self._at[i] for i in sorted(found, reverse=True) if i >= SCRATCH]

    def depending_on(self, mask: int) -> list[int]:
        """The indices of the generators that depend on a variable of `mask`.

        Differentiating can adjoin generators, so the list is stale after any derivative.
        """
        return [g.index for g in self.generators if g.traits >> TRAIT_BITS & mask]

    def evaluate(self, poly: Poly, index: int, value: Frac) -> Frac:
        """`poly` with `value` in place of one generator."""
        parts, total = self.powers(poly, index), self.ZERO
        for k in range(max(parts, default=-1), -1, -1):
            total = total * value + self.lift(parts.get(k, self.zero))
        return total

    def is_nonzero(self, poly: Poly) -> bool:
        """The zero test; raises Undecided rather than guess."""
        if not (poly and self.doubtful and self.traits(poly) & DOUBTFUL):
            return bool(poly)
        if any(poly.degrees()[:SCRATCH]):  # these have no value, and their powers are independent
            return any(map(self.is_nonzero, self.split(poly, range(SCRATCH)).values()))
        return self._proves_nonzero(poly)

    def by_identities(self, poly: Poly) -> Frac:
        """`poly` with one generator eliminated by each known identity, such as a Wronskian's."""
        value = self.lift(poly)
        for generator in self.support(poly):
            zero = (
                generator.identity()
                if generator.identity and value.num.degrees()[generator.index] > 0
                else None
            )
            if zero and max(parts := self.powers(zero.num, generator.index)) == 1:
                solved = self.quotient(-parts.get(0, self.zero), parts[1])
                other = self.evaluate(value.num, generator.index, solved) / self.lift(value.den)
                value = min(value, other, key=lambda v: (bool(v.traits & DOUBTFUL), v.size))
        return value

    def assume(self, poly: Poly) -> None:
        """Note that the result relies on `poly` not vanishing identically."""
        if self.traits(poly) & (PARAMETRIC | GIVEN):
            self.record.note(poly)

    def assume_defined(self, values: Iterable[Frac]) -> None:
        for value in values:
            self.assume(value.den)

    def coefficients(self, poly: Poly, index: int) -> list[Frac]:
        """Those of all powers of one generator, the lowest first."""
        parts = self.powers(poly, index)
        return [self.lift(parts.get(k, self.zero)) for k in range(max(parts) + 1)]

    def poly_expr(self, poly: Poly) -> sp.Expr:
        return self._spelling.expr(poly)

    def expr(self, value: Frac) -> sp.Expr:
        """The plain quotient; `writer` gives tidier forms."""
        return self._spelling.quotient(value.num, value.den)
