"""Checks answers and sizes up systems, with the algebra and elimination alone: no solver step takes part."""
