"""Complex dependent variables.

A complex variable u and its conjugate are treated as two independent variables, and each equation that is not
real is joined by its conjugate. Everything else counts as real, unless it is declared or written otherwise.
"""

from __future__ import annotations

from collections.abc import Sequence

import sympy as sp
from sympy.core.function import AppliedUndef

from ...translation.names import unused_name
from ...translation.stand_ins import is_coordinate

_PARTS = (sp.conjugate, sp.re, sp.im, sp.arg)


def with_real_moduli(equation: sp.Expr) -> sp.Expr:
    """The equation without the `re` and `im` that SymPy writes when it differentiates the `Abs` of a
    real value.
    """
    written = {node.args[0] for node in equation.atoms(sp.re)} & {
        node.args[0] for node in equation.atoms(sp.sign)
    }
    if not written or equation.has(sp.I, sp.conjugate):
        return equation
    functions = sp.Tuple(*written).atoms(AppliedUndef)
    equation = equation.replace(
        lambda e: isinstance(e, sp.re | sp.im) and e.has(*functions),
        lambda e: e.args[0] if isinstance(e, sp.re) else sp.S.Zero,
    )
    return equation.replace(lambda e: isinstance(e, sp.Derivative) and e.expr == 0, lambda e: sp.S.Zero)


def complex_functions(equations: Sequence[sp.Expr], functions: Sequence[sp.Expr]) -> list[sp.Expr]:
    """The dependent variables that the equations show to be complex."""
    marks = {node for e in equations for node in e.atoms(*_PARTS, *([sp.Abs] if e.has(sp.I) else []))}
    found = [f for f in functions if not f.is_real and any(mark.has(f) for mark in marks)]
    while found:
        # Another variable is complex too if only equations that are not real could determine it.
        conjugation = Conjugation(equations, found)
        real = [e for e in equations if conjugation.is_real(conjugation.split(e))]
        differentiated = {d.expr for e in real for d in e.atoms(sp.Derivative)}
        driven = {d.expr for e in equations if e not in real for d in e.atoms(sp.Derivative)}
        bound = [
            f for f in functions if f in differentiated or (f not in driven and any(e.has(f) for e in real))
        ]
        more = [f for f in functions if f not in found and not f.is_real and f in driven and f not in bound]
        if not more:
            break
        found.append(more[0])
    return [f for f in functions if f in found]


class Conjugation:
    def __init__(self, equations: Sequence[sp.Expr], functions: Sequence[sp.Expr]) -> None:
        """Each of the complex `functions` gets a partner that stands for its conjugate."""
        whole = sp.Tuple(*equations)
        taken = {item.name for item in whole.atoms(sp.Symbol, AppliedUndef)}
        self.partners = {f: sp.Function(unused_name(f"{f.name}bar", taken))(*f.args) for f in functions}
        self._swapped = self.partners | {partner: f for f, partner in self.partners.items()}
        # The symbols that stand for these functions in jet space.
        self._swapped |= {sp.Symbol(f.name): sp.Symbol(g.name) for f, g in self._swapped.items()}
        self._complex = {node.args[0] for node in whole.atoms(*_PARTS) if not node.has(*functions)}

    def split(self, expr: sp.Expr) -> sp.Expr:
        """`expr` in terms of the functions and their partners alone."""
        if expr in self.partners or not expr.has(*self.partners):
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
        declared = expr.is_Symbol and (expr.is_real is False or (expr.is_complex and not expr.is_real))
        if expr.is_number or declared or expr in self._complex:
            return sp.conjugate(expr) if isinstance(expr, sp.Expr) and not expr.is_real else expr
        if isinstance(expr, sp.Derivative):
            return sp.Derivative(
                self.mirrored(expr.expr), *((self._swapped.get(v, v), k) for v, k in expr.variable_count)
            )
        return expr if is_coordinate(expr) or expr.is_Atom else expr.func(*map(self.mirrored, expr.args))

    def is_real(self, equation: sp.Expr) -> bool:
        """Whether the conjugate of a split equation says nothing new."""
        own, other = (
            sp.expand(e.doit(deep=True, integrals=False)) for e in (equation, self.mirrored(equation))
        )
        return bool(own == other or own == -other)
