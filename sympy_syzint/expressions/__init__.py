"""Questions about SymPy expressions, for code that cannot stay in the field.

It decides whether an expression is zero, solves for a symbol, and restricts an expression to a curve or a
point. This package uses `reading` and `writing`. Start with `algebra`.
"""
