"""Sources that jump or are concentrated at a point: Heaviside, DiracDelta, SingularityFunction, Piecewise.

Each is written with unit steps. For the solver a step is a given function, of which the delta function is the
derivative. The one fact that it does not know is added here: f(x)*delta(x - a) is f(a)*delta(x - a).
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from math import comb, factorial
from typing import Any

import sympy as sp

from ..budget import Budget
from ..errors import UnsupportedError
from ..field.signs import proved_sign
from ..field.undefined_functions import Call
from ..reading.data import calls_in
from ..writing.names import fresh_names
from .algebra import Algebra
from .restriction import Singular, at_point

JUMPING = (sp.Heaviside, sp.DiracDelta, sp.SingularityFunction, sp.Piecewise)

Part = tuple[sp.Expr, int]  # where a step is, and how often it is differentiated


def has_jumps(exprs: Iterable[sp.Expr], variables: Iterable[sp.Symbol]) -> bool:
    symbols = list(variables)
    return any(node.has(*symbols) for expr in exprs for node in expr.atoms(*JUMPING))


def with_heavisides(expr: sp.Expr, variables: Sequence[sp.Symbol]) -> sp.Expr:
    """`expr` with only Heaviside and DiracDelta among the functions that jump with the `variables`."""

    def indicator(condition: sp.Basic) -> sp.Expr:
        if isinstance(condition, sp.And):
            return sp.Mul(*map(indicator, condition.args))
        if isinstance(condition, sp.Or):
            return 1 - sp.Mul(*(1 - indicator(arg) for arg in condition.args))
        if not condition.has(*variables):
            return sp.Piecewise((1, condition), (0, True))
        if isinstance(condition, sp.Eq | sp.Ne):  # A single point does not matter.
            return sp.Integer(isinstance(condition, sp.Ne))
        if not condition.is_Relational:
            raise UnsupportedError(f"the condition {condition} is not supported in a Piecewise")
        return sp.Heaviside(condition.gts - condition.lts)

    def rewritten(node: sp.Expr) -> sp.Expr:
        if isinstance(node, sp.SingularityFunction):
            x, a, n = node.args
            return sp.DiracDelta(x - a, -n - 1) if n.is_negative else (x - a) ** n * sp.Heaviside(x - a)
        total = sp.S.Zero
        for value, condition in reversed(node.args):
            total += (value - total) * indicator(condition)
        return total

    return expr.replace(
        lambda e: isinstance(e, sp.Piecewise | sp.SingularityFunction) and e.has(*variables), rewritten
    )


class Steps:
    """The unit steps in one variable, each as a given function."""

    def __init__(self, x: sp.Symbol, taken: frozenset[str], budget: Budget) -> None:
        self.x, self.algebra = x, Algebra([x], budget)
        self.places: dict[Any, sp.Expr] = {}  # by function
        self._names = fresh_names("step", taken)

    def step(self, place: sp.Expr, order: int = 0) -> sp.Expr:
        function = next((f for f, known in self.places.items() if known == place), None)
        if function is None:
            self.places[function := sp.Function(next(self._names))] = place
        return function(self.x).diff(self.x, order)

    def hidden(self, expr: sp.Expr) -> sp.Expr:
        """`expr` with the given functions in the place of all that jumps."""

        def replaced(node: sp.Expr) -> sp.Expr:
            slope = node.args[0].diff(self.x)
            if slope.has(self.x) or not (slope.is_positive or slope.is_negative):
                raise UnsupportedError(
                    f"the argument of {node} must be linear in {self.x}, with a slope of known sign"
                )
            place = sp.expand(self.x - node.args[0] / slope)
            if isinstance(node, sp.Heaviside):
                return self.step(place) if slope.is_positive else 1 - self.step(place)
            order = int(node.args[1]) if len(node.args) > 1 else 0
            return self.step(place, order + 1) / (abs(slope) * slope**order)

        plain = with_heavisides(expr, [self.x])
        return plain.replace(
            lambda e: isinstance(e, sp.Heaviside | sp.DiracDelta) and e.has(self.x), replaced
        )

    def parts(self, expr: sp.Expr) -> tuple[sp.Expr, dict[Part, sp.Expr]]:
        """A hidden expression's smooth part and each step's coefficient. Those of deltas are constant."""
        x = self.x
        found: dict[Part, sp.Expr] = {}
        marks = {node: (sp.Dummy(), call) for node, call in calls_in(expr, self.places).items()}
        if not marks:
            return expr, {}
        marked = expr.xreplace({node: mark for node, (mark, _) in marks.items()})
        kinds = {mark: (self.places[call.function], call.counts[0]) for mark, call in marks.values()}
        if not marked.is_polynomial(*kinds) or any(call.args != (x,) for _, call in marks.values()):
            raise UnsupportedError("a function that jumps may only be a factor of a source")
        for powers, c in _monomials(marked, list(kinds)).items():
            factors = [kinds[mark] for mark, k in zip(kinds, powers, strict=True) if k]
            if sum(powers) > 1 and any(order for _, order in factors):
                raise UnsupportedError("a delta function may not be multiplied by a function that jumps")
            if factors:
                place, order = (
                    sp.Max(*(p for p, _ in factors)) if len(factors) > 1 else factors[0][0],
                    factors[0][1],
                )
                for lower, weight in self._concentrated(c, place, order):
                    found[place, lower] = found.get((place, lower), sp.S.Zero) + weight
        smooth = marked.xreplace(dict.fromkeys(kinds, sp.S.Zero))
        return smooth, {part: short for part, c in found.items() if (short := self.algebra.shortest(c)) != 0}

    def _concentrated(self, c: sp.Expr, place: sp.Expr, order: int) -> Iterator[tuple[int, sp.Expr]]:
        """c(x) times a derivative of the delta function is a sum of its derivatives with constant weights."""
        if not order:
            yield 0, c
        for k in range(order):
            yield order - k, (-1) ** k * comb(order - 1, k) * self.value_at(c.diff(self.x, k), place)

    def value_at(self, expr: sp.Expr, place: sp.Expr) -> sp.Expr:
        try:
            return at_point(expr, {self.x: place})
        except Singular:
            raise UnsupportedError(
                f"the source jumps at {self.x} = {place}, where the solution is singular"
            ) from None

    def shown(self, expr: sp.Expr, *, brackets: bool = False) -> sp.Expr:
        """A hidden expression in SymPy's functions; with `brackets`, in SingularityFunction if it can."""
        x, (smooth, parts) = self.x, self.parts(expr)
        terms = [smooth]
        for (place, order), c in parts.items():
            if brackets and order:
                terms.append(c * sp.SingularityFunction(x, place, -order))
            elif brackets and c.is_polynomial(x):
                powers = sp.Poly(c.subs(x, x + place), x).terms()
                terms += [sp.factor(k) * sp.SingularityFunction(x, place, n) for (n,), k in powers]
            else:
                terms.append(
                    sp.DiracDelta(x - place, order - 1) * c if order else sp.Heaviside(x - place) * c
                )
        return sp.Add(*terms)


