"""Symmetries, Killing fields and conservation laws, from the PDE or the metric itself."""
