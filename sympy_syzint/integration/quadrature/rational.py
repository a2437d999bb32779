"""Antiderivatives of rational functions whose denominators have irreducible factors of a high degree.

Such a factor is split with radicals where that is simple: a binomial of degree 3 or 6, and a quartic whose
resolvent cubic has a root in the field. The fraction over any other factor stays an integral.
"""

from __future__ import annotations

from math import prod

from ...budget import GaveUp
from ...field.differential import Frac
from ...field.radicals import any_root, roots_in_field
from ...field.ring import SCRATCH_ROOT, Poly
from ...field.signs import presumed_sign
from ...forms.linalg import combination
from .known_integrals import over_quadratic
from .risch_norman import Primitive

_MAX_DEGREE = 60  # The ansatz has an unknown for each degree.


def rational_primitive(integrand: Frac, variable: int) -> tuple[Primitive, list[Frac]]:
    """The part of the antiderivative that has a closed form, and the fractions that are left."""
    field, x = integrand.field, integrand.field.variables[variable]
    top, bottom = (int(p.degrees()[x.index]) for p in (integrand.num, integrand.den))
    if max(top, bottom) > _MAX_DEGREE:
        raise GaveUp
    factors = [(p, k) for p, k in field.factors(integrand.den)[1] if p.degrees()[x.index]]
    # By Ostrogradsky's method, the integrand is a derivative plus fractions over the simple factors.
    repeated = prod((p ** (k - 1) for p, k in factors), start=field.one)
    degree = int(repeated.degrees()[x.index]) + max(0, top - bottom + 1)
    quotients = [field.cancel(x.poly**k, repeated) for k in range(degree, -1, -1)]
    fractions = [(p, field.cancel(x.poly**k, p)) for p, _ in factors for k in range(p.degrees()[x.index])]
    weights = _weights(
        integrand, [*(q.diff(variable) for q in quotients), *(f for _, f in fractions)], variable
    )
    result, left = (
        Primitive(sum((q * w for q, w in zip(quotients, weights, strict=False)), field.ZERO), []),
        [],
    )
    for factor, _ in factors:
        own = (f * w for (p, f), w in zip(fractions, weights[len(quotients) :], strict=True) if p is factor)
        if part := sum(own, field.ZERO):
            left += _add_logarithms(result, part, factor, variable)
    return result, left


def _weights(target: Frac, candidates: list[Frac], variable: int) -> list[Frac]:
    field = target.field
    found = combination(field, target, candidates, constant_in=1 << variable)
    if found is None:
        raise GaveUp
    field.assume_defined(found.values())
    return [found.get(i, field.ZERO) for i in range(len(candidates))]


def _add_logarithms(result: Primitive, part: Frac, factor: Poly, variable: int) -> list[Frac]:
    """Add the integral of `part`, a proper fraction over `factor`, and return what is not integrated."""
    field, x = part.field, part.field.variables[variable]
    whole = field.lift(factor)
    if not (ratio := part * whole / whole.diff(variable)).variables >> variable & 1:
        result.logs.append((ratio, factor))
        return []
    coefficients = field.coefficients(factor, x.index)
    pieces = _split([c / coefficients[-1] for c in coefficients])
    if pieces is None:
        return [part]
    polynomials = [sum((c * x.value**k for k, c in enumerate(piece)), field.ZERO) for piece in pieces]
    quadratics = [(q, piece) for q, piece in zip(polynomials, pieces, strict=True) if len(piece) == 3]
    slopes = [*(q.diff(variable) / q for q in polynomials), *(q.inverse() for q, _ in quadratics)]
    weights = _weights(part, slopes, variable)
    result.logs += [(w, q.num) for q, w in zip(polynomials, weights, strict=False) if w]
    for (q, (c, b, _)), w in zip(quadratics, weights[len(polynomials) :], strict=True):
        if w:
            result.plain += w * over_quadratic(q.diff(variable), b * b - c * 4)
    return []


def _split(a: list[Frac]) -> list[list[Frac]] | None:
    """Linear and quadratic factors of a monic polynomial, each by its coefficients from degree 0 upward."""
    one, zero, degree = a[-1], a[0].field.ZERO, len(a) - 1
    if degree <= 2:
        return [a]
    if degree == 4:
        return _split_quartic(a)
    if degree not in (3, 6) or any(a[1:-1]):
        return None
    negative = presumed_sign(a[0]) < 0
    r = any_root(-a[0] if negative else a[0], degree)
    if degree == 3:
        r = -r if negative else r
        return [[r, one], [r * r, -r, one]]
    middle = r if negative else r * any_root(one * 3, 2)
    return [[-r * r if negative else r * r, zero, one], [r * r, middle, one], [r * r, -middle, one]]


def _split_quartic(a: list[Frac]) -> list[list[Frac]] | None:
    """Ferrari's method writes it as (x**2 + b*x/2 + m)**2 - (alpha*x + beta)**2."""
    e, d, c, b, one = a
    field = one.field
    z = field.lift(field.ctx.gen(SCRATCH_ROOT))
    resolvent = (b * z - d) ** 2 - (b * b / 4 + z * 2 - c) * (z * z - e) * 4
    roots = roots_in_field(field, resolvent.num)
    if not (b or d) and presumed_sign(c * c - e * 4) < 0:
        roots = [any_root(e, 2)]  # This one gives real factors.
    if not roots:
        return None
    m = min(roots, key=lambda m: -1 in map(presumed_sign, (b * b / 4 + m * 2 - c, m * m - e)))
    alpha = any_root(b * b / 4 + m * 2 - c, 2)
    beta = any_root(m * m - e, 2) if alpha.is_zero() else (b * m - d) / (alpha * 2)
    return [[m + beta, b / 2 + alpha, one], [m - beta, b / 2 - alpha, one]]
