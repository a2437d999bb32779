"""Modules 5 and 6: integration by a conservation law of syzygies, and what it makes redundant."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations

from ...forms.calculus import algebraic_keys, unknowns_of
from ...forms.linalg import cleared, solved_for
from ...forms.space import ONE, UNKNOWN
from ...integration.exact.divergence import curls, current_in, currents, differentiated_in
from ...integration.exact.divint import Potentials, Tensor
from ...integration.exact.syzygy_integral import integrate_potentials, potentials_of, solved_unknowns
from ..ledger import Syzygy
from ..system import System

_MAX_CURL_SYZYGIES = 30


class _Search:
    """How far a search for conservation laws has read the ledger."""

    def __init__(self, system: System) -> None:
        self.position = 0


class _WholeSearch(_Search):
    """The same for the search that takes only syzygies of all equations."""


class _Integrals:
    """The leaders of the integrals that either search has found."""

    def __init__(self, system: System) -> None:
        self.leads: dict[int, list[int]] = {}


def integrate_syzygy(system: System) -> str | None:
    return _integrate(system, system.state(_Search), lambda syzygies: True)


def integrate_whole_syzygy(system: System) -> str | None:
    """Integrate a syzygy that involves all equations, since no redundancy arises then (section 6)."""

    def is_whole(syzygies: Sequence[Syzygy]) -> bool:
        return len(unknowns_of(key for s in syzygies for key in s.terms)) == len(system.equations)

    return _integrate(system, system.state(_WholeSearch), is_whole)


def _integrate(system: System, search: _Search, suitable: Callable[[Sequence[Syzygy]], bool]) -> str | None:
    if not system.ledger.log:
        return None
    laws = _conservation_laws(system, search, suitable)
    return system.first_success(laws, lambda law: integrate_current(system, *law))


def _conservation_laws(
    system: System, search: _Search, suitable: Callable[[Sequence[Syzygy]], bool]
) -> Iterator[tuple[Tensor, Syzygy | None]]:
    space, ledger = system.space, system.ledger
    while search.position < len(ledger.log):
        syzygy = ledger.log[search.position]
        search.position += 1
        if syzygy.alive and suitable([syzygy]):
            found = (current_in(space, syzygy.terms, pair) for pair in _promising_pairs(system, syzygy))
            yield from ((current, syzygy) for current in found if current and len(current) == 2)
    # A current with more than two components brings functions of all variables. A curl brings fewer of
    # them, so wait until all syzygies are known.
    if system.completion.next_price() is not None or not system.is_new(search, len(ledger.log)):
        return
    syzygies = [s for s in ledger.all() if _is_underdetermined(system, s)]
    if (
        3 <= len(syzygies) <= _MAX_CURL_SYZYGIES
        and suitable(syzygies)
        and system.is_new(_Integrals, *syzygies)
    ):
        mask = 0
        for label in unknowns_of(key for s in syzygies for key in s.terms):
            mask |= space.masks[label]
        yield from ((tensor, None) for tensor in curls(space, [s.terms for s in syzygies], mask))
    for syzygy in syzygies:
        if suitable([syzygy]) and system.is_new(_Integrals, syzygy):
            yield from ((current, syzygy) for current in currents(space, syzygy.terms, range(3, 7)))


def _promising_pairs(system: System, syzygy: Syzygy) -> Iterator[tuple[int, int]]:
    """The variables in which a current may have an integral with a new leader. This spares most of DivInt.

    The highest derivative that cancels in the syzygy is the integral's highest term, differentiated in both
    variables. That term must not reduce to other functions alone. In a syzygy that an integration has left,
    higher terms may cancel, so this is not asked there.
    """
    space, ledger, basis = system.space, system.ledger, system.completion.basis
    terms = ((ledger.equations[key & UNKNOWN].lead, key) for key in syzygy.terms)
    # A function's derivative in a variable that it lacks is zero.
    top = max(
        (
            lead + space.index(key)
            for lead, key in terms
            if not space.index(key) & space.index_bits(space.mask(key) & ~space.mask(lead))
        ),
        default=ONE,
    )
    variables = differentiated_in(space, syzygy.terms)
    for a, b in combinations([v for v in variables if syzygy.integrated or space.count(top, v)], 2):
        if _has_inexact_term(system, syzygy, a, b) or _has_inexact_term(system, syzygy, b, a):
            continue
        highest = {top - space.step[a] - space.step[b]: system.field.one}
        if syzygy.integrated or top & UNKNOWN in unknowns_of(basis.reduce(highest)):
            yield a, b


def _has_inexact_term(system: System, syzygy: Syzygy, a: int, b: int) -> bool:
    """Whether P^a holds a function of b alone among the two, for whose integral DivInt would need a name."""
    space, equations = system.space, system.ledger.equations
    holders = Counter(u for key in syzygy.terms for u in equations[key & UNKNOWN].unknowns)
    return any(
        space.mask(key) & (1 << a | 1 << b) == 1 << b
        and not space.count(key, b)
        and holders[key & UNKNOWN] == equation.unknowns[key & UNKNOWN] == 1  # Nothing can cancel it.
        for equation in (equations[key & UNKNOWN] for key in syzygy.terms if not space.count(key, b))
        for key in equation.form
    )


def _is_underdetermined(system: System, syzygy: Syzygy) -> bool:
    """Whether its equations hold several unknowns, without which nothing can be gained (section 7)."""
    equations = [system.ledger.equations[label] for label in unknowns_of(syzygy.terms)]
    tops = {u for e in equations for u in e.unknowns if system.space.masks[u] == equations[0].arguments}
    return len(tops) > 1 and all(e.arguments == equations[0].arguments for e in equations)


def integrate_current(system: System, current: Tensor, syzygy: Syzygy | None) -> str | None:
    space, field, ledger = system.space, system.field, system.ledger
    labels = unknowns_of(key for terms in current.values() for key in terms)
    equations = {
        label: {k: field.lift(c) for k, c in ledger.equations[label].form.items()} for label in labels
    }
    potentials = potentials_of(space, current, equations)
    if potentials.equations:  # functions for inexact terms would breed further syzygies
        return None
    variables = {v for index in current for v in index}
    if len(variables) == len(next(iter(current))) + 1:
        if not _is_new(system, potentials, sum(1 << v for v in variables)):
            return None
        integral = integrate_potentials(space, current, potentials)
        solved = {}
    else:
        integral = integrate_potentials(space, current, potentials)
        solved = solved_unknowns(space, integral)
        if len(solved) <= len(integral.functions):
            return None
        system.potentials.update(key & UNKNOWN for key in integral.functions)
    forms = [cleared(field, terms) for terms in integral.equations]
    added = system.change(add=[form for form, _ in forms])
    if syzygy is not None:
        ledger.remove(syzygy)
    names = [system.in_terms_of(new, *form) for new, form in zip(added, forms, strict=True)]
    for terms in integral.syzygies(space, names):
        ledger.add(terms, frozenset(labels))
    if solved:
        system.change(substitute=solved)
    write = system.notation.terms
    parts = ", ".join(
        f"P^{''.join(map(system.notation.variable, index))} = {write(terms)}"
        for index, terms in current.items()
    )
    results = "; ".join(
        f"{write(name)} = {write(terms)}" for name, terms in zip(names, integral.equations, strict=True)
    )
    kind = "divergence" if len(next(iter(current))) == 1 else "curl"
    return f"the {kind} of {parts} vanishes, so 0 = {results}"


def _is_new(system: System, potentials: Potentials, variables: int) -> bool:
    """Whether the integral has a new leading derivative. By Dickson's lemma that happens finitely often."""
    space = system.space
    if len(potentials.tensor) != 1:
        return False
    (terms,) = potentials.tensor.values()
    lead = max(system.completion.basis.normal_form(cleared(system.field, terms)[0]), default=0)
    earlier = system.state(_Integrals).leads.setdefault(lead & UNKNOWN, [])
    if space.mask(lead) & variables != variables or any(space.divides(key, lead) for key in earlier):
        return False
    if any(
        space.mask(key) & ~space.mask(lead) or c.variables & ~space.mask(lead) for key, c in terms.items()
    ):
        return False
    earlier.append(lead)
    return True


def drop_redundant(system: System) -> str | None:
    """Delete an integrated equation that occurs without derivatives in a new syzygy."""
    ledger, space = system.ledger, system.space
    while ledger.from_integration:
        syzygy = ledger.from_integration.popleft()
        for key in algebraic_keys(space, syzygy.terms) if syzygy.alive else ():
            label = key & UNKNOWN
            if label in syzygy.integrated:
                equation, value = ledger.equations[label], solved_for(syzygy.terms, key)
                ledger.remove(syzygy)
                ledger.replace({label: value})
                system.change([equation])
                write = system.notation.terms
                return f"{space.names[label]} = {write(value)}, so 0 = {write(equation.form)} goes"
    return None
