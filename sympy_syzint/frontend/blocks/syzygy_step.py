"""One step of integration by a syzygy (sections 3 and 4), on SymPy expressions."""

from __future__ import annotations

from itertools import chain
from typing import Any

import sympy as sp

from ...blocks import SyzygyIntegration
from ...door import public
from ...elimination import groebner as elimination
from ...errors import InputError
from ...forms.calculus import Substitution, algebraic_keys
from ...forms.linalg import Linear, lifted, solved_for, without_zeros
from ...forms.space import UNKNOWN
from ...integration.exact.divergence import curls, currents
from ...integration.exact.divint import Tensor
from ...integration.exact.syzygy_integral import integrate_potentials, potentials_of, solved_unknowns
from ...reading.containers import expression
from .workspace import Workspace, labels_of, named_problem, run_in_workspace


@public
def syzygy_integrate(
    eqs: Any, funcs: Any = None, *, syzygy: Any = None, variables: Any = None
) -> SyzygyIntegration | None:
    """One syzygy integration (sections 3 and 4); ``None`` if no syzygy is a divergence.

    It prefers a divergence with two components, then a curl, then the divergence with the fewest.

    :param eqs: the equations, or a mapping from their names to them, as for :func:`syzygies`.
    :param syzygy: the syzygy to integrate, in those names. By default the syzygies are computed.
    """
    problem, names = named_problem(eqs, funcs, variables)

    def task(work: Workspace) -> SyzygyIntegration | None:
        space = work.space
        labels = labels_of(work, names)
        equations = dict(zip(labels, work.expressions, strict=True))
        if syzygy is None:
            known = [
                lifted(work.field, form) for form in elimination.syzygies(space, work.expressions, labels)
            ]
        else:
            known = [_read_syzygy(work, problem.stand_ins.plain(expression(syzygy, "the syzygy")), equations)]
        size = len(problem.variables)
        candidates = chain(
            (current for terms in known for current in currents(space, terms, range(2, 3))),
            curls(space, known, (1 << size) - 1),
            (
                current
                for n in range(3, size + 1)
                for terms in known
                for current in currents(space, terms, range(n, n + 1))
            ),
        )
        for current in candidates:
            if any(Substitution(space, equations).linear(terms) for terms in current.values()):
                return _integrate(work, current, equations)
        return None

    return run_in_workspace(problem, task)


def _read_syzygy(work: Workspace, syzygy: sp.Expr, equations: dict[int, Linear]) -> Linear:
    terms = work.reader.read(syzygy)
    if (
        not terms
        or any(key & UNKNOWN not in equations for key in terms)
        or without_zeros(Substitution(work.space, equations).linear(terms))
    ):
        raise InputError(f"{syzygy} is not a syzygy of the equations")
    return terms


def _integrate(work: Workspace, current: Tensor, equations: dict[int, Linear]) -> SyzygyIntegration:
    space, write = work.space, work.writer.linear
    integral = integrate_potentials(space, current, potentials_of(space, current, equations))
    functions = work.name_new_functions(integral.equations)
    added = {work.new_label(): terms for terms in integral.equations}
    found = integral.syzygies(space, [{space.keys[label]: work.field.ONE} for label in added])
    redundant = []
    while pair := next(
        ((t, key) for t in found for key in algebraic_keys(space, t) if key & UNKNOWN in equations), None
    ):
        terms, key = pair
        substitution = Substitution(space, {key & UNKNOWN: solved_for(terms, key)})
        found = [rest for other in found if (rest := substitution.linear(other))]
        redundant.append(key & UNKNOWN)
    return SyzygyIntegration(
        work.tensor(current),
        work.tensor(integral.potentials.tensor),
        functions,
        {work.items[label]: write(terms) for label, terms in added.items()},
        tuple(work.items[label] for label in redundant),
        {
            work.items[label]: write(terms)
            for label, terms in (equations | added).items()
            if label not in redundant
        },
        tuple(map(write, found)),
        len(integral.integrals) == 1 or len(solved_unknowns(space, integral)) > len(integral.functions),
    )
