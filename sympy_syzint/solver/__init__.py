"""The priority loop of section 9.2, and the state on which its steps work.

A `System` holds the equations that are left, and the original unknowns in terms of the present ones. Every
change keeps the set of solutions, so a run can stop after any step. `effort` decides how much work an attempt
may take. At the end, `polish` removes redundant free items and brings the rest to a simple form. It uses
`integration` and `elimination`. Start with `loop`.
"""
