"""The signs of constants, and so the order of points on the line."""

from __future__ import annotations

import random
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cmp_to_key
from math import frexp, ldexp, prod

import sympy as sp
from flint import acb
from sympy.core.function import AppliedUndef

from ..budget import GaveUp
from ..expressions.algebra import Algebra
from ..expressions.reality import is_declared_complex
from ..field.ball import value_at
from ..shortcuts import CANONICAL

_TRIES = 200  # sample values of the parameters, in the search for some that meet the inequalities
_MAX_FACTORED = 40  # operations

Model = dict[sp.Symbol, sp.Rational]


class CannotTell(GaveUp):
    """A sign, a zero or a limit is beyond the means at hand."""


class Order:
    """Whatever is not proved is assumed openly: it enters `facts`, which the result shows.

    A sample of the parameters, the model, only shows that the facts can all hold together.
    """

    def __init__(self, algebra: Algebra, facts: Iterable[sp.Expr] = ()) -> None:
        self.algebra, self.budget = algebra, algebra.budget
        self.facts = list(facts)  # Each is positive.
        self.provisos: list[sp.Expr] = []  # functions that are taken to have no zero on the domain
        self.nonzero: list[sp.Expr] = []
        self._proved: dict[sp.Expr, int | None] = {}

    @contextmanager
    def tentatively(self) -> Iterator[None]:
        """If the block gives up, what it assumed is forgotten and the caller goes on."""
        sizes = len(self.facts), len(self.provisos), len(self.nonzero)
        try:
            yield
        except GaveUp:
            self.budget.spend(0)
            del self.facts[sizes[0] :], self.provisos[sizes[1] :], self.nonzero[sizes[2] :]

    def known(self, expr: sp.Expr) -> int | None:
        """The sign, if the declared assumptions and the facts fix it."""
        if expr.is_Rational or expr in (sp.oo, -sp.oo):
            return int(sp.sign(expr))
        if expr not in self._proved:
            self._proved[expr] = self._of_number(expr) if is_number(expr) else _declared(expr)
        if self._proved[expr] is not None or is_number(expr) or not self.facts:
            return self._proved[expr]
        if (sign := _declared(self._with_signs(expr, self._signed()))) is not None:
            return sign
        parts = [factor.as_base_exp() for factor in sp.Mul.make_args(_factored(expr))]
        signs = [self._by_a_fact(base) for base, _ in parts]
        if all(
            (s == 1 and k.is_real) or (s and k.is_Integer) for s, (_, k) in zip(signs, parts, strict=True)
        ):
            return prod(-1 if s == -1 and k.is_odd else 1 for s, (_, k) in zip(signs, parts, strict=True))
        return None

    def _of_number(self, number: sp.Expr) -> int | None:
        value = value_at(number, 0, self.budget)
        if value is None or not value.imag.contains(0):
            return None
        if value.real.contains(0):
            return 0 if self.algebra.is_zero(number) else None
        return 1 if value.real > 0 else -1

    def _by_a_fact(self, expr: sp.Expr) -> int | None:
        """The sign of a multiple of a fact plus something of the same sign."""
        signed = self._signed()
        if is_number(expr) or not expr.is_Add:
            return self._of_number(expr) if is_number(expr) else _declared(self._with_signs(expr, signed))
        for fact in self.facts:
            for symbol in sorted(expr.free_symbols & fact.free_symbols, key=str):
                ratio = expr.diff(symbol) / fact.diff(symbol)
                if is_number(ratio) and (sign := self.known(ratio)):
                    rest = sp.expand(expr - ratio * fact)
                    if _declared(self._with_signs(rest, signed)) in (0, sign):
                        return sign
        return _declared(self._with_signs(expr, signed))

    def _signed(self) -> list[sp.Expr]:
        return [fact for fact in self.facts if fact.is_Symbol or (-fact).is_Symbol]

    @staticmethod
    def _with_signs(expr: sp.Expr, positive: Iterable[sp.Expr]) -> sp.Expr:
        """`positive` are symbols and the negatives of symbols."""
        marks = ((p, sp.Dummy(positive=True)) for p in positive)
        return expr.xreplace(dict((p, mark) if p.is_Symbol else (-p, -mark) for p, mark in marks))

    def presumed(self, expr: sp.Expr) -> int | None:
        """The sign, if it is fixed once the symbols of open sign are positive. That is then assumed."""
        if (sign := self.known(expr)) is not None or is_number(expr):
            return sign
        loose = [
            -s if s.is_nonpositive else s
            for s in sorted(expr.free_symbols, key=str)
            if not is_declared_complex(s) and self.known(s) is None
        ]

        def sign_with(symbols: list[sp.Expr]) -> int | None:
            return _declared(self._with_signs(expr, [*symbols, *self._signed()]))

        if (sign := sign_with(loose)) is None:
            return 0 if self.algebra.is_zero(expr) else None
        for symbol in list(loose):
            if sign_with(fewer := [s for s in loose if s != symbol]) == sign:
                loose = fewer
        if self.model(loose) is None:
            return None
        self.facts += loose
        return sign

    def sign(self, expr: sp.Expr) -> int:
        if (sign := self.presumed(expr)) is None:
            raise CannotTell(f"the sign of {expr} is not known")
        return sign

    def admits(self, expr: sp.Expr) -> bool:
        """Whether `expr` need not be negative. If its sign is open, it is then assumed to be positive."""
        if (sign := self.known(expr)) is not None:
            return sign >= 0
        is_possible = any(self.model([expr], freely=freely) is not None for freely in (False, True))
        self.facts += [expr] * is_possible
        return is_possible

    def chosen(self, expr: sp.Expr, wish: int) -> int:
        """The sign. If it is open, the one that is wished for is assumed, or else the other."""
        if (sign := self.presumed(expr)) is not None:
            return sign
        for freely in (False, True):
            for sign in (wish, -wish):
                if not is_number(expr) and self.model([sign * expr], freely=freely) is not None:
                    self.facts.append(sp.expand(sign * expr))
                    return sign
        raise CannotTell(f"the sign of {expr} is not known")

    def compare(self, a: sp.Expr, b: sp.Expr, wish: int = -1) -> int:
        """The sign of a - b, for points that may be infinite. By default an open order is a < b."""
        return 0 if a == b else self.chosen(gap(a, b), wish)

    def sorted(self, points: Iterable[sp.Expr]) -> list[sp.Expr]:
        """The distinct points. Where it is open, numbers come first, and symbols as they were given."""
        given = sorted(dict.fromkeys(points), key=lambda point: not point.is_number)

        def compare(a: sp.Expr, b: sp.Expr) -> int:
            return self.compare(a, b, -1 if given.index(a) < given.index(b) else 1)

        found = sorted(given, key=cmp_to_key(compare))
        # All pairs are compared, so that no later question needs a chain of facts.
        return [b for k, b in enumerate(found) if all([self.compare(a, b) for a in found[:k]])]

    def model(
        self, more: Iterable[sp.Expr] = (), symbols: Iterable[sp.Symbol] = (), *, freely: bool = False
    ) -> Model | None:
        """Values at which the facts and `more` are positive. Unless `freely`, open signs are positive."""
        wanted, rng = [*self.facts, *more], random.Random(0)
        if any(map(is_declared_complex, sp.Tuple(*wanted).free_symbols)):
            return None
        every = sorted({*symbols, *sp.Tuple(*wanted).free_symbols}, key=str)
        sizes = [1.0, *(abs(float(n)) for n in sorted(sp.Tuple(*wanted).atoms(sp.Rational)) if n)]
        for attempt in range(_TRIES):
            self.budget.spend(1000)
            values: Model = {}
            for s in every:
                size = rng.uniform(0.6, 1.9) if attempt < 20 else rng.choice(sizes) * 4 ** rng.uniform(-1, 1)
                is_open = not s.is_nonnegative and (
                    freely or any(f.is_negative for f in _at_one(self.facts, s))
                )
                is_negative = s.is_nonpositive or (is_open and rng.random() < 0.5)
                value = (
                    sp.Integer(int(3 * size) + 1)
                    if s.is_integer
                    else sp.Rational(*_short(size).as_integer_ratio())
                )
                value += int(s.is_integer is True and s.is_even is not None and s.is_even != value.is_even)
                values[s] = -value if is_negative else value
            if all((v := self.number(e, values)) is not None and v > 0 for e in wanted):
                return values
        return None

    def number(self, expr: sp.Expr, model: Model) -> float | None:
        """The value, if it is real and its sign is certain."""
        value = value_at(expr, 0, self.budget, balls(model))
        if value is None or not value.imag.contains(0) or (value.real.contains(0) and not value.is_zero()):
            return None
        return float(value.real)

    def inequalities(self) -> list[sp.Basic]:
        """The facts without those that follow from two others, and the provisos."""
        facts = list(dict.fromkeys(self.facts))
        sums = {sp.expand(a + b) for a in facts for b in facts}
        return [
            *(as_inequality(fact) for fact in facts if fact not in sums),
            *(sp.Ne(g, 0, evaluate=False) for g in dict.fromkeys(self.provisos)),
        ]


