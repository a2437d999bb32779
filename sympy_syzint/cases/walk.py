"""Walks through the branches of a result, and solves the problem again where it must."""

from __future__ import annotations

import dataclasses
from collections.abc import Hashable
from functools import partial
from typing import Any, cast

import sympy as sp
from sympy.core.function import AppliedUndef

from ..budget import GaveUp, OutOfTime
from ..errors import DegenerateError, InputError, UnsupportedError
from ..expressions.algebra import Algebra
from ..expressions.assumptions import is_declared_nonzero
from ..expressions.special_values import imaginary_part, is_possible, is_zero_at, parameters_in, specialised
from ..field.undefined_functions import as_call
from ..reading.floats import exact
from ..reading.stand_ins import is_coordinate, name_of
from ..tables import Gap
from ..writing.names import fresh_names, names_in
from .branches import Branch, as_rule, has_algebraic_numbers, roots_of
from .closed_forms import Solver
from .core import core_of
from .loci import Locus, failing_locus
from .problems import (
    Result,
    all_assumptions,
    ansatz_of,
    counted_under,
    divides_by_zero,
    given_of,
    is_worth_recounting,
    other_assumptions,
    real_items,
    solved_again,
)
from .table import Outcome

_MAX_BRANCHES = 300  # Each takes a solve, and the table compares every two.


