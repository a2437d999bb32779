"""Reads a SymPy expression without unknowns into the coefficient field."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import partial

import sympy as sp
from sympy.core.function import AppliedUndef

from ..budget import GaveUp
from ..errors import UnsupportedError
from ..field import elementary
from ..field.differential import Field, Frac
from ..field.radicals import imaginary_unit, is_whole, parity, polynomial_root, power
from ..field.signs import as_presumed
from ..field.traits import ALGEBRAIC, DOUBTFUL, GIVEN, INTEGRAL, TRAIT_BITS, TRANSCENDENTAL, Kind
from ..field.undefined_functions import Call, as_call, bound_symbol, carried_out, outermost, substituted
from ..forms.linalg import combination
from .holonomic import read_hyper, read_meijerg, read_root_sum
from .stand_ins import NOT_ANALYTIC
from .wronskians import abel_identity

_RATIOS: dict[str, Callable[[Frac, Frac], Frac]] = {
    "sin": lambda c, s: s,
    "cos": lambda c, s: c,
    "tan": lambda c, s: s / c,
    "cot": lambda c, s: c / s,
    "sec": lambda c, s: c.inverse(),
    "csc": lambda c, s: s.inverse(),
}
# F(n + 1) = a*2*n/z*F(n) + b*F(n - 1)
_BESSEL = {sp.besselj: (1, -1), sp.bessely: (1, -1), sp.besseli: (-1, 1), sp.besselk: (1, 1)}
_SOLUTIONS = (*_BESSEL, sp.airyai, sp.airybi, sp.mathieuc, sp.mathieus)  # of the classical equations
_MAX_BESSEL_SHIFT = 40  # Orders that are further apart get generators of their own.
_COMPLEMENTS = {sp.asin: sp.acos, sp.acos: sp.asin}


def coefficient(field: Field, expr: sp.Expr) -> Frac:
    if expr.is_Symbol:
        return field.ZERO if expr not in field.variable_number and expr.is_zero else field.symbol(expr)
    if expr.is_Rational:
        return field.number(Fraction(expr.p, expr.q))
    if expr.is_Add:
        return sum((coefficient(field, arg) for arg in expr.args), field.ZERO)
    if expr.is_Mul:
        product = field.ONE
        for arg in expr.args:
            product *= coefficient(field, arg)
        return product
    if expr in field.named:
        return field.named[expr].value
    field.budget.spend(100)
    if expr.is_Pow:
        return _power(field, expr)
    if expr is sp.I:
        return imaginary_unit(field)
    if expr is sp.E:
        return elementary.exp(field.ONE)
    if expr is sp.TribonacciConstant:
        return coefficient(field, sp.CRootOf(sp.Poly([1, -1, -1, -1], sp.Symbol("x")), 0))
    if expr is sp.GoldenRatio:
        return coefficient(field, expr.rewrite(sp.sqrt))
    if isinstance(expr, sp.CRootOf):
        return polynomial_root(field, expr)
    if expr.is_NumberSymbol:
        return elementary.constant(field, expr)
    if (call := as_call(expr)) is not None:
        return _given(field, call)
    if isinstance(expr, sp.Derivative | sp.Subs) and (done := carried_out(expr)) != expr:
        return coefficient(field, done)
    if isinstance(expr, sp.Derivative | sp.Subs) and not expr.has(AppliedUndef, *NOT_ANALYTIC):
        return _opaque(field, Kind.SPECIAL, expr)  # SymPy has no formula for this derivative.
    if isinstance(expr, sp.RootSum):
        return read_root_sum(field, expr, coefficient)
    if isinstance(expr, sp.Integral):
        return _integral(field, expr)
    if isinstance(expr, sp.Function) and not isinstance(expr, NOT_ANALYTIC):
        return _function(field, expr)
    raise UnsupportedError(f"{expr} is not supported as a coefficient; coefficients must be analytic")


def _power(field: Field, expr: sp.Pow) -> Frac:
    if isinstance(expr.base, sp.sin | sp.cos) and expr.base.args[0].is_Add and expr.exp.is_negative:
        field.keeps_angles = True
    base = coefficient(field, expr.base)
    if not expr.exp.is_Rational:
        if base == -1 and is_whole(expr.exp) and not field.traits_of_symbols(expr) >> TRAIT_BITS:
            return parity(field, expr.exp)
        return elementary.exp(coefficient(field, expr.exp) * elementary.log(base), coefficient)
    if expr.exp.is_Integer:
        return base**expr.exp.p if abs(expr.exp.p) <= 2 else power(base, Fraction(expr.exp.p))
    return elementary.rational_power(base, Fraction(expr.exp.p, expr.exp.q))


def _function(field: Field, expr: sp.Function) -> Frac:
    # A user's own subclass of Function may have the name of one of SymPy's.
    name = expr.func.__name__ if expr.func.__module__.startswith("sympy.") else ""
    if name in _RATIOS:
        field.styles |= {expr.func, sp.sin}
        field.keeps_angles |= name not in ("sin", "cos")
        return _RATIOS[name](*elementary.cos_sin(coefficient(field, expr.args[0]), coefficient))
    if name.endswith("h") and name[:-1] in _RATIOS:
        field.styles |= {sp.cosh, expr.func}
        up = elementary.exp(coefficient(field, expr.args[0]), coefficient)
        return _RATIOS[name[:-1]]((up + up.inverse()) / 2, (up - up.inverse()) / 2)
    if name == "exp":
        return elementary.exp(coefficient(field, expr.args[0]), coefficient)
    if name == "log":
        value, *base = (elementary.log(coefficient(field, arg)) for arg in expr.args)
        return value / base[0] if base else value
    if name in ("Abs", "sign"):
        size = _modulus(field, expr.args[0])
        return size if name == "Abs" else size / coefficient(field, expr.args[0])
    if expr.func in _COMPLEMENTS and (other := _COMPLEMENTS[expr.func](*expr.args)) in field.named:
        return elementary.constant(field, sp.pi) / 2 - field.named[other].value
    if name in ("hyper", "meijerg"):
        return (read_hyper if name == "hyper" else read_meijerg)(field, expr, coefficient)
    if expr.func in _BESSEL:
        return _bessel(field, expr)
    return _opaque(field, Kind.SPECIAL, expr)


def _modulus(field: Field, expr: sp.Expr) -> Frac:
    """The absolute value. Where the input holds nothing complex, what varies is taken to be real."""
    inner = coefficient(field, expr)
    if not (inner.variables or expr.is_extended_real):
        return _opaque(field, Kind.SPECIAL, sp.Abs(expr, evaluate=False))
    if not (expr.has(sp.I) or any(as_presumed(node).is_real is False for node in _operands(expr))):
        return power(inner * inner, Fraction(1, 2))
    real = {s: sp.Dummy(real=True) for s in expr.free_symbols if s in field.variable_number and not s.is_real}
    parts = field.budget.call_sympy(lambda: sp.Tuple(*expr.xreplace(real).as_real_imag()))
    if parts is None or parts.has(*NOT_ANALYTIC):
        raise UnsupportedError(
            f"Abs({expr}) is of a complex value; declare its parameters and functions real"
        )
    a, b = (coefficient(field, part.xreplace({dummy: s for s, dummy in real.items()})) for part in parts)
    return power(a * a + b * b, Fraction(1, 2))


def _operands(expr: sp.Expr) -> set[sp.Expr]:
    return {*expr.free_symbols, *expr.atoms(sp.Pow, sp.Function)}


def _bessel(field: Field, expr: sp.Function) -> Frac:
    """Orders that differ by an integer are reduced to two neighbours, or derivatives would never close."""
    order, z = expr.args
    for generator in field.of_kind(Kind.SPECIAL):
        if generator.expr.func is expr.func and generator.expr.args[1] == z:
            shift = order - generator.expr.args[0]
            if shift.is_Integer and shift not in (0, 1) and abs(shift) <= _MAX_BESSEL_SHIFT:
                a, b = _BESSEL[expr.func]
                step = 1 if shift > 0 else -1
                start = generator.expr.args[0] + int(step > 0)
                far, near = (coefficient(field, expr.func(k, z)) for k in (start - step, start))
                for k in range(abs(order - start)):
                    middle = near * coefficient(field, 2 * a * (start + k * step) / z)
                    far, near = near, middle + far * b if shift > 0 else (far - middle) * b
                return near
            if shift in (0, 1):
                break
    return _opaque(field, Kind.SPECIAL, expr)


def _opaque(field: Field, kind: Kind, expr: sp.Expr, rule: Callable[[int], Frac] | None = None) -> Frac:
    """A generator with no known relation, and by default with SymPy's derivative."""
    if expr in field.named:
        return field.named[expr].value

    def by_sympy(variable: int) -> Frac:
        field.budget.spend(20_000)
        slope = field.budget.watching(lambda: expr.diff(field.variables[variable].expr))
        try:
            return coefficient(field, slope)
        except UnsupportedError:
            raise GaveUp(f"the derivative of {expr} is not known") from None

    traits = TRANSCENDENTAL | DOUBTFUL | (INTEGRAL if kind == Kind.INTEGRAL else 0)
    traits |= field.traits_of_symbols(expr)
    generator = field.adjoin(kind, expr, expr, traits, rule or by_sympy)
    if isinstance(expr, _SOLUTIONS) and generator.variables:
        generator.never_zero = not coefficient(field, expr.args[-1]).is_zero()
        generator.identity = partial(abel_identity, field, expr, coefficient)
    return generator.value


