"""The figures of a comparison: exact or simulated, for §4.1 with other intervals, and for rules."""
