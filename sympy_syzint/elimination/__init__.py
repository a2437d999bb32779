"""Finds the consequences of a system without integrating it.

Completion adds integrability conditions until the system is a Groebner basis, from which the size of the
solution space can be read. Its enemy is swell, the growth of coefficients, so cheap tasks go first, and ranks
modulo a prime take over where exact arithmetic is too dear. Such a rank is used only where it is a proof.
Both the solver and the certificate rest on this package. It uses `forms` and `field`. Start with `groebner`.
"""
