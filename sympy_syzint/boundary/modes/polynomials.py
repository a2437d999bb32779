"""Sturm-Liouville problems with two singular ends, whose eigenfunctions hold orthogonal polynomials."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import sympy as sp

from ...expressions.restriction import at_point
from ...reading.domain import Range
from ..factoring import short
from ..integrals import gaussian_mean
from ..separation import Separation
from ..terms import Wave, joined, waves_of
from .expansion import Family, Series
from .normal_form import Conditions, NormalForm
from .spectrum import Eigenfunction, by_parts, modes_by, singles_of

_MAX_DEGREE = 12  # of data that is recognised as a finite sum


def jacobi_family(form: NormalForm, separation: Separation, conditions: Conditions) -> Family | None:
    """The potential has an inverse square at each end, as for the polar angle on a sphere."""
    work, x, ends = form.work, form.x, form.ends
    if not all(map(form.is_singular, ends)) or any(end.is_infinite for end in ends):
        return None
    xi = work.primitive(form.speed, x)
    start, stop = (form.limit(xi, end) for end in ends)
    if start is None or stop is None:
        return None
    unit = sp.pi / short(stop - start)
    z = sp.cos(sp.expand(short(unit * (xi - start))))
    if z.could_extract_minus_sign():
        z, ends = -z, ends[::-1]
    # Times 1 - z**2 the potential must be a quadratic in z.
    quadratic = form.Q * (1 - z**2) / unit**2
    linear = work.algebra.shortest(quadratic.diff(x) / z.diff(x))
    if (curvature := work.constant(linear.diff(x) / z.diff(x) / 2, x)) is None:
        return None
    slope = work.constant(linear - 2 * curvature * z, x)
    level = None if slope is None else work.constant(quadratic - slope * z - curvature * z**2, x)
    if slope is None or level is None:
        return None
    squares = [short(level + curvature + sign * slope + sp.Rational(1, 4)) for sign in (1, -1)]
    if any(square != 0 and work.chosen(square, 1) < 0 for square in squares):
        return None
    a, b = (work.root(square) if square != 0 else square for square in squares)
    rate = form.rate + z.diff(x) * ((2 * b + 1) / (1 + z) - (2 * a + 1) / (1 - z)) / 4
    h = work.with_rate(work.algebra.shortest(rate), x)
    has_green = True
    for end, power, distance in zip(ends, (a, b), (1 - z, 1 + z), strict=True):
        side = 1 if end == form.ends[0] else -1
        local = side * (x - end)
        size = form.limit(short((x - end) * distance.diff(x) / distance), end)
        other = h * (sp.log(local) if power == 0 else local ** -(power * size))
        has_green &= form.require_choice(end, h * (1 + distance), other, conditions)
    density = work.with_rate(form.P, x)
    middle = {x: (ends[0] + ends[1]) / 2}
    scale = at_point(density * form.W * h**2 / ((1 - z) ** a * (1 + z) ** b * z.diff(x)), middle)
    scale = work.algebra.shortest(scale) * (-1 if ends == form.ends else 1)

    def eigenvalue(n: sp.Expr) -> sp.Expr:
        return short(unit**2 * ((n + (a + b + 1) / 2) ** 2 - curvature), always=True)

    def make(n: sp.Expr) -> Eigenfunction:
        if a != b:
            polynomial = sp.jacobi(n, a, b, z)
            norm = 2 ** (a + b + 1) * sp.gamma(n + a + 1) * sp.gamma(n + b + 1) / sp.gamma(n + a + b + 1)
        else:
            polynomial = sp.gegenbauer(n, a + sp.S.Half, z)
            norm = (
                2 if a == 0 else 2 * sp.pi * sp.gamma(n + 2 * a + 1) / (2**a * sp.gamma(a + sp.S.Half)) ** 2
            )
        norm = norm / (2 * n + a + b + 1) / (1 if a == b == 0 else sp.factorial(n))
        shape = h * polynomial

        def edge(f: sp.Expr, end: sp.Expr) -> sp.Expr:
            if end in ends:
                return sp.S.Zero
            found = at_point(density * (f.diff(x) * shape - f * shape.diff(x)), {x: end})
            return found.replace(
                lambda e: isinstance(e, sp.gamma) and e.args[0].diff(n).is_negative, _reflected
            )

        def exact(data: sp.Expr, own: Range) -> sp.Expr | None:
            if own == form.ends and _is_finite_sum(form, data / h, z, n):
                return sp.S.Zero
            if not has_green:
                return None
            operator = partial(form.applied, shift=eigenvalue(sp.S.Zero))
            return by_parts(work, x, operator, short(eigenvalue(n) - eigenvalue(sp.S.Zero)), edge, data, own)

        dual = short(density * form.W) * shape
        return Eigenfunction(
            -form.sign * eigenvalue(n), shape, dual, scale * norm, None if n.is_Integer else exact
        )

    note = f"are bounded at {x} = {form.ends[0]} and {form.ends[1]}"
    return _family(
        form, separation, "Legendre's polynomials" if a == b == 0 else "Jacobi's polynomials", make, note
    )


def _reflected(gamma: sp.gamma) -> sp.Expr:
    """SymPy writes a polynomial's value at 0 with a gamma function that has a pole at every other degree."""
    return sp.pi / (sp.sin(sp.expand(sp.pi * gamma.args[0])) * sp.gamma(1 - gamma.args[0]))


