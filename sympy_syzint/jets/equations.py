"""Differential equations as people write them, brought to the form that jet space needs."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef

from ..errors import InputError, warn
from ..field.undefined_functions import with_meanings
from ..reading.containers import expressions, natural_key
from ..reading.floats import exact
from ..reading.inventory import Inventory
from ..reading.problem import Problem, checked_equations, parse
from ..reading.stand_ins import StandIns, is_coordinate
from ..writing.names import names_in
from .complex_fields import Conjugation, complex_functions, is_multiple, with_real_moduli


class Reading(NamedTuple):
    """What was read off some equations. It still holds when special values are put into them."""

    functions: tuple[sp.Expr, ...]  # the dependent variables, without their conjugates
    complex: tuple[sp.Expr, ...]
    names: frozenset[str] = frozenset()  # of the parameters and the given functions

    @classmethod
    def of(cls, functions: Sequence[sp.Expr], given: Sequence[sp.Expr]) -> Reading:
        """From the dependent variables of a result, among which are the conjugates."""
        own = tuple(f for f in functions if not isinstance(f, sp.conjugate))
        return cls(
            own, tuple(f for f in own if sp.conjugate(f, evaluate=False) in functions), names_in(*given)
        )


@dataclass(frozen=True)
class DifferentialEquations:
    """In `problem` all dependent variables have the same arguments, and are real or have a conjugate."""

    problem: Problem
    own: int  # how many of its equations are the user's or their conjugates
    conjugation: Conjugation | None
    _widened: Mapping[sp.Expr, sp.Expr]

    def plain(self, expr: Any) -> Any:
        """One of the user's expressions, such as a leading derivative, as it is written in `problem`."""
        if not isinstance(expr, sp.Basic):
            return expr
        expr = expr if self.conjugation is None else self.conjugation.split(expr)
        return self.problem.stand_ins.plain(expr).xreplace(self._widened)

    def mirrored(self, expr: sp.Expr) -> sp.Expr:
        """The conjugate of an expression on the jet space of `problem`."""
        assert self.conjugation is not None
        stand_ins = StandIns(tuple(p for p in self.problem.stand_ins.pairs if not self._is_own(p[0])))
        narrow = {wide: f for f, wide in self._widened.items()}
        mirrored = self.conjugation.mirrored(stand_ins.restored(expr.xreplace(narrow)))
        return stand_ins.plain(mirrored).xreplace(self._widened)

    def leaders(self, leading: Sequence[Any] | None) -> list[Any] | None:
        """The user's `leading` derivatives, as they are written in `problem`."""
        return None if leading is None else list(map(self.plain, leading))

    def with_conjugates(self, components: Mapping[Any, sp.Expr]) -> dict[Any, sp.Expr]:
        """Plain components of a field, where one that is left out is the conjugate of its partner's."""
        if self.conjugation is None:
            return dict(components)
        named = {getattr(key, "name", key): c for key, c in components.items()}
        pairs = ((f, self.mirrored(f)) for f in self.problem.unknowns)
        missing = [(f, other) for f, other in pairs if f.name not in named and other.name in named]
        return {**components, **{f: self.mirrored(named[other.name]) for f, other in missing}}

    def with_named_jets(self, expr: sp.Expr) -> sp.Expr:
        """A symbol such as u_xx stands for the derivative, unless the equations have such a parameter."""
        rule = {}
        for symbol, f in product(expr.atoms(sp.Symbol), self.problem.unknowns):
            if symbol.name.startswith(f"{f.name}_") and symbol.name not in self.problem.names:
                named, subscript = {x.name: x for x in f.args}, symbol.name[len(f.name) + 1 :]
                parts = list(subscript) if all(len(name) == 1 for name in named) else subscript.split("_")
                if parts and all(part in named for part in parts):
                    rule[symbol] = f.diff(*(named[part] for part in parts))
        return with_meanings(expr, rule) if rule else expr

    def _is_own(self, item: sp.Expr) -> bool:
        return not item.is_Symbol or any(item.name == f.name for f in self.problem.unknowns)


