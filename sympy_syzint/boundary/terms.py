"""Sums of products, taken apart by what depends on a variable, and the terms that always integrate."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from functools import reduce
from typing import NamedTuple

import sympy as sp

from ..shortcuts import CANONICAL
from .factoring import short

_MAX_POWER, _MAX_TERMS = 40, 400


def collected(expr: sp.Expr, symbols: Collection[sp.Symbol]) -> dict[sp.Expr, sp.Expr]:
    """The coefficient of each product that depends on the symbols. The rest has the key 1."""
    if expr.free_symbols.isdisjoint(symbols):
        return {} if expr == 0 else {sp.S.One: expr}
    if expr.is_Add:
        return _added(pair for arg in expr.args for pair in collected(arg, symbols).items())
    if not expr.is_Mul:
        return {expr: sp.S.One}
    found = {sp.S.One: sp.S.One}
    for arg in expr.args:
        own = collected(arg, symbols)
        if len(found) * len(own) > _MAX_TERMS:
            own = {arg: sp.S.One}
        products = (((f * g).as_coeff_Mul(), c * d) for f, c in found.items() for g, d in own.items())
        found = _added((part, number * c) for (number, part), c in products)
    return found


def _added(pairs: Iterable[tuple[object, sp.Expr]]) -> dict[sp.Expr, sp.Expr]:
    found: dict[object, list[sp.Expr]] = {}
    for key, c in pairs:
        found.setdefault(key, []).append(c)
    return {key: total for key, own in found.items() if (total := sp.Add(*own)) != 0}


def tidied(expr: sp.Expr, symbols: Collection[sp.Symbol]) -> sp.Expr:
    """`expr` with one short coefficient for each product that depends on the symbols."""
    parts = _added((joined(part), c) for part, c in collected(expr, symbols).items())
    return sp.Add(
        *(short(c) * part for part, c in sorted(parts.items(), key=lambda pair: CANONICAL(pair[0])))
    )


def joined(product: sp.Expr) -> sp.Expr:
    """A product with all of its exponentials as one."""
    own, others = sp.sift(sp.Mul.make_args(product), lambda f: isinstance(f, sp.exp), binary=True)
    return product if len(own) < 2 else sp.Mul(*others) * sp.exp(short(sp.Add(*(f.exp for f in own))))


def as_powers(expr: sp.Expr) -> sp.Expr:
    """`expr` with b**c in the place of exp(c*log(b))."""

    def rewritten(exponent: sp.Expr) -> sp.Expr:
        logs = sorted(exponent.atoms(sp.log), key=CANONICAL)
        marks = {node: sp.Dummy() for node in logs}
        parts = collected(exponent.xreplace(marks), marks.values())
        if not logs or not parts.keys() <= {sp.S.One, *marks.values()}:
            return sp.exp(exponent)
        powers = (node.args[0] ** short(parts.get(mark, sp.S.Zero)) for node, mark in marks.items())
        return sp.Mul(sp.exp(parts.get(sp.S.One, sp.S.Zero)), *powers)

    return expr.replace(sp.exp, rewritten)


class Wave(NamedTuple):
    """x**power * exp(exponent) * cos(angle), or the same with a sine.

    The angle is linear in x and the exponent at most quadratic. Each is 0 if it does not hold x.
    """

    power: int = 0
    exponent: sp.Expr = sp.S.Zero
    angle: sp.Expr = sp.S.Zero
    is_sine: bool = False


Waves = dict[Wave, sp.Expr]


def waves_of(expr: sp.Expr, x: sp.Symbol) -> Waves | None:
    """`expr` as a sum of waves, if it is one."""
    if not expr.has(x):
        return {} if expr == 0 else {Wave(): expr}
    if expr == x:
        return {Wave(1): sp.S.One}
    if expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer and 0 < expr.exp <= _MAX_POWER):
        parts = [waves_of(arg, x) for arg in (expr.args[:1] if expr.is_Pow else expr.args)]
        found = [part for part in parts if part is not None]
        if len(found) < len(parts):
            return None
        if expr.is_Add:
            return _added(pair for part in found for pair in part.items())
        total: Waves = reduce(lambda a, b: _product(a, b, x), found * int(expr.exp if expr.is_Pow else 1))
        return total if len(total) <= _MAX_TERMS else None
    if isinstance(expr, sp.sinh | sp.cosh) or (
        expr.is_Pow and not expr.base.has(x) and expr.base.is_positive
    ):
        z = expr.exp * sp.log(expr.base) if expr.is_Pow else expr.args[0]
        signs = {1: 2} if expr.is_Pow else {1: 1, -1: 1 if isinstance(expr, sp.cosh) else -1}
        return {Wave(0, s * z): sp.Rational(c, 2) for s, c in signs.items()} if _degree(z, x) <= 2 else None
    if isinstance(expr, sp.exp) and _degree(expr.exp, x) <= 2:
        return {Wave(0, expr.exp): sp.S.One}
    if isinstance(expr, sp.sin | sp.cos) and _degree(expr.args[0], x) == 1:
        return {Wave(0, sp.S.Zero, expr.args[0], isinstance(expr, sp.sin)): sp.S.One}
    return None


def _degree(expr: sp.Expr, x: sp.Symbol) -> int:
    """The degree of a polynomial. It is 3 for all that is more than quadratic."""
    for degree in range(3):
        if not expr.has(x):
            return degree
        if not expr.is_polynomial(x):
            break
        expr = expr.diff(x)
    return 3


def _product(left: Waves, right: Waves, x: sp.Symbol) -> Waves:
    pairs = []
    for (a, c), (b, d) in ((p, q) for p in left.items() for q in right.items()):
        exponent, factor = a.exponent + b.exponent, c * d
        if a.exponent != 0 and b.exponent != 0 and short(sp.expand(exponent.diff(x))) == 0:
            exponent, factor = sp.S.Zero, factor * sp.exp(exponent.xreplace({x: sp.S.Zero}))
        plain = Wave(a.power + b.power, exponent, a.angle + b.angle, a.is_sine != b.is_sine)
        if a.angle == 0 or b.angle == 0:
            pairs.append((plain, factor))
            continue
        for sign in (1, -1):
            weight = -sign if a.is_sine and b.is_sine else sign if b.is_sine else 1
            wave, own = plain._replace(angle=a.angle + sign * b.angle), factor * weight / 2
            if short(wave.angle.diff(x)) == 0:
                own *= swing(wave, {x: sp.S.Zero})
                wave = wave._replace(angle=sp.S.Zero, is_sine=False)
            pairs.append((wave, own))
    return _added(pairs)


def swing(wave: Wave, place: dict[sp.Symbol, sp.Expr]) -> sp.Expr:
    """The sine or the cosine at a place. SymPy sees a multiple of pi only if the angle is multiplied out."""
    angle = sp.expand_mul(short(wave.angle.xreplace(place), always=True))
    return sp.sin(angle) if wave.is_sine else sp.cos(angle)


def as_exponentials(wave: Wave) -> Waves:
    if wave.angle == 0:
        return {wave: sp.S.One}
    return {
        Wave(wave.power, wave.exponent + sign * sp.I * wave.angle): (-sign * sp.I if wave.is_sine else 1)
        * sp.S.Half
        for sign in (1, -1)
    }
