"""The way from SymPy into the field and the forms, and back.

SymPy expressions are slow, so a problem is converted once on the way in and once on the way out. `problem`
checks what the user gave, `coefficients` and `reader` convert it, and `tidy` and `writer` convert back. Text
is never evaluated. What is written must read back as the same thing, since the proof reads the answer anew.
"""
