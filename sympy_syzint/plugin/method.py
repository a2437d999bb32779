"""`pdsolve_system` in the shape that `sympy.pdsolve` expects of a method."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping
from math import inf
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef, UndefinedFunction
from sympy.logic.boolalg import BooleanAtom

from ..budget import Budget, OutOfTime, check_timeout
from ..certificate.second_opinion import consult
from ..certificate.witness.answers import check_answer
from ..certificate.witness.reading import Expressions
from ..certificate.witness.verdict import QUICK, Finding
from ..door import public
from ..errors import USER_ERRORS, InputTypeError, NonlinearError, UnsupportedError, warn
from ..field.plan import with_restarts
from ..frontend.solve import pdsolve_system
from ..line.jumps import has_jumps
from ..nonlinear.quasilinear import as_quasilinear, solve_quasilinear
from ..reading.containers import is_vector
from ..reading.data import parse_with_data, with_data
from ..reading.input_system import InputSystem
from ..reading.problem import parse
from ..shortcuts import precision
from ..solution import PDESolution
from ..writing.names import fresh_names, named, renamed

HINT = "syzygy_integrate"
_OPTIONS = ("ics", "domain", "variables", "strategy", "timeout", "max_steps", "progress", "cross_check")
_SYMPYS_OWN = ("simplify", "type", "prep")  # keywords that `pdsolve` passes on by itself, or takes


def is_system(eq: Any, func: Any) -> bool:
    if is_vector(eq) or (isinstance(eq, sp.Equality) and any(map(is_vector, eq.args))):
        return True
    sides = eq.args if isinstance(eq, sp.Equality) else (eq,)
    return not all(
        isinstance(e, sp.Expr) and not e.is_Matrix for e in (*sides, *(() if func is None else (func,)))
    )


def match_of(eq: Any, func: Any, kwargs: Mapping[str, Any]) -> dict[str, Any]:
    eq, func = (list(given) if isinstance(given, Iterator) else given for given in (eq, func))
    if isinstance(func, UndefinedFunction) and isinstance(eq, sp.Basic):
        problem = parse(eq, func)
        func = problem.stand_ins.restored(problem.unknowns[0])
    return {"eq": eq, "func": func, "options": {k: v for k, v in kwargs.items() if k not in _SYMPYS_OWN}}


def is_refuted(eq: Any, answer: Any, budget: Budget) -> bool:
    """Whether an answer of SymPy's own solver demonstrably fails its equation."""
    if not isinstance(answer, sp.Equality):
        return isinstance(answer, BooleanAtom)  # SymPy's Eq(u, nan) is False.
    if answer.rhs.has(sp.zoo, sp.nan):
        return True
    unknown, floats = answer.lhs, sp.Tuple(eq, answer).atoms(sp.Float)
    calls = (call for call in eq.atoms(AppliedUndef) if call.func == unknown.func)
    if any(call != unknown for call in calls):  # SymPy takes a value such as u(0, 0) for a given number.
        return False

    def check(expressions: Expressions) -> Finding:
        # SymPy has computed with the floats, and so only their leading digits can cancel.
        expressions.accuracy = min((precision(number) // 2 for number in floats), default=inf)
        return check_answer(expressions, equations, values, (), (), ())

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            problem = parse(eq, unknown)
            values = {problem.unknowns[0]: problem.stand_ins.plain(answer.rhs)}
    except USER_ERRORS:
        return False
    equations = [sp.expand_mul(e) if floats else e for e in problem.equations]
    return consult(check, QUICK, budget).holds is False


def has_foreign_variables(eq: Any, func: Any) -> bool:
    """Whether the unknown is differentiated in something that is no symbol, which SymPy mishandles."""
    derivatives = (d for d in eq.atoms(sp.Derivative) if func is None or d.has(func))
    return any(not v.is_Symbol for d in derivatives for v in d.variables)


def accepts(eq: Any, func: Any) -> bool:
    """Whether the input is a linear system, or one quasilinear equation of first order."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # A warning about floats belongs to the solve.
            problem, _ = parse_with_data(eq, _unknowns(eq, func), None, None)
            try:
                with_restarts(lambda plan: InputSystem(problem, plan, Budget()))
            except NonlinearError:
                return as_quasilinear(eq, _unknowns(eq, func)) is not None
    except Exception:  # Whatever keeps us from reading the input must not spoil SymPy's own answer.
        return False
    return bool(problem.unknowns)


def order_of(eq: Any, func: Any) -> int:
    problem, _ = parse_with_data(eq, func, None, None)
    derivatives = [d for e in problem.equations for d in e.atoms(sp.Derivative) if d.has(*problem.unknowns)]
    return max((int(d.derivative_count) for d in derivatives), default=0)


def _unknowns(eq: Any, func: Any) -> Any:
    """For one equation SymPy takes the function that is differentiated, if only one is."""
    if func is None and not is_system(eq, func):
        found = {f.func for d in eq.atoms(sp.Derivative) for f in d.atoms(AppliedUndef)}
        if len(found) == 1:
            return found.pop()
    return func


@public
def pde_syzygy_integrate(eq: Any, func: Any, order: Any, match: Mapping[str, Any], solvefun: Any) -> Any:
    """Solves a linear PDE or system with :func:`sympy_syzint.pdsolve_system`.

    One solved equation gives an ``Eq``. Otherwise the result is a list with an ``Eq`` for each unknown and
    then ``Eq(condition, 0)`` for each remaining condition; it is empty if there is no solution.
    One quasilinear equation of first order is solved by Lagrange's method, and its ``Eq`` may be implicit.
    """
    eq, func = match["eq"], match["func"]
    if unknown := [name for name in match["options"] if name not in _OPTIONS]:
        raise InputTypeError(
            f"pdsolve got the unknown keyword {unknown[0]!r}; it takes {', '.join(_OPTIONS)}"
        )
    options = match["options"]
    budget = Budget(check_timeout(options.get("timeout")))
    try:
        solution = pdsolve_system(eq, _unknowns(eq, func), **options)
    except NonlinearError:
        if (pde := as_quasilinear(eq, _unknowns(eq, func), options.get("ics"))) is None:
            raise
        if options.get("domain"):
            warn("the answer to a quasilinear equation is local, and may hold on less than the domain")
        try:
            relation = solve_quasilinear(pde, solvefun, budget)
        except OutOfTime:
            raise UnsupportedError(
                "pdsolve: time ran out before the characteristics were found; give it a longer timeout"
            ) from None
        return [relation] if is_system(eq, func) else relation
    if solution.status == "inconsistent":
        return []
    if solution.status == "partial" and _only_renames(solution):
        raise UnsupportedError(f"pdsolve: cannot solve {eq}: {_obstacle(solution, budget)}")
    asked = solution._fit.asked if solution._fit else ()
    if (
        solution.inequalities
        or any(solution.domain[v] != ends for v, ends in asked)
        or _ends_unseen(solution)
    ):
        limits = [
            *(f"{low} < {v} < {high}" for v, (low, high) in solution.domain.items()),
            *solution.inequalities,
        ]
        warn(f"the answer holds only for {', '.join(map(str, limits))}")
    names = _renaming(solution, solvefun)
    sides = [*solution.values.items(), *((condition, sp.S.Zero) for condition in solution.conditions)]
    result = [sp.Eq(*renamed(sp.Tuple(*pair), names), evaluate=False) for pair in sides]
    return result[0] if len(result) == 1 and not is_system(eq, func) else result


def _ends_unseen(solution: PDESolution) -> bool:
    """Whether an inferred domain says something that the formula does not: an order, or an end at a kink."""
    asked = dict(solution._fit.asked) if solution._fit else {}
    places = {
        arg
        for datum in solution.data
        for call in datum.atoms(AppliedUndef, sp.Subs)
        for arg in getattr(call, "point", call.args)
    }
    return any(
        (not (low.is_infinite or high.is_infinite) and not (high - low).is_positive)
        or (
            has_jumps(solution.equations, [v], kinks=True)
            and any(e.is_finite and e not in places for e in (low, high))
        )
        for v, (low, high) in solution.domain.items()
        if v not in asked
    )


def _obstacle(solution: PDESolution, budget: Budget) -> str:
    """Why nothing was gained, and what to try instead."""
    if solution.notes:
        return solution.notes[-1].removeprefix("left open: ")
    general, restated = solution, "so the answer would only restate the input"
    if solution.data:
        general = pdsolve_system(
            solution.equations, solution.unknowns, variables=solution.variables, timeout=budget.remaining()
        )
    if general.status == "interrupted":
        return "no solution that meets the data was found; solve without ics to see if the equation has one"
    if not _only_renames(general):
        return (
            f"the equation can be integrated, but the data could not be fitted, {restated}. "
            "Solve without ics to see the general solution"
        )
    return (
        f"{'the obstacle is the equation, not the data: ' if solution.data else ''}"
        f"no general solution in finite terms was found, {restated}. "
        "pdsolve_system(...).series() gives Taylor polynomials, and lie_symmetries leads to special solutions"
    )


def _only_renames(solution: PDESolution) -> bool:
    pairs = solution.values.items()
    plain = all(value in solution.free and set(value.args) == set(unknown.args) for unknown, value in pairs)
    return (
        plain
        and len(solution.free) == len(set(solution.values.values())) == len(pairs)
        and not any(step.name.startswith("integrate") for step in solution.steps)
    )


def _renaming(solution: PDESolution, solvefun: Any) -> dict[Any, Any]:
    """One free function is called `solvefun`; several are numbered."""
    functions = [item for item in solution.free if item.args]
    constants = {c.name for c in solution.free if not c.args}
    taken = with_data(parse(solution.equations, solution.unknowns), solution.data).names | constants
    if len(functions) == 1 and solvefun.__name__ not in taken:
        return {functions[0]: solvefun(*(sp.Dummy() for _ in functions[0].args))}
    return {
        f: named(name, f.args)
        for f, name in zip(functions, fresh_names(solvefun.__name__, taken), strict=False)
    }
