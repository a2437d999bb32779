"""Short forms of the coefficients of modes, in which each function counts as one symbol.

The field would relate those functions to each other and rewrite them, which costs more and is not wanted.
"""

from __future__ import annotations

from functools import lru_cache

import sympy as sp
from flint import fmpz_mpoly, fmpz_mpoly_ctx

from ..field.ring import factored
from ..shortcuts import CANONICAL

_MAX_TERMS, _MAX_POWER = 1500, 40  # Beyond these the expression stays as it is.
Quotient = tuple[fmpz_mpoly, fmpz_mpoly]


class _TooLong(Exception):
    pass


@lru_cache(maxsize=4096)
def short(expr: sp.Expr, *, always: bool = False) -> sp.Expr:
    """`expr` as a product of its factors. Unless `always`, only if that is hardly longer."""
    if not _is_arithmetic(expr):
        return expr
    parts: dict[sp.Expr, None] = {}
    size = _gather(expr, parts)
    leaves = sorted(parts, key=lambda leaf: (leaf.is_number, CANONICAL(leaf)))
    ring = fmpz_mpoly_ctx.get(("p", len(leaves) + 1), "lex")
    try:
        top, bottom = _quotient(expr, dict(zip(leaves, ring.gens(), strict=False)), ring.constant(1))
    except _TooLong:
        return expr
    if top.is_zero():
        return sp.S.Zero
    (upper, above), (lower, below) = factored(top), factored(bottom)
    factors = [*above, *((p, -k) for p, k in below)]
    if not always and sum(1 + sum(map(bool, m)) for p, _ in factors for m in p.monoms()) > 1.3 * size + 4:
        return expr

    def written(p: fmpz_mpoly) -> sp.Expr:
        terms = (
            (int(c), (leaf ** int(k) for leaf, k in zip(leaves, m, strict=False) if k)) for m, c in p.terms()
        )
        return sp.Add(*(_with_one_exponential(sp.Mul(c, *powers)) for c, powers in terms))

    number, rest = sp.Rational(int(upper), int(lower)), sp.Mul(*(written(p) ** k for p, k in factors))
    return sp.Mul(number, rest, evaluate=False) if rest.is_Add and abs(number) != 1 else number * rest


def _is_arithmetic(node: sp.Expr) -> bool:
    return bool(
        node.is_Add or node.is_Mul or (node.is_Pow and node.exp.is_Integer and abs(node.exp) <= _MAX_POWER)
    )


def _leaf(node: sp.Expr) -> tuple[int, sp.Expr]:
    """(-1)**(n + 1) is the negative of (-1)**n."""
    if node.is_Pow and node.base == -1 and node.exp.is_Add and (k := node.exp.as_coeff_Add()[0]).is_Integer:
        return (-1) ** int(k % 2), sp.S.NegativeOne ** (node.exp - k)
    return 1, node


def _gather(node: sp.Expr, leaves: dict[sp.Expr, None]) -> int:
    """Note the parts that count as symbols, and give how often those and numbers occur."""
    if _is_arithmetic(node):
        return sum(_gather(arg, leaves) for arg in (node.args[:1] if node.is_Pow else node.args))
    if not node.is_Rational:
        leaves[_leaf(node)[1]] = None
    return 1


def _quotient(node: sp.Expr, symbols: dict[sp.Expr, fmpz_mpoly], one: fmpz_mpoly) -> Quotient:
    if node.is_Rational:
        return one * node.p, one * node.q
    if not _is_arithmetic(node):
        sign, leaf = _leaf(node)
        return symbols[leaf] * sign, one
    top, bottom = _quotient(node.args[0], symbols, one)
    if node.is_Pow:
        count = abs(int(node.exp))
        if max(len(top), len(bottom)) ** min(count, 3) > _MAX_TERMS or top.is_zero():
            raise _TooLong
        return (top**count, bottom**count) if node.exp > 0 else (bottom**count, top**count)
    for a, b in (_quotient(arg, symbols, one) for arg in node.args[1:]):
        if max(len(top), len(bottom)) * max(len(a), len(b)) > 20 * _MAX_TERMS:
            raise _TooLong
        top, bottom = top * b + a * bottom if node.is_Add else top * a, bottom * b
        common = top.gcd(bottom)
        top, bottom = top / common, bottom / common
        if len(top) + len(bottom) > _MAX_TERMS:
            raise _TooLong
    return top, bottom


def _with_one_exponential(product: sp.Expr) -> sp.Expr:
    """Only numbers are joined, since an exponential with a symbol may be a factor of the whole."""
    own = [f for f in sp.Mul.make_args(product) if f.is_number and f.as_base_exp()[0] is sp.E]
    if len(own) < 2:
        return product
    return product / sp.Mul(*own) * sp.exp(sp.Add(*(f.as_base_exp()[1] for f in own)))
