"""Vector fields as results. The class is pickled, so it stays plain and stays here."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Number
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from ..errors import InputError, InputTypeError, UnsupportedError
from ..field.budget import Budget, OutOfTime, check_timeout
from ..frontend.flows import invariants_of
from ..translation.containers import expression
from ..translation.door import public
from ..translation.expressions import Algebra
from ..translation.floats import exact
from ..translation.problem import parse
from ..translation.stand_ins import StandIns
from .exponentiation import flow_of
from .prolongation import applied


def _name(coordinate: Any) -> str:
    """The same for a dependent variable and for the symbol that stands for it."""
    if isinstance(coordinate, sp.conjugate):
        return f"conjugate({_name(coordinate.args[0])})"
    return str(getattr(coordinate, "name", coordinate))


def _is_root(node: sp.Basic) -> bool:
    return bool(node.is_Pow and not node.exp.is_Integer)


def _cancelled(root: sp.Expr) -> sp.Expr:
    return sp.cancel(root.base) ** root.exp


def components_along(coordinates: Sequence[sp.Expr], given: Mapping[Any, sp.Expr]) -> list[sp.Expr]:
    """The components in the order of `coordinates`, with zeros for those that are not given."""
    named = {_name(key): value for key, value in given.items()}
    if foreign := [name for name in named if name not in map(_name, coordinates)]:
        raise InputError(f"{foreign[0]} is none of the coordinates {', '.join(map(_name, coordinates))}")
    return [named.get(_name(x), sp.S.Zero) for x in coordinates]


@dataclass(frozen=True, repr=False)
class VectorField:
    """The sum of ``components[i]`` times the derivative in ``coordinates[i]``.

    ``X[x]`` is the component along ``x``. A generalised symmetry has the dependent variables as its
    coordinates and its characteristics as components.
    """

    coordinates: tuple[sp.Expr, ...]
    """The variables along which the field points."""
    components: tuple[sp.Expr, ...]
    """One expression per coordinate."""

    def __getitem__(self, coordinate: Any) -> sp.Expr:
        for own, component in zip(self.coordinates, self.components, strict=True):
            if coordinate == own or (getattr(coordinate, "args", ()) and _name(coordinate) == _name(own)):
                return component
        raise KeyError(coordinate)

    __iter__ = None  # a field is no sequence, though it has __getitem__

    def _combined(self, other: VectorField, sign: int) -> VectorField:
        if set(other.coordinates) != set(self.coordinates):
            raise InputError("the two fields have different coordinates")
        return self._with(c + sign * other[x] for x, c in zip(self.coordinates, self.components, strict=True))

    def _with(self, components: Iterable[sp.Expr]) -> VectorField:
        algebra = Algebra((x for x in self.coordinates if x.is_Symbol), Budget())
        return VectorField(self.coordinates, tuple(map(algebra.shortest, components)))

    def __add__(self, other: Any) -> VectorField:
        return self._combined(other, 1) if isinstance(other, VectorField) else NotImplemented

    def __radd__(self, other: Any) -> VectorField:
        return self if other == 0 else NotImplemented  # so that `sum` works

    def __sub__(self, other: Any) -> VectorField:
        return self._combined(other, -1) if isinstance(other, VectorField) else NotImplemented

    def __mul__(self, factor: Any) -> VectorField:
        if not isinstance(factor, sp.Expr | Number):
            return NotImplemented
        return self._with(exact(expression(factor, "factors")) * c for c in self.components)

    __rmul__ = __mul__

    def __truediv__(self, divisor: Any) -> VectorField:
        return self._with(c / exact(expression(divisor, "divisors")) for c in self.components)

    def __neg__(self) -> VectorField:
        return VectorField(self.coordinates, tuple(-c for c in self.components))

    @public
    def __call__(self, expr: Any) -> sp.Expr:
        """The derivative of ``expr`` along the field, prolonged to the derivatives that occur in it."""
        return applied(self.coordinates, self.components, expression(expr, "expressions"))

    @public
    def bracket(self, other: VectorField) -> VectorField:
        """The Lie bracket ``[self, other]``."""
        if not isinstance(other, VectorField):
            raise InputTypeError(f"the bracket takes a VectorField, not {other!r}")
        return self._with(self(other[x]) for x in self.coordinates) - other._with(
            other(self[x]) for x in other.coordinates
        )

    def _of_points(self) -> tuple[dict[sp.Symbol, sp.Expr], StandIns]:
        """The components by coordinate, in symbols."""
        if any(
            isinstance(x, AppliedUndef) and set(x.args).isdisjoint(self.coordinates) for x in self.coordinates
        ) and any(c.has(sp.Derivative) for c in self.components):
            raise UnsupportedError("a generalised symmetry has no flow or invariants among the points")
        partners = {x: sp.Dummy("conjugate") for x in self.coordinates if isinstance(x, sp.conjugate)}
        components, coordinates = (
            [e.xreplace(partners) for e in own] for own in (self.components, self.coordinates)
        )
        problem = parse(components, [], coordinates)
        pairs = (*problem.stand_ins.pairs, *((symbol, x) for x, symbol in partners.items()))
        return dict(zip(problem.variables, problem.equations, strict=True)), StandIns(pairs)

    @public
    def invariants(self, *, timeout: float | None = None) -> tuple[sp.Expr, ...]:
        """A full set of independent functions that the field annihilates.

        :raises UnsupportedError: if not all are found.
        """
        components, stand_ins = self._of_points()
        found = invariants_of(components, Budget(check_timeout(timeout)))
        return stand_ins.restored(found)

    @public
    def flow(self, eps: Any, *, timeout: float | None = None) -> dict[sp.Expr, sp.Expr]:
        """The finite transformation with the parameter ``eps``, as a mapping from each coordinate to its
        image.

        :raises UnsupportedError: if it is not found in closed form.
        """
        (components, stand_ins), value = self._of_points(), exact(expression(eps, "parameters"))
        parameter = sp.Dummy("epsilon", real=True)
        try:
            images = flow_of(components, parameter, Budget(check_timeout(timeout)))
        except OutOfTime:
            raise UnsupportedError(f"the flow was not found within {timeout} seconds") from None
        return stand_ins.restored({x: image.subs(parameter, value) for x, image in images.items()})

    @public
    def transform(self, solution: Mapping[Any, Any], eps: Any) -> dict[sp.Expr, sp.Expr]:
        """The image under the flow of a solution such as ``{u(t, x): 1}``.

        The independent variables must move without regard to the dependent ones.
        """
        images, value = self.flow(step := sp.Dummy(real=True)), exact(expression(eps, "parameters"))
        named = {_name(key): expression(own, "solutions") for key, own in solution.items()}
        graph = {x: named[_name(x)] for x in self.coordinates if _name(x) in named}
        if len(graph) != len(named) or any(images[x].has(*graph) for x in images.keys() - graph.keys()):
            raise InputError(
                "the solution must give each dependent variable, and the others must move without those"
            )
        back = {x: image.subs(step, -step) for x, image in images.items() if x not in graph}
        algebra = Algebra(back, Budget())
        moved = (images[x].subs(graph, simultaneous=True).subs(back, simultaneous=True) for x in graph)
        result = {
            _name(x): algebra.shortest(e.replace(_is_root, _cancelled)).subs(step, value)
            for x, e in zip(graph, moved, strict=True)
        }
        return {key: result[_name(key)] for key in solution}

    def _written(
        self, render: Callable[[sp.Expr], str], direction: Callable[[sp.Expr], str], brackets: str
    ) -> str:
        terms = []
        for coordinate, c in zip(self.coordinates, self.components, strict=True):
            if c != 0:
                negative = c.could_extract_minus_sign() and not c.is_Add
                c = -c if negative else c
                factor = "" if c == 1 else (brackets % render(c) if c.is_Add else render(c)) + " "
                terms.append(("- " if negative else "+ ") + factor + direction(coordinate))
        text = " ".join(terms)
        return text[2:] if text.startswith("+") else "-" + text[2:] if text else "0"

    def __repr__(self) -> str:
        return self._written(str, lambda x: f"d/d{_name(x)}", "(%s)")

    def _sympystr(self, printer: Any) -> str:
        return self._written(printer._print, lambda x: f"d/d{_name(x)}", "(%s)")

    def _latex(self, printer: Any) -> str:
        return self._written(
            printer._print,
            lambda x: (
                rf"\partial_{{{printer._print(sp.Symbol(x.name) if isinstance(x, AppliedUndef) else x)}}}"
            ),
            r"\left(%s\right)",
        )

    def _repr_latex_(self) -> str:
        return f"${sp.latex(self)}$"
