"""Reads answers: free functions of expressions, and integrals of free functions.

F(x - t) becomes an unknown U(x, t) under the constraint U_x + U_t = 0, and Integral(F(x), x) an
unknown J(x) under J_x = F, so that elimination needs no new notion.
"""

from __future__ import annotations

import sympy as sp

from ..errors import UnsupportedError
from ..field.traits import bits
from ..field.undefined_functions import Call, outermost
from ..forms.calculus import diff, variables_of
from ..forms.linalg import Linear, add_into, dependencies
from ..forms.space import Space
from .coefficients import coefficient
from .reader import Reader


class AnswerReader(Reader):
    def __init__(self, space: Space, integral_block: int | None = None) -> None:
        super().__init__(space)
        self.constraints: list[Linear] = []
        self._integral_block = integral_block
        self._slots: dict[sp.FunctionClass, list[Linear]] = {}

    def declare(self, item: sp.Expr, block: int | None = None) -> int:
        numbers = self.field.variable_number
        if all(arg in numbers for arg in item.args) and len(set(item.args)) == len(item.args):
            return super().declare(item, block)
        field, space = self.field, self.space
        arguments = [coefficient(field, arg) for arg in item.args]
        mask = 0
        for argument in arguments:
            mask |= argument.variables
        self.unknowns[item] = unknown = space.new(mask, item.name, block=block)
        self.functions[item.func] = item
        self._memo[item] = {space.keys[unknown]: field.ONE}
        # A relation among these columns is a vector field, and the slots that it differentiates.
        variables, count = list(bits(mask)), len(arguments)
        columns = [{slot: -field.ONE} for slot in range(count)]
        columns += [{i: d for i, a in enumerate(arguments) if (d := a.diff(v))} for v in variables]
        self._slots[item.func] = slots = []
        for relation in dependencies(field, columns):
            vector = {variables[i - count]: c for i, c in relation.items() if i >= count}
            if min(relation) < count:
                slots.append(vector)
            else:
                self.constraints.append(self._along(vector, self.read(item)))
        if len(slots) < count:
            raise UnsupportedError(f"the arguments of {item} are not independent functions of the variables")
        return unknown

    def _along(self, vector: Linear, terms: Linear) -> Linear:
        result: Linear = {}
        for variable, c in vector.items():
            add_into(result, diff(self.space, terms, variable), c)
        return result

    def read_call(self, call: Call) -> Linear:
        declared = self.functions[call.function]
        same = call.args == declared.args or (
            len(call.args) == len(declared.args)
            and not any(coefficient(self.field, a - b) for a, b in zip(call.args, declared.args, strict=True))
        )
        if not same:
            raise UnsupportedError(f"{declared} also occurs as {call.function(*call.args)}")
        if call.function not in self._slots:
            return super().read_call(call._replace(args=declared.args))
        terms = self.read(declared)
        for vector, count in zip(self._slots[call.function], call.counts, strict=True):
            for _ in range(count):
                terms = self._along(vector, terms)
        return terms

    def read_integral(self, expr: sp.Integral) -> Linear:
        integrand, bound, ends = outermost(expr)
        if len(ends) == 1 and not integrand.has(*ends[0].free_symbols):
            upper, integrand = coefficient(self.field, ends[0]), integrand.subs(bound, ends[0])
        elif not ends and bound in self.field.variable_number:
            upper = self.field.symbol(bound)
        else:
            raise UnsupportedError(f"{expr} is a definite integral of a free function")
        terms = self.read(integrand)
        mask = variables_of(self.space, terms) | upper.variables
        key = self.space.keys[self.space.new(mask, block=self._integral_block)]
        for variable in bits(upper.variables):
            constraint = {key + self.space.step[variable]: -self.field.ONE}
            add_into(constraint, terms, upper.diff(variable))
            self.constraints.append(constraint)
        return {key: self.field.ONE}
