"""Groebner bases with histories, syzygies, and the size of the solution space."""
