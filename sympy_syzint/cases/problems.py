"""The problem behind a result, so that it can be solved again for special values and the answers compared."""

from __future__ import annotations

import dataclasses
import random
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial, singledispatch
from typing import Any, TypeGuard, cast

import sympy as sp
from sympy.core.function import AppliedUndef

from ..applications.ansatz import Request
from ..applications.conservation.multipliers import laws_of
from ..applications.geometry.killing import killing_tensors, killing_vectors
from ..applications.geometry.yano import killing_yano_tensors
from ..applications.results import (
    ConservationLaw,
    ConservationLaws,
    Generators,
    KillingTensors,
    KillingVectors,
    KillingYanoTensors,
    Origin,
    Symmetries,
)
from ..applications.span import Coordinates, read_vector, seem_independent
from ..applications.symmetries.lie import symmetries_of
from ..applications.task import Task
from ..applications.vector_field import VectorField
from ..budget import Budget, GaveUp, OutOfTime, allowances
from ..certificate.check import checkpdesol_system
from ..elimination.completion.hilbert import cones, dimension
from ..elimination.groebner import groebner
from ..errors import DegenerateError, InputError, UnsupportedError
from ..expressions.algebra import Algebra, with_field
from ..expressions.assumptions import complete_assumptions, distinct
from ..expressions.reality import is_declared_complex
from ..expressions.special_values import Rule, specialised
from ..field.differential import Field
from ..field.plan import Plan, with_restarts
from ..forms.linalg import Echelon
from ..frontend.solve import pdsolve_system
from ..jets.equations import Reading
from ..jets.space import KEEPS_SIGNS
from ..reading.floats import exact
from ..reading.input_system import InputSystem
from ..reading.problem import Problem, parse, parse_derived
from ..reading.stand_ins import mapped
from ..solution import PDESolution
from ..solver.strategies import HINTS
from .branches import as_rule

# These steps prove that a determinant is not zero, and never learn where it is.
_MODULAR = ("find_vanishing", "solve_finite_type", "null_coordinates")
_EXACT = tuple(name for name in HINTS["default"] if name not in _MODULAR)

_MANY = 6  # assumptions, from which on a second elimination is cheaper than a solve for each

Result = PDESolution | Generators


@singledispatch
def given_of(result: Any) -> tuple[Any, ...]:
    """The expressions that hold the parameters. As for `_solved`, the default serves a `PDESolution`."""
    asked = result._fit.asked if result._fit else ()
    return (*result.equations, *result.data, *(end for _, ends in asked for end in ends))


@given_of.register
def _(result: Generators) -> tuple[Any, ...]:
    if result._origin is None:
        raise UnsupportedError(
            "this result does not know its problem, since it was stored by release 0.1 "
            "or ran out of time; solve again"
        )
    return tuple(exact(e, denoised=True) for e in result._origin.given)


def ansatz_of(result: Result) -> list[sp.Expr]:
    """The expressions in the user's ansatz."""
    origin = getattr(result, "_origin", None)
    return Request(given=dict(origin.options).get("ansatz")).expressions() if origin else []


def real_items(result: Result, items: Sequence[Any]) -> tuple[Any, ...]:
    """The parameters and given functions that count as real, as most do beside a complex field."""
    if not any(isinstance(f, sp.conjugate) for f in getattr(result, "functions", ())):
        return ()
    given = sp.Tuple(*given_of(result))
    marked = [node.args[0] for node in given.atoms(sp.conjugate, sp.re, sp.im, sp.arg)]
    marked += [node for node in sp.preorder_traversal(given) if is_declared_complex(node)]
    heads = {node.func if isinstance(node, AppliedUndef) else node for node in marked}
    return tuple(item for item in items if item not in heads)


def solution_of(result: Result) -> PDESolution:
    return result if isinstance(result, PDESolution) else result.solution


def divides_by_zero(result: Result, rule: Rule) -> bool:
    """SymPy may hide that in a larger expression, as it does in (1/0)**-3."""
    powers = sp.Tuple(*given_of(result)).atoms(sp.Pow)
    return any(specialised(p.base, rule) == 0 for p in powers if p.exp.is_negative)


def solved_again(result: Result, rule: Rule, budget: Budget) -> Result:
    """The result of the same task, with values in the equations and in the ansatz."""
    given = [specialised(e, rule) for e in given_of(result)]
    if any(e.has(sp.nan, sp.zoo) for e in given) or divides_by_zero(result, rule):
        raise DegenerateError("the input divides by zero")
    if any(power.base == 0 for power in sp.Tuple(*given).atoms(sp.Pow)):
        raise GaveUp("a power of zero depends on the sign of its exponent; declare that positive")
    return _solved(result, given, rule, budget)


@singledispatch
def _solved(result: Any, given: list[sp.Expr], rule: Rule, budget: Budget) -> Result:
    return _posed_as(result, given, budget)


