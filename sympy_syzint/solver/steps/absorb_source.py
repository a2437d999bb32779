"""Takes functions of fewer variables out of an equation, by superposition.

In L f + g(x) = 0, put f = w + m*P(x) with L(m*P) + g = 0. Such a P exists locally, and L w = 0 is left.
"""

from __future__ import annotations

from ...elimination.completion.equation import Equation
from ...field.traits import bits
from ...forms.calculus import Substitution, unknowns_of, variables_of
from ...forms.linalg import add_into, lifted, scaled
from ...forms.space import UNKNOWN
from ...integration.exact.by_parts import Rewrite
from ...integration.single_equation import top_keys
from ..system import System
from .integrate import carry_out


def absorb_source(system: System) -> str | None:
    return system.first_success(system.usable(), lambda equation: _absorb(system, equation))


def _absorb(system: System, equation: Equation) -> str | None:
    space, field, whole = system.space, system.field, equation.variables
    terms = lifted(field, equation.form)
    lower = [key for key in sorted(terms, reverse=True) if 0 < space.mask(key) != whole]
    # Elsewhere the source would only turn up in another equation.
    private = [u for u in unknowns_of(top_keys(equation)) if list(system.containing(u)) == [equation]]
    if not (lower and private and system.is_new(absorb_source, equation)):
        return None
    for key in lower:
        mask = space.mask(key)
        outside = [field.variables[v].value for v in bits(whole & ~mask)]
        for unknown in private:
            own = {k: c for k, c in terms.items() if k & UNKNOWN == unknown}
            for factor in (field.ONE, terms[key], *outside, *(x * terms[key] for x in outside)):
                particular = {space.new_key(mask): factor}
                image = Substitution(space, {unknown: particular}).linear(own)
                part = {k: c for k, c in terms.items() if k & UNKNOWN == key & UNKNOWN}
                add_into(part, image)
                if image and not variables_of(space, scaled(part, part[max(image)].inverse())) & ~mask:
                    field.assume(part[max(image)].num)
                    rewrite = Rewrite(space, [terms])
                    rewrite.substitute({unknown: {space.new_key(whole): field.ONE, **particular}})
                    add_into(rewrite.equations[0], part, -1)
                    rewrite.equations.append(part)
                    return carry_out(system, equation, rewrite)
    return None
