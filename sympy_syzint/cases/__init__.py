"""Splits a problem into the cases of its parameters and given functions.

A *branch* is the part of the parameter space where some of a result's assumptions fail. The problem is solved
anew on each branch, and a branch becomes a case if its answer differs from the one around it. This package
may use all others, and `tables` has its result. Start with `splitting`.
"""
