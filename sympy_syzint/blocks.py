"""The results of the building blocks. These classes are pickled, so they stay plain and stay here."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import sympy as sp


@dataclass(frozen=True)
class Potentials:
    """The result of :func:`divint`."""

    potentials: dict[tuple[sp.Symbol, ...], sp.Expr]
    """The non-zero components of Q, each with its variables in their given order; Q is antisymmetric."""
    functions: tuple[sp.Expr, ...]
    """New functions of fewer variables, for terms that have no explicit integral."""
    equations: tuple[sp.Expr, ...]
    """The equations that define them."""


@dataclass(frozen=True)
class SyzygyIntegration:
    """The result of :func:`syzygy_integrate`."""

    current: dict[Any, sp.Expr]
    """P in terms of the equations' names: by variable for a divergence, by pair for a curl."""
    potentials: dict[tuple[sp.Symbol, ...], sp.Expr]
    """Q in terms of the unknowns."""
    functions: tuple[sp.Expr, ...]
    """The new functions of integration."""
    integrals: dict[sp.Expr, sp.Expr]
    """The new equations, by name."""
    redundant: tuple[sp.Expr, ...]
    """The names of the equations that the integrals make redundant."""
    equations: dict[sp.Expr, sp.Expr]
    """The system after the step, by name."""
    syzygies: tuple[sp.Expr, ...]
    """The new syzygies, with the redundant equations substituted away."""
    useful: bool
    """Whether no function of all variables is introduced, or fewer than can be solved for."""
