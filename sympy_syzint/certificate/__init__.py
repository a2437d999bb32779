"""Checks answers and sizes up systems.

The exact proof uses elimination alone. It never imports the solver or a method of integration, so a fault in
those cannot hide itself. It does share the field with them, and the numerical `witness` covers that. A
verdict that cannot be reached is None, and never a guess. Start with `check`.
"""
