"""Reduction of residuals by the conditions on a solution's free functions and constants."""

from dataclasses import dataclass

import sympy as sp
from sympy.core.function import AppliedUndef

from ._dialogue import Dialogue, undecided_on_failure
from ._witness import is_nonzero
from ._writer import Writer


@dataclass(frozen=True)
class Conditions:
    """The conditions, with the problem that tells their unknowns from given functions and parameters."""

    equations: list[sp.Expr]
    problem: list[sp.Expr]
    unknowns: list[sp.Expr]
    extra_variables: list[sp.Symbol]

    def reduce(self, dialogue: Dialogue, residuals: list[sp.Expr]) -> list[tuple[bool | None, sp.Expr]]:
        """For each residual, whether it follows from the conditions, and its remainder."""
        outcomes: list[tuple[bool | None, sp.Expr]] = [(None, residual) for residual in residuals]
        # Completion can be slow and is often not needed, so it gets a request of its own.
        for complete in (False, True):
            pending = [i for i, (holds, _) in enumerate(outcomes) if holds is None]
            if pending:
                with undecided_on_failure():
                    reduced = self._reduce(dialogue, [residuals[i] for i in pending], complete)
                    for i, outcome in zip(pending, reduced, strict=True):
                        outcomes[i] = outcome
        return outcomes

    def _reduce(
        self, dialogue: Dialogue, residuals: list[sp.Expr], complete: bool
    ) -> list[tuple[bool | None, sp.Expr]]:
        names = dialogue.names
        functions = self._functions()
        variables = self._variables(functions)
        constants = self._constants(functions, variables)
        # A constant is eliminated like a function of no variables.
        writer = Writer(names, {constant: f"jet0({names.index(constant, 0)})" for constant in constants})
        indices = sorted(
            {
                names.index(item.func if item.is_Function else item, len(item.args))
                for item in (*constants, *functions)
            }
        )
        remainders, pivots, canonical = dialogue.ask(
            f"br_modulo([{writer.join(residuals)}], [{writer.join(self.equations)}], "
            f"{indices}, [{writer.join(variables)}], {'true' if complete else 'false'})"
        )
        if not all(is_nonzero(pivot, names) for pivot in pivots):
            return [(None, residual) for residual in residuals]
        verdicts = [dialogue.is_zero(remainder) for remainder in remainders]
        return [(v if v or canonical else None, r) for v, r in zip(verdicts, remainders, strict=True)]

    def _functions(self) -> list[AppliedUndef]:
        """The functions under constraint. A given one counts only if a condition has no other."""
        given = {f.func for equation in self.problem for f in equation.atoms(AppliedUndef)}
        given -= {unknown.func for unknown in self.unknowns}
        found: set[AppliedUndef] = set()
        for condition in self.equations:
            functions = condition.atoms(AppliedUndef)
            found |= {f for f in functions if f.func not in given} or functions
        return list(sp.ordered(found))

    def _variables(self, functions: list[AppliedUndef]) -> list[sp.Symbol]:
        """The symbols in which the conditions hold identically: in F(x - c*t), not c."""
        present = {symbol for condition in self.equations for symbol in condition.free_symbols}
        arguments = {argument for function in (*self.unknowns, *functions) for argument in function.args}
        return list(sp.ordered(present & {*arguments, *self.extra_variables}))

    def _constants(self, functions: list[AppliedUndef], variables: list[sp.Symbol]) -> list[sp.Symbol]:
        """The symbols that are not the problem's parameters and occur linearly."""
        parameters = {symbol for equation in self.problem for symbol in equation.free_symbols}
        candidates = {symbol for condition in self.equations for symbol in condition.free_symbols}
        candidates -= (parameters - set(self.unknowns)) | set(variables)
        return [
            symbol
            for symbol in sp.ordered(candidates)
            if not any(condition.diff(symbol).has(symbol, *functions) for condition in self.equations)
        ]
