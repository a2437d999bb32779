"""The steps of the solver, one kind in each module.

A step is a function of a `System`. It makes one change and returns a description of it, or it returns None.
It computes first and changes last, so that giving up leaves the system as it was. What it remembers between
calls is kept by `System.is_new` and `System.state`. It uses `integration` and `elimination`. Start
with `separate`.
"""
