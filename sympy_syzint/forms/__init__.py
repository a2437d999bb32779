"""Linear differential expressions in unknown functions, and linear algebra on them.

A derivative of an unknown is one integer, its key, and comparing keys is the ranking. An expression is a
dictionary from keys to coefficients, in which the key 0 holds the inhomogeneous part and no entry is zero. A
`Linear` has fractions as coefficients. A `Form` has polynomials, and stands for an equation up to a factor.
This package uses only `field`. Start with `space`.
"""
