"""Taylor polynomials of the solutions of a system, which need no closed form.

This package uses `elimination` to complete the system, and `expressions` to put data in. Start with
`expansion`; `taylor` finds the coefficients.
"""
