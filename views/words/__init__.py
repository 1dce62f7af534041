"""A table of stop probabilities in words."""