def _short(size: float) -> float:
    fraction, exponent = frexp(size)
    return ldexp(round(fraction * 4096) | 1, exponent - 12)


def _at_one(facts: Iterable[sp.Expr], symbol: sp.Symbol) -> Iterator[sp.Expr]:
    """The facts that hold the symbol, where all symbols are 1. A negative one may need a negative symbol."""
    return (f.xreplace(dict.fromkeys(f.free_symbols, sp.S.One)) for f in facts if f.has(symbol))


def balls(model: Model) -> dict[sp.Symbol, acb]:
    """The values of a model are binary fractions, so this is exact."""
    return {s: acb(float(value)) for s, value in model.items()}


def is_number(expr: sp.Expr) -> bool:
    """SymPy would count the integral of a given function too."""
    return bool(expr.is_number and not expr.has(AppliedUndef))


def factored(expr: sp.Expr) -> sp.Expr:
    """SymPy would take exp(1000*x) for a power of exp(x), and factor a polynomial of that degree."""
    terms = {e: sp.Add.make_args(sp.expand(e.args[0])) for e in expr.atoms(sp.exp)}
    marks = {e: sp.Dummy() for e, own in terms.items() if any(abs(t.as_coeff_Mul()[0].p) > 4 for t in own)}
    return sp.factor(expr.xreplace(marks)).xreplace({mark: e for e, mark in marks.items()})


