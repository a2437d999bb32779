"""The field's zero test and normal form, for SymPy expressions."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain
from typing import TypeVar

import sympy as sp

from ..budget import Budget, GaveUp, allowances
from ..errors import InputError, InternalError, UnsupportedError
from ..field.construction import new_field
from ..field.differential import Field, Frac
from ..field.plan import Plan, Restart, with_restarts
from ..field.traits import Kind
from ..reading.coefficients import coefficient
from ..reading.inventory import inventory_of
from ..reading.problem import parse, plan_for
from ..writing.tidy import tidy
from .assumptions import assumptions

T = TypeVar("T")

_MAX_MULTIPLIED = 200  # operations


_ROOM = 12  # generators, for later questions
# With other generators a normal form would depend on what was asked before, though a zero test does not.
_INDEPENDENT = (Kind.VARIABLE, Kind.PARAMETER, Kind.GIVEN)


def with_field(
    variables: Sequence[sp.Symbol], exprs: Sequence[sp.Expr], compute: Callable[[Field], T], budget: Budget
) -> T:
    room = inventory_of(exprs).room(variables, 0)
    styles = {call.func for e in exprs for call in e.atoms(sp.sinh, sp.cosh, sp.tanh, sp.tan, sp.cot)}
    styles |= {sp.cosh} if styles - {sp.tan, sp.cot} else set()

    def run(plan: Plan) -> T:
        field = new_field(variables, room, plan, budget)
        field.styles |= styles
        return compute(field)

    return with_restarts(run, plan_for(exprs))


class Algebra:
    """Answers all the questions of one task about single expressions, in one field as far as it can."""

    def __init__(self, variables: Iterable[sp.Symbol], budget: Budget, plan: Plan | None = None) -> None:
        self.variables, self.budget, self._plan = list(dict.fromkeys(variables)), budget, plan
        self._field: Field | None = None

    def new_variable(self) -> sp.Dummy:
        self.variables.append(sp.Dummy())
        return self.variables[-1]

    def compute(self, expr: sp.Expr, function: Callable[[Frac], T]) -> T | None:
        """What `function` makes of `expr` as a coefficient, or None if that cannot be done."""
        if self._field is not None and any(g.kind not in _INDEPENDENT for g in self._field.generators):
            self._field = None
        return self._answer(expr, function)

    def is_zero(self, expr: sp.Expr) -> bool | None:
        """The only zero test for SymPy expressions. None means that it is undecided."""
        verdict = bool(expr == 0) if expr.is_Rational else self._answer(expr, Frac.is_zero)
        # The field takes each of these for a parameter, whatever its value is.
        return None if verdict is False and expr.has(sp.Sum, sp.Product, sp.Limit) else verdict

    def _answer(self, expr: sp.Expr, function: Callable[[Frac], T]) -> T | None:
        def ask(field: Field) -> T:
            result = function(coefficient(field, problem.equations[0]))
            # Split logarithms presume signs, which a later question must not inherit.
            self._field = None if problem.stand_ins or field.plan.split_logs else field
            return result

        def run(plan: Plan) -> T:
            field, self._field = self._field, None  # One that an exception has left may be half changed.
            if problem.stand_ins:
                return ask(new_field(problem.variables, problem.room, plan, self.budget))
            variables = [v for v in self.variables if isinstance(v, sp.Symbol)]
            if field is not None:
                with suppress(Restart, GaveUp):  # Earlier questions may be the cause of either.
                    field.record = plan.record
                    for variable in variables[len(field.variables) :]:
                        field.add_variable(variable)
                    return ask(field)
            return ask(new_field(variables, problem.room + _ROOM, plan, self.budget))

        try:
            problem = parse([expr], [], [v for v in self.variables if expr.has(v)])
            with self.budget.allowance(allowances.QUESTION):
                return problem.stand_ins.restored(with_restarts(run, self._plan))
        except InternalError:
            raise
        except (GaveUp, InputError, UnsupportedError):
            self.budget.check_time()
            return None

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
        """The coefficients of a sum that is linear in carriers such as free items. The rest has key 1."""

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


def jacobian(functions: Iterable[sp.Expr], symbols: Sequence[sp.Symbol]) -> list[list[sp.Expr]]:
    return [[f.diff(s) for s in symbols] for f in functions]
