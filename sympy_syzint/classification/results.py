"""Where release 0.2 had these classes."""

from ..tables import Case, Cases

__all__ = ["Case", "Cases"]
