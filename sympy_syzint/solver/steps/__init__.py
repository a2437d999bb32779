"""The steps. Each takes the system, and says what it did or returns None if it does not apply."""