def _by_rule(field: Field, call: Call) -> Frac | None:
    """A derivative that the ODE of its function expresses by lower ones."""
    leader, rule = field.plan.rules[call.function]
    if call.args != leader.expr.args or call.args[0] not in field.variable_number:
        raise GaveUp("a function that obeys an ODE occurs at another argument")
    if call.counts[0] < leader.derivative_count:
        return None
    value = coefficient(field, rule)
    for _ in range(call.counts[0] - leader.derivative_count):
        value = value.diff(field.variable_number[call.args[0]])
    return value


def _given(field: Field, call: Call) -> Frac:
    if call.function in field.plan.rules and (value := _by_rule(field, call)) is not None:
        return value
    arguments = [coefficient(field, arg) for arg in call.args]
    name = (call.function, call.counts, *((str(a.num), str(a.den)) for a in arguments))
    if name not in field.named:

        def rule(variable: int) -> Frac:
            slopes = enumerate(a.diff(variable) for a in arguments)
            return sum((_given(field, call.differentiated(i)) * s for i, s in slopes if s), field.ZERO)

        traits = GIVEN
        for argument in arguments:
            traits |= argument.traits & ~ALGEBRAIC
        call = call._replace(args=tuple(map(_respelled, call.args, arguments)))
        field.adjoin(Kind.GIVEN, name, call.expr(), traits, rule).key = call
    return field.named[name].value


