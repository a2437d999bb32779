"""The coefficient field, linear differential forms, rankings, and conversion from and to SymPy."""
