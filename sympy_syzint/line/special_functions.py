"""Special functions near their singular points, in terms of powers, exponentials and formal series.

Each formula is the combination of the local solutions of the function's own ODE that equals the function. At
a regular singular point those are the series of Frobenius, and at an irregular one the formal solutions. A
formal series is written as `hyper`, whether or not it converges. On a Stokes line the mean of the two sides
is taken.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import prod

import sympy as sp
from sympy import I, besseli, besselj, besselk, bessely, exp, hyper, pi, sqrt

from .order import CannotTell

_HALF, _THIRD = sp.S.Half, sp.Rational(1, 3)
Tail = Callable[[object], sp.Expr]  # gives the symbol for a bounded function

# These are exact everywhere, or at least along the real axis.
IDENTITIES: dict[type, Callable[..., sp.Expr]] = {
    sp.tan: lambda z: sp.sin(z) / sp.cos(z),
    sp.cot: lambda z: sp.cos(z) / sp.sin(z),
    sp.sec: lambda z: 1 / sp.cos(z),
    sp.csc: lambda z: 1 / sp.sin(z),
    sp.sinc: lambda z: sp.sin(z) / z,
    sp.tanh: lambda z: sp.sinh(z) / sp.cosh(z),
    sp.coth: lambda z: sp.cosh(z) / sp.sinh(z),
    sp.sech: lambda z: 1 / sp.cosh(z),
    sp.csch: lambda z: 1 / sp.sinh(z),
    sp.acot: lambda z: sp.atan(1 / z),
    sp.acoth: lambda z: sp.atanh(1 / z),
    sp.acos: lambda z: pi / 2 - sp.asin(z),
    sp.erfc: lambda z: 1 - sp.erf(z),
    sp.hankel1: lambda n, z: besselj(n, z) + I * bessely(n, z),
    sp.hankel2: lambda n, z: besselj(n, z) - I * bessely(n, z),
    sp.lowergamma: lambda a, z: z**a / a * hyper([a], [a + 1], -z),
    sp.li: lambda z: sp.Ei(sp.log(z)),
}
# These serve where Taylor's series does not.
ELEMENTARY: dict[type, Callable[..., sp.Expr]] = {
    sp.sin: lambda z: (exp(I * z, evaluate=False) - exp(-I * z, evaluate=False)) / (2 * I),
    sp.cos: lambda z: (exp(I * z, evaluate=False) + exp(-I * z, evaluate=False)) / 2,
    sp.sinh: lambda z: (exp(z) - exp(-z)) / 2,
    sp.cosh: lambda z: (exp(z) + exp(-z)) / 2,
    sp.atanh: lambda z: (sp.log(1 + z) - sp.log(1 - z)) / 2,
    sp.asinh: lambda z: sp.log(z + sqrt(z**2 + 1)),
    sp.acosh: lambda z: sp.log(z + sqrt(z + 1) * sqrt(z - 1)),
    sp.asin: lambda z: -I * sp.log(I * z + sqrt(1 - z**2)),
}


def gamma(z: sp.Expr) -> sp.Expr:
    """Numbers that differ by an integer get the same value of the function, so that terms cancel at sight."""
    return sp.expand_func(sp.gamma(z)) if z.is_Rational else sp.gamma(z)


def reflected(node: sp.Expr, w: sp.Expr) -> sp.Expr | None:
    """A function of the negative argument -w, in terms of functions of w. SymPy would move the sign back."""
    n = node.args[0]
    if isinstance(node, besselj | besseli):
        return exp(I * pi * n) * node.func(n, w, evaluate=False)
    if isinstance(node, bessely):
        return exp(-I * pi * n) * bessely(n, w) + 2 * I * sp.cos(pi * n) * besselj(n, w, evaluate=False)
    if isinstance(node, besselk):
        return exp(-I * pi * n) * besselk(n, w) - I * pi * besseli(n, w, evaluate=False)
    return node.func(w) + I * pi if isinstance(node, sp.log | sp.Ci | sp.Chi) else None


def bessel_as_series(node: sp.Expr) -> sp.Expr:
    """A Bessel function as powers times entire functions. The second kind needs a fractional order."""
    n, z = node.args
    square = z**2 / 4 * (-1 if isinstance(node, besselj | bessely) else 1)

    def first_kind(order: sp.Expr) -> sp.Expr:
        return (z / 2) ** order * hyper([], [order + 1], square) / gamma(order + 1)

    if isinstance(node, bessely):
        return (first_kind(n) * sp.cos(pi * n) - first_kind(-n)) / sp.sin(pi * n)
    return (
        pi * (first_kind(-n) - first_kind(n)) / (2 * sp.sin(pi * n))
        if node.func is besselk
        else first_kind(n)
    )


def at_infinity(node: sp.Expr, side: int) -> sp.Expr:
    """The last argument grows, along the positive axis, the negative one, or (`side` 0) neither."""
    z, kind = node.args[-1], node.func
    w = side * z
    if isinstance(node, hyper):
        return _hypergeometric_at_infinity(list(node.ap), list(node.bq), z, side)
    if side and kind in (sp.atan, sp.erf, sp.erfi, sp.Ei, sp.Si, sp.Shi):
        return {
            sp.atan: side * pi / 2 - sp.atan(1 / z),
            sp.erf: side - exp(-(z**2)) * hyper([_HALF, 1], [], -1 / z**2) / (z * sqrt(pi)),
            sp.erfi: exp(z**2) * hyper([_HALF, 1], [], 1 / z**2) / (z * sqrt(pi)),
            sp.Ei: _formal_ei(z),
            sp.Si: side * pi / 2 + (_formal_ei(I * z) - _formal_ei(-I * z)) / (2 * I),
            sp.Shi: (_formal_ei(z) - _formal_ei(-z)) / 2,
        }[kind]
    if side and kind in (sp.airyai, sp.airybi, sp.airyaiprime, sp.airybiprime):
        is_slope, zeta = kind in (sp.airyaiprime, sp.airybiprime), 2 * w ** (3 * _HALF) / 3
        n, factor = (2 * _THIRD, w) if is_slope else (_THIRD, sqrt(w))
        sign = -1 if is_slope else 1
        if kind in (sp.airyai, sp.airyaiprime):
            waves = (besselj(n, zeta) + sign * besselj(-n, zeta)) / 3
            return factor * (sign * besselk(n, zeta) / (pi * sqrt(3)) if side > 0 else waves)
        waves = besselj(-n, zeta) - sign * besselj(n, zeta)
        return factor / sqrt(3) * (besseli(n, zeta) + besseli(-n, zeta) if side > 0 else waves)
    if side < 0 and (other := reflected(node, w)) is not None:
        return other
    n = node.args[0]
    if side > 0 and kind in (besselj, bessely, besseli, besselk):

        def formal(rate: sp.Expr) -> sp.Expr:
            return exp(rate * z) * hyper([_HALF + n, _HALF - n], [], 1 / (2 * rate * z)) / sqrt(2 * pi * z)

        if kind in (besseli, besselk):
            return (
                pi * formal(-sp.S.One)
                if kind is besselk
                else formal(sp.S.One) - sp.sin(pi * n) * formal(-sp.S.One)
            )
        phase = pi * n / 2 + pi / 4 + (pi / 2 if kind is bessely else 0)
        return sp.Add(*(formal(s * I) * (sp.cos(phase) - s * I * sp.sin(phase)) for s in (1, -1)))
    if side > 0 and kind in (sp.Ci, sp.Chi):
        return sp.Add(*(_formal_ei(s * z * (I if kind is sp.Ci else 1)) / 2 for s in (1, -1)))
    if side > 0 and kind in (sp.uppergamma, sp.expint):
        a = n if kind is sp.uppergamma else 1 - n
        return exp(-z) * hyper([1, 1 - a], [], -1 / z) * (z ** (a - 1) if kind is sp.uppergamma else 1 / z)
    if side and kind is sp.meijerg and [*map(len, (node.an, node.ap, node.bm, node.bq))] == [1, 1, 2, 2]:
        a, c = (1 - node.an[0] + b for b in node.bm)
        # Tricomi's function is taken from above its cut, which adds half of the jump there to the mean.
        jump = I * pi * w ** (a + c - 1) * exp(z) * hyper([1 - a, 1 - c], [], 1 / z) if side < 0 else 0
        return z ** (node.an[0] - 1) * (gamma(a) * gamma(c) * hyper([a, c], [], -1 / z) + jump)
    raise CannotTell(f"the behaviour of {kind} at infinity is not known")


def _formal_ei(z: sp.Expr) -> sp.Expr:
    return exp(z) * hyper([1, 1], [], 1 / z) / z


def _hypergeometric_at_infinity(upper: list[sp.Expr], lower: list[sp.Expr], z: sp.Expr, side: int) -> sp.Expr:
    if side and (len(upper), len(lower)) == (0, 1):
        w, (b,) = side * z, lower
        return gamma(b) * w ** ((1 - b) / 2) * (besseli if side > 0 else besselj)(b - 1, 2 * sqrt(w))
    if (len(upper), len(lower)) == (1, 1):
        (a,), (b,) = upper, lower
        if side < 0:
            return exp(z) * _hypergeometric_at_infinity([b - a], lower, -z, 1)
        growing = exp(z) * z ** (a - b) * hyper([b - a, 1 - a], [], 1 / z) / gamma(a)
        power = sp.cos(pi * a) * z**-a if side else (-z) ** -a
        return gamma(b) * (growing + power * hyper([a, a - b + 1], [], -1 / z) / gamma(b - a))
    raise CannotTell("the behaviour of a hypergeometric function at infinity is not known")


def at_zero(node: sp.Expr, side: int, length: int, tail: Tail) -> sp.Expr | None:
    """The last argument tends to zero. It is None for a function that has a Taylor series there."""
    z, n, kind = node.args[-1], node.args[0], node.func
    if kind in (besselj, besseli):
        return bessel_as_series(node)
    if side < 0 and (other := reflected(node, -z)) is not None:
        return other
    if side and kind is sp.Ei:
        return sp.EulerGamma + sp.log(side * z) + z * hyper([1, 1], [2, 2], z)
    if kind in (sp.Ci, sp.Chi):
        square = z**2 / 4 * (-1 if kind is sp.Ci else 1)
        return sp.EulerGamma + sp.log(z) + square * hyper([1, 1], [2, 2, 3 * _HALF], square)
    if side and kind in (bessely, besselk):
        if not n.is_number and n.is_integer and n.is_positive:
            return gamma(n) * (2 / z) ** n * (1 + tail(node) * z) * (_HALF if kind is besselk else -1 / pi)
        other = [-(n + 1) / 2] if kind is bessely else []
        return meijer_at_zero([], other, [n / 2, -n / 2], other, z**2 / 4, 1, length, tail) / (
            1 if other else 2
        )
    if kind in (sp.uppergamma, sp.expint):
        a = n if kind is sp.uppergamma else 1 - n
        return meijer_at_zero([], [sp.S.One], [sp.S.Zero, a], [], z, 1, length, tail) * z ** (
            0 if a is n else -a
        )
    if kind is sp.meijerg:
        return meijer_at_zero(node.an, node.aother, node.bm, node.bother, z, 1, length, tail)
    return None


def gauss_far_out(node: sp.hyper, length: int, tail: Tail) -> sp.Expr:
    """A function with one more upper parameter than lower ones, at a large argument."""
    upper, lower = list(node.ap), list(node.bq)
    factor = prod(map(gamma, lower)) / prod(map(gamma, upper))
    return factor * meijer_at_zero([sp.S.One], lower, upper, [], -node.argument, -1, length, tail)


def gauss_at_one(node: sp.hyper, length: int, tail: Tail) -> sp.Expr:
    """By Barnes's integral, in which the exponents 0 and c - a - b of the ODE are two rows of poles."""
    if (len(node.ap), len(node.bq)) == (1, 0):
        return (1 - node.argument) ** -node.ap[0]
    if (len(node.ap), len(node.bq)) != (2, 1):
        raise CannotTell("the behaviour of a hypergeometric function at 1 is not known")
    (a, b), (c,), z = node.ap, node.bq, node.argument
    if any(e.is_Integer and e <= 0 for e in (c - a, c - b)):
        return (1 - z) ** (c - a - b) * hyper([c - a, c - b], [c], z)
    factor = gamma(c) / prod(map(gamma, (a, b, c - a, c - b)))
    return factor * meijer_at_zero([1 - a, 1 - b], [], [sp.S.Zero, c - a - b], [], 1 - z, 1, length, tail)


