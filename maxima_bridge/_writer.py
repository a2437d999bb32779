"""SymPy to Maxima. The output holds only integers, generated names and the fixed vocabulary."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

import sympy as sp
from sympy.core.function import AppliedUndef

from ._errors import MaximaTranslationError
from ._names import Jet, Names
from ._vocabulary import CONSTANTS, FUNCTIONS, SUBSCRIPTED


@dataclass(frozen=True)
class Writer:
    """Writes expressions; `replaced` gives the Maxima text to put in the place of an unknown."""

    names: Names
    replaced: Mapping[sp.Expr, str] = field(default_factory=dict)
    bound: Mapping[sp.Symbol, str] = field(default_factory=dict)
    depth: int = 0

    def write(self, expr: sp.Basic) -> str:
        """Text that is safe as an operand of any operator."""
        if not isinstance(expr, sp.Expr) or expr.is_commutative is False:
            raise MaximaTranslationError(f"{expr} is not a scalar expression")
        if expr.is_Symbol:
            return self.bound.get(expr) or self.replaced.get(expr) or self.names.symbol(expr)
        if expr.is_Rational:
            return _number(expr)
        if expr.is_Add or expr.is_Mul or expr.is_Pow:
            operator = "+" if expr.is_Add else "*" if expr.is_Mul else "^"
            return f"({operator.join(map(self.write, expr.args))})"
        if isinstance(expr, AppliedUndef):
            return self._undefined(expr)
        if isinstance(expr, Jet):
            return f"jet{len(expr.point)}({self.join(expr.args)})"
        if isinstance(expr, sp.Derivative):
            return self._derivative(expr)
        if isinstance(expr, sp.Subs):
            return self._substitution(expr.expr, expr.variables, expr.point)
        if isinstance(expr, sp.Integral):
            return self._integral(expr.function, expr.limits)
        return self._known(expr)

    def join(self, exprs: Iterable[sp.Basic]) -> str:
        return ",".join(map(self.write, exprs))

    def _known(self, expr: sp.Expr) -> str:
        for name, signature in FUNCTIONS.items():
            if signature == (expr.func, len(expr.args)):
                return f"{name}({self.join(expr.args)})"
        for name, function in SUBSCRIPTED.items():
            if expr.func is function:
                return f"{name}[{self.write(expr.args[0])}]({self.write(expr.args[1])})"
        for name, constant in CONSTANTS.items():
            if expr is constant:
                return name
        if isinstance(expr, sp.hyper):
            return (
                f"hypergeometric([{self.join(expr.ap)}],[{self.join(expr.bq)}],{self.write(expr.argument)})"
            )
        if isinstance(expr, sp.factorial):
            return self.write(sp.gamma(expr.args[0] + 1))
        if expr.is_Float:
            raise MaximaTranslationError(f"the float {expr} cannot be checked exactly; use a Rational")
        raise MaximaTranslationError(f"{type(expr).__name__} has no translation to Maxima")

    def _undefined(self, expr: AppliedUndef) -> str:
        if expr in self.replaced and not expr.free_symbols & self.bound.keys():
            return self.replaced[expr]
        if any(unknown.func == expr.func for unknown in self.replaced):
            raise MaximaTranslationError(f"the unknown {expr.func} is taken at other arguments than its own")
        arity = len(expr.args)
        parts = [str(self.names.index(expr.func, arity)), *["0"] * arity, *map(self.write, expr.args)]
        return f"jet{arity}({','.join(parts)})"

    def _derivative(self, expr: sp.Derivative) -> str:
        for variable, count in expr.variable_count:
            if not count.is_Integer:
                raise MaximaTranslationError(f"the order of {expr} is not a number")
            if not variable.is_Symbol:  # SymPy's chain rule leaves Derivative(F(g(x)), g(x))
                if any(other != variable and variable.has(other) for other, _ in expr.variable_count):
                    raise MaximaTranslationError(f"the variables of {expr} depend on each other")
                slot = sp.Dummy()
                return self._substitution(expr.xreplace({variable: slot}), [slot], [variable])
        counts = ",".join(f"{self._variable(variable)},{count}" for variable, count in expr.variable_count)
        return f"diff({self.write(expr.expr)},{counts})"

    def _variable(self, symbol: sp.Expr) -> str:
        if not symbol.is_Symbol or (symbol in self.replaced and symbol not in self.bound):
            raise MaximaTranslationError(f"{symbol} cannot serve as a variable")
        return self.write(symbol)

    def _binding(self, variables: Iterable[sp.Symbol]) -> "Writer":
        fresh = {variable: self.names.bound(self.depth + i) for i, variable in enumerate(variables)}
        return replace(self, bound={**self.bound, **fresh}, depth=self.depth + len(fresh))

    def _substitution(self, body: sp.Expr, variables: Iterable[sp.Expr], point: Iterable[sp.Expr]) -> str:
        inner = self._binding(variables)
        pairs = (f"{inner._variable(v)}={self.write(p)}" for v, p in zip(variables, point, strict=True))
        return f"psubst([{','.join(pairs)}],{inner.write(body)})"

    def _integral(self, integrand: sp.Expr, limits: tuple[sp.Tuple, ...]) -> str:
        if not limits:
            return self.write(integrand)
        variable, *ends = limits[-1]
        if not ends and variable not in self.bound:
            return f"'integrate({self._integral(integrand, limits[:-1])},{self._variable(variable)})"
        # A bound variable may receive a value later, which only a limit can take.
        lower, upper = [self.names.base_point, *(ends or [variable])][-2:]
        inner = self._binding([variable])
        body = inner._integral(integrand, limits[:-1])
        return f"'integrate({body},{inner._variable(variable)},{self._limit(lower)},{self._limit(upper)})"

    def _limit(self, limit: sp.Expr) -> str:
        return "inf" if limit is sp.oo else "minf" if limit is -sp.oo else self.write(limit)


def _number(number: sp.Rational) -> str:
    try:
        return str(number.p) if number.q == 1 and number.p >= 0 else f"({number.p}/{number.q})"
    except ValueError as error:  # Python limits the digits that it converts
        raise MaximaTranslationError(str(error)) from None
