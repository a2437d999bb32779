"""Fits the general solution to initial and boundary data, on a domain.

A general solution is local, so it is first made to hold on the whole domain: `odes` and `continuation` do
that for ODEs, and `region` says where the answer to a PDE holds. Put into the data, it gives linear relations
among its free items. Those on one curve or surface are again a linear system, which the solver itself solves,
and inverting the arguments of the free functions carries its answer away from the data. No relation is ever
dropped: what cannot be fitted stays a condition. This package uses `linear` and `line`. Start with `solve`
and `fitting`.
"""
