"""The eigenfunctions of one variable, and the expansion of a problem in them.

A *mode* is one eigenvalue with its functions, and an *amplitude* is the factor of such a function, which
depends on the other variables. A *family* is all the modes of a variable. Start with `expansion`.
"""
