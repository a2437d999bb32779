"""Solves the linear systems that data gives for free items, and makes sure of the numbers in them."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Mapping, Sequence
from functools import partial

import sympy as sp
from flint import acb
from sympy.core.function import AppliedUndef

from ..budget import GaveUp
from ..errors import InputError, InternalError, UnsupportedError
from ..expressions.assumptions import distinct
from ..field.ball import value_at
from ..forms.linalg import determinant
from ..line.jumps import with_jumps_shown
from ..line.order import CannotTell, Order, is_number
from ..reading.problem import Problem, parse
from ..reading.stand_ins import mapped
from ..solution import PDESolution
from ..writing.names import fresh_names, named, names_in

_MAX_SIZE = 6  # of a determinant that is expanded
Solve = Callable[[Problem], PDESolution]


class Constants:
    def __init__(self, solve: Solve, names: frozenset[str], order: Order) -> None:
        self._solve, self.order = solve, order
        self._names, self.made = fresh_names("free", names), set[str]()
        self.systems: list[PDESolution] = []  # the answers on which the fit rests

    def new(self, args: Sequence[sp.Expr] = ()) -> sp.Expr:
        """A free constant, or a free function of the arguments."""
        self.made.add(name := next(self._names))
        return named(name, args)

    def solved(
        self, equations: Sequence[sp.Expr], unknowns: Sequence[sp.Expr], running: Sequence[sp.Symbol] = ()
    ) -> PDESolution | None:
        """The answer, if it is finished and rests on no number that may be zero."""
        ways: list[Callable[..., PDESolution | None]] = [
            partial(self._answer, running=running),
            *([] if running else [self._with_opaque_entries]),
        ]
        # The field would only rearrange the integrands of constant integrals, and slowly.
        if has_integrals := any(e.has(sp.Integral) for e in equations):
            ways.reverse()
        # SymPy may start a quadrature whenever it builds an expression with one.
        answers = (
            self.order.budget.watching(partial(way, equations, unknowns))
            if has_integrals
            else way(equations, unknowns)
            for way in ways
        )
        found = next((found for found in answers if found is not None), None)
        is_unique = found is not None and found.status == "solved" and not found.free and not running
        if found is None or not (
            is_unique and found.nonzero and len(equations) == len(unknowns) <= _MAX_SIZE
        ):
            return found
        # The determinant vanishes at the eigenvalues alone, and the pivots at other values too.
        whole = determinant([[equation.diff(u) for u in unknowns] for equation in equations])
        return dataclasses.replace(found, nonzero=tuple(self.order.algebra.assumptions(whole)))

    def values(
        self, equations: Sequence[sp.Expr], unknowns: Sequence[sp.Symbol]
    ) -> dict[sp.Expr, sp.Expr] | None:
        """The unknowns, if the equations fix them."""
        found = self.solved(equations, unknowns)
        if found is None or found.status != "solved" or found.free:
            return None
        self.order.nonzero += found.nonzero
        return dict(found.values)

    def nonzero(
        self, general: PDESolution, given: sp.Tuple, unknowns: Sequence[sp.Expr]
    ) -> tuple[sp.Expr, ...]:
        """All that was assumed not to vanish, for the input that is `given`.

        Numbers were shown not to vanish and are left out, as is what holds a free item.
        """
        free = [*general.free, *(u for u in unknowns if not u.args)]

        def is_ours(expr: sp.Expr) -> bool:
            is_stray = any(s.is_Dummy for s in expr.free_symbols - given.free_symbols)
            return is_stray or bool(names_in(expr) & self.made) or expr.has(*free)

        more = (e for e in self.order.nonzero if not is_number(e) and not is_ours(e))
        more = (e.as_independent(*e.atoms(sp.Symbol, AppliedUndef), as_Add=False)[1] for e in more)
        found = tuple(e for e in distinct([*general.nonzero, *more]) if not isinstance(e, sp.gamma))
        if any(with_jumps_shown(e) != e for e in found):
            raise CannotTell("a step was taken for an arbitrary function")
        return found

    def _answer(
        self, equations: Sequence[sp.Expr], unknowns: Sequence[sp.Expr], running: Sequence[sp.Symbol]
    ) -> PDESolution | None:
        try:
            problem = parse(equations, unknowns, running)
            found = problem.stand_ins.restored(self._solve(problem))
        except InternalError:
            raise
        except (InputError, UnsupportedError, GaveUp):
            self.order.budget.spend(0)
            return None
        # The field takes an improper integral for a parameter.
        doubtful = [e for e in (*found.nonzero, found.obstruction) if e is not None and is_improper(e)]
        is_sure = found.status in ("solved", "inconsistent") and all(map(self.is_nonzero, doubtful))
        return found if is_sure else None

    def is_nonzero(self, expr: sp.Expr, fixed: Mapping[sp.Symbol, acb] | None = None) -> bool:
        value = value_at(expr, 0, self.order.budget, fixed)
        return value is not None and not value.contains(0)

    def _with_opaque_entries(
        self, equations: Sequence[sp.Expr], unknowns: Sequence[sp.Expr]
    ) -> PDESolution | None:
        """Entries that are too much for the field get a symbol each. That is right if no pivot vanishes."""
        entries: dict[sp.Expr, sp.Symbol] = {}

        def opaque(entry: sp.Expr) -> sp.Expr:
            number, rest = entry.as_coeff_Mul()
            return entry if entry.is_Rational else number * entries.setdefault(rest, self.new())

        nothing = dict.fromkeys(unknowns, sp.S.Zero)
        rows = [
            sp.Add(opaque(e.xreplace(nothing)), *(opaque(e.diff(u)) * u for u in unknowns)) for e in equations
        ]
        if (found := self._answer(rows, unknowns, ())) is None:
            return None
        back = {symbol: entry for entry, symbol in entries.items()}
        numbers = {symbol: value_at(entry, 0, self.order.budget) for symbol, entry in back.items()}
        known = {symbol: acb("nan") if value is None else value for symbol, value in numbers.items()}
        if not all(self.is_nonzero(e, known) for e in found.nonzero) or sp.Tuple(*entries).has(*found.free):
            return None
        whole: PDESolution = mapped(found, lambda e: e.xreplace(back))
        return dataclasses.replace(whole, equations=tuple(equations))


def is_improper(expr: sp.Expr) -> bool:
    return any(sp.Tuple(*i.limits).has(sp.oo, -sp.oo) for i in expr.atoms(sp.Integral))
