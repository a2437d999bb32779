"""Makes a field together with its zero test, which itself computes in that field."""

from __future__ import annotations

from collections.abc import Sequence

import sympy as sp

from ..budget import Budget
from .differential import Field
from .plan import Plan
from .zero_test import ZeroTest


def new_field(variables: Sequence[sp.Symbol], room: int, plan: Plan, budget: Budget) -> Field:
    """`room` is the expected number of parameters and other generators."""
    return Field(variables, room, plan, budget, lambda field: ZeroTest(field).is_nonzero)
