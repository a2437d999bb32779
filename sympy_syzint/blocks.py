"""The paper's building blocks, as functions on SymPy expressions."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any, TypeVar

import sympy as sp

from .algebra.budget import Budget, GaveUp
from .algebra.field import Plan, with_restarts
from .algebra.forms import Substitution, unknowns_of
from .algebra.generator import bits
from .algebra.linalg import Linear, cleared, lifted, scaled, solved_for, without_zeros
from .algebra.problem import Problem, expression, fresh_names, parse
from .algebra.space import UNKNOWN
from .algebra.writer import Writer
from .elimination import groebner as elimination
from .errors import InputError, InputTypeError, UnsupportedError
from .integration import divint as potentials
from .integration import exact
from .integration.divergence import curls, currents
from .integration.divint import Tensor
from .integration.single_equation import algebraic_keys
from .integration.syzygy_integral import integrate_potentials, potentials_of, solved_unknowns

T = TypeVar("T")

RANKINGS = ("orderly", "lexicographic", "elimination")


@dataclass(frozen=True)
class Potentials:
    """The result of :func:`divint`."""

    potentials: dict[tuple[sp.Symbol, ...], sp.Expr]
    """The non-zero components of Q, each with its variables in their given order; Q is antisymmetric."""
    functions: tuple[sp.Expr, ...]
    """New functions of fewer variables, for terms that have no explicit integral."""
    equations: tuple[sp.Expr, ...]
    """The equations that define them."""


@dataclass(frozen=True)
class SyzygyIntegration:
    """The result of :func:`syzygy_integrate`."""

    current: dict[Any, sp.Expr]
    """P in terms of the equations' names: by variable for a divergence, by pair for a curl."""
    potentials: dict[tuple[sp.Symbol, ...], sp.Expr]
    """Q in terms of the unknowns."""
    functions: tuple[sp.Expr, ...]
    """The new functions of integration."""
    integrals: dict[sp.Expr, sp.Expr]
    """The new equations, by name."""
    redundant: tuple[sp.Expr, ...]
    """The names of the equations that the integrals make redundant."""
    equations: dict[sp.Expr, sp.Expr]
    """The system after the step, by name."""
    syzygies: tuple[sp.Expr, ...]
    """The new syzygies, with the redundant equations substituted away."""
    useful: bool
    """Whether no function of all variables is introduced, or fewer than can be solved for."""


class _Workspace:
    """A problem read into a space, with SymPy names for the unknowns that come up."""

    def __init__(self, problem: Problem, plan: Plan, ranking: str = "orderly") -> None:
        self.problem = problem
        self.reader = problem.reader(plan, Budget(), lexicographic=ranking == "lexicographic")
        self.space, self.field = self.reader.space, self.reader.field
        self.items: dict[int, sp.Expr] = {}
        self.writer = Writer(self.space, self.items)
        self._taken = set(problem.names)
        # Declared in reverse, so that earlier unknowns rank higher.
        for position, item in enumerate(reversed(problem.unknowns)):
            self.declare(item, 1 + position if ranking == "elimination" else 1)
        self.expressions = [self.reader.read(equation) for equation in problem.equations]

    def declare(self, item: sp.Expr, block: int = 1) -> int:
        unknown = self.reader.declare(item, block)
        self.items[unknown] = item
        self._taken.add(item.name)
        return unknown

    def new_label(self) -> int:
        name = f"e{1 + max((int(n[1:]) for n in self._taken if re.fullmatch('e[0-9]+', n)), default=0)}"
        return self.declare(sp.Function(name)(*self.problem.variables))

    def symbols(self, numbers: Iterable[int]) -> tuple[sp.Symbol, ...]:
        return tuple(self.problem.variables[v] for v in numbers)

    def tensor(self, tensor: Tensor) -> dict[Any, sp.Expr]:
        return {
            self.symbols(index) if len(index) > 1 else self.problem.variables[index[0]]: self.writer.linear(
                terms
            )
            for index, terms in sorted(tensor.items())
        }

    def name_new_functions(self, expressions: Iterable[Linear]) -> tuple[sp.Expr, ...]:
        new = [u for u in unknowns_of(chain.from_iterable(expressions)) if u not in self.items]
        for unknown, name in zip(new, fresh_names("c", frozenset(self._taken)), strict=False):
            args = self.symbols(bits(self.space.masks[unknown]))
            self.items[unknown] = sp.Function(name)(*args) if args else sp.Symbol(name)
        return tuple(self.items[unknown] for unknown in new)


def _run(problem: Problem, task: Callable[[_Workspace], T], ranking: str = "orderly") -> T:
    try:
        return with_restarts(lambda plan: task(_Workspace(problem, plan, ranking)))
    except GaveUp:
        raise UnsupportedError("a coefficient could be proved neither zero nor non-zero") from None


