"""The expressions that vanish wherever a formula in real variables may stop being analytic.

Such a place is called a break. It may be a pole, a branch point, or a place where a complex argument crosses
a branch cut. Between two breaks, a formula that solves an analytic equation at one point does so at all.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import sympy as sp
from sympy.core.function import AppliedUndef

from ..expressions.reality import has_complex_part
from ..field.undefined_functions import outermost, substituted
from .order import CannotTell

BESSEL = (sp.besselj, sp.bessely, sp.besseli, sp.besselk)
_ENTIRE = (
    *(sp.exp, sp.sin, sp.cos, sp.sinh, sp.cosh, sp.sinc, sp.erf, sp.erfc, sp.erfi, sp.Si, sp.Shi),
    *(sp.airyai, sp.airybi, sp.airyaiprime, sp.airybiprime, sp.fresnels, sp.fresnelc, sp.hermite),
    *(sp.mathieuc, sp.mathieus, sp.mathieucprime, sp.mathieusprime, AppliedUndef),
    *(sp.Heaviside, sp.DiracDelta, sp.SingularityFunction, sp.Piecewise),  # `jumps` looks after these.
)
_DENOMINATORS = {
    **dict.fromkeys((sp.tan, sp.sec), sp.cos),
    **dict.fromkeys((sp.cot, sp.csc), sp.sin),
    **dict.fromkeys((sp.tanh, sp.sech), sp.cosh),
    **dict.fromkeys((sp.coth, sp.csch), sp.sinh),
}
# The singular points of functions in their last argument. Their cuts lie on the real axis, but for
# those of acot and acsch.
_BRANCH_POINTS = {
    **dict.fromkeys((sp.log, sp.Ei, sp.Ci, sp.Chi, sp.expint, sp.uppergamma, sp.lowergamma), (0,)),
    **dict.fromkeys((*BESSEL, sp.hankel1, sp.hankel2, sp.jn, sp.yn, sp.Abs, sp.sign, sp.acot), (0,)),
    **dict.fromkeys((sp.asin, sp.acos, sp.atanh, sp.acosh, sp.assoc_legendre), (-1, 1)),
    **dict.fromkeys((sp.acoth, sp.asec, sp.acsc, sp.asech), (-1, 0, 1)),
    **dict.fromkeys((sp.polylog, sp.elliptic_k), (1,)),
    **{sp.li: (0, 1), sp.LambertW: (-1 / sp.E,), sp.legendre: (-1,), sp.acsch: (0,)},
}


def criticals(expr: sp.Basic, variables: Sequence[sp.Symbol]) -> list[sp.Expr]:
    """Real functions of the variables, inner ones first, of which one vanishes at each break."""
    return list(dict.fromkeys(g for g in _inside(expr, variables) if g.has(*variables)))


def _inside(node: sp.Basic, variables: Sequence[sp.Symbol]) -> Iterator[sp.Expr]:
    if not node.args or not node.free_symbols.intersection(variables):
        return
    if isinstance(node, sp.Integral):
        integrand, bound, ends = outermost(node)
        for end in (end for end in ends if has_complex_part(end) and end.has(*variables)):
            if criticals(substituted(integrand, bound, end), variables):
                raise CannotTell(f"{node} depends on its path in the complex plane")
        exponents = sp.Tuple(*(p.exp for p in integrand.atoms(sp.Pow) if p.base.has(bound)))
        if (integrand if sp.Tuple(*ends).has(sp.oo, -sp.oo) else exponents).has(*set(variables) - {bound}):
            raise CannotTell(f"it is not known where {node} converges")
        for g in criticals(integrand, [*variables, bound]):
            if g.has(bound) and len(ends) == 2 and not sp.Tuple(*ends).has(*variables):
                if g.has(*variables):
                    raise CannotTell(f"the breaks of {node} are not known")
            else:
                yield from (substituted(g, bound, end) for end in ends or [bound])
        yield from _inside(sp.Tuple(*ends), variables)
    elif isinstance(node, sp.RootSum):
        found = criticals(node.fun.expr, variables)
        if sp.Tuple(*found).has(*node.fun.variables):
            raise CannotTell(f"the breaks of {node} are not known")
        yield from found
    else:
        for arg in node.args:
            yield from _inside(arg, variables)
        yield from own_criticals(node, variables)


def own_criticals(node: sp.Basic, variables: Sequence[sp.Symbol]) -> list[sp.Expr]:
    """Those of the outermost operation alone."""
    if node.is_Pow:
        if not node.base.has(*variables) or (node.exp.is_integer and node.exp.is_nonnegative):
            return []
        return _poles(node.base) if node.exp.is_integer else _cuts(node.base, (0,))
    if isinstance(node, sp.Max | sp.Min):
        return [a - b for k, a in enumerate(node.args) for b in node.args[:k]]
    if not isinstance(node, sp.Function) or isinstance(node, _ENTIRE):
        return []
    z = node.args[-1]
    if isinstance(node, sp.atan2 | sp.acot | sp.acsch) and has_complex_part(node):
        raise CannotTell(f"the cuts of {node} are not known")
    if isinstance(node, sp.atan2):
        return [node.args[0]]
    if sp.Tuple(*node.args[:-1]).has(*variables) or (isinstance(node, sp.log) and node.args[1:]):
        raise CannotTell(f"the breaks of {node} are not known")
    if node.func in _DENOMINATORS:
        return _poles(_DENOMINATORS[node.func](z))
    if isinstance(node, sp.atan | sp.asinh):
        return _cuts(sp.I * z, (-1, 1)) if has_complex_part(z) else []
    if isinstance(node, sp.hyper):
        is_polynomial = any(a.is_integer and a.is_nonpositive for a in node.ap)
        return [] if len(node.ap) <= len(node.bq) or is_polynomial else _cuts(z, (1,))
    if isinstance(node, sp.meijerg):
        return _cuts(z, (-1, 0, 1) if len(node.ap) == len(node.bq) else (0,))
    if isinstance(node, sp.besselj | sp.besseli | sp.legendre | sp.chebyshevt) and node.args[0].is_integer:
        return []
    if isinstance(node, sp.gamma | sp.loggamma | sp.polygamma) and not z.has(sp.I):
        return [z, sp.sin(sp.pi * sp.Min(z, -sp.S.Half))]
    if node.func not in _BRANCH_POINTS:
        raise CannotTell(f"the breaks of {node} are not known")
    return _cuts(z, _BRANCH_POINTS[node.func])


def real_and_imaginary(z: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """The parts, if all that is not declared otherwise is real, given functions included."""
    if not has_complex_part(z):
        return z, sp.S.Zero
    real = {
        s: sp.Dummy(real=True)
        for s in (*z.free_symbols, *z.atoms(AppliedUndef))
        if s.is_real is None and not has_complex_part(s)
    }
    real |= {
        node: sp.Dummy(real=True)
        for node in z.atoms(sp.Function, sp.Pow, sp.Integral, sp.Derivative)
        if not has_complex_part(node) and not node.is_number and not (node.is_Pow and node.exp.is_Integer)
    }
    parts = sp.Tuple(*z.xreplace(real).as_real_imag()).xreplace({mark: s for s, mark in real.items()})
    if parts.has(sp.re, sp.im, sp.arg):
        raise CannotTell(f"the real part of {z} is not known")
    return parts[0], parts[1]


def _poles(denominator: sp.Expr) -> list[sp.Expr]:
    factors = (f.as_base_exp()[0] for f in sp.Mul.make_args(denominator) if not isinstance(f, sp.exp))
    return [a if b == 0 else a**2 + b**2 for a, b in map(real_and_imaginary, factors)]


def _cuts(z: sp.Expr, points: Sequence[sp.Expr]) -> list[sp.Expr]:
    real, imaginary = real_and_imaginary(z)
    return [real - point for point in points] if imaginary == 0 else [imaginary]
