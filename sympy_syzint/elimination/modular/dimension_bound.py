"""An upper bound on the dimension of a solution space, by linear algebra at one point modulo a prime.

The symbol of a system is its terms of the highest order. Suppose that the symbol at the point fixes all
derivatives of some order. Then the derivatives modulo the equations are a finitely generated module over the
functions that are regular at the point. By Nakayama's lemma, derivatives that span it at the point modulo the
prime span it near the point too. So their number bounds the dimension. That is a proof, not an estimate.

The equations are differentiated only in the essential variables (see `stages`). A derivative in an ignorable
one changes no coefficient, so it is applied to the short relations that elimination leaves.
"""

from __future__ import annotations

from collections.abc import Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from itertools import combinations_with_replacement
from math import comb, factorial, inf, prod

from ...budget import Exhausted, GaveUp, allowances
from ...field.traits import DOUBTFUL, bits
from ...forms.linalg import Form, size
from ...forms.space import ONE, UNKNOWN, Space
from .modular import ModularEchelon, Point, Row
from .relations import MAX_ORDER, Columns, Relations
from .series import Expansion
from .stages import Stage, essential_variables, stages

_MAX_COLUMNS = 60_000  # of one order
_SMALL = 100  # Completion is quick if the coefficients have no more further terms than these.
_FEW_VARIABLES = 6  # With more, the rows of the symbol fill in, and it seldom closes.
_PATIENCE = 3  # orders without a new condition


def _offsets(space: Space, forms: Sequence[Form]) -> dict[int, int]:
    """An unknown that is never differentiated counts as a derivative of the order of its lowest equation.

    So it enters the symbol, as the factor of a conformal Killing vector must (Douglis and Nirenberg).
    """
    differentiated = {key & UNKNOWN for form in forms for key in form if space.order(key)}
    found: dict[int, int] = {}
    for form in sorted(forms, key=lambda form: -max(map(space.order, form))):
        order = max(map(space.order, form))
        found |= {u: order for key in form if (u := key & UNKNOWN) not in differentiated and space.mask(key)}
    return found


@dataclass
class _Equation:
    form: Form
    order: int
    # By degree and monomial: the Taylor coefficients of the terms, each with its column.
    layers: list[dict[int, list[tuple[int, int]]]] = field(default_factory=list)


@dataclass
class _Progress:
    """How far the equations of one stage have been differentiated."""

    unknowns: list[int]
    equations: list[_Equation]
    order: int = -1
    quiet: int = 0  # orders in a row at which all derivatives were fixed, and no condition came
    had_condition: bool = False