def groebner_basis(
    eqs: Any, funcs: Any = None, *, variables: Any = None, ranking: str = "orderly"
) -> list[sp.Expr]:
    """The reduced differential Groebner basis, lowest leading derivative first; ``[1]`` if inconsistent.

    :param ranking: ``"orderly"`` (total order first), ``"lexicographic"`` (derivatives in the first
        variable first) or ``"elimination"`` (the first unknown first, then orderly). Earlier entries of
        ``variables`` and of ``funcs`` rank higher.
    """
    if ranking not in RANKINGS:
        raise InputError(f"unknown ranking {ranking!r}; the rankings are {', '.join(RANKINGS)}")

    def task(work: _Workspace) -> list[sp.Expr]:
        basis = elimination.groebner(
            work.space, [cleared(work.field, e)[0] for e in work.expressions], reduced=True
        )
        if basis.inconsistent:
            return [sp.S.One]
        return [work.writer.equation(e.form) for e in sorted(basis, key=lambda e: e.lead)]

    return _run(parse(eqs, funcs, variables, variables_first=True), task, ranking)


def _named(eqs: Any, funcs: Any, variables: Any) -> tuple[Problem, list[sp.Expr] | None]:
    if not isinstance(eqs, Mapping):
        return parse(eqs, funcs, variables, variables_first=True), None
    names = parse([], list(eqs)).unknowns
    problem = parse(list(eqs.values()), funcs, variables, variables_first=True)
    if len(names) != len(problem.equations):
        raise InputError("each name must stand for one equation")
    for name in names:
        if name.name in problem.names or set(name.args) != set(problem.variables):
            raise InputError(
                f"the name {name} must be a new function of all the variables {problem.variables}"
            )
    return problem, list(names)


def _labels(work: _Workspace, names: Sequence[sp.Expr] | None) -> list[int]:
    return (
        [work.new_label() for _ in work.expressions]
        if names is None
        else [work.declare(name) for name in names]
    )


def syzygies(eqs: Any, funcs: Any = None, *, variables: Any = None) -> list[sp.Expr]:
    """Generators of the differential identities among the equations.

    They are written in functions ``e1, e2, ...`` of all variables, which stand for the equations. To
    choose these names, give ``eqs`` as a mapping from such functions to equations.
    """
    problem, names = _named(eqs, funcs, variables)

    def task(work: _Workspace) -> list[sp.Expr]:
        found = elimination.syzygies(work.space, work.expressions, _labels(work, names))
        return [work.writer.equation(form) for form in found]

    return _run(problem, task)


def divergence_form(
    expr: Any, funcs: Any = None, *, variables: Any = None
) -> dict[sp.Symbol, sp.Expr] | None:
    """P, by variable, such that ``expr`` is the sum of ``P[x].diff(x)``; ``None`` if there is none.

    This is the fast test of section 5.3, which finds a current with as few components as it can.
    """

    def task(work: _Workspace) -> dict[sp.Symbol, sp.Expr] | None:
        (terms,) = work.expressions
        found = (
            next(currents(work.space, terms, range(1, len(work.problem.variables) + 1)), None)
            if terms
            else {}
        )
        return None if found is None else work.tensor(found)

    return _run(parse([expression(expr, "expr")], funcs, variables, variables_first=True), task)


def divint(current: Mapping[Any, Any], funcs: Any = None, *, variables: Any = None) -> Potentials:
    """Antisymmetric potentials Q of a conserved current: ``P[i]`` is the sum of ``Q[i, j].diff(j)``.

    :param current: P by variable; or, for a curl-free antisymmetric tensor, by tuple of variables.
        Its divergence must vanish identically. Variables that are not among the keys are passive.
    """
    if not isinstance(current, Mapping) or not current:
        raise InputTypeError("the current must be a mapping from variables to its components")
    indices = [key if isinstance(key, tuple) else (key,) for key in current]
    if len({len(index) for index in indices}) > 1 or any(len(set(index)) < len(index) for index in indices):
        raise InputError("the keys of the current must all have the same number of distinct variables")
    own = list(dict.fromkeys(chain.from_iterable(indices)))
    components = [expression(component, "components") for component in current.values()]
    problem = parse(components, funcs, own if variables is None else [variables, own], variables_first=True)

    def task(work: _Workspace) -> Potentials:
        tensor: Tensor = {}
        for index, terms in zip(indices, work.expressions, strict=True):
            numbers = [problem.variables.index(v) for v in index]
            inversions = sum(a > b for i, a in enumerate(numbers) for b in numbers[i + 1 :])
            if tuple(sorted(numbers)) in tensor:
                raise InputError(f"the component {index} is given twice")
            tensor[tuple(sorted(numbers))] = scaled(terms, (-1) ** inversions)
        for rest in filter(without_zeros, potentials.divergence(work.space, tensor).values()):
            raise InputError(f"the current is not conserved: its divergence is {work.writer.linear(rest)}")
        if any(tensor.values()) and len(own) == len(indices[0]):
            raise InputError("the current needs another variable; give it a component that is zero")
        found = potentials.divint(work.space, tensor, sorted(map(problem.variables.index, own)))
        equations = [terms for _, terms in found.equations]
        functions = work.name_new_functions(equations)
        return Potentials(work.tensor(found.tensor), functions, tuple(map(work.writer.linear, equations)))

    return _run(problem, task)


