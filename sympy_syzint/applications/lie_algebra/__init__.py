"""The algebra of vector fields, which symmetries and Killing vectors have in common.

Brackets are computed in the coefficient field, and are compared with a basis by linear algebra. On them rest
the structure of an algebra, and the reduction of equations by a subalgebra. It uses `jets` and `nonlinear`.
Start with `commutators`.
"""
