"""Algorithms that see values, and aim at a share of V*."""
