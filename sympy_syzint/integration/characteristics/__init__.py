"""The method of characteristics.

A linear factor of an operator's principal symbol is a vector field. Each first integral of that field
replaces one variable, until the field points along a coordinate and the equation is an ODE. It uses `odes`
and `quadrature`. Start with `first_integrals`.
"""
