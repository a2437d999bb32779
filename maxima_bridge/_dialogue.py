"""The requests of one public call: a session and the table of names that they share."""

import contextlib
from collections.abc import Iterator
from typing import Any

import sympy as sp

from ._errors import MaximaError, MaximaQuestionError, MaximaUnavailableError
from ._names import Names
from ._reader import read
from ._session import MaximaSession
from ._witness import is_nonzero
from ._writer import Writer


@contextlib.contextmanager
def undecided_on_failure() -> Iterator[None]:
    """Leave the block if Maxima cannot answer. A missing Maxima is still an error."""
    try:
        yield
    except MaximaUnavailableError:
        raise
    except MaximaError:
        pass


class Dialogue:
    def __init__(self, session: MaximaSession) -> None:
        self._session = session
        self.names = Names()
        self.writer = Writer(self.names)

    def ask(self, request: str) -> Any:
        try:
            reply = self._session._ask(f"{self.names.preamble()}, {request}")
        except MaximaQuestionError as question:
            raise MaximaQuestionError(self.names.restore_text(str(question))) from None
        return read(reply, self.names)

    def is_zero(self, expr: sp.Expr) -> bool | None:
        """True if Maxima simplifies `expr` to zero, False if it has non-zero values, else None."""
        if expr == 0:
            return True
        # Sampling is the quicker test, except that special functions are slow near a cancellation.
        simplify_first = _has_special_functions(expr)
        if simplify_first and self.vanishes(expr):
            return True
        if not is_nonzero(expr, self.names):
            return True if not simplify_first and self.vanishes(expr) else None
        # The sample points can miss the region in which an identity between branches holds.
        if _has_branches(expr) and self._confirms("br_vanishes_on_a_branch", expr) is not False:
            return None
        return False

    def vanishes(self, expr: sp.Expr) -> bool:
        """Whether Maxima can simplify `expr` to zero."""
        return bool(expr == 0 or self._confirms("br_vanishes", expr))

    def _confirms(self, predicate: str, expr: sp.Expr) -> bool | None:
        with undecided_on_failure():
            return bool(self.ask(f"{predicate}({self.writer.write(expr)})"))
        return None


def _has_special_functions(expr: sp.Expr) -> bool:
    return any(type(f).__module__.startswith("sympy.functions.special") for f in expr.atoms(sp.Function))


def _has_branches(expr: sp.Expr) -> bool:
    return expr.has(sp.log, sp.Abs, sp.sign) or any(not power.exp.is_Integer for power in expr.atoms(sp.Pow))