class DimensionBound:
    """Bounds the dimension of the homogeneous part of a system. Its methods may raise GaveUp."""

    def __init__(self, space: Space, forms: Sequence[Form], unknowns: Sequence[int]) -> None:
        self.space = space
        self.best: int | None = None
        forms = [own for form in forms if (own := {key: c for key, c in form.items() if key != ONE})]
        if any(space.field.traits(space.field.joined(form.values())) & DOUBTFUL for form in forms):
            raise GaveUp
        self.essential = every = essential_variables(space, forms)
        for unknown in unknowns:
            every |= space.masks[unknown]
        self.ignorable = every & ~self.essential
        # A function of fewer variables is one of all, whose other derivatives vanish.
        self._forms = forms + [
            {space.keys[u] + space.step[v]: space.field.one}
            for u in unknowns
            for v in bits(every & ~space.masks[u])
        ]
        self._unknowns, self._point = unknowns, Point(space.field)
        self._offsets = _offsets(space, forms)
        self.is_finite = False  # whether the symbol is known to close
        self._closing_order = 0  # at which the symbol fixes all derivatives

    def bounds(self, *, patient: bool = False) -> Iterator[int | None]:
        """The best bound after each piece of work, until more work is unlikely to lower it.

        Unless it is `patient`, it stops early if the system looks as if it were of infinite type.
        """
        if not (yield from self._symbol_closes(patient)):
            return
        is_split = self.ignorable and self.essential
        found = stages(self.space, self._forms, self._unknowns, self.essential) if is_split else None
        found = found or [Stage(list(self._unknowns), self._forms)]
        self._columns = self._columns_for([u for stage in found for u in stage.unknowns])
        self._relations = Relations(self._point, self._columns)
        self._expansion = Expansion(self._point, self._columns.essential)
        self._weights = cache(self._weighted_derivatives)
        states = [_Progress(s.unknowns, [_Equation(f, self._order(f)) for f in s.forms]) for s in found]
        for number, state in enumerate(states):
            while state.quiet < (1 if state.had_condition else _PATIENCE):
                self._catch_up(states[: number + 1], state.order + 1)
                yield self._counted() if state is states[-1] else None
        stagnant = 0
        while stagnant < _PATIENCE:
            before = self.best
            for number, order in enumerate([state.order + 1 for state in states]):
                self._catch_up(states[: number + 1], order)
                yield self._counted()
            stagnant = stagnant + 1 if self.best == before else 0

    def _catch_up(self, states: Sequence[_Progress], order: int) -> None:
        for state in states:
            while state.order < order:
                self._extend(state)

    def _order(self, keys: Iterable[int]) -> int:
        return max(self.space.order(key) + self._offsets.get(key & UNKNOWN, 0) for key in keys)

    def _columns_for(self, unknowns: Sequence[int]) -> Columns:
        return Columns(
            list(bits(self.essential)),
            list(bits(self.ignorable)),
            {u: self._offsets.get(u, 0) for u in unknowns},
        )

    def _symbol_closes(self, patient: bool) -> Generator[None, None, bool]:
        space, point, columns = self.space, self._point, self._columns_for(self._unknowns)
        variables, symbols, free = list(columns.step), [], []
        for form in self._forms:
            top = self._order(form)
            symbols.append(
                (
                    top,
                    {columns.of(space, k): point.poly(c) for k, c in form.items() if self._order([k]) == top},
                )
            )
        highest = max((top for top, _ in symbols), default=0)
        for order in range(MAX_ORDER // 2):
            depths = [order - self._offsets.get(u, 0) for u in self._unknowns]
            width = sum(comb(max(0, len(variables) + k - 1), k) for k in depths if k >= 0)
            if width > (_MAX_COLUMNS if len(variables) <= _FEW_VARIABLES else _MAX_COLUMNS // 30):
                break
            echelon = ModularEchelon(space.field, point.prime)
            rows = [
                {column + shift: c for column, c in symbol.items()}
                for top, symbol in symbols
                if top <= order
                for shift in columns.derivatives(variables, order - top)
            ]
            for row in sorted(rows, key=max):
                space.field.budget.spend(50)
                if echelon.add(row) and len(echelon.pivots) == width:
                    break
            if len(echelon.pivots) == width and min(depths, default=0) >= 0:
                self._closing_order, self.is_finite = order, True
                return True
            free.append(width - len(echelon.pivots))
            if order > highest + 1 + patient * len(self._unknowns).bit_length():
                a, b, c = free[-3:]
                if 0 <= b - a <= c - b:
                    break
            yield None
        return False

    def _weighted_derivatives(self, order: int) -> list[tuple[int, int]]:
        """The essential derivatives of one order, each with the inverse of its factorial."""
        variables, step = self._columns.essential, self._columns.step
        return [
            (
                sum(step[v] for v in own),
                pow(prod(factorial(own.count(v)) for v in set(own)), -1, self._point.prime),
            )
            for own in combinations_with_replacement(variables, order)
        ]

    def _expand(self, equation: _Equation, depth: int) -> None:
        columns = self._columns
        depth += max(1, 6 - 2 * len(columns.essential)) + depth // 3 * (len(columns.essential) < 3)
        steps = [0, *(columns.step[v] for v in columns.essential)]
        packed = cache(lambda e: (int(e[0]), sum(int(k) * s for k, s in zip(e, steps, strict=True))))
        equation.layers = [{} for _ in range(depth + 1)]
        for key, poly in equation.form.items():
            column, series = columns.of(self.space, key), self._expansion.of(poly, depth)
            self.space.field.budget.spend(30 * len(series))
            for exponents, c in zip(series.monoms(), series.coeffs(), strict=True):
                degree, index = packed(exponents)
                equation.layers[degree].setdefault(index, []).append((column, int(c)))

    def _rows(self, equation: _Equation, depth: int) -> list[Row]:
        """The Taylor coefficients of one degree of an equation, by Leibniz's rule."""
        if depth >= len(equation.layers):
            self._expand(equation, depth)
        rows: dict[int, Row] = {}
        for degree, layer in enumerate(equation.layers[: depth + 1]):
            shifts = self._weights(depth - degree)
            for index, terms in layer.items():
                self.space.field.budget.spend(12 * len(terms) * len(shifts))
                for shift, weight in shifts:
                    row = rows.setdefault(index + shift, {})
                    for column, c in terms:
                        column += shift
                        row[column] = row.get(column, 0) + weight * c
        return list(rows.values())

    def _extend(self, state: _Progress) -> None:
        """Add the derivatives of the next order of a stage's equations."""
        columns, relations = self._columns, self._relations
        state.order = order = state.order + 1
        shifts = self._weights(order)
        if order > MAX_ORDER or len(shifts) * len(state.unknowns) > _MAX_COLUMNS:
            raise Exhausted
        rows = [row for e in state.equations if e.order <= order for row in self._rows(e, order - e.order)]
        leads = relations.insert(sorted(rows, key=max), max(order, self._closing_order))
        is_closed = order > self._closing_order + 1 or not any(
            relations.is_free(columns.start[u] + shift)
            for u in state.unknowns
            for shift, _ in self._weights(max(0, order - self._offsets.get(u, 0)))
        )
        has_condition = any(columns.order(lead) < min(order, self._closing_order) for lead in leads)
        state.had_condition |= has_condition and is_closed
        state.quiet = state.quiet + 1 if is_closed and not has_condition else 0

    def _low_columns(self, unknowns: Sequence[int]) -> list[int]:
        """The essential derivatives below the order at which the symbol closes."""
        shifts = [shift for order in range(self._closing_order) for shift, _ in self._weights(order)]
        return [self._columns.start[u] + shift for u in unknowns for shift in shifts]

    def _free_columns(self) -> set[int]:
        columns, found = self._columns, set()
        layer = set(self._low_columns(self._unknowns))
        while layer:
            self.space.field.budget.spend(10 * len(layer))
            layer = {
                c for c in layer if columns.order(c) < self._closing_order and self._relations.is_free(c)
            }
            found |= layer
            layer = {column + columns.step[v] for column in layer for v in columns.ignorable}
        return found

    def _counted(self) -> int:
        self.best = len(self._free_columns())
        return self.best

    def looks_annihilated(self, operator: Mapping[int, int]) -> bool:
        """Whether at the point the solutions obey one ODE in each ignorable variable. That is only a hint.

        `operator` maps the orders of derivatives to their constant coefficients.
        """
        steps = [self._columns.step[v] for v in self._columns.ignorable]
        return all(
            self._relations.implies({column + k * step: c for k, c in operator.items()})
            for column in self._free_columns()
            for step in steps
        )

    def suggests_vanishing(self) -> bool:
        """Whether at the point some derivative of a low order vanishes in all solutions."""
        columns = self._columns
        shifts = [
            s for k in range(self._closing_order + 1) for s in columns.derivatives(list(columns.step), k)
        ]
        return any(
            self._relations.implies({start + s: 1}) for start in columns.start.values() for s in shifts
        )

    def looks_zero(self, unknown: int) -> bool:
        """Whether at the point `unknown` vanishes in all solutions. That too is only a hint."""
        return all(self._relations.implies({column: 1}) for column in self._low_columns([unknown]))


def is_prone_to_swell(space: Space, forms: Sequence[Form]) -> bool:
    """Whether the bound should go before completion, which is quick on many short coefficients."""
    excess = sum(len(c) - 1 for form in forms for c in form.values())
    return excess > _SMALL and len(space.field.variables) <= _FEW_VARIABLES


class Bounds:
    """Bounds on the dimension, computed alongside other work and with a share of it."""

    def __init__(
        self, space: Space, forms: Sequence[Form], unknowns: Sequence[int], *, patient: bool = False
    ) -> None:
        """A `patient` search expects finite type, and goes first if completion is likely to swell."""
        self.best: float = inf
        self._budget = space.field.budget
        self._start, self._own = self._budget.spent, 0
        self._guess = 200_000  # what the next piece is expected to cost
        self._head_start = (
            allowances.BOUND_PER_TERM * sum(map(size, forms)) * (patient and is_prone_to_swell(space, forms))
        )

        def pieces() -> Iterator[int | None]:
            with suppress(GaveUp):
                yield from DimensionBound(space, forms, unknowns).bounds(patient=patient)

        self._pieces = pieces()

    def improve(self, enough: int = -1) -> float:
        budget = self._budget
        while (
            self.best > enough
            and self._own + self._guess < self._head_start + budget.spent - self._start - self._own
        ):
            before = budget.spent
            if (bound := next(self._pieces, False)) is False:
                break
            cost = budget.spent - before
            self._own, self._guess = self._own + cost, max(self._guess, 2 * cost)
            self.best = self.best if bound is None else bound
        return self.best
