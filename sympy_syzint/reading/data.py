"""Initial and boundary data, as people write it.

A datum is a linear relation among values and derivatives of the unknowns at some points. The points may move
along a curve or a surface, and the symbols that parametrise it are called running.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Container, Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef

from ..errors import InputError, NonlinearError, UnsupportedError
from ..field.undefined_functions import Call, as_call, with_derivatives_done, with_meanings
from ..shortcuts import forget_namesakes
from ..writing.names import head_of
from .containers import expression, expressions, items
from .floats import exact
from .inventory import inventory_of, shortened
from .problem import Problem, check_names, checked_equations, parse
from .stand_ins import is_coordinate, is_dynamic, stand_ins_for

Point = tuple[sp.Expr, ...]


class Approach(NamedTuple):
    """A limit in which `symbol` tends to `end`, from above if `side` is 1."""

    symbol: sp.Symbol
    end: sp.Expr
    side: int
    source: sp.Expr = sp.S.Zero  # the part under the limit that holds no unknown


class Term(NamedTuple):
    """`coefficient` times a derivative of `unknown` at `point`.

    Under a limit the derivative is taken on a `path` to the point, and the coefficient may vary along it.
    """

    coefficient: sp.Expr
    unknown: sp.Expr
    counts: tuple[int, ...]
    point: Point
    approach: Approach | None = None
    path: Point = ()

    @property
    def place(self) -> dict[sp.Symbol, sp.Expr]:
        """The value of each of the unknown's variables."""
        return dict(zip(self.unknown.args, self.point, strict=True))


class Datum(NamedTuple):
    """The terms and the source add up to zero, for all values of the running symbols."""

    expr: sp.Expr
    terms: tuple[Term, ...]
    source: sp.Expr
    running: tuple[sp.Symbol, ...]

    @property
    def points(self) -> list[Point]:
        return list(dict.fromkeys(term.point for term in self.terms if term.point))


def data_expressions(ics: Any) -> list[sp.Expr]:
    """The argument `ics` as expressions that equal zero. They may still hold floats."""
    if not isinstance(ics, Mapping):
        return [] if ics is None else list(expressions(ics, "ics"))
    pairs = [(list(items(key, "ics")), list(items(value, "ics"))) for key, value in ics.items()]
    if any(len(keys) != len(values) for keys, values in pairs):
        raise InputError("a key of ics and its value have different shapes")
    return [
        expression(key, "the keys of ics") - expression(value, "the values of ics")
        for keys, values in pairs
        for key, value in zip(keys, values, strict=True)
    ]


def calls_in(expr: sp.Basic, functions: Container[Any]) -> dict[sp.Expr, Call]:
    """The values and derivatives of `functions` in `expr`, by the node that holds each."""
    found, stack = {}, [expr]
    while stack:
        node = stack.pop()
        call = as_call(node) if isinstance(node, AppliedUndef | sp.Derivative | sp.Subs) else None
        if call is not None and call.function in functions:
            found[node] = call
        stack += reversed(node.args if call is None else call.args)
    return found


def without_data(
    equations: Sequence[sp.Expr], funcs: Sequence[Any] | None
) -> tuple[list[sp.Expr], list[sp.Expr]]:
    """The equations proper, and those that are data since they hold unknowns only at other arguments."""
    functions = {call.func for equation in equations for call in equation.atoms(AppliedUndef)}
    if funcs is not None:
        functions &= {
            getattr(entry, "func", None) if isinstance(entry, sp.Basic) else entry for entry in funcs
        }
    held = [list(calls_in(equation, functions).values()) for equation in equations]
    declared = {entry.func: entry.args for entry in funcs or () if isinstance(entry, AppliedUndef)}
    for call in sorted(chain.from_iterable(held), key=lambda call: -sum(call.counts)):
        if len(set(call.args)) == len(call.args) and all(
            is_coordinate(a) or is_dynamic(a) for a in call.args
        ):
            declared.setdefault(call.function, call.args)
    moved = [any(declared.get(c.function, c.args) != c.args for c in calls) for calls in held]
    # A function that occurs only beside data is given there, as f is in u(x, 0) = f(x).
    unknown = {
        c.function
        for calls, is_moved in zip(held, moved, strict=True)
        if funcs or not is_moved
        for c in calls
    }
    parts: tuple[list[sp.Expr], list[sp.Expr]] = [], []
    for equation, calls in zip(equations, held, strict=True):
        own = [call for call in calls if call.function in unknown and call.function in declared]
        parts[bool(own) and all(declared[call.function] != call.args for call in own)].append(equation)
    return parts


