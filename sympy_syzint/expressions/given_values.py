"""The values that a user looks up in a table, as a rule that can be put into its conditions."""

from __future__ import annotations

from collections.abc import Container, Mapping, Sequence
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef, UndefinedFunction

from ..errors import InputError, InputTypeError, warn
from ..reading.containers import expression
from ..reading.floats import exact
from ..reading.stand_ins import NOT_ANALYTIC, in_coordinates, name_of
from .special_values import Rule, imaginary_part, is_possible, parameters_in, specialised

_UNEVALUATED = (sp.Sum, sp.Product, sp.Limit, sp.Determinant, sp.Trace, sp.UnevaluatedExpr)


def rule_of(
    values: Any,
    parameters: Sequence[Any] | None = None,
    reals: Sequence[Any] = (),
    variables: Container[str] = (),
) -> Rule:
    """`parameters` are those of the table and its given functions, if they are known."""
    if not isinstance(values, Mapping):
        raise InputTypeError(f"values must be a mapping from parameters to values, not {values!r}")
    named = {str(item): item for item in parameters or ()}
    rule: dict[Any, sp.Expr] = {}
    for given, value in values.items():
        if not isinstance(given, sp.Expr | UndefinedFunction):
            raise InputTypeError(f"values are given for symbols and functions, and {given!r} is neither")
        key = given.func if isinstance(given, AppliedUndef) else given
        key = named.get(str(key), key)  # A symbol of the same name stands for the parameter.
        plain = exact(value if isinstance(value, sp.Lambda) else expression(value, "values"))
        own = _value(given, key, _evaluated(plain))
        rule[key] = in_coordinates(own, [item for item in named.values() if isinstance(item, sp.Symbol)])
    for key in rule if parameters is not None else ():
        if name_of(key) in variables:
            raise InputError(f"{key} is a variable or a part of one, and can take no value")
        if key not in (parameters or ()) and not sp.Tuple(*rule.values()).has(key):
            warn(f"{key} is no parameter or given function of the problem, and its value is ignored")
    rule = dict(_resolved(rule))
    for key, value in rule.items():
        if value.has(sp.nan, sp.zoo, sp.oo, -sp.oo):
            raise InputError(f"the value of {key} must be finite")
        if isinstance(value, sp.Lambda) and any(
            node.has(*value.variables) for node in value.atoms(*NOT_ANALYTIC, sp.Abs, sp.sign, sp.Max, sp.Min)
        ):
            raise InputError(f"the table is for analytic functions; look {key} up one piece at a time")
        body = value.expr if isinstance(value, sp.Lambda) else value
        named_parts = (*parameters_in(value), *value.atoms(AppliedUndef))
        if moving := [part for part in named_parts if name_of(part) in variables]:
            raise InputError(
                f"the value of {key} must not depend on {min(moving, key=str)}; solve that problem directly"
            )
        if not is_possible(key, value, reals) or (key in reals and imaginary_part(body) != 0):
            raise InputError(
                f"the table does not cover {key} = {value}, which goes against what is declared of {key}"
                + "; beside a complex field it counts as real" * (key in reals)
            )
    return rule


def _evaluated(value: sp.Expr) -> sp.Expr:
    """The zero test would take an unevaluated sum for a generic parameter."""
    done = value.replace(lambda node: isinstance(node, _UNEVALUATED), lambda node: node.doit())
    if done.has(*_UNEVALUATED):
        raise InputError(f"the value {value} cannot be evaluated; give it in closed form")
    return done


def _value(given: Any, key: Any, value: sp.Expr) -> sp.Expr:
    """The value of a function as a `Lambda`, and that of a parameter as it is."""
    if isinstance(key, UndefinedFunction) == isinstance(value, sp.Lambda):
        return value
    if isinstance(value, sp.Lambda):
        raise InputTypeError(f"{key} is a parameter, and takes no Lambda")
    if isinstance(given, AppliedUndef):
        if any(arg.is_number or arg.is_Add or arg.is_Mul or arg.is_Pow for arg in given.args):
            raise InputError(f"give {key} as a Lambda, or at plain variables")
        if any(d.expr in given.args and d not in given.args for d in value.atoms(sp.Derivative)):
            raise InputError(f"the value of {given} must not depend on derivatives of its arguments")
        arguments = {arg: arg if arg.is_Symbol else sp.Dummy() for arg in given.args}
        twins = {sp.Symbol(a.name): s for a, s in arguments.items() if isinstance(a, AppliedUndef)}
        return sp.Lambda(tuple(arguments.values()), value.xreplace(arguments | twins))
    if parameters_in(value) or value.has(AppliedUndef):
        raise InputError(f"it is not clear what {key} = {value} is a function of; give it as a Lambda")
    return sp.Lambda(sp.Dummy(), value)


def _resolved(rule: Rule) -> Rule:
    """With {a: b, b: 0} the value of a is 0. Values that refer to each other are put in at once."""
    current = rule
    for _ in range(len(rule) + 1):
        following = {
            key: sp.Lambda(value.variables, specialised(value.expr, _without(rule, value.variables)))
            if isinstance(value, sp.Lambda)
            else specialised(value, rule)
            for key, value in current.items()
        }
        if following == current:
            return current
        current = following
    return rule


def _without(rule: Rule, bound: Sequence[sp.Symbol]) -> Rule:
    return {key: value for key, value in rule.items() if key not in bound}
