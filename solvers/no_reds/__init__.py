"""The classical problem, with no reds: its value and its cutoffs, for long streams."""
