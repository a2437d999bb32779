"""What shows an expression to be complex. Anything else counts as real beside a complex variable."""

from __future__ import annotations

from functools import lru_cache

import sympy as sp
from sympy.core.function import AppliedUndef

from ..budget import Budget
from ..field.ball import value_at
from ..reading.stand_ins import is_coordinate

# Functions that are complex for real arguments, each with its conjugate.
MIRRORED = {sp.hankel1: sp.hankel2, sp.hankel2: sp.hankel1, sp.hn1: sp.hn2, sp.hn2: sp.hn1}
MIRRORED |= {sp.Ynm: lambda n, m, theta, phi: sp.Ynm(n, m, theta, -phi)}


def _is_complex(number: sp.Expr) -> bool:
    value = value_at(number, 0, Budget()) if number.is_real is None and not number.is_Pow else None
    return not number.is_real if value is None else not value.imag.contains(0)


def is_declared_complex(node: sp.Basic) -> bool:
    is_named = is_coordinate(node) or isinstance(node, AppliedUndef)
    return is_named and bool(node.is_real is False or (node.is_complex and not node.is_real))


def is_on_cut(node: sp.Basic) -> bool:
    """Whether `node` is a root or a logarithm of something that is negative for all real values."""
    has_cut = isinstance(node, sp.log) or (node.is_Pow and not node.exp.is_integer)
    return bool(has_cut and _is_negative(node.args[0]))


@lru_cache(maxsize=1024)
def _is_negative(expr: sp.Expr) -> bool:
    if expr.is_extended_negative is not None or expr.is_Atom or not expr.could_extract_minus_sign():
        return bool(expr.is_extended_negative)
    loose = (s for s in expr.atoms(sp.Symbol) if s.is_real is None and not is_declared_complex(s))
    return not expr.has(sp.Integral) and bool(
        expr.xreplace({s: sp.Dummy(real=True) for s in loose}).is_negative
    )


def has_complex_part(expr: sp.Basic) -> bool:
    """Whether a number or a declaration in `expr` is complex."""
    return any(
        is_declared_complex(node)
        or node is sp.I
        or is_on_cut(node)
        or node.func in MIRRORED
        or (isinstance(node, sp.Pow | sp.Function | sp.CRootOf) and node.is_number and _is_complex(node))
        for node in sp.preorder_traversal(expr)
    )


def moduli_in(expr: sp.Basic) -> list[sp.Expr]:
    """The absolute values and signs, with the roots that stand for one, as sqrt(x**2) does."""

    def is_root_of_square(power: sp.Pow) -> bool:
        is_even_root = power.exp.is_Rational and power.exp.q % 2 == 0
        return is_even_root and any(f.is_Pow and f.exp.is_even for f in sp.Mul.make_args(power.base))

    return sorted([*expr.atoms(sp.Abs, sp.sign), *filter(is_root_of_square, expr.atoms(sp.Pow))], key=str)
