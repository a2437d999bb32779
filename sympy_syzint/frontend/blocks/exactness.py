"""Divergences (section 5.3), their potentials (appendix B) and total derivatives, on SymPy expressions."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import chain
from typing import Any

import sympy as sp

from ...blocks import Potentials
from ...door import public
from ...errors import InputError, InputTypeError
from ...forms.linalg import scaled, without_zeros
from ...integration.exact import by_parts as exact
from ...integration.exact import divint as potentials
from ...integration.exact.divergence import currents
from ...integration.exact.divint import Tensor
from ...reading.containers import expression
from ...reading.problem import parse
from ...reading.stand_ins import is_coordinate, is_dynamic
from .workspace import Workspace, run_in_workspace


@public
def divergence_form(
    expr: Any, funcs: Any = None, *, variables: Any = None
) -> dict[sp.Symbol, sp.Expr] | None:
    """P, by variable, such that ``expr`` is the sum of ``P[x].diff(x)``; ``None`` if this test finds none.

    It is the fast test of section 5.3, which finds a current with as few components as it can. The current is
    made of the unknowns' derivatives, so a source or a function of fewer variables needs
    :func:`integrate_exact`.
    """

    def task(work: Workspace) -> dict[sp.Symbol, sp.Expr] | None:
        (terms,) = work.expressions
        found = (
            next(currents(work.space, terms, range(1, len(work.problem.variables) + 1)), None)
            if terms
            else {}
        )
        return None if found is None else work.tensor(found)

    return run_in_workspace(parse([expression(expr, "expr")], funcs, variables, variables_first=True), task)


@public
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

    def position(variable: sp.Expr) -> int:
        return problem.variables.index(problem.stand_ins.plain(variable))

    def task(work: Workspace) -> Potentials:
        tensor: Tensor = {}
        for index, terms in zip(indices, work.expressions, strict=True):
            numbers = [position(v) for v in index]
            inversions = sum(a > b for i, a in enumerate(numbers) for b in numbers[i + 1 :])
            if tuple(sorted(numbers)) in tensor:
                raise InputError(f"the component {index} is given twice")
            tensor[tuple(sorted(numbers))] = scaled(terms, (-1) ** inversions)
        for rest in filter(without_zeros, potentials.divergence(work.space, tensor).values()):
            raise InputError(f"the current is not conserved: its divergence is {work.writer.linear(rest)}")
        if any(tensor.values()) and len(own) == len(indices[0]):
            raise InputError("the current needs another variable; give it a component that is zero")
        found = potentials.divint(work.space, tensor, sorted(map(position, own)))
        equations = [terms for _, terms in found.equations]
        functions = work.name_new_functions(equations)
        return Potentials(work.tensor(found.tensor), functions, tuple(map(work.writer.linear, equations)))

    return run_in_workspace(problem, task)


@public
def integrate_exact(expr: Any, x: sp.Symbol, funcs: Any = None) -> sp.Expr | None:
    """The antiderivative of a total derivative in ``x``; ``None`` if ``expr`` is not one.

    No function of integration is added. Terms whose unknowns do not depend on ``x`` are always exact.
    """

    def task(work: Workspace) -> sp.Expr | None:
        (terms,) = work.expressions
        rest = exact.by_parts(work.space, terms, 0)[1]
        if any(work.space.mask(key) & 1 and work.field.is_nonzero(c.num) for key, c in rest.items()):
            return None
        return work.writer.linear(exact.integrate_exact(work.space, terms, 0)[0])

    if not (is_coordinate(x) or is_dynamic(x)):
        raise InputTypeError(f"the variable of integration must be a symbol, and {x!r} is not")
    return run_in_workspace(parse([expression(expr, "expr")], funcs, [x], variables_first=True), task)
