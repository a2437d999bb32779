"""Short names for the eigenvalues without a closed form, and the equations that define them."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain

import sympy as sp

from ..eigenvalues import nth_root
from ..shortcuts import CANONICAL
from ..writing.names import fresh_names, names_in

_LETTERS = ("mu", "nu", "kappa", "beta", "omega")


def with_named_roots(exprs: Sequence[sp.Basic]) -> tuple[list[sp.Basic], list[sp.Basic]]:
    """The expressions with a symbol such as mu_n for each root, and an equation for each letter."""
    whole = sp.Tuple(*exprs)
    roots = sorted(whole.atoms(nth_root), key=lambda root: (root.args[0].is_number, CANONICAL(root)))
    stems = {name.partition("_")[0].rstrip("0123456789") for name in names_in(whole)} if roots else set()
    letters = (
        name for name in chain(_LETTERS, (f"r{name}" for name in fresh_names("oot", ()))) if name not in stems
    )
    indices = {n for node in whole.atoms(sp.Sum) for n in node.variables}
    chosen: dict[sp.Lambda, str] = {}
    rule, equations = {}, []
    for root in roots:
        index, curve = root.args
        is_first = curve not in chosen
        letter = chosen[curve] if not is_first else chosen.setdefault(curve, next(letters))
        outer = "".join(sorted(n.name for n in curve.free_symbols & indices))
        rule[root] = sp.Symbol(f"{letter}_{outer}{index}", positive=True)
        if is_first:
            general = rule[root] if index.is_Symbol else sp.Symbol(f"{letter}_{outer}n", positive=True)
            equations.append(sp.Eq(curve(general), 0, evaluate=False))
    return [e.xreplace(rule) for e in exprs] if rule else list(exprs), equations
