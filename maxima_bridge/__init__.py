"""A real Maxima as a second opinion on exact integration and on solutions of PDEs.

Importing this package needs neither Maxima nor pexpect; creating a `MaximaSession` needs both.
"""

from ._errors import (
    MaximaCrashError,
    MaximaError,
    MaximaQuestionError,
    MaximaTimeoutError,
    MaximaTranslationError,
    MaximaUnavailableError,
    MaximaUndecidedError,
)
from ._integrate import Comparison, compare_antiderivative, integrate_exact
from ._session import MaximaSession
from ._solution import EquationCheck, check_solution

__all__ = [
    "Comparison",
    "EquationCheck",
    "MaximaCrashError",
    "MaximaError",
    "MaximaQuestionError",
    "MaximaSession",
    "MaximaTimeoutError",
    "MaximaTranslationError",
    "MaximaUnavailableError",
    "MaximaUndecidedError",
    "check_solution",
    "compare_antiderivative",
    "integrate_exact",
]
