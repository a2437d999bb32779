"""Differentiation and substitution in linear differential forms."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping

from ..field.differential import Frac
from ..field.ring import Poly
from .linalg import Form, Linear, add_into, add_multiple, add_term, cleared, lifted, size, times
from .space import UNKNOWN, Space


def diff(space: Space, terms: Linear, variable: int) -> Linear:
    """The total derivative."""
    result: Linear = {}
    bit, step = 1 << variable, space.step[variable]
    space.field.budget.spend(200 * len(terms))
    for key, c in terms.items():
        if slope := c.diff(variable):
            add_term(result, key, slope)
        if space.masks[key & UNKNOWN] & bit:
            add_term(result, key + step, c)
    return result


def diff_by(space: Space, terms: Linear, counts: Iterable[tuple[int, int]]) -> Linear:
    for variable, count in counts:
        for _ in range(count):
            terms = diff(space, terms, variable)
    return terms


def diff_form(space: Space, form: Form, variable: int) -> tuple[Form, Poly]:
    """The total derivative, as numerators and a common denominator."""
    field = space.field
    if not field.is_plain(variable):
        return cleared(field, diff(space, lifted(field, form), variable))
    bit, step, masks = 1 << variable, space.step[variable], space.masks
    index = field.variables[variable].index
    result = {key + step: c for key, c in form.items() if masks[key & UNKNOWN] & bit}
    for key, c in form.items():
        if not c.is_constant() and (slope := c.derivative(index)):
            if key not in result:
                result[key] = slope
            elif total := slope + result[key]:
                result[key] = total
            else:
                del result[key]
    return result, field.one


def variables_of(space: Space, terms: Linear) -> int:
    """The variables that occur, explicitly or as arguments."""
    mask = 0
    for key, c in terms.items():
        mask |= space.mask(key) | c.variables
    return mask


def unknowns_of(keys: Iterable[int]) -> list[int]:
    return sorted({key & UNKNOWN for key in keys} - {0})


def algebraic_keys(space: Space, keys: Collection[int]) -> list[int]:
    """The unknowns that occur without derivatives, highest first."""
    differentiated = {key & UNKNOWN for key in keys if space.index(key)}
    return sorted((key for key in keys if key and key & UNKNOWN not in differentiated), reverse=True)


def adjoint_term(space: Space, key: int, c: Frac, multiplier: int, mask: int = -1) -> Linear:
    """What `multiplier * c * key` leaves after integration by parts in the variables `mask`."""
    counts = [(v, k) for v, k in space.counts(key) if mask >> v & 1]
    return diff_by(space, {multiplier: -c if sum(k for _, k in counts) % 2 else c}, counts)


class Prolongations:
    """The derivatives of `form/den`, each computed once, as numerators and a denominator."""

    __slots__ = ("_known", "_space")

    def __init__(self, space: Space, form: Form, den: Poly) -> None:
        self._space = space
        self._known = {0: (form, den)}

    def __getitem__(self, index: int) -> tuple[Form, Poly]:
        known, space = self._known, self._space
        path = []
        while index not in known:
            counts = space.counts(index)
            variable = next((v for v, _ in counts if index - space.step[v] in known), counts[-1][0])
            path.append(variable)
            index -= space.step[variable]
        form, den = known[index]
        for variable in reversed(path):
            space.field.budget.spend(30 * len(form))
            if den.is_constant():
                form, extra = diff_form(space, form, variable)
                den = den * extra
            else:
                terms = {key: space.field.cancel(c, den) for key, c in form.items()}
                form, den = cleared(space.field, diff(space, terms, variable))
            index += space.step[variable]
            known[index] = form, den
        return form, den


class Substitution:
    """Replaces unknowns by expressions in other unknowns."""

    def __init__(self, space: Space, values: Mapping[int, Linear]) -> None:
        self.space = space
        self.values = values
        self._renamed: dict[int, tuple[int, int]] = {}
        self._general: dict[int, Prolongations] = {}
        for unknown, value in values.items():
            key = next(iter(value), 0)
            if len(value) == 1 and key and value[key] == 1:
                lost = space.index_bits(space.masks[unknown] & ~space.mask(key))
                self._renamed[unknown] = key - space.keys[unknown], lost
            else:
                self._general[unknown] = Prolongations(space, *cleared(space.field, value))

    def form(self, form: Form) -> tuple[Form, Poly]:
        """The result, as numerators and a common denominator."""
        field, keys = self.space.field, self.space.keys
        result: Form = {}
        parts = []
        den = field.one
        for key, c in form.items():
            unknown = key & UNKNOWN
            if unknown in self._general:
                value, own = self._general[unknown][key - keys[unknown]]
                if value:
                    parts.append((c, value, own))
                    if own != den and not own.is_one():
                        den = den * (own / den.gcd(own))
                continue
            if unknown in self._renamed:
                shift, lost = self._renamed[unknown]
                if key & lost:
                    continue
                key += shift
            if key not in result:
                result[key] = c
            elif total := c + result[key]:
                result[key] = total
            else:
                del result[key]
        if not den.is_one():
            result = times(field, result, den)
        for c, value, own in parts:
            factor = c if own == den else c * (den / own)
            field.budget.spend(len(factor) * size(value) + 30 * len(value))
            add_multiple(field, result, value, factor)
        return result, den

    def linear(self, terms: Linear) -> Linear:
        field = self.space.field
        result: Linear = {}
        for key, c in terms.items():
            if key & UNKNOWN in self.values:
                form, den = self.form({key: field.one})
                add_into(result, {k: field.cancel(p, den) for k, p in form.items()}, c)
            else:
                add_term(result, key, c)
        return result
