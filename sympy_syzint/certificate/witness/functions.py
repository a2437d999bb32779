"""The numerical values of SymPy's functions."""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from .graph import CannotEvaluate
from .reading import Hypergeometric, MeijerG

Number = Any  # a real or complex number of mpmath

# Where mpmath has another name for a function. Any other is looked up under SymPy's name.
_RENAMED = {
    **{name: name.lower() for name in ("Ei", "Si", "Ci", "Shi", "Chi", "LambertW")},
    **{"elliptic_f": "ellipf", "elliptic_e": "ellipe", "elliptic_k": "ellipk", "elliptic_pi": "ellippi"},
    **{"uppergamma": "gammainc", "polygamma": "psi", "ceiling": "ceil", "exp_polar": "exp"},
    **{"chebyshevt": "chebyt", "chebyshevu": "chebyu", "RisingFactorial": "rf", "FallingFactorial": "ff"},
    **{"assoc_laguerre": "laguerre", "dirichlet_eta": "altzeta", "Mod": "fmod"},
}
_SPELLED_OUT: Mapping[str, Callable[..., Number]] = {
    "airyaiprime": lambda mp, z: mp.airyai(z, 1),
    "airybiprime": lambda mp, z: mp.airybi(z, 1),
    "lowergamma": lambda mp, a, z: mp.gammainc(a, 0, z),
    "Li": lambda mp, z: mp.li(z, offset=True),
    "jn": lambda mp, n, z: mp.sqrt(mp.pi / 2) / mp.sqrt(z) * mp.besselj(n + 0.5, z),
    "yn": lambda mp, n, z: mp.sqrt(mp.pi / 2) / mp.sqrt(z) * mp.bessely(n + 0.5, z),
    "laguerre": lambda mp, n, z: mp.laguerre(n, 0, z),
    "assoc_legendre": lambda mp, n, m, z: mp.legenp(n, m, z),
    "Heaviside": lambda mp, z, at_zero=0.5: mp.mpf(z > 0 if z else at_zero),
    "DiracDelta": lambda mp, z, order=0: mp.zero if z else mp.nan,
    "KroneckerDelta": lambda mp, i, j: mp.mpf(i == j),
    "RootSum": lambda mp, k, *coefficients: _roots(mp, coefficients)[int(k)],
    "Max": lambda mp, *values: max(values),
    "Min": lambda mp, *values: min(values),
}
_RELATIONS = {
    **{"<": operator.lt, "<=": operator.le, ">": operator.gt},
    **{">=": operator.ge, "==": operator.eq, "!=": operator.ne},
}
_ELEMENTARY = frozenset(("exp", "log", "sin", "cos", "tan", "cot", "sec", "csc", "sinh", "cosh", "tanh"))
_SLOW_GROWING = frozenset(("log", "atan", "acot", "asinh", "acosh", "Heaviside", "DiracDelta", "Max", "Min"))
# mpmath cannot be interrupted, so it gets no argument with more bits before the point than these.
_LARGEST_ELEMENTARY, _LARGEST_SPECIAL = 60, 12


def is_elementary(function: Any) -> bool:
    return getattr(function, "__name__", "hyper") in _ELEMENTARY


def on_axis(mp: Any, z: Number) -> Number:
    """`z` without an imaginary part that is rounding noise, which could put it across a branch cut."""
    if isinstance(z, mp.mpc) and (not z.imag or mp.mag(z.imag) < mp.mag(z.real) - mp.prec * 3 // 4):
        return z.real
    return z


def power(mp: Any, base: Number, exponent: Number) -> Number:
    if base and mp.mag(exponent) > _LARGEST_ELEMENTARY:
        raise OverflowError
    return on_axis(mp, base) ** exponent


def _roots(mp: Any, coefficients: Sequence[Number]) -> list[Number]:
    """In an order that does not depend on the precision."""
    roots = mp.polyroots(coefficients, maxsteps=200, extraprec=mp.prec)
    return sorted(roots, key=lambda root: float(mp.re(root) + mp.im(root) / 3))


def value_of(mp: Any, function: Any, args: Sequence[Number]) -> Number:
    args = [on_axis(mp, arg) for arg in args]
    if isinstance(function, str):
        return mp.mpf(_RELATIONS[function](*args))
    name = getattr(function, "__name__", "hyper")
    largest = _LARGEST_ELEMENTARY if name in _ELEMENTARY else _LARGEST_SPECIAL
    if name not in _SLOW_GROWING and any(mp.mag(arg) > largest for arg in args):
        if name == "exp" and mp.re(args[0]) < -(2**largest):
            return mp.zero
        raise OverflowError
    if isinstance(function, Hypergeometric):
        return mp.hyper(args[: function.p], args[function.p : -1], args[-1])
    if isinstance(function, MeijerG):
        an, others, bm, rest = (
            args[sum(function.sizes[:k]) : sum(function.sizes[: k + 1])] for k in range(4)
        )
        return mp.meijerg([an, others], [bm, rest], args[-1])
    if name.startswith("mathieu"):
        # mpmath lacks these. At one point, any values of a solution and its derivative satisfy the ODE.
        return mp.cos(len(name) + ord(name[7]) + args[0] + args[1] / 3 + args[2])
    if name in _SPELLED_OUT:
        return _SPELLED_OUT[name](mp, *args)
    known = getattr(mp, _RENAMED.get(name, name), None)
    if known is None or not function.__module__.startswith("sympy."):
        raise CannotEvaluate(f"{name} has no numerical value")
    return known(*args)
