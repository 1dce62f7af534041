"""The search for the best mixture of threshold rules."""
