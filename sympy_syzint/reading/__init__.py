"""The way from the user's SymPy expressions into the field and the forms.

SymPy expressions are slow, so a problem is converted once. Text is never evaluated. This package uses
`writing`, `forms` and `field`. Start with `problem`, which checks what the user gave; `coefficients` and
`reader` convert it, and `stand_ins` hides what the rest of the package cannot handle.
"""
