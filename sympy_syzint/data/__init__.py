"""Fits the general solution to initial and boundary data.

Put into the data, the general solution gives linear relations among its free items. Those on one curve or
surface are again a linear system, which the solver itself solves, and inverting the arguments of the free
functions carries its answer away from the data. No relation is ever dropped: what cannot be fitted stays a
condition. A contradiction counts only where the general solution is known to be valid. This package uses
`linear` and `expressions`. Start with `fitting`.
"""
