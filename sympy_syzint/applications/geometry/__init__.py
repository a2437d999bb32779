"""Killing vectors and tensors of a metric.

They are the polynomials in the momenta whose Poisson bracket with the geodesic Hamiltonian vanishes, so no
Christoffel symbols are needed, except for Killing-Yano tensors. It uses the rest of `applications`. Start
with `killing`.
"""
