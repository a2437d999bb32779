"""The fourth derivative, with ends that are clamped, hinged, guided or free."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import sympy as sp

from ...eigenvalues import nth_root
from ...writing.names import unused_name
from ..factoring import short
from ..separation import Separation
from ..work import Work
from .expansion import Family, Series
from .normal_form import Conditions
from .spectrum import Eigenfunction, by_parts, modes_by, singles_of

# With these pairs of vanishing derivatives the operator is self-adjoint, and has no negative eigenvalue.
_ENDS = ([0, 1], [0, 2], [1, 3], [2, 3])


def beam_family(work: Work, x: sp.Symbol, separation: Separation, conditions: Conditions) -> Family | None:
    ends, operator = work.ranges[x], separation.operator
    shift = operator.get(0, sp.S.Zero)
    if (
        set(operator) - {0, 4}
        or sp.Tuple(shift, separation.weight).has(x)
        or any(e.is_infinite for e in ends)
    ):
        return None
    if any(len(row) > 1 for own in conditions.values() for row in own):
        return None
    orders = {end: sorted(k for row in conditions[end] for k in row) for end in ends}
    if not all(own in _ENDS for own in orders.values()):
        return None
    low, length = ends[0], ends[1] - ends[0]
    given = [(k, end) for end in ends for k in orders[end]]

    def basis(w: sp.Expr) -> list[sp.Expr]:
        """No function is large in the interval, so that nothing cancels at a high mode."""
        angle = w * (x - low) / length
        return [sp.cos(angle), sp.sin(angle), sp.exp(-angle), sp.exp(w * (x - ends[1]) / length)]

    def at(f: sp.Expr, k: int, end: sp.Expr) -> sp.Expr:
        return (
            f.diff(x, k)
            .xreplace({x: end})
            .replace(lambda e: e.is_Function, lambda e: e.func(short(e.args[0])))
        )

    def matrix(w: sp.Expr) -> sp.Matrix:
        return sp.Matrix([[short(at(f, k, end) * (length / w) ** k) for f in basis(w)] for k, end in given])

    def make(w: sp.Expr) -> Eigenfunction:
        a, b, c, d = weights = [sp.expand(matrix(w).cofactor(3, j, method="laplace")) for j in range(4)]
        shape = sp.Add(*map(sp.Mul, weights, basis(w)))

        def edge(f: sp.Expr, end: sp.Expr) -> sp.Expr:
            terms = (k for k in range(4) if (3 - k, end) not in given)
            return sp.Add(*((-1) ** k * at(f, k, end) * at(shape, 3 - k, end) for k in terms))

        power = (w / length) ** 4
        norm = length * (a**2 + b**2 + 4 * c * d * sp.exp(-w)) / 2
        exact = partial(by_parts, work, x, lambda f: f.diff(x, 4), power, edge)
        return Eigenfunction((power + shift) / separation.weight, shape, shape, norm, exact)

    root = sp.Dummy(unused_name("z", work.names), positive=True, dummy_index=1)
    frequency = short(sp.expand(matrix(root).det(method="laplace")), always=True).as_coeff_Mul()[1]
    curve = sp.Lambda(root, frequency)
    rigid = [
        Eigenfunction(shift / separation.weight, f, f, _mean(f**2, x, ends) * length)
        for f in _rigid_motions(x, ends, given)
    ]
    series = Series(modes_by(work, x, separation, make), root=lambda n: nth_root(n, curve))
    lifts = [(x - low) ** k for k in range(7)]
    return Family(x, "the modes of a beam", singles_of(work, x, separation, rigid), [series], lifts)


def _mean(polynomial: sp.Expr, x: sp.Symbol, ends: Sequence[sp.Expr]) -> sp.Expr:
    primitive = sp.Poly(polynomial, x).integrate()
    return short((primitive(ends[1]) - primitive(ends[0])) / (ends[1] - ends[0]))


def _rigid_motions(
    x: sp.Symbol, ends: Sequence[sp.Expr], given: Sequence[tuple[int, sp.Expr]]
) -> list[sp.Expr]:
    """The straight lines that the ends allow, orthogonal to each other."""
    pinned = [end for k, end in given if k == 0]
    turning = [] if len(pinned) > 1 or any(k == 1 for k, _ in given) else pinned or [(ends[0] + ends[1]) / 2]
    return [*[sp.S.One] * (not pinned), *(x - centre for centre in turning)]
