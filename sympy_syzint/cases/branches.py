"""Branches, and how one more vanishing expression leads from a branch to others."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from operator import itemgetter
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from ..expressions.algebra import Algebra
from ..expressions.special_values import Rule, is_zero_at, parameters_in, specialised

Lists = tuple[tuple[sp.Expr, ...], ...]  # of assumptions, each of which is enough for a dimension to hold


@dataclass(frozen=True)
class Branch:
    zero: tuple[sp.Expr, ...] = ()  # in the user's parameters and functions
    values: Rule = dataclasses.field(default_factory=dict)
    # The constants in a closed form, each as an expression in the function that it is a closed form of.
    constants: Rule = dataclasses.field(default_factory=dict)
    # Where one of these vanishes the closed form is left to another branch.
    excluded: tuple[sp.Expr, ...] = ()
    # Where one of these holds, the dimension is that of a branch around this one.
    lists: Lists = ()
    # It gives more lists for the values on a narrower branch, without a solve.
    recount: Callable[[Rule], Lists] | None = None
    # The last entries of `zero`, which `values` do not bring about. Here they have the values in them.
    unsolved: tuple[sp.Expr, ...] = ()

    def annuls(self, expr: sp.Expr, algebra: Algebra) -> bool:
        """Whether `expr` is shown to vanish on the branch."""
        if expr in self.zero or is_zero_at(expr, self.values, algebra):
            return True
        odes = [(ode, f) for ode in self.unsolved if (f := function_of(ode)) is not None and expr.has(f)]
        return any(
            is_zero_at(
                algebra.budget.watching(partial(_modulo, specialised(expr, self.values), *pair)), {}, algebra
            )
            for pair in odes
        )

    def lies_in(self, other: Branch, algebra: Algebra) -> bool:
        return all(self.annuls(e, algebra) for e in other.zero)

    def with_condition(self, expr: sp.Expr) -> Branch:
        return dataclasses.replace(self, zero=(*self.zero, expr.xreplace(self.constants)))

    def with_unsolved(self, expr: sp.Expr) -> Branch:
        """The part where `expr` vanishes, for which there are no values."""
        return dataclasses.replace(self.with_condition(expr), unsolved=(*self.unsolved, expr))

    def with_value(self, key: Any, value: sp.Expr, zero: sp.Expr) -> Branch:
        """The part where `zero` vanishes, which `value` for `key` brings about."""
        rule = {key: value}
        values = {own: _tidied(specialised(known, rule)) for own, known in self.values.items()}
        if self.constants:
            zero = sp.factor(sp.together(zero.xreplace(self.constants)).as_numer_denom()[0])
        return Branch(
            (*self.zero, zero),
            values if key in self.constants else values | rule,
            {c: meaning for c, meaning in self.constants.items() if c != key},
            tuple(specialised(e, rule) for e in self.excluded),
            self.lists,
            self.recount,
        )


def as_rule(ode: sp.Expr, f: sp.Expr) -> tuple[sp.Expr, sp.Expr, sp.Expr] | None:
    """The highest derivative of `f`, its coefficient and the rest, if the ODE is linear in it."""
    derivatives = (d for d in ode.atoms(sp.Derivative) if d.expr == f)
    leader = max(derivatives, key=lambda d: d.derivative_count, default=f)
    poly = ode.xreplace({leader: (top := sp.Dummy())}).as_poly(top)
    return None if poly is None or poly.degree() != 1 else (leader, poly.LC(), poly.TC())


def function_of(ode: sp.Expr) -> sp.Expr | None:
    """The one given function in a condition, if that is an ODE."""
    calls = ode.atoms(AppliedUndef)
    f = calls.pop() if len(calls) == 1 else None
    return f if f is not None and len(f.args) == 1 and f.args[0].is_Symbol else None


def _modulo(expr: sp.Expr, ode: sp.Expr, f: sp.Expr) -> sp.Expr:
    """`expr` without the derivatives that the ODE fixes, if it is linear in its highest one."""
    if (solved := as_rule(ode, f)) is None:
        return expr
    leader, lead, rest = solved
    rule = {leader: (value := -rest / lead)}
    highest = max((d.derivative_count for d in expr.atoms(sp.Derivative)), default=0)
    for _ in range(highest - getattr(leader, "derivative_count", 0)):
        leader, value = leader.diff(f.args[0]), sp.together(value.diff(f.args[0]).xreplace(rule))
        rule[leader] = value
    return expr.xreplace(rule)


def _tidied(value: sp.Expr) -> sp.Expr:
    if isinstance(value, sp.Lambda) or not value.is_rational_function():
        return value
    return sp.factor_terms(value) if has_algebraic_numbers(value) else sp.factor(value)


def has_algebraic_numbers(expr: sp.Expr) -> bool:
    """SymPy is slow to factor with those."""
    return expr.has(sp.CRootOf, sp.I) or any(p.is_number for p in expr.atoms(sp.Pow))


def is_binary_form(expr: sp.Expr) -> bool:
    """Whether `expr` is a homogeneous polynomial in at most two symbols, with rational coefficients."""
    symbols = parameters_in(expr)
    poly = expr.as_poly(*symbols) if 0 < len(symbols) <= 2 else None
    return poly is not None and poly.domain in (sp.ZZ, sp.QQ) and bool(poly.is_homogeneous)


def roots_of(factor: sp.Expr, symbols: Sequence[sp.Expr]) -> tuple[sp.Expr, list[sp.Expr], sp.Expr] | None:
    """A symbol, all its values at which `factor` vanishes, and what must not vanish for that."""
    options = []
    for position, symbol in enumerate(symbols):
        if factor.has(symbol) and (poly := factor.as_poly(symbol)) is not None and poly.degree() > 0:
            # The roots of a homogeneous polynomial in two symbols are numbers times the other one.
            others = parameters_in(factor) - {symbol}
            unit = others.pop() if len(others) == 1 and is_binary_form(factor) else sp.S.One
            is_numeric = all(c.subs(unit, 1).is_Rational for c in poly.coeffs())
            if poly.degree() <= 2 or is_numeric:
                options.append(
                    (
                        (
                            poly.degree(),
                            not poly.LC().is_number,
                            not is_binary_form(poly.LC()),
                            sp.count_ops(poly.LC()),
                            position,
                        ),
                        poly,
                        is_numeric,
                        unit,
                    )
                )
    if not options:
        return None
    _, poly, is_numeric, unit = min(options, key=itemgetter(0))
    roots = (
        [unit * r for r in sp.Poly(factor.subs(unit, 1), poly.gen).all_roots()]
        if is_numeric
        else sp.roots(poly)
    )
    return poly.gen, [_tidied(root) for root in dict.fromkeys(roots)], poly.LC()
