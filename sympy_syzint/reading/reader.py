"""Reads SymPy expressions that are linear in the unknowns."""

from __future__ import annotations

from collections.abc import Sequence

import sympy as sp

from ..budget import Budget
from ..errors import DegenerateError, InputError, NonlinearError, UnsupportedError
from ..field.construction import new_field
from ..field.differential import Frac
from ..field.plan import Plan
from ..field.undefined_functions import Call, as_call, carried_out
from ..forms.calculus import diff_by
from ..forms.linalg import Linear, add_into, scaled
from ..forms.space import ONE, Space
from .coefficients import coefficient
from .inventory import shortened


def new_space(variables: Sequence[sp.Symbol], room: int, plan: Plan, budget: Budget) -> Space:
    return Space(new_field(variables, room, plan, budget))


class Reader:
    def __init__(self, space: Space) -> None:
        self.space = space
        self.field = space.field
        self.unknowns: dict[sp.Expr, int] = {}
        self.functions: dict[sp.FunctionClass, sp.Expr] = {}
        self._memo: dict[sp.Expr, Frac | Linear] = {}

    def declare(self, item: sp.Expr, block: int | None = None) -> int:
        """Make an applied function or a symbol an unknown."""
        mask = sum(1 << self.field.variable_number[arg] for arg in item.args)
        self.unknowns[item] = unknown = self.space.new(mask, item.name, block=block)
        if item.args:
            self.functions[item.func] = item
        self._memo[item] = {self.space.keys[unknown]: self.field.ONE}
        return unknown

    def read(self, expr: sp.Expr) -> Linear:
        try:
            value = self._read(expr)
        except ZeroDivisionError:
            raise DegenerateError(f"{expr} divides by an expression that is zero") from None
        return dict(value) if isinstance(value, dict) else {ONE: value} if value else {}

    def read_equation(self, expr: sp.Expr) -> Linear:
        """As `read`, but an equation may be divided by its unknown, or have nonlinear terms that cancel."""
        try:
            try:
                return self.read(expr)
            except NonlinearError as error:
                cleared = self.field.budget.call_sympy(
                    lambda: sp.expand(sp.together(expr).as_numer_denom()[0])
                )
                if cleared is None:
                    raise
                try:
                    return self.read(cleared)
                except NonlinearError:
                    raise error from None
        except (InputError, UnsupportedError) as error:
            raise type(error)(f"in the equation {shortened(expr)} = 0: {error}") from None

    def _read(self, expr: sp.Expr) -> Frac | Linear:
        value = self._memo.get(expr)
        if value is None:
            self._memo[expr] = value = self._convert(expr)
        return value

    def _convert(self, expr: sp.Expr) -> Frac | Linear:
        if expr.is_Mul:
            return self._product(expr)
        if expr.is_Add:
            self.field.budget.spend(len(expr.args))
            total: Linear = {}
            for arg in expr.args:
                value = self._read(arg)
                add_into(total, value if isinstance(value, dict) else {ONE: value})
            return total if total.keys() - {ONE} else total.get(ONE, self.field.ZERO)
        if expr.is_Derivative and isinstance(inner := self._read(expr.args[0]), dict):
            numbers = self.field.variable_number
            pairs = [pair.args for pair in expr.args[1:]]
            if all(v in numbers for v, _ in pairs):
                counts = [(numbers[v], k.p) for v, k in pairs]
                if expr.args[0] not in self.unknowns or len(inner) != 1:
                    return diff_by(self.space, inner, counts)
                (key,) = inner
                depends = all(self.space.mask(key) >> v & 1 for v, _ in counts)
                return {key + self.space.pack(counts): self.field.ONE} if depends else {}
        if expr.is_Rational or expr.is_Symbol or not self._has_unknown(expr):
            return coefficient(self.field, expr)
        if (call := as_call(expr)) is not None and call.function in self.functions:
            return self.read_call(call)
        if isinstance(expr, sp.Derivative | sp.Subs) and (done := carried_out(expr)) != expr:
            return self._read(done)
        if isinstance(expr, sp.Integral):
            return self.read_integral(expr)
        raise NonlinearError(f"the term {shortened(expr)} is not linear in the unknowns")

    def _product(self, expr: sp.Mul) -> Frac | Linear:
        factor, terms = None, None
        for arg in expr.args:
            value = self._read(arg)
            if not isinstance(value, dict):
                factor = value if factor is None else factor * value
            elif terms is None:
                terms = value
            else:
                raise NonlinearError(f"the term {shortened(expr)} is not linear in the unknowns")
        assert factor is not None
        if terms is not None and len(terms) == 1 and next(iter(terms.values())) is self.field.ONE:
            return dict.fromkeys(terms, factor) if factor else {}
        return factor if terms is None else scaled(terms, factor)

    def _has_unknown(self, expr: sp.Basic) -> bool:
        return expr in self.unknowns or expr.func in self.functions or any(map(self._has_unknown, expr.args))

    def read_call(self, call: Call) -> Linear:
        declared = self.functions[call.function]
        if call.args != declared.args:
            raise InputError(f"the unknown {declared} also occurs as {call.function(*call.args)}")
        counts = [(self.field.variable_number[v], k) for v, k in zip(call.args, call.counts, strict=True)]
        return diff_by(self.space, self.read(declared), counts)

    def read_integral(self, expr: sp.Integral) -> Linear:
        raise InputError(f"the term {shortened(expr)} has an unknown under an integral")
