"""The plain, pretty and LaTeX forms of results.

What is printed is an answer too, so printing never computes with rounded numbers. This package uses
`writing` for names and `field` for numbers. Start with `display`, whose class `Displayed` all results share.
"""
