"""Linear algebra at one point modulo a prime, which knows no swell.

A rank modulo a prime is a lower bound on the true one, and is used only where that is a proof. This package
uses only `forms` and `field`. Start with `modular`, and go on to `full_rank` and `dimension_bound`.
"""
