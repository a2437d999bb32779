"""Substitution of a solution into its equations, by Maxima."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import sympy as sp
from sympy.core.function import AppliedUndef

from ._arguments import as_equations, as_expression, as_unknowns, as_variable
from ._conditions import Conditions
from ._dialogue import Dialogue, undecided_on_failure
from ._session import MaximaSession, borrowed
from ._writer import Writer


@dataclass(frozen=True)
class EquationCheck:
    """The outcome of `check_solution` for one equation.

    `holds` is None if Maxima could not decide. `residual` is what is left of the equation: zero if
    it holds, None if Maxima did not get as far as substituting.
    """

    holds: bool | None
    residual: sp.Expr | None


def check_solution(
    eqs: Iterable[sp.Expr | sp.Eq],
    values: Mapping[sp.Expr, sp.Expr],
    conditions: Iterable[sp.Expr | sp.Eq] = (),
    session: MaximaSession | None = None,
    *,
    variables: Iterable[sp.Symbol] = (),
) -> tuple[EquationCheck, ...]:
    """Let Maxima substitute `values` for the unknowns, all at once, and simplify each of `eqs`.

    `conditions` are linear PDEs that the free functions and constants in `values` satisfy. They hold
    identically in the functions' arguments and in `variables`; other symbols are generic parameters.

    A verdict is False only if the residual is shown to be non-zero and not to follow from them.
    A question, a timeout, a crash or an untranslatable expression gives None; of the `MaximaError`
    family only `MaximaUnavailableError` is raised.
    """
    equations = as_equations(eqs)
    if not isinstance(values, Mapping):
        raise TypeError(f"values must map unknowns to expressions, not be a {type(values).__name__}")
    values = {unknown: as_expression(values[unknown]) for unknown in as_unknowns(values)}
    nontrivial = [condition for condition in as_equations(conditions) if condition != 0]
    constraints = Conditions(nontrivial, equations, list(values), [as_variable(v) for v in variables])
    with borrowed(session) as maxima:
        dialogue = Dialogue(maxima)
        checks = [_substitute(dialogue, equation, values) for equation in equations]
        if constraints.equations:
            pending = {i: c.residual for i, c in enumerate(checks) if not c.holds and c.residual is not None}
            reduced = constraints.reduce(dialogue, list(pending.values()))
            for i, (holds, residual) in zip(pending, reduced, strict=True):
                checks[i] = EquationCheck(holds, residual)
    return tuple(
        EquationCheck(check.holds, sp.S.Zero if check.holds else dialogue.names.restore(check.residual))
        if check.residual is not None
        else check
        for check in checks
    )


def _substitute(dialogue: Dialogue, equation: sp.Expr, values: Mapping[sp.Expr, sp.Expr]) -> EquationCheck:
    heads = {function.func for function in equation.atoms(AppliedUndef)}
    symbols = equation.free_symbols
    present = [unknown for unknown in values if unknown in symbols or unknown.func in heads]
    with undecided_on_failure():
        local = {unknown: f"u{i}" for i, unknown in enumerate(present)}
        bindings = ",".join(f"{name}:{dialogue.writer.write(values[u])}" for u, name in local.items())
        body = Writer(dialogue.names, local).write(equation)
        residual = dialogue.ask(f"block([{bindings}], br_normal({body}))")
        return EquationCheck(dialogue.is_zero(residual), residual)
    return EquationCheck(None, None)
