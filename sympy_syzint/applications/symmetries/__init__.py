"""Lie point symmetries and generalised symmetries.

A generator is a symmetry if the linearised equations annihilate its characteristic on shell. It uses `jets`
and the rest of `applications`. All is in `lie`.
"""
