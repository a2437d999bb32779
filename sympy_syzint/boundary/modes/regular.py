"""Any Sturm-Liouville problem with two regular ends, if the linear solver can solve its ODE."""

from __future__ import annotations

import sympy as sp

from ...eigenvalues import nth_root
from ...expressions.restriction import at_point
from ...field.ball import value_at
from ...writing.names import unused_name
from ..box import Unsolved
from ..factoring import short
from ..fundamental import fundamental_system
from ..separation import Separation
from .expansion import Family, Series
from .normal_form import Conditions, NormalForm
from .spectrum import Eigenfunction, modes_by

_FLOORS = (0, -1, -4, -16, -64, -256)  # bounds below the spectrum, in the order in which they are tried
_COMPUTABLE = (sp.exp, sp.log, sp.sin, sp.cos, sp.airyai, sp.airybi, sp.besselj, sp.bessely, sp.hyper)


def regular_family(form: NormalForm, separation: Separation, conditions: Conditions) -> Family | None:
    """The coefficients must be free of parameters, and no end may feed the solution."""
    work, x, ends = form.work, form.x, form.ends
    if any(map(form.is_singular, ends)) or sp.Tuple(form.P, form.R, form.W, *ends).free_symbols != {x}:
        return None
    if any(len(conditions[end]) != 1 or max(conditions[end][0]) > 1 for end in ends):
        return None
    left, right = (conditions[end][0] for end in ends)
    if any(
        1 in own and work.sign(side * own.get(0, sp.S.Zero)) not in (0, 1)
        for own, side in ((left, -1), (right, 1))
    ):
        return None
    floor = next((c for c in _FLOORS if work.sign(form.R / form.W - c) == 1), None)
    length = value_at(sp.Integral(form.speed, (x, *ends)), 0, work.budget)
    if floor is None or length is None:
        return None
    unit = sp.nsimplify(
        float(f"{1 / float(length.real):.1g}"), rational=True
    )  # The scale need only be rough.
    root = sp.Dummy(unused_name("z", work.names), positive=True, dummy_index=1)
    count = len(work.order.nonzero)
    basis = fundamental_system(work, x, form.P, form.R - (floor + (unit * root) ** 2) * form.W)
    whole = sp.Tuple(*basis)
    is_real = not whole.has(sp.I) and all(
        p.exp.is_Integer or work.sign(p.base) == 1 for p in whole.atoms(sp.Pow)
    )
    if (
        len(work.order.nonzero) > count
        or not is_real
        or not all(
            isinstance(f, _COMPUTABLE)
            for f in whole.atoms(sp.Function)
            if f.has(x, root) and not isinstance(f, sp.Tuple)
        )
    ):
        raise Unsolved(f"the solutions of the ODE in {x} do not serve for all eigenvalues")

    def at(operator: dict[int, sp.Expr], y: sp.Expr, end: sp.Expr) -> sp.Expr:
        return at_point(sp.Add(*(c * y.diff(x, k) for k, c in operator.items())), {x: end})

    a, b = (at(dict(left), y, ends[0]) for y in basis)
    shape, weight = b * basis[0] - a * basis[1], work.with_rate(form.P, x) * form.W
    curve = sp.Lambda(root, short(at(dict(right), shape, ends[1])))

    def make(w: sp.Expr) -> Eigenfunction:
        own, s = shape.xreplace({root: w}), work.bound(x)
        norm = sp.Integral((weight * own**2).xreplace({x: s}), (s, *ends))
        return Eigenfunction(-form.sign * (floor + (unit * w) ** 2), own, weight * own, norm)

    series = Series(modes_by(work, x, separation, make), root=lambda n: nth_root(n, curve))
    return Family(x, "the eigenfunctions", [], [series], [(x - ends[0]) ** k for k in range(4)])
