"""Special functions whose derivatives close under a linear ODE: pFq, Meijer's G, and sums over roots.

Such a function belongs to a ladder, in which the derivative of each member is a combination of it and the
next. As many neighbouring members as the order of the ODE are generators, and the ODE gives all the others.
So a solution satisfies its equation in the normal form, without the zero test.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Sequence
from functools import partial, reduce
from itertools import chain, zip_longest
from math import prod
from typing import TypeVar

import sympy as sp

from ..budget import GaveUp
from ..budget.limits import MAX_ORDER
from ..errors import UnsupportedError
from ..field.differential import Field, Frac
from ..field.traits import DOUBTFUL, TRANSCENDENTAL, Kind
from ..field.undefined_functions import placeholder
from ..forms.linalg import cleared
from ..shortcuts import root_sum
from ..writing.tidy import tidy
from .wronskians import abel_identity

Read = Callable[[Field, sp.Expr], Frac]

_MAX_SHIFT = 20


class Ladder:
    """Member k satisfies theta(member k) = own*(member k) + next*(member k + 1), where theta is z*d/dz."""

    def __init__(self, argument: Frac, order: int) -> None:
        self.field, self.argument, self.order = argument.field, argument, order
        self._members: dict[int, Frac] = {}
        self.identity: Callable[[], Frac | None] | None = None

    def expr(self, k: int) -> sp.Expr:
        raise NotImplementedError

    def step(self, k: int) -> tuple[Frac, Frac]:
        """The coefficients `own` and `next`."""
        raise NotImplementedError

    def equation(self, k: int) -> list[Frac]:
        """The ODE of member k, as the coefficients of the powers of theta."""
        raise NotImplementedError

    def member(self, k: int) -> Frac:
        if k not in self._members:
            if 0 <= k < self.order:
                self._members[k] = self._adjoined(k)
            else:
                start = k - self.order if k > 0 else k
                weights = self.recurrence(start)
                others = (self.member(j) * w for j, w in enumerate(weights, start) if j != k and w)
                self._members[k] = -sum(others, self.field.ZERO) / weights[k - start]
        return self._members[k]

    def recurrence(self, k: int) -> list[Frac]:
        """The weights of the members from k on in a sum that vanishes."""
        zero = self.field.ZERO
        total, power = [zero] * (self.order + 1), [self.field.ONE]
        for n, c in enumerate(self.equation(k)):
            if n:
                steps = [self.step(k + j) for j in range(len(power))]
                kept = [
                    w * (own + self.degree(j))
                    for j, (w, (own, _)) in enumerate(zip(power, steps, strict=True))
                ]
                raised = [w * following for w, (_, following) in zip(power, steps, strict=True)]
                power = [a + b for a, b in zip([*kept, zero], [zero, *raised], strict=True)]
            for j, w in enumerate(power):
                total[j] += c * w
        return total

    def degree(self, steps: int) -> int:
        """The power of z in the weight that so many steps bring."""
        return 0

    def _adjoined(self, k: int) -> Frac:
        field, expr = self.field, self.expr(k)

        def rule(variable: int) -> Frac:
            if self.varying_parameters >> variable & 1:
                raise GaveUp(f"the derivative of {expr} in a parameter is not known")
            own, following = self.step(k)
            return (
                (self.member(k) * own + self.member(k + 1) * following)
                / self.argument
                * self.argument.diff(variable)
            )

        traits = TRANSCENDENTAL | DOUBTFUL | field.traits_of_symbols(expr)
        generator = field.adjoin(Kind.SPECIAL, (self, k), expr, traits, rule)
        generator.key, generator.never_zero, generator.identity = self, True, self.identity
        return generator.value

    @property
    def varying_parameters(self) -> int:
        """The mask of the variables on which the parameters depend."""
        raise NotImplementedError


def _polynomial(roots: Iterable[Frac], one: Frac) -> list[Frac]:
    """The coefficients of the product of theta - root."""
    result = [one]
    for root in roots:
        result = [
            lower - own * root for own, lower in zip([*result, one * 0], [one * 0, *result], strict=True)
        ]
    return result


def _difference(left: list[Frac], right: list[Frac], factor: Frac) -> list[Frac]:
    zero = factor.field.ZERO
    return [a - b * factor for a, b in zip_longest(left, right, fillvalue=zero)]


def _mask(values: Iterable[Frac]) -> int:
    return reduce(operator.or_, (value.variables for value in values), 0)


def _is_permutation(left: Sequence[Frac], right: Sequence[Frac]) -> bool:
    return len(left) == len(right) and all(left.count(value) == right.count(value) for value in left)


class Hypergeometric(Ladder):
    """In member k all parameters are raised by k."""

    def __init__(self, upper: list[Frac], lower: list[Frac], argument: Frac, written: sp.Expr) -> None:
        super().__init__(argument, max(len(upper), len(lower) + 1))
        self.upper, self.lower, self.written = upper, lower, written

    def expr(self, k: int) -> sp.Expr:
        if not k:
            return self.written
        return sp.hyper(
            *([tidy(a + k) for a in own] for own in (self.upper, self.lower)), self.written.argument
        )

    def step(self, k: int) -> tuple[Frac, Frac]:
        top, bottom = (prod((a + k for a in own), start=self.field.ONE) for own in (self.upper, self.lower))
        return self.field.ZERO, self.argument * top / bottom

    def degree(self, steps: int) -> int:
        return steps

    def equation(self, k: int) -> list[Frac]:
        one = self.field.ONE
        left = _polynomial([one * 0, *(-b - k + 1 for b in self.lower)], one)
        return _difference(left, _polynomial([-a - k for a in self.upper], one), self.argument)

    @property
    def varying_parameters(self) -> int:
        return _mask([*self.upper, *self.lower])

    def position(self, upper: list[Frac], lower: list[Frac], argument: Frac) -> int | None:
        own, other = [*self.upper, *self.lower], [*upper, *lower]
        if argument != self.argument or len(own) != len(other):
            return None
        k = ((sum(other, self.field.ZERO) - sum(own, self.field.ZERO)) / len(own)).rational()
        if k is None or k.denominator != 1 or abs(k) > _MAX_SHIFT:
            return None
        pairs = ((self.upper, upper), (self.lower, lower))
        return (
            int(k) if all(_is_permutation([a + k for a in mine], theirs) for mine, theirs in pairs) else None
        )


class Meijer(Ladder):
    """In member k the first upper parameter is lowered by k, or without one the first lower one is raised."""

    def __init__(self, groups: list[list[Frac]], argument: Frac, written: sp.Expr) -> None:
        super().__init__(argument, max(len(groups[0] + groups[1]), len(groups[2] + groups[3])))
        self.groups, self.written = groups, written

    def parameters(self, k: int) -> list[list[Frac]]:
        moved, shift = (0, -k) if self.groups[0] else (2, k)
        return [
            [a + shift * (i == moved and not j) for j, a in enumerate(own)]
            for i, own in enumerate(self.groups)
        ]

    def expr(self, k: int) -> sp.Expr:
        groups = ([tidy(a) for a in own] for own in self.parameters(k))
        return sp.meijerg(*groups, self.written.argument) if k else self.written

    def step(self, k: int) -> tuple[Frac, Frac]:
        an, _, bm, _ = self.parameters(k)
        return (an[0] - 1, self.field.ONE) if an else (bm[0], -self.field.ONE)

    def equation(self, k: int) -> list[Frac]:
        an, others, bm, rest = self.parameters(k)
        one, sign = self.field.ONE, (-1) ** (len(others) + len(bm))
        return _difference(
            _polynomial([*bm, *rest], one),
            _polynomial([a - 1 for a in (*an, *others)], one),
            self.argument * sign,
        )

    @property
    def varying_parameters(self) -> int:
        return _mask(chain.from_iterable(self.groups))

    def position(self, groups: list[list[Frac]], argument: Frac) -> int | None:
        shifts = range(-self.order - 1, 2 * self.order + 1) if argument == self.argument else ()
        return next((k for k in shifts if all(map(_is_permutation, self.parameters(k), groups))), None)


class RootSums(Ladder):
    """Member k is the sum of r**k*exp(r*z) over the roots r of a polynomial."""

    def __init__(self, coefficients: list[Frac], argument: Frac) -> None:
        super().__init__(argument, len(coefficients) - 1)
        self.coefficients = coefficients

    def expr(self, k: int) -> sp.Expr:
        r = placeholder("r")
        numerators = cleared(self.field, dict(enumerate(self.coefficients)))[0]
        poly = sp.PurePoly([self.field.poly_expr(numerators[j]) for j in reversed(numerators)], r)
        return root_sum(poly, sp.Lambda(r, r**k * sp.exp(r * tidy(self.argument))))

    def step(self, k: int) -> tuple[Frac, Frac]:
        return self.field.ZERO, self.argument

    def recurrence(self, k: int) -> list[Frac]:
        return self.coefficients

    @property
    def varying_parameters(self) -> int:
        return _mask(self.coefficients)


L = TypeVar("L", bound=Ladder)


def ladders(field: Field, kind: type[L]) -> list[L]:
    return list({g.key: None for g in field.generators if isinstance(g.key, kind)})


def root_sums(coefficients: list[Frac], argument: Frac) -> RootSums:
    """`coefficients` are those of a monic polynomial, from degree 0 upward."""
    known = (
        s
        for s in ladders(argument.field, RootSums)
        if s.coefficients == coefficients and s.argument == argument
    )
    return next(known, None) or RootSums(coefficients, argument)


def read_root_sum(field: Field, expr: sp.RootSum, read: Read) -> Frac:
    (r,), body = expr.fun.variables, sp.powsimp(expr.fun.expr)
    rate = sp.Add(*(e.as_base_exp()[1] for e in body.atoms(sp.exp) if e.has(r))).diff(r)
    weights = sp.expand(body * sp.exp(-r * rate)) if not rate.has(r) else body
    if rate == 0 or not weights.is_polynomial(r):
        raise UnsupportedError(
            f"{expr} is not supported; the summand must be a polynomial times an exponential"
        )
    coefficients = [read(field, c) for c in reversed(expr.poly.all_coeffs())]
    ladder = root_sums([c / coefficients[-1] for c in coefficients], read(field, rate))
    return sum((ladder.member(k) * read(field, c) for (k,), c in sp.Poly(weights, r).terms()), field.ZERO)


def read_hyper(field: Field, expr: sp.hyper, read: Read) -> Frac:
    if not expr.bq and len(expr.ap) < 2:
        return read(field, (1 - expr.argument) ** -expr.ap[0] if expr.ap else sp.exp(expr.argument))
    upper, lower = ([read(field, a) for a in own] for own in (expr.ap, expr.bq))
    argument = read(field, expr.argument)
    degrees = [-n for a in upper if (n := a.rational()) is not None and n <= 0 and n.denominator == 1]
    if not argument or (degrees and min(degrees) <= MAX_ORDER):  # The series ends.
        total = term = field.ONE
        for k in range(int(min(degrees)) if argument else 0):
            term *= prod((a + k for a in upper), start=argument) / prod(
                (b + k for b in lower), start=field.ONE * (k + 1)
            )
            total += term
        return total
    for ladder in ladders(field, Hypergeometric):
        if (position := ladder.position(upper, lower, argument)) is not None:
            return ladder.member(position)
    ladder = Hypergeometric(upper, lower, argument, expr)
    ladder.identity = partial(abel_identity, field, expr, read)
    return ladder.member(0)


def read_meijerg(field: Field, expr: sp.meijerg, read: Read) -> Frac:
    groups = [[read(field, a) for a in own] for own in (expr.an, expr.aother, expr.bm, expr.bother)]
    argument = read(field, expr.argument)
    if not (groups[0] or groups[2]):
        return field.ZERO
    for ladder in ladders(field, Meijer):
        if (position := ladder.position(groups, argument)) is not None:
            return ladder.member(position)
    return Meijer(groups, argument, expr).member(0)
