"""The Wronskians of the standard solutions of the special functions' equations, by Abel's formula.

The constants are those of chapters 9, 10, 13 and 15 of the NIST Digital Library of Mathematical Functions.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import combinations

import sympy as sp

from ..field.differential import Field, Frac
from ..field.traits import Kind
from ..forms.linalg import determinant

_MAX_ORDER = 5
_PARTNERS = {sp.besselj: sp.bessely, sp.besseli: sp.besselk, sp.airyai: sp.airybi}


def abel_identity(field: Field, expr: sp.Expr, read: Callable[[Field, sp.Expr], Frac]) -> Frac | None:
    """A Wronskian with `expr` minus its closed form, if the field has the other functions too."""
    z = sp.Dummy("z")
    argument = expr.argument if isinstance(expr, sp.hyper) else expr.args[-1]
    present = [g.expr for g in field.of_kind(Kind.SPECIAL) if g.expr != expr]

    def has_kin(f: sp.Expr) -> bool:
        return any(e.func is f.func and not read(field, e.args[-1] - f.args[-1]) for e in present)

    for functions, factors, wronskian in _systems(expr, z):
        if len(functions) <= _MAX_ORDER and all(has_kin(f.xreplace({z: argument})) for f in functions[1:]):
            # Each function stands for z**factor times itself, and the rows are its derivatives by z*d/dz.
            rows = [list(functions)]
            while len(rows) < len(functions):
                rows.append([z * f.diff(z) + b * f for f, b in zip(rows[-1], factors, strict=True)])
            entries = [[read(field, f.xreplace({z: argument})) for f in row] for row in rows]
            return determinant(entries) - read(field, wronskian.xreplace({z: argument}))
    return None


def _systems(expr: sp.Expr, z: sp.Dummy) -> Iterator[tuple[list[sp.Expr], list[sp.Expr], sp.Expr]]:
    """Fundamental systems with `expr` first: the functions, their powers of z, and z times the Wronskian."""
    none = [sp.S.Zero, sp.S.Zero]
    if expr.func in _PARTNERS:
        pair = [function(*expr.args[:-1], z) for function in (expr.func, _PARTNERS[expr.func])]
        yield (
            pair,
            none,
            {sp.besselj: 2 / sp.pi, sp.besseli: sp.S.NegativeOne, sp.airyai: z / sp.pi}[expr.func],
        )
    if not isinstance(expr, sp.hyper) or len(expr.ap) > len(expr.bq) + 1:
        return
    upper, lower, own = list(expr.ap), list(expr.bq), sp.hyper(expr.ap, expr.bq, z)
    growth = {0: sp.exp(z), 1: (1 - z) ** (sum(lower) - len(lower) - sum(upper))}.get(
        len(upper) - len(lower), sp.S.One
    )
    exponents = [sp.S.Zero, *(1 - b for b in lower)]
    if not any((a - b).is_Integer for a, b in combinations(exponents, 2)):
        series = [
            sp.hyper([a + e for a in upper], [1 + e - other for other in exponents if other != e], z)
            for e in exponents
        ]
        yield series, exponents, sp.Mul(*(b - a for a, b in combinations(exponents, 2))) * growth
    elif len(lower) == 1 and len(upper) == 2:
        c, other = lower[0], sum(upper) - lower[0] + 1
        size = sp.gamma(c) * sp.gamma(other) / (sp.gamma(upper[0]) * sp.gamma(upper[1]))
        yield [own, sp.hyper(upper, [other], 1 - z)], none, -size * z ** (1 - c) * growth
    elif len(lower) == 1 and len(upper) == 1:
        (a,), (c,) = upper, lower
        size = sp.gamma(c) * sp.gamma(a - c + 1)
        yield [own, sp.meijerg([1 - a], [], [0, 1 - c], [], z)], none, -size * z ** (1 - c) * growth
