"""Timeouts, and allowances of work.

A `Budget` holds the caller's deadline and counts work, which makes results the same on every machine. This
package uses `errors` and `shortcuts`. Start with `accounting`; `sympy_calls` stops SymPy's routines, and
`limits` bounds the input.
"""

from .accounting import Budget, DivisionByZero, Exhausted, GaveUp, OutOfTime, Undecided, check_timeout

__all__ = ["Budget", "DivisionByZero", "Exhausted", "GaveUp", "OutOfTime", "Undecided", "check_timeout"]
