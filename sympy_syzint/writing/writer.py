"""Writes forms as SymPy expressions."""

from __future__ import annotations

from collections.abc import Callable, Container, Mapping

import sympy as sp

from .. import shortcuts
from ..field.differential import Frac
from ..field.undefined_functions import Call
from ..forms.linalg import Form, Linear, lifted, size, times
from ..forms.space import ONE, UNKNOWN, Space
from ..shortcuts import derivative
from .tidy import tidy


class Writer:
    def __init__(
        self,
        space: Space,
        items: Mapping[int, sp.Expr],
        *,
        slots: Mapping[int, list[int]] | None = None,
        spelling: Callable[[Frac], sp.Expr] = tidy,
    ) -> None:
        """`items` names each unknown. For functions of new variables, `slots` says which variable each
        argument stands for."""
        self.space = space
        self.field = space.field
        self.items, self.spelling = items, spelling
        self.slots = slots or {}
        self._derivatives: dict[int, sp.Expr] = {ONE: sp.S.One}
        self._coefficients: dict[tuple[str, str], sp.Expr] = {}

    def derivative(self, key: int) -> sp.Expr:
        if key not in self._derivatives:
            unknown, counts = key & UNKNOWN, self.space.counts(key)
            item = self.items[unknown]
            if unknown in self.slots:
                by_slot = tuple(self.space.count(key, v) for v in self.slots[unknown])
                self._derivatives[key] = Call(item.func, item.args, by_slot).expr()
            else:
                self._derivatives[key] = derivative(
                    item, [(self.field.variables[v].expr, k) for v, k in counts]
                )
        return self._derivatives[key]

    def linear(self, terms: Linear, lone: Container[int] = ()) -> sp.Expr:
        """The free items `lone` occur nowhere else, and so absorb a number in front of them."""
        products: list[sp.Expr] = []
        for key, c in terms.items():
            name = (str(c.num), str(c.den))
            if name not in self._coefficients:
                self._coefficients[name] = self.spelling(c)
            factor = self._coefficients[name]
            factor = factor.as_coeff_Mul()[1] if key in lone and factor != 0 else factor
            if key == ONE:
                products += sp.Add.make_args(factor) if factor != 0 else ()
            elif factor != 0:
                products.append(shortcuts.times(factor, self.derivative(key)))
        return shortcuts.total(products)

    def equation(self, form: Form) -> sp.Expr:
        """`form`, after undoing the rationalisation of its leading coefficient if that shortens it."""
        field = self.field
        for generator in field.algebraic:
            if not field.doubtful and any(c.degrees()[generator.index] for c in form.values()):
                other = times(field, form, generator.poly)
                common = field.zero
                for c in other.values():
                    common = common.gcd(c)
                form = min(form, {key: c / common for key, c in other.items()}, key=size)
        return self.linear(lifted(field, form))
