"""An explicit answer as a function of arrays, which knows its domain and meets its tolerance or warns."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Protocol

import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef

from ..errors import AccuracyWarning, InputError, InputTypeError, warn
from ..reading.data import calls_in
from ..reading.domain import Range
from .evaluator import evaluated
from .functions import pointwise
from .scaled import Array
from .values import Values, evaluable, has_kernel

_INSIDE = 1e-12  # Where a formula has no value on the boundary, it is taken so far inside.
_MAX_EXACT = 2000  # points at which a formula that cancels is computed again with more digits
_SPARE = 300  # A value that misses the tolerance by less is computed again, so much more finely.
_LEAST = 1e-300  # the scale if no value is surely different from zero
_INDICES = 200  # of each series, at which the assumptions are tried


class Answer(Protocol):
    """The members of a `PDESolution` that are needed here."""

    @property
    def values(self) -> Mapping[sp.Expr, sp.Expr]: ...
    @property
    def domain(self) -> Mapping[sp.Symbol, Range]: ...
    @property
    def variables(self) -> Sequence[sp.Symbol]: ...
    @property
    def nonzero(self) -> Sequence[sp.Expr]: ...
    @property
    def inequalities(self) -> Sequence[sp.Basic]: ...
    @property
    def equations(self) -> Sequence[sp.Expr]: ...
    @property
    def data(self) -> Sequence[sp.Expr]: ...


def functions_of(
    answer: Answer, values: Values, tolerance: float, *, is_exact: bool
) -> dict[sp.Expr, Function]:
    """If the answer `is_exact`, its given values on the faces are used as they are."""
    if fixed := [v for v in answer.variables if v in values.numbers]:
        raise InputError(f"{fixed[0]} is a variable; pass its value to the function that is returned")
    given = sp.Tuple(*answer.equations, *answer.data)
    values = values.on(answer.domain, given, sp.Tuple(*answer.values.values()))
    _require_assumptions(answer, values)
    return {u: Function(answer, u, values, tolerance, is_exact=is_exact) for u in answer.values}


def _require_assumptions(answer: Answer, values: Values) -> None:
    given = sp.Tuple(*answer.equations, *answer.data).free_symbols
    indices = {n for n in sp.Tuple(*answer.nonzero).free_symbols - given if n.is_integer}
    for relation in answer.inequalities:
        gap = values.put_in(relation.lhs - relation.rhs)
        if gap.is_number and (not gap.is_real or relation.func(gap, 0) is sp.false):
            raise InputError(f"the answer assumes {relation}; solve again with these values in the problem")
    for expr in answer.nonzero:
        own = evaluable(values.put_in(expr))
        if own.free_symbols <= indices and not own.has(AppliedUndef):
            count = _INDICES if len(own.free_symbols) < 2 else 30
            axes = np.meshgrid(*[np.arange(1.0, count + 1)] * len(own.free_symbols))
            found, error, _ = evaluated(own, dict(zip(own.free_symbols, axes, strict=True)), 1e-8)
            nearby = own.xreplace({n: n + sp.Rational(1, 1000) for n in indices if not own.has(sp.Lambda)})
            size = np.abs(evaluated(nearby, dict(zip(own.free_symbols, axes, strict=True)), 1e-8)[0])
            if np.any(np.abs(found) <= 10 * error + 1e-9 * size * bool(own.free_symbols)):
                raise InputError(
                    f"the answer assumes {expr} != 0; solve again with these values in the problem"
                )


class Function:
    """The value of one unknown. It takes numbers or arrays, in the order of the unknown's arguments."""

    def __init__(
        self, answer: Answer, unknown: sp.Expr, values: Values, tolerance: float, *, is_exact: bool
    ) -> None:
        self.unknown, self.tolerance = unknown, tolerance
        self.symbols = [v if type(v) is sp.Symbol else sp.Dummy() for v in unknown.args]
        plain = dict(zip(unknown.args, self.symbols, strict=True))

        def prepared(expr: sp.Basic) -> Any:
            own = values.put_in(expr).xreplace(plain)
            missing = {*own.atoms(AppliedUndef), *(own.free_symbols - set(self.symbols))}
            if names := sorted({str(e.func if isinstance(e, AppliedUndef) else e) for e in missing}):
                raise InputError(
                    f"give values for {', '.join(names)}: a number for a symbol, a Lambda for a function"
                )
            return evaluable(own)

        self.expr = prepared(answer.values[unknown])
        self.ranges = [
            tuple(float(prepared(end)) for end in answer.domain.get(v, (-sp.oo, sp.oo))) for v in unknown.args
        ]
        if any(low >= high for low, high in self.ranges):
            raise InputError("with these values the domain is empty")
        own = (
            i
            for i in answer.inequalities
            if i.has(*unknown.args) and not i.has(*set(answer.variables) - plain.keys())
        )
        self.region = [prepared(sp.Piecewise((1, i), (0, True))) for i in own]
        self.sources = [prepared(e) for e in _sources(answer, unknown)] if self.expr.has(sp.Sum) else []
        self.blind = [(k, float(prepared(end))) for k, end in _blind_faces(answer, unknown)]
        is_slow = is_exact and self.expr.has(sp.Sum, sp.Integral)
        self.faces = [(k, float(prepared(p)), prepared(e)) for k, p, e in _faces(answer, unknown) if is_slow]

    def __repr__(self) -> str:
        return f"<function {self.unknown} of arrays>"

    def __call__(self, *args: Any) -> Array:
        found, relative, outside = self.with_errors(*args)
        if np.any(outside):
            warn(f"{_some(outside, args)} lie outside the domain, and have the value nan", AccuracyWarning)
        if np.any(missed := ~(relative <= self.tolerance) & ~outside):
            worst = np.max(relative[missed])
            size = f"may reach {worst:.0e} of the largest value" if np.isfinite(worst) else "is not known"
            reason = "as happens near a jump or a singular point"
            warn(f"{_some(missed, args)} miss the tolerance, {reason}; the error {size}", AccuracyWarning)
        return found[()]

    def with_errors(self, *args: Any) -> tuple[Array, Array, Array]:
        """The values, their errors relative to the largest value, and which points lie outside the domain."""
        arrays = self._arrays(args)
        shape, flat = (arrays[0].shape if arrays else ()), [own.ravel() for own in arrays]
        outside = self._outside(flat, int(np.prod(shape)))
        flat = [np.clip(own, low, high) for own, (low, high) in zip(flat, self.ranges, strict=True)]
        value, error, inside, floor = self._first_values(flat, ~outside)
        sure = np.nan_to_num(np.abs(value) - 3 * error, posinf=0)  # A wrong value must not set the scale.
        scale = max(min(floor, self._size_of_data()) if floor else 0, np.max(sure, initial=0)) or _LEAST
        rough = ~outside & ~(error <= self.tolerance * scale)
        if self.expr.has(sp.Sum, sp.Integral):
            # A series is summed relative to its own size, and the terms beside it may cancel most of that.
            close = rough & inside & (error <= _SPARE * self.tolerance * scale)
            value[close], error[close], _ = self._values(self.expr, flat, close, _SPARE)
        elif 0 < np.count_nonzero(rough) <= _MAX_EXACT and not self.expr.has(sp.Lambda, sp.DiracDelta):
            exact = pointwise(self.expr, {s: own[rough] for s, own in zip(self.symbols, flat, strict=True)})
            value[rough] = np.where(np.isfinite(exact), exact, value[rough])
            error[rough] = np.where(np.isfinite(exact), 0, error[rough])
        if not self.expr.has(sp.I) and not np.any(np.abs(value.imag) > self.tolerance * scale):
            value = value.real
        relative = np.where(np.isfinite(value), error / scale, np.inf)
        return value.reshape(shape), relative.reshape(shape), outside.reshape(shape)

    def _outside(self, flat: Sequence[Array], count: int) -> Array:
        outside = np.zeros(count, bool)
        for own, (low, high) in zip(flat, self.ranges, strict=True):
            slack = 1e-12 * max((abs(end) for end in (low, high) if np.isfinite(end)), default=0)
            outside |= ~((own >= low - slack) & (own <= high + slack))
        for condition in self.region:
            outside |= self._values(condition, flat, np.ones(count, bool))[0] == 0
        return outside

    def _first_values(self, flat: Sequence[Array], left: Array) -> tuple[Array, Array, Array, float]:
        """Values and errors at the points `left`, where the formula itself served, and its floor of noise."""
        value, error = np.full(left.size, np.nan, complex), np.zeros(left.size)
        for k, place, given in self.faces:
            on = left & (flat[k] == place)
            value[on], error[on], _ = self._values(given, flat, on)
            left = left & ~np.isfinite(value)
        is_edge = np.zeros(left.size, bool)
        for own, ends in zip(flat, self.ranges, strict=True):
            is_edge |= np.isin(own, ends)
        # The integral of a kernel has another value on the boundary than next to it.
        inside = left & ~(is_edge & has_kernel(self.expr, self.symbols))
        value[inside], error[inside], floor = self._values(self.expr, flat, inside)
        again, pairs = left & is_edge & ~np.isfinite(value), list(zip(flat, self.ranges, strict=True))
        far, near = ([_inward(own, low, high, k) for own, (low, high) in pairs] for k in (4, 1))
        value[again], own_error, _ = self._values(self.expr, near, again)
        error[again] = own_error + np.abs(value[again] - self._values(self.expr, far, again)[0])
        for k, place in self.blind:
            error[left & (flat[k] == place)] = np.inf
        return value, error, inside & ~again, floor

    def _size_of_data(self) -> float:
        """Terms may be far larger than their sum, so the data says what counts as zero."""
        shares = np.linspace(0.05, 0.95, 19)
        places = [
            (low if np.isfinite(low) else min(high - 1, -0.5))
            + shares * (high - low if np.isfinite(high - low) else 1)
            for low, high in self.ranges
        ]
        sizes = np.abs([self._values(own, places, shares > 0)[0] for own in self.sources])
        return float(np.max(sizes[np.isfinite(sizes)], initial=0)) or 1.0

    def _arrays(self, args: Sequence[Any]) -> Sequence[Array]:
        if len(args) != len(self.symbols):
            raise InputTypeError(f"{self.unknown} takes {len(self.symbols)} arguments, and got {len(args)}")
        try:
            if any(np.iscomplexobj(own) or np.asarray(own).dtype.kind in "SU" for own in args):
                raise TypeError
            return np.broadcast_arrays(*(np.asarray(own, float) for own in args))
        except (TypeError, ValueError):
            raise InputTypeError(
                "the arguments must be real numbers, or arrays of them with matching shapes"
            ) from None

    def _values(
        self, expr: sp.Expr, flat: Sequence[Array], mask: Array, spare: float = 1
    ) -> tuple[Array, Array, float]:
        if not np.any(mask):
            return np.zeros(0), np.zeros(0), 0.0
        points = {s: own[mask] for s, own in zip(self.symbols, flat, strict=True)}
        return evaluated(expr, points, self.tolerance / spare, work=6e7 + 3e3 * np.count_nonzero(mask))


