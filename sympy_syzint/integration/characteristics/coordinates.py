"""A change of one independent variable, as the method of characteristics needs it."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import partial

import sympy as sp

from ...budget import GaveUp, allowances
from ...expressions.isolation import Solution, solutions
from ...expressions.substitution import checked, composed, polynomial_degree
from ...field.differential import Field, Frac
from ...field.radicals import any_root
from ...field.traits import Kind
from ...field.undefined_functions import placeholder
from ...forms.linalg import Form, Linear, add_into, add_term, cleared, lifted, primitive
from ...forms.space import UNKNOWN, Space
from ...reading.coefficients import coefficient


@dataclass
class Change:
    """The variable `new = invariant` takes the place of `old`; all others stay."""

    space: Space
    old: int
    new: int
    invariant: Frac
    renamed: dict[int, int] = field(default_factory=dict)
    branch: tuple[sp.Expr, sp.Expr] | None = None  # a radicand of the inverse, and the root that was meant
    _inverse: Frac | None = None
    _derivatives: dict[int, Linear] = field(default_factory=dict)

    @classmethod
    def to(cls, space: Space, old: int, invariant: Frac) -> Change:
        slope = invariant.diff(old)
        if slope.is_zero():
            raise GaveUp
        space.field.assume(slope.num)
        symbol = placeholder(f"s{len(space.field.variables)}")
        return cls(space, old, space.field.add_variable(symbol), invariant)

    @property
    def has_branches(self) -> bool:
        """Whether an inverse was needed that is not rational."""
        return self._inverse is not None and polynomial_degree(self.invariant, self.old) != 1

    def rename(self, unknown: int) -> int:
        if unknown not in self.renamed:
            self.renamed[unknown] = self.space.new(
                self.space.masks[unknown] & ~(1 << self.old) | 1 << self.new
            )
        return self.renamed[unknown]

    def _derivative(self, key: int) -> Linear:
        """The chain rule, with coefficients in the old variables."""
        space = self.space
        if key not in self._derivatives:
            result: Linear = {}
            if not space.index(key):
                result[space.keys[self.renamed[key & UNKNOWN]]] = space.field.ONE
            else:
                v = space.counts(key)[0][0]
                slope = self.invariant.diff(v)
                for lower, c in self._derivative(key - space.step[v]).items():
                    add_term(result, lower, c.diff(v))
                    add_term(result, lower + space.step[self.new], c * slope)
                    if v != self.old:
                        add_term(result, lower + space.step[v], c)
            self._derivatives[key] = result
        return self._derivatives[key]

    def chain_rule(self, form: Form) -> Form:
        """`form` in the renamed unknowns, its coefficients still in the old variables."""
        result: Linear = {}
        for key, c in lifted(self.space.field, form).items():
            add_into(
                result, self._derivative(key) if key & UNKNOWN in self.renamed else {key: c.field.ONE}, c
            )
        return cleared(self.space.field, result)[0]

    def equation(self, form: Form) -> Form:
        for key in form:
            if self.space.mask(key) >> self.old & 1:
                self.rename(key & UNKNOWN)
        return self.proportional(self.chain_rule(form))

    def proportional(self, form: Form) -> Form:
        """A multiple of `form` with its coefficients in the new variables."""
        field_ = self.space.field
        terms = lifted(field_, primitive(field_, form))
        return primitive(
            field_, cleared(field_, {k: v for k, c in terms.items() if (v := self.forward(c))})[0]
        )

    def forward(self, value: Frac) -> Frac:
        if not value.variables >> self.old & 1:
            return value
        field_ = value.field
        if self._inverse is None:
            self._inverse = self._solve(field_)
        return composed(value, self.old, self._inverse)

    def backward(self, value: Frac) -> Frac:
        if not value.variables >> self.new & 1:
            return value
        field_ = value.field
        if self.branch is not None:
            radicand, root = self.branch
            plain = field_.expr(value).replace(
                lambda e: e.is_Pow and e.base == radicand and e.exp.is_Rational and e.exp.q == 2,
                lambda e: root**e.exp.p,
            )
            value = coefficient(field_, plain)
        return composed(value, self.new, self.invariant)

    def _solve(self, field_: Field) -> Frac:
        """The old variable in terms of the new ones."""
        x, s = field_.variables[self.old], field_.variables[self.new]
        degree = polynomial_degree(self.invariant, self.old)
        if degree in (1, 2):
            parts = field_.powers((self.invariant - s.value).num, x.index)
            c, b, a = (field_.lift(parts.get(k, field_.zero)) for k in range(3))
            field_.assume(parts[degree])
            if degree == 1:
                return -c / b
            root = any_root(b * b - a * c * 4, 2)
            radicals = [
                g for g in field_.support(root.num) if g.kind == Kind.ROOT and g.variables >> self.new & 1
            ]
            if len(radicals) != 1:  # Only by its one radical can the branch be told on the way back.
                raise GaveUp
            (radical,) = radicals
            meant = composed((a * x.value * 2 + b) * radical.value / root, self.new, self.invariant)
            self.branch = radical.expr.base, field_.expr(meant)
            return (root - b) / (a * 2)

        def returns(found: Solution) -> bool:
            """Going there and back must give the variable itself, not another branch."""
            value = None if found[x.expr].has(sp.I) else checked(field_, found[x.expr])
            return value is not None and self.backward(value) == x.value

        equation = field_.expr(self.invariant) - s.expr
        solve = partial(
            solutions, [equation], [x.expr], field_.budget, returns, calls=allowances.INVERSE_CALLS
        )
        for simplify in (True, False):  # The field may see that an inverse returns in only one of its forms.
            for found in solve(simplify=simplify):
                return coefficient(field_, found[x.expr])
        raise GaveUp
