"""Where release 0.2 had these classes."""

from ..tables import Case, Cases, Gap, Scope

__all__ = ["Case", "Cases", "Gap", "Scope"]