class Walk:
    def __init__(
        self, start: Result, on: list[Any], variables: set[sp.Expr], nonzero: list[sp.Expr], algebra: Algebra
    ) -> None:
        self.start, self.on, self.variables, self.nonzero = start, on, variables, nonzero
        self.algebra, self.budget = algebra, algebra.budget
        self.given = sp.Tuple(*given_of(start))
        self.ansatz = sp.Tuple(*map(exact, ansatz_of(start)))
        self.functions = [f for f in on if not isinstance(f, sp.Basic)]
        self.taken = names_in(self.given, self.ansatz) | frozenset(map(name_of, variables))
        self.reals = real_items(start, on)
        self.found: list[Outcome] = []
        self.gaps: list[Gap] = []
        self.waiting: list[Branch] = []
        self.queued: set[Hashable] = set()
        self.odes: set[tuple[tuple[sp.Expr, ...], sp.Expr]] = set()  # those split on, each with its branch

    def outcomes(self) -> list[Outcome]:
        self.waiting.append(Branch())
        while self.waiting:
            branch, settled = self.waiting.pop(0), len(self.found)
            try:
                if branch.zero:
                    self.budget.check_time()
                if settled > _MAX_BRANCHES:
                    raise GaveUp("there are too many branches")
                if not self._is_ruled_out(branch):
                    self._follow(branch)
            except (OutOfTime, GaveUp, UnsupportedError, InputError) as reason:
                # A row holds only once all of its special values have been split off.
                self.found[settled:] = [Outcome(branch, None, "undecided", str(reason))]
        return self.found

    def _is_ruled_out(self, branch: Branch) -> bool:
        return any(is_zero_at(e, branch.values, self.algebra) for e in self.nonzero) or not all(
            is_possible(key, value, self.reals)
            for key, value in branch.values.items()
            if not isinstance(value, sp.Lambda)
        )

    def _equal(self, branch: Branch, known: Outcome) -> bool:
        other = known.branch
        is_fixed = branch.values and not sp.Tuple(*branch.values.values()).has(*branch.constants)
        is_alike = bool(is_fixed) and branch.values == other.values and not other.unsolved
        inclusions = (a.lies_in(b, self.algebra) for a, b in ((branch, other), (other, branch)))
        return known.status != "undecided" and (is_alike or all(inclusions))

    def _follow(self, branch: Branch) -> None:
        """A branch needs no solve if a list of assumptions holds there. It is split where they all fail."""
        if divides_by_zero(self.start, branch.values):
            branch = dataclasses.replace(branch, lists=(), recount=None)
        locus = failing_locus(branch, self.algebra) if branch.lists else Locus((), [])
        if not locus.lists and branch.recount and (lists := branch.recount(branch.values)):
            locus = failing_locus(dataclasses.replace(branch, lists=lists), self.algebra)
        branch = dataclasses.replace(
            branch, lists=locus.lists, recount=branch.recount if locus.lists else None
        )
        if locus.lists:
            for expr in (*locus.suspects, *self._denominators(branch)):
                self._split(branch, expr)
        elif not any(self._equal(branch, outcome) for outcome in self.found):
            self._visit(branch)

    def _visit(self, branch: Branch) -> None:
        try:
            result = solved_again(self.start, branch.values, self.budget) if branch.zero else self.start
        except DegenerateError as reason:
            self.found.append(Outcome(branch, None, "degenerate", str(reason)))
            return
        self.budget.check_time()
        if (assumed := all_assumptions(result, self.budget)) is None:
            raise GaveUp("the problem was not finished there")
        if len(self.on) - len(branch.values) > 1 and all(isinstance(item, sp.Basic) for item in self.on):
            branch = self._with_more_lists(branch, result, assumed)
            if branch.lists:
                assumed = failing_locus(branch, self.algebra).suspects
        elif sp.Tuple(*assumed).has(AppliedUndef):  # A needless ODE may have no closed solution.
            assumed = min([assumed, *other_assumptions(result, assumed, self.budget)], key=_length)
        self.found.append(Outcome(branch, result, dimension=getattr(result, "dimension", None)))
        for expr in (*assumed, *self._denominators(branch)):
            self._split(branch, expr)

    def _with_more_lists(self, branch: Branch, result: Result, assumed: list[sp.Expr]) -> Branch:
        """With several parameters a solve assumes far more than matters, and other lists show what does."""
        if not is_worth_recounting(result, assumed):
            return branch
        if core := core_of(result.solution, len(result.generators), self.budget):
            recount = partial(core.lists_on, algebra=self.algebra)
            if lists := recount({}):
                return dataclasses.replace(branch, lists=(*lists, tuple(assumed)), recount=recount)
        others = other_assumptions(result, assumed, self.budget, 3)
        return dataclasses.replace(branch, lists=tuple(map(tuple, (assumed, *others))))

    def _denominators(self, branch: Branch) -> list[sp.Expr]:
        """The input has no meaning where one of these vanishes, which the solver does not list."""
        given = specialised(sp.Tuple(self.given, self.ansatz), branch.values)
        bases = {p.base for p in given.atoms(sp.Pow) if p.exp.is_negative}
        bases |= {node.args[0] for node in given.atoms(sp.log)}
        found = []
        for base in sorted(bases, key=sp.default_sort_key):
            if not base.has(*self.variables, AppliedUndef):
                found.append(base)
            elif base.func in self.functions:
                found.append(
                    base.func(*(sp.Symbol(a.name) if isinstance(a, AppliedUndef) else a for a in base.args))
                )
            elif base.has(*self.on, *branch.constants) and not base.has(*self.functions):
                jets = {d: sp.Dummy() for d in base.atoms(sp.Derivative, AppliedUndef)}
                algebra = Algebra(
                    [*jets.values(), *(v for v in self.variables if is_coordinate(v))], self.budget
                )
                found += [
                    e for e in algebra.assumptions(base.xreplace(jets)) if not e.has(*algebra.variables)
                ]
        return found

    def _factors(self, expr: sp.Expr) -> list[sp.Expr]:
        return self.budget.watching(partial(_factors, expr))

    def _split(self, branch: Branch, expr: sp.Expr) -> None:
        """Queue the branches on which `expr` vanishes."""
        symbols = [*reversed(list(branch.constants)), *(s for s in self.on if isinstance(s, sp.Basic))]
        functions = self.functions
        for factor in self._factors(expr):
            if is_declared_nonzero(factor):
                continue
            if not factor.has(*symbols, *functions):
                self.gaps.append(Gap((*branch.zero, factor), "on= left out the parameters of this condition"))
                continue
            if any(
                factor in (e, -e)
                for own in (*branch.excluded, *self.nonzero)
                for e in self._factors(specialised(own, branch.values))
            ):
                continue
            if factor.has(*functions):
                done = self._split_on_function(branch, factor, functions)
            else:
                done = not factor.has(*self.variables) and self._split_on_symbol(branch, factor, symbols)
            if not done:
                open_branch = branch.with_unsolved(factor)
                self.found.append(
                    Outcome(open_branch, None, "undecided", "this condition could not be solved")
                )

    def _split_on_symbol(self, branch: Branch, factor: sp.Expr, symbols: list[sp.Expr]) -> bool:
        if factor.is_Pow or isinstance(factor, sp.exp):  # Only a base can vanish.
            self._split(branch, factor.as_base_exp()[0])
            return True
        if (solved := self.budget.watching(partial(roots_of, factor, symbols))) is None:
            return self._split_on_radical(branch, factor)
        symbol, roots, lead = solved
        for root in (root for root in roots if is_possible(symbol, root)):
            if symbol in self.reals and (imaginary := imaginary_part(root)) != 0:
                self._split(branch, imaginary)  # A real parameter can have this value only there.
                continue
            zero = factor if len(roots) == 1 else sp.together(symbol - root).as_numer_denom()[0]
            # The numerator of a radical formula vanishes wherever `lead` does, and `factor` keeps that out.
            outer = branch if zero == factor or lead.is_number else branch.with_condition(factor)
            self._queue(outer.with_value(symbol, root, zero))
        self._split(branch, lead)  # The roots miss the points where that vanishes too.
        return True

    def _split_on_radical(self, branch: Branch, factor: sp.Expr) -> bool:
        """A sum with a square root vanishes only where its product with its conjugate does."""
        for root in sorted(factor.atoms(sp.Pow), key=sp.count_ops, reverse=True):
            if root.exp == sp.S.Half and root.free_symbols and factor.is_polynomial(root) is not False:
                norm = sp.expand(factor * factor.xreplace({root: -root}))
                if norm != 0 and not norm.has(root):
                    self._split(branch, norm)
                    return True
        return False

    def _queue(self, branch: Branch) -> None:
        # Where a denominator of a value vanishes, the branch of that denominator takes over.
        values = sp.Tuple(*branch.values.values())
        divisors = (p.base for p in values.atoms(sp.Pow) if p.exp.is_negative and p.base.is_number)
        has_values = not values.has(sp.nan, sp.zoo) and not any(map(self.algebra.is_zero, divisors))
        key = frozenset(branch.values.items()), branch.zero if branch.constants else ()
        if key not in self.queued and has_values and not any(e == 0 for e in branch.excluded):
            self.queued.add(key)
            self.waiting.append(branch)

    def _split_on_function(self, branch: Branch, factor: sp.Expr, functions: list[Any]) -> bool:
        calls = {
            node: call
            for node in factor.atoms(AppliedUndef, sp.Derivative, sp.Subs)
            if (call := as_call(node))
        }
        places = {
            (call.function, call.args) for call in calls.values() if not sp.Tuple(*call.args).has(sp.Dummy)
        }
        if (
            len(places) != 1
            or len((place := places.pop())[1]) != 1
            or place[0] not in functions
            or not place[1][0].is_Symbol
            or place[1][0] not in self.variables
        ):
            return False
        f, (x,) = place
        if parameters_in(factor) & self.variables - {x}:
            return False
        if (key := (branch.zero, factor)) in self.odes:
            return True
        self.odes |= {key, (branch.zero, -factor)}
        result = cast(Result, next(o.result for o in self.found if o.branch.zero == branch.zero))
        try:
            counted = counted_under(result, factor, f(x), self.budget)
        except GaveUp:
            counted = None
        # If the dimension is the one around it, no closed form is needed.
        others = [other for other in functions if other != f]
        if (
            counted is not None
            and factor != f(x).diff(x)
            and not sp.Tuple(*counted[1]).has(*others)
            and counted[0] == getattr(result, "dimension", None)
            and all(as_rule(e, f(x)) for e in counted[1] if e.has(f(x)))
        ):
            return self._keep_count(branch, factor, counted, others)
        names = fresh_names("c", self.taken | {c.name for c in branch.constants})
        if (
            families := self.budget.watching(lambda: Solver(x, names, self.budget).solve(factor, f(x)))
        ) is None:
            return counted is not None and self._keep_count(branch, factor, counted, others)
        for family in families:
            inner = branch.with_value(f, sp.Lambda(x, family.value), family.zero[0])
            inner = Branch(
                (*inner.zero, *family.zero[1:]),
                inner.values,
                {**inner.constants, **family.constants},
                (*inner.excluded, *family.excluded),
            )
            self._queue(inner)
            # Where the closed form fails, the function has another: it solves one more ODE.
            for excluded in family.excluded:
                if excluded.has(*family.constants):
                    more = sp.together(excluded.xreplace(family.constants)).as_numer_denom()[0]
                    if factor not in self._factors(more):
                        self._split(branch, more)
                else:
                    self._split(branch, excluded)
        if factor not in (f(x), f(x).diff(x)):
            self._split(branch, f(x).diff(x))
        return True

    def _keep_count(
        self, branch: Branch, ode: sp.Expr, counted: tuple[int, list[sp.Expr]], others: list[Any]
    ) -> bool:
        """List the branch where an ODE holds by its dimension alone."""
        inner = branch.with_unsolved(ode)
        if any(outcome.branch.zero == inner.zero for outcome in self.found):
            return True
        self.found.append(
            Outcome(inner, None, "decided", "counted without solving the condition", counted[0])
        )
        # Where an assumption fails, the function obeys a lower ODE. All solutions of that one are visited.
        for expr in counted[1]:
            # That is another function's ODE, and we cannot impose two without formulas.
            if expr.has(*others):
                both = inner.with_unsolved(expr)
                self.found.append(Outcome(both, None, "undecided", "two conditions have to hold at once"))
            else:
                self._split(branch, expr)
        return True


def _length(exprs: list[sp.Expr]) -> int:
    return int(sp.count_ops(exprs))


def _factors(expr: sp.Expr) -> list[sp.Expr]:
    product = sp.factor_terms(expr) if has_algebraic_numbers(expr) else expr
    product = sp.factor(
        sp.together(sp.Mul(*(f for f in sp.Mul.make_args(product) if not f.is_number))).as_numer_denom()[0]
    )
    return [
        f.base if f.is_Pow and f.exp.is_positive else f for f in sp.Mul.make_args(product) if not f.is_number
    ]
