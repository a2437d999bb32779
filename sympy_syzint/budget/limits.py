"""Limits on the input, far above real use. They keep packed indices, memory and Python's stack safe."""

MAX_ORDER = 100  # of a derivative
MAX_DEGREE = 10_000  # of a power in an equation
MAX_TERMS = 1_000_000  # of such a power when it is expanded
MAX_VARIABLES = 500
MAX_DIGITS = 1000  # of a number
MAX_NESTING = 100  # levels of an expression tree
MAX_JET_ORDER = 30  # the `order` of symmetries and multipliers
MAX_RANK = 20  # of a Killing tensor
MAX_COMPONENTS = 1_000_000  # of a Killing tensor, counted without its symmetry
MAX_TERMS = 20_000  # of a series that is written out
