"""Antiderivatives of coefficients, and their exponentials."""

from __future__ import annotations

from fractions import Fraction

import sympy as sp

from ...budget import GaveUp, allowances
from ...expressions.substitution import checked, composed, polynomial_degree
from ...field.differential import Frac
from ...field.elementary import exp, log_up_to_constant
from ...field.radicals import any_root, power
from ...field.traits import GIVEN, INTEGRAL, Kind
from ...field.undefined_functions import Call, placeholder
from ...forms.linalg import content
from ...reading.coefficients import coefficient, formal_integral
from ...reading.holonomic import Ladder
from ...writing.tidy import tidy
from .rational import rational_primitive
from .risch_norman import Primitive, risch_norman

_MAX_ROOT = 12  # For a higher one, the radicals at hand are not worth searching.
_MAX_NESTED = 100  # operations


def antiderivative(integrand: Frac, variable: int, *, quick: bool = False) -> Frac:
    """Some antiderivative. With `quick`, gives up rather than bring in a function other than a logarithm."""
    return primitive_of(integrand, variable, quick=quick).value()


def primitive_of(integrand: Frac, variable: int, *, quick: bool = False, by_sympy: bool = True) -> Primitive:
    field = integrand.field
    found = _laurent(integrand, variable) or _by_ansatz(integrand, variable, quick)
    if found is not None:
        return found
    if quick:
        raise GaveUp
    result = Primitive(field.ZERO, [])
    parts = _summands(integrand, variable)
    for part in parts:
        found = _by_ansatz(part, variable) if len(parts) > 1 else None
        if found is None and polynomial_degree(part, variable) is not None:
            found = _rational(part, variable)
        if found is None:
            field.budget.spend(allowances.HARD_INTEGRAL)
            result.plain += (by_sympy and _by_sympy(part, variable)) or _unevaluated(part, variable)
        else:
            result.plain += found.plain
            result.logs += found.logs
    return result


def _rational(integrand: Frac, variable: int) -> Primitive:
    found, left = Primitive(integrand.field.ZERO, []), [integrand]
    with integrand.field.budget.attempt(allowances.QUADRATURE):
        found, left = rational_primitive(integrand, variable)
    for part in left:
        found.plain += _unevaluated(part, variable)
    return found


def _operations(integrand: Frac, variable: int) -> int:
    """The length of the factors that depend on the variable."""
    field = integrand.field
    moving = field.depending_on(1 << variable)
    polys = (p / content(field, field.split(p, moving).values()) for p in (integrand.num, integrand.den))
    return sum(sp.count_ops(field.poly_expr(p)) for p in polys)


def _unevaluated(integrand: Frac, variable: int) -> Frac:
    """An `Integral`. That of g(x*y) becomes a function of x*y, whose other derivatives are known."""
    field, x, bound = integrand.field, integrand.field.variables[variable], placeholder("tau")
    if integrand.traits & INTEGRAL and _operations(integrand, variable) > _MAX_NESTED:
        raise GaveUp  # Integrals of integrals grow without bound, and the equation itself is shorter.
    inner = _inner_argument(integrand, variable)
    if inner is not None and inner.variables != 1 << variable and not field.expr(integrand).has(bound):
        slope = inner.diff(variable)
        changed = composed(integrand, variable, x.value + (field.symbol(bound) - inner) / slope) / slope
        moving = [g for g in field.support(changed.num, changed.den) if g.expr.has(bound)]
        below = field.split(changed.den, [g.index for g in moving])
        if not any(g.variables for g in moving) and (len(below) == 1 or not field.variables_of(changed.den)):
            return formal_integral(changed, bound, (field.expr(inner),))
    return _by_substitution(integrand, variable) or formal_integral(integrand, x.expr)


def _by_substitution(integrand: Frac, variable: int) -> Frac | None:
    """The integral of s' * g(s), for a given function g and any s, as a function of s."""
    field, bound = integrand.field, placeholder("tau")
    for generator in field.support(integrand.num):
        if isinstance(call := generator.key, Call) and not generator.expr.has(bound):
            slopes = [coefficient(field, argument).diff(variable) for argument in call.args]
            moving = [i for i, slope in enumerate(slopes) if slope]
            if len(moving) == 1 and not call.args[moving[0]].is_Symbol:
                (i,) = moving
                factor = integrand / (generator.value * slopes[i])
                if not factor.variables >> variable & 1:
                    inner = call._replace(args=(*call.args[:i], bound, *call.args[i + 1 :]))
                    return factor * formal_integral(coefficient(field, inner.expr()), bound, (call.args[i],))
    return None


def _inner_argument(value: Frac, variable: int) -> Frac | None:
    """The first argument of a function in `value` that is linear in the variable."""
    field = value.field
    for generator in field.support(value.num, value.den):
        call = generator.key
        inner = coefficient(field, call.args[0]) if isinstance(call, Call) else generator.argument
        if inner is not None and generator.kind != Kind.INTEGRAL and (slope := inner.diff(variable)):
            return _inner_argument(inner, variable) if slope.variables >> variable & 1 else inner
    return None


