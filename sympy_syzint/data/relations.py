"""Solves linear relations among free items, on one curve, surface or set of points after another."""

from __future__ import annotations

from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from ..errors import InputError, UnsupportedError
from ..expressions.restriction import Singular, at_point
from ..field.undefined_functions import Call
from ..reading.containers import natural_key
from ..reading.data import calls_in
from ..solution import PDESolution
from ..writing.names import head_of, renamed
from .arguments import Chart, chart_of, inverse
from .constants import Constants, is_improper
from .integrals import with_lower_limits


@dataclass(eq=False)
class Group:
    """Expressions in the free items that vanish for all values of the `running` symbols."""

    exprs: list[sp.Expr]
    running: tuple[sp.Symbol, ...]
    direction: Any = None  # Groups with different directions lie on curves or surfaces that cross.
    is_edge: bool = False  # whether it says that a function agrees with its values on the edge of the data


class Contradiction(Exception):
    def __init__(self, obstruction: sp.Expr, group: Group) -> None:
        self.obstruction, self.group = obstruction, group


def with_function(expr: sp.Expr, function: Any, slots: Sequence[sp.Symbol], body: sp.Expr) -> sp.Expr:
    """`expr` with the function whose value at `slots` is `body`, also in derivatives and under integrals."""
    values = {}
    for node, call in calls_in(expr, [function]).items():
        counts = [(slot, k) for slot, k in zip(slots, call.counts, strict=True) if k]
        values[node] = at_point(
            body.diff(*counts) if counts else body, dict(zip(slots, call.args, strict=True))
        )
    return expr.xreplace(values)


