"""First integrals of a vector field, which give the characteristics of a first-order PDE."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import permutations

from ...field.differential import Frac
from ...forms.linalg import combination
from ..odes.fundamental_system import fundamental_system
from ..odes.variation import wronskian_column
from .darboux import darboux_integrals
from .linear_ansatz import integrals_with_functions, polynomial_integrals
from .planar import harder_pairs, linear_pairs, nonlinear_pairs
from .vectors import Vector, along, field_of, mask_of


def first_integrals(vector: Vector) -> Iterator[Frac]:
    """Non-constant functions that the vector field annihilates, those easiest to invert first."""
    yield from easy_integrals(vector)
    yield from hard_integrals(vector)


def easy_integrals(vector: Vector) -> Iterator[Frac]:
    return checked_integrals(
        vector,
        lambda v: polynomial_integrals(v, 1),
        linear_pairs,
        # The constants of a linear flow are valid everywhere, unlike a radius and an angle.
        lambda v: _linear_flows(v) if _is_linear_flow(v) else iter(()),
        lambda v: polynomial_integrals(v, 2),
        nonlinear_pairs,
        _linear_flows,
        lambda v: polynomial_integrals(v, 3),
    )


def hard_integrals(vector: Vector) -> Iterator[Frac]:
    return checked_integrals(
        vector,
        integrals_with_functions,
        darboux_integrals,
        harder_pairs,
        lambda v: polynomial_integrals(v, 4),
    )


def checked_integrals(vector: Vector, *methods: Callable[[Vector], Iterable[Frac]]) -> Iterator[Frac]:
    """What the methods find, as far as differentiating confirms it."""
    field = field_of(vector)

    def confirmed(method: Callable[[Vector], Iterable[Frac]]) -> Iterator[Frac]:
        with field.budget.attempt():
            yield from (
                f for f in method(vector) if f.variables & mask_of(vector) and along(vector, f).is_zero()
            )

    for candidates in map(confirmed, methods):
        while (found := field.record.tentatively(partial(next, candidates, None))) is not None:
            yield found


def _is_linear_flow(vector: Vector) -> bool:
    """Whether one component is constant, and at least two others are linear with constant coefficients."""
    slopes = (c.diff(v) for c in vector.values() for v in vector)
    has_time = any(not c.variables & mask_of(vector) for c in vector.values())
    return len(vector) > 2 and has_time and not any(slope.variables for slope in slopes)


def _linear_flows(vector: Vector) -> Iterator[Frac]:
    """The constants of integration, if the flow is a linear system with one of the variables as time."""
    field = next(iter(vector.values())).field
    for time, first in permutations(sorted(vector), 2):
        flow = {v: c / vector[time] for v, c in vector.items()}
        chain = [field.variables[first].value]
        for _ in vector:
            following = along(flow, chain[-1])
            relation = combination(field, following, chain, constant_in=mask_of(vector) & ~(1 << time))
            if relation is not None:
                operator = [*(-relation.get(k, field.ZERO) for k in range(len(chain))), field.ONE]
                constants = wronskian_column(fundamental_system(operator, time), time, chain)
                yield from (c for c in constants if c.variables & mask_of(vector))
                break
            if following.size > 50:
                break
            chain.append(following)
