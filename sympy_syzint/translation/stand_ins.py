"""Where release 0.2 had these classes."""

from ..reading.stand_ins import StandIns

__all__ = ["StandIns"]