class Fitter:
    """Every change replaces free items by expressions in new ones, and keeps the set of solutions."""

    def __init__(self, general: PDESolution, groups: list[Group], solver: Constants) -> None:
        self.values = dict(general.values)
        self.conditions = list(general.conditions)
        self.free = set(map(head_of, general.free))  # constants, and bare functions
        self.groups, self.algebra, self.solver = groups, solver.order.algebra, solver
        self.nonzero, self.systems = solver.order.nonzero, solver.systems
        self.directions: set[Any] = set()  # those of the groups that have fixed a function
        self.roots: set[sp.Expr] = set()  # the radicands that inverting an argument has brought

    def run(self) -> None:
        """Fit what can be fitted; `groups` keeps the rest. May raise Contradiction."""
        while True:
            self.groups.sort(key=lambda group: -len(group.running))
            for group in self.groups:
                group.exprs = [expr for expr in group.exprs if self._remains(expr, group)]
            self.groups = [group for group in self.groups if group.exprs]
            whole = ((group, group.exprs) for group in self.groups)
            singly = ((group, [expr]) for group in self.groups if group.exprs[1:] for expr in group.exprs)
            if not any(self._fit(*candidate) for candidate in chain(whole, singly)) and not any(
                map(self._fit_by_correction, self.groups)
            ):
                return

    def _remains(self, expr: sp.Expr, group: Group) -> bool:
        is_zero = self.algebra.is_zero(expr)
        if is_zero is False and not self._has_free(expr) and not _is_compatibility(expr, group):
            if is_improper(expr) and not self.solver.is_nonzero(expr):
                return True
            self.nonzero += self.algebra.assumptions(expr)
            raise Contradiction(self.algebra.shortest(expr), group)
        return not is_zero

    def _has_free(self, expr: sp.Expr) -> bool:
        return bool(self.free) and bool(expr.has(*self.free))

    def _fit(self, group: Group, exprs: list[sp.Expr], only: Container[Any] | None = None) -> bool:
        """Solve `exprs` for the constants, and the functions whose arguments are coordinates on the data."""
        try:
            return self._try_fit(group, exprs, self.free if only is None else only)
        except (Singular, InputError, UnsupportedError):
            return False

    def _try_fit(self, group: Group, exprs: list[sp.Expr], wanted: Container[Any]) -> bool:
        whole, algebra = sp.Tuple(*exprs), self.algebra
        constants = sorted((s for s in whole.free_symbols if s in wanted), key=natural_key)
        calls, equations = calls_in(whole, wanted), []
        charts: dict[Any, tuple[Chart, sp.Expr, list[sp.Symbol], dict[sp.Symbol, sp.Expr]]] = {}
        replaced: dict[sp.Expr, sp.Expr] = {}
        edges: dict[Call, sp.Expr] = {}  # values of those functions on less than their whole domain
        for function in dict.fromkeys(call.function for call in calls.values()):
            own = {node: call for node, call in calls.items() if call.function == function}
            found = self._chart(own.values(), whole, group)
            slots = [sp.Dummy() for _ in next(iter(own.values())).args]
            if found is None or (back := inverse(found, slots, algebra)) is None:
                continue
            unknown = self.solver.new(found.running)
            charts[function] = found, unknown, slots, back
            equations += found.constraints(unknown)
            for node, call in own.items():
                if call.args == found.arguments:
                    replaced[node] = found.derivative(unknown, call.counts)
                else:
                    edge = self.solver.new([s for s in group.running if node.has(s)])
                    replaced[node] = edges.setdefault(call, edge)
        unknowns = [*(entry[1] for entry in charts.values()), *constants, *edges.values()]
        if not unknowns:
            return False
        solution = self.solver.solved(
            [*(e.xreplace(replaced) for e in exprs), *equations], unknowns, group.running
        )
        if solution is None:
            return False
        if solution.obstruction is not None and not self._has_free(solution.obstruction):
            if _is_compatibility(solution.obstruction, group) or any(map(self._has_free, solution.nonzero)):
                return False
            self.nonzero += solution.nonzero
            self.systems.append(solution)
            raise Contradiction(solution.obstruction, group)
        if solution.status != "solved":
            return False
        values, new = self._renamed(solution)
        bodies = {
            f: (slots, at_point(values[unknown], back)) for f, (_, unknown, slots, back) in charts.items()
        }
        fixed = {constant: values[constant] for constant in constants}
        # Those values on the edge were taken as unknowns of their own, and must agree with the functions.
        added = [
            Group([call.expr() - values[item]], tuple(item.args), is_edge=True)
            for call, item in edges.items()
        ]
        for call in calls_in(sp.Tuple(*self.values.values()), charts).values():
            _, _, slots, back = charts[call.function]
            inverses = at_point(sp.Tuple(*back.values()), dict(zip(slots, call.args, strict=True)))
            self.roots |= {p.base for p in inverses.atoms(sp.Pow) if p.exp.is_Rational and p.exp.q == 2}
        self._substitute(fixed, bodies, {group: [e for e in group.exprs if e not in exprs]}, added)
        self.free = self.free - fixed.keys() - bodies.keys() | new
        self.systems.append(solution)
        self.nonzero += [
            *solution.nonzero,
            *(a for c in charts.values() for a in algebra.assumptions(c[0].determinant)),
        ]
        for _, _, slots, back in charts.values():
            below = (p.base for p in sp.Tuple(*back.values()).atoms(sp.Pow) if p.exp.is_negative)
            self.nonzero += [a for base in below if not base.has(*slots) for a in algebra.assumptions(base)]
        self.directions |= {group.direction} if charts and group.direction is not None else set()
        return True

    def _chart(self, calls: Iterable[Call], whole: sp.Basic, group: Group) -> Chart | None:
        """The one tuple of arguments at which a function ranges over its domain, if there is just one."""
        arguments = list(dict.fromkeys(call.args for call in calls))
        bound = {v for integral in whole.atoms(sp.Integral) for v in integral.variables}
        if any(sp.Tuple(*args).has(*bound) for args in arguments):
            return None
        charts = [chart for args in arguments if (chart := chart_of(args, group.running, self.algebra))]
        return charts[0] if len(charts) == 1 else None

    def _renamed(self, solution: PDESolution) -> tuple[dict[sp.Expr, sp.Expr], set[Any]]:
        """The values with free items that have names of their own, and with definite integrals."""
        new = {item: self.solver.new(item.args) for item in solution.free}
        values = with_lower_limits(
            [renamed(value, new) for value in solution.values.values()], lambda upper: ()
        )
        return dict(zip(solution.unknowns, values, strict=True)), set(map(head_of, new.values()))

    def _substitute(
        self,
        constants: Mapping[sp.Expr, sp.Expr],
        functions: Mapping[Any, tuple[Sequence[sp.Symbol], sp.Expr]],
        changed: Mapping[Group, list[sp.Expr]],
        added: Sequence[Group] = (),
    ) -> None:
        """It computes everything before it changes anything, since a value may turn out to be singular."""

        def put(expr: sp.Expr) -> sp.Expr:
            for function, (slots, body) in functions.items():
                expr = with_function(expr, function, slots, body)
            return expr.xreplace(constants)

        values = {unknown: put(value) for unknown, value in self.values.items()}
        conditions = [put(condition) for condition in self.conditions]
        exprs = {group: [put(e) for e in changed.get(group, group.exprs)] for group in (*self.groups, *added)}
        for group, new in exprs.items():
            group.exprs = new
        self.values, self.conditions, self.groups = values, conditions, list(exprs)

    def _fit_by_correction(self, group: Group) -> bool:
        """Fit data that fixes a function on only a part of its domain, such as F(0) = 1.

        F becomes F + K for a polynomial K in the arguments that stay constant. K is solved for in terms of F,
        and what is left of it is set to zero, since F absorbs that.
        """
        whole = sp.Tuple(*group.exprs)
        calls = [
            c
            for c in calls_in(whole, self.free).values()
            if not any(e.has(c.function) for e in self.conditions)
        ]
        for call in calls:
            slots = [sp.Dummy() for _ in call.args]
            moving = [slot for slot, arg in zip(slots, call.args, strict=True) if arg.has(*group.running)]
            if len(moving) == len(slots):
                continue
            saved = (self.values, self.conditions, {g: g.exprs for g in self.groups}, self.free)
            degree = len(group.exprs) + max(sum(c.counts) for c in calls) - 1
            monomials = sorted(
                sp.itermonomials([s for s in slots if s not in moving], degree), key=sp.default_sort_key
            )
            terms = {self.solver.new(moving): monomial for monomial in monomials}
            heads = {head_of(item) for item in terms}
            fresh = self.solver.new(slots)
            body = sp.Add(fresh, *(item * monomial for item, monomial in terms.items()))
            self._substitute({}, {call.function: (slots, body)}, {})
            self.free = self.free - {call.function} | heads | {fresh.func}
            before = self.free - heads
            if self._fit(group, group.exprs, heads):
                spare = self.free - before
                zeros = {
                    head: ([sp.Dummy() for _ in moving], sp.S.Zero)
                    for head in spare
                    if not isinstance(head, sp.Symbol)
                }
                self._substitute(
                    {head: sp.S.Zero for head in spare if isinstance(head, sp.Symbol)}, zeros, {}
                )
                self.free = before
                return True
            self.values, self.conditions, exprs, self.free = saved
            self.groups = list(exprs)
            for other, own in exprs.items():
                other.exprs = own
        return False


def _is_compatibility(expr: sp.Expr, group: Group) -> bool:
    """Whether `expr` only ties given functions together where data meet, as f(0) - g(0) does at a corner.

    Users mean such functions to be compatible, so that stays a condition and is not called a contradiction.
    """
    return group.is_edge and bool(expr.has(AppliedUndef))
