"""Turns the divisors of a computation into a short list of what must not vanish."""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator
from contextlib import suppress

import sympy as sp
from sympy.core.function import AppliedUndef

from ..budget import GaveUp, allowances
from ..field.coincidences import coincidences, is_understood, zeros_of_power
from ..field.differential import Field, Frac, Generator
from ..field.ring import Poly, factored
from ..field.traits import ALGEBRAIC, GIVEN, PARAMETRIC, Kind
from ..field.undefined_functions import Call, as_call, is_placeholder, substituted
from ..reading.coefficients import coefficient

_MAX_ASSUMED_TERMS = 100  # longer ones are listed unfactored
_MAX_WRITTEN_TERMS = 500  # SymPy takes up to a second to build so many
_MAX_JUDGED_TERMS = 12  # SymPy takes long over the sign of a longer sum
# Functions that are infinite, or not analytic, where their last argument is zero.
_SINGULAR_AT_ZERO = (
    *(sp.Ei, sp.Ci, sp.Chi, sp.li, sp.expint, sp.uppergamma, sp.lowergamma),
    *(sp.besselj, sp.bessely, sp.besseli, sp.besselk),
)


def assumptions(
    field: Field, divisors: Iterable[Poly] | None = None, *, abridged: bool = False
) -> list[sp.Expr]:
    """Expressions in parameters and given functions such that no divisor vanishes unless one of them does.

    The divisors are by default those that `Field.assume` has noted. If `abridged`, an entry that is too long
    to write is left out, and `generic_items` then names its parameters.
    """
    entries = field.record.read() if divisors is None else list(divisors)
    found: dict[str, Poly] = {}
    for poly in {str(p): p for p in entries if isinstance(p, Poly)}.values():
        try:
            with field.budget.allowance(allowances.SIDE_REMARK):
                causes = list(_causes(field, poly))
        except GaveUp:
            causes = [poly]
        found |= {str(p): p for p in causes}
    found = {name: p for name, p in found.items() if not _is_implied(field, p, found)}
    if abridged:
        for name in [name for name, p in found.items() if len(p) > _MAX_WRITTEN_TERMS]:
            special = (g for g in field.support(found.pop(name)) if g.traits & (PARAMETRIC | GIVEN))
            field.record.hidden |= {g.expr: None for g in special}
    listed = (field.poly_expr(p) for _, p in sorted(found.items(), key=lambda item: (len(item[0]), item[0])))
    exprs = (_in_variables(field, e) for e in (*listed, *(e for e in entries if isinstance(e, sp.Expr))))
    return distinct(expr for expr in exprs if expr is not None)


def _in_variables(field: Field, expr: sp.Expr) -> sp.Expr | None:
    """An assumption without the variables of integration in it; None if it then says nothing of parameters.

    If it vanishes for all values of such a variable, it does for any that we choose.
    """
    bound = sorted(
        (s for s in expr.free_symbols if is_placeholder(s) and s not in field.variable_number), key=str
    )
    if not bound:
        return expr
    if not expr.has(AppliedUndef) and expr.free_symbols <= {*bound, *field.variable_number}:
        return None
    own = [g.expr for g in field.variables if not is_placeholder(g.expr)]
    for k, symbol in enumerate(bound):
        unused = [x for x in own if x not in expr.free_symbols]
        expr = substituted(
            expr, symbol, unused[0] if unused else own[0] / (k + 2) if own else sp.Rational(1, k + 2)
        )
    return expr


def complete_assumptions(field: Field) -> list[sp.Expr]:
    """As `assumptions`, but it gives up if a step modulo a prime has hidden some special values."""
    if field.record.hidden:
        raise GaveUp("the special values are hidden by a step modulo a prime")
    return assumptions(field)


def _is_implied(field: Field, poly: Poly, others: Container[str]) -> bool:
    """Whether a sum with roots divides a product of other assumptions, namely its norm."""
    if not field.traits(poly) & ALGEBRAIC or not 1 < len(poly) <= _MAX_JUDGED_TERMS:
        return False
    with suppress(GaveUp), field.budget.allowance(allowances.SIDE_REMARK / 10):
        norm = field.reduce(poly * field.conjugate(poly))
        if norm and not field.traits(norm) & ALGEBRAIC:
            causes = list(_causes(field, norm))
            return all(str(p) in others and not field.traits(p) & ALGEBRAIC for p in causes)
    return False


def is_declared_nonzero(expr: sp.Expr) -> bool:
    """By SymPy's assumptions, where those are quick and right. It takes binomial(n, 3) to be positive."""
    doubtful = (sp.RootSum, sp.Integral, sp.Sum, sp.Product, sp.binomial, sp.ff, sp.rf)
    return not expr.has(*doubtful) and expr.is_zero is False