def gap(a: sp.Expr, b: sp.Expr) -> sp.Expr:
    """Something with the sign of a - b."""
    return sp.S.Zero if a == b else a if a.is_infinite else -b if b.is_infinite else sp.expand(a - b)


def as_inequality(positive: sp.Expr) -> sp.Basic:
    above, below = sp.sift(
        sp.Add.make_args(positive), lambda t: not t.could_extract_minus_sign(), binary=True
    )
    larger, smaller = sp.Add(*above), -sp.Add(*below)
    return (
        sp.Gt(larger, smaller, evaluate=False)
        if smaller.is_number
        else sp.Lt(smaller, larger, evaluate=False)
    )


def _factored(expr: sp.Expr) -> sp.Expr:
    is_cheap = expr.is_rational_function() and sp.count_ops(expr) <= _MAX_FACTORED
    return sp.factor(expr) if is_cheap else sp.factor_terms(expr)


def _declared(expr: sp.Expr) -> int | None:
    if expr.has(sp.Integral):
        return None  # SymPy would run a quadrature that cannot be stopped.
    for form in (expr, _factored(expr)):
        if form.is_zero or form.is_positive or form.is_negative:
            return 0 if form.is_zero else 1 if form.is_positive else -1
    if (parts := around_a_root(expr)) is not None:
        # The larger of the two terms decides.
        rest, term = parts
        larger = _declared(sp.expand(term**2 - rest**2))
        return _declared(term if larger == 1 else rest) if larger and rest.is_real and term.is_real else None
    return None


def around_a_root(expr: sp.Expr) -> tuple[sp.Expr, sp.Expr] | None:
    """The terms of a sum without its one square root, and those with it."""
    roots = sorted((p for p in expr.atoms(sp.Pow) if p.exp == sp.S.Half and p.base.is_Add), key=CANONICAL)
    if len(roots) != 1 or not expr.is_Add or sp.count_ops(expr) > _MAX_FACTORED:
        return None
    rest, term = expr.as_independent(roots[0], as_Add=True)
    return None if rest == 0 or sp.expand(term / roots[0]).has(roots[0]) else (rest, term)
