"""Plans for integrating one equation: exactly, with an integrating factor, or as an ODE.

The *top* terms are those whose unknowns depend on every variable of the equation; the rest is its source.
"""

from __future__ import annotations

from ..budget import GaveUp
from ..elimination.completion.equation import Equation
from ..field.differential import Frac
from ..field.traits import DOUBTFUL
from ..forms.calculus import algebraic_keys, unknowns_of
from ..forms.linalg import Linear, add_into, combined, dependencies, lifted, scaled, solved_for
from ..forms.space import UNKNOWN, Space
from .exact.by_parts import Rewrite, by_parts
from .exact.divergence import differentiated_in
from .odes.fundamental_system import fundamental_system
from .odes.hyperexponential import hyperexponential_solutions
from .odes.operators import Operator, adjoint, applied, composed, monic
from .odes.variation import particular_by_ansatz, variation_weights
from .quadrature.antiderivative import exp_integral


def top_keys(equation: Equation) -> list[int]:
    masks, whole = equation.space.masks, equation.variables
    return [key for key in equation.form if key and masks[key & UNKNOWN] == whole]


def _top(space: Space, terms: Linear, whole: int) -> Linear:
    return {key: c for key, c in terms.items() if key and space.mask(key) == whole}


def algebraic_key(space: Space, top: Linear) -> int | None:
    """The unknown with the simplest coefficient among those that occur without derivatives."""
    return min(
        algebraic_keys(space, top), key=lambda key: (top[key].size, bool(top[key].traits)), default=None
    )


def exact_path(equation: Equation) -> tuple[list[int], bool]:
    """The integrations that the top terms allow in turn, and whether an unknown can then be solved for."""
    space = equation.space
    top = {key: space.field.lift(equation.form[key]) for key in top_keys(equation)}
    path: list[int] = []
    while top and algebraic_key(space, top) is None:
        if len(top) == 1:
            return path + [v for v, k in space.counts(next(iter(top))) for _ in range(k)], True
        for variable in differentiated_in(space, top):
            integral, rest = by_parts(space, top, variable)
            if not rest:
                top = integral
                path.append(variable)
                break
        else:
            return path, False
    return path, bool(top)


def plan_exact(
    equation: Equation, path: list[int], factor: Frac | None = None, *, quick: bool = False
) -> Rewrite:
    space = equation.space
    terms = lifted(space.field, equation.form)
    rewrite = Rewrite(space)
    return _finished(
        rewrite, terms if factor is None else scaled(terms, factor), path, equation.variables, quick
    )


def _finished(rewrite: Rewrite, terms: Linear, path: list[int], whole: int, quick: bool) -> Rewrite:
    space = rewrite.space
    for variable in path:
        if len(top := _top(space, terms, whole)) == 1:
            (c,) = top.values()
            space.field.assume(c.num)
            terms = scaled(terms, c.inverse())
        terms = rewrite.integrate(terms, variable, whole, quick=quick)
        terms[space.new_key(whole & ~(1 << variable))] = -space.field.ONE
    key = algebraic_key(space, _top(space, terms, whole))
    if key is None:
        rewrite.equations.append(terms)
    else:
        rewrite.substitute({key & UNKNOWN: solved_for(terms, key)})
    return rewrite


def operators_in(equation: Equation, variable: int) -> dict[int, Operator]:
    """The top terms as ordinary operators, each by the derivative that it acts on."""
    space = equation.space
    operators: dict[int, Operator] = {}
    for key in top_keys(equation):
        count = space.count(key, variable)
        operator = operators.setdefault(key - count * space.step[variable], [])
        operator += [space.field.ZERO] * (count + 1 - len(operator))
        operator[count] = space.field.lift(equation.form[key])
    return operators


def ode_variable(equation: Equation) -> int | None:
    """The variable in which the top terms are an ODE for one derivative of one unknown."""
    space, keys = equation.space, top_keys(equation)
    if len(keys) < 2 or len(unknowns_of(keys)) > 1:
        return None
    varying = {
        v for v, _ in space.counts(max(keys)) if space.count(max(keys), v) != space.count(min(keys), v)
    }
    for v in varying:
        if len({key - space.count(key, v) * space.step[v] for key in keys}) == 1:
            return v
    return None


def plan_ode(equation: Equation, variable: int, *, quick: bool = False) -> Rewrite:
    space, whole = equation.space, equation.variables
    ((key, operator),) = operators_in(equation, variable).items()
    space.field.assume(operator[-1].num)
    solutions = fundamental_system(operator, variable, quick=quick)
    source = {k: space.field.lift(c) for k, c in equation.form.items() if space.mask(k) != whole}
    rewrite = Rewrite(space)
    total: Linear = {}
    if any(y.traits & DOUBTFUL for y in solutions):
        # Variation of constants would bring integrals of special functions, which an ansatz often avoids.
        for k in [k for k in source if not space.mask(k) >> variable & 1]:
            if (particular := particular_by_ansatz(operator, -source[k], variable)) is not None:
                total[k] = particular
                del source[k]
    if source:
        for y, weight in zip(solutions, variation_weights(solutions, variable), strict=True):
            space.field.assume(weight.den)
            integral = rewrite.integrate(scaled(source, -weight / operator[-1]), variable, whole, quick=quick)
            total = rewrite.current(total)
            add_into(total, integral, y)
    for y in solutions:
        space.field.assume(y.den)
        total[space.new_key(whole & ~(1 << variable))] = y
    total[key] = -space.field.ONE
    return _finished(rewrite, total, [v for v, k in space.counts(key) for _ in range(k)], whole, quick)


def integrating_factor(equation: Equation, variable: int) -> Frac | None:
    """A factor that makes the top terms a derivative: a common solution of their adjoints."""
    field = equation.space.field

    def derive(c: Frac) -> Frac:
        return c.diff(variable)

    first, *others = sorted(
        (adjoint(op, derive) for op in operators_in(equation, variable).values()), key=len
    )
    if len(first) == 1:
        return None
    if len(first) == 2:
        rate = -first[0] / first[1]
        if any(composed(other, rate, field.ONE, derive)[0] for other in others):
            return None
        field.assume(first[1].num)
        return exp_integral(rate, variable)
    try:
        candidates = fundamental_system(first, variable, quick=True)
    except GaveUp:
        field.budget.spend(0)
        candidates = hyperexponential_solutions(monic(first), variable)
    images = [{i: applied(other, y, derive) for i, other in enumerate(others)} for y in candidates]
    for relation in dependencies(field, images, constant_in=1 << variable):
        return combined(candidates, relation)
    return None


def plan_partial(equation: Equation) -> Rewrite | None:
    """Lower the order of the top terms, with an integrating factor if need be."""
    path, _ = exact_path(equation)
    if path:
        return plan_exact(equation, path)
    space, keys = equation.space, top_keys(equation)
    for variable in sorted({v for key in keys for v, _ in space.counts(key)}):
        if factor := integrating_factor(equation, variable):
            space.field.assume(factor.num)
            return plan_exact(equation, [variable], factor)
    return None
