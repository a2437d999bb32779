"""Unknown functions, their derivatives as packed integers, and rankings.

A derivative is one integer, its *key*, laid out so that comparing keys is the ranking and
differentiating is adding a constant. From the top: the unknown's block, the total order and the
multi-index (the other way round if lexicographic), and the unknown's number.
Key 0 stands for the number 1 and so carries the inhomogeneous part.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from ..budget import Exhausted
from ..errors import UnsupportedError
from ..field.differential import Field
from ..field.traits import bits

ONE = 0
_UNKNOWN_BITS, _INDEX_BITS, _ORDER_BITS = 24, 10, 20
UNKNOWN = (1 << _UNKNOWN_BITS) - 1  # key & UNKNOWN is the unknown's number
_COUNT = (1 << _INDEX_BITS) - 1


class Space:
    def __init__(self, field: Field, *, lexicographic: bool = False, priority: Sequence[int] = ()) -> None:
        """`priority` lists the variables whose derivatives rank highest; the others follow in order."""
        self.field = field
        width = _INDEX_BITS * field.slots
        bottom = _UNKNOWN_BITS + (_ORDER_BITS if lexicographic else 0)
        self._order_shift = _UNKNOWN_BITS + (0 if lexicographic else width)
        self._block_shift = _UNKNOWN_BITS + _ORDER_BITS + width
        place = {v: i for i, v in enumerate(dict.fromkeys([*priority, *range(field.slots)]))}
        self._shifts = [bottom + _INDEX_BITS * (field.slots - 1 - place[v]) for v in range(field.slots)]
        self._guard = sum(1 << shift + _INDEX_BITS - 1 for shift in self._shifts)
        self.step = [(1 << shift) + (1 << self._order_shift) for shift in self._shifts]
        self.masks = [0]  # by unknown: the variables it depends on
        self.keys = [ONE]  # by unknown: the key of the undifferentiated function
        self.names = ["1"]
        self._counts: dict[int, tuple[tuple[int, int], ...]] = {}
        self._numbered: dict[str, int] = {}

    def new(self, mask: int, name: str | None = None, *, block: int | None = None, prefix: str = "c") -> int:
        """A new unknown. By default, functions of more variables are in a higher block of the ranking.

        Only the even blocks are used for that, so that a caller can rank an unknown between two of them.
        """
        unknown = len(self.masks)
        if unknown > UNKNOWN:
            raise Exhausted
        if name is None:
            self._numbered[prefix] = self._numbered.get(prefix, 0) + 1
            name = f"{prefix}_{self._numbered[prefix]}"
        self.masks.append(mask)
        self.keys.append(((2 * mask.bit_count() if block is None else block) << self._block_shift) + unknown)
        self.names.append(name)
        return unknown

    def new_key(self, mask: int) -> int:
        return self.keys[self.new(mask)]

    def block(self, unknown: int) -> int:
        return self.keys[unknown] >> self._block_shift

    def mask(self, key: int) -> int:
        """The variables of the unknown in `key`."""
        return self.masks[key & UNKNOWN]

    def index(self, key: int) -> int:
        """The packed multi-index: what differentiation has added to the unknown's key."""
        return key - self.keys[key & UNKNOWN]

    def order(self, key: int) -> int:
        return key >> self._order_shift & (1 << _ORDER_BITS) - 1

    def count(self, key: int, variable: int) -> int:
        return key >> self._shifts[variable] & _COUNT

    def counts(self, key: int) -> tuple[tuple[int, int], ...]:
        """Each variable of differentiation with its count; also takes a packed multi-index."""
        index = self.index(key)
        if index not in self._counts:
            pairs = ((v, self.count(index, v)) for v in range(len(self.field.variables)))
            self._counts[index] = tuple(pair for pair in pairs if pair[1])
        return self._counts[index]

    def pack(self, counts: Iterable[tuple[int, int]]) -> int:
        return sum(self.step[v] * k for v, k in counts)

    def index_bits(self, mask: int) -> int:
        """The bits of a key that are set only by derivatives in the variables `mask`."""
        return sum(_COUNT << self._shifts[v] for v in bits(mask))

    def divides(self, lower: int, upper: int) -> bool:
        """Whether `upper` is a derivative of `lower`, both keys of one unknown."""
        return ((upper | self._guard) - lower) & self._guard == self._guard

    def lcm(self, left: int, right: int) -> int:
        """The least common derivative."""
        for variable, count in self.counts(right):
            left += self.step[variable] * max(0, count - self.count(left, variable))
        return left

    def check_orders(self, keys_or: int) -> None:
        """Give up if an order is so high that differentiating further could overflow its bits in a key."""
        if keys_or & (self._guard | self._guard >> 1):
            raise Exhausted

    def refuse_overflow(self, keys: Iterable[int]) -> None:
        """Orders add up in a chain of substitutions, and a key has no room for a count above this."""
        if max(map(self.order, keys)) > _COUNT:
            raise UnsupportedError(f"the answer would hold a derivative of an order above {_COUNT}")
