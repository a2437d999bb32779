"""Fundamental systems of linear ODEs in one variable, the other variables being passive."""

from __future__ import annotations

import sympy as sp

from ...field.budget import GaveUp
from ...field.differential import Frac
from ...field.elementary import cos_sin, exp, log_up_to_constant
from ...field.ring import SCRATCH_ROOT, Poly
from ...field.traits import DOUBTFUL, GIVEN
from ...forms.linalg import Linear, cleared, dependencies
from ...translation.coefficients import coefficient
from ...translation.substitution import checked
from ...translation.tidy import tidy
from ..quadrature.antiderivative import antiderivative, exp_integral
from .hyperexponential import hyperexponential_solutions
from .operators import Operator, adjoint, applied, composed, falling, monic
from .second_order import elementary_pair, quadratic_pair, special_pair

_MAX_TERMS = 500  # beyond that, an ODE with variable coefficients comes from swell


def fundamental_system(operator: Operator, variable: int, *, quick: bool = False) -> list[Frac]:
    """A basis of the solutions; raises GaveUp if none is found. With `quick`, only the cheap methods."""
    field = operator[0].field
    operator = monic(operator)
    order = len(operator) - 1
    if order == 0:
        return []
    if order == 1:
        return [exp_integral(-operator[0], variable, quick=quick)]
    if not any(c.diff(variable) for c in operator):
        root = field.lift(field.ctx.gen(SCRATCH_ROOT))
        characteristic = sum((c * root**k for k, c in enumerate(operator)), field.ZERO)
        return _from_roots(characteristic.num, field.variables[variable].value)
    if solutions := _euler(operator, variable):
        return solutions
    if not operator[0]:
        lower = fundamental_system(operator[1:], variable, quick=quick)
        return [field.ONE, *(antiderivative(y, variable, quick=quick) for y in lower)]
    if quick or sum(c.size for c in operator) > _MAX_TERMS:
        raise GaveUp
    if known := hyperexponential_solutions(operator, variable):
        return known if len(known) == order else _reduce_order(operator, known[0], variable)
    if order == 2 and (solutions := elementary_pair(operator, variable) or special_pair(operator, variable)):
        return solutions
    return _by_integrating_factor(operator, variable) or _by_dsolve(operator, variable)


def _from_roots(characteristic: Poly, t: Frac) -> list[Frac]:
    """The solutions for a characteristic polynomial, with `t` as the independent variable."""
    field = t.field
    factors = [(p, k) for p, k in field.factors(characteristic)[1] if p.degrees()[SCRATCH_ROOT]]
    solutions = []
    for i, (factor, multiplicity) in enumerate(factors):
        for other, _ in factors[:i]:
            resultant = field.resultant(factor, other, SCRATCH_ROOT)
            if not field.is_nonzero(resultant):
                raise GaveUp
            field.assume(resultant)
        parts = field.powers(factor, SCRATCH_ROOT)
        a = monic([field.lift(parts.get(k, field.zero)) for k in range(max(parts) + 1)])
        if len(a) == 2:
            simple = [exp(-a[0] * t)]
        elif len(a) == 3:
            if multiplicity > 1 and not field.is_nonzero((a[1] * a[1] - a[0] * 4).num):
                raise GaveUp
            simple = quadratic_pair(a[1], a[0], t)
        else:
            simple = _from_radicals(factor, a, t)
        solutions += [y * t**k for y in simple for k in range(multiplicity)]
    return solutions


def _from_radicals(factor: Poly, a: Operator, t: Frac) -> list[Frac]:
    """The solutions for a factor that SymPy solves without Cardano's formula, such as a biquadratic."""
    field, z = t.field, sp.Dummy("z")
    discriminant = field.reduce(factor.discriminant(SCRATCH_ROOT))
    poly = sp.Add(*(field.expr(c) * z**k for k, c in enumerate(a)))

    def parts() -> list[tuple[sp.Expr, sp.Expr]]:
        roots = sorted(sp.roots(poly, z, cubics=False, quartics=False), key=sp.default_sort_key)
        return [r.as_real_imag() if r.is_number else (r, sp.S.Zero) for r in roots]

    roots = field.budget.call_sympy(parts) or []
    if len(roots) != len(a) - 1 and all(c.rational() is not None for c in a):
        return _from_root_objects(sp.Poly(poly, z), a, t)
    if len(roots) != len(a) - 1 or not field.is_nonzero(discriminant):
        raise GaveUp
    field.assume(discriminant)
    solutions = []
    for real, imaginary in roots:
        rate, frequency = checked(field, real), checked(field, imaginary)
        if rate is None or frequency is None:
            raise GaveUp
        if not frequency:
            solutions.append(exp(rate * t))
        elif (real, -imaginary) not in roots:
            raise GaveUp
        elif imaginary.is_positive:
            solutions += [exp(rate * t) * wave for wave in cos_sin(frequency * t)]
    if len(solutions) != len(roots):
        raise GaveUp
    return solutions


