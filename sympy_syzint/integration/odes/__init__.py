"""Linear ODEs in one variable, with the other variables passive.

An operator is the list of its coefficients. A method returns as many linearly independent solutions as the
order of the operator, and notes the values of the parameters at which they would not be independent. It uses
`quadrature`. Start with `fundamental_system`.
"""