def _monomials(expr: sp.Expr, marks: list[sp.Dummy]) -> dict[tuple[int, ...], sp.Expr]:
    """The coefficients of a polynomial in `marks`, which are not expanded as `Poly` would expand them."""
    if not marks:
        return {(): expr}
    found: dict[tuple[int, ...], sp.Expr] = {}
    k = 0
    while expr != 0:
        rest = expr.xreplace({marks[0]: sp.S.Zero}) / factorial(k)
        found |= {(k, *powers): c for powers, c in _monomials(rest, marks[1:]).items() if c != 0}
        expr, k = expr.diff(marks[0]), k + 1
    return found


def off_the_jumps(expr: sp.Expr, x: sp.Symbol, point: sp.Expr, side: int) -> sp.Expr:
    """`expr` as it is just before `point`, or just after it, with the functions that jump as numbers."""

    def number(node: sp.Expr) -> sp.Expr:
        if isinstance(node, sp.DiracDelta):
            return sp.S.Zero
        value = sp.expand(node.args[0].subs(x, point))
        if value == 0 and not side:
            raise Singular
        return sp.Heaviside(value if value != 0 else side * node.args[0].diff(x))

    return with_heavisides(expr, [x]).replace(
        lambda e: isinstance(e, sp.Heaviside | sp.DiracDelta) and e.has(x), number
    )


def side_of(point: sp.Expr, points: Collection[sp.Expr]) -> int:
    """Data at a jump holds just before it, but just after it at the last point, as at a beam's end."""
    others = [other for other in points if other != point]
    positive = {s: sp.Dummy(positive=True) for s in sp.Tuple(*points).free_symbols if s.is_positive is None}
    signs = {
        proved_sign(sp.factor_terms(sp.expand_mul(point - other)).xreplace(positive)) for other in others
    }
    return -1 if -1 in signs or not signs else 0 if 0 in signs else 1  # It is 0 if their order is not known.


# In the data of a PDE a step or a kink only travels, so there it is a given function of its argument.
_UNIT_STEP, _MODULUS = sp.Function("unit step"), sp.Function("modulus of")


def with_jumps_hidden(expr: sp.Expr, variables: Sequence[sp.Symbol]) -> sp.Expr:
    def hidden(node: sp.Expr) -> sp.Expr:
        if isinstance(node, sp.Abs | sp.sign):
            return Call(_MODULUS, node.args, (int(isinstance(node, sp.sign)),)).expr()
        order = 0 if isinstance(node, sp.Heaviside) else 1 + int(node.args[1] if node.args[1:] else 0)
        return Call(_UNIT_STEP, node.args[:1], (order,)).expr()

    kinds = (sp.Heaviside, sp.DiracDelta, sp.Abs, sp.sign)
    return with_heavisides(expr, variables).replace(
        lambda e: isinstance(e, kinds) and e.has(*variables), hidden
    )


def with_jumps_shown(expr: sp.Expr) -> sp.Expr:
    def shown(call: Call) -> sp.Expr:
        z, (order,) = with_jumps_shown(call.args[0]), call.counts
        if call.function == _UNIT_STEP:
            return sp.DiracDelta(z, order - 1) if order else sp.Heaviside(z)
        return 2 * sp.DiracDelta(z, order - 2) if order > 1 else sp.sign(z) if order else sp.Abs(z)

    return expr.xreplace({node: shown(call) for node, call in calls_in(expr, [_UNIT_STEP, _MODULUS]).items()})
