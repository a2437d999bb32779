"""Where release 0.2 had these classes."""

from ..cases.results import Case, Cases

__all__ = ["Case", "Cases"]
