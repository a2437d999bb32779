"""Solvers for equations that are not linear in their unknowns.

So far these are the quasilinear PDEs of first order. This package uses the characteristics in `integration`.
Start with `quasilinear`; `flows` finds the first integrals that it needs.
"""
