"""`pdsolve_system` and the building blocks, as users call them.

This package checks the options, drives a run of the solver, and assembles the result. However a run ends, the
result is equivalent to the input: what was not solved comes back as conditions.
"""
