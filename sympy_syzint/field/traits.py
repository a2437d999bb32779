"""What kind of thing a generator is, and what it depends on."""

from __future__ import annotations

from collections.abc import Iterator
from enum import Enum, auto

# The traits of a generator are bits of one integer, so that those of a polynomial are their union.
PARAMETRIC = 1  # It holds a parameter.
GIVEN = 2  # It holds a given function.
DOUBTFUL = 4  # It may be related to other generators in a way that the normal form does not show.
ALGEBRAIC = 8  # A power of it is a polynomial in the generators.
TRANSCENDENTAL = 16  # It holds an exponential, a logarithm, a special function or a number such as pi.
INTEGRAL = 32  # It holds an unevaluated integral.
TRAIT_BITS = 6  # Above these bits stands the mask of the variables on which it depends.


class Kind(Enum):
    VARIABLE = auto()
    PARAMETER = auto()
    CONSTANT = auto()  # a named number, such as pi
    IMAGINARY_UNIT = auto()
    ROOT = auto()  # a radical
    POLYNOMIAL_ROOT = auto()  # a root of a polynomial that is not solved by radicals
    POWER = auto()  # a rational power that is too large to expand
    EXP = auto()
    LOG = auto()
    SIN = auto()
    COS = auto()
    GIVEN = auto()  # an undefined function, or a derivative of one
    SPECIAL = auto()  # any other function
    INTEGRAL = auto()


WAVES = (Kind.SIN, Kind.COS)


def bits(mask: int) -> Iterator[int]:
    """The positions of the bits that are set."""
    while mask:
        low = mask & -mask
        yield low.bit_length() - 1
        mask ^= low