def parse_with_data(eqs: Any, funcs: Any, variables: Any, ics: Any) -> tuple[Problem, list[sp.Expr]]:
    """The problem, and its data from `ics` and from among the equations."""
    equations, inventory = checked_equations(eqs)
    wanted = None if funcs is None else list(items(funcs, "unknowns"))
    data = data_expressions(ics)
    has_floats = inventory.has_floats or any(expr.has(sp.Float) for expr in data)
    data = list(map(exact, data))
    calls = {*inventory.calls, *(entry for entry in wanted or () if isinstance(entry, AppliedUndef))}
    if len({call.func for call in calls}) < len(calls):
        equations, found = without_data(equations, wanted)
        inventory, data = checked_equations(equations)[1], found + data
    problem = dataclasses.replace(
        parse(equations, wanted, variables, checked=inventory), has_floats=has_floats
    )
    if not data:
        return problem, []
    known, problem = problem.stand_ins, with_data(problem, data)
    heads = [head_of(unknown) for unknown in known.restored(problem.unknowns)]
    for _, meaning in problem.stand_ins.pairs[len(known.pairs) :]:
        if meaning.has(*heads):  # It would pass for a parameter.
            raise UnsupportedError(
                f"in the data: an unknown stands inside {meaning}; write a linear relation"
            )
    return problem, [
        problem.stand_ins.plain(expr) for datum in data if datum != 0 for expr in _one_sided(datum)
    ]


def with_data(problem: Problem, data: Sequence[sp.Expr]) -> Problem:
    """The problem with the names in the data taken, and with stand-ins for the parameters there."""
    inventory = inventory_of(data)
    stand_ins = problem.stand_ins
    if inventory.has_foreign:
        # A new symbol in an argument may run along the data, so what holds one is no parameter.
        heads = [unknown.func for unknown in problem.unknowns if unknown.args]
        points = sp.Tuple(
            *(arg for expr in data for call in calls_in(expr, heads).values() for arg in call.args)
        )
        bare = points.xreplace(dict.fromkeys(points.atoms(sp.Indexed), sp.S.One))
        held = [*stand_ins.restored(problem.variables), *(s for s in bare.free_symbols if s.is_Symbol)]
        limits = [e.replace(lambda e: isinstance(e, sp.Limit), lambda e: e.args[0]) for e in data]
        stand_ins = stand_ins_for(limits, held, [], stand_ins)
    symbols = [s for s in inventory.symbols if not isinstance(s, sp.Dummy)]
    check_names(
        [*problem.variables, *inventory_of(problem.equations).symbols, *symbols], "symbols", list(data)
    )
    forget_namesakes(symbols)
    names = {item.name for item in (*symbols, *inventory.calls, *(symbol for symbol, _ in stand_ins.pairs))}
    return dataclasses.replace(problem, names=problem.names | names, stand_ins=stand_ins)


def read_datum(expr: sp.Expr, problem: Problem, *, has_free_functions: bool) -> Datum:
    place = f"in the datum {shortened(expr)} = 0"
    terms, source = _linear_parts(expr, problem, place)
    if not terms and expr != 0:
        raise InputError(f"{place}: no unknown occurs")
    if source.has(sp.nan, sp.zoo) or source.is_infinite:
        raise InputError(f"{place}: a value is not a finite number")
    running = _running(terms, source, problem, has_free_functions)
    for term in terms:
        if term.point and sp.Matrix(term.point).jacobian([*running, sp.Dummy()]).rank() == len(term.point):
            raise InputError(f"{place}: {term.unknown.func(*term.point)} is on no point, curve or surface")
    return Datum(expr, tuple(terms), source, running)


