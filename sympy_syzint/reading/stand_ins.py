"""Plain symbols that stand in for the user's other objects while a problem is solved.

A variable may be a coordinate of `sympy.vector` or `sympy.diffgeom`, an `Indexed` or a dynamic symbol, and
a parameter may be any expression that is free of the variables. The field knows only symbols, so each such
object gets one on the way in, and takes its place again on the way out.
"""

from __future__ import annotations

import dataclasses
import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeVar, cast

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.matrices.expressions.matexpr import MatrixElement

from ..errors import InputError, InputTypeError, UnsupportedError
from ..field.undefined_functions import as_call, with_meanings
from ..writing.names import unused_name

T = TypeVar("T")

NOT_ANALYTIC = (
    *(sp.Piecewise, sp.Heaviside, sp.DiracDelta, sp.floor, sp.ceiling, sp.frac, sp.Mod),
    *(sp.re, sp.im, sp.arg, sp.conjugate, sp.KroneckerDelta, sp.SingularityFunction),
)
_NATIVE = (
    sp.Symbol,
    sp.Number,
    sp.Add,
    sp.Mul,
    sp.Pow,
    sp.Tuple,
    sp.Derivative,
    sp.Subs,
    sp.CRootOf,
    sp.RootSum,
    sp.Lambda,
)
_NATIVE_NUMBERS = (
    sp.I,
    sp.pi,
    sp.E,
    sp.EulerGamma,
    sp.Catalan,
    sp.GoldenRatio,
    sp.TribonacciConstant,
    sp.zoo,
)
_FACTS = ("real", "positive", "negative", "nonnegative", "nonpositive", "integer", "imaginary")


def is_foreign(node: sp.Basic) -> bool:
    """Whether the field cannot read the outermost operation of `node`."""
    if isinstance(node, sp.Integral):
        return any(end.is_infinite for limit in node.limits for end in limit[1:])
    if isinstance(node, sp.Function):
        return isinstance(node, NOT_ANALYTIC)
    return not isinstance(node, _NATIVE) and not any(node is number for number in _NATIVE_NUMBERS)


def coordinate_system(node: sp.Basic) -> Any:
    """The system of which `node` is a coordinate, or None. The packages that have them load slowly."""
    name = type(node).__name__
    if name == "BaseScalar":
        return node.system
    if name in ("BaseScalarField", "CoordinateSymbol"):
        return node.coord_sys if node.is_Symbol else node.args[0]
    return node.frame if name == "CoordinateSym" else None


def is_coordinate(node: Any) -> bool:
    """Whether `node` can be nothing but a variable or a parameter."""
    return isinstance(node, sp.Symbol | sp.Indexed | MatrixElement) or coordinate_system(node) is not None


def name_of(coordinate: Any) -> str:
    """The same for a dependent variable and for the symbol that stands for it."""
    if isinstance(coordinate, sp.conjugate):
        return f"conjugate({name_of(coordinate.args[0])})"
    return str(getattr(coordinate, "name", coordinate))


def symbol_for(name: str, function: sp.Expr) -> sp.Symbol:
    """The symbol for a dependent variable. It counts as positive, unless that is declared otherwise."""
    return sp.Symbol(
        name, **{fact: True for fact in ("negative", "nonpositive") if getattr(function, f"is_{fact}")}
    )


def in_coordinates(expr: sp.Expr, coordinates: Sequence[sp.Expr]) -> sp.Expr:
    """A symbol with the name of a coordinate stands for it, whatever is declared of either."""
    named = {x.name: x for x in coordinates if x.is_Symbol and not x.is_Dummy}
    twins = (
        node
        for node in sp.preorder_traversal(expr)
        if (node.is_Symbol and not node.is_Dummy) or coordinate_system(node) is not None
    )
    return expr.xreplace({node: named[str(node)] for node in twins if str(node) in named})


def is_dynamic(node: Any) -> bool:
    """Whether `node` is an undefined function of symbols or a derivative of one, as q(t) and q'(t) are."""
    inner = node.expr if isinstance(node, sp.Derivative) else node
    return isinstance(inner, AppliedUndef) and bool(inner.args) and all(arg.is_Symbol for arg in inner.args)


@dataclass(frozen=True)
class StandIns:
    """This class is pickled with the results of the applications, so it stays plain."""

    pairs: tuple[tuple[sp.Expr, sp.Expr], ...] = ()  # each stand-in, and the user's object

    def __bool__(self) -> bool:
        return bool(self.pairs)

    def plain(self, expr: T) -> T:
        """`expr` with the stand-ins in it."""
        if not self.pairs or not isinstance(expr, sp.Basic):
            return expr
        symbols = {meaning: symbol for symbol, meaning in self.pairs if symbol.is_Symbol}
        dynamic = [meaning for meaning in symbols if is_dynamic(meaning)]

        @cache
        def visit(node: sp.Basic) -> sp.Basic:
            if node in symbols:
                return symbols[node]
            if isinstance(node, sp.Derivative) and node.has(*dynamic):
                # A total derivative in t must be carried out while q(t) is still a function of t.
                inner = {symbol for q in dynamic if node.expr.has(q) for symbol in q.free_symbols}
                if inner.intersection(node.variables) and (done := node.doit(deep=False)) != node:
                    return visit(done)
            args = tuple(map(visit, node.args))
            if all(map(operator.is_, args, node.args)):
                return node
            # A derivative in the new symbol needs no `Subs` any more.
            call = as_call(node := node.func(*args))
            return node if call is None else call.expr()

        return cast(T, visit(expr))

    def plain_result(self, result: T) -> T:
        """The reverse of `restored`."""
        return cast(T, mapped(result, self.plain)) if self.pairs else result

    def restored(self, result: T) -> T:
        """A result, or any part of one, with the user's objects in it."""
        if not self.pairs:
            return result
        symbols = {symbol: meaning for symbol, meaning in self.pairs if symbol.is_Symbol}
        functions = {item: meaning for item, meaning in self.pairs if not item.is_Symbol}

        def restore(expr: sp.Basic) -> sp.Basic:
            found = {
                d: functions[d.expr].diff(*d.variable_count)
                for d in expr.atoms(sp.Derivative)
                if d.expr in functions
            }
            return with_meanings(expr.xreplace(functions | found), symbols, direct=True)

        return cast(T, mapped(result, restore))


