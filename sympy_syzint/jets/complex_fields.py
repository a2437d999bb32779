"""Complex dependent variables.

A complex variable u and its conjugate are treated as two independent variables, and each equation that is not
real is joined by its conjugate. Everything else counts as real, unless it is declared or written otherwise.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import sympy as sp
from sympy.core.function import AppliedUndef

from ..budget import Budget
from ..errors import UnsupportedError, warn
from ..expressions.algebra import Algebra
from ..expressions.reality import MIRRORED, has_complex_part, is_declared_complex, is_on_cut
from ..field.undefined_functions import with_derivatives_done
from ..reading.stand_ins import is_coordinate, is_dynamic
from ..writing.names import named, names_in, unused_name

_PARTS = (sp.conjugate, sp.re, sp.im, sp.arg)
_MAX_PAIRED = 8  # functions, among which we look for those that the user means as conjugates of others


def with_real_moduli(equation: sp.Expr, complex_ones: Sequence[sp.Expr] = ()) -> sp.Expr:
    """The equation without the `re` and `im` that SymPy writes in the derivative of a real `Abs`."""
    held = (sp.Tuple(*equation.atoms(f)).atoms(AppliedUndef) for f in (sp.re, sp.im, sp.sign))
    functions = {f for f in set.intersection(*held) if not f.has(*complex_ones)}
    if not functions or equation.has(sp.conjugate):
        return equation
    if _has_own_parts(equation, functions):
        return equation
    equation = equation.replace(
        lambda e: isinstance(e, sp.re | sp.im) and e.has(*functions),
        lambda e: e.args[0] if isinstance(e, sp.re) else sp.S.Zero,
    )
    return equation.replace(lambda e: isinstance(e, sp.Derivative) and e.expr == 0, lambda e: sp.S.Zero)


def _has_own_parts(equation: sp.Expr, functions: set[sp.Expr]) -> bool:
    """Whether the user wrote a `re` or an `im` of the functions, beside those that come from a modulus."""
    terms = sp.Add.make_args(sp.expand_mul(equation))
    if any(not e.has(sp.sign) and any(p.has(*functions) for p in e.atoms(sp.re, sp.im)) for e in terms):
        return True
    # No modulus changes if the complex plane is mirrored. That of a bare function allows a rotation too.
    parts = {p: p.args[0] for p in equation.atoms(sp.re, sp.im) if p.has(*functions)}
    bare = all(is_dynamic(s.args[0]) for s in equation.atoms(sp.sign) if s.has(*functions))
    c, s = (sp.Rational(3, 5), sp.Rational(4, 5)) if bare else (1, 0)
    moved = {
        p: c * p + s * sp.im(z) if isinstance(p, sp.re) else s * sp.re(z) - c * p for p, z in parts.items()
    }
    change = with_derivatives_done(equation.xreplace(moved) - equation).doit(integrals=False)
    atoms = change.atoms(sp.re, sp.im, sp.sign, sp.Abs, sp.Derivative, AppliedUndef)
    return Algebra((), Budget()).is_zero(change.xreplace({atom: sp.Dummy() for atom in atoms})) is False


def complex_functions(equations: Sequence[sp.Expr], functions: Sequence[sp.Expr]) -> list[sp.Expr]:
    """The dependent variables that the equations show to be complex."""
    for f in (f for f in functions if f.is_imaginary):
        raise UnsupportedError(f"{f} is declared imaginary; write it as I times a real function")
    if variables := sorted({x for f in functions for x in f.args if is_declared_complex(x)}, key=str):
        if sp.Tuple(*equations).has(*_PARTS, sp.Abs):
            raise UnsupportedError(
                f"a conjugate or a modulus needs real variables, and {variables[0]} is not"
            )
        return []  # The equations are analytic in a complex variable, and so have no conjugates.
    doubtful = [e for e in equations if has_complex_part(e)]
    marks = {node for e in doubtful for node in e.atoms(*_PARTS, sp.Abs)}
    marks.update(node for e in equations if e not in doubtful for node in with_real_moduli(e).atoms(*_PARTS))
    found = [f for f in functions if not f.is_real and any(mark.has(f) for mark in marks)]
    if not found and (not doubtful or _holds_its_conjugates(equations, functions)):
        return []
    while True:
        # A variable is complex too if only equations that are not real could determine it.
        real = _real_among(equations, found, functions)
        others = [e for e in equations if e not in real]
        orders = {}
        for f in (f for f in functions if f not in found and not f.is_real):
            # An equation that holds only the modulus of a function does not keep that function real.
            moduli = [e for e in real if any(node.has(f) for node in e.atoms(sp.sign))]
            idle = _real_among(equations, [*found, f], functions) if moduli else []
            binding = [e for e in real if e not in moduli or e not in idle]
            orders[f] = _order(f, others), _order(f, binding)
        more = [f for f, (own, other) in orders.items() if own > 0 >= other]
        # If an equation is left over, it determines a function of which it has the highest derivative.
        if not more and len(others) > len(found):
            more = [f for f, (own, other) in orders.items() if own > other]
        if not more:
            return [f for f in functions if f in found]
        found.append(more[0])


def _real_among(
    equations: Sequence[sp.Expr], complex_ones: Sequence[sp.Expr], functions: Sequence[sp.Expr]
) -> list[sp.Expr]:
    """The equations that are real if just those functions are complex."""
    read = [with_real_moduli(e, complex_ones) for e in equations]
    conjugation = Conjugation(read, complex_ones, functions)
    pairs = zip(equations, read, strict=True)
    return [given for given, e in pairs if conjugation.is_real(conjugation.split(e))]


def _order(function: sp.Expr, equations: Sequence[sp.Expr]) -> int:
    """The highest order of the function in the equations, or -1 if it does not occur."""
    whole = sp.Tuple(*equations)
    orders = (int(d.derivative_count) for d in whole.atoms(sp.Derivative) if d.expr.has(function))
    return max(orders, default=0 if whole.has(function) else -1)


def _holds_its_conjugates(equations: Sequence[sp.Expr], functions: Sequence[sp.Expr]) -> bool:
    """Whether the system is its own conjugate, once some functions are swapped for others."""
    conjugation = Conjugation(equations, (), functions)
    if conjugation.partners:
        return False
    mirrored = [conjugation.mirrored(e) for e in equations]
    pairable = [f for f in functions if not is_declared_complex(f)] if len(functions) <= _MAX_PAIRED else []
    for swap in _pairings(pairable):
        if all(any(is_multiple(m.xreplace(swap), e) for e in equations) for m in mirrored):
            if pairs := [(f, swap[f]) for f in functions if f in swap]:
                warn(
                    f"{pairs[0][1]} is taken as the conjugate of {pairs[0][0]}, as the equations allow; "
                    "declare the functions with complex=True if they are independent"
                )
            return True
    return False


def _pairings(functions: Sequence[sp.Expr]) -> Iterator[dict[sp.Expr, sp.Expr]]:
    if not functions:
        yield {}
        return
    first, *rest = functions
    yield from _pairings(rest)
    for other in (f for f in rest if f.args == first.args):
        for swap in _pairings([f for f in rest if f != other]):
            yield swap | {first: other, other: first}


def is_multiple(equation: sp.Expr, other: sp.Expr) -> bool:
    """Whether two equations differ only by a factor that holds no undefined function."""
    rows = []
    for expr in (equation, other):
        row: dict[sp.Expr, sp.Expr] = {}
        for term in sp.Add.make_args(sp.expand(with_derivatives_done(expr).doit(deep=True, integrals=False))):
            factor, rest = term.as_independent(AppliedUndef, as_Add=False)
            row[rest] = row.get(rest, sp.S.Zero) + factor
        rows.append(row)
    left, right = rows
    first, algebra = next(iter(left)), Algebra((), Budget())
    if left.keys() == right.keys() and all(
        algebra.is_zero(left[key] * right[first] - right[key] * left[first]) for key in left
    ):
        return True
    # With functions in a denominator, equal expressions can have different terms.
    difference = with_derivatives_done(equation - other).doit(integrals=False)
    jets = {jet: sp.Dummy() for jet in difference.atoms(sp.Derivative, sp.Subs, AppliedUndef)}
    return bool(algebra.is_zero(difference.xreplace(jets)))


class Conjugation:
    def __init__(
        self, exprs: Sequence[sp.Expr], functions: Sequence[sp.Expr], dependent: Sequence[sp.Expr] = ()
    ) -> None:
        """Each of the complex `functions` gets a partner that stands for its conjugate.

        So does each complex given function in `exprs`, which is one that is not `dependent`.
        """
        whole = sp.Tuple(*exprs)
        taken = names_in(whole)
        self._complex = {node.args[0] for node in whole.atoms(*_PARTS) if not node.has(*functions)}
        calls = whole.atoms(AppliedUndef) - {*functions, *dependent}
        marked = {node.args[0].func for node in whole.atoms(*_PARTS)}
        given = sorted((c for c in calls if c.func in marked or is_declared_complex(c)), key=str)
        bound = {v for node in whole.atoms(sp.Integral, sp.Subs) for v in node.variables} - whole.free_symbols
        if nested := [call for call in given if not all(map(is_coordinate, call.args)) or call.has(*bound)]:
            raise UnsupportedError(
                f"the complex function {nested[0]} must have variables as its arguments; "
                "write it as A + I*B with two real functions"
            )
        names = {f.name: unused_name(f"{f.name}bar", taken) for f in (*functions, *given)}
        self.partners = {f: named(names[f.name], f.args) for f in (*functions, *given)}
        # The symbols that stand for these functions in jet space.
        self.symbols = {sp.Symbol(f.name): sp.Symbol(names[f.name]) for f in functions if f.args}
        pairs = self.symbols | self.partners
        self._swapped = pairs | {partner: f for f, partner in pairs.items()}

    def split(self, expr: sp.Expr) -> sp.Expr:
        """`expr` in terms of the functions and their partners alone."""
        if expr in self._swapped or not expr.has(*self._swapped):
            return expr
        args = [self.split(arg) for arg in expr.args]
        if not isinstance(expr, (*_PARTS, sp.Abs, sp.sign)):
            return expr.func(*args)
        z, w = args[0], self.mirrored(args[0])
        return {
            sp.conjugate: w,
            sp.re: (z + w) / 2,
            sp.im: (z - w) / (2 * sp.I),
            sp.arg: (sp.log(z) - sp.log(w)) / (2 * sp.I),
            sp.Abs: sp.sqrt(z * w),
            sp.sign: z / sp.sqrt(z * w),
        }[expr.func]

    def mirrored(self, expr: sp.Expr) -> sp.Expr:
        """The conjugate of an expression that is split."""
        if expr in self._swapped:
            return self._swapped[expr]
        if isinstance(expr, sp.conjugate):
            return expr.args[0]
        if isinstance(expr, (*_PARTS, sp.Abs)):
            return expr
        if expr.func in MIRRORED:
            return MIRRORED[expr.func](*map(self.mirrored, expr.args))
        if expr.is_number and has_complex_part(expr) and sp.conjugate(expr).has(sp.conjugate):
            raise UnsupportedError(f"the conjugate of {expr} is not known; write it as a + I*b")
        if expr.is_number or expr in self._complex or (is_coordinate(expr) and is_declared_complex(expr)):
            return sp.conjugate(expr) if isinstance(expr, sp.Expr) and not expr.is_real else expr
        if is_on_cut(expr):
            turn = -2 * sp.pi * sp.I
            if isinstance(expr, sp.log):
                return expr + turn
            exponent = self.mirrored(expr.exp)
            return expr.base**exponent * sp.exp(turn * exponent)
        if isinstance(expr, sp.Derivative):
            return sp.Derivative(
                self.mirrored(expr.expr), *((self._swapped.get(v, v), k) for v, k in expr.variable_count)
            )
        return expr if is_coordinate(expr) or expr.is_Atom else expr.func(*map(self.mirrored, expr.args))

    def is_real(self, equation: sp.Expr) -> bool:
        """Whether the conjugate of a split equation says nothing new."""
        return is_multiple(equation, self.mirrored(equation))
