"""Vector fields as results. The class is pickled, so it stays plain and stays here."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Number
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from ..budget import Budget
from ..door import public
from ..errors import InputError, InputTypeError, UnsupportedError
from ..expressions.algebra import Algebra
from ..field.undefined_functions import with_meanings
from ..printing.display import Printable
from ..reading.containers import expression, items
from ..reading.floats import exact
from ..reading.lookalikes import items_in, refuse_namesakes, refuse_other_charts
from ..reading.stand_ins import in_coordinates, name_of
from .plain_field import plain_form, with_conjugates
from .prolongation import applied
from .transformations import PointField


def components_along(coordinates: Sequence[sp.Expr], given: Mapping[Any, sp.Expr]) -> list[sp.Expr]:
    """The components in the order of `coordinates`, with zeros for those that are not given."""
    if len(set(map(name_of, coordinates))) < len(coordinates):
        raise UnsupportedError("two coordinates have the same name; give them different ones")
    named = {name_of(key): value for key, value in given.items()}
    if len(named) < len(given):
        raise InputError("a coordinate has two components, one under its function and one under its symbol")
    if foreign := [name for name in named if name not in map(name_of, coordinates)]:
        raise InputError(f"{foreign[0]} is none of the coordinates {', '.join(map(name_of, coordinates))}")
    return [named.get(name_of(x), sp.S.Zero) for x in coordinates]


@dataclass(frozen=True, repr=False)
class VectorField(Printable):
    """The sum of ``components[i]`` times the derivative in ``coordinates[i]``.

    ``X[x]`` is the component along ``x``. A generalised symmetry has the dependent variables as its
    coordinates and its characteristics as components.
    """

    coordinates: tuple[sp.Expr, ...]
    """The variables along which the field points."""
    components: tuple[sp.Expr, ...]
    """One expression per coordinate."""
    # Each symbol that stands for a dependent variable or a derivative, with what it stands for.
    _meanings: tuple[tuple[sp.Expr, sp.Expr], ...] = field(default=(), kw_only=True, compare=False)

    def __post_init__(self) -> None:
        for name in ("coordinates", "components"):
            own = tuple(expression(entry, name) for entry in items(getattr(self, name), name))
            object.__setattr__(self, name, own)
        if len(self.components) != len(self.coordinates) or len(set(self.coordinates)) < len(self.components):
            raise InputError("a vector field needs distinct coordinates, and one component for each")

    def __getitem__(self, coordinate: Any) -> sp.Expr:
        is_named = isinstance(coordinate, sp.Expr) and not coordinate.is_Dummy
        for own, component in zip(self.coordinates, self.components, strict=True):
            if coordinate == own or (is_named and name_of(coordinate) == name_of(own)):
                return component
        raise KeyError(coordinate)

    __iter__ = None  # a field is no sequence, though it has __getitem__

    def _aligned(self, other: VectorField) -> list[sp.Expr]:
        """The components of `other` in the order of our coordinates."""
        if set(other.coordinates) != set(self.coordinates):
            raise InputError(
                f"the two fields have different coordinates, {self.coordinates} and {other.coordinates}"
            )
        return [other[x] for x in self.coordinates]

    def _combined(self, other: VectorField, sign: int) -> VectorField:
        pairs = zip(self.components, self._aligned(other), strict=True)
        return self._with((own + sign * c for own, c in pairs), other)

    def _with(self, components: Iterable[sp.Expr], other: VectorField | None = None) -> VectorField:
        own, meanings = sp.Tuple(*components), (*self._meanings, *(other._meanings if other else ()))
        if own.has(*(x for x in self.coordinates if isinstance(x, AppliedUndef))):
            own = with_meanings(own, dict(meanings))
        plain = plain_form(self.coordinates, list(own))
        algebra = Algebra((x for x in plain.coordinates if x.is_Symbol), Budget())
        return VectorField(
            self.coordinates,
            plain.stand_ins.restored(tuple(map(algebra.shortest, plain.exprs))),
            _meanings=tuple(dict.fromkeys(meanings)),
        )

    def __add__(self, other: Any) -> VectorField:
        return self._combined(other, 1) if isinstance(other, VectorField) else NotImplemented

    def __radd__(self, other: Any) -> VectorField:
        return self if other == 0 else NotImplemented  # so that `sum` works

    def __sub__(self, other: Any) -> VectorField:
        return self._combined(other, -1) if isinstance(other, VectorField) else NotImplemented

    def __mul__(self, factor: Any) -> VectorField:
        if not isinstance(factor, sp.Expr | Number):
            return NotImplemented
        value = self._at_the_point(exact(expression(factor, "factors")))
        return self._with(value * c for c in self.components)

    __rmul__ = __mul__

    def _at_the_point(self, expr: sp.Expr) -> sp.Expr:
        """A point field has symbols for the dependent variables, and so must its factors."""
        symbols = {jet: symbol for symbol, jet in self._meanings if symbol in self.coordinates}
        return expr if expr.has(sp.Derivative) else expr.xreplace(symbols)

    def __truediv__(self, divisor: Any) -> VectorField:
        if (value := self._at_the_point(exact(expression(divisor, "divisors")))) == 0:
            raise InputError("a vector field cannot be divided by zero")
        return self._with(c / value for c in self.components)

    def __neg__(self) -> VectorField:
        return VectorField(self.coordinates, tuple(-c for c in self.components), _meanings=self._meanings)

    @public
    def __call__(self, expr: Any) -> sp.Expr:
        """The derivative of ``expr`` along the field, prolonged to the derivatives that occur in it."""
        own = expression(expr, "expressions")
        held = list(items_in(in_coordinates(own, self.coordinates)))
        # A symbol stands for the coordinate of its name, and so does a function if that is a symbol.
        others = [x for x in self.coordinates if not x.is_Symbol]
        heads = {x.func for x in others if isinstance(x, AppliedUndef)}  # Other arguments are refused later.
        refuse_namesakes([item for item in held if not (item.is_Symbol or item.func in heads)], others)
        refuse_other_charts(held, [*self.coordinates, *self.components, *(f for _, f in self._meanings)])
        return self._completed([own])._applied(own, self._meanings)

    def _completed(self, exprs: Sequence[sp.Expr]) -> VectorField:
        """The field with the conjugates that it leaves out."""
        own = with_conjugates(dict(zip(self.coordinates, self.components, strict=True)), exprs)
        return VectorField(tuple(own), tuple(own.values()), _meanings=self._meanings)

    def _applied(self, expr: sp.Expr, meanings: Sequence[tuple[sp.Expr, sp.Expr]]) -> sp.Expr:
        size, pairs = len(self.coordinates), [item for pair in meanings for item in pair]
        plain = plain_form(self.coordinates, [*self.components, *pairs, expr])
        known = dict(zip(plain.exprs[size:-1:2], plain.exprs[size + 1 : -1 : 2], strict=True))
        components = dict(zip(plain.coordinates, plain.exprs[:size], strict=True))
        return plain.stand_ins.restored(applied(components, plain.exprs[-1], known))

    @public
    def bracket(self, other: VectorField) -> VectorField:
        """The Lie bracket ``[self, other]``."""
        if not isinstance(other, VectorField):
            raise InputTypeError(f"the bracket takes a VectorField, not {other!r}")
        meanings = (*self._meanings, *other._meanings)
        pairs = zip(self.components, self._aligned(other), strict=True)
        left, right = self._completed(other.components), other._completed(self.components)
        return self._with(
            (left._applied(c, meanings) - right._applied(own, meanings) for own, c in pairs), other
        )

    def _of_points(self, exprs: Sequence[sp.Expr] = ()) -> PointField:
        return PointField(
            dict(zip(self.coordinates, self.components, strict=True)), dict(self._meanings), exprs
        )

    @public
    def invariants(self, *, timeout: float | None = None) -> tuple[sp.Expr, ...]:
        """A full set of independent functions that the field annihilates.

        :raises UnsupportedError: if not all are found.
        """
        found = self._of_points().invariants(timeout)
        # A field in evolutionary form leaves the independent variables alone.
        arguments = [arg for _, f in self._meanings if isinstance(f, AppliedUndef) for arg in f.args]
        return (*(x for x in dict.fromkeys(arguments) if x not in self.coordinates), *found)

    @public
    def flow(self, eps: Any, *, timeout: float | None = None) -> dict[sp.Expr, sp.Expr]:
        """The finite transformation with the parameter ``eps``, as a mapping from each coordinate to its
        image. It warns if the formula holds on only a part of the orbits.

        :raises UnsupportedError: if it is not found in closed form.
        """
        return self._of_points().flow(exact(expression(eps, "parameters")), timeout)

    @public
    def transform(
        self, solution: Mapping[Any, Any], eps: Any, *, timeout: float | None = None
    ) -> dict[sp.Expr, sp.Expr]:
        """The image under the flow of a solution such as ``{u(t, x): 1}``.

        The independent variables must move without regard to the dependent ones. The conjugate of a complex
        variable need not be given.
        """
        if not isinstance(solution, Mapping):
            raise InputTypeError(f"the solution must be a mapping such as {{u(t, x): 1}}, not {solution!r}")
        points = self._of_points([expression(e, "solutions") for e in solution.values()])
        images = points.transformed(list(solution), exact(expression(eps, "parameters")), timeout)
        return dict(zip(solution, images, strict=True))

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
        return self._written(str, lambda x: f"d/d{name_of(x)}", "(%s)")

    def _sympystr(self, printer: Any) -> str:
        return self._written(printer._print, lambda x: f"d/d{name_of(x)}", "(%s)")

    def _latex(self, printer: Any) -> str:
        def direction(x: sp.Expr) -> str:
            return rf"\partial_{{{printer._print(sp.Symbol(x.name) if isinstance(x, AppliedUndef) else x)}}}"

        return self._written(printer._print, direction, r"\left(%s\right)")