def mapped(item: Any, function: Callable[[sp.Basic], sp.Basic]) -> Any:
    """A result, or any container of results, with `function` applied to each of its expressions."""
    if isinstance(item, sp.MatrixBase | sp.NDimArray):
        return item.applyfunc(function)
    if isinstance(item, sp.Basic):
        return function(item)
    if dataclasses.is_dataclass(item) and not isinstance(item, type):
        values = {f.name: mapped(getattr(item, f.name), function) for f in dataclasses.fields(item)}
        if "nonzero" in values:  # Nobody needs to be told that hbar or a metre is not zero.
            values["nonzero"] = tuple(
                e for e in values["nonzero"] if not (e.is_Atom and not e.is_Symbol and e.is_positive)
            )
        return dataclasses.replace(item, **values)
    if isinstance(item, dict):
        return {mapped(key, function): mapped(value, function) for key, value in item.items()}
    return type(item)(mapped(part, function) for part in item) if isinstance(item, tuple | list) else item


def _refuse_hidden_entries(node: sp.Basic, varying: set[sp.Expr]) -> None:
    """A sum over x[j] or the trace of M looks constant, although x[0] or M[0, 0] may be a variable."""
    bases = {item.args[0] for item in varying if isinstance(item, sp.Indexed | MatrixElement)}
    others = {
        entry: sp.Dummy()
        for entry in node.atoms(sp.Indexed, MatrixElement)
        if entry.args[0] in bases and sp.Tuple(*entry.args[1:]).free_symbols <= node.free_symbols
    }
    if node.xreplace(others).has(*bases):
        raise UnsupportedError(f"{node} may depend on the variables; write it out entry by entry")


def _refuse_moving_parameter(jet: sp.Basic, exprs: Sequence[sp.Basic], variables: Sequence[sp.Expr]) -> None:
    """A velocity q'(t) that is not a variable is a parameter only while nothing is differentiated in t."""
    whole = sp.Tuple(*exprs)
    along = {v for d in whole.atoms(sp.Derivative) if not is_dynamic(d) for v in d.variables}
    along.update(place for call in whole.atoms(sp.Subs) for place in call.point)
    if jet.free_symbols & along.intersection(variables):
        raise InputError(f"{jet} is neither a variable nor constant; substitute it, or name it in variables=")


def stand_ins_for(
    exprs: Sequence[sp.Basic],
    variables: Sequence[sp.Expr],
    constants: Sequence[sp.Expr],
    known: StandIns = StandIns(),
) -> StandIns:
    """Stand-ins for the `variables`, the unknown `constants` and the parameters in `exprs` that need one."""
    symbols = {meaning: symbol for symbol, meaning in known.pairs}
    dynamic = {v.atoms(AppliedUndef).pop().func for v in variables if is_dynamic(v)}
    found = dict.fromkeys(item for item in (*variables, *constants) if not item.is_Symbol)
    varying = {*variables, *constants}
    names = {symbol.name for symbol in symbols.values()}
    systems = set()

    @cache
    def visit(node: sp.Basic, bound: frozenset[sp.Basic]) -> None:
        if (system := coordinate_system(node)) is not None:
            systems.add((system, node.is_Symbol))
        if node in found or node in symbols:
            return
        if node.is_Symbol or isinstance(node, AppliedUndef):
            names.add(node.name)
        is_jet = is_dynamic(node) and node.atoms(AppliedUndef).pop().func in dynamic
        if is_jet or (isinstance(node, sp.Expr) and is_foreign(node) and not node.has(*varying, *bound)):
            if not node.is_commutative:
                raise InputTypeError(f"{node} is not commutative")
            _refuse_hidden_entries(node, varying)
            if is_jet:
                _refuse_moving_parameter(node, exprs, variables)
            found[node] = None
            names.update(symbol.name for symbol in node.atoms(sp.Symbol))
        elif not is_coordinate(node) or node.has(*varying):
            inner = bound.union(node.variables) if isinstance(node, sp.Integral | sp.Subs) else bound
            for arg in node.args:
                visit(arg, inner)

    for expr in (*variables, *exprs):
        visit(expr, frozenset())
    if len(systems) > 1 and any(coordinate_system(v) is not None for v in variables):
        raise InputError(
            "coordinates of different systems occur, and they are not independent; express all in one"
        )
    for item in found:
        if item not in symbols:
            name = str(item)
            if is_dynamic(item):
                name = (
                    item.name
                    if isinstance(item, AppliedUndef)
                    else item.expr.name + "'" * item.derivative_count
                )
            names.add(name := unused_name(name, names))
            symbols[item] = sp.Symbol(name, **{fact: True for fact in _FACTS if getattr(item, f"is_{fact}")})
    return StandIns(tuple((symbol, meaning) for meaning, symbol in symbols.items()))
