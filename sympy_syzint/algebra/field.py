"""The differential field of coefficients.

Whatever is not a polynomial becomes a generator with a known derivative, and perhaps a relation
``g**n = radicand``. A polynomial in normal form is non-zero unless it holds a DOUBTFUL generator,
one that may be secretly related to others; then `Field.is_nonzero` has to prove it.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import compress
from typing import Any, NoReturn, TypeVar

import sympy as sp
from flint import fmpz_mpoly_ctx
from sympy.core.function import AppliedUndef

from . import build
from .budget import Budget, DivisionByZero, Exhausted
from .frac import Frac, Poly
from .generator import ALGEBRAIC, DOUBTFUL, GIVEN, PARAMETRIC, TRAIT_BITS, TRANSCENDENTAL, Generator, bits
from .zero_test import ZeroTest

T = TypeVar("T")

# Indeterminates without a meaning, for auxiliary polynomials.
_CONJUGATE, SCRATCH_ROOT, SCRATCH_VARIABLE = 0, 1, 2
_SCRATCH = 3
_MAX_RESTARTS = 30
_MAX_GENERATORS = 1000
_DEAR_RESTART = 2e6  # work


@dataclass(frozen=True)
class Plan:
    """What a field must know before it starts, since a FLINT context cannot grow."""

    spare_generators: int = 6
    spare_variables: int = 4
    units: Mapping[Hashable, Fraction] = dataclasses.field(default_factory=dict)
    split_logs: bool = False
    restarts: int = 0


class Restart(Exception):
    """The field met something that its plan did not allow for, such as x/3 after exp(x/2)."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan


def with_restarts(task: Callable[[Plan], T]) -> T:
    """Run `task`, which builds its field from the plan, until the plan suffices."""
    plan = Plan()
    while True:
        try:
            return task(plan)
        except Restart as restart:
            plan = restart.plan