def _respelled(expr: sp.Expr, value: Frac) -> sp.Expr:
    """`expr`, or its normal form `value` if a symbol cancels there, as one may after a substitution."""
    if expr.is_Atom or all(expr.count(symbol) == 1 for symbol in expr.free_symbols):
        return expr
    plain = value.field.expr(value)
    return (
        plain if plain.free_symbols < expr.free_symbols or sp.count_ops(plain) < sp.count_ops(expr) else expr
    )


def _integral(field: Field, expr: sp.Integral) -> Frac:
    integrand, bound, ends = outermost(expr)
    for kink in integrand.atoms(sp.Abs, sp.sign) if len(ends) == 2 else ():
        if kink.has(bound) and any(s in field.variable_number for s in kink.free_symbols - {bound}):
            raise UnsupportedError(f"{kink} has a kink that moves within {expr}; split the integral there")
    ends = [_respelled(end, coefficient(field, end)) if end.is_Add else end for end in ends]
    if ends:
        if len(ends) == 1 and ends[0].is_Symbol and not integrand.has(ends[0]):
            renamed, ends = ends[0], []
        else:
            taken = (integrand.atoms(sp.Dummy) - {bound}) | sp.Tuple(*ends).atoms(sp.Dummy)
            renamed = next(s for k in range(len(taken) + 1) if (s := bound_symbol(k)) not in taken)
        integrand, bound = integrand.xreplace({bound: renamed}), renamed
    return formal_integral(coefficient(field, integrand), bound, tuple(ends))


def formal_integral(integrand: Frac, bound: sp.Symbol, ends: tuple[sp.Expr, ...] = ()) -> Frac:
    """An unevaluated integral, split by linearity so that equal integrals become equal generators."""
    field = integrand.field
    field.symbol(bound)
    moving = [g.index for g in field.generators if bound in g.expr.free_symbols]
    fixed = field.zero
    for part in field.split(integrand.den, moving).values():
        fixed = fixed.gcd(part)
    total = field.ZERO
    for exponents, part in field.split(integrand.num, moving).items():
        monomial = field.monomial(moving, exponents)
        term = field.cancel(monomial, integrand.den / fixed)
        # A variable of our own must not come back into an integral from which it has been removed.
        gone = sum(1 << v for v, x in enumerate(field.variables) if x.expr.is_Dummy and x.expr != bound)
        gone &= ~(term.variables | field.traits_of_symbols(sp.Tuple(*ends)) >> TRAIT_BITS)
        family = [
            g for g in field.of_kind(Kind.INTEGRAL) if g.key == (bound, ends) and not g.variables & gone
        ]
        known = combination(field, term, [g.argument for g in family if g.argument is not None], avoid=moving)
        if known is None:
            field.budget.spend(5_000 * term.size)
            expr = sp.Integral(field.expr(term), (bound, *ends))
            value = _opaque(field, Kind.INTEGRAL, expr, partial(_leibniz, term, bound, ends))
            field.named[expr].argument, field.named[expr].key = term, (bound, ends)
        else:
            value = sum((family[i].value * c for i, c in known.items()), field.ZERO)
        total += value * field.cancel(part, fixed)
    return total


def _leibniz(integrand: Frac, bound: sp.Symbol, ends: tuple[sp.Expr, ...], variable: int) -> Frac:
    field = integrand.field
    if not ends and field.variable_number.get(bound) == variable:
        return integrand
    total = formal_integral(integrand.diff(variable), bound, ends)
    for end, sign in zip(reversed(ends), (1, -1), strict=False):
        if not end.is_number and (slope := coefficient(field, end).diff(variable)):
            total += coefficient(field, substituted(field.expr(integrand), bound, end)) * slope * sign
    return total
