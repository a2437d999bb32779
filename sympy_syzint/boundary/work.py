"""What all parts of one solve share: the signs on the domain, and the record of what is assumed."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from typing import Any, NamedTuple

import sympy as sp

from ..budget import GaveUp
from ..data.constants import Constants
from ..expressions.assumptions import assumptions
from ..expressions.reality import has_complex_part
from ..expressions.restriction import Singular, at_point
from ..field.differential import Frac
from ..integration.quadrature.antiderivative import antiderivative
from ..line.breaks import criticals
from ..line.order import CannotTell, factored, is_number
from ..line.zeros import Line
from ..reading.domain import Domain, Range
from ..writing.names import fresh_names, names_in, unused_name
from ..writing.tidy import tidy
from .box import Unsolved
from .factoring import short
from .terms import as_powers


class Index(NamedTuple):
    """The counter of a series from 1 to `last`, or the wave number of a Fourier integral."""

    symbol: sp.Symbol
    last: sp.Expr = sp.oo
    stand_in: sp.Symbol | None = None  # for an eigenvalue without a closed form
    root: sp.Expr = sp.S.Zero  # what that stands for


class Proviso(NamedTuple):
    """What the formula for a general index needs. The indices at which it fails must stand apart."""

    divisor: sp.Expr | None  # It must not vanish. If it is None, nothing less than `enough` will do.
    enough: tuple[sp.Expr, ...] = ()  # If these are all positive, the formula holds.
    is_removable: bool = True  # whether the answer itself is smooth where the divisor vanishes


class Work:
    def __init__(self, ranges: Domain, names: frozenset[str], solver: Constants) -> None:
        self.solver, self.order = solver, solver.order
        self.algebra, self.budget = self.order.algebra, self.order.budget
        self.ranges = dict(ranges)  # of all variables, those of integration too
        self.names, self.bound_symbols = names, set[sp.Symbol]()
        self.indices: list[Index] = []
        self.active: list[Index] = []  # those of the sums within which the work now is
        self.provisos: list[Proviso] = []
        self.for_all: list[sp.Expr] = []  # what is assumed not to vanish at any index
        self.free: list[sp.Symbol] = []
        self.conditions: list[sp.Expr] = []
        self.notes: list[str] = []
        self.steps: list[tuple[str, str]] = []
        self._primitives: dict[tuple[sp.Expr, sp.Symbol], sp.Expr] = {}

    @contextmanager
    def or_else(self, reasons: list[GaveUp]) -> Iterator[None]:
        """If the block gives up, what it assumed is forgotten, its reason is kept, and the caller goes on."""
        records: list[Any] = [self.provisos, self.for_all, self.free, self.conditions]
        records += [self.notes, self.steps, self.active]
        sizes = list(map(len, records))
        with self.order.tentatively():
            try:
                yield
            except (GaveUp, Singular) as error:
                reasons.append(
                    error if isinstance(error, GaveUp) else Unsolved("the data has no value at an edge")
                )
                for record, size in zip(records, sizes, strict=True):
                    del record[size:]
                self._primitives.clear()
                raise reasons[-1] from None

    def new_constant(self) -> sp.Symbol:
        if self.active:
            raise Unsolved("infinitely many modes are not fixed by the data")
        self.free.append(sp.Symbol(next(fresh_names("C", self.names | names_in(*self.free)))))
        return self.free[-1]

    def new_name(self, letters: str) -> str:
        """A name for an index, which no sum around it has."""
        taken = self.names | {index.symbol.name for index in self.active}
        return next(name for name in chain(letters, fresh_names(letters[0], ())) if name not in taken)

    def bound(self, x: sp.Symbol, *beside: sp.Expr, ends: Range | None = None) -> sp.Dummy:
        """A variable of integration in the place of `x`. By default it has the same range."""
        name = next(fresh_names(x.name.rstrip("0123456789"), self.names | names_in(*beside)))
        return self.variable(name, ends or self.ranges[x])

    def variable(self, name: str, ends: Range) -> sp.Dummy:
        """Equal names and ranges give the same symbol, so that two solves give equal results."""
        symbol = next(
            s
            for number in range(1, 1000)
            if self.ranges.get(s := sp.Dummy(unused_name(name, self.names), dummy_index=number), ends) == ends
        )
        self.ranges[symbol] = ends
        self.bound_symbols.add(symbol)
        return symbol

    def indices_in(self, *exprs: sp.Expr) -> list[Index]:
        """Those that occur, also within the meaning of a stand-in."""
        symbols, found = sp.Tuple(*exprs).free_symbols, []
        for index in reversed(self.indices):
            if index.stand_in in symbols or index.symbol in symbols:
                symbols = (symbols | index.root.free_symbols) - {index.symbol, index.stand_in}
                found.append(index)
        return found

    def varies(self, expr: sp.Basic) -> bool:
        return not expr.free_symbols.isdisjoint(self.ranges)

    def is_zero(self, expr: sp.Expr) -> bool:
        if expr.is_Rational or (expr := short(expr)).is_Rational:
            return bool(expr == 0)
        if not expr.has(sp.Integral) and self.order.known(expr):
            return False
        self.algebra.variables += sorted(
            expr.free_symbols & self.ranges.keys() - {*self.algebra.variables}, key=str
        )
        if (verdict := self.algebra.is_zero(expr)) is None:
            raise Unsolved("an expression could be proved neither zero nor non-zero")
        return verdict

    def constant(self, expr: sp.Expr, x: sp.Symbol) -> sp.Expr | None:
        """`expr` without `x`, if it does not depend on that."""
        if (expr := short(expr)).has(x):
            expr = self.algebra.shortest(expr)
        return None if expr.has(x) else expr

    def divide(self, divisor: sp.Expr) -> None:
        """Note a division by something that is not identically zero."""
        if self.indices_in(divisor):
            self.provisos.append(Proviso(divisor))
        elif not is_number(divisor) and not self.order.known(divisor):
            self.order.nonzero += self.algebra.assumptions(divisor)

    def require_positive(self, expr: sp.Expr, reason: str) -> None:
        """If parameters leave the sign open, it is assumed."""
        if (sign := self.sign(expr)) is None and self.indices_in(expr) and not self.varies(expr):
            self.provisos.append(Proviso(None, (expr,), is_removable=False))
        elif (self.chosen(expr, 1) if sign is None else sign) != 1:
            raise Unsolved(reason)

    def chosen(self, expr: sp.Expr, wish: int) -> int:
        """The sign on the domain. If only parameters leave it open, the `wish` is assumed."""
        if (sign := self.sign(expr)) is not None:
            return sign
        if self.varies(expr) or self.indices_in(expr):
            raise Unsolved(f"the sign of {expr} is not known")
        return self.order.chosen(expr, wish)

    def sign(self, expr: sp.Expr) -> int | None:
        """The sign inside the domain, if it has one. Parameters count as positive if that decides it."""
        if (sign := self.order.known(expr)) is not None:
            return sign
        sign = 1
        for factor in sp.Mul.make_args(factored(expr) if sp.count_ops(expr) < 60 else expr):
            base, exponent = factor.as_base_exp()
            if exponent.is_even and not self.varies(base) and not self.indices_in(base) and _is_real(base):
                self.divide(base)
            elif (own := self._sign(base if exponent.is_Integer else factor)) is None:
                return None
            else:
                sign *= own ** abs(int(exponent)) if exponent.is_Integer else own
        return sign

    def _sign(self, expr: sp.Expr) -> int | None:
        moving = sorted(expr.free_symbols & self.ranges.keys(), key=str)
        facts, count = self.order.facts, len(self.order.facts)
        sign = self.order.presumed(self.anywhere(expr))
        if any(s.is_Dummy for fact in facts[count:] for s in fact.free_symbols):
            del facts[count:]
            sign = None
        if sign is not None or len(moving) != 1 or self.indices_in(expr):
            return sign
        line, ends = Line(moving[0], self.order), self.ranges[moving[0]]
        if self.varies(sp.Tuple(*ends)) or not self.has_no_zero([*criticals(expr, moving), expr], moving[0]):
            return None
        return self.order.presumed(at_point(expr, {line.x: line.between(*ends)}))

    def anywhere(self, expr: sp.Expr) -> sp.Expr:
        """`expr` in symbols whose declared signs cover the domain."""
        return sp.together(
            expr.xreplace({v: self._inside(v) for v in expr.free_symbols & self.ranges.keys()})
        )

    def _inside(self, v: sp.Symbol) -> sp.Expr:
        """Every value of the variable, as a positive symbol takes all of its own."""
        (low, high), p = self.ranges[v], sp.Dummy(positive=True)
        low, high = (-sp.oo if self.varies(low) else low), (sp.oo if self.varies(high) else high)
        if low.is_infinite:
            return sp.Dummy(real=True) if high.is_infinite else high - p
        return low + p if high.is_infinite else (low + high * p) / (1 + p)

    def has_no_zero(self, functions: Sequence[sp.Expr], x: sp.Symbol, ends: Range | None = None) -> bool:
        """Whether that is shown inside the range of the variable."""
        order, line, (low, high) = self.order, Line(x, self.order), ends or self.ranges[x]
        count, middle = len(order.provisos), line.between(low, high)
        with order.tentatively():
            if any(line.vanishes(g, middle) for g in functions) or any(
                line.next_zero(functions, middle, end) for end in (low, high)
            ):
                raise CannotTell
            if len(order.provisos) > count:
                raise CannotTell
            return True
        return False

    def root(self, expr: sp.Expr, *, any_sign: bool = False) -> sp.Expr:
        """The square root that is positive on the domain. With `any_sign` its negative serves as well."""
        outside, inside = sp.S.One, sp.S.One
        for factor in sp.Mul.make_args(short(expr, always=True)):
            base, exponent = factor.as_base_exp()
            if exponent.is_even and (sign := 1 if any_sign else self.sign(base)):
                outside *= (sign * base) ** (exponent / 2)
            elif not base.is_Add and not base.is_Rational and self.sign(base) == 1:
                outside *= base ** (exponent / 2)
            else:
                inside *= factor
        top, bottom = sp.fraction(inside)
        if self.varies(bottom) and (sign := self.sign(bottom)):
            return outside * sp.sqrt(sp.expand(sign * top)) / sp.sqrt(sp.expand(sign * bottom))
        return (
            outside * sp.sqrt(sp.expand(top)) / sp.sqrt(bottom)
            if bottom.is_Rational
            else outside * sp.sqrt(inside)
        )

    def primitive(self, expr: sp.Expr, x: sp.Symbol) -> sp.Expr:
        """An antiderivative in closed form that is real and continuous inside the range."""
        if not expr.has(x):
            return expr * x

        def compute(value: Frac) -> tuple[sp.Expr, list[sp.Expr]]:
            return tidy(antiderivative(value, value.field.variable_number[x])), assumptions(value.field)

        if (expr, x) not in self._primitives:
            self.algebra.variables += [x] * (x not in self.algebra.variables)
            found, nonzero = self.algebra.compute(expr, compute) or (sp.Integral(expr, x), [])
            found = found.replace(
                sp.log, lambda z: sp.log(z * (self.sign(z) or 1)) if z.has(x) else sp.log(z)
            )
            if found.has(sp.Integral) or not self.has_no_zero(criticals(found, [x]), x):
                raise Unsolved(f"the integral of {expr} was not found in a closed form")
            for divisor in nonzero:
                self.divide(divisor)
            self._primitives[expr, x] = found
        return self._primitives[expr, x]

    def with_rate(self, rate: sp.Expr, x: sp.Symbol) -> sp.Expr:
        """A positive function whose logarithm has this derivative."""
        return as_powers(sp.exp(self.primitive(short(rate), x)))


def _is_real(constant: sp.Expr) -> bool:
    """Parameters count as real, and so does the logarithm of an end of the domain."""
    inner = constant.args[0] if isinstance(constant, sp.log) else constant
    return not has_complex_part(constant) and inner.is_rational_function() and not is_number(constant)
