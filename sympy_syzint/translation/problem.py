"""Input as people write it, checked and brought to one form."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef, UndefinedFunction

from ..errors import InputError, InputTypeError
from ..field.budget import Budget
from ..field.limits import MAX_VARIABLES
from ..field.plan import Plan
from .floats import exact
from .reader import Inventory, Reader, new_space, shortened


@dataclass(frozen=True)
class Problem:
    equations: tuple[sp.Expr, ...]  # each equals zero
    unknowns: tuple[sp.Expr, ...]
    variables: tuple[sp.Symbol, ...]
    names: frozenset[str]  # every name that the user has used
    room: int

    def reader(
        self, plan: Plan, budget: Budget, *, extra_room: int = 0, lexicographic: bool = False
    ) -> Reader:
        """A reader on a fresh space; the unknowns are not yet declared."""
        return Reader(
            new_space(self.variables, self.room + extra_room, plan, budget, lexicographic=lexicographic)
        )


def parse(eqs: Any, funcs: Any = None, variables: Any = None, *, variables_first: bool = False) -> Problem:
    """With `variables_first`, the order of `variables` goes before that of the unknowns' arguments."""
    equations = list(expressions(eqs))
    inventory = Inventory()
    for equation in equations:
        try:
            inventory.add(equation)
        except (InputError, InputTypeError) as error:
            raise type(error)(f"in the equation {shortened(equation)} = 0: {error}") from None
    if inventory.has_floats:
        return parse(
            [exact(equation) for equation in equations], funcs, variables, variables_first=variables_first
        )
    unknowns = _unknowns(funcs, inventory)
    extra = list(items(variables, "variables")) if variables is not None else []
    for symbol in extra:
        if not isinstance(symbol, sp.Symbol):
            raise InputTypeError(f"variables must be symbols, and {symbol} is not")
    arguments = [arg for u in sorted(unknowns, key=lambda u: -len(u.args)) for arg in u.args]
    ordered = tuple(dict.fromkeys([*extra, *arguments] if variables_first else [*arguments, *extra]))
    if len(ordered) > MAX_VARIABLES:
        raise InputError(f"{len(ordered)} variables are more than the limit of {MAX_VARIABLES}")
    for unknown in unknowns:
        if unknown in ordered:
            raise InputError(f"{unknown} cannot be both an unknown constant and a variable")
    symbols = [*inventory.symbols, *ordered, *(u for u in unknowns if u.is_Symbol)]
    functions = [call.func for call in (*inventory.calls, *unknowns) if not call.is_Symbol]
    _check_names([s for s in symbols if not isinstance(s, sp.Dummy)], "symbols", equations)
    _check_names(functions, "functions", equations)
    names = frozenset(item.name for item in (*symbols, *functions))
    return Problem(tuple(equations), tuple(unknowns), ordered, names, inventory.room(ordered, len(unknowns)))


def items(given: Any, what: str) -> Iterator[Any]:
    """The entries of any nesting of containers; of a set in a fixed order."""
    if isinstance(given, str | bytes):
        raise InputTypeError(f"{what} must be SymPy objects; the string {given!r} is never evaluated")
    if isinstance(given, Mapping):
        raise InputTypeError(f"{what} cannot be given as a mapping")
    if isinstance(given, set | frozenset | sp.FiniteSet):
        yield from sorted((entry for part in given for entry in items(part, what)), key=_natural_key)
    elif isinstance(given, sp.MatrixExpr) and not isinstance(given, sp.MatrixBase):
        yield from given.as_explicit()
    elif getattr(given, "ndim", None) == 0 and hasattr(given, "item"):  # a NumPy scalar
        yield from items(given.item(), what)
    elif isinstance(given, sp.MatrixBase) or (
        isinstance(given, Iterable) and not isinstance(given, sp.Expr | type)
    ):
        for part in given:
            yield from items(part, what)
    else:
        yield given


def expressions(eqs: Any, what: str = "equations") -> Iterator[sp.Expr]:
    """Each equation as an expression that equals zero."""
    for entry in items(eqs, what):
        if entry is True or entry is sp.true:
            yield sp.S.Zero
        elif entry is False or entry is sp.false:
            yield sp.S.One
        elif isinstance(entry, sp.Equality):
            left, right = (list(items(side, what)) for side in entry.args)
            if len(left) != len(right):
                raise InputError(f"the sides of {shortened(entry)} have different shapes")
            yield from (expression(a, what) - expression(b, what) for a, b in zip(left, right, strict=True))
        else:
            yield expression(entry, what)


def expression(entry: Any, what: str) -> sp.Expr:
    if isinstance(entry, str | bytes):
        raise InputTypeError(f"{what} must be SymPy objects; the string {entry!r} is never evaluated")
    try:
        expr = entry.as_expr() if isinstance(entry, sp.Poly) else sp.sympify(entry, strict=True)
    except sp.SympifyError:
        expr = None
    if not isinstance(expr, sp.Expr) or expr.is_Matrix:
        raise InputTypeError(f"{what} must be expressions or Eq, and {entry!r} is neither")
    return expr


def _natural_key(entry: Any) -> list[tuple[int, str]]:
    return [(int(part), "") if part.isdecimal() else (-1, part) for part in re.split(r"(\d+)", str(entry))]


def _is_plain_call(call: sp.Expr) -> bool:
    return all(arg.is_Symbol for arg in call.args) and len(set(call.args)) == len(call.args) > 0


def _unknowns(funcs: Any, inventory: Inventory) -> list[sp.Expr]:
    calls: dict[UndefinedFunction, sp.Expr] = {}
    for call in sorted(inventory.calls, key=lambda c: (not _is_plain_call(c), c.has(sp.Dummy))):
        calls.setdefault(call.func, call)
    found: dict[Any, sp.Expr] = {}
    for entry in sorted(calls, key=_natural_key) if funcs is None else items(funcs, "unknowns"):
        if isinstance(entry, UndefinedFunction):
            if entry not in calls:
                raise InputError(f"the unknown {entry} does not occur; give it with its arguments")
            entry = calls[entry]
        if not isinstance(entry, AppliedUndef | sp.Symbol):
            raise InputTypeError(
                f"an unknown must be an undefined function or a symbol, and {entry} is neither"
            )
        if not entry.is_Symbol and not _is_plain_call(entry):
            raise InputError(f"the arguments of the unknown {entry} must be distinct symbols")
        known = found.setdefault(entry if entry.is_Symbol else entry.func, entry)
        if known != entry:
            raise InputError(f"the unknown {known} is also given as {entry}")
    return list(found.values())


def _check_names(objects: Iterable[Any], what: str, equations: list[sp.Expr]) -> None:
    seen: dict[str, Any] = {}
    for item in objects:
        if seen.setdefault(item.name, item) != item:
            place = next((f", in the equation {shortened(e)} = 0" for e in equations if e.has(item)), "")
            raise InputError(
                f"two different {what} are named {item.name}{place}; do their assumptions differ?"
            )


def fresh_names(prefix: str, taken: frozenset[str]) -> Iterator[str]:
    number = 0
    while True:
        number += 1
        if f"{prefix}{number}" not in taken:
            yield f"{prefix}{number}"