def meijer_at_zero(
    an: Sequence[sp.Expr],
    ap: Sequence[sp.Expr],
    bm: Sequence[sp.Expr],
    bq: Sequence[sp.Expr],
    base: sp.Expr,
    power: int,
    length: int,
    tail: Tail,
) -> sp.Expr:
    """Meijer's function of a small base**power, as the sum of the residues of its integral.

    Where two of `bm` differ by an integer the poles are multiple, and that gives the logarithms.
    """
    # Each gamma function of the integrand has the argument c + slope*s, and stands above or below the line.
    factors = [(b, -1, 1) for b in bm] + [(1 - a, 1, 1) for a in an]
    factors += [(1 - b, 1, -1) for b in bq] + [(a, -1, -1) for a in ap]
    terms = []
    for b in dict.fromkeys(bm):
        gaps = [gap for other in bm if (gap := sp.expand(other - b)).is_integer]
        if not all(gap.is_Integer for gap in gaps):
            raise CannotTell("two exponents differ by an integer that is not known")
        if min(gaps) < 0:
            continue
        rest = [1 + b - other for other in (*bm, *bq)]
        rest.remove(sp.S.One)
        if len(gaps) == 1 and not any(e.is_integer and e.is_nonpositive for e in rest):
            sign = (-1) ** (len(ap) + len(bm))
            series = hyper([1 + b - a for a in (*an, *ap)], rest, sign * base**power)
            terms.append(_residue(factors, b, sp.S.Zero) * base ** (power * b) * series)
        else:
            count = int(max(gaps)) + length
            logarithm = power * sp.log(base)
            terms += [_residue(factors, b + k, logarithm) * base ** (power * (b + k)) for k in range(count)]
            terms.append(tail((tuple(factors), b, base)) * base ** (power * (b + count - _HALF)))
    return sp.Add(*terms)