def _laurent(integrand: Frac, variable: int) -> Primitive | None:
    field = integrand.field
    x = field.variables[variable]
    if not field.is_plain(variable) and any(
        g is not x and g.variables >> variable & 1 for g in field.support(integrand.num, integrand.den)
    ):
        return None
    below = field.powers(integrand.den, x.index)
    if len(below) > 1:
        return None
    ((shift, den),) = below.items()
    result = Primitive(field.ZERO, [])
    for k, c in field.powers(integrand.num, x.index).items():
        n = k - shift + 1
        if n:
            result.plain += field.cancel(c, den) * x.value**n / n
        else:
            result.logs.append((field.cancel(c, den), x.poly))
    return result


def _by_ansatz(integrand: Frac, variable: int, quick: bool = False) -> Primitive | None:
    with integrand.field.budget.attempt(allowances.QUADRATURE):
        return risch_norman(integrand, variable, quick=quick)
    return None


def _summands(integrand: Frac, variable: int) -> list[Frac]:
    """The parts of the numerator with different transcendental or algebraic factors."""
    field = integrand.field
    indices = [i for i in field.depending_on(1 << variable) if i != field.variables[variable].index]
    parts = field.split(integrand.num, indices).items()
    return [field.cancel(part * field.monomial(indices, e), integrand.den) for e, part in parts]


def _by_sympy(integrand: Frac, variable: int) -> Frac | None:
    field = integrand.field
    if integrand.traits & (GIVEN | INTEGRAL) or integrand.size > 20 or _is_hopeless(integrand, variable):
        return None
    x, expr = field.variables[variable].expr, tidy(integrand)
    result = field.budget.call_sympy(lambda: _generic_branch(sp.integrate(expr, x, conds="none")))
    if result is None or result.has(sp.Integral, sp.RootSum, sp.hyper, sp.meijerg, sp.exp_polar):
        return None
    value = checked(field, result)
    with field.budget.attempt():
        if value is not None and (value.diff(variable) - integrand).is_zero():
            field.assume(value.den)
            return value
    return None


def _is_hopeless(integrand: Frac, variable: int) -> bool:
    """Whether SymPy all but never succeeds where the ansatz has failed, and only takes long to say so.

    That is so for several special functions, nested functions, and radicals of a degree above two.
    """
    field, x = integrand.field, integrand.field.variables[variable]
    moving = [
        g for g in field.support(integrand.num, integrand.den) if g is not x and g.variables >> variable & 1
    ]
    for generator in moving:
        if generator.never_zero and (len(moving) > 1 or isinstance(generator.key, Ladder)):
            return True
        arguments = [generator.argument] if generator.argument is not None else []
        if generator.kind == Kind.SPECIAL:
            arguments = [coefficient(field, arg) for arg in generator.expr.args if isinstance(arg, sp.Expr)]
        for argument in arguments:
            inner = [
                g
                for g in field.support(argument.num, argument.den)
                if g is not x and g.variables >> variable & 1
            ]
            if generator.kind == Kind.ROOT:
                if not inner and (polynomial_degree(argument, variable) or 0) > 2:
                    return True
            elif any(g.kind not in (Kind.ROOT, Kind.LOG) for g in inner):
                return True
    families = {str(g.argument.num) if g.argument is not None else g.expr for g in moving}
    below = [g for g in field.support(integrand.den) if g in moving and g.kind == Kind.SPECIAL]
    return len(families) > 2 or (bool(below) and len(moving) > 1)


def _generic_branch(expr: sp.Expr) -> sp.Expr:
    def generic(*pieces: sp.Tuple) -> sp.Expr:
        return next(value for value, condition in pieces if not condition.has(sp.Eq))

    return expr.replace(sp.Piecewise, generic)


def exp_integral(rate: Frac, variable: int, *, quick: bool = False) -> Frac:
    """A non-zero solution of y' = rate*y."""
    return exponential(primitive_of(rate, variable, quick=quick))


def exponential(found: Primitive) -> Frac:
    """The exponential of an antiderivative, up to a constant factor."""
    field = found.plain.field
    result = exp(found.plain)
    roots: dict[Fraction, Frac] = {}
    for c, argument in found.logs:
        field.assume(argument)
        number = c.rational()
        if number is None:
            result *= exp(c * log_up_to_constant(field, argument))
            continue
        whole, part = divmod(number, 1)
        result *= power(field.lift(argument), Fraction(whole))
        if part:
            roots[part] = roots.get(part, field.ONE) * field.lift(argument)
    for part, base in roots.items():
        if part.denominator > _MAX_ROOT:
            result *= power(base, part)
        else:
            result *= any_root(base, part.denominator, up_to_constant=True) ** part.numerator
    return result
