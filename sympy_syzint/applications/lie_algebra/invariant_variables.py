"""Writes differential equations in the invariants of their symmetries.

The equations are written in those and in the old variables, and then restricted to a *section*: a set that
each orbit crosses, on which some old variables are numbers.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from itertools import combinations, product
from math import prod

import sympy as sp

from ...budget import GaveUp
from ...errors import UnsupportedError
from ...expressions.algebra import Algebra, with_field
from ...expressions.isolation import roots_for
from ...expressions.restriction import Singular, at_point
from ...field.differential import Field, Frac
from ...field.radicals import shares_factor
from ...field.ring import Poly
from ...field.traits import ALGEBRAIC, Kind
from ...field.undefined_functions import carried_out, with_meanings
from ...forms.linalg import adjugate, combination, content, determinant
from ...jets.space import Jet
from ...reading.coefficients import coefficient

Components = dict[sp.Symbol, sp.Expr]


class InvariantVariables:
    """The derivatives of the old unknowns, in the old variables and the new unknowns' derivatives."""

    def __init__(
        self,
        xs: Sequence[sp.Symbol],
        us: Sequence[sp.Symbol],
        base: list[sp.Expr],
        fibre: list[sp.Expr],
        algebra: Algebra,
    ) -> None:
        self.xs, self.us, self.base, self.fibre, self.algebra = xs, us, base, fibre, algebra
        self.jets: dict[Jet, sp.Symbol] = {}
        self.unknowns = [self.symbol(Jet(a, (0,) * len(base))) for a in range(len(us))]
        # Each new unknown, as a function of the new variables, equals its invariant. That is differentiated.
        self.slopes: dict[tuple[sp.Symbol, sp.Symbol], sp.Expr] = {}
        gaps = [f - own for f, own in zip(fibre, self.unknowns, strict=True)]
        matrix = [[self._partial(gap, u) for u in us] for gap in gaps]
        inverse = sp.Matrix(adjugate(matrix)) / determinant(matrix)
        for x in xs:
            rests = inverse * sp.Matrix([self._partial(gap, x) for gap in gaps])
            self.slopes |= {(u, x): algebra.shortest(-rest) for u, rest in zip(us, rests, strict=True)}

    def symbol(self, jet: Jet) -> sp.Symbol:
        if jet not in self.jets:
            self.jets[jet] = self.algebra.new_variable()
        return self.jets[jet]

    def _partial(self, expr: sp.Expr, x: sp.Symbol) -> sp.Expr:
        """The derivative in an old variable, on which the new unknowns depend through the new variables."""
        present = [(jet, symbol) for jet, symbol in self.jets.items() if expr.has(symbol)]
        inner = (
            expr.diff(symbol) * self.symbol(jet.shifted(k)) * b.diff(x)
            for jet, symbol in present
            for k, b in enumerate(self.base)
        )
        return sp.Add(expr.diff(x), *inner)

    def total(self, expr: sp.Expr, x: sp.Symbol) -> sp.Expr:
        self.algebra.budget.check_time()
        return self.algebra.shortest(
            sp.Add(self._partial(expr, x), *(self._partial(expr, u) * self.slopes[u, x] for u in self.us))
        )

    def pulled_back(self, equation: sp.Expr, functions: Sequence[sp.Expr]) -> sp.Expr:
        symbols = dict(zip(functions, self.us, strict=True))
        equation = equation.replace(lambda e: e.is_Derivative and e.expr not in symbols, carried_out)
        marks = {d: sp.Dummy() for d in equation.atoms(sp.Derivative) if d.expr in symbols}
        values = {mark: reduce(self.total, d.variables, symbols[d.expr]) for d, mark in marks.items()}
        return with_meanings(equation.xreplace(symbols | marks), values)

    def solved_for_the_old(self) -> list[sp.Expr]:
        found = _solved(list(zip(self.fibre, self.unknowns, strict=True)), list(self.us), self.algebra)
        if found is None:
            raise UnsupportedError("the invariants cannot be solved for the dependent variables")
        return [found[u] for u in self.us]


