"""Splits identities on jet space into determining equations, from the highest derivatives down.

The first equations that come out are short, and many say that one derivative of an unknown vanishes. Its
terms are then dropped from everything else, also from the identities that are still being built.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from typing import TypeVar

from ..budget import GaveUp, allowances
from ..elimination.descent import Descent
from ..field.differential import Frac, Generator
from ..field.ring import Poly
from ..field.traits import DOUBTFUL, GIVEN, PARAMETRIC, Kind, bits
from ..forms.calculus import unknowns_of
from ..forms.linalg import Form, Linear, cleared, content, primitive, size
from ..forms.space import UNKNOWN, Space
from .moduli import independent_moduli, is_modulus

T = TypeVar("T")

_SPECIAL = DOUBTFUL | GIVEN | PARAMETRIC
_LARGE = 1000  # terms
_MAX_ORDER, _MAX_TRIED = 4, 1000  # of the derivatives that are tested for vanishing


class Splitter:
    def __init__(self, space: Space, arguments: int, rank: Callable[[int], tuple[int, ...]]) -> None:
        """`arguments` is the mask of the unknowns' variables, and `rank` orders all variables."""
        self.space, self.field, self.arguments, self.rank = space, space.field, arguments, rank
        self._forms: dict[str, Form] = {}
        self._zeros: dict[int, list[int]] = {}  # by unknown: the lowest derivatives that vanish
        self._verdicts: dict[int, dict[int, bool]] = {}  # by unknown and derivative: whether it vanishes
        self._assumed = list({str(p): p for p in self.field.record if isinstance(p, Poly)}.values())
        self._both_signs: set[Generator] = set()  # those by which identities were split
        self._found = 0  # how many vanishing derivatives were found

    def vanishes(self, key: int) -> bool:
        known = self._verdicts.get(key & UNKNOWN)
        if known is None:
            return False
        if key not in known:
            known[key] = any(self.space.divides(zero, key) for zero in self._zeros[key & UNKNOWN])
        return known[key]

    def pruned(self, terms: dict[int, T]) -> dict[int, T]:
        """`terms` without the derivatives that are known to vanish."""
        return {key: c for key, c in terms.items() if not self.vanishes(key)}

    def add(self, identity: Linear) -> None:
        """Split in the variables that no unknown has, as far as that needs no assumption."""
        field = self.field
        if not (form := cleared(field, self.pruned(identity))[0]):
            return
        moving = [g for g in field.support(field.joined(form.values())) if g.variables & ~self.arguments]
        moduli = independent_moduli(field, moving, ~self.arguments)
        if any(g.traits & _SPECIAL for g in moving if g not in moduli):
            moving = []
        self._both_signs.update(moving)
        for modulus in (g for g in moving if g in moduli):
            field.assume(modulus.poly)
        self._split(form, sorted(moving, key=lambda g: max(map(self.rank, bits(g.variables))), reverse=True))

    def keeps_signs(self, equations: Sequence[Frac], moduli: Collection[Generator]) -> bool:
        """Whether the result takes an absolute value in `equations` for one sign at a time.

        `moduli` were typed as absolute values, which their radicands need not show.
        """
        present = self.field.support(*(poly for e in equations for poly in (e.num, e.den)))
        whole = (g for g in present if g.variables and g not in self._both_signs)
        # One inside another function is never split by its signs.
        inner = self.field.support(*(g.argument.num for g in present if g.argument is not None))
        functions = [g for g in present if g.kind != Kind.VARIABLE]
        hidden = (g for g in moduli if g not in present and any(f.variables & g.variables for f in functions))
        nested = (*hidden, *(g for g in moduli if g.variables and g in inner))
        return any(g in moduli or is_modulus(self.field, g) for g in (*whole, *nested))

    def has_split_signs(self) -> bool:
        return any(is_modulus(self.field, g) for g in self._both_signs)

    def settle(self) -> None:
        """Shorten and split the equations again, for as long as more derivatives turn out to vanish."""
        while True:
            found, forms, self._forms = self._found, self._forms, {}
            for form in sorted(forms.values(), key=len):
                if form := self.pruned(form):
                    self._split(form, self._explicit(form))
            if found == self._found:
                return

    def complete(self) -> None:
        """Find the derivatives that vanish by the integrability conditions too, with a bounded effort.

        Equations with parameters take part only in a large system, since completion may assume something.
        """
        forms = self.equations()
        excluded = _SPECIAL if sum(map(size, forms)) < _LARGE else DOUBTFUL | GIVEN
        forms = [f for f in forms if not self.field.traits(self.field.joined(f.values())) & excluded]
        space, budget = self.space, self.field.budget
        unknowns = unknowns_of(key for form in forms for key in form)
        end = budget.spent + (work := allowances.PRUNING_PER_TERM * sum(map(size, forms)))
        with suppress(GaveUp), budget.allowance(2 * work):
            descent = Descent(space, forms, unknowns)
            descent.run(until=lambda: budget.spent > end)
            if self.field.record.hidden:  # A step modulo a prime would hide for which parameters it holds.
                return
            layer = {space.keys[u] for u in unknowns}
            for _ in range(_MAX_ORDER + 1):
                for key in sorted(layer):
                    if not self.vanishes(key) and descent.reduces_to_zero({key: self.field.one}):
                        self._is_settled({key: self.field.one})
                layer = {
                    k + space.step[v] for k in layer if not self.vanishes(k) for v in bits(space.mask(k))
                }
                if len(layer) > _MAX_TRIED:
                    break

    def equations(self) -> list[Form]:
        self.settle()
        zeros = [{key: self.field.one} for keys in self._zeros.values() for key in keys]
        return [*zeros, *self._forms.values()]

    def _explicit(self, form: Form) -> list[Generator]:
        """The variables on which the coefficients depend polynomially, and no derivative in `form` does."""
        space, support = self.space, self.field.support(self.field.joined(form.values()))
        hidden = 0
        for generator in support:
            hidden |= 0 if generator.kind == Kind.VARIABLE else generator.variables
        numbers = [
            v
            for g in support
            for v in bits(g.variables & ~hidden)
            if all(not space.mask(key) >> v & 1 or self.vanishes(key + space.step[v]) for key in form)
        ]
        return [self.field.variables[v] for v in sorted(numbers, key=self.rank, reverse=True)]

    def _split(self, form: Form, generators: Sequence[Generator]) -> None:
        field = self.field
        if generators and len(form) > 1:
            degrees = field.joined(form.values()).degrees()
            generators = [g for g in generators if degrees[g.index] > 0]
        for position, generator in enumerate(generators):
            if len(form) == 1 and self._is_settled(form):
                return
            parts: dict[int, Form] = {}
            for key, c in form.items():
                field.budget.spend(30 + 5 * len(c))
                for power, factor in field.powers(c, generator.index).items():
                    parts.setdefault(power, {})[key] = factor
            for power in sorted(parts.keys() - {0}, reverse=True):
                if part := self.pruned(parts[power]):
                    self._split(part, generators[position + 1 :])
            if not (form := self.pruned(parts.get(0, {}))):
                return
        if len(form) > 1 or not self._is_settled(form):
            # A factor that may vanish for special values stays, so that the equations hold for those too.
            if not field.doubtful and self._is_safe(content(field, form.values())):
                form = primitive(field, form)
            self._forms.setdefault(str(sorted(form.items())), form)

    def _is_safe(self, factor: Poly) -> bool:
        """Whether dividing by `factor` assumes nothing new."""
        field = self.field
        return not field.traits(factor) & _SPECIAL or (
            not field.traits(factor) & DOUBTFUL
            and all(
                not field.traits(part) & _SPECIAL or any(not known % part for known in self._assumed)
                for part, _ in field.factors(factor)[1]
            )
        )

    def _is_settled(self, form: Form) -> bool:
        """Note that the one derivative in `form` vanishes, unless its coefficient may."""
        ((key, c),) = form.items()
        if not self._is_safe(c):
            return False
        unknown = key & UNKNOWN
        self._zeros[unknown] = [
            *(k for k in self._zeros.get(unknown, ()) if not self.space.divides(key, k)),
            key,
        ]
        self._verdicts[unknown] = {k: True for k, gone in self._verdicts.get(unknown, {}).items() if gone}
        self._found += 1
        return True
