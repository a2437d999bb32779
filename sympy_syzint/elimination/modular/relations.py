"""Linear relations among the derivatives at one point modulo a prime; see `dimension_bound`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from heapq import heappop, heappush
from itertools import combinations_with_replacement

from ...budget import Exhausted
from ...forms.space import UNKNOWN, Space
from .modular import ModularEchelon, Point, Row

_WIDTH, _COUNT = 8, 255  # the bits of one count in a column
MAX_ORDER = 60


class Columns:
    """A derivative as an integer. From the top: its order, its essential order, its unknown, its counts."""

    def __init__(
        self, essential: Sequence[int], ignorable: Sequence[int], unknowns: Mapping[int, int]
    ) -> None:
        """`unknowns` gives for each what it adds to the order."""
        self.essential, self.ignorable = essential, ignorable
        low = _WIDTH * (len(essential) + len(ignorable))
        self._middle = low + len(unknowns).bit_length()
        self._top = self._middle + _WIDTH
        self.start = {u: (n << low) + (k << self._top) for n, (u, k) in enumerate(unknowns.items())}
        self.step = {
            v: (1 << _WIDTH * n) + (1 << self._top) + ((v in essential) << self._middle)
            for n, v in enumerate([*ignorable, *essential])
        }
        self.ignorable_bits = (1 << _WIDTH * len(ignorable)) - 1

    def of(self, space: Space, key: int) -> int:
        return self.start[key & UNKNOWN] + sum(self.step[v] * k for v, k in space.counts(key))

    def order(self, column: int) -> int:
        return column >> self._top

    def split(self, column: int) -> tuple[int, tuple[int, ...]]:
        """The column without its ignorable derivatives, and the counts of those."""
        counts = tuple(column >> _WIDTH * n & _COUNT for n in range(len(self.ignorable)))
        return column - self.shift(counts), counts

    def shift(self, counts: Sequence[int]) -> int:
        return sum(self.step[v] * k for v, k in zip(self.ignorable, counts, strict=True))

    def derivatives(self, variables: Sequence[int], order: int) -> list[int]:
        """What the derivatives of one order in `variables` add to a column."""
        return list(map(sum, combinations_with_replacement([self.step[v] for v in variables], order)))


class Relations(ModularEchelon):
    """An echelon form that also knows the derivatives of its rows in the ignorable variables.

    It is a Groebner basis over the polynomials in those derivatives. A derived row is made when it is needed.
    """

    WORK_PER_ENTRY = 4  # Its rows fill in, and arithmetic on long ones is slower.

    def __init__(self, point: Point, columns: Columns) -> None:
        super().__init__(point.field, point.prime)
        self.columns = columns
        self._leads: dict[int, list[tuple[int, ...]]] = {}  # by the column without ignorable derivatives
        self._open: dict[int, list[tuple[int, ...]]] = {}  # likewise, the columns in use that have no pivot
        self._met: set[int] = set()
        self._pairs: list[tuple[int, int, int]] = []  # a heap of common derivatives, with their two leads

    def insert(self, rows: Iterable[Row], order: int) -> list[int]:
        """Add rows, and the conditions where two rows meet up to `order`. The result is the new leads."""
        leads = []
        for row in rows:
            while True:
                if self.add(self.met(row)):
                    leads.append(next(reversed(self.pivots)))
                    if self.columns.ignorable:
                        self._spread(leads[-1])
                if not self._pairs or self.columns.order(self._pairs[0][0]) > order:
                    break
                common, left, right = heappop(self._pairs)
                row = self._derived(left, common)
                for column, c in self._derived(right, common).items():
                    row[column] = row.get(column, 0) - c
        return leads

    def met(self, row: Row) -> Row:
        """`row`, after making the pivots for its columns that follow by differentiation."""
        columns = self.columns
        waiting = [c for c in row if c & columns.ignorable_bits and c not in self._met]
        while waiting:
            if (column := waiting.pop()) in self._met:
                continue
            self._met.add(column)
            base, counts = columns.split(column)
            lead = next((own for own in self._leads.get(base, ()) if _divides(own, counts)), None)
            if lead is None:
                self._open.setdefault(base, []).append(counts)
            else:
                self.pivots[column] = self._derived(base + columns.shift(lead), column)
                waiting += self.pivots[column]
        return row

    def _derived(self, lead: int, column: int) -> Row:
        if self.columns.order(column) > MAX_ORDER:
            raise Exhausted
        self.budget.spend(100 + 10 * len(self.pivots[lead]))
        return {other + column - lead: c for other, c in self._refreshed(lead).items()}

    def _spread(self, lead: int) -> None:
        """Note a new leading column, and where its derivatives meet those of others."""
        base, counts = self.columns.split(lead)
        others, opened = self._leads.get(base, []), self._open.get(base, [])
        self._leads[base] = [*(own for own in others if not _divides(counts, own)), counts]
        self._open[base] = [own for own in opened if not _divides(counts, own)]
        for own in opened:
            if own != counts and _divides(counts, own):
                column = base + self.columns.shift(own)
                self.pivots[column] = self.met(self._derived(lead, column))
        for own in others:
            other, common = (base + self.columns.shift(c) for c in (own, tuple(map(max, own, counts))))
            heappush(self._pairs, (common, lead, other))

    def is_free(self, column: int) -> bool:
        self.met({column: 1})
        return column not in self.pivots

    def implies(self, row: Row) -> bool:
        return not self._reduced(self.met(row))


def _divides(lower: Sequence[int], upper: Sequence[int]) -> bool:
    return all(a <= b for a, b in zip(lower, upper, strict=True))
