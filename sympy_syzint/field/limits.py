"""Limits on the input, far above real use. They keep packed indices and memory safe."""

MAX_ORDER = 100
MAX_DEGREE = 10_000
MAX_TERMS = 1_000_000
MAX_VARIABLES = 500
MAX_DIGITS = 1000