def distinct(assumed: Iterable[sp.Expr]) -> list[sp.Expr]:
    """The assumptions without repetitions, and without those that the declared ones or a derivative imply."""
    kept: dict[sp.Expr, None] = {}
    for expr in assumed:
        is_declared = (
            any(s.is_real or s.is_zero is False for s in expr.free_symbols)
            and len(expr.args) <= _MAX_JUDGED_TERMS
            and is_declared_nonzero(expr)
        )
        if not is_declared and not (expr.is_Add and -expr in kept):
            kept[expr] = None
    # A function that vanishes identically takes its derivatives with it.
    calls = {
        expr: call
        for expr in kept
        if isinstance(expr, AppliedUndef | sp.Derivative) and (call := as_call(expr))
    }
    return [expr for expr in kept if not any(_is_lower(calls.get(expr), call) for call in calls.values())]


def _is_lower(call: Call | None, other: Call) -> bool:
    return (
        call is not None
        and call != other
        and (call.function, call.args) == (other.function, other.args)
        and all(arg.is_Symbol for arg in call.args)
        and all(k <= n for k, n in zip(call.counts, other.counts, strict=True))
    )


def generic_items(field: Field) -> list[sp.Expr]:
    """The parameters and given functions whose special values `assumptions` may not all show."""
    found: set[sp.Expr] = set()
    for expr in field.record.hidden:
        found |= (expr.free_symbols - field.variable_number.keys()) | expr.atoms(AppliedUndef)
    return sorted((item for item in found if not item.has(sp.Dummy)), key=sp.default_sort_key)


def _causes(field: Field, poly: Poly) -> Iterator[Poly]:
    """Simple polynomials, of which one vanishes identically whenever `poly` does."""
    if not field.traits(poly) & (PARAMETRIC | GIVEN):
        return
    monomial = poly.term_content()
    if len(poly) > _MAX_ASSUMED_TERMS:
        factors = [*(factor for factor, _ in factored(monomial)[1]), poly / monomial]
    else:
        factors = [factor for factor, _ in factored(poly)[1]]
    for factor in (factor for factor in factors if field.traits(factor) & (PARAMETRIC | GIVEN)):
        simpler = _simpler(field, factor)
        if simpler is None:
            yield factor
        for other in simpler or ():
            yield from _causes(field, other)


def _simpler(field: Field, poly: Poly) -> list[Poly] | None:
    """Other polynomials that serve in the place of `poly`, or None if it must be listed itself."""
    support = field.support(poly)
    if len(poly) == 1:
        generator = support[0]
        if generator.kind == Kind.EXP or (generator.kind == Kind.COS and _is_monomial_wave(generator)):
            return zeros_of_power(generator)
        if generator.kind == Kind.ROOT and generator.radicand is not None:
            return [generator.radicand]
    # A given function can be anything, so only the variables that none of them has count as explicit.
    hidden = 0
    for generator in support:
        hidden |= generator.variables if generator.traits & GIVEN else 0
    mask = field.variables_of(poly) & ~hidden
    moving = [g for g in support if g.variables & mask]
    if not moving or not is_understood(moving, mask):
        return None
    # It vanishes only if every coefficient does, or if monomials coincide. One term is enough to watch.
    parts = field.split(poly, [g.index for g in moving])
    special = PARAMETRIC | GIVEN
    monomial = min(
        parts, key=lambda m: (bool(field.traits(parts[m]) & special), len(parts[m]), parts[m].total_degree())
    )
    return [parts[monomial], *coincidences(field, moving, parts, mask, only=monomial)]


def _is_monomial_wave(cosine: Generator) -> bool:
    """Whether the angle is either zero or not constant, whatever the parameters are."""
    assert cosine.argument is not None
    field = cosine.argument.field
    moving = [g for g in field.support(cosine.argument.num, cosine.argument.den) if g.variables]
    return bool(moving) and all(g.kind == Kind.VARIABLE for g in moving)


def assume_finite(field: Field, values: Iterable[Frac], known: int) -> None:
    """Note what keeps `values` finite. The first `known` generators are the input's, and need no note."""
    old, seen = set(field.generators[:known]), set()
    waiting = [value for value in values if value.traits & (PARAMETRIC | GIVEN)]
    while waiting:
        value = waiting.pop()
        field.assume(value.den)
        for generator in field.support(value.num, value.den):
            if generator in old or generator in seen or not generator.traits & (PARAMETRIC | GIVEN):
                continue
            seen.add(generator)
            arguments = [] if generator.argument is None else [generator.argument]
            if arguments and generator.kind == Kind.INTEGRAL and len(limit := generator.expr.limits[-1]) > 1:
                with suppress(GaveUp):  # A user cannot read an assumption in the bound variable.
                    at_end = substituted(field.expr(arguments[0]), limit[0], limit[-1])
                    arguments = [coefficient(field, at_end)]
            if generator.kind == Kind.SPECIAL and isinstance(generator.expr, sp.Function):
                with suppress(GaveUp):
                    arguments = [coefficient(field, a) for a in generator.expr.args if isinstance(a, sp.Expr)]
            if arguments and (generator.kind == Kind.LOG or isinstance(generator.expr, _SINGULAR_AT_ZERO)):
                field.assume(arguments[-1].num)
            if arguments and isinstance(generator.expr, sp.atan | sp.acot | sp.atanh | sp.acoth):
                sign = 1 if isinstance(generator.expr, sp.atan | sp.acot) else -1
                field.assume((arguments[0] ** 2 + sign).num)  # There these are logarithms of zero.
            waiting += arguments