class Field:
    def __init__(self, variables: Sequence[sp.Symbol], room: int, plan: Plan, budget: Budget) -> None:
        """`room` is the expected number of parameters and other generators."""
        self.plan = plan
        self.budget = budget
        self.slots = len(variables) + plan.spare_variables
        size = _SCRATCH + len(variables) + room + plan.spare_generators
        self.ctx = fmpz_mpoly_ctx.get(("v", size), "lex")
        self.zero, self.one = self.ctx.constant(0), self.ctx.constant(1)
        self.ZERO, self.ONE = Frac(self, self.zero, self.one), Frac(self, self.one, self.one)
        self.generators: list[Generator] = []
        self.named: dict[Hashable, Generator] = {}
        self.variables: list[Generator] = []
        self.variable_number: dict[sp.Symbol, int] = {}
        self.algebraic: list[Generator] = []
        self.doubtful = False
        self.assumed: list[Poly] = []
        self.unlisted: dict[Generator, None] = {}  # those with special values that `assumed` does not show
        self.styles: set[type] = set()  # functions as the user wrote them, such as tan or cosh
        self.exprs: list[sp.Expr | None] = [None] * size
        self._at: dict[int, Generator] = {}
        self._traits = [0] * size
        self._relations: list[Poly] = []
        self._moving: list[list[Generator]] = []
        self._powers: dict[tuple[int, int], sp.Expr] = {}
        self._zero_test = ZeroTest(self)
        for symbol in variables:
            self.add_variable(symbol)

    def restart(self, **changes: Any) -> NoReturn:
        if self.plan.restarts >= _MAX_RESTARTS or len(self.generators) > _MAX_GENERATORS:
            raise Exhausted
        raise Restart(dataclasses.replace(self.plan, restarts=self.plan.restarts + 1, **changes))

    def _outgrown(self, *, variables: bool) -> NoReturn:
        """Start again with more room. After much work, with so much of both kinds that once will do."""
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
        self, kind: str, name: Hashable, expr: sp.Expr, traits: int, rule: Callable[[int], Frac] | None = None
    ) -> Generator:
        # Later generators rank higher, so that g**n leads its relation.
        index = len(self.exprs) - 1 - len(self.generators)
        if index < _SCRATCH:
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
        self.variables.append(self.adjoin("variable", symbol, symbol, 1 << number + TRAIT_BITS))
        self.variable_number[symbol] = number
        self._moving.append([])
        return number

    def symbol(self, symbol: sp.Symbol) -> Frac:
        return (self.named.get(symbol) or self.adjoin("parameter", symbol, symbol, PARAMETRIC)).value

    def of_kind(self, kind: str) -> list[Generator]:
        return [g for g in self.generators if g.kind == kind]

    def number(self, value: Fraction | int) -> Frac:
        return Frac(self, self.ctx.constant(value.numerator), self.ctx.constant(value.denominator))

    def lift(self, poly: Poly) -> Frac:
        return Frac(self, poly, self.one)

    def reduce(self, poly: Poly) -> Poly:
        for relation in self._relations:
            poly %= relation
        return poly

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
            raise DivisionByZero
        if self.algebraic and self.traits(den) & ALGEBRAIC:
            cofactor = self.conjugate(den)
            num, den = self.reduce(num * cofactor), self.reduce(den * cofactor)
        return self.cancel(num, den) if den.leading_coefficient() > 0 else self.cancel(-num, -den)

    def conjugate(self, poly: Poly) -> Poly:
        """A factor whose product with `poly` holds no algebraic generator."""
        cofactor = self.one
        for generator in reversed(self.algebraic):
            g, n = generator.poly, generator.order
            parts = self.powers(poly, generator.index)
            pure = generator.kind != "algebraic"
            if parts.keys() == {0} or (pure and len(parts) == 1):
                factor = g ** (-next(iter(parts)) % n)
            elif pure and n == 2:
                factor = parts.get(0, self.zero) - g * parts.get(1, self.zero)
            else:
                self.budget.spend((n * len(poly)) ** 3)
                z = self.ctx.gen(_CONJUGATE)
                assert generator.radicand is not None
                relation = g**n - generator.radicand
                other, moved = (self.evaluate(p, generator.index, self.lift(z)).num for p in (relation, poly))
                factor = self.reduce(((other - relation) / (z - g)).resultant(moved, _CONJUGATE))
            self.budget.spend(len(poly) * len(factor) * (1 + len(generator.radicand or self.one)))
            poly, cofactor = self.reduce(poly * factor), self.reduce(cofactor * factor)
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

    def traits(self, poly: Poly) -> int:
        total = 0
        if not poly.is_constant():
            for traits in compress(self._traits, poly.degrees()):
                total |= traits
        return total

    def traits_of_symbols(self, expr: sp.Expr) -> int:
        """The traits that a generator has from the symbols and undefined functions in it."""
        traits = GIVEN if expr.has(AppliedUndef) else 0
        for symbol in expr.free_symbols:
            number = self.variable_number.get(symbol)
            traits |= PARAMETRIC if number is None else 1 << number + TRAIT_BITS
        return traits

    def variables_of(self, poly: Poly) -> int:
        return self.traits(poly) >> TRAIT_BITS

    def joined(self, polys: Iterable[Poly]) -> Poly:
        """One polynomial with every generator that occurs in `polys`: degrees are dear to ask one by one."""
        level, shift = list(polys), self.ctx.gen(0)  # powers of a scratch generator keep the terms apart
        while len(level) > 1:
            odd = level[-1:] if len(level) % 2 else []
            level = [a * shift + b for a, b in zip(level[::2], level[1::2], strict=False)] + odd
            shift *= shift
        return level[0]

    def support(self, *polys: Poly) -> list[Generator]:
        """The generators that occur, oldest first."""
        found = {i for p in polys if p for i in compress(range(len(self.exprs)), p.degrees())}
        return [self._at[i] for i in sorted(found, reverse=True) if i >= _SCRATCH]

    def depending_on(self, mask: int) -> list[int]:
        """The indices of the generators that depend on a variable of `mask`.

        Differentiating can adjoin generators, so the list is stale after any derivative.
        """
        return [g.index for g in self.generators if g.traits >> TRAIT_BITS & mask]

    def powers(self, poly: Poly, index: int) -> dict[int, Poly]:
        """The coefficients of `poly` as a polynomial in one generator."""
        generator, parts, k = self.ctx.gen(index), {}, 0
        while poly:
            poly, rest = divmod(poly, generator)
            if rest:
                parts[k] = rest
            k += 1
        return parts

    def split(self, poly: Poly, indices: Sequence[int]) -> dict[tuple[int, ...], Poly]:
        """The coefficients of `poly` as a polynomial in several generators."""
        if poly.is_constant():
            return {(0,) * len(indices): poly} if poly else {}
        degrees = poly.degrees()
        parts: dict[tuple[int, ...], Poly] = {(): poly}
        for index in indices:
            if degrees[index]:
                parts = {(*e, k): c for e, part in parts.items() for k, c in self.powers(part, index).items()}
            else:
                parts = {(*e, 0): part for e, part in parts.items()}
        return parts

    def evaluate(self, poly: Poly, index: int, value: Frac) -> Frac:
        """`poly` with `value` in place of one generator."""
        parts, total = self.powers(poly, index), self.ZERO
        for k in range(max(parts, default=-1), -1, -1):
            total = total * value + self.lift(parts.get(k, self.zero))
        return total

    def factors(self, poly: Poly) -> tuple[int, list[tuple[Poly, int]]]:
        """The integer content with its sign, and the irreducible factors with their multiplicities."""
        if poly.is_constant():
            return int(poly.leading_coefficient()), []
        self.budget.spend(len(poly) * (50 + len(poly)))
        content, found = poly.factor()
        return int(content), [(factor, int(k)) for factor, k in found]

    def resultant(self, left: Poly, right: Poly, index: int) -> Poly:
        m, n = (min(4, int(p.degrees()[index])) for p in (left, right))
        self.budget.spend(len(left) ** n * len(right) ** m // 10)
        return self.reduce(left.resultant(right, index))

    def is_nonzero(self, poly: Poly) -> bool:
        """The zero test; raises Undecided rather than guess."""
        if not (poly and self.doubtful and self.traits(poly) & DOUBTFUL):
            return bool(poly)
        if any(poly.degrees()[:_SCRATCH]):  # these have no value, and their powers are independent
            return any(map(self.is_nonzero, self.split(poly, range(_SCRATCH)).values()))
        return self._zero_test.is_nonzero(poly)

    def assume(self, poly: Poly) -> None:
        """Note that the result relies on `poly` not vanishing identically."""
        if self.traits(poly) & (PARAMETRIC | GIVEN):
            self.assumed.append(poly)

    def poly_expr(self, poly: Poly) -> sp.Expr:
        if poly.is_constant():
            return sp.Integer(int(poly.leading_coefficient()))
        used = list(compress(range(len(self.exprs)), poly.degrees()))
        terms = [
            (sp.Integer(int(c)), [self._power(i, int(e[i])) for i in used if e[i]]) for e, c in poly.terms()
        ]
        if self.is_polynomial(poly):
            return build.total(build.product(c, powers) for c, powers in terms)
        return sp.Add(*(sp.Mul(c, *powers) for c, powers in terms))

    def is_polynomial(self, poly: Poly) -> bool:
        """Whether only variables and parameters occur."""
        return not self.traits(poly) & (GIVEN | ALGEBRAIC | TRANSCENDENTAL)

    def _power(self, index: int, exponent: int) -> sp.Expr:
        if (index, exponent) not in self._powers:
            self._powers[index, exponent] = sp.Pow(self.exprs[index], exponent)
        return self._powers[index, exponent]

    def expr(self, value: Frac) -> sp.Expr:
        """The plain quotient; `writer` gives tidier forms."""
        num = self.poly_expr(value.num)
        return num if value.den.is_one() else num / self.poly_expr(value.den)
