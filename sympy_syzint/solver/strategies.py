"""The steps by name, and the priority lists that the hints stand for."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from types import MappingProxyType

from .steps.absorb_source import absorb_source
from .steps.characteristics import characteristics
from .steps.eliminate import eliminate, substitute_lower, substitute_short
from .steps.find_vanishing import find_vanishing
from .steps.finite_type import solve_finite_type
from .steps.integrate import integrate_directly, integrate_exact, integrate_partially, solve_ode
from .steps.integrate_combination import integrate_combination
from .steps.integrate_layers import integrate_layers
from .steps.integrate_monomial import integrate_monomial
from .steps.integrate_syzygy import drop_redundant, integrate_syzygy, integrate_whole_syzygy
from .steps.laplace_cascade import laplace_cascade
from .steps.null_coordinates import null_coordinates
from .steps.parametrize import parametrize
from .steps.reduce import reduce, reduce_further, seek_syzygies
from .steps.separate import separate
from .steps.separate_indirectly import separate_indirectly
from .steps.solve_matrix_system import solve_matrix_system
from .steps.uncouple import uncouple
from .system import System

# The modules of section 9.2, in the order of their numbers.
_MODULES = (
    *(separate, substitute_short, integrate_monomial, eliminate, drop_redundant),
    *(integrate_syzygy, integrate_exact, separate_indirectly, reduce, integrate_partially),
)
_BEYOND_THE_PAPER = (
    *(find_vanishing, solve_finite_type, solve_ode, characteristics, parametrize, uncouple),
    *(absorb_source, integrate_combination, reduce_further, solve_matrix_system, laplace_cascade),
)

_FOR_SPEED = (
    integrate_layers,
    seek_syzygies,
    null_coordinates,
    substitute_lower,
    integrate_directly,
    integrate_whole_syzygy,
)

# The default strategy, in three parts.
_WITHOUT_SWELL = (
    *(substitute_short, integrate_monomial, integrate_layers, separate, substitute_lower),
    *(drop_redundant, integrate_directly, integrate_whole_syzygy),
)
_COMPLETING = (null_coordinates, reduce, solve_finite_type, find_vanishing, reduce_further)
_INTEGRATING = (
    *(solve_ode, solve_matrix_system, integrate_exact, integrate_syzygy, eliminate, characteristics),
    *(integrate_partially, laplace_cascade, parametrize, uncouple, absorb_source, integrate_combination),
)

STEPS: Mapping[str, Callable[[System], str | None]] = MappingProxyType(
    {step.__name__: step for step in (*_MODULES, *_BEYOND_THE_PAPER, *_FOR_SPEED)}
)

# Steps that only restrict or extend one of the paper's modules are recorded under its name.
RECORDED_AS: Mapping[str, str] = MappingProxyType(
    {"integrate_whole_syzygy": "integrate_syzygy", "reduce_further": "reduce", "seek_syzygies": "reduce"}
)


def _run(*modules: int | Callable[[System], str | None]) -> tuple[str, ...]:
    steps = (_MODULES[m - 1] if isinstance(m, int) else m for m in modules)
    return tuple(step.__name__ for step in (*steps, *_BEYOND_THE_PAPER))


HINTS: Mapping[str, tuple[str, ...]] = MappingProxyType(
    {
        "default": tuple(step.__name__ for step in (*_WITHOUT_SWELL, *_COMPLETING, *_INTEGRATING)),
        "groebner_first": _run(1, 2, 3, 4, 8, 9, 7, 10),
        "conventional": _run(1, 2, 3, 4, 7, 8, 9, 10),
        "syzygy_integrate": _run(1, 2, 3, integrate_layers, 4, 5, 8, 6, seek_syzygies, 7, 9, 10),
    }
)

CHANGES_OF_VARIABLES = ("characteristics", "uncouple", "laplace_cascade")
_NOT_AUXILIARY = (
    "drop_redundant",
    "integrate_syzygy",
    "integrate_whole_syzygy",
    "integrate_combination",
    "integrate_layers",
    "null_coordinates",
    *CHANGES_OF_VARIABLES,
)
AUXILIARY = tuple(name for name in HINTS["default"] if name not in _NOT_AUXILIARY)
