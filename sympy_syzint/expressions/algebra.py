"""The zero test and the normal form of the field, for single SymPy expressions."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import TypeVar

import sympy as sp

from ..budget import Budget, GaveUp
from ..errors import InputError, UnsupportedError
from ..field.differential import Frac
from ..field.plan import Plan, with_restarts
from ..reading.coefficients import coefficient
from ..reading.problem import parse
from ..writing.tidy import tidy
from .assumptions import assumptions

T = TypeVar("T")

_WORK = 2e7
_MAX_MULTIPLIED = 200  # operations


class Algebra:
    def __init__(self, variables: Iterable[sp.Symbol], budget: Budget, plan: Plan | None = None) -> None:
        self.variables, self.budget, self.plan = tuple(variables), budget, plan

    def compute(self, expr: sp.Expr, function: Callable[[Frac], T]) -> T | None:
        """What `function` makes of `expr` as a coefficient, or None if that cannot be done."""

        def run(plan: Plan) -> T:
            field = problem.reader(plan, self.budget).field
            return function(coefficient(field, problem.equations[0]))

        try:
            problem = parse([expr], [], [v for v in self.variables if expr.has(v)])
            with self.budget.allowance(_WORK):
                return problem.stand_ins.restored(with_restarts(run, self.plan))
        except (GaveUp, InputError, UnsupportedError):
            self.budget.check_time()
            return None

    def is_zero(self, expr: sp.Expr) -> bool | None:
        if expr.is_Rational:
            return bool(expr == 0)
        verdict = self.compute(expr, Frac.is_zero)
        if verdict is None and (root := _root_of_square(expr)) is not None:
            return (
                True
                if all(self.is_zero(expr.xreplace({root[0]: sign * root[1]})) for sign in (1, -1))
                else None
            )
        return True if verdict is None and self.budget.call_sympy(lambda: sp.simplify(expr)) == 0 else verdict

    def assumptions(self, divisor: sp.Expr) -> list[sp.Expr]:
        """What must not vanish for `divisor` not to."""
        found = self.compute(divisor, lambda value: assumptions(value.field, [value.num]))
        return [divisor] if found is None else found

    def shortest(self, expr: sp.Expr) -> sp.Expr:
        """`expr` or its normal form, whichever is shorter."""
        if expr.is_Atom:
            return expr
        forms = [self.compute(expr, tidy), expr]
        if expr.has(sp.exp) and sp.count_ops(expr) < _MAX_MULTIPLIED:
            terms = (sp.expand_mul(term, deep=False) for term in sp.Add.make_args(expr))
            forms.append(sp.powsimp(sp.Add(*terms), combine="exp"))
        return min((form for form in forms if form is not None), key=sp.count_ops)

    def collected(self, expr: sp.Expr, is_carrier: Callable[[sp.Expr], bool]) -> dict[sp.Expr, sp.Expr]:
        """The coefficients of a sum that is linear in some carriers, such as free items. The rest has
        the key 1.
        """

        def terms(node: sp.Expr) -> Iterator[tuple[sp.Expr, sp.Expr]]:
            if is_carrier(node):
                yield node, sp.S.One
            elif node.is_Add:
                yield from chain.from_iterable(map(terms, node.args))
            elif node.is_Mul and len(holders := [a for a in node.args if a.find(is_carrier)]) == 1:
                factor = sp.Mul(*(arg for arg in node.args if arg is not holders[0]))
                yield from ((carrier, factor * c) for carrier, c in terms(holders[0]))
            else:
                yield sp.S.One, node

        sums: dict[sp.Expr, list[sp.Expr]] = {}
        for carrier, c in terms(expr):
            sums.setdefault(carrier, []).append(c)
        return {carrier: total for carrier, cs in sums.items() if (total := self.shortest(sp.Add(*cs))) != 0}


def _root_of_square(expr: sp.Expr) -> tuple[sp.Expr, sp.Expr] | None:
    """A part of `expr` that is plus or minus something simpler, as sqrt(x**2) is, and that simpler thing."""
    for node in sp.preorder_traversal(expr):
        if isinstance(node, sp.Abs) and node.args[0].is_real:
            return node, node.args[0]
        if (
            node.is_Pow
            and node.exp.is_Rational
            and node.exp.q == 2
            and node.base.is_Pow
            and node.base.exp == 2
        ):
            return node, node.base.base**node.exp.p
    return None