def _from_root_objects(poly: sp.Poly, a: Operator, t: Frac) -> list[Frac]:
    """The solutions in terms of `CRootOf`. For a cubic, the real root leaves a quadratic."""
    roots = [coefficient(t.field, sp.CRootOf(poly, k)) for k in range(1 if len(a) == 4 else len(a) - 1)]
    rest = quadratic_pair(a[2] + roots[0], a[1] + (a[2] + roots[0]) * roots[0], t) if len(a) == 4 else []
    return [*(exp(root * t) for root in roots), *rest]


def _euler(operator: Operator, variable: int) -> list[Frac]:
    """The solutions if the coefficients are constant in the variable t = log(a*x + b)."""
    field, order = operator[0].field, len(operator) - 1
    den = cleared(field, dict(enumerate(operator)))[1]
    factors = [p for p, _ in field.factors(den)[1] if field.variables_of(p) >> variable & 1]
    if len(factors) != 1 or (slope := field.derive(factors[0], variable)).diff(variable):
        return []
    scaled = [c * (field.lift(factors[0]) / slope) ** (order - k) for k, c in enumerate(operator)]
    if any(c.diff(variable) for c in scaled):
        return []
    root = field.ctx.gen(SCRATCH_ROOT)
    indicial = sum((c * field.lift(falling(root, k)) for k, c in enumerate(scaled)), field.ZERO)
    return _from_roots(indicial.num, log_up_to_constant(field, factors[0]))


def _reduce_order(operator: Operator, known: Frac, variable: int) -> list[Frac]:
    shifted = composed(operator, known.diff(variable) / known, known.field.ONE, lambda c: c.diff(variable))
    return [known, *(known * antiderivative(y, variable) for y in fundamental_system(shifted[1:], variable))]


def _by_integrating_factor(operator: Operator, variable: int) -> list[Frac]:
    """The solutions if the operator has a first-order left factor: a solution of its adjoint shows one."""
    field = operator[0].field
    dual = monic(adjoint(operator, lambda c: c.diff(variable)))
    den = field.lift(cleared(field, dict(enumerate(operator)))[1])
    factors = [m for m in (field.ONE, den) if not applied(dual, m, lambda c: c.diff(variable))]
    for factor in factors or hyperexponential_solutions(dual, variable):
        integrated = [factor]
        for c in reversed(operator[1:-1]):
            integrated.insert(0, c * factor - integrated[0].diff(variable))
        solutions = fundamental_system(integrated, variable)
        weights = variation_weights(solutions, variable)
        pairs = zip(solutions, weights, strict=True)
        return [*solutions, sum((y * antiderivative(w / factor, variable) for y, w in pairs), field.ZERO)]
    return []


def _by_dsolve(operator: Operator, variable: int) -> list[Frac]:
    field = operator[0].field
    if len(operator) > 3 or any(c.traits & (GIVEN | DOUBTFUL) or c.size > 8 for c in operator):
        raise GaveUp
    x = field.variables[variable].expr
    y = sp.Function("y", dummy=True)(x)
    equation = sp.Add(*(tidy(c) * y.diff(x, k) for k, c in enumerate(operator)))
    answer = field.budget.call_sympy(lambda: sp.dsolve(equation, y, simplify=False).rhs)
    if answer is None or answer.has(sp.Order, y):
        raise GaveUp
    constants = sorted(answer.free_symbols - equation.free_symbols, key=str)
    solutions = [value for c in constants if (value := checked(field, answer.diff(c)))]
    if len(solutions) != len(operator) - 1 or any(answer.diff(c).has(*constants) for c in constants):
        raise GaveUp
    if any(field.is_nonzero(applied(operator, s, lambda c: c.diff(variable)).num) for s in solutions):
        raise GaveUp
    # This gives up unless the Wronskian is non-zero.
    for weight in variation_weights(solutions, variable):
        field.assume(weight.den)
    return solutions


def wronskian_column(solutions: list[Frac], variable: int, target: list[Frac]) -> list[Frac]:
    """The c_i for which the sums of c_i times the k-th derivative of solution i are `target[k]`."""
    field = solutions[0].field
    columns: list[Linear] = []
    for y in solutions:
        column = {}
        for k in range(len(solutions)):
            y = y.diff(variable) if k else y
            if y:
                column[k] = y
        columns.append(column)
    relations = dependencies(field, [{k: c for k, c in enumerate(target) if c}, *columns])
    if len(relations) != 1 or 0 not in relations[0]:
        raise GaveUp
    return [-relations[0].get(i + 1, field.ZERO) for i in range(len(solutions))]


def variation_weights(solutions: list[Frac], variable: int) -> list[Frac]:
    """The w_i for which the sum of y_i * integral(w_i * s) solves the monic equation with right side s."""
    field = solutions[0].field
    return wronskian_column(solutions, variable, [field.ZERO] * (len(solutions) - 1) + [field.ONE])
