"""Antiderivatives of coefficients.

An ansatz with undetermined coefficients is tried first, and its result is right by construction. What has no
closed form becomes an unevaluated integral, which is a generator like any other. It uses the field, and SymPy
as a last resort. Start with `antiderivative`.
"""
