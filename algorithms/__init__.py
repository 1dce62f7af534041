"""The constructive algorithms, one to a module."""
