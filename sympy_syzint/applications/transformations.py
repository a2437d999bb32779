"""A vector field as a motion of points: its invariants, its flow, and the images of solutions."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.integrals.transforms import IntegralTransform

from ..budget import Budget, OutOfTime, check_timeout
from ..errors import InputError, UnsupportedError
from ..expressions.algebra import Algebra
from ..expressions.reality import has_complex_part
from ..field.plan import plan_for_both_signs
from ..field.undefined_functions import with_meanings
from ..nonlinear.flows import invariants_of
from ..reading.floats import exact
from ..reading.problem import parse
from ..reading.stand_ins import StandIns, is_coordinate, is_dynamic, name_of, symbol_for
from ..writing.names import names_in
from .exponentiation import flow_of
from .plain_field import plain_form, with_conjugates


class PointField:
    """A field with a plain symbol for each coordinate, and with the conjugates that it had left out."""

    def __init__(
        self,
        given: Mapping[sp.Expr, sp.Expr],
        meanings: Mapping[sp.Expr, sp.Expr],
        exprs: Sequence[sp.Expr] = (),
    ) -> None:
        """`meanings` are the functions and derivatives that symbols stand for. `exprs` are converted too."""
        whole = with_conjugates(given, ())
        plain = plain_form(list(whole), [*map(exact, whole.values()), *exprs])
        components, self.exprs = sp.Tuple(*plain.exprs[: len(whole)]), plain.exprs[len(whole) :]
        functions = {x: symbol_for(x.name, x) for x in plain.coordinates if not x.is_Symbol}
        symbols = {name_of(x): functions.get(x, x) for x in plain.coordinates}
        if components.has(*(symbol for symbol, jet in meanings.items() if jet.has(sp.Derivative))) or any(
            name_of(d.expr) in symbols for d in components.atoms(sp.Derivative)
        ):
            raise UnsupportedError("a generalised symmetry has no flow or invariants among the points")
        calls = {call: symbols[call.name] for call in components.atoms(AppliedUndef) if call.name in symbols}
        if not all(is_coordinate(arg) or is_dynamic(arg) for call in calls for arg in call.args):
            raise UnsupportedError("a field that holds a dependent variable at another point has no flow")
        problem = parse(list(components.xreplace(calls)), [], list(symbols.values()))
        own = (*problem.stand_ins.pairs, *((symbol, f) for f, symbol in functions.items()))
        self.stand_ins = StandIns(
            (*plain.stand_ins.pairs, *((symbol, plain.stand_ins.restored(item)) for symbol, item in own))
        )
        self.components = dict(zip(problem.variables, problem.equations, strict=True))
        self.named = dict(zip(map(name_of, whole), problem.variables, strict=True))
        self.dependent = [self.named[name] for name in map(name_of, meanings) if name in self.named]
        applied = sp.Tuple(*whole, *meanings.values()).atoms(AppliedUndef)
        self._arguments = {*self.named, *(name_of(arg) for call in applied for arg in call.args)}
        self.conjugation = plain.conjugation
        pairs = self.conjugation.symbols | self.conjugation.partners if self.conjugation else {}
        self.conjugates = {x: pairs[x] for x in self.components if x in pairs}

    def invariants(self, timeout: float | None) -> tuple[sp.Expr, ...]:
        return self.stand_ins.restored(invariants_of(self.components, Budget(check_timeout(timeout))))

    def flow(self, value: sp.Expr, timeout: float | None) -> dict[sp.Expr, sp.Expr]:
        step = sp.Dummy("epsilon", real=True)
        images = self.stand_ins.restored(self._images(step, timeout))
        return {x: _at(image, step, value) for x, image in images.items()}

    def _images(self, step: sp.Symbol, timeout: float | None) -> dict[sp.Symbol, sp.Expr]:
        try:
            return flow_of(self.components, step, Budget(check_timeout(timeout)), self.conjugates)
        except OutOfTime:
            raise UnsupportedError(f"the flow was not found within {timeout} seconds") from None

    def transformed(self, functions: Sequence[Any], value: sp.Expr, timeout: float | None) -> list[sp.Expr]:
        """The image of the solution in which the `functions` have the values `exprs`."""
        if foreign := [f for f in functions if name_of(f) not in self.named]:
            raise InputError(f"{foreign[0]} is none of the coordinates {', '.join(self.named)}")
        whole = sp.Tuple(*self.exprs)
        is_open = any(not k.is_Integer for d in whole.atoms(sp.Derivative) for _, k in d.variable_count)
        if (
            is_open
            or whole.has(sp.Order, sp.Limit, IntegralTransform)
            or any(isinstance(e, sp.Lambda) for e in whole)
        ):
            raise InputError(
                "a Lambda cannot be moved, nor can a solution with an order term, a limit, an integral "
                "transform or a derivative of symbolic order; give an expression, by removeO() or doit()"
            )
        for f in (f for f in functions if isinstance(f, AppliedUndef)):
            if len(set(f.args)) < len(f.args) or (
                any(arg.is_number for arg in f.args)
                or (self.dependent and not set(map(name_of, f.args)) <= self._arguments)
            ):
                raise InputError(f"{f} must be given at its own variables, since the whole function is moved")
        if names_in(*self.exprs) & {self.named[name_of(f)].name for f in functions}:
            raise InputError(
                "an implicit solution cannot be moved; solve it for the dependent variables first"
            )
        keys, step = [self.named[name_of(f)] for f in functions], sp.Dummy("epsilon", real=True)
        if self.conjugation is not None and has_complex_part(value):
            raise InputError(f"a complex variable needs a real parameter, and {value} is not")
        graph = self._with_conjugates(dict(zip(keys, self.exprs, strict=True)))
        images = self._images(step, timeout)
        back = {x: with_meanings(image, {step: -step}) for x, image in images.items() if x not in graph}
        missing = [x for x in self.dependent if x in back and any(images[key].has(x) for key in keys)]
        if missing or any(image.has(*graph) for image in back.values()):
            raise InputError(
                "the solution must give each dependent variable, and the others must move without those"
            )
        algebra = Algebra(back, Budget(check_timeout(timeout)), plan_for_both_signs())
        moved = (with_meanings(with_meanings(images[x], graph), back) for x in keys)
        results = self.stand_ins.restored([algebra.shortest(e.replace(_is_root, _cancelled)) for e in moved])
        return [_at(result, step, value) for result in results]

    def _with_conjugates(self, graph: dict[sp.Symbol, sp.Expr]) -> dict[sp.Symbol, sp.Expr]:
        if self.conjugation is None:
            return graph
        mirrored, algebra = self.conjugation.mirrored, Algebra(self.components, Budget())
        if not all(
            algebra.is_zero(mirrored(c) - self.components[mirrored(x)]) for x, c in self.components.items()
        ):
            raise InputError(
                "the field is not real, so its flow would part a variable from its conjugate; "
                "add its complex conjugate to it"
            )
        return {mirrored(x): mirrored(e) for x, e in graph.items()} | graph


def _is_root(node: sp.Basic) -> bool:
    return bool(node.is_Pow and not node.exp.is_Integer)


def _cancelled(root: sp.Expr) -> sp.Expr:
    return sp.cancel(root.base) ** root.exp


def _at(image: sp.Expr, step: sp.Symbol, value: sp.Expr) -> sp.Expr:
    if (result := with_meanings(image, {step: value})).has(sp.zoo, sp.nan):
        raise InputError(f"the flow has no value at the parameter {value}")
    return result