def _solved(
    pairs: list[tuple[sp.Expr, sp.Expr]], symbols: list[sp.Symbol], algebra: Algebra
) -> Components | None:
    """One solution of as many equations as symbols, found by one substitution after another."""
    if not symbols:
        return {}
    options = [(i, s) for i, (left, _) in enumerate(pairs) for s in symbols if left.has(s)]
    for i, s in sorted(
        options, key=lambda o: (pairs[o[0]][0].diff(o[1]).has(o[1]), len(pairs[o[0]][0].free_symbols))
    ):
        left, right = pairs[i]
        if (slope := left.diff(s)).has(s):
            scale, power = left.as_independent(s, as_Add=False)
            is_power = power.is_Pow and power.base == s and not power.exp.has(s)
            roots = [(right / scale) ** (1 / power.exp)] if is_power else roots_for(left - right, s, algebra)
        else:
            roots = [algebra.shortest((right - with_meanings(left, {s: sp.S.Zero})) / slope)]
        for root in roots[-1:]:
            rest = [
                (algebra.shortest(with_meanings(a, {s: root})), b) for k, (a, b) in enumerate(pairs) if k != i
            ]
            if (found := _solved(rest, [other for other in symbols if other != s], algebra)) is not None:
                return {s: algebra.shortest(with_meanings(root, found)), **found}
    return None


def on_a_section(
    change: InvariantVariables, pulled: list[sp.Expr], variables: list[sp.Symbol]
) -> list[sp.Expr]:
    """The equations on the first section that passes the check by substitution."""
    is_ode, olds = len(change.xs) == 1, [*change.xs, *change.us]
    algebra = change.algebra
    levels = [algebra.new_variable() for _ in variables]
    pairs = list(zip([*change.base, *change.fibre], [*levels, *change.unknowns], strict=True))[
        : -1 if is_ode else None
    ]
    meaning = {level: invariant for invariant, level in pairs}
    choices = sorted(
        combinations(olds, len(olds) - len(pairs)), key=lambda own: not any(x.name == "t" for x in own)
    )
    sections = [
        {x: sp.Integer(-k if x.is_nonpositive else k) for x, k in zip(fixed, numbers, strict=True)}
        for fixed in choices
        for numbers in product((1, 0), repeat=len(fixed))
    ]

    def on(section: Components) -> list[sp.Expr] | None:
        try:
            restricted = [(algebra.shortest(at_point(left, section)), right) for left, right in pairs]
            if (rest := _solved(restricted, [x for x in olds if x not in section], algebra)) is None:
                return None
            own = (with_meanings(at_point(e, section), rest) for e in pulled)
            return [_without_factors(e, change, algebra) for e in own]
        except Singular:
            return None

    found: list[list[sp.Expr]] = []
    for section in sections:
        if (whole := on(section)) is None:
            continue
        if _imply([with_meanings(equation, meaning) for equation in _distinct(whole)], pulled, change):
            moved = (
                {x: value + (-k if x.is_nonpositive else k) for x, value in section.items()} for k in (2, 3)
            )
            if (others := next(filter(None, map(on, moved)), None)) is not None:
                whole = [
                    _without_strangers(*pair, algebra, alone=len(whole) == 1)
                    for pair in zip(whole, others, strict=True)
                ]
            reduced = _distinct(whole)
            found.append(
                [equation.xreplace(dict(zip(levels, variables, strict=True))) for equation in reduced]
            )
            # A factor such as exp(I*x**2/t) comes out as sines and cosines, which another section may avoid.
            if not sp.Tuple(*reduced).has(sp.sin, sp.cos) or len(found) > 1:
                break
    if not found:
        raise UnsupportedError("the equations could not be written in the invariants alone")
    return min(found, key=lambda equations: int(sp.count_ops(equations)))


