"""Integrability conditions that need no swelling pivot, as further rows for a rank modulo a prime.

Equations with a simple leading coefficient are crossed with all others, again and again. For vector
fields these are the iterated brackets with the generators, which span the whole Lie algebra. The others
never reduce each other: whether a result is new is decided modulo the prime.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from heapq import heappop, heappush
from itertools import count

from ..algebra.budget import Exhausted
from ..algebra.linalg import Form, cancel_term, primitive, size
from ..algebra.space import UNKNOWN, Space
from .basis import Basis
from .equation import Equation
from .modular import ModularEchelon, Point

_MAX_SIMPLE, _MAX_START, _MAX_SIZE = 60, 150, 600  # terms
_MAX_ORDER = 3


def brackets(space: Space, forms: Sequence[Form], allowance: float) -> list[Form]:
    """Consequences of `forms`, as many as `allowance` pays for."""
    field, numbers = space.field, count()
    simple, point = Basis(space), Point(field)
    echelon = ModularEchelon(field, point.prime)
    queue: list[tuple[int, int, int, Form]] = []
    found: list[Form] = []

    def push(form: Form) -> None:
        if form and (order := max(map(space.order, form))) <= _MAX_ORDER:
            heappush(queue, (order, size(form), next(numbers), form))

    for form in forms:
        if size(form) < _MAX_START:
            push(form)
    with suppress(Exhausted), field.budget.allowance(allowance):
        while queue:
            form = simple.normal_form(heappop(queue)[3])
            if not form or size(form) > _MAX_SIZE:
                continue
            equation = Equation(space, form)
            if echelon.add({key: point.poly(c) for key, c in form.items()}) or _is_simple(equation):
                found.append(form)
                for other in simple.members.get(equation.lead & UNKNOWN, ()):
                    push(_bracket(simple, equation, other))
                if _is_simple(equation):
                    simple.insert(equation)
    return found


def _is_simple(equation: Equation) -> bool:
    """Whether the leading coefficient is a power of a variable that ranks above the leading derivative."""
    space, lead = equation.space, equation.form[equation.lead]
    variables = space.field.variables_of(lead)
    if len(lead) > 1 or variables.bit_count() > 1 or equation.size >= _MAX_SIMPLE:
        return False
    return not variables or space.step[variables.bit_length() - 1] >= sorted(space.step)[-2]


def _bracket(simple: Basis, equation: Equation, other: Equation) -> Form:
    """The cross-derivative, reduced by `equation` itself only where that multiplies by a monomial."""
    space, field = simple.space, simple.space.field
    target, lead = space.lcm(equation.lead, other.lead), equation.form[equation.lead]
    form = dict(equation.prolongations[target - equation.lead][0])
    form = simple.reduce(cancel_term(field, form, target, other.prolongations[target - other.lead][0])[0])
    while form and (top := max(form)) != equation.lead and top & UNKNOWN == equation.lead & UNKNOWN:
        if not space.divides(equation.lead, top) or len(lead / lead.gcd(form[top])) > 1:
            break
        row = equation.prolongations[top - equation.lead][0]
        form = simple.reduce(cancel_term(field, dict(form), top, row)[0])
    return primitive(field, form, record=False)
