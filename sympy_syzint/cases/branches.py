"""Branches, and how one more vanishing expression leads from a branch to others."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from operator import itemgetter
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.matrices.expressions.matexpr import MatrixElement

from ..budget import Budget
from ..errors import InputError
from ..expressions.algebra import Algebra
from ..field.undefined_functions import as_call
from ..jets.complex_fields import is_declared_complex
from .sampling import is_clearly_nonzero

Rule = Mapping[Any, sp.Expr]  # a value for each of some symbols, and a Lambda for each of some functions
Lists = tuple[tuple[sp.Expr, ...], ...]  # of assumptions, each of which is enough for a dimension to hold


def specialised(expr: Any, rule: Rule) -> Any:
    """`expr` with the values in it."""
    functions = {key: value for key, value in rule.items() if isinstance(value, sp.Lambda)}
    symbols = {key: value for key, value in rule.items() if key not in functions}

    def visit(node: sp.Basic) -> sp.Basic:
        if node in symbols:
            return symbols[node]
        if not node.args or isinstance(node, sp.CRootOf):
            return node
        if (call := as_call(node)) is not None and call.function in functions:
            value = functions[call.function]
            if value.expr.is_number:
                return sp.S.Zero if any(call.counts) else value.expr
            if len(value.variables) != len(call.args):
                raise InputError(f"{call.function} takes {len(call.args)} arguments, and {value} does not")
            slope = value.expr.diff(*zip(value.variables, call.counts, strict=True))
            return slope.subs(
                dict(zip(value.variables, map(visit, call.args), strict=True)), simultaneous=True
            )
        return node.func(*map(visit, node.args))

    return visit(expr)


def parameters_in(expr: sp.Basic) -> set[sp.Expr]:
    """The free symbols. An entry such as a[0] counts as one, and its base does not."""
    entries = expr.atoms(sp.Indexed, MatrixElement)
    return {*entries, *(expr.xreplace({e: sp.Dummy() for e in entries}).free_symbols & expr.free_symbols)}


def is_zero_at(expr: sp.Expr, rule: Rule, budget: Budget | None = None) -> bool | None:
    """Whether `expr` is identically zero for those values; None if that cannot be decided."""
    budget = budget or Budget()
    budget.check_time()
    if is_clearly_nonzero(expr, rule):
        return False
    value = specialised(expr, rule)
    return None if value.has(sp.nan, sp.zoo) else value == 0 or Algebra((), budget).is_zero(value)


def vanishes(expr: sp.Expr, rule: Rule, budget: Budget | None = None) -> bool:
    """Whether `expr` is shown to be identically zero for those values."""
    return bool(is_zero_at(expr, rule, budget))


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

    def annuls(self, expr: sp.Expr, budget: Budget) -> bool:
        """Whether `expr` is shown to vanish on the branch."""
        if expr in self.zero or vanishes(expr, self.values, budget):
            return True
        odes = [(ode, f) for ode in self.unsolved if (f := function_of(ode)) is not None and expr.has(f)]
        return any(
            vanishes(budget.watching(partial(_modulo, specialised(expr, self.values), *pair)), {}, budget)
            for pair in odes
        )

    def lies_in(self, other: Branch, budget: Budget) -> bool:
        return all(self.annuls(e, budget) for e in other.zero)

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
    """The highest derivative of `f`, its coefficient and the rest, if the ODE is linear in that
    derivative.
    """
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


def is_possible(symbol: Any, value: sp.Expr, reals: Sequence[Any] = ()) -> bool:
    """Whether nothing that is declared of a parameter or a function rules the value out.

    The `reals` count as real, although they are not declared so.
    """
    facts = {"real": True} if symbol in reals else {}
    if isinstance(value, sp.Lambda):
        facts, value = facts | dict(symbol._kwargs), value.expr
    else:
        facts |= getattr(symbol, "assumptions0", {})
    value = value.xreplace(
        {s: sp.Dummy(real=True) for s in reals if isinstance(s, sp.Basic) and not s.is_real}
    )
    return not any(getattr(value, f"is_{fact}", None) is (not holds) for fact, holds in facts.items())


def imaginary_part(value: sp.Expr) -> sp.Expr:
    """Of a rational function with I in it, for real symbols. For anything else it is zero."""
    if not (value.has(sp.I) and value.is_rational_function()):
        return sp.S.Zero
    real = {s: sp.Dummy(real=True) for s in parameters_in(value) if not is_declared_complex(s)}
    return sp.factor(sp.im(value.xreplace(real))).xreplace({dummy: s for s, dummy in real.items()})


def is_binary_form(expr: sp.Expr) -> bool:
    """Whether `expr` is a homogeneous polynomial in at most two symbols, with rational coefficients."""
    symbols = parameters_in(expr)
    poly = expr.as_poly(*symbols) if 0 < len(symbols) <= 2 else None
    return poly is not None and poly.domain in (sp.ZZ, sp.QQ) and bool(poly.is_homogeneous)


def roots_of(factor: sp.Expr, symbols: Sequence[sp.Expr]) -> tuple[sp.Expr, list[sp.Expr], sp.Expr] | None:
    """A symbol, all its values at which `factor` vanishes, and an expression that must not vanish for
    that.
    """
    options = []
    for position, symbol in enumerate(symbols):
        if factor.has(symbol) and (poly := factor.as_poly(symbol)) is not None:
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
