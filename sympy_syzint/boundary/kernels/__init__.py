"""Answers on unbounded domains, as integrals of the data against a kernel or along characteristics.

Each method returns None if the operator is not of its type. Start with `diffusion`.
"""
