"""Jet space, in which each derivative of a dependent variable is a coordinate of its own.

The equations are solved for leading derivatives. An expression is on shell once these and their derivatives
are replaced, and the coordinates that remain are then independent. This package uses `expressions` and what
lies below that. Start with `space`.
"""
