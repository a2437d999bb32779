"""The witness for symmetries, conservation laws and Killing fields.

These checks start from the PDE or the metric, so they cover the determining equations too.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache
from itertools import permutations
from typing import Any, NamedTuple

import sympy as sp

from .conditions import impose
from .graph import CannotEvaluate, Derivation, Node, Op, parts
from .reading import Expressions
from .shell import Shell
from .verdict import DEPENDENT, Finding, are_independent, first_failure

Components = Sequence[sp.Expr]


class Freedom(NamedTuple):
    """The free functions in some generators, the conditions on them, and the symbols that they depend on."""

    free: Sequence[sp.Expr]
    conditions: Sequence[sp.Expr]
    variables: Sequence[sp.Symbol]


def _in_functions(expressions: Expressions, node: Node, jets: Mapping[sp.Symbol, sp.Expr]) -> Node:
    read = expressions.read
    return expressions.graph.substituted(node, {read(symbol): read(jet) for symbol, jet in jets.items()})


def _agreed(whole: bool) -> Finding:
    return Finding(True, "" if whole else "free functions under conditions were left out", whole=whole)


def check_basis(
    expressions: Expressions, basis: Sequence[Components], variables: Sequence[sp.Expr]
) -> Finding:
    """`variables` may be derivatives of dependent variables too; each is then a coordinate of its own."""
    graph, read = expressions.graph, expressions.read
    coordinates = {read(v): read(v) if v.is_Symbol else graph.fresh_variable() for v in variables}
    vectors = [[graph.substituted(read(c), coordinates) for c in components] for components in basis]
    independent = are_independent(expressions, vectors, list(coordinates.values()))
    return Finding(independent, "" if independent else DEPENDENT)


def check_symmetries(
    expressions: Expressions,
    equations: Sequence[sp.Expr],
    functions: Sequence[sp.Expr],
    leading: Sequence[sp.Expr],
    generators: Sequence[Mapping[sp.Expr, sp.Expr]],
    jets: Mapping[sp.Symbol, sp.Expr],
    freedom: Freedom,
) -> Finding:
    """A generator maps variables and functions to its components, in which the symbols `jets` may occur."""
    graph, read = expressions.graph, expressions.read
    whole = impose(expressions, freedom.conditions, freedom.free, freedom.variables)
    system = [node for equation in equations if (node := read(equation)) is not graph.zero]
    derivatives = [
        n for n in parts(*system) if n.op is Op.JET and any(n.data[0] == f.func for f in functions)
    ]
    residuals = []
    for generator in generators:
        moves = {key: _in_functions(expressions, read(c), jets) for key, c in generator.items()}
        shifts = {read(key): node for key, node in moves.items() if key.is_Symbol}

        def transported(node: Node, shifts: Mapping[Node, Node] = shifts) -> Node:
            return graph.sum(graph.product(xi, graph.diff(node, x)) for x, xi in shifts.items())

        # The prolongation in evolutionary form: each derivative moves with that of the characteristic.
        characteristics = {f.func: graph.difference(moves[f], transported(read(f))) for f in functions}
        rates = {n: graph.diff_by(characteristics[n.data[0]], n.args, n.data[1]) for n in derivatives}
        residuals += [graph.sum([Derivation(graph, rates)(e), transported(e)]) for e in system]
    shell = Shell(expressions, system, leading, residuals)
    position = first_failure(expressions, residuals, shell.settle)
    if position is None:
        return _agreed(whole)
    if not shell.is_complete:
        raise CannotEvaluate("the equations may have integrability conditions")
    return Finding(False, f"generator {position // len(system) + 1} is no symmetry", position // len(system))


def check_laws(
    expressions: Expressions,
    equations: Sequence[sp.Expr],
    functions: Sequence[sp.Expr],
    variables: Sequence[sp.Symbol],
    laws: Sequence[tuple[Components, Components | None]],
    freedom: Freedom,
) -> Finding:
    """A law is its multipliers and its current. Without a current, the Euler operators must give zero."""
    graph, read = expressions.graph, expressions.read
    whole = impose(expressions, freedom.conditions, freedom.free, freedom.variables)
    residuals: list[Node] = []
    owners: list[int] = []
    for number, (multipliers, current) in enumerate(laws):
        density = graph.sum(
            graph.product(read(m), read(e)) for m, e in zip(multipliers, equations, strict=True)
        )
        if current is None:
            residuals += [_euler(expressions, density, function) for function in functions]
        else:
            flux = graph.sum(graph.diff(read(p), read(x)) for p, x in zip(current, variables, strict=True))
            residuals.append(graph.difference(density, flux))
        owners += [number] * (len(residuals) - len(owners))
    position = first_failure(expressions, residuals)
    if position is None:
        return _agreed(whole)
    return Finding(False, f"law {owners[position] + 1} breaks its identity", owners[position])


def _euler(expressions: Expressions, density: Node, function: sp.Expr) -> Node:
    graph = expressions.graph
    return graph.sum(
        graph.product(
            graph.constant((-1) ** sum(jet.data[1])),
            graph.diff_by(graph.diff(density, jet), jet.args, jet.data[1]),
        )
        for jet in parts(density)
        if jet.op is Op.JET and jet.data[0] == function.func
    )


def check_geodesic_integrals(
    expressions: Expressions,
    metric: Sequence[sp.Expr],
    coordinates: Sequence[sp.Symbol],
    momenta: Sequence[sp.Symbol],
    integrals: Sequence[tuple[sp.Expr, sp.Expr | None]],
    freedom: Freedom,
) -> Finding:
    """Each polynomial in the momenta comes with a factor w, and must change along geodesics by w*g(v, v)/2.

    That says L_X g = w*g for a vector, and with w = 0 it is Killing's equation of any rank. The factor
    None stands for any function. The metric is given row by row, with lower indices.
    """
    graph, read, size = expressions.graph, expressions.read, len(coordinates)
    whole = impose(expressions, freedom.conditions, freedom.free, freedom.variables)
    xs, ps, g = ([read(e) for e in exprs] for exprs in (coordinates, momenta, metric))

    def along_geodesic() -> tuple[list[Node], Node, dict[Node, Node]]:
        """The rates of the integrals, the kinetic energy and the momenta, for a new random velocity."""
        v = [graph.fresh_variable() for _ in xs]
        p = [graph.sum(graph.product(g[i * size + j], v[j]) for j in range(size)) for i in range(size)]
        energy = graph.product(read(sp.S.Half), graph.sum(map(graph.product, p, v)))
        forces = [graph.diff(energy, x) for x in xs]
        flow = Derivation(graph, dict(zip([*xs, *ps], [*v, *forces], strict=True)))
        momentum = dict(zip(ps, p, strict=True))
        return [graph.substituted(flow(read(k)), momentum) for k, _ in integrals], energy, momentum

    rates, energy, momentum = along_geodesic()
    others, other_energy = along_geodesic()[:2] if any(w is None for _, w in integrals) else (rates, energy)
    residuals = [
        graph.difference(graph.product(rate, other_energy), graph.product(other, energy))
        if factor is None
        else graph.difference(rate, graph.product(graph.substituted(read(factor), momentum), energy))
        for rate, other, (_, factor) in zip(rates, others, integrals, strict=True)
    ]
    position = first_failure(expressions, residuals)
    if position is None:
        return _agreed(whole)
    return Finding(False, f"generator {position + 1} does not satisfy Killing's equation", position)


def check_yano_tensors(
    expressions: Expressions,
    metric: Sequence[sp.Expr],
    coordinates: Sequence[sp.Symbol],
    tensors: Sequence[Any],
    freedom: Freedom,
) -> Finding:
    """Y(v, w, ...) is constant along a geodesic of velocity v that carries the other vectors along."""
    graph, read, size = expressions.graph, expressions.read, len(coordinates)
    whole = impose(expressions, freedom.conditions, freedom.free, freedom.variables)
    xs, g, span = [read(x) for x in coordinates], [read(e) for e in metric], range(size)

    @cache
    def minor(rows: tuple[int, ...], columns: tuple[int, ...]) -> Node:
        return (
            graph.sum(
                graph.product(
                    graph.constant((-1) ** k),
                    g[rows[0] * size + j],
                    minor(rows[1:], columns[:k] + columns[k + 1 :]),
                )
                for k, j in enumerate(columns)
            )
            if rows
            else graph.constant(1)
        )

    def slope(a: Sequence[Node], b: Sequence[Node], x: Node) -> Node:
        return graph.diff(
            graph.sum(graph.product(g[i * size + j], a[i], b[j]) for i in span for j in span), x
        )

    vectors = [[graph.fresh_variable() for _ in xs] for _ in (tensors[0].shape if tensors else ())]
    # All rates are multiplied by twice the determinant, so that nothing is divided.
    rates = (
        {
            x: graph.product(graph.constant(2), minor(tuple(span), tuple(span)), v)
            for x, v in zip(xs, vectors[0], strict=True)
        }
        if tensors
        else {}
    )
    for w in vectors:
        v, units = vectors[0], [[graph.constant(int(i == m)) for i in span] for m in span]
        forces = [
            graph.difference(
                slope(v, w, xs[m]),
                graph.sum(
                    graph.product(a[i], slope(b, units[m], xs[i])) for a, b in ((v, w), (w, v)) for i in span
                ),
            )
            for m in span
        ]
        for k in span:
            others = [tuple(i for i in span if i != m) for m in span]
            rates[w[k]] = graph.sum(
                graph.product(graph.constant((-1) ** (k + m)), minor(others[k], others[m]), forces[m])
                for m in span
            )
    flow = Derivation(graph, rates)
    residuals = [
        flow(
            graph.sum(
                graph.product(read(tensor[index]), *(w[i] for w, i in zip(vectors, index, strict=True)))
                for index in permutations(span, len(vectors))
            )
        )
        for tensor in tensors
    ]
    if (position := first_failure(expressions, residuals)) is None:
        return _agreed(whole)
    return Finding(False, f"generator {position + 1} is no Killing-Yano tensor", position)
