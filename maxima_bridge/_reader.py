"""Maxima to SymPy, by recursive descent over this grammar and nothing else::

item    = "[" items "]" | "true" | "false" | sum
sum     = product {("+" | "-") product}
product = signed {("*" | "/") signed}
signed  = "-" signed | atom ["!"] ["^" signed]
atom    = integer | "(" sum ")" | name ["[" items "]"] ["(" items ")"]
"""

import re
from typing import Any

import sympy as sp

from ._errors import MaximaTranslationError
from ._names import Jet, Names
from ._vocabulary import CONSTANTS, FUNCTIONS, SUBSCRIPTED

_TOKEN = re.compile(r"\d+|'?[%A-Za-z_]\w*|\S", re.ASCII)


def read(text: str, names: Names) -> Any:
    """An expression with `Jet` for undefined functions, a bool, or a list of these."""
    reader = _Reader(text, names)
    try:
        result = reader.item()
    except (ValueError, TypeError, RecursionError) as error:
        raise MaximaTranslationError(f"SymPy cannot build Maxima's reply: {error}") from error
    reader.expect("")
    return result


class _Reader:
    def __init__(self, text: str, names: Names) -> None:
        self._tokens: list[str] = ["", *reversed(_TOKEN.findall(text))]
        self._names = names

    def _accept(self, *tokens: str) -> str | None:
        return self._tokens.pop() if self._tokens[-1] in tokens else None

    def expect(self, token: str) -> None:
        if self._accept(token) is None:
            raise _unexpected(self._tokens[-1])

    def item(self) -> Any:
        if self._accept("["):
            return self._items("]")
        if word := self._accept("true", "false"):
            return word == "true"
        return self._sum()

    def _items(self, closing: str) -> list[Any]:
        items: list[Any] = []
        while not self._accept(closing):
            if items:
                self.expect(",")
            items.append(self.item())
        return items

    def _sum(self) -> sp.Expr:
        terms = [self._product()]
        while operator := self._accept("+", "-"):
            terms.append(self._product() if operator == "+" else -self._product())
        return sp.Add(*terms)

    def _product(self) -> sp.Expr:
        factors = [self._signed()]
        while operator := self._accept("*", "/"):
            factors.append(self._signed() if operator == "*" else 1 / self._signed())
        return sp.Mul(*factors)

    def _signed(self) -> sp.Expr:
        if self._accept("-"):
            return -self._signed()
        base = self._atom()
        if self._accept("!"):
            base = sp.factorial(base)
        return base ** self._signed() if self._accept("^") else base

    def _atom(self) -> sp.Expr:
        token = self._tokens.pop()
        if token.isdigit():
            return sp.Integer(int(token))
        if token == "(":
            inner = self._sum()
            self.expect(")")
            return inner
        if token in self._names.symbols:
            return self._names.symbols[token]
        if token in CONSTANTS:
            return CONSTANTS[token]
        if token in ("inf", "minf"):
            return sp.oo if token == "inf" else -sp.oo
        if token in SUBSCRIPTED and self._accept("["):
            subscripts = self._items("]")
            self.expect("(")
            return SUBSCRIPTED[token](*subscripts, *self._items(")"))
        if token and self._accept("("):
            return self._apply(token.removeprefix("'"), self._items(")"))
        raise _unexpected(token)

    def _apply(self, name: str, args: list[Any]) -> sp.Expr:
        if name in FUNCTIONS and FUNCTIONS[name][1] == len(args):
            return FUNCTIONS[name][0](*args)
        if name == f"jet{len(args) // 2}" and args and args[0] in range(len(self._names.heads)):
            return Jet(*args)
        match name, args:
            case "sqrt", [radicand]:
                return sp.sqrt(radicand)
            case "expintegral_e1", [argument]:
                return sp.expint(1, argument)
            case "hypergeometric", [list(upper), list(lower), argument]:
                return sp.hyper(upper, lower, argument)
            case "integrate", [integrand, variable]:
                return sp.Integral(integrand, variable)
            case "integrate", [integrand, variable, lower, upper]:
                ends = [upper] if lower == self._names.base_point else [lower, upper]
                return sp.Integral(integrand, (variable, *ends))
        raise _unexpected(name)


def _unexpected(token: str) -> MaximaTranslationError:
    if not token:
        return MaximaTranslationError("Maxima's reply ends too early")
    return MaximaTranslationError(f"{token!r} in Maxima's reply has no translation to SymPy")
