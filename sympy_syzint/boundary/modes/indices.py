"""The indices at which the formula for a general mode fails, as it does at a resonance."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product

import sympy as sp

from ...line.breaks import real_and_imaginary
from ...line.order import is_number
from ..box import Unsolved
from ..factoring import short
from ..work import Index, Proviso, Work

_MAX_POINTS = 600  # of the lattice of indices
_MAX_SHOWN = 6  # modes that stand apart only so that they are real
_NO_END = "it is not known which modes are in resonance"

Point = dict[sp.Symbol, sp.Expr]


def special_indices(work: Work, index: Index, since: int) -> list[sp.Expr]:
    """The values that must stand apart, by the provisos from the position `since` on.

    A proviso that also holds the index of a sum further out is left to that one.
    """
    pending, found = dict.fromkeys(work.provisos[since:]), list[sp.Expr]()
    del work.provisos[since:]
    for proviso in pending:
        held = work.indices_in(proviso.divisor or sp.S.One, *proviso.enough)
        if any(not own.symbol.is_integer for own in held):
            # A single wave number does not matter to an integral, unless the integrand has a pole there.
            if not proviso.is_removable and not _holds_everywhere(work, proviso):
                raise Unsolved("the problem has waves that the data does not fix")
        elif any(own in work.active for own in held):
            work.provisos.append(proviso)
        elif index in held:
            found += _failures(work, proviso, index, held)
    return list(dict.fromkeys(found))


def _holds_everywhere(work: Work, proviso: Proviso) -> bool:
    if proviso.enough or proviso.divisor is None:
        return all(work.sign(e) == 1 for e in proviso.enough)
    return any(work.sign(part) for part in real_and_imaginary(sp.expand(proviso.divisor)))


def _failures(work: Work, proviso: Proviso, index: Index, held: Sequence[Index]) -> Iterator[sp.Expr]:
    divisor, enough, _ = proviso
    if enough and all(work.sign(e) == 1 for e in enough):
        return
    if enough and _is_numeric(enough, held):
        yield from _by_search(work, divisor, enough, index, held)
    elif divisor is None:
        raise Unsolved("it depends on the parameters whether all modes decay; give them values")
    else:
        if not all(is_bounded_below(work, e) for e in enough):
            raise Unsolved(_NO_END)
        for factor in sp.Mul.make_args(short(divisor, always=True)):
            base, exponent = factor.args if factor.is_Pow else (factor, sp.S.One)
            if not exponent.is_negative and not isinstance(base, sp.exp):
                yield from _zeros(work, base, index)


def _zeros(work: Work, factor: sp.Expr, index: Index) -> Iterator[sp.Expr]:
    n, held = index.symbol, work.indices_in(factor)
    if not held:
        work.divide(factor)
    elif work.order.known(factor):
        return
    elif held == [index] and index.stand_in is None and factor.is_polynomial(n) and sp.degree(factor, n) == 1:
        place = short(-factor.xreplace({n: sp.S.Zero}) / factor.diff(n))
        work.divide(factor.diff(n))
        if place.is_integer or (is_number(place) and work.is_zero(place - (place := sp.re(place).round()))):
            yield from [place] * (work.chosen(place - sp.S.Half, 1) > 0)
        elif not place.is_number and work.order.known(place) != -1 and not place.has(sp.I):
            work.for_all.append(factor)
    elif _is_numeric([factor], held) and (root := _square_root_in(work, factor)) is not None:
        # Where it vanishes, so does its product with the other sign of the root.
        norm = short(sp.expand(factor * factor.xreplace({root: -root})), always=True)
        if norm == 0 or norm.has(root):
            raise Unsolved(_NO_END)
        yield from _failures(work, Proviso(norm), index, held)
    elif _is_numeric([factor], held):
        size = sp.expand(factor * factor.xreplace({sp.I: -sp.I})) if factor.has(sp.I) else factor
        enough = size if is_bounded_below(work, size) else -size
        yield from _by_search(work, factor, (enough,), index, held, shown=0)
    else:
        work.for_all.append(factor)


def _square_root_in(work: Work, expr: sp.Expr) -> sp.Expr | None:
    roots = (p for p in expr.atoms(sp.Pow) if p.exp == sp.S.Half and work.indices_in(p))
    return min(roots, key=str, default=None)


def _is_numeric(exprs: Sequence[sp.Expr], held: Sequence[Index]) -> bool:
    ours = {s for index in held for s in (index.symbol, index.stand_in)}
    whole = sp.Tuple(*exprs, *(index.root for index in held))
    return whole.free_symbols <= ours and not whole.has(sp.core.function.AppliedUndef)


def _by_search(
    work: Work,
    divisor: sp.Expr | None,
    enough: Sequence[sp.Expr],
    index: Index,
    held: Sequence[Index],
    shown: int = _MAX_SHOWN,
) -> Iterator[sp.Expr]:
    points = list(_doubtful_points(work, enough, held))
    is_plain = len(held) == 1 and index.stand_in is None
    if is_plain and (len(points) <= shown or divisor is None):
        yield from (point[index.symbol] for point in points)
        return
    for point in points:
        if divisor is None:
            raise Unsolved("a mode does not decay, and a condition of radiation is out of scope")
        there = divisor.xreplace(point)
        if not is_number(there):
            work.for_all.append(divisor)
        elif any(own.stand_in for own in held):
            rough = {s: value * (1 + sp.Rational(1, 10**4)) for s, value in point.items() if s.is_Dummy}
            if abs(there.evalf()) < 1e-4 * abs(divisor.xreplace(point | rough).evalf()):
                raise Unsolved("a mode is in resonance, or very close to it")
        elif work.is_zero(there):
            yield point[index.symbol]


def _doubtful_points(work: Work, enough: Sequence[sp.Expr], held: Sequence[Index]) -> Iterator[Point]:
    """All values of the indices at which something is not positive. Eigenvalues rise with each index."""
    quantities = [s for own in held for s in (own.symbol, own.stand_in) if s is not None]
    products = [sp.Mul(*sp.fraction(sp.together(e))) for e in enough]
    if not all(e.is_polynomial(*quantities) for e in products):
        raise Unsolved(_NO_END)
    if not all(is_bounded_below(work, e) for e in products):
        raise Unsolved("the problem is ill-posed, since its modes come ever closer to a resonance")
    # The few negative eigenvalues are all tried, and only the others rise.
    rising = [s for own in held if own.last == sp.oo for s in (own.symbol, own.stand_in) if s is not None]
    waiting = list(product(*([1] if own.last == sp.oo else range(1, own.last + 1) for own in held)))
    rough = [sp.expand(e).evalf(30) for e in products]
    for numbers in waiting:
        work.budget.spend(10_000)
        if len(waiting) > _MAX_POINTS:
            raise Unsolved(_NO_END)
        point: Point = {own.symbol: sp.Integer(k) for own, k in zip(held, numbers, strict=True)}
        for own in reversed(held):
            if own.stand_in is not None:
                point[own.stand_in] = sp.Rational(own.root.xreplace(point).evalf(10))
        moved = {q: point[q].evalf(30) + (q if q in rising else 0) for q in quantities}
        polys = (sp.Poly(e.xreplace(moved), *quantities) for e in rough)
        if all(min(poly.coeffs()) > 0 and poly.coeff_monomial(1) > 1e-12 for poly in polys):
            continue
        yield point
        for k, own in enumerate(held):
            further = (*numbers[:k], numbers[k] + 1, *numbers[k + 1 :])
            waiting += [further] * bool(further not in waiting and own.last == sp.oo)


def is_bounded_below(work: Work, expr: sp.Expr) -> bool:
    """Whether a real expression stays above some bound as the indices grow. Signs may be assumed."""
    growing = [own for own in work.indices_in(expr) if own.last == sp.oo]
    quantities = [s for own in growing for s in (own.symbol, own.stand_in) if s is not None and expr.has(s)]
    if not quantities:
        return True
    top, bottom = sp.fraction(sp.together(expr))
    if not sp.Tuple(top, bottom).atoms(sp.Pow) <= {
        p for p in sp.Tuple(top, bottom).atoms(sp.Pow) if p.exp.is_Integer or not p.has(*quantities)
    }:
        return work.sign(expr) in (0, 1)
    if not (top.is_polynomial(*quantities) and bottom.is_polynomial(*quantities)):
        return work.sign(expr) in (0, 1)
    if all(sp.degree(top, q) <= sp.degree(bottom, q) for q in quantities):
        return True
    terms = sp.Poly(top * bottom, *quantities).terms()
    highest = (c for m, c in terms if not any(o != m and all(map(int.__ge__, o, m)) for o, _ in terms))
    return all(work.chosen(c, 1) > 0 for c in highest)
