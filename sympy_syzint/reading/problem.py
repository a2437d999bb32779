"""Input as people write it, checked and brought to one form."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef, UndefinedFunction

from ..budget import Budget
from ..budget.limits import MAX_VARIABLES
from ..errors import InputError, InputTypeError
from ..field.plan import Plan
from ..shortcuts import forget_namesakes
from .containers import expressions, items, natural_key, operators_done
from .floats import exact
from .inventory import Inventory, inventory_of, shortened
from .reader import Reader, new_space
from .stand_ins import StandIns, is_coordinate, is_dynamic, stand_ins_for


@dataclass(frozen=True)
class Problem:
    equations: tuple[sp.Expr, ...]  # each equals zero
    unknowns: tuple[sp.Expr, ...]
    variables: tuple[sp.Symbol, ...]
    names: frozenset[str]  # every name that the user has used
    room: int
    stand_ins: StandIns = StandIns()  # noqa: RUF009
    may_jump: bool = False  # It is false if every function in the equations is analytic.
    has_floats: bool = False  # They were in the input, and are exact numbers here.
    is_derived: bool = False  # whether the equations are our own, as determining equations are
    lengths: tuple[sp.Symbol, ...] = ()  # the symbols in the ends of a given domain, which are constants

    def reader(self, plan: Plan, budget: Budget, extra_room: int = 0) -> Reader:
        """A reader on a fresh space; the unknowns are not yet declared."""
        return Reader(new_space(self.variables, self.room + extra_room, plan, budget))


def parse(
    eqs: Any,
    funcs: Any = None,
    variables: Any = None,
    *,
    variables_first: bool = False,
    derived: bool = False,
    checked: Inventory | None = None,
) -> Problem:
    """With `variables_first`, the order of `variables` goes before that of the unknowns' arguments.

    Equations that we have `derived` from the user's are not held to the limits on input.
    Those that `checked_equations` has returned come with their inventory, as `checked`.
    """
    equations, inventory = (eqs, checked) if checked else checked_equations(eqs, derived=derived)
    wanted = None if funcs is None else list(items(funcs, "unknowns"))
    extra = [] if variables is None else list(items(variables, "variables"))
    stand_ins = StandIns()
    declared = [entry for entry in (*(wanted or ()), *extra) if isinstance(entry, sp.Expr)]
    is_plain = all(e.is_Symbol or _is_plain_call(e) for e in (*declared, *inventory.calls))
    is_plain = is_plain and not any(map(is_dynamic, extra))
    if not derived and (inventory.has_foreign or not is_plain):
        stand_ins = _stand_ins(equations, wanted, extra, inventory)
        wanted, extra = wanted and list(map(stand_ins.plain, wanted)), list(map(stand_ins.plain, extra))
        inventory = _input_inventory(equations := list(map(stand_ins.plain, equations)))
    if inventory.infinite is not None:
        place = next(equation for equation in equations if equation.has(inventory.infinite))
        raise InputError(
            f"in the equation {shortened(place)} = 0: {inventory.infinite} is not a finite number"
        )
    unknowns = _unknowns(wanted, inventory)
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
    check_names(symbols, "symbols", equations)
    check_names(functions, "functions", equations)
    if not derived:
        forget_namesakes(symbols)
    names = frozenset(item.name for item in (*symbols, *functions))
    return Problem(
        tuple(equations),
        tuple(unknowns),
        ordered,
        names,
        inventory.room(ordered, len(unknowns)),
        stand_ins,
        inventory.has_foreign,
        is_derived=derived,
    )


def parse_derived(system: Any) -> Problem:
    """Our own `equations` for some `unknowns` and `variables`, such as determining equations."""
    return parse(system.equations, system.unknowns, system.variables, derived=True)


def checked_equations(eqs: Any, *, derived: bool = False) -> tuple[list[sp.Expr], Inventory]:
    """The equations, within the limits and without floats or unevaluated operators of vector calculus."""
    equations = list(expressions(eqs))
    inventory = inventory_of(equations) if derived else _input_inventory(equations)
    if inventory.has_floats or (inventory.has_foreign and "sympy.vector" in sys.modules):
        equations = [operators_done(exact(equation)) for equation in equations]
        had_floats, inventory = inventory.has_floats, _input_inventory(equations)
        inventory.has_floats = had_floats
    return equations, inventory


def _input_inventory(equations: Iterable[sp.Expr]) -> Inventory:
    inventory = Inventory(is_input=True)
    for equation in equations:
        try:
            inventory.add(equation)
        except (InputError, InputTypeError) as error:
            raise type(error)(f"in the equation {shortened(equation)} = 0: {error}") from None
    return inventory


def _stand_ins(
    equations: list[sp.Expr], wanted: list[Any] | None, extra: list[Any], inventory: Inventory
) -> StandIns:
    """Stand-ins for the parameters, and for those of the user's objects that turn out to be variables."""
    if wanted is None:
        # Of the functions in u(q(t)), q is a variable if u is differentiated in it.
        by = {v for e in equations for d in e.atoms(sp.Derivative) for v in d.variables}
        calls = [
            c
            for c in inventory.calls
            if all(is_coordinate(a) or a in by for a in c.args) or by.intersection(c.args)
        ]
    else:
        calls = [entry for entry in wanted if isinstance(entry, AppliedUndef)]
        calls += [call for call in inventory.calls if call.func in wanted]
    arguments = [arg for call in calls for arg in call.args if not isinstance(arg, sp.Dummy) or wanted]
    variables = list(dict.fromkeys(v for v in (*arguments, *extra) if is_coordinate(v) or is_dynamic(v)))
    for dynamic in filter(is_dynamic, arguments):
        for call in (call for call in calls if call not in variables):
            if dynamic.free_symbols.intersection(call.args) and not (
                dynamic in call.args or dynamic.has(call)
            ):
                raise InputError(
                    f"{dynamic} cannot be a variable, since {call} depends on its argument without it"
                )
    constants = [entry for entry in wanted or () if is_coordinate(entry)]
    return stand_ins_for(equations, variables, constants)


def _is_plain_call(call: sp.Expr) -> bool:
    return all(arg.is_Symbol for arg in call.args) and len(set(call.args)) == len(call.args) > 0


def _unknowns(funcs: list[Any] | None, inventory: Inventory) -> list[sp.Expr]:
    calls: dict[UndefinedFunction, sp.Expr] = {}
    for call in sorted(inventory.calls, key=lambda c: (not _is_plain_call(c), c.has(sp.Dummy))):
        calls.setdefault(call.func, call)
    found: dict[Any, sp.Expr] = {}
    for entry in sorted(calls, key=natural_key) if funcs is None else funcs:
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


def check_names(objects: Iterable[Any], what: str, equations: list[sp.Expr]) -> None:
    seen: dict[str, Any] = {}
    for item in objects:
        if not isinstance(item, sp.Dummy) and seen.setdefault(item.name, item) != item:
            place = next((f", in the equation {shortened(e)} = 0" for e in equations if e.has(item)), "")
            raise InputError(
                f"two different {what} are named {item.name}{place}; do their assumptions differ?"
            )


def plan_for(exprs: Iterable[sp.Expr]) -> Plan:
    """An absolute value or a square is there to serve for both signs, so its logarithm must not be split."""
    whole = sp.Tuple(*exprs)
    bases = [p.base for p in whole.atoms(sp.Pow) if not p.exp.is_Integer]
    squares = sp.Tuple(*bases, *whole.atoms(sp.log)).atoms(sp.Pow)
    return Plan(whole_logs=whole.has(sp.Abs, sp.sign) or any(p.exp.is_even for p in squares))
