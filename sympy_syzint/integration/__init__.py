"""Ways to integrate one coefficient, one equation or one syzygy.

Nothing here changes a system. A method returns a result or a plan for a change, or it raises `GaveUp`, so
that a failed attempt leaves no trace. What SymPy contributes is checked by differentiation before it is used.
This package uses `forms`, `field` and `expressions`. Start with `single_equation`.
"""
