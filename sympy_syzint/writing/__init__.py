"""The way from the field and the forms back to SymPy expressions.

What is written must read back as the same thing, since the proof reads the answer anew. This package uses
`forms` and `field`. Start with `tidy`, which writes one coefficient during a solve; `textbook` writes those
of the answer, and `writer` whole forms.
"""
