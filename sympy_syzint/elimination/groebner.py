"""The differential Groebner basis of a system, and the syzygies of its equations."""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from itertools import chain

from ..budget import Undecided
from ..forms.calculus import Substitution
from ..forms.linalg import Form, Linear, cleared, primitive, scaled, size
from ..forms.space import ONE, UNKNOWN, Space
from .brackets.brackets import BracketSearch
from .completion.basis import Basis
from .completion.completion import Completion, Outcome, usual_price
from .completion.equation import Equation
from .completion.history import history, ratio
from .vanishing import VanishingSearch


def groebner(space: Space, forms: Iterable[Form], *, reduced: bool = False) -> Basis:
    """A basis in which every integrability condition reduces to zero. May raise GaveUp."""
    completion = Completion(space)
    completion.add_forms(forms)
    for _ in complete(completion, reduced=reduced):
        pass
    return completion.basis


def eliminated(space: Space, forms: Iterable[Form], kept: Container[int]) -> list[Form]:
    """Generators of the consequences in the `kept` unknowns alone, which rank below all others.

    They are set aside as they appear: their own integrability conditions would add nothing to eliminate.
    """
    completion, relations, seen = Completion(space), [], 0
    completion.add_forms(forms)
    for _ in chain([None], complete(completion)):
        for equation in completion.log[seen:]:
            if equation.lead == ONE or equation.lead & UNKNOWN in kept:
                relations.append(equation.form)
                completion.discard(equation, reduced=True)
        seen = len(completion.log)
    return relations


def complete(
    completion: Completion, *, reduced: bool = False
) -> Iterator[tuple[Outcome, Equation | None] | None]:
    """Yields each outcome with its new equation, and None whenever the price rises."""
    space = completion.space
    # What a rank proves has no history, so it is of no use for syzygies.
    search = None if completion.keep_moves else VanishingSearch(completion, patient=True)
    brackets = None if completion.keep_moves else BracketSearch(completion)
    limit = usual = usual_price(e.form for e in completion.log)
    while not completion.basis.inconsistent:
        if brackets and (forms := brackets.attempt()):
            _start_again(completion, forms)
            limit = usual
        outcome = completion.advance(limit)
        if outcome is None and (price := completion.next_price()) is not None:
            if keys := search.attempt() if search else []:
                _start_again(completion, [{key: space.field.one} for key in keys])
            limit = usual if keys else 1.2 * price
            yield None
            continue
        if outcome is None:
            if reduced and completion.reopen_reducible():
                continue
            if completion.abandoned:
                raise Undecided
            return
        form = primitive(space.field, outcome.form)
        equation = Equation(space, form) if form else None
        if outcome.task.target is None:
            completion.discard(outcome.task.first, reduced=True)
        if equation is not None:
            completion.add(equation)
        yield outcome, equation


def _start_again(completion: Completion, short: Sequence[Form]) -> None:
    """Add `short` consequences, and let them reduce the basis rather than be reduced by it."""
    completion.add_forms(short)
    for member in list(completion.basis):
        completion.reopen(member)


def syzygies(space: Space, expressions: Sequence[Linear], labels: Sequence[int]) -> list[Form]:
    """Generators of the identities among `expressions`, written in the unknowns `labels`.

    They are the histories of the forms that reduce to zero (section 8).
    """
    field = space.field
    completion = Completion(space, keep_moves=True)
    histories: dict[int, Linear] = {}
    found: list[Form] = []

    def record(origin: Linear, form: Form, equation: Equation | None) -> None:
        if equation is not None:
            histories[equation.label] = scaled(origin, ratio(space, form, equation.form).inverse())
        elif identity := primitive(field, cleared(field, origin)[0], record=False):
            found.append(identity)

    for terms, label in zip(expressions, labels, strict=True):
        form, den = cleared(field, terms)
        normalised = primitive(field, form)
        equation = Equation(space, normalised) if normalised else None
        record({space.keys[label]: field.lift(den)}, form, equation)
        if equation is not None:
            completion.add(equation)
    for outcome, equation in filter(None, complete(completion)):
        used = {move.equation.label: histories[move.equation.label] for move in outcome.moves}
        record(Substitution(space, used).linear(history(space, outcome.moves)), outcome.form, equation)
    completion.basis.assume_leads()
    return generating_subset(space, found)


def generating_subset(space: Space, forms: Iterable[Form]) -> list[Form]:
    """Those of `forms` that do not follow from simpler ones."""
    kept: list[Form] = []
    basis = Basis(space)
    for form in sorted(forms, key=lambda f: (max(map(space.order, f)), size(f), max(f))):
        if basis.normal_form(form):
            kept.append(form)
            basis = groebner(space, [*(e.form for e in basis), form])
    return kept


def reranked(space: Space, blocks: Mapping[int, int]) -> tuple[dict[int, int], Substitution]:
    """Copies of unknowns in other blocks of the ranking, and the substitution that brings them in."""
    copies = {u: space.new(space.masks[u], space.names[u], block=block) for u, block in blocks.items()}
    return copies, renaming(space, copies)


def renaming(space: Space, names: Mapping[int, int]) -> Substitution:
    return Substitution(space, {old: {space.keys[new]: space.field.ONE} for old, new in names.items()})
