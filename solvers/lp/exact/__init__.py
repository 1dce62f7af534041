"""From an optimum in floats to the value as a fraction."""
