"""Antiderivatives, exact forms, divergences and curls, ODEs and characteristics."""
