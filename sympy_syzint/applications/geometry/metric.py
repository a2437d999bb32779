"""A metric as users give it, and the Killing equations of its geodesic flow."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import sympy as sp

from ...errors import DegenerateError, InputError, InputTypeError
from ...expressions.reality import moduli_in
from ...field.differential import Field, Frac
from ...field.plan import Plan, with_restarts
from ...forms.linalg import Linear, add_term, inverted
from ...jets.space import KEEPS_SIGNS
from ...reading.coefficients import coefficient
from ...reading.containers import expression, items
from ...reading.floats import exact
from ...reading.lookalikes import items_in, refuse_namesakes
from ...reading.problem import parse, plan_for
from ...reading.reader import new_space
from ...reading.stand_ins import StandIns, name_of
from ...solution import PDESolution
from ...writing.names import unused_name
from ..determining import Determining, Part, Values, dimension_of, parts_of, tensor_system
from ..results import Family, G, Origin
from ..span import tidy_values
from ..task import Task
from ..tensors import Monomial, monomials, multiplicity
from ..witnessing import for_the_user


@dataclass(frozen=True)
class Metric:
    entries: tuple[sp.Expr, ...]  # with lower indices, row by row
    coordinates: tuple[sp.Symbol, ...]
    names: frozenset[str]
    room: int
    stand_ins: StandIns
    given: tuple[sp.Expr, ...]  # the entries as the user wrote them

    @classmethod
    def of(cls, metric: Any, coords: Any) -> Metric:
        if isinstance(metric, sp.Expr) and not metric.is_Matrix:
            metric, coords = _from_two_form(metric, coords)
        if coords is None:
            raise InputTypeError("a metric given as a matrix needs its coordinates")
        coordinates = list(items(coords, "coordinates"))
        entries = [expression(entry, "entries of the metric") for entry in items(metric, "the metric")]
        size = len(coordinates)
        if (
            not size
            or len(entries) != size**2
            or tuple(getattr(metric, "shape", (size, size))) != (size, size)
        ):
            raise InputError(
                f"the metric must be a square matrix with one row for each of the {size} coordinates"
            )
        # Two symbols with one name are refused as in any equation.
        symbols = {c.name for c in coordinates if type(c) is sp.Symbol}
        held = (item for entry in entries for item in items_in(entry))
        refuse_namesakes(
            [i for i in held if not (i.is_Dummy or (type(i) is sp.Symbol and i.name in symbols))], coordinates
        )
        problem = parse([exact(entry, denoised=True) for entry in entries], [], coordinates)
        if len(problem.variables) != size:
            raise InputError("the coordinates must be distinct")
        return cls(
            problem.equations,
            problem.variables,
            problem.names,
            problem.room,
            problem.stand_ins,
            tuple(entries),
        )

    @property
    def matrix(self) -> sp.ImmutableMatrix:
        return sp.ImmutableMatrix(len(self.coordinates), len(self.coordinates), self.entries)

    def origin(self, function: str, **options: Any) -> Origin:
        return Origin(function, self.given, self.stand_ins.restored(self.coordinates), tuple(options.items()))

    def hamiltonian(self, field: Field) -> dict[Monomial, Frac]:
        """The inverse metric, contracted with the momenta."""
        size = len(self.coordinates)
        values = [coefficient(field, entry) for entry in self.entries]
        if any(
            field.is_nonzero((values[i * size + j] - values[j * size + i]).num) for i, j in monomials(size, 2)
        ):
            raise InputError("the metric is not symmetric")
        inverse = inverted([values[i * size : (i + 1) * size] for i in range(size)])
        if not all(map(any, inverse)):
            raise DegenerateError("the metric is degenerate")
        field.assume_defined(c for row in inverse for c in row if c)
        return {(i, j): c * multiplicity((i, j)) for i, j in monomials(size, 2) if (c := inverse[i][j])}

    def result(
        self,
        task: Task,
        kind: Callable[..., G],
        solution: PDESolution,
        generator: Callable[[Values], Any],
        more: Callable[[list[Values], list[Part]], dict[str, Any]] = lambda basis, families: {},
        basis: list[Values] | None = None,
    ) -> G:
        """The result for a solution of Killing equations. `more` gives the members that only `kind` has."""
        finite, families = parts_of(solution)
        if basis is None:
            basis = tidy_values(task, self.coordinates, finite, solution.nonzero, self.entries)
        has_moduli = any(node.has(*self.coordinates) for node in moduli_in(sp.Tuple(*self.entries)))
        found = kind(
            tuple(map(generator, basis)),
            tuple(Family(generator(f.values), f.free, f.conditions) for f in families),
            dimension_of(solution, finite, families, task),
            solution,
            metric=self.matrix,
            coordinates=self.coordinates,
            branch=KEEPS_SIGNS if has_moduli else None,
            **more(basis, families),
        )
        return for_the_user(found, self.entries, self.stand_ins, task)

    def fresh_name(self, name: str) -> str:
        return unused_name(name, self.names)

    def killing_equations(self, task: Task, rank: int, factor_variables: int | None = None) -> Determining:
        """The Poisson bracket with the Hamiltonian vanishes, or is a multiple of it by an unknown factor."""

        def generate(plan: Plan) -> Determining:
            task.report.stage("setting up the Killing equations")
            space = new_space(self.coordinates, self.room, plan, task.budget)
            size = len(self.coordinates)
            hamiltonian = self.hamiltonian(space.field)
            unknowns = {m: space.new((1 << size) - 1) for m in monomials(size, rank)}
            separator = "" if size <= 10 else "_"
            names = {u: self.fresh_name("K" + separator.join(map(str, m))) for m, u in unknowns.items()}
            bracket: dict[Monomial, Linear] = {}

            def add(left: Monomial, right: Monomial, without: int, key: int, c: Frac) -> None:
                indices = sorted((*left, *right))
                indices.remove(without)
                add_term(bracket.setdefault(tuple(indices), {}), key, c)

            for pair, h in hamiltonian.items():
                slopes = [h.diff(i) for i in range(size)]
                for monomial, unknown in unknowns.items():
                    task.budget.spend(100 * rank)
                    key, weight = space.keys[unknown], multiplicity(monomial)
                    for i in pair:
                        add(pair, monomial, i, key + space.step[i], h * weight)
                    for i in monomial:
                        add(pair, monomial, i, key, -slopes[i] * weight)
            if factor_variables is not None:
                for monomial in monomials(size, rank - 1):
                    factor = space.new((1 << factor_variables) - 1)
                    names[factor] = self.fresh_name("w" + separator.join(map(str, monomial)))
                    for pair, h in hamiltonian.items():
                        add_term(
                            bracket.setdefault(tuple(sorted((*pair, *monomial))), {}), space.keys[factor], -h
                        )
                # Any multiple of the inverse metric would do, and a vanishing trace leaves those out.
                for rest in monomials(size, rank - 2) if rank > 1 else ():
                    trace = bracket.setdefault(rest, {})
                    for i, j in monomials(size, 2):
                        entry = coefficient(space.field, self.entries[i * size + j]) * multiplicity((i, j))
                        add_term(trace, space.keys[unknowns[tuple(sorted((i, j, *rest)))]], entry)
            return tensor_system(space, bracket.values(), names)

        return with_restarts(generate, plan_for(self.entries))


def _from_two_form(form: sp.Expr, coords: Any) -> tuple[sp.Matrix, list[sp.Symbol]]:
    from sympy.diffgeom import BaseScalarField, CoordSystem, covariant_order, twoform_to_matrix

    systems = form.atoms(CoordSystem)
    try:
        is_two_form = len(systems) == 1 and covariant_order(form) == 2
    except ValueError:  # SymPy takes no powers of forms.
        is_two_form = False
    if not is_two_form:
        raise InputTypeError(
            "the metric must be a matrix, or a two-form of sympy.diffgeom in one coordinate system, "
            "such as TensorProduct(dx, dx) + TensorProduct(dy, dy)"
        )
    (system,) = systems
    scalars = system.base_scalars()
    given = scalars if coords is None or coords == system else list(items(coords, "coordinates"))
    names = [s.name for s in system.symbols]
    if (
        len(given) != len(scalars)
        or (any(isinstance(c, BaseScalarField) for c in given) and given != scalars)
        or any(name_of(c) in names and name_of(c) != own for c, own in zip(given, names, strict=True))
    ):
        raise InputError(f"the coordinates must stand for {scalars}, in this order")
    symbols = [sp.Symbol(s.name, real=True) for s in system.symbols] if given == scalars else given
    matrix = twoform_to_matrix(form).xreplace(dict(zip(scalars, symbols, strict=True)))
    return matrix.xreplace(dict(zip(system.symbols, symbols, strict=True))), symbols