def differential_equations(eqs: Any, funcs: Any, reading: Reading | None = None) -> DifferentialEquations:
    equations, inventory = checked_equations([exact(e, denoised=True) for e in expressions(eqs)])
    funcs = reading.functions if reading else _guessed(equations, inventory) if funcs is None else funcs
    as_given = equations
    if inventory.has_foreign:
        equations = list(map(with_real_moduli, equations))
    first = parse(equations, funcs)
    if not first.unknowns or not all(f.args for f in first.unknowns):
        raise InputError("there must be a dependent variable, and each must be a function")
    functions = list(first.stand_ins.restored(first.unknowns))
    conjugation = None
    if marked := reading.complex if reading else complex_functions(as_given, functions):
        equations = [with_real_moduli(equation, marked) for equation in as_given]
        conjugation = Conjugation(equations, marked, functions)
        equations = [conjugation.split(equation) for equation in equations]
        mirrored = [conjugation.mirrored(equation) for equation in equations]
        equations += [m for m in mirrored if not any(is_multiple(m, e) for e in equations)]
        first = parse(equations, [*functions, *(conjugation.partners[f] for f in marked)])
    # A function of fewer variables is one of all variables whose other derivatives vanish.
    widened = {f: f.func(*first.variables) for f in first.unknowns if len(f.args) < len(first.variables)}
    extra = [wide.diff(v) for f, wide in widened.items() for v in first.variables if v not in f.args]
    pairs = [(wide, f) for f, wide in widened.items()]
    problem = first
    if widened:
        absent = {
            d: sp.S.Zero
            for e in first.equations
            for d in e.atoms(sp.Derivative)
            if d.expr in widened and d.doit() == 0
        }
        problem = parse(
            [*(e.xreplace(absent).xreplace(widened) for e in first.equations), *extra],
            [widened.get(f, f) for f in first.unknowns],
        )
    for f, partner in conjugation.partners.items() if conjugation else ():
        own, other = first.stand_ins.plain(f), first.stand_ins.plain(partner)
        pairs = [pair for pair in pairs if pair[1] != other]
        pairs += [
            (widened.get(other, other), sp.conjugate(own)),
            (sp.Symbol(other.name), sp.conjugate(sp.Symbol(f.name))),
        ]
    problem = dataclasses.replace(
        problem,
        names=problem.names | (reading.names if reading else frozenset()),
        stand_ins=StandIns((*first.stand_ins.pairs, *pairs)),
    )
    return DifferentialEquations(problem, len(equations), conjugation, widened)


def _guessed(equations: Sequence[sp.Expr], inventory: Inventory) -> list[sp.Expr]:
    """The dependent variables, where the user has not named them."""
    derivatives = {d for equation in equations for d in equation.atoms(sp.Derivative)}
    by = {v for d in derivatives for v in d.variables}
    differentiated = {
        call for d in derivatives for call in d.expr.atoms(AppliedUndef) if set(d.variables) & set(call.args)
    }
    bound = {v for equation in equations for node in equation.atoms(sp.Subs) for v in node.variables}
    candidates = [
        call
        for call in inventory.calls
        if len(set(call.args)) == len(call.args) > 0
        and all(
            (is_coordinate(arg) and arg not in bound)
            or (arg in by and arg not in differentiated and not isinstance(arg, sp.Derivative))
            for arg in call.args
        )
    ]
    inner = {arg for call in candidates for arg in call.args}
    candidates = (
        sorted((call for call in candidates if call not in inner), key=natural_key) or inventory.calls
    )
    differentiated |= {c for c in candidates if any(d.expr.func == c.func for d in derivatives)}
    variables = {arg for call in candidates if call in differentiated for arg in call.args}
    variables = variables or {arg for call in candidates for arg in call.args}
    full = [call for call in candidates if variables <= set(call.args)]
    fewer = [call for call in candidates if call not in full and call in differentiated]
    count = sum(equation != 0 for equation in equations)
    if fewer and count < len(full) + len(fewer):
        raise InputError(
            f"{fewer[0]} may be a given function or a dependent variable; pass funcs to say which"
        )
    if count < len(full) and (doubtful := [call for call in full if call not in differentiated]):
        message = f"{doubtful[0]} is taken as a dependent variable; pass funcs if it is a given function"
        warn(message)
    return [call for call in candidates if call in full or call in fewer]
