"""The search for a rule against a few reds."""
