"""Algorithms that only compare elements, and aim at one big element."""