def _some(mask: Array, args: Sequence[Any]) -> str:
    first = ", ".join(f"{np.broadcast_to(own, mask.shape)[mask][0]:.6g}" for own in args)
    return f"{np.count_nonzero(mask)} of {mask.size} points, such as ({first}),"


def _inward(own: Array, low: float, high: float, factor: int) -> Array:
    """The coordinates, with those on the boundary moved a little way in."""
    ends = [abs(end) for end in (low, high, high - low) if np.isfinite(end)]
    step = factor * _INSIDE * (max(ends, default=0) or 1)
    return np.where(own == low, low + step, np.where(own == high, high - step, own))


def _sources(answer: Answer, unknown: sp.Expr) -> Iterator[sp.Expr]:
    """The terms of the equations and of the data that hold no unknown."""
    heads = [u.func for u in answer.values]
    for expr in (*answer.equations, *answer.data):
        own = sp.Add(*(term for term in sp.Add.make_args(expr) if not term.has(*heads)))
        yield from [own] * (own.free_symbols <= sp.Tuple(answer.values[unknown], *unknown.args).free_symbols)


def _blind_faces(answer: Answer, unknown: sp.Expr) -> Iterator[tuple[int, sp.Expr]]:
    """The faces on which an unknown of a system has no condition, while each term of its series vanishes."""
    points = [call.args for call in calls_in(sp.Tuple(*answer.data), [unknown.func]).values()]
    sums = answer.values[unknown].atoms(sp.Sum) if len(answer.values) > 1 else ()
    for k, v in enumerate(unknown.args):
        for end in (e for e in answer.domain.get(v, ()) if not e.is_infinite):
            waves = (wave for node in sums for wave in node.function.atoms(sp.sin, sp.cos) if wave.has(v))
            is_lost = any(w.func(sp.expand(w.args[0].xreplace({v: end}))) == 0 for w in waves)
            if is_lost and all(point[k] != end for point in points):
                yield k, end


def _faces(answer: Answer, unknown: sp.Expr) -> list[tuple[int, sp.Expr, sp.Expr]]:
    """Each face on which the data gives the value: the position of its variable, its place and the value."""
    found = []
    for datum in answer.data:
        calls = [
            call for call in datum.atoms(AppliedUndef) if any(call.func == u.func for u in answer.values)
        ]
        if len(calls) != 1 or calls[0].func != unknown.func or datum.has(sp.Limit):
            continue
        moved = [k for k, (a, b) in enumerate(zip(calls[0].args, unknown.args, strict=True)) if a != b]
        if any(node.has(calls[0]) for node in datum.atoms(sp.Derivative, sp.Subs)) or len(moved) != 1:
            continue
        mark, place = sp.Dummy(), calls[0].args[moved[0]]
        marked = datum.xreplace({calls[0]: mark})
        if not place.has(*answer.variables) and place.is_finite is not False and not datum.has(sp.DiracDelta):
            found.append((moved[0], place, -marked.xreplace({mark: sp.S.Zero}) / marked.diff(mark)))
    return found
