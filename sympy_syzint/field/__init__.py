"""The field in which coefficients are computed.

Whatever is not a polynomial, such as exp(x), sqrt(x + 1) or a given function, becomes a generator: an
indeterminate with a known derivative, and perhaps a relation g**n = radicand. A coefficient is a quotient of
FLINT polynomials in the generators. Its normal form is zero only if the coefficient is zero. The converse
holds too, unless a generator is doubtful, which means that it may be related to others in a hidden way. Then
nothing may be divided by before `Field.is_nonzero` has proved it non-zero. A `Record` holds what was assumed.
This package uses only `budget` and `shortcuts`. Start with `differential`.
"""
