"""The `syzygy_integrate` hint of `sympy.pdsolve`.

All patching of SymPy is in `patching`, and can be undone exactly. `method` gives our answers the shape that
`pdsolve` expects. What SymPy solves correctly itself stays as it was. This package uses `frontend` and
`nonlinear`. Start with `patching`.
"""