def _without_factors(equation: sp.Expr, change: InvariantVariables, algebra: Algebra) -> sp.Expr:
    """The numerator, without the factors that hold no unknown."""
    symbols = list(change.jets.values())

    def stripped(value: Frac) -> sp.Expr:
        field = value.field
        indices = [g.index for g in field.generators if g.expr.has(*symbols)]
        if not value or not (parts := field.split(value.num, indices)) or not any(map(any, parts)):
            return field.poly_expr(value.num)
        common = content(field, parts.values())
        poly = value.num / common
        if not change.base:  # A factor in the parameters is then the result, as a dispersion relation is.
            poly *= prod((p for p, _ in field.factors(common)[1] if field.is_polynomial(p)), start=field.one)
        return field.poly_expr(poly if poly.leading_coefficient() > 0 else -poly)

    if equation.has(sp.nan, sp.zoo) or (found := algebra.compute(equation, stripped)) is None:
        raise Singular
    return found


def _distinct(equations: list[sp.Expr]) -> list[sp.Expr]:
    return [equation for equation in dict.fromkeys(equations) if equation != 0]


def _without_strangers(equation: sp.Expr, other: sp.Expr, algebra: Algebra, *, alone: bool) -> sp.Expr:
    """The equation without the factors that only its section has brought, and that give false solutions.

    A true factor is in `other` too, which is the same equation on another section. The equations of a system
    may mix on the way there, so unless the equation is `alone` a polynomial factor stays.
    """

    def compute(field: Field) -> sp.Expr:
        factors = field.factors(coefficient(field, equation).num)[1]
        if len(factors) < 2:
            return equation
        norm = _norm(field, coefficient(field, other).num)
        kept = [
            factor**k
            for factor, k in factors
            if shares_factor(_norm(field, factor), norm) or not (alone or _shows_the_section(field, factor))
        ]
        poly = prod(kept, start=field.one)
        if len(kept) in (0, len(factors)):
            return equation
        return field.poly_expr(poly if poly.leading_coefficient() > 0 else -poly)

    return with_field(algebra.variables, [equation, other], compute, algebra.budget)


def _shows_the_section(field: Field, factor: Poly) -> bool:
    """Whether the factor is a radical, or holds a number such as sin(1)."""
    support = field.support(factor)
    is_radical = len(factor) == 1 and support[0].kind == Kind.ROOT
    return is_radical or any(g.expr.is_number and isinstance(g.expr, sp.Function) for g in support)


def _norm(field: Field, poly: Poly) -> Poly:
    """A multiple without roots."""
    return field.reduce(poly * field.conjugate(poly)) if field.traits(poly) & ALGEBRAIC else poly


def _imply(reduced: list[sp.Expr], pulled: list[sp.Expr], change: InvariantVariables) -> bool:
    """Whether the reduced equations combine to each old one, with weights free of the top derivatives."""
    present = [jet for jet, symbol in change.jets.items() if sp.Tuple(*pulled).has(symbol)]
    order = max((jet.order for jet in present), default=0)

    def compute(field: Field) -> bool:
        own = [coefficient(field, e) for e in reduced]
        for equation in pulled:
            value = coefficient(field, equation)
            highest = max(
                (
                    jet.order
                    for jet in present
                    if value.variables >> field.variable_number[change.jets[jet]] & 1
                ),
                default=order,
            )
            mask = sum(
                1 << field.variable_number[change.jets[jet]] for jet in present if jet.order == highest
            )
            numerators = [field.lift(v.num) for v in (value, *own)]
            mask = mask or sum(1 << field.variable_number[u] for u in change.us)
            if (
                not value.is_zero()
                and combination(field, numerators[0], numerators[1:], constant_in=mask) is None
            ):
                return False
        return True

    try:
        return with_field(change.algebra.variables, [*reduced, *pulled], compute, change.algebra.budget)
    except GaveUp:
        return False
