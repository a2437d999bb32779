"""Initial and boundary problems on a box, whose answers are series and integrals.

Each variable in turn is removed by an expansion in the `modes` of its own operator, until an ODE is left.
Variables without ends go to the `kernels`. It may use `data` and all below. Start with `solve`, which reads
the problem and writes the result, and then `methods`, which chooses.
"""