def _posed_as(old: PDESolution, given: Sequence[sp.Expr], budget: Budget, **options: Any) -> PDESolution:
    equations, rest = given[: len(old.equations)], given[len(old.equations) :]
    ends, asked = iter(rest[len(old.data) :]), old._fit.asked if old._fit else ()
    options |= {
        "ics": rest[: len(old.data)] or None,
        "domain": {v: (next(ends), next(ends)) for v, _ in asked},
    }
    return pdsolve_system(
        equations, old.unknowns, variables=old.variables, timeout=budget.remaining(), **options
    )


def _for_metric(
    solve: Callable[..., Generators], result: Generators, given: list[sp.Expr], rule: Rule, budget: Budget
) -> Generators:
    origin = cast(Origin, result._origin)
    found = solve(given, origin.unknowns, timeout=budget.remaining(), **dict(origin.options))
    # A momentum keeps its name, even if the parameter that it had to avoid is gone.
    names = dict(zip(getattr(found, "momenta", ()), getattr(result, "momenta", ()), strict=False))
    is_renamed = any(new != old for new, old in names.items())
    return cast(Generators, mapped(found, lambda e: e.xreplace(names))) if is_renamed else found


def _for_equations(
    solve: Callable[..., Generators], result: Generators, given: list[sp.Expr], rule: Rule, budget: Budget
) -> Generators:
    origin = cast(Origin, result._origin)
    options = dict(origin.options)
    reading = Reading.of(result.functions, origin.given)  # type: ignore[attr-defined]
    options["ansatz"] = _specialised_ansatz(options["ansatz"], rule)

    def solved(leading: Any) -> Generators:
        own = tuple((options | {"leading": leading}).items())
        call = dataclasses.replace(origin, given=tuple(given), unknowns=reading.functions, options=own)
        return solve(call, Task(budget.remaining(), None), reading)

    if options["leading"] is not None:
        with suppress(InputError):  # A leader that the user chose may have left the equation.
            return solved(options["leading"])
    return solved(None)


_solved.register(Symmetries, partial(_for_equations, symmetries_of))
_solved.register(ConservationLaws, partial(_for_equations, laws_of))
_solved.register(KillingVectors, partial(_for_metric, killing_vectors))
_solved.register(KillingTensors, partial(_for_metric, killing_tensors))
_solved.register(KillingYanoTensors, partial(_for_metric, killing_yano_tensors))


def _specialised_ansatz(ansatz: Any, rule: Rule) -> Any:
    if ansatz is None:
        return None
    values = [specialised(exact(e), rule) for e in Request(given=ansatz).expressions()]
    if sp.Tuple(*values).has(sp.nan, sp.zoo):
        raise GaveUp("the ansatz divides by zero there")
    keys = ansatz.coordinates if isinstance(ansatz, VectorField) else ansatz
    return dict(zip(keys, values, strict=True)) if isinstance(ansatz, Mapping | VectorField) else values


def is_worth_recounting(result: Result, known: list[sp.Expr]) -> TypeGuard[Generators]:
    """Whether the result has many assumptions, and a finite dimension that its own equations give."""
    return (
        len(known) >= _MANY // (2 if sp.Tuple(*known).has(AppliedUndef) else 1)
        and isinstance(result, Generators)
        and not (result.families or result._plain or result.ansatz)
    )


def other_assumptions(
    result: Result, known: list[sp.Expr], budget: Budget, orders: int = 2
) -> list[list[sp.Expr]]:
    """Further lists, from eliminations in other orders. Each alone is enough for the dimension to hold.

    They all vanish at the true special values, and seldom together anywhere else.
    """
    if not is_worth_recounting(result, known):
        return []
    solution, lists = result.solution, []
    for seed in range(orders):
        rng = random.Random(seed)
        equations, variables = (rng.sample(own, len(own)) for own in (solution.equations, solution.variables))
        problem = parse(equations, solution.unknowns, variables, variables_first=True, derived=True)
        with suppress(GaveUp), budget.allowance(allowances.RECOUNT / 4):
            lists.append([*solution._presumed, *_counted(problem, Plan(), budget)[1]])
    return lists


def all_assumptions(result: Result, budget: Budget) -> list[sp.Expr] | None:
    """Expressions such that the answer holds wherever none vanishes; None if they cannot be found."""
    if isinstance(result, Generators) and result._plain is not None:
        return result._stand_ins.restored(all_assumptions(result._plain, budget))
    solution = solution_of(result)
    for inequality in solution.inequalities:
        if inequality.free_symbols - set(solution.variables) or inequality.has(AppliedUndef):
            raise GaveUp(f"the answer holds only for {inequality}; declare the signs, or give a domain")
    is_counted = isinstance(result, Generators) and result.families and result.dimension != sp.oo
    if solution.status == "interrupted" or (isinstance(result, Generators) and result.dimension is None):
        return None
    if not solution.generic and not is_counted:
        return list(solution.nonzero)

    again = _posed_as(solution, given_of(solution), budget, strategy=_EXACT)
    budget.check_time()
    if again.generic:
        raise GaveUp("the assumptions are too long to list")
    found = [*solution.nonzero, *again.nonzero]
    if again.conditions:  # Elimination was not finished, or the dimension was counted apart from it.
        found += _counted(parse(again.conditions, again.free, again.variables), Plan(), budget)[1]
    return distinct(found)


