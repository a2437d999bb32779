"""How a vector field acts on expressions in the dependent variables and their derivatives."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import sympy as sp
from sympy.core.function import AppliedUndef

from ..errors import InputError, UnsupportedError
from ..field.undefined_functions import carried_out, differentiated, with_meanings
from ..reading.containers import natural_key


def applied(
    components: Mapping[sp.Expr, sp.Expr], expr: sp.Expr, known: Mapping[sp.Symbol, sp.Expr]
) -> sp.Expr:
    """The derivative of `expr` along the prolonged field. A function stands for the coordinate of its name.

    `known` has the function or the derivative that each symbol of the jet space stands for, if we know that.
    """
    symbols = [x for x in components if x.is_Symbol]
    names = {x.name for x in symbols}
    calls = sorted((call for call in expr.atoms(AppliedUndef) if call.name in names), key=natural_key)
    if len(calls) > len({call.name for call in calls}):
        raise InputError(f"a dependent variable occurs at different arguments, among {calls}")
    if not calls and len(symbols) == len(components):
        real = {
            x: sp.Dummy(real=True)
            for x in symbols
            if not x.is_real and sp.Tuple(*expr.atoms(sp.Abs, sp.sign)).has(x)
        }
        slopes = (with_meanings(expr, real).diff(real.get(x, x)) for x in symbols)
        return with_meanings(
            sp.Add(*map(sp.Mul, components.values(), slopes)), {d: x for x, d in real.items()}
        )
    meaning = {sp.Symbol(f.name): f for f in components if not f.is_Symbol} | dict(known)
    meaning |= {x: call for call in calls for x in symbols if x.name == call.name}
    if not known and any(d.has(*calls) for d in expr.atoms(sp.Derivative)):
        meaning |= _presumed_functions([x for x in symbols if x not in meaning], calls)
    _check_local(expr, [f for f in meaning.values() if isinstance(f, AppliedUndef)])
    independent = [x for x in symbols if x not in meaning]
    moves = {meaning.get(x, x): with_meanings(c, meaning) for x, c in components.items()}
    expr = with_meanings(expr, meaning).replace(
        lambda e: e.is_Derivative and e.expr not in moves, carried_out
    )
    jets = [
        *(f for f in moves if not f.is_Symbol),
        *(d for d in expr.atoms(sp.Derivative) if d.expr in moves),
    ]
    # Only what stands in a modulus is declared real, since a jet may be a complex variable or its conjugate.
    moduli = sp.Tuple(*expr.atoms(sp.Abs, sp.sign, sp.re, sp.im, sp.conjugate))
    dummies = {jet: sp.Dummy(real=moduli.has(jet) or None) for jet in jets}
    plain = expr.xreplace(dummies)

    def rate(jet: sp.Expr) -> sp.Expr:
        if not jet.is_Derivative:
            return moves[jet]
        *lower, last = jet.variables
        previous = jet.expr.diff(*lower) if lower else jet.expr
        return differentiated(rate(previous), last) - sp.Add(
            *(previous.diff(x) * differentiated(moves[x], last) for x in independent)
        )

    total = sp.Add(*(moves[x] * plain.diff(x) for x in independent))
    total += sp.Add(*(rate(jet) * plain.diff(s) for jet, s in dummies.items() if plain.has(s)))
    return with_meanings(total, {s: jet for jet, s in dummies.items()})


def _check_local(expr: sp.Expr, functions: Sequence[sp.Expr]) -> None:
    """A field acts on the values at one point, of the functions and of finitely many derivatives."""
    heads, arguments = [f.func for f in functions], {arg for f in functions for arg in f.args}
    if any(node.has(*heads) for node in expr.atoms(sp.Integral, sp.Sum)):
        raise UnsupportedError("a field acts on local expressions; apply it to the integrand instead")
    is_moved = any(c.name == f.name and c.args != f.args for c in expr.atoms(AppliedUndef) for f in functions)
    bound = (call.has(*node.variables) for node in expr.atoms(sp.Subs) for call in node.expr.atoms(*heads))
    if is_moved or not all(arg.is_Symbol for arg in arguments) or any(bound):
        raise UnsupportedError("a field acts on local expressions; apply it first, and put the point in then")
    if any(not k.is_Integer for d in expr.atoms(sp.Derivative) for _, k in d.variable_count):
        raise UnsupportedError("the order of each derivative must be a number")


def _presumed_functions(symbols: Sequence[sp.Symbol], calls: Sequence[sp.Expr]) -> dict[sp.Symbol, sp.Expr]:
    """In a field that was typed by hand, a coordinate that is no argument is a further dependent variable."""
    arguments = max((call.args for call in calls), key=len)
    return {
        x: sp.Function(x.name, **x.assumptions0 if x.is_real else {})(*arguments)
        for x in symbols
        if not any(x in call.args for call in calls)
    }
