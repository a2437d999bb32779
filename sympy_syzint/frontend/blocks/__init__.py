"""The paper's building blocks as functions on SymPy expressions, for those who follow it by hand.

Each function reads its input into a workspace, calls the code that the solver uses, and writes the result.
Start with `workspace`; the mathematics is in `integration.exact` and `elimination`.
"""
