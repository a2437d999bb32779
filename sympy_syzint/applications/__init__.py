"""Symmetries, Killing fields and conservation laws.

Each application sets up linear determining equations, hands them to `pdsolve_system`, and reads the answer as
a basis of generators and as families with free functions. The numerical witness checks those against the PDE
or the metric itself. This package uses `frontend` and `jets`. Start with `symmetries.lie`.
"""
