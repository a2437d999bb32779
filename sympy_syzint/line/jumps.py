"""Sources that jump or are concentrated at a point: Heaviside, DiracDelta, Piecewise, Abs and their kin.

Each is written with unit steps. For the field a step is a given function, of which the delta function is the
derivative. The one fact that it does not know is added here: f(x)*delta(x - a) is f(a)*delta(x - a).
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from itertools import pairwise, starmap
from math import comb, factorial
from typing import Any

import sympy as sp

from ..errors import UnsupportedError
from ..expressions.reality import has_complex_part
from ..expressions.restriction import Singular, at_point
from ..field.undefined_functions import Call
from ..reading.data import calls_in
from ..reading.domain import Range
from ..shortcuts import CANONICAL
from ..writing.names import fresh_names
from .breaks import criticals
from .order import CannotTell, Order, gap
from .zeros import Line

_MAX_STEPS, _MAX_KINKS = 60, 8
JUMPING = (sp.Heaviside, sp.DiracDelta, sp.SingularityFunction, sp.Piecewise)

KINKED = (sp.Abs, sp.sign, sp.Max, sp.Min)
STAIRS = (sp.floor, sp.ceiling, sp.frac, sp.Mod, sp.arg, sp.KroneckerDelta)  # These are not written as steps.
Part = tuple[sp.Expr, int]  # where a step is, and how often it is differentiated


def has_jumps(exprs: Iterable[sp.Expr], variables: Iterable[sp.Symbol], *, kinks: bool = False) -> bool:
    symbols, kinds = list(variables), JUMPING + KINKED if kinks else JUMPING
    return any(node.has(*symbols) for expr in exprs for node in expr.atoms(*kinds))


def without_kinks(expr: sp.Expr, variables: Sequence[sp.Symbol]) -> sp.Expr:
    """`expr` with Heaviside in the place of Abs, sign, Max and Min of real arguments."""

    def rewritten(node: sp.Expr) -> sp.Expr:
        total, *others = node.args
        if isinstance(node, sp.Abs | sp.sign):
            return (2 * sp.Heaviside(total) - 1) * (total if isinstance(node, sp.Abs) else 1)
        for other in others:
            total += (other - total) * sp.Heaviside(
                other - total if isinstance(node, sp.Max) else total - other
            )
        return total

    return expr.replace(
        lambda e: isinstance(e, KINKED) and e.has(*variables) and not has_complex_part(e), rewritten
    )


def with_heavisides(expr: sp.Expr, variables: Sequence[sp.Symbol]) -> sp.Expr:
    """`expr` with only Heaviside and DiracDelta among the functions that jump with the `variables`."""

    def indicator(condition: sp.Basic) -> sp.Expr:
        if isinstance(condition, sp.And):
            return sp.Mul(*map(indicator, condition.args))
        if isinstance(condition, sp.Or):
            return 1 - sp.Mul(*(1 - indicator(arg) for arg in condition.args))
        if isinstance(condition, sp.Not | sp.ITE):
            return 1 - indicator(condition.args[0]) if condition.is_Not else indicator(condition.to_nnf())
        if not condition.has(*variables):
            return sp.Piecewise((1, condition), (0, True))
        if not condition.is_Relational or _may_be_flat(condition, variables):
            raise UnsupportedError(
                f"the condition {condition} is not supported in a Piecewise; compare a variable with a value"
            )
        if isinstance(condition, sp.Eq | sp.Ne):  # A single point does not matter.
            return sp.Integer(isinstance(condition, sp.Ne))
        return sp.Heaviside(condition.gts - condition.lts)

    def rewritten(node: sp.Expr) -> sp.Expr:
        if isinstance(node, sp.SingularityFunction):
            x, a, n = node.args
            return (
                sp.DiracDelta(x - a, -n - 1)
                if n.is_negative and n.is_integer
                else (x - a) ** n * sp.Heaviside(x - a)
            )
        total = sp.S.Zero
        for value, condition in reversed(node.args):
            total += (value - total) * indicator(condition)
        return total

    return expr.replace(
        lambda e: isinstance(e, sp.Piecewise | sp.SingularityFunction) and e.has(*variables), rewritten
    )


def _may_be_flat(relation: sp.Basic, variables: Sequence[sp.Symbol]) -> bool:
    """Whether the two sides may be equal on a whole interval, where it would matter if it is strict."""

    def may_vanish(g: sp.Expr) -> bool:
        if not (nodes := sorted((n for n in g.atoms(*KINKED) if n.has(*variables)), key=CANONICAL)):
            return bool(sp.expand(g) == 0)
        node, size = nodes[0], nodes[0].args[0] if isinstance(nodes[0], sp.Abs) else sp.S.One
        branches = node.args if isinstance(node, sp.Max | sp.Min) else (size, -size)
        return len(nodes) > _MAX_KINKS or any(may_vanish(g.xreplace({node: b})) for b in branches)

    g = relation.lhs - relation.rhs
    factor = sp.factor_terms(g).as_independent(*variables, as_Add=False)[0]
    return (
        any(node.has(*variables) for node in g.atoms(*JUMPING, *STAIRS))
        or (isinstance(relation, sp.Eq | sp.Ne) and not factor.is_nonzero)
        or may_vanish(g)
    )


class Steps:
    """The unit steps in one variable, each as a given function."""

    def __init__(self, line: Line, taken: frozenset[str], within: Range = (-sp.oo, sp.oo)) -> None:
        """The places at which a function that is not linear changes its sign are sought `within` a range."""
        self.x, self.line, self.algebra, self.within = line.x, line, line.algebra, within
        self.places: dict[Any, sp.Expr] = {}  # by function
        self._names = fresh_names("step", taken)

    def step(self, place: sp.Expr, order: int = 0) -> sp.Expr:
        function = next((f for f, known in self.places.items() if known == place), None)
        if function is None:
            self.places[function := sp.Function(next(self._names))] = place
        return function(self.x).diff(self.x, order)

    def hidden(self, expr: sp.Expr) -> sp.Expr:
        """`expr` with the given functions in the place of all that jumps, as a polynomial in those."""

        def visit(node: sp.Expr) -> sp.Expr:
            if not has_jumps([node], [self.x]):
                return node
            if isinstance(node, sp.Integral):
                return sp.Integral(visit(node.function), *node.limits)
            if isinstance(node, sp.Sum | sp.Product) and (terms := _written_out(node)) is not None:
                return visit(with_heavisides(terms, [self.x]))
            if isinstance(node, sp.Derivative | sp.Subs | sp.Sum | sp.Product):
                raise UnsupportedError(f"a function that jumps may not stand inside {node}")
            args = list(map(visit, node.args))
            is_polynomial = (
                node.is_Add or node.is_Mul or (node.is_Pow and node.exp.is_Integer and node.exp > 0)
            )
            return node.func(*args) if is_polynomial else self._interpolated(node, sp.Tuple(*args))

        return visit(without_kinks(with_heavisides(expr, [self.x]), [self.x]))

    def _interpolated(self, node: sp.Expr, args: sp.Tuple) -> sp.Expr:
        """A step is 0 or 1, so any function of it is linear in it."""
        for step, call in calls_in(args, self.places).items():
            if any(call.counts):
                raise UnsupportedError("a delta function may only be a factor of a source")
            before, after = (self._interpolated(node, args.xreplace({step: sp.Integer(k)})) for k in (0, 1))
            return before + (after - before) * step
        if not (isinstance(node, sp.Heaviside | sp.DiracDelta) and args[0].has(self.x)):
            if (value := node.func(*args)).has(sp.zoo, sp.nan):
                raise UnsupportedError(f"{node} has no value on one side of a jump")
            return value
        if isinstance(node, sp.Heaviside):
            return self._positive_part(args[0])
        slope, order = args[0].diff(self.x), int(args[1]) if len(args) > 1 else 0
        if slope.has(self.x) or not (sign := self.line.order.presumed(slope)):
            raise UnsupportedError(
                f"the argument of {node} must be linear in {self.x}, with a slope of known sign"
            )
        return self.step(sp.expand(self.x - args[0] / slope), order + 1) / (sign * slope ** (order + 1))

    def _positive_part(self, g: sp.Expr) -> sp.Expr:
        """Heaviside(g), as a sum of steps."""
        x, line, slope = self.x, self.line, g.diff(self.x)
        try:
            if not slope.has(x):
                step = self.step(sp.expand(x - g / slope))
                return step if line.order.sign(slope) > 0 else 1 - step
            provisos = len(line.order.provisos)
            places = line.zeros([g, *criticals(g, [x])], *self.within, _MAX_STEPS)
            if len(line.order.provisos) > provisos:
                raise CannotTell
            middles = starmap(line.between, pairwise([self.within[0], *places, self.within[1]]))
            levels = [int(line.order.sign(at_point(g, {x: middle})) > 0) for middle in middles]
        except (CannotTell, Singular):
            raise UnsupportedError(
                f"the places where {g} changes its sign are too many or not known; make it linear in {x}, "
                "with a slope of known sign, or give a bounded domain"
            ) from None
        rises = (after - before for before, after in pairwise(levels))
        return sp.Add(levels[0], *(rise * self.step(p) for rise, p in zip(rises, places, strict=True)))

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
                (place, order), *others = sorted(factors, key=lambda part: -part[1])
                signs = [None if k else self.line.order.known(gap(place, other)) for other, k in others]
                if not signs or not all(signs):
                    raise UnsupportedError(
                        "a delta function may not be multiplied by a jump at its own place"
                    )
                factors = [] if -1 in signs else [(place, order)]
            if factors:
                place, order = reduce(self._later, (p for p, _ in factors)), factors[0][1]
                for lower, weight in self._concentrated(c, place, order):
                    found[place, lower] = found.get((place, lower), sp.S.Zero) + weight
        smooth = marked.xreplace(dict.fromkeys(kinds, sp.S.Zero))
        return smooth, {part: c for part, c in found.items() if not self.algebra.is_zero(c)}

    def _later(self, a: sp.Expr, b: sp.Expr) -> sp.Expr:
        sign = self.line.order.known(gap(a, b))
        return sp.Max(a, b) if sign is None else a if sign > 0 else b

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


def _written_out(node: sp.Sum | sp.Product) -> sp.Expr | None:
    """A sum or a product term by term, if its range is short."""
    *inner, (index, first, last) = node.limits
    if not ((count := last - first + 1).is_Integer and 0 <= count <= _MAX_STEPS):
        return None
    term = node.func(node.function, *inner) if inner else node.function
    return (sp.Add if isinstance(node, sp.Sum) else sp.Mul)(
        *(term.subs(index, first + k) for k in range(count))
    )


def with_impulses(expr: sp.Expr, variables: Sequence[sp.Symbol]) -> sp.Expr:
    """`expr` with the derivatives of jumps and kinks carried out. SymPy would go piece by piece."""

    def is_derived_jump(node: sp.Basic) -> bool:
        return isinstance(node, sp.Derivative) and has_jumps([node.expr], node.variables, kinks=True)

    def derived(node: sp.Derivative) -> sp.Expr:
        own = [*variables, *node.variables]
        return without_kinks(with_heavisides(node.expr, own), own).diff(*node.variable_count)

    return expr.replace(is_derived_jump, derived)


def written(c: sp.Expr, x: sp.Symbol, part: Part, *, brackets: bool = False) -> sp.Expr:
    """`c` times a step or a delta function. With `brackets` it is in SingularityFunction, if it can be."""
    place, order = part
    if brackets and 0 < order <= 4:  # SymPy has none of a higher order.
        return c * sp.SingularityFunction(x, place, -order)
    if brackets and not order and c.is_polynomial(x):
        powers = sp.Poly(c.subs(x, x + place), x).terms()
        return sp.Add(*(sp.factor(k) * sp.SingularityFunction(x, place, n) for (n,), k in powers))
    return c * (sp.DiracDelta(x - place, order - 1) if order else sp.Heaviside(x - place))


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


def piece_at(expr: sp.Expr, x: sp.Symbol, point: sp.Expr, side: int, order: Order) -> sp.Expr:
    """`expr` as it is just before `point`, or just after it, with the functions that jump as constants."""

    def constant(node: sp.Expr) -> sp.Expr:
        if isinstance(node, sp.DiracDelta):
            return sp.S.Zero
        slope = node.args[0].diff(x)
        if slope.has(x):
            raise Singular
        if point.is_infinite:
            return sp.Heaviside(slope * sp.sign(point))
        value = sp.expand(node.args[0].subs(x, point))
        sign, there = order.known(value), sp.Heaviside(side * slope)
        return sp.Heaviside(value, there) if sign is None else sp.Heaviside(sign) if sign else there

    return with_heavisides(expr, [x]).replace(
        lambda e: isinstance(e, sp.Heaviside | sp.DiracDelta) and e.has(x), constant
    )


def places_of(exprs: Iterable[sp.Expr], x: sp.Symbol) -> set[sp.Expr]:
    """Where the functions with linear arguments jump."""
    nodes = (n for e in exprs for n in with_heavisides(e, [x]).atoms(sp.Heaviside, sp.DiracDelta) if n.has(x))
    return {sp.expand(x - node.args[0] / node.args[0].diff(x)) for node in nodes}


# In the data of a PDE a step or a kink only travels, so there it is a given function of its argument.
_UNIT_STEP, _MODULUS = sp.Function("unit step"), sp.Function("modulus of")


def with_jumps_hidden(expr: sp.Expr, variables: Sequence[sp.Symbol]) -> sp.Expr:
    def hidden(node: sp.Expr) -> sp.Expr:
        if isinstance(node, sp.Abs | sp.sign):
            return Call(_MODULUS, node.args, (int(isinstance(node, sp.sign)),)).expr()
        order = 0 if isinstance(node, sp.Heaviside) else 1 + int(node.args[1] if node.args[1:] else 0)
        return Call(_UNIT_STEP, node.args[:1], (order,)).expr()

    kinds = (sp.Heaviside, sp.DiracDelta, sp.Abs, sp.sign)
    variables = [*variables, *(v for integral in expr.atoms(sp.Integral) for v in integral.variables)]
    extremes = {n: without_kinks(n, variables) for n in expr.atoms(sp.Max, sp.Min)}
    return with_heavisides(expr.xreplace(extremes), variables).replace(
        lambda e: isinstance(e, kinds) and e.has(*variables), hidden
    )


def with_jumps_shown(expr: sp.Expr) -> sp.Expr:
    def shown(call: Call) -> sp.Expr:
        z, (order,) = with_jumps_shown(call.args[0]), call.counts
        if call.function == _UNIT_STEP:
            return sp.DiracDelta(z, order - 1) if order else sp.Heaviside(z)
        return 2 * sp.DiracDelta(z, order - 2) if order > 1 else sp.sign(z) if order else sp.Abs(z)

    return expr.xreplace({node: shown(call) for node, call in calls_in(expr, [_UNIT_STEP, _MODULUS]).items()})