def hermite_family(form: NormalForm, separation: Separation, conditions: Conditions) -> Family | None:
    """The potential is that of an oscillator, on the whole line."""
    work, x = form.work, form.x
    if form.ends != (-sp.oo, sp.oo) or form.W.has(x) or form.rate.diff(x).has(x):
        return None
    square = work.constant(form.Q.diff(x, 2) / (2 * form.W), x)
    if square is None or square == 0 or work.chosen(square, 1) < 0:
        return None
    frequency = work.root(square)
    centre = short(-form.Q.diff(x).xreplace({x: sp.S.Zero}) / form.Q.diff(x, 2))
    stretch = work.root(frequency * form.W)
    z, gauge = stretch * (x - centre), work.primitive(form.rate, x)
    h, weight = (sp.exp(short(sp.expand(sign * gauge - z**2 / 2))) for sign in (1, -1))
    if any(conditions.values()) and form.rate != 0:
        return None

    def make(n: sp.Expr) -> Eigenfunction:
        def exact(data: sp.Expr, own: Range) -> sp.Expr | None:
            if own != form.ends:
                return None
            if _is_finite_sum(form, sp.powsimp(data / h), z, n):
                return sp.S.Zero
            return _against_hermite(form, data * weight, centre, stretch, n)

        value = -form.sign * short(frequency * (2 * n + 1) + form.Q.xreplace({x: centre}))
        norm = sp.sqrt(sp.pi) * 2**n * sp.factorial(n) / stretch
        return Eigenfunction(
            value, h * sp.hermite(n, z), weight * sp.hermite(n, z), norm, None if n.is_Integer else exact
        )

    family = _family(
        form, separation, "Hermite's functions", make, f"fall off in {x} or grow no faster than the data"
    )
    return family._replace(weight=sp.exp(-gauge))


def _against_hermite(
    form: NormalForm, data: sp.Expr, centre: sp.Expr, stretch: sp.Expr, n: sp.Expr
) -> sp.Expr | None:
    """The integral of a Gaussian times the polynomial, from their generating function."""
    work, x = form.work, form.x
    waves = waves_of(data.xreplace({x: centre + x / stretch}), x)
    if waves is None or len(waves) != 1 or next(iter(waves)) != Wave(0, next(iter(waves)).exponent):
        return None
    (((_, exponent, _, _), c),) = waves.items()
    width, slope = (short(e) for e in (-exponent.diff(x, 2) / 2, exponent.diff(x).xreplace({x: sp.S.Zero})))
    if work.varies(sp.Tuple(width, slope)) or work.sign(width) != 1 or work.sign(width - 1) is None:
        return None
    rest = {Wave(0, sp.expand(exponent + width * x**2)): c}
    mean = gaussian_mean(work, rest, x, sp.S.Zero, 1 / (4 * width), form.ends)
    ratio = sp.sqrt(1 - 1 / width)
    factor = slope**n if width == 1 else ratio**n * sp.hermite(n, slope / (2 * width * ratio))
    return (
        None
        if mean is None or (width == 1 and not slope.is_nonzero)
        else joined(mean) * sp.sqrt(sp.pi / width) * factor / stretch
    )


def _is_finite_sum(form: NormalForm, data: sp.Expr, z: sp.Expr, n: sp.Expr) -> bool:
    """Whether the data is a polynomial in z. The modes up to its degree are then set apart."""
    work, x = form.work, form.x
    if data.has(sp.core.function.AppliedUndef, sp.Integral) or work.indices_in(data):
        return False
    for degree in range(_MAX_DEGREE + 1):
        data = work.algebra.shortest(data.diff(x) / z.diff(x))
        if data == 0:
            for k in range(1, degree + 1):
                work.divide(n - k)
            return True
        if (data.as_numer_denom()[1].has(x) and not data.has(sp.exp)) or (
            degree > 1 and not data.is_polynomial(x, *data.atoms(sp.sin, sp.cos)) and sp.count_ops(data) > 40
        ):
            break
    return False


def _family(
    form: NormalForm, separation: Separation, words: str, make: Callable[[sp.Expr], Eigenfunction], note: str
) -> Family:
    work, x = form.work, form.x
    singles = singles_of(work, x, separation, [make(sp.S.Zero)])
    return Family(x, words, singles, [Series(modes_by(work, x, separation, make))], (), form.ends, note)
