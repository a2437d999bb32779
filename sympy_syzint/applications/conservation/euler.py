"""The determining equations for the multipliers of conservation laws."""

from __future__ import annotations

from itertools import product

from ...forms.linalg import Linear, add_into, add_term
from ...jets.space import Jet, JetSpace
from ..determining import Determining, determining_system
from ..splitting import Splitter
from .solved_form import solved_form

_FEW = 6  # derivatives in the multipliers, up to which the whole identity is quickly built


def determining_equations(jets: JetSpace, order: int, own: int, *, as_written: bool) -> Determining:
    """The Euler operators annihilate the sum of multipliers times equations, on and off shell.

    The first `own` equations are the user's. The others say that a function is free of a variable, and their
    multipliers may hold all derivatives that the current holds.
    """
    space, form = jets.space, None if as_written else solved_form(jets)
    equations = jets.equations if form is None else list(map(jets.read, form.equations))
    highest = max((jet.order for e in equations for jet in jets.jets_in(e)), default=1)
    arguments = [jets.variable(jet) for jet in jets.free_jets(order + (highest - 1) * (own < len(equations)))]
    mask = (1 << jets.dimension) - 1 | sum(1 << v for v in arguments)
    multipliers = [space.new(mask) for _ in equations]
    splitter = Splitter(space, mask, jets.rank)
    for multiplier, v in product(multipliers[:own], arguments):
        if jets.jets[v].order > order:
            splitter.add({space.keys[multiplier] + space.step[v]: jets.field.ONE})
    partials: dict[Jet, Linear] = {}
    for multiplier, equation in zip(multipliers, equations, strict=True):
        for jet in jets.jets_in(equation):
            add_term(partials.setdefault(jet, {}), space.keys[multiplier], equation.diff(jets.variable(jet)))
    # On shell only the adjoint of the linearised equations is left. It is short, and it prunes the rest.
    on_shell = {
        jet: {key: new for key, c in own.items() if (new := jets.on_shell(c))}
        for jet, own in partials.items()
    }
    for identity in _by_parts(jets, on_shell, splitter, on_shell=True):
        splitter.add(identity)
    if len(arguments) > _FEW:
        splitter.complete()
    splitter.settle()
    for multiplier, equation in zip(multipliers, equations, strict=True):
        for v in arguments:
            add_term(partials.setdefault(jets.jets[v], {}), space.keys[multiplier] + space.step[v], equation)
    for identity in _by_parts(jets, partials, splitter, on_shell=False):
        # It vanishes on shell, so it remains to make it constant across the shell.
        principal = {jet for c in identity.values() for jet in jets.jets_in(c) if jets.is_principal(jet)}
        for jet in sorted(principal, key=lambda jet: (jet.order, jet), reverse=True):
            variable = jets.variable(jet)
            splitter.add(
                {key: slope for key, c in splitter.pruned(identity).items() if (slope := c.diff(variable))}
            )
            splitter.settle()
    # Even if the multipliers serve for both signs, the current may jump where a sign changes.
    jets.joins_signs = splitter.has_split_signs()
    jets.keeps_signs |= any(g.variables for g in jets.moduli) or splitter.keeps_signs(equations, ())
    names = {m: jets.fresh_name(f"Lambda_{n}") for n, m in enumerate(multipliers, 1)}
    return determining_system(splitter, names, jets.rank)


def _by_parts(
    jets: JetSpace, partials: dict[Jet, Linear], splitter: Splitter, *, on_shell: bool
) -> list[Linear]:
    """The Euler operators of a density with these partial derivatives, one for each dependent variable.

    By Horner's scheme each integration by parts is done once, on the sum of all that needs it.
    """
    partials = {jet: dict(terms) for jet, terms in partials.items()}
    while partials and (top := max(partials, key=lambda jet: (jet.order, jet))).order:
        i = top.directions[-1]
        moved = jets.total_terms(partials.pop(top), i, splitter.vanishes, on_shell=on_shell)
        add_into(partials.setdefault(top.shifted(i, -1), {}), moved, -1)
    return list(partials.values())
