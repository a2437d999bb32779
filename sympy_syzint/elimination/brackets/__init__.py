"""Integrability conditions from the brackets of vector fields, for systems in too many variables to complete.

This package uses `completion` and `modular`. Start with `brackets`.
"""
