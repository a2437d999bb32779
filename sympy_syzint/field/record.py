"""The one record of what a computation has assumed not to vanish."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeAlias, TypeVar

import sympy as sp

from .ring import Poly

T = TypeVar("T")
Entry: TypeAlias = Poly | sp.Expr  # An assumption that the field need not compute with stays an expression.


class Record:
    """Entries leave it only with the result that rested on them, and `with_restarts` sees the rest read."""

    def __init__(self) -> None:
        self.hidden: dict[sp.Expr, None] = {}  # generators with special values that the entries do not show
        self.withdrawals = 0  # While this stays the same, what was noted once need not be noted again.
        self.is_read = True
        self._entries: list[Entry] = []

    def __iter__(self) -> Iterator[Entry]:
        return iter(self._entries)

    def note(self, entry: Entry) -> None:
        self._entries.append(entry)
        self.is_read = False

    def read(self) -> list[Entry]:
        """The entries, for a caller who passes them on to the user."""
        self.is_read = True
        return list(self._entries)

    def tentatively(self, attempt: Callable[[], T | None]) -> T | None:
        """Run an attempt that changes nothing if it gives None. What it assumed is then withdrawn."""
        state = len(self._entries), self.is_read
        if (result := attempt()) is None:
            self._withdraw(*state)
        return result

    @contextmanager
    def guessing(self) -> Iterator[None]:
        """For a search on which nothing rests, since what it finds is checked or computed again."""
        state = len(self._entries), self.is_read
        try:
            yield
        finally:
            self._withdraw(*state)

    def cached(self, compute: Callable[[], T]) -> Callable[[], T]:
        """It computes once, but notes its assumptions at every use, since the first use may be withdrawn."""
        known: list[tuple[T, list[Entry]]] = []

        def use() -> T:
            if not known:
                start = len(self._entries)
                known.append((compute(), self._entries[start:]))
            else:
                for entry in known[0][1]:
                    self.note(entry)
            return known[0][0]

        return use

    def _withdraw(self, length: int, is_read: bool) -> None:
        self.withdrawals += len(self._entries) > length
        del self._entries[length:]
        self.is_read = is_read
