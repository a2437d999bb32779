"""The constants and functions that SymPy and Maxima define alike."""

from types import MappingProxyType

import sympy as sp

CONSTANTS = MappingProxyType(
    {"%e": sp.E, "%i": sp.I, "%pi": sp.pi, "%gamma": sp.EulerGamma, "%phi": sp.GoldenRatio}
)

_CIRCULAR = ("sin", "cos", "tan", "cot", "sec", "csc")
_SAME_NAME = (
    *(
        f"{inverse}{name}{hyperbolic}"
        for name in _CIRCULAR
        for inverse in ("", "a")
        for hyperbolic in ("", "h")
    ),
    *("exp", "log", "erf", "erfc", "erfi", "gamma", "zeta"),
)

# Maxima's name -> SymPy's class and the number of arguments.
FUNCTIONS = MappingProxyType(
    {
        **{name: (getattr(sp, name), 1) for name in _SAME_NAME},
        "abs": (sp.Abs, 1),
        "signum": (sp.sign, 1),
        "atan2": (sp.atan2, 2),
        "lambert_w": (sp.LambertW, 1),
        "beta": (sp.beta, 2),
        "log_gamma": (sp.loggamma, 1),
        "gamma_incomplete": (sp.uppergamma, 2),
        "gamma_incomplete_lower": (sp.lowergamma, 2),
        "expintegral_e": (sp.expint, 2),
        "expintegral_ei": (sp.Ei, 1),
        "expintegral_li": (sp.li, 1),
        "expintegral_si": (sp.Si, 1),
        "expintegral_ci": (sp.Ci, 1),
        "expintegral_shi": (sp.Shi, 1),
        "expintegral_chi": (sp.Chi, 1),
        "fresnel_s": (sp.fresnels, 1),
        "fresnel_c": (sp.fresnelc, 1),
        "bessel_j": (sp.besselj, 2),
        "bessel_y": (sp.bessely, 2),
        "bessel_i": (sp.besseli, 2),
        "bessel_k": (sp.besselk, 2),
        "airy_ai": (sp.airyai, 1),
        "airy_bi": (sp.airybi, 1),
        "airy_dai": (sp.airyaiprime, 1),
        "airy_dbi": (sp.airybiprime, 1),
        "elliptic_kc": (sp.elliptic_k, 1),
        "elliptic_ec": (sp.elliptic_e, 1),
        "elliptic_e": (sp.elliptic_e, 2),
        "elliptic_f": (sp.elliptic_f, 2),
    }
)

# Maxima writes the first argument of these as a subscript: li[2](x).
SUBSCRIPTED = MappingProxyType({"li": sp.polylog, "psi": sp.polygamma})