def integrate_exact(expr: Any, x: sp.Symbol, funcs: Any = None) -> sp.Expr | None:
    """The antiderivative of a total derivative in ``x``; ``None`` if ``expr`` is not one.

    No function of integration is added. Terms whose unknowns do not depend on ``x`` are always exact.
    """

    def task(work: _Workspace) -> sp.Expr | None:
        (terms,) = work.expressions
        rest = exact.by_parts(work.space, terms, 0)[1]
        if any(work.space.mask(key) & 1 and work.field.is_nonzero(c.num) for key, c in rest.items()):
            return None
        return work.writer.linear(exact.integrate_exact(work.space, terms, 0)[0])

    if not isinstance(x, sp.Symbol):
        raise InputTypeError(f"the variable of integration must be a symbol, and {x!r} is not")
    return _run(parse([expression(expr, "expr")], funcs, [x], variables_first=True), task)


def syzygy_integrate(
    eqs: Any, funcs: Any = None, *, syzygy: Any = None, variables: Any = None
) -> SyzygyIntegration | None:
    """One syzygy integration (sections 3 and 4); ``None`` if no syzygy is a divergence.

    It prefers a divergence with two components, then a curl, then the divergence with the fewest.

    :param eqs: the equations, or a mapping from their names to them, as for :func:`syzygies`.
    :param syzygy: the syzygy to integrate, in those names. By default the syzygies are computed.
    """
    problem, names = _named(eqs, funcs, variables)

    def task(work: _Workspace) -> SyzygyIntegration | None:
        space = work.space
        labels = _labels(work, names)
        equations = dict(zip(labels, work.expressions, strict=True))
        if syzygy is None:
            known = [
                lifted(work.field, form) for form in elimination.syzygies(space, work.expressions, labels)
            ]
        else:
            known = [_read_syzygy(work, expression(syzygy, "the syzygy"), equations)]
        size = len(problem.variables)
        candidates = chain(
            (current for terms in known for current in currents(space, terms, range(2, 3))),
            curls(space, known, (1 << size) - 1),
            (
                current
                for n in range(3, size + 1)
                for terms in known
                for current in currents(space, terms, range(n, n + 1))
            ),
        )
        for current in candidates:
            if any(Substitution(space, equations).linear(terms) for terms in current.values()):
                return _integrate(work, current, equations)
        return None

    return _run(problem, task)


def _read_syzygy(work: _Workspace, syzygy: sp.Expr, equations: dict[int, Linear]) -> Linear:
    terms = work.reader.read(syzygy)
    if (
        not terms
        or any(key & UNKNOWN not in equations for key in terms)
        or without_zeros(Substitution(work.space, equations).linear(terms))
    ):
        raise InputError(f"{syzygy} is not a syzygy of the equations")
    return terms


def _integrate(work: _Workspace, current: Tensor, equations: dict[int, Linear]) -> SyzygyIntegration:
    space, write = work.space, work.writer.linear
    integral = integrate_potentials(space, current, potentials_of(space, current, equations))
    functions = work.name_new_functions(integral.equations)
    added = {work.new_label(): terms for terms in integral.equations}
    found = integral.syzygies(space, [{space.keys[label]: work.field.ONE} for label in added])
    redundant = []
    while pair := next(
        ((t, key) for t in found for key in algebraic_keys(space, t) if key & UNKNOWN in equations), None
    ):
        terms, key = pair
        substitution = Substitution(space, {key & UNKNOWN: solved_for(terms, key)})
        found = [rest for other in found if (rest := substitution.linear(other))]
        redundant.append(key & UNKNOWN)
    return SyzygyIntegration(
        work.tensor(current),
        work.tensor(integral.potentials.tensor),
        functions,
        {work.items[label]: write(terms) for label, terms in added.items()},
        tuple(work.items[label] for label in redundant),
        {
            work.items[label]: write(terms)
            for label, terms in (equations | added).items()
            if label not in redundant
        },
        tuple(map(write, found)),
        len(integral.integrals) == 1 or len(solved_unknowns(space, integral)) > len(integral.functions),
    )