def _counted(problem: Problem, start: Plan, budget: Budget) -> tuple[int | sp.Expr, list[sp.Expr]]:
    """The dimension by exact elimination, and what that assumes."""

    def count(plan: Plan) -> tuple[int | sp.Expr, list[sp.Expr]]:
        system = InputSystem(problem, plan, budget, block=1)
        system.rerank()
        with budget.allowance(allowances.RECOUNT):
            size = dimension(cones(groebner(system.space, system.forms), system.unknowns))
        return sp.oo if size is None else size, complete_assumptions(system.field)

    return problem.stand_ins.restored(with_restarts(count, start))


def counted_under(
    result: Result, ode: sp.Expr, f: sp.Expr, budget: Budget
) -> tuple[int, list[sp.Expr]] | None:
    """The finite dimension if `f` obeys an ODE, and what that assumes. It needs no closed form."""
    if (
        not isinstance(result, Generators)
        or result.ansatz
        or result._plain
        or (solved := as_rule(ode, f)) is None
    ):
        return None
    solution, (leader, lead, rest) = result.solution, solved
    if not leader.is_Derivative or any(e.has(leader) for e in solution._presumed):
        return None
    problem = parse_derived(solution)
    size, assumed = _counted(problem, Plan(rules={f.func: (leader, -rest / lead)}), budget)
    return (size, [lead, *assumed]) if isinstance(size, int) else None


def is_same(general: Result, special: Result, rule: Rule, budget: Budget) -> bool:
    """Whether `special` is only `general` with the values in it. For generators, their number decides."""
    if isinstance(general, Generators):
        own = cast(Generators, special)
        # A count on one side of a kink cannot be compared with a count for both sides.
        is_comparable = KEEPS_SIGNS not in (general.branch or "") or KEEPS_SIGNS in (own.branch or "")
        return is_comparable and _size(general) == _size(own)
    special = cast(PDESolution, special)
    if general.status != special.status or general.status == "inconsistent":
        return general.status == special.status
    values = {unknown: specialised(value, rule) for unknown, value in general.values.items()}
    free, conditions = ([specialised(e, rule) for e in own] for own in (general.free, general.conditions))
    if sp.Tuple(*values.values(), *free, *conditions).has(sp.nan, sp.zoo, sp.oo):
        return False
    if general.data or general.domain:
        algebra = Algebra(general.variables, budget)
        return general.free == special.free and all(
            algebra.is_zero(v - special[u]) for u, v in values.items()
        )
    claim = special.equations, values, free, conditions
    with suppress(InputError, UnsupportedError):
        return bool(checkpdesol_system(*claim, variables=special.variables, timeout=budget.remaining()))
    return False


def _size(result: Generators) -> tuple[Any, ...]:
    if result.dimension != sp.oo:
        return (result.dimension,)
    shapes = sorted((sorted(len(item.args) for item in f.free), len(f.conditions)) for f in result.families)
    return len(result.generators), shapes


def added_generators(general: Result, special: Result, rule: Rule, budget: Budget) -> tuple[Any, ...] | None:
    """The generators of `special` beyond the span of those of `general`; None if that was not found out."""
    if not isinstance(general, Generators) or not isinstance(special, Generators):
        return ()
    old = [tuple(specialised(c, rule) for c in _components(g)) for g in general.generators]
    old = [values for values in old if not sp.Tuple(*values).has(sp.nan, sp.zoo)]
    rows = [*old, *map(_components, special.generators)]
    # Derivatives of the dependent variables are coordinates, as the variables are.
    plain = special._plain or special
    jets = {jet: symbol for symbol, jet in getattr(special, "_jets", ())}
    rows = [tuple(special._stand_ins.plain(c.xreplace(jets)) for c in row) for row in rows]

    variables = plain._arguments or plain.solution.variables

    def compute(field: Field) -> list[int]:
        echelon = Echelon(field)
        forms = Coordinates(field, [read_vector(field, r) for r in rows]).rows()
        return [n for n, form in enumerate(forms) if echelon.add(form)]

    try:
        kept = with_field(variables, [c for row in rows for c in row], compute, budget)
    except (GaveUp, OutOfTime, InputError, UnsupportedError):
        return None
    if len(kept) > len(special.generators):
        # The old generators are special ones too, so they lie in a family or are only written differently.
        candidates, kept = kept, []
        for n in candidates:
            if (is_new := seem_independent([rows[k] for k in (*kept, n)], variables, budget)) is None:
                return None
            kept += [n] * is_new
    return tuple(special.generators[n - len(old)] for n in kept if n >= len(old))


def _components(generator: Any) -> tuple[sp.Expr, ...]:
    if isinstance(generator, VectorField):
        return generator.components
    return generator.multipliers if isinstance(generator, ConservationLaw) else tuple(sp.flatten(generator))
