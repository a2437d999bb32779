"""What the checks return. These classes are pickled, so they stay plain and stay here."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, fields
from math import comb

import sympy as sp

from ..errors import InputError


@dataclass(frozen=True, repr=False)
class Certificate:
    """The verdict on an answer. ``None`` means undecided, and ``True`` rests on an exact proof. Only for a
    series or a kernel of a boundary problem is a part checked numerically, which ``method`` names.

    A certificate is true exactly if the answer is proved both sound and general.
    """

    sound: bool | None = None
    """Whether the values satisfy every equation, given the conditions."""
    general: bool | None = None
    """Whether every local solution is among the values."""
    redundant: bool | None = None
    """Whether different choices of the free items give the same solution."""
    witness: sp.Expr | None = None
    """If not sound, a residual. Otherwise, if not general, a relation among the unknowns that the
    answer obeys and the system does not imply."""
    freedom: tuple[tuple[int, int], ...] = ()
    """How large the redundancy is: pairs (number of arguments, how many functions), 0 for constants."""
    method: str = ""
    """How generality was decided, or why it was not."""
    numerical: str = ""
    """What the numerical witness says of the answer: ``"agreed"``, ``"refuted"`` or ``"could not evaluate"``,
    perhaps followed by a colon and a reason. Nothing is called proved that it refutes."""

    def __repr__(self) -> str:
        names = [f.name for f in fields(self) if f.name != "numerical" or self.numerical]
        return f"Certificate({', '.join(f'{name}={getattr(self, name)!r}' for name in names)})"

    def __bool__(self) -> bool:
        return self.sound is True and self.general is True


@dataclass(frozen=True)
class Classification:
    """The size of a system's solution space. ``None`` means undecided."""

    consistent: bool | None = None
    """Whether there is a solution."""
    dimension: int | sp.Expr | None = None
    """The dimension of the solution space: an integer or ``oo``; ``None`` also if inconsistent."""
    upper_bound: int | None = None
    """A proved bound on a finite dimension, also where the dimension itself is undecided."""
    _cones: tuple[tuple[int, int, int], ...] | None = None  # (order of the apex, dimension, count)

    @property
    def free_functions(self) -> dict[int, int] | None:
        """How many free functions to expect, by number of arguments (0 for constants).

        Only the entry with the most arguments is the same for every way of writing the solution.
        """
        if self._cones is None:
            return None
        counts: Counter[int] = Counter()
        for _, size, count in self._cones:
            counts[size] += count
        return dict(sorted(counts.items(), reverse=True))

    def hilbert_function(self, order: int) -> int:
        """How many Taylor coefficients up to ``order`` can be chosen freely."""
        if self._cones is None:
            raise InputError("the Hilbert function is unknown: the system is inconsistent or undecided")
        return sum(
            count * comb(order - apex + size, size) for apex, size, count in self._cones if apex <= order
        )

    def __repr__(self) -> str:
        rest = (
            f"upper_bound={self.upper_bound}"
            if self._cones is None
            else f"free_functions={self.free_functions}"
        )
        return f"Classification(consistent={self.consistent}, dimension={self.dimension}, {rest})"
