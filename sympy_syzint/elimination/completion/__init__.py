"""Exact completion of a linear system to a Groebner basis, and what can be read from that.

This package uses only `forms` and `field`. Start with `completion`; `basis` reduces an equation, `history`
records how, and `hilbert` counts the solutions.
"""
