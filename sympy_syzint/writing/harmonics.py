"""Polynomials in sines and cosines as sums of waves, whose angles are combinations of the generators' angles.

The field expands cos(x - y) and exp(I*x). This is the way back.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import sympy as sp

from ..field.differential import Field, Frac, Generator
from ..field.ring import Poly

Multiples = tuple[int, ...]  # of each generator's angle
Spectrum = dict[Multiples, tuple[Frac, Frac]]  # the factor a + i*b of exp(i*angle), with a formal i


class Wave(NamedTuple):
    """`factor` times `function` of `angle`, where the function `exp` stands for exp(I*angle)."""

    factor: Frac
    function: sp.FunctionClass
    angle: Frac


def spectrum(field: Field, poly: Poly, sines: Sequence[Generator]) -> Spectrum:
    indices = [g.index for sine in sines for g in (sine, field.cosine(sine))]
    total: Spectrum = {}
    for exponents, part in field.split(poly, indices).items():
        own: Spectrum = {(0,) * len(sines): (field.lift(part), field.ZERO)}
        for position, count in enumerate(exponents):
            for _ in range(count):
                field.budget.spend(100 * len(own))
                own = _times_wave(own, position // 2, is_sine=position % 2 == 0)
        for multiples, pair in own.items():
            _add(total, multiples, *pair)
    return {multiples: pair for multiples, pair in total.items() if any(pair)}


def _add(total: Spectrum, multiples: Multiples, a: Frac, b: Frac) -> None:
    old = total.get(multiples)
    total[multiples] = (a, b) if old is None else (old[0] + a, old[1] + b)


def _times_wave(terms: Spectrum, position: int, *, is_sine: bool) -> Spectrum:
    result: Spectrum = {}
    for multiples, (a, b) in terms.items():
        for step in (1, -1):
            moved = tuple(k + step * (i == position) for i, k in enumerate(multiples))
            _add(result, moved, *((b * step / 2, -a * step / 2) if is_sine else (a / 2, b / 2)))
    return result


def waves(
    field: Field, terms: Spectrum, sines: Sequence[Generator], *, exponentials: bool = True
) -> Iterator[Wave]:
    """Cosines and sines. With the imaginary unit at hand, `exponentials` stand for pairs that make one."""
    unit = field.named[sp.I].value if exponentials and sp.I in field.named else None
    for multiples, (a, b) in terms.items():
        angle = sum((g.argument * k for g, k in zip(sines, multiples, strict=True) if g.argument), field.ZERO)
        if not any(multiples):
            yield Wave(a, sp.cos, angle)
        elif multiples > tuple(-k for k in multiples):
            up, down = (a + b * unit, a - b * unit) if unit is not None else (field.ONE, field.ONE)
            if up and down:
                yield from (Wave(c * 2, f, angle) for c, f in ((a, sp.cos), (-b, sp.sin)) if c)
            else:
                yield Wave(up or down, sp.exp, angle if up else -angle)


def cancelled(value: Frac, sines: Sequence[Generator]) -> tuple[Spectrum, Spectrum] | None:
    """The numerator and the denominator, if they have a common factor as polynomials in exp(i*angle).

    The normal form hides such a factor, since it has no cosine in a denominator.
    """
    field = value.field
    spectra = [spectrum(field, poly, sines) for poly in (value.num, value.den)]
    # Each must be even or odd in the angles, so that it is a real polynomial or i times one.
    parts = [{int(not a) if not (a and b) else -1 for a, b in own.values()} for own in spectra]
    if any(own not in ({0}, {1}) for own in parts):
        return None
    quotient = field.ONE
    for own, (part,), sign in zip(spectra, parts, (1, -1), strict=True):
        total = field.ZERO
        for multiples, pair in own.items():
            term = pair[part]
            for sine, k in zip(sines, multiples, strict=True):
                term *= sine.value**k  # Here the generator stands for the exponential.
            total += term
        quotient *= total**sign
    split = [field.split(poly, [g.index for g in sines]) for poly in (quotient.num, quotient.den)]
    spans = [min(own) + max(own) for own in zip(*split[1], strict=True)]
    if any(span % 2 for span in spans) or len(split[1]) >= len(spectra[1]):
        return None  # Half angles would be needed, or nothing has cancelled.
    top, bottom = (
        {
            tuple(k - span // 2 for k, span in zip(e, spans, strict=True)): field.lift(c)
            for e, c in own.items()
        }
        for own in split
    )
    # What was cancelled is even or odd too, and the denominator shows which.
    is_odd = bottom[max(bottom)] != bottom.get(tuple(-k for k in max(bottom)), field.ZERO)
    turns = is_odd + min(parts[0]) - min(parts[1])  # the power of i that the numerator keeps
    below = {k: (field.ZERO, c) if is_odd else (c, field.ZERO) for k, c in bottom.items()}
    sign = -1 if turns % 4 > 1 else 1
    above = {k: (field.ZERO, c * sign) if turns % 2 else (c * sign, field.ZERO) for k, c in top.items()}
    return (above, below) if all(map(_is_real, (above, below))) else None


def _is_real(terms: Spectrum) -> bool:
    return all(terms.get(tuple(-k for k in multiples)) == (a, -b) for multiples, (a, b) in terms.items())