def _residue(factors: Sequence[tuple[sp.Expr, int, int]], s: sp.Expr, logarithm: sp.Expr) -> sp.Expr:
    """Minus the residue at s, without the power of the argument."""
    shifted = [(sp.expand(c + slope * s), slope, side) for c, slope, side in factors]
    poles = [bool(c.is_Integer and c <= 0) for c, _, _ in shifted]
    multiplicity = sum(side for (_, _, side), is_pole in zip(shifted, poles, strict=True) if is_pole)
    lead, logs = -sp.S.One, [sp.S.Zero, logarithm, *[sp.S.Zero] * multiplicity]
    for (c, slope, side), is_pole in zip(shifted, poles, strict=True):
        lead *= ((-1) ** c / (sp.factorial(-c) * slope) if is_pole else gamma(c)) ** side
        for k in range(1, multiplicity):
            rate = sp.polygamma(k - 1, 1 if is_pole else c) / sp.factorial(k)
            logs[k] += side * slope**k * (rate + (sp.harmonic(-c, k) / k if is_pole else 0))
    series = [sp.S.One]  # the exponential of the sum of logs[k]*epsilon**k
    for k in range(1, multiplicity):
        series.append(sp.Add(*(j * logs[j] * series[k - j] for j in range(1, k + 1))) / k)
    return lead * series[-1] if multiplicity > 0 else sp.S.Zero
