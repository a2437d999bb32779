"""Exact integration by Maxima's `antid`, and its comparison with another antiderivative."""

from collections.abc import Iterable
from dataclasses import dataclass

import sympy as sp
from sympy.core.function import AppliedUndef

from ._arguments import as_expression, as_unknowns, as_variable
from ._dialogue import Dialogue, undecided_on_failure
from ._errors import MaximaUndecidedError
from ._session import MaximaSession, borrowed


@dataclass(frozen=True)
class Comparison:
    """The outcome of `compare_antiderivative`.

    `agrees` is None if Maxima could not decide. `theirs` is Maxima's antiderivative, if it found one.
    """

    agrees: bool | None
    theirs: sp.Expr | None


def integrate_exact(
    expr: sp.Expr, x: sp.Symbol, funcs: Iterable[sp.Expr], session: MaximaSession | None = None
) -> sp.Expr | None:
    """Maxima's antiderivative of `expr` in `x`, or None if `expr` is not a total x-derivative.

    `expr` is linear in `funcs`, which are applied functions and symbols (unknown constants). Other
    undefined functions are given. Terms without an unknown that depends on `x` always count as
    exact, and may come back inside an `Integral`. No function of integration is added.

    Raises a `MaximaError` when there is no answer, so None always means "not exact".
    """
    expr, unknowns = as_expression(expr), _unknowns_in(x, funcs)
    with borrowed(session) as maxima:
        dialogue = Dialogue(maxima)
        result = _antiderivative(dialogue, expr, x, unknowns)
    return None if result is None else dialogue.names.restore(result)


def compare_antiderivative(
    expr: sp.Expr,
    x: sp.Symbol,
    antiderivative: sp.Expr,
    funcs: Iterable[sp.Expr],
    session: MaximaSession | None = None,
) -> Comparison:
    """Let Maxima integrate `expr`, and compare with `antiderivative` up to a term free of `x`.

    The verdict is False only if the derivative of `antiderivative` is shown to differ from `expr`.
    A question, a timeout, a crash or an untranslatable expression gives None; of the `MaximaError`
    family only `MaximaUnavailableError` is raised.
    """
    expr, antiderivative = as_expression(expr), as_expression(antiderivative)
    unknowns = _unknowns_in(x, funcs)
    agrees = theirs = None
    with borrowed(session) as maxima:
        dialogue = Dialogue(maxima)
        with undecided_on_failure():
            theirs = _antiderivative(dialogue, expr, x, unknowns)
            agrees = _agrees(dialogue, expr, x, antiderivative, theirs)
    return Comparison(agrees, None if theirs is None else dialogue.names.restore(theirs))


def _unknowns_in(x: sp.Symbol, funcs: Iterable[sp.Expr]) -> list[AppliedUndef]:
    """The unknowns that are functions; unknown constants integrate like parameters."""
    unknowns = as_unknowns(funcs)
    if as_variable(x) in unknowns:
        raise ValueError(f"{x} cannot be both the variable of integration and an unknown")
    return [unknown for unknown in unknowns if isinstance(unknown, AppliedUndef)]


def _antiderivative(
    dialogue: Dialogue, expr: sp.Expr, x: sp.Symbol, unknowns: list[AppliedUndef]
) -> sp.Expr | None:
    write = dialogue.writer.write
    indices = [dialogue.names.index(unknown.func, len(unknown.args)) for unknown in unknowns]
    reply = dialogue.ask(f"br_by_parts({write(expr)}, {write(x)}, {indices})")
    if reply is False:
        raise MaximaUndecidedError(
            f"the expression must be linear in the unknowns, and {x} may enter each only as a plain argument"
        )
    integrated, remainders, source = reply
    undecided = []
    for remainder in remainders:
        verdict = dialogue.is_zero(remainder)
        if verdict is False:
            return None
        if verdict is None:
            undecided.append(remainder)
    if undecided:
        raise MaximaUndecidedError(
            f"Maxima cannot tell whether {dialogue.names.restore(undecided[0])} is zero"
        )
    if source == 0:
        return integrated
    return integrated + dialogue.ask(f"br_quadrature({write(source)}, {write(x)})")


def _agrees(
    dialogue: Dialogue, expr: sp.Expr, x: sp.Symbol, ours: sp.Expr, theirs: sp.Expr | None
) -> bool | None:
    write = dialogue.writer.write
    # A fault could be Maxima's, so the candidate is blamed only for missing the integrand itself.
    error = dialogue.ask(f"br_normal(diff({write(ours)}, {write(x)}) - {write(expr)})")
    if dialogue.is_zero(error) is False:
        return False
    if theirs is None:
        return None
    slope = dialogue.ask(f"br_normal(diff({write(ours)} - {write(theirs)}, {write(x)}))")
    return True if dialogue.vanishes(slope) else None
