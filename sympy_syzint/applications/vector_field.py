"""Vector fields as results. The class is pickled, so it stays plain and stays here."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Number
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from ..errors import InputError, InputTypeError, UnsupportedError
from ..field.budget import Budget, OutOfTime, check_timeout
from ..field.plan import Plan
from ..field.undefined_functions import with_meanings
from ..frontend.flows import invariants_of
from ..translation.containers import expression, items
from ..translation.door import public
from ..translation.expressions import Algebra
from ..translation.floats import exact
from ..translation.problem import parse
from ..translation.stand_ins import StandIns
from .exponentiation import flow_of
from .plain_field import Plain, name_of, plain_form, with_conjugates
from .prolongation import applied


def _is_root(node: sp.Basic) -> bool:
    return bool(node.is_Pow and not node.exp.is_Integer)


def _cancelled(root: sp.Expr) -> sp.Expr:
    return sp.cancel(root.base) ** root.exp


def _flow(plain: Plain, step: sp.Symbol, timeout: float | None) -> dict[sp.Symbol, sp.Expr]:
    components = dict(zip(plain.coordinates, plain.exprs, strict=False))
    try:
        return flow_of(components, step, Budget(check_timeout(timeout)), plain.conjugates)
    except OutOfTime:
        raise UnsupportedError(f"the flow was not found within {timeout} seconds") from None


def _is_real(plain: Plain) -> bool:
    """Whether a field with complex coordinates is its own conjugate."""
    if plain.conjugation is None:
        return True
    components, mirrored = dict(zip(plain.coordinates, plain.exprs, strict=False)), plain.conjugation.mirrored
    algebra = Algebra(plain.coordinates, Budget())
    return all(algebra.is_zero(mirrored(c) - components[mirrored(x)]) for x, c in components.items())


def _at(image: sp.Expr, step: sp.Symbol, value: sp.Expr) -> sp.Expr:
    if (result := image.subs(step, value)).has(sp.zoo, sp.nan):
        raise InputError(f"the flow has no value at the parameter {value}")
    return result


def components_along(coordinates: Sequence[sp.Expr], given: Mapping[Any, sp.Expr]) -> list[sp.Expr]:
    """The components in the order of `coordinates`, with zeros for those that are not given."""
    named = {name_of(key): value for key, value in given.items()}
    if len(named) < len(given):
        raise InputError("a coordinate has two components, one under its function and one under its symbol")
    if foreign := [name for name in named if name not in map(name_of, coordinates)]:
        raise InputError(f"{foreign[0]} is none of the coordinates {', '.join(map(name_of, coordinates))}")
    return [named.get(name_of(x), sp.S.Zero) for x in coordinates]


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
    # Each symbol that stands for a dependent variable or a derivative, with what it stands for.
    _meanings: tuple[tuple[sp.Expr, sp.Expr], ...] = field(default=(), kw_only=True, compare=False)

    def __post_init__(self) -> None:
        for name in ("coordinates", "components"):
            own = tuple(expression(entry, name) for entry in items(getattr(self, name), name))
            object.__setattr__(self, name, own)
        if len(self.components) != len(self.coordinates) or len(set(self.coordinates)) < len(self.components):
            raise InputError("a vector field needs distinct coordinates, and one component for each")

    def __getitem__(self, coordinate: Any) -> sp.Expr:
        for own, component in zip(self.coordinates, self.components, strict=True):
            if coordinate == own or (
                isinstance(coordinate, sp.Expr)
                and not coordinate.is_Dummy
                and name_of(coordinate) == name_of(own)
            ):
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
        own = sp.Tuple(*components)
        if own.has(*(x for x in self.coordinates if isinstance(x, AppliedUndef))):
            own = with_meanings(own, dict((*self._meanings, *(other._meanings if other else ()))))
        plain = plain_form(self.coordinates, list(own))
        algebra = Algebra((x for x in plain.coordinates if x.is_Symbol), Budget())
        return VectorField(
            self.coordinates,
            plain.stand_ins.restored(tuple(map(algebra.shortest, plain.exprs))),
            _meanings=tuple(dict.fromkeys((*self._meanings, *(other._meanings if other else ())))),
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

    def _at_the_point(self, expr: sp.Expr) -> sp.Expr:
        """A point field has symbols for the dependent variables, and so must its factors."""
        symbols = {jet: symbol for symbol, jet in self._meanings if symbol in self.coordinates}
        return expr if expr.has(sp.Derivative) else expr.xreplace(symbols)

    __rmul__ = __mul__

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
        return self._completed([own])._applied(own, self._meanings)

    def _completed(self, exprs: Sequence[sp.Expr] = ()) -> VectorField:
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

    def _of_points(self, exprs: Sequence[sp.Expr] = ()) -> Plain:
        """The components and then `exprs`, with a symbol for each coordinate."""
        plain, size = (
            plain_form(self.coordinates, [*map(exact, self.components), *exprs]),
            len(self.coordinates),
        )
        functions = {x: sp.Symbol(x.name) for x in plain.coordinates if not x.is_Symbol}
        components = sp.Tuple(*plain.exprs[:size])
        names = set(map(name_of, plain.coordinates))
        if components.has(*(symbol for symbol, jet in self._meanings if jet.has(sp.Derivative))) or any(
            name_of(d.expr) in names for d in components.atoms(sp.Derivative)
        ):
            raise UnsupportedError("a generalised symmetry has no flow or invariants among the points")
        symbols = {name_of(x): functions.get(x, x) for x in plain.coordinates}
        calls = {call: symbols[call.name] for call in components.atoms(AppliedUndef) if call.name in symbols}
        problem = parse(list(components.xreplace(calls)), [], list(symbols.values()))
        restore = plain.stand_ins.restored
        pairs = (
            *plain.stand_ins.pairs,
            *((symbol, restore(item)) for symbol, item in problem.stand_ins.pairs),
            *((symbol, restore(f)) for f, symbol in functions.items()),
        )
        own = [*problem.equations, *plain.exprs[size:]]
        return Plain(list(problem.variables), own, StandIns(pairs), plain.conjugation)

    @public
    def invariants(self, *, timeout: float | None = None) -> tuple[sp.Expr, ...]:
        """A full set of independent functions that the field annihilates.

        :raises UnsupportedError: if not all are found.
        """
        plain = self._completed()._of_points()
        components = dict(zip(plain.coordinates, plain.exprs, strict=True))
        found = plain.stand_ins.restored(invariants_of(components, Budget(check_timeout(timeout))))
        # A field in evolutionary form leaves the independent variables alone.
        arguments = [arg for _, f in self._meanings if isinstance(f, AppliedUndef) for arg in f.args]
        return (*(x for x in dict.fromkeys(arguments) if x not in self.coordinates), *found)

    @public
    def flow(self, eps: Any, *, timeout: float | None = None) -> dict[sp.Expr, sp.Expr]:
        """The finite transformation with the parameter ``eps``, as a mapping from each coordinate to its
        image. It warns if the formula holds on only a part of the orbits.

        :raises UnsupportedError: if it is not found in closed form.
        """
        plain, value = self._completed()._of_points(), exact(expression(eps, "parameters"))
        images = plain.stand_ins.restored(_flow(plain, step := sp.Dummy("epsilon", real=True), timeout))
        return {x: _at(image, step, value) for x, image in images.items()}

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
        value, whole = exact(expression(eps, "parameters")), self._completed()
        plain, size = (
            whole._of_points([expression(e, "solutions") for e in solution.values()]),
            len(whole.coordinates),
        )
        named = dict(zip(map(name_of, whole.coordinates), plain.coordinates, strict=True))
        if foreign := [key for key in solution if name_of(key) not in named]:
            raise InputError(f"{foreign[0]} is none of the coordinates {', '.join(named)}")
        keys = [named[name_of(key)] for key in solution]
        graph = dict(zip(keys, plain.exprs[size:], strict=True))
        for pair in plain.conjugates.items():
            for own, other in (pair, pair[::-1]):
                if own in graph and plain.conjugation:
                    graph.setdefault(other, plain.conjugation.mirrored(graph[own]))
        if not _is_real(plain):
            raise InputError(
                "the field is not real, so its flow would part a variable from its conjugate; "
                "add its complex conjugate to it"
            )
        images = _flow(plain, step := sp.Dummy("epsilon", real=True), timeout)
        back = {x: image.subs(step, -step) for x, image in images.items() if x not in graph}
        dependent = [named[name] for symbol, _ in self._meanings if (name := name_of(symbol)) in named]
        missing = [x for x in dependent if x in back and any(images[key].has(x) for key in keys)]
        if missing or any(image.has(*graph) for image in back.values()):
            raise InputError(
                "the solution must give each dependent variable, and the others must move without those"
            )
        algebra = Algebra(back, Budget(check_timeout(timeout)), Plan(whole_logs=True))
        moved = (with_meanings(images[x], graph).subs(back, simultaneous=True) for x in keys)
        results = plain.stand_ins.restored([algebra.shortest(e.replace(_is_root, _cancelled)) for e in moved])
        return {key: _at(result, step, value) for key, result in zip(solution, results, strict=True)}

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
        return self._written(
            printer._print,
            lambda x: (
                rf"\partial_{{{printer._print(sp.Symbol(x.name) if isinstance(x, AppliedUndef) else x)}}}"
            ),
            r"\left(%s\right)",
        )

    def _repr_latex_(self) -> str:
        return f"${sp.latex(self)}$"
