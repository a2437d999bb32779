"""`pdsolve_system` and the building blocks, as users call them.

This package only checks the input and chooses a solver, from `linear`, `data` and `nonlinear`. Start with
`solve`.
"""
