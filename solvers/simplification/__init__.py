"""The search for a rule that is short enough to print."""
