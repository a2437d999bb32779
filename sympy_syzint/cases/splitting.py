"""The way into `cases()`: what there is to split on, and the table of what the walk has found."""

from __future__ import annotations

from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from ..applications.results import Generators
from ..budget import Budget, check_timeout
from ..errors import InputError
from ..expressions.algebra import Algebra
from ..expressions.reality import has_complex_part
from ..expressions.special_values import parameters_in
from ..reading.containers import expression, items
from ..reading.floats import exact
from ..reading.stand_ins import name_of
from ..solution import PDESolution
from ..tables import Cases, Gap, Scope, cases_of
from .problems import (
    Result,
    given_of,
    real_items,
    solution_of,
)
from .table import table_of
from .walk import Walk

_SHARE_FOR_THE_TABLE = 0.2  # of the time


@cases_of.register(PDESolution)
@cases_of.register(Generators)
def split(result: Result, on: Any, nonzero: Any, timeout: float | None) -> Cases:
    budget = Budget(check_timeout(timeout))
    given, solution = sp.Tuple(*given_of(result)), solution_of(result)
    functions = [f for f in getattr(result, "functions", ()) if isinstance(f, AppliedUndef)]
    heads = {item.func for item in (*solution.unknowns, *functions) if isinstance(item, AppliedUndef)}
    calls = given.atoms(AppliedUndef)
    arguments = {arg for call in calls if call.func in heads for arg in call.args if not arg.is_number}
    variables = {*solution.variables, *solution.unknowns, *arguments, *getattr(result, "coordinates", ())}
    # The t of a coordinate q(t), or the n of x[n], cannot take a value.
    inner = {s for v in variables if isinstance(v, AppliedUndef | sp.Indexed) for s in v.atoms(sp.Symbol)}
    variables |= inner
    present = sorted({*(parameters_in(given) - variables), *({c.func for c in calls} - heads)}, key=str)
    algebra = Algebra((), budget)
    walk = Walk(result, _chosen(on, present), variables, _nonzero(nonzero), algebra)
    with budget.keeping_back(_SHARE_FOR_THE_TABLE * (budget.remaining() or 0)):
        outcomes = walk.outcomes()
    gaps = [Gap((e,), "these values were excluded by nonzero=") for e in walk.nonzero]
    names = frozenset(map(name_of, (*arguments, *functions, *inner, *getattr(result, "coordinates", ()))))
    reals = real_items(result, present)
    parts = (p for p in given.atoms(sp.Pow, sp.Function) if p.has(*reals) and not has_complex_part(p))
    real_parts = sorted(parts, key=sp.default_sort_key)
    scope = Scope(tuple(present), tuple(dict.fromkeys((*gaps, *walk.gaps))), reals, names, tuple(real_parts))
    return Cases(table_of(outcomes, algebra), scope)


def _chosen(on: Any, present: list[Any]) -> list[Any]:
    chosen = []
    for item in present if on is None else [on] if isinstance(on, sp.IndexedBase) else items(on, "on"):
        own = item.func if isinstance(item, AppliedUndef) else item
        found = [p for p in present if own in (p, getattr(p, "base", None))]
        if not found:
            raise InputError(f"{own} is no parameter or given function of the problem")
        chosen += found
    return chosen


def _nonzero(given: Any) -> list[sp.Expr]:
    entries = list(items(() if given is None else given, "nonzero"))
    if any(isinstance(entry, sp.Equality) or entry is sp.false for entry in entries):
        raise InputError("nonzero takes expressions or inequations such as Ne(a, 0), and no equations")
    sides = (e.lhs - e.rhs if isinstance(e, sp.Unequality) else e for e in entries if e is not sp.true)
    found = [exact(expression(e, "the entries of nonzero")) for e in sides]
    if any(Algebra((), Budget()).is_zero(e) for e in found):
        raise InputError("an entry of nonzero is zero, so no case is left")
    return found
