"""ODEs with constant coefficients by the Laplace transform, in real form and with each division noted."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from math import factorial
from typing import NamedTuple

import sympy as sp

from ..line.breaks import real_and_imaginary
from .box import Box, Unsolved
from .factoring import short
from .modes.indices import is_bounded_below
from .terms import Wave, collected, waves_of
from .work import Proviso, Work

S = sp.Dummy("s")


class Factor(NamedTuple):
    """s - centre, or (s - centre)**2 + square."""

    centre: sp.Expr
    square: sp.Expr | None = None

    def polynomial(self) -> sp.Expr:
        return S - self.centre if self.square is None else (S - self.centre) ** 2 + self.square


Factors = Mapping[Factor, int]


class Resolvent:
    """The inverse of the system's matrix, in which s stands for the derivative."""

    def __init__(self, work: Work, box: Box) -> None:
        self.work, self.size = work, box.size
        self.matrix = sp.zeros(box.size)
        for i, row in enumerate(box.on(None)):
            for key, c in row.terms.items():
                self.matrix[i, key.unknown] += c * S ** len(key.by)
        determinant = sp.expand(self.matrix.det(method="laplace"))
        if determinant == 0 or sp.degree(determinant, S) != sum(box.orders(next(iter(box.ranges)))):
            raise Unsolved("the equations cannot be solved for their highest derivatives")
        lead = short(sp.LC(determinant, S))
        work.divide(lead)
        self.numerators = (self.matrix.adjugate(method="laplace") if box.size > 1 else sp.eye(1)) / lead
        self.factors: dict[Factor, int] = {}
        self.polynomials = []
        for part in sp.Mul.make_args(short(determinant, always=True)):
            base, count = part.as_base_exp()
            if base.has(S):
                self.polynomials.append(
                    monic := [short(c / sp.LC(base, S)) for c in sp.Poly(base, S).all_coeffs()]
                )
                for factor in self._factors(monic):
                    self.factors[factor] = self.factors.get(factor, 0) + int(count)

    def _factors(self, monic: Sequence[sp.Expr]) -> list[Factor]:
        if len(monic) == 2:
            return [Factor(-monic[1])]
        if len(monic) == 3:
            return self._quadratic(-monic[1] / 2, short(monic[2] - monic[1] ** 2 / 4))
        centre = -monic[1] / (len(monic) - 1)
        moved = [
            short(c) for c in sp.Poly(sp.Poly(monic, S).as_expr().xreplace({S: S + centre}), S).all_coeffs()
        ]
        if len(monic) != 5 or moved[3] != 0:
            raise Unsolved("the frequencies of a mode are roots of a polynomial of too high a degree")
        gap = self.work.root(short(moved[2] ** 2 / 4 - moved[4]), any_sign=True)
        return [Factor(centre, moved[2] / 2 + sign * gap) for sign in (1, -1)]

    def _quadratic(self, centre: sp.Expr, square: sp.Expr) -> list[Factor]:
        work = self.work
        if work.is_zero(square):
            return [Factor(centre)] * 2
        is_real = not square.has(sp.I)
        if is_real and (
            work.order.known(square) == -1 or (work.indices_in(square) and not is_bounded_below(work, square))
        ):
            return [Factor(centre + sign * work.root(-square, any_sign=True)) for sign in (1, -1)]
        return [Factor(centre, square)]

    def is_well_posed(self) -> bool:
        """Whether the modes grow at a rate that has a bound as the indices do."""
        work = self.work
        for monic in self.polynomials:
            own = [c for c in monic[1:] if work.indices_in(c)]
            if len(monic) == 2:
                own = [real_and_imaginary(sp.expand(c))[0] for c in own]
            elif len(monic) > 3 and own:
                own = [e for f in self._factors(monic) for e in (-f.centre, f.square)]
            if not all(not c.has(sp.I) and is_bounded_below(work, c) for c in own):
                return False
        return True

    def inverse(
        self, top: sp.Expr, t: sp.Expr, source: Factors | None = None, *, is_steady: bool = False
    ) -> sp.Expr:
        """The function of `t` whose transform is `top` over the determinant and the `source`'s factors.

        If it `is_steady`, the free oscillations are left out, and some particular solution remains.
        """
        work, factors, own = self.work, dict(self.factors), dict(source or {})
        if (top := sp.expand(top)) == 0:
            return top
        if any(
            f.square is None
            and (f.centre.has(sp.I) or work.order.known(f.centre))
            and self._meets(f, (*factors, *own))
            for f in (*factors, *own)
        ):
            factors, own = self._split(factors), self._split(own)
        wanted = set()
        for factor, count in own.items():
            wanted.add(same := next((f for f in factors if self._is_same(f, factor)), factor))
            factors[same] = factors.get(same, 0) + count
        if not is_steady and sp.degree(top, S) >= sum(
            k * (1 if f.square is None else 2) for f, k in factors.items()
        ):
            raise Unsolved("the answer would hold a delta function")
        return sp.Add(*(self._residue(top, f, factors, t) for f in factors if f in wanted or not is_steady))

    def _meets(self, linear: Factor, factors: Sequence[Factor]) -> bool:
        at_root = (f.polynomial().xreplace({S: linear.centre}) for f in factors if f.square is not None)
        return any(self.work.is_zero(sp.expand(value)) for value in at_root)

    def _split(self, factors: Factors) -> dict[Factor, int]:
        found: dict[Factor, int] = {}
        for f, count in factors.items():
            gaps = (
                [0]
                if f.square is None
                else [k * sp.I * self.work.root(f.square, any_sign=True) for k in (1, -1)]
            )
            found |= {Factor(f.centre + gap): count for gap in gaps}
        return found

    def _is_same(self, a: Factor, b: Factor) -> bool:
        if (a.square is None) != (b.square is None):
            return False
        return self.work.is_zero(a.centre - b.centre) and (
            a.square is None or self.work.is_zero(a.square - b.square)
        )

    def _residue(self, top: sp.Expr, factor: Factor, factors: Factors, t: sp.Expr) -> sp.Expr:
        work, count, (centre, square) = self.work, factors[factor], factor
        others = [(f.polynomial(), k) for f, k in factors.items() if f != factor]
        if square is None:
            for other, _ in others:
                work.divide(short(sp.expand(other.xreplace({S: centre}))))
            whole = top / sp.Mul(*(other**k for other, k in others))
            slopes = (short(whole.diff(S, k).xreplace({S: centre})) / factorial(k) for k in range(count))
            powers = (c * t ** (count - 1 - k) / factorial(count - 1 - k) for k, c in enumerate(slopes))
            return sp.Add(*powers) * sp.exp(centre * t)
        # At a root of the factor, a polynomial is a + b*i*w. The parts are polynomials in w**2.
        w = sp.Dummy(positive=True)
        a, b = _parts(top, centre, w)
        for other, k in others:
            c, d = _parts(other, centre, w)
            norm = c**2 + d**2 * w**2 if d != 0 else c
            work.divide(short(sp.expand(norm).xreplace({w: sp.sqrt(square)})))
            for _ in range(k):
                a, b = ((a * c + b * d * w**2) / norm, (b * c - a * d) / norm) if d != 0 else (a / c, b / c)
        found = b * sp.cos(w * t) + a * sp.sin(w * t) / w
        for k in range(1, count):
            found = -found.diff(w) / (2 * k * w)
        if (
            work.indices_in(square)
            and square.free_symbols <= {s for i in work.indices for s in (i.symbol, i.stand_in)}
            and square.is_rational_function(*square.free_symbols)
            and not square.has(sp.I)
        ):
            work.provisos.append(Proviso(square, (square,)))
        else:
            work.divide(square)
        return found.xreplace({w: work.root(square, any_sign=True)}) * sp.exp(centre * t)

    def responses(
        self, source: sp.Expr, x: sp.Symbol
    ) -> tuple[list[tuple[sp.Expr, sp.Expr, Factors]], sp.Expr]:
        """For the waves in a source their coefficients and their transforms, and then the rest of it."""
        found, rest = [], sp.S.Zero
        for part, c in collected(source, [x]).items():
            waves = waves_of(part, x)
            if waves is None or any(wave.exponent.diff(x).has(x) for wave in waves):
                rest += c * part
            else:
                found += [
                    (c * d * own[0], *own[1:])
                    for wave, d in waves.items()
                    for own in self._transform(wave, x)
                ]
        return found, rest

    def _transform(self, wave: Wave, x: sp.Symbol) -> Iterator[tuple[sp.Expr, sp.Expr, Factors]]:
        zero = {x: sp.S.Zero}
        size, rate = sp.exp(wave.exponent.xreplace(zero)), short(wave.exponent.diff(x))
        if wave.angle == 0:
            yield size, sp.Integer(factorial(wave.power)), {Factor(rate): wave.power + 1}
            return
        speed, phase = short(wave.angle.diff(x)), wave.angle.xreplace(zero)
        factor = Factor(rate, speed**2)
        weights = (sp.sin(phase), sp.cos(phase)) if wave.is_sine else (sp.cos(phase), -sp.sin(phase))
        for weight, top in zip(weights, (S - rate, speed), strict=True):
            for k in range(1, wave.power + 1):
                top = k * top * factor.polynomial().diff(S) - top.diff(S) * factor.polynomial()
            if weight != 0:
                yield size * weight, top, {factor: wave.power + 1}


def _parts(polynomial: sp.Expr, centre: sp.Expr, w: sp.Symbol) -> tuple[sp.Expr, sp.Expr]:
    a, b = sp.S.Zero, sp.S.Zero
    for c in sp.Poly(polynomial, S).all_coeffs():
        a, b = a * centre - b * w**2 + c, a + b * centre
    return sp.expand(a), sp.expand(b)