def _linear_parts(expr: sp.Expr, problem: Problem, place: str) -> tuple[list[Term], sp.Expr]:
    """The terms and the source."""
    unknowns = {u.func: u for u in problem.unknowns if u.args}
    if any(integral.has(*unknowns) for integral in expr.atoms(sp.Integral, sp.Sum, sp.Product)):
        raise UnsupportedError(f"{place}: an unknown is under an integral, or a sum that is not written out")
    limits = {e: sp.Dummy() for e in sorted(expr.atoms(sp.Limit), key=str) if e.has(*unknowns)}
    if any(limit.args[0].has(sp.Limit) for limit in limits):
        raise UnsupportedError(f"{place}: a limit is under another")
    plain = with_derivatives_done(expr.xreplace(limits))
    calls = calls_in(plain, unknowns)
    marks = {
        node: sp.Dummy() for node in (*calls, *(u for u in problem.unknowns if not u.args and plain.has(u)))
    }
    marked, terms = plain.xreplace(marks), []
    for node, mark in (marks := marks | limits).items():
        weight, call = marked.diff(mark), calls.get(node)
        if weight.has(*marks.values()) or (call is not None and any(arg.has(*unknowns) for arg in call.args)):
            raise NonlinearError(f"{place}: it is not linear in the unknowns")
        if call is not None and len(call.args) != len(unknowns[call.function].args):
            raise InputError(f"{place}: {node} has not as many arguments as {unknowns[call.function]}")
        if node in limits:
            terms += _under_a_limit(node, weight, problem, place)
        elif call is None:
            terms.append(Term(weight, node, (), ()))
        else:
            terms.append(Term(weight, unknowns[call.function], call.counts, call.args))
    return terms, marked.xreplace(dict.fromkeys(marks.values(), sp.S.Zero))


def _under_a_limit(limit: sp.Limit, weight: sp.Expr, problem: Problem, place: str) -> list[Term]:
    inner, variable, end, direction = limit.args
    symbol = sp.Dummy(variable.name)
    inner = with_derivatives_done(inner)
    terms, source = _linear_parts(with_meanings(inner, {variable: symbol}), problem, place)
    if len(problem.variables) == 1 and any(term.point not in ((), (symbol,)) for term in terms):
        raise UnsupportedError(f"{place}: under the limit, write each unknown as a function of {variable}")
    approach = Approach(symbol, end, -1 if str(direction) == "-" else 1, weight * source)
    return [
        Term(weight * c, unknown, counts, tuple(p.subs(symbol, end) for p in path), approach, path)
        for c, unknown, counts, path, _, _ in terms
    ]


def _one_sided(expr: sp.Expr) -> list[sp.Expr]:
    """A datum with limits from both sides says the same of each side."""
    both = [limit for limit in expr.atoms(sp.Limit) if str(limit.args[3]) == "+-"]
    sides = (expr.xreplace({limit: sp.Limit(*limit.args[:3], side) for limit in both}) for side in "+-")
    return list(dict.fromkeys(sides))


def _running(
    terms: Sequence[Term], source: sp.Expr, problem: Problem, has_free_functions: bool
) -> tuple[sp.Symbol, ...]:
    """The variables that occur, and the new symbols that are used as the parameter of a curve.

    In u(s, s**2) = s such a symbol is in several arguments, and in the value too. One of these two signs is
    enough if there is a free function to fit. Otherwise the symbol is a constant, as L is in u(L, t) = 0.
    """
    outside = sp.Tuple(
        source, *(t.coefficient for t in terms), *(t.approach.source for t in terms if t.approach)
    )
    points = [term.point for term in terms if term.point]
    inside = sp.Tuple(*chain.from_iterable(points))
    running = [v for v in problem.variables if inside.has(v) or outside.has(v)]
    room = min(map(len, points), default=0) - 1 - sum(inside.has(v) for v in running)
    new = (
        inside.atoms(sp.Symbol)
        & inside.free_symbols
        - sp.Tuple(*problem.equations, *problem.variables, *problem.lengths).free_symbols
    )
    new = {s for s in new if not s.is_integer}
    signs = {s: outside.has(s) + any(sum(arg.has(s) for arg in point) > 1 for point in points) for s in new}
    found = sorted((s for s in new if signs[s] >= (1 if has_free_functions else 2)), key=str)
    # Of several, that runs which shows both signs, or else that of which nothing is declared.
    for own in (found, [s for s in found if signs[s] > 1], [s for s in found if s.is_positive is None]):
        if len(own) <= room and (own or not found):
            return (*running, *own)
    if all(arg.is_Atom for point in points for arg in point) and max(signs.values(), default=0) < 2:
        return tuple(running)  # It is a point, as in u(a, b) = a + b.
    if room > 0 and has_free_functions:
        names = ", ".join(map(str, found))
        raise InputError(f"it is not clear which of {names} run along the data; list those in variables")
    return tuple(running)
