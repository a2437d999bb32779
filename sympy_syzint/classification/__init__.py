"""A module path that the pickles of release 0.2 name. It only forwards, and nothing may import it."""
