"""The numerical witness: it puts an answer into the user's own equations and evaluates them with mpmath.

The solver and the exact proof read their input through the same coefficient field, so one misreading could
fool both. The witness therefore imports nothing from the rest of the package. It works on SymPy trees as the
user sees them, differentiates them by the chain rule, and puts concrete functions in the place of undefined
ones. It can refute an answer, but only the exact proof can establish one. Start with `answers`.
"""
