"""Integration of exact differential expressions, also with inexact terms in functions of fewer variables."""

from __future__ import annotations

from dataclasses import dataclass, field

from ...budget import GaveUp
from ...field.differential import Frac
from ...forms.calculus import Substitution, variables_of
from ...forms.linalg import Linear, add_into, add_term
from ...forms.space import UNKNOWN, Space
from ..quadrature.antiderivative import antiderivative


def by_parts(space: Space, terms: Linear, variable: int) -> tuple[Linear, Linear]:
    """Q and R with `terms == D(Q) + R`, where no unknown in R is differentiated in the variable."""
    step = space.step[variable]
    layers: dict[int, Linear] = {}
    for key, c in terms.items():
        layers.setdefault(space.count(key, variable), {})[key] = c
    integral: Linear = {}
    for count in range(max(layers, default=0), 0, -1):
        below = layers.setdefault(count - 1, {})
        for key, c in layers[count].items():
            integral[key - step] = c
            if slope := c.diff(variable):
                add_term(below, key - step, -slope)
    space.field.budget.spend(100 * len(integral))
    return integral, layers.get(0, {})


def integrate_exact(
    space: Space, terms: Linear, variable: int, *, quick: bool = False
) -> tuple[Linear, Linear]:
    """As `by_parts`, but R keeps only the unknowns that depend on the variable."""
    integral, rest = by_parts(space, terms, variable)
    inexact = {}
    for key, c in rest.items():
        if space.mask(key) >> variable & 1:
            inexact[key] = c
        else:
            add_term(integral, key, antiderivative(c, variable, quick=quick))
    return integral, inexact


@dataclass
class Rewrite:
    """A change to a system that is not made yet: new equations, and values for unknowns."""

    space: Space
    equations: list[Linear] = field(default_factory=list)
    values: dict[int, Linear] = field(default_factory=dict)
    integrals: list[tuple[Linear, int, Linear]] = field(default_factory=list)  # integrand, variable, result

    def substitute(self, values: dict[int, Linear]) -> Substitution:
        substitution = Substitution(self.space, values)
        self.values = {u: substitution.linear(value) for u, value in self.values.items()} | values
        self.equations = [substitution.linear(terms) for terms in self.equations]
        return substitution

    def current(self, terms: Linear) -> Linear:
        return Substitution(self.space, self.values).linear(terms) if self.values else terms

    def integrate(self, terms: Linear, variable: int, whole: int, *, quick: bool = False) -> Linear:
        """An antiderivative of `terms`. Unknowns in inexact terms must lack a variable of `whole`."""
        space = self.space
        terms = self.current(terms)
        _, rest = by_parts(space, terms, variable)
        groups: dict[int, Linear] = {}
        for key, c in rest.items():
            if space.mask(key) >> variable & 1:
                if space.mask(key) == whole:
                    raise GaveUp
                groups.setdefault(key & UNKNOWN, {})[key] = c
        values = {
            u: value for u, group in groups.items() if (value := self._as_derivative(u, group, variable))
        }
        if values:
            terms = self.substitute(values).linear(terms)
        integral, inexact = integrate_exact(space, terms, variable, quick=quick)
        if not inexact:
            self.integrals.append((terms, variable, dict(integral)))
        add_into(integral, self._name_integrals(inexact, variable, whole))
        return integral

    def _as_derivative(self, unknown: int, group: Linear, variable: int) -> Linear | None:
        """A value for `unknown` that makes its terms exact and loses nothing."""
        space, field_ = self.space, self.space.field
        x, mask = field_.variables[variable], space.masks[unknown]
        moving = [
            g for c in group.values() for g in field_.support(c.num, c.den) if g.variables >> variable & 1
        ]
        if all(g is x for g in moving) and not any(c.den.degrees()[x.index] for c in group.values()):
            order = 1 + max(int(c.num.degrees()[x.index]) for c in group.values())
            return {space.new_key(mask) + order * space.step[variable]: field_.ONE}
        parts = _by_moving_factor(group, variable)
        if len(parts) == 1 and parts[0][0].variables == 1 << variable:
            field_.assume(parts[0][0].num)
            return {space.new_key(mask) + space.step[variable]: parts[0][0].inverse()}
        return None

    def _name_integrals(self, inexact: Linear, variable: int, whole: int) -> Linear:
        """New functions, with their defining equations, for the integrals of inexact terms."""
        space = self.space
        integral: Linear = {}
        for factor, group in _by_moving_factor(inexact, variable):
            for key, c in group.items():
                integrand = {key: factor}
                mask = variables_of(space, integrand)
                if mask == whole:
                    raise GaveUp
                new = space.new_key(mask)
                self.equations.append({**integrand, new + space.step[variable]: -space.field.ONE})
                integral[new] = c
        return integral


def _by_moving_factor(terms: Linear, variable: int) -> list[tuple[Frac, Linear]]:
    """`terms` as a sum of factor*group, where the groups' coefficients are free of the variable."""
    groups: dict[tuple[str, str], tuple[Frac, Linear]] = {}
    for key, c in terms.items():
        field_ = c.field
        moving = field_.depending_on(1 << variable)
        top, bottom = field_.zero, field_.zero
        for part in field_.split(c.num, moving).values():
            top = top.gcd(part)
        for part in field_.split(c.den, moving).values():
            bottom = bottom.gcd(part)
        top = -top if c.num.leading_coefficient() < 0 else top
        factor = Frac(field_, c.num / top, c.den / bottom)
        groups.setdefault((str(factor.num), str(factor.den)), (factor, {}))[1][key] = Frac(
            field_, top, bottom
        )
    return list(groups.values())
