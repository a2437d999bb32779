"""Prints exact numbers as floats, without changing what the formula says.

SymPy computes with floats as soon as they meet. So whatever can be added or joined is so first, exactly, and
where terms still nearly cancel, more digits are shown.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import pairwise

import sympy as sp

from ..budget import Budget, GaveUp, allowances
from ..field.ball import POSITIVE_POINTS, value_at

_LEAST_DIGITS, _MOST_DIGITS = 6, 40
_SPARE_DIGITS = 1  # how many may cancel before more are shown
_WORKING_DIGITS = 2 * _MOST_DIGITS
_WAVES = (sp.exp, sp.sin, sp.cos, sp.tan, sp.sinh, sp.cosh, sp.tanh)
_KEPT = (sp.Derivative, sp.RootSum)  # SymPy cannot build these with floats.


def rounded(exprs: Sequence[sp.Basic]) -> tuple[list[sp.Basic], int]:
    """The expressions with floats for their numbers, and how many digits those have."""
    joined, lost = [_joined(expr) for expr in exprs], 0.0
    budget = Budget()
    with suppress(GaveUp), budget.allowance(allowances.SIDE_REMARK):
        for loss in (loss for expr in joined for loss in _losses(expr, budget)):
            lost = max(lost, loss)
    digits = min(_MOST_DIGITS, _LEAST_DIGITS + max(0, math.ceil(lost) - _SPARE_DIGITS))
    floats = [_with_floats(expr, digits) for expr in joined]
    return [new if new.has(sp.Float) else old for old, new in zip(exprs, floats, strict=True)], digits


def _is_number(node: sp.Basic) -> bool:
    return isinstance(node, sp.Expr) and bool(node.is_number) and not node.has(sp.Integral)


def _split(term: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """The numerical factor of a product, and the rest."""
    numbers, others = sp.sift(sp.Mul.make_args(term), _is_number, binary=True)
    return sp.Mul(*numbers), sp.Mul(*others)


def _terms(expr: sp.Expr, factor: sp.Expr = sp.S.One) -> Iterator[tuple[sp.Expr, sp.Expr]]:
    """Each term as a number and a rest. A number times a sum is multiplied out, as a float would be."""
    for term in sp.Add.make_args(expr):
        number, rest = _split(term)
        if rest.is_Add:
            yield from _terms(rest, factor * number)
        else:
            yield factor * number, rest


def _joined(node: sp.Basic) -> sp.Basic:
    """`node` with one exponential in each product, and one numerical factor for like terms."""
    if not node.args or isinstance(node, _KEPT) or _is_number(node):
        return node
    if node.is_Mul:
        exponentials, others = sp.sift(
            node.args, lambda a: isinstance(a, sp.exp) and not a.is_number, binary=True
        )
        if len(exponentials) > 1:
            return sp.Mul(*map(_joined, others), sp.exp(_joined(sp.Add(*(e.exp for e in exponentials)))))
    node = node.func(*map(_joined, node.args))
    if not node.is_Add:
        return node
    sums: dict[sp.Expr, list[sp.Expr]] = defaultdict(list)
    for number, rest in _terms(node):
        sums[rest].append(number)
    return sp.Add(*(sp.Add(*numbers) * rest for rest, numbers in sums.items()))


def _losses(expr: sp.Basic, budget: Budget) -> Iterator[float]:
    """How many digits are lost at each place where that can happen."""
    # Near a resonance an amplitude is divided by a small sine, whose angle then needs more digits.
    for wave in (w for w in expr.atoms(sp.sin, sp.cos) if _is_number(w)):
        if (value := value_at(wave, 0, budget)) is not None and 0 < abs(value) < 1e-2:
            yield -math.log10(float(abs(value)))
    waiting, numbers = [expr], set()
    while waiting:
        node = waiting.pop()
        if isinstance(node, _KEPT) or _is_number(node):
            continue
        waiting += node.args
        if node.is_Add:
            yield from _cancellations(node, budget)
        # What stands in an exponent or an argument decides the long run, in which close numbers drift apart.
        inner = node.args[1:] if node.is_Pow else node.args if isinstance(node, sp.Function) else ()
        for argument in (own for arg in inner for own in (arg if isinstance(arg, sp.Tuple) else [arg])):
            for number, rest in _terms(argument) if isinstance(argument, sp.Expr) else ():
                sizes = [abs(part) for part in _parts(number) if part]
                numbers.update(sizes)
                if rest == 1 and isinstance(node, _WAVES):
                    yield from (float(sp.log(size, 10).evalf(5)) for size in sizes)
    for low, high in pairwise(sorted(numbers)):
        if 10 ** -(_MOST_DIGITS + _LEAST_DIGITS) < (gap := (high - low) / high) < 1e-2:
            yield -math.log10(gap) - 1


def _cancellations(total: sp.Expr, budget: Budget) -> Iterator[float]:
    """Terms can cancel only if they have the same factors that occur nowhere else, such as free constants."""
    inner = {
        s
        for term in total.args
        for factor in sp.Mul.make_args(term)
        if factor.args
        for s in factor.free_symbols
    }
    groups = sp.sift(total.args, lambda term: frozenset(term.free_symbols - inner))
    for terms in (terms for terms in groups.values() if len(terms) > 1):
        losses = []
        for point in POSITIVE_POINTS:
            values = [value for term in terms if (value := value_at(term, point, budget)) is not None]
            if len(values) == len(terms) and not (whole := sum(values[1:], values[0])).contains(0):
                losses.append(
                    max(float((abs(value) / abs(whole)).upper().log()) for value in values if value != 0)
                )
        # A loss of one digit at one point may be a zero of the function, and means nothing.
        yield max(min(losses), max(losses) - math.log(10)) / math.log(10) if losses else 0


def _parts(number: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """The real and the imaginary part. One that is only the noise of the other is zero."""
    parts = number.evalf(_WORKING_DIGITS, maxn=20 * _WORKING_DIGITS).as_real_imag()
    if not all(part.is_Number and part.is_finite for part in parts):
        return sp.S.Zero, sp.S.Zero
    noise = max(map(abs, parts)) / 10 ** (_WORKING_DIGITS - 10)
    real, imaginary = (part if abs(part) > noise else sp.S.Zero for part in parts)
    return real, imaginary


def _with_floats(node: sp.Basic, digits: int) -> sp.Basic:
    """Small integers stay, and so do the exponents of simple roots."""
    if isinstance(node, _KEPT):
        return node
    if _is_number(node):
        if (
            node in (sp.I, -sp.I, sp.pi)
            or (node.is_Integer and abs(node) < 10**digits)
            or not any(parts := _parts(node))
        ):
            return node
        return parts[0].evalf(digits) + sp.I * parts[1].evalf(digits)
    if isinstance(node, sp.Heaviside):
        return sp.Heaviside(_with_floats(node.args[0], digits), *node.args[1:])
    if node.is_Pow and node.exp.is_Rational and node.exp.q <= 4:
        return _with_floats(node.base, digits) ** node.exp
    args = node.args
    if node.is_Add or node.is_Mul:
        numbers, others = sp.sift(args, _is_number, binary=True)
        args = (node.func(*numbers), *others) if numbers else args
    changed = tuple(_with_floats(arg, digits) for arg in args)
    return node if changed == args else node.func(*changed)
