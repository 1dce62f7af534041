"""Algorithms as tables over the histories: stop probabilities, exact plans, and their wording."""
